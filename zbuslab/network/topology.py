"""What the graph alone decides: which buses float, and an order in which branches can be built."""

import heapq
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from typing import TypeVar

from zbuslab.errors import ZbusError, listed
from zbuslab.network.model import Bus, Network

Node = TypeVar("Node", bound=Hashable)


def islands(nodes: Iterable[Node], edges: Iterable[tuple[Node, Node]]) -> dict[Node, Node]:
    """For each node, the first of `nodes` that it is connected to."""
    neighbours = defaultdict(list)
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    root: dict[Node, Node] = {}
    for start in nodes:
        stack = [start]
        while stack:
            node = stack.pop()
            if node not in root:
                root[node] = start
                stack += neighbours[node]
    return root


def floating(net: Network) -> dict[Bus, Bus]:
    """The buses with no path to the reference, each with the first bus of its island."""
    edges = [branch.ends for branch in net.branches]
    edges += [(branch.to_bus, net.reference) for branch in net.branches if branch.b]
    root = islands([net.reference, *net.buses], edges)
    return {bus: root[bus] for bus in net.buses if root[bus] != net.reference}


def require_grounded(net: Network) -> None:
    if loose := floating(net):
        subject = f"buses {listed(loose)} have" if len(loose) > 1 else f"bus {listed(loose)} has"
        remedy = "Connect them to the rest, or to the reference."
        if len(loose) == len(net.buses):
            remedy = (
                f"Add a source impedance as a branch from bus {net.reference} (for a MATPOWER case, --gen-x 0.2), "
                f"or take one bus as the reference (--reference {net.buses[0]})."
            )
        raise ZbusError(f"there is no Z-bus: {subject} no path to the reference, bus {net.reference}. {remedy}")


def build_order(ends: Sequence[tuple[Bus, Bus]], reference: Bus) -> list[int]:
    """Positions of the branches, as written except that one between two new buses waits for either of them.

    Branches that never reach the reference are left out.
    """
    touching = defaultdict(list)
    for position, pair in enumerate(ends):
        for bus in pair:
            touching[bus].append(position)
    order: dict[int, None] = {}
    ready = touching.pop(reference, [])
    while ready:
        position = heapq.heappop(ready)
        order[position] = None
        for bus in ends[position]:
            for other in touching.pop(bus, []):
                if other not in order:
                    heapq.heappush(ready, other)
    return list(order)


def spanning(ends: Sequence[tuple[Bus, Bus]], starts: Iterable[Bus] = ()) -> Iterator[tuple[int, Bus, Bus]]:
    """A tree over each island, from the first of `starts` in it: each branch's position, its known bus, its new one."""
    touching = defaultdict(list)
    for position, (a, b) in enumerate(ends):
        touching[a].append((position, b))
        touching[b].append((position, a))
    seen: set[Bus] = set()
    for start in [*starts, *touching]:
        queue = [] if start in seen else [start]
        seen.add(start)
        for known in queue:
            for position, new in touching.get(known, ()):
                if new not in seen:
                    seen.add(new)
                    queue.append(new)
                    yield position, known, new
