"""The record of a trap, and the list of them all."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from conformance.comparing.traps.editing import Mend
from conformance.source.tree import Node

Finder = Callable[[Node], Iterator[Mend]]


class Trap(NamedTuple):
    name: str
    lesson: str
    find: Finder
    examples: tuple[tuple[str, str], ...]  # each a line, and one of the mends that it is offered


TRAPS: list[Trap] = []


def trap(name: str, lesson: str, *examples: tuple[str, str]) -> Callable[[Finder], Finder]:
    def register(find: Finder) -> Finder:
        TRAPS.append(Trap(name, lesson, find, examples))
        return find

    return register
