"""Which of the port's numbers stands for each of the original's.

Their layout suggests a pairing, and a run in which both are changed tests it. A pairing that fails the test is kept
only if the layout leaves no doubt: then the port is wrong about that number.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from conformance.comparing import variations
from conformance.comparing.bench import Bench, Trial, Twin
from conformance.comparing.inputs import SMALL, Input
from conformance.comparing.literals import Literal, Role
from conformance.comparing.program import Program

MAX_RIVALS = 4  # of the port's equal numbers that are tried for one of the original's
VARIED = 3  # different labels in a column that also repeats some, which no other column has by chance
MAX_TRIED_ALONE = 8  # numbers of one column, which each cost a few runs

Sequences = dict[str, list[Literal]]


class Guess(NamedTuple):
    literal: Literal
    sure: bool
    shift: int = 0
    in_step: bool = False  # its whole column is the same in both

    @property
    def twin(self) -> Twin:
        return Twin((self.literal,), (), self.shift)


def is_telling(value: float) -> bool:
    """Whether two programs are unlikely to have this number by chance."""
    return _is_rare(value) and value not in (0.5, 100, 180, 1000)


def _is_rare(value: float) -> bool:
    return value % 1 != 0 or value > SMALL


class Layout:
    """The pairing that the two texts suggest."""

    def __init__(self, original: Program, port: Program) -> None:
        self.ours = [each for each in original.literals if each.role is not Role.TOLERANCE]
        self.theirs = [each for each in port.literals if each.role is not Role.TOLERANCE]
        self.guesses: dict[str, Guess] = {}
        self.taken: set[Literal] = set()
        self._outside(original, port)
        self._tables()
        self._columns()
        self._singles()

    def _pair(self, ours: Sequence[Literal], theirs: Sequence[Literal], sure: bool, shift: int | None = None) -> None:
        """Only a column has a `shift`."""
        self.guesses |= {
            a.key: Guess(b, sure, shift or 0, shift is not None) for a, b in zip(ours, theirs, strict=False)
        }
        self.taken.update(theirs[: len(ours)])

    def _free(self) -> tuple[list[Literal], list[Literal]]:
        return [a for a in self.ours if a.key not in self.guesses], [b for b in self.theirs if b not in self.taken]

    def _outside(self, original: Program, port: Program) -> None:
        """An answer, an argument or a cell of a file that both are given."""
        for ours in self.ours:
            theirs = port.by_key.get(ours.key)
            if theirs and theirs.signed == ours.signed and ours.file not in original.script.sources:
                self._pair([ours], [theirs], True)

    def _tables(self) -> None:
        """A table with the same numbers in the same order, and only one such."""
        ours, theirs = (_grouped(each, "table") for each in self._free())
        for table in ours.values():
            twins = [other for other in theirs.values() if _values(other) == _values(table)]
            rivals = [other for other in ours.values() if _values(other) == _values(table)]
            named = [other for other in twins if _same_name(table[0], other[0])]
            if len(named) == 1 or (len(twins) == len(rivals) == 1 and any(is_telling(a.value) for a in table)):
                self._pair(table, (named or twins)[0], True)

    def _columns(self) -> None:
        """A column may be a column or a row of the port's. Telling ones go first, and vouch for their tables."""
        ours, theirs = self._free()
        sequences = [*_grouped(theirs, "column").values(), *_grouped(theirs, "row").values()]
        columns = sorted(_grouped(ours, "column").values(), key=lambda each: not any(is_telling(a.value) for a in each))
        for column in (each for each in columns if len(each) > 1):
            tables = {
                self.guesses[a.key].literal.table
                for a in self.ours
                if a.table == column[0].table and a.key in self.guesses
            }
            for shift in (0, -1, 1) if not any(a.value % 1 for a in column) else (0,):
                wanted = [value + shift for value in _values(column)]
                twins = [each for each in sequences if _values(each) == wanted and self.taken.isdisjoint(each)]
                twins = [each for each in twins if each[0].table in tables] or twins
                twins = [each for each in twins if _same_name(column[0], each[0])] or twins
                if twins:
                    alone = len(twins) == 1 and sum(_values(each) == _values(column) for each in columns) == 1
                    telling = any(is_telling(a.value) for a in column) or len(column) > len(set(wanted)) >= VARIED
                    vouched = telling or twins[0][0].table in tables
                    self._pair(column, twins[0], alone and (vouched or _same_name(column[0], twins[0][0])), shift)
                    break

    def _singles(self) -> None:
        """By name, then by being the only one of its value, then in order. Data go with data where there are any."""
        for a in (each for each in self._free()[0] if not each.table):
            named = [b for b in self._free()[1] if _same_name(a, b) and a.role is b.role]
            if len(equal := [b for b in named if b.signed == a.signed]) == 1 and (
                len(named) == 1 or not equal[0].table
            ):
                self._pair([a], equal, a.role is Role.DATUM)
        ours, theirs = (_grouped(each, "value") for each in self._free())
        for value, group in ours.items():
            for role in (Role.DATUM, Role.CONSTANT):
                mine, others = ([each for each in side if each.role is role] for side in (group, theirs.get(value, [])))
                sure = len(mine) == len(others) == 1 and role is Role.DATUM and is_telling(group[0].value)
                self._pair(mine, others, sure)


class Finder:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.layout = bench, Layout(bench.original, bench.port)
        self.twins: dict[str, Twin] = {}
        self.confirmed: set[Literal] = set()  # of the port's

    def find(self, item: Input) -> None:
        """A run on a whole column says nothing of a number in it that does not matter, such as a slack bus's load."""
        guesses = {a.key: self.layout.guesses[a.key] for a in item.literals if a.key in self.layout.guesses}
        guesses = {key: guess for key, guess in guesses.items() if guess.literal not in self.confirmed}
        likely = {key: g.twin for key, g in guesses.items() if g.sure or g.in_step or is_telling(g.literal.value)}
        if len(item.literals) > 1:
            trial = self._test(item, likely)
            confirmed = trial.changes if trial.agrees and self._moves(trial) else {}
            self._keep({key: twin for key, twin in likely.items() if guesses[key].sure or key in confirmed})
        for literal in [a for a in item.literals if a.key not in self.twins][:MAX_TRIED_ALONE]:
            self._alone(item._replace(literals=(literal,)), guesses.get(literal.key))
        if any(guess.in_step and self.twins.get(key) == guess.twin for key, guess in guesses.items()):
            self._keep({key: twin for key, twin in likely.items() if key not in self.twins})

    def _alone(self, item: Input, guess: Guess | None) -> None:
        """If the port has a value as often as the original has, and none of them will do, it has mixed them up."""
        [literal] = item.literals
        if any(literal in twin.ours for twin in self.twins.values()):
            return
        sure = guess.twin if guess and guess.sure else None
        balanced, failed = self._is_balanced(literal), list[tuple[int, Twin]]()
        for twin in self._rivals(literal, sure, balanced):
            trial = self._test(item, {literal.key: twin})
            moves = self._moves(trial)
            if trial.agrees and (moves or twin is sure):
                self._keep({literal.key: twin})
                return
            if not (moves or twin.ours):  # the original makes nothing of it, so no run can tell
                self._keep({literal.key: sure} if sure and not trial.differs else {})
                return
            if trial.match and len(twin.theirs) == 1 and not (twin.ours or twin.shift):
                failed.append((-len(trial.match.partners), twin))
        if best := sure or (balanced and failed and min(failed, key=lambda each: each[0])[1]):
            self._keep({literal.key: best})

    def _is_balanced(self, literal: Literal) -> bool:
        sides = self.layout.ours, self.layout.theirs
        ours, theirs = (Counter(each.role for each in side if each.value == literal.value) for side in sides)
        return (
            literal.role is Role.DATUM
            and _is_rare(literal.value)
            and ours == theirs
            and 1 < ours[Role.DATUM] <= MAX_RIVALS
        )

    def _rivals(self, literal: Literal, sure: Twin | None, balanced: bool) -> Iterator[Twin]:
        """One program may have a datum twice where the other has it once. But a sure datum that the port also writes
        into a formula is a slip."""
        free, rare = [b for b in self.layout.theirs if b not in self.confirmed], _is_rare(literal.value)
        equal = [b for b in free if b.value == literal.value and (rare or b.role is Role.DATUM)]
        again = [
            a for a in self.layout.ours if a.value == literal.value and a is not literal and a.key not in self.twins
        ]
        if sure:
            yield sure
        else:
            alike = [b for b in equal if rare or literal.table or not b.table]
            alike.sort(key=lambda b: (b.role is not literal.role, not _same_name(literal, b)))
            yield from (Twin((b,)) for b in alike[:MAX_RIVALS])
        data = tuple(b for b in equal if b.role is Role.DATUM)
        if literal.value and len(data) > 1 + sum(a.role is Role.DATUM for a in again):
            yield Twin(data)
        if rare and len(equal) > 1 and not (sure or balanced):
            yield Twin(tuple(equal))
        if again and equal and (len(again) >= len(equal) if sure or balanced else rare) and literal.value:
            yield Twin(tuple(equal), tuple(again))
        if not (sure or literal.table or literal.value % 1):
            shifted = [b for b in free if abs(b.value - literal.value) == 1 and b.role is Role.DATUM and not b.table]
            yield from (Twin((b,), (), int(b.value - literal.value)) for b in shifted[:MAX_RIVALS])

    def _test(self, item: Input, twins: dict[str, Twin]) -> Trial:
        """The first of its gentle changes that the original takes."""
        trial = Trial({}, {}, {}, None)
        for changes in variations.gentle(item):
            if changes := {key: value for key, value in changes.items() if key in twins}:
                trial = self.bench.attempt(changes, twins)
            if trial.match:
                break
        return trial

    def _moves(self, trial: Trial) -> bool:
        if not (trial.match or trial.why):
            return False
        original = self.bench.original
        varied, own = (original.repeatable(original.run(changes)) for changes in (trial.our_changes, {}))
        same = (np.array_equal(a.values, b.values, equal_nan=True) for a, b in zip(varied, own, strict=False))
        return len(varied) != len(own) or not all(same)

    def _keep(self, twins: dict[str, Twin]) -> None:
        self.twins |= twins
        self.confirmed.update(literal for twin in twins.values() for literal in twin.theirs)


def one_sided(program: Program, other: Program) -> list[Literal]:
    """Its telling numbers whose values the other does not have at all."""
    values = {each.value for each in other.literals}
    return [each for each in program.literals if is_telling(each.value) and each.value not in values]


def surplus(program: Program, other: Program) -> list[Literal]:
    """Its numbers, other than 0 and 1, of which it has more than the other has."""
    ours, theirs = (Counter(each.value for each in one.literals) for one in (program, other))
    return [each for each in program.literals if ours[each.value] > theirs[each.value] and each.value not in (0, 1)]


def _grouped(literals: Sequence[Literal], by: str) -> Sequences:
    groups: Sequences = defaultdict(list)
    for literal in literals:
        if (key := getattr(literal, by)) != "" and (by == "value" or literal.role is Role.DATUM):
            groups[str(key)].append(literal)
    return dict(groups)


def _values(literals: Sequence[Literal]) -> list[float]:
    return [each.signed for each in literals]


def _same_name(a: Literal, b: Literal) -> bool:
    return bool(a.name) and a.name.lower().replace("_", "") == b.name.lower().replace("_", "")
