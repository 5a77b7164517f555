"""Short circuits by symmetrical components.

Every bus is at the prefault voltage and no current flows before the fault. Phase a is the reference phase: "lg" is a to
ground through zf, "ll" is b to c through zf, "llg" is b and c joined and then to ground through zf, and "3ph" has zf in
each phase.
"""

from collections import Counter
from functools import cached_property
from typing import Any, TypeVar

import numpy as np

from zbuslab.admittance import Circuit
from zbuslab.errors import ZbusError, listed, quoted, warn
from zbuslab.methods import zbus_columns, zbus_diagonal
from zbuslab.network import Array, Bus, Network, label
from zbuslab.numbers import to_complex
from zbuslab.sequence import SequenceNetworks
from zbuslab.topology import floating

KINDS = {"3ph": (1,), "lg": (0, 1, 2), "ll": (1, 2), "llg": (0, 1, 2)}  # and the sequences that each involves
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


def _networks(system: SequenceNetworks | Network, kind: str) -> tuple[SequenceNetworks, dict[int, Network]]:
    if kind not in KINDS:
        raise ZbusError(f"there is no fault kind {quoted(kind)}. The kinds are {listed(KINDS)}.")
    seq = system if isinstance(system, SequenceNetworks) else SequenceNetworks(system)
    shunts = [b for b in seq.positive.branches if seq.positive.reference in b.ends and not b.name.startswith("shunt")]
    if not any(branch.z.imag >= 0 for branch in shunts) and not floating(seq.positive):
        warn(
            "no source feeds this fault: only line charging and shunts reach the reference. "
            "Add each machine's impedance as a branch from the reference (for a MATPOWER case, --gen-x 0.2)."
        )
    return seq, {s: seq._earthed if s == 0 else seq.positive if s == 1 else seq.negative for s in KINDS[kind]}


def _currents(kind: str, z: Array, is_open: Array, zf: complex, v: complex, buses: Any) -> Array:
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
    return np.asarray(v * np.stack(shares, axis=1) / total[:, None])


class Fault:
    """A fault study, in per unit. Each value is an array of phases a, b, c, or of sequences 0, 1, 2.

    `branch_currents[j, k]` leaves bus j towards bus k, and `[0, k]` is what a source feeds into bus k. A second
    parallel circuit is `[j, k, 2]`.
    """

    def __init__(
        self, system: SequenceNetworks | Network, bus: Bus, kind: str, zf: complex, prefault: complex, shift: bool
    ) -> None:
        self.system, self._networks = _networks(system, kind)
        self.bus, self.kind, self.zf, self.prefault = label(bus), kind, to_complex(zf), to_complex(prefault)
        buses, row = self.system.buses, self.system.positive.index(bus)
        z = np.zeros((len(buses), 3), complex)
        for s, net in self._networks.items():
            z[:, s] = z[:, 1] if s == 2 and net is self._networks[1] else zbus_columns(net, [bus])[:, 0]
        islands = self.system._islands if 0 in self._networks else {}
        self.is_open = self.bus in islands
        self.sequence_current = _currents(kind, z[[row]], np.array([self.is_open]), self.zf, self.prefault, [bus])[0]
        self.current = _phases(self.sequence_current)
        self._change = -z * self.sequence_current
        self._voltage = self._change + np.array([0, self.prefault, 0])
        if self.is_open:  # no current flows to ground, but the whole island's neutral moves
            _, v1, v2 = self._voltage[row]
            self._voltage[[islands.get(b) == islands[self.bus] for b in buses], 0] = -v1 - v2 if kind == "lg" else v1
        angles = self.system.angles if shift else {}
        if angles is None:
            raise ZbusError(
                "the Y-D transformers give one bus two different phase shifts round a loop. "
                "Correct their windings, or leave the shifts out with --no-shift (shift=False)."
            )
        lead = np.radians([angles.get(b, 0) - angles.get(self.bus, 0) for b in buses])
        self.shifted = bool(lead.any())
        self._turn = np.exp(1j * np.outer(lead, [0, 1, -1]))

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

    @cached_property
    def sequence_branch_currents(self) -> dict[End, Array]:
        positive, flows = self.system.positive, _Values[End]()
        devices: dict[str, tuple[Any, ...]] = {}
        for s in sorted(self._networks, key=lambda s: s != 1):
            net = self._networks[s]
            injected = np.zeros(len(net.buses), complex)
            injected[net.index(self.bus)] = -self.sequence_current[s]
            circuits = Counter[frozenset[Bus]]()
            real = len(self.system.zero.branches) if s == 0 and self.system.zero else len(net.branches)
            for branch, pair in zip(net.branches[:real], _flows(net, self._change[:, s], injected), strict=False):
                if s == 1 or branch.name not in devices:
                    circuits[frozenset(branch.ends)] += 1
                    number = circuits[frozenset(branch.ends)]
                    a, b, *tail = (*branch.ends, number) if number > 1 else branch.ends
                    if s == 1 and branch.name:
                        devices[branch.name] = (a, b, *tail)
                else:  # a Yg-D transformer joins other buses in the zero sequence than in the positive
                    a, b, *tail = devices[branch.name]
                leaving = dict(zip(branch.ends, pair, strict=True))
                for here, there in ((a, b), (b, a)):
                    if here == net.reference:
                        value = -leaving.get(there, 0) * self._turn[positive.index(there), s]
                    else:
                        value = leaving.get(here, 0) * self._turn[positive.index(here), s]
                    flows.setdefault((here, there, *tail), np.zeros(3, complex))[s] += value  # type: ignore[arg-type]
        return flows

    @cached_property
    def branch_currents(self) -> dict[End, Array]:
        flows = self.sequence_branch_currents
        return _Values(zip(flows, _phases(np.array(list(flows.values()))), strict=True))

    def __repr__(self) -> str:
        from zbuslab.render import studies, text

        return text.render(studies.fault_document(self)).rstrip()

    def _repr_html_(self) -> str:
        from zbuslab.render import html, studies

        return html.fragment(studies.fault_document(self))


def _flows(net: Network, voltage: Array, injected: Array) -> list[list[complex]]:
    """The current that enters each branch at its from end and at its to end."""
    circuit = Circuit(net)
    v = np.zeros(circuit.size + 1, complex)
    v[circuit.node] = voltage
    j, k, y = circuit.primitive(inverted=True)
    series = np.zeros(len(circuit.z), complex)
    np.add.at(series, j, y * (v[circuit.f] / circuit.ratio - v[circuit.t])[k])
    flows = np.stack([circuit.charging[0] * v[circuit.f], circuit.charging[1] * v[circuit.t]], axis=1)
    flows += np.stack([series / circuit.ratio.conj(), -series], axis=1)
    if len(ties := np.flatnonzero(circuit.z == 0)):  # a tie carries what Kirchhoff's current law leaves over
        rows = np.array([[-1 if bus == net.reference else net.index(bus) for bus in b.ends] for b in net.branches])
        spare = np.append(injected, 0)
        np.subtract.at(spare, rows, flows)
        tied = np.setdiff1d(rows[ties], [-1])
        incidence = (tied[:, None] == rows[ties, 0]) * 1.0 - (tied[:, None] == rows[ties, 1])
        flows[ties] += np.outer(np.linalg.lstsq(incidence, spare[tied], rcond=None)[0], [1, -1])
    return list(flows.tolist())


def fault(
    system: SequenceNetworks | Network,
    bus: Bus,
    kind: str = "3ph",
    zf: complex = 0,
    prefault: complex = 1.0,
    *,
    shift: bool = True,
) -> Fault:
    """One fault. `shift=False` leaves out the 30 degree shift of Y-D transformers, as a first textbook pass does."""
    return Fault(system, bus, kind, zf, prefault, shift)


def fault_levels(
    system: SequenceNetworks | Network, kind: str = "3ph", zf: complex = 0, prefault: complex = 1.0
) -> Array:
    """The phase currents of that fault at each bus in turn: a row a, b, c for each of `system.buses`."""
    seq, networks = _networks(system, kind)
    z = np.zeros((len(seq.buses), 3), complex)
    for s, net in networks.items():
        z[:, s] = z[:, 1] if s == 2 and net is networks[1] else zbus_diagonal(net)
    islands = seq._islands if 0 in networks else {}
    is_open = np.array([bus in islands for bus in seq.buses])
    return _phases(_currents(kind, z, is_open, to_complex(zf), to_complex(prefault), seq.buses))
