"""Changing one branch of a finished Z-bus. Removing a branch is adding its negative in parallel."""

import cmath

import numpy as np

from zbuslab import inversion
from zbuslab.admittance import coupled_groups
from zbuslab.building import Builder, Weights, incidence
from zbuslab.errors import ZbusError, listed
from zbuslab.network import Array, Branch, Bus, Network, charging, label
from zbuslab.numbers import show, to_complex
from zbuslab.solver import Solver
from zbuslab.topology import floating


def find(net: Network, from_bus: Bus, to_bus: Bus, z: complex | None) -> int:
    """The position of a branch, written in either direction."""
    ends = {label(from_bus), label(to_bus)}
    between = [k for k, branch in enumerate(net.branches) if set(branch.ends) == ends]
    if not between:
        raise ZbusError(f"there is no branch between buses {from_bus} and {to_bus}. Check the two labels.")
    there = listed(net.branches[k] for k in between)
    if z is None:
        if len({net.branches[k].z for k in between}) > 1:
            raise ZbusError(f"{there} are in parallel. Give the impedance of the one that you mean.")
        return between[-1]
    z = to_complex(z)
    for k in reversed(between):
        if cmath.isclose(net.branches[k].z, z, rel_tol=1e-9):
            return k
    raise ZbusError(f"no branch between buses {from_bus} and {to_bus} has impedance {show(z)}. There is {there}.")


def edited(net: Network, position: int | None, branch: Branch | None) -> Network:
    """The network with `branch` in place of the one at `position`. With no position it is added."""
    branches, mutuals = list(net.branches), net.mutuals
    if position is not None and branch is None:
        del branches[position]
        mutuals = tuple((j - (j > position), k - (k > position), zm) for j, k, zm in mutuals if position not in (j, k))
    elif branch is not None:
        branches[slice(len(branches), None) if position is None else slice(position, position + 1)] = [branch]
    return net.replace(branches=branches, mutuals=mutuals)


def updated(z: Array, before: Network, after: Network, position: int | None, branch: Branch | None) -> Array:
    if branch is None and position is not None and (cut := floating(after)):
        raise ZbusError(
            f"removing {before.branches[position]} cuts off bus{'es' * (len(cut) > 1)} {listed(cut)} from the "
            "reference, so there would be no Z-bus. Add another path first, or build the network without them."
        )
    solver = Solver(after)
    inversion.require_memory(len(z))
    changes = []
    if branch is not None:
        changes += _elements(after, len(before.branches) if position is None else position)
    if position is not None:
        changes += [(part, weights, -zb) for part, weights, zb in _elements(before, position)]
    builder = Builder(before.reference, len(z) + 3, before.buses, z)
    if any(bus in builder.rows or bus == before.reference for bus in changes[0][0].ends):
        for change in changes:
            builder.add(*change)
            builder.reduce()
        if builder.reduce(force=True) and solver.agrees(result := builder.ordered(after.buses)):
            return result
    return inversion.inverse(solver)  # the old matrix has lost what is needed, as when a tie is opened


def _elements(net: Network, position: int) -> list[tuple[Branch, Weights, complex]]:
    branch = net.branches[position]
    series = incidence(branch)
    for group, primitive in coupled_groups(net):
        if position in group:
            order = sorted(range(len(group)), key=lambda k: group[k] == position)
            series = incidence(branch, [net.branches[group[k]] for k in order[:-1]], primitive[np.ix_(order, order)])
    return [(branch, *series), *((shunt, *incidence(shunt)) for shunt in charging(branch, net.reference))]
