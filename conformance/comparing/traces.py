"""Where two traces part, by which values each has of the other's."""

from collections import defaultdict, deque
from collections.abc import Collection, Sequence
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from conformance.comparing.outline import Outline, Site
from conformance.comparing.steps import Step
from conformance.source.flow import mentions
from zbuslab.network import Array

CLOSE = 1e-8  # a trace has twelve digits, of which two ways to one value lose a few
TINY = 1e-13  # what is left of a difference that should be zero


class Parting(NamedTuple):
    """One variable of each program, at a moment when they should have been equal."""

    ours: Step
    theirs: Step
    our_value: complex
    their_value: complex | None  # None if it has no such entry


def is_telling(values: Array) -> Array:
    """Whole numbers turn up everywhere, and so do zeros and ones with a little noise."""
    return np.asarray(np.isfinite(values) & (abs(values - values.round()) > CLOSE))


def _differing(a: Array, b: Array) -> Array:
    return np.flatnonzero(~np.isclose(a.ravel(), b.ravel(), CLOSE, TINY, equal_nan=True))


class Values:
    """All that one trace has."""

    def __init__(self, steps: Sequence[Step]) -> None:
        self.steps = steps
        fresh = np.concatenate([np.zeros(1), *(step.fresh for step in steps)])
        fresh = fresh[np.isfinite(fresh)]
        turning = fresh[fresh.imag != 0]
        angles = np.angle(turning)
        self._parts = np.unique(np.concatenate([fresh.real, turning.imag, abs(turning), angles, np.degrees(angles)]))
        self._by_size: dict[int, list[Step]] = defaultdict(list)
        for step in steps:
            self._by_size[step.values.size].append(step)
        self._stacks = {size: np.array([each.values.ravel() for each in same]) for size, same in self._by_size.items()}

    def have(self, values: Array) -> Array:
        """Which of these numbers it has, entire or in parts. Whole ones all count, since they may start from 0."""
        found = self._have_real(values.real) & self._have_real(values.imag)
        return np.asarray(found | (values == values.real.round()))

    def _have_real(self, values: Array) -> Array:
        above = np.searchsorted(self._parts, values).clip(0, len(self._parts) - 1)
        near = self._parts[np.stack([above, (above - 1).clip(0)])]
        return np.asarray(np.isclose(near, values, CLOSE, TINY).any(axis=0))

    def equal_to(self, step: Step) -> Step | None:
        """Its first step with the whole of that value."""
        if (stack := self._stacks.get(step.values.size)) is None:
            return None
        rows = np.flatnonzero(abs(stack - step.values.ravel()).max(axis=1) <= CLOSE * abs(step.values).max() + TINY)
        return self._by_size[step.values.size][rows[0]] if len(rows) else None

    def holding(self, value: complex) -> Step | None:
        """Its first step that writes that number."""
        return next((step for step in self.steps if np.isclose(step.fresh, value, CLOSE, 0).any()), None)


def _name(step: Step) -> str:
    return step.variable.rpartition(".")[2].lower().replace("_", "")


class Strays:
    """The steps of one trace whose values the other lacks, and that did not lead to anything that it has."""

    def __init__(self, steps: Sequence[Step], other: Values, outline: Outline, usual: "Strays | None" = None) -> None:
        """`usual` is the same on an input where the programs agree."""
        equals = [other.equal_to(step) for step in steps]
        self.twins: dict[str, str] = {_name(step): _name(step) for step in other.steps}  # for each variable, the other's
        self.twins |= usual.twins if usual else {}
        for step, equal in zip(steps, equals, strict=True):
            if equal and is_telling(step.fresh).any():
                self.twins[_name(step)] = _name(equal)
        sizes = {(_name(step), step.values.size) for step in other.steps}
        agree = [
            bool(equal) if (self.twins.get(_name(step)), step.values.size) in sizes and step.values.size > 1
            else bool(other.have(step.fresh).all())
            for step, equal in zip(steps, equals, strict=True)
        ]  # fmt: skip
        self.steps = _uncleared(steps, agree, outline)

    def counterpart(self, step: Step, others: Sequence[Step]) -> Step | None:
        twin = self.twins.get(_name(step))
        return next((each for each in others if _name(each) == twin and each.values.size == step.values.size), None)


def _uncleared(steps: Sequence[Step], agree: Sequence[bool], outline: Outline) -> list[Step]:
    """A value is cleared by a right one that is made from it, unless that has only picked a right part of it."""
    vouched: dict[str, int] = {}  # for each variable as it stands, the size of the right value that is made from it
    found, operands = [], cache(partial(_operands, outline))
    for step, agrees in zip(reversed(steps), reversed(agree), strict=True):
        name = step.variable.rpartition(".")[2]
        size = vouched.pop(name, 0)
        cleared = size >= step.values.size
        if not (agrees or cleared):
            found.append(step)
        elif cleared or is_telling(step.fresh).any():
            for word in operands(step.site):
                vouched[word] = max(vouched.get(word, 0), size, step.values.size)
    return found[::-1]


def _operands(outline: Outline, site: Site) -> set[str]:
    """A variable is not its own operand just for being assigned to, unless only part of it is. Where several
    values go together, nothing says which came of what."""
    found: set[str] = set()
    for node in outline.statements(site):
        plain = node.op == "=" and node.parts[0].kind != "index"
        if not (node.parts and "list" in (node.parts[0].kind, node.parts[-1].kind)):
            found |= mentions(node.parts[-1] if plain else node)
    return found


def first_strays(strays: Sequence[Step], relevant: Collection[Site]) -> list[Step]:
    """The first of each statement that the differing result depends on."""
    first: dict[Site, Step] = {}
    for step in strays:
        if step.site in relevant:
            first.setdefault(step.site, step)
    return list(first.values())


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
            whole = original.equal_to(right) if len(at) and right.values.size > 1 else None
            values = right.values.ravel()[at]
            for k in at[:1] if whole else at[is_telling(values) & original.have(values)][:1]:
                if ours := whole or original.holding(right.values.flat[k]):
                    return Parting(ours, wrong, right.values.flat[k], wrong.values.flat[k])
        elif not added:
            new = right.values.ravel()[wrong.values.size :] if wrong else right.fresh
            for value in new[is_telling(new) & original.have(new)][:1]:
                added = (ours := original.holding(value)) and Parting(ours, right, value, None)
    return added
