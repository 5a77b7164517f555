"""A script with all that it needs to run, and its runs on other numbers."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from conformance.comparing import arguments, in_code, in_text, steps
from conformance.comparing.arguments import Style
from conformance.comparing.literals import Changes, Literal
from conformance.comparing.outline import Outline, Site
from conformance.comparing.results import Result, results_of
from conformance.running.session import Session
from conformance.running.transcript import Limits, Transcript
from conformance.source import marking
from conformance.source.failure import Failure
from conformance.source.marking import How
from conformance.source.script import Copy, Function, Inputs, Script
from conformance.source.tree import Edit
from conformance.source.watching import Watch
from zbuslab.errors import counted

TIMEOUT = 10.0  # seconds of processor time for a run on the script's own numbers
LONGER = 10  # times the work of that run, after which one on other numbers is taken to be going nowhere
SPARE_TURNS = 20_000  # beyond that, since a short run may rightly grow far more
SPARE_SECONDS = 0.5
# Blocks entered, or lines run, beyond which a run is too long to follow. Either takes about a second.
MAX_TURNS = {"matlab": 150_000, "python": 600_000}
_STRICT = "warning('error', 'Octave:singular-matrix'); warning('error', 'Octave:nearly-singular-matrix'); "
OWN: tuple[frozenset[tuple[str, float]], bool] = frozenset(), False  # the key of the run with nothing changed


class Given(NamedTuple):
    """What both programs are given from outside."""

    answers: tuple[str, ...] = ()
    arguments: str | None = None
    results: tuple[str, ...] = ()  # the original's variables to compare, in place of what it gives out


@dataclass
class Run:
    results: list[Result] = field(default_factory=list)
    held: list[Result] = field(default_factory=list)  # its variables at the end, if they were asked for
    said: dict[str, int] = field(default_factory=dict)  # how often each of `Outline.phrases` was printed
    ran: dict[Site, int] = field(default_factory=dict)
    asked: list[int | None] = field(default_factory=list)  # the question that each answer went to
    failure: Failure | None = None
    seconds: float = 0.0


class Program:
    """`function` is what to call, if it is not run as a script."""

    def __init__(
        self, script: Script, session: Session, given: Given, function: Function | None, timeout: float = TIMEOUT
    ) -> None:
        self.script, self.session, self.given, self.function, self.timeout = script, session, given, function, timeout
        self.name = script.name
        self.outline = Outline(script, script.defined.get(function.name) if function else None)
        self.arguments = arguments.parsed(given.arguments or "") if function else None
        self.style, self.followed = Style.ARRAYS, True
        self._marks = marking.marks(script, counted=True)
        self.runs: dict[tuple[frozenset[tuple[str, float]], bool], Run] = {}
        self.traces: dict[tuple[frozenset[tuple[str, float]], Watch], steps.Trace] = {}
        self.recorded: list[Changes] = []  # the variations to try, if it is a recording
        self.compared_on: list[Changes] = []  # those of the last comparison, which a recording keeps

    @property
    def own(self) -> Run:
        """The run on its own numbers. The lock of a `cached_property` would keep two from starting at once."""
        if OWN not in self.runs:
            self.runs[OWN] = self._first_run()
        return self.runs[OWN]

    def _first_run(self) -> Run:
        """A Python function gets its arguments in the first style that it can take."""
        styles = list(Style) if self.function and self.script.language == "python" else [Style.ARRAYS]
        runs = []
        for style in styles:
            self.style = style
            runs.append(run := self._run({}, (), True, MAX_TURNS[self.script.language], self.timeout))
            if run.failure and "zbl_turn" in run.failure.message:
                return self._unfollowed(run)
            if not run.failure or run.failure.kind != "error":
                return run
        self.style = styles[0]
        return runs[0]

    def _unfollowed(self, begun: Run) -> Run:
        """Again, without counting. If it still does not end, the `while` loop that was busiest is named."""
        self.followed, self._marks = False, marking.marks(self.script, counted=False)
        run = self._run({}, (), True, 0, self.timeout)
        loops = [loop for loop in self.script.find("loop") if loop.op != "for" and loop.body]
        if run.failure and run.failure.kind == "timeout" and loops:
            busiest = max(loops, key=lambda loop: begun.ran.get(Site.of(loop.body[0]), 0))
            if begun.ran.get(Site.of(busiest.body[0]), 0) > 1:
                run.failure = run.failure._replace(file=busiest.source.name, line=busiest.line)
        return run

    @property
    def _turns(self) -> int:
        return LONGER * sum(self.own.ran.values()) + SPARE_TURNS if self.followed else 0

    @cached_property
    def literals(self) -> list[Literal]:
        reader = in_code.CodeReader(self.script)
        found = [each for source in self.script.sources.values() for each in reader.literals(source)]
        if self.arguments and self.function:
            found += reader.arguments(self.arguments, self.function.parameters)
        found += in_text.in_answers(reader, self.given.answers, self.own.asked)
        return found + [each for file in self.script.files.values() for each in in_text.in_file(file)]

    @cached_property
    def by_key(self) -> dict[str, Literal]:
        return {literal.key: literal for literal in self.literals}

    def run(self, changes: Changes, holds: bool = False) -> Run:
        if not changes:
            return self.own
        key = frozenset(changes.items()), holds
        if key not in self.runs:
            self.runs[key] = self.mended(changes, (), holds)
        return self.runs[key]

    def meets_a_singular_matrix(self, changes: Changes) -> bool:
        """Octave only warns of one, and goes on with numbers that mean nothing."""
        body = (self.outline.function or self.script.main.root).body
        first = next((node for node in body if node.kind not in ("function", "block")), None)
        if self.script.language != "matlab" or first is None:
            return False
        strict = [first.before(_STRICT)]
        return bool(self.mended(changes, strict).failure) and not self.mended({}, strict).failure

    def repeatable(self, run: Run) -> list[Result]:
        return [each for each in run.results if not self.outline.unrepeatable(each.site)]

    def reached(self, variations: Iterable[Changes], holds: bool = False) -> set[Site]:
        """The lines that ran on its own numbers, or on any of these."""
        return {site for changes in ({}, *variations) for site in self.run(changes, holds).ran}

    def mended(self, changes: Changes, mend: Sequence[Edit], holds: bool = False) -> Run:
        seconds = min(self.timeout, LONGER * self.own.seconds + SPARE_SECONDS)
        return self._run(changes, mend, holds, self._turns, seconds)

    def trace(self, changes: Changes, mend: Sequence[Edit] = (), watch: Watch = Watch.WRITES) -> steps.Trace:
        key = frozenset(changes.items()), watch
        if key in self.traces and not mend:
            return self.traces[key]
        script = self.script.edited([*mend, *self._edits(changes)])
        copy = Copy(watch, turns=MAX_TURNS[script.language], faithful=True)
        transcript, _ = self._converse(script, changes, copy, self.timeout)
        trace = steps.trace_of(transcript, script.watcher(watch).points, script.language)
        return trace if mend else self.traces.setdefault(key, trace)

    def _edits(self, changes: Changes) -> list[Edit]:
        changed = [self.by_key[key] for key in changes]
        return [edit for source in self.script.sources.values() for edit in in_code.edits(source, changed, changes)]

    def _run(self, changes: Changes, mend: Sequence[Edit], holds: bool, turns: int, seconds: float) -> Run:
        edits = (*self._marks.opening, *mend, *self._edits(changes), *self._marks.closing)
        holds = holds or bool(self.given.results)
        copy = Copy(edits=edits, turns=turns, faithful=True, marked=True, holds=holds)
        transcript, asked = self._converse(self.script, changes, copy, seconds)
        results, text = results_of([] if transcript.failure else transcript.gifts, self.outline)
        held = [each for each in results if each.table.how is How.HELD]
        given = [each for each in results if each.table.how is not How.HELD]
        if self.given.results:
            variables = [each for each in results if each.table.how in (How.HELD, How.RETURNED)]
            given, text = [each for each in variables if _is_named(each, self.given.results)], ""
        files = self.outline.files
        ran = {Site(files[file], line): count for (file, line), count in transcript.ran.items() if file < len(files)}
        failure = transcript.failure and self.script.explain(transcript.failure)
        if len(asked) > len(self.given.answers):
            return Run(asked=asked, failure=self._unanswered(asked[-1]))
        spent = seconds if transcript.stopped else transcript.seconds
        return Run(given, held, self.outline.said(text), ran, asked, failure, spent)

    def _converse(
        self, script: Script, changes: Changes, copy: Copy, seconds: float
    ) -> tuple[Transcript, list[int | None]]:
        answers, asked = self._answers(changes), list[int | None]()

        def respond(_: str, __: bool, question: int | None) -> str | None:
            asked.append(question)
            return answers[len(asked) - 1] if len(asked) <= len(answers) else None

        files = script.job(self._inputs(changes), copy) | self._files(changes)
        return self.session.run(files, respond, Limits(seconds), answers), asked

    def _inputs(self, changes: Changes) -> Inputs:
        if not (self.function and self.arguments):
            return Inputs()
        source = self.arguments.edited(in_code.edits(self.arguments, [self.by_key[key] for key in changes], changes))
        python = self.script.language == "python"
        given = arguments.for_python(source, self.style) if python else arguments.for_matlab(source)
        return Inputs(self.function.name, list(given), self.function.outputs)

    def _answers(self, changes: Changes) -> list[str]:
        """Python writes an imaginary number with j, and MATLAB takes that too."""
        text = in_text.changed_text("\n".join(self.given.answers), self._changed(in_text.ANSWERS, changes), changes)
        answers = text.split("\n") if self.given.answers else []
        if self.script.language == "python":
            return [re.sub(r"(?<=[\d.])i\b", "j", answer) for answer in answers]
        return answers

    def _files(self, changes: Changes) -> dict[str, bytes]:
        changed = {name: self._changed(name, changes) for name in self.script.files}
        return {
            name: in_text.changed_file(self.script.files[name], literals, changes)
            for name, literals in changed.items()
            if literals
        }

    def _changed(self, file: str, changes: Changes) -> list[Literal]:
        literals = (self.by_key[key] for key in changes)
        return sorted((each for each in literals if each.file == file), key=lambda each: each.start)

    def _unanswered(self, question: int | None) -> Failure:
        questions, count = self.script.questions, len(self.given.answers)
        asking = questions[question] if question is not None and question < len(questions) else None
        what = f'asks "{asking.text}"' if asking and asking.text else "asks a question"
        why = (
            f"after {counted(count, 'answer')}, and there are no more. Add it"
            if count
            else "and there are no answers. Put them"
        )
        message = f"it {what} {why} in a file, a line for each prompt, and name that with --answers"
        return Failure("answers", message, *(Site.of(asking.node) if asking else (self.name, 0)))


def _is_named(result: Result, names: Sequence[str]) -> bool:
    name = result.table.name.removesuffix("~")
    return any(name == each or name.startswith(f"{each}.") for each in names)
