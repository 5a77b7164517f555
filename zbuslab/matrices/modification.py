"""Changing one branch of a finished Z-bus. Removing a branch is adding its negative in parallel."""

import cmath
from dataclasses import replace

import numpy as np

from zbuslab.errors import ZbusError, listed
from zbuslab.matrices import inversion
from zbuslab.matrices.bordering import Builder, Element, element
from zbuslab.matrices.solver import Solver
from zbuslab.network.admittance import coupled_groups
from zbuslab.network.model import Array, Branch, Bus, Network, charging, label
from zbuslab.network.topology import floating
from zbuslab.numbers import show, to_complex

AS_SHOWN = 1e-4  # relative: an impedance that was worked out is named by the digits that the product shows of it


def between(net: Network, from_bus: Bus, to_bus: Bus) -> list[int]:
    """The positions of the branches between two buses, written in either direction."""
    ends = {label(from_bus), label(to_bus)}
    if not (found := [k for k, branch in enumerate(net.branches) if set(branch.ends) == ends]):
        raise ZbusError(f"there is no branch between buses {from_bus} and {to_bus}. Check the two labels.")
    return found


def find(net: Network, from_bus: Bus, to_bus: Bus, z: complex | None) -> int:
    """The position of one branch. Of equal ones in parallel, the last."""
    parallel = between(net, from_bus, to_bus)
    there = listed(net.branches[k] for k in parallel)
    if z is None:
        if len({net.branches[k].z for k in parallel}) > 1:
            raise ZbusError(f"{there} are in parallel. Give the impedance of the one that you mean.")
        return parallel[-1]
    wanted = to_complex(z)
    nearest = min(reversed(parallel), key=lambda k: abs(net.branches[k].z - wanted))
    if cmath.isclose(net.branches[nearest].z, wanted, rel_tol=AS_SHOWN):
        return nearest
    raise ZbusError(f"no branch between buses {from_bus} and {to_bus} has impedance {show(wanted)}. There is {there}.")


def edited(net: Network, position: int | None, branch: Branch | None) -> Network:
    """The network with `branch` in place of the one at `position`. With no position it is added."""
    branches, mutuals = list(net.branches), net.mutuals
    if position is not None and branch is None:
        del branches[position]
        mutuals = tuple((j - (j > position), k - (k > position), zm) for j, k, zm in mutuals if position not in (j, k))
    elif branch is not None:
        branches[slice(len(branches), None) if position is None else slice(position, position + 1)] = [branch]
    return net.replace(branches=branches, mutuals=mutuals)


def require_connected(after: Network, removed: Branch) -> None:
    if cut := floating(after):
        raise ZbusError(
            f"removing {removed} cuts off bus{'es' * (len(cut) > 1)} {listed(cut)} from the "
            "reference, so there would be no Z-bus. Add another path first, or build the network without them."
        )


def updated(z: Array, before: Network, after: Network, position: int | None, branch: Branch | None) -> Array:
    if branch is None and position is not None:
        require_connected(after, before.branches[position])
    solver = Solver(after)
    inversion.require_memory(len(z))
    changes = []
    if branch is not None:
        changes += _elements(after, len(before.branches) if position is None else position)
    if position is not None:
        changes += map(_negative, _elements(before, position))
    builder = Builder(before.reference, len(z) + 3, before.buses, z)
    if any(bus in builder.rows or bus == before.reference for bus in changes[0].branch.ends):
        for change in changes:
            builder.add(change)
            builder.reduce()
        if builder.reduce(force=True) and solver.agrees(result := builder.ordered(after.buses)):
            return result
    return inversion.inverse(solver)  # the old matrix has lost what is needed, as when a tie is opened


def _negative(part: Element) -> Element:
    return part._replace(branch=replace(part.branch, z=-part.branch.z), zb=-part.zb)


def _elements(net: Network, position: int) -> list[Element]:
    branch = net.branches[position]
    series = element(branch)
    for group, primitive in coupled_groups(net):
        if position in group:
            order = sorted(range(len(group)), key=lambda k: group[k] == position)
            series = element(branch, [net.branches[group[k]] for k in order[:-1]], primitive[np.ix_(order, order)])
    return [series, *map(element, charging(branch, net.reference))]
