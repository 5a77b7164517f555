"""A grid of cells, from any format, to networks. Every bad cell is reported, with its row and column."""

import cmath
import math
import re
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.network.model import REFERENCE_WORDS, Branch, Bus, Network, label
from zbuslab.numbers import to_complex, to_real
from zbuslab.readers import cells, inventory, layout, ratings
from zbuslab.readers.layout import Row
from zbuslab.readers.meanings import Columns
from zbuslab.readers.options import Options
from zbuslab.sequences.sequence import Origin, SequenceNetworks

_IMMITTANCES = ("r", "x", "z", "y", "g", "series b", "b", "b/2", "zm", "xm")
_OPEN = ("inf", "open", "∞")


def read(grid: Iterable[Row], options: Options, remark: str = "") -> SequenceNetworks:
    """`remark` is a comment that stood above a table with no header."""
    tidied = layout.tidy(grid)
    if (header := ratings.header_of(tidied)) is not None:
        return inventory.read(tidied[header:], options)
    options.refuse("a table of branches, which has no generators", "gen_x")
    roles, names, body = layout.columns_of(tidied, options, remark)
    ends = [roles.index(end) for end in ("from", "to")]
    body = [(number, line) for number, line in body if not layout.is_a_total(line, ends)]
    at = Columns(roles, names, body, bool(options.columns)).at
    values = [k for role, k in at.items() if role not in ("from", "to", "number", "status", "coupled")]
    texts = [(number, line[k]) for number, line in body for k in values if isinstance(line[k], str)]
    decimal, problems, rows = options.decimal or cells.decimal_mark(texts), list[str](), list[Row]()
    for number, line in body:
        filled = [cell for cell in line if cell is not None]
        if not layout.is_data(line) and layout.header_of([(number, line)]) is not None:
            if ["" if cell is None else str(cell) for cell in line] != names[: len(line)]:
                problems.append(f"row {number}: a second table starts here. Keep one table in a file.")
        elif all(line[k] is None for k in ends) and all(cells.number(line[k]) is None for k in values):
            continue  # the second line of a heading, or a remark
        elif len(filled) == 1 and re.match(r"[^\W\d]{2}.*\s|[#%]", str(filled[0])):
            warn(f"row {number} is taken as a remark: {quoted(filled[0])}")
        else:
            rows.append((number, line))
    unheaded = [k for k, role in enumerate(roles) if role is None and not names[k]]
    immittances = {k: names[k] for role, k in at.items() if role.rstrip("02") in _IMMITTANCES or role in _IMMITTANCES}
    units = cells.units(immittances, names[at["length"]] if "length" in at else None)

    # Where the zero sequence leaves rows out, only a name can pair the others with their own.
    gaps = any(str(line[at[role]]).lower() in _OPEN for _, line in rows for role in at.keys() & {"r0", "x0", "z0"})

    def network(sequence: str) -> Network:
        reader = _Rows(_of_a_sequence(at, sequence), names, decimal, options.reference, units)
        reader.named = gaps
        reader.problems += problems
        reader.read(rows, unheaded, may_be_open=sequence == "0")
        return reader.network()

    positive = network("")
    cells.question_labels(positive)
    negative, zero = (network(k) if at.keys() & {f"r{k}", f"x{k}", f"z{k}"} else None for k in "20")
    negative = negative and negative.replace(branches=[replace(each, shift=-each.shift) for each in negative.branches])
    return SequenceNetworks._of(positive, negative, zero, {}, Origin(in_ohms=units.ohms))


def _of_a_sequence(at: dict[str, int], sequence: str) -> dict[str, int]:
    """R stands for all three unless another is given. Charging, shift and coupling say nothing of the zero sequence."""
    own = {role[0]: at[role] for role in (f"r{sequence}", f"x{sequence}", f"z{sequence}") if role in at}
    if not sequence:
        return at
    if own.keys() == {"r"} and "x" not in at:
        raise ZbusError(f"it has R{sequence} with no X{sequence}. Add that column.")
    gone = {"y", "g", "series b", "polar", *("rx" if "z" in own else "z")}
    if sequence == "0":
        if "coupled" in at:
            raise ZbusError("a coupling differs between the sequences. Give the three networks in a JSON file.")
        gone |= {"b", "b/2", "shift"}
        own |= {"b": at["b0"]} if "b0" in at else {}
    return {role: k for role, k in at.items() if role not in gone} | own


class _Rows:
    named = False  # each branch by its row

    def __init__(
        self, at: dict[str, int], names: list[str], decimal: str, reference: Bus | None, units: cells.Units
    ) -> None:
        self.at, self.names, self.decimal, self.units = at, names, decimal, units
        self.reference = 0 if reference is None else cells.bus(reference, 0)
        self.problems: list[str] = []
        self.branches: list[Branch] = []
        self.positions: dict[Bus, int | None] = {}  # element number to position, or None when out of service
        self.couplings: list[tuple[int, int, Bus, complex]] = []

    def read(self, rows: list[Row], unheaded: list[int], may_be_open: bool) -> None:
        """In a table that never names the reference, a branch from a bus to itself is a shunt."""
        ends = [self.at["from"], self.at["to"]]
        naming = {str(self.reference).lower(), f"{self.reference}.0", *REFERENCE_WORDS}
        loops = any(line[ends[0]] == line[ends[1]] for _, line in rows)
        shunts = loops and not any(str(line[k]).lower() in naming for _, line in rows for k in ends)
        impedance = [k for role, k in self.at.items() if role in ("r", "x", "z") and may_be_open]
        for number, line in rows:
            if not any(str(line[k]).lower() in _OPEN for k in impedance):
                self._add(number, line, unheaded, shunts)

    def _add(self, number: int, line: list[Any], unheaded: list[int], shunts: bool) -> None:
        before = len(self.problems)

        def get(role: str, convert: Callable[[Any], Any], default: Any = None) -> Any:
            k = self.at.get(role)
            try:
                if k is None or line[k] is None:
                    if default is None:
                        raise ZbusError("it is empty. Fill it in, with 0 if there is none, or remove the row.")
                    return default
                if role in ("from", "to", "status", "coupled"):
                    return convert(line[k])
                scale = self.units.scales.get(k, 0.01 if "%" in self.names[k] else 1)
                value = cells.amount(line[k], self.decimal, scale)
                return convert(value * length if k in self.units.per_length else value)
            except ZbusError as error:
                assert k is not None
                self.problems.append(f"row {number}, column {k + 1} ({self.names[k]}): {error}")
                return 0

        length = get("length", to_real) if self.units.per_length else 1
        ends = [get(role, lambda cell: cells.bus(cell, self.reference)) for role in ("from", "to")]
        ends[1] = self.reference if shunts and ends[0] == ends[1] else ends[1]
        if self.at.keys() & {"y", "g"}:
            y = get("y" if "y" in self.at else "g", to_complex) + 1j * get("series b", cells.reactance, 0)
            z = 1 / y if y else 0
            if not y and len(self.problems) == before:
                self.problems.append(f"row {number}: its admittance is 0. Leave out a branch that is open.")
        elif "z" in self.at:
            z = get("z", to_complex) * cmath.rect(1, math.radians(get("polar", to_real, 0.0)))
        else:
            r = get("r", to_real, 0.0 if "x" in self.at else None)
            z = complex(r, get("x", cells.reactance) if "x" in self.at else 0)
        b = 2 * get("b/2", cells.reactance, 0.0) if "b/2" in self.at else get("b", cells.reactance, 0.0)
        tap, shift, live = get("tap", to_real, 1.0) or 1.0, get("shift", to_real, 0.0), get("status", cells.status, 1)
        partner, zm = get("coupled", label, 0), get("zm", to_complex, 0) + 1j * get("xm", cells.reactance, 0)
        if bool(partner) != bool(zm):
            self.problems.append(f"row {number}: a coupling needs both the other element's number and its impedance.")
        self.problems += [
            f"row {number}, column {k + 1}: {quoted(line[k])} has no heading. Add one; or if a decimal comma split a "
            "number, separate the columns with semicolons."
            for k in unheaded
            if cells.number(line[k]) is not None
        ][:1]
        own = cells.number(line[self.at["number"]]) if "number" in self.at else None
        self.positions[int(own.real) if own else len(self.positions) + 1] = len(self.branches) if live else None
        if live and len(self.problems) == before:
            try:
                self.branches.append(Branch(ends[0], ends[1], z, b, tap, shift, f"row {number}" if self.named else ""))
            except ZbusError as error:
                self.problems.append(f"row {number}: {error}")
            self.couplings += [(number, len(self.branches) - 1, partner, zm)] * bool(zm)

    def network(self) -> Network:
        self.problems += [
            f"row {number}: it is coupled with element {partner}, and there is none. Elements count from 1."
            for number, _, partner, _ in self.couplings
            if partner not in self.positions
        ]
        raise_all(self.problems)
        mutuals = [(own, self.positions[partner], zm) for _, own, partner, zm in self.couplings]
        net = Network(self.branches, self.reference, mutuals=[mutual for mutual in mutuals if mutual[1] is not None])
        if self.reference != 0 and not any(self.reference in branch.ends for branch in net.branches):
            raise ZbusError(f"there is no bus {self.reference} to be the reference. The buses are {listed(net.buses)}.")
        return net
