"""How the Y-bus of a probe moves as one amount is nudged.

A series impedance moves the mutual admittance as its reciprocal does. Charging moves only the diagonal. A tap scales
the mutual admittance, and one end by its square. A phase shift turns it, and a shunt moves its own bus.
"""

import cmath
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zbuslab.network.model import Array

NUDGES = (1.0, 1.25, 1.6)  # times the start. They are large, so that a result with four decimals still shows them
CLOSE = 0.02  # relative: for the same reason
STILL = 1e-7  # a smaller movement is rounding
UNIT = 0.15  # a factor this near to 1 is only rounding
_SLIPS = (0.25, 0.5, 2.0, 4.0)  # factors that are mistakes, and no change of unit


def near(a: complex, b: complex) -> bool:
    return abs(a - b) <= CLOSE * max(abs(a), abs(b))


class Response(NamedTuple):
    """An admittance moves as `slope` times the amount, or if `inverse`, as one over that and something more."""

    slope: complex
    inverse: bool
    scales: bool  # it is proportional to the amount, or to its reciprocal, with nothing more

    @property
    def is_real(self) -> bool:
        return abs(self.slope.imag) <= CLOSE * abs(self.slope)

    @property
    def is_imaginary(self) -> bool:
        return abs(self.slope.real) <= CLOSE * abs(self.slope)

    @property
    def is_in_per_unit(self) -> bool:
        """But for a factor that a slip may bring."""
        return any(abs(abs(self.slope) / each - 1) < UNIT for each in (1, *_SLIPS))

    @property
    def unit(self) -> float:
        """What the script's numbers are multiplied by, as ohms and MVAr are, for it to get per unit from them."""
        return 1 if self.is_in_per_unit else 1 / abs(self.slope)


def response(amounts: Array, y: Array) -> Response | None:
    """None if it does not move. Three points fix y = rest + 1 / (slope * (amount + more))."""
    first, second = np.diff(y) / np.diff(amounts)
    if min(abs(first), abs(second)) < STILL:
        return None
    if near(first, second):
        return Response(first, False, near(y[0], first * amounts[0]))
    more = (second * amounts[2] - first * amounts[0]) / (first - second)
    slope = -1 / (first * (amounts[0] + more) * (amounts[1] + more))
    return Response(slope, True, near(y[0] * amounts[0], y[-1] * amounts[-1]))


@dataclass(frozen=True)
class Curve:
    amounts: Array
    y: Array  # a Y-bus for each
    lines: int = 1  # at the first bus and at the last: two on a ring

    @cached_property
    def _mutual(self) -> Array:
        return np.asarray(-(self.y[:, -2, -1] if self.y[0, -2, -1] else self.y[:, -1, -2]))

    @cached_property
    def mutual(self) -> Response | None:
        return response(self.amounts, self._mutual)

    @cached_property
    def ends(self) -> tuple[Response | None, Response | None]:
        """Of the first bus, which is only the start of a line, and of the last."""
        first, last = (response(self.amounts, self.y[:, k, k] / self.lines) for k in (0, -1))
        return first, last

    @property
    def anywhere(self) -> Response | None:
        """Of the first diagonal entry that moves."""
        return next(filter(None, (response(self.amounts, each) for each in self.y.diagonal(axis1=1, axis2=2).T)), None)

    def is_squared(self, end: int) -> bool:
        """Whether a diagonal entry moves, and not in step with the mutual admittance."""
        own, mutual = np.diff(self.y[:, end, end]), np.diff(self._mutual)
        return bool(abs(own).min() > STILL and mutual.all() and not near(*(own / mutual)))

    @property
    def turning(self) -> float:
        """If the mutual admittance only turns, the amount that turns it by a degree: 1, or pi/180, of either sign."""
        first, second, last = self._mutual
        if not self.mutual or any(self.ends) or abs(abs(first) - abs(last)) > CLOSE * abs(first - last):
            return 0
        rate = cmath.phase(second / first) / np.radians(self.amounts[1] - self.amounts[0])
        return float(np.sign(rate) * (1 if near(abs(rate), 1) else np.pi / 180))
