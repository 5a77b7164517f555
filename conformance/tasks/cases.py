"""A `Case`: one network that a script is tried on, and what is wanted of it."""

import random
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple

import zbuslab as zl
from conformance.tasks.task import NetworkTask, Task
from zbuslab.errors import ZbusError, quoted
from zbuslab.network.model import Array, Bus, without_charging
from zbuslab.network.topology import floating
from zbuslab.numbers import parse, show

MAX_BUSES = 300
# For each thing that a script may take: the field of a branch that holds it, and the value that does nothing.
FEATURES = {"charging": ("b", 0.0), "tap": ("tap", 1.0), "shift": ("shift", 0.0)}

Edge = tuple[int, int, complex]


class Typed(NamedTuple):
    """One cell of the lab's dialogue, with bus 1 as the reference."""

    i: int
    j: int
    text: str
    code: int


class Traits(NamedTuple):
    """What a network has beyond its buses and reactances, and what is wanted of it."""

    task: Task
    resistance: bool = False
    charging: bool = False
    tap: bool = False
    shift: bool = False
    mutuals: bool = False

    @property
    def plain(self) -> bool:
        """Whether the four cases can build it."""
        return self.task.stepwise and not (self.charging or self.tap or self.shift or self.mutuals)


@dataclass(frozen=True, eq=False)
class Prepared:
    """A network that goes in as ready-made files, and the output that is to hold its matrix."""

    files: Mapping[str, bytes]
    output: str
    buses: tuple[Bus, ...]
    expected: Array


@dataclass(frozen=True)
class Case:
    name: str
    network: zl.Network
    task: Task
    skill: str = ""
    typed: tuple[Typed, ...] = ()  # only a script with the lab's dialogue can take these
    exposes: str = ""  # the mistake that such typing shows, in a script that is right when it is typed plainly
    hidden: bool = False  # never to be shown to the script's author
    own_labels: bool = False  # a user's network, to be shown as they numbered it
    about: str | None = None  # for one that is cut down to what a script takes: the feature that it must keep, if any
    prepared: Prepared | None = None

    def __hash__(self) -> int:
        return hash((self.name, self.task, self.edges))

    @cached_property
    def expected(self) -> Array:
        if self.prepared:
            return self.prepared.expected
        assert isinstance(self.task, NetworkTask)
        return self.task.matrix(self.network)

    @property
    def has_a_matrix(self) -> bool:
        return not (isinstance(self.task, NetworkTask) and self.task.needs_a_source and floating(self.network))

    @cached_property
    def edges(self) -> tuple[Edge, ...]:
        """The branches on buses 1..n, with 0 as the reference and line charging as shunts."""
        number: dict[Bus, int] = {bus: k for k, bus in enumerate([self.network.reference, *self.network.buses])}
        return tuple((number[a], number[b], z) for a, b, z in without_charging(self.network))

    @cached_property
    def traits(self) -> Traits:
        branches = self.network.branches
        has = (any(each.z.real for each in branches), any(each.b for each in branches))
        ratios = (any(each.tap != 1 for each in branches), any(each.shift for each in branches))
        return Traits(self.task, *has, *ratios, bool(self.network.mutuals))

    @property
    def ends(self) -> tuple[tuple[int, int], ...]:
        return tuple(edge[:2] for edge in self.edges[: len(self.network.branches)])

    @property
    def buses(self) -> tuple[Bus, ...]:
        return self.prepared.buses if self.prepared else self.network.buses

    @property
    def size(self) -> int:
        return len(self.buses)

    def fitted(self, takes: Collection[str]) -> "Case | None":
        """Without whatever a script has no way to take. None if that is what the network is about, or it needs it."""
        if self.about is None:
            return self
        if self.about and self.about not in takes:
            return None
        plain: dict[str, Any] = {name: idle for feature, (name, idle) in FEATURES.items() if feature not in takes}
        branches = [
            replace(each, z=each.z if "resistance" in takes else 1j * each.z.imag, **plain)
            for each in self.network.branches
        ]
        kept = [k for k, each in enumerate(branches) if "shunts" in takes or 0 not in each.ends]
        mutuals = [(kept.index(a), kept.index(b), zm) for a, b, zm in self.network.mutuals]
        case = replace(self, network=self.network.replace(branches=[branches[k] for k in kept], mutuals=mutuals))
        return case if case.has_a_matrix else None


def fitted(some: Iterable[Case], takes: Collection[str]) -> list[Case]:
    return [case for each in some if (case := each.fitted(takes))]


def from_text(text: str) -> zl.Network:
    """A network written like `0-1 j0.2, 1-2 0.1+j0.4 B 0.06, 2-3 j0.1 tap 0.95`."""
    branches = []
    for part in text.split(","):
        if not (found := re.fullmatch(r"\s*(\d+)\s*-\s*(\d+)\s+(\S.*)", part, re.DOTALL)):
            raise ZbusError(f"{quoted(part.strip())} is not a branch. Write each like 0-1 j0.2, with commas between.")
        z, *more = re.split(r"\s+(B|tap|shift)\s+", found[3])
        extras: dict[str, Any] = {name.lower(): parse(x) for name, x in zip(more[::2], more[1::2], strict=True)}
        branches.append(zl.Branch(found[1], found[2], parse(z), **extras))
    return zl.Network(branches)


def as_text(net: zl.Network, written: Callable[[complex], str] = show) -> str:
    def extras(branch: zl.Branch) -> str:
        given = (("B", branch.b, 0), ("tap", branch.tap, 1), ("shift", branch.shift, 0))
        return "".join(f" {name} {value:.15g}" for name, value, plain in given if value != plain)

    parts = [f"{each.from_bus}-{each.to_bus} {written(each.z).replace(' ', '')}{extras(each)}" for each in net.branches]
    parts += [f"branches {a + 1} and {b + 1} coupled by {show(zm)}" for a, b, zm in net.mutuals]
    return ", ".join(parts)


def users(name: str, net: zl.Network, task: Task, skill: str = "") -> Case:
    if len(net.buses) > MAX_BUSES:
        raise ZbusError(
            f"{name} has {len(net.buses)} buses, and scripts are checked on at most {MAX_BUSES}. Use a smaller one."
        )
    return Case(name, net, task, skill, own_labels=True)


def solvable(case: Case) -> Case:
    """So that a network with no Z-bus is refused before any is run."""
    try:
        case.expected  # noqa: B018
    except ZbusError as error:
        raise ZbusError(f"{case.name}: {error}") from None
    return case


def impedance(rng: random.Random, resistive: bool) -> complex:
    return complex(rng.randint(10, 200) * resistive, rng.randint(100, 900)) / 1000


def revalued(net: zl.Network, rng: random.Random) -> zl.Network:
    """The same branches with new impedances, resistive where they were."""
    return zl.Network([replace(each, z=impedance(rng, bool(each.z.real))) for each in net.branches], net.reference)


def random_network(rng: random.Random, size: int, resistive: bool, scrambled: bool = False) -> zl.Network:
    """A tree from one source, a shunt and up to two more links; in textbook order unless scrambled."""
    ends = [(0, 1), *((rng.randint(1, bus - 1), bus) for bus in range(2, size + 1))]
    free = [(a, b) for a in range(1, size) for b in range(a + 1, size + 1) if (a, b) not in ends]
    ends += [(rng.randint(2, size), 0), *rng.sample(free, min(2, len(free)))]
    if scrambled:
        labels = [0, *rng.sample(range(1, size + 1), size)]
        ends = [(labels[a], labels[b])[:: rng.choice((1, -1))] for a, b in rng.sample(ends, len(ends))]  # type: ignore[misc]
    return zl.Network([(a, b, impedance(rng, resistive)) for a, b in ends])


def random_cases(task: Task, rng: random.Random, count: int) -> list[Case]:
    """Half are resistive, and half are scrambled."""
    nets = [random_network(rng, rng.randint(3, 6), resistive=k % 4 > 1, scrambled=k % 2 == 1) for k in range(count)]
    return [Case(f"random-{k}", net, task) for k, net in enumerate(nets, 1)]


def with_a_transformer(case: Case, rng: random.Random) -> Case:
    """One line is given a tap, and the others are charged."""
    branches = list(case.network.branches)
    lines = [k for k, each in enumerate(branches) if 0 not in each.ends]
    tapped = rng.choice(lines)
    for k in lines:
        if k == tapped:
            branches[k] = replace(branches[k], tap=rng.randint(90, 99) / 100)
        else:
            branches[k] = replace(branches[k], b=rng.randint(2, 20) / 100)
    return replace(case, network=case.network.replace(branches=branches), about="")
