"""The value of each word of an interface, for one network."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

import numpy as np

import zbuslab as zl
from conformance.interfaces.feeding import decks
from conformance.interfaces.feeding.elements import Element, Unsupported
from conformance.interfaces.spec import ADMITTANCES, DECKS, ENDS, IMPEDANCES, PARTNERS, Interface, Table, column, tables
from conformance.source.data import Cell, Sheet
from conformance.tasks.cases import Case

NO_BRANCH = Element(0, 0, 0, 0)


class Template(NamedTuple):
    """The rows of the script's own table that new ones are modelled on, for whatever was not understood in them."""

    by_case: Sequence[int] = ()  # the plainest that is like a branch of each case, after a place for none
    closing: Sequence[int] = ()  # those at its end that are no branches, such as a row of zeros


class Values:
    def __init__(self, case: Case, interface: Interface, rows: Sequence[Element]) -> None:
        self.case, self.interface, self.rows, self.size = case, interface, rows, case.size
        self.carried: set[Element] = set()  # the branches whose resistance was given

    def label(self, bus: int, other: int = 0) -> int:
        reference = self.interface.reference
        if bus and self.interface.networks == "own":
            bus = int(self.case.buses[bus - 1])
        if reference in ("self", "last"):
            return bus or (other if reference == "self" else self.size + 1)
        return bus + int(reference)

    def pool(self, name: str, once: bool = False) -> list[Element]:
        """`once`: a bus must not have two shunts."""
        shunts = [row for row in self.rows if 0 in row[:2]]
        at = {row.a + row.b: row for row in shunts}
        if len(at) < len(shunts) and (once or (name == "shunts" and "bare" in self.interface.roles)):
            raise Unsupported("it takes one shunt for each bus, so it cannot take two in parallel")
        if name in ("buses", "bare"):
            buses = (bus for bus in range(1, self.size + 1) if name == "buses" or bus not in at)
            return [at.get(bus, Element(0, bus, 0, 0)) for bus in buses]
        if name == "mutuals":
            return list({row.pair: row for row in reversed(self.rows) if row.pair}.values())
        apart = "shunts" in self.interface.roles
        kept = {
            "shunts": shunts,
            "lines": [row for row in self.rows if row not in shunts],
            "tree": [row for row in self.rows if row.case < 3 and not (apart and row in shunts)],
            "links": [row for row in self.rows if row.case > 2 and not (apart and row in shunts)],
        }
        return kept.get(name, list(self.rows))

    def cell(self, word: str, row: Element, listed_once: bool = False) -> Cell:
        """`listed_once`: the row is one of a table of couplings."""
        role, factor, constant, codes = column(word)
        if role in ("constant", "own"):
            return constant if role == "constant" else None
        if role in ENDS:
            old = next((bus for bus in (row.a, row.b) if bus and bus != row.new), 0)
            ends = {"from": (row.a, row.b), "to": (row.b, row.a), "bus": (row.a + row.b, 0), "old": (old, row.new)}
            return self.label(*ends.get(role, (row.a + row.b - old, old)))
        if role == "case":
            code, known = row.case if row.code is None else row.code, codes or self.interface.codes
            chosen = known[code - 1] if known and code in (1, 2, 3, 4) else code
            return int(chosen) if re.fullmatch(r"-?\d+", str(chosen)) else chosen
        if role in (*PARTNERS, "zm", "rm", "xm"):
            return self._coupling(role, row, listed_once) * factor
        number = self.rows.index(row) + 1 if row in self.rows else row.a + row.b
        others = {"charging": row.charging, "tap": row.tap, "1/tap": 1 / row.tap, "shift": row.shift}
        others |= {"number": number, "zero": 0, "one": 1}
        return (others[role] if role in others else self._amount(role, row)) * factor

    def _amount(self, role: str, row: Element) -> complex:
        real = self.interface.impedance == "reactance"
        if role in ("r", "g") or (role in ("z", "y") and not real):
            self.carried.add(row)
        y = 1 / row.z if row.z else 0j
        values = {"z": row.z.imag if real else row.z, "r": row.z.real, "x": row.z.imag, "y": -y.imag if real else y}
        return (values | {"g": y.real, "b": y.imag})[role]

    def _coupling(self, role: str, row: Element, listed_once: bool) -> complex:
        """Unless it goes with both, a coupling stands with the later of its two branches."""
        other = next((each for each in self.rows if row.pair and each.pair == row.pair and each != row), None)
        if other is None or not (
            listed_once or self.interface.coupling == "both" or other in self.rows[: self.rows.index(row)]
        ):
            return 0
        zm = row.zm.imag if self.interface.impedance == "reactance" else row.zm
        partner = {
            "coupled": self.rows.index(other) + 1,
            "coupled-from": self.label(other.a),
            "coupled-to": self.label(other.b),
        }
        return (partner | {"zm": zm, "rm": row.zm.real, "xm": row.zm.imag})[role]

    def whole(self, spec: str, template: Template | None = None) -> Any:
        """A number, some text or a `Sheet`."""
        if found := tables("cells: z" if spec == "square" else spec):
            return self._sheet(found, template or Template())
        if spec.startswith("="):
            return float(spec[1:]) if re.fullmatch(r"=-?\d+\.?\d*", spec) else spec[1:]
        if spec == "buses":
            return self.size + self.interface.count_reference
        if spec in DECKS:
            shunts = [complex(self._amount("g", row), self._amount("b", row)) for row in self.pool("buses", once=True)]
            lines = [(row.a, row.b, self._amount("z", row)) for row in self.pool("lines")]
            if not lines:
                raise Unsupported("its deck would have no lines")
            return decks.cdf(shunts, lines, titled=spec == "cdf")
        if spec == "ybus":
            self.carried.update(self.rows)
            return Sheet(np.asarray(zl.ybus(self.case.network)).tolist())
        if spec == "incidence":
            buses = range(1 - self.interface.count_reference, self.size + 1)
            return Sheet([[(bus == row.a) - (bus == row.b) for bus in buses] for row in self.rows])
        return self.label(0) if spec == "reference" else len(self.pool(spec))

    def _sheet(self, found: Sequence[Table], template: Template) -> Sheet:
        parts = [self._table(table) for table in found]
        rows = [[cell for part in row for cell in part] for row in _side_by_side(parts)]
        header = tuple(heading for table in found for heading in table.headings)
        vector = len(rows[0]) == 1 and found[0].pool not in ("cells", "primitive")
        if found[0].across:
            return Sheet([list(row) for row in zip(*rows, strict=True)], header, (), vector)
        if not template.by_case or len(pool := self._listed(found[0])) != len(rows):
            return Sheet(rows, header, (), vector)
        models = [template.by_case[row.case or (3 if 0 in row[:2] and row.z else 4)] for row in pool]
        if self.interface.networks == "own":
            models = list(range(len(rows)))
        rows += [[None] * len(rows[0]) for _ in template.closing]
        return Sheet(rows, header, [*models, *template.closing], vector)

    def _listed(self, table: Table) -> list[Element]:
        """A list of shunt admittances, or of couplings, that would be empty has one row that adds nothing."""
        roles = {column(word).role for word in table.columns}
        if rows := self.pool(table.pool, once=table.pool == "buses" and bool(roles & {*IMPEDANCES, *ADMITTANCES})):
            return rows
        if table.pool == "shunts" and not self.interface.roles & {"bare"} and not roles & {*IMPEDANCES}:
            return [Element(0, 1, 0, 0)]
        if table.pool == "mutuals" and len(self.rows) > 1:
            return [NO_BRANCH]
        raise Unsupported(f"its table of {table.pool} would be empty")

    def _table(self, table: Table) -> list[list[Cell]]:
        if table.pool in ("cells", "primitive"):
            return (self._square if table.pool == "cells" else self._primitive)(table.columns[0])
        if (rows := self._listed(table)) == [NO_BRANCH]:
            first, second = self.rows[:2]
            ends = {"from": first.a, "to": first.b, "coupled-from": second.a, "coupled-to": second.b}
            idle: dict[str, Cell] = {"number": 1, "coupled": 2, **{role: self.label(bus) for role, bus in ends.items()}}
            return [[idle.get(word, 0) for word in table.columns]]
        return [[self.cell(word, row, table.pool == "mutuals") for word in table.columns] for row in rows]

    def _square(self, word: str) -> list[list[Cell]]:
        first = min(self.label(1), self.label(0, 1)) if self.interface.grounded else self.label(1)
        size = self.size + (self.interface.reference != "self" and self.interface.grounded)
        rows = self.rows
        if any(table.pool in ("buses", "shunts") for spec in self.interface.values for table in tables(spec)):
            first, size, rows = self.label(1), self.size, self.pool("lines")
        square: list[list[Cell]] = [[float(self.interface.no_line)] * size for _ in range(size)]
        for row in rows:
            i, j = self.label(row.a, row.b) - first, self.label(row.b, row.a) - first
            square[i][j] = self.cell(word, row)
            if self.interface.cells in ("", "both"):
                square[j][i] = square[i][j]
        return square

    def _primitive(self, word: str) -> list[list[Cell]]:
        z = np.array([[a.z if a is b else a.zm * (a.pair == b.pair) for b in self.rows] for a in self.rows])
        real, role = self.interface.impedance == "reactance" or word == "x", column(word).role
        self.carried.update(() if real else self.rows)
        z = z.imag if real else z
        if role not in (*IMPEDANCES, "y"):
            z = np.eye(len(z)) * complex(column(word).constant)
        return list((np.linalg.inv(z) if role == "y" else z).tolist())

    def check_complete(self, given: Sequence[Element]) -> None:
        if any(row.z.real and row not in self.carried for row in given):
            raise Unsupported("it takes reactances only, so it has no way to take this resistance")


def _side_by_side(parts: Sequence[list[list[Cell]]]) -> list[list[Sequence[Cell]]]:
    """A shorter table is filled with empty cells."""
    return [[row or [""] * len(part[0]) for row, part in zip(rows, parts, strict=True)] for rows in zip_longest(*parts)]
