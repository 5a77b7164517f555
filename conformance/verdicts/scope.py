"""What a verdict is about: what was judged, what was not, and what the script then did."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from conformance.interfaces import bystanders, results
from conformance.interfaces.driver import Driver, Original
from conformance.interfaces.learning import matrices
from conformance.interfaces.learning.probes import Prober, chain
from conformance.interfaces.results import Found
from conformance.interfaces.run import Run, alike
from conformance.interfaces.spec import Interface
from conformance.source import flow
from conformance.source.script import Script, identity, inverts
from conformance.source.tree import Node
from conformance.tasks.suites import TASKS
from conformance.verdicts.judge import Judge
from zbuslab.errors import listed

MAX_NAMED = 6  # of the things that were not judged
_ARITHMETIC = ("*", "/", "\\", "^", "**", "@")


class Scope(NamedTuple):
    judged: str = ""
    not_judged: tuple[str, ...] = ()  # the other things that it works out and gives out
    matrices: tuple[str, ...] = ()  # those of them that are named like a bus matrix
    afterwards: str = ""  # a crash, or numbers that are not finite

    def sentences(self) -> list[str]:
        """Nothing if the matrix is all that it does."""
        found = []
        if self.not_judged:
            verb = "were" if self.not_judged[1:] else "was"
            found.append(f"Only {self.judged} was judged; {listed(self.not_judged, MAX_NAMED)} {verb} not.")
        return [*found, *filter(None, [self.afterwards])]

    def data(self) -> dict[str, Any]:
        return {"judged": self.judged, "not_judged": list(self.not_judged), "afterwards": self.afterwards or None}


def cut_short(driver: Driver, interface: Interface) -> None:
    """From now on leave out what follows the result, so that a check, a plot or a load flow can neither sway the
    verdict nor slow it."""
    if interface.result == results.PRINTED or interface.then or interface.until or interface.networks == "own":
        return
    if interface.task.finds_slips and (tail := bystanders.afterwards(driver.script, interface)):
        probe = chain(2, interface.grounded)
        probe = replace(probe, task=interface.task) if interface.grounded else probe
        whole = driver.run(probe, interface)
        driver.original.cut = set(map(identity, tail))
        short = driver.run(probe, interface)
        if not (alike(whole, short) or (whole.found and results.same(short.found, whole.found.values, 0))):
            driver.original.cut = set()


def of(judge: Judge) -> Scope:
    script, interface = judge.driver.script, judge.interface
    is_named = interface.result != results.PRINTED and not interface.result.startswith("return")
    judged = f"its {interface.task.title}" + (f" ({interface.result})" if is_named else "")
    runs = [run for run in judge.runs if run.found and run.case.size > 2 and not run.case.prepared]
    if not runs:
        return Scope(judged)
    original = Original(script)
    original.skipped = dict(judge.driver.original.skipped)
    uncut = Driver(script, judge.driver.runner, original)
    best = max(runs, key=lambda run: (not run.failure, run.matches, len(run.edges) > run.case.size))
    whole, sources = uncut.run(best.case, interface), judge.driver.sources(interface, control=True)
    squares = {name: value for name, value in whole.transcript.held if not isinstance(value, str)}
    copies = {name for name, value in squares.items() if _is_of_the_network(value, best)}
    others = [name for name in _given_out(script, interface) if name not in {*(sources or ()), *copies}]
    named = [name for name, value in squares.items() if value.shape[0] == value.shape[1] > 1 and name not in copies]
    named = [
        name for name in named if matrices.is_named_like_one(name) and name not in (*(sources or [name]), *script.data)
    ]
    not_judged = tuple(dict.fromkeys([*named, *(others if sources else ())]))
    return Scope(judged, not_judged, tuple(named), _afterwards(uncut, whole, best, not_judged))


def _is_of_the_network(value: np.ndarray, run: Run) -> bool:
    """Whether it is the result again, or the network's own Z-bus or Y-bus, as a check is."""
    assert run.found
    rights = (replace(run.case, task=task) for task in TASKS.values())
    known = [run.found.values, *(case.expected for case in rights if case.has_a_matrix)]
    return any(results.same(Found(value, run.found.rounding), each, run.tolerance) for each in known)


def _given_out(script: Script, interface: Interface) -> list[str]:
    """The variables that it works out and then prints, plots or returns. If it shows none, those after the result."""
    computed = [node for node in script.main.nodes if node.kind == "assign" and _computes(node, script)]
    names = dict.fromkeys(target.variable for node in computed for target in node.targets)
    showing: list[Node] = [node for node in script.main.statements if node.kind == "do" or node.op == "return"]
    shown = {word for node in showing for word in flow.mentions(node)}
    shown |= {name for function in script.functions[:1] for name in function.outputs}
    if script.language == "matlab":
        echoed = (node for node in computed if not script.main.text[node.end :].lstrip(" \t").startswith(";"))
        shown |= {target.variable for node in echoed for target in node.targets}
    tail = [node for each in bystanders.afterwards(script, interface) for node in each.walk() if node in computed]
    return [name for name in names if name in shown] or _assigned(tail)


def _assigned(statements: Sequence[Node]) -> list[str]:
    return list(dict.fromkeys(target.variable for node in statements for target in node.targets))


def _computes(statement: Node, script: Script) -> bool:
    """By arithmetic on variables, and not by picking, typing or wording something."""
    parts = list(statement.parts[-1].walk())
    works = any(each.op.lstrip(".") in _ARITHMETIC or each.callee in script.defined or inverts(each) for each in parts)
    sums = any(each.op in ("+", "-") and each.kind == "binary" and not each.parts[1].text.isdigit() for each in parts)
    variables = any(each.text in script.variables for each in parts if each.kind == "name")
    return (works or sums) and variables and not any(each.kind == "string" for each in parts[:2])


def _afterwards(uncut: Driver, whole: Run, short: Run, not_judged: Sequence[str]) -> str:
    """Its own run is asked if it has one, since what follows the result may rightly need its own network."""
    interface = short.interface
    own = (
        None
        if interface.arguments or interface.globals or interface.prompts
        else Prober(uncut, ()).as_handed_in(interface)
    )
    run, how = (own, "As handed in") if own and own.found else (whole, "On a network of ours")
    if run.failure and run.found and run.failure.kind != "gap":
        if run.transcript.stopped:
            return f"{how}, it then does not finish."
        return f'{how}, it then stops at line {run.failure.line} with "{run.failure.message}".'
    if run.transcript.stopped and short.found and not short.transcript.stopped:
        return f"{how}, it then does not finish."
    held = {name: value for name, value in run.transcript.held if name in not_judged and not isinstance(value, str)}
    lost = [name for name, value in held.items() if np.isnan(value).any()] if run is own else []
    return f"{how}, it ends with NaN in {listed(lost, MAX_NAMED)}." if lost else ""
