"""The building algorithm: the Z-bus, one branch Zb at a time.

Z gives the bus voltages for the currents that are injected at the buses: V = Z I. Start with no buses, and add the
branches one by one. Each gives Z a border, which is one more column and row and the corner where they meet:

    [  Z    column ]        Case 1   from the reference to a new bus p
    [ row   corner ]        Case 2   from an existing bus k to a new bus p
                            Case 3   from an existing bus k to the reference
                            Case 4   between two existing buses j and k

In cases 1 and 2 the border is the new bus. In cases 3 and 4 the branch closes a loop: the border stands for the current
round it, and Kron reduction takes that away again.

Here j and k are rows of Z, counted from 0. Taps, mutual coupling and vanishing pivots are in `bordering.py`.
"""

from collections.abc import Collection, Iterable, Mapping

import numpy as np

from zbuslab.network.model import Array, Branch, Bus

Border = tuple[Array, Array, complex]  # column, row, corner


def case_1(Z: Array, Zb: complex) -> Border:
    """A current into p goes straight to the reference, and changes no other voltage.        Zpp = Zb"""
    return np.zeros(len(Z)), np.zeros(len(Z)), Zb


def case_2(Z: Array, k: int, Zb: complex) -> Border:
    """A current into p passes through Zb and then enters k, so p is a copy of k.            Zpp = Zkk + Zb"""
    return Z[:, k], Z[k, :], Z[k, k] + Zb


def case_3(Z: Array, k: int, Zb: complex) -> Border:
    """Case 2, to a temporary bus p. Joining p to the reference makes Vp = 0.                Zpp = Zkk + Zb"""
    return case_2(Z, k, Zb)


def case_4(Z: Array, j: int, k: int, Zb: complex) -> Border:
    """The loop's current enters j and leaves k, and round the loop Vq = 0.                  Zqq = Zth + Zb"""
    Zth = Z[j, j] + Z[k, k] - Z[j, k] - Z[k, j]  # the Thevenin impedance between j and k
    return Z[:, j] - Z[:, k], Z[j, :] - Z[k, :], Zth + Zb


def bordered(Z: Array, column: Array, row: Array, corner: complex) -> Array:
    return np.block([[Z, column[:, None]], [row, corner]])


def kron(Z: Array) -> Array:
    """The last node q has Vq = 0. Solve its row for Iq, and put that into the others.       Zhi - Zhq Zqi / Zqq"""
    reduced: Array = Z[:-1, :-1] - np.outer(Z[:-1, -1], Z[-1, :-1]) / Z[-1, -1]
    return reduced


def build(branches: Iterable[Branch], reference: Bus = 0) -> tuple[Array, dict[Bus, int]]:
    """Z, and the row of each bus. Every branch must touch the reference, or a bus of an earlier branch."""
    Z = np.zeros((0, 0), complex)
    rows: dict[Bus, int] = {}
    for branch in branches:
        case = case_of(branch.ends, rows, reference)
        Z = bordered(Z, *border_for(Z, branch, rows, reference))
        if case in (1, 2):
            rows[new_bus(branch.ends, rows, reference)] = len(rows)
        else:
            Z = kron(Z)
    return Z, rows


def case_of(ends: tuple[Bus, Bus], existing: Collection[Bus], reference: Bus) -> int:
    closes_loop = all(bus == reference or bus in existing for bus in ends)
    if reference in ends:
        return 3 if closes_loop else 1
    return 4 if closes_loop else 2


def border_for(Z: Array, branch: Branch, rows: Mapping[Bus, int], reference: Bus) -> Border:
    case = case_of(branch.ends, rows, reference)
    old = [rows[bus] for bus in branch.ends if bus in rows]
    if case == 1:
        return case_1(Z, branch.z)
    if case == 2:
        return case_2(Z, old[0], branch.z)
    if case == 3:
        return case_3(Z, old[0], branch.z)
    return case_4(Z, old[1], old[0], branch.z)


def new_bus(ends: tuple[Bus, Bus], existing: Collection[Bus], reference: Bus) -> Bus:
    return next(bus for bus in ends if bus not in existing and bus != reference)


def explain(ends: tuple[Bus, Bus], existing: Collection[Bus], reference: Bus) -> str:
    """Why a branch is the case that it is."""
    case = case_of(ends, existing, reference)
    old = [bus for bus in ends if bus in existing]
    if case == 1:
        return (
            f"bus {new_bus(ends, existing, reference)} is new and bus {reference} is the reference, so this is case 1"
        )
    if case == 2:
        new = new_bus(ends, existing, reference)
        return f"bus {old[0]} is already in the matrix and bus {new} is new, so this is case 2"
    if case == 3:
        return f"bus {old[0]} is already in the matrix and bus {reference} is the reference, so this is case 3"
    return f"bus {old[0]} and bus {old[1]} are both already in the matrix, so this is case 4"
