"""The Y-bus by inspection: what each branch adds, and then each entry as a sum."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial

import numpy as np

from zbuslab.errors import listed
from zbuslab.matrices.methods import ybus
from zbuslab.network.admittance import coupled_groups
from zbuslab.network.model import Branch, Bus, Network
from zbuslab.numbers import show
from zbuslab.render import matrix_block, matrix_data, parts
from zbuslab.render.document import Block, Document, Drawing, Heading, Matrix, Text, style_for
from zbuslab.render.drawing import diagrams
from zbuslab.render.formulas import Sub, entry, factor, formula

Sums = defaultdict[tuple[Bus, Bus], list[complex]]


def solution(net: Network, polar: bool = False) -> Document:
    matrix, sums = ybus(net), Sums(list)
    style = style_for(np.asarray(matrix))
    blocks: list[Block] = [
        Text(
            f"Bus {net.reference} is the reference. A branch of admittance y = 1/z adds y to the diagonal at each of "
            "its buses, and -y between them."
        ),
        Drawing(partial(diagrams.of_network, net)),
        Heading("Step 1: the admittance of each branch"),
    ]
    groups = coupled_groups(net)
    coupled = {k for group, _ in groups for k in group}
    for k, branch in enumerate(net.branches):
        if k not in coupled:
            name, y = _name(net, k), 1 / branch.z
            blocks.append(formula(Sub("y", name), f" = 1 / ({show(branch.z)}) = {show(y, style)}"))
            blocks += _tap(net, branch, y, style) if branch.ratio != 1 else []
            _add(sums, branch, branch, y)
    for group, z in groups:
        names, inverse = [_name(net, k) for k in group], np.linalg.inv(z)
        blocks += [
            Text(
                f"Branches {listed(names)} are coupled, so their impedances are inverted together. An entry y between "
                "branches j-k and p-q adds y to Y(j,p) and Y(k,q), and -y to Y(j,q) and Y(k,p)."
                + (" A tap t divides each from bus's column by t, and its row by t*." if _tapped(net, group) else "")
            ),
            Matrix(f"z of {listed(names, 3)}", names, z),
            Matrix(f"y of {listed(names, 3)}", names, inverse),
        ]
        for (j, k), value in np.ndenumerate(inverse):
            _add(sums, net.branches[group[j]], net.branches[group[k]], value)
    if any(branch.b for branch in net.branches):
        blocks.append(Text("Half of a line's charging B goes to the diagonal at each of its buses:"))
        blocks += _charging(net, sums, style)
    entries = [pair for pair in sums if net.reference not in pair]
    entries.sort(key=lambda pair: (net.index(pair[0]), net.index(pair[1])))

    def summed(i: Bus, j: Bus) -> Iterator[Block]:
        mirrored = i != j and np.isclose(matrix[i, j], matrix[j, i], rtol=1e-12, atol=0)
        if not (mirrored and net.index(i) > net.index(j)):
            terms = " + ".join(factor(value, style) for value in sums[i, j]) + " = " if len(sums[i, j]) > 1 else ""
            also = (entry("Y", j, i), " = ") if mirrored else ()
            yield formula(entry("Y", i, j), " = ", *also, terms + show(matrix[i, j], style))

    blocks.append(Heading("Step 2: the diagonal, as the sum of all that meets at each bus"))
    blocks += [line for i, j in entries if i == j for line in summed(i, j)]
    blocks.append(Heading("Step 3: the entries between buses"))
    blocks += [line for i, j in entries if i != j for line in summed(i, j)]
    blocks += [Text("Every other entry is 0.", "quiet"), matrix_block(matrix, polar=polar)]

    def data() -> dict[str, object]:
        return matrix_data(matrix) | {"steps": [{"entry": pair, "terms": parts(sums[pair])} for pair in entries]}

    return Document("The Y-bus, step by step", blocks, data)


def _name(net: Network, position: int) -> str:
    """Its buses, and after them its circuit if it is not the first."""
    branch = net.branches[position]
    circuit = sum(set(other.ends) == set(branch.ends) for other in net.branches[: position + 1])
    return f"{branch.from_bus}-{branch.to_bus}" + (f" #{circuit}" if circuit > 1 else "")


def _tapped(net: Network, group: list[int]) -> bool:
    return any(net.branches[k].ratio != 1 for k in group)


def _add(sums: Sums, one: Branch, other: Branch, y: complex) -> None:
    for i, left in zip(one.ends, (1 / one.ratio.conjugate(), -1), strict=True):
        for j, right in zip(other.ends, (1 / other.ratio, -1), strict=True):
            sums[i, j] += [left * y * right] if y else []


def _tap(net: Network, branch: Branch, y: complex, style: str) -> Iterator[Block]:
    (f, to), t, tap, value = branch.ends, branch.ratio, f"{branch.tap:g}", factor(y, style)
    polar = f"{tap} < {branch.shift:g}" if branch.shift else tap
    yield Text(f"Branch {f}-{to} has the ratio t = {polar} at bus {f}, so it adds y at bus {to}, and:", "close")
    if f != net.reference:
        yield formula(entry("Y", f, f), f": y / |t|^2 = {value} / {tap}^2 = {show(y / abs(t) ** 2, style)}")
    if net.reference not in branch.ends and branch.shift:
        turned = f"({tap} < {-branch.shift:g})"
        yield formula(entry("Y", f, to), f": -y / t^* = -{value} / {turned} = {show(-y / t.conjugate(), style)}")
        yield formula(entry("Y", to, f), f": -y / t = -{value} / ({polar}) = {show(-y / t, style)}")
    elif net.reference not in branch.ends:
        yield formula(
            entry("Y", f, to), ", ", entry("Y", to, f), f": -y / t = -{value} / {tap} = {show(-y / t, style)}"
        )


def _charging(net: Network, sums: Sums, style: str) -> Iterator[Block]:
    for k, branch in enumerate(net.branches):
        if branch.b:
            (f, to), half = branch.ends, 0.5j * branch.b
            sums[f, f].append(half / branch.tap**2)
            sums[to, to].append(half)
            yield formula(
                "j", Sub("B", _name(net, k)), f" / 2 = {factor(1j * branch.b, '.6g')} / 2 = {show(half, style)}"
            )
            if branch.tap != 1:
                yield formula(
                    entry("Y", f, f), f": {factor(half, style)} / {branch.tap:g}^2 = {show(sums[f, f][-1], style)}"
                )
