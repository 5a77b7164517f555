"""The building algorithm as a worked solution: the branch, its case and why, the border, and the Kron reduction."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from zbuslab.errors import listed
from zbuslab.matrices.building import explain
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import Step
from zbuslab.network.model import CHARGING, Bus, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, matrix_data
from zbuslab.render.document import Beside, Block, Document, Drawing, Heading, Matrix, Table, Text, style_for
from zbuslab.render.drawing import diagrams
from zbuslab.render.formulas import Sub, entry, factor, formula

KRON_LINES = 6
SHOWN = 15  # rows in full at each step: 14 buses and a border

_z = partial(entry, "Z")


def _matrix(matrix: BusMatrix, name: str) -> Matrix:
    return matrix_block(matrix, name)._replace(shown=SHOWN)


def _blocks(step: Step, drawings: Sequence[Drawing] = ()) -> list[Block]:
    branch, matrix, bordered = step.branch, step.matrix, step.augmented or step.matrix
    style = style_for(bordered)
    existing = [bus for bus in matrix.buses if bus != step.new_bus]
    old = [bus for bus in branch.ends if bus in existing]
    new = bordered.buses[-1] if step.new_bus is None else step.new_bus

    def value(*buses: Bus) -> str:
        return factor(bordered[buses[0], buses[1]] if buses else branch.z, style)

    why = explain(branch.ends, existing, matrix.reference)
    late = " It was put off, because its pivot vanished earlier." if step.waited else ""
    blocks: list[Block] = [
        Heading(f"Step {step.number}: branch {branch}" + (f", {branch.name}" if branch.name else "")),
        Text(f"{why[0].upper()}{why[1:]}.{late}"),
    ]
    result = f" = {show(bordered[new, new], style)}"
    if step._working:
        blocks += _weighted(step, bordered, new, style)
    elif step.case == 1:
        blocks += [
            Text(f"Row and column {new} are zero but for the diagonal."),
            formula(_z(new, new), " = Z_b", result),
        ]
    elif step.case in (2, 3):
        k = old[0]
        blocks.append(
            Text(f"{'Temporary row' if step.case == 3 else 'Row'} and column {new} are copies of row and column {k}.")
        )
        blocks.append(formula(_z(new, new), " = ", _z(k, k), f" + Z_b = {value(k, k)} + {value()}", result))
    else:
        k, j = old
        blocks.append(Text(f"Temporary row {new} is row {j} minus row {k}, and its column likewise."))
        mutual: tuple[str | Sub, ...] = (" - 2 ", _z(j, k))
        numbers = f"2({show(bordered[j, k], style)})"
        if not np.isclose(bordered[j, k], bordered[k, j], rtol=1e-9, atol=0):
            mutual, numbers = (" - ", _z(j, k), " - ", _z(k, j)), f"{value(j, k)} - {value(k, j)}"
        numbers = f" + Z_b = {value(j, j)} + {value(k, k)} - {numbers} + {value()}"
        blocks.append(formula(_z(new, new), " = ", _z(j, j), " + ", _z(k, k), *mutual, numbers, result))
    if step.augmented:
        blocks.append(_matrix(bordered, "Bordered")._replace(bordered=True))
        blocks += _reduction(step, style)
    return [*blocks, Beside([*drawings, _matrix(matrix, f"Zbus after step {step.number}")])]


def _weighted(step: Step, z: BusMatrix, new: Bus, style: str) -> Iterator[Block]:
    """The voltage across Zb gives the weights, and the weights give the border."""
    assert step._working
    (part, weights, added), branch = step._working, step.branch

    def across(f: Bus, to: Bus, tapped: bool) -> list[str | Sub]:
        start: list[str | Sub] = ["0"] if f == z.reference else [entry("V", f), " / t" if tapped else ""]
        return start if to == z.reference else [*start, " - ", entry("V", to)]

    voltage, impedance = across(*branch.ends, branch.ratio != 1), "Z_b"
    if branch.ratio != 1:
        yield Text(f"The ratio t is at bus {branch.from_bus}, and divides that bus's voltage.")
        yield formula(f"t = {branch.tap:g}" + (f" < {branch.shift:g}" if branch.shift else ""))
    if part.couplings:
        others, impedance = listed(each.other for each in part.couplings), "Z_c"
        yield Text(f"It is coupled to {others}. A share m of the voltage there is induced in it, and is taken out.")
        if len(part.couplings) > 1:
            yield Text("The shares solve Za m = Zm, where Za is the impedance matrix of those branches.", "close")
        for k, (other, zm, share) in enumerate(part.couplings, 1):
            how = f"Z_m / Z_a = {factor(zm, style)} / {factor(other.z, style)} = " if len(part.couplings) == 1 else ""
            yield formula(f"m_{k} = {how}{show(share, style)}")
            voltage += [f" - m_{k} (", *across(*other.ends, False), ")"] if other.ratio == 1 else [f" - m_{k} V_a{k}"]
        named = "".join(
            f" - m_{k} Z_m{k if len(part.couplings) > 1 else ''}" for k in range(1, len(part.couplings) + 1)
        )
        numbers = "".join(f" - {factor(share, style)} x {factor(zm, style)}" for _, zm, share in part.couplings)
        yield formula(f"Z_c = Z_b{named} = {factor(branch.z, style)}{numbers} = {show(part.zb, style)}")
    yield formula(*voltage, f" = {impedance} I")
    if not np.isclose(added, part.zb, rtol=1e-12, atol=0):
        impedance = "|t|^2 " + impedance if not part.couplings else f"{factor(added / part.zb, style)} {impedance}"
    used = {bus: pair for bus, pair in weights.items() if abs(pair[0]) > 1e-12}

    def mixture(side: int, entries: Sequence[Sub]) -> list[str | Sub]:
        terms = [(f" + {factor(pair[side], style)} ", each) for pair, each in zip(used.values(), entries, strict=True)]
        return [" = " + terms[0][0][3:], terms[0][1], *(part for term in terms[1:] for part in term)] if terms else []

    if used:
        yield Text(f"So for each bus i, row and column {new} are:")
        yield formula(_z(new, "i"), *mixture(0, [_z(bus, "i") for bus in used]))
        yield formula(_z("i", new), *mixture(1, [_z("i", bus) for bus in used]))
    products = [f"{factor(pair[1], style)} x {factor(z[new, bus], style)}" for bus, pair in used.items()]
    numbers = f" = {' + '.join([*products, factor(added, style)])}" if used else ""
    corner = mixture(1, [_z(new, bus) for bus in used])
    yield formula(_z(new, new), *corner, " + " if used else " = ", impedance, numbers, f" = {show(z[new, new], style)}")


def _reduction(step: Step, style: str) -> list[Block]:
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
        formula(_z("h", "i"), " = ", _z("h", "i"), " - ", _z("h", q), " ", _z(q, "i"), " / ", _z(q, q)),
    ]
    pairs = [(h, i) for k, h in enumerate(buses[:KRON_LINES]) for i in buses[k : k + KRON_LINES]]
    for h, i in pairs[:KRON_LINES]:
        a, b, c, d = (show(z[pair], style) for pair in ((h, i), (h, q), (q, i), (q, q)))
        blocks.append(formula(_z(h, i), f" = {a} - ({b})({c}) / ({d}) = {show(step.matrix[h, i], style)}"))
    if len(pairs) > KRON_LINES:
        blocks.append(Text("The other entries follow in the same way.", "quiet"))
    return blocks


def step_document(step: Step) -> Document:
    return Document(f"Step {step.number}", _blocks(step))


def _charging(steps: Sequence[Step]) -> list[Block]:
    """The last steps are all alike, so they are shown as one."""
    rows = [
        [step.branch.from_bus, 1 / step.branch.z, step.branch.z, np.asarray(step.augmented)[-1, -1].item()]
        for step in steps
    ]
    return [
        Heading(f"Step {steps[0].number}: the line charging"),
        Text(
            "Half of each line's charging, jB/2, is at each of its buses. The sum at a bus is one branch to the "
            "reference, which is case 3: a temporary node p, and a Kron reduction. In turn:"
        ),
        Table("Charging", ["bus", "Y, the sum of jB/2", "Zb = 1/Y", "Z(p,p) = Z(k,k) + Zb"], rows),
        _matrix(steps[-1].matrix, "Zbus with the charging"),
    ]


def solution(net: Network, steps: Sequence[Step]) -> Document:
    blocks: list[Block] = [Text(f"Bus {net.reference} is the reference.")]
    series, built, whole = [replace(branch, b=0.0) for branch in net.branches], list[int](), len(steps)
    while whole and steps[whole - 1].branch.name == CHARGING and steps[whole - 1].case == 3:
        whole -= 1
    for step in steps[:whole]:
        latest = next((k for k, branch in enumerate(series) if branch == step.branch and k not in built), None)
        built += [] if latest is None else [latest]
        blocks += _blocks(step, [Drawing(partial(diagrams.of_network, net, tuple(built), latest))])
    blocks += _charging(steps[whole:]) if steps[whole:] else []
    if len(net.buses) > SHOWN:
        blocks.append(matrix_block(steps[-1].matrix))

    return Document("The Z-bus, step by step", blocks, partial(_data, steps))


def changes(given: BusMatrix, steps: Sequence[Step]) -> Document:
    blocks = [_matrix(given, "The given Zbus"), *(block for step in steps for block in _blocks(step))]
    return Document("Changing the Z-bus, step by step", blocks, partial(_data, steps))


def _data(steps: Sequence[Step]) -> dict[str, Any]:
    def record(step: Step) -> dict[str, Any]:
        a, b, z = step.branch
        return {
            "branch": {"from": a, "to": b, "r": z.real, "x": z.imag},
            "case": step.case,
            "augmented": step.augmented and matrix_data(step.augmented),
            "matrix": matrix_data(step.matrix),
        }

    return matrix_data(steps[-1].matrix) | {"steps": list(map(record, steps))}
