"""A course's own Canvas gradebook export or Moodle grading worksheet: who is who, and filling it in."""

import html
import re
import unicodedata
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from conformance.grading.intake.submissions import Submission
from conformance.grading.marks.ledger import Ledger
from conformance.grading.services import worksheets
from conformance.grading.services.sheet import Cell, Sheet
from conformance.grading.services.worksheets import NUMBER
from zbuslab.errors import ZbusError, listed, quoted


def _words(name: str) -> list[str]:
    plain = "".join(c for c in unicodedata.normalize("NFKD", name.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", re.sub("['’]", "", plain))


def _letters(name: str) -> str:
    """What is left of a name whatever a service has done to it for a file's sake."""
    return "".join(_words(html.unescape(name)))


def _number(text: str) -> float:
    return float(text.replace(",", "."))


class Gradebook:
    def __init__(self, path: Path, column: str | None, overwrite: bool = False) -> None:
        self.path, self.sheet, self.overwrite = path, Sheet(path), overwrite
        header = self.sheet.header
        self.rows = [row for row in self.sheet.rows[1:] if len(row) >= len(header)]
        self.moodle: worksheets.Columns | None = None
        if "ID" in header and "Section" in header:
            self.column = self._pick(column, [k for k, title in enumerate(header) if re.search(r"\(\d+\)$", title)])
            # The Points Possible row, in any language, is the one with no ID and a number.
            limits = [row[self.column].text for row in self.rows if not row[header.index("ID")].text]
            self.rows = [row for row in self.rows if row[header.index("ID")].text]
            self.ids = [row[header.index("ID")].text.removesuffix(".0") for row in self.rows]
            self.names = [", ".join(cell.text for cell in row[: header.index("ID")]) for row in self.rows]
        elif self.rows and all(re.fullmatch(r"\D+\d+", row[0].text) for row in self.rows):
            self.column = self._pick(column, worksheets.grade_columns(header, self.rows))
            self.moodle = worksheets.columns(header, self.rows, self.column)
            maxima = {cell.text for row in self.rows for cell in row[self.column + 1 : self.column + 2]}
            limits = list(maxima) if len(maxima) == 1 else []
            self.ids = [re.sub(r"\D", "", row[0].text) for row in self.rows]
            self.names = [row[self.moodle.name or 0].text for row in self.rows]
        else:
            raise ZbusError(
                f"{path} is neither a Canvas gradebook export (with ID and Section) nor a Moodle grading "
                "worksheet. Export it again."
            )
        limits = list(filter(NUMBER.fullmatch, limits))
        if not limits or not _number(limits[0]):
            raise ZbusError(
                f"{path} gives no maximum for {quoted(header[self.column])}. "
                "Give the assignment points in the course, and export again."
            )
        self.maximum, self.comma = _number(limits[0]), "," in limits[0]
        self.service = "moodle" if self.moodle else "canvas"
        self._changes: dict[Cell, str] = {}
        self._index: dict[tuple[str, str], list[int]] = {}
        for k, row in enumerate(self.rows):
            keys = {(self.service, self.ids[k]), *(("folder", key) for key in self._other_ids(k))}
            if self.moodle and self.moodle.group:
                keys.add(("group", _letters(row[self.moodle.group].text)))
            for key in keys:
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

    def _other_ids(self, k: int) -> set[str]:
        """What a student's folder may be named."""
        cells = dict(zip(self.sheet.header, self.rows[k], strict=False))
        titles = () if self.moodle else ("ID", "SIS User ID", "SIS Login ID")
        return {cells[title].text.removesuffix(".0") for title in titles if title in cells} - {""}

    def _is_theirs(self, k: int, student: Submission, blind: bool) -> bool:
        """A Moodle group's folder carries the group's number, which may be a participant's too: names must agree."""
        names = [self.names[k], re.sub(r"\d", "", self.rows[k][0].text)]
        agree = (
            _letters(name) in _letters(student.name) or set(_words(name)) <= set(_words(student.name))
            for name in names
            if _words(name)
        )
        return not self.moodle or blind or any(agree)

    def _in_row(self, k: int, student: Submission) -> Submission:
        state = self.moodle.state(self.rows[k]) if self.moodle and student.uploads else []
        remarks = ["Moodle has it as a draft that was not submitted."] if "draft" in state else []
        aliases = {self.ids[k], self.names[k], self.rows[k][0].text, *self._other_ids(k)}
        return replace(student, row=k, late=student.late or "late" in state, aliases=aliases, remarks=remarks)

    def matched(self, students: Sequence[Submission]) -> list[Submission]:
        """Each with their row, if they alone have a claim to it. A Moodle group gives way to its members."""
        found, names = list[Submission](), Counter(student.name for student in students)
        for student in students:
            members = self._index.get(("group", _letters(student.name)), []) if student.service == "moodle" else []
            # Under blind marking every folder has the same word for a name, and it need not be the worksheet's word.
            blind = bool(self.moodle and not self.moodle.group and (names[student.name] == len(students) > 2))
            blind |= bool(self.moodle and not (self.moodle.name or self.moodle.group))
            rows = [k for k in self._index.get((student.service, student.id), []) if self._is_theirs(k, student, blind)]
            if members and _letters(student.name):
                group = (student.name, student.id)
                each = (replace(student, name=self.names[k], id=self.ids[k], group=group) for k in members)
                found += map(self._in_row, members, each)
            else:
                found.append(self._in_row(rows[0], student) if len(rows) == 1 else student)
        claims = Counter(student.row for student in found)
        return [replace(student, row=None) if claims[student.row] > 1 else student for student in found]

    def absent(self, students: Sequence[Submission]) -> list[Submission]:
        taken = {student.row for student in students}
        free = (k for k in range(len(self.rows)) if k not in taken)
        return [self._in_row(k, Submission(self.names[k], self.ids[k], self.service)) for k in free]

    def unmatched(self, students: Sequence[Submission]) -> list[str]:
        """A line for each submission with no row, and each row with no submission."""
        grouped = not self.moodle and any(
            sorted(_letters(student.name)) != sorted(_letters(self.names[student.row]))
            for student in students
            if student.service == "canvas" and student.row is not None
        )
        why = ", perhaps as one of a group: Canvas files a group's work under one member" if grouped else ""
        return [
            *(f"{s.name} ({s.id}) is not matched to a row of the gradebook." for s in students if s.row is None),
            *(f"{s.name} ({s.id}) is in the gradebook, with no submission{why}." for s in self.absent(students)),
        ]

    def _cell(self, k: int, column: int) -> str:
        """A name for it that holds in the next export."""
        title = self.sheet.header[column] if not self.moodle else "grade" if column == self.column else "comments"
        return f"{self.service} {title.rpartition(' ')[2]} {self.ids[k]}"

    def _scaled(self, share: float) -> str:
        return f"{min(round(share * self.maximum, 2), self.maximum):.2f}"

    def objection(self, k: int, share: float | None, ledger: Ledger) -> str:
        """Why this row is not to get a grade of this share of the maximum, if it is not."""
        there = self.rows[k][self.column].text
        if self.moodle and self.moodle.is_locked(self.rows[k]):
            return "The grade is locked in Moodle, and is left alone."
        if there in ("", "-"):
            return ""
        if not NUMBER.fullmatch(there):
            return f"The gradebook has {there}, which stays."
        if share is None:
            return f"The gradebook has {there}, which stays until there is a mark."
        places = len(re.split("[.,]", there + ".")[1])  # Moodle shows as many as the course says
        ours = [*ledger.given.get(self._cell(k, self.column), []), self._scaled(share)]
        shown_as_ours = (abs(float(each) - _number(there)) < 0.5 * 10 ** -max(places, 1) + 1e-9 for each in ours)
        if self.overwrite or any(shown_as_ours):
            return ""
        return f"The gradebook has {there}, which somebody entered. It stays in place of {self._scaled(share)}."

    def enter(self, k: int, share: float, comment: str, ledger: Ledger) -> None:
        """A comment that somebody has written stays."""
        grade, row = self._scaled(share), self.rows[k]
        self._changes[row[self.column]] = grade.replace(".", ",") if self.comma else grade
        ledger.give(self._cell(k, self.column), grade)
        at = self.moodle and self.moodle.comments
        if at and _letters(row[at].text) in ["", *ledger.given.get(self._cell(k, at), [])]:
            plain, page = (
                html.escape(" ".join(comment.split()), quote=False),
                self.sheet.encoding,
            )  # it is taken as HTML
            self._changes[row[at]] = plain.encode(page, "xmlcharrefreplace").decode(page)
            ledger.give(self._cell(k, at), _letters(comment))

    def filled(self) -> bytes:
        return self.sheet.edited(self._changes)
