"""What a fault study is given, in the forms that it may take: the system, the kind, and the voltages before it."""

import re
from collections.abc import Mapping

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted, warn
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.network.model import Array, Bus, Network, label
from zbuslab.numbers import to_complex
from zbuslab.sequences.sequence import Origin, SequenceNetworks

KINDS = {"3ph": (1,), "lg": (0, 1, 2), "ll": (1, 2), "llg": (0, 1, 2)}  # and the sequences that each involves
HIGH = 2  # per unit: no network runs at this voltage
OTHER_NAMES = {"slg": "lg", "dlg": "llg"}

System = SequenceNetworks | Network | BusMatrix
Prefault = complex | str | Mapping[Bus, complex | str]


def kind_of(kind: str) -> str:
    word = str(kind).lower().replace("-", "")
    if (known := OTHER_NAMES.get(word, word)) not in KINDS:
        raise ZbusError(f"there is no fault kind {quoted(kind)}. The kinds are {listed([*KINDS, *OTHER_NAMES])}.")
    return known


def as_sequences(system: System) -> SequenceNetworks:
    if isinstance(system, BusMatrix):
        origin = Origin(matrix="" if system._network else system.kind)
        return SequenceNetworks._of(system._equivalent(), None, None, {}, origin)
    return system if isinstance(system, SequenceNetworks) else SequenceNetworks(system)


def in_per_unit(net: Network, value: object, unit: str, bus: Bus | None) -> complex:
    """A number is per unit already. Text may end with its `unit`, which is ohm or kV."""
    pattern = r"(?i)(.*?)\s*(?:ohms?|Ω|Ω)" if unit == "ohm" else r"(?i)(.*?)\s*kV(\s*[<∠].*)?"
    if not isinstance(value, str) or not (found := re.fullmatch(pattern, value.strip())):
        return to_complex(value)
    if bus is None or not net.base_mva or bus not in net.base_kv:
        why = "each bus has a base of its own" if bus is None else f"bus {bus} has no base voltage"
        raise ZbusError(f"{quoted(value)} cannot be put in per unit, as {why}. Give it in per unit.")
    number, kv = to_complex("".join(filter(None, found.groups()))), net.base_kv[bus]
    return number * net.base_mva / kv**2 if unit == "ohm" else number / kv


def voltages_before(net: Network, prefault: Prefault, faulted: Bus | None = None) -> Array:
    if not isinstance(prefault, Mapping):
        given = dict.fromkeys(range(len(net.buses)), in_per_unit(net, prefault, "kV", faulted))
    else:
        given = {net.index(bus): in_per_unit(net, v, "kV", label(bus)) for bus, v in prefault.items()}
    if net.base_mva and (highest := max(map(abs, given.values()), default=0)) > HIGH:
        warn(f"a prefault voltage of {highest:g} is taken as per unit. Write kV after it if it is not.")
    if missing := [bus for row, bus in enumerate(net.buses) if row not in given]:
        raise ZbusError(
            f"there is no prefault voltage for bus {listed(missing)}. The load currents depend on every bus: give "
            "them all, or one number for a network with no load."
        )
    return np.array([given[row] for row in range(len(net.buses))])
