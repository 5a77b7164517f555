"""From runs to results: each network's status, its first wrong step and its smallest form."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import zbuslab as zl
from conformance.interfaces.driver import Driver, Run
from conformance.interfaces.spec import Interface
from conformance.source.failure import Failure
from conformance.tasks import suites
from conformance.tasks.cases import Case, Edge, solvable
from conformance.verdicts import shown, shrinking
from conformance.verdicts.outcomes import CaseResult, Comparison, compared
from conformance.verdicts.trials import Trials
from zbuslab.network.model import Bus


def status_of(failure: Failure | None) -> str:
    return {"timeout": "timeout", "gap": "unsupported"}.get(failure.kind, "error") if failure else "unsupported"


class Judge:
    def __init__(self, driver: Driver, interface: Interface, cases: Sequence[Case]) -> None:
        self.driver, self.interface = driver, interface
        lab = interface.cells == "once" and "case" in interface.roles and driver.script.language == "matlab"
        taken = (suites.fitted(case, interface.takes) for case in cases if case.task == interface.task)
        self.runs = [
            driver.run(case, interface)
            for case in [solvable(case) for case in taken if case and (lab or not case.typed)]
        ]
        self.trials = Trials(driver, interface, self.runs)

    def status(self, run: Run) -> str:
        failure = run.transcript.failure
        if run.unsupported or run.matches:
            return "match" if run.matches else "unsupported"
        if failure and (
            run.found is None or (failure.file, failure.line) not in self.trials.late or failure.kind == "timeout"
        ):
            return status_of(failure)
        return "error" if run.found is None else "diverges"

    @cached_property
    def _shows_steps(self) -> bool:
        return shown.shows_steps(self.runs)

    def result(self, run: Run, detailed: bool = True, example: Case | None = None) -> CaseResult:
        """`example` is the smallest network that is known to show the same slip."""
        result = CaseResult(run.case.name, self.status(run), self.comparison(run), textbook_order=not run.departures)
        if not (result.failed and detailed):
            return result
        small = example if example and self.trials.fails(example) else shrinking.smallest(self.trials, run.case)
        result = replace(result, smallest=self.comparison(self.trials.run(small)))
        if run.case.traits.plain and self._shows_steps and (found := shown.first_divergence(run)):
            assert found.expected
            net = self._labelled(run.case, [row[:3] for row in run.feed.rows[: found.step] if not row.mirror])
            buses = tuple(self.label(run.case, bus) for bus in found.expected.buses)
            at_step = compared(net, buses, found.expected.values, found.actual, self.driver.settings.tolerance)
            return replace(result, first_step=found.step, at_step=at_step)
        return replace(result, first_step=self._first_wrong_step(run))

    def _first_wrong_step(self, run: Run) -> int | None:
        """From the trace. A script that has no steps, or too long a trace, is run on its first few branches."""
        if len(run.edges) > shown.MAX_STEPS or not run.case.traits.plain:
            return None
        if (progress := self.trials.traced(run.case).progress).stages > 1:
            return min(len(progress.done) + 1, len(run.feed.rows))
        if run.case.typed or run.transcript.stopped:
            return None
        as_written = {(frozenset(edge[:2]), edge[2]): edge[:2] for edge in run.case.edges}
        ends = [as_written[frozenset(edge[:2]), edge[2]] for edge in run.edges]

        def fails(step: int) -> bool:
            prefix = shrinking.tidy(ends[:step])
            return prefix is not None and self.trials.fails(shrinking.network(prefix, run.case.traits))

        return bisect_left(range(len(ends)), True, lo=1, key=fails)

    def label(self, case: Case, bus: int) -> Bus:
        """A bus as the script's user would write it."""
        if case.own_labels:
            return [case.network.reference, *case.network.buses][bus]
        return bus + (self.interface.reference == "1")

    def _labelled(self, case: Case, edges: Sequence[Edge]) -> zl.Network:
        return zl.Network([(self.label(case, a), self.label(case, b), z) for a, b, z in edges], self.label(case, 0))

    def _relabelled(self, case: Case) -> zl.Network:
        ends = ([self.label(case, bus) for bus in edge[:2]] for edge in case.edges)
        branches = [
            replace(each, from_bus=a, to_bus=b) for each, (a, b) in zip(case.network.branches, ends, strict=False)
        ]
        return zl.Network(branches, self.label(case, 0), mutuals=case.network.mutuals)

    def comparison(self, run: Run) -> Comparison:
        case, status, failure = run.case, self.status(run), run.transcript.failure
        net = case.network if case.own_labels else self._relabelled(case)
        message = run.unsupported or str(failure or "")
        if failure and status in ("match", "diverges"):
            message = f"after the result, {message}"
        elif status == "error" and not failure:
            message = f"it finished without giving a matrix as {self.interface.result}"
        elif case.typed:
            typed = "; ".join(f"({i},{j}) = {text}, case {code}" for i, j, text, code in case.typed)
            message = ". ".join(filter(None, [f"Typed as {typed}", message]))
        found = run.found if status in ("match", "diverges") else None
        return replace(compared(net, net.buses, case.expected, found, self.driver.settings.tolerance), message=message)
