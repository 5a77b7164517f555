"""Sequence matrices, fault studies and fault levels as documents."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from zbuslab.errors import listed
from zbuslab.network import Array, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, matrix_data, parts
from zbuslab.render.document import Block, Document, Polar, Rows, Table, Text

if TYPE_CHECKING:
    from zbuslab.faults import Fault
    from zbuslab.sequence import SequenceNetworks

KINDS = {"3ph": "Three-phase", "lg": "Line-to-ground", "ll": "Line-to-line", "llg": "Double line-to-ground"}


def sequence_document(seq: "SequenceNetworks", polar: bool = False) -> Document:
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


def _opening(kind: str, where: str, zf: complex, prefault: complex, net: Network) -> Text:
    base = f" on {net.base_mva:g} MVA" if net.base_mva else ""
    return Text(
        f"{KINDS[kind]} fault at {where}, through {show(zf)}. "
        f"Before it every bus is at {show(prefault)} and no current "
        f"flows. Values are per unit{base}."
    )


def fault_document(fault: "Fault", polar: bool = True) -> Document:
    net, bases = fault.system.positive, fault.system.positive.base_ka
    blocks: list[Block] = [_opening(fault.kind, f"bus {fault.bus}", fault.zf, fault.prefault, net)]
    if fault.is_open:
        blocks.append(Text(f"Bus {fault.bus} is open in the zero sequence, so no current flows to ground."))
    blocks.append(
        Text(
            "Across each Y-D transformer the high side leads by 30 degrees in the positive sequence and lags in the "
            "negative. Angles are from the faulted bus's prefault voltage."
            if fault.shifted
            else "No 30 degree shift of Y-D transformers is applied.",
            "quiet",
        )
    )
    # One end of each branch, and the other too where it carries something else, as a transformer's does.
    flows = fault.sequence_branch_currents
    place = {end: k for k, end in enumerate(flows)}
    values = np.array(list(flows.values()))
    other = np.array([place[end[1], end[0], *end[2:]] for end in flows])  # type: ignore[index]
    shown = (other > np.arange(len(other))) | (abs(values + values[other]).max(axis=1) > 1e-9)
    ends = [
        end
        for end, show_it in zip(flows, shown, strict=True)
        if show_it or (net.reference not in end[:2] and bases.get(end[0]) != bases.get(end[1]))
    ]

    def table(title: str, names: str, keys: Sequence[Any], source: Mapping[Any, Array], in_ka: bool = False) -> Table:
        def row(key: Any) -> list[Any]:
            where = [*key, 1][:3] if isinstance(key, tuple) else [key]
            base, phasors = bases.get(where[where[0] == net.reference]), source[key].tolist()
            sizes = [abs(value) * base if base else None for value in phasors if in_ka and bases]
            return [*where, *(map(Polar, phasors) if polar else phasors), *sizes]

        first = ["from", "to", "circuit"] if isinstance(keys[0], tuple) else ["bus"]
        header = [*first, *names.split(), *(f"{name} kA" for name in names.split() if in_ka and bases)]
        return Table(title, header, Rows(keys, row), abridge=True)

    blocks += [
        table("Fault current by phase", "Ia Ib Ic", [fault.bus], {fault.bus: fault.current}, in_ka=True),
        table("Fault current by sequence", "I0 I1 I2", [fault.bus], {fault.bus: fault.sequence_current}),
        table("Voltages by phase", "Va Vb Vc", net.buses, fault.voltages),
        table("Voltages by sequence", "V0 V1 V2", net.buses, fault.sequence_voltages),
        table("Branch currents by phase", "Ia Ib Ic", ends, fault.branch_currents, in_ka=True),
        table("Branch currents by sequence", "I0 I1 I2", ends, flows),
    ]

    def data() -> dict[str, Any]:
        return {
            "bus": fault.bus,
            "kind": fault.kind,
            "open": fault.is_open,
            "shifted": fault.shifted,
            "current": parts(fault.current),
            "sequence_current": parts(fault.sequence_current),
            "current_ka": None if fault.current_ka is None else parts(fault.current_ka),
            "buses": list(fault.voltages),
            "voltages": parts(list(fault.voltages.values())),
            "sequence_voltages": parts(list(fault.sequence_voltages.values())),
            "branches": [list(end) for end in ends],
            "branch_currents": parts([fault.branch_currents[end] for end in ends]),
            "sequence_branch_currents": parts([flows[end] for end in ends]),
        }

    return Document(f"{KINDS[fault.kind]} fault at bus {fault.bus}", blocks, data)


def levels_document(net: Network, kind: str, zf: complex, prefault: complex, currents: Array) -> Document:
    bases, largest = net.base_ka, np.abs(currents).max(axis=1).tolist()
    columns: dict[str, list[Any]] = {"bus": list(net.buses), "pu": largest}
    if bases:
        columns["kA"] = [i * bases[bus] if bus in bases else None for bus, i in zip(net.buses, largest, strict=True)]
    if net.base_mva:
        columns["MVA"] = [i * abs(prefault) * net.base_mva for i in largest]
    blocks: list[Block] = [
        _opening(kind, "each bus in turn", zf, prefault, net),
        Table(
            "Fault levels (largest phase current)",
            list(columns),
            list(zip(*columns.values(), strict=True)),
            abridge=True,
        ),
    ]
    more = {name.lower(): column for name, column in columns.items() if name != "bus"}
    return Document(
        "Fault levels", blocks, lambda: {"kind": kind, "buses": columns["bus"], "current": parts(currents), **more}
    )
