"""The impedance at a bus as it is found by hand, by series and parallel branches."""

from collections import Counter
from typing import NamedTuple

from zbuslab.network.model import Bus, Network
from zbuslab.render.formulas import factor

MOST = 12  # branches in one expression; more is no easier to follow than the Z-bus


class _Path(NamedTuple):
    ends: frozenset[Bus]
    text: str
    joined: str = ""  # by + or ||, if it is more than one branch
    branches: int = 1


def expression(net: Network, bus: Bus, style: str) -> str | None:
    """Such as (j0.2 + j0.08) || j0.43. None if the network does not come down to that."""
    if net.mutuals or any(branch.b or branch.ratio != 1 for branch in net.branches):
        return None
    paths = [_Path(frozenset(branch.ends), factor(branch.z, style)) for branch in net.branches]
    terminals = frozenset((bus, net.reference))
    while fewer := _simplified(paths, terminals):
        paths = fewer
    return paths[0].text if len(paths) == 1 and paths[0].ends == terminals and paths[0].branches <= MOST else None


def _simplified(paths: list[_Path], terminals: frozenset[Bus]) -> list[_Path] | None:
    """Drop a dead end, or join two in parallel, or two in series."""
    degree = Counter(bus for path in paths for bus in path.ends - terminals)
    if dead := [k for k, path in enumerate(paths) if any(degree[bus] == 1 for bus in path.ends)]:
        return paths[: dead[0]] + paths[dead[0] + 1 :]
    for sign in ("||", "+"):
        for k, two in enumerate(paths):
            for j, one in enumerate(paths[:k]):
                shared = one.ends & two.ends
                if len(shared) == 2 if sign == "||" else len(shared) == 1 and degree[next(iter(shared))] == 2:
                    text = f" {sign} ".join(p.text if p.joined in ("", sign) else f"({p.text})" for p in (one, two))
                    both = _Path(
                        shared if sign == "||" else one.ends ^ two.ends, text, sign, one.branches + two.branches
                    )
                    return [*paths[:j], both, *paths[j + 1 : k], *paths[k + 1 :]]
    return None
