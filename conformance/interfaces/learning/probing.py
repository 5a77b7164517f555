"""Small runs that show whether an interface is the script's, with no need for the script to be right."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.drafts import conventions, examples
from conformance.interfaces.drafts.conventions import Option
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.driver import Driver, Run
from conformance.interfaces.learning import electing, matrices
from conformance.interfaces.learning.matrices import Candidate
from conformance.interfaces.learning.nudging import Measure
from conformance.interfaces.spec import AMOUNTS, Interface, column
from conformance.source.script import Copy, inverts
from conformance.source.watching import Watch
from conformance.tasks import cases, suites
from conformance.tasks.cases import Case
from zbuslab.network.model import Array

Probe = Callable[[float], Case]  # a network, with its impedances times a number

TURNS = 1500  # of its `while` loops, far more than a script needs for a probe
TRACED_TURNS = 60  # a traced turn is slow, so more are allowed only once the loop is seen to end
MAX_STOPPED = 3  # runs that go on until the clock stops them, after which no more are made
LONG = 8  # branches of the chain for a script that takes `length` of a table, which is its width if that is larger
# A match on any of these confirms an interface. Each case has one to itself, and no textbook has their impedances.
_GATES = {
    "zbus": (
        "chain",
        "two-sources-linked",
        "parallel-shunts",
        "shunt-on-earlier-bus",
        "loop",
        "ladder",
        "buses-out-of-order",
        "charged-radial",
        "charged-mesh",
        "coupled-pair",
    ),
    "ybus": ("one-line", "triangle", "eight-bus", "shunts", "charged-radial", "tapped", "coupled-pair"),
}
AS_IT_IS = Interface()
_FORKED = Case("forked", cases.from_text("0-1 j0.83, 1-2 j0.31, 2-3 j0.47, 1-4 j0.26"))


@cache
def chain(lines: int, grounded: bool, scale: float = 1.0, charged: bool = False) -> Case:
    """One that is not grounded may be `charged`, and then has a Z-bus too."""
    b = 0.2 if charged and not grounded else 0.0
    rows = [
        zl.Branch(k, k + 1, 1j * scale * (0.17 + 0.14 * k if k else 0.83), b) for k in range(not grounded, lines + 1)
    ]
    return Case("chain", zl.Network(rows), task="zbus" if grounded or b else "ybus")


@cache
def ring(scale: float) -> Case:
    """As many lines as buses, for a script that takes one count for the other."""
    rows = [(a, b, 1j * scale * x) for a, b, x in ((1, 2, 0.31), (2, 3, 0.45), (3, 1, 0.59))]
    return Case("ring", zl.Network(rows), task="ybus")


def _with_another_bus(case: Case) -> Iterator[Case]:
    for ends in ((case.size, case.size + 1), (case.size + 1, case.size)):
        yield replace(case, network=zl.Network([*case.network.branches, (*ends, 0.37j)]))


class Look(NamedTuple):
    """What a script made of a chain of buses."""

    interface: Interface  # with its task and its result, if it has one
    run: Run
    candidates: Sequence[Candidate] = ()  # the result first
    witness: Candidate | None = None  # a matrix that has the shape of the network
    standing: tuple[int, ...] = ()  # how far it got

    @property
    def fits(self) -> bool:
        return self.witness is not None


class Prober:
    def __init__(self, driver: Driver, tasks: Sequence[str]) -> None:
        self.driver, self.script, self.tasks = driver, driver.script, tasks
        self.runs: dict[tuple[Interface, Case, Watch], Run] = {}

    @property
    def exhausted(self) -> bool:
        return sum(run.transcript.stopped and not run.is_endless for run in self.runs.values()) >= MAX_STOPPED

    def run(self, interface: Interface, case: Case, watch: Watch = Watch.LOOPS) -> Run:
        if (interface, case, watch) not in self.runs:
            run = self.driver.run(case, interface, Copy(watch, turns=TURNS if watch == Watch.LOOPS else TRACED_TURNS))
            if watch != Watch.LOOPS and run.is_endless and not self.run(interface, case).is_endless:
                run = self.driver.run(case, interface, Copy(watch, turns=TURNS))
            self.runs[interface, case, watch] = run
        return self.runs[interface, case, watch]

    def as_handed_in(self, interface: Interface = AS_IT_IS) -> Run:
        """On its own data. Questions are answered from the example, if it has one."""
        case = examples.network(self.script, interface) or chain(2, interface.grounded)
        function = "" if self.script.runs_alone else next((each.name for each in self.script.functions), "")
        return self.driver.run(case, replace(interface, function=function, variables=(), files=(), arguments=()))

    def look(self, interface: Interface, starts: Mapping[Field, float] | None = None) -> Look:
        """`starts` are given to the amounts that are not yet known, in case the script cannot do without them, and
        failing that to all, in case one was taken for something else."""
        starts = starts or {}
        unknown = {
            field: start for field, start in starts.items() if column(interface.at(field.places[0])).role not in AMOUNTS
        }
        charged = "charging" in interface.takes
        probes: list[Probe] = [partial(chain, 2, interface.grounded, charged=charged)]
        probes += [partial(chain, LONG, interface.grounded, charged=charged)] if "length" in self.script.calls else []
        probes += [] if interface.grounded or charged else [ring]
        looks: list[Look] = []
        for probe, constants in product(probes, (unknown, starts) if starts != unknown else (starts,)):
            if not any(each.fits for each in looks):
                looks.append(self._chained(self._look(interface, probe, constants), probe))
        look = max(looks, key=lambda each: each.standing)
        given = {way: getattr(interface, way) for way in ("arguments", "variables", "files", "prompts")}
        return look._replace(interface=replace(look.interface, **given))

    def _look(self, interface: Interface, probe: Probe, constants: Mapping[Field, float]) -> Look:
        def traced(scale: float) -> Run:
            lively = interface
            for field, start in constants.items():
                lively = lively.put(f"{start if start == 1 else start * scale:g}", *field.places)
            return self.run(lively, probe(scale), Watch.WRITES)

        run = traced(1)
        every = matrices.candidates(run, self.script) if not run.unsupported else []
        if len(every) > 1:  # one that stays the same when the impedances change is made from something else
            again = {each.name: each.found.values for each in matrices.candidates(traced(1.5), self.script)}
            every = [each for each in every if not np.array_equal(each.found.values, again.get(each.name, ()))] or every
        tasks = self.tasks if run.case.task == "zbus" or len(self.tasks) == 1 else ["ybus"]
        every = electing.Election(every, self.script, run).ranked(tasks)
        task, name = electing.elected(every, self.script, run, tasks)
        values = every[0].found.values if every else np.zeros(1)
        real = interface.impedance == "reactance" or bool(values.any() and not np.nan_to_num(values.imag).any())
        settings: dict[str, Any] = {"task": task, "result": name, "implied_j": interface.implied_j or real}
        run = replace(run, interface=replace(run.interface, **settings))
        whole = [each for k, each in enumerate(every) if not k or each.found.values.diagonal().all()]
        witness = next((each for each in whole if matrices.fits(each, run)), None)
        sized = bool(every) and matrices.admittances(every[0], run) is not None
        reached = (len(run.progress.done), sized, not run.unsupported, not run.transcript.failure, bool(every))
        return Look(replace(interface, **settings), run, every, witness, (witness is not None, *reached))

    def _chained(self, look: Look, probe: Probe) -> Look:
        """A function that returns the Y-bus may have a fellow that inverts it."""
        interface, script = look.interface, self.script
        if not interface.arguments or interface.then or interface.task != "ybus" or "zbus" not in self.tasks:
            return look
        for name in (each.name for each in script.functions if each.required == 1 and each.name != interface.function):
            if any(map(inverts, script.defined[name].walk())):
                both = self._look(replace(look.run.interface, then=name, result=""), probe, {})
                if both.fits and both.interface.task == "zbus":
                    return both
        return look

    def measure(self, look: Look) -> Measure:
        """The Y-bus that another interface gives, by the matrix that had the network's shape."""
        witness, case = look.witness, look.run.case

        def measured(interface: Interface) -> Array | None:
            if witness is None or self.exhausted:
                return None
            then = look.interface.then
            read = replace(
                interface, result=witness.name, task=witness.looks_like, then=then, implied_j=False, padded=False
            )
            run = self.driver.run(case, read, Copy(Watch.LOOPS, turns=TURNS, exact=True))
            self.runs[read, case, Watch.NOTHING] = run
            return (
                matrices.admittances(witness._replace(found=run.found), run, witness.looks_like) if run.found else None
            )

        return measured

    def gates(self, interface: Interface) -> list[Case]:
        known = suites.adaptable(interface.task) | (
            cases.fixed() if interface.task == "zbus" and interface.grounded else {}
        )
        return list(
            filter(
                None, (suites.fitted(known[name], interface.takes) for name in _GATES[interface.task] if name in known)
            )
        )

    def matched(self, interface: Interface) -> int:
        return sum(self.run(interface, case).matches for case in self.gates(interface))

    def failing(self, interface: Interface) -> list[Case]:
        runs = [self.run(interface, case) for case in self.gates(interface)]
        return [run.case for run in runs if not (run.matches or run.unsupported)]

    def is_better(self, other: Interface, interface: Interface) -> bool:
        """Sources on one bus, with nothing else right, can be right by accident."""
        telling = self.failing(interface) if other.task == interface.task else self.gates(other)
        if other == interface or self.exhausted or not any(self.run(other, case).matches for case in telling):
            return False
        return self.matched(other) > self.matched(interface) and self._matches_with_a_line(other)

    def _matches_with_a_line(self, interface: Interface) -> bool:
        return any(self.run(interface, case).matches for case in self.gates(interface) if case.size > 1)

    def in_its_order(self, interface: Interface) -> Interface:
        """Whether it sorts the branches by bus itself is seen from the order in which its matrix gets them."""
        if interface.task != "zbus" or not interface.grounded or interface.order != "as-written" or interface.cells:
            return interface
        run = self.run(interface, _FORKED, Watch.WRITES)
        return (
            replace(interface, order="by-bus")
            if run.progress.done[:3] == (0, 1, 3) and run.progress.stages > 2
            else interface
        )

    def padded_if_meant(self, look: Look) -> Interface:
        """Spare rows that a chain does not show are a temporary row left in, or a wrong size, which are slips."""
        spare = look.candidates and len(look.candidates[0].found.values) > look.run.case.size
        return replace(look.interface, padded=look.interface.padded or bool(spare))

    def ways_out(self, look: Look) -> Iterator[Option]:
        """Other things that the script may mean as its result: a finished copy, or the matrix with its labels."""
        interface, every = look.interface, look.candidates
        if every and every[0].name == interface.result:
            rivals = electing.rivals(every[0], every, self.script, look.run)
            tasks = [each.looks_like if each.looks_like in self.tasks else interface.task for each in rivals]
            yield [
                conventions.setting(
                    result=each.name,
                    task=task,
                    padded=len(each.found.values) > look.run.case.size,
                    implied_j=not each.found.values.imag.any(),
                )
                for each, task in zip(rivals, tasks, strict=True)
            ]
        outputs = self.script.functions[0].outputs if interface.function else ()
        labels = [*outputs, *(["return1", "return2"] if interface.result.startswith("return") else [])]
        yield [conventions.setting(labels=name) for name in labels if name != interface.result]
        yield [conventions.setting(until=line) for line in self._shown_and_changed(interface.result)]

    def _shown_and_changed(self, name: str) -> list[int]:
        """The lines where a matrix is shown before a later part of the script changes it."""
        top = self.script.main.root.body
        writes = [
            node.line for node in top if any(target.variable == name for each in node.walk() for target in each.targets)
        ]
        shows = [node.line for node in top if node.kind == "do" and any(each.text == name for each in node.walk())]
        return [line for line in shows if writes and min(writes) < line < max(writes)][:1]

    def confirms(self, look: Look, doubts: bool) -> bool:
        """By matching on every gate; or, if every input was understood, by one match or by the network's arriving in
        the result's own numbers. A script that is right on its own example, and not when the same network is fed to
        it, was fed wrongly."""
        interface = look.interface
        example = examples.network(self.script, interface) if not interface.arguments else None
        if not self.failing(interface) and self.matched(interface):
            return True
        if interface.task == "ybus" and matrices.named(interface.result) == "zbus" and len(self.tasks) > 1:
            return False
        matched = self._matches_with_a_line(interface)
        if example and self.as_handed_in(interface).matches:
            larger = (self.run(interface, case).matches for case in _with_another_bus(example))
            return self.driver.run(example, interface).matches and (matched or self._arrives(look) or any(larger))
        return not (doubts or self.exhausted) and (matched or self._arrives(look))

    def _arrives(self, look: Look) -> bool:
        """Whether one line's admittance is there exactly, or all of them or all of the diagonal but for a sign or j."""
        run = self.run(look.interface, look.run.case, Watch.WRITES)
        if run.unsupported or (run.transcript.failure and run.transcript.failure.kind == "gap"):
            return False
        y = np.asarray(zl.ybus(run.case.network))
        lines, near = np.triu(y, 1) != 0, partial(np.isclose, rtol=1e-3)
        for each in matrices.candidates(run, self.script):
            found = matrices.admittances(each, run)
            if found is not None and (each.name == look.interface.result or each.name in (run.sources or ())):
                mutual = np.where(found[lines] != 0, found[lines], found.T[lines])
                sizes = (near(abs(mutual), abs(y[lines])), near(abs(found.diagonal()), abs(y.diagonal())))
                if near(mutual, y[lines]).any() or any(each.all() for each in sizes):
                    return True
        return bool(run.progress.done)

    def hard_coded(self, interface: Interface) -> Interface | None:
        """With the result that is the same for every network, if it is the script's answer: it has been handed the
        network, and gives a matrix that is written in. One that it only works from is its input."""
        written = electing.assigned(self.script, self.tasks)
        outputs = self.script.functions[0].outputs if interface.function else ()
        if not interface.result and written:
            interface = replace(interface, task=written[0], result=written[1])
        first, *others = (self.run(interface, chain(lines, interface.grounded)) for lines in (1, 2, LONG))
        if (
            first.found is None
            or first.transcript.failure
            or first.found.values.size < 2
            or not first.found.values.any()
        ):
            return None
        if not all(results.same(run.found, first.found.values, 1e-12) for run in others):
            return None
        shown = abs(first.found.values)
        typed = any(
            each.values.shape == shown.shape and np.allclose(abs(each.values), shown, atol=1e-3)
            for each in self.script.data.values()
        )
        returned = (
            bool(interface.arguments)
            and len(self.script.functions) == 1
            and (interface.result in outputs or interface.result.startswith("return"))
        )
        handed = bool(interface.roles & {"from", "bus", "old"})
        return interface if handed and (returned or (typed and not interface.function)) else None
