"""Where a table's header and rows are, and what each of its columns is."""

import re
from collections.abc import Iterable, Sequence
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.readers import cells, headings
from zbuslab.readers.options import Options

MAX_ROWS = 500_000
MAX_COLUMNS = 200
HEADER_WITHIN = 50  # rows

_A_TOTAL = re.compile(r"(?i)\W*(grand )?(total|sum)\b")
PAIR = re.compile(r"\d+ ?[-–] ?\d+")

Row = tuple[int, list[Any]]  # its number in the file, and its cells


def tidy(grid: Iterable[Row]) -> list[Row]:
    rows: list[Row] = []
    for number, raw in grid:
        line = [cells.clean(cell) for cell in raw]
        while line and line[-1] is None:
            line.pop()
        if len(line) > MAX_COLUMNS or len(rows) > MAX_ROWS:
            raise ZbusError(f"row {number} is past the limit of {MAX_ROWS} rows and {MAX_COLUMNS} columns. Trim it.")
        if line and not (len(line) > 2 and all(cell in (0, "0", None) for cell in line)):  # or it is padding
            rows.append((number, line))
    return rows


def header_of(rows: Sequence[Row]) -> int | None:
    for k, (_, line) in enumerate(rows[:HEADER_WITHIN]):
        if headings.complete(headings.roles_of(line[:MAX_COLUMNS])):
            return k
    return None


def columns_of(rows: list[Row], options: Options, remark: str) -> tuple[list[str | None], list[str], list[Row]]:
    """Each column's role and heading, and the rows of data. `remark` is a comment that stood above them."""
    at = header_of(rows)
    has_pairs = at is None and (at := _split_ends(rows)) is not None
    names, body = _with_no_header(rows, options) if at is None else _below_the_header(rows, at)
    if not body:
        raise ZbusError("it holds no branches. Give one a row, as from,to,r,x.")
    width = max(len(names), *(len(line) for _, line in body))
    for _, line in body:
        line += [None] * (width - len(line))
    names += [""] * (width - len(names))
    if at is not None and not options.columns:
        return *_by_heading(names, body), body
    data = [line for _, line in body if sum(cell is not None for cell in line) > 1]
    used = [k for k in range(width) if names[k] or any(line[k] is not None for line in data)]
    if options.columns:
        found = _as_named(options, len(used), has_pairs)
    else:
        found = headings.by_position([[cells.number(line[k]) for line in data] for k in used], remark)
    roles = dict(zip(used, found, strict=True))
    return [roles.get(k, "skip") for k in range(width)], [names[k] or roles.get(k) or "" for k in range(width)], body


def _with_no_header(rows: list[Row], options: Options) -> tuple[list[str], list[Row]]:
    start = next((k for k, row in enumerate(rows) if is_data(row[1])), len(rows))
    if start and not options.columns:
        number, above = rows[start - 1]
        if sum(cell is not None for cell in above) > 2:
            raise ZbusError(
                f"row {number}: the headings {listed(quoted(cell) for cell in above if cell)} do not "
                "name from, to and an impedance. Rename them, or give their meanings with --columns from,to,r,x."
            )
    return [], rows[start:]


def _below_the_header(rows: list[Row], at: int) -> tuple[list[str], list[Row]]:
    _, header = rows[at]
    if early := [number for number, line in rows[:at] if is_data(line) and len(line) == len(header)]:
        raise ZbusError(f"row {early[0]} looks like a branch, but the header is below it. Move the header up.")
    return ["" if cell is None else str(cell) for cell in header], rows[at + 1 :]


def _by_heading(names: list[str], body: list[Row]) -> tuple[list[str | None], list[str]]:
    """The roles, and the headings with their units if a row of those is below them."""
    roles, lines = headings.roles_of(names), [line for _, line in body]
    counted = [cells.number(line[0]) for line in lines]
    if names[0] in ("", "Unnamed: 0") and any(counted == [*range(k, len(lines) + k)] for k in (0, 1)):
        roles[0] = "skip"  # the index that pandas writes
    first = lines[0]
    if first[roles.index("from")] is None and all(cells.number(cell) is None for cell in first):
        names = [f"{name} {unit or ''}".strip() for name, unit in zip(names, first, strict=True)]
    if "z" in roles and "shift" in roles:
        impedances = (cells.number(line[roles.index("z")]) or 0 for line in lines)
        if not any(z.imag for z in impedances):
            raise ZbusError(
                f"{quoted(names[roles.index('shift')])} could be the impedance's angle or a phase shift. "
                "Say which with --columns, calling it polar or shift."
            )
    return roles, names


def _as_named(options: Options, count: int, has_pairs: bool) -> list[str | None]:
    assert options.columns
    roles = headings.named(options.columns)
    if has_pairs:  # that column has become the last two
        roles.sort(key=lambda role: role in ("from", "to"))
    if len(roles) != count:
        raise ZbusError(f"--columns names {len(roles)} columns, and there are {count}. Use skip for the others.")
    return roles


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


def is_a_total(line: list[Any], ends: list[int]) -> bool:
    words = [k for k, cell in enumerate(line) if isinstance(cell, str) and _A_TOTAL.match(cell)]
    return bool(words) and all(line[k] is None or k in words for k in ends)


def is_data(line: Sequence[Any]) -> bool:
    filled = [cell for cell in line if cell is not None]
    return len(filled) > 2 and any(cells.number(cell) is not None and str(cell) not in "ijIJ" for cell in filled[2:])
