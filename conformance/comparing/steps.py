"""A traced run as the values that it wrote, each with its line and its iteration."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conformance.comparing.outline import Site
from conformance.running.transcript import MAX_TRACE, Transcript
from conformance.source.tree import Node
from conformance.source.watching import Point
from zbuslab.network.model import Array

_OVERHEAD = 8  # numbers that each note counts for, against MAX_TRACE
NEARLY_FULL = 0.9  # of MAX_TRACE: the note that overflowed is not in the trace, and may have been a large one


class Step(NamedTuple):
    site: Site
    variable: str
    values: Array  # all of the variable, as a matrix
    fresh: Array  # the numbers in it that this step changed
    iteration: int  # of the outermost loop, or 0 outside any
    passed: bool = False  # it is an argument, on its way to the parameter that `variable` names


class Trace(NamedTuple):
    steps: list[Step]
    complete: bool
    terms: Sequence[Array] = ()  # the values inside its formulas, if it was watched so closely


class _Loops:
    """Counts the passes of the outermost loop that is running, through calls."""

    def __init__(self, language: str) -> None:
        self.python = language == "python"
        self.calls: list[Node] = []
        self.loop: Node | None = None
        self.passes = 0

    def reach(self, node: Node) -> None:
        scope = node.scope
        self.calls = self.calls[: self.calls.index(scope) + 1] if scope in self.calls else [*self.calls, scope]
        if loop := self.loop:
            outside = scope is loop.scope and not loop.start <= node.start < loop.end
            if outside or loop.scope not in self.calls:
                self.loop, self.passes = None, 0
        if node is self.loop:
            self.passes += 1
        elif node.kind == "loop" and not self.loop:  # a Python `while` has no note before its first pass
            self.loop, self.passes = node, int(self.python and node.op == "while")


def trace_of(transcript: Transcript, points: Sequence[Point], language: str) -> Trace:
    terms = []
    loops, steps, latest = _Loops(language), [], dict[tuple[str, Node | None], Array]()
    for number, values in transcript.notes:
        if 0 <= number < len(points):
            node, variable, scope = points[number]
            loops.reach(node)
            if variable and values.size and node.kind != "loop":
                partly = any(target.kind == "index" for target in node.targets) or node.kind == "do"
                before = latest.get((variable, scope)) if partly else None
                passed = node is not node.statement and scope is not None and variable != scope.op
                steps.append(
                    Step(Site.of(node.statement), variable, values, _fresh(values, before), loops.passes, passed)
                )
                latest[variable, scope] = values
            elif not variable:
                terms.append(values.ravel())
    size = sum(_OVERHEAD + values.size for _, values in transcript.notes)
    largest = max((values.size for _, values in transcript.notes), default=0)
    return Trace(steps, size + largest < NEARLY_FULL * MAX_TRACE and not transcript.stopped, terms)


def _fresh(values: Array, before: Array | None) -> Array:
    if before is None:
        return values.ravel()
    if before.shape == values.shape:
        return np.asarray(values[values != before])
    return np.asarray(values[~np.isin(values, before)])
