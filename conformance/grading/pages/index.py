"""The assistant's index and table of grades."""

from collections import Counter
from collections.abc import Sequence
from textwrap import shorten
from typing import NamedTuple
from urllib.parse import quote

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.intake.submissions import Submission
from conformance.grading.marks.scoring import METHODS, Mark
from conformance.grading.pages.feedback import Feedback, title
from conformance.interfaces import tomlfiles
from conformance.reports import listings
from conformance.slips.mistakes import MISTAKES
from zbuslab.errors import counted, listed
from zbuslab.render.document import Beside, Block, Cell, Code, Document, Figure, Fold, Heading, Table, Text

MAX_LINES = 400  # of one file that is shown for review
FREE = "Not charged: a slip that shows only beyond what was asked, as on a branch between two new buses."
OPEN = 3  # reviews that start unfolded


class Lesson(NamedTuple):
    """One student's slip, under a heading that others' may share."""

    heading: str
    place: str
    code: str


class Row(NamedTuple):
    student: Submission
    mark: Mark
    page: str  # under feedback/
    file: str
    note: str
    overridden: bool
    method: str
    fingerprints: Sequence[str]
    lessons: Sequence[Lesson]
    review: Sequence[Block]  # all that is needed to settle it
    entry: str  # why the gradebook keeps what it has, if it does

    @property
    def status(self) -> str:
        return "needs review" if self.mark.score is None else "overridden" if self.overridden else "graded"

    @property
    def link(self) -> Cell:
        return Cell(self.student.name, f"feedback/{quote(self.page)}")


class Notices(NamedTuple):
    unmatched: Sequence[str]
    unreturned: Sequence[str]  # the students who have a mark and are not in feedback.zip
    caveat: str


def lessons(feedback: Feedback) -> list[Lesson]:
    found = []
    for k, slip in enumerate(feedback.slips if feedback.mark.skills else ()):
        if feedback.is_free(slip):
            heading = FREE
        elif slip.cause:
            heading = MISTAKES[slip.cause].symptom
        elif lost := feedback.costs(slip):
            heading = f"A slip in: {title(lost[0].skill)}"
        else:
            heading = "A slip of syntax" if feedback.evidence["syntax"] and not k else "Another slip"
        lines = feedback.evidence["code"].get(slip.file, "").split("\n")
        found.append(Lesson(heading, slip.place, "".join(lines[slip.line - 1 : slip.line]).strip()[:160]))
    return found


def review(student: Submission, feedback: Feedback, copies: Sequence[Cell], repaired: str) -> list[Block]:
    """`copies` are links to the student's files, and `repaired` is the folder for a repaired one."""
    evidence, mark, text = feedback.evidence, feedback.mark, tomlfiles.value
    blocks: list[Block] = [Text(mark.review, lead="Why:")]
    if evidence["note"]:
        blocks.append(Text(evidence["note"], "quiet"))
    if copies:
        blocks.append(Table("", ["handed in"], [[copy] for copy in copies]))
    notes = [(slip, [Text(slip.says)]) for slip in feedback.slips]
    for name, code in evidence["code"].items():
        listing = listings.whole(name, code, evidence["python"], notes)
        cut = f"{name}, its first {MAX_LINES} lines" if len(listing.lines) > MAX_LINES else name
        blocks.append(listing._replace(title=cut, lines=listing.lines[:MAX_LINES]))
    if evidence["printed"]:
        blocks += [Text("", lead="It printed, as it was handed in:"), Code(evidence["printed"])]
    score = f"{mark.otherwise:g}  # what it earns otherwise" if mark.otherwise is not None else "0"
    lines = [f"[{text(student.id)}]", f"score = {score}", 'note = ""', f"submission = {text(student.digest())}"]
    if len(copies) > 1:
        lines.append(f"# main = {text(evidence['file'] or copies[0].text)}  # in place of the score, to run that file")
    return [
        *blocks,
        Text("Set the score, put this in overrides.toml, and grade again.", lead="To settle it:"),
        Code("\n".join(lines)),
        Text(f"Or save a repaired file in {repaired}, and it is marked with a note.", "quiet"),
    ]


def _histogram(scores: Sequence[float], total: float) -> str:
    counts = Counter(min(9, int(10 * score / total)) for score in scores)
    tallest, parts = max(counts.values(), default=1), []
    for k in range(10):
        height = 120 * counts[k] / tallest
        parts.append(
            f'<rect x="{22 + 40 * k}" y="{140 - height:.0f}" width="36" height="{height + 1:.0f}" fill="#1565c0"/>'
        )
        parts.append(f'<text x="{40 + 40 * k}" y="{135 - height:.0f}">{counts[k] or ""}</text>')
    parts += [f'<text x="{20 + 40 * k}" y="158" fill="#667085">{total * k / 10:g}</text>' for k in range(0, 11, 2)]
    return (
        '<svg role="img" aria-label="Students by score" width="440" height="165" viewBox="0 0 440 165" '
        f'font-size="12" text-anchor="middle">{"".join(parts)}</svg>'
    )


def summary(rows: Sequence[Row], total: float) -> str:
    scores = sorted(row.mark.score for row in rows if row.mark.score is not None)
    late = f", {count} late" if (count := sum(row.student.late for row in rows)) else ""
    spread = (
        f" Mean {sum(scores) / len(scores):.1f} of {total:g}; {scores.count(total)} with full marks." if scores else ""
    )
    return f"{counted(len(rows), 'student')}: {len(scores)} marked, {len(rows) - len(scores)} to review{late}.{spread}"


def index(rows: Sequence[Row], assignment: Assignment, notices: Notices) -> Document:
    waiting = [row for row in rows if row.mark.score is None]
    blocks: list[Block] = [Text(summary(rows, assignment.total), "bad" if waiting else "good")]
    blocks += [Text(notices.caveat, "quiet")] if notices.caveat else []
    folds = [
        Fold(
            f"{_named(row.student)}: {shorten(row.mark.review, 90)}",
            row.review,
            f"review-{row.page[:-5]}",
            open=k < OPEN,
        )
        for k, row in enumerate(waiting)
    ]
    kept = [[row.link, row.student.id, row.mark.score, row.entry] for row in rows if row.entry]
    scores = [row.mark.score for row in rows if row.mark.score is not None]
    sections: dict[str, Sequence[Block]] = {
        "Needs review": folds,
        "Left as they are in the gradebook": [Table("", ["student", "id", "score", "why"], kept)] if kept else [],
        "Not matched in the gradebook": list(map(Text, notices.unmatched)),
        "Not in feedback.zip": list(map(Text, notices.unreturned)),
        "Scores": [Beside([Figure(_histogram(scores, assignment.total))]), *_allowances(rows, assignment)],
        "What to teach again": _by_slip(rows),
        "Alike submissions": _alike(rows),
        "Everyone": [_everyone(rows)],
    }
    for heading, inside in sections.items():
        blocks += [Heading(heading), *inside] if inside else []
    return Document(f"{assignment.title}: marks", blocks)


def _named(student: Submission) -> str:
    return student.name if student.id == student.name else f"{student.name} ({student.id})"


def _allowances(rows: Sequence[Row], assignment: Assignment) -> list[Block]:
    blocks: list[Block] = []
    excused = [row for row in rows if row.mark.score and any(each.earned is None for each in row.mark.skills)]
    if excused:
        skills = Counter(each.skill for row in excused for each in row.mark.skills if each.earned is None)
        blocks.append(
            Text(
                f"Excusing the skills that a script has no way to take helped {counted(len(excused), 'student')}: "
                f"{listed(f'{title(skill)} ({count})' for skill, count in skills.most_common())}. The setting is "
                'untestable = "excuse" in the assignment, and "zero" gives nothing for them.'
            )
        )
    methods = Counter(METHODS[row.method] for row in rows if row.method and row.mark.score is not None)
    if methods and not assignment.method:
        used = listed(f"{count} by {method}" for method, count in methods.most_common())
        blocks.append(Text(f"The assignment sets no method, so any was accepted: {used}."))
    return blocks


def _by_slip(rows: Sequence[Row]) -> list[Block]:
    groups: dict[str, list[tuple[Row, Lesson]]] = {}
    for row in rows:
        for lesson in {each.heading: each for each in reversed(row.lessons)}.values():
            groups.setdefault(lesson.heading, []).append((row, lesson))
    return [
        Fold(
            f"{counted(len(group), 'student')}: {heading}",
            [Table("", ["student", "where", "the line"], [[row.link, each.place, each.code] for row, each in group])],
        )
        for heading, group in sorted(groups.items(), key=lambda pair: (pair[0] == FREE, -len(pair[1])))
    ]


def _alike(rows: Sequence[Row]) -> list[Block]:
    """The members of a group count as one."""
    groups: dict[str, dict[str, Row]] = {}
    for row in (row for row in rows if row.fingerprints):
        groups.setdefault(row.fingerprints[1], {}).setdefault((row.student.group or (row.student.id,))[-1], row)
    found: list[Block] = []
    for group in (list(group.values()) for group in groups.values() if len(group) > 1):
        identical = len({row.fingerprints[0] for row in group}) == 1
        names = listed([(row.student.group or (row.student.name,))[0] for row in group], len(group))
        found.append(Text(names, lead="The same but for comments:" if identical else "The same but for names:"))
    caution = (
        "Something to look at, and no more: short scripts from one textbook can agree by chance. No mark is changed."
    )
    return [Text(caution, "quiet"), *found] if found else []


def _everyone(rows: Sequence[Row]) -> Table:
    table = [
        [
            row.link,
            row.student.id,
            row.mark.score,
            Cell(row.status, f"#review-{row.page[:-5]}", "bad") if row.mark.score is None else row.status,
            "late" if row.student.late else "",
            row.file,
            row.method,
            ", ".join(each.skill for each in row.mark.skills if each.earned == 0),
            _note(row),
        ]
        for row in rows
    ]
    header = ["student", "id", "score", "status", "late", "file", "method", "skills lost", "note"]
    return Table("", header, table, sortable=True)


def _note(row: Row) -> str:
    changes = [f"{reason}: {points:+g}." for reason, points in row.mark.changes]
    untested = [f"{each.skill} was not tested." for each in row.mark.skills if each.earned is None]
    return " ".join(filter(None, [row.note, row.entry, *changes, *untested]))


def grades(rows: Sequence[Row], assignment: Assignment) -> list[list[object]]:
    def number(value: float | None) -> float | None:
        return value if value is None or value % 1 else int(value)

    header = ["student", "id", "score", "max_score", "causes", "status", "late", "file", "note", "feedback"]
    table: list[list[object]] = [[*header, *assignment.points, "method"]]
    for row in rows:
        earned, student = {each.skill: each.earned for each in row.mark.skills}, row.student
        table.append(
            [
                *(student.name, student.id, number(row.mark.score), number(assignment.total)),
                *(";".join(row.mark.causes), row.status, "late" if student.late else "", row.file),
                *(f"{row.mark.review} {_note(row)}".strip(), f"feedback/{row.page}"),
                *(number(earned.get(skill)) for skill in assignment.points),
                row.method,
            ]
        )
    return table
