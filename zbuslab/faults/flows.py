"""The currents in a network's branches, from its bus voltages."""

from collections.abc import Collection

import numpy as np

from zbuslab.errors import ZbusError
from zbuslab.matrices.solver import Solver
from zbuslab.network.admittance import Circuit
from zbuslab.network.model import Array, Branch, Network
from zbuslab.network.topology import floating

_STIFF = 1e100  # the admittance of an infinite bus, which takes the whole load from any machine beside it


def entering(net: Network, voltage: Array, injected: Array) -> Array:
    """The current that enters each branch at its from end and at its to end."""
    return _with_ties(net, _by_ohms_law(Circuit(net), voltage), injected)


def _by_ohms_law(circuit: Circuit, voltage: Array) -> Array:
    v = np.zeros(circuit.size + 1, complex)
    v[circuit.node] = voltage
    j, k, y = circuit.primitive(inverted=True)
    series = np.zeros(len(circuit.z), complex)
    np.add.at(series, j, y * (v[circuit.f] / circuit.ratio - v[circuit.t])[k])
    currents = np.stack([circuit.charging[0] * v[circuit.f], circuit.charging[1] * v[circuit.t]], axis=1)
    return np.asarray(currents + np.stack([series / circuit.ratio.conj(), -series], axis=1))


def _with_ties(net: Network, currents: Array, injected: Array) -> Array:
    """A tie carries what Kirchhoff's current law leaves over. Ties in a loop share it as equal resistances would."""
    if not (ties := [k for k, branch in enumerate(net.branches) if not branch.z]):
        return currents
    rows = np.array([[-1 if bus == net.reference else net.index(bus) for bus in each.ends] for each in net.branches])
    spare = np.append(injected, 0)
    np.subtract.at(spare, rows, currents)
    alike = Network([Branch(*net.branches[k].ends, 1) for k in ties], net.reference)
    earths = [Branch(net.reference, bus, 1) for bus in set(floating(alike).values())]
    tied, v = [net.index(bus) for bus in alike.buses], np.zeros(len(spare), complex)
    v[tied] = Solver(alike.replace(branches=[*alike.branches, *earths])).voltages(spare[tied, None])[:, 0]
    currents[ties] += np.outer(v[rows[ties, 0]] - v[rows[ties, 1]], [1, -1])
    return currents


def before_a_fault(net: Network, voltage: Array, sources: Collection[int]) -> Array:
    """The same for a network under load, whose branches at the positions `sources` have an EMF behind them.

    The machines at a bus supply what its other branches carry away, and share that as their admittances do.
    """
    position = {old: new for new, old in enumerate(sorted(set(range(len(net.branches))) - set(sources)))}
    mutuals = [(position[j], position[k], zm) for j, k, zm in net.mutuals if j in position and k in position]
    rest = net.replace(branches=[net.branches[k] for k in position], mutuals=mutuals)
    for tie in (branch for branch in rest.branches if not branch.z):
        a, b = (0 if bus == net.reference else voltage[net.index(bus)] for bus in tie.ends)
        if not np.isclose(a, b):
            raise ZbusError(f"{tie} is a tie, and the prefault voltages at its ends differ. Make them equal.")
    circuit = Circuit(rest)
    passive, drawn = _by_ohms_law(circuit, voltage), np.zeros(circuit.size + 1, complex)
    np.add.at(drawn, np.stack([circuit.f, circuit.t], axis=1), passive)
    machines = [net.branches[k] for k in sources]
    side = np.array([each.ends.index(net.reference) for each in machines], int)
    rows = np.array([net.index(each.ends[1 - k]) for each, k in zip(machines, side, strict=True)], int)
    y = np.array([1 / each.z if each.z else _STIFF for each in machines], complex)
    total, injected = np.zeros(len(drawn), complex), np.zeros(len(voltage), complex)
    np.add.at(total, circuit.node[rows], y)
    supplied = drawn[circuit.node[rows]] * y / total[circuit.node[rows]]
    nodes, first = np.unique(circuit.node, return_index=True)
    injected[first] = np.where(total[nodes] == 0, drawn[nodes], 0)  # with no machine, it is a load's current
    np.add.at(injected, rows, supplied)
    currents = np.zeros((len(net.branches), 2), complex)
    currents[list(position)] = _with_ties(rest, passive, injected)
    currents[list(sources), side], currents[list(sources), 1 - side] = supplied, -supplied
    return currents
