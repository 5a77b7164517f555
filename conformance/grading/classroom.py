"""Grading a whole class: who handed in what, each one's mark, and the files that say so."""

from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple
from urllib.parse import quote

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.intake import submissions
from conformance.grading.intake.submissions import Submission
from conformance.grading.marks import overrides, scoring
from conformance.grading.marks.evidence import Evidence
from conformance.grading.marks.ledger import Ledger
from conformance.grading.marks.overrides import Override
from conformance.grading.marks.scoring import Mark
from conformance.grading.marks.store import Store
from conformance.grading.pages import index
from conformance.grading.pages.feedback import Feedback
from conformance.grading.pages.filenames import file_names
from conformance.grading.services import returning
from conformance.grading.services.gradebooks import Gradebook
from conformance.running import sandbox
from zbuslab.errors import ZbusError, listed, warn
from zbuslab.files import write_atomically, write_each
from zbuslab.render import html, sheets
from zbuslab.render.document import Cell

# What is copied out for review as it is. Any other file gets .txt, so that a click on it cannot run anything.
_HARMLESS = (".m", ".mlx", ".ipynb", ".txt", ".csv", ".xlsx", ".docx", ".pdf", ".png", ".jpg", ".jpeg", ".zip", ".py")


class Graded(NamedTuple):
    rows: list[index.Row]
    run: int  # how many submissions were run this time
    remarks: list[str]
    uploads: list[Path]


def grade(source: Path, out: Path, assignment: Assignment, gradebook: Gradebook | None, jobs: int) -> Graded:
    if out.resolve() == source.resolve() or out.is_file():
        raise ZbusError(f"--out {out} must be a folder of its own. Choose another name, such as marks.")
    students = submissions.collect(source, out, set(gradebook.ids) if gradebook else ())
    students = gradebook.matched(students) if gradebook else students
    if gradebook and all(student.row is None for student in students):
        raise ZbusError(
            f"nobody in {source} is in {gradebook.path}. Export the gradebook of the same course and service."
        )
    decided = overrides.read(out, students, gradebook.absent(students) if gradebook else (), assignment.total)
    decided.sort(key=lambda pair: (pair[0].name.casefold(), pair[0].id))
    students, desk, store = [student for student, _ in decided], _Desk(out, assignment, gradebook), Store(out)
    outdated = [override.is_outdated(student, desk.ledger) for student, override in decided]
    for k in (k for k, stale in enumerate(outdated) if stale):
        decided[k] = (students[k], Override(main=decided[k][1].main, interface=decided[k][1].interface))
    store.fill(decided, assignment, jobs)
    stems = file_names(s.name if s.id == s.name else f"{s.name}-{s.id}" for s in students)
    rows = [desk.row(*decided[k], store[k], stems[k], outdated[k]) for k in range(len(decided))]
    unmatched = gradebook.unmatched(students) if gradebook else []
    uploads = desk.finish(rows, index.Notices(unmatched, desk.unreturned, sandbox.caveat()))
    return Graded(rows, store.run, [*desk.remarks, *unmatched], uploads)


class _Desk:
    """Where evidence becomes marks, pages and uploads."""

    def __init__(self, out: Path, assignment: Assignment, gradebook: Gradebook | None) -> None:
        self.out, self.assignment, self.gradebook, self.ledger = out, assignment, gradebook, Ledger(out)
        self.returned: dict[str, bytes] = {}
        self.unreturned: list[str] = []
        self.remarks: list[str] = []

    def _mark(self, student: Submission, override: Override, evidence: Evidence, outdated: bool) -> Mark:
        total, mark = self.assignment.total, scoring.mark(evidence, self.assignment)
        if override.score is not None:
            return mark._replace(score=override.score, review="", changes=())
        mark = mark.changed("Handed in late", -self.assignment.late_penalty if student.late else 0, total)
        mark = mark.changed("Adjusted by the teaching staff", override.adjust, total)
        stale = "the submission has changed since its override or its repaired file was made."
        return mark.withheld(f"{stale} {mark.review}".strip()) if outdated else mark

    def row(self, student: Submission, override: Override, evidence: Evidence, stem: str, outdated: bool) -> index.Row:
        mark, book = self._mark(student, override, evidence, outdated), self.gradebook
        share = None if mark.score is None else mark.score / self.assignment.total
        entry = book.objection(student.row, share, self.ledger) if book and student.row is not None else ""
        notes = [override.note, *student.remarks]
        if override.repaired:
            notes.append(
                f"It was marked with {listed(name for name, _ in override.repaired)} as repaired by the teaching staff."
            )
        if student.group:
            notes.append(f"This is the work of {student.group[0]}.")
        told = ["The score was set by the teaching staff."] if override.score is not None else []
        if entry and share is not None:
            told.append("This score has not gone into the gradebook, where the teaching staff's own decision stands.")
        elif book and share is not None and book.maximum != self.assignment.total:
            told.append(f"In the gradebook that is {round(share * book.maximum, 2):g} out of {book.maximum:g}.")
        feedback = Feedback(evidence, mark, self.assignment, self.assignment.reveal or "mend", [*told, *notes])
        page = html.render(feedback.page(student.name))
        write_atomically(self.out / "feedback" / f"{stem}.html", page)
        if book and student.row is not None and share is not None and not entry:
            book.enter(student.row, share, " ".join(feedback.summary()), self.ledger)
        if share is not None and student.service != "folder":
            self._return(student, feedback, page)
        if remark := " ".join(filter(None, [entry, *student.remarks, mark.review if outdated else ""])):
            self.remarks.append(f"{student.name} ({student.id}): {remark}")
        if feedback.costly and override.score is None:
            places = listed(slip.place for slip in feedback.costly)
            notes.append(f"No mend was proved for {places}, so every skill that is spoilt there is lost.")
        repaired = str(self.out / "repaired" / file_names([student.id])[0])
        return index.Row(
            student,
            mark,
            f"{stem}.html",
            evidence["file"],
            " ".join(filter(None, [*notes, evidence["note"]])),
            override.score is not None or bool(override.adjust),
            evidence["method"],
            evidence["fingerprints"],
            index.lessons(feedback),
            index.review(student, feedback, self._copies(student, stem), repaired) if share is None else (),
            entry,
        )

    def _return(self, student: Submission, feedback: Feedback, page: str) -> None:
        if student.service == "moodle":
            files = returning.for_moodle(student, page, self.gradebook is not None)
            why = "is not known to be one participant. Give the grading worksheet as --gradebook."
        else:
            files = returning.for_canvas(student, feedback, page)
            why = "has no file of their own that can take comments. Their page is in the feedback folder."
        self.returned |= files
        self.unreturned += [] if files else [f"{student.name} ({student.id}) {why}"]

    def _copies(self, student: Submission, stem: str) -> list[Cell]:
        """Of what was handed in, for review. One that is there is left, since somebody may be repairing it."""
        links, folder = [], PurePosixPath("review", f"{stem}-{student.digest()[:6]}")
        for entry, _ in student.uploads[: submissions.MAX_FILES]:
            name = submissions.legal(entry.path.replace("/", "-"))
            place = folder / (name if name.lower().endswith(_HARMLESS) else f"{name}.txt")
            with suppress(ZbusError):
                if not (self.out / place).exists():
                    write_atomically(self.out / place, entry.read())
                links.append(Cell(entry.path, quote(str(place))))
        return links

    def finish(self, rows: list[index.Row], notices: index.Notices) -> list[Path]:
        """Write the files for the whole class, and say which are to be uploaded."""
        uploads: dict[Path, str | bytes] = {}
        if self.gradebook:
            uploads[self.out / "gradebook.csv"] = self.gradebook.filled()
        if self.returned:
            uploads[self.out / "feedback.zip"] = returning.zipped(self.returned)
        for name, remedy in (("gradebook.csv", " Add --gradebook to fill it in again."), ("feedback.zip", "")):
            if self.out / name not in uploads and (self.out / name).exists():
                _set_aside(self.out / name, remedy)
        table = index.grades(rows, self.assignment)
        results: dict[Path, str | bytes] = {
            self.out / "grades.csv": sheets.csv_text(table),
            self.out / "grades.xlsx": sheets.workbook({"grades": table}),
            self.out / "index.html": html.render(index.index(rows, self.assignment, notices)),
        }
        _tidy(self.out, {row.page for row in rows})
        self.ledger.save()  # first, so that no grade is ever out that it does not know of
        write_each(uploads | results)
        return list(uploads)


def _set_aside(upload: Path, remedy: str) -> None:
    try:
        fate = f"is now {upload.replace(upload.with_stem(f'{upload.stem}-outdated')).name}"
    except PermissionError:
        fate = "is open in another program. Do not upload it"
    warn(f"{upload} was from an earlier run, and {fate}.{remedy}")


def _tidy(out: Path, current: set[str]) -> None:
    """Remove what a killed run left half written, and our pages for students who have gone."""
    for path in (path for folder in ("", "feedback", ".evidence") for path in (out / folder).glob(".*.partial")):
        path.unlink(missing_ok=True)
    kept = {name.casefold() for name in current}
    for path in (out / "feedback").glob("*.html"):
        if path.name.casefold() not in kept and b'<div class="zbuslab">' in path.read_bytes():
            path.unlink()
