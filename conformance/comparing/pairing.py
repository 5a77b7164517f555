"""Pairing the original's results with the port's, by value. The strictest way is tried first."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from functools import partial
from operator import eq, ge, ne
from typing import NamedTuple

import numpy as np

from conformance.comparing.pools import WIDEST_ANGLE, Pool, couples, equal, joined, other_forms
from conformance.comparing.results import Result, Table
from conformance.source.marking import How

MAX_REORDERED = 200  # rows, since each is looked for by itself


class Way(Enum):
    EQUAL = "equal"
    RENUMBERED = "numbered from another start"
    REORDERED = "in another order"
    SPARSE = "without its zeros"
    LAST = "at its last showing only"
    POLAR = "in polar or rectangular form"
    REPEATED = "given out once for both"
    HELD = "in a variable of the port"


class Partner(NamedTuple):
    results: list[Result]
    way: Way


class Order(Enum):
    """How much the order of a result's entries says."""

    SORTED = "the program sorts, so all of it"
    PLAIN = "rows that are labelled may come in any order"
    ARBITRARY = "nothing, as with eigenvalues"


class Pairing:
    def __init__(self, ours: Sequence[Result], theirs: Sequence[Result], order: Callable[[Result], Order]) -> None:
        self.ours, self.pool, self.order = [each for each in ours if not each.fixed], Pool(theirs), order
        self.partners: dict[Result, Partner] = {}
        self.tables: dict[Table, list[Result]] = defaultdict(list)
        for result in self.ours:
            self.tables[result.table].append(result)
        for way in (self._columns, self._tables, self._scattered, self._reordered, self._last, self._polar):
            way()
        self._renumbered_singles()

    @property
    def unpaired(self) -> list[Result]:
        return [result for result in self.ours if result not in self.partners]

    def _take(self, results: Sequence[Result], places: np.ndarray | None, way: Way) -> None:
        if results and places is not None and len(places):
            self.partners |= dict.fromkeys(results, Partner(self.pool.take(places), way))

    def _columns(self) -> None:
        """A whole column is a whole column of the port's. Labels may be numbered from 0."""
        for shift in (0, -1, 1):
            for ours in self.unpaired:
                labels = ours.whole and (ours.counts or (not ours.table.width and len(self.tables[ours.table]) > 1))
                for theirs in self.pool.results if len(ours) > 1 and (labels or not shift) else ():
                    if equal(ours, theirs, shift) and self.pool.is_untouched(theirs) and not _displaced(ours, theirs):
                        self._take([ours], self.pool.places[theirs], Way.RENUMBERED if shift else Way.EQUAL)
                        break

    def _tables(self) -> None:
        """A table may come out entry by entry."""
        for columns in self.tables.values():
            if len(wanted := [each for each in columns if each not in self.partners and not each.counts]) > 1:
                self._take(wanted, self.pool.find(joined(wanted), _may_hold(wanted[0])), Way.EQUAL)

    def _scattered(self) -> None:
        """The longest first, since a single number is the likeliest to be found by chance."""
        for ours in sorted(self.unpaired, key=lambda each: -len(each)):
            places = self.pool.find(ours, _may_hold(ours, lambda rows: rows == 1)) if len(ours) == 1 else None
            if places is None:  # a table with as many rows would have had it as a column
                places = self.pool.find(ours, _may_hold(ours, partial(ne, len(ours))))
            self._take([ours], places, Way.EQUAL)
            if places is None and 0 < np.count_nonzero(ours.values) < len(ours):
                nonzero = ours.part(ours.values != 0)
                self._take([ours], self.pool.find(nonzero, _may_hold(ours, partial(eq, len(nonzero)))), Way.SPARSE)

    def _reordered(self) -> None:
        for table, columns in self.tables.items():
            wanted = [each for each in columns if each not in self.partners]
            if not wanted or len({len(each) for each in wanted}) > 1 or len(wanted[0]) > MAX_REORDERED:
                continue
            labelled = not table.width and (wanted[0].named or (len(wanted) > 1 and any(each.whole for each in wanted)))
            if self.order(wanted[0]) is Order.ARBITRARY or (labelled and self.order(wanted[0]) is Order.PLAIN):
                self._anywhere(wanted)
        for ours in self.unpaired:
            for theirs in self.pool.results if len(ours) > 1 else ():
                if len(theirs) == len(ours) and self.pool.is_untouched(theirs) and self._is_ranked(ours, theirs):
                    self._take([ours], self.pool.places[theirs], Way.REORDERED)
                    break

    def _is_ranked(self, ours: Result, theirs: Result) -> bool:
        """Whether the port lists these values in an order of its own, and says whose each is."""
        steps = np.diff(theirs.values)
        if self.order(ours) is Order.SORTED and not (theirs.named and (steps > 0).any() and (steps < 0).any()):
            return False  # the port has set out to sort them too
        if theirs.named:
            return equal(ours.part(np.argsort(ours.values)), theirs.part(np.argsort(theirs.values)))
        labels = [each for each in self.pool.results if each.table == theirs.table and each is not theirs]
        ranks = (np.argsort(each.values) for each in labels if each.whole and len(each) == len(theirs))
        return any(equal(ours, theirs.part(rank)) for rank in ranks)

    def _anywhere(self, columns: list[Result]) -> None:
        """Every number but the labels, each by itself."""
        free, found = self.pool.free.copy(), []
        numbers = joined([each for each in columns if not each.whole] or columns)
        for k in range(len(numbers)):
            if (places := self.pool.find(numbers.part(slice(k, k + 1)), _may_hold(columns[0]))) is None:
                self.pool.free = free
                return
            found.append(places)
            self.pool.take(places)
        self._take(columns, np.concatenate(found), Way.REORDERED)

    def _last(self) -> None:
        """The original shows each iteration, and the port shows the last and no other."""
        for ours in self.unpaired:
            last = ours.part(slice(-ours.last, None))
            if len(ours) > len(last) and ours.is_a_history and not (ours.counts or self.pool.has(ours).all()):
                places = self.pool.find(last, _may_hold(ours, partial(ge, len(last))))
                self._take([ours], places, Way.LAST)

    def _polar(self) -> None:
        """Near an axis, a size may have been paired with one of the parts already, so that one can be used again."""
        for first, second in couples(self.ours):
            if second.imaginary and (paired := [each in self.partners for each in (first, second)]) != [True, True]:
                self._in_another_form(first, second, again=any(paired))
            elif not second.imaginary and all(
                each not in self.partners or not each.values.any() for each in (first, second)
            ):
                self._in_another_form(first, second, again=False)
        for first, second in couples(self.pool.results) if self.unpaired else ():
            free = [self.pool.is_untouched(each) or not each.values.any() for each in (first, second)]
            half_left = any(self.pool.is_untouched(each) and each.values.any() for each in (first, second))
            if all(free) or (second.imaginary and half_left):
                self._from_another_form(first, second)

    def _in_another_form(self, first: Result, second: Result, again: bool) -> None:
        """These two are the original's. The port must have both halves, or else the size of a complex number."""
        forms = other_forms(first, second)
        for one, other in forms:
            places = self.pool.find(one, _may_hold(first), again), self.pool.find(other, _may_hold(first))
            if places[0] is not None and places[1] is not None and one.values.any():
                self._take([first, second], np.concatenate([places[0], places[1]]), Way.POLAR)
                return
        for one, other in forms if second.imaginary and len(first) > 1 else ():  # a matrix, taken row by row
            if self.pool.has(one).all() and self.pool.has(other).all():
                self._take([first, second], self._places_of(one), Way.POLAR)
                self.pool.take(self._places_of(other))
                return
        if forms and second.imaginary and first not in self.partners:
            self._take([first], self.pool.find(forms[0][0], _may_hold(first)), Way.POLAR)

    def _from_another_form(self, first: Result, second: Result) -> None:
        """These two are the port's, and the same goes for the original."""
        for one, other in other_forms(first, second):
            sizes = _found_in(one, self.ours if second.imaginary else self.unpaired)
            angles = _found_in(other, self.unpaired)
            if any(ours.values.any() for ours in sizes) and (angles or second.imaginary):
                places = np.concatenate([self.pool.places[first], self.pool.places[second]])
                self._take([each for each in [*sizes, *angles] if each not in self.partners], places, Way.POLAR)

    def _renumbered_singles(self) -> None:
        """A port whose tables are numbered from 0 names a single row from 0 too."""
        for labels, partner in list(self.partners.items()):
            shift = int(partner.results[0].values[0] - labels.values[0]) if partner.way is Way.RENUMBERED else 0
            for ours in self.unpaired if shift else ():
                if ours.whole and np.isin(ours.values, labels.values).all():
                    moved = replace(ours, values=ours.values + shift)
                    self._take([ours], self.pool.find(moved, lambda theirs: theirs.whole), Way.RENUMBERED)

    def accept_scattered(self, ours: Result) -> None:
        """All its numbers are there, in an order that nothing speaks against."""
        places = self.pool.find(ours, _may_hold(ours), again=True)
        if places is not None and not self.pool.free[places].all():
            self._take([ours], places, Way.REPEATED)
        else:
            self._take([ours], self._places_of(ours), Way.REORDERED)

    def _places_of(self, wanted: Result) -> np.ndarray:
        """Of each of its first numbers that is there, taken or not."""
        numbers = (wanted.part(slice(k, k + 1)) for k in range(min(len(wanted), MAX_REORDERED)))
        found = (self.pool.find(each, _may_hold(wanted), again=True) for each in numbers)
        return np.array([each[0] for each in found if each is not None], int)

    def excuse(self, results: Sequence[Result], held: Sequence[Result]) -> None:
        """The last resorts: what the port gives out once for two of the original's results, or only holds."""
        variables = [
            *held,
            *(form for a, b in couples(held) if b.imaginary for pair in other_forms(a, b) for form in pair),
        ]
        # The angle of a zero would equal anything.
        pool = Pool([each.part(each.margin < WIDEST_ANGLE * (1 + abs(each.values))) for each in variables if results])
        for ours in results:
            if (places := self.pool.find(ours, _may_hold(ours), again=True)) is not None:
                self._take([ours], places, Way.REPEATED)
            elif partner := next((each for each in variables if equal(ours, each)), None):
                self.partners[ours] = Partner([partner], Way.HELD)
            elif not ours.whole and (places := pool.find(ours, bool, again=True)) is not None:
                self.partners[ours] = Partner(pool.take(places), Way.HELD)


def _found_in(column: Result, results: Sequence[Result]) -> list[Result]:
    pool = Pool([column])
    return [each for each in results if len(each) <= len(column) and pool.find(each, bool) is not None]


def _displaced(ours: Result, theirs: Result) -> bool:
    """In two matrices of one shape, each column must be in its own place."""
    return ours.table.width == theirs.table.width > 1 and ours.column != theirs.column


def _may_hold(ours: Result, rows: Callable[[int], bool] = bool) -> Callable[[Result], bool]:
    """A curve has nearly any number somewhere on it, and so have the numbers of rows and of a message's wording."""

    def suits(theirs: Result) -> bool:
        if theirs.table.how is How.PLOTTED and ours.table.how is not How.PLOTTED:
            return False
        return rows(len(theirs)) and not (theirs.whole and (theirs.fixed or (theirs.counts and len(ours) == 1)))

    return suits
