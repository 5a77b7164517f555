"""Running one student's files: finding the work among them, and keeping its evidence."""

import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path, PurePosixPath

from conformance.checking import examine
from conformance.grading.intake import choosing
from conformance.grading.marks import evidence
from conformance.grading.marks import scoring
from conformance.grading.intake import staging
from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence, for_review
from conformance.grading.intake.staging import Staged
from conformance.interfaces.spec import Unfit
from conformance.interfaces.spec import Interface
from conformance.running.sessions import Sessions
from conformance.running.transcript import Limits
from conformance.source.script import Inputs, Script
from zbuslab.errors import listed

MAX_TRIED = 4  # files, in looking for the work
BUDGET = 1000  # runs in the search for one student's mends, which finds most of them and keeps a class quick
MAX_PRINTED = 2000  # characters


def gather(
    files: Mapping[str, bytes],
    assignment: Assignment,
    sessions: Sessions,
    interface: Interface | None = None,
    main: str = "",
) -> Evidence:
    with tempfile.TemporaryDirectory(prefix="zbuslab-") as folder:
        staged = staging.staged(files, Path(folder))
    trial = _Trial(staged, assignment, sessions, interface)
    if main:
        named = [name for name in files if name == main] or [k for k in files if PurePosixPath(k).name == main]
        if named and named[0] in staged.scripts:
            name, found = named[0], trial.of(named[0])
        elif named:
            name, found = "", for_review(staged.unopened.get(named[0], f"{main} holds no MATLAB or Python code."))
        else:
            name, found = (
                "",
                for_review(f"the overrides name {main} as the main file, and the files are {listed(files)}."),
            )
    else:
        name, found = trial.the_work(list(files))
    if name:
        found["file"] = name
        if passed := [other for other in files if other != name and other not in staged.uses[name]]:
            found["note"] = f"{name} was taken as the work. Passed over: {listed(passed, len(passed))}."
        if scoring.mark(found, assignment).score is None:
            found["printed"] = _printed(staged.scripts[name], assignment, sessions)
    return found


class _Trial:
    def __init__(self, staged: Staged, assignment: Assignment, sessions: Sessions, interface: Interface | None) -> None:
        self.staged, self.assignment, self.sessions, self.interface = staged, assignment, sessions, interface
        self.tried: dict[str, Evidence] = {}

    def of(self, name: str) -> Evidence:
        script, assignment = self.staged.scripts[name], self.assignment
        try:
            report, found = examine(
                script,
                self.sessions[script],
                assignment.cases,
                self.interface or assignment.interface,
                assignment.settings,
                detailed=False,
                trusted=bool(self.interface),
                budget=BUDGET,
            )
            self.tried[name] = evidence.recorded(script, report, found, assignment)
        except Unfit as error:
            self.tried[name] = for_review(str(error), script)
        finally:
            self.sessions[script].settle()
        return self.tried[name]

    def the_work(self, files: Sequence[str]) -> tuple[str, Evidence]:
        """A file of lower standing is tried only if those above it turn out to do something else."""
        groups, unopened = choosing.ranked(self.staged, self.assignment.task), self.staged.unopened
        if not groups:
            none = f"no MATLAB or Python code was handed in, only {listed(files, 5) or 'an empty folder'}."
            return "", for_review(" ".join(list(unopened.values())[:2]) or none)
        first = groups[0][0]
        if (first.set_aside or first.no_attempt) and (lost := [k for k in unopened if not choosing.is_set_aside(k)]):
            return "", for_review(f"{unopened[lost[0]]} The other files are {listed(self.staged.scripts)}.")
        for standing, names in groups:
            if standing[:2] != first[:2] or (self.tried and len(self.tried) + len(names) > MAX_TRIED):
                break
            if len(names) > MAX_TRIED:
                return "", for_review(f"it is not clear which of {listed(names)} is the work.")
            if meant := [name for name in names if not self._does_something_else(name, standing.no_attempt)]:
                return self._one_of(meant)
        return min(self.tried.items(), key=lambda pair: bool(pair[1]["review"]))

    def _does_something_else(self, name: str, no_attempt: bool) -> bool:
        """As a file does that only gives the Y-bus, or only inverts it. So may one that only drives another file."""
        found = self.of(name)
        if found["review"]:
            drives = self.staged.uses[name] & self.staged.scripts.keys() and not found["slips"]
            return bool(no_attempt or drives)
        wanted = self.assignment.method or self.assignment.task.lab.method or found["method"]
        return found["method"] not in ("", wanted) or any(s["cause"] == "returns-ybus" for s in found["slips"])

    def _one_of(self, names: Sequence[str]) -> tuple[str, Evidence]:
        marks = {name: scoring.mark(self.tried[name], self.assignment).score for name in names}
        if len(set(marks.values())) == 1:
            return names[0], self.tried[names[0]]
        each = listed(f"{name} {'has no mark' if mark is None else f'earns {mark:g}'}" for name, mark in marks.items())
        found = for_review(f"it is not clear which file is the work: {each}.", self.staged.scripts[names[0]])
        found["code"] = {name: self.staged.scripts[name].main.text for name in names}
        return "", found


def _printed(script: Script, assignment: Assignment, sessions: Sessions) -> str:
    """What it prints as it was handed in, up to its first question."""
    if not script.runs_alone:
        return ""
    transcript = sessions[script].run(script.job(Inputs()), lambda *_: None, Limits(assignment.settings.timeout))
    sessions[script].settle()
    failure = f"\n{script.explain(transcript.failure)}" if transcript.failure else ""
    return (transcript.text[:MAX_PRINTED].rstrip() + failure).strip("\n")
