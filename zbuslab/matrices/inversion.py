"""The Z-bus, its diagonal and its columns from sparse factors: Y = L D U, so Z = U^-1 D^-1 L^-1."""

import math
import time
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, counted, warn
from zbuslab.matrices import takahashi
from zbuslab.matrices.factors import Factors, star_mesh
from zbuslab.matrices.solver import Solver, probes
from zbuslab.network.model import Array
from zbuslab.progress import track

SWEEP_FROM = 400  # nodes; below this SuperLU's own solve is quicker
BLOCK = 32  # columns solved at once
DEEP = 20  # times the root of the size: a meshed grid's tree is a quarter as deep, and a feeder's is far deeper
SLOW_FROM = 2000  # nodes; from here a solve for each takes seconds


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
    for factors, _ in _factorings(solver):
        if not (tree := Tree(factors)).triangular:
            continue
        z = tree.sweep(node)
        current = probes(len(node), 1)
        right = solver.voltages(current)[:, 0]
        if abs(z @ current[:, 0] - right).max() <= _tolerance(solver) * abs(right).max():
            return z
        del z
    _announce(solver)
    return columns(solver, range(len(node)))


def diagonal(solver: Solver) -> Array:
    node = solver.circuit.node
    for factors, deepest in _factorings(solver):
        if (found := takahashi.diagonal(factors, deepest)) is None:
            continue
        z = np.append(found, 0)[node]
        sample = sorted({0, len(node) - 1, int(abs(z).argmax()), int(abs(z).argmin())})
        right = columns(solver, sample)
        if (abs(z[sample] - right[sample].diagonal()) <= _tolerance(solver) * abs(right).max(axis=0)).all():
            return np.asarray(z)
    _announce(solver)
    return np.concatenate([block[place].diagonal().copy() for place, block in _blocks(solver, range(len(node)))])


def _tolerance(solver: Solver) -> float:
    """The solver's estimate has roundings scatter. Along equal sections they add up, to root n times as much."""
    return max(1e-10, math.sqrt(solver.size) * solver.error)


def _factorings(solver: Solver) -> Iterator[tuple[Factors, float]]:
    """The quickest first, each with the depth of its tree past which the next is quicker."""
    if solver.size < SWEEP_FROM:
        return
    if solver.lu and (factors := solver.lu.factors()):
        yield factors, DEEP * math.sqrt(solver.size)
    if factors := star_mesh(solver.circuit):
        yield factors, math.inf


def _announce(solver: Solver) -> None:
    """That the route of one solve a bus is about to start, if it will be long."""
    if solver.size >= SLOW_FROM:
        start = time.perf_counter()
        columns(solver, [0])
        minutes = (time.perf_counter() - start) * solver.size / 60
        warn(
            f"this network needs pivoting, so each of its {solver.size} buses takes a solve of its own: up to "
            f"{counted(math.ceil(minutes), 'minute')} in all. For one bus, a fault study or zl.zbus_columns is quick."
        )


class Tree:
    """Unit-diagonal factors, numbered so that each subtree of the elimination tree is one run of rows."""

    def __init__(self, factors: Factors) -> None:
        from scipy.sparse import csgraph, csr_array

        (l_row, l_column, lower), pivots, (u_row, u_column, upper), row = factors
        n = len(pivots)
        parent = np.full(n, n)
        np.minimum.at(parent, np.concatenate([l_column, u_row]), np.concatenate([l_row, u_column]))
        children = csr_array((np.ones(n), (parent, np.arange(n))), shape=(n + 1, n + 1))
        order = csgraph.depth_first_order(children, n, return_predecessors=False)[:0:-1]
        new = np.argsort(order)
        self.row = new[row]  # of each node
        self.pivots = pivots[order]
        self.lower = csr_array((lower, (new[l_row], new[l_column])), shape=(n, n))
        self.upper = csr_array((upper, (new[u_row], new[u_column])), shape=(n, n))
        self.triangular = bool((new[l_row] > new[l_column]).all() and (new[u_row] < new[u_column]).all())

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


def _rows(matrix: Any) -> list[list[tuple[int, complex]]]:
    """Each row as (column, -value) pairs."""
    terms = list(zip(matrix.indices.tolist(), (-matrix.data).tolist(), strict=True))
    return [terms[a:b] for a, b in pairwise(matrix.indptr.tolist())]
