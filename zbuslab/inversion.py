"""The Z-bus, its diagonal and its columns from sparse factors: Y = L D U, so Z = U^-1 D^-1 L^-1."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError
from zbuslab.network import Array
from zbuslab.progress import track
from zbuslab.solver import Solver, probes

SWEEP_FROM = 400  # nodes; below this SuperLU's own solve is quicker
BLOCK = 32  # columns solved at once


def require_memory(size: int) -> None:
    needed = 16 * size * size
    if needed > 2e8 and needed > 0.9 * (free := _free_memory()):
        raise ZbusError(
            f"the full matrix of {size} buses needs {needed / 1e9:.1f} GB, and {free / 1e9:.1f} GB is free. "
            "zl.zbus_diagonal, zl.zbus_columns and zl.fault need no full matrix; "
            "nor do `zbuslab build --diagonal` and `zbuslab fault`."
        )


def _free_memory() -> int:
    import psutil

    free = int(psutil.virtual_memory().available)
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):  # in a container
        try:
            with open(path) as file:
                free = min(free, int(file.read()))
        except (OSError, ValueError):
            continue
    return free


def columns(solver: Solver, rows: Sequence[int]) -> Array:
    """Inject a unit current at each bus in turn: the voltages are that bus's column."""
    z = np.empty((len(solver.circuit.node), len(rows)), complex)
    for place, block in _blocks(solver, rows):
        z[:, place] = block
    return z


def _blocks(solver: Solver, rows: Sequence[int]) -> Iterator[tuple[slice, Array]]:
    node = solver.circuit.node
    for start in track(range(0, len(rows), BLOCK), "Injecting currents"):
        place = slice(start, start + BLOCK)
        at = node[rows[place]]
        block = np.zeros((solver.size + 1, len(at)), complex, order="F")
        block[at, np.arange(len(at))] = 1
        block[:-1], block[-1] = solver.solve(block[:-1]), 0
        yield place, block[node]


def inverse(solver: Solver) -> Array:
    node = solver.circuit.node
    if solver.inverse is not None:
        return solver.inverse if solver.size == len(node) else np.pad(solver.inverse, (0, 1))[np.ix_(node, node)]
    if tree := Tree.of(solver):
        z = tree.sweep(node)
        current = probes(len(node), 1)
        right = solver.voltages(current)[:, 0]
        if abs(z @ current[:, 0] - right).max() <= max(1e-10, 10 * solver.error) * abs(right).max():
            return z
        del z
    return columns(solver, range(len(node)))


def diagonal(solver: Solver) -> Array:
    node = solver.circuit.node
    if (tree := Tree.of(solver)) and (found := tree.diagonal()) is not None:
        z = np.append(found, 0)[node]
        sample = sorted({0, len(node) - 1, int(abs(z).argmax()), int(abs(z).argmin())})
        if np.allclose(z[sample], columns(solver, sample)[sample].diagonal(), max(1e-10, 10 * solver.error), 0):
            return np.asarray(z)
    return np.concatenate([block[place].diagonal().copy() for place, block in _blocks(solver, range(len(node)))])


class Tree:
    """Unit-diagonal factors, numbered so that each subtree of the elimination tree is one run of rows."""

    def __init__(self, factors: Any) -> None:
        from scipy.sparse import csgraph, csr_array, tril, triu

        n = factors.shape[0]
        pivots = factors.U.diagonal()
        lower, upper = tril(factors.L, -1).tocoo(), triu(factors.U, 1).tocoo()
        parent = np.full(n, n)
        np.minimum.at(parent, np.concatenate([lower.col, upper.row]), np.concatenate([lower.row, upper.col]))
        children = csr_array((np.ones(n), (parent, np.arange(n))), shape=(n + 1, n + 1))
        order = csgraph.depth_first_order(children, n, return_predecessors=False)[:0:-1]
        new = np.append(np.argsort(order), n)
        self.row = new[factors.perm_c]  # of each node
        self.parent = new[parent[order]]
        self.pivots = pivots[order]
        self.lower = csr_array((lower.data, (new[lower.row], new[lower.col])), shape=(n, n))
        self.upper = csr_array((upper.data / pivots[upper.row], (new[upper.row], new[upper.col])), shape=(n, n))
        self.triangular = bool((new[lower.row] > new[lower.col]).all() and (new[upper.row] < new[upper.col]).all())

    @classmethod
    def of(cls, solver: Solver) -> "Tree | None":
        factors = solver.factors
        if factors is None or solver.size < SWEEP_FROM or (factors.perm_r != factors.perm_c).any():
            return None
        tree = cls(factors)
        return tree if tree.triangular else None

    def sweep(self, node: Array) -> Array:
        """Z, a whole row at a time: Z[i] = L^-1[i] / d[i] - sum of U[i, k] Z[k].

        Row i of L^-1 is nonzero only across the subtree of i, so the forward pass is short.
        """
        from scipy.linalg.blas import zaxpy

        n, size = len(self.pivots), len(node)
        row = np.append(self.row, n)[node]  # of each bus
        bus = np.unique(row, return_index=True)[1][:n]  # the first bus of each row
        first: list[int] = []
        forward: list[Array] = []
        for i, terms in enumerate(_rows(self.lower)):
            start = min([first[k] for k, _ in terms], default=i)
            part = np.zeros(i - start + 1, complex)
            part[-1] = 1
            for k, value in terms:
                zaxpy(forward[k], part, k - first[k] + 1, value, 0, 1, first[k] - start)
            first.append(start)
            forward.append(part)
        z = np.zeros((size, size), complex)
        lines, backward = [z[k] for k in bus], _rows(self.upper)
        for i in track(range(n - 1, -1, -1), "Sweeping rows"):
            line = lines[i]
            line[bus[first[i] : i + 1]] = forward.pop() / self.pivots[i]
            for k, value in backward[i]:
                zaxpy(lines[k], line, size, value)
        tied = np.setdiff1d(np.flatnonzero(row < n), bus)
        z[:, tied] = z[:, bus[row[tied]]]
        z[tied] = z[bus[row[tied]]]
        return z

    def diagonal(self) -> Array | None:
        """Takahashi's recurrence, which needs Z only where the factors are nonzero. With S the pattern of row j:

        Z[S, j] = -Z[S, S] L[S, j]     Z[j, S] = -U[j, S] Z[S, S]     Z[j, j] = 1/d[j] - U[j, S] Z[S, j]

        Rows at one depth of the tree do not depend on each other, so they go together.
        """
        n = len(self.pivots)
        upper, lower = self.upper.tocoo(), self.lower.tocoo()
        u_keys, l_keys = upper.row.astype(np.int64) * n + upper.col, lower.col.astype(np.int64) * n + lower.row
        keys = np.unique(np.concatenate([u_keys, l_keys, np.arange(n) * (n + 1)]))  # (j, s) with s >= j
        u, low, above, below = np.zeros((4, len(keys)), complex)
        u[np.searchsorted(keys, u_keys)], low[np.searchsorted(keys, l_keys)] = upper.data, lower.data
        other, start = keys % n, np.searchsorted(keys, np.arange(n + 1) * (n + 1))
        degree = np.diff(start) - 1
        above[start[:-1]] = below[start[:-1]] = 1 / self.pivots
        depth = [0] * (n + 1)
        for j, parent in reversed(list(enumerate(self.parent.tolist()))):
            depth[j] = depth[parent] + 1
        by_depth = np.argsort(depth[:n], kind="stable")
        for level in np.split(by_depth, np.flatnonzero(np.diff(np.take(depth, by_depth))) + 1)[1:]:
            entries, rows = _runs(start[level] + 1, degree[level])
            width = np.repeat(degree[level], degree[level])
            partners, sums = _runs(np.repeat(start[level] + 1, degree[level]), width)
            s, t = np.repeat(other[entries], width), other[partners]
            wanted = np.minimum(s, t) * n + np.maximum(s, t)
            at = np.searchsorted(keys, wanted)
            if (keys[at] != wanted).any():  # an entry of the factors cancelled exactly, and left a hole
                return None
            up, down, ahead = above[at], below[at], s <= t
            below[entries] = -np.add.reduceat(np.where(ahead, up, down) * low[partners], sums)
            above[entries] = -np.add.reduceat(np.where(ahead, down, up) * u[partners], sums)
            above[start[level]] -= np.add.reduceat(u[entries] * below[entries], rows)
            below[start[level]] = above[start[level]]
        return np.asarray(above[start[self.row]])


def _rows(matrix: Any) -> list[list[tuple[int, complex]]]:
    """Each row as (column, -value) pairs."""
    terms = list(zip(matrix.indices.tolist(), (-matrix.data).tolist(), strict=True))
    return [terms[a:b] for a, b in pairwise(matrix.indptr.tolist())]


def _runs(starts: Array, lengths: Array) -> tuple[Array, Array]:
    """The ranges start..start+length joined, and where each begins in the result."""
    offsets = np.cumsum(lengths) - lengths
    return np.repeat(starts - offsets, lengths) + np.arange(lengths.sum()), offsets
