"""Short circuits by symmetrical components.

A fault adds its own currents and voltages to those that were there before it. Phase a is the reference phase: "lg" is a
to ground through zf, "ll" is b to c through zf, "llg" is b and c joined and then to ground through zf, and "3ph" has zf
in each phase.
"""

from collections import Counter
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from zbuslab.errors import ZbusError, listed, warn
from zbuslab.faults import flows, midline
from zbuslab.faults.conditions import KINDS, Prefault, System, as_sequences, in_per_unit, kind_of, voltages_before
from zbuslab.matrices.methods import zbus_columns, zbus_diagonal
from zbuslab.network.model import Array, Branch, Bus, Network, label
from zbuslab.network.topology import floating
from zbuslab.presenting import Shown
from zbuslab.sequences import pairing
from zbuslab.sequences.sequence import SequenceNetworks

_A = np.exp(2j * np.pi / 3)
TO_PHASES = np.array([[1, 1, 1], [1, _A**2, _A], [1, _A, _A**2]])

Key = TypeVar("Key")
End = tuple[Bus, Bus] | tuple[Bus, Bus, int]


class _Values(dict[Key, Array]):
    def __missing__(self, key: Key) -> Array:
        raise ZbusError(f"there is no bus or branch {key}. There is {listed(self)}.")


def _phases(sequences: Array) -> Array:
    values = sequences @ TO_PHASES.T
    values[abs(values) < 1e-13 * abs(sequences).max()] = 0
    return np.asarray(values)


def _networks(seq: SequenceNetworks, kind: str) -> dict[int, Network]:
    if seq._origin.in_ohms:
        raise ZbusError(
            "the network is in ohms, and a fault study is in per unit. Give the base voltage, as in "
            f"--base-kv {seq.buses[0]}=132."
        )
    if not seq._sources and not floating(seq.positive):
        warn(
            "no source feeds this fault: only line charging and shunts reach the reference. "
            "Add each machine's impedance as a branch from the reference (for a MATPOWER case, --gen-x 0.2)."
        )
    return {s: seq._earthed if s == 0 else seq.positive if s == 1 else seq.negative for s in KINDS[kind]}


def _currents(kind: str, z: Array, is_open: Array, zf: complex, v: Array, buses: Any) -> Array:
    """I0, I1 and I2 for each row Z0, Z1, Z2 of driving-point impedances."""
    z0, z1, z2 = z.T
    zg, one = z0 + 3 * zf, np.ones(len(z))
    if kind == "3ph":
        shares, terms = [0 * one, one, 0 * one], [z1, zf * one]
    elif kind == "ll":
        shares, terms = [0 * one, one, -one], [z1, z2, zf * one]
    elif kind == "lg":
        shares, terms = [one * ~is_open] * 3, [np.where(is_open, 1, term) for term in (z1, z2, zg)]
    else:  # Z1 in series with Z2 and Zg in parallel; with no path to ground, a bolted line-to-line fault
        shares = [np.where(is_open, *pair) for pair in ((0, -z2), (1, z2 + zg), (-1, -zg))]
        terms = [np.where(is_open, *pair) for pair in ((z1, z1 * z2), (z2, z1 * zg), (0, z2 * zg))]
    total = np.sum(terms, axis=0)
    if (shorted := abs(total) <= 1e-13 * np.sum(np.abs(terms), axis=0)).any():
        raise ZbusError(
            f"nothing limits the fault current at bus {listed(np.array(buses, object)[shorted])}: the impedance in its "
            "path is zero. Give a fault impedance, or a source impedance."
        )
    return np.asarray(v[:, None] * np.stack(shares, axis=1) / total[:, None])


class Fault(Shown):
    """A fault study, in per unit. Each value is an array of phases a, b, c, or of sequences 0, 1, 2.

    `branch_currents[j, k]` leaves bus j towards bus k, and `[0, k]` is what a source feeds into bus k. A second
    parallel circuit is `[j, k, 2]`.
    """

    def __init__(
        self,
        system: System,
        bus: Bus | End,
        kind: str,
        zf: complex | str,
        prefault: Prefault,
        shift: bool,
        at: float | None = None,
    ) -> None:
        self.system, self.kind = as_sequences(system), kind_of(kind)
        if isinstance(bus, str) and at is not None:
            bus = midline.named(self.system, bus)
        near = label(bus[0] if isinstance(bus, tuple | list) and bus else bus)
        self.system.positive.index(near)
        if 0 in KINDS[self.kind]:
            self.system = self.system._around(near)
        self.zf, self._loaded = in_per_unit(self.system.positive, zf, "ohm", near), isinstance(prefault, Mapping)
        self._before = voltages_before(self.system.positive, prefault, near)
        if self._loaded and self.system._origin.removed:
            warn(
                "the prefault voltages are taken as those after the removal. Those before it give false load currents."
            )
        self._place = None
        if isinstance(bus, tuple | list) or at is not None:
            self.system, self._place = midline.split(self.system, bus, at)
            self._before = self._place.with_voltage(self.system.positive, self._before)
        self.bus = self._place.bus if self._place else label(bus)
        self._networks = _networks(self.system, self.kind)
        buses, row = self.system.buses, self.system.positive.index(self.bus)
        self.prefault = complex(self._before[row])
        self._z = z = np.zeros((len(buses), 3), complex)  # the faulted bus's column of Z0, Z1 and Z2
        for s, net in self._networks.items():
            z[:, s] = z[:, 1] if s == 2 and net is self._networks[1] else zbus_columns(net, [self.bus])[:, 0]
        islands = self.system._islands if 0 in self._networks else {}
        self.is_open = self.bus in islands
        conditions = np.array([self.is_open]), self.zf, self._before[[row]]
        self.sequence_current = _currents(self.kind, z[[row]], *conditions, [self.bus])[0]
        self.current = _phases(self.sequence_current)
        self._change = -z * self.sequence_current
        self._voltage = self._change + np.outer(self._before, [0, 1, 0])
        if self.is_open:  # no current flows to ground, but the whole island's neutral moves
            _, v1, v2 = self._voltage[row]
            island = [islands.get(b) == islands[self.bus] for b in buses]
            self._voltage[island, 0] = -v1 - v2 if self.kind == "lg" else v1
        angles = self.system.angles if shift else {}
        if angles is None:
            raise ZbusError(
                "the transformers give one bus two different phase shifts round a loop. "
                "Correct their windings, or leave the shifts out with --no-shift (shift=False)."
            )
        self._lead = np.array([angles.get(b, 0) - angles.get(self.bus, 0) for b in buses])
        self.shifted = bool(self._lead.any())
        self._turn = np.exp(1j * np.outer(np.radians(self._lead), [0, 1, -1]))
        self._turn[self._lead % 120 == 60, 0] = -1  # a winding that is reversed reverses the zero sequence too

    @cached_property
    def sequence_voltages(self) -> dict[Bus, Array]:
        return _Values(zip(self.system.buses, self._voltage * self._turn, strict=True))

    @cached_property
    def voltages(self) -> dict[Bus, Array]:
        return _Values(zip(self.system.buses, _phases(self._voltage * self._turn), strict=True))

    @property
    def current_ka(self) -> Array | None:
        base = self.system.positive.base_ka.get(self.bus)
        return None if base is None else self.current * base

    @property
    def ground_current(self) -> complex:
        """Ia + Ib + Ic, which is 3 I0."""
        return complex(3 * self.sequence_current[0])

    @property
    def mva(self) -> float | None:
        """Root 3 times the prefault line voltage times the largest phase current."""
        base = self.system.positive.base_mva
        return base and float(abs(self.current).max() * abs(self.prefault) * base)

    @cached_property
    def _ends(self) -> list[End]:
        """The key of each branch of the positive network, from its from end."""
        return _keyed(self.system.positive.branches, Counter())

    @cached_property
    def sequence_branch_currents(self) -> dict[End, Array]:
        positive, found = self.system.positive, _Values[End]()
        if self.system._origin.matrix == "Z":
            raise ZbusError("a Z-bus does not list its branches. A line's current is (V[j] - V[k]) / z.")
        for s in sorted(self._networks, key=lambda s: s != 1):
            net, injected = self._networks[s], np.zeros(len(positive.buses), complex)
            injected[net.index(self.bus)] = -self.sequence_current[s]
            currents = flows.entering(net, self._change[:, s], injected)
            if s == 1 and self._loaded:
                currents += flows.before_a_fault(net, self._before, self.system._sources)
            real = self.system.zero if s == 0 and self.system.zero else net  # without the ties that earth it
            keys = self._ends if real is positive else self._keys_in(real)
            for branch, (a, b, *tail), pair in zip(real.branches, keys, currents.tolist(), strict=False):
                leaving = dict(zip(branch.ends, pair, strict=True))
                for here, there in ((a, b), (b, a)):
                    if here == net.reference:
                        value = -leaving.get(there, 0) * self._turn[positive.index(there), s]
                    else:
                        value = leaving.get(here, 0) * self._turn[positive.index(here), s]
                    found.setdefault((here, there, *tail), np.zeros(3, complex))[s] += value  # type: ignore[arg-type]
        return found

    def _keys_in(self, net: Network) -> list[End]:
        """A Yg-D transformer joins other buses in the zero sequence than in the positive, and keeps its key."""
        positive = self.system.positive
        paired = {theirs: self._ends[ours] for ours, theirs in pairing.partners(positive, net).items()}
        rest = [k for k in range(len(net.branches)) if k not in paired]
        taken = Counter(frozenset(branch.ends) for branch in positive.branches)
        paired.update(zip(rest, _keyed([net.branches[k] for k in rest], taken), strict=True))
        return [paired[k] for k in range(len(net.branches))]

    @cached_property
    def branch_currents(self) -> dict[End, Array]:
        found = self.sequence_branch_currents
        return _Values(zip(found, _phases(np.array(list(found.values()))), strict=True))


def _keyed(branches: Iterable[Branch], circuits: Counter[frozenset[Bus]]) -> list[End]:
    keys: list[End] = []
    for branch in branches:
        circuits[pair := frozenset(branch.ends)] += 1
        keys.append((*branch.ends, circuits[pair]) if circuits[pair] > 1 else branch.ends)
    return keys


def fault(
    system: System,
    bus: Bus | End,
    kind: str = "3ph",
    zf: complex | str = 0,
    prefault: Prefault = 1.0,
    *,
    shift: bool = True,
    at: float | None = None,
) -> Fault:
    """One fault, at a bus or the fraction `at` along a line such as (2, 3).

    `prefault` is one voltage, with no load, or that of each bus. `shift=False` leaves out the 30 degree shift of Y-D
    transformers, as a first textbook pass does.
    """
    return Fault(system, bus, kind, zf, prefault, shift, at)


def fault_levels(system: System, kind: str = "3ph", zf: complex | str = 0, prefault: Prefault = 1.0) -> Array:
    """The phase currents of that fault at each bus in turn: a row a, b, c for each of `system.buses`."""
    seq, kind = as_sequences(system), kind_of(kind)
    networks, z = _networks(seq, kind), np.zeros((len(seq.buses), 3), complex)
    for s, net in networks.items():
        z[:, s] = z[:, 1] if s == 2 and net is networks[1] else zbus_diagonal(net)
    islands = seq._islands if 0 in networks else {}
    is_open = np.array([bus in islands for bus in seq.buses])
    return _phases(
        _currents(
            kind,
            z,
            is_open,
            in_per_unit(seq.positive, zf, "ohm", None),
            voltages_before(seq.positive, prefault),
            seq.buses,
        )
    )
