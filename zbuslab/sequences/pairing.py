"""Which branch of another sequence network is the same device as one of the positive: by name, or else by its buses."""

from collections import Counter, defaultdict

from zbuslab.errors import ZbusError
from zbuslab.network.model import Bus, Network


def _names(net: Network) -> dict[str, int]:
    count = Counter(branch.name for branch in net.branches)
    return {branch.name: k for k, branch in enumerate(net.branches) if branch.name and count[branch.name] == 1}


def _by_buses(net: Network, taken: set[int]) -> defaultdict[frozenset[Bus], list[int]]:
    groups = defaultdict(list)
    for k, branch in enumerate(net.branches):
        if k not in taken:
            groups[frozenset(branch.ends)].append(k)
    return groups


def _by_name(positive: Network, net: Network) -> tuple[dict[int, int], set[int]]:
    """The pairs, and the branches of the positive network that names settle: all, if `net` has no others."""
    ours, theirs = _names(positive), _names(net)
    pairs = {k: theirs[name] for name, k in ours.items() if name in theirs}
    return pairs, set(range(len(positive.branches)) if len(pairs) == len(net.branches) else pairs)


def partners(positive: Network, net: Network) -> dict[int, int]:
    """By position. Branches in parallel are paired in the order in which they are written."""
    pairs, settled = _by_name(positive, net)
    theirs = _by_buses(net, set(pairs.values()))
    for ends, ours in _by_buses(positive, settled).items():
        pairs.update(zip(ours, theirs[ends], strict=False))
    return pairs


def partner(positive: Network, net: Network, position: int) -> int | None:
    """The same for one branch, where there is no doubt. A Yg-D transformer is a shunt in the zero sequence."""
    pairs, settled = _by_name(positive, net)
    if position in settled:
        return pairs.get(position)
    ours, theirs, branch = (
        _by_buses(positive, settled),
        _by_buses(net, set(pairs.values())),
        positive.branches[position],
    )
    ends = frozenset(branch.ends)
    buses, shunt = ends - {net.reference}, net.reference in ends
    grounded = any(theirs[frozenset((bus, net.reference))] for bus in buses)
    unpaired = [pair for pair in ours if len(ours[pair]) != len(theirs[pair]) and pair & buses]
    uneven = ends in unpaired and bool(theirs[ends])
    if uneven or (grounded and (ends in unpaired or (shunt and unpaired))):
        raise ZbusError(
            f"the sequence networks differ around {branch}, so it is not clear which of their branches is the same "
            'device. Use an equipment table, or a JSON file in which each device has a "name".'
        )
    return partners(positive, net).get(position)
