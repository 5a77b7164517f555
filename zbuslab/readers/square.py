"""A square table with a cell for each pair of buses: a Z-bus, a Y-bus, or the impedance of the branch between them."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.network.model import Array, Branch, Bus, Network, label
from zbuslab.numbers import show
from zbuslab.readers import cells
from zbuslab.readers.layout import Row
from zbuslab.readers.options import Options
from zbuslab.sequences.sequence import Origin, SequenceNetworks

MAX_BUSES = 2000  # the network of a given Z-bus takes a dense inverse
CHOICE = (
    "say what it is with --matrix: zbus or ybus for a bus matrix, or branches if each cell is the impedance of the "
    "branch between two buses"
)
_INFINITE = ("inf", "+inf", "∞", "open")
_A_NAME = re.compile(r"(?i)([zy])_?(?:bus)?_?([012]?)(?:_?bus)?")
_SYMMETRY = 1e-9  # relative: a saved matrix is symmetric but for rounding


class Square(NamedTuple):
    values: Any  # NaN for an empty cell; a Y-bus may be sparse
    buses: Sequence[Bus] = ()  # 1 to n if there are none
    reference: Bus = 0


def in_rows(grid: Iterable[Row], options: Options, name: str = "") -> dict[str, Square]:
    """Each table by its title, which is a row with one cell of text."""
    tables: dict[str, list[Row]] = {}
    for number, raw in grid:
        line = [cells.clean(cell) for cell in raw]
        while line and line[-1] is None:
            line.pop()
        filled = [cell for cell in line if cell not in (None, "=")]
        if len(line) > MAX_BUSES + 1 or len(tables.get(name, ())) > MAX_BUSES:
            raise ZbusError(
                f"row {number} is past the limit of {MAX_BUSES} buses in a square table. Give the branches."
            )
        if len(filled) == 1 and _number(filled[0]) is None:
            name = str(filled[0]).strip(" =:")
        elif filled:
            tables.setdefault(name, []).append((number, line))
    return {name: _square(rows, options) for name, rows in tables.items()}


def _number(cell: Any) -> complex | None:
    return np.inf if str(cell).lower() in _INFINITE else cells.number(cell)


def _square(rows: list[Row], options: Options) -> Square:
    margin = min(next(k for k, cell in enumerate(line) if cell is not None) for _, line in rows)
    lines, width = [line[margin:] for _, line in rows], max(len(line) for _, line in rows) - margin
    top, side = lines[0], [line[0] for line in lines]
    corner = _number(top[0]) is None or (
        len(top) > 2 and list(map(_number, top)) == list(map(_number, side)) == [*range(width)]
    )
    headed = len(lines) == width + 1 or (len(lines) == width and width > 1 and (corner or _has_no_corner(lines)))
    labelled = len(lines) - headed == width - 1
    if len(lines) - headed != width - labelled:
        raise ZbusError(f"it has {len(lines)} rows and {width} columns. A matrix has a row and a column for each bus.")
    across, down = _labels(top[labelled - width :] if headed else []), _labels(side[headed:] if labelled else [])
    if across and down and across != down:
        raise ZbusError(f"its columns are buses {listed(across)} and its rows {listed(down)}. Put them in one order.")
    body = [(number, line[margin + labelled :]) for number, line in rows[headed:]]
    texts = [(number, cell) for number, line in body for cell in line if isinstance(cell, str) and "," in cell]
    decimal = options.decimal or cells.decimal_mark(texts)
    values, problems = np.full((len(body), len(body)), np.nan, complex), []
    for i, (number, line) in enumerate(body):
        for j, cell in enumerate(line):
            try:
                values[i, j] = _entry(cell, decimal)
            except ZbusError as error:
                problems.append(f"row {number}, column {margin + labelled + j + 1}: {error}")
        if len(problems) > len(body):  # enough to show what is wrong
            break
    raise_all(problems)
    return Square(values, across or down)


def _has_no_corner(lines: list[list[Any]]) -> bool:
    """Plain columns lose the empty corner."""
    return [str(cell) for cell in lines[0]] == [str(line[0]) for line in lines[1:]]


def _entry(cell: Any, decimal: str) -> complex:
    if cell is None or str(cell).lower() in _INFINITE:
        return np.nan if cell is None else np.inf
    with suppress(ValueError, TypeError):  # as it was saved, and many times quicker
        if decimal == "." and not isinstance(cell, bool) and np.isfinite(value := complex(cell)):
            return value
    return cells.amount(cell, decimal, 1)


def _labels(line: Sequence[Any]) -> list[Bus]:
    """Bus 1, Bus 2 and so on are buses 1 and 2."""
    numbered = all(re.fullmatch(rf"(?i)(bus ?)?\(?{k}\)?", str(cell)) for k, cell in enumerate(line, 1))
    try:
        buses = [k if numbered else label(cell) for k, cell in enumerate(line, 1)]
        if len(set(buses)) == len(buses):
            return buses
    except ZbusError:
        pass
    raise ZbusError(
        f"it is not square, or its labels, {listed(map(quoted, line))}, are not different buses. Correct it."
    )


def in_json(document: Any, options: Options) -> dict[str, Square]:
    """A matrix as the product saves it, the three of `zbuslab sequence`, or a list of rows."""
    if isinstance(document, list) and all(isinstance(row, list) for row in document):
        return in_rows(enumerate(document, 1), options)
    if not isinstance(document, dict):
        return {}
    found = {}
    for name, part in ({str(document.get("kind", "")): document} if "real" in document else document).items():
        if isinstance(part, dict) and {"buses", "real", "imag"} <= part.keys():
            try:
                values = np.array(part["real"], float) + 1j * np.array(part["imag"], float)
                buses, reference = _labels(part["buses"]), label(part.get("reference", 0))
            except (TypeError, ValueError):
                raise ZbusError('its "buses", "real" and "imag" must be lists, as zbuslab saves them.') from None
            found[name] = Square(np.where(np.isnan(values), np.inf, values), buses, reference)
    return found


def in_sheets(sheets: Mapping[str, list[Row]], options: Options) -> dict[str, Square]:
    """The product saves a matrix as two sheets, such as "Zbus real" and "Zbus imag"."""
    found: dict[str, Square] = {}
    for title, rows in sheets.items():
        name = title.removesuffix(" real").removesuffix(" imag")
        if options.sheet in (None, title, name) and not (title.endswith(" imag") and f"{name} real" in sheets):
            tables = in_rows(rows, options, name)
            if title != name and f"{name} imag" in sheets and title.endswith(" real"):
                other = in_rows(sheets[f"{name} imag"], options, name)
                if name not in tables or name not in other or other[name].values.shape != tables[name].values.shape:
                    raise ZbusError(f"sheets {quoted(title)} and {quoted(name + ' imag')} differ in size. Correct one.")
                tables[name].values.imag = other[name].values.real
            found |= tables
    return found


def is_symmetric(table: Square) -> bool:
    """Or triangular: either way it is no list of branches that happens to be as long as it is wide."""
    if hasattr(table.values, "toarray") or table.values.shape != table.values.T.shape:
        return False
    values = np.where(np.isfinite(table.values), table.values, 0)
    return len(values) > 1 and bool((np.isclose(values, values.T) | (values * values.T == 0)).all())


def kind_in(names: Iterable[str]) -> str | None:
    """What the names of the tables say that they are. A bare z or y might be anything."""
    kinds = {found[1].lower() for name in names if (found := _A_NAME.fullmatch(name)) and len(name) > 1}
    return f"{kinds.pop()}bus" if len(kinds) == 1 else None


def read(tables: Mapping[str, Square], options: Options) -> BusMatrix | Network | SequenceNetworks:
    options.refuse("a square table", "gen_x", "columns")
    if not tables:
        raise ZbusError("it holds no square table. Give a row and a column for each bus, or leave out --matrix.")
    if options.variable is not None:
        if options.variable not in tables:
            raise ZbusError(f"there is no square matrix {quoted(options.variable)}. There is {listed(tables)}.")
        tables = {options.variable: tables[options.variable]}
    if not (kind := options.matrix or kind_in(tables)):
        raise ZbusError(f"this is a square table: {CHOICE}.")
    named = {name: found for name in tables if (found := _A_NAME.fullmatch(name)) and found[1].lower() == kind[0]}
    if not named and (said := kind_in(tables)) and options.variable is None:
        raise ZbusError(f"it says that it is a {said}, and --matrix says {kind}. Correct one of them.")
    sequences = {found[2]: name for name, found in named.items()}
    if "1" in sequences and len(sequences) == len(named) > 1 and "" not in sequences:
        positive, negative, zero = (
            _matrix(tables[sequences[s]], kind, options)._equivalent() if s in sequences else None for s in "120"
        )
        assert positive
        return SequenceNetworks._of(positive, negative, zero, {}, Origin(matrix=kind[0].upper()))
    if len(choice := list(named or tables)) > 1:
        raise ZbusError(f"the matrix could be {listed(map(quoted, choice))}. Choose one with --variable.")
    table = tables[choice[0]]
    return _branches(table, options) if kind == "branches" else _matrix(table, kind, options)


def _buses(table: Square) -> list[Bus]:
    shape = np.shape(table.values)
    if len(shape) != 2 or shape[0] != shape[1] or len(table.buses) not in (0, shape[0]) or not shape[0]:
        raise ZbusError("it is not a whole matrix, with a row and a column for each bus. Save all of it.")
    if shape[0] > MAX_BUSES and not hasattr(table.values, "toarray"):
        raise ZbusError(f"it is past the limit of {MAX_BUSES} buses in a square table. Give the branches.")
    return list(table.buses or range(1, shape[0] + 1))


def _matrix(table: Square, kind: str, options: Options) -> BusMatrix:
    buses, values, letter = _buses(table), table.values, "Z" if kind == "zbus" else "Y"
    if not hasattr(values, "toarray"):
        values = np.where(np.isnan(values), values.T, values)  # one triangle is enough
        if (empty := np.argwhere(np.isnan(values) & (np.eye(len(buses), dtype=bool) | (letter == "Z")))).size:
            raise ZbusError(f"{letter}({buses[empty[0, 0]]},{buses[empty[0, 1]]}) is empty. Fill it in.")
        values = np.where(np.isnan(values), 0, values)
        _question(values, buses, letter)
    elif letter == "Z":
        return _matrix(table._replace(values=values.toarray()), kind, options)
    reference = table.reference if options.reference is None else label(options.reference)
    if reference in buses:
        if letter == "Z":
            raise ZbusError(f"bus {reference} is the reference, which has no row in a Z-bus. Remove it, or rename it.")
        keep = [k for k, bus in enumerate(buses) if bus != reference]
        buses, values = [buses[k] for k in keep], values[np.ix_(keep, keep)]
    return BusMatrix(buses, values, "Z" if letter == "Z" else "Y", reference)


def _question(values: Array, buses: Sequence[Bus], letter: str) -> None:
    finite = np.where(np.isfinite(values), values, 0)
    if letter == "Y" and not np.isfinite(values).all():
        raise ZbusError("a Y-bus has no infinite entry. Write 0 where there is no branch.")
    if (odd := np.argwhere(abs(finite - finite.T) > _SYMMETRY * abs(finite).max())).size:
        (i, j), (a, b) = odd[0], (buses[k] for k in odd[0])
        warn(
            f"{letter}({a},{b}) is {show(values[i, j])} and {letter}({b},{a}) is {show(values[j, i])}. Only a phase "
            "shifter makes them differ; they are taken as they stand."
        )
    if finite.any() and not finite.imag.any():
        warn("every entry is real, and is taken as it stands. If the matrix is j times these, write the j in each.")


def _branches(table: Square, options: Options) -> Network:
    """0, Inf or nothing is no branch. The diagonal is to the reference."""
    buses, z = _buses(table), table.values.toarray() if hasattr(table.values, "toarray") else table.values
    z, reference = np.where(np.isfinite(z), z, 0), 0 if options.reference is None else label(options.reference)

    def each() -> Iterator[Branch]:
        for i, j in np.argwhere(np.triu(abs(z) + abs(z.T))).tolist():
            if z[i, j] and z[j, i] and z[i, j] != z[j, i]:
                raise ZbusError(
                    f"cell ({buses[i]},{buses[j]}) is {show(z[i, j])} and cell ({buses[j]},{buses[i]}) is "
                    f"{show(z[j, i])}. Make them equal, or leave one 0. Lines in parallel need a row each."
                )
            yield Branch(*((reference, buses[i]) if i == j else (buses[i], buses[j])), complex(z[i, j] or z[j, i]))

    if reference not in (0, *buses):
        raise ZbusError(f"there is no bus {reference} to be the reference. The buses are {listed(buses)}.")
    return Network(list(each()), reference, buses=buses)
