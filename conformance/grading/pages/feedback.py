"""What a student is told: as a page, as lines of text, and as one line. It has none of the catalogue's ids."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence
from conformance.grading.marks.scoring import METHODS, Mark, SkillMark
from conformance.reports import listings
from conformance.reports.documents import side_by_side
from conformance.slips.mistakes import MISTAKES
from conformance.slips.slip import Slip
from zbuslab.errors import listed
from zbuslab.render.document import Block, Cell, Document, Fold, Heading, Table, Text

TITLES = {
    "case-1": "Case 1: reference to a new bus",
    "case-2": "Case 2: existing bus to a new bus",
    "case-3": "Case 3: existing bus to the reference",
    "case-4": "Case 4: between existing buses",
    "complex": "Complex impedances",
    "sources": "Several sources",
    "parallel": "Parallel branches",
    "numbering": "Any numbering, order and direction",
    "radial": "Self and mutual admittances",
    "meshed": "Networks with loops",
    "charging": "Line charging",
    "shunts": "Branches to the reference",
    "taps": "Off-nominal taps",
}


def title(skill: str) -> str:
    return TITLES.get(skill, skill)


@dataclass
class Feedback:
    evidence: Evidence
    mark: Mark
    assignment: Assignment
    reveal: str
    notes: Sequence[str] = ()

    @cached_property
    def slips(self) -> list[Slip]:
        return sorted(map(Slip.from_data, self.evidence["slips"]), key=self.is_free)

    @property
    def points_at_lines(self) -> bool:
        return self.reveal != "symptom"

    @property
    def headline(self) -> str:
        if self.mark.score is None:
            return "There is no automatic mark: a person will have to look at this submission."
        return f"Score: {self.mark.score:g} out of {self.assignment.total:g}."

    def is_free(self, slip: Slip) -> bool:
        return bool(slip.networks) and set(slip.networks) <= self.assignment.uncharged

    def costs(self, slip: Slip) -> list[SkillMark]:
        """The skills that were lost through it."""
        places = {slip.place, *(f"{change.file}:{change.line}" for change in slip.mend)}
        spoils = {case.skill for case in self.assignment.cases if case.name in slip.networks and not slip.mend}
        lost = (each for each in self.mark.skills if each.earned == 0)
        return [each for each in lost if places.intersection(each.slips) or each.skill in spoils]

    @property
    def costly(self) -> list[Slip]:
        """The slips that have no proved mend, and so cost every skill that they spoil, where that is several."""
        return [slip for slip in self.slips if not slip.mend and len(self.costs(slip)) > 1]

    def said(self, slip: Slip) -> list[str]:
        """Its sentences, as far as they may go."""
        mistake = MISTAKES.get(slip.cause or "")
        found = [slip.says] if self.points_at_lines else []
        if mistake:
            found += [mistake.symptom, mistake.hint] if self.reveal == "mend" else [mistake.symptom]
        elif not found:
            gives = slip.example is not None and slip.example.actual is not None
            found.append("It gives a wrong matrix." if gives else "It does not always get to the right matrix.")
        if self.is_free(slip):
            found.append("This is beyond what was asked, and costs nothing.")
        elif lost := self.costs(slip):
            spoils = {case.skill for case in self.assignment.cases if case.name in slip.networks}
            once = "It spoils several skills, and is charged to one. " if len(spoils) > len(lost) == 1 else ""
            found.append(f"{once}It counts against: {'; '.join(title(each.skill) for each in lost)}.")
        return found

    def why(self, skill: SkillMark) -> str:
        places = [self._where(slip) for slip in self.slips if self.points_at_lines and skill in self.costs(slip)]
        return f"{skill.remark} See {listed(dict.fromkeys(places))}." if places else skill.remark

    def _where(self, slip: Slip) -> str:
        cell = f" (cell {slip.cell})" if slip.cell else ""
        return f"line {slip.line}{cell}" + (f" of {slip.file}" if len(self.evidence["code"]) > 1 else "")

    def _remarks(self) -> Iterator[tuple[str, str]]:
        if self.mark.review:
            yield "Why:", self.mark.review
        for reason, points in self.mark.changes:
            yield f"{points:+g}:", f"{reason}."
        yield from (("Note:", note) for note in (*self.notes, self.evidence["note"]) if note)

    def summary(self) -> list[str]:
        lost = [each for each in self.mark.skills if each.earned == 0]
        return [
            self.headline,
            *(f"{title(each.skill)} - 0 of {each.worth:g}. {self.why(each)}" for each in lost),
            *(f"{lead} {text}" for lead, text in self._remarks()),
        ]

    def page(self, name: str) -> Document:
        blocks: list[Block] = [Text(self.headline, "good" if self.mark.score == self.assignment.total else "bad")]
        blocks += [Text(text, lead=lead) for lead, text in self._remarks()]
        if self.mark.skills:
            rows = [[title(each.skill), _earned(each), f"{each.worth:g}", self.why(each)] for each in self.mark.skills]
            blocks.append(Table("By skill", ["skill", "points", "of", "why"], rows))
            if any(each.earned is None for each in self.mark.skills):
                blocks.append(Text("The skills that could be tested are scaled to the full total.", "quiet"))
            method = f" It works by {METHODS[self.evidence['method']]}." if self.evidence["method"] else ""
            blocks.append(Text(self.evidence["interface"] + method, "quiet", f"{self.evidence['file']}:"))
        return Document(f"{self.assignment.title}: {name}", [*blocks, *self.advice()])

    def advice(self) -> list[Block]:
        """The student's own code, with each slip beside its line."""
        notes = [(slip, self._about(slip, first=k == 0)) for k, slip in enumerate(self.slips)]
        if not notes:
            return []
        if not self.points_at_lines:
            return [Heading("What goes wrong"), *(block for _, blocks in notes for block in blocks)]
        code, python = self.evidence["code"], self.evidence["python"]
        files = dict.fromkeys(slip.file for slip in self.slips if slip.file in code)
        return [Heading("Your code"), *(listings.whole(file, code[file], python, notes) for file in files)]

    def _about(self, slip: Slip, first: bool) -> list[Block]:
        first_words, *rest = self.said(slip)
        blocks: list[Block] = [Text(first_words), *([Text(" ".join(rest), "quiet")] if rest else [])]
        if slip.mend and self.reveal == "mend":
            blocks.append(listings.mend_of(slip))
        if example := slip.example:
            example = example if self.points_at_lines else replace(example, message="")
            blocks.append(Fold("The smallest network that shows it", side_by_side(example, actual="Yours"), open=first))
        return blocks


def _earned(skill: SkillMark) -> Cell:
    if skill.earned is None:
        return Cell("left out", tone="quiet")
    return Cell(f"{skill.earned:g}", tone="good" if skill.earned else "bad")
