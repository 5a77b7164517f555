"""Sequence matrices, fault studies and fault levels as documents."""

from typing import TYPE_CHECKING, Any

import numpy as np

from zbuslab.errors import listed
from zbuslab.network import Array, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, matrix_data, parts
from zbuslab.render.document import Block, Document, Polar, Table, Text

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
    flows, ends = fault.sequence_branch_currents, dict[Any, None]()
    for end, values in flows.items():
        other: Any = (end[1], end[0], *end[2:])
        same_base = net.reference in end[:2] or bases.get(end[0]) == bases.get(end[1])
        if other not in ends or not same_base or abs(values + flows[other]).max() > 1e-9:
            ends[end] = None

    def table(title: str, first: list[str], names: str, rows: list[tuple[list[Any], Array, float | None]]) -> Table:
        in_ka = any(base for *_, base in rows)
        header = [*first, *names.split(), *(f"{name} kA" for name in names.split() if in_ka)]
        body = [
            [*key, *(map(Polar, values.tolist()) if polar else values.tolist())]
            + [abs(value) * base if base else None for value in values.tolist() if in_ka]
            for key, values, base in rows
        ]
        return Table(title, header, body, abridge=True)

    def branches(currents: dict[Any, Array], in_ka: bool) -> list[tuple[list[Any], Array, float | None]]:
        return [
            (
                [*end[:2], end[2] if len(end) > 2 else 1],
                currents[end],
                bases.get(end[end[0] == net.reference]) if in_ka else None,
            )
            for end in ends
        ]

    blocks += [
        table("Fault current by phase", ["bus"], "Ia Ib Ic", [([fault.bus], fault.current, bases.get(fault.bus))]),
        table("Fault current by sequence", ["bus"], "I0 I1 I2", [([fault.bus], fault.sequence_current, None)]),
        table("Voltages by phase", ["bus"], "Va Vb Vc", [([b], v, None) for b, v in fault.voltages.items()]),
        table(
            "Voltages by sequence", ["bus"], "V0 V1 V2", [([b], v, None) for b, v in fault.sequence_voltages.items()]
        ),
        table("Branch currents by phase", ["from", "to", "circuit"], "Ia Ib Ic", branches(fault.branch_currents, True)),
        table("Branch currents by sequence", ["from", "to", "circuit"], "I0 I1 I2", branches(flows, False)),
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
