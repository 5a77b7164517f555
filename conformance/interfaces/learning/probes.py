"""Small runs that show whether an interface is the script's, with no need for the script to be right."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

import zbuslab as zl
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.driver import Driver
from conformance.interfaces.effort import FOR_LEARNING
from conformance.interfaces.evidence import DECISIVE, FAIR, STRONG, WEAK, Evidence, Reason, Source, standing
from conformance.interfaces.learning import election, matrices
from conformance.interfaces.learning.election import Election
from conformance.interfaces.learning.matrices import Candidate
from conformance.interfaces.run import Run
from conformance.interfaces.spec import AMOUNTS, Interface, column
from conformance.source.script import Copy, inverts
from conformance.source.watching import Watch
from conformance.tasks import cases
from conformance.tasks.cases import Case
from conformance.tasks.task import NetworkTask
from conformance.tasks.ybus import YBUS
from conformance.tasks.zbus import ZBUS
from zbuslab.network.model import Array

Probe = Callable[[float], Case]  # a network, with its impedances times a number

TURNS = 1500  # of its `while` loops, far more than a script needs for a probe
TRACED_TURNS = 60  # a traced turn is slow, so more are allowed only once the loop is seen to end
LONG = 8  # lines, for a script that takes the longer side of a table for its rows
RESCALED = 1.5  # a matrix that stays the same when the impedances are multiplied by this is made from something else
AS_IT_IS = Interface()


@cache
def chain(lines: int, grounded: bool, scale: float = 1.0, charged: bool = False) -> Case:
    """One that is not grounded may be `charged`, and then has a Z-bus too."""
    b = 0.2 if charged and not grounded else 0.0
    source = [zl.Branch(0, 1, 0.83j * scale)] if grounded else []
    rows = [zl.Branch(k, k + 1, 1j * scale * (0.17 + 0.14 * k), b) for k in range(1, lines + 1)]
    return Case("chain", zl.Network([*source, *rows]), ZBUS if grounded or b else YBUS)


@cache
def ring(lines: int, scale: float) -> Case:
    """As many lines as buses, for a script that takes one count for the other."""
    rows = [(k, k % lines + 1, 1j * scale * (0.17 + 0.14 * k)) for k in range(1, lines + 1)]
    return Case("ring", zl.Network(rows), YBUS)


class Look(NamedTuple):
    """What a script made of a probe."""

    interface: Interface  # with its task and its result, if it has one
    run: Run
    election: Election
    shaped: Candidate | None  # a matrix that has the shape of the network
    evidence: list[Evidence]  # of how far it got

    @property
    def standing(self) -> tuple[float, ...]:
        return standing(self.evidence)

    @property
    def has_spare_rows(self) -> bool:
        return bool(self.election.every) and len(self.election.result.best.found.values) > self.run.case.size

    @property
    def reasons(self) -> list[Reason]:
        if not self.election.every:
            return []
        result = [each for each in self.election.every if each.name == self.interface.result]
        return [self.election.task.reason(self.election.task.best), *map(self.election.result.reason, result)]


class Prober:
    def __init__(self, driver: Driver, tasks: Sequence[NetworkTask]) -> None:
        self.driver, self.script, self.tasks = driver, driver.script, tasks
        self.runs: dict[tuple[Interface, Case, Copy], Run] = {}
        self._limit = driver.effort.spent + FOR_LEARNING

    @property
    def exhausted(self) -> bool:
        return self.driver.effort.spent >= self._limit

    def run(self, interface: Interface, case: Case, watch: Watch = Watch.LOOPS, exact: bool = False) -> Run:
        copy = Copy(watch, turns=TURNS, exact=exact)
        if (interface, case, copy) not in self.runs:
            run = self.driver.run(case, interface, copy if watch == Watch.LOOPS else copy._replace(turns=TRACED_TURNS))
            if watch != Watch.LOOPS and run.is_endless and not self.run(interface, case).is_endless:
                run = self.driver.run(case, interface, copy)
            self.runs[interface, case, copy] = run
        return self.runs[interface, case, copy]

    def as_handed_in(self, interface: Interface = AS_IT_IS) -> Run:
        """On its own data. Questions are answered from the example, if it has one."""
        if not interface.arguments and (own := self.driver.original.network(interface)):
            return self.driver.run(own, interface, Copy(own_data=True))
        function = "" if self.script.runs_alone else next((each.name for each in self.script.functions), "")
        bare = replace(interface, networks="any", function=function, variables=(), files=(), arguments=(), globals=())
        return self.driver.run(chain(2, interface.grounded), bare, Copy(own_data=True))

    def gates(self, interface: Interface) -> list[Case]:
        assert isinstance(interface.task, NetworkTask)
        every = [each for each in interface.task.gates() if interface.grounded or each.about is not None]
        return cases.fitted(every, interface.takes)

    def matched(self, interface: Interface) -> list[Case]:
        return [case for case in self.gates(interface) if self.run(interface, case).matches]

    def failing(self, interface: Interface) -> list[Case]:
        runs = [self.run(interface, case) for case in self.gates(interface)]
        return [run.case for run in runs if not (run.matches or run.unsupported)]

    def score(self, interface: Interface) -> Evidence:
        matched, failing = len(self.matched(interface)), len(self.failing(interface))
        claim = f"so given, it is right on {matched} of {matched + failing} small networks"
        return Evidence(claim, Source.RUN, STRONG * matched - failing)

    def look(self, interface: Interface, starts: Mapping[Field, float] | None = None) -> Look:
        """`starts` are given to the amounts that are not yet known, in case the script cannot do without them, and
        failing that to all, in case one was taken for something else."""
        starts = starts or {}
        unknown = {
            each: start for each, start in starts.items() if column(interface.at(each.entries[0])).role not in AMOUNTS
        }
        looks: list[Look] = []
        for probe in self._probes(interface):
            for constants in [unknown, starts] if starts != unknown else [starts]:
                if not any(each.shaped for each in looks):
                    looks.append(self._chained(self._look(interface, probe, constants), probe))
        look = max(looks, key=lambda each: each.standing)
        elected = {name: getattr(look.interface, name) for name in ("task", "result", "implied_j", "then")}
        return look._replace(interface=replace(interface, **elected))

    def _probes(self, interface: Interface) -> list[Probe]:
        charged = "charging" in interface.takes
        longer = "length" in self.script.calls or any(
            node.callee == "max" and node.parts[-1].callee == "size" for node in self.script.find("call")
        )
        probes: list[Probe] = [partial(chain, 2, interface.grounded, charged=charged)]
        probes += [partial(chain, LONG, interface.grounded, charged=charged)] if longer else []
        if not interface.grounded:
            probes += [partial(ring, lines) for lines in ((3, LONG) if longer else (3,))]
        return probes

    def _look(self, interface: Interface, probe: Probe, constants: Mapping[Field, float]) -> Look:
        def traced(scale: float) -> Run:
            lively = interface
            for field, start in constants.items():
                lively = lively.put(f"{start if start == 1 else start * scale:g}", *field.entries)
            return self.run(lively, probe(scale), Watch.WRITES)

        run = traced(1)
        every = [] if run.unsupported else matrices.candidates(run, self.script)
        if len(every) > 1:
            again = {each.name: each.found.values for each in matrices.candidates(traced(RESCALED), self.script)}
            every = [each for each in every if not np.array_equal(each.found.values, again.get(each.name, ()))] or every
        tasks = [task for task in self.tasks if replace(run.case, task=task).has_a_matrix] or self.tasks
        held = Election(every, self.script, run, tasks)
        ranked, (task, name) = held.result.ranked, self._elected(held)
        values = ranked[0].live if ranked else np.zeros(1)
        real = interface.impedance == "reactance" or bool(values.any() and not values.imag.any())
        interface = replace(interface, task=task, result=name, implied_j=interface.implied_j or real)
        run = replace(run, interface=replace(run.interface, task=task, result=name, implied_j=interface.implied_j))
        whole = [each for each in ranked if each is ranked[0] or each.found.values.diagonal().all()]
        is_a_bus = task == YBUS and values.shape[-1] > run.case.size  # what was given as the reference
        shaped = None if is_a_bus else next((each for each in whole if matrices.fits(each, run)), None)
        sized = bool(ranked) and matrices.admittances(ranked[0].found, ranked[0].looks_like, run) is not None
        shown = {
            ("a matrix of its own has entries just where the network has lines", 4 * DECISIVE): shaped,
            ("its matrix is right after the first branches", STRONG * len(run.progress.done)): run.progress.done,
            ("it leaves a matrix with a row for each bus", FAIR): sized,
            ("it can be given a network", WEAK): not run.unsupported,
            ("it runs to its end", WEAK): not (run.failure or run.unsupported),
            ("it leaves a matrix", WEAK): ranked,
        }
        evidence = [Evidence(claim, Source.RUN, strength) for (claim, strength), holds in shown.items() if holds]
        return Look(interface, run, held, shaped, evidence)

    def _elected(self, held: Election) -> tuple[NetworkTask, str]:
        """The first of the election, unless the run failed before a variable that can only be the result."""
        written = election.unreached(self.script, held.tasks)
        task, name = written.best if written.evidence else (held.tasks[0], "")
        lost = held.run.failure and task.words.variable.fullmatch(name) and all(e.name != name for e in held.every)
        if held.every and not lost:
            return held.task.best, held.result.best.name
        returns = held.run.interface.function and self.script.language == "python" and not held.every
        return task, "return1" if returns else name

    def _chained(self, look: Look, probe: Probe) -> Look:
        """A function that returns the Y-bus may have a fellow that inverts it."""
        interface, script = look.interface, self.script
        if not interface.arguments or interface.then or interface.task != YBUS or ZBUS not in self.tasks:
            return look
        for name in (each.name for each in script.functions if each.required == 1 and each.name != interface.function):
            if any(map(inverts, script.defined[name].walk())):
                both = self._look(replace(look.run.interface, then=name, result=""), probe, {})
                if both.shaped and both.interface.task == ZBUS:
                    return both
        return look

    def measured(self, look: Look, interface: Interface) -> Array | None:
        """The Y-bus that another interface gives, by the matrix that had the network's shape."""
        if look.shaped is None or self.exhausted:
            return None
        kind, then = look.shaped.looks_like, look.interface.then
        read = replace(interface, result=look.shaped.name, task=kind, then=then, implied_j=False, padded=False)
        run = self.run(read, look.run.case, exact=True)
        return matrices.admittances(run.found, kind, run) if run.found else None
