"""The matrices that a run left, and what can be seen of each by itself."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.evidence import STRONG, Choice, Source
from conformance.interfaces.results import Found
from conformance.interfaces.run import Run
from conformance.source import flow
from conformance.source.script import Script
from conformance.source.tree import STATEMENTS
from conformance.tasks.suites import TASKS
from conformance.tasks.task import NetworkTask
from conformance.tasks.ybus import YBUS
from conformance.tasks.zbus import ZBUS
from zbuslab.network.model import Array

ROUNDED = 50  # how much inverting a small matrix may magnify its rounding
NOISE = 1e-9  # of the largest entry, below which one is zero


@dataclass(frozen=True, eq=False)
class Candidate:
    name: str
    found: Found
    written: int = 0  # last, as a place in the trace
    steps: int = 0  # the different values that it has had
    local: bool = False

    @cached_property
    def live(self) -> Array:
        """Without its rows and columns of zeros."""
        values = np.nan_to_num(self.found.values, posinf=1, neginf=1)
        return values[np.ix_(values.any(axis=1), values.any(axis=0))]

    @cached_property
    def looks_like(self) -> NetworkTask:
        """By its numbers on a chain of buses."""
        choice = Choice[NetworkTask]("which matrix it is", [YBUS, ZBUS])
        values = self.live
        if min(values.shape) > 2 and not (values[0, -1] or values[-1, 0]) and (values[1, 2] or values[2, 1]):
            choice.weigh(Source.RUN, "buses with no line between them have no entry", [YBUS], STRONG)
        if np.isfinite(self.found.values.diagonal()).all() and not np.isfinite(self.found.values).all():
            choice.weigh(Source.RUN, "it is infinite where a Y-bus has no entry", [ZBUS])
        mutual = np.triu(values, 1).sum() + np.tril(values, -1).sum()
        if (mutual * values.diagonal().sum().conjugate()).real > 0:
            choice.weigh(Source.RUN, "its mutual terms have the sign of its diagonal", [ZBUS])
        return choice.best


def named(name: str) -> NetworkTask | None:
    """The matrix that a name can only mean."""
    said = (task for task in TASKS.values() if task.words.variable.search(name))
    return None if "inv" in name.lower() else next(said, None)


def is_named_like_one(name: str) -> bool:
    """As `Zbus0` and `Y2` are."""
    return bool(named(name) or re.fullmatch(r"(?i)[zy]_?(\d|red\w*|new|mod\w*)", name))


def candidates(run: Run, script: Script) -> list[Candidate]:
    """Every square matrix that the run left, at whatever depth, or printed."""
    found = _written(run)
    shown = (name for name, _ in run.transcript.shown if name not in found and name != "-")
    for name in [*dict(run.transcript.held), *shown, results.PRINTED]:
        held = results.find(run.transcript, replace(run.interface, result=name, implied_j=False), run.case.size, 0)
        if held and name not in found:
            found[name] = Candidate(name, held, len(run.trace.events) if name.startswith("return") else 0)
        elif held and not held.rounding:
            found[name] = replace(found[name], found=held)
    inputs = _inputs(script, run)
    return [each for each in found.values() if each.name not in inputs and _may_be_one(each)]


def _written(run: Run) -> dict[str, Candidate]:
    """The last value of each variable. One outside the functions hides those of its name inside them, and what a
    function is only handed is not its own."""
    found: dict[str, Candidate] = {}
    for event in run.trace.writes:
        name, inside = event.variable.rpartition(".")[2], event.scope is not None and event.scope.kind == "function"
        returned = event.scope is not None and event.scope.op == event.variable
        before, local = found.get(name), inside and not returned
        if (event.node.kind in STATEMENTS or returned) and not (before and local and not before.local):
            steps = before.steps + (not np.array_equal(before.found.values, event.value)) if before else 1
            found[name] = Candidate(name, Found(event.value), event.at, steps, local)
    return found


def _inputs(script: Script, run: Run) -> set[str]:
    """What is no result: data that are never changed, and what a function returns to a variable or to us."""
    assignments, interface = list(script.find("assign")), run.interface
    written = Counter(target.variable for node in assignments for target in node.targets)
    data = {name for name, datum in script.data.items() if datum.form != "number" and written[name] < 2}
    read = {name for node in assignments for name in flow.reads(node)}
    returned = {name for name in script.defined if interface.arguments or name in read}
    return data | (returned - written.keys()) | set(dict(interface.arguments + interface.variables + interface.globals))


def _may_be_one(each: Candidate) -> bool:
    values = each.found.values
    whole = values == values.real.round()
    of_buses = whole.all(axis=0) & (values.real > 0).any(axis=0)  # as two columns of a table of branches are
    square = values.shape[0] == values.shape[1] > 1 and (np.isinf(values) | ~whole).any() and of_buses.sum() < 2
    return bool(square) or any(task.words.variable.fullmatch(each.name) for task in TASKS.values())


def admittances(found: Found, kind: NetworkTask, run: Run) -> Array | None:
    """The Y-bus that a matrix is or stands for, if it has a row for each bus."""
    values = results.adjusted(found, replace(run.interface, padded=True, implied_j=False), run.case.size).values
    if not np.isfinite(values).all():
        return None
    if values.shape == (run.case.size + 1,) * 2 and abs(values.sum(axis=0)).max() < NOISE * abs(values).max():
        values = values[1:, 1:]  # the reference has a row of its own
    with suppress(np.linalg.LinAlgError):
        return kind.admittances(values) if values.shape == (run.case.size,) * 2 else None
    return None


def fits(each: Candidate, run: Run) -> bool:
    """Whether it has entries just where the network has lines. That needs no amount to be understood."""
    if (y := admittances(each.found, each.looks_like, run)) is None or not y.diagonal().any():
        return False
    lines, largest = YBUS.matrix(run.case.network) != 0, abs(y).max()
    noise = max(NOISE, ROUNDED * each.found.rounding * largest) * largest
    present = (abs(y) > noise) | (abs(y.T) > noise)
    return bool((present == lines)[np.triu_indices(len(y), 1)].all())
