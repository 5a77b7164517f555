"""A comparison, or a course of them, for a terminal, as a page, and as JUnit tests."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

from conformance.comparing import report as records
from conformance.comparing.course import NOT_PORTED, Experiment
from conformance.comparing.report import CompareReport, First, Verdict
from conformance.reports import curves
from conformance.reports.highlighting import highlighted
from conformance.reports.junit import Test, written
from conformance.source.script import Script
from zbuslab.errors import counted, listed
from zbuslab.render import render
from zbuslab.render.document import Beside, Block, Cell, Document, Figure, Fold, Heading, Line, Listing, Table, Text
from zbuslab.render.drawing import svg

MAX_CODE = 48  # characters of a statement in a table
_TONES = {Verdict.SAME: "good", Verdict.DIFFERS: "bad", Verdict.UNCHECKED: "bad", NOT_PORTED: "quiet"}
_PROGRESS = {Verdict.DIFFERS: "different", Verdict.UNCHECKED: "unchecked", NOT_PORTED: NOT_PORTED}
_OUTCOMES = {Verdict.SAME: "", Verdict.DIFFERS: "failure", Verdict.UNCHECKED: "error"}


def _line(line: records.Line) -> Listing:
    return Listing(str(line), [Line(line.line, [("", line.code)])], close=True)


def _parting(first: First) -> list[Block]:
    blocks: list[Block] = []
    if first.changes:
        blocks.append(Text(f"change {listed(first.changes)}, in both.", lead="To see it:"))
    heading = "The difference comes out at:" if first.basis == "result" else "They part at:"
    blocks += [Text("", lead=heading), *(_line(each) for each in (first.original, first.port) if each and each.line)]
    blocks.append(Text(first.says))
    if first.says != first.result:
        blocks.append(Text(first.result, "close"))
    if first.cause:
        blocks.append(Text(first.lesson, lead=f"{first.cause}:"))
    if first.mend:
        rows = [Line(first.port.line + k, [("", row)], "+") for k, row in enumerate(first.mend.split("\n"))]
        blocks.append(Listing("This ends that difference:", rows))
    return blocks


def _scope(report: CompareReport) -> list[Block]:
    blocks: list[Block] = []
    if report.compared:
        rows = [
            [str(each.original), _short(each.original.code), each.numbers, str(each.port), each.note]
            for each in report.compared
        ]
        header = ["original", "gives out", "numbers", "port", ""]
        blocks.append(Table("Compared:", header, rows, abridge=True))
    if report.not_compared:
        blocks.append(Text("", lead="Not compared:" if not report.first else "Note:"))
        blocks += [Text(f"- {gap.says}", "close") for gap in report.not_compared]
    return blocks


def _short(code: str) -> str:
    return code if len(code) <= MAX_CODE else f"{code[: MAX_CODE - 3]}..."


def _said(report: CompareReport) -> list[Block]:
    return [Text(report.summary, _TONES[report.verdict]), *(_parting(report.first) if report.first else [])]


def brief(report: CompareReport) -> Document:
    return Document(f"{report.port} against {report.original}", [*_said(report), *_scope(report)], report.data)


def _source(script: Script, report: CompareReport, original: bool) -> list[Block]:
    first = report.first
    place, value = (
        ((first.original, first.original_value) if original else (first.port, first.port_value))
        if first
        else (None, None)
    )
    unrun = {(line.file, line.line) for gap in report.not_compared if gap.kind == "never-run" for line in gap.lines}
    listings: list[Block] = []
    for name, source in script.sources.items():
        lines = []
        for number, pieces in enumerate(highlighted(source.text.rstrip(), script.language == "python"), 1):
            parts = place is not None and (place.file, place.line) == (name, number)
            notes: list[list[Block]] = []
            if value and (value.line.file, value.line.line) == (name, number):
                when = f" in iteration {first.iteration}" if first and first.iteration else ""
                notes.append([Text(f"{value.variable} is {value.value}{when}")])
            lines.append(Line(number, pieces, "!" if parts else "?" if (name, number) in unrun else "", notes=notes))
        listings.append(Listing(name, lines))
    return listings


def _whole(report: CompareReport) -> list[Block]:
    plots: list[Block] = [Figure(svg.render(curves.picture(each), each.title)) for each in report.curves]
    blocks: list[Block] = [*_said(report), Beside(plots), *_scope(report)]
    if report.scripts:
        ours, theirs = (_source(script, report, original=k == 0) for k, script in enumerate(report.scripts))
        blocks += [Heading("Side by side"), Beside([ours[0], theirs[0]]), Beside([*ours[1:], *theirs[1:]])]
    return blocks


def page(report: CompareReport) -> Document:
    return brief(report)._replace(blocks=_whole(report))


def _test(name: str, report: CompareReport | None) -> Test:
    if report is None:
        return Test(name, "skipped", NOT_PORTED)
    test = Test(name, _OUTCOMES[report.verdict], repr(report), str(render(brief(report), "text")))
    return test._replace(file=report.first.port.file, line=report.first.port.line) if report.first else test


def junit(reports: Sequence[tuple[str, CompareReport | None]]) -> str:
    return written([("zbuslab compare", [_test(name, report) for name, report in reports])])


def _remark(report: CompareReport | None) -> str:
    if report is None:
        return ""
    if report.first:
        return f"line {report.first.port.line}" + (f": {report.first.cause}" if report.first.cause else "")
    return "see below" if report.reason else report.summary.partition(": ")[2].rstrip(".")


def course(experiments: Sequence[Experiment], full: bool) -> Document:
    counts = Counter(each.status for each in experiments)
    rest = [f"{counts[status]} {said}" for status, said in _PROGRESS.items() if counts[status]]
    progress = f"{counts[Verdict.SAME]} of {counted(len(experiments), 'script')} ported and the same"
    progress += f"; {listed(rest)}." if rest else "."
    rows = [
        [
            Cell(each.name, f"#experiment-{k}" if full and each.report is not None else ""),
            each.port.name if each.port else "",
            Cell(each.status, tone=_TONES[each.status]),
            _remark(each.report),
        ]
        for k, each in enumerate(experiments)
    ]
    blocks: list[Block] = [
        Text(progress, "bad" if rest else "good"),
        Table("", ["original", "port", "verdict", ""], rows),
    ]
    for k, each in enumerate(experiments):
        if each.report is not None and full:
            blocks.append(Fold(f"{each.name}: {each.status}", _whole(each.report), f"experiment-{k}", not each.report))
        elif each.report is not None and not each.report.passed:
            blocks += [Heading(each.name), *_said(each.report)]

    def data() -> dict[str, Any]:
        if counts[Verdict.DIFFERS]:
            verdict = Verdict.DIFFERS
        elif counts[Verdict.SAME] and not rest:
            verdict = Verdict.SAME
        else:
            verdict = Verdict.UNCHECKED
        scripts = [
            {"original": each.name, "port": None, "verdict": NOT_PORTED}
            if each.report is None
            else each.report.data() | {"original": each.name}
            for each in experiments
        ]
        return {"verdict": verdict, "summary": progress, "scripts": scripts}

    return Document("The course's ports", blocks, data)
