"""The networks that scripts are tried on. `cases.json` holds the fixed ones, each with the skill that it tests."""

import json
import os
import random
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import zbuslab as zl
from zbuslab.errors import ZbusError, quoted
from zbuslab.files import PathLike
from zbuslab.lab.procedure import Cell, interpret
from zbuslab.network.model import Array, Bus, without_charging
from zbuslab.numbers import parse, show

MAX_BUSES = 300

Edge = tuple[int, int, complex]
Networks = Iterable[zl.Network | PathLike] | Mapping[str, zl.Network | PathLike] | zl.Network | PathLike


class Typed(NamedTuple):
    """One cell of the lab's dialogue, with bus 1 as the reference."""

    i: int
    j: int
    text: str
    code: int


class Traits(NamedTuple):
    """What a network has beyond its buses and reactances, and what is wanted of it."""

    task: str = "zbus"
    resistance: bool = False
    charging: bool = False
    tap: bool = False
    shift: bool = False
    mutuals: bool = False

    @property
    def plain(self) -> bool:
        """Whether the four cases can build it."""
        return self.task == "zbus" and not (self.charging or self.tap or self.shift or self.mutuals)


@dataclass(frozen=True)
class Case:
    name: str
    network: zl.Network
    skill: str = ""
    typed: tuple[Typed, ...] = ()  # only a script with the lab's dialogue can take these
    exposes: str = ""  # the mistake that such typing shows, in a script that is right when it is typed plainly
    hidden: bool = False  # never to be shown to the script's author
    own_labels: bool = False  # a user's network, to be shown as they numbered it
    task: str = "zbus"
    about: str | None = None  # for one that is cut down to what a script takes: the feature that it must keep, if any

    def __hash__(self) -> int:
        return hash((self.name, self.task, self.edges))

    @cached_property
    def expected(self) -> Array:
        return np.asarray(zl.ybus(self.network) if self.task == "ybus" else zl.zbus(self.network))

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
    def size(self) -> int:
        return len(self.network.buses)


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


def users(name: str, net: zl.Network, skill: str = "", task: str = "zbus") -> Case:
    if len(net.buses) > MAX_BUSES:
        raise ZbusError(
            f"{name} has {len(net.buses)} buses, and scripts are checked on at most {MAX_BUSES}. Use a smaller one."
        )
    return Case(name, net, skill, own_labels=True, task=task)


def solvable(case: Case) -> Case:
    """So that a network with no Z-bus is refused before any is run."""
    try:
        case.expected  # noqa: B018
    except ZbusError as error:
        raise ZbusError(f"{case.name}: {error}") from None
    return case


def own(networks: Networks, tasks: Sequence[str]) -> list[Case]:
    """A user's networks, once for each task."""
    if isinstance(networks, zl.Network | str | os.PathLike):
        networks = [networks]
    pairs = networks.items() if isinstance(networks, Mapping) else (("", net) for net in networks)
    found: dict[str, zl.Network] = {}
    for k, (name, net) in enumerate(pairs, 1):
        is_file = isinstance(net, str | os.PathLike)
        name = name or (Path(net).stem if isinstance(net, str | os.PathLike) else f"network-{k}")
        while name in found or name in fixed() or name.startswith("random-"):
            name = f"own-{name}"
        found[name] = zl.read(net) if is_file else net if isinstance(net, zl.Network) else zl.Network(net)  # type: ignore[arg-type]
    return [users(name, net, task=task) for task in tasks for name, net in found.items()]


@cache
def fixed() -> dict[str, Case]:
    data = json.loads(Path(__file__).with_name("cases.json").read_bytes())
    cases = [Case(entry["name"], from_text(entry["branches"]), entry["skill"]) for entry in data["networks"]]
    for entry in data["dialogues"]:
        cells = [re.split("[ ,]", cell.strip()) for cell in entry["cells"].split(";")]
        typed = tuple(Typed(int(i), int(j), text, int(code)) for i, j, text, code in cells)
        net, _ = interpret(1, [Cell(i, j, parse(text), code) for i, j, text, code in typed])
        cases.append(Case(entry["name"], net, typed=typed, exposes=entry["exposes"]))
    return {case.name: case for case in cases}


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
