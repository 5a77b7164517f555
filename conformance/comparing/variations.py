"""Other numbers for the original's inputs, each chosen to bring out a kind of slip that its own numbers may hide.

They depend on the original alone, and are the same on every machine, so that a recording has them.
"""

from collections.abc import Collection, Iterator, Sequence
from itertools import combinations, pairwise
from random import Random

import numpy as np

from conformance.comparing.inputs import SMALL, Input, Nature
from conformance.comparing.literals import Changes, Literal

GENTLE = (0.04, 0.16)  # the least and the most of itself that a gentle change moves a number by
FOR_ZERO = (0.13, 17.0)  # what a zero among zeros becomes: it may be in per unit, or in degrees or megawatts
FAR = (2.3, 0.43)  # times itself: enough to make most limits bind
FURTHER = (1.3, 0.75, 6.0, 0.15)  # for the inputs of a test that has gone only one way
NEAR_ONE = (0.8, 1.2)
OF_A_RATIO = 0.125  # the share of a change that a number near 1 gets
DIGITS = 3  # that a changed number has, so that a person can type it
BEYOND_WHOLE = 0.7  # past the half, so that cutting it off and rounding it differ
GRID = 5  # numbers in rising order, from which they are taken to be an axis that must stay in order
MAX_TIES = 3  # for each column


def gentle(item: Input) -> Iterator[Changes]:
    """Every number a little off, so that none is whole or zero, and no two are equal. Whole ones move by one."""
    literals, first = item.literals, item.literals[0]
    if item.choices:
        yield from ({first.key: choice} for choice in item.choices if choice != first.value)
    elif item.nature is Nature.GRAIN:
        yield from ({first.key: first.value * factor} for factor in (0.5, 2))
    elif item.nature is Nature.WHOLE and len(literals) == 1:
        yield from ({first.key: first.value + step} for step in (1, -1) if first.value + step > 0)
    elif item.nature is Nature.WHOLE:
        yield from _recoded(literals)
    elif _is_axis(literals):
        yield from _scaled(literals, [1 + GENTLE[1]])
    else:
        usual = float(np.median([each.value for each in literals if each.value] or FOR_ZERO[0]))
        yield {each.key: _off(each, each.value or usual) for each in literals}
        yield {each.key: _off(each, each.value) for each in literals if each.value}


def _off(literal: Literal, value: float) -> float:
    """A number up to 1 stays below it, as a power factor must."""
    chance = Random(f"{literal.line} {literal.start}")
    step = chance.uniform(*GENTLE) * (2 * OF_A_RATIO if NEAR_ONE[0] < value < NEAR_ONE[1] else 1)
    new = _short(value * (1 - step if value <= 1 and value * (1 + step) >= 1 else 1 + chance.choice((step, -step))))
    return new if new % 1 else new + BEYOND_WHOLE


def _short(value: float) -> float:
    return float(f"{value:.{DIGITS}g}")


def _is_axis(literals: Sequence[Literal]) -> bool:
    return len(literals) >= GRID and bool((np.diff([each.signed for each in literals]) > 0).all())


def _scaled(literals: Sequence[Literal], factors: Sequence[float]) -> Iterator[Changes]:
    for factor in factors:
        yield {each.key: float(f"{each.value * factor:.{DIGITS + 3}g}") for each in literals if each.value}


def _recoded(literals: Sequence[Literal]) -> Iterator[Changes]:
    """The last of a column of flags is turned over, and the last of a column of counts grows. Labels stay."""
    values = [each.value for each in literals]
    if set(values) <= {0, 1}:
        yield {literals[-1].key: 1 - values[-1]}
    elif max(values) > SMALL:
        yield {literals[-1].key: values[-1] + 1}


def zeros(item: Input) -> Iterator[Changes]:
    if item.nature is Nature.AMOUNT and not any(each.value for each in item.literals):
        yield {each.key: _off(each, FOR_ZERO[1]) for each in item.literals}
    if item.signed and not any(each.value for each in item.literals):
        yield {item.literals[-1].key: -FOR_ZERO[1]}


def signs(item: Input) -> Iterator[Changes]:
    """Of the largest in a column, which is the likeliest to matter."""
    largest = max(item.literals, key=lambda each: each.value)
    if item.signed and largest.value and not (item.choices or _is_axis(item.literals)):
        yield {largest.key: -largest.value}


def far(item: Input) -> Iterator[Changes]:
    yield from _moved(item, FAR)


def further(item: Input) -> Iterator[Changes]:
    yield from _moved(item, FURTHER)


def _moved(item: Input, factors: Sequence[float]) -> Iterator[Changes]:
    """Whole numbers stay whole, since a port may be right about fractions only."""
    literals = [each for each in item.literals if each.value]
    small = max(each.value for each in item.literals) <= SMALL
    if item.choices or item.nature is Nature.GRAIN or (item.nature is Nature.WHOLE and (small or len(literals) > 1)):
        return
    for factor in factors:
        if _is_axis(item.literals):
            yield from _scaled(literals, [factor])
        else:
            yield {each.key: _like(each, each.value * factor) for each in literals}


def _like(literal: Literal, value: float) -> float:
    """A number near 1 is a ratio, which never strays far. A whole one becomes odd, so that halving it leaves a half."""
    if NEAR_ONE[0] < literal.value < NEAR_ONE[1]:
        return _short(literal.value * (value / literal.value) ** OF_A_RATIO)
    return _short(value) if literal.value % 1 or literal.pointed else value // 2 * 2 + 1


def outliers(item: Input) -> Iterator[Changes]:
    """One entry of a column far from the others, which changes their order."""
    literals = [each for each in item.literals if each.value]
    if len(literals) > 1 and not _is_axis(item.literals) and (item.nature is Nature.AMOUNT or _is_of_amounts(literals)):
        yield {literals[0].key: _like(literals[0], literals[0].value * FURTHER[-1])}
        yield {literals[-1].key: _like(literals[-1], literals[-1].value * FAR[0])}


def _is_of_amounts(literals: Sequence[Literal]) -> bool:
    """Small whole numbers are labels, unless some are negative."""
    return any(each.sign < 0 for each in literals) or max(each.value for each in literals) > SMALL


def ties(item: Input) -> Iterator[Changes]:
    """The second largest equals the largest, and the second smallest the smallest."""
    ranked = sorted(item.literals, key=lambda each: each.signed)
    if item.nature is Nature.AMOUNT and len(ranked) > 2 and not _is_axis(item.literals):
        pairs = [(ranked[-2], ranked[-1]), (ranked[1], ranked[0])][: 1 if len(ranked) == 3 else 2]
        yield {a.key: b.signed * a.sign for a, b in pairs if a.signed != b.signed}


def halves(item: Input) -> Iterator[Changes]:
    """An even number and a half, which MATLAB rounds up and Python down; and whole numbers of the other parity."""
    literals = [each for each in item.literals if each.value >= 2]
    if item.nature is Nature.AMOUNT and not _is_axis(item.literals):
        yield {each.key: each.value // 2 * 2 + 0.5 for each in literals}
        for step in (1, 2, 5):
            yield {each.key: each.value // 1 + step for each in literals if not each.value % 1}


def limits(items: Sequence[Input], others: Sequence[Literal]) -> Iterator[Changes]:
    """Of the numbers that one test depends on, one equals the nearest of the others."""
    for item in items:
        rivals = [each for each in others if each not in item.literals and each.value]
        pairs = [(a, b) for a in item.literals for b in rivals if a.value and a.signed != b.signed and a.sign == b.sign]
        pairs = [(a, b) for a, b in pairs if FAR[1] < b.value / a.value < FAR[0]]
        nearest = sorted(pairs, key=lambda pair: abs(np.log(pair[1].value / pair[0].value)))
        if item.nature is Nature.AMOUNT and not _is_axis(item.literals):
            yield from ({a.key: b.value} for a, b in nearest[:MAX_TIES])


def _labels(items: Sequence[Input]) -> list[tuple[Literal, ...]]:
    """The columns that number things, of which there are hardly more than rows."""
    whole = (item.literals for item in items if item.nature is Nature.WHOLE and len(item.literals) > 1)
    return [column for column in whole if max(each.value for each in column) <= max(SMALL, len(column) + 1)]


def parallels(items: Sequence[Input]) -> Iterator[Changes]:
    """A row gets the two labels of the row above it, as a second line between two buses has."""
    for ends in pairwise(_labels(items)):
        for row in range(len(ends[0]) - 1, 0, -1)[:MAX_TIES] if len(ends[0]) == len(ends[1]) else ():
            yield {each[row].key: each[row - 1].value for each in ends}


def reroutes(items: Sequence[Input], changed: Collection[Literal]) -> Iterator[Changes]:
    """The control for one of the `parallels`: the same row gets two labels that no row has."""
    for starts, ends in (pair for pair in pairwise(_labels(items)) if len(pair[0]) == len(pair[1])):
        rows = list(zip(starts, ends, strict=True))
        taken = {frozenset((a.value, b.value)) for a, b in rows}
        unused = [pair for pair in combinations(sorted(set().union(*taken)), 2) if frozenset(pair) not in taken]
        for a, b in (row for row in rows if set(row) & set(changed)):
            yield from ({a.key: first, b.key: second} for first, second in unused[::-1][:MAX_TIES])
