"""The original's inputs, and what may be done to each without making nonsense of the problem."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from enum import Enum
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from conformance.comparing.in_code import ORDERING
from conformance.comparing.in_text import ANSWERS
from conformance.comparing.literals import Literal, Role
from conformance.comparing.program import Program, Run
from conformance.source.flow import mentions
from conformance.source.tree import Node

NUDGE = 1e-7  # of a number: enough to change a count or a test of equality, and too little to see in a result
JUMP = 1e-3  # of a result: more than that nudge could cause smoothly
SMALL = 14  # a whole number up to this, among others like it or in a formula, is a label or part of the formula
_COUNTING = re.compile(
    r"(?i)^n$|^n[a-z_]|num|\bno\b|how many|count|pole|order|phases|turns|year|size|level|step|iter|max_?it|choice"
)
_LIMITING = re.compile(r"(?i)min|max|lo(w|$)|hi(gh|$)|upper|^[lu]b$")
_OF_ANGLES = frozenset({"sind", "cosd", "tand", "deg2rad", "radians"})
_OF_SIGNS = frozenset({"sign", "atan2", "atan2d", "arctan2", "mod", "rem", "fix", "floor", "ceil", "nthroot"})


class Nature(Enum):
    AMOUNT = "any nearby number will do"
    GRAIN = "a fraction that other numbers must be multiples of, such as a step"
    WHOLE = "a count, a label or a code"


class Input(NamedTuple):
    """One number, or a column of a table."""

    literals: tuple[Literal, ...]
    nature: Nature
    signed: bool = False  # it means something with either sign
    choices: tuple[float, ...] = ()  # the only values that it is tested for, if it is a code


def inputs_of(program: Program) -> list[Input]:
    """Data first, and then the constants of formulas. The size of a table, and its row numbers, are no inputs."""
    columns: dict[str, list[Literal]] = defaultdict(list)
    for literal in program.literals:
        if literal.role is Role.DATUM:
            columns[literal.column or literal.key].append(literal)
    sizes = {len(column) for column in columns.values()}
    data = [tuple(column) for column in columns.values() if not _is_layout(column, sizes)]
    widths = Counter(column[0].table for column in columns.values())
    matrices = {column[0].table for column in data if len(column) == widths[column[0].table] > 1}  # square ones
    fractions = [column for column in data if not _is_whole(column)]
    all_smooth = _is_smooth(program, fractions, (1, -1))
    found = []
    for column in data:
        if column in fractions:
            smooth = all_smooth or len(column) > 1 or _is_smooth(program, [column], (1, -1))
            nature = Nature.AMOUNT if smooth else Nature.GRAIN
        else:
            amount = (column[0].table in matrices or not _looks_like_a_count(column)) and _is_smooth(
                program, [column], (-1,)
            )
            nature = Nature.AMOUNT if amount else Nature.WHOLE
        labels = nature is Nature.WHOLE and len(column) > 1 and all(each.sign > 0 for each in column)
        signed = not labels and _is_signed(program, column)
        found.append(Input(column, nature, signed, _choices(program, column[0])))
    constants = [
        each for each in program.literals if each.role is Role.CONSTANT and (each.value % 1 or each.value > SMALL)
    ]
    return found + [Input((each,), Nature.AMOUNT if each.value % 1 else Nature.WHOLE) for each in constants]


def bounds_of(inputs: Sequence[Input]) -> list[tuple[Literal, Literal]]:
    """Lower and upper limits, which make no sense crossed: neighbours of one length, one below the other throughout,
    that are columns of one table or are named as limits."""
    found: list[tuple[Literal, Literal]] = []
    for pair in pairwise(item.literals for item in inputs):
        named = all(_LIMITING.search(column[0].name) for column in pair)
        beside = len(pair[0]) > 1 and pair[0][0].table == pair[1][0].table
        for low, high in (pair, pair[::-1]) if len(pair[0]) == len(pair[1]) and (named or beside) else ():
            if all(a.signed < b.signed for a, b in zip(low, high, strict=True)) and any(
                a.value > SMALL or named for a in high
            ):
                found += zip(low, high, strict=True)
    return found


def _is_signed(program: Program, column: Sequence[Literal]) -> bool:
    """Most amounts are sizes, and make no sense below zero. Not so an angle, or what the program asks the sign of."""
    if any(each.sign < 0 for each in column):
        return True
    if not (name := column[0].name):
        return False
    users = [node for node in program.script.find("assign", "do", "arm") if name in mentions(node)]
    derived = {target.variable for node in users for target in node.targets}
    for node in program.script.nodes:
        reads = {each.variable for each in node.walk()} if node.kind in ("call", "binary") else set()
        if name in reads and (node.callee in _OF_ANGLES or re.search(r"pi/180\b|/180\*pi\b", node.key)):
            return True
        asks = node.callee in _OF_SIGNS or (node.op in ORDERING and node.parts[1].text == "0")
        if asks and reads & {name, *derived}:
            return True
    return False


def _choices(program: Program, literal: Literal) -> tuple[float, ...]:
    labels: list[Node] = []
    for node in program.script.nodes if literal.name and not literal.table else ():
        if node.op in ("switch", "==") and node.parts and node.parts[0].text == literal.name:
            labels += [part for arm in node.body for part in arm.expressions()] + node.parts[1:]
    choices = sorted({float(node.text) for node in labels if node.text.isdigit()})
    tests = {node.parts[0].bare.key.lstrip("~!") for node in program.script.find("arm") if node.parts}
    if literal.value in (0, 1) and not literal.table and (literal.name in tests or choices in ([0], [1])):
        return 0, 1
    return tuple(choices) if len(choices) > 1 else ()


def _is_whole(column: Sequence[Literal]) -> bool:
    return not any(each.value % 1 or (each.pointed and each.file != ANSWERS) for each in column)


def _is_layout(column: Sequence[Literal], sizes: set[int]) -> bool:
    values = [each.signed for each in column]
    if len(column) == 1:
        return values[0] > 1 and values[0] in sizes and _looks_like_a_count(column) and _is_whole(column)
    return len(values) > 2 and values[0] in (0, 1) and bool((np.diff(values) == 1).all()) and _is_whole(column)


def _looks_like_a_count(column: Sequence[Literal]) -> bool:
    values = {each.value for each in column}
    if len(column) == 1:
        return bool(_COUNTING.search(column[0].name) or _COUNTING.search(column[0].prompt))
    return len(values) > 1 and max(values) <= SMALL


def _is_smooth(program: Program, columns: Sequence[Sequence[Literal]], signs: Sequence[int]) -> bool:
    """Whether a nudge leaves the way through the program as it was, and the results all but so."""
    for sign in signs:
        nudges = [(each, sign * NUDGE * (1 + k / len(columns))) for k, column in enumerate(columns) for each in column]
        changes = {each.key: each.value * (1 + nudge) or abs(nudge) for each, nudge in nudges}
        if not _is_near(program, program.run(changes)):
            return False
    return True


def _is_near(program: Program, run: Run) -> bool:
    own = program.own
    if run.failure or run.ran != own.ran:
        return False
    ours, largest = {each.key: each for each in run.results}, max((each.largest for each in own.results), default=0)
    for result in program.repeatable(own):
        other = ours.get(result.key)
        if other is None or len(other) != len(result):
            return False
        margin = 2 * (result.margin + other.margin) + JUMP * max(result.largest, JUMP * largest)
        if not np.isclose(other.values, result.values, 0, margin, equal_nan=True).all():
            return False
    return True
