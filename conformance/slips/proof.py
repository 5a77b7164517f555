"""Whether an edit is a mend. It is proved only if it helps and harms nothing:

- a network of the suite that failed now matches, and none still shows this slip;
- none that matched fails, also with its buses numbered or written the other way;
- fresh networks agree, which the search did not use.
"""

import random
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import chain
from typing import NamedTuple

import zbuslab as zl
from conformance.interfaces.run import Run, alike
from conformance.interfaces.spec import Interface
from conformance.slips.operators.registry import Offer
from conformance.slips.places import How, Place, locate
from conformance.source.tree import Edit
from conformance.source.watching import Watch
from conformance.tasks import cases
from conformance.tasks.cases import Case
from conformance.verdicts import smallest
from conformance.verdicts.trials import Trials

_ORDERLY = ((4, False), (5, True), (6, False), (11, True))  # buses, and whether resistive; one is larger than examples
_SCRAMBLED = ((4, False), (5, True), (6, False), (4, True), (5, False), (6, True))
_SHAPES = ("0-1, 0-2, 0-3, 2-4, 1-3, 1-4, 2-0", "0-1, 1-2, 2-3, 2-3, 1-2, 3-0, 3-0")  # sources and twins in number
MAX_TURNED = 4  # buses of a network that is also tried in other orders


class Edited(NamedTuple):
    offer: Offer
    before: Trials
    after: Trials


Mend = tuple[Edited, ...]  # one edit after another


class Tried(NamedTuple):
    left: list[Run]  # that still fail
    right: list[Run]


class Objection(NamedTuple):
    still: Case | None = None  # a network that it leaves failing. With none, it does harm


@cache
def fresh_networks(interface: Interface) -> list[Case]:
    rng = random.Random("fresh")
    nets = [cases.random_network(rng, buses, resistive) for buses, resistive in _ORDERLY]
    nets += [cases.random_network(rng, buses, resistive, scrambled=True) for buses, resistive in _SCRAMBLED]
    nets += [cases.revalued(cases.from_text(shape.replace(",", " j1,") + " j1"), rng) for shape in _SHAPES]
    found = [Case(f"fresh-{k}", net, interface.task) for k, net in enumerate(nets, 1)]
    if not interface.task.stepwise or "charging" in interface.takes:
        found = [cases.with_a_transformer(case, rng) for case in found]
    return cases.fitted(found, interface.takes)


def in_other_orders(case: Case) -> Iterator[Case]:
    """With its buses numbered backwards, and with each line written from its other end."""
    pairs = list(zip(case.network.branches, case.ends, strict=True))
    backwards = [
        replace(each, from_bus=a and case.size + 1 - a, to_bus=b and case.size + 1 - b) for each, (a, b) in pairs
    ]
    turned = [
        replace(each, from_bus=b, to_bus=a) if a and b else replace(each, from_bus=a, to_bus=b)
        for each, (a, b) in pairs
    ]
    for branches in (backwards, turned):
        yield Case("in another order", zl.Network(branches, mutuals=case.network.mutuals), case.task)


def _kind(place: Place) -> tuple[object, ...]:
    """The step that goes wrong, and what its smallest network has, so that two of one kind show one slip."""
    case = place.step.run.case
    ends = [frozenset(pair) for pair in case.ends]
    shunts = not case.task.stepwise and any(0 in pair for pair in ends)
    return place.step.case, case.traits, shunts, len(set(ends)) < len(ends)


class Proof:
    """For one slip, which is at `place` in the script of `trials`."""

    def __init__(self, trials: Trials, place: Place, suite: Sequence[Case], fresh: Sequence[Case]) -> None:
        self.trials, self.place, self.example, self.fresh = trials, place, place.step.run.case, fresh
        self.passing = sorted((case for case in suite if trials.run(case).matches), key=lambda case: -len(case.edges))
        self.failing = [case for case in suite if trials.fails(case)]
        self.spoilt: list[Case] = []  # by an earlier edit, which the next is likely to spoil too

    def passes(self, run: Run) -> bool:
        """An edit may not bring a new crash, even after the result."""
        if not (run.matches and run.failure):
            return run.matches
        was, now = self.trials.run(run.case).failure, run.failure
        return now.kind == "gap" or (now.file, now.line) in self.trials.late or bool(was and was.message == now.message)

    def tried(self, trials: Trials, edits: Sequence[Edit]) -> Tried | None:
        """On the whole suite. None if a network that passed no longer does."""
        runs = []
        for case in dict.fromkeys([*self.spoilt[::-1], *self.passing]):
            runs.append(trials.attempt(case, edits))
            if not self.passes(runs[-1]):
                self.spoilt.append(case)
                return None
        runs += [trials.attempt(case, edits) for case in self.failing]
        return Tried(
            [run for run in runs if not self.passes(run)], [run for run in runs if run.matches and not run.failure]
        )

    def objection(self, mend: Mend, left: Sequence[Case]) -> Objection | None:
        """None if the mend is proved. `left` is what still fails of the suite."""
        before, after = self.trials, mend[-1].after
        if any(source.fault and not before.script.sources[name].fault for name, source in after.script.sources.items()):
            return Objection()
        allowed = before.run(self.example).departures  # any other departure from textbook order is another matter
        if still := self._showing(mend, [case for case in left if before.run(case).departures <= allowed]):
            return Objection(still)
        if len(left) == len(self.failing):
            return Objection(min(left, key=lambda case: (len(before.run(case).departures), len(case.edges))))
        small = [case for case in self.passing if case.size <= MAX_TURNED and not case.typed] if self.fresh else []
        unseen = [case for case in self.fresh if after.fails(case)]
        turned = (each for case in small for each in in_other_orders(case) if after.fails(each))
        if harmed := next((case for case in chain(turned, unseen) if before.run(case).matches), None):
            self.spoilt.append(harmed)
            return Objection()
        if any(map(self._switches_off, mend)):
            return Objection()
        # A departure that the mended script takes in its stride, it must take on fresh networks too.
        troubling = {kind for case in left for kind in before.run(case).departures} - allowed
        unseen = [case for case in unseen if not after.run(case).departures & troubling]
        if still := self._showing(mend, unseen) if left else next(iter(unseen), None):
            return Objection(still)
        tried = not self.fresh or any(not after.run(case).unsupported for case in self.fresh)
        return None if tried and after.driver.run(self.example, after.interface).matches else Objection()

    def _switches_off(self, edited: Edited) -> bool:
        """Whether it changes a test so that the code under it runs for no network. That hides a slip and mends none."""
        first, after = min(edited.offer.edits), edited.after
        headings = (node for node in after.script.sources[first.file].statements if node.kind in ("arm", "loop"))
        heading = next((node for node in headings if node.start <= first.start <= node.head and node.body), None)
        if heading is None:
            return False
        inside = {node for statement in heading.body for node in statement.walk()}
        others = [] if heading.op == "while" else [*self.passing, *self.failing]  # a `while` is for all
        return not any(inside & after.traced(case).trace.counts.keys() for case in [self.example, *others])

    def _showing(self, mend: Mend, failing: Sequence[Case]) -> Case | None:
        """The smallest form of one that fails on a line of the slip or its mend, or as the example did."""
        after, statement = mend[-1].after, self.place.statement
        lines = {(statement.source.name, statement.line)}
        lines |= {(e.file, each.before.script.sources[e.file].line(e.start)) for each in mend for e in each.offer.edits}

        def is_here(place: Place) -> bool:
            return (place.statement.source.name, place.statement.line) in lines or not place.step.run.trace.events

        for case in sorted(failing, key=lambda case: len(case.edges)):
            place = locate(after, case, Watch.WRITES)
            if not is_here(place) and place.step.case != self.place.step.case:  # so it need not be shrunk
                continue
            place = locate(after, small := smallest.of(after, case))
            changed = self.place.how != How.CRASH and not alike(self.trials.run(small), after.run(small))
            if is_here(place) or (changed and _kind(place) == _kind(self.place)):
                return small
        return None
