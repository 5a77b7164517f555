"""The data files beside a script: the tables in them, and copies that have other rows."""

import io
import os
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from itertools import groupby, islice
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from conformance.source import records
from conformance.source.data import Cell, Sheet, numbers
from zbuslab.errors import ZbusError
from zbuslab.files import decode, read_bytes
from zbuslab.numbers import exact, parse
from zbuslab.readers import workbook
from zbuslab.render import sheets

SUFFIXES = ("xlsx", "xls", "csv", "txt", "dat", "tsv", "mat", "json")
MAX_BYTES = 1_000_000  # of one file: it is written again for each run
MAX_DEPTH = 3  # of the folders that are looked in
MAX_LISTED = 2000  # entries looked at, since a script may lie in a folder that holds everything
MAX_ROWS = 2000  # of a file whose tables are looked for
Grid = list[list[Any]]


class Block(NamedTuple):
    """A table in a file. `name` is the file's, then `#` and which table it is."""

    name: str
    sheet: str
    first: int  # row
    columns: range
    cells: Sequence[Sequence[Cell]]
    header: tuple[str, ...]

    @property
    def values(self) -> Any:
        return numbers(self.cells)

    @property
    def remark(self) -> str:
        return " | ".join(self.header)


def base_name(path: str) -> str:
    return re.split(r"[\\/]", path)[-1]


def beside(home: Path) -> list[str]:
    """The files in a folder and under it, nearest first. Links are not followed."""

    def walk() -> Iterator[str]:
        level = [home]
        for _ in range(MAX_DEPTH + 1):
            folders, level = level, []
            for folder in folders:
                with suppress(OSError):
                    for entry in sorted(islice(os.scandir(folder), MAX_LISTED), key=lambda entry: entry.name):
                        if not entry.name.startswith((".", "__pycache__")) and (
                            folder == home or not entry.is_symlink()
                        ):
                            level += [Path(entry)] if entry.is_dir(follow_symlinks=False) else []
                            yield Path(entry).relative_to(home).as_posix() if entry.is_file() else ""

    return list(filter(None, islice(walk(), MAX_LISTED)))


def _cell(raw: Any) -> Cell:
    if isinstance(raw, int | float | complex):
        return complex(raw)
    if not (text := str(raw or "").strip()):
        return None
    with suppress(ZbusError):
        return parse(text) if re.match(r"[-+(]?\.?\d", text) else complex(text) if text.lower() == "inf" else text
    return text


class DataFile:
    """`python` scripts get a workbook as it is. Octave has no reader for one, so it gets the sheets as text."""

    def __init__(self, name: str, content: bytes, python: bool, commas: bool = False) -> None:
        self.name, self.content, self.python = name, content, python
        self.suffix = name.rpartition(".")[2].lower()
        self.is_book = self.suffix.startswith("xls")
        self.delimiter = "," if commas or self.suffix == "csv" else " "

    @classmethod
    def read(cls, path: Path, name: str, python: bool) -> "DataFile | None":
        with suppress(ZbusError):
            return cls(name, read_bytes(path, MAX_BYTES), python)
        return None

    @cached_property
    def grids(self) -> dict[str, Grid]:
        """By sheet, or by variable. A text file has one, with no name."""
        with suppress(Exception):  # whatever a reader raises for a damaged file: then it has no tables
            if self.suffix == "mat":
                from scipy.io import loadmat

                found = loadmat(io.BytesIO(self.content)).items()
                return {k: v.tolist() for k, v in found if np.ndim(v) == 2 and v.dtype.kind in "iufc"}
            if self.suffix == "json":
                return records.grids(self.content)
            if self.is_book:
                books = {title: dict(rows) for title, rows in workbook.sheets(self.content).items()}
                return {
                    title: [rows.get(k + 1, []) for k in range(min(max(rows), MAX_ROWS))]
                    for title, rows in books.items()
                }
            if "\0" not in (text := decode(self.content)):
                rows = "\n".join(re.findall(r"(?m)^\s*-?\d.*", text))
                self.delimiter = next((mark for mark in ",;\t" if re.search(rf"\w *{mark} *[-.\w]", rows)), " ")
                return {"": [line.split(self.delimiter.strip(" ") or None) for line in text.split("\n")]}
        return {}

    @cached_property
    def blocks(self) -> list[Block]:
        """Runs of rows with numbers. In plain text a run ends where the rows change length, and in a workbook columns
        of another length are another table."""
        found: list[Block] = []

        def kind(row: list[Cell]) -> int:
            count = sum(isinstance(cell, complex) for cell in row)
            wordy = 2 * count < sum(cell is not None for cell in row) or str(row[:1]).startswith(("['%", "['#"))
            return (
                0
                if wordy or not count
                else 1
                if self.is_book or self.suffix == "json" or (self.delimiter != " " and count > 1)
                else 1 + len(row)
            )

        for sheet, grid in self.grids.items():
            cells, first = [list(map(_cell, row)) for row in grid[:MAX_ROWS]], 0
            for numeric, group in groupby(cells, key=kind):
                rows = list(group)
                counts = len(rows[0]) == 1 and len(rows) < 3 and first == 0 and len(cells) > len(rows) + 1
                for at, part in enumerate([[row] for row in rows] if counts else [rows]) if numeric else ():
                    above = cells[first - 1] if first and not kind(cells[first - 1]) else []
                    for columns, table in _side_by_side(part):
                        header = tuple(str(above[k] or "") if k < len(above) else "" for k in columns)
                        found.append(Block(f"{self.name}#{len(found) + 1}", sheet, first + at, columns, table, header))
                first += len(rows)
        return found

    def copy(self, tables: Mapping[str, Any], real: bool = False) -> bytes:
        """With these in place of the tables of the same names. Octave's workbook is text, unless `real`."""
        changed = [block for block in self.blocks if block.name in tables]
        if not changed and (self.python or real or not self.is_book):
            return self.content
        grids = {sheet: [list(row) for row in grid] for sheet, grid in self.grids.items()}
        for (sheet, first), group in groupby(reversed(self.blocks), key=lambda block: block[1:3]):
            blocks = list(group)
            if any(block in changed for block in blocks):
                parts = [(block, _rows(tables.get(block.name), block)) for block in blocks]
                width = max(block.columns.stop for block in blocks)
                rows: Grid = [[None] * width for _ in range(max(len(part) for _, part in parts))]
                for block, part in parts:
                    for row, cells in zip(rows, part, strict=False):
                        row[block.columns.start : block.columns.stop] = cells
                grids[sheet][first : first + max(len(block.cells) for block in blocks)] = rows
        return self.written(grids, real)

    def written(self, grids: Mapping[str, Grid], real: bool = False) -> bytes:
        plain = {
            name: [[z.real if isinstance(z, complex) and not z.imag else z for z in row] for row in grid]
            for name, grid in grids.items()
        }
        if self.suffix == "mat":
            return sheets.mat({name: np.array(grid) for name, grid in plain.items()})
        if self.suffix == "json":
            return records.written(self.content, plain)
        if self.is_book and (self.python or real):
            return sheets.workbook({name or "Sheet1": grid for name, grid in plain.items()})
        unit, mark = "j" if self.python else "i", "\x1f" if self.is_book else self.delimiter
        texts = {
            name: "\n".join(
                mark.join(exact(z, unit) if isinstance(z, int | float | complex) else str(z or "") for z in row)
                for row in grid
            )
            for name, grid in plain.items()
        }
        return ("".join(f"\f{name}\n{text}\n" for name, text in texts.items()) if self.is_book else texts[""]).encode()


def _side_by_side(rows: list[list[Cell]]) -> Iterator[tuple[range, list[list[Cell]]]]:
    width = max(map(len, rows))
    rows = [[*row, *[None] * (width - len(row))] for row in rows]
    lengths = [
        max((k + 1 for k, row in enumerate(rows) if row[column] is not None), default=0) for column in range(width)
    ]
    for length, group in groupby(range(width), key=lengths.__getitem__):
        first, *rest = group
        if length:
            columns = range(first, first + len(rest) + 1)
            yield columns, [row[first : columns.stop] for row in rows[:length]]


def _rows(value: Any, block: Block) -> Sequence[Sequence[Cell]]:
    return block.cells if value is None else value.filled(block.cells).rows if isinstance(value, Sheet) else [[value]]


def made(file: DataFile, value: Sheet | str, variables: Sequence[str], real: bool) -> bytes:
    """A file that the script reads and that was not handed in. A .mat file has the table under each of `variables`."""
    if isinstance(value, str):
        return value.encode()
    rows = [list(row) for row in value.rows]
    if file.suffix == "mat":
        return file.written(dict.fromkeys(variables, rows))
    return file.written({"": [*([list(value.header)] if value.header else []), *rows]}, real)
