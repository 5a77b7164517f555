"""One quantity of two programs, plotted together."""

import math

import numpy as np

from conformance.comparing.report import Curve
from zbuslab.network.model import Array
from zbuslab.render.drawing.picture import FONT, Label, Picture, Ring, Shape, Stroke, width_of

WIDTH, HEIGHT = 560, 300  # pixels
LEFT, RIGHT, TOP, BOTTOM = 80, 24, 56, 48  # the margins round the axes
TICKS = 5  # about how many an axis has
MAX_POINTS = 1000  # that are drawn of a curve
MAX_DOTTED = 40  # points, up to which each is marked
MAX_TITLE = 64  # characters
LARGEST = 1e150  # beyond which a value is left out, as an infinite one is


def picture(curve: Curve) -> Picture | None:
    lines = [_drawn(*curve.original), _drawn(*curve.port)]
    if not all(len(x) for x, _ in lines):
        return None
    xs, ys = (_ticks(np.concatenate(axis)) for axis in zip(*lines, strict=True))

    def at(x: float, y: float) -> complex:
        across, up = (x - xs[0]) / (xs[-1] - xs[0]), (y - ys[0]) / (ys[-1] - ys[0])
        return complex(LEFT + across * (WIDTH - LEFT - RIGHT), HEIGHT - BOTTOM - up * (HEIGHT - TOP - BOTTOM))

    title = curve.title if len(curve.title) <= MAX_TITLE else f"{curve.title[:MAX_TITLE]}..."
    shapes: list[Shape] = [Label(complex(WIDTH / 2, FONT), title)]
    shapes.append(Label(complex((LEFT + WIDTH) / 2, HEIGHT - FONT), curve.across, "quiet"))
    for x in xs:
        shapes += [
            Stroke([at(x, ys[0]), at(x, ys[-1])], "faint", 1),
            Label(at(x, ys[0]) + FONT * 1j, f"{x:g}", "quiet"),
        ]
    for y in ys:
        label = Label(at(xs[0], y) - width_of(f"{y:g}") / 2 - FONT / 2, f"{y:g}", "quiet")
        shapes += [Stroke([at(xs[0], y), at(xs[-1], y)], "faint", 1), label]
    for (across, up), name, tone, width, key in zip(
        lines, ("original", "port"), ("bus", "accent"), (4.5, 2), (0.4, 0.65), strict=True
    ):
        points = [at(*point) for point in zip(across.tolist(), up.tolist(), strict=True)]
        shapes += [Stroke(points, tone, width), Label(complex(key * WIDTH, TOP - FONT * 1.3), name, tone, bold=True)]
        shapes += [Ring(point, width + 1, tone, filled=True) for point in points if len(points) <= MAX_DOTTED]
    return Picture(WIDTH, HEIGHT, shapes)


def _drawn(x: Array, y: Array) -> tuple[Array, Array]:
    kept = np.flatnonzero((abs(x) < LARGEST) & (abs(y) < LARGEST))
    kept = kept[:: math.ceil(len(kept) / MAX_POINTS) or 1]
    return x[kept], y[kept]


def _ticks(values: Array) -> list[float]:
    """Round numbers that span them."""
    low, high = float(values.min()), float(values.max())
    span = max(high - low, 1e-4 * abs(high)) or 1.0
    unit = 10.0 ** math.floor(math.log10(span / TICKS))
    step = next(unit * k for k in (1, 2, 5, 10) if span / (unit * k) <= TICKS)
    if not (values % 1).any():
        step = max(step, 1)
    first = math.floor(low / step)
    return [k * step for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
