"""A `Report` from what the stages found."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.learning import matrices
from conformance.interfaces.learning.settling import Finding
from conformance.interfaces.results import Found
from conformance.reports.report import Report
from conformance.slips.catalogue import MISTAKES, UNEXPLAINED
from conformance.slips.finding import Findings
from conformance.slips.slip import Slip
from conformance.source.script import Script
from conformance.tasks.cases import Case
from conformance.verdicts.judging import Judge, status_of
from conformance.verdicts.outcomes import CaseResult, Comparison
from zbuslab.network.topology import floating


def judged(judge: Judge, found: Findings, detailed: bool) -> Report:
    cases = []
    for run in judge.runs:
        shown = found.shown.get(run.case.name, [])
        result = judge.result(run, detailed, shown[0].example if shown else None)
        causes = [each.cause or UNEXPLAINED for each in shown] or [UNEXPLAINED]
        cases.append(replace(result, causes=tuple(name for name in MISTAKES if name in causes and result.failed)))
    script = judge.driver.script
    return Report(
        script.name,
        tuple(cases),
        judge.interface,
        slips=_in_cells(found.slips, script),
        task=judge.interface.task,
        method=found.method,
        unchecked=_other_results(judge),
        left_out=tuple(f"{file}:{line}" for file, line, _ in judge.driver.skipped),
        versions=(script, found.script),
    )


def _in_cells(slips: Sequence[Slip], script: Script) -> tuple[Slip, ...]:
    def cell(slip: Slip) -> int | None:
        before = [k for k, start in enumerate(script.cells, 1) if 0 < start <= slip.line and slip.file == script.name]
        return max(before, default=None)

    return tuple(replace(slip, cell=cell(slip)) for slip in slips)


def _other_results(judge: Judge) -> tuple[str, ...]:
    """Matrices that are named like a bus matrix and do not go into the result, unless they are the network's own Z-bus
    or Y-bus, as a check is."""
    runs = [run for run in judge.runs if run.found and run.case.size > 2]
    if not runs or (sources := judge.driver.sources(judge.interface)) is None:
        return ()
    run = max(runs, key=lambda run: (not run.transcript.failure, run.matches, len(run.edges) > run.case.size))
    assert run.found
    net, held = run.case.network, {name: value for name, value in run.transcript.held if not isinstance(value, str)}
    known = [run.found.values, np.asarray(zl.ybus(net)), *([] if floating(net) else [np.asarray(zl.zbus(net))])]
    others = [
        name for name in held if name not in (*sources, *judge.driver.script.data) and matrices.is_a_bus_matrix(name)
    ]
    square = [name for name in others if held[name].shape[0] == held[name].shape[1] > 1]
    return tuple(
        name
        for name in square
        if not any(results.same(Found(held[name], run.found.rounding), each, run.tolerance) for each in known)
    )


def refused(script: Script, suite: Sequence[Case], finding: Finding, found: Findings) -> Report:
    """No network could be given to it. It has slips only if it cannot run whatever it is given."""
    reason = str(finding.failure or finding.puzzle)
    status = status_of(finding.failure)
    task = next((guess.task for guess in finding.guesses), suite[0].task)
    cases = [
        CaseResult(case.name, status, Comparison(case.network, case.network.buses, case.expected, message=reason))
        for case in suite
        if not case.typed
        and case.task == task
        and not case.about
        and (case.task == "ybus" or not floating(case.network))
    ]
    return Report(
        script.name,
        tuple(cases),
        None,
        reason,
        (finding.understood,) if finding.understood and not finding.failure else (),
        guess=next((replace(guess, result=guess.result or "Zbus") for guess in finding.guesses), None),
        task=task,
        slips=_in_cells(found.slips, script),
        method=found.method,
        versions=(script, found.script),
    )
