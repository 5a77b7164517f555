"""The original's runs in a file, to compare with where there is no Octave.

A run's margins include its measured slack, so the runs that measured it are left out.
"""

import json
import os
from base64 import b64decode, b64encode
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from conformance.comparing.literals import Changes
from conformance.comparing.outline import Site
from conformance.comparing.program import OWN, Given, Program, Run
from conformance.comparing.results import Result, Table
from conformance.comparing.side import Side
from conformance.comparing.steps import Step, Trace
from conformance.running.sessions import Sessions
from conformance.source.datafiles import DataFile, base_name
from conformance.source.failure import Failure
from conformance.source.marking import How
from conformance.source.matlab import MatlabScript
from conformance.source.python import PythonScript
from conformance.source.tree import Edit, Source
from conformance.source.watching import Watch
from zbuslab.errors import ZbusError
from zbuslab.files import FORMAT, PathLike, check_format, read_text, write_atomically
from zbuslab.network.model import Array

KIND = "recording"
MAX_BYTES = 50_000_000
MAX_VARIED = 5_000_000  # bytes of runs on other numbers, so that the file is fit to commit
MAX_TRACED = 20_000  # numbers of the trace; programs mostly part early
_NOT_RECORDED = Failure("limit", "this run is not in the recording")


class Recording(Program):
    """A program that can only give the runs that it was recorded with."""

    def __init__(self, path: Path, document: Mapping[str, Any], sessions: Sessions) -> None:
        kind = {"matlab": MatlabScript, "python": PythonScript}[document["language"]]
        main, *helpers = (Source(name, text, kind.parse) for name, text in document["sources"].items())
        script = kind(path.with_name(base_name(main.name)), main, {Path(each.name).stem: each for each in helpers})
        script.cells = [int(start) for start in document["cells"]]
        python = script.language == "python"
        script.files = {name: DataFile(name, b64decode(data), python) for name, data in document["files"].items()}
        given = Given(tuple(document["answers"]), document["arguments"], tuple(document["results"]))
        function = next((each for each in script.functions if each.name == document["function"]), None)
        super().__init__(script, sessions[script], given, function)
        self.origin, self.followed = path.parent / document["original"], bool(document["followed"])
        self.runs = {(frozenset(run["changes"].items()), False): _run(run) for run in document["runs"]}
        self.recorded = [run["changes"] for run in document["runs"] if run["varied"]]
        steps = [_step(*step) for step in document["trace"]["steps"]]
        self.traces = {(frozenset(), Watch.WRITES): Trace(steps, bool(document["trace"]["complete"]))}
        if (
            OWN not in self.runs
            or not {each.site.file for run in self.runs.values() for each in run.results} <= script.sources.keys()
        ):
            raise ValueError

    def mended(self, changes: Changes, mend: Sequence[Edit], holds: bool = False) -> Run:
        return Run(failure=_NOT_RECORDED)

    def trace(self, changes: Changes, mend: Sequence[Edit] = (), watch: Watch = Watch.WRITES) -> Trace:
        return self.traces.get((frozenset(changes.items()), watch), Trace([], False))


def read(path: Path, sessions: Sessions) -> Recording:
    text = read_text(path, MAX_BYTES)
    try:
        document = json.loads(text)
        if document["kind"] != KIND:
            raise ValueError
        check_format(document)
        recording = Recording(path, document, sessions)
        assert recording.own.results
    except ZbusError as error:
        raise ZbusError(f"{path}: {error}") from None
    except (ValueError, LookupError, TypeError, AttributeError, AssertionError, RecursionError, OverflowError):
        raise ZbusError(
            f"{path} is not a recording, or it is damaged. Make one with `zbuslab compare ORIGINAL PORT --record FILE`."
        ) from None
    return recording


def is_one(path: PathLike) -> bool:
    with suppress(ZbusError, ValueError, LookupError, TypeError, RecursionError):
        return bool(json.loads(read_text(path, MAX_BYTES))["kind"] == KIND)
    return False


def check_place(path: PathLike) -> None:
    if Path(path).suffix.lower() != ".json":
        raise ZbusError(f"a recording is a JSON file, so {path} will not do. End its name with .json.")
    if os.path.exists(path) and not (os.path.isfile(path) and is_one(path)):
        raise ZbusError(f"{path} is not a recording, and would be lost. Give --record another name.")


def write(path: PathLike, side: Side, probes: Sequence[Changes], variations: Sequence[Changes]) -> int:
    """Returns how many inputs it holds. `probes` are the runs that showed what each input is."""
    program, script = side.program, side.program.script
    runs = [
        _of_run(_with_slack(side, {}), {}, False),
        *(_of_run(program.run(changes), changes, False) for changes in probes),
    ]
    size = count = 0
    for changes in variations:
        if size < MAX_VARIED and side.is_steady(changes):
            runs.append(_of_run(_with_slack(side, changes), changes, True))
            size, count = size + len(runs[-1]), count + 1
    try:
        original = Path(os.path.relpath(script.path, Path(path).absolute().parent)).as_posix()
    except ValueError:  # on another drive
        original = script.name
    head = {
        "format": FORMAT,
        "kind": KIND,
        "original": original,
        "language": script.language,
        "sources": {name: source.text for name, source in script.sources.items()},
        "cells": list(script.cells),
        "files": {name: b64encode(file.content).decode() for name, file in script.files.items()},
        "function": program.function and program.function.name,
        **program.given._asdict(),
        "followed": program.followed,
        "trace": _of_trace(program.trace({})),
    }
    write_atomically(path, f'{json.dumps(head)[:-1]}, "runs": [\n' + ",\n".join(runs) + "\n]}\n")
    return count + 1


def _with_slack(side: Side, changes: Changes) -> Run:
    run, slack = side.program.run(changes), side.slack(changes, False)
    return replace(run, results=[replace(r, margin=r.margin + slack.get(r.key, 0)) for r in run.results])


def _of_run(run: Run, changes: Changes, varied: bool) -> str:
    document = {
        "changes": changes,
        "varied": varied,
        "failed": bool(run.failure),
        "asked": run.asked,
        "said": run.said,
        "ran": [[*site, count] for site, count in run.ran.items()],
        "results": list(map(_of_result, run.results)),
        "held": [] if changes else list(map(_of_result, run.held)),
    }
    return json.dumps(document, separators=(",", ":"))


def _run(document: Mapping[str, Any]) -> Run:
    results, held = ([_result(*each) for each in document[name]] for name in ("results", "held"))
    ran = {Site(file, line): int(count) for file, line, count in document["ran"]}
    return Run(
        results,
        held,
        dict(document["said"]),
        ran,
        list(document["asked"]),
        _NOT_RECORDED if document["failed"] else None,
    )


def _of_result(result: Result) -> list[Any]:
    (site, how, name, width), margins = result.table, [float(f"{each * 1.01:.3g}") for each in result.margin]
    cells = _of_numbers(result.values), margins[:1] if len(set(margins)) == 1 else margins, _of_order(result.order)
    return [
        *site,
        how,
        name,
        width,
        result.column,
        *cells,
        result.last,
        result.imaginary,
        result.exact,
        result.fixed,
        result.named,
        result.is_a_history,
    ]


def _result(file: str, line: int, how: str, name: str, width: int, column: int, *rest: Any) -> Result:
    values, margins, order, last, *flags = rest
    if isinstance(order, dict):
        order = order["first"] + order["step"] * np.arange(len(values))
    cells = np.broadcast_arrays(np.array(values, float), np.array(margins, float), np.array(order, int))
    table = Table(Site(file, int(line)), How(how), str(name), int(width))
    return Result(table, int(column), cells[0], cells[1], cells[2], int(last), *map(bool, flags))


def _of_order(order: Array) -> list[int] | dict[str, int]:
    steps = set(np.diff(order).tolist())
    return {"first": int(order[0]), "step": steps.pop()} if len(steps) == 1 else order.tolist()


def _of_numbers(values: Array) -> list[float | str]:
    """JSON has no NaN or infinity."""
    return [each if np.isfinite(each) else str(each) for each in values.tolist()]


def _of_trace(trace: Trace) -> dict[str, Any]:
    kept = int(np.searchsorted(np.cumsum([step.values.size for step in trace.steps]), MAX_TRACED))
    steps = [
        [
            *site,
            variable,
            iteration,
            passed,
            len(values),
            *(_of_numbers(each.ravel().view(float)) for each in (values, fresh)),
        ]
        for site, variable, values, fresh, iteration, passed in trace.steps[:kept]
    ]
    return {"complete": trace.complete and kept == len(trace.steps), "steps": steps}


def _step(
    file: str, line: int, variable: str, iteration: int, passed: bool, rows: int, *parts: list[float | str]
) -> Step:
    values, fresh = (np.array(each, float).view(complex) for each in parts)
    return Step(Site(file, int(line)), str(variable), values.reshape(rows, -1), fresh, int(iteration), bool(passed))
