"""Which of the port's numbers stands for each of the original's, as far as the two texts suggest."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from conformance.comparing.bench import Twin
from conformance.comparing.inputs import SMALL
from conformance.comparing.literals import Literal, Role
from conformance.comparing.program import Program

VARIED = 3  # different labels in a column that also repeats some, which no other column has by chance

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
    return is_rare(value) and value not in (0.5, 100, 180, 1000)


def is_rare(value: float) -> bool:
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

    def _pair(
        self, ours: Sequence[Literal], theirs: Sequence[Literal], sure: bool, shift: int = 0, in_step: bool = False
    ) -> None:
        self.guesses |= {a.key: Guess(b, sure, shift, in_step) for a, b in zip(ours, theirs, strict=False)}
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
            named = [other for other in twins if same_name(table[0], other[0])]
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
                twins = [each for each in twins if same_name(column[0], each[0])] or twins
                if twins:
                    alone = len(twins) == 1 and sum(_values(each) == _values(column) for each in columns) == 1
                    telling = any(is_telling(a.value) for a in column) or len(column) > len(set(wanted)) >= VARIED
                    vouched = telling or twins[0][0].table in tables
                    self._pair(
                        column, twins[0], alone and (vouched or same_name(column[0], twins[0][0])), shift, in_step=True
                    )
                    break

    def _singles(self) -> None:
        """By name, then by being the only one of its value, then in order. Data go with data where there are any."""
        for a in (each for each in self._free()[0] if not each.table):
            named = [b for b in self._free()[1] if same_name(a, b) and a.role is b.role]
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


def same_name(a: Literal, b: Literal) -> bool:
    return bool(a.name) and a.name.lower().replace("_", "") == b.name.lower().replace("_", "")
