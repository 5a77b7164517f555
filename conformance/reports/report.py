"""What a check found."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from conformance.interfaces.evidence import Reason
from conformance.interfaces.sentences import sentence
from conformance.interfaces.spec import Interface
from conformance.slips.mistakes import MISTAKES, UNEXPLAINED
from conformance.slips.slip import Slip
from conformance.source.script import Script
from conformance.tasks.suites import TASKS, USUAL
from conformance.verdicts.outcomes import CaseResult
from conformance.verdicts.scope import Scope
from conformance.verdicts.witness import Witness
from zbuslab.errors import counted, listed


@dataclass(frozen=True, repr=False)
class Report:
    script: str
    cases: tuple[CaseResult, ...]
    interface: Interface | None = None  # None when none was confirmed
    reason: str = ""  # why not
    tried: tuple[str, ...] = ()
    against: str = "the library"
    form: Interface | None = None  # if none was confirmed: as far as it was learnt, with its gaps marked
    slips: tuple[Slip, ...] = ()  # wrong algebra first, and restrictions on order last
    task: str = USUAL.name
    method: str | None = None  # "building" or "inversion"; for a Y-bus, "inspection" or "transformation"
    scope: Scope = Scope()  # noqa: RUF009
    notes: tuple[str, ...] = ()  # what was assumed, and where the script's own words say otherwise
    left_out: tuple[str, ...] = ()  # the places of statements that cannot run here, and that the result does not need
    not_tried: str = ""  # for want of time
    runs_as_handed_in: bool = False
    is_for_compare: bool = False  # it was not seen to build a bus matrix
    witness: Witness | None = field(default=None, compare=False)
    reasons: tuple[Reason, ...] = field(default=(), compare=False)
    versions: tuple[Script, Script] | None = field(default=None, compare=False)  # as handed in, and with every mend

    @property
    def passed(self) -> bool:
        """At least one network matched, and none failed."""
        return any(case.status == "match" for case in self.cases) and not any(case.failed for case in self.cases)

    @property
    def unchecked(self) -> tuple[str, ...]:
        """Its other bus matrices."""
        return self.scope.matrices

    @property
    def causes(self) -> tuple[str, ...]:
        return tuple(name for name in MISTAKES if any(name in case.causes for case in self.cases))

    @property
    def textbook_only(self) -> bool:
        """Right on networks entered in textbook order, and wrong only outside it."""
        failures = [case for case in self.cases if case.failed]
        return (
            bool(failures)
            and not any(case.textbook_order for case in failures)
            and any(c.status == "match" for c in self.cases)
        )

    @property
    def verdict(self) -> str:
        """`right`, `right-in-order`, `wrong`, `broken` (it cannot run whatever the input) or `unchecked`."""
        run = [case for case in self.cases if case.status != "unsupported"]
        if self.reason or not run:
            return "broken" if self.slips else "unchecked"
        if self.passed or self.textbook_only:
            return "right" if self.passed else "right-in-order"
        same_crash = {case.status for case in run} == {"error"} and len({case.message for case in run}) == 1
        return "broken" if same_crash and not self.runs_as_handed_in else "wrong"

    def why(self, case: CaseResult) -> list[str]:
        """What a network fails by: the names of its mistakes, and the places of its slips that have none."""
        named = [cause for cause in case.causes if cause != UNEXPLAINED]
        places = [slip.place for slip in self.slips if case.name in slip.networks and not slip.cause]
        return places + named or list(case.causes)

    @property
    def summary(self) -> str:
        """Its scope comes first."""
        if not self.reason:
            return " ".join([*self.scope.sentences(), self._count(), *self._faults()])
        if self.slips:
            further = " Its other slips were found with that one mended." if len(self.slips) > 1 else ""
            return f"{self.script} cannot run: {self.reason.rstrip('.')}.{further}"
        if self.is_for_compare:
            return (
                f"{self.script} was not seen to build a bus matrix: {self.reason.rstrip('.')}. "
                f"To check it against another script, run `zbuslab compare OTHER {self.script}`."
            )
        return f"{self.script} could not be checked: {self.reason.rstrip('.')}."

    def _count(self) -> str:
        run = [case for case in self.cases if case.status != "unsupported"]
        right = "all" if self.passed else f"{sum(case.status == 'match' for case in run)} of"
        matrix = "" if self.task == USUAL.name else f"'s {TASKS[self.task].title}"
        text = f"{self.script} matches {self.against}{matrix} on {right} {counted(len(run), 'network')}"
        if self.interface and self.interface.networks == "own":
            return f"Only its own network could be tried, with other values. {text} of that shape."
        return (
            f"{text}; {len(self.cases) - len(run)} more could not be given to it."
            if len(run) < len(self.cases)
            else f"{text}."
        )

    def _faults(self) -> Iterator[str]:
        if self.textbook_only:
            yield "It is right on every network entered in textbook order, and fails only outside it."
        mended, slips = sum(bool(slip.mend) for slip in self.slips), counted(len(self.slips), "slip")
        if len(self.slips) > 1:
            share = f"{mended} with a" if mended else "with no"
            yield f"It has {slips}, {share} proved mend; the worst is at {self.slips[0].place}."
        elif self.slips:
            yield f"It has {slips}, with {'a' if mended else 'no'} proved mend."
        if named := [cause for cause in self.causes if cause != UNEXPLAINED]:
            yield f"Named mistakes: {listed(named)}."

    def data(self) -> dict[str, Any]:
        return {
            "script": self.script,
            "task": self.task,
            "verdict": self.verdict,
            "method": self.method,
            "unchecked": list(self.unchecked),
            "left_out": list(self.left_out),
            "slips": [slip.data() for slip in self.slips],
            "passed": self.passed,
            "summary": self.summary,
            "interface": self.interface and sentence(self.interface),
            "scope": self.scope.data() if self.interface else None,
            "notes": list(self.notes),
            "not_tried": self.not_tried or None,
            "interface_so_far": self.form and self.form.form(),
            "see_it_fail": self.witness and self.witness.data(),
            "reasons": [each.data() for each in self.reasons],
            "tried": list(self.tried),
            "causes": {name: {"symptom": MISTAKES[name].symptom, "hint": MISTAKES[name].hint} for name in self.causes},
            "cases": [case.data() for case in self.cases],
        }

    def __repr__(self) -> str:
        return self.summary
