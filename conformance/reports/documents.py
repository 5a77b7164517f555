"""A report as a page, a terminal summary, or JUnit XML."""

import re
from collections.abc import Sequence
from functools import partial

from conformance.interfaces.sentences import sentence
from conformance.reports import listings
from conformance.reports.junit import Test, written
from conformance.reports.report import Report
from conformance.slips.mistakes import MISTAKES, UNEXPLAINED
from conformance.tasks.cases import as_text
from conformance.tasks.suites import TASKS
from conformance.verdicts.outcomes import CaseResult, Comparison
from conformance.verdicts.witness import CALLER
from zbuslab.errors import counted, listed
from zbuslab.render.document import Beside, Block, Cell, Code, Document, Drawing, Fold, Heading, Matrix, Table, Text
from zbuslab.render.drawing.diagrams import of_network

_NEXT = (
    "This is the best guess, which no run confirmed. Write it with --save-interface FILE.toml, which lists the words "
    "to use. Fill in any ?, correct the rest, and pass it to --interface."
)
MAX_OTHERS = 4  # answers that were passed over, in an explanation
_FIRST_SCREEN = 20  # lines of a script that a browser shows without scrolling
_OUTCOMES = {"diverges": "failure", "error": "error", "timeout": "error", "unsupported": "skipped"}
_TONES = {"match": "good", "unsupported": "quiet"}


def side_by_side(shown: Comparison, expected: str = "Expected", actual: str = "The script") -> list[Block]:
    marked = frozenset(shown.cells)
    blocks: list[Block] = [
        Drawing(partial(of_network, shown.network)),
        Matrix(expected, shown.buses, shown.expected, marked),
    ]
    notes = [shown.message] if shown.message else []
    if shown.actual is not None:
        rows, columns = shown.actual.shape
        if shown.actual.shape == shown.expected.shape:
            blocks.append(Matrix(actual, shown.buses, shown.actual, marked))
        elif rows == columns:
            blocks.append(Matrix(actual, [f"row {k + 1}" for k in range(rows)], shown.actual))
        else:
            blocks.append(Table(actual, [""] * min(columns, 12), shown.actual[:12, :12].tolist()))
        if shown.actual.shape != shown.expected.shape:
            notes.append(f"Its matrix is {rows} x {columns}, and the network has {counted(len(shown.buses), 'bus')}.")
    network = Text(
        f"{as_text(shown.network)[:600]}; bus {shown.network.reference} is the reference.", "quiet", "Branches:"
    )
    return [network, Beside(blocks), *map(Code, notes)]


def _summary(report: Report) -> Text:
    return Text(report.summary, "good" if report.passed else "bad")


def _interface(report: Report) -> list[Block]:
    blocks: list[Block] = [Text(attempt, "quiet", "Understood:") for attempt in report.tried]
    if report.interface:
        blocks.append(Text(sentence(report.interface), lead="Interface:"))
    blocks += [Text(note, lead="Note:") for note in report.notes]
    if report.left_out:
        why = f"{listed(report.left_out)}, which cannot run here, and which the result does not depend on."
        blocks.append(Text(why, "quiet", "Left out:"))
    if report.not_tried:
        blocks.append(Text(f"{report.not_tried}.", lead="Not tried:"))
    if report.form and report.tried and not report.is_for_compare:
        blocks += [Text(_NEXT), Code(report.form.toml().rstrip())]
    return blocks


def _witness(report: Report, whole: bool) -> list[Block]:
    """`whole`: with the copy itself."""
    if (witness := report.witness) is None:
        return []
    how = ["make these changes" if witness.run != CALLER else "run this"] if witness.changes else []
    how += [f"type the answers {'; '.join(witness.answers)}"] if witness.answers else []
    blocks: list[Block] = [
        Text(f"{', and '.join(how) or 'run it'}{':' if witness.changes else '.'}", lead="To see it fail,")
    ]
    blocks += [Code("\n".join(witness.changes))] if witness.changes else []
    blocks.append(
        Text(f"The right matrix is [{witness.expected}]. --failing DIR writes a copy that is ready to run.", "close")
    )
    if whole:
        blocks.append(Fold(f"That copy: {witness.run}", [Code(witness.files[witness.run].decode())]))
    return blocks


def _explanation(report: Report) -> list[Block]:
    blocks: list[Block] = []
    for question, answer, evidence, others in report.reasons:
        lines = [f"{'+' if by > 0 else '-'} {source.name.lower():7} {claim}" for claim, source, by in evidence]
        lines += [f"  not {'; '.join(others[:MAX_OTHERS])}{'; ...' if others[MAX_OTHERS:] else ''}"] if others else []
        blocks += [Text(answer, lead=f"{question[0].upper()}{question[1:]}:"), Code("\n".join(lines))]
    return blocks


def _script(report: Report) -> list[Block]:
    """A list of the slips, then each file that has one."""
    if not (report.slips and report.versions):
        return []
    notes, rows = [], []
    for k, slip in enumerate(report.slips):
        blocks = listings.beside_its_line(slip)
        if slip.example:
            blocks.append(Fold("The smallest network that shows it", side_by_side(slip.example), open=k == 0))
        notes.append((slip, blocks))
        rows.append(
            [Cell(listings.title(slip), f"#{slip.file}-{slip.lines[0]}"), slip.says, "proved" if slip.mend else ""]
        )
    files = [report.versions[0].sources[name] for name in dict.fromkeys(slip.file for slip in report.slips)]
    index = (
        [Table("", ["where", "what", "mend"], rows)] if len(rows) > 1 or report.slips[0].line > _FIRST_SCREEN else []
    )
    python = report.versions[0].language == "python"
    return [*index, *(listings.whole(source.name, source.text, python, notes) for source in files)]


def _table(report: Report, cases: Sequence[CaseResult], linked: bool) -> Table:
    rows = [
        [
            Cell(case.name, f"#{_anchor(case)}" if linked and case.failed else ""),
            Cell(case.status, tone=_TONES.get(case.status, "bad")),
            case.first_step,
            f"{case.max_error:.3g}" if case.failed and case.max_error is not None else None,
            ", ".join(report.why(case)) or case.message,
        ]
        for case in cases
    ]
    return Table("", ["network", "status", "first wrong step", "largest error", "cause"], rows, sortable=linked)


def _anchor(case: CaseResult) -> str:
    return "case-" + re.sub(r"\W", "-", case.name)


def _details(report: Report) -> list[Block]:
    if report.reason:
        return []
    expected = "Expected" if report.against == "the library" else report.against
    blocks: list[Block] = [Heading("Every network"), _table(report, report.cases, linked=True)]
    for case in (case for case in report.cases if case.failed):
        inside = side_by_side(case.final, expected, report.script)
        if case.at_step and case.at_step.network != case.final.network:
            inside += [
                Heading(f"After step {case.first_step}", 4),
                *side_by_side(case.at_step, expected, report.script),
            ]
        blocks.append(Fold(f"{case.name}: {listed(report.why(case)) or case.status}", inside, _anchor(case)))
    return blocks


def _whole(report: Report) -> list[Block]:
    why = [Fold("Why: the evidence for each reading", _explanation(report))] if report.reasons else []
    return [_summary(report), *_interface(report), *_script(report), *_witness(report, True), *why, *_details(report)]


def page(report: Report) -> Document:
    return Document(f"{TASKS[report.task].title} check of {report.script}", _whole(report), report.data)


def brief(report: Report, table: bool = False, explain: bool = False) -> Document:
    """The worst slip first. `table`: with a row for every network. `explain`: with the evidence."""
    blocks: list[Block] = [_summary(report)]
    for k, slip in enumerate(report.slips):
        assert report.versions
        blocks += listings.at_a_terminal(slip, report.versions[0].sources[slip.file], lesson=k == 0 or slip.in_order)
    for cause in report.causes if report.slips else ():
        if cause != UNEXPLAINED and cause not in (slip.cause for slip in report.slips):
            blocks.append(Text(MISTAKES[cause].symptom, lead=f"Also {cause}, on one of those lines:"))
    blocks += [*_witness(report, False), *_interface(report)]
    rows = [case for case in report.cases if table or (case.failed and not report.slips)]
    if rows and not report.reason:
        blocks.append(_table(report, rows, linked=False)._replace(abridge=not table))
    skipped = [case for case in report.cases if case.status == "unsupported" and not report.reason]
    skipped = [] if report.interface and report.interface.networks == "own" else skipped
    for why in dict.fromkeys(case.message for case in skipped):
        blocks.append(Text(f"{listed(case.name for case in skipped if case.message == why)}: {why}.", lead="Not run:"))
    blocks += [Heading("Why"), *_explanation(report)] if explain else []
    return Document(report.script, blocks, report.data)


def together(reports: Sequence[Report], verdicts: Sequence[tuple[str, bool]], full: bool) -> Document:
    """The bundled scripts, each against its record."""
    blocks: list[Block] = [Text(verdict, "good" if kept else "bad") for verdict, kept in verdicts]
    for report in reports if full else ():
        blocks += [Heading(report.script), *_whole(report)]

    def data() -> dict[str, object]:
        cases = [case.data() | {"script": report.script} for report in reports for case in report.cases]
        scripts = [
            {"script": r.script, "summary": r.summary, "as_recorded": kept}
            for r, (_, kept) in zip(reports, verdicts, strict=True)
        ]
        return {"script": None, "scripts": scripts, "cases": cases}

    return Document("The bundled scripts against the library", blocks, data)


def junit(reports: Sequence[Report]) -> str:
    return written((report.script, [_test(report, case) for case in report.cases]) for report in reports)


def _test(report: Report, case: CaseResult) -> Test:
    """A script that was never checked has not passed."""
    slips = [slip for slip in report.slips if case.failed and (case.name in slip.networks or report.reason)]
    said = [f"{slip.place}: {slip.says}" for slip in slips] or [case.message]
    symptoms = [MISTAKES[cause].symptom for cause in case.causes if cause != UNEXPLAINED]
    outcome = "error" if report.reason else _OUTCOMES.get(case.status, "")
    test = Test(
        case.name,
        outcome,
        listed(report.why(case)) or case.message or case.status,
        "\n".join([*said, *symptoms]).strip(),
    )
    return test._replace(file=slips[0].file, line=slips[0].line) if slips else test
