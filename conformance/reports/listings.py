"""A slip as a compiler shows an error, and the whole script with each slip beside its line."""

import re
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher

from conformance.reports.highlighting import highlighted
from conformance.slips.mistakes import MISTAKES
from conformance.slips.slip import Change, Slip
from conformance.source.tree import Source
from conformance.tasks.cases import as_text
from zbuslab.render.document import Block, Line, Listing, Text

MAX_LINES = 4  # of one slip at a terminal, so that it fits a screen with its sentence and its mend


def title(slip: Slip) -> str:
    span = f"{slip.lines[0]}-{slip.lines[-1]}" if len(slip.lines) > 1 else str(slip.line)
    remarks = [
        f"cell {slip.cell}" if slip.cell else "",
        slip.cause or "",
        "" if slip.in_order else "only outside textbook order",
    ]
    return f"{slip.file}:{span}: {', '.join(filter(None, remarks))}".removesuffix(": ")


def _line(text: str, number: int, slips: Sequence[Slip]) -> Line:
    spots = [(spot.start, spot.end) for slip in slips for spot in slip.spots if spot.line == number]
    return Line(number, [("", text)], spots=spots)


def _mended(changes: Sequence[Change], old: bool) -> Iterator[Line]:
    """With what differs marked. A line that only has another after it is not shown as changed."""
    for change in changes:
        rows = change.new.split("\n")
        if old and change.old not in rows:
            yield Line(change.line, [("", change.old)], "-", _differing(change.old, rows[0]))
        for row in rows:
            spots = _differing(row, change.old) if len(rows) == 1 and old else []
            yield Line(change.line, [("", row)], "" if row == change.old else "+", spots)


def _differing(text: str, other: str) -> list[tuple[int, int]]:
    """The words and signs of one line that the other lacks."""
    ours, theirs = (list(re.finditer(r"\w+|\S", line)) for line in (text, other))
    steps = SequenceMatcher(
        None, [word[0] for word in ours], [word[0] for word in theirs], autojunk=False
    ).get_opcodes()
    return [
        (ours[first].start(), ours[last - 1].end()) for kind, first, last, *_ in steps if kind in ("replace", "delete")
    ]


def at_a_terminal(slip: Slip, source: Source, lesson: bool) -> list[Block]:
    marked = sorted({slip.line, *(spot.line for spot in slip.spots)})[:MAX_LINES]
    blocks: list[Block] = [Listing(title(slip), [_line(source.lines[k - 1], k, [slip]) for k in marked])]
    said = [slip.says]
    if slip.example:
        said.append(f"Network: {as_text(slip.example.network)[:300]}.")
        said += [f"{slip.example.message.partition('. ')[0]}."] if slip.example.message.startswith("Typed") else []
    if slip.cause:
        said += [MISTAKES[slip.cause].symptom] + ([MISTAKES[slip.cause].hint] if lesson and not slip.mend else [])
    blocks.append(Text(" ".join(said), "close"))
    if slip.mend:
        blocks.append(Listing("Mend:", list(_mended(slip.mend, old=False)), close=True))
    return blocks


def beside_its_line(slip: Slip) -> list[Block]:
    blocks: list[Block] = [Text(slip.says, lead=f"{slip.cause}:" if slip.cause else "")]
    if slip.cause:
        blocks.append(Text(f"{MISTAKES[slip.cause].symptom} {MISTAKES[slip.cause].hint}", "quiet"))
    if slip.mend:
        blocks.append(mend_of(slip))
    return blocks


def mend_of(slip: Slip) -> Listing:
    return Listing("The mend", list(_mended(slip.mend, old=True)))


def whole(name: str, text: str, python: bool, notes: Sequence[tuple[Slip, Sequence[Block]]] = ()) -> Listing:
    """A file, highlighted, with the blocks for each of its slips under that slip's lines."""
    mine = [(slip, blocks) for slip, blocks in notes if slip.file == name]
    lines = []
    for number, pieces in enumerate(highlighted(text, python), 1):
        here = [slip for slip, _ in mine if number in slip.lines]
        after = [blocks for slip, blocks in mine if number == slip.lines[-1]]
        lines.append(_line("", number, here)._replace(pieces=pieces, sign="!" if here else "", notes=after))
    while len(lines) > 1 and not (lines[-1].text.strip() or lines[-1].notes):
        lines.pop()
    return Listing(name, lines)
