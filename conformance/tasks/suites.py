"""The tasks by name, and the networks of one check."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import zbuslab as zl
from conformance.tasks import bundled, cases
from conformance.tasks.cases import Case
from conformance.tasks.task import NetworkTask, Task
from conformance.tasks.ybus import YBUS
from conformance.tasks.zbus import ZBUS
from zbuslab.files import PathLike

Networks = Iterable[zl.Network | PathLike] | Mapping[str, zl.Network | PathLike] | zl.Network | PathLike

TASKS: dict[str, NetworkTask] = {task.name: task for task in (ZBUS, YBUS)}
USUAL = ZBUS  # in a file or a command that names none


def suite(seed: int, count: int, networks: Networks = (), tasks: Sequence[Task] = (ZBUS, YBUS)) -> list[Case]:
    """For each task: the bundled networks, `count` random ones and the user's own."""
    own, found = _named(networks), []
    for task in tasks:
        for case in task.suite(seed, count):
            found.append(replace(case, name=f"bundled-{case.name}") if case.name in own else case)
        found += [cases.users(name, net, task) for name, net in own.items()]
    return found


def tasks_of(suite: Sequence[Case]) -> list[NetworkTask]:
    return [task for task in TASKS.values() if any(case.task == task for case in suite)]


def _named(networks: Networks) -> dict[str, zl.Network]:
    if isinstance(networks, zl.Network | str | os.PathLike):
        networks = [networks]
    pairs = networks.items() if isinstance(networks, Mapping) else (("", net) for net in networks)
    found: dict[str, zl.Network] = {}
    for k, (name, net) in enumerate(pairs, 1):
        if isinstance(net, str | os.PathLike):
            name, net = name or Path(net).stem, zl.read(net)
        name = name or f"network-{k}"
        while name in found or name in bundled.fixed(ZBUS) or name.startswith("random-"):
            name = f"own-{name}"
        found[name] = net if isinstance(net, zl.Network) else zl.Network(net)
    return found
