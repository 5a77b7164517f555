"""The building algorithm as a worked solution: the branch, its case and why, the border, and the Kron reduction."""

from collections.abc import Sequence
from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from zbuslab.building import explain
from zbuslab.network import Bus, Network, without_charging
from zbuslab.numbers import show
from zbuslab.render import latex, matrix_block, matrix_data
from zbuslab.render.diagram import draw
from zbuslab.render.document import Beside, Block, Document, Figure, Formula, Heading, Text, style_for

if TYPE_CHECKING:
    from zbuslab.methods import Step

KRON_LINES = 6

_Term = str | tuple[Bus, Bus]  # literal text, or an entry of Z


def _formula(*terms: _Term) -> Formula:
    def written(term: _Term) -> tuple[str, str, str]:
        if isinstance(term, str):
            return term, latex.math(term).replace("Zb", "Z_b"), escape(term).replace("Zb", "<i>Z</i><sub>b</sub>")
        pair = f"{term[0]},{term[1]}"
        return f"Z({pair})", rf"Z_{{\text{{{latex.escaped(pair)}}}}}", f"<i>Z</i><sub>{escape(pair)}</sub>"

    return Formula(*("".join(form) for form in zip(*map(written, terms), strict=True)))


def _blocks(step: "Step", picture: str = "") -> list[Block]:
    branch, matrix, bordered = step.branch, step.matrix, step.augmented or step.matrix
    style = style_for(bordered)
    existing = [bus for bus in matrix.buses if bus != step.new_bus]
    old = [bus for bus in branch.ends if bus in existing]
    new = bordered.buses[-1] if step.new_bus is None else step.new_bus

    def value(*buses: Bus) -> str:
        text = show(bordered[buses[0], buses[1]] if buses else branch.z, style)
        return f"({text})" if " " in text or text.startswith("-") else text

    why = explain(branch.ends, existing, matrix.reference)
    blocks: list[Block] = [
        Heading(f"Step {step.number}: branch {branch}" + f", {branch.name}" * bool(branch.name)),
        Text(f"{why[0].upper()}{why[1:]}." + " It was put off, because its pivot vanished earlier." * step.waited),
    ]
    result = f" = {show(bordered[new, new], style)}"
    if step.coupled or branch.ratio != 1:
        how = (
            "the voltage induced by its coupled branches is taken out"
            if step.coupled
            else "its from side is divided by the tap"
        )
        blocks += [Text(f"Row and column {new} are weighted, because {how}."), _formula((new, new), result)]
    elif step.case == 1:
        blocks += [Text(f"Row and column {new} are zero but for the diagonal."), _formula((new, new), " = Zb", result)]
    elif step.case in (2, 3):
        k = old[0]
        blocks.append(
            Text(f"{'Temporary row' if step.case == 3 else 'Row'} and column {new} are copies of row and column {k}.")
        )
        blocks.append(_formula((new, new), " = ", (k, k), f" + Zb = {value(k, k)} + {value()}", result))
    else:
        k, j = old
        blocks.append(Text(f"Temporary row {new} is row {j} minus row {k}, and its column likewise."))
        mutual: tuple[_Term, ...] = (" - 2 ", (j, k))
        numbers = f"2({show(bordered[j, k], style)})"
        if not np.isclose(bordered[j, k], bordered[k, j], rtol=1e-9, atol=0):
            mutual, numbers = (" - ", (j, k), " - ", (k, j)), f"{value(j, k)} - {value(k, j)}"
        numbers = f" + Zb = {value(j, j)} + {value(k, k)} - {numbers} + {value()}"
        blocks.append(_formula((new, new), " = ", (j, j), " + ", (k, k), *mutual, numbers, result))
    if step.augmented:
        blocks.append(matrix_block(bordered, "Bordered")._replace(bordered=True))
        blocks += _reduction(step, style)
    return [*blocks, Beside([Figure(picture), matrix_block(matrix, f"Zbus after step {step.number}")])]


def _reduction(step: "Step", style: str) -> list[Block]:
    assert step.augmented
    z, buses, q = step.augmented, step.matrix.buses, step.augmented.buses[-1]
    if len(buses) == len(z):
        return [Text(f"The pivot vanishes, so node {q} stays until the next branch lets both be reduced.")]
    if len(buses) < len(z) - 1:
        return [Text("The temporary nodes are removed together, by one Kron reduction.")]
    if not z[q, q]:
        return [Text("The two buses were tied already, so nothing changes.")]
    blocks: list[Block] = [
        Text(f"Kron reduction removes node {q}:"),
        _formula(("h", "i"), " = ", ("h", "i"), " - ", ("h", q), " ", (q, "i"), " / ", (q, q)),
    ]
    pairs = [(h, i) for k, h in enumerate(buses[:KRON_LINES]) for i in buses[k : k + KRON_LINES]]
    for h, i in pairs[:KRON_LINES]:
        a, b, c, d = (show(z[pair], style) for pair in ((h, i), (h, q), (q, i), (q, q)))
        blocks.append(_formula((h, i), f" = {a} - ({b})({c}) / ({d}) = {show(step.matrix[h, i], style)}"))
    return blocks + [Text("The other entries follow in the same way.", "quiet")] * (len(pairs) > KRON_LINES)


def step_document(step: "Step") -> Document:
    return Document(f"Step {step.number}", _blocks(step))


def solution(net: Network, steps: Sequence["Step"]) -> Document:
    whole = Network(without_charging(net), net.reference)
    blocks: list[Block] = [Text(f"Bus {net.reference} is the reference.")]
    built: list[int] = []
    for step in steps:
        built.append(next(k for k, branch in enumerate(whole.branches) if branch == step.branch and k not in built))
        blocks += _blocks(step, draw(whole, built, built[-1]))

    def record(step: "Step") -> dict[str, Any]:
        return {
            "branch": {
                "from": step.branch.from_bus,
                "to": step.branch.to_bus,
                "r": step.branch.z.real,
                "x": step.branch.z.imag,
            },
            "case": step.case,
            "augmented": step.augmented and matrix_data(step.augmented),
            "matrix": matrix_data(step.matrix),
        }

    return Document(
        "The Z-bus, step by step", blocks, lambda: matrix_data(steps[-1].matrix) | {"steps": list(map(record, steps))}
    )
