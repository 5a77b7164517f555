"""What the step that went wrong should have computed, and which of a script's values are none of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, product

import numpy as np

import zbuslab as zl
from conformance.interfaces.driver import Run
from conformance.tasks import partials
from conformance.tasks.cases import Edge
from conformance.tasks.partials import CLOSE, LAYOUTS, Layout, Partial, among, close, with_j
from zbuslab.network.model import Array

Cell = tuple[int, int]
Picture = dict[Cell, list[complex]]  # what each cell should end as, then what else it may hold on the way

MAX_SUMMED = 3  # admittances in a part of a sum, or all but as many: enough for the buses of a small network


@dataclass(frozen=True)
class Step:
    """The first branch that a traced run did not add rightly. There is none if it added them all, or inverts Y."""

    run: Run
    inverting: bool

    @cached_property
    def since(self) -> int:
        """Where in the trace the last right matrix is."""
        last = self.run.progress.last
        return last.at if last and not self.inverting else -1

    @cached_property
    def done(self) -> tuple[Edge, ...]:
        return tuple(self.run.edges[k] for k in self.run.progress.done)

    @cached_property
    def branch(self) -> Edge | None:
        waiting = partials.addable(self.run.edges, self.run.progress.done)
        return self.run.edges[waiting[0]] if waiting and not self.inverting else None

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
    def border(self) -> Array:
        """The column that the old matrix is bordered with."""
        if self.old is None:
            return np.zeros(0, complex)
        columns = [self.old.values[:, self.old.buses.index(bus)] for bus in self.existing]
        return np.asarray(
            sum(column * sign for column, sign in zip(columns, (1, -1), strict=False)) + 0 * self.old.values[0]
        )

    @cached_property
    def pivot(self) -> complex:
        """The new diagonal entry, which for a link is divided by."""
        ends = [self.border[self.old.buses.index(bus)] for bus in self.existing] if self.old else []
        return complex(sum(end * sign for end, sign in zip(ends, (1, -1), strict=False)) + (self.branch or (0,))[-1])

    def row_of(self, bus: int) -> int | None:
        """Where the last right matrix has a bus, from 0."""
        if self.old is None or bus not in self.old.buses:
            return None
        return self.run.progress.layouts[0].rows(self.old)[self.old.buses.index(bus)]

    @cached_property
    def _given(self) -> list[complex]:
        """The network's own numbers, which may stand anywhere."""
        forms: list[tuple[complex, ...]] = [
            (z, 1 / z, z.real, z.imag, 1j * z.imag, (1 / z).real, (1 / z).imag) for *_, z in self.run.edges if z
        ]
        forms += [
            (each.b, each.b / 2, 1j * each.b, each.tap, each.shift, 0, 0)
            for each in self.run.case.network.branches
            if each.b or each.ratio != 1
        ]
        return [0, *(sign * number for numbers in forms for number in numbers for sign in (1, -1))]

    @cached_property
    def _numbers(self) -> Array:
        """All that a variable of one number may rightly hold in this step."""
        found = [*self._given, *self.new.values.ravel()]
        if self.old and self.branch:
            outer, own = np.outer(self.border, self.border).ravel(), self.old.values.ravel()
            found += [self.pivot, self.pivot - self.branch[2], *self.border, *own, *(2 * own), *outer]
            found += [sum(self.old.values.diagonal()[[self.old.buses.index(bus) for bus in self.existing]])]
            found += [*(outer / self.pivot), *(self.border / self.pivot), 1 / self.pivot] if self.pivot else []
        elif self.inverting:
            found += [number for picture in self._admittances for numbers in picture.values() for number in numbers]
        return np.array([*found, *(-number for number in found)])

    def _impedances(self, layout: Layout, size: int) -> Picture:
        picture: Picture = {}
        for (i, j), number in _cells(layout.rows(self.new), self.new.values):
            picture[i, j] = [number]
        if self.old is None or self.branch is None or not set(self.old.buses) <= set(self.new.buses):
            return picture
        rows, outer = layout.rows(self.old), np.outer(self.border, self.border)
        changes = [outer, outer / self.pivot] if self.case > 2 and self.pivot else []
        for matrix in [self.old.values, *changes, *(-change for change in changes)]:
            for cell, number in _cells(rows, matrix):
                picture.setdefault(cell, [0]).append(number)
        for extra in {max(rows) + 1, size - 1, *layout.rows(self.new)} - set(rows):
            for row, number in zip(rows, self.border.tolist(), strict=True):
                for cell in ((row, extra), (extra, row)):
                    picture.setdefault(cell, [0]).extend([number, -number] if self.case > 2 else [])
            picture.setdefault((extra, extra), [0]).extend([self.pivot, self.pivot - self.branch[2]])
        return picture

    @cached_property
    def _admittances(self) -> list[Picture]:
        """The Y-bus, without the reference and with it."""
        buses = range(self.run.case.size + 1)
        terms: Picture = {cell: [] for cell in product(buses, buses)}
        branches = self.run.case.network.branches
        for k, (a, b, z) in enumerate(self.run.case.edges):
            t = branches[k].ratio if k < len(branches) else 1 + 0j
            for cell, share in (((a, a), abs(t) ** -2), ((b, b), 1), ((a, b), -1 / t.conjugate()), ((b, a), -1 / t)):
                terms[cell] += [share / z] if z else []
        if self.run.case.traits.mutuals:  # the terms of coupled branches do not come apart
            y = np.asarray(zl.ybus(self.run.case.network)).tolist()
            terms |= {(i + 1, j + 1): [number] for i, row in enumerate(y) for j, number in enumerate(row)}
        whole: Picture = {cell: _sums(numbers) for cell, numbers in terms.items() if min(cell) > 0}
        for cell in whole if self.run.case.traits.tap else ():  # a tap may be put in afterwards
            whole[cell] += _sums(
                [
                    sign / z
                    for *ends, z in self.run.case.edges
                    if z and set(cell) <= set(ends)
                    for sign in [1 if cell[0] == cell[1] else -1]
                ]
            )
        return [{(i - 1, j - 1): numbers for (i, j), numbers in whole.items()}, whole]

    def only_given(self, value: Array) -> bool:
        """Whether it holds nothing but the network's own numbers, as a table of the branches does."""
        numbers = [number for number in value.ravel().tolist() if number.imag or not number.real.is_integer()]
        return all(among(number, self._given) or among(1j * number, self._given) for number in numbers)

    def wrong(
        self, value: Array, finished: bool, reduced: bool = False, inverted: bool = False
    ) -> dict[Cell, complex | None]:
        """The cells of a value that are wrong, each with what it should be if that is known.

        In a `finished` matrix every cell must have its last value. On the way it may hold any that the step has there.
        One that is being `reduced` must have its pivot and the whole of its border, and one that is
        `inverted` is meant to be the Y-bus.
        """
        reduced = reduced and self.case > 2 and self.old is not None and min(value.shape) > len(self.old.buses)
        if not (finished or reduced) and self.only_given(value):
            return {}
        if not finished and min(value.shape) == 1:
            return self._wrong_in_vector(value)
        pictures = [self._impedances(layout, len(value)) for layout in (*self.run.progress.layouts, *LAYOUTS)]
        if self.run.case.task == "ybus":
            pictures = self._admittances
        elif self.inverting:  # the first is taken if none fits better
            pictures = [*pictures, *self._admittances] if finished and not inverted else [*self._admittances, *pictures]
        held = dict(_cells(range(max(value.shape)), with_j(value, self.run.edges)))

        def agreement(picture: Picture) -> int:
            return sum(among(number, picture.get(cell, [])) for cell, number in held.items() if abs(number) > CLOSE)

        picture = max(pictures, key=agreement)
        if finished:
            cells = [cell for cell, numbers in picture.items() if numbers[0] or len(numbers) == 1]
            return {cell: picture[cell][0] for cell in cells if not among(held.get(cell, 0), picture[cell][:1])}
        spare = [i for (i, j), numbers in picture.items() if i == j and not numbers[0] and len(numbers) > 1]
        corners = [i for i in spare if reduced and abs(held.get((i, i), 0)) > CLOSE]
        picture |= {(i, i): [0, self.pivot] for i in corners}
        found: dict[Cell, complex | None] = {}
        for cell, numbers in picture.items():
            needed = len(numbers) > 1 and bool(set(cell) & set(corners))
            if not among(held.get(cell, 0), numbers[1:] if needed else [*numbers, 0]):
                found[cell] = numbers[0] or next(iter(numbers[1:]), 0)
            elif needed and cell[0] > cell[1] and held.get(cell) and among(held[cell], [-held.get(cell[::-1], 0)]):
                found[cell] = held[cell[::-1]]  # the border may have either sign, but one sign
        return found

    def _wrong_in_vector(self, value: Array) -> dict[Cell, complex | None]:
        cells = [(i, j) for i in range(value.shape[0]) for j in range(value.shape[1])]
        loose = [cell for cell in cells if value[cell].imag or not value[cell].real.is_integer()]
        numbers = with_j(value, self.run.edges)
        odd = [c for c in loose if not (close(numbers[c], self._numbers).any() or among(value[c], self._given))]
        if self.old and self.case > 1 and len(self.old.buses) > 1 and not odd and value.size >= len(self.old.buses):
            columns = {tuple(column) for column in self.old.values.T.round(6)}
            own = {tuple(self.old.values[self.old.buses.index(bus)].round(6)) for bus in self.existing}
            for layout in self.run.progress.layouts[:1]:  # it may be a whole column, and that of another bus
                rows = layout.rows(self.old)
                if max(rows) < value.size and tuple(numbers.ravel()[rows].round(6)) in columns - own:
                    odd = [cells[row] for row in rows]
        return dict.fromkeys(odd)


def _cells(rows: Sequence[int], matrix: Array) -> Iterator[tuple[Cell, complex]]:
    for i, numbers in zip(rows, matrix.tolist(), strict=False):
        for j, number in zip(rows, numbers, strict=False):
            yield (i, j), number


def _sums(numbers: list[complex]) -> list[complex]:
    """The whole sum, then its parts."""
    parts = [sum(some, 0j) for count in range(MAX_SUMMED + 1) for some in combinations(numbers[:12], count)]
    return [sum(numbers, 0j), *parts, *(sum(numbers) - part for part in parts)] if numbers else [0j]
