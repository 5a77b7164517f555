"""The system base of a network whose impedances are on one base already, or in ohms."""

from dataclasses import replace

from zbuslab.errors import ZbusError, warn
from zbuslab.network.model import Network
from zbuslab.readers.options import Options
from zbuslab.sequences.nameplates import USUAL_MVA
from zbuslab.sequences.sequence import SequenceNetworks


def applied(seq: SequenceNetworks, options: Options) -> SequenceNetworks:
    """A base voltage puts a table in ohms in per unit. Otherwise the bases serve only for kA and MVA."""
    net, origin, kv = seq.positive, seq._origin, dict(options.base_kv or {})
    if origin.rebased or (options.base_mva is None and not kv):
        return seq
    for bus in kv:
        net.index(bus)
    mva = options.base_mva or net.base_mva or USUAL_MVA
    if not (options.base_mva or net.base_mva or origin.in_ohms):
        warn(f"the file gives no base MVA, so kA and MVA are worked out on {mva:g}. Give --base-mva if it is another.")
    if net.base_mva not in (None, mva) and not origin.devices:
        warn(f"the file says {net.base_mva:g} MVA. Its values are taken to be on {mva:g} MVA as they stand.")
    negative, zero = None if seq.negative is net else seq.negative, seq.zero
    if origin.in_ohms and kv:
        if len(volts := set(kv.values())) > 1:
            raise ZbusError(
                "a table in ohms has one voltage. For several, use an equipment table with its transformers."
            )
        kv, ohms = dict.fromkeys(seq.buses, min(volts)), min(volts) ** 2 / mva
        net, negative, zero = (
            _per_unit(net, ohms),
            negative and _per_unit(negative, ohms),
            zero and _per_unit(zero, ohms),
        )
        origin = origin._replace(in_ohms=False, was_in_ohms=True)
    net = net.replace(base_mva=mva, base_kv={**net.base_kv, **kv})
    return SequenceNetworks._of(net, negative, zero, seq.angles, origin)


def _per_unit(net: Network, ohms: float) -> Network:
    branches = [replace(each, z=each.z / ohms, b=each.b * ohms) for each in net.branches]
    return net.replace(branches=branches, mutuals=[(a, b, zm / ohms) for a, b, zm in net.mutuals])
