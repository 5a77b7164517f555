"""What each amount is, from how the Y-bus moves when it is nudged.

On a chain of buses, a series impedance moves the mutual admittance as its reciprocal does. Charging moves only the
diagonal. A tap scales the mutual admittance and one end, a phase shift turns it, and a shunt moves its own bus.
"""

import cmath
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.interfaces.drafts import wording
from conformance.interfaces.drafts.drafting import Draft
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.spec import ADMITTANCES, IMPEDANCES, Interface, Place, column
from zbuslab.network.model import Array

Measure = Callable[[Interface], Array | None]  # the Y-bus that the script makes of the chain

START = (0.31, 0.43, 0.57, 0.69, 0.83)  # of successive amounts: unlike each other, and unlike any factor in a formula
NUDGES = (1.0, 1.25, 1.6)  # times the start. They are large, so that a result with four decimals still shows them
CLOSE = 0.02  # relative: for the same reason
UNIT = 0.15  # a factor this near to 1 is only rounding
OPEN = "1e+30"  # an impedance that adds nothing
_SLIPS = (0.25, 0.5, 2.0, 4.0)  # factors that are mistakes, and no change of unit


class Response(NamedTuple):
    """An admittance moves as `slope` times the amount, or if `inverse`, as one over that and something more."""

    slope: complex
    inverse: bool
    scales: bool  # it is proportional to the amount, or to its reciprocal, with nothing more


def _near(a: complex, b: complex) -> bool:
    return abs(a - b) <= CLOSE * max(abs(a), abs(b))


def response(amounts: Array, y: Array) -> Response | None:
    """None if it does not move. Three points fix y = rest + 1 / (slope * (amount + more))."""
    first, second = np.diff(y) / np.diff(amounts)
    if min(abs(first), abs(second)) < 1e-7:
        return None
    if _near(first, second):
        return Response(first, False, _near(y[0], first * amounts[0]))
    more = (second * amounts[2] - first * amounts[0]) / (first - second)
    slope = -1 / (first * (amounts[0] + more) * (amounts[1] + more))
    return Response(slope, True, abs(more) < CLOSE * amounts[0])


def _written(role: str, factor: complex) -> str:
    number = f"{factor.imag:.10g}j" if factor.imag else f"{factor.real:.10g}"
    return role if factor == 1 else f"{role}*{number}"


def _is_imaginary(slope: complex) -> bool | None:
    """None if it is neither real nor imaginary."""
    return (
        None if min(abs(slope.real), abs(slope.imag)) > CLOSE * abs(slope) else bool(abs(slope.imag) > abs(slope.real))
    )


def _unit(slope: complex) -> float:
    """What the script's numbers are multiplied by, as ohms and MVAr are, for it to get per unit from them."""
    return 1 if any(abs(abs(slope) / each - 1) < UNIT for each in (1, *_SLIPS)) else 1 / abs(slope)


class Nudger:
    def __init__(self, draft: Draft, interface: Interface, measure: Measure, prose: str) -> None:
        self.prose = prose
        self.draft, self.interface, self.measure = draft, interface, measure
        self.main = next(iter(draft.pools.values()))
        self.starts = dict(starts(draft, interface))
        self.tap_side = interface.tap_side
        self.turns = False  # whether the script puts the j into the impedance of a line
        self.words: dict[Field, str] = {}
        self.of_shunts: dict[Field, Response] = {}  # what a dialogue asks only for a branch to the reference

    def _curve(self, field: Field) -> tuple[Array, Array] | None:
        """The amounts, and the Y-bus for each."""
        base = self.interface
        for each, start in self.starts.items():
            base = base.put(f"{start:g}", *each.places)
        amounts = np.array(NUDGES) * self.starts[field]
        found = [self.measure(base.put(f"{amount:g}", *field.places)) for amount in amounts]
        return None if any(each is None for each in found) else (amounts, np.array(found))

    def learnt(self) -> Interface | None:
        """None if no amount is seen to be the impedance of the branches."""
        pools, interface = self.draft.pools, self.interface
        of_lines = [each for listing, pool in pools.items() if pool == self.main for each in listing.fields]
        if not (series := self._series([each for each in of_lines if each in self.starts])):
            return None
        self._name(series, next(iter(pools)), labelled=True)
        self._name(self.of_shunts, next(iter(pools)), labelled=False)
        lists = {each: self._shunts(each) for each, pool in pools.items() if pool in ("shunts", "buses")}
        best = max(lists.values(), key=len, default={})
        for found in (each for each in lists.values() if each is not best or self.main == "branches"):
            self.words |= {each: OPEN if seen.inverse else "0" for each, seen in found.items()}  # one takes them all
        idle = {
            each: "own" if each.sample is not None else "1" if start == 1 else "0"
            for each, start in self.starts.items()
        }
        for field, word in (idle | self.words).items():
            interface = interface.put(word, *field.places)
        for listing, pool in pools.items():
            if pool == "shunts" and len(listing.ends) < 2 and not lists[listing]:  # its own data stay, if it has any
                interface = interface.put("", *(Place(each.way, each.name) for each in listing.ports if listing.length))
            for ours, theirs in (
                zip(listing.amounts, next(iter(pools)).amounts, strict=False) if pool == "links" else ()
            ):
                interface = interface.put(interface.at(theirs.places[0]), *ours.places)
        grounded = bool(best) if self.main == "lines" else interface.grounded
        return replace(interface, grounded=grounded, tap_side=self.tap_side)

    def _series(self, fields: list[Field]) -> dict[Field, Response]:
        """Whatever else moves the mutual admittance is found first, and then held where it does nothing."""
        found: dict[Field, Response] = {}
        both_ends: dict[Field, bool] = {}
        for field in fields:
            if (curve := self._curve(field)) is None:
                if column(self.interface.at(field.places[0])).role in IMPEDANCES:  # the other would pass for both
                    return {}
                continue
            amounts, y = curve
            mutual = -(y[:, -2, -1] if y[0, -2, -1] else y[:, -1, -2])
            moved, ends = response(amounts, mutual), [response(amounts, y[:, k, k]) for k in (0, -1)]
            shift = _shift(amounts, mutual) if moved and not any(ends) else ""
            if word := shift or (self._tap(field, moved, mutual, y) if len(fields) > 1 else ""):
                self.words[field], idle = word, 0.0 if shift else 1.0
                if self.starts[field] != idle:
                    self.starts[field] = idle
                    return self._series([each for each in fields if each not in self.words])
            elif moved:
                found[field], both_ends[field] = moved, all(ends)
            elif ends[0] and not ends[1] and next(iter(self.draft.pools)).in_cases:
                self.of_shunts[field] = ends[0]
            elif slopes := [each.slope for each in reversed(ends) if each]:  # a slip may spoil one end
                usual = (each for each in slopes if _near(abs(each), 1) or _near(abs(each), 1 / 2))
                self.words[field] = _charging(field, next(usual, slopes[0]))
        if sorted(field.label for field in found) == ["r", "x"]:  # however a slip makes them move
            return found
        impedances = {field: seen for field, seen in found.items() if seen.inverse}
        for field in found.keys() - impedances.keys() if impedances else ():
            status = found[field].scales and self.starts[field] == 1  # or else charging that has gone astray
            self.words[field] = "1" if status else _charging(field, found[field].slope)
            self.starts[field] = float(status)
        scaling = [field for field, seen in impedances.items() if seen.scales]
        if scaling and len(impedances) > 1:  # a length, or a tap that has a slip
            self.words[scaling[-1]], self.starts[scaling[-1]] = "1" if both_ends[scaling[-1]] else "tap", 1.0
            return self._series([each for each in fields if each not in self.words])
        return impedances or found

    def _tap(self, field: Field, moved: Response | None, mutual: Array, y: Array) -> str:
        """One end moves as the square of the mutual term does. In a script with a slip there, its label must do."""
        at_from, at_to = (_squared(y[:, k, k], mutual) for k in (0, -1))
        squares = moved is not None and (moved.scales or field.like_a_tap) and (at_from or at_to)
        shown = field.label == "tap" or (field.like_a_tap and field.sample is not None and (field.sample != 1).any())
        if not (squares or (shown and not np.allclose(y[0], y[-1]))):
            return ""
        source = self.main == "branches" and self.interface.grounded  # then a to side is on the first bus too
        seen_at_to = at_to and (source or not at_from) and not wording.says("tap at from", self.prose)
        self.tap_side = "to" if seen_at_to or wording.says("tap at to", self.prose) else "from"
        return "1/tap" if moved and not moved.inverse and squares else "tap"

    def _shunts(self, listing: Listing) -> dict[Field, Response]:
        curves = {field: self._curve(field) for field in listing.fields if field in self.starts}
        seen = {
            field: next(
                filter(None, (response(curve[0], entry) for entry in curve[1].diagonal(axis1=1, axis2=2).T)), None
            )
            for field, curve in curves.items()
            if curve
        }
        found = {field: each for field, each in seen.items() if each and _is_imaginary(each.slope) is not None}
        self._name(found, listing, labelled=False)
        return found

    def _name(self, found: dict[Field, Response], listing: Listing, labelled: bool) -> None:
        """One real part and one imaginary part, or one number that is both. The script's labels have the last word on
        whether it is an impedance, and on two that it has mixed up."""
        fields = list(found)[:2]
        if not fields:
            return
        labels = {each.label for each in fields} if labelled else set()
        inverse = bool(labels & set(IMPEDANCES)) or (found[fields[0]].inverse and "y" not in labels)
        whole, real, imaginary = IMPEDANCES if inverse else ADMITTANCES
        turned = [_is_imaginary(found[each].slope) for each in fields]
        if len(fields) == 2 and labels == {"r", "x"}:
            roles = [each.label for each in fields]
        elif len(fields) == 2:
            roles = [imaginary, real] if turned == [True, False] else [real, imaginary]
        else:
            real_number = fields[0].is_real
            lacks_j = not labelled and real_number and self.turns and not wording.says("conductance", fields[0].said)
            roles = [
                imaginary
                if turned[0] is not False or lacks_j
                else real
                if not labelled and real_number and self.turns
                else whole
            ]
        self.turns = self.turns or roles != [whole]
        for field, role, clean in zip(fields, roles, turned, strict=True):
            slope = found[field].slope
            sign = -1 if not (inverse or labelled) and clean and slope.imag < 0 and _unit(slope) != 1 else 1
            self.words[field] = _written(
                role, sign * _unit(slope) if clean is not None and found[field].inverse == inverse else 1
            )
        self.words |= dict.fromkeys(list(found)[2:], "0")
        neglected = wording.says("no resistance", self.prose)
        if (
            labelled
            and roles == ["x"]
            and fields[0] in listing.fields
            and not neglected
            and (spare := listing.unread_resistance(fields[0]))
        ):
            self.words.setdefault(spare, "r")


def _squared(end: Array, mutual: Array) -> bool:
    """Whether a diagonal entry moves, and not in step with the mutual admittance."""
    steps = np.diff(end) / np.where(np.diff(mutual), np.diff(mutual), np.nan)
    return bool(abs(np.diff(end)).min() > 1e-7 and np.isfinite(steps).all() and not _near(*steps))


def _charging(field: Field, slope: complex) -> str:
    """B, or B/2 if all of it goes to each end, unless the script says which it is. Some are typed with their j."""
    unit = _unit(slope) if not _near(abs(slope), 1 / 2) else 1
    half = abs(slope) * unit > 3 / 4
    half = False if wording.says("total", field.said) else wording.says("half", field.said) or half
    real = field.is_real and (field.sample is None or bool(field.sample.any()))
    return _written("charging", unit * (1 / 2 if half else 1) * (1 if _is_imaginary(slope) or real else 1j))


def _shift(amounts: Array, mutual: Array) -> str:
    """In degrees or in radians, and of either sign, if the mutual admittance only turns."""
    if abs(abs(mutual[0]) - abs(mutual[-1])) > CLOSE * abs(mutual[0] - mutual[-1]):
        return ""
    rate = cmath.phase(mutual[1] / mutual[0]) / np.radians(amounts[1] - amounts[0])
    return _written("shift", float(np.sign(rate) * (1 if _near(abs(rate), 1) else np.pi / 180)))


def in_per_unit(interface: Interface, draft: Draft) -> Interface:
    """With no change of unit in its impedances: a slip can look like one, as a row without its column does."""
    for field in (each for listing in draft.pools for each in listing.amounts):
        word = column(interface.at(field.places[0]))
        if word.role in (*IMPEDANCES, *ADMITTANCES):
            interface = interface.put(word.role, *field.places)
    return interface


def starts(draft: Draft, interface: Interface) -> Iterator[tuple[Field, float]]:
    fields = [
        each for listing, pool in draft.pools.items() if pool not in ("mutuals", "links") for each in listing.amounts
    ]
    for k, field in enumerate(fields):
        spec = dict(getattr(interface, field.places[0].way)).get(field.places[0].name, "cdf")
        if not spec.startswith(("cdf", "incidence")) and column(interface.at(field.places[0])).role not in (
            "zm",
            "rm",
            "xm",
        ):
            yield field, 1.0 if field.like_a_tap else START[k % len(START)]
