"""The line where the port parts from the original.

The traces say which statements are suspect. Small edits are then tried, the likeliest first, and one that makes the
port agree shows the place, and names the trap. Without one, the first suspect stands.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import islice
from typing import NamedTuple

from conformance.comparing import traces
from conformance.comparing.bench import Bench, Trial
from conformance.comparing.differences import Difference, Kind, Match
from conformance.comparing.layout import is_rare, surplus
from conformance.comparing.literals import Changes, Literal, Role
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Way
from conformance.comparing.program import Program
from conformance.comparing.results import Key
from conformance.comparing.steps import Step
from conformance.comparing.traces import Parting, Strays, Values
from conformance.comparing.traps import TRAPS, typos
from conformance.comparing.traps.editing import Mend
from conformance.source.flow import mentions
from conformance.source.marking import How
from conformance.source.tree import Edit, Node, applied
from conformance.source.watching import Watch

MAX_MENDS = 240  # that are run
BUDGET = 4.0  # seconds of processor time for them, if the port is slow
NEAREST = 3  # suspects that get every kind of edit before the others get any
MAX_DATA = 12  # tries of one program's number for the other's
_IN_MATH = re.compile(r"np\.(?=radians|degrees|fmod|trunc|floor)")
_COMMON = ("one-based", "range-end", "matrix-product", "transpose")  # traps that offer an edit on almost every line


class Basis(StrEnum):
    """What shows that a line is the place."""

    MEND = "mend"  # changing it ends the difference
    VALUES = "values"  # it is the first whose value the original does not have
    RESULT = "result"  # nothing: it is only where the difference comes out


class Candidate(NamedTuple):
    mend: Mend
    cause: str | None = None
    lesson: str = ""
    original: Site | None = None


class Place(NamedTuple):
    original: Site | None
    port: Site
    parting: Parting | None = None
    cause: str | None = None
    lesson: str = ""
    mend: str = ""  # the port's line, as it would then be
    basis: Basis = Basis.RESULT


class Placer:
    """`trial` is the input on which they differ. A mend must make them agree there, and on each of the `others`."""

    def __init__(self, bench: Bench, trial: Trial, others: Sequence[Trial]) -> None:
        assert trial.match
        self.bench, self.original, self.port = bench, bench.original, bench.port
        self.trial, *self.others = (each._replace(match=self._repeatable(each.match)) for each in (trial, *others))
        self.difference: Difference = trial.match.differences[0]
        self.behind = self.port.outline.behind(self.difference.port) if self.difference.port.line else []
        self.ours, self.theirs = self.original.trace(trial.our_changes), self.port.trace(trial.their_changes)
        self.values = self._values(trial.our_changes)
        self.surplus = surplus(self.original, self.port), surplus(self.port, self.original)

    def _repeatable(self, match: Match | None) -> Match:
        """A clock's reading finds a partner now and then, which says nothing of a mend."""
        assert match
        chance = self.original.outline.unrepeatable
        partners = {each: partner for each, partner in match.partners.items() if not chance(each.site)}
        return replace(match, partners=partners, missing=[each for each in match.missing if not chance(each.site)])

    def _with_mend(self, trial: Trial, mend: Mend) -> Match:
        return self._repeatable(self.bench.with_mend(trial, mend))

    def _values(self, changes: Changes) -> Values:
        """A port may give a name to what is only a term of the original's formula."""
        return Values(self.original.trace(changes).steps, self.original.trace(changes, watch=Watch.TERMS).terms)

    def place(self) -> Place:
        difference = self.difference
        strays, suspects = self._suspects()
        if candidate := self._mend(suspects):
            mended = self.port.trace(self.trial.their_changes, _runnable(candidate.mend))
            parting = traces.by_a_mend(self.values, self.theirs.steps, mended.steps)
            site, line = self._edited(candidate.mend)
            original = candidate.original or (self._facing(site, parting.ours.site) if parting else difference.original)
            return Place(original, site, parting, candidate.cause, candidate.lesson, line, Basis.MEND)
        ours = self._our_strays() if suspects else []
        twin = strays.counterpart(suspects[0], ours) if suspects else None
        if twin and (parting := traces.between(twin, suspects[0])):
            at = traces.entry_of(twin, parting.our_value)
            return Place(_row(self.original, twin, at), _row(self.port, suspects[0], at), parting, basis=Basis.VALUES)
        if not suspects or difference.kind is Kind.CRASH:
            return Place(difference.original, difference.port)
        theirs = suspects[0]
        if not (worked_out := [step for step in ours if _has_operands(self.original, step)]):
            return Place(difference.original, theirs.site, basis=Basis.VALUES)
        values = Values(self.theirs.steps).first_lacking(worked_out[0]), self.values.first_lacking(theirs)
        return Place(
            worked_out[0].site, theirs.site, Parting(worked_out[0], theirs, *values, False), basis=Basis.VALUES
        )

    def _suspects(self) -> tuple[Strays, list[Step]]:
        """A statement whose values the original lacks even where the two agree is only the port's own way. If the
        original's trace was cut short, only what it surely covers is suspect."""
        relevant, usual, steps = {Site.of(node) for node in self.behind}, None, self.theirs.steps
        if self.trial.changes:
            usual = Strays(self.port.trace({}).steps, self._values({}), self.port.outline)
            relevant -= {step.site for step in usual.cleared_too}
        strays = Strays(steps, self.values, self.port.outline, usual)
        suspects = strays.first_of(relevant)
        suspects = [step for step in suspects if strays.counterpart(step, self.ours.steps) or not self._is_copied(step)]
        if not self.ours.complete:
            last = self.ours.steps[-1].iteration if self.ours.steps else -1
            suspects = [
                step for step in suspects if step.iteration < last and strays.counterpart(step, self.ours.steps)
            ]
        copy = self.original.script.language == self.port.script.language
        if copy and (detour := traces.first_detour(steps, self.ours.steps)):
            order = {id(step): k for k, step in enumerate(steps)}
            suspects = sorted([*suspects, detour], key=lambda step: order[id(step)])
        return strays, suspects

    def _is_copied(self, step: Step) -> bool:
        """Whether it only writes down numbers that the original has, in a layout of its own."""
        spans = [range(node.start, node.end) for node in self.port.outline.statements(step.site)]
        strange = any(each.file == step.site.file and each.start in span for span in spans for each in self.surplus[1])
        return not (strange or _has_operands(self.port, step))

    def _our_strays(self) -> list[Step]:
        outline, site = self.original.outline, self.difference.original
        strays = Strays(self.ours.steps, Values(self.theirs.steps), outline)
        return strays.first_of(
            {Site.of(node) for node in outline.behind(site)} if site else {s.site for s in strays.steps}
        )

    def _facing(self, port: Site, original: Site) -> Site:
        """If the port's slip is in a loop's bound or in a test, the original's loop or test."""
        kinds = {node.kind for node in self.port.outline.statements(port)} & {"loop", "arm"}
        holders = (each for node in self.original.outline.statements(original)[:1] for each in node.ancestors())
        return next((Site.of(each) for each in holders if each.kind in kinds), original)

    def _mend(self, suspects: Sequence[Step]) -> Candidate | None:
        """One that ends every difference, or else one of a known trap that ends the first."""
        if _agrees(self.trial, self._with_mend(self.trial, [])):
            return None  # then any edit would seem to work
        seen, partial, until = set(), None, self.bench.seconds + BUDGET
        for candidate in islice(self._candidates(suspects), MAX_MENDS):
            if self.bench.seconds > until:
                break
            if tuple(candidate.mend) in seen:
                continue
            seen.add(tuple(candidate.mend))
            mend = _runnable(candidate.mend)
            match = self._with_mend(self.trial, mend)
            if _agrees(self.trial, match):
                if all(_agrees(other, self._with_mend(other, mend)) for other in self.others):
                    return candidate
            elif not partial and candidate.cause not in (None, *_COMMON) and _ends_the_first(self.trial, match):
                partial = candidate
        return partial

    def _candidates(self, suspects: Sequence[Step]) -> Iterator[Candidate]:
        outline = self.port.outline
        first = [node for step in suspects[:NEAREST] for node in outline.statements(step.site)]
        around = [
            each for node in first for each in (node, *node.ancestors()) if each.kind != "function" and each.parent
        ]
        with_tests = (each for node in around for each in (node.body if node.kind == "choice" else [node]))
        near = list(dict.fromkeys([*with_tests, *around])) or outline.statements(self.difference.port)
        feeding = outline.slices.behind(near)
        rest = [
            node
            for node in dict.fromkeys([*feeding, *self.behind, *self.port.script.main.statements])
            if node not in near
        ]
        yield from self._of_data()
        yield from self._of_traps(near, common=False)
        yield from self._of_traps(rest, common=False)
        for node in near:
            yield from self._of_traps([node], common=True)
            yield from self._of_typos([node])
        yield from self._of_traps(rest, common=True)
        yield from self._of_typos(rest, plain=not suspects)  # with every variable right, more would only offset it

    def _of_traps(self, statements: Sequence[Node], common: bool) -> Iterator[Candidate]:
        for trap in TRAPS if self.port.script.language == "python" else ():
            if (trap.name in _COMMON) == common:
                nodes = (node for statement in statements for node in (statement, *statement.expressions()))
                yield from (Candidate(mend, trap.name, trap.lesson) for node in nodes for mend in trap.find(node))

    def _of_typos(self, statements: Sequence[Node], plain: bool = False) -> Iterator[Candidate]:
        python = self.port.script.language == "python"
        for find in [typos.in_signs, typos.in_order, *([] if plain else [typos.in_terms, typos.in_names])]:
            nodes = (node for statement in statements for node in (statement, *statement.expressions()))
            yield from (Candidate(mend) for node in nodes for mend in find(node, python))

    def _of_data(self) -> Iterator[Candidate]:
        """A number that was copied wrongly, and a datum that is written again where its variable should be."""
        in_code = [each for each in self.surplus[1] if each.file in self.port.script.sources]
        in_code = [each for each in in_code if each.role is not Role.CONSTANT or is_rare(each.value)]
        for ours, theirs, mend in islice(typos.for_data(self.surplus[0], in_code), MAX_DATA):
            lesson = f"The port has {theirs.signed:.12g} where the original has {ours.signed:.12g}."
            yield Candidate(mend, "other-datum", lesson, self._site_of(ours))
        for datum in (self.port.by_key[key] for key in self.trial.their_changes):
            again = [each for each in self.port.literals if each.value == datum.value and each.role is Role.CONSTANT]
            for each in again if datum.name and not datum.table else ():
                lesson = f"The port has the number {datum.value:g} written in, where it should use `{datum.name}`."
                yield Candidate([Edit(each.file, each.start, each.end, datum.name)], "hard-coded", lesson)

    def _site_of(self, literal: Literal) -> Site | None:
        return Site(literal.file, literal.line) if literal.file in self.original.script.sources else None

    def _edited(self, mend: Mend) -> tuple[Site, str]:
        source = self.port.script.sources[mend[0].file]
        first, last = source.row(min(each.start for each in mend)), source.row(max(each.end for each in mend))
        text = applied(source.text, mend, source.starts[first], source.starts[last] + len(source.lines[last]))
        if "np." in text and "np" not in self.port.script.words:
            text = _IN_MATH.sub("math.", text) if "math" in self.port.script.words else text
            text += "  # with `import numpy as np`" if "np." in text else ""
        return Site(source.name, source.numbers[first]), text.strip()


def _has_operands(program: Program, step: Step) -> bool:
    values = (node.parts[-1] for node in program.outline.statements(step.site) if node.parts)
    return any(program.outline.slices.writing(name) for value in values for name in mentions(value))


def _row(program: Program, step: Step, at: int) -> Site:
    """The line of one entry, if the statement writes out a table over several."""
    for statement in program.outline.statements(step.site):
        for node in statement.expressions():
            if node.kind in ("matrix", "list") and len(node.parts) == len(step.values) > 1:
                return Site.of(node.parts[at // step.values.shape[1]])
    return step.site


def _paired(match: Match) -> set[Key]:
    """A variable that the port only holds does not count: it was there before the mend."""
    return {
        each.key
        for each, partner in match.partners.items()
        if partner.way is not Way.HELD or each.table.how is How.HELD
    }


def _agrees(trial: Trial, mended: Match) -> bool:
    """Nothing differs, and no result has merely gone missing."""
    assert trial.match
    wanted = _paired(trial.match) | {each.ours.key for each in trial.match.differences if each.ours}
    shuffled = {each.ours.key for each in trial.match.differences if each.ours and each.rearranged}
    if any(each.key in shuffled and partner.way is not Way.EQUAL for each, partner in mended.partners.items()):
        return False
    lost = len(mended.missing) > len(trial.match.missing) and bool(trial.match.partners)
    crashed = any(each.kind is Kind.CRASH for each in trial.match.differences)
    return not (mended.differences or lost or (crashed and mended.spare and mended.missing)) and wanted <= _paired(
        mended
    )


def _ends_the_first(trial: Trial, mended: Match) -> bool:
    assert trial.match
    first = trial.match.differences[0].ours
    in_order = not trial.match.differences[0].rearranged
    return first is not None and in_order and not first.whole and _paired(trial.match) | {first.key} <= _paired(mended)


def _runnable(mend: Mend) -> Mend:
    """The port may not have imported NumPy."""
    return [edit._replace(new=edit.new.replace("np.", "__import__('numpy').")) for edit in mend]
