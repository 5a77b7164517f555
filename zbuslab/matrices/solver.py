"""Solving Y V = I, checked. Every method of finding the Z-bus rests on this, or is verified by it.

The quick routes are a dense inverse for a small network and unpivoted sparse factors for a large one. Each is kept only
if its residual and its estimated error are small. Otherwise the branch equations are solved with pivoting.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, listed, warn
from zbuslab.matrices.factors import SuperLU
from zbuslab.network.admittance import Circuit, Triplets, dense, sparse
from zbuslab.network.model import Array, Network, as_network
from zbuslab.network.topology import require_grounded

DENSE_UP_TO = 100  # nodes
TRUSTED = 1e-8  # a relative error past this earns a warning
HOPELESS = 1e-2  # and past this the network is resonant to working precision
EPS = float(np.finfo(float).eps)


def probes(size: int, count: int = 2) -> Array:
    """Unit currents with scattered phases: as good as random ones, and the same on every run."""
    return np.exp(1j * np.arange(1.0, size * count + 1).reshape(size, count) ** 2)


class Solver:
    """`solve` takes node currents to node voltages. `inverse` or `lu` is set when a quick route passed."""

    inverse: Array | None = None
    lu: SuperLU | None = None
    solve: Callable[[Array], Array]

    def __init__(self, net: Network, small: int = DENSE_UP_TO) -> None:
        self.circuit = Circuit(as_network(net))
        self.size = self.circuit.size
        if self.size <= DENSE_UP_TO or not self.circuit.is_grounded():
            require_grounded(net)
        self.error = 0.0
        with np.errstate(all="ignore"):
            if not self.size:  # every bus is tied to the reference
                self.inverse, self.solve = np.zeros((0, 0), complex), lambda currents: currents
            elif not self._quick(self.size <= small):
                self._pivoted()

    def voltages(self, currents: Array) -> Array:
        """Bus voltages for bus currents, a column for each set."""
        node = self.circuit.node
        merged = np.zeros((self.size + 1, currents.shape[1]), complex)
        np.add.at(merged, node, currents)
        merged[:-1], merged[-1] = self.solve(merged[:-1]), 0
        return np.asarray(merged[node])

    def agrees(self, z: Array) -> bool:
        """Whether a finished matrix, however it was made, is this network's Z-bus."""
        currents = probes(len(z))
        right = self.voltages(currents)
        with np.errstate(all="ignore"):
            scale = abs(right).max(axis=1, keepdims=True)
            scale[scale == 0] = scale.max() or 1.0
            return bool((abs(z @ currents - right) <= max(1e-10, 10 * self.error) * scale).all())

    def _quick(self, small: bool) -> bool:
        rows, columns, values = triplets = self.circuit.admittance()
        form = dense if small else sparse
        y = form(triplets, self.size)
        try:
            if small:
                self.inverse = np.linalg.inv(y)
                self.solve = self.inverse.__matmul__
            else:
                self.lu = SuperLU(y)
                self.solve = self.lu.solve
            self.error = _error(y, form((rows, columns, abs(values)), self.size), self.solve, self.size)
        except (np.linalg.LinAlgError, RuntimeError):
            self.error = math.inf
        if self.error < (1e-11 if self.size <= 1000 else TRUSTED):  # the slow route is cheap on a small network
            return True
        self.inverse = self.lu = None
        return False

    def _pivoted(self) -> None:
        from scipy.sparse.linalg import splu

        triplets = self.circuit.tableau()
        total = self.size + 1 + len(self.circuit.z)
        matrix = sparse(triplets, total)

        def refined(right: Array) -> Array:
            x = factors.solve(right)
            for _ in range(2):
                x += factors.solve(right - matrix @ x)
            return np.asarray(x)

        try:
            factors = splu(matrix)
            self.error = _error(matrix, abs(matrix), refined, self.size)
        except RuntimeError:
            self.error = math.inf
        if not self.error < HOPELESS:
            raise ZbusError(
                f"there is no Z-bus: {self._loop(triplets, total)} is resonant, so its impedances add up to zero. "
                "Add resistance to it, or change one reactance."
            )
        if self.error > TRUSTED:
            digits = int(-math.log10(self.error))
            warn(f"only about {digits} digits can be trusted: {self._loop(triplets, total)} is close to resonance.")
        self.solve = lambda currents: refined(np.pad(currents, ((0, total - self.size), (0, 0))))[: self.size]

    def _loop(self, triplets: Triplets, total: int) -> str:
        """The branches that carry the resonant current, found by damping it a little."""
        from scipy.sparse.linalg import splu

        every, first = np.arange(len(self.circuit.z)), self.size + 1
        damping = sparse((first + every, first + every, (-1e-9 - 3e-10j) * abs(self.circuit.z)), total)
        try:
            factors = splu(sparse(triplets, total) + damping)
        except RuntimeError:
            return "a loop"
        current = abs(factors.solve(np.pad(probes(self.size), ((0, total - self.size), (0, 0)))))[first:].max(axis=1)
        loop = [self.circuit.net.branches[k] for k in np.flatnonzero(current > 1e-3 * current.max())]
        return f"the loop of {listed(loop)}" + " with the line charging" * any(branch.b for branch in loop)


def _error(matrix: Any, magnitudes: Any, solve: Callable[[Array], Array], size: int) -> float:
    """Estimate the relative error in the first `size` unknowns: the residual and the rounding, sent through again."""
    scatter = probes(matrix.shape[0])
    right = scatter.copy()
    right[size:] = 0
    x = solve(right)
    doubt = abs(right - matrix @ x) + EPS * (magnitudes @ abs(x))
    errors = abs(solve(doubt * scatter[::-1]))[:size].max(axis=1) / abs(x[:size]).max(axis=1)
    return float(np.nan_to_num(errors, nan=math.inf).max())
