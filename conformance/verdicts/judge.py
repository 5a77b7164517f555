"""From runs to results: each network's status, its first wrong step and its smallest form."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace

import zbuslab as zl
from conformance.interfaces.driver import Driver
from conformance.interfaces.learning import own_network
from conformance.interfaces.run import Run
from conformance.interfaces.spec import Interface
from conformance.source.failure import Failure
from conformance.tasks import cases
from conformance.tasks.cases import Case
from conformance.verdicts import smallest
from conformance.verdicts.outcomes import CaseResult, Comparison, compared
from conformance.verdicts.trials import Trials
from zbuslab.network.model import Bus

MAX_STEPS = 60  # of a network that is traced


def status_of(failure: Failure | None) -> str:
    return {"timeout": "timeout", "gap": "unsupported"}.get(failure.kind, "error") if failure else "unsupported"


class Judge:
    def __init__(self, driver: Driver, interface: Interface, suite: Sequence[Case]) -> None:
        self.driver, self.interface = driver, interface
        lab = interface.cells == "once" and "case" in interface.roles and driver.script.language == "matlab"
        taken = cases.fitted((case for case in suite if case.task == interface.task), interface.takes)
        taken = [cases.solvable(case) for case in taken if lab or not case.typed]
        if interface.networks == "own" and (own := driver.original.network(interface)):
            taken[:0] = [replace(own, name="own"), *own_network.variations(interface, own)]
        self.runs = [driver.run(case, interface) for case in taken]
        self.trials = Trials(driver, interface, self.runs)

    def status(self, run: Run) -> str:
        if run.unsupported or run.matches:
            return "match" if run.matches else "unsupported"
        if (failure := run.failure) is None:
            return "error" if run.found is None else "diverges"
        is_late = run.found is not None and (failure.file, failure.line) in self.trials.late
        return "diverges" if is_late and failure.kind != "timeout" else status_of(failure)

    def result(self, run: Run, detailed: bool = True, example: Case | None = None) -> CaseResult:
        """`example` is the smallest network that is known to show the same slip."""
        result = CaseResult(run.case.name, self.status(run), self.comparison(run), textbook_order=not run.departures)
        if not (result.failed and detailed and run.case.task.finds_slips):
            return result
        small = example if example and self.trials.fails(example) else smallest.of(self.trials, run.case)
        result = replace(result, smallest=self.comparison(self.trials.run(small)))
        if len(run.edges) > MAX_STEPS or not run.case.traits.plain or self.driver.effort.left <= 0:
            return result
        if (step := self._first_wrong_step(run)) is None:
            return result
        so_far = self._after(run, step)
        at_step = self.comparison(self.trials.run(so_far)) if so_far and self.trials.fails(so_far) else None
        return replace(result, first_step=step, at_step=at_step)

    def _after(self, run: Run, step: int) -> Case | None:
        """The network of the first branches, as the script took them."""
        if step >= len(run.fed):
            return run.case
        taken = {(frozenset(edge[:2]), edge[2]) for edge in run.edges[:step]}
        edges = [edge for edge in run.case.edges if (frozenset(edge[:2]), edge[2]) in taken]
        case = Case("so far", zl.Network(edges), run.case.task)
        return case if case.has_a_matrix and not run.case.typed else None

    def _first_wrong_step(self, run: Run) -> int | None:
        """From the trace. A script that has no steps, or too long a trace, is run on its first few branches."""
        progress = self.trials.traced(run.case).progress
        if progress.stages > 1 or run.case.typed:
            return min(len(progress.done) + 1, len(run.fed))
        if run.transcript.stopped:
            return None

        def fails(step: int) -> bool:
            so_far = self._after(run, step)
            return so_far is not None and self.trials.fails(so_far)

        return bisect_left(range(len(run.edges)), True, lo=1, key=fails)

    def label(self, case: Case, bus: int) -> Bus:
        """A bus as the script's user would write it."""
        if case.own_labels:
            return [case.network.reference, *case.network.buses][bus]
        return bus + (self.interface.reference == "1")

    def _relabelled(self, case: Case) -> zl.Network:
        branches = [
            replace(each, from_bus=self.label(case, a), to_bus=self.label(case, b))
            for each, (a, b) in zip(case.network.branches, case.ends, strict=True)
        ]
        return zl.Network(branches, self.label(case, 0), mutuals=case.network.mutuals)

    def comparison(self, run: Run) -> Comparison:
        case, status = run.case, self.status(run)
        net = case.network if case.own_labels else self._relabelled(case)
        message = run.unsupported or str(run.failure or "")
        if run.failure and status in ("match", "diverges"):
            message = f"after the result, {message}"
        elif status == "error" and not run.failure:
            message = f"it finished without giving a matrix as {run.interface.result}"
        elif case.typed:
            typed = "; ".join(f"({i},{j}) = {text}, case {code}" for i, j, text, code in case.typed)
            message = ". ".join(filter(None, [f"Typed as {typed}", message]))
        found = run.found if status in ("match", "diverges") else None
        buses = case.buses if case.own_labels else net.buses
        return replace(compared(net, buses, case.expected, found, run.tolerance), message=message)
