"""A report as a page, a terminal summary, or JUnit XML."""

import re
from collections.abc import Sequence
from functools import partial

from conformance.interfaces.sentences import MATRICES
from conformance.reports import listings
from conformance.reports.junit import Test, written
from conformance.reports.report import Report
from conformance.slips.catalogue import MISTAKES, UNEXPLAINED
from conformance.tasks.cases import as_text
from conformance.verdicts.outcomes import CaseResult, Comparison
from zbuslab.errors import counted, listed
from zbuslab.render.document import Beside, Block, Cell, Code, Document, Drawing, Fold, Heading, Matrix, Table, Text
from zbuslab.render.drawing.diagrams import of_network

_NEXT = (
    "To say how it takes a network, write the best guess with --save-interface FILE.toml, correct it, and pass "
    "it to --interface."
)
_FIRST_SCREEN = 20  # lines of a script that a browser shows without scrolling
_OUTCOMES = {"diverges": "failure", "error": "error", "timeout": "error", "unsupported": "skipped"}
_TONES = {"match": "good", "unsupported": "quiet"}


def side_by_side(shown: Comparison, expected: str = "Expected", actual: str = "The script") -> list[Block]:
    marked = frozenset(shown.cells)
    blocks: list[Block] = [
        Drawing(partial(of_network, shown.network)),
        Matrix(expected, shown.buses, shown.expected, marked),
    ]
    notes = [shown.message] * bool(shown.message)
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


def example_of(cause: str, cases: Sequence[CaseResult]) -> CaseResult:
    """The clearest failure: shrunk for this cause, with the fewest others, with numbers to look at, and small."""

    def clutter(case: CaseResult) -> tuple[bool, int, bool, int]:
        shown = case.smallest or case.final
        return case.causes[-1] != cause, len(case.causes), shown.actual is None, len(shown.network.branches)

    return min((case for case in cases if cause in case.causes), key=clutter)


def _summary(report: Report) -> Text:
    return Text(report.summary, "good" if report.passed else "bad")


def _interface(report: Report) -> list[Block]:
    if report.interface:
        why = f"{listed(report.left_out)}, which cannot run here, and which the result does not depend on."
        left_out = [Text(why, "quiet", "Left out:")] if report.left_out else []
        ends = {case.message for case in report.cases if case.status == "match"}
        late = [Text(f"{end}.", lead="On every network that it gets right:") for end in ends if end and len(ends) == 1]
        return [Text(report.interface.sentence(), lead="Interface:"), *left_out, *late]
    return [*(Text(attempt, "quiet", "Understood:") for attempt in report.tried), Text(_NEXT)] if report.tried else []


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
        if case.at_step:
            inside += [
                Heading(f"After step {case.first_step}", 4),
                *side_by_side(case.at_step, expected, report.script),
            ]
        blocks.append(Fold(f"{case.name}: {listed(report.why(case)) or case.status}", inside, _anchor(case)))
    return blocks


def _whole(report: Report) -> list[Block]:
    return [_summary(report), *_interface(report), *_script(report), *_details(report)]


def page(report: Report) -> Document:
    return Document(f"{MATRICES[report.task]} check of {report.script}", _whole(report), report.data)


def brief(report: Report, table: bool = False) -> Document:
    """The worst slip first. `table`: with a row for every network."""
    blocks: list[Block] = [_summary(report)]
    for k, slip in enumerate(report.slips):
        assert report.versions
        blocks += listings.at_a_terminal(slip, report.versions[0].sources[slip.file], lesson=k == 0 or slip.in_order)
    for cause in report.causes if report.slips else ():
        if cause != UNEXPLAINED and cause not in (slip.cause for slip in report.slips):
            blocks.append(Text(MISTAKES[cause].symptom, lead=f"Also {cause}, on one of those lines:"))
    blocks += _interface(report)
    rows = [case for case in report.cases if table or (case.failed and not report.slips)]
    if rows and not report.reason:
        blocks.append(_table(report, rows, linked=False)._replace(abridge=not table))
    skipped = [case for case in report.cases if case.status == "unsupported" and not report.reason]
    for why in dict.fromkeys(case.message for case in skipped):
        blocks.append(Text(f"{listed(case.name for case in skipped if case.message == why)}: {why}.", lead="Not run:"))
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
