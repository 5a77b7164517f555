"""A fault as a worked solution: the base, the sequence networks, their connection, and the phase values."""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from zbuslab.errors import listed
from zbuslab.faults.conditions import KINDS
from zbuslab.faults.study import Fault
from zbuslab.matrices.methods import zbus
from zbuslab.network.model import Bus, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, parts, studies
from zbuslab.render.document import Block, Document, Drawing, Formula, Heading, Table, Text, number
from zbuslab.render.drawing import connections, diagrams
from zbuslab.render.formulas import entry, factor, formula
from zbuslab.render.worked import thevenin
from zbuslab.sequences.sequence import SequenceNetworks

STYLE = ".5f"
SMALL_MATRIX = 6  # buses: a larger Z-bus would fill the slide, and only one column of it is used
_ORDER = (1, 2, 0)
_NAMES = ("Zero", "Positive", "Negative")
_CONNECTIONS = {
    "3ph": "The fault is balanced, so only the positive sequence carries current.",
    "lg": "Phase a is grounded through Zf, and Ib = Ic = 0. That makes the three sequence currents equal, so the three "
    "networks are in series, with 3 Zf.",
    "ll": "Phases b and c are joined through Zf, and Ia = 0. No current flows to ground, so I0 = 0 and I2 = -I1: the "
    "positive and negative networks are in parallel, through Zf.",
    "llg": "Phases b and c are joined, and grounded through Zf, and Ia = 0. That makes the sequence currents add up to "
    "0, so the three networks are in parallel, with 3 Zf in the zero sequence.",
}


def solution(fault: Fault, polar: bool = True) -> Document:
    numbers = count(1)
    used = [s for s in _ORDER if s in KINDS[fault.kind]]
    z = [complex(value) for value in fault._z[fault.system.positive.index(fault.bus)]]
    z[0] = complex(np.inf) if fault.is_open else z[0]
    blocks = list(studies.opening(fault))
    for title, working in (
        ("the per-unit base", _base(fault)),
        ("the sequence networks" if len(used) > 1 else "the positive-sequence network", _networks(fault, used)),
        (f"{listed(f'Z{s}' for s in used)} at bus {fault.bus}", _impedances(fault, used, z)),
        ("the connection for this fault", _connection(fault, used, z)),
        ("the sequence currents", _currents(fault, z)),
        ("the phase currents", _phase_currents(fault)),
        (f"the voltages at bus {fault.bus}", _voltages(fault, used, z)),
        ("the whole network", _elsewhere(fault, used, polar)),
    ):
        if inner := list(working):
            blocks += [Heading(f"Step {next(numbers)}: {title}"), *inner]

    def data() -> dict[str, object]:
        return {**studies.fault_data(fault), "impedances": {f"z{s}": parts(z[s]) for s in used}}

    return Document(f"{studies.fault_title(fault)}, step by step", blocks, data)


def _n(z: complex) -> str:
    return factor(z, STYLE)


def _both(z: complex) -> str:
    """Rectangular, and then polar."""
    return " = ".join(dict.fromkeys([show(z, STYLE), number(z, STYLE, polar=True)]))


def _base(fault: Fault) -> Iterator[Block]:
    seq, net = fault.system, fault.system.positive
    origin, mva = seq._origin, net.base_mva
    if origin.was_in_ohms and mva:
        ohms = (kv := net.base_kv[fault.bus]) ** 2 / mva
        yield formula(f"Z_base = kV_base^2 / MVA_base = {kv:g}^2 / {mva:g} = {ohms:.6g} ohm")
        rows = [[*each.ends, each.z * ohms, each.z] for each in net.branches]
        yield Table("Each impedance is divided by that", ["from", "to", "ohms", "per unit"], rows)
    elif not origin.rebased:
        yield Text(f"The impedances are given in per unit on one base{f', {mva:g} MVA' if mva else ''}.")
    if not origin.rebased or not mva:
        return
    if diagrams.fits(net):
        yield Drawing(partial(diagrams.of_equipment, seq, fault.bus))
    yield Text(f"The base is {mva:g} MVA throughout. Base voltages follow the transformers' ratios.")
    for bus, (_, how, found) in origin.base_voltages.items():
        if how:
            yield formula(entry("kV", bus), f" = {how} = {found.real:.6g} kV")
    zones: dict[str, list[object]] = {}
    for bus, volts in net.base_kv.items():
        zones.setdefault(f"{volts:.6g}", []).append(bus)
    if zones:
        table = [[listed(buses, 8), kv, float(kv) ** 2 / mva, mva / 3**0.5 / float(kv)] for kv, buses in zones.items()]
        yield Table("Bases", ["buses", "kV", "ohms: kV^2/MVA", "kA: MVA/(sqrt(3) kV)"], table)
    yield Text("A value on its own rating, or in ohms, is then:")
    yield formula("Z_pu = Z_rated x (MVA_base / MVA_rated) x (kV_rated / kV_base)^2")
    yield formula("Z_pu = Z_ohms / (kV_base^2 / MVA_base)")
    for device in origin.devices.values():
        about = [device.kind, device.rating, "-".join(device.windings)]
        yield Text(", ".join(filter(None, about)), lead=f"{device.name}:")
        for symbol, how, value in device.working:
            yield formula(" = ".join(filter(None, [symbol, how, show(value, STYLE)])))


def _networks(fault: Fault, used: list[int]) -> Iterator[Block]:
    seq = fault.system
    if seq._origin.matrix == "Z":
        return
    if fault._place:
        yield Text(
            f"The line is cut at bus {fault.bus}, with {fault._place.at:g} of its impedance towards bus "
            f"{fault._place.start} and {1 - fault._place.at:g} towards bus {fault._place.end}."
        )
    for s in used:
        net = seq._in_sequence(s)
        yield Heading(f"{_NAMES[s]} sequence", 3)
        if s == 1:
            yield Text("Each machine is an EMF behind its impedance.")
        elif s == 2:
            same = net.branches == seq.positive.branches
            yield Text("It has no EMFs" + (", and the same impedances as the positive sequence." if same else "."))
            if same:
                continue
        else:
            yield from _zero_sequence(seq)
        if diagrams.fits(seq.positive):
            yield Drawing(partial(diagrams.of_sequence, seq, s, fault.bus))
        if net.branches:
            yield _branches(net, f"{_NAMES[s]}-sequence branches")


def _branches(net: Network, title: str) -> Table:
    columns: dict[str, list[object]] = {
        "name": [each.name for each in net.branches],
        "from": [each.from_bus for each in net.branches],
        "to": [each.to_bus for each in net.branches],
        "Z": [each.z for each in net.branches],
        "B": [each.b or None for each in net.branches],
        "tap": [each.tap if each.ratio != 1 else None for each in net.branches],
        "shift": [each.shift or None for each in net.branches],
    }
    kept = {name: cells for name, cells in columns.items() if any(cell not in (None, "") for cell in cells)}
    return Table(title, list(kept), list(zip(*kept.values(), strict=True)), abridge=True)


def _zero_sequence(seq: SequenceNetworks) -> Iterator[Block]:
    yield Text(
        "It has no EMFs. Its current enters only a grounded star, and passes a transformer only from one such star to "
        "another. A delta on the other side takes it to the reference. A neutral carries 3 I0, so its impedance counts "
        "three times."
    )
    for device in seq._origin.devices.values():
        if device.lacks:
            yield Text(f"its {device.lacks} is not given, and this fault's I0 cannot reach it.", lead=f"{device.name}:")
        elif not (branch := device.branch(0)):
            yield Text(f"open, as it is connected {'-'.join(device.windings)}.", lead=f"{device.name}:")
        elif device.earthing and device.z0 is not None:
            sum_ = f"{_n(device.z0)} + 3({show(device.earthing, STYLE)})"
            yield formula(entry("Z", device.name), f" = Z_0 + 3 Z_n = {sum_} = {show(branch.z, STYLE)}")


def _impedances(fault: Fault, used: list[int], z: list[complex]) -> Iterator[Block]:
    seq, bus = fault.system, fault.bus
    yield Text(
        f"{'Each' if len(used) > 1 else 'It'} is the Thevenin impedance from bus {bus} to the reference, with the EMFs "
        f"shorted. That is the entry ({bus},{bus}) of the network's Z-bus."
    )
    for s in used:
        net = seq._in_sequence(s)
        if s == 0 and fault.is_open:
            yield Text(f"No zero-sequence path leads from bus {bus} to the reference:")
            yield formula("Z_0 = inf")
        elif s == 2 and net.branches == seq.positive.branches:
            yield formula(f"Z_2 = Z_1 = {show(z[2], STYLE)}")
        elif not seq._origin.matrix and (how := thevenin.expression(net, bus, STYLE)):
            yield formula(" = ".join(dict.fromkeys([f"Z_{s}", how, show(z[s], STYLE)])))
        else:
            if len(seq.buses) <= SMALL_MATRIX:
                matrix, row = seq.z0 if s == 0 else zbus(net), net.index(bus)
                yield matrix_block(matrix, f"{_NAMES[s]}-sequence Zbus")._replace(marked=frozenset([(row, row)]))
            yield formula(f"Z_{s} = ", entry("Z", bus, bus), f" = {show(z[s], STYLE)}")


def _connection(fault: Fault, used: list[int], z: list[complex]) -> Iterator[Block]:
    yield Text(_CONNECTIONS[fault.kind])
    labels = {f"Z{s}": f"Z{s} = {show(z[s], '.4g')}" if np.isfinite(z[s]) else f"Z{s} open" for s in used}
    labels["V"] = f"Vf = {show(fault.prefault, '.4g')}"
    if fault.zf:
        labels["Zf"] = f"3 Zf = {show(3 * fault.zf, '.4g')}" if 0 in used else f"Zf = {show(fault.zf, '.4g')}"
    yield Drawing(partial(connections.draw, fault.kind, labels))


def _currents(fault: Fault, z: list[complex]) -> Iterator[Block]:
    (z0, z1, z2), v, (i0, i1, i2) = map(_n, z), factor(fault.prefault, ".6g"), fault.sequence_current.tolist()
    zf, thrice = (f" + {_n(fault.zf)}", f" + 3({show(fault.zf, STYLE)})") if fault.zf else ("", "")
    named, named_thrice = (" + Z_f", " + 3 Z_f") if fault.zf else ("", "")
    if fault.kind == "3ph":
        sums = f"V_f / (Z_1{named}) = {v} / ({z1}{zf})" if fault.zf else f"V_f / Z_1 = {v} / {z1}"
        yield formula(f"I_1 = {sums} = {show(i1, STYLE)}")
    elif fault.kind == "ll":
        yield formula(f"I_1 = -I_2 = V_f / (Z_1 + Z_2{named}) = {v} / ({z1} + {z2}{zf}) = {show(i1, STYLE)}")
    elif fault.is_open and fault.kind == "lg":
        yield Text("The zero sequence is open, so no current flows round the three.")
        yield formula("I_0 = I_1 = I_2 = 0")
    elif fault.is_open:
        yield Text("The zero sequence is open, so I0 = 0, and this is a line-to-line fault.")
        yield formula(f"I_1 = -I_2 = V_f / (Z_1 + Z_2) = {v} / ({z1} + {z2}) = {show(i1, STYLE)}")
    elif fault.kind == "lg":
        sums = f"V_f / (Z_1 + Z_2 + Z_0{named_thrice}) = {v} / ({z1} + {z2} + {z0}{thrice})"
        yield formula(f"I_0 = I_1 = I_2 = {sums} = {show(i1, STYLE)}")
    else:
        g, zg = "Z_g" if fault.zf else "Z_0", _n(z[0] + 3 * fault.zf)
        if fault.zf:
            yield formula(f"Z_g = Z_0 + 3 Z_f = {z0}{thrice} = {show(z[0] + 3 * fault.zf, STYLE)}")
        yield formula(f"I_1 = V_f / (Z_1 + Z_2 || {g}) = {v} / ({z1} + {z2} || {zg}) = {show(i1, STYLE)}")
        yield formula(f"I_2 = -I_1 {g} / (Z_2 + {g}) = -{_n(i1)} x {zg} / ({z2} + {zg}) = {show(i2, STYLE)}")
        yield formula(f"I_0 = -I_1 Z_2 / (Z_2 + {g}) = -{_n(i1)} x {z2} / ({z2} + {zg}) = {show(i0, STYLE)}")


def _in_phases(letter: str, sequences: list[complex], phases: list[complex]) -> Iterator[Formula]:
    for phase, turns, value in zip("abc", (("", ""), ("a^2 ", "a "), ("a ", "a^2 ")), phases, strict=True):
        weights = ("", *turns)
        named = " + ".join(f"{weight}{letter}_{s}" for s, weight in enumerate(weights))
        terms = [f"{w}({show(x, STYLE)})" if w else _n(x) for w, x in zip(weights, sequences, strict=True)]
        yield formula(f"{letter}_{phase} = {named} = {' + '.join(terms)} = {number(value, STYLE, polar=True)}")


def _phase_currents(fault: Fault) -> Iterator[Block]:
    net, largest = fault.system.positive, abs(fault.current).max()
    if fault.kind == "3ph":
        yield formula(f"I_a = I_1 = {_both(fault.current[0])}")
        yield Text("Phases b and c are the same, 120 and 240 degrees later.")
    else:
        yield formula("a = 1 < 120")
        yield from _in_phases("I", fault.sequence_current.tolist(), fault.current.tolist())
    if fault.kind == "llg":
        yield formula(f"I_ground = 3 I_0 = 3({show(fault.sequence_current[0], STYLE)}) = {_both(fault.ground_current)}")
    if base := net.base_ka.get(fault.bus):
        numbers = f"{net.base_mva:g} / (sqrt(3) x {net.base_kv[fault.bus]:.6g})"
        yield formula(f"I_base = MVA_base / (sqrt(3) kV_base) = {numbers} = {base:.6g} kA")
        yield formula(f"|I_fault| = {largest:{STYLE}} x {base:.6g} = {largest * base:.6g} kA")
        if fault.kind == "llg":
            ground = abs(fault.ground_current)
            yield formula(f"|I_ground| = {ground:{STYLE}} x {base:.6g} = {ground * base:.6g} kA")
    if fault.mva is not None:
        numbers = f"{abs(fault.prefault):.6g} x {largest:{STYLE}} x {net.base_mva:g}"
        yield formula(f"S_fault = |V_f| |I_fault| MVA_base = {numbers} = {fault.mva:.6g} MVA")


def _voltages(fault: Fault, used: list[int], z: list[complex]) -> Iterator[Block]:
    v, current = fault.sequence_voltages[fault.bus].tolist(), fault.sequence_current.tolist()
    for s in used:
        if s == 0 and fault.is_open:
            yield Text("With the zero sequence open, the fault itself fixes V0:")
            yield formula(f"V_0 = {'-V_1 - V_2' if fault.kind == 'lg' else 'V_1'} = {show(v[0], STYLE)}")
        else:
            named, before = ("V_f - ", f"{factor(fault.prefault, '.6g')} - ") if s == 1 else ("-", "-")
            numbers = f"{before}{_n(z[s])} x {_n(current[s])}"
            yield formula(f"V_{s} = {named}Z_{s} I_{s} = {numbers} = {show(v[s], STYLE)}")
    if fault.kind != "3ph":
        yield from _in_phases("V", v, fault.voltages[fault.bus].tolist())


def _elsewhere(fault: Fault, used: list[int], polar: bool) -> Iterator[Block]:
    buses = fault.system.buses
    yield Text(
        f"In each sequence the fault changes the voltage of bus k by -Z(k,{fault.bus}) I. A branch carries the "
        "voltage across it over its impedance."
        + (" The prefault voltages add the load's currents." if fault._loaded else "")
    )
    rows = [
        [bus, *(complex(np.inf if s == 0 and _is_open_to(fault, bus) else column[s]) for s in used)]
        for bus, column in zip(buses, fault._z, strict=True)
    ]
    header = ["bus", *(f"Z{s}" for s in used)]
    yield Table(f"Column {fault.bus} of each Z-bus", header, rows, abridge=True, keys=1)
    yield from studies.fault_results(fault, polar)


def _is_open_to(fault: Fault, bus: Bus) -> bool:
    islands = fault.system._islands
    return fault.is_open and islands.get(bus) == islands[fault.bus]
