"""Looking for a column of numbers among others."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from conformance.comparing.results import Result
from zbuslab.network.model import Array

HALF_TURNS = (180.0, np.pi)  # an angle that is one of these is the same with either sign
WIDEST_ANGLE = 0.05  # radians; an angle that is less certain than this, as that of a zero is, would equal anything
_NAN, _INF = 1e299, 1e300  # stand in for those, so that each equals itself


def agreeing(ours: Result, theirs: Result, shift: int = 0) -> Array:
    """Of two of one length, the entries that are equal within both their margins."""
    a, b, margin = _finite(ours.values) + shift, _finite(theirs.values), ours.margin + theirs.margin
    return np.asarray((abs(a - b) <= margin) | (_is_half_turn(a, margin) & (abs(a + b) <= margin)))


def equal(ours: Result, theirs: Result, shift: int = 0) -> bool:
    return len(ours) == len(theirs) and bool(agreeing(ours, theirs, shift).all())


def _finite(values: Array) -> Array:
    return values if np.isfinite(values).all() else np.nan_to_num(values, nan=_NAN, posinf=_INF, neginf=-_INF)


def _is_half_turn(values: Array, margin: Array) -> Array:
    return np.asarray(np.minimum(*(abs(abs(values) - turn) for turn in HALF_TURNS)) <= margin)


def joined(results: Sequence[Result]) -> Result:
    """Their numbers, in the order that they were given out."""
    values, margin, order = (np.concatenate(each) for each in zip(*(r.cells for r in results), strict=True))
    at = np.argsort(order, kind="stable")
    return replace(results[0], values=values[at], margin=margin[at], order=order[at])


class Pool:
    """The numbers of some results, in the order that they were given out. Each can be taken once."""

    def __init__(self, results: Sequence[Result]) -> None:
        self.results = results
        sizes = [len(result) for result in results]
        cells = [np.concatenate(each) for each in zip(*(r.cells for r in results), strict=True)] or [np.empty(0)] * 3
        at = np.argsort(cells[2], kind="stable")
        self.values, self.margin = _finite(cells[0][at]), cells[1][at]
        self.owner = np.repeat(np.arange(len(results)), sizes)[at]
        self.free = np.ones(len(at), bool)
        places = np.split(np.argsort(at), np.cumsum(sizes)[:-1])
        self.places = dict(zip(results, places, strict=False))

    def is_untouched(self, result: Result) -> bool:
        return bool(self.free[self.places[result]].all())

    def left_of(self, result: Result) -> Result:
        """A zero may have been taken for any other zero, so it stays while anything else is left."""
        free = self.free[self.places[result]]
        return result if free.any() and not result.values[~free].any() else result.part(free)

    def take(self, places: Array) -> list[Result]:
        """The results that those numbers are in."""
        self.free[places] = False
        return [self.results[k] for k in dict.fromkeys(self.owner[places].tolist())]

    def find(self, wanted: Result, among: Callable[[Result], bool], again: bool = False) -> Array | None:
        """Where its numbers stand, in their order, with any others between them. `again`: taken ones count too."""
        usable = np.array([among(result) for result in self.results], bool)[self.owner] & (self.free | again)
        places = np.flatnonzero(usable)
        if len(places) < len(wanted):
            return None
        values = _finite(wanted.values)
        either_sign = _is_half_turn(values, wanted.margin + self.margin[places].min(initial=0)).tolist()
        stream = zip(places.tolist(), self.values[places].tolist(), self.margin[places].tolist(), strict=True)
        found = []
        for value, margin, unsigned in zip(values.tolist(), wanted.margin.tolist(), either_sign, strict=True):
            for place, other, more in stream:
                if abs(value - other) <= margin + more or (unsigned and abs(value + other) <= margin + more):
                    found.append(place)
                    break
            else:
                return None
        return np.array(found)

    def has(self, wanted: Result) -> Array:
        """Which of its numbers are here at all."""
        if not len(self.values):
            return np.zeros(len(wanted), bool)
        at = np.argsort(self.values)
        values = _finite(wanted.values)
        above = np.searchsorted(self.values[at], values).clip(0, len(at) - 1)
        near = at[np.stack([above, (above - 1).clip(0)])]
        return np.asarray((abs(self.values[near] - values) <= wanted.margin + self.margin[near]).any(axis=0))


def couples(results: Sequence[Result]) -> Iterator[tuple[Result, Result]]:
    """The neighbours that may be the two halves of complex numbers."""
    for first, second in pairwise(results):
        if len(first) == len(second) and not (first.imaginary or first.counts or second.counts):
            yield first, second


def other_forms(first: Result, second: Result) -> list[tuple[Result, Result]]:
    """Size and angle, if these are real and imaginary parts; and those parts, if these are size and angle."""

    def form(like: Result, values: Array, margin: Array) -> Result:
        return replace(like, values=values, margin=margin)

    with np.errstate(all="ignore"):
        z, margin = first.values + 1j * second.values, first.margin + second.margin
        size, spread = form(first, abs(z), margin), np.nan_to_num(margin / abs(z), nan=np.pi).clip(0, 2 * np.pi)
        units = (180 / np.pi, 1) if spread.min() < WIDEST_ANGLE else ()
        forms = [(size, form(second, np.angle(z) * unit, spread * unit)) for unit in units]
        for unit in (np.pi / 180, 1):
            angle = second.values * unit
            if not second.imaginary and (first.values >= 0).all() and (abs(angle) <= 2 * np.pi).all():
                z, margin = first.values * np.exp(1j * angle), first.margin + first.values * second.margin * unit
                forms.append((form(first, z.real, margin), form(second, z.imag, margin)))
    return forms
