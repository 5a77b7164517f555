"""Which of a script's matrices is its result: the one that its algorithm built and gives out, right or not."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property

import numpy as np

from conformance.comparing.figures import ANY_PLACES, Rounding, figures_in
from conformance.interfaces import results
from conformance.interfaces.evidence import DECISIVE, FAIR, STRONG, WEAK, Choice, Source
from conformance.interfaces.learning.matrices import Candidate, fits, named
from conformance.interfaces.run import Run
from conformance.source import flow
from conformance.source.script import Script, inverts
from conformance.source.tree import Node
from conformance.tasks.task import NetworkTask

STEPS = 3  # different values that a matrix takes, at the least, if it is built a branch at a time
MAX_LINES = 2000  # of output that are looked through
_ASIDE = re.compile(r"(?i)check|verif|expect|test|inv|direct|true|temp|tmp|old|aug|prim|red|mod")


class Election:
    def __init__(self, every: Sequence[Candidate], script: Script, run: Run, tasks: Sequence[NetworkTask]) -> None:
        self.every, self.script, self.run, self.tasks = every, script, run, tasks
        self.sources = {each: flow.sources_of(script, [each.name]) for each in every}
        outputs = script.functions[0].outputs if run.interface.function else ()
        self.returned = [each for each in every if each.name in outputs or each.name.startswith("return")]
        self.proper = [each for each in every if not (self._is_a_table(each) or self._is_a_product(each))]
        self.built = [each for each in self.proper if self.meant(each).stepwise and each.steps >= STEPS]

    def meant(self, each: Candidate) -> NetworkTask:
        """No run can show that a Y-bus was to be a Z-bus. So this, and only this, is taken from a name."""
        return named(each.name) or each.looks_like

    @cached_property
    def task(self) -> Choice[NetworkTask]:
        choice = Choice("which matrix it is meant to give", self.tasks, lambda task: task.title)
        given, title = self.returned or self.every, f"{self.script.name} {self.run.interface.function}"
        titled = [task for task in self.tasks if task.words.variable.search(title.replace("-", "_"))]
        shaped = [each for each in given if each.name != results.PRINTED or fits(each, self.run)]
        gives = {self.meant(each) for each in shaped or given if each in self.proper}
        if len(titled) == 1 and titled[0].stepwise and not any(named(each.name) for each in given):
            gives = set(titled)
        choice.weigh(Source.RUN, "it gives one", gives)
        choice.weigh(Source.RUN, "it builds it a branch at a time", {self.meant(each) for each in self.built} & gives)
        if not self.run.interface.then:
            choice.weigh(Source.WORDS, "its own name says so", titled)
        return choice

    @cached_property
    def result(self) -> Choice[Candidate]:
        task = self.task.best
        latest = sorted(self.every, key=lambda each: (each.name == results.PRINTED, each.local, -each.written))
        choice = Choice("which variable is its result", latest, lambda each: each.name)

        def weigh(source: Source, claim: str, holds: Callable[[Candidate], object], strength: float) -> None:
            choice.weigh(source, claim, filter(holds, self.every), strength)

        weigh(Source.RUN, "the function returns it", lambda each: each in self.returned, 4 * DECISIVE)
        weigh(Source.RUN, f"it is a {task.title}", lambda e: e in self.proper and self.meant(e) == task, DECISIVE)
        weigh(
            Source.RUN, "it only checks a matrix that was built", lambda e: task.stepwise and self._checks(e), -STRONG
        )
        weigh(Source.RUN, "it has a row for each bus", lambda each: len(each.live) == self.run.case.size, FAIR)
        weigh(Source.RUN, "it is a change to an earlier matrix", self._is_a_change, -FAIR)
        weigh(Source.RUN, "its numbers are given out", self._is_given_out, WEAK)
        weigh(Source.USE, "it is only printed", lambda each: each.name == results.PRINTED, -STRONG)
        weigh(Source.USE, "it stays inside a function, which hands out a copy", self._is_handed_out, -FAIR)
        weigh(Source.WORDS, "it is named so", lambda each: task.words.variable.fullmatch(each.name), STRONG)
        weigh(Source.WORDS, "it is named as something aside", lambda each: _ASIDE.search(each.name), -FAIR)
        weigh(Source.WORDS, "its name begins so", lambda each: each.name[0].lower() == task.words.letter, WEAK)
        return choice

    def _made_from(self, each: Candidate) -> list[Candidate]:
        return [other for other in self.every if other.name in self.sources[each] and other.written < each.written]

    def _is_a_table(self, each: Candidate) -> bool:
        """The branches' own values, set out by bus or by branch, are not yet a bus matrix. The Z-bus of a chain is
        full, and its Y-bus has a diagonal and mutual terms of the other sign."""
        live = each.live
        uses = [other for other in self.every if each in self._made_from(other)]
        if not (live.size and any(other.live.imag.any() or not live.imag.any() for other in uses)):
            return False
        if not fits(each, self.run) and any(fits(other, self.run) for other in uses):
            return True
        if live[0, -1] and live.diagonal().all():
            return False
        mutual = np.triu(live, 1).sum()
        return not (live.diagonal().all() and (mutual * live.diagonal().sum().conjugate()).real < 0)

    def _is_a_product(self, each: Candidate) -> bool:
        """What is worked out from a bus matrix and is none: its sizes or angles, or flows from the Y-bus."""
        origins = [other for other in self._made_from(each) if not self._is_a_table(other)]
        if named(each.name) or each.steps >= STEPS > max((other.steps for other in origins), default=0):
            return False
        is_a_part = not each.live.imag.any() and any(other.live.imag.any() for other in origins)
        of_another = any(other.looks_like != each.looks_like and fits(other, self.run) for other in origins)
        return is_a_part or (of_another and not self.sources[each] & self._inverses)

    @cached_property
    def _inverses(self) -> set[str]:
        """The variables and functions that take an inverse, rightly or entry by entry."""

        def may_invert(node: Node) -> bool:
            reciprocal = node.op in ("/", "./") and node.parts[0].text.rstrip(".0") == "1"
            power = node.op in (".^", "**") and node.parts[1].bare.key == "-1"
            whole = any(part.bare.variable in (each.name for each in self.every) for part in node.parts)
            return inverts(node) or node.op in ("\\", "I") or ((reciprocal or power) and whole)

        found = [node for node in self.script.find("assign", "jump") if any(map(may_invert, node.expressions()))]
        return {name for node in found for name in [each.variable for each in node.targets] or [node.scope.op]}

    def _checks(self, each: Candidate) -> bool:
        """Whether it is an inverse that is worked out beside a matrix that was built."""
        sources = self.sources[each]
        apart = bool(self.built) and not any(other.name in sources for other in self.built)
        return apart and (bool(sources & self._inverses) or not each.steps)

    def _is_a_change(self, each: Candidate) -> bool:
        """As a matrix after an outage or a reduction is."""
        earlier = [other for other in self._made_from(each) if each.name not in self.sources[other]]
        alike = [other for other in earlier if other in self.proper and self.meant(other) == self.meant(each)]
        return any(not _copies(each, other) and self._is_given_out(other) for other in alike)

    def _is_handed_out(self, each: Candidate) -> bool:
        later = (other for other in self.every if not other.local and other.written > each.written)
        return each.local and any(_copies(other, each) for other in later)

    @cached_property
    def _figures(self) -> tuple[np.ndarray, np.ndarray]:
        """The size of each number that the run printed, and how far it may have been rounded."""
        lines, rounding = self.run.transcript.text.splitlines()[-MAX_LINES:], Rounding(tuple(ANY_PLACES))
        figures = [each for line in lines for each in figures_in(line[:MAX_LINES], rounding) if not each.whole]
        return np.array([abs(each.value) for each in figures]), np.array([each.rounding for each in figures])

    def _is_given_out(self, each: Candidate) -> bool:
        """Results pair by value: every entry was printed, by its larger part or by its size."""
        values, (sizes, margins) = each.live[each.live != 0], self._figures
        forms = np.stack([np.maximum(abs(values.real), abs(values.imag)), abs(values)])
        near = abs(forms[..., None] - sizes) <= margins + 1e-9
        return bool(values.size and near.any(axis=(0, 2)).all())

    def rivals(self) -> list[Candidate]:
        """What may be meant instead: a copy that is made from it, as a sorted one is; or, unless it was built or has
        the network's shape, any other. A check that is worked out apart from it is neither."""
        first, *others = self.result.ranked
        later = [each for each in others if first in self._made_from(each)]
        others = [each for each in others if first not in self.proper or self.meant(each) == self.meant(first)]
        if named(first.name):
            return [each for each in later if _copies(each, first)]
        beside_a_check = self.script.inverts and (first.steps > 1 or first in self.returned)
        if first.steps >= STEPS or beside_a_check or fits(first, self.run):
            return later
        return others


def _copies(copy: Candidate, first: Candidate) -> bool:
    """Whether it only has the other's numbers: it may be trimmed, sorted or rounded."""
    ours, theirs = (abs(each.live[each.live != 0]) for each in (copy, first))
    return bool(ours.size and np.isclose(ours[:, None], theirs, atol=1e-3).any(axis=1).all())


def unreached(script: Script, tasks: Sequence[NetworkTask]) -> Choice[tuple[NetworkTask, str]]:
    """For a run that did not get as far as its result: the variable that it would have been."""
    outputs = [name for each in script.functions[:1] for name in each.outputs]
    assigned = [target.variable for node in script.find("assign") for target in node.targets][::-1]
    names = [
        name.rpartition(".")[2] for name in (*outputs, *assigned) if name in (*outputs, *script.matrices) or named(name)
    ]
    options = [(task, name) for name in names for task in tasks if named(name) in (None, task)]
    choice = Choice("which variable would be its result", options, lambda option: option[1])
    choice.weigh(Source.USE, "the function returns it", [each for each in options if each[1] in outputs])
    choice.weigh(Source.WORDS, "it is named so", [o for o in options if o[0].words.variable.fullmatch(o[1])], STRONG)
    choice.weigh(Source.WORDS, "its name begins so", [o for o in options if o[1][0].lower() == o[0].words.letter])
    choice.weigh(Source.HABIT, "a Y-bus is mostly a step to it", [each for each in options if each[0].stepwise])
    return choice
