"""`conformance.compare`: the stages in order.

own runs -> results paired -> inputs paired -> varied runs -> the first parting, or the scope of the agreement
"""

import math
import re
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, Self

import numpy as np

from conformance.comparing import opening, recording, scope, telling
from conformance.comparing.bench import Bench, Trial
from conformance.comparing.inputs import inputs_of
from conformance.comparing.opening import Unrunnable
from conformance.comparing.placing import Placer
from conformance.comparing.program import TIMEOUT, Program
from conformance.comparing.recording import Recording
from conformance.comparing.report import CompareReport, Gap, Verdict
from conformance.comparing.search import Search
from conformance.comparing.side import TOLERANCE
from conformance.running.sessions import Sessions
from conformance.source import loading
from conformance.source.failure import Failure
from conformance.source.script import Script
from zbuslab.errors import ZbusError, listed
from zbuslab.files import PathLike

RECHECKED = 3  # inputs on which the two agreed, that a mend must not spoil


class Settings(NamedTuple):
    answers: PathLike | Sequence[str] | None = None
    arguments: str | None = None
    results: Sequence[str] = ()
    tolerance: float = TOLERANCE
    timeout: float = TIMEOUT


def compare(
    original: PathLike,
    port: PathLike,
    *,
    answers: PathLike | Sequence[str] | None = None,
    arguments: str | None = None,
    results: Sequence[str] = (),
    record: PathLike | None = None,
    tolerance: float = TOLERANCE,
    timeout: float = TIMEOUT,
) -> CompareReport:
    """Run two .m, .mlx, .py or .ipynb scripts on the same inputs, and say whether and where they part.

    `original` may be a recording, which `record` writes. `answers` is a file or a list, with one for each prompt.
    `arguments` are a function's, in MATLAB's notation. `results` names the original's variables to compare, in place
    of what it gives out. `tolerance` is relative, and `timeout` is processor seconds for one run.
    """
    results = [results] if isinstance(results, str) else results
    if record is not None:
        recording.check_place(record)
    with Comparer(Settings(answers, arguments, results, tolerance, timeout)) as comparer:
        report = comparer.compare(Path(original), Path(port))
        if record is not None:
            comparer.record(Path(original), Path(record))
        return report


class Comparer:
    """It keeps the interpreters warm, and each original's runs for as long as that is unchanged."""

    def __init__(self, settings: Settings) -> None:
        if not 0 <= settings.tolerance < 1:
            raise ZbusError(f"the tolerance is {settings.tolerance}. Give a fraction of each result, such as 1e-6.")
        if not (settings.timeout > 0 and math.isfinite(settings.timeout)):
            raise ZbusError(f"the timeout is {settings.timeout}. Give a positive number of seconds.")
        self.settings, self.sessions = settings, Sessions()
        # It must outlive the sessions: a sandbox dies with the thread that began it.
        self.helper = ThreadPoolExecutor(1)
        self._originals: dict[Path, tuple[object, Program]] = {}

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.sessions.__exit__()
        self.helper.shutdown()

    def compare(self, original_path: Path, port_path: Path) -> CompareReport:
        script = loading.load(port_path)
        try:
            original = self.original(original_path, script)
            opening.lend_files(original.script, script)
            given = original.given._replace(results=())
            function = opening.function_of(script, given, original.script)
        except Unrunnable as error:
            return CompareReport(original_path.name, script.name, Verdict.UNCHECKED, str(error))
        port = Program(script, self.sessions[script], given, function, self.settings.timeout)
        report = examine(Bench(original, port, self.helper, self.settings.tolerance))
        return replace(
            report, not_compared=[*report.not_compared, *_stale(original)], scripts=(original.script, script)
        )

    def original(self, path: Path, port: Script | None = None) -> Program:
        answers, arguments, results, _, timeout = self.settings
        if path.suffix.lower() == ".json":
            if answers is not None or arguments is not None or results:
                raise ZbusError(f"{path} holds its own answers, arguments and results. Record it again to change them.")
            return recording.read(path, self.sessions)
        script, given = loading.load(path), opening.given_to(path, answers, arguments, results)
        function = opening.function_of(script, given, port or script)
        content = _content(script), given
        if self._originals.get(path, (None,))[0] != content:
            self._originals = {path: (content, Program(script, self.sessions[script], given, function, timeout))}
        return self._originals[path][1]

    @np.errstate(all="ignore")
    def record(self, path: Path, file: Path) -> int:
        """The variations are those of the original against itself, so that they serve any port."""
        try:
            kept = self._originals.get(path)
            original = kept[1] if kept else self.original(path)
            reason = "It is a recording already." if isinstance(original, Recording) else _unfit(original)
        except Unrunnable as error:
            reason = str(error)
        if reason:
            raise ZbusError(f"nothing was recorded in {file}. {reason}")
        fresh = Program(original.script, original.session, original.given, original.function, original.timeout)
        inputs_of(fresh)
        probes = [dict(changes) for changes, _ in fresh.runs]
        bench = Bench(fresh, fresh, self.helper, self.settings.tolerance)
        bench.own()
        variations = [*(trial.our_changes for trial in Search(bench).run().agreed), *original.compared_on]
        unique = {frozenset(changes.items()): changes for changes in variations}
        return recording.write(file, bench.sides[0], probes, list(unique.values()))


@np.errstate(all="ignore")  # a result may be NaN or infinite
def examine(bench: Bench) -> CompareReport:
    original, port = bench.original, bench.port
    bench.runs({}, {})
    if reason := _unfit(original) or _unfit_port(port):
        return CompareReport(original.name, port.name, Verdict.UNCHECKED, reason)
    own = bench.own()
    if own.differs:
        return _differing(bench, own, [], 0)
    if (report := _settled_by_a_mend(bench, own)) is not None:
        return report
    searched = Search(bench).run()
    original.compared_on = [trial.our_changes for trial in [*searched.agreed, *searched.differing]]
    inputs = 1 + len(searched.agreed)
    if searched.differing:
        trial, *others = searched.differing
        return _differing(bench, trial, [own, *others, *searched.agreed[:RECHECKED]], inputs)
    shown = scope.Scope(bench, own, searched)
    reason = shown.doubt()
    verdict = Verdict.UNCHECKED if reason else Verdict.SAME
    curves = telling.curves_of(bench, own, None)
    return CompareReport(
        original.name, port.name, verdict, reason, None, inputs, shown.compared(), [*shown.gaps()], curves
    )


def _settled_by_a_mend(bench: Bench, own: Trial) -> CompareReport | None:
    """A doubt is a difference after all, if one small edit turns what the port gives into what the original does."""
    assert own.match
    if not own.match.doubts:
        return None
    missing = [each for each in own.match.missing if each.key not in {d.ours.key for d in own.match.doubts if d.ours}]
    report = _differing(
        bench, own._replace(match=replace(own.match, differences=own.match.doubts, missing=missing)), [], 0
    )
    return report if report.first and report.first.mend else None


def _differing(bench: Bench, trial: Trial, others: Sequence[Trial], inputs: int) -> CompareReport:
    placer = Placer(bench, trial, others)
    place = placer.place()
    traces = ((bench.original, placer.ours), (bench.port, placer.theirs))
    gaps = [scope.too_long(program) for program, trace in traces if trace.steps and not trace.complete]
    first, curves = telling.first_of(bench, trial, place), telling.curves_of(bench, trial, place.parting)
    return CompareReport(bench.original.name, bench.port.name, Verdict.DIFFERS, "", first, inputs, (), gaps, curves)


def _unfit(original: Program) -> str:
    """Why there is nothing to compare with, or ''."""
    own, wanted = original.own, original.given.results
    if own.failure:
        return _explained(own.failure, original)
    names = {each.table.name.removesuffix("~") for each in [*own.held, *own.results]}
    names |= {name.partition(".")[0] for name in names}
    if unknown := [name for name in wanted if name not in names]:
        return f"{original.name} ends with no numbers in {listed(unknown)}. Choose from {listed(sorted(names), 30)}."
    if all(each.fixed for each in own.results):
        return f"{original.name} prints, returns, saves and plots no numbers. Name its variables with --results."
    return ""


def _unfit_port(port: Program) -> str:
    """A crash is a difference, unless it is for want of something."""
    failure = port.own.failure
    lacks_a_file = failure is not None and failure.message.startswith("FileNotFoundError")
    return _explained(failure, port) if failure and (failure.kind != "error" or lacks_a_file) else ""


def _explained(failure: Failure, program: Program) -> str:
    remedy = {
        "error": "It must run to its end before it can be compared",
        "timeout": "Look at the test that should end its loop, or allow more seconds with --timeout",
        "limit": "Give it a smaller problem",
    }.get(failure.kind, "")
    if re.fullmatch(r"'(\w+)' undefined\W*", failure.message) and failure.message.split("'")[1] in program.script.calls:
        remedy = "If that is a function of yours, put its file beside the script. If it is MATLAB's, Octave lacks it"
    elif failure.kind == "gap":
        lacks_a_package = "No module named" in failure.message
        remedy = "Install it with pip, beside zbuslab" if lacks_a_package else "Put other code in its place, in a copy"
    place = f"{failure.file or program.name}{f', line {failure.line}' if failure.line else ''}"
    return " ".join(f"{part.rstrip('.')}." for part in (f"{place}: {failure.message}", remedy) if part)


def _content(script: Script) -> object:
    return [source.text for source in script.sources.values()], {
        name: file.content for name, file in script.files.items()
    }


def _stale(original: Program) -> list[Gap]:
    if not (isinstance(original, Recording) and original.origin.is_file()):
        return []
    changed = _content(loading.load(original.origin)) != _content(original.script)
    return [Gap("stale", f"{original.origin} has changed since it was recorded. Record it again.")] if changed else []
