"""A bus matrix that knows its labels."""

from __future__ import annotations

import cmath
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, Literal

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from zbuslab import presenting
from zbuslab.errors import ZbusError, listed
from zbuslab.files import PathLike
from zbuslab.matrices import given, inversion, modification
from zbuslab.matrices.bordering import eliminate
from zbuslab.network.admittance import SINGULAR, admittance_matrix
from zbuslab.network.model import Array, Branch, Bus, Network, label, row_of


class BusMatrix(presenting.Shown, NDArrayOperatorsMixin):
    """An immutable Z-bus or Y-bus. `Z[2, 4]` goes by bus label, and `np.asarray(Z)` or arithmetic gives an array."""

    def __init__(
        self,
        buses: Iterable[Bus],
        values: Any,
        kind: Literal["Z", "Y"] = "Z",
        reference: Bus = 0,
        network: Network | None = None,
    ) -> None:
        self._rows = {bus: row for row, bus in enumerate(buses)}
        self._values = values if hasattr(values, "toarray") else np.asarray(values, complex).view()
        if self._values.shape != self.shape:
            raise ZbusError(f"{len(self)} different buses need a {len(self)} x {len(self)} matrix.")
        if isinstance(self._values, np.ndarray):
            self._values.flags.writeable = False
        self.kind, self.reference, self._network = kind, reference, network

    @classmethod
    def _of(cls, net: Network, values: Any, kind: Literal["Z", "Y"] = "Z") -> BusMatrix:
        return cls(net.buses, values, kind, net.reference, net)

    @property
    def buses(self) -> tuple[Bus, ...]:
        """The labels, in row order."""
        return tuple(self._rows)

    @property
    def shape(self) -> tuple[int, int]:
        return len(self), len(self)

    def __len__(self) -> int:
        return len(self._rows)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        if isinstance(self._values, np.ndarray):
            return np.array(self._values, dtype) if copy else np.asarray(self._values, dtype)
        inversion.require_memory(len(self))
        return np.asarray(self._values.toarray(), dtype)

    def sparse(self) -> Any:
        """A copy as a SciPy sparse array."""
        from scipy.sparse import csc_array

        return csc_array(self._values, copy=True)

    def __getitem__(self, buses: tuple[Bus, Bus]) -> complex:
        if not isinstance(buses, tuple) or len(buses) != 2 or any(isinstance(bus, slice) for bus in buses):
            raise ZbusError("index by two bus labels, as in Z[2, 4]. For rows and slices, use np.asarray(Z).")
        return complex(self._values[self._row(buses[0]), self._row(buses[1])])

    def __call__(self, *_: Any) -> None:
        raise ZbusError("in Python an entry takes square brackets, as in Z[1, 2].")

    def __array_ufunc__(self, operation: Any, method: str, *operands: Any, **options: Any) -> Any:
        if operation is np.matmul and operands[0] is self:
            if np.shape(operands[1])[:1] != (len(self),):
                raise ZbusError(f"this matrix has {len(self)} buses. Multiply it by one value for each.")
            return np.asarray(self._values @ np.asarray(operands[1]))
        if options.get("out", [None])[0] is self:  # Z *= 2 makes a new array
            del options["out"]
        return getattr(operation, method)(
            *(np.asarray(x) if isinstance(x, BusMatrix) else x for x in operands), **options
        )

    def _row(self, bus: Bus) -> int:
        return row_of(bus, self._rows, self.reference)

    def thevenin(self, bus: Bus, other: Bus | None = None) -> complex:
        """The impedance seen at a bus, Zkk, or between two, Zjj + Zkk - Zjk - Zkj."""
        if self.kind != "Z":
            raise ZbusError("a Thevenin impedance comes from the Z-bus. Use zl.zbus(net).thevenin(...).")
        if other is None or label(other) == self.reference:
            return self[bus, bus]
        if label(bus) == self.reference:
            return self[other, other]
        z = self[bus, bus] + self[other, other] - self[bus, other] - self[other, bus]
        if not cmath.isfinite(z):
            raise ZbusError(f"bus {bus} or {other} is open in this sequence, so the matrix does not hold that value.")
        return z

    def add(self, from_bus: Bus, to_bus: Bus, z: complex, **more: float) -> BusMatrix:
        """The matrix with one more branch, in O(n^2). `more` is `b`, `tap` or `shift`, as in `Branch`."""
        if unknown := more.keys() - {"b", "tap", "shift"}:
            raise ZbusError(f"a branch has no {listed(unknown)}. It takes b, tap and shift.")
        branch = Branch(from_bus, to_bus, z, **more)  # type: ignore[arg-type]
        return self._edited(self._network, None, branch) if self._network else self._given(branch, None)

    def remove(self, from_bus: Bus, to_bus: Bus, z: complex | None = None) -> BusMatrix:
        """The matrix without a branch, in O(n^2). `z` picks one of several parallel branches."""
        if self._network:
            return self._edited(self._network, modification.find(self._network, from_bus, to_bus, z), None)
        if z is None:
            raise ZbusError("this matrix has no list of branches. Give the impedance of the one to remove.")
        return self._given(None, Branch(from_bus, to_bus, z))

    def change(self, from_bus: Bus, to_bus: Bus, old: complex, new: complex) -> BusMatrix:
        """The matrix with one branch's impedance changed, in O(n^2)."""
        if not self._network:
            return self._given(Branch(from_bus, to_bus, new), Branch(from_bus, to_bus, old))
        position = modification.find(self._network, from_bus, to_bus, old)
        return self._edited(self._network, position, replace(self._network.branches[position], z=new))

    def _given(self, added: Branch | None, removed: Branch | None) -> BusMatrix:
        for bus in removed.ends if removed else ():
            if bus != self.reference:
                self._row(bus)
        buses, values = given.edited(self.buses, self._values, self.kind, self.reference, added, removed)
        return BusMatrix(buses, values, self.kind, self.reference)

    def _equivalent(self) -> Network:
        """The network that it was made from, or else one that has it."""
        return self._network or given.network(self.buses, self._values, self.kind, self.reference)

    def _edited(self, before: Network, position: int | None, branch: Branch | None) -> BusMatrix:
        after = modification.edited(before, position, branch)
        if self.kind == "Y":
            return self._of(after, admittance_matrix(after), "Y")
        return self._of(after, modification.updated(self._values, before, after, position, branch))

    def reduce(self, keep: Sequence[Bus] | Bus) -> BusMatrix:
        """The equivalent seen from these buses: a Kron reduction of Y, which for Z is just their rows and columns."""
        rows = sorted({self._row(bus) for bus in ([keep] if isinstance(keep, str | int) else keep)})
        if not rows:
            raise ZbusError("name at least one bus to keep.")
        buses = self.buses
        if self.kind == "Z":
            values = self._values[np.ix_(rows, rows)]
        else:
            order = np.concatenate([rows, np.setdiff1d(np.arange(len(self)), rows)])
            values = np.asarray(self)[np.ix_(order, order)]
            if len(rows) < len(self) and np.linalg.cond(values[len(rows) :, len(rows) :], 1).real > SINGULAR:
                raise ZbusError("the buses to eliminate are resonant, or cut off from the rest. Keep one of them.")
            eliminate(values, len(rows))
            values = values[: len(rows), : len(rows)].copy()
        return BusMatrix([buses[row] for row in rows], values, self.kind, self.reference)

    def save(self, path: PathLike) -> None:
        """Write the matrix in the format of the suffix: .txt, .csv, .xlsx, .json, .tex, .html, .md or .mat."""
        presenting.save(self, path)

    def _repr_latex_(self) -> str:
        return presenting.shown(self, "latex")
