"""What running one script showed, in a form that can be stored, and scored later under any points."""

from dataclasses import replace
from typing import Any, TypedDict

from conformance.grading.marks import likeness
from conformance.grading.marks import skills
from conformance.grading.assignments.assignment import Assignment
from conformance.interfaces.runner import NOT_RUN
from conformance.interfaces.sentences import sentence
from conformance.reports.report import Report
from conformance.slips.search import Findings
from conformance.slips.slip import Slip
from conformance.source.script import Script
from conformance.tasks.cases import Case
from conformance.verdicts.judge import Judge

UNPUBLISHED = "It goes wrong here on a network that is not published."


class Outcome(TypedDict):
    name: str
    status: str  # as it stands
    shown: bool  # as `skills.shown` says
    causes: list[str]
    message: str  # empty for a hidden network


class Mended(TypedDict):
    """A slip with a proved mend."""

    place: str
    cause: str | None
    networks: list[str]


class Evidence(TypedDict):
    review: str  # why a person must look; then there are no outcomes
    file: str
    note: str
    interface: str
    method: str
    outcomes: list[Outcome]
    mended: list[Mended]
    slips: list[dict[str, Any]]  # with nothing of a hidden network
    syntax: bool  # whether the first slip is of syntax, and the outcomes are those of the copy with that mended
    code: dict[str, str]
    python: bool
    printed: str  # on its own example, if it needs review
    fingerprints: list[str]


def for_review(reason: str, script: Script | None = None) -> Evidence:
    return Evidence(
        review=reason,
        file=script.name if script else "",
        note="",
        interface="",
        method="",
        outcomes=[],
        mended=[],
        slips=[],
        syntax=False,
        code={name: source.text for name, source in script.sources.items()} if script else {},
        python=script is not None and script.language == "python",
        printed="",
        fingerprints=likeness.fingerprints(script) if script else [],
    )


def recorded(script: Script, report: Report, found: Findings, assignment: Assignment) -> Evidence:
    evidence, judge = for_review("", script), found.judge
    hidden = [case for case in assignment.cases if case.hidden]
    evidence["slips"] = [_published(slip, hidden) for slip in report.slips]
    if judge is None:
        understood = f" Understood: {report.tried[0]}" if report.tried else ""
        evidence["review"] = f"{script.name}: {report.reason.removeprefix(script.name + ', ').rstrip('.')}.{understood}"
    else:
        evidence["review"] = _doubt(judge, script)
    if judge is None or evidence["review"]:
        return evidence
    shown, runs = skills.shown(found, assignment.cases), {run.case.name: run for run in judge.runs}
    for case in assignment.cases:
        run = runs.get(case.name)
        evidence["outcomes"].append(
            Outcome(
                name=case.name,
                status=judge.status(run) if run else "unsupported",
                shown=case.name in shown,
                causes=[each.cause or "" for each in found.shown.get(case.name, [])],
                message=judge.comparison(run).message if run and not (case.hidden or run.matches) else "",
            )
        )
    evidence["mended"] = [
        Mended(place=slip.place, cause=slip.cause, networks=list(slip.networks)) for slip in found.apart if slip.mend
    ]
    evidence["interface"], evidence["method"] = sentence(judge.interface), found.method or ""
    evidence["syntax"] = bool(report.reason)
    return evidence


def _doubt(judge: Judge, script: Script) -> str:
    """What keeps its failures from being its own."""
    if judge.interface.networks == "own":
        return f"{script.name} could be given only its own network."
    if any(run.unsupported == NOT_RUN for run in judge.runs):
        return f"{script.name} took so long that some networks were never run."
    for run in sorted(judge.runs, key=lambda run: run.case.hidden):
        if not run.matches and (failure := run.failure) and failure.kind == "gap":
            lacking = failure._replace(message="it needs something that it cannot have here")
            return f"{lacking if run.case.hidden else failure}."
    return ""


def _published(slip: Slip, hidden: list[Case]) -> dict[str, Any]:
    """Its example may be shown if a visible network shows the slip too, or if it is only part of a hidden one, and in
    either case only if it has none of a hidden network's impedances."""
    if slip.example:
        branches, names = slip.example.network.branches, {case.name for case in hidden}
        showing = [case for case in hidden if case.name in slip.networks]
        whole = set(slip.networks) <= names and any(len(case.network.branches) <= len(branches) for case in showing)
        values = {each.z.imag for each in branches}
        if whole or any(values == {each.z.imag for each in case.network.branches} for case in showing):
            slip = replace(slip, says=UNPUBLISHED, example=None)
    return slip.data() | {"spots": slip.spots}
