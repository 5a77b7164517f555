"""The network as arrays, and its admittance matrix Y = A^H y A.

Row k of the incidence matrix A is e_from/t - e_to, and y is the inverse of the primitive impedance matrix.
For one branch that gives Yff = y/|t|^2, Yft = -y/conj(t), Ytf = -y/t and Ytt = y.
"""

from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, listed
from zbuslab.network.model import Array, Network
from zbuslab.network.topology import islands

SINGULAR = 1e13  # a condition number that leaves no more than three digits

Triplets = tuple[Array, Array, Array]  # rows, columns, values


def coupled_groups(net: Network) -> list[tuple[list[int], Array]]:
    """Each set of mutually coupled branches, by position, with its primitive impedance matrix."""
    pairs = [(first, second) for first, second, _ in net.mutuals]
    root = islands(sorted({k for pair in pairs for k in pair}), pairs)
    members: dict[int, list[int]] = {}
    for k in sorted(root):
        members.setdefault(root[k], []).append(k)
    z = {key: np.diag([net.branches[k].z for k in group]) for key, group in members.items()}
    for first, second, zm in net.mutuals:
        i, j = (members[root[first]].index(k) for k in (first, second))
        z[root[first]][i, j] = z[root[first]][j, i] = zm
    for key, group in members.items():
        if np.linalg.cond(z[key]) > SINGULAR:
            raise ZbusError(
                f"the coupled branches {listed(net.branches[k] for k in group)} have a singular impedance matrix. "
                "Check their mutual impedances."
            )
    return [(group, z[key]) for key, group in members.items()]


class Circuit:
    """Buses joined by zero-impedance ties share a node. Nodes count from 0, and the reference is node `size`."""

    def __init__(self, net: Network) -> None:
        self.net = net
        ties = [branch.ends for branch in net.branches if not branch.z]
        root = islands([net.reference, *net.buses], ties) if ties else {bus: bus for bus in net.buses}
        own = [bus for bus in net.buses if root[bus] == bus]
        self.size = len(own)
        node = {bus: k for k, bus in enumerate([*own, net.reference])}
        node |= {bus: node[root[bus]] for bus in net.buses} if ties else {}
        self.node = np.array([node[bus] for bus in net.buses])
        self.f = np.array([node[branch.from_bus] for branch in net.branches], int)
        self.t = np.array([node[branch.to_bus] for branch in net.branches], int)
        self.z = np.array([branch.z for branch in net.branches], complex)
        self.ratio = np.array([branch.ratio for branch in net.branches], complex)
        half = 0.5j * np.array([branch.b for branch in net.branches])
        self.charging = half / abs(self.ratio) ** 2, half  # at the from end, and at the to end
        self.groups = coupled_groups(net)

    def is_grounded(self) -> bool:
        """Whether every node has a path to the reference: on a large network, far quicker than listing the others."""
        from scipy.sparse.csgraph import connected_components

        charged = self.t[self.charging[1] != 0]
        ends = np.append(self.f, charged), np.append(self.t, np.full(len(charged), self.size))
        return bool(connected_components(sparse((*ends, np.ones(len(ends[0]))), self.size + 1), False)[0] == 1)

    def primitive(self, inverted: bool) -> Triplets:
        """The branch impedance matrix, or its inverse, without the ties."""
        alone = self.z != 0
        parts = []
        for group, z in self.groups:
            alone[group] = False
            values = np.linalg.inv(z) if inverted else z
            parts.append((np.repeat(group, len(group)), np.tile(group, len(group)), values.ravel()))
        k = np.flatnonzero(alone)
        return joined([(k, k, 1 / self.z[k] if inverted else self.z[k]), *parts])

    def admittance(self) -> Triplets:
        j, k, y = self.primitive(inverted=True)
        f, t, a = self.f, self.t, 1 / self.ratio
        left = a[j].conj() * y
        series = [(f[j], f[k], left * a[k]), (f[j], t[k], -left), (t[j], f[k], -y * a[k]), (t[j], t[k], y)]
        return self._grounded([*series, (f, f, self.charging[0]), (t, t, self.charging[1])], self.size)

    def shunts(self) -> Array:
        """The sum of each row of Y, taken branch by branch, so that a plain line adds exactly nothing."""
        j, k, y = self.primitive(inverted=True)
        current = y * ((self.f != self.size) / self.ratio - (self.t != self.size))[k]  # with every node at 1 per unit
        sums = np.zeros(self.size + 1, complex)
        np.add.at(sums, self.f[j], current / self.ratio[j].conj())
        np.add.at(sums, self.t[j], -current)
        np.add.at(sums, np.append(self.f, self.t), np.concatenate(self.charging))
        return sums[:-1]

    def tableau(self) -> Triplets:
        """The same equations with each branch current as a further unknown, so that no admittances are summed.

        [ charging  A^H ] [V]   [I]
        [    A      -z  ] [i] = [0]     Branch k is row size + 1 + k. The reference and the ties get unit rows.
        """
        j, k, z = self.primitive(inverted=False)
        live, first = np.flatnonzero(self.z), self.size + 1
        f, t, a, row, one = self.f[live], self.t[live], 1 / self.ratio[live], first + live, np.ones(len(live))
        parts = [(f, row, a.conj()), (t, row, -one), (row, f, a), (row, t, -one), (first + j, first + k, -z)]
        parts += [(self.f, self.f, self.charging[0]), (self.t, self.t, self.charging[1])]
        idle = np.append(first + np.flatnonzero(self.z == 0), self.size)
        return joined([self._grounded(parts, self.size), (idle, idle, np.ones(len(idle)))])

    @staticmethod
    def _grounded(parts: list[Triplets], reference: int) -> Triplets:
        rows, columns, values = joined(parts)
        keep = (rows != reference) & (columns != reference) & (values != 0)
        return rows[keep], columns[keep], values[keep]


def joined(parts: list[Triplets]) -> Triplets:
    rows, columns, values = (np.concatenate(part) for part in zip(*parts, strict=True))
    return rows, columns, values


def sparse(triplets: Triplets, size: int) -> Any:
    from scipy.sparse import csc_array

    rows, columns, values = triplets
    return csc_array((values, (rows.astype(np.int32), columns.astype(np.int32))), shape=(size, size))


def dense(triplets: Triplets, size: int) -> Array:
    matrix = np.zeros((size, size), triplets[2].dtype)
    np.add.at(matrix, triplets[:2], triplets[2])
    return matrix


def admittance_matrix(net: Network) -> Any:
    if ties := [branch for branch in net.branches if not branch.z]:
        raise ZbusError(
            f"there is no Y-bus: the admittance of {listed(ties)} is infinite. "
            "Merge the tied buses, or use the Z-bus, which allows ties."
        )
    return sparse(Circuit(net).admittance(), len(net.buses))
