"""Sequence matrices, fault studies and fault levels as documents."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from zbuslab.errors import listed
from zbuslab.faults.study import End, Fault
from zbuslab.network.model import Array, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, matrix_data, parts
from zbuslab.render.document import Block, Document, Drawing, Polar, Rows, Table, Text, number
from zbuslab.render.drawing import diagrams
from zbuslab.sequences.sequence import SequenceNetworks

KINDS = {"3ph": "Three-phase", "lg": "Line-to-ground", "ll": "Line-to-line", "llg": "Double line-to-ground"}


def sequence_document(seq: SequenceNetworks, polar: bool = False) -> Document:
    matrices = {"z0": seq.z0, "z1": seq.z1, "z2": seq.z2}
    blocks: list[Block] = [matrix_block(z, name.upper(), polar) for name, z in matrices.items()]
    if seq.open_buses:
        blocks.append(
            Text(f"Open in the zero sequence: bus {listed(seq.open_buses)}. A ground fault there draws no current.")
        )
    return Document(
        "Sequence impedance matrices",
        blocks,
        lambda: {name: matrix_data(z) for name, z in matrices.items()} | {"open_buses": list(seq.open_buses)},
    )


def diagonal_document(net: Network, z: Array, polar: bool = False) -> Document:
    rows = [[bus, Polar(value) if polar else value] for bus, value in zip(net.buses, z.tolist(), strict=True)]
    table = Table("Driving-point impedances", ["bus", "Z"], rows, abridge=True)
    return Document("The diagonal of the Z-bus", [table], lambda: {"buses": list(net.buses), **parts(z)})


def _conditions(seq: SequenceNetworks, kind: str, where: str, zf: complex, before: str) -> Text:
    base = f" on {seq.positive.base_mva:g} MVA" if seq.positive.base_mva else ""
    through = f"through {show(zf)}" if zf else "bolted"
    removed = [branch.name or branch for branch in seq._origin.removed]
    without = f", with {listed(removed)} out of service" if removed else ""
    return Text(f"{KINDS[kind]} fault {where}, {through}{without}. {before} Values are per unit{base}.")


def _buses(buses: Sequence[object]) -> str:
    return f"{'buses' if len(buses) > 1 else 'bus'} {listed(buses, 6)}"


def _flat(prefault: complex) -> str:
    return f"Before it every bus is at {show(prefault)}, and load current is neglected."


def opening(fault: Fault) -> Iterator[Block]:
    where = f"{fault._place}, at a point called bus {fault.bus}" if fault._place else f"at bus {fault.bus}"
    loaded = f"Before it that bus is at {number(fault.prefault, '.5g', polar=True)}, and the currents include the load."
    yield _conditions(fault.system, fault.kind, where, fault.zf, loaded if fault._loaded else _flat(fault.prefault))
    if fault.is_open:
        yield Text(f"Bus {fault.bus} is open in the zero sequence, so no current flows to ground.")
    if fault.system._origin.matrix == "Y":
        yield Text("The branches are those that the Y-bus implies: one between two buses, and one shunt at each.")
    if not fault.shifted:
        yield Text("No 30 degree shift of Y-D transformers is applied.", "quiet")
        return
    leads: dict[float, list[object]] = {}
    for bus, lead in zip(fault.system.buses, fault._lead.tolist(), strict=True):
        leads.setdefault(lead, []).append(bus)
    shifts = [f"by {lead:+g} degrees at {_buses(buses)}" for lead, buses in leads.items() if lead]
    yield Text(
        f"The transformers turn the positive sequence {'; '.join(shifts)}. They turn the negative sequence the other "
        f"way. Bus {fault.bus} keeps the angle of its prefault voltage.",
        "quiet",
    )


def _ends(fault: Fault) -> list[End]:
    """One end of each branch, and the other too where it carries something else, as a transformer's does."""
    if fault.system._origin.matrix == "Z":
        return []
    net, bases, flows = fault.system.positive, fault.system.positive.base_ka, fault.sequence_branch_currents
    place = {end: k for k, end in enumerate(flows)}
    values = np.array(list(flows.values()))
    other = np.array([place[end[1], end[0], *end[2:]] for end in flows])  # type: ignore[index]
    shown = (other > np.arange(len(other))) | (abs(values + values[other]).max(axis=1) > 1e-9)
    return [
        end
        for end, show_it in zip(flows, shown, strict=True)
        if show_it or (net.reference not in end[:2] and bases.get(end[0]) != bases.get(end[1]))
    ]


def _level(fault: Fault) -> Table:
    largest, base = float(abs(fault.current).max()), fault.system.positive.base_ka.get(fault.bus)
    columns = {"bus": fault.bus, "pu": largest, "kA": base and largest * base, "MVA": fault.mva}
    if fault.kind == "llg":
        ground = abs(fault.ground_current)
        columns |= {"to ground, pu": ground, "to ground, kA": base and ground * base}
    known = {name: value for name, value in columns.items() if value is not None}
    return Table("Fault level (largest phase current)", list(known), [list(known.values())], keys=1)


def fault_results(fault: Fault, polar: bool) -> Iterator[Block]:
    net, bases, ends = fault.system.positive, fault.system.positive.base_ka, _ends(fault)
    named = zip(fault._ends, net.branches, strict=True) if fault.system._origin.rebased else ()
    devices = {(frozenset(end[:2]), (*end, 1)[2]): branch.name for end, branch in named}

    def table(title: str, names: str, keys: Sequence[Any], source: Mapping[Any, Array], in_ka: bool = False) -> Table:
        def row(key: Any) -> list[Any]:
            where = [*key, 1][:3] if isinstance(key, tuple) else [key]
            base, phasors = bases.get(where[where[0] == net.reference]), source[key].tolist()
            sizes = [abs(value) * base if base else None for value in phasors if in_ka and bases]
            name = [devices.get((frozenset(where[:2]), where[2]), "")] if devices and len(where) > 1 else []
            return [*name, *where, *(map(Polar, phasors) if polar else phasors), *sizes]

        first = ["from", "to", "circuit"] if isinstance(keys[0], tuple) else ["bus"]
        first = ["name", *first] if devices and len(first) > 1 else first
        header = [*first, *names.split(), *(f"{name} kA" for name in names.split() if in_ka and bases)]
        return Table(title, header, Rows(keys, row), abridge=True, keys=len(first))

    if ends and diagrams.fits(net):
        yield Drawing(
            partial(diagrams.of_fault, fault),
            "The largest phase current in each branch, with the way that it flows. Under each bus is its lowest phase "
            "voltage, in per unit.",
        )
    yield table("Fault current by phase", "Ia Ib Ic", [fault.bus], {fault.bus: fault.current}, in_ka=True)
    yield table("Fault current by sequence", "I0 I1 I2", [fault.bus], {fault.bus: fault.sequence_current})
    yield _level(fault)
    yield table("Voltages by phase", "Va Vb Vc", net.buses, fault.voltages)
    yield table("Voltages by sequence", "V0 V1 V2", net.buses, fault.sequence_voltages)
    if ends:
        yield Text("A current leaves its from bus. A branch whose two ends differ has a row for each.", "quiet")
        yield table("Branch currents by phase", "Ia Ib Ic", ends, fault.branch_currents, in_ka=True)
        yield table("Branch currents by sequence", "I0 I1 I2", ends, fault.sequence_branch_currents)
    else:
        yield Text("A Z-bus does not list its branches. A line's current is the voltage across it over its impedance.")


def fault_document(fault: Fault, polar: bool = True) -> Document:
    return Document(fault_title(fault), [*opening(fault), *fault_results(fault, polar)], partial(fault_data, fault))


def fault_title(fault: Fault) -> str:
    return f"{KINDS[fault.kind]} fault {fault._place or f'at bus {fault.bus}'}"


def fault_data(fault: Fault) -> dict[str, Any]:
    ends, place = _ends(fault), fault._place
    return {
        "bus": fault.bus,
        "line": place and {"from": place.start, "to": place.end, "at": place.at},
        "kind": fault.kind,
        "open": fault.is_open,
        "shifted": fault.shifted,
        "current": parts(fault.current),
        "sequence_current": parts(fault.sequence_current),
        "current_ka": None if fault.current_ka is None else parts(fault.current_ka),
        "ground_current": parts(fault.ground_current),
        "mva": fault.mva,
        "buses": list(fault.voltages),
        "voltages": parts(list(fault.voltages.values())),
        "sequence_voltages": parts(list(fault.sequence_voltages.values())),
        "branches": [list(end) for end in ends],
        "branch_currents": parts([fault.branch_currents[end] for end in ends]),
        "sequence_branch_currents": parts([fault.sequence_branch_currents[end] for end in ends]),
    }


def levels_document(seq: SequenceNetworks, kind: str, zf: complex, prefault: Array, currents: Array) -> Document:
    """`prefault` has the voltage of each bus."""
    net, bases, largest = seq.positive, seq.positive.base_ka, np.abs(currents).max(axis=1)

    def in_ka(values: Array) -> list[float | None]:
        return [i * bases[bus] if bus in bases else None for bus, i in zip(net.buses, values.tolist(), strict=True)]

    columns: dict[str, list[Any]] = {"pu": largest.tolist()}
    if bases:
        columns["kA"] = in_ka(largest)
    if net.base_mva:
        columns["MVA"] = (largest * abs(prefault) * net.base_mva).tolist()
    if kind == "llg":
        columns["ground pu"] = (ground := abs(currents.sum(axis=1))).tolist()
        columns |= {"ground kA": in_ka(ground)} if bases else {}
    before = _flat(prefault[0]) if (prefault == prefault[0]).all() else "Before it each bus is at its own voltage."
    rows = list(zip(net.buses, *columns.values(), strict=True))
    blocks: list[Block] = [
        _conditions(seq, kind, "at each bus in turn", zf, before),
        Table("Fault levels (largest phase current)", ["bus", *columns], rows, abridge=True),
    ]
    more = {name.lower().replace(" ", "_"): column for name, column in columns.items()}
    return Document(
        "Fault levels", blocks, lambda: {"kind": kind, "buses": list(net.buses), "current": parts(currents), **more}
    )
