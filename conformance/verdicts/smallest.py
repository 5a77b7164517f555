"""Cutting a failing network down until no branch, and no disorder, can go without the failure going too."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.feeding import elements
from conformance.interfaces.feeding.elements import Departure
from conformance.interfaces.run import Run
from conformance.tasks.cases import Case, Traits
from conformance.tasks.partials import partial
from conformance.tasks.zbus import ZBUS
from conformance.verdicts.trials import Trials
from zbuslab.network.topology import build_order

Ends = tuple[tuple[int, int], ...]

MAX_BRANCHES = 30
MAX_RUNS = 400  # for one failure: a network of ten branches takes about forty, and more if it is typed in
# Easy to work by hand, and none of the first six is a sum, a difference or a double of the others.
_REACTANCES = (0.2, 0.45, 0.32, 0.71, 0.18, 0.97, 0.35, 0.26, 0.61, 0.43, 0.85, 0.56)
_RESISTANCES = (0.1, 0.03, 0.08, 0.14)
_CHARGING = (0.1, 0.06, 0.16, 0.24)
_TAP, _SHIFT, _MUTUAL = 0.8, 10.0, 0.05j
PLAIN = Traits(ZBUS)


@lru_cache(maxsize=4096)
def network(ends: Ends, traits: Traits = PLAIN) -> Case:
    """The same values every time, so that failures of one shape share one run. Every line is charged, the last, or the
    last that is in parallel, is the transformer, and the last two are the coupled pair."""
    lines = [k for k, pair in enumerate(ends) if 0 not in pair]
    twins = [k for k in lines if {*ends[k]} in ({*pair} for pair in ends[:k])]
    transformer = (twins or lines)[-1] if lines and (traits.tap or traits.shift) else None
    branches = []
    for k, (a, b) in enumerate(ends):
        z = complex(_RESISTANCES[k % len(_RESISTANCES)] * traits.resistance, _REACTANCES[k % len(_REACTANCES)])
        charging = _CHARGING[k % len(_CHARGING)] if traits.charging and k in lines and k != transformer else 0
        ratio = (_TAP if traits.tap else 1, _SHIFT * traits.shift) if k == transformer else (1, 0)
        branches.append(zl.Branch(a, b, z, charging, *ratio))
    mutuals = [(*lines[-2:], _MUTUAL)] if traits.mutuals and len(lines) > 1 else []
    return Case("smallest", zl.Network(branches, mutuals=mutuals), traits.task)


def tidy(ends: Sequence[tuple[int, int]], floating: bool = False) -> Ends | None:
    """The part that hangs from the reference, numbered from 1. A network that may be `floating` can do without that."""
    ends = [(a, b) for a, b in ends if a != b]
    root = min((bus for pair in ends for bus in pair), default=0) if floating else 0
    ends = [ends[k] for k in sorted(build_order(ends, root))]
    number = {bus: k for k, bus in enumerate(sorted({0, *(bus for pair in ends for bus in pair)}))}
    return tuple((number[a], number[b]) for a, b in ends) or None


def _shorter(ends: Ends, floating: bool) -> Iterator[Ends]:
    """With the tail cut off, a branch removed, or a branch shorted so that its buses merge."""
    options = [list(ends[:k]) for k in range(1, len(ends))]
    for k, (a, b) in enumerate(ends):
        options.append([*ends[:k], *ends[k + 1 :]])
        if a and b:
            options.append([(min(a, b) if x in (a, b) else x, min(a, b) if y in (a, b) else y) for x, y in ends])
    yield from sorted(dict.fromkeys(filter(None, (tidy(each, floating) for each in options))), key=len)


def _more_orderly(ends: Ends) -> Iterator[Ends]:
    """With one departure from textbook order taken away."""
    rows, order = elements.with_cases([(a, b, 1) for a, b in ends])
    number = {0: 0} | {bus: k for k, bus in enumerate((rows[k].new for k in order if rows[k].new), 1)}
    yield tuple((row.b, row.a) if (row.a == row.new if row.new else row.a == 0) else row[:2] for row in rows)
    yield tuple(ends[k] for k in order)
    yield tuple(row[:2] for row in sorted(rows, key=lambda row: row.case != 1))
    yield tuple((number[a], number[b]) for a, b in ends)


@lru_cache(maxsize=4096)
def disorder(case: Case) -> frozenset[Departure]:
    return elements.departures(case)


def only_reordered(run: Run) -> bool:
    """Whether a wrong result is the right one with its rows as the buses arrived."""
    right = partial(run.edges) if run.case.traits.plain else None
    if right is None or run.matches or run.transcript.stopped:
        return False
    return results.same(run.found, right.values[np.ix_(right.arrival, right.arrival)], run.tolerance)


def of(trials: Trials, case: Case) -> Case:
    """The least network that still fails, and on which the script ends in the same way or has gone wrong earlier."""
    if case.typed or case.prepared or len(case.ends) > MAX_BRANCHES:
        return case
    shrinker = _Shrinker(trials, case)
    shrinker.drop_traits()
    if not shrinker.fails(shrinker.ends, shrinker.traits):  # it depends on the values
        return case
    while shrinker.drop_a_branch_or_a_departure():
        pass
    shrinker.drop_traits()
    return network(shrinker.ends, shrinker.traits)


class _Shrinker:
    def __init__(self, trials: Trials, case: Case) -> None:
        self.trials, self.first, self.effort = trials, trials.run(case), trials.driver.effort
        self.ends, self.traits, self.ending = case.ends, case.traits, _ending(self.first)
        self.seen, self.limit = {self.ends}, self.effort.spent + min(MAX_RUNS, self.effort.left)
        apart = "lines" in trials.interface.roles  # so that it can do without its shunts
        self.floating = not case.traits.plain and (apart or not any(0 in pair for pair in case.ends))

    def fails(self, ends: Ends, traits: Traits) -> bool:
        """Taking a branch out can leave the rest out of textbook order, and a script may fail for that reason alone."""
        small = network(ends, traits)
        affordable = self.trials.knows(small) or self.effort.spent < self.limit
        if not (affordable and small.has_a_matrix and disorder(small) <= disorder(self.first.case)):
            return False
        if not (self.trials.fails(small) and (run := self.trials.run(small)).departures <= self.first.departures):
            return False
        earlier = ends == self.ends[: len(ends)] != self.ends and not only_reordered(run)
        return earlier or _ending(run) == self.ending

    def drop_traits(self) -> None:
        for name in reversed(Traits._fields[1:]):
            less = self.traits._replace(**{name: False})  # type: ignore[arg-type]
            if less != self.traits and self.fails(self.ends, less):
                self.traits = less

    def drop_a_branch_or_a_departure(self) -> bool:
        ascending = tuple((min(pair), max(pair)) if min(pair) else pair for pair in self.ends)
        orderly = _more_orderly(self.ends) if self.first.case.traits.plain else [ascending]
        options = [each for each in (*_shorter(self.ends, self.floating), *orderly) if each not in self.seen]
        options.sort(key=lambda each: not self.trials.knows(network(each, self.traits)))
        if less := next((each for each in options if self.fails(each, self.traits)), None):
            self.seen.add(less)
            self.ends, self.ending = less, _ending(self.trials.run(network(less, self.traits)))
        return less is not None


def _ending(run: Run) -> tuple[object, ...]:
    return only_reordered(run), run.transcript.stopped or (run.failure and (run.failure.file, run.failure.line))
