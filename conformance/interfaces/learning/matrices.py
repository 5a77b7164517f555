"""The matrices that a run left, and what can be seen of each by itself."""

import re
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.driver import Run
from conformance.interfaces.results import Found
from conformance.source import flow
from conformance.source.script import Script
from zbuslab.network.model import Array

ROUNDED = 50  # how much inverting a small matrix may magnify its rounding
NOISE = 1e-9  # of the largest entry, below which one is zero
NAMED = {
    "zbus": re.compile(r"(?i)z_?(bus|mat|matrix|barra)|bus_?imp\w*|imp\w*_?mat\w*"),
    "ybus": re.compile(r"(?i)y_?(bus|mat|matrix|barra)|bus_?adm\w*|adm\w*_?mat\w*"),
}
_DECOY = re.compile(r"(?i)check|verif|expect|test|inv|direct|true|temp|tmp|old|aug|prim|red|mod")


class Candidate(NamedTuple):
    name: str
    found: Found
    task: str  # by its name, or else by its signs
    written: int = 0  # last, as a place in the trace
    steps: int = 0
    local: bool = False

    @property
    def looks_like(self) -> str:
        """The mutual terms of a Z-bus have the sign of its diagonal, and those of a Y-bus the other."""
        values = np.nan_to_num(self.found.values)
        mutual = np.triu(values, 1) + np.tril(values, -1)
        return "zbus" if (mutual.sum() * values.diagonal().sum().conjugate()).real > 0 else "ybus"


def named(name: str) -> str:
    """The task that a variable's name says."""
    said = (task for task, pattern in NAMED.items() if pattern.search(name) or name.lower() == task[0])
    return "" if "inv" in name.lower() else next(said, "")


def is_a_bus_matrix(name: str) -> bool:
    """By its name, as `Zbus0` and `Y2` are."""
    return any(pattern.search(name) for pattern in NAMED.values()) or bool(
        re.fullmatch(r"(?i)[zy]_?(\d|red\w*|new|mod\w*)", name)
    )


def doubt(name: str, task: str) -> tuple[bool, ...]:
    """How unlike the result a variable's name is."""
    return (
        not NAMED[task].fullmatch(name),
        bool(_DECOY.search(name)),
        not NAMED[task].search(name),
        name.lower() != task[0],
        name[:1].lower() != task[0],
    )


def candidates(run: Run, script: Script) -> list[Candidate]:
    """Every square matrix that the run left, at whatever depth, or printed."""
    found = _written(run)
    shown = (name for name, _ in run.transcript.shown if name not in found and name != "-")
    for name in [*dict(run.transcript.held), *shown, results.PRINTED]:
        held = results.find(run.transcript, replace(run.interface, result=name, implied_j=False), run.case.size, 0)
        if held and name not in found:
            found[name] = Candidate(name, held, "", len(run.trace.events) if name.startswith("return") else 0)
        elif held and not held.rounding:
            found[name] = found[name]._replace(found=held)
    inputs = _inputs(script, run)
    kept = [each for each in found.values() if each.name not in inputs and _may_be_one(each)]
    return [each._replace(task=named(each.name) or each.looks_like) for each in kept]


def _written(run: Run) -> dict[str, Candidate]:
    """The last value of each variable. One outside the functions hides those of its name inside them."""
    found: dict[str, Candidate] = {}
    for event in run.trace.writes:
        name = event.variable.rpartition(".")[2]
        local = event.scope is not None and event.scope.kind == "function" and event.scope.op != event.variable
        if not ((before := found.get(name)) and local and not before.local):
            steps = before.steps + (not np.array_equal(before.found.values, event.value)) if before else 1
            found[name] = Candidate(name, Found(event.value), "", event.at, steps, local)
    return found


def _inputs(script: Script, run: Run) -> set[str]:
    """What is no result: data that are never changed, and what a function returns to a variable or to us."""
    assignments = list(script.find("assign"))
    written = Counter(target.variable for node in assignments for target in node.targets)
    data = {name for name, datum in script.data.items() if datum.form != "number" and written[name] < 2}
    read = {name for node in assignments for name in flow.reads(node)}
    returned = {name for name in script.defined if run.interface.arguments or name in read}
    return data | (returned - written.keys()) | set(dict(run.interface.arguments + run.interface.variables))


def _may_be_one(each: Candidate) -> bool:
    values = each.found.values
    whole = values == values.real.round()
    of_buses = whole.all(axis=0) & (values.real > 0).any(axis=0)  # as two columns of a table of branches are
    square = values.shape[0] == values.shape[1] > 1 and (np.isinf(values) | ~whole).any() and of_buses.sum() < 2
    return bool(square) or any(pattern.fullmatch(each.name) for pattern in NAMED.values())


def admittances(each: Candidate, run: Run, kind: str = "") -> Array | None:
    """The Y-bus that a matrix is or stands for, if it has a row for each bus."""
    values = results.adjusted(each.found, replace(run.interface, padded=True, implied_j=False), run.case.size).values
    if values.shape == (run.case.size + 1,) * 2 and abs(values.sum(axis=0)).max() < NOISE * abs(values).max():
        values = values[1:, 1:]  # the reference has a row of its own
    if values.shape != (run.case.size,) * 2 or not np.isfinite(values).all():
        return None
    with suppress(np.linalg.LinAlgError):
        return values if (kind or each.looks_like) == "ybus" else np.linalg.inv(values)
    return None


def fits(each: Candidate, run: Run) -> bool:
    """Whether it has entries just where the network has lines. That needs no amount to be understood."""
    if (y := admittances(each, run)) is None or not y.diagonal().any():
        return False
    is_result = (run.interface.task, run.interface.result) == ("ybus", each.name)
    if is_result and each.found.values.any(axis=0).sum() > len(y):  # then what was given as the reference is a bus
        return False
    lines, largest = np.asarray(zl.ybus(run.case.network)) != 0, abs(y).max()
    noise = max(NOISE, ROUNDED * each.found.rounding * largest) * largest
    present = (abs(y) > noise) | (abs(y.T) > noise)
    return bool(np.triu(present == lines, 1)[np.triu_indices(len(y), 1)].all())
