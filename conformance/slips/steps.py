"""What the step that went wrong should have computed, and which of a script's values are none of it."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

import numpy as np

from conformance.comparing.traces import Values
from conformance.interfaces.run import Run
from conformance.tasks import partials
from conformance.tasks.cases import Edge
from conformance.tasks.partials import LAYOUTS, Partial, close, with_j
from conformance.tasks.ybus import YBUS
from zbuslab.network.model import Array

Cell = tuple[int, int]
Picture = dict[Cell, complex]  # what each cell should hold

MAX_SUMMED = 3  # admittances in a part of a sum, or all but as many: enough for the buses of a small network
MAX_TERMS = 12  # of one entry of the Y-bus, whose sums are known


@dataclass(frozen=True)
class Step:
    """The first branch that a traced run did not add rightly. There is none if it added them all, or goes by Y."""

    run: Run
    by_admittances: bool

    @cached_property
    def since(self) -> int:
        """Where in the trace the last right matrix is."""
        last = self.run.progress.last
        return last.at if last and not self.by_admittances else -1

    @cached_property
    def done(self) -> tuple[Edge, ...]:
        return tuple(self.run.edges[k] for k in self.run.progress.done)

    @cached_property
    def branch(self) -> Edge | None:
        waiting = partials.addable(self.run.edges, self.run.progress.done)
        return self.run.edges[waiting[0]] if waiting and not self.by_admittances else None

    @cached_property
    def early(self) -> Edge | None:
        """A branch that is not in the matrix, and came when both its buses were new: it may have been taken then."""
        edges, done = self.run.edges, self.run.progress.done
        early = (edge for k, edge in enumerate(edges) if k not in (*done, *partials.addable(edges, range(k))))
        return next(early, None) if self.branch else None

    @cached_property
    def old(self) -> Partial | None:
        return partials.partial(self.done) if self.done else None

    @cached_property
    def new(self) -> Partial:
        """The matrix that the run should end with, its buses arriving as the script took them."""
        rest = [edge for k, edge in enumerate(self.run.edges) if k not in self.run.progress.done]
        new = partials.partial((*self.done, *rest)) if self.run.case.traits.plain else None
        buses = range(self.run.case.size)
        return new or Partial(self.run.case.expected, tuple(bus + 1 for bus in buses), list(buses))

    @cached_property
    def existing(self) -> list[int]:
        """The buses of the branch that were in the matrix already."""
        return [bus for bus in self.branch[:2] if bus in self.old.buses] if self.branch and self.old else []

    @property
    def case(self) -> int:
        if self.branch is None:
            return 0
        return len(self.existing) * 2 + 1 if 0 in self.branch[:2] else max(len(self.existing), 1) * 2

    @cached_property
    def _columns(self) -> list[Array]:
        return [self.old.values[:, self.old.buses.index(bus)] for bus in self.existing] if self.old else []

    @cached_property
    def border(self) -> Array:
        """The column that the old matrix is bordered with."""
        nothing = np.zeros(len(self.old.buses) if self.old else 0)
        return np.asarray(sum(self._columns[:1], nothing) - sum(self._columns[1:], nothing))

    @cached_property
    def pivot(self) -> complex:
        """The new diagonal entry, which for a link is divided by."""
        ends = [self.border[self.old.buses.index(bus)] for bus in self.existing if self.old]
        return complex(sum(ends[:1]) - sum(ends[1:]) + (self.branch[2] if self.branch else 0))

    def row_of(self, bus: int) -> int | None:
        """Where the last right matrix has a bus, from 0."""
        if self.old is None or bus not in self.old.buses:
            return None
        return self.run.progress.layouts[0].rows(self.old)[self.old.buses.index(bus)]

    def wrong(self, value: Array, inverted: bool = False) -> Picture:
        """The cells of a finished matrix that are wrong, by the arrangement that it is nearest to. One that is to be
        `inverted` is meant to be the Y-bus."""
        y = YBUS.matrix(self.run.case.network) if self.by_admittances else np.zeros((0, 0))
        admittances = [_picture(range(first, first + len(y)), y) for first in (0, 1) if len(y)]
        impedances = [_picture(each.rows(self.new), self.new.values) for each in (*self.run.progress.layouts, *LAYOUTS)]
        if inverted or not self.run.case.task.stepwise:
            pictures = admittances or impedances
        else:
            pictures = [*impedances, *admittances]
        held = _picture(range(max(value.shape)), with_j(value, self.run.edges))

        def agrees(cell: Cell, picture: Picture) -> bool:
            number = held.get(cell, 0)
            return bool(close(number, picture[cell]) or (not value.imag.any() and close(-number, picture[cell])))

        best = max(pictures, key=lambda picture: sum(agrees(cell, picture) for cell in picture if picture[cell]))
        return {cell: number for cell, number in best.items() if not agrees(cell, best)}

    def strays(self, value: Array) -> Array:
        """Which of these numbers the textbook's working of this step lacks. A copy of the old matrix has none."""
        found = ~_have(self._working, value)
        if self.old is not None and min(value.shape) >= len(self.old.buses) and not self.by_admittances:
            for layout in self.run.progress.layouts:
                if max(rows := layout.rows(self.old)) < min(value.shape):
                    found[np.ix_(rows, rows)] &= ~close(
                        with_j(value, self.run.edges)[np.ix_(rows, rows)], self.old.values
                    )
        return np.asarray(found)

    def wrong_border(self, value: Array) -> Picture:
        """Of a matrix that is about to be reduced. The border may have either sign, but one sign."""
        rows = self.run.progress.layouts[0].rows(self.old) if self.old and self.case > 2 else []
        held = _picture(range(max(value.shape)), with_j(value, self.run.edges))
        spare = [k for k in range(max(rows, default=len(value)) + 1, min(value.shape)) if held[k, k]]
        pictures = [
            {
                cell: sign * number
                for row, number in zip(rows, self.border, strict=True)
                for cell in ((row, k), (k, row))
            }
            for k in spare[:1]
            for sign in (1, -1)
        ]
        wrongs = [{cell: n for cell, n in picture.items() if not close(held[cell], n)} for picture in pictures]
        return min(wrongs, key=len, default={})

    def is_given(self, value: Array) -> bool:
        """Whether it holds nothing but the network's own numbers, as a table of the branches does."""
        return bool(_have(_values(self._given), value).all())

    @cached_property
    def _given(self) -> list[complex]:
        found = [number for *_, z in self.run.edges if z for number in (z, 1 / z, 1j * z.imag)]
        for each in self.run.case.network.branches:
            t = each.ratio
            found += [1j * each.b, 0.5j * each.b, each.shift, t, t.conjugate(), 1 / t, t * t, abs(t) ** 2, abs(t) ** -2]
        return [*found, *(zm for *_, zm in self.run.case.network.mutuals)]

    @cached_property
    def _working(self) -> Values:
        if self.by_admittances:
            return _values([*self._given, *self.new.values.ravel(), *self._sums()])
        found = [*self._given, self.pivot, *self.border, *(each for column in self._columns for each in column)]
        if self.old and self.branch:
            own = [self.old.values[(self.old.buses.index(bus),) * 2] for bus in self.existing]
            found += [self.pivot - self.branch[2], sum(own), *(2 * each for column in self._columns for each in column)]
        if self.case > 2 and self.pivot:
            outer = np.outer(self.border, self.border).ravel()
            found += [*outer, *(outer / self.pivot), *(self.border / self.pivot), 1 / self.pivot]
            found += [*self.new.values.ravel()]
        return _values(found)

    def _sums(self) -> Iterator[complex]:
        """Each entry of the Y-bus, and of the reference's own row, with any few of its terms or without them."""
        case = self.run.case
        yield from YBUS.matrix(case.network).ravel()
        ratios = [each.ratio for each in case.network.branches] + [1] * len(case.edges)
        for tapped in {True, not case.traits.tap}:  # a tap may be put in afterwards
            terms: dict[Cell, list[complex]] = defaultdict(list)
            for (a, b, z), ratio in zip(case.edges, ratios, strict=False):
                t = complex(ratio if tapped else 1)
                for cell, share in (
                    ((a, a), abs(t) ** -2),
                    ((b, b), 1),
                    ((a, b), -1 / t.conjugate()),
                    ((b, a), -1 / t),
                ):
                    terms[cell] += [share / z] if z else []
            for numbers in terms.values():
                for count in range(MAX_SUMMED + 1):
                    for some in combinations(numbers[:MAX_TERMS], count):
                        yield from (sum(some, 0j), sum(numbers, 0j) - sum(some, 0j))


def _values(numbers: Sequence[complex]) -> Values:
    """With either sign."""
    return Values([], [np.array(numbers, complex), -np.array(numbers, complex)])


def _have(values: Values, numbers: Array) -> Array:
    finite = np.isfinite(numbers)
    return np.asarray(finite & values.have(np.where(finite, numbers, 0).ravel()).reshape(numbers.shape))


def _picture(rows: Sequence[int], matrix: Array) -> Picture:
    lines = zip(rows, matrix.tolist(), strict=False)
    return {(i, j): number for i, numbers in lines for j, number in zip(rows, numbers, strict=False)}
