"""Where two traces part, by which values each has of the other's."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from conformance.comparing.inputs import SMALL
from conformance.comparing.outline import Outline, Site
from conformance.comparing.steps import Step
from conformance.source.flow import mentions
from zbuslab.network.model import Array

CLOSE = 1e-8  # a trace has twelve digits, of which two ways to one value lose a few
MAX_TWINS = 4  # variables of the other program that one value is taken to stand for
IN_STEP = 10  # writes of the same names, after which one program is taken for a copy of the other
TINY = 1e-13  # what is left of a difference that should be zero


class Parting(NamedTuple):
    """One variable of each program, at a moment when they should have been equal."""

    ours: Step
    theirs: Step
    our_value: complex
    their_value: complex | None  # None if it has no such entry
    twins: bool = True  # or each is only the first value that the other program lacks


def entry_of(step: Step, value: complex) -> int:
    """Where a number stands in its variable, counting row by row."""
    return int(np.argmin(np.nan_to_num(abs(step.values.ravel() - value), nan=0 if np.isnan(value) else np.inf)))


def is_telling(values: Array) -> Array:
    """Whole numbers turn up everywhere, and so do zeros and ones with a little noise."""
    return np.asarray(np.isfinite(values) & (abs(values - values.round()) > CLOSE))


def _differing(a: Array, b: Array) -> Array:
    return np.flatnonzero(~np.isclose(a.ravel(), b.ravel(), CLOSE, TINY, equal_nan=True))


def _mixed(values: Array) -> Array:
    """A real number for each complex one, which another is unlikely to share."""
    return np.asarray(values.real + np.e * values.imag)


def _among(values: Array, ordered: Array) -> Array:
    above = np.searchsorted(ordered, values).clip(0, len(ordered) - 1)
    return np.asarray(np.isclose(ordered[np.stack([above, (above - 1).clip(0)])], values, CLOSE, TINY).any(axis=0))


class Values:
    """All that one trace has."""

    def __init__(self, steps: Sequence[Step], terms: Sequence[Array] = ()) -> None:
        self.steps = steps
        fresh = np.concatenate([np.zeros(1), *(step.fresh for step in steps), *terms])
        fresh = fresh[np.isfinite(fresh)]
        turning = fresh[fresh.imag != 0]
        angles = np.angle(turning)
        self._parts = np.unique(np.concatenate([fresh.real, turning.imag, abs(turning), angles, np.degrees(angles)]))
        self._mixed = np.unique(_mixed(turning))
        self._by_size: dict[int, list[Step]] = defaultdict(list)
        for step in steps:
            self._by_size[step.values.size].append(step)
        self._stacks = {size: np.array([each.values.ravel() for each in same]) for size, same in self._by_size.items()}

    def have(self, values: Array) -> Array:
        """Which of these numbers it has. Small whole ones all count, and others may be counted from 0."""
        found = _among(values.real, self._parts) & _among(values.imag, self._parts)
        if len(self._mixed):  # it works in complex numbers too
            found &= (values.real * values.imag == 0) | _among(_mixed(values), self._mixed)
        whole = values == values.real.round()
        return np.asarray(found | (whole & ((abs(values) <= SMALL) | _among(values.real + 1, self._parts))))

    def first_lacking(self, step: Step) -> complex:
        """Of the numbers that another trace's step writes."""
        return complex(step.fresh[np.argmin(self.have(step.fresh))] if len(step.fresh) else step.values.flat[0])

    def equal_to(self, step: Step) -> list[Step]:
        """Its first few steps with the whole of that value."""
        if (stack := self._stacks.get(step.values.size)) is None:
            return []
        with np.errstate(invalid="ignore"):
            apart = abs(stack - step.values.ravel()).max(axis=1)
        rows = np.flatnonzero(apart <= CLOSE * abs(step.values).max() + TINY)
        return [self._by_size[step.values.size][row] for row in rows[:MAX_TWINS]]

    def holding(self, value: complex, like: Step) -> Step | None:
        """Its step that writes that number."""
        return _likest([step for step in self.steps if np.isclose(step.fresh, value, CLOSE, 0).any()], like)


def _likest(steps: Sequence[Step], like: Step) -> Step | None:
    """Of the same iteration and the same name, if there is one; otherwise the first."""
    return min(steps, key=lambda step: (step.iteration != like.iteration, _name(step) != _name(like)), default=None)


def _name(step: Step) -> str:
    return step.variable.rpartition(".")[2].lower().replace("_", "")


class Strays:
    """The steps of one trace whose values the other lacks, and that did not lead to anything that it has."""

    def __init__(self, steps: Sequence[Step], other: Values, outline: Outline, usual: "Strays | None" = None) -> None:
        """`usual` is the same on an input where the programs agree."""
        self.twins: dict[str, set[str]] = usual.twins if usual else defaultdict(set)  # for each variable, the other's
        equals = [other.equal_to(step) for step in steps]
        for step, equal in zip(steps, equals, strict=True):
            self.twins[_name(step)].add(_name(step))
            if is_telling(step.fresh).any():
                self.twins[_name(step)].update(map(_name, equal))
        sizes = {(_name(step), step.values.size) for step in other.steps if step.values.size > 1}
        agree = []
        for step, equal in zip(steps, equals, strict=True):
            if any((twin, step.values.size) in sizes for twin in self.twins[_name(step)]) and not step.passed:
                agree.append(bool(equal))
            else:  # the other may work it out entry by entry, or change its sign on the way into a function
                agree.append(bool(other.have(step.fresh).all() or (step.passed and other.have(-step.fresh).all())))
        right = [step.values.size if equal else len(step.fresh) for step, equal in zip(steps, equals, strict=True)]
        lapses = _lapses(steps, other.steps)
        agree = [agrees and k not in lapses for k, agrees in enumerate(agree)]
        uncleared = _uncleared(steps, agree, right, outline) | {k for k in lapses if steps[k].values.size > 1}
        self.steps = [steps[k] for k in sorted(uncleared)]
        self.cleared_too = [step for step, agrees in zip(steps, agree, strict=True) if not agrees]

    def first_of(self, relevant: Collection[Site]) -> list[Step]:
        """The first of each of these statements. A wrong value can cancel out of a right one, so if all are cleared,
        none is."""
        first: dict[Site, Step] = {}
        for step in [each for each in self.steps if each.site in relevant] or self.cleared_too:
            if step.site in relevant:
                first.setdefault(step.site, step)
        return list(first.values())

    def counterpart(self, step: Step, others: Sequence[Step]) -> Step | None:
        twins = self.twins[_name(step)]
        return next((each for each in others if _name(each) in twins and each.values.size == step.values.size), None)


def first_detour(steps: Sequence[Step], others: Sequence[Step]) -> Step | None:
    """Where an edited copy, which has so far written the same variables, first writes another or another size."""
    for k, (step, other) in enumerate(zip(steps, others, strict=False)):
        if (step.variable, step.values.shape) != (other.variable, other.values.shape):
            return step if k >= IN_STEP else None
    return None


def _lapses(steps: Sequence[Step], others: Sequence[Step]) -> set[int]:
    """Where a variable has kept in step with the other's of its name, the write at which they change the same entries
    to different values. An iteration may recover from that, so nothing later clears an array's."""
    writes: dict[str, deque[Step]] = defaultdict(deque)
    for other in others:
        writes[other.variable].append(other)
    found, in_step = set(), set()
    for k, step in enumerate(steps):
        if writes[step.variable] and (other := writes[step.variable].popleft()).values.size == step.values.size:
            if not len(at := _differing(step.values, other.values)):
                in_step.add(step.variable)
                continue
            same_entries = len(at) <= len(step.fresh) == len(other.fresh)
            counts = step.values.size == 1 and abs(step.values - other.values).item() == 1
            if step.variable in in_step and same_entries and not counts:
                found.add(k)
        writes[step.variable].clear()
    return found


def _uncleared(steps: Sequence[Step], agree: Sequence[bool], right: Sequence[int], outline: Outline) -> set[int]:
    """A value is cleared by a right one that is made from it, unless that has only picked a right part of it.
    `right` is how many of its numbers a step that agrees has shown to be right."""
    vouched: dict[str, int] = {}  # for each variable as it stands, the size of the right value that is made from it
    found, operands = set(), cache(partial(_operands, outline))
    for k, step in reversed(list(enumerate(steps))):
        name = step.variable.rpartition(".")[2]
        size = vouched.pop(name, 0)
        cleared = size >= step.values.size
        if not (agree[k] or cleared):
            found.add(k)
        elif not step.passed and (cleared or is_telling(step.fresh).any()):
            for word in operands(step.site):
                vouched[word] = max(vouched.get(word, 0), size, step.values.size if cleared else right[k])
    return found


def _operands(outline: Outline, site: Site) -> set[str]:
    """A variable is not its own operand just for being assigned to, unless only part of it is. Where several
    values go together, nothing says which came of what."""
    found: set[str] = set()
    for node in outline.statements(site):
        plain = node.op == "=" and node.parts[0].kind != "index"
        if not (node.parts and "list" in (node.parts[0].kind, node.parts[-1].kind)):
            found |= mentions(node.parts[-1] if plain else node)
    return found


def between(ours: Step, theirs: Step) -> Parting | None:
    at = _differing(ours.values, theirs.values)
    return Parting(ours, theirs, ours.values.flat[at[0]], theirs.values.flat[at[0]]) if len(at) else None


def by_a_mend(original: Values, port: Sequence[Step], mended: Sequence[Step]) -> Parting | None:
    """The first value that the mend changes into one that the original has, or else the first that it adds."""
    before: dict[tuple[Site, str], deque[Step]] = defaultdict(deque)
    for step in port:
        before[step.site, step.variable].append(step)
    added = None
    for right in mended:
        earlier = before[right.site, right.variable]
        wrong = earlier.popleft() if earlier else None
        if wrong and wrong.values.size == right.values.size:
            at = _differing(right.values, wrong.values)
            whole = _likest(original.equal_to(right), right) if len(at) and right.values.size > 1 else None
            values = right.values.ravel()[at]
            for k in at[:1] if whole else at[is_telling(values) & original.have(values)][:1]:
                if ours := whole or original.holding(right.values.flat[k], right):
                    return Parting(ours, wrong, right.values.flat[k], wrong.values.flat[k])
        elif not added:
            new = right.values.ravel()[wrong.values.size :] if wrong else right.fresh
            for value in new[is_telling(new) & original.have(new)][:1]:
                added = (ours := original.holding(value, right)) and Parting(ours, right, value, None)
    return added
