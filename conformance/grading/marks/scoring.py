"""From evidence to a mark.

A skill is earned when all its networks are shown. Each slip with a proved mend then costs one skill, however many it
spoils. So a script never gains by having less: what is missing is not shown, and nothing shows it but mending it.
"""

from collections.abc import Sequence
from typing import NamedTuple

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence, Mended, Outcome
from conformance.slips.mistakes import MISTAKES, UNEXPLAINED
from conformance.verdicts.outcomes import FAILING

METHODS = {
    "building": "the building algorithm",
    "inversion": "inverting the Y-bus",
    "inspection": "inspection",
    "transformation": "singular transformation",
}
# The skill that a named slip is about, if it spoils that one. Otherwise the first that it spoils pays.
_ABOUT = {
    **dict.fromkeys(("second-source-resets", "second-source-unsupported"), "sources"),
    **dict.fromkeys(("conjugate-transpose", "resistance-ignored", "missing-j"), "complex"),
    **dict.fromkeys((name for name, mistake in MISTAKES.items() if mistake.restriction), "numbering"),
    **{"overwrites": "parallel", "second-shunt-as-new-bus": "case-3"},
}


class SkillMark(NamedTuple):
    skill: str
    earned: float | None  # None when it could not be tested and is left out
    worth: float
    remark: str
    slips: tuple[str, ...] = ()  # the places of those that it pays for


class Mark(NamedTuple):
    score: float | None  # None when a person must look
    skills: tuple[SkillMark, ...] = ()
    causes: tuple[str, ...] = ()
    review: str = ""
    changes: tuple[tuple[str, float], ...] = ()  # made to what the skills add up to, each with its reason
    otherwise: float | None = None  # the score, but for the reason for review

    def changed(self, reason: str, points: float, total: float) -> "Mark":
        if self.score is None or not points:
            return self
        score = round(min(max(self.score + points, 0), total), 2)
        return self._replace(score=score, changes=(*self.changes, (reason, round(score - self.score, 2))))

    def withheld(self, reason: str) -> "Mark":
        return Mark(None, review=reason, otherwise=self.otherwise if self.score is None else self.score)


def mark(evidence: Evidence, assignment: Assignment) -> Mark:
    if evidence["review"]:
        return Mark(None, review=evidence["review"])
    skill_of = {case.name: case.skill for case in assignment.cases if case.name not in assignment.uncharged}
    outcomes = [outcome for outcome in evidence["outcomes"] if outcome["name"] in skill_of]
    named = {cause or UNEXPLAINED for outcome in outcomes for cause in outcome["causes"]}
    payers = [(_payer(slip, skill_of, assignment), slip["place"]) for slip in evidence["mended"]]
    marks = []
    for skill, worth in assignment.points.items():
        own = [outcome for outcome in outcomes if skill_of[outcome["name"]] == skill]
        if "hard-coded" in named:
            marks.append(SkillMark(skill, 0, worth, "The answer is the same for every network."))
        else:
            charged = tuple(dict.fromkeys(place for payer, place in payers if payer == skill))
            marks.append(_of_a_skill(SkillMark(skill, worth, worth, "", charged), own, assignment))
    tested = sum(each.worth for each in marks if each.earned is not None)
    if tested < assignment.total / 2:
        return Mark(None, review="it has no way to take most of the assignment's networks.")
    score = round(sum(each.earned or 0 for each in marks) * assignment.total / tested, 2)
    found = Mark(score, tuple(marks), tuple(name for name in MISTAKES if name in named))
    if not score and "hard-coded" not in named:  # one small slip can do that, if its mend is not found
        return found.withheld(f"{evidence['file']} shows none of the skills, and no mend was found for it.")
    if evidence["syntax"]:
        found = found.changed("It does not run as it was handed in", -assignment.syntax_penalty, assignment.total)
    if assignment.method and evidence["method"] not in ("", assignment.method):
        return found.withheld(
            f"{evidence['file']} works by {METHODS[evidence['method']]}, and the assignment asks for "
            f"{METHODS[assignment.method]}."
        )
    return found


def _payer(slip: Mended, skill_of: dict[str, str], assignment: Assignment) -> str | None:
    spoiled = [skill for skill in assignment.points if skill in map(skill_of.get, slip["networks"])]
    if (about := _ABOUT.get(slip["cause"] or "")) in spoiled:
        return about
    every_link = all(name in slip["networks"] for name, skill in skill_of.items() if skill == "case-4")
    if spoiled[:2] == ["case-3", "case-4"] and every_link:  # neither needs the other, so it is in code that they share
        return max(spoiled[:2], key=assignment.points.__getitem__)
    return next(iter(spoiled), None)


def _of_a_skill(full: SkillMark, outcomes: Sequence[Outcome], assignment: Assignment) -> SkillMark:
    failed = [outcome for outcome in outcomes if outcome["status"] in FAILING]
    if unshown := [outcome["status"] for outcome in failed if not outcome["shown"]]:
        how = {"diverges": "gives a wrong matrix", "error": "stops with an error", "timeout": "does not finish"}
        return full._replace(earned=0, remark=f"The script {how[unshown[0]]}.")
    if full.slips:
        return full._replace(earned=0, remark="A slip spoils it.")
    if failed:
        return full._replace(remark="Right, apart from a fault that is charged elsewhere.")
    if any(outcome["status"] == "match" for outcome in outcomes):
        return full
    why = next(filter(None, (outcome["message"] for outcome in outcomes)), "it has no way to take these networks")
    return full._replace(earned=None if assignment.untestable == "excuse" else 0, remark=f"Not tested: {why}.")
