"""The one way to check a foreign script: a network goes in through an interface, and a matrix comes back."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import zbuslab as zl
from conformance.interfaces import bystanders, results
from conformance.interfaces.drafts import example, sites
from conformance.interfaces.drafts.sites import Site
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.effort import ENDLESS
from conformance.interfaces.feeding import decks, elements
from conformance.interfaces.feeding.answers import Answerer
from conformance.interfaces.feeding.elements import Unsupported
from conformance.interfaces.feeding.values import Values
from conformance.interfaces.run import Run
from conformance.interfaces.runner import SMALL, Runner
from conformance.interfaces.spec import DECKS, Interface, Way, columns_of, tables
from conformance.running.transcript import Transcript
from conformance.source import flow
from conformance.source.failure import Failure
from conformance.source.script import PLAIN, Copy, Inputs, Script, Statement, identity
from conformance.source.tree import Edit
from conformance.source.watching import Watch
from conformance.tasks import bundled
from conformance.tasks.cases import Case
from conformance.tasks.ybus import YBUS

MAX_SKIPPED = 20  # statements that are left out because they cannot run and the result does not need them
_UNREADABLE = ("ValueError", "an answer did not parse")
_ROUNDING = ("round", "around", "fix", "chop")


class Original:
    """What is known of the script as it was handed in, which holds for its mended copies too."""

    def __init__(self, script: Script) -> None:
        self.script = script
        self.skipped: dict[Statement, Failure] = {}  # what cannot run here, and the result does not need
        self.cut: set[Statement] = set()  # what follows the result
        self.answers: dict[tuple[Case, Interface], list[str]] = {}
        self.survey = cache(partial(Survey.of, script))
        self.template = cache(partial(example.template, script))
        self.network = cache(partial(example.network, script))
        self._sites = cache(lambda function: sites.of(self.survey(function)) if script.questions else [])

    def sites(self, interface: Interface) -> list[Site]:
        return self._sites(interface.function if interface.arguments else "")


class Driver:
    def __init__(self, script: Script, runner: Runner, original: Original | None = None) -> None:
        self.script, self.runner, self.effort = script, runner, runner.effort
        self.original = original or Original(script)
        self._sources = cache(lambda names, control: frozenset(flow.sources_of(script, names, control)))
        rounding = [node for node in script.find("call") if node.callee.startswith(_ROUNDING)]
        scaled = [node for node in rounding if len(node.parts) == 2 and node.parts[1].op in ("*", ".*")]  # not left out
        self._rounds = bool(rounding)
        self._rounds_each_step = any(each.kind == "loop" for node in scaled for each in node.ancestors())

    def edited(self, edits: Sequence[Edit]) -> "Driver":
        return Driver(self.script.edited(edits), self.runner, self.original)

    def sources(self, interface: Interface, control: bool = False) -> frozenset[str] | None:
        """The variables that the result is made from. None if it is only printed."""
        if interface.result in ("", results.PRINTED):
            return None
        returned = interface.result.startswith("return")
        names = (interface.then, interface.function) if returned else (interface.result,)
        return self._sources((*names, interface.labels), control)

    def run(self, case: Case, interface: Interface, copy: Copy = PLAIN) -> Run:
        if case.prepared:
            interface = replace(interface, result=case.prepared.output)
        while True:
            run = self._run(case, interface, copy)
            if not run.failure or run.matches or run.unsupported:
                return run
            if copy.edits or self.script is not self.original.script or not self._skip(run, run.failure, copy):
                return replace(run, unsupported=self._excuse(run, run.failure, copy))

    def _excuse(self, run: Run, failure: Failure, copy: Copy) -> str:
        """Why a crash is of our making, if it is."""
        if failure.kind != "error" or copy.edits or copy.own_data:
            return ""
        if name := bystanders.too_short(self.script, run.interface, failure):
            return f"its {name} was not understood, and has the size of its own network"
        tabled = any(len(columns_of(spec)) > 1 and tables(spec) for spec in run.interface.values)
        if len(run.case.edges) > 1 or not tabled:
            return ""
        longer = zl.Network([*run.case.edges, (run.case.size, run.case.size + 1, 0.45j)])
        cured = self._run(replace(run.case, network=longer), run.interface, copy._replace(turns=4 * copy.turns))
        return "it cannot take a table of one row" if cured.matches else ""  # which many functions take for a vector

    def _skip(self, run: Run, failure: Failure, copy: Copy) -> bool:
        """Leave a failing statement out from now on, if the result does not need it and the failure is not the
        script's: it is ours, or it comes only from the network's being small."""
        script, interface, skipped = self.script, run.interface, self.original.skipped
        if not failure.line and failure.kind == "error":  # Octave gives none for some errors in showing a value
            traced = self._run(run.case, interface, Copy(Watch.WRITES, turns=copy.turns or SMALL**3))
            for last in (event.node for event in traced.trace.events[-1:] if event.node.kind == "do"):
                failure = failure._replace(file=last.source.name, line=last.line)
        if not failure.line or failure.kind == "parse" or len(skipped) >= MAX_SKIPPED:
            return False
        known = self.sources(interface, control=True)
        wanted = {*script.defined, *([interface.result] if known else script.matrices)}
        statement = bystanders.failing(script, failure, wanted, known or flow.sources_of(script, wanted, control=True))
        if statement is None or identity(statement) in skipped:
            return False
        if not (failure.message == ENDLESS or bystanders.is_ours(failure)):
            larger = bundled.adaptable(YBUS)["eight-bus"].fitted(interface.takes | {"charging"})
            if larger is None or any(node.kind in ("loop", "arm") for node in statement.ancestors()):
                return False
            other = self._run(
                larger, interface, copy._replace(own_data=bool(example.branches(script, interface)))
            ).failure
            if other and other.file == failure.file and other.line <= failure.line:
                return False
        skipped[identity(statement)] = failure
        return True

    def _run(self, case: Case, interface: Interface, copy: Copy) -> Run:
        original = self.original
        tolerance = max(self.runner.settings.tolerance, decks.TOLERANCE if interface.roles & set(DECKS) else 0)
        roundings = len(case.edges) if self._rounds_each_step else int(self._rounds)
        run = Run(case, interface, (), Transcript(), tolerance, roundings)
        if copy.watch >= Watch.WRITES:
            run = replace(run, points=self.script.watcher(copy.watch).points, sources=self.sources(interface))
        try:
            values, fed = self._values(case, interface), interface.feeds_ahead
            copy = copy._replace(skipped=frozenset([*original.skipped, *original.cut]))
            inputs = self._inputs(values)
            inputs = replace(inputs, variables={}, files={}) if copy.own_data else inputs
            files = self.script.job(inputs, copy) | dict(case.prepared.files if case.prepared else {})
            values.check_complete(values.rows if fed else ())
            answerer = partial(Answerer, self.script, original.sites(interface), values, fed)
            foreseen = original.answers.get((case, interface), [])
            if copy.watch:
                answers, transcript = self.runner.watched(self.script, files, answerer, foreseen)
            else:
                answers, transcript = self.runner.plain(self.script, files, answerer)
            self.effort.add(transcript, len(case.edges), copy.turns)
            if len(transcript.answers) > len(foreseen) and not transcript.stopped:
                original.answers[case, interface] = transcript.answers
            order = values.rows if fed or interface.cells else answers.given + answers.left
            run = replace(run, fed=tuple(order), transcript=transcript)
            if transcript.failure:
                transcript.failure = self._whose(transcript.failure)
            answers.check_complete(stopped=transcript.failure is not None)
            values.check_complete(answers.given[: -1 if transcript.failure else None])
        except Unsupported as reason:
            return replace(run, unsupported=str(reason))
        return run

    def _whose(self, failure: Failure) -> Failure | None:
        """An answer that the script cannot read is our failure, and so is the want of what we left out."""
        if bystanders.left_undefined(self.script, failure, self.original.cut):
            return None  # an output of its function that is worked out after the result
        asked = {(each.node.source.name, each.node.line) for each in self.script.questions}
        if (failure.file, failure.line) in asked and failure.message.startswith(_UNREADABLE):
            raise Unsupported(f"it was not understood in what form line {failure.line} wants its answer")
        if name := bystanders.left_undefined(self.script, failure, self.original.skipped):
            return failure._replace(kind="gap", message=f"it needs `{name}`, from a line that cannot run here")
        return failure

    def _values(self, case: Case, interface: Interface) -> Values:
        if case.prepared:
            return Values(case, interface, [])
        if interface.networks == "own" and not example.is_like(case, self.original.network(interface)):
            raise Unsupported("it could be given only networks of the shape of its own")
        roles = interface.roles if interface.feeds_ahead else sites.roles(interface, self.original.sites(interface))
        coded = bool(roles & {"case", "old", "new", "is-link", "is-new", "tree"})
        split = bool(roles & {"shunts", "lines", *DECKS})
        return Values(case, interface, elements.arranged(case, interface, coded, split))

    def inputs(self, case: Case, interface: Interface) -> Inputs:
        return self._inputs(self._values(case, interface))

    def _inputs(self, values: Values) -> Inputs:
        interface = values.interface

        def filled(way: Way) -> dict[str, Any]:
            pairs = getattr(interface, way)
            return {name: values.whole(spec, self.original.template(interface, way, name)) for name, spec in pairs}

        variables = filled(Way.VARIABLES)
        for name, value in variables.items():
            if name in self.script.data and self.script.data[name].loses_rows(value):
                raise Unsupported(f"{name} is a dict by bus, so it cannot hold two branches in parallel")
        outputs = self.script.functions[0].outputs if self.script.functions else ()
        wanted = [k for k, name in enumerate(outputs) if name in (interface.result, interface.labels)]
        return Inputs(
            function=interface.function,
            arguments=list(_with_structs(filled(Way.ARGUMENTS)).values()),
            outputs=outputs if values.case.prepared else outputs[: max(wanted, default=0) + 1],
            variables=variables,
            globals=_with_structs(filled(Way.GLOBALS)),
            files=filled(Way.FILES),
            arrays=interface.arrays,
            then=interface.then,
            result=interface.result,
            until=interface.until,
        )


def _with_structs(values: dict[str, Any]) -> dict[str, Any]:
    """`study.lines` is a field of `study`."""
    found: dict[str, Any] = {}
    for name, value in values.items():
        *owners, last = name.split(".")
        home = found
        for owner in owners:
            home = home.setdefault(owner, {})
        home[last] = value
    return found
