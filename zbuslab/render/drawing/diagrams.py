"""What to draw of a network, of each sequence network, and of a fault."""

from collections.abc import Collection, Sequence

import numpy as np

from zbuslab.faults.study import Fault
from zbuslab.network.model import Branch, Bus, Network
from zbuslab.numbers import show
from zbuslab.render.drawing import symbols
from zbuslab.render.drawing.picture import Picture
from zbuslab.render.drawing.symbols import Symbol
from zbuslab.render.drawing.wiring import MAX_BUSES, MAX_WIRES, Wire, draw
from zbuslab.sequences import pairing
from zbuslab.sequences.devices import SOURCES
from zbuslab.sequences.sequence import SequenceNetworks

NO_CURRENT = 1e-9  # of the fault's: less is rounding


def fits(net: Network) -> bool:
    return len(net.buses) <= MAX_BUSES and len(net.branches) < MAX_WIRES


def _wire(net: Network, branch: Branch, symbol: Symbol, above: str = "", below: str = "") -> Wire:
    if net.reference not in branch.ends:
        return Wire(*branch.ends, symbol, above, below)
    return Wire(branch.to_bus if branch.from_bus == net.reference else branch.from_bus, None, symbol, above, below)


def _as_impedance(net: Network, position: int, name: str = "") -> Wire:
    """Charging is written under its line, and not drawn. A tap names the bus that it is at."""
    branch, notes = net.branches[position], []
    if branch.ratio != 1:
        notes.append(
            f"tap {branch.tap:.4g}" + (f"<{branch.shift:.4g}" if branch.shift else "") + f" at {branch.from_bus}"
        )
    notes += [f"B {branch.b:.4g}"] if branch.b else []
    notes += [f"mutual {k}: {show(zm, '.3g')}" for k, (*pair, zm) in enumerate(net.mutuals, 1) if position in pair]
    symbol = symbols.transformer() if branch.ratio != 1 else symbols.IMPEDANCE if branch.z else symbols.LINE
    symbol = symbols.SHUNT if net.reference in branch.ends else symbol
    return _wire(net, branch, symbol, show(branch.z, ".4g"), ", ".join(notes) or name)


def of_network(net: Network, built: Collection[int] | None = None, latest: int | None = None) -> Picture | None:
    """Its impedances. Branches not in `built` are faint, and `latest` stands out."""
    if not fits(net):
        return None
    wires = [_as_impedance(net, k, branch.name) for k, branch in enumerate(net.branches)]
    if built is None:
        return draw(net.buses, wires)
    reached = {bus for k in built for bus in net.branches[k].ends}
    tones = ["accent" if k == latest else "ink" if k in built else "faint" for k in range(len(wires))]
    wires = [wire._replace(tone=tone) for wire, tone in zip(wires, tones, strict=True)]
    return draw(net.buses, wires, tones={bus: "faint" for bus in net.buses if bus not in reached})


def _name(branch: Branch) -> str:
    return "" if branch.name.startswith(("row ", "shunt ")) else branch.name


def of_sequence(seq: SequenceNetworks, sequence: int, faulted: Bus) -> Picture | None:
    """Each device keeps its place in all three, so that what is open in the zero sequence shows as a gap."""
    positive, net = seq.positive, seq._in_sequence(sequence)
    partners, wires = pairing.partners(positive, net), []
    for k, branch in enumerate(positive.branches):
        shunt = positive.reference in branch.ends
        if k not in partners:
            state = "not given" if (device := seq._origin.devices.get(branch.name)) and device.lacks else "open"
            wires.append(_wire(positive, branch, symbols.OPEN_END if shunt else symbols.OPEN, state, _name(branch)))
            continue
        own = _as_impedance(net, partners[k], _name(branch))
        symbol = symbols.SOURCE if sequence == 1 and k in seq._sources else own.symbol
        symbol = symbols.EARTHED_SIDE if own.end is None and not shunt else symbol
        wire = _wire(positive, branch, symbol, own.above, own.below)
        wires.append(wire._replace(backwards=own.end is None and own.start != wire.start))
    wires.append(Wire(faulted, None, symbols.OPEN_END, f"I{sequence}", tone="accent", arrow=1))
    wires += [_as_impedance(net, k) for k in range(len(net.branches)) if k not in partners.values()]
    return draw(seq.buses, wires, tones={faulted: "accent"})


def _windings(seq: SequenceNetworks, position: int) -> Sequence[str]:
    """As they were given, or as the zero-sequence network shows them."""
    branch = seq.positive.branches[position]
    if device := seq._origin.devices.get(branch.name):
        return device.windings
    if not seq.zero or (k := pairing.partners(seq.positive, seq.zero).get(position)) is None:
        return ()
    return ["Yg" if bus in seq.zero.branches[k].ends else "D" for bus in branch.ends if bus != seq.zero.reference]


def _symbol(seq: SequenceNetworks, position: int) -> Symbol:
    kind, windings = seq._kind(branch := seq.positive.branches[position]), _windings(seq, position)
    if kind in SOURCES:
        known = branch.name in seq._origin.devices
        return symbols.machine({"generator": "G", "motor": "M"}.get(kind, "") if known else "", windings)
    if kind == "load":
        return symbols.load(windings) if branch.name in seq._origin.devices else symbols.SHUNT
    return symbols.transformer(windings) if kind == "transformer" else symbols.LINE


def of_equipment(seq: SequenceNetworks, faulted: Bus) -> Picture | None:
    """The one-line diagram, with ratings and base voltages."""
    net, devices = seq.positive, seq._origin.devices
    wires = [
        _wire(
            net, branch, _symbol(seq, k), _name(branch), devices[branch.name].rating if branch.name in devices else ""
        )
        for k, branch in enumerate(net.branches)
    ]
    wires.append(Wire(faulted, None, symbols.FAULT, "fault", tone="accent"))
    return draw(net.buses, wires, {bus: f"{kv:.4g} kV" for bus, kv in net.base_kv.items()}, {faulted: "accent"})


def in_kiloamperes(net: Network) -> bool:
    return net.base_ka.keys() >= set(net.buses)


def of_fault(fault: Fault) -> Picture | None:
    """Each wire has its largest phase current, and each bus its lowest phase voltage."""
    seq, net = fault.system, fault.system.positive
    bases, unit = (net.base_ka, "kA") if in_kiloamperes(net) else (dict.fromkeys(net.buses, 1.0), "pu")
    scale, wires = abs(fault.current).max() or 1, []
    for k, (branch, (a, b, *circuit)) in enumerate(zip(net.branches, fault._ends, strict=True)):
        wire = _wire(net, branch, _symbol(seq, k), _name(branch))
        ends = [(a, b), (b, a)] if wire.end is not None else [(wire.start, net.reference)]
        keys = [(*pair, *circuit) for pair in ends]
        sizes = [abs(fault.branch_currents[key]).max() for key in keys]  # type: ignore[index]
        if max(sizes) < NO_CURRENT * scale:
            wires.append(wire._replace(below="0"))
            continue
        # The way that it flows is that of its positive sequence, against the fault's own.
        leaving = fault.sequence_branch_currents[keys[0]][1] / fault._turn[net.index(wire.start), 1]  # type: ignore[index]
        arrow = 1 if (leaving * np.conj(fault.sequence_current[1] or fault.prefault)).real >= 0 else -1
        texts = [_three_digits(size * bases[key[0]]) for size, key in zip(sizes, keys, strict=True)][::arrow]
        if seq._kind(branch) != "transformer":  # a line's ends differ only by its charging
            texts = texts[-1:]
        wires.append(wire._replace(below=f"{' → '.join(dict.fromkeys(texts))} {unit}", arrow=arrow))
    total = f"{_three_digits(abs(fault.current).max() * bases[fault.bus])} {unit}"
    wires.append(Wire(fault.bus, None, symbols.FAULT, "fault", total, "accent"))
    voltages = {bus: f"{abs(v).min():.2f}" for bus, v in fault.voltages.items()}
    return draw(net.buses, wires, voltages, {fault.bus: "accent"})


def _three_digits(value: float) -> str:
    return "<0.001" if 0 < value < 0.001 else f"{value:#.3g}" if value < 99 else f"{value:.0f}"
