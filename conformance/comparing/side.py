"""What is known of one program's results: which say something, and how far each may be from its true value."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from random import Random

import numpy as np

from conformance.comparing.literals import Changes, Role
from conformance.comparing.pairing import Order
from conformance.comparing.program import Program, Run
from conformance.comparing.results import Key, Result
from zbuslab.network.model import Array

TOLERANCE = 1e-6  # of each number; far above rounding, and below any slip
OF_THE_LARGEST = 1e-9  # of a column, for its entries that are all but zero
NOISE = 1e-12  # the size of a nudge that changes only the rounding of the arithmetic
EXACT = 2.0**-10  # a multiple of this is taken to be meant exactly
NOISE_MARGIN = 10  # times what that nudge moves a result by, since rounding errors vary
TIGHTER = 1e-3  # times its own tolerance, at which an iteration is taken to have reached its limit
CONVERGENCE_MARGIN = 3  # times the distance to that limit
SLOWER = 1.5  # times its usual work, from which an iteration may have run out of turns
MOST_UNSETTLED = 0.01  # of a result; one that moves by more than this has no one value

# The relative accuracy of solvers at their default settings, with room for the error to build up.
SOLVERS = {
    **dict.fromkeys(("ode45", "ode23", "ode23s", "ode15s", "solve_ivp"), 1e-2),
    **dict.fromkeys(("fminsearch", "fminbnd", "fminunc", "minimize", "minimize_scalar"), 1e-3),
    **dict.fromkeys(("fsolve", "quad", "quadgk", "integral", "odeint"), 1e-5),
    **dict.fromkeys(("fzero", "root", "root_scalar", "brentq", "bisect", "newton", "least_squares", "linprog"), 1e-6),
}
_UNORDERED = frozenset({"eig", "eigs", "eigvals", "roots"})
_SORTING = frozenset({"sort", "sortrows", "sorted", "argsort", "sort_values"})

Slack = dict[Key, Array]


class Side:
    def __init__(self, program: Program, tolerance: float) -> None:
        self.program, self.tolerance = program, tolerance
        self.usual: dict[Key, float] = {}  # the slack that each result had on the program's own numbers

    def is_unsettled(self, result: Result) -> bool:
        """Whether its slack is so wide that to agree with it shows nothing."""
        return self.usual.get(result.key, 0.0) > NOISE_MARGIN * MOST_UNSETTLED * result.largest > 0

    def order(self, result: Result) -> Order:
        calls = self.program.outline.calls_behind(result.site)
        return Order.SORTED if calls & _SORTING else Order.ARBITRARY if calls & _UNORDERED else Order.PLAIN

    def solver(self, result: Result) -> str:
        """The least exact of the library's solvers that it comes from."""
        return max(self.program.outline.calls_behind(result.site) & SOLVERS.keys(), key=SOLVERS.__getitem__, default="")

    def is_trivial(self, result: Result, changes: Changes) -> bool:
        """Whether it only numbers rows, is all zeros, or repeats what the program was given."""
        given = [*self._given, *map(abs, changes.values())]
        if result.fixed or result.counts or result.leads or not result.values.any():
            return True
        return len(result) <= len(given) and bool(np.isin(abs(result.values), given).all())

    @cached_property
    def _given(self) -> list[float]:
        return [0.0, *(each.value for each in self.program.literals if each.role is not Role.CONSTANT)]

    @cached_property
    def tolerances(self) -> dict[str, float]:
        return {each.key: each.value for each in self.program.literals if each.role is Role.TOLERANCE}

    @cached_property
    def _least(self) -> float:
        """A program that is given very small numbers may mean its very small results."""
        amounts = (each.value for each in self.program.literals if each.value and each.role is not Role.TOLERANCE)
        return self.tolerance * min(amounts, default=1.0)

    def widened(self, results: Sequence[Result], slack: Slack, ceiling: float) -> list[Result]:
        """With margins for all that is no difference. A result earns none by being larger than `ceiling`."""
        noise = min(NOISE * max(1.0, ceiling), self._least)
        residual = max(self.tolerances.values(), default=0.0)
        found = []
        for each in results:
            usual, size = self.usual.get(each.key, 0.0), min(each.largest, ceiling)
            margin = each.margin + np.nan_to_num(abs(each.values), posinf=0) * self.tolerance / 2
            margin += noise + OF_THE_LARGEST * size
            if not each.whole:
                margin += usual + self._accuracy(each) * size
            if each.largest <= residual and usual > MOST_UNSETTLED * each.largest:  # what an iteration has left over
                margin += residual
            if len(slack.get(each.key, ())) == len(each):
                margin += slack[each.key]
            found.append(replace(each, margin=margin))
        return found

    def _accuracy(self, result: Result) -> float:
        """That of its solver, if it has one. A script that sets a tolerance is held to that."""
        accuracy = SOLVERS.get(self.solver(result), 0.0)
        return min(accuracy, max(self.tolerances.values(), default=1.0) / TIGHTER)

    def slack(self, changes: Changes, holds: bool = False, loosest: float | None = None) -> Slack:
        """Measured: how far each result moves with the rounding of the arithmetic, and with a tighter tolerance.
        A port is told the original's `loosest` tolerance. It earns nothing by a looser one, and little by wandering."""
        run = self.program.run(changes, holds)
        slack = self._noise(run, changes, holds)
        tighter = {key: value * TIGHTER for key, value in self.tolerances.items() if value <= (loosest or value)}
        moved = _moved(run, self.program.run({**changes, **tighter}, holds)) if tighter else {}
        results = [*run.results, *run.held]
        for before, result in zip([None, *results], results, strict=False):
            if result.key in moved and not result.whole:
                slack[result.key] = slack.get(result.key, 0) + CONVERGENCE_MARGIN * moved[result.key]
            if result.key in slack and loosest is not None:
                most = np.where(_may_be_angles_of_zero(before, result), np.inf, MOST_UNSETTLED * result.largest)
                slack[result.key] = np.minimum(slack[result.key], most)
        if not changes:
            self.usual = {key: float(np.median(each)) for key, each in slack.items()}
        return slack

    def _noise(self, run: Run, changes: Changes, holds: bool) -> Slack:
        """On the program's own numbers, a nudge that changes the way through it is a step, and not noise."""
        slack: Slack = {}
        for other in self._nudged(changes, holds):
            for key, moved in _moved(run, other).items() if changes or other.ran == run.ran else ():
                slack[key] = np.maximum(slack.get(key, 0), NOISE_MARGIN * moved)
        return slack

    def is_steady(self, changes: Changes) -> bool:
        """Whether it converges on these numbers, and rounding leaves alone what it says, and how much."""

        def shape(run: Run) -> object:
            return {each.key: len(each) for each in run.results}, run.said

        run = self.program.run(changes)
        if self.program.meets_a_singular_matrix(changes):
            return False
        if self.tolerances and sum(run.ran.values()) > SLOWER * sum(self.program.own.ran.values()):
            tighter = self.program.run({**changes, **{key: value * TIGHTER for key, value in self.tolerances.items()}})
            if tighter.ran == run.ran:  # so it was not its tolerance that stopped it
                return False
        return all(other.failure or shape(other) == shape(run) for other in self._nudged(changes, False))

    def _nudged(self, changes: Changes, holds: bool) -> Iterator[Run]:
        """Equal numbers get equal nudges, so that ties stay, and those that a double holds exactly get none."""
        values = {each.key: changes.get(each.key, each.value) for each in self.program.literals}
        inexact = {key: value for key, value in values.items() if value % EXACT}
        sizes = {value: NOISE * Random(abs(value)).uniform(1, 2) for value in set(inexact.values())}
        for sign in (1, -1) if inexact else ():
            nudged = {key: value * (1 + sign * sizes[value]) for key, value in inexact.items()}
            yield self.program.run({**changes, **nudged}, holds)


def _may_be_angles_of_zero(sizes: Result | None, angles: Result) -> Array | bool:
    """Those are all noise."""
    if sizes is None or len(sizes) != len(angles):
        return False
    return np.asarray(abs(sizes.values) <= np.maximum(sizes.margin, OF_THE_LARGEST))


def _moved(run: Run, other: Run) -> Slack:
    theirs = {each.key: each for each in [*other.results, *other.held]} if not other.failure else {}
    alike = [each for each in [*run.results, *run.held] if len(theirs.get(each.key, ())) == len(each)]
    with np.errstate(invalid="ignore"):
        return {each.key: np.nan_to_num(abs(each.values - theirs[each.key].values), posinf=0) for each in alike}
