"""From nameplates to one base.

Base voltages follow the turns ratios, and the base impedance is kV^2 / MVA. A value in per unit on its own rating is

    Z = Z_rated x (MVA_base / MVA_rated) x (kV_rated / kV_base)^2
"""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from zbuslab.errors import ZbusError, listed, raise_all, warn
from zbuslab.network.model import Bus, in_order
from zbuslab.network.topology import spanning
from zbuslab.numbers import show
from zbuslab.sequences.assembly import assemble
from zbuslab.sequences.devices import SOURCES, Device, Worked
from zbuslab.sequences.sequence import SequenceNetworks

USUAL_MVA = 100.0
SAME_KV = 1e-3  # relative: a nameplate's 220 kV and 127 kV times root 3 are one voltage
FAR_FROM_BASE = 1.5  # times or a part of it: equipment is rated within about a fifth of the voltage that it works at

Amount = tuple[complex, bool]  # and whether it is in ohms or siemens, rather than per unit on the rating


class Nameplate(NamedTuple):
    place: str  # in the file, for messages
    name: str
    kind: str
    buses: tuple[Bus, ...]
    mva: float | None
    kv: tuple[float, ...]  # at each bus, or none
    amounts: Mapping[str, Amount]  # r1, x1 or z1, and the like for 2, 0, n and n2; b and b0
    windings: tuple[str, ...] = ()
    lead: float = 0
    tap: float = 1
    power: complex | None = None  # that a load draws, in MVA


def networks(plates: Sequence[Nameplate], base_mva: float | None, base_kv: Mapping[Bus, float]) -> SequenceNetworks:
    mva, buses = base_mva or USUAL_MVA, in_order(bus for plate in plates for bus in plate.buses)
    if unknown := [bus for bus in base_kv if bus not in buses]:
        raise ZbusError(f"there is no bus {listed(unknown)} to have a base voltage. The buses are {listed(buses)}.")
    worked = _base_voltages(plates, base_kv)
    kv = {bus: worked[bus].value.real for bus in buses if bus in worked}
    devices, problems = [], []
    for plate in plates:
        try:
            _question_rating(plate, kv, bool(base_kv))
            devices.append(_device(plate, mva, [kv.get(bus) for bus in plate.buses]).checked())
        except ZbusError as error:
            problems.append(f"{plate.place}: {error}")
    raise_all(problems)
    return assemble(devices, buses, mva, kv, worked)


def _base_voltages(plates: Sequence[Nameplate], chosen: Mapping[Bus, float]) -> dict[Bus, Worked]:
    """From the chosen bus, or else from the first generator. A transformer with no ratio passes none on."""
    series = [each for each in plates if len(each.buses) == 2 and (each.kv or each.kind == "line")]
    rated = sorted(
        (each for each in plates if each.kv), key=lambda each: (each.kind != "generator", each.kind not in SOURCES)
    )
    starts = dict(chosen)
    for plate in rated:
        starts.setdefault(plate.buses[0], plate.kv[0])
    bases: dict[Bus, Worked] = {}
    ways: dict[Bus, tuple[Nameplate, Bus]] = {}  # the device by which each bus was reached, and from where
    for k, known, new in spanning([(each.buses[0], each.buses[1]) for each in series], starts):
        if known in starts:
            bases.setdefault(known, Worked("kV_base", "", starts[known]))
        if known in bases:
            here, there = _ratio(series[k], known)
            how = f"{bases[known].value.real:.6g} x ({there:g}/{here:g})" if series[k].kind == "transformer" else ""
            bases[new], ways[new] = Worked("kV_base", how, bases[known].value * there / here), (series[k], known)
    bases |= {bus: Worked("kV_base", "", kv) for bus, kv in starts.items() if bus not in bases}
    for plate in (each for each in series if each.buses[0] in bases):
        (a, b), (here, there) = plate.buses, _ratio(plate, plate.buses[0])
        if not math.isclose(other := bases[a].value.real * there / here, bases[b].value.real, rel_tol=SAME_KV):
            raise ZbusError(
                f"the ratios disagree round the loop of {listed(_loop(plate, ways))}: they give bus {b} a base of both "
                f"{bases[b].value.real:.6g} and {other:.6g} kV. Correct a kv or kv2. For a transformer off its nominal "
                "ratio, give the nominal one and a tap."
            )
    for bus, kv in chosen.items():
        if not math.isclose(bases[bus].value.real, kv, rel_tol=SAME_KV):
            raise ZbusError(
                f"the ratios give bus {bus} a base of {bases[bus].value.real:.6g} kV, not {kv:g}. Give one base."
            )
    return bases


def _ratio(plate: Nameplate, bus: Bus) -> tuple[float, ...]:
    """The rated voltages at this bus, and at the other."""
    if plate.kind != "transformer":
        return 1, 1
    return plate.kv if bus == plate.buses[0] else plate.kv[::-1]


def _loop(closing: Nameplate, ways: Mapping[Bus, tuple[Nameplate, Bus]]) -> list[str]:
    paths: list[list[str]] = []
    for bus in closing.buses:
        paths.append([])
        while bus in ways:
            plate, bus = ways[bus]
            paths[-1].append(plate.name)
    shared = set(paths[0]) & set(paths[1])
    return [name for name in (*paths[0][::-1], closing.name, *paths[1]) if name not in shared]


def _question_rating(plate: Nameplate, kv: Mapping[Bus, float], chosen: bool) -> None:
    if plate.kv and not 1 / FAR_FROM_BASE < plate.kv[0] / (base := kv[plate.buses[0]]) < FAR_FROM_BASE:
        trouble = f"it is rated {plate.kv[0]:g} kV, and the base at bus {plate.buses[0]} is {base:.6g} kV"
        if not chosen:
            raise ZbusError(f"{trouble}. Check that each transformer has kv at its from bus, and kv2 at its to bus.")
        warn(f"{plate.place}: {trouble}. Check the base, and the transformers' kv and kv2.")


def _device(plate: Nameplate, mva: float, bases: Sequence[float | None]) -> Device:
    working: list[Worked] = []

    def base(side: int) -> float:
        if not (kv := bases[side]):
            raise ZbusError(f"bus {plate.buses[side]} has no base voltage. Give the kv of the equipment, or --base-kv.")
        return kv

    def converted(key: str) -> complex:
        (value, in_ohms), side = plate.amounts[key], int(key.endswith("n2"))
        number = f"({show(value)})" if value.real and value.imag else show(value)
        if in_ohms:
            scale, how = mva / base(side) ** 2, f"({base(side):.6g}^2/{mva:g})"
            how = f"{number} S x {how}" if key[0] == "b" else f"{number} ohm / {how}"
        else:
            scale, factors = 1.0, [number]
            if plate.mva:
                scale, factors = mva / plate.mva, [number, f"({mva:g}/{plate.mva:g})"]
            if plate.kv:
                scale *= (plate.kv[side] / base(side)) ** 2
                factors.append(f"({plate.kv[side]:g}/{base(side):.6g})^2")
            how = (" / " if key[0] == "b" else " x ").join(factors)
        result = value / scale if key[0] == "b" else value * scale
        if value:
            working.append(Worked(f"{key[0].upper()}_{key[1:] or 1}", "" if how == number else how, result))
        return result

    values = {key: converted(key) for key in plate.amounts}

    def impedance(of: str, resistance: float = 0) -> complex | None:
        if f"z{of}" in values:
            return values[f"z{of}"]
        if f"x{of}" not in values and f"r{of}" not in values:
            return None
        return complex(values.get(f"r{of}", resistance).real, values.get(f"x{of}", 0).real)

    z1 = impedance("1")
    if plate.power:
        ratio = plate.kv[0] / base(0) if plate.kv else 1
        z1, volts = (
            ratio**2 * mva / plate.power.conjugate(),
            f"({plate.kv[0]:g}/{base(0):.6g})^2 x " if plate.kv else "",
        )
        working.append(Worked("Z_1", f"{volts}{mva:g} / ({show(plate.power.conjugate())})", z1))
    assert z1 is not None
    z2, z0 = impedance("2", z1.real), impedance("0", z1.real)
    if z0 is None and plate.kind in ("transformer", "load"):
        z0 = z1
    rating = [f"{plate.mva:g} MVA"] if plate.mva else []
    rating += ["/".join(f"{kv:g}" for kv in plate.kv[: 1 + (plate.kind == "transformer")]) + " kV"] if plate.kv else []
    return Device(
        plate.name,
        plate.kind,
        plate.buses,
        z1,
        z1 if z2 is None else z2,
        z0,
        plate.windings,
        (impedance("n") or 0, impedance("n2") or 0),
        plate.lead,
        values.get("b", 0).real,
        values.get("b0", 0).real,
        plate.tap,
        ", ".join(rating),
        tuple(working),
    )
