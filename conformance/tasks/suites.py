"""Which networks a script is tried on. `lines.json` holds those that are cut down to what each script can take."""

import json
import random
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from conformance.tasks import cases
from conformance.tasks.cases import Case
from zbuslab.network.topology import floating
from zbuslab.numbers import parse

TASKS = ("zbus", "ybus")
_PLAIN = {
    "charging": ("b", 0.0),
    "tap": ("tap", 1.0),
    "shift": ("shift", 0.0),
}  # a branch's field, and its value without


@cache
def adaptable(task: str) -> dict[str, Case]:
    """For a Z-bus, only those with something that `cases.fixed` lacks."""
    found = {}
    for entry in json.loads(Path(__file__).with_name("lines.json").read_bytes())["networks"]:
        net, about = cases.from_text(entry["branches"]), entry.get("about", "")
        given = [field for field, _ in _PLAIN.values() if field in entry]
        branches = [replace(each, **{field: entry[field][k] for field in given}) for k, each in enumerate(net.branches)]
        net = net.replace(branches=branches, mutuals=[(a, b, parse(zm)) for a, b, zm in entry.get("mutuals", ())])
        if task == "ybus" or about not in ("", "shunts"):
            found[entry["name"]] = Case(entry["name"], net, task=task, about=about)
    return found


def varied(case: Case, rng: random.Random) -> Case:
    """With one line made a transformer, and the others charged."""
    lines = [each for each in case.network.branches if 0 not in each.ends]
    tapped = rng.choice(lines)
    branches = [
        replace(each, tap=rng.randint(90, 99) / 100)
        if each is tapped
        else replace(each, b=rng.randint(2, 20) / 100)
        if each in lines
        else each
        for each in case.network.branches
    ]
    return replace(case, network=case.network.replace(branches=branches), about="")


def suite(seed: int, count: int, more: Sequence[Case] = (), tasks: Sequence[str] = TASKS) -> list[Case]:
    rng, found = random.Random(seed), list(more)
    nets = [
        cases.random_network(rng, rng.randint(3, 6), resistive=k % 4 > 1, scrambled=k % 2 == 1) for k in range(count)
    ]
    randoms = [Case(f"random-{k}", net) for k, net in enumerate(nets, 1)]
    if "ybus" in tasks:
        found[:0] = [*adaptable("ybus").values(), *(varied(replace(case, task="ybus"), rng) for case in randoms)]
    if "zbus" in tasks:
        found[:0] = [*cases.fixed().values(), *adaptable("zbus").values(), *randoms]
    own = {case.name for case in more}
    return [
        replace(case, name=f"bundled-{case.name}") if case.name in own and not case.own_labels else case
        for case in found
    ]


def fitted(case: Case, takes: Collection[str]) -> Case | None:
    """Without whatever the script has no way to take. None if that is what the network is about, or it needs it."""
    if case.about is None:
        return case
    if case.about and case.about not in takes:
        return None
    net = case.network
    plain: dict[str, Any] = dict(pair for feature, pair in _PLAIN.items() if feature not in takes)
    branches = [
        replace(each, z=each.z if "resistance" in takes else 1j * each.z.imag, **plain) for each in net.branches
    ]
    kept = [k for k, each in enumerate(branches) if "shunts" in takes or 0 not in each.ends]
    mutuals = [(kept.index(a), kept.index(b), zm) for a, b, zm in net.mutuals]
    net = net.replace(branches=[branches[k] for k in kept], mutuals=mutuals)
    return None if case.task == "zbus" and floating(net) else replace(case, network=net)


def tasks_of(suite: Sequence[Case]) -> list[str]:
    return [task for task in TASKS if any(case.task == task for case in suite)]
