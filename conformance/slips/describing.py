"""From a place, and its mend if it has one, to the `Slip` that a report shows."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from conformance.slips.places import Place
from conformance.slips.proof import Edited
from conformance.slips.sentences import Speaker
from conformance.slips.slip import Slip, Spot, changes
from conformance.source.script import Script
from conformance.source.tree import Edit, Node, Source
from conformance.verdicts.judge import Judge


def describe(judge: Judge, place: Place, cause: str | None, mend: Edited | None = None) -> Slip:
    run, script = place.step.run, judge.driver.script
    speaker = Speaker(place, lambda bus: judge.label(run.case, bus), script.first_index)
    if mend:
        edits, before, after = mend.offer.edits, mend.before, mend.after
        changed = changes(before.script, after.script)
        origins = [_statement_of(before.script.sources[edit.file], edit) for edit in edits]
        statement = place.statement if place.statement in origins else origins[0]
        saying = speaker.sentence(statement, after.traced(run.case))
        lines = [change.line for change in changed if change.file == statement.source.name]
        spans = [(edit.start, edit.end) for edit in edits]
    else:
        row = place.wrong_row  # which is at fault if it was set in the same case's own code
        is_own = row and row.statement.parent is place.statement.parent and row.statement.parts[-1].kind != "index"
        changed, statement = (), place.test or (row.statement if row and is_own else place.statement)
        saying = speaker.sentence(statement)
        marked = (_alike(saying.spot) or [saying.spot]) if saying.spot and statement is place.statement else [statement]
        lines = [node.line for node in marked]
        spans = [(node.start, node.head or node.end) for node in marked]
    span = range(min(statement.line, *lines), max(statement.line, *lines) + 1)
    spots, example = spots_in(statement.source, spans), judge.comparison(run)
    return Slip(
        statement.source.name, statement.line, span, cause, saying.text, changed, spots, example, (), not run.departures
    )


def merged(slips: Sequence[Slip], original: Script, mended: Script) -> list[Slip]:
    """Slips that were mended on one line become one, and each mend is given against the user's own file."""
    final, found = {change[:2]: change for change in changes(original, mended)}, list[Slip]()
    for slip in slips:
        lines = {change[:2] for change in slip.mend}
        twin = next((k for k, other in enumerate(found) if lines & {change[:2] for change in other.mend}), None)
        if twin is not None:
            first = found.pop(twin)
            lines |= {change[:2] for change in first.mend}
            says = f"{first.says} Once that is mended{slip.says.removeprefix(f'Line {slip.line}')}"
            networks = tuple(dict.fromkeys(first.networks + slip.networks))
            slip = replace(first, says=says, networks=networks, cause=first.cause or slip.cause)
        mend = tuple(final[line] for line in sorted(lines) if line in final)
        found.insert(len(found) if twin is None else twin, replace(slip, mend=mend))
    return found


def spots_in(source: Source, spans: Iterable[tuple[int, int]]) -> tuple[Spot, ...]:
    """Each is at least one column wide, and ends with its first line."""
    found = []
    for start, end in spans:
        row = source.row(start)
        first, last = start - source.starts[row], min(end - source.starts[row], len(source.lines[row]))
        found.append(Spot(source.numbers[row], first, max(last, first + 1)))
    return tuple(found)


def _statement_of(source: Source, edit: Edit) -> Node:
    """The one that an edit is in, or that it follows. An edit to an indent is in the statement that it indents."""
    at = max(edit.start, source.starts[source.row(edit.start)] + len(source.indent(edit.start)))
    return next((node for node in reversed(source.statements) if node.start <= at), source.root)


def _alike(spot: Node) -> list[Node]:
    """A wrong subscript, and the same one in the statements that follow it."""

    def is_the_same(node: Node) -> bool:
        return node.key == spot.key and node.parent is not None and node.parent.kind == "index"

    statement, found = spot.statement, list[Node]()
    siblings = statement.parent.body if statement.parent else [statement]
    for node in siblings[siblings.index(statement) :] if is_the_same(spot) else ():
        if not (same := list(filter(is_the_same, node.expressions()))):
            break
        found += same
    return found
