"""A grid of cells, from any format, to a Network. Every bad cell is reported, with its row and column."""

import cmath
import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.network import Branch, Bus, Network, label
from zbuslab.numbers import to_complex, to_real
from zbuslab.readers import cells, headings
from zbuslab.readers.options import Options

MAX_ROWS = 500_000
MAX_COLUMNS = 200
HEADER_WITHIN = 50  # rows

PAIR = re.compile(r"\d+ ?[-–] ?\d+")
_IMMITTANCES = ("r", "x", "z", "b", "b/2", "zm", "xm")

Row = tuple[int, list[Any]]  # its number in the file, and its cells


def _tidy(grid: Iterable[Row]) -> list[Row]:
    rows: list[Row] = []
    for number, raw in grid:
        line = [cells.clean(cell) for cell in raw]
        while line and line[-1] is None:
            line.pop()
        if len(line) > MAX_COLUMNS or len(rows) > MAX_ROWS:
            raise ZbusError(f"row {number} is past the limit of {MAX_ROWS} rows and {MAX_COLUMNS} columns. Trim it.")
        if line:
            rows.append((number, line))
    return rows


def header_of(rows: Sequence[Row]) -> int | None:
    for k, (_, line) in enumerate(rows[:HEADER_WITHIN]):
        if headings.complete([headings.role_of(cell) for cell in line[:MAX_COLUMNS] if isinstance(cell, str)]):
            return k
    return None


def _layout(rows: list[Row], options: Options) -> tuple[list[str | None], list[str], list[Row]]:
    """Each column's role and heading, and the rows of data."""
    at = header_of(rows) if header_of(rows) is not None else _split_ends(rows)
    if at is None:
        start = next((k for k, row in enumerate(rows) if _is_data(row[1])), len(rows))
        if not options.columns and start and sum(cell is not None for cell in rows[start - 1][1]) > 2:
            raise ZbusError(
                f"row {rows[start - 1][0]}: the headings {listed(quoted(c) for c in rows[start - 1][1] if c)} do not "
                "name from, to and an impedance. Rename them, or give their meanings with --columns from,to,r,x."
            )
        body, names = rows[start:], []
    else:
        if early := [number for number, line in rows[:at] if _is_data(line) and len(line) == len(rows[at][1])]:
            raise ZbusError(f"row {early[0]} looks like a branch, but the header is below it. Move the header up.")
        body, names = rows[at + 1 :], ["" if cell is None else str(cell) for cell in rows[at][1]]
    if not body:
        raise ZbusError("it holds no branches. Give one a row, as from,to,r,x.")
    width = max(len(names), *(len(line) for _, line in body))
    for _, line in body:
        line += [None] * (width - len(line))
    names += [""] * (width - len(names))
    if at is not None and not options.columns:
        headed = [headings.role_of(name) if name else None for name in names]
        first = body[0][1]
        if first[headed.index("from")] is None and all(cells.number(cell) is None for cell in first):  # a row of units
            names = [f"{name} {unit or ''}".strip() for name, unit in zip(names, first, strict=True)]
        if {"z", "shift"} <= set(headed) and not any(
            (cells.number(line[headed.index("z")]) or 0).imag for _, line in body
        ):
            raise ZbusError(
                f"{quoted(names[headed.index('shift')])} could be the impedance's angle or a phase shift. "
                "Say which with --columns, calling it polar or shift."
            )
        return headed, names, body
    data = [line for _, line in body if sum(cell is not None for cell in line) > 1]
    used = [k for k in range(width) if names[k] or any(line[k] is not None for line in data)]
    if options.columns:
        found = headings.named(options.columns)
        if len(found) != len(used):
            raise ZbusError(
                f"--columns names {len(found)} columns, and there are {len(used)}. Use skip for the others."
            )
    else:
        found = headings.by_position([[cells.number(line[k]) for line in data] for k in used])
    roles = dict(zip(used, found, strict=True))
    return [roles.get(k, "skip") for k in range(width)], [names[k] or roles.get(k) or "" for k in range(width)], body


def _split_ends(rows: list[Row]) -> int | None:
    """Textbooks give both ends in one column, as 1-2. Add a column for each end, and return the header's position."""
    for at, (_, line) in enumerate(rows[1:HEADER_WITHIN]):
        for k, cell in enumerate(line):
            if PAIR.fullmatch(str(cell)) and k < len(rows[at][1]):
                width = max(len(line) for _, line in rows)
                for position, (_, each) in enumerate(rows[at:]):
                    each += [None] * (width - len(each))
                    ends = re.split(" ?[-–] ?", str(each[k] or ""), maxsplit=1) if position else ["from", "to"]
                    each[k], each[width:] = None, [end or None for end in (*ends, "")][:2]
                return header_of(rows)
    return None


def _is_data(line: Sequence[Any]) -> bool:
    filled = [cell for cell in line if cell is not None]
    return len(filled) > 2 and any(cells.number(cell) is not None and str(cell) not in "ijIJ" for cell in filled[2:])


def read(grid: Iterable[Row], options: Options) -> Network:
    options.refuse("a table of branches, which has no generators", "gen_x")
    roles, names, body = _layout(_tidy(grid), options)
    at: dict[str, int] = {}
    for k, role in enumerate(roles):
        if role and role != "skip" and at.setdefault(role, k) != k and role != "number":
            raise ZbusError(
                f"columns {at[role] + 1} and {k + 1} both mean {role}. Remove one, or choose with --columns."
            )
    if not at.keys() & {"x", "z"} and not options.columns:
        raise ZbusError(
            "it has resistances but no reactances. Head that column X, or confirm with --columns from,to,r."
        )
    if "z" in at and at.keys() & {"r", "x"}:
        raise ZbusError("it has both an impedance column and R or X. Remove one, or mark it skip with --columns.")
    values = [k for role, k in at.items() if role not in ("from", "to", "number", "status", "coupled")]
    texts = [(number, line[k]) for number, line in body for k in values if isinstance(line[k], str)]
    reader = _Rows(at, names, options.decimal or cells.decimal_mark(texts), options.reference)
    unknown = [k for k, role in enumerate(roles) if role is None]
    for number, line in body:
        filled = [cell for cell in line if cell is not None]
        if not _is_data(line) and header_of([(number, line)]) is not None:
            if ["" if cell is None else str(cell) for cell in line] != names[: len(line)]:
                reader.problems.append(f"row {number}: a second table starts here. Keep one table in a file.")
        elif all(line[at[end]] is None for end in ("from", "to")) and all(
            cells.number(line[k]) is None for k in values
        ):
            continue  # the second line of a heading, or a remark
        elif len(filled) == 1 and re.match(r"[^\W\d]{2}.*\s|[#%]", str(filled[0])):
            warn(f"row {number} is taken as a remark: {quoted(filled[0])}")
        else:
            reader.add(number, line, [k for k in unknown if not names[k]])
    network = reader.network()
    if ignored := [quoted(names[k]) for k in unknown if names[k] and any(cells.number(line[k]) for _, line in body)]:
        warn(f"not used: the column {listed(ignored)}. If it matters, give each column's meaning with --columns.")
    return network


class _Rows:
    def __init__(self, at: dict[str, int], names: list[str], decimal: str, reference: Bus | None) -> None:
        self.at, self.names, self.decimal = at, names, decimal
        self.reference = 0 if reference is None else cells.bus(reference, 0)
        self.scales = cells.scales({k: names[k] for role, k in at.items() if role in _IMMITTANCES})
        self.problems: list[str] = []
        self.branches: list[Branch] = []
        self.positions: dict[Bus, int | None] = {}  # element number to position, or None when out of service
        self.couplings: list[tuple[int, int, Bus, complex]] = []

    def add(self, number: int, line: list[Any], unheaded: list[int]) -> None:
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
                return convert(
                    cells.amount(line[k], self.decimal, self.scales.get(k, 0.01 if "%" in self.names[k] else 1))
                )
            except ZbusError as error:
                assert k is not None
                self.problems.append(f"row {number}, column {k + 1} ({self.names[k]}): {error}")
                return 0

        ends = [get(role, lambda cell: cells.bus(cell, self.reference)) for role in ("from", "to")]
        if "z" in self.at:
            z = get("z", to_complex) * cmath.rect(1, math.radians(get("polar", to_real, 0.0)))
        else:
            r = get("r", to_real, 0.0 if "x" in self.at else None)
            z = complex(r, get("x", cells.reactance) if "x" in self.at else 0)
        b = get("b", cells.reactance, 0.0) + 2 * get("b/2", cells.reactance, 0.0)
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
                self.branches.append(Branch(ends[0], ends[1], z, b, tap, shift))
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
        cells.question_labels(net)
        return net
