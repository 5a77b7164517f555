"""The three sequence networks of a balanced system."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.matrices import modification
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import zbus
from zbuslab.network.model import Branch, Bus, Network, as_network
from zbuslab.network.topology import floating, islands
from zbuslab.sequences import pairing
from zbuslab.sequences.devices import SOURCES, Device, Worked, lacking

_NO_ZERO = (
    'Give an X0 column, zdata0, an equipment table, the five-file database, a JSON file with a "zero" network, or '
    "SequenceNetworks(zero=...)."
)


class Origin(NamedTuple):
    """What the data said, beyond the three networks."""

    devices: Mapping[str, Device] = {}  # those in service, by the name of their branches
    base_voltages: Mapping[Bus, Worked] = {}
    rebased: bool = False  # from nameplates
    in_ohms: bool = False
    was_in_ohms: bool = False
    matrix: str = ""  # "Z" or "Y", if the branches are only those that a given matrix implies
    no_zero: str = _NO_ZERO  # the remedy, if there is no zero-sequence network
    removed: tuple[Branch, ...] = ()


class SequenceNetworks:
    """Positive, negative and zero-sequence networks on the same buses.

    `negative` defaults to the positive network with its phase shifts reversed. `zero` may leave out buses, or leave
    them with no path to the reference: those are open. `angles` gives, in degrees, how far each bus's positive
    sequence leads because of Y-D transformers; None means that they disagree round a loop.
    """

    _origin = Origin()

    def __init__(
        self,
        positive: Network,
        negative: Network | None = None,
        zero: Network | None = None,
        *,
        angles: Mapping[Bus, float] | None = {},
    ) -> None:
        self.positive = as_network(positive)
        self.buses = positive.buses
        if negative is None and any(branch.shift for branch in positive.branches):
            negative = positive.replace(branches=[replace(b, shift=-b.shift) for b in positive.branches])
        self.negative = positive if negative is None else self._aligned(negative, "negative")
        self.zero = None if zero is None else self._aligned(zero, "zero")
        self.angles = None if angles is None else dict(angles)

    def _aligned(self, net: Network, name: str) -> Network:
        if as_network(net).reference != self.positive.reference:
            raise ZbusError(f"the {name}-sequence network has another reference bus. Use the same one in all three.")
        if extra := set(net.buses) - set(self.buses):
            raise ZbusError(
                f"the {name}-sequence network has buses that the positive one lacks: {listed(extra)}. "
                "Use the same labels in all three."
            )
        return net.replace(buses=self.buses)

    def remove(self, from_bus: Bus, to_bus: Bus | None = None, z: complex | None = None) -> SequenceNetworks:
        """The networks without one device: by its name, or by its buses and perhaps its positive-sequence impedance."""
        if self._origin.matrix:
            raise ZbusError("a given matrix does not list its branches. Remove one from each matrix by itself.")
        if to_bus is None:
            position = self._named(str(from_bus))
        else:
            position = modification.find(self.positive, from_bus, to_bus, z)
        gone = self.positive.branches[position]
        after = self._edited(position, lambda net, k: net if k is None else modification.edited(net, k, None))
        modification.require_connected(after.positive, gone)
        devices = {name: device for name, device in self._origin.devices.items() if name != gone.name}
        after._origin = self._origin._replace(devices=devices, removed=(*self._origin.removed, gone))
        return after

    def _in_sequence(self, sequence: int) -> Network:
        net = (self.zero, self.positive, self.negative)[sequence]
        assert net
        return net

    def _named(self, name: str) -> int:
        names = [branch.name for branch in self.positive.branches]
        if not name or names.count(name) != 1:
            known = f"The names are {listed(filter(None, names))}" if any(names) else "These have no names"
            raise ZbusError(f"no one device is named {quoted(name)}. {known}. Or give its two buses.")
        return names.index(name)

    def _edited(self, position: int, edit: Callable[[Network, int | None], Network]) -> SequenceNetworks:
        """Each network after `edit`, which is given the place there of this branch of the positive."""
        positive = edit(self.positive, position)
        negative, zero = (
            edit(net, pairing.partner(self.positive, net, position)) if net and net is not self.positive else None
            for net in (self.negative, self.zero)
        )
        return self._of(positive, negative, zero, self.angles, self._origin)

    @classmethod
    def _of(
        cls,
        positive: Network,
        negative: Network | None,
        zero: Network | None,
        angles: Mapping[Bus, float] | None,
        origin: Origin,
    ) -> SequenceNetworks:
        made = cls(positive, negative, zero, angles=angles)
        made._origin = origin
        return made

    def _around(self, bus: Bus) -> SequenceNetworks:
        """With a zero sequence that leaves out the devices whose own is unknown, if none is within reach of a bus."""
        devices = self._origin.devices.values()
        if self.zero or not devices:
            return self
        branches = [branch for device in devices if (branch := device.branch(0))]
        root = islands([bus], [branch.ends for branch in branches if self.positive.reference not in branch.ends])
        if near := [device for device in devices if device.lacks and root.keys() & set(device.buses)]:
            zero, origin = None, self._origin._replace(no_zero=lacking(near))
        else:
            zero, origin = Network(branches, buses=self.buses), self._origin
        return self._of(
            self.positive, None if self.negative is self.positive else self.negative, zero, self.angles, origin
        )

    def _kind(self, branch: Branch) -> str:
        """Of a branch of the positive network. With nothing said, an inductive shunt is a machine."""
        if branch.name in self._origin.devices:
            return self._origin.devices[branch.name].kind
        name, angles = branch.name.lower(), self.angles or {}
        if self.positive.reference in branch.ends:
            if name.startswith(("shunt", "load")) or branch.z.imag < 0:
                return "load"
            return "motor" if name.startswith("motor") else "generator"
        (a, b), kv = branch.ends, self._base_kv
        steps = (a in kv and b in kv and kv[a] != kv[b]) or angles.get(a, 0) != angles.get(b, 0)
        return "transformer" if steps or branch.ratio != 1 or name.startswith("transformer") else "line"

    @cached_property
    def _base_kv(self) -> Mapping[Bus, float]:
        return self.positive.base_kv

    @cached_property
    def _sources(self) -> list[int]:
        branches, reference = self.positive.branches, self.positive.reference
        return [k for k, branch in enumerate(branches) if reference in branch.ends and self._kind(branch) in SOURCES]

    @cached_property
    def _islands(self) -> dict[Bus, Bus]:
        if self.zero is None:
            raise ZbusError(
                f"there is no zero-sequence network, which Z0 and ground faults need. {self._origin.no_zero}"
            )
        return floating(self.zero)

    @property
    def open_buses(self) -> tuple[Bus, ...]:
        """The buses with no zero-sequence path to the reference."""
        return tuple(self._islands)

    @cached_property
    def _earthed(self) -> Network:
        """The zero-sequence network with one bus of each open island tied down, which changes no other bus."""
        ties = [Branch(self.positive.reference, bus, 0) for bus in dict.fromkeys(self._islands.values())]
        assert self.zero is not None
        return self.zero.replace(branches=[*self.zero.branches, *ties])

    @cached_property
    def z0(self) -> BusMatrix:
        """Entries within an open island are infinite."""
        if not self._islands:
            return zbus(self._earthed)
        z = np.array(zbus(self._earthed))
        island = np.array(
            [self.positive.index(self._islands[bus]) if bus in self._islands else -1 for bus in self.buses]
        )
        z[(island[:, None] == island) & (island >= 0)] = np.inf
        return BusMatrix(self.buses, z, "Z", self.positive.reference)

    @cached_property
    def z1(self) -> BusMatrix:
        return zbus(self.positive)

    @cached_property
    def z2(self) -> BusMatrix:
        return self.z1 if self.negative is self.positive else zbus(self.negative)
