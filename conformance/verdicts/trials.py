"""Quick runs of one version of a script, for shrinking failures, tracing them and trying edits."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property

from conformance.interfaces import results
from conformance.interfaces.driver import Driver
from conformance.interfaces.run import Run, alike
from conformance.interfaces.spec import Interface
from conformance.source.script import Copy
from conformance.source.tree import Edit
from conformance.source.watching import Watch
from conformance.tasks.cases import Case

PATIENCES = (1, 10, 100, 1000)
MAX_MEASURED = 12  # branches of the network that a script's patience is measured on


class Trials:
    def __init__(self, driver: Driver, interface: Interface, known: Iterable[Run] = ()) -> None:
        """`known`: runs that have been made already, with nothing watching."""
        self.driver, self.interface, self.script = driver, interface, driver.script
        self._runs = {run.case: run for run in known}
        self._traced: dict[tuple[Case, Watch], Run] = {}
        # A crash on a line where it also crashes with the right answer in hand comes after the result.
        self.late = {(run.failure.file, run.failure.line) for run in self._runs.values() if run.matches and run.failure}

    def edited(self, edits: Sequence[Edit], known: Iterable[Run] = ()) -> "Trials":
        other = Trials(self.driver.edited(edits), self.interface, known)
        other.patience, other.late = self.patience, self.late
        return other

    @cached_property
    def patience(self) -> int:
        """A run's `while` loops may sweep its buses and branches once for each of them. This is how many times that
        the script is seen to need, so that an edit which never ends is soon stopped."""
        ended = [run.case for run in self._runs.values() if not (run.unsupported or run.transcript.stopped)]
        largest = max((case for case in ended if len(case.edges) <= MAX_MEASURED), key=_sweeps, default=None)
        enough = (each for each in PATIENCES if not (largest and self._attempt(largest, each).is_endless))
        return next(enough, PATIENCES[-1])

    def _attempt(self, case: Case, patience: int, edits: Sequence[Edit] = (), watch: Watch = Watch.LOOPS) -> Run:
        wanted = () if self.interface.result == results.PRINTED else (self.interface.result, self.interface.labels)
        copy = Copy(watch, tuple(edits), tuple(filter(None, wanted)), patience * _sweeps(case))
        return self.driver.run(case, self.interface, copy)

    def attempt(self, case: Case, edits: Sequence[Edit]) -> Run:
        """A run of an edited copy, which is not kept."""
        return self._attempt(case, self.patience, edits)

    def run(self, case: Case) -> Run:
        if case not in self._runs:
            self._runs[case] = self._attempt(case, self.patience)
        return self._runs[case]

    def knows(self, case: Case) -> bool:
        return case in self._runs

    def fails(self, case: Case) -> bool:
        """By its own fault."""
        run = self.run(case)
        gap = run.failure and run.failure.kind == "gap" and (run.failure.file, run.failure.line) not in self.late
        return not (run.matches or run.unsupported or gap)

    def traced(self, case: Case, watch: Watch = Watch.WRITES) -> Run:
        """If watching changed the outcome at all, or the trace was cut short, the run comes back with no trace."""
        if (case, watch) not in self._traced:
            plain, run = self.run(case), self._attempt(case, self.patience, watch=watch)
            endless = plain.transcript.stopped and not run.transcript.held
            failure = run.failure if endless and run.failure else plain.failure  # which says what loop it is
            noted = replace(run, transcript=replace(plain.transcript, notes=run.transcript.notes, failure=failure))
            self._traced[case, watch] = noted if endless or alike(plain, run) else plain
        return self._traced[case, watch]


def _sweeps(case: Case) -> int:
    return (case.size + len(case.edges) + 3) ** 2
