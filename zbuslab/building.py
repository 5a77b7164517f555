"""The building algorithm: the Z-bus, one branch Zb at a time.

    Case 1   reference to new bus p            a row and column of zeros      Zpp = Zb
    Case 2   existing bus k to new bus p       a copy of row and column k     Zpp = Zkk + Zb
    Case 3   existing bus k to the reference   case 2, then Kron-reduce p away
    Case 4   existing bus j to existing bus k  row and column j minus k       Zqq = Zjj + Zkk - 2 Zjk + Zb
                                               then Kron-reduce q away

Each case borders the matrix with a weighted sum of its own rows and columns. The weights are 1 and -1 for a plain
branch. A tap or a mutual coupling changes the weights and nothing else.
"""

from collections.abc import Collection, Sequence

import numpy as np

from zbuslab.network import Array, Branch, Bus

Weights = dict[Bus, Array]  # for each bus, the weight of its row and of its column; they differ past a phase shift

GROWTH = 1e6  # a pivot counts as vanishing when dividing by it would magnify the matrix this much


def case_of(ends: tuple[Bus, Bus], existing: Collection[Bus], reference: Bus) -> int:
    """The case of a branch with at least one end at the reference or among the existing buses."""
    closes_loop = all(bus == reference or bus in existing for bus in ends)
    if reference in ends:
        return 3 if closes_loop else 1
    return 4 if closes_loop else 2


def explain(ends: tuple[Bus, Bus], existing: Collection[Bus], reference: Bus) -> str:
    """Why a branch is the case that it is."""
    case = case_of(ends, existing, reference)
    old = [bus for bus in ends if bus in existing]
    new = [bus for bus in ends if bus not in existing and bus != reference]
    if case == 1:
        return f"bus {new[0]} is new and bus {reference} is the reference, so this is case 1"
    if case == 2:
        return f"bus {old[0]} is already in the matrix and bus {new[0]} is new, so this is case 2"
    if case == 3:
        return f"bus {old[0]} is already in the matrix and bus {reference} is the reference, so this is case 3"
    return f"bus {old[0]} and bus {old[1]} are both already in the matrix, so this is case 4"


def kron(z: Array, keep: int) -> None:
    """Eliminate every node after the first `keep`, in place: Zhi = Zhi - Zhq Zqi / Zqq."""
    z[:keep, :keep] -= z[:keep, keep:] @ np.linalg.solve(z[keep:, keep:], z[keep:, :keep])


def incidence(
    branch: Branch, coupled: Sequence[Branch] = (), primitive: Array | None = None
) -> tuple[Weights, complex]:
    """The weights that give the voltage across a branch, V_from/t - V_to, and the impedance Zb behind it.

    `coupled` are the branches already built that it is coupled to, and `primitive` is the impedance matrix of those and
    then this one. The voltage that they induce is taken out, which leaves an uncoupled branch.
    """
    t = branch.ratio
    weights = {branch.from_bus: np.array([1 / t, 1 / t.conjugate()]), branch.to_bus: np.array([-1, -1])}
    if not coupled or primitive is None:
        return weights, branch.z
    shares = np.linalg.lstsq(primitive[:-1, :-1], primitive[:-1, -1], rcond=None)[0]
    for other, share in zip(coupled, shares, strict=True):
        for bus, weight in incidence(other)[0].items():
            weights[bus] = weights.get(bus, 0) - share * weight
    return weights, complex(branch.z - primitive[-1, :-1] @ shares)


class Builder:
    """A growing matrix. Its rows are the buses in order of arrival, then any loops not yet reduced."""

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

    def add(self, branch: Branch, weights: Weights, zb: complex) -> int:
        """Border the matrix for one branch, and return its case. Cases 3 and 4 leave a loop for `reduce`."""
        case = case_of(branch.ends, self.rows, self.reference)
        old = {bus: weight for bus, weight in weights.items() if bus in self.rows}
        if case in (1, 2):  # a new bus p. In case 1 there is no old bus to copy, so its row and column are zeros
            p = next(bus for bus in branch.ends if bus not in self.rows and bus != self.reference)
            self._border({k: -weight / weights[p] for k, weight in old.items()}, zb / weights[p].prod())
            self._swap(len(self.rows), len(self.z))
            self.rows[p] = len(self.rows)
        elif case == 3:  # a copy of row and column k, as a temporary node p
            self._border({k: -weight if branch.from_bus == self.reference else weight for k, weight in old.items()}, zb)
            self.loops.append("p")
        else:  # case 4: row and column j minus k, as a temporary node q
            self._border({k: -weight for k, weight in old.items()}, zb)
            self.loops.append("q")
        return case

    def reduce(self, force: bool = False) -> bool:
        """Kron-reduce the loops away, unless their pivot vanishes: a later branch may still cure that."""
        z, n = self.z, len(self.rows)
        if self.loops and z[:n, n:].any():  # a tie across a tie changes nothing
            pivot = np.linalg.svd(z[n:, n:], compute_uv=False)[-1]
            size = max(abs(z.diagonal()[:n]).max(), abs(z[:n, n:]).max())
            if not pivot or (not force and abs(z[:n, n:]).max() ** 2 > GROWTH * pivot * size):
                return False
            try:
                kron(z, n)
            except np.linalg.LinAlgError:
                return False
        self.loops.clear()
        return True

    def _border(self, weights: Weights, zb: complex) -> None:
        """One more row w Z, column Z w, and corner w Z w + Zb."""
        z, n = self.z, len(self.z)
        if n == len(self._store):
            self._store = np.pad(self._store, (0, 8))
        k = [self.rows[bus] for bus in weights]
        of_rows, of_columns = np.array(list(weights.values()), complex).reshape(-1, 2).T
        self._store[n, :n] = row = of_rows @ z[k, :]
        self._store[:n, n] = z[:, k] @ of_columns
        self._store[n, n] = row[k] @ of_columns + zb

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
