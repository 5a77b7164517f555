"""A Z-bus or Y-bus that is given as numbers, with no list of branches behind it."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, warn
from zbuslab.matrices.bordering import Builder, element
from zbuslab.matrices.solver import EPS
from zbuslab.network.admittance import SINGULAR, admittance_matrix
from zbuslab.network.model import Array, Branch, Bus, Network, charging, in_order
from zbuslab.numbers import show

ROUNDED = 1e-3  # relative: a matrix from a book has about four digits
SAME = 1e-12  # relative: entries that differ by less are equal but for rounding


def edited(
    buses: Sequence[Bus], values: Any, kind: str, reference: Bus, added: Branch | None, removed: Branch | None
) -> tuple[tuple[Bus, ...], Any]:
    """The buses and the values, with one branch added, and then with the negative of another."""
    if not np.isfinite(values.data if hasattr(values, "toarray") else values).all():
        raise ZbusError("this matrix has open buses, so it cannot be changed. Change the network that it came from.")
    if added:
        buses, values = (_bordered if kind == "Z" else _stamped)(buses, values, reference, added)
    if removed:
        _question(buses, values, kind, removed)
        negative = Branch(*removed.ends, -removed.z)
        buses, values = (_bordered if kind == "Z" else _stamped)(buses, values, reference, negative)
    return tuple(buses), values


def _bordered(buses: Sequence[Bus], z: Array, reference: Bus, branch: Branch) -> tuple[Sequence[Bus], Array]:
    if not any(bus in buses or bus == reference for bus in branch.ends):
        raise ZbusError(f"neither end of {branch} is in the matrix. First add a branch to one of them.")
    builder = Builder(reference, len(z) + 3, buses, z)
    for part in (branch, *charging(branch, reference)):
        builder.add(element(part))
        builder.reduce()
    if not builder.reduce():
        raise ZbusError(f"{branch} is in resonance with the rest, so there is no Z-bus. Check its impedance.")
    after = in_order(builder.rows)
    return after, builder.ordered(after)


def _stamped(buses: Sequence[Bus], y: Any, reference: Bus, branch: Branch) -> tuple[Sequence[Bus], Any]:
    from scipy.sparse import coo_array

    alone, old = Network([branch], reference, buses=buses), coo_array(y)
    row = np.array([alone.index(bus) for bus in buses])
    stamp = admittance_matrix(alone)
    return alone.buses, stamp + coo_array((old.data, (row[old.row], row[old.col])), stamp.shape)


def _question(buses: Sequence[Bus], values: Any, kind: str, branch: Branch) -> None:
    """Only the matrix can say whether a branch is there to be removed."""
    rows = [buses.index(bus) for bus in branch.ends if bus in buses]
    if not branch.z:
        raise ZbusError("a tie cannot be opened in a given matrix. Build the network without it.")
    if kind == "Y":
        there = values[rows[0], rows[1]] if len(rows) == 2 else values[rows, :].sum()
        ratio = abs(there * branch.z)
    else:
        signs = np.array([1, -1][: len(rows)])
        thevenin = signs @ values[np.ix_(rows, rows)] @ signs
        if abs(thevenin - branch.z) <= ROUNDED * abs(branch.z):
            raise ZbusError(
                f"{branch} is the only path between its buses, so without it there would be no Z-bus. "
                "Add another path first."
            )
        ratio = abs(branch.z / thevenin) if thevenin else 1
    if ratio < 1 - ROUNDED:
        warn(f"the matrix does not seem to hold a branch {branch}. Its negative was added all the same.")


def network(buses: Sequence[Bus], values: Any, kind: str, reference: Bus) -> Network:
    """The simplest network that has this matrix: at most one branch between two buses, or two past a phase shift."""
    from scipy.sparse import coo_array, triu

    ties: list[Branch] = []
    nodes, noise = list(buses), SAME
    if kind == "Z":
        ties, rows = _tied(buses, values, reference)
        nodes, z = [buses[row] for row in rows], values[np.ix_(rows, rows)]
        if not rows:
            return Network(ties, reference, buses=buses)
        if (condition := np.linalg.cond(z, 1).real) > SINGULAR:
            raise ZbusError("this Z-bus is singular, so no network has it. Check its entries.")
        values, noise = np.linalg.inv(z), EPS * condition
        values[abs(values) < noise * np.sqrt(abs(np.outer(values.diagonal(), values.diagonal())))] = 0
    y = coo_array(values).tocsr()
    # y1 with no shift beside y2 with 90 degrees gives Yft = -y1 - j y2 and Ytf = -y1 + j y2.
    plain, turned = triu(-(y + y.T) / 2, 1).tocoo(), triu((y.T - y) / 2j, 1).tocoo()
    sizes = abs(y).sum(axis=1)
    turned.data[abs(turned.data) < noise * np.sqrt(sizes[turned.row] * sizes[turned.col])] = 0
    shunts, series = y.diagonal().astype(complex), []
    for part, shift in ((plain, 0.0), (turned, 90.0)):
        np.subtract.at(shunts, np.append(part.row, part.col), np.tile(part.data, 2))
        entries = zip(part.row.tolist(), part.col.tolist(), part.data.tolist(), strict=True)
        series += [Branch(nodes[j], nodes[k], _clean(1 / value), shift=shift) for j, k, value in entries if value]
    grounded = np.flatnonzero(abs(shunts) > noise * sizes)
    if kind == "Y" and 0 < (abs(shunts[grounded]) / sizes[grounded]).max(initial=0) < ROUNDED:
        warn("each row of this Y-bus adds up to almost 0: only line charging, or rounding, reaches the reference.")
    sources = [Branch(reference, nodes[k], _clean(1 / shunts[k])) for k in grounded]
    return Network([*sources, *series, *ties], reference, buses=buses)


def _clean(z: complex) -> complex:
    """Without a part that is only rounding."""
    return complex(*(part if abs(part) > EPS * abs(z) else 0 for part in (z.real, z.imag)))


def _tied(buses: Sequence[Bus], z: Array, reference: Bus) -> tuple[list[Branch], list[int]]:
    """Ties for the rows of Z that are equal, zero, or infinite within an open island; and the rows that are left."""
    ties, own = [], list[int]()
    is_open = ~np.isfinite(z.diagonal())
    if (odd := np.argwhere(~np.isfinite(z) & ~np.outer(is_open, is_open))).size:
        raise ZbusError(f"Z({buses[odd[0, 0]]},{buses[odd[0, 1]]}) is {show(z[*odd[0]])}. Give a number.")
    finite = np.where(np.isfinite(z), z, 0)
    diagonal = finite.diagonal()
    same = abs(diagonal + diagonal[:, None] - finite - finite.T) <= SAME * abs(diagonal)
    for k, bus in enumerate(buses):
        if is_open[k]:
            first = int(np.argmin(np.isfinite(z[k])))
            ties += [Branch(buses[first], bus, 0)] if first != k else []
        elif not finite[k].any():
            ties.append(Branch(reference, bus, 0))
        elif twins := [j for j in np.flatnonzero(same[k, :k]).tolist() if np.allclose(z[j], z[k], SAME, 0)]:
            ties.append(Branch(buses[twins[0]], bus, 0))
        else:
            own.append(k)
    return ties, own
