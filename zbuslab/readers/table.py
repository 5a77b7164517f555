"""A grid of cells, from any format, to a Network. Every bad cell is reported, with its row and column."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.network import Branch, Bus, Network, label
from zbuslab.numbers import to_complex, to_real
from zbuslab.readers import headings
from zbuslab.readers.options import Options

MAX_ROWS = 500_000
MAX_COLUMNS = 200
HEADER_WITHIN = 50  # rows

Row = tuple[int, list[Any]]  # its number in the file, and its cells

_REFERENCE = {"ref", "reference", "ground", "gnd", "earth", "ref.", "ref bus", "reference bus"}
_STATUS = {"1": 1, "true": 1, "yes": 1, "on": 1, "in": 1, "0": 0, "false": 0, "no": 0, "off": 0, "out": 0}


def _clean(cell: Any) -> Any:
    if isinstance(cell, str):
        cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
        cell = re.sub(r"""^'(?=[-=+@0-9])|^="(.*)"$""", lambda m: m[1] or "", cell)  # a spreadsheet's text marks
        return None if cell in ("", "-", "–", "—") else cell
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def _number(cell: Any) -> complex | None:
    try:
        return to_complex(cell.replace(",", ".") if isinstance(cell, str) and "(" not in cell else cell)
    except ZbusError:
        return None


def _tidy(grid: Iterable[Row]) -> list[Row]:
    rows = []
    for number, raw in grid:
        cells = [_clean(cell) for cell in raw]
        while cells and cells[-1] is None:
            cells.pop()
        if len(cells) > MAX_COLUMNS or len(rows) > MAX_ROWS:
            raise ZbusError(f"row {number} is past the limit of {MAX_ROWS} rows and {MAX_COLUMNS} columns. Trim it.")
        if cells:
            rows.append((number, cells))
    return rows


def header_of(rows: Sequence[Row]) -> int | None:
    for k, (_, cells) in enumerate(rows[:HEADER_WITHIN]):
        if headings.complete([headings.role_of(cell) for cell in cells[:MAX_COLUMNS] if isinstance(cell, str)]):
            return k
    return None


def _layout(rows: list[Row], options: Options) -> tuple[list[str | None], list[str], list[Row]]:
    """Each column's role and heading, and the rows of data."""
    at = header_of(rows)
    if at is None:
        start = next((k for k, row in enumerate(rows) if _is_data(row[1])), len(rows))
        if not options.columns and start and sum(cell is not None for cell in rows[start - 1][1]) > 2:
            raise ZbusError(
                f"row {rows[start - 1][0]}: the headings {listed(quoted(c) for c in rows[start - 1][1] if c)} do not "
                "name from, to and an impedance. Rename them, or give their meanings with --columns from,to,r,x."
            )
        body, names = rows[start:], []
    else:
        if early := [number for number, cells in rows[:at] if _is_data(cells) and len(cells) == len(rows[at][1])]:
            raise ZbusError(f"row {early[0]} looks like a branch, but the header is below it. Move the header up.")
        body, names = rows[at + 1 :], ["" if cell is None else str(cell) for cell in rows[at][1]]
    if not body:
        raise ZbusError("it holds no branches. Give one a row, as from,to,r,x.")
    width = max(len(names), *(len(cells) for _, cells in body))
    for _, cells in body:
        cells += [None] * (width - len(cells))
    names += [""] * (width - len(names))
    if at is not None and not options.columns:
        return [headings.role_of(name) if name else None for name in names], names, body
    data = [cells for _, cells in body if sum(cell is not None for cell in cells) > 1]
    used = [k for k in range(width) if names[k] or any(cells[k] is not None for cells in data)]
    if options.columns:
        found = headings.named(options.columns)
        if len(found) != len(used):
            raise ZbusError(
                f"--columns names {len(found)} columns, and there are {len(used)}. Use skip for the others."
            )
    else:
        found = headings.by_position([[_number(cells[k]) for cells in data] for k in used])
    roles = dict(zip(used, found, strict=True))
    return [roles.get(k, "skip") for k in range(width)], [roles.get(k) or "" for k in range(width)], body


def _is_data(cells: Sequence[Any]) -> bool:
    filled = [cell for cell in cells if cell is not None]
    return len(filled) > 2 and any(_number(cell) is not None and str(cell) not in "ijIJ" for cell in filled[2:])


def _decimal_mark(texts: Sequence[tuple[int, str]]) -> str:
    commas = [(number, text) for number, text in texts if re.search(r"\d,\d", text) and "complex" not in text]
    if not commas:
        return "."
    if points := [(number, text) for number, text in texts if re.search(r"\.\d", text)]:
        raise ZbusError(
            f"row {commas[0][0]} has {quoted(commas[0][1])} and row {points[0][0]} has {quoted(points[0][1])}, so the "
            "decimal mark is unclear. Use one mark, or name it with --decimal . or --decimal ,"
        )
    if all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) for _, text in commas):
        raise ZbusError(
            f"row {commas[0][0]}: the comma in {quoted(commas[0][1])} could mark decimals or thousands. "
            "Name the decimal mark with --decimal . or --decimal ,"
        )
    return ","


def read(grid: Iterable[Row], options: Options) -> Network:
    options.refuse("a table of branches, which has no generators", "gen_x")
    roles, names, body = _layout(_tidy(grid), options)
    at: dict[str, int] = {}
    for k, role in enumerate(roles):
        if role and role != "skip" and at.setdefault(role, k) != k and role != "number":
            raise ZbusError(
                f"columns {at[role] + 1} and {k + 1} both mean {role}. Remove one, or choose with --columns."
            )
    if "z" in at and at.keys() & {"r", "x"}:
        raise ZbusError("it has both an impedance column and R or X. Remove one, or mark it skip with --columns.")
    values = [k for role, k in at.items() if role not in ("from", "to", "number", "status", "coupled")]
    texts = [(number, cells[k]) for number, cells in body for k in values if isinstance(cells[k], str)]
    reader = _Rows(at, names, options.decimal or _decimal_mark(texts), options.reference)
    unknown = [k for k, role in enumerate(roles) if role is None]
    for number, cells in body:
        filled = [cell for cell in cells if cell is not None]
        if header_of([(number, cells)]) is not None if isinstance(filled[-1], str) and not _is_data(cells) else False:
            if ["" if cell is None else str(cell) for cell in cells] != names:
                reader.problems.append(f"row {number}: a second table starts here. Keep one table in a file.")
        elif all(cells[at[end]] is None for end in ("from", "to")) and all(_number(cells[k]) is None for k in values):
            continue  # the second line of a heading, or a remark
        elif len(filled) == 1 and re.match(r"[^\W\d]{2}.*\s|[#%]", str(filled[0])):
            warn(f"row {number} is taken as a remark: {quoted(filled[0])}")
        else:
            reader.add(number, cells, [k for k in unknown if not names[k]])
    network = reader.network()
    if ignored := [quoted(names[k]) for k in unknown if names[k] and any(_number(cells[k]) for _, cells in body)]:
        warn(f"not used: the column {listed(ignored)}. If it matters, give each column's meaning with --columns.")
    return network


class _Rows:
    def __init__(self, at: dict[str, int], names: list[str], decimal: str, reference: Bus | None) -> None:
        self.at, self.names, self.decimal = at, names, decimal
        self.reference = 0 if reference is None else self._bus(reference, 0)
        self.problems: list[str] = []
        self.branches: list[Branch] = []
        self.positions: dict[Bus, int | None] = {}  # element number to position, or None when out of service
        self.couplings: list[tuple[int, int, Bus, complex]] = []

    @staticmethod
    def _bus(cell: Any, reference: Bus) -> Bus:
        if isinstance(cell, str) and re.match(r"#[A-Z/0]+[!?A]$", cell):
            raise ZbusError(f"{cell} is a spreadsheet error. Correct the formula.")
        return reference if str(cell).lower() in _REFERENCE else label(cell)

    def _plain(self, cell: Any, k: int) -> Any:
        if isinstance(cell, str):
            cell = re.sub(r"\s*(p\.?u\.?|ohms?|Ω)$", "", cell)
            thousands = "." if self.decimal == "," else ","
            cell = re.sub(rf"(?<![\d.,])[1-9]\d{{0,2}}([{thousands}]\d{{3}})+(?!\d)", _ungrouped, cell)
            cell = cell.replace(",", ".") if self.decimal == "," and "complex" not in cell else cell
        return to_complex(cell) / 100 if re.search(r"%|percent", self.names[k].lower()) else cell

    def add(self, number: int, cells: list[Any], unheaded: list[int]) -> None:
        before = len(self.problems)

        def get(role: str, convert: Callable[[Any], Any], default: Any = None) -> Any:
            k = self.at.get(role)
            try:
                if k is None or cells[k] is None:
                    if default is None:
                        raise ZbusError("it is empty. Fill it in, or remove the row.")
                    return default
                return convert(cells[k] if role in ("from", "to", "status", "coupled") else self._plain(cells[k], k))
            except ZbusError as error:
                assert k is not None
                self.problems.append(f"row {number}, column {k + 1} ({self.names[k]}): {error}")
                return 0

        ends = [get(role, lambda cell: self._bus(cell, self.reference)) for role in ("from", "to")]
        if "z" in self.at:
            z = get("z", to_complex)
        else:
            r = get("r", to_real, 0.0 if "x" in self.at else None)
            z = complex(r, get("x", _reactance, 0.0 if r else None) if "x" in self.at else 0)
        b = get("b", _reactance, 0.0) + 2 * get("b/2", _reactance, 0.0)
        tap, shift, live = get("tap", to_real, 1.0) or 1.0, get("shift", to_real, 0.0), get("status", _status, 1)
        partner, zm = get("coupled", label, 0), get("zm", to_complex, 0) + 1j * get("xm", _reactance, 0)
        if bool(partner) != bool(zm):
            self.problems.append(f"row {number}: a coupling needs both the other element's number and its impedance.")
        self.problems += [
            f"row {number}, column {k + 1}: {quoted(cells[k])} has no heading. Add one; or if a decimal comma split a "
            "number, separate the columns with semicolons."
            for k in unheaded
            if _number(cells[k]) is not None
        ][:1]
        own = _number(cells[self.at["number"]]) if "number" in self.at else None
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
        return net


def _ungrouped(match: re.Match[str]) -> str:
    return re.sub(r"[.,]", "", match[0])


def _reactance(cell: Any) -> float:
    """0.2 and j0.2 mean the same under the heading X."""
    value = to_complex(cell)
    return value.imag if not value.real else to_real(cell)


def _status(cell: Any) -> int:
    word = str(cell).lower().removesuffix(".0")
    if word not in _STATUS:
        raise ZbusError(f"{quoted(cell)} is not a status. Write 1 for in service or 0 for out.")
    return _STATUS[word]
