"""What the building algorithm needs beyond the textbook: taps, mutual coupling, vanishing pivots, and large networks.

Every border is a weighted sum of Z's own rows and columns. A plain branch has the weights 1 and -1. A tap or a coupling
changes the weights and Zb, and nothing else.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from zbuslab.matrices.building import Border, border_for, case_of, kron, new_bus
from zbuslab.network.model import Array, Branch, Bus

Weights = dict[Bus, Array]  # for each bus, the weight of its row and of its column; they differ past a phase shift

GROWTH = 1e6  # a pivot counts as vanishing when dividing by it would magnify the matrix this much
SPARE_ROWS = 8  # added at once when the store is full


class Coupling(NamedTuple):
    """To a branch that is built already. `share` of the voltage across that one is induced in this."""

    other: Branch
    zm: complex
    share: complex


class Element(NamedTuple):
    """A branch as it is built in: the voltage across `zb` is the sum of the weights times the bus voltages."""

    branch: Branch
    weights: Weights
    zb: complex
    couplings: tuple[Coupling, ...] = ()

    @property
    def is_plain(self) -> bool:
        return self.branch.ratio == 1 and not self.couplings


def element(branch: Branch, coupled: Sequence[Branch] = (), primitive: Array | None = None) -> Element:
    """The voltage across a branch is V_from/t - V_to, less what is induced in it.

    `coupled` are the branches already built that it is coupled to, and `primitive` is the impedance matrix of those and
    then this one.
    """
    t = branch.ratio
    weights = {branch.from_bus: np.array([1 / t, 1 / t.conjugate()]), branch.to_bus: np.array([-1, -1])}
    if not coupled or primitive is None or not primitive[-1, :-1].any():
        return Element(branch, weights, branch.z)
    shares = np.linalg.lstsq(primitive[:-1, :-1], primitive[:-1, -1], rcond=None)[0]
    for other, share in zip(coupled, shares, strict=True):
        for bus, weight in element(other).weights.items():
            weights[bus] = weights.get(bus, 0) - share * weight
    couplings = tuple(map(Coupling, coupled, primitive[-1, :-1].tolist(), shares.tolist()))
    return Element(branch, weights, complex(branch.z - primitive[-1, :-1] @ shares), couplings)


def eliminate(z: Array, keep: int) -> None:
    """Kron-reduce every node after the first `keep` at once, in place."""
    z[:keep, :keep] -= z[:keep, keep:] @ np.linalg.solve(z[keep:, keep:], z[keep:, :keep])


class Builder:
    """A matrix that grows in place. Its rows are the buses in order of arrival, then any loops not yet reduced."""

    def __init__(self, reference: Bus, room: int, buses: Sequence[Bus] = (), z: Array | None = None) -> None:
        self.reference = reference
        self.rows = {bus: row for row, bus in enumerate(buses)}
        self.loops: list[str] = []
        self._store = np.zeros((room, room), complex)
        if z is not None:
            self.z[:] = z

    @property
    def z(self) -> Array:
        size = len(self.rows) + len(self.loops)
        return self._store[:size, :size]

    def add(self, part: Element) -> int:
        """Border the matrix for one branch, and return its case. Cases 3 and 4 leave a loop for `reduce`."""
        branch, n = part.branch, len(self.z)
        case = case_of(branch.ends, self.rows, self.reference)
        if part.is_plain:
            border = border_for(self.z, branch, self.rows, self.reference)
        else:
            border = self._weighted(*self.mixture(part))
        if n == len(self._store):
            self._store = np.pad(self._store, (0, SPARE_ROWS))
        self._store[:n, n], self._store[n, :n], self._store[n, n] = border
        if case in (1, 2):
            self._swap(len(self.rows), n)
            self.rows[new_bus(branch.ends, self.rows, self.reference)] = len(self.rows)
        else:
            self.loops.append("p" if case == 3 else "q")
        return case

    def mixture(self, part: Element) -> tuple[Weights, complex]:
        """How much of each existing row and column goes into the border, and what is added to its corner."""
        branch, weights = part.branch, part.weights
        old = {bus: weight for bus, weight in weights.items() if bus in self.rows}
        case = case_of(branch.ends, self.rows, self.reference)
        if case in (1, 2):
            own = weights[new_bus(branch.ends, self.rows, self.reference)]
            return {k: -weight / own for k, weight in old.items()}, part.zb / own.prod()
        sign = 1 if branch.to_bus == self.reference else -1
        return {k: sign * weight for k, weight in old.items()}, part.zb

    def reduce(self, force: bool = False) -> bool:
        """Kron-reduce the loops away, unless their pivot vanishes: a later branch may still cure that."""
        z, n = self.z, len(self.rows)
        if self.loops and z[:n, n:].any():  # a tie across a tie changes nothing
            pivot = np.linalg.svd(z[n:, n:], compute_uv=False)[-1]
            size = max(abs(z.diagonal()[:n]).max(), abs(z[:n, n:]).max())
            if not pivot or (not force and abs(z[:n, n:]).max() ** 2 > GROWTH * pivot * size):
                return False
            try:
                if len(self.loops) == 1:
                    z[:n, :n] = kron(z)
                else:
                    eliminate(z, n)
            except np.linalg.LinAlgError:
                return False
        self.loops.clear()
        return True

    def _weighted(self, weights: Weights, zb: complex) -> Border:
        """Column Z w, row w Z, and corner w Z w + Zb."""
        k = [self.rows[bus] for bus in weights]
        of_rows, of_columns = np.array(list(weights.values()), complex).reshape(-1, 2).T
        row = of_rows @ self.z[k, :]
        return self.z[:, k] @ of_columns, row, row[k] @ of_columns + zb

    def _swap(self, a: int, b: int) -> None:
        """Keep the loops after the buses."""
        if a != b:
            z = self._store[: b + 1, : b + 1]
            z[[a, b], :], self.loops[:] = z[[b, a], :], [*self.loops[1:], self.loops[0]]
            z[:, [a, b]] = z[:, [b, a]]

    def ordered(self, buses: Sequence[Bus]) -> Array:
        """A copy with the buses in this order, and the loops after them."""
        k = [self.rows[bus] for bus in buses] + list(range(len(self.rows), len(self.z)))
        return self.z[np.ix_(k, k)]
