"""A `Report` from what the stages found."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from conformance.interfaces.evidence import Evidence, Reason, Source
from conformance.interfaces.learning.probes import Prober
from conformance.interfaces.learning.refusal import Refusal
from conformance.interfaces.learning.search import Reading
from conformance.reports.report import Report
from conformance.slips.mistakes import MISTAKES, UNEXPLAINED
from conformance.slips.search import Findings
from conformance.slips.slip import Slip
from conformance.source.script import Script
from conformance.tasks.cases import Case
from conformance.verdicts import scope, witness
from conformance.verdicts.judge import Judge, status_of
from conformance.verdicts.outcomes import CaseResult, Comparison
from conformance.verdicts.witness import Witness
from zbuslab.errors import counted


def judged(reading: Reading, found: Findings, detailed: bool) -> Report:
    judge, cases = found.judge, []
    assert judge
    for run in judge.runs:
        shown = found.shown.get(run.case.name, [])
        result = judge.result(run, detailed, shown[0].example if shown else None)
        causes = [each.cause or UNEXPLAINED for each in shown] or [UNEXPLAINED]
        cases.append(replace(result, causes=tuple(name for name in MISTAKES if name in causes and result.failed)))
    script, interface = judge.driver.script, judge.interface
    report = Report(
        script.name,
        tuple(cases),
        interface,
        slips=_in_cells(found.slips, script),
        task=interface.task.name,
        method=found.method,
        scope=scope.of(judge),
        notes=tuple(reading.notes),
        left_out=tuple(f"{file}:{line}" for file, line, _ in judge.driver.original.skipped),
        not_tried="the search for further slips and mends, whose time ran out" if found.cut_off else "",
        versions=(script, found.script),
    )
    if report.verdict == "broken" and not (interface.arguments or interface.prompts or interface.globals):
        report = replace(report, runs_as_handed_in=not Prober(judge.driver, ()).as_handed_in(interface).failure)
    report = replace(report, reasons=(*reading.reasons, *found.reasons, _why(report)))
    return replace(report, witness=_witness(judge, found)) if detailed else report


def _why(report: Report) -> Reason:
    outcomes = Counter((case.status, case.textbook_order or not case.failed) for case in report.cases)
    claims = [
        f"{counted(count, 'network')}{'' if in_order else ' outside textbook order'}: {status}"
        for (status, in_order), count in outcomes.most_common()
    ]
    return Reason("the verdict", report.verdict, tuple(Evidence(claim, Source.RUN) for claim in claims))


def _witness(judge: Judge, found: Findings) -> Witness | None:
    """With the smallest network of the worst slip that the script fails on as it was handed in."""
    worst = found.slips[0].networks if found.slips else ()
    failing = [run.case for run in judge.runs if judge.trials.fails(run.case) and not run.case.prepared]
    failing.sort(key=lambda case: (case.name not in worst, bool(judge.trials.run(case).departures), len(case.edges)))
    for case in failing[:1]:
        examples = (each.example for each in found.shown.get(case.name, ()))
        return witness.of(judge, next(filter(judge.trials.fails, examples), case))
    return None


def _in_cells(slips: Sequence[Slip], script: Script) -> tuple[Slip, ...]:
    def cell(slip: Slip) -> int | None:
        before = [k for k, start in enumerate(script.cells, 1) if 0 < start <= slip.line and slip.file == script.name]
        return max(before, default=None)

    return tuple(replace(slip, cell=cell(slip)) for slip in slips)


def refused(script: Script, suite: Sequence[Case], refusal: Refusal, found: Findings) -> Report:
    """No network could be given to it. It has slips only if it cannot run whatever it is given."""
    is_about_the_failure = refusal.failure and (refusal.attempts or refusal.failure.kind == "gap")
    failure = refusal.failure if is_about_the_failure else None
    reason, task = str(failure or refusal.puzzle), suite[0].task
    understood = refusal.understood
    if refusal.failure and refusal.failure.kind == "timeout":
        understood += " As handed in, it did not finish."
    if refusal.form and any(case.task == refusal.form.task for case in suite):
        task = refusal.form.task
    cases = [
        CaseResult(case.name, status_of(failure), Comparison(case.network, case.buses, case.expected, message=reason))
        for case in suite
        if case.task == task and case.has_a_matrix and not (case.typed or case.about)
    ]
    return Report(
        script.name,
        tuple(cases),
        None,
        reason,
        (understood,) if understood and not failure else (),
        form=refusal.form,
        task=task.name,
        slips=_in_cells(found.slips, script),
        method=found.method,
        is_for_compare=not (refusal.attempts or failure),
        not_tried=refusal.not_tried,
        reasons=refusal.reasons,
        versions=(script, found.script),
    )
