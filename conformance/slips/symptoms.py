"""What a script is seen to do on the smallest network that shows a slip. A mistake is named by these."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.feeding.elements import Departure
from conformance.interfaces.run import Run
from conformance.slips.places import How, Place
from conformance.tasks.cases import Case
from conformance.tasks.partials import partial
from conformance.verdicts import smallest
from conformance.verdicts.trials import Trials
from zbuslab.network.model import Array

_CHAIN = ((0, 1), (1, 2), (2, 3), (3, 4))


def gives(run: Run, predicted: Array) -> bool:
    return not run.transcript.stopped and not run.matches and results.same(run.found, predicted, run.tolerance)


@dataclass(frozen=True)
class Symptoms:
    trials: Trials
    place: Place
    operator: str  # whose edit was proved for it, if any

    @property
    def run(self) -> Run:
        return self.place.step.run

    def on(self, ends: smallest.Ends) -> Run:
        return self.trials.run(smallest.network(ends, self.run.case.traits))

    def needs(self, departure: Departure) -> bool:
        """Whether that is all that is out of order. Without it, shrinking found, the script is right."""
        return self.run.departures == {departure} and self.run.case.name == "smallest" and not self.only_reordered

    @property
    def only_reordered(self) -> bool:
        return smallest.only_reordered(self.run)

    def typing_exposes(self, name: str, plain: smallest.Ends = ()) -> bool:
        """Whether this is the lab's dialogue for that mistake, and it is right when the network is typed plainly."""
        case = self.run.case
        if case.exposes != name or self.only_reordered:
            return False
        return (self.on(plain) if plain else self.trials.run(replace(case, typed=(), name="plain"))).matches

    def always_gives(self, predictions: Callable[[Case], Iterator[Array]]) -> bool:
        """Here and on a second network, where no slip in one case could give the same."""
        if not (self.run.case.traits.plain and all(z for *_, z in self.run.edges)) or self.run.departures:
            return False
        runs = (self.run if k else self.on(_CHAIN[:2]) for k in (1, 0))
        return all(any(gives(run, each) for each in predictions(run.case)) for run in runs)

    def in_case(self, *cases: int) -> bool:
        """Whether its order is not the cause, and it goes wrong at its last branch, which is of one of these cases."""
        step, run = self.place.step, self.run
        is_last = step.old is not None and len(step.done) + 1 == len(run.edges)
        return step.case in cases and is_last and not (run.transcript.stopped or any(map(self.needs, Departure)))

    def after(self, *cases: int) -> tuple[Array, Array, complex] | None:
        """For such a step that did not crash: the old matrix, the script's new one, and the branch's impedance."""
        step, found = self.place.step, self.run.found
        if not (self.in_case(*cases) and found and step.old and step.branch) or self.place.how == How.CRASH:
            return None
        return step.old.values, found.values, step.branch[2]

    def attaches_to_the_newest(self) -> bool:
        """On the example, and on a longer network where the newest bus is not the next one."""
        link = self.place.step.case == 3
        longer = self.on((*_CHAIN, (2, 0) if link else (2, 5)))
        in_that_order = longer.edges and set(longer.edges[-1][:2]) == set(longer.case.edges[-1][:2])
        return bool(_newest_forms(self.run, link) & _newest_forms(longer if in_that_order else self.run, link))


def _newest_forms(run: Run, link: bool) -> set[tuple[bool, bool]]:
    """The ways of using the newest row for row k that give its matrix: in the border, the pivot, or both."""
    *rest, (a, b, z) = run.edges
    old = partial(tuple(rest))
    if old is None or (bus := max(a, b) if link else min(a, b)) not in old.buses:
        return set()
    found, k = set(), old.buses.index(bus)
    for form in ((True, True), (False, True), (True, False)):
        border, corner = (-1 if newest else k for newest in form)
        column, pivot = old.values[:, [border]], old.values[corner, corner] + z
        bordered = np.block([[old.values, column], [column.T, np.array([[pivot]])]])
        if gives(run, old.values - column @ column.T / pivot if link else bordered):
            found.add(form)
    return found
