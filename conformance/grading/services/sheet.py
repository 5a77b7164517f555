"""A CSV file that a course service has exported, and will import again."""

import codecs
import re
from pathlib import Path
from typing import NamedTuple

from zbuslab.errors import ZbusError
from zbuslab.files import encoding_of, read_bytes


class Cell(NamedTuple):
    text: str
    start: int
    end: int


class Sheet:
    """A CSV file with the place of every cell, so that it can be edited and be otherwise the same bytes."""

    def __init__(self, path: Path) -> None:
        data = read_bytes(path, 50_000_000)
        encoding = encoding_of(data)
        order = "utf-16-le" if data.startswith(codecs.BOM_UTF16_LE) else "utf-16-be"
        self.encoding = {"utf-8-sig": "utf-8", "utf-16": order}.get(
            encoding, encoding
        )  # a byte-order mark stays in the text
        try:
            self.text = data.decode(self.encoding, errors="surrogateescape")
        except UnicodeError:
            raise ZbusError(f"{path} is not text. Export it again as CSV.") from None
        if "\0" in self.text:
            raise ZbusError(f"{path} is not a CSV file. Use the export as it was downloaded.")
        self.delimiter = max(",;\t", key=re.sub(r'"[^"]*"', "", self.text[:20_000]).partition("\n")[0].count)
        pattern = re.compile(rf'("(?:[^"]|"")*+"|[^{self.delimiter}\r\n]*)({self.delimiter}|\r\n|\r|\n|\Z)')
        self.rows: list[list[Cell]] = [[]]
        for found in pattern.finditer(self.text, int(self.text.startswith("\ufeff"))):
            raw = found[1]
            self.rows[-1].append(
                Cell((raw[1:-1].replace('""', '"') if raw[:1] == '"' else raw).strip(), *found.span(1))
            )
            self.rows += [[]] * (found[2] != self.delimiter)
        self.rows = [row for row in self.rows if any(cell.text for cell in row)]
        if len(self.rows) < 2:
            raise ZbusError(f"{path} lists no students. Export it again, with its header and its rows.")
        self.header = [cell.text for cell in self.rows[0]]

    def edited(self, changes: dict[Cell, str]) -> bytes:
        pieces, position = [], 0
        for cell in sorted(changes, key=lambda cell: cell.start):
            new = changes[cell]
            if self.text[cell.start : cell.end][:1] == '"' or self.delimiter in new or '"' in new:
                new = '"' + new.replace('"', '""') + '"'
            pieces += [self.text[position : cell.start], new]
            position = cell.end
        return "".join([*pieces, self.text[position:]]).encode(self.encoding, errors="surrogateescape")
