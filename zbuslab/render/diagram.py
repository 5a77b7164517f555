"""A network as an SVG picture: buses as circles, and each branch to the reference ending in an earth symbol."""

from collections import Counter
from collections.abc import Collection
from functools import lru_cache
from html import escape

import numpy as np

from zbuslab.network import Array, Bus, Network
from zbuslab.numbers import show

MAX_BUSES, MAX_BRANCHES = 40, 100
_UNIT, _RADIUS, _ACCENT = 125, 15, "#d9480f"


@lru_cache(maxsize=256)
def _layout(size: int, edges: tuple[tuple[int, int, float], ...]) -> Array:
    """Points, as complex numbers, whose distances follow those along the graph (stress majorisation)."""
    distance = np.where(np.eye(size), 0, np.inf)
    for a, b, length in edges:
        distance[a, b] = distance[b, a] = length
    for k in range(size):
        distance = np.minimum(distance, distance[:, [k]] + distance[[k], :])
    distance[np.isinf(distance)] = 1 + distance[np.isfinite(distance)].max() / 2
    centre = np.eye(size) - 1 / size
    values, vectors = np.linalg.eigh(-centre @ distance**2 @ centre / 2)
    points = vectors[:, -2:] * np.sqrt(abs(values[-2:])) @ [1j, 1] + 0.05 * np.exp(1j * np.arange(size) ** 2)
    weight = 1 / (distance + np.eye(size)) ** 2 - np.eye(size)
    solve = np.linalg.pinv(np.diag(weight.sum(axis=1)) - weight)
    for _ in range(150):
        apart = points[:, None] - points
        points = solve @ (weight * distance * apart / (abs(apart) + 1e-9)).sum(axis=1)
    points *= np.exp(-0.5j * np.angle((points**2).sum()))  # the long way across the page
    return np.asarray(-points if points[0].real > 0 else points)


def draw(net: Network, built: Collection[int] | None = None, latest: int | None = None) -> str:
    """Branches not in `built` are faint, and `latest` stands out. A network too large to read gives ''."""
    if len(net.buses) > MAX_BUSES or len(net.branches) > MAX_BRANCHES:
        return ""
    size, edges = len(net.buses), []
    for branch in net.branches:
        a, b = (size if bus == net.reference else net.index(bus) for bus in branch.ends)
        edges.append((a, b, 0.8 if net.reference in branch.ends else 1.0))
        size += net.reference in branch.ends
    labels = [
        show(b.z, ".4g") + f", tap {b.tap:g}" * (b.tap != 1) + f", {b.shift:g}°" * bool(b.shift) for b in net.branches
    ]
    points = _layout(max(size, 2), tuple(edges)) * max(_UNIT, 7 * max(map(len, labels), default=0) + 55)
    lines, texts, seen = [], [], Counter[frozenset[int]]()
    total = Counter(frozenset(edge[:2]) for edge in edges)
    corners = list(points[:size])
    for k, (a, b, _) in enumerate(edges):
        pair, (start, end) = frozenset((a, b)), points[sorted((a, b))]
        bow = (seen[pair] - (total[pair] - 1) / 2) * 0.36j * (end - start)
        seen[pair] += 1
        middle = (start + end) / 2 + bow + (0.04 * (end - start) if max(a, b) >= len(net.buses) else 0)
        corners.append(middle)
        faint = ' opacity=".22"' * (built is not None and k not in built)
        colour = _ACCENT if k == latest else "#344054"
        path = f"M{_xy(start)}Q{_xy(middle + bow)} {_xy(end)}"
        if max(a, b) >= len(net.buses):
            along = (end - start) / abs(end - start)
            for gap, half in ((0, 11), (5, 7), (10, 3)):
                path += f"M{_xy(end + along * (gap + half * 1j))}L{_xy(end + along * (gap - half * 1j))}"
        lines.append(
            f'<path d="{path}" fill="none" stroke="{colour}" stroke-width="{3 if k == latest else 1.6}"{faint}/>'
        )
        texts.append(
            _text(middle, labels[k], f'fill="{colour}" stroke="#fff" stroke-width="6" paint-order="stroke"{faint}')
        )
    reached: set[Bus] = {bus for k, b in enumerate(net.branches) if built is None or k in built for bus in b.ends}
    for bus, point in zip(net.buses, points, strict=False):
        fill, name = "#1565c0" if built is None or bus in reached else "#c5d3e6", str(bus)[:16]
        half = max(_RADIUS, 4 * len(name) + 6)
        corners += [point - half, point + half]
        texts.append(
            f'<rect x="{point.real - half:.0f}" y="{point.imag - _RADIUS:.0f}" width="{2 * half}" '
            f'height="{2 * _RADIUS}" '
            f'rx="{_RADIUS}" fill="{fill}"/>' + _text(point, name, 'fill="#fff" font-weight="bold"')
        )
    x, y = np.real(corners), np.imag(corners)
    left, top, width, height = x.min() - 50, y.min() - 24, np.ptp(x) + 100, np.ptp(y) + 48
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" role="img" aria-label="The network" width="{width:.0f}" '
        f'height="{height:.0f}" viewBox="{left:.0f} {top:.0f} {width:.0f} {height:.0f}" font-family="sans-serif" '
        f'font-size="12" text-anchor="middle" style="background:#fff">{"".join(lines + texts)}</svg>'
    )


def _xy(point: complex) -> str:
    return f"{point.real:.1f},{point.imag:.1f}"


def _text(point: complex, text: str, style: str) -> str:
    return f'<text x="{point.real:.0f}" y="{point.imag + 4:.0f}" {style}>{escape(text)}</text>'
