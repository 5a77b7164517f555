"""The public ways to a bus matrix."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted, warn
from zbuslab.matrices import building, inversion
from zbuslab.matrices.bordering import Builder, Element, Weights, element
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.solver import Solver
from zbuslab.network.admittance import admittance_matrix, coupled_groups
from zbuslab.network.model import Array, Branch, Bus, Network, as_network, in_order, lumped_charging
from zbuslab.network.topology import build_order
from zbuslab.presenting import Shown
from zbuslab.progress import track

METHODS = ("auto", "building", "inverse", "injection")
SMALL = 50  # buses; below this it costs little to copy the matrix for each branch, and to reduce each loop at once
LOOPS_AT_ONCE = 48  # when no step is shown, one Kron reduction removes this many temporary nodes


def ybus(net: Network) -> BusMatrix:
    """The bus admittance matrix, stored sparse."""
    return BusMatrix._of(as_network(net), admittance_matrix(net), "Y")


def zbus(net: Network, method: str = "auto") -> BusMatrix:
    """The bus impedance matrix. `method` is "auto", "building", "inverse" (sparse factors) or "injection"."""
    if method not in METHODS:
        raise ZbusError(f"there is no method {quoted(method)}. The methods are {listed(METHODS)}.")
    inversion.require_memory(len(as_network(net).buses))
    solver = Solver(net, small=0) if method == "inverse" else Solver(net)
    if method == "injection":
        return BusMatrix._of(net, inversion.columns(solver, range(len(net.buses))))
    # If cancellation costs the building algorithm its digits, the checked solve still has them.
    for way in (_as_in_the_book, _built) if method == "building" else ():
        if (z := way(net)) is not None and solver.agrees(z):
            return BusMatrix._of(net, z)
    return BusMatrix._of(net, inversion.inverse(solver))


def zbus_diagonal(net: Network) -> Array:
    """The driving-point impedances in the order of `net.buses`, without forming the matrix."""
    return inversion.diagonal(Solver(net))


def zbus_columns(net: Network, buses: Iterable[Bus]) -> Array:
    """The columns of these buses, with rows in the order of `net.buses`, without forming the matrix."""
    if not np.iterable(buses) or isinstance(buses, str):
        raise ZbusError("give the buses as a list, as in zbus_columns(net, [3, 7]).")
    rows = [as_network(net).index(bus) for bus in buses]
    return inversion.columns(Solver(net), rows)


@dataclass(frozen=True, repr=False)
class Step(Shown):
    """One branch built in. `augmented` is the bordered matrix before Kron reduction, and None in cases 1 and 2."""

    number: int
    branch: Branch
    case: int
    augmented: BusMatrix | None
    matrix: BusMatrix
    new_bus: Bus | None = None
    coupled: bool = False  # to a branch built earlier
    waited: bool = False  # its pivot vanished where it was written
    _working: tuple[Element, Weights, complex] | None = field(default=None, compare=False)  # of a tap or a coupling


class _Plan:
    """The series elements of a network in an order that can be built, each as it is when its turn comes."""

    def __init__(self, net: Network) -> None:
        self.branches = [*(replace(each, b=0.0) if each.b else each for each in net.branches), *lumped_charging(net)]
        self.queue = deque(build_order([branch.ends for branch in self.branches], net.reference))
        self.groups = {k: pair for pair in coupled_groups(net) for k in pair[0]}
        self.built: set[int] = set()

    def element(self, position: int) -> Element:
        if position not in self.groups:
            return element(self.branches[position])
        group, primitive = self.groups[position]
        order = [i for i, k in enumerate(group) if k in self.built] + [group.index(position)]
        earlier = [self.branches[group[i]] for i in order[:-1]]
        return element(self.branches[position], earlier, primitive[np.ix_(order, order)])


def _as_in_the_book(net: Network) -> Array | None:
    if len(net.buses) >= SMALL or net.mutuals or any(branch.ratio != 1 for branch in net.branches):
        return None
    plan = _Plan(net)
    with np.errstate(all="ignore"):  # a pivot may vanish
        z, rows = building.build([plan.branches[position] for position in plan.queue], net.reference)
    order = [rows[bus] for bus in net.buses]
    return z[np.ix_(order, order)]


def _built(net: Network) -> Array | None:
    plan, builder = _Plan(net), Builder(net.reference, len(net.buses) + LOOPS_AT_ONCE)
    batch = 1 if len(net.buses) < SMALL else LOOPS_AT_ONCE
    for position in track(plan.queue, "Building"):
        builder.add(plan.element(position))
        plan.built.add(position)
        if len(builder.loops) >= batch and not builder.reduce() and len(builder.loops) > 4 * LOOPS_AT_ONCE:
            return None
    return builder.ordered(net.buses) if builder.reduce(force=True) else None


def steps(net: Network) -> Iterator[Step]:
    """The building algorithm, lazily, a branch at a time. Line charging comes last, as a shunt at each bus.

    A branch between two new buses waits for one of them. One whose pivot vanishes goes to the end of the queue; if it
    vanishes there too, its temporary node stays in the matrix until the next branch lets both be reduced.
    """
    inversion.require_memory(len(as_network(net).buses))
    return _steps(net, Solver(net))


def _steps(net: Network, solver: Solver) -> Iterator[Step]:
    plan, builder = _Plan(net), Builder(net.reference, len(net.buses) + 1)
    waited: set[int] = set()

    def snapshot() -> BusMatrix:
        return _snapshot(builder, net.buses, net if not plan.queue and not builder.loops else None)

    while plan.queue:
        position = plan.queue.popleft()
        part = plan.element(position)
        branch, working = part.branch, None if part.is_plain else (part, *builder.mixture(part))
        new = next((bus for bus in branch.ends if bus != net.reference and bus not in builder.rows), None)
        case = builder.add(part)
        augmented = snapshot() if case > 2 else None
        reduced = builder.reduce(force=not plan.queue)
        if not reduced and case > 2 and plan.queue and position not in waited:
            builder.loops.pop()
            waited.add(position)
            plan.queue.append(position)
            continue
        plan.built.add(position)
        matrix = snapshot()
        if not plan.queue and not (reduced and solver.agrees(np.asarray(matrix))):
            warn("rounding cost the building algorithm digits, so the last step shows the matrix of a pivoted solve.")
            matrix = BusMatrix._of(net, inversion.inverse(solver))
        yield Step(
            len(plan.built), branch, case, augmented, matrix, new, bool(part.couplings), position in waited, working
        )


def further_steps(z: BusMatrix, branches: Iterable[Branch]) -> Iterator[Step]:
    """The same for plain branches that are added to a given Z-bus."""
    builder = Builder(z.reference, len(z) + 1, z.buses, np.asarray(z))
    for number, branch in enumerate(branches, 1):
        new = next((bus for bus in branch.ends if bus != z.reference and bus not in builder.rows), None)
        case = builder.add(element(branch))
        augmented = _snapshot(builder, in_order(builder.rows)) if case > 2 else None
        builder.reduce(force=True)
        yield Step(number, branch, case, augmented, _snapshot(builder, in_order(builder.rows)), new)


def _snapshot(builder: Builder, order: Iterable[Bus], net: Network | None = None) -> BusMatrix:
    buses = [bus for bus in order if bus in builder.rows]
    names = list(buses)
    for name in builder.loops:
        while name in names:
            name += "'"
        names.append(name)
    return BusMatrix(names, builder.ordered(buses), "Z", builder.reference, net)
