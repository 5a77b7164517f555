"""A point part of the way along a line, made into a bus of its own."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from zbuslab.errors import ZbusError, counted, listed, quoted
from zbuslab.matrices import modification
from zbuslab.network.model import Array, Branch, Bus, Network, label
from zbuslab.numbers import to_real
from zbuslab.sequences.sequence import SequenceNetworks


class Place(NamedTuple):
    bus: Bus
    start: Bus
    end: Bus
    at: float

    def with_voltage(self, net: Network, before: Array) -> Array:
        """The voltages of the other buses, and this one's, which lies between those of the line's ends."""
        voltages = np.insert(before, row := net.index(self.bus), 0)
        voltages[row] = (1 - self.at) * voltages[net.index(self.start)] + self.at * voltages[net.index(self.end)]
        return voltages

    def __str__(self) -> str:
        return f"{self.at * 100:g}% of the way from bus {self.start} to bus {self.end}"


def split(seq: SequenceNetworks, line: Any, at: float | None) -> tuple[SequenceNetworks, Place]:
    """`line` is (from, to), or (from, to, circuit)."""
    if not isinstance(line, tuple | list) or len(line) not in (2, 3) or at is None:
        raise ZbusError("a fault along a line needs its two buses and how far: --line 2 3 --at 0.4, or (2, 3), at=0.4.")
    if not 0 <= (fraction := to_real(at)) <= 1:
        raise ZbusError(f"the fault is {fraction:g} of the way along the line. Give a fraction from 0 to 1, or 40%.")
    if seq._origin.matrix:
        raise ZbusError(
            "a matrix does not list its lines. Remove the line and add its two parts, or give the branches."
        )
    position = _position(seq.positive, *line)
    branch, name = seq.positive.branches[position], "F"
    if (kind := seq._kind(branch)) != "line":
        raise ZbusError(f"{branch} is a {kind}, not a line. Put the fault at a bus.")
    while name in (*seq.buses, seq.positive.reference):
        name += "'"
    place = Place(name, label(line[0]), label(line[1]), fraction)

    def edit(net: Network, k: int | None) -> Network:
        if k is None or set(net.branches[k].ends) != set(branch.ends):
            raise ZbusError(
                f"{branch} is not in all three sequence networks, so it is not a line. Put the fault at a bus."
            )
        return _cut(net, k, place)

    after = seq._edited(position, edit)
    if after.angles:
        after.angles[name] = after.angles.get(place.start, 0)
    return after, place


def named(seq: SequenceNetworks, name: str) -> tuple[Bus, Bus, int] | str:
    """The line of this name, as (from, to, circuit)."""
    if name not in (branch.name for branch in seq.positive.branches):
        return name
    ends = seq.positive.branches[position := seq._named(name)].ends
    return *ends, modification.between(seq.positive, *ends).index(position) + 1


def _position(net: Network, start: Bus, end: Bus, circuit: object = None) -> int:
    parallel = modification.between(net, start, end)
    if circuit is None and len({net.branches[k].z for k in parallel}) > 1:
        choices = listed(f"{n} for {net.branches[k]}" for n, k in enumerate(parallel, 1))
        raise ZbusError(f"lines {start}-{end} are in parallel. Give the circuit after the two buses: {choices}.")
    number = 1 if circuit is None else label(circuit)
    if not isinstance(number, int) or not 1 <= number <= len(parallel):
        raise ZbusError(
            f"there is no circuit {quoted(circuit)}: {start}-{end} has {counted(len(parallel), 'circuit')}."
        )
    return parallel[number - 1]


def _cut(net: Network, position: int, place: Place) -> Network:
    """The impedance, the charging and any coupling are shared by length. The second part goes after the first."""
    whole = net.branches[position]
    first = place.at if whole.from_bus == place.start else 1 - place.at

    def part(share: float, ends: tuple[Bus, Bus], mark: str) -> Branch:
        name = whole.name and f"{whole.name} ({mark})"
        return replace(whole, from_bus=ends[0], to_bus=ends[1], z=share * whole.z, b=share * whole.b, name=name)

    def pieces(k: int) -> list[tuple[int, float]]:
        return [(k, first), (k + 1, 1 - first)] if k == position else [(k + (k > position), 1.0)]

    parts = [part(first, (whole.from_bus, place.bus), "a"), part(1 - first, (place.bus, whole.to_bus), "b")]
    mutuals = [
        (j, k, zm * a * b) for one, two, zm in net.mutuals for j, a in pieces(one) for k, b in pieces(two) if a * b
    ]
    kv = dict(net.base_kv)
    if known := [kv[bus] for bus in whole.ends if bus in kv]:
        kv[place.bus] = known[0]
    branches = [*net.branches[:position], *parts, *net.branches[position + 1 :]]
    return net.replace(branches=branches, mutuals=mutuals, base_kv=kv)
