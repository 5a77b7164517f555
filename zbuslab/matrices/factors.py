"""Two ways to factor Y = L D U without pivoting: SuperLU, and star-mesh transforms."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from zbuslab.network.admittance import Circuit, Triplets, joined, sparse
from zbuslab.network.model import Array

HUB = 1000  # neighbours; the search for an ordering is quadratic in them, so a node with more is simply put last
SMALLEST_PIVOT = 1e-4  # of the admittances at its node: one below this would cost four digits, so its node waits
FEW = 0.01  # with a smaller share of usable pivots there could be a round for every node
SHARE = 0.25  # of the nodes, those with the fewest neighbours, may go in one round; more would add to the fill


class Factors(NamedTuple):
    """L and U have unit diagonals, which are left out. Their rows are in the order of elimination."""

    lower: Triplets
    pivots: Array
    upper: Triplets
    row: Array  # of each node


class SuperLU:
    """Raises RuntimeError if Y is singular."""

    solve: Callable[[Array], Array]

    def __init__(self, y: Any) -> None:
        hubs = np.diff(y.indptr) > HUB
        if not hubs.any() or hubs.all():
            self._lu = _splu(y, "MMD_AT_PLUS_A")
            self._row, self.solve = self._lu.perm_c, self._lu.solve
            return
        rest = np.flatnonzero(~hubs)
        order = np.append(rest[np.argsort(_splu(y[:, rest][rest], "MMD_AT_PLUS_A").perm_c)], np.flatnonzero(hubs))
        lu, back = _splu(y[:, order][order], "NATURAL"), np.argsort(order)
        self._lu, self._row, self.solve = lu, lu.perm_c[back], lambda currents: lu.solve(currents[order])[back]

    def factors(self) -> Factors | None:
        """None if it had to pivot after all."""
        from scipy.sparse import tril, triu

        if (self._lu.perm_r != self._lu.perm_c).any():
            return None
        whole = self._lu.U
        lower, pivots, upper = tril(self._lu.L, -1).tocoo(), whole.diagonal(), triu(whole, 1).tocoo()
        return Factors(
            (lower.row, lower.col, lower.data),
            pivots,
            (upper.row, upper.col, upper.data / pivots[upper.row]),
            self._row,
        )


def _splu(y: Any, ordering: str) -> Any:
    from scipy.sparse.linalg import splu

    return splu(y, ordering, diag_pivot_thresh=0, options={"SymmetricMode": True})


def star_mesh(circuit: Circuit) -> Factors | None:
    """Remove nodes in rounds, no two neighbours at once, so that a feeder of n sections takes about log n rounds.

    The admittances w between nodes are kept apart from the shunts s. Removing node k, with d = s[k] + sum of w[k, :]:

        w[i, j] += w[i, k] w[k, j] / d        s[i] += w[i, k] s[k] / d

    Nothing is subtracted, so a long feeder loses no digits. None if nearly all the pivots vanish.
    """
    from scipy.sparse import diags_array

    size, s = circuit.size, circuit.shunts()
    w = _between(-sparse(circuit.admittance(), size)).tocsr()
    left, order, pivots, lower, upper = np.arange(size), [], [], [], []
    lots = np.random.default_rng(0)
    while len(left):
        d = s + w.sum(axis=1)
        allowed = abs(d) > SMALLEST_PIVOT * (abs(s) + abs(w).sum(axis=1))
        if allowed.mean() < FEW:
            return None
        chosen = _apart(w, allowed, lots.random(len(left)))
        gone, kept = np.flatnonzero(chosen), np.flatnonzero(~chosen)
        rows, shares = w[kept], diags_array(1 / d[gone])
        inward, outward = rows[:, gone] @ shares, w[gone][:, kept]
        down, up = inward.tocoo(), (shares @ outward).tocoo()
        lower.append((left[kept[down.row]], left[gone[down.col]], -down.data))
        upper.append((left[gone[up.row]], left[kept[up.col]], -up.data))
        order.append(left[gone])
        pivots.append(d[gone])
        w, s, left = rows[:, kept] + _between(inward @ outward).tocsr(), s[kept] + inward @ s[gone], left[kept]
    row = np.argsort(np.concatenate(order))

    def renumbered(parts: list[Triplets]) -> Triplets:
        i, j, values = joined(parts)
        return row[i], row[j], values

    return Factors(renumbered(lower), np.concatenate(pivots), renumbered(upper), row)


def _between(matrix: Any) -> Any:
    """Without its diagonal."""
    entries = matrix.tocoo()
    entries.data[entries.row == entries.col] = 0
    entries.eliminate_zeros()
    return entries


def _apart(w: Any, allowed: Array, lots: Array) -> Array:
    """Allowed nodes with few neighbours, each of which has fewer than any beside it, or as many and a lower lot."""
    degree = np.diff(w.indptr)
    most = max(2, np.quantile(degree[allowed], SHARE))  # one with two adds no fill
    rank = np.where(allowed & (degree <= most), degree + lots, np.inf)
    here, there = np.repeat(np.arange(len(degree)), degree), w.indices
    chosen = np.isfinite(rank)
    chosen[np.where(rank[here] > rank[there], here, there)] = False
    return np.asarray(chosen)
