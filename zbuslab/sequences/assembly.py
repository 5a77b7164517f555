"""Devices, put together into the three sequence networks."""

from collections.abc import Collection, Mapping, Sequence

from zbuslab.network.model import Bus, Network, in_order
from zbuslab.network.topology import spanning
from zbuslab.sequences.devices import Device, Worked, lacking
from zbuslab.sequences.sequence import Origin, SequenceNetworks


def assemble(
    devices: Sequence[Device],
    buses: Collection[Bus],
    base_mva: float,
    base_kv: Mapping[Bus, float],
    base_voltages: Mapping[Bus, Worked] | None = None,
) -> SequenceNetworks:
    def network(sequence: int) -> Network:
        branches = filter(None, (device.branch(sequence) for device in devices))
        return Network(branches, buses=buses, base_mva=base_mva, base_kv=base_kv)

    origin = Origin({device.name: device for device in devices}, base_voltages or {}, rebased=base_voltages is not None)
    if remedy := lacking(devices):
        origin = origin._replace(no_zero=remedy)
    negative = network(2) if any(device.z2 != device.z1 for device in devices) else None
    return SequenceNetworks._of(
        network(1), negative, None if remedy else network(0), _angles(devices, in_order(buses)), origin
    )


def _angles(devices: Sequence[Device], buses: Sequence[Bus]) -> dict[Bus, float] | None:
    """None if the shifts disagree round a loop. With a transformer of unknown windings, no shift is applied."""
    if any(device.kind == "transformer" and not device.windings for device in devices):
        return {}
    series = [device for device in devices if len(device.buses) == 2]
    angles: dict[Bus, float] = dict.fromkeys(buses, 0)
    for k, known, new in spanning([(each.buses[0], each.buses[1]) for each in series], buses):
        angles[new] = angles[known] + (series[k].lead if new == series[k].buses[0] else -series[k].lead)
    agree = all((angles[each.buses[0]] - angles[each.buses[1]] - each.lead) % 360 == 0 for each in series)
    return angles if agree else None
