"""One run of a script on one network."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.effort import ENDLESS
from conformance.interfaces.feeding import elements
from conformance.interfaces.feeding.elements import Departure, Element
from conformance.interfaces.results import Found
from conformance.interfaces.spec import Interface
from conformance.running.trace import Trace
from conformance.running.transcript import Transcript
from conformance.source.failure import Failure
from conformance.source.questions import ASKING
from conformance.source.watching import Point
from conformance.tasks import partials
from conformance.tasks.cases import Case, Edge
from conformance.tasks.partials import Progress


@dataclass(frozen=True)
class Run:
    case: Case
    interface: Interface
    fed: tuple[Element, ...]  # in the order that the script got them
    transcript: Transcript
    tolerance: float
    roundings: int = 0  # how often its code may have rounded the result
    unsupported: str = ""  # why the script could not be given this network
    points: Sequence[Point] = ()  # of a watched run
    sources: frozenset[str] | None = None  # the variables that its result is made from, if that is known

    @property
    def failure(self) -> Failure | None:
        return self.transcript.failure

    @cached_property
    def found(self) -> Found | None:
        if self.unsupported:
            return None
        return results.find(self.transcript, self.interface, self.case.size, self.roundings)

    @cached_property
    def matches(self) -> bool:
        return not self.transcript.stopped and results.same(self.found, self.case.expected, self.tolerance)

    @property
    def is_endless(self) -> bool:
        """Whether its loops used up the turns that it was allowed."""
        return self.failure is not None and self.failure.message == ENDLESS

    @cached_property
    def trace(self) -> Trace:
        return Trace(self.transcript.notes, self.points)

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The branches as the script got them, then the shunts of the charging that it got."""
        charging = self.case.edges[len(self.case.network.branches) :] if "charging" in self.interface.takes else ()
        return (*(each[:3] for each in self.fed if not each.mirror), *charging)

    @cached_property
    def progress(self) -> Progress:
        if not self.case.task.stepwise:
            return Progress()
        asking = [point for point in self.points if any(node.callee in ASKING for node in point.node.expressions())]
        typed = {point.variable for point in asking} - {self.interface.result}  # a table of answers is no Z-bus
        writes = [event for event in self.trace.writes if self.feeds(event.variable) and event.variable not in typed]
        picked = (node for point in self.points for node in point.node.expressions() if len(node.subscripts) == 2)
        return partials.progress(self.edges, writes, {self.interface.result, *(node.variable for node in picked)})

    @cached_property
    def departures(self) -> frozenset[Departure]:
        return elements.departures(self.case, self.fed, self.interface)

    def feeds(self, variable: str) -> bool:
        """Whether it may go into the result."""
        return self.sources is None or variable in self.sources


def alike(a: Run, b: Run) -> bool:
    """Whether two runs gave the same matrix, or none, and failed in the same place if at all."""
    if a.transcript.stopped and b.transcript.stopped:
        return True
    places = {run.failure and (run.failure.file, run.failure.line) for run in (a, b)}
    if a.found is None or b.found is None:
        return a.found is b.found and len(places) == 1
    if len(places) > 1 or a.found.values.shape != b.found.values.shape:
        return False
    return np.allclose(a.found.values, b.found.values, atol=1e-8 + 2 * a.found.rounding, equal_nan=True)
