"""Bars, wires and their labels, put in their places."""

import re
from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import NamedTuple

from zbuslab.network.model import Bus
from zbuslab.render.drawing import symbols
from zbuslab.render.drawing.layout import ACROSS, arrange
from zbuslab.render.drawing.picture import Label, Picture, Ring, Shape, Stroke, width_of

MAX_BUSES, MAX_WIRES = 40, 100  # more cannot be read on one screen
SLIDE = 1280  # pixels across
LONGEST = 28  # characters of a label
LIFT = 23  # pixels from a wire to the middle of its label, which clears any symbol
ONE_LABEL, TWO_LABELS = 50, 66  # pixels between tracks
OVERHANG = 12  # of a bar past its outer wires
BREAK = 6  # in a bar, on each side of a wire that only crosses it
CLEAR = 11  # between a label and anything beside it
LEAD = 20  # of wire on each side of a symbol, where an arrow fits


class Wire(NamedTuple):
    start: Bus
    end: Bus | None  # None if the wire stops at its symbol
    symbol: symbols.Symbol
    above: str = ""
    below: str = ""
    tone: str = "ink"
    arrow: int = 0  # 1 from its start, -1 towards it
    backwards: bool = False  # the symbol faces its end


def draw(
    buses: Sequence[Bus], wires: Sequence[Wire], notes: Mapping[Bus, str] = {}, tones: Mapping[Bus, str] = {}
) -> Picture | None:
    """A note stands under its bus. None if the network is too large to read."""
    if len(buses) > MAX_BUSES or len(wires) > MAX_WIRES:
        return None
    wires = [wire._replace(above=_short(wire.above), below=_short(wire.below)) for wire in wires]
    wired = {bus for wire in wires for bus in wire[:2]}
    wires += [Wire(bus, None, symbols.OPEN_END) for bus in buses if bus not in wired]
    place = {bus: k for k, bus in enumerate(buses)}
    links = tuple((place[wire.start], None if wire.end is None else place[wire.end]) for wire in wires)
    names = [_short(str(bus)) for bus in buses]
    widest = max(width_of(text) for wire in wires for text in (wire.above, wire.below)) + max(map(width_of, names))
    columns, tracks, gaps, _ = arrange(len(buses), links, min(ACROSS, int(SLIDE / (widest + 2 * CLEAR))))

    # Gaps and columns take turns across the page, each as wide as the most that it holds.
    widths = [0.0] * (2 * max(columns) + 3)
    for bus, name, column in zip(buses, names, columns, strict=True):
        widths[2 * column + 1] = max(widths[2 * column + 1], 1.1 * width_of(name), width_of(notes.get(bus, "")))
    homes = [0] * len(wires)
    for k in sorted(range(len(wires)), key=lambda k: len(gaps[k])):
        wire, homes[k] = wires[k], 2 * max(gaps[k], key=lambda gap: widths[2 * gap])
        reach = max(-wire.symbol.start, wire.symbol.end) + LEAD
        need = max(width_of(wire.above), width_of(wire.below)) + 2 * CLEAR
        widths[homes[k]] = max(widths[homes[k]], need, 2 * reach)
    edges = list(accumulate(widths, initial=CLEAR))
    middles = [edge + width / 2 for edge, width in zip(edges, widths, strict=False)]
    pitch = TWO_LABELS if notes or any(wire.below for wire in wires) else ONE_LABEL
    heights = [LIFT + CLEAR + pitch * track for track in tracks]

    shapes: list[Shape] = []
    for k, (bus, column) in enumerate(zip(buses, columns, strict=True)):
        own = [heights[j] for j, link in enumerate(links) if k in link]
        passing = [
            heights[j] for j, span in enumerate(gaps) if column in span[:-1] and min(own) < heights[j] < max(own)
        ]
        x, tone = middles[2 * column + 1], tones.get(bus, "bus")
        cuts = sorted([min(own) - OVERHANG, max(own) + OVERHANG, *(y + d for y in passing for d in (-BREAK, BREAK))])
        shapes += [Stroke([complex(x, a), complex(x, b)], tone, 5) for a, b in zip(cuts[::2], cuts[1::2], strict=True)]
        shapes.append(Label(complex(x, min(own) - LIFT), names[k], tone, bold=True))
        shapes += [Label(complex(x, max(own) + LIFT), notes[bus], tone)] if bus in notes else []
    for wire, link, home, y in zip(wires, links, homes, heights, strict=True):
        start, end = (None if k is None else complex(middles[2 * columns[k] + 1], y) for k in link)
        assert start is not None
        shapes += _wire(wire, start, complex(middles[home], y), end)
    return Picture(edges[-1] + CLEAR, max(heights) + LIFT + CLEAR, shapes)


def _short(text: str) -> str:
    return text if len(text) <= LONGEST else text[: LONGEST - 3] + "..."


def _wire(wire: Wire, start: complex, centre: complex, end: complex | None) -> list[Shape]:
    way, symbol, tone = 1 if centre.real > start.real else -1, wire.symbol, wire.tone
    before, after = (-symbol.end, -symbol.start) if wire.backwards else (symbol.start, symbol.end)
    shapes = [
        Stroke([start, centre + way * before], tone),
        *symbol.placed(centre, -way if wire.backwards else way, tone),
    ]
    shapes += [Stroke([centre + way * after, end], tone)] if end is not None else []
    shapes += [Ring(point, 3.5, tone, filled=True) for point in (start, end) if point is not None]
    if wire.arrow:
        middle, ahead = centre + way * (before - LEAD / 2 if before else 0), 4 * way * wire.arrow
        shapes.append(Stroke([middle - ahead - 5j, middle + ahead, middle - ahead + 5j], "accent", 2.2))
    below = "accent" if wire.arrow else "quiet" if tone == "ink" else tone
    text = re.sub(r"(\S+) → (\S+)", r"\2 ← \1", wire.below) if way * wire.arrow < 0 else wire.below
    lift = 1j * (LIFT - symbols.RADIUS + symbol.height)
    labels = [Label(centre - lift, wire.above, tone), Label(centre + lift, text, below)]
    return [*shapes, *(label for label in labels if label.text)]
