"""Matrices as MATLAB's `format short` shows them, with bus labels added."""

import math
from collections.abc import Sequence

import numpy as np

from zbuslab.network.model import Array, Bus
from zbuslab.render.document import in_blocks
from zbuslab.render.text import columns_heading, screen_width


def short(name: str, values: Array, buses: Sequence[Bus]) -> str:
    values = np.asarray(values, complex)
    parts = np.abs([values.real, values.imag])
    finite = parts[np.isfinite(parts)]
    largest, is_complex = float(finite.max(initial=0)), bool(values.imag.any())
    whole = not is_complex and not (finite % 1).any() and largest < 1e9
    scaled = not whole and largest > 0 and not 1e-3 <= largest < (100 if is_complex else 1000)
    power = math.floor(math.log10(largest)) + (largest < 1) if scaled and values.size > 1 else 0

    def number(x: float) -> str:
        if not math.isfinite(x):
            return "NaN" if math.isnan(x) else "-Inf" if x < 0 else "Inf"
        if whole or (not x and not is_complex):
            return str(int(x))
        return f"{x + 0.0:.4e}" if scaled and values.size == 1 else f"{x / 10.0**power + 0.0:.4f}"

    def cell(z: complex) -> str:
        return f"{number(z.real)} {'-' if z.imag < 0 else '+'} {number(abs(z.imag))}i" if is_complex else number(z.real)

    cells = [[cell(z) for z in row] for row in values.tolist()]
    width = max(6 if whole else 10, 3 + max(len(text) for row in cells for text in row))
    labels = [f"({bus})" for bus in buses]
    margin = 2 + max(map(len, labels))
    lines = [f"{name} =", "", *([f"   1.0e{power:+03d} *", ""] if power else [])]
    runs = in_blocks([margin, *[width] * len(labels)], 1, screen_width())
    for run in (slice(each.start - 1, each.stop - 1) for each in runs):
        lines += [f"  {columns_heading(buses[run])}", ""] if len(runs) > 1 else []
        for side, row in zip(["", *labels], [labels, *cells], strict=True):
            lines.append(side.rjust(margin) + "".join(text.rjust(width) for text in row[run]))
        lines.append("")
    return "\n".join([*lines, ""])
