"""Filling in a course's own Canvas gradebook export or Moodle grading worksheet. Only the grade cells change."""

import codecs
import re
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from conformance.grading.submissions import Submission
from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.files import encoding_of, read_bytes

_GRADE = {
    "grade",
    "bewertung",
    "note",
    "calificación",
    "nota",
    "valutazione",
    "cijfer",
    "ocena",
    "оценка",
    "betyg",
    "评分",
    "成绩",
}
_NUMBER = re.compile(r"\d+([.,]\d+)?")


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
            quote = '"' * (self.text[cell.start : cell.end][:1] == '"' or self.delimiter in changes[cell])
            pieces += [self.text[position : cell.start], quote, changes[cell], quote]
            position = cell.end
        return "".join([*pieces, self.text[position:]]).encode(self.encoding, errors="surrogateescape")


def _words(name: str) -> set[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return set(re.findall(r"[^\W_]+", re.sub("['’]", "", plain)))


class Gradebook:
    def __init__(self, path: Path, column: str | None) -> None:
        self.path, self.sheet = path, Sheet(path)
        header = self.sheet.header
        self.rows = [row for row in self.sheet.rows[1:] if len(row) >= len(header)]
        self.is_canvas = "ID" in header and "Section" in header
        if self.is_canvas:
            self.column = self._pick(column, [k for k, title in enumerate(header) if re.search(r"\(\d+\)$", title)])
            # The Points Possible row, in any language, is the one with no ID and a number.
            limits = [row[self.column].text for row in self.rows if not row[header.index("ID")].text]
            limits = list(filter(_NUMBER.fullmatch, limits))
            self.rows = [row for row in self.rows if row[header.index("ID")].text]
        elif self.rows and all(re.fullmatch(r"\D+\d+", row[0].text) for row in self.rows):
            # Headers are localised, but the maximum always follows the grade, and is one number all the way down.
            steady = [
                k - 1
                for k in range(2, len(header))
                if len({row[k].text for row in self.rows}) == 1 and _NUMBER.fullmatch(self.rows[0][k].text)
            ]
            self.column = self._pick(
                column, [k for k, title in enumerate(header) if title.lower() in _GRADE] or steady[-1:]
            )
            limits = [self.rows[0][self.column + 1].text] if self.column in steady else []
        else:
            raise ZbusError(
                f"{path} is neither a Canvas gradebook export (with ID and Section) nor a Moodle grading "
                "worksheet. Export it again."
            )
        if not limits or not _NUMBER.fullmatch(limits[0]) or not float(limits[0].replace(",", ".")):
            raise ZbusError(
                f"{path} gives no maximum for {quoted(header[self.column])}. "
                "Give the assignment points in the course, and export again."
            )
        self.maximum, self.comma = float(limits[0].replace(",", ".")), "," in limits[0]
        self._index: dict[tuple[str, str], list[int]] = {}
        for k, row in enumerate(self.rows):
            for key in self._keys(row):
                self._index.setdefault(key, []).append(k)

    def _pick(self, wanted: str | None, columns: list[int]) -> int:
        header = self.sheet.header
        if wanted:
            exact = [k for k, title in enumerate(header) if wanted in (title, re.sub(r" \(\d+\)$", "", title))]
            fitting = exact or [k for k in columns if wanted.lower() in header[k].lower()]
        else:
            fitting = columns
        if len(fitting) != 1:
            choices = listed((quoted(header[k]) for k in fitting or columns), 30) or "none"
            raise ZbusError(
                f"{self.path}: which column takes the grade? The candidates are {choices}. Name one with --column."
            )
        return fitting[0]

    def _keys(self, row: list[Cell]) -> set[tuple[str, str]]:
        if not self.is_canvas:
            return {("moodle", re.sub(r"\D", "", row[0].text))}
        ids = {title: cell.text.removesuffix(".0") for title, cell in zip(self.sheet.header, row, strict=False)}
        return {
            ("canvas", ids["ID"]),
            *(("folder", ids[title]) for title in ("ID", "SIS User ID", "SIS Login ID") if ids.get(title)),
        }

    def _is_theirs(self, row: list[Cell], student: Submission) -> bool:
        """A Moodle group's folder carries the group's number, which may be a participant's too: names must agree."""
        names = [_words(row[1].text), _words(re.sub(r"\d", "", row[0].text))]
        return self.is_canvas or any(name and name <= _words(student.name) for name in names)

    def row_of(self, student: Submission) -> int | None:
        rows = [k for k in self._index.get((student.service, student.id), []) if self._is_theirs(self.rows[k], student)]
        return rows[0] if len(rows) == 1 else None

    def fill(self, scores: Sequence[tuple[Submission, float | None]], total: float) -> tuple[bytes, list[str]]:
        """The file, and a line for each student or row that was left alone."""
        claims: dict[int, list[tuple[Submission, float | None]]] = {}
        notes, changes = [], {}
        for student, score in scores:
            if (at := self.row_of(student)) is not None:
                claims.setdefault(at, []).append((student, score))
            else:
                notes.append(f"{student.name} ({student.id}) is not matched to a row of the gradebook.")
        for k, row in enumerate(self.rows):
            who, theirs = " ".join(cell.text for cell in row[:2]), claims.get(k, [])
            if len(theirs) != 1:
                notes.append(f"{who} is in the gradebook, with {len(theirs) or 'no'} submission{'s' * bool(theirs)}.")
            elif (score := theirs[0][1]) is not None:
                grade = f"{min(round(score / total * self.maximum, 2), self.maximum):.2f}"
                changes[row[self.column]] = grade.replace(".", ",") if self.comma else grade
        return self.sheet.edited(changes), notes
