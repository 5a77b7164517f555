"""The record of an operator, and the list of them all."""

from collections.abc import Callable, Iterator
from enum import IntEnum
from typing import NamedTuple

from conformance.slips.operators.material import Material
from conformance.source.tree import Edit, Node


class Odds(IntEnum):
    """Against an edit's being the mend. Each is about half as likely as the one before."""

    SURE = -3  # the code cannot be right as it stands
    SHOWN = -1  # the failure itself points to it
    USUAL = 0  # the slip that code of this shape most often has
    COMMON = 1
    UNUSUAL = 2
    RARE = 3


Edits = Iterator[tuple[int, *tuple[Edit, ...]]]  # each with its odds
Editor = Callable[[Node, Material], Edits]
Applies = Callable[[Node, Material], object]


class Offer(NamedTuple):
    odds: float
    edits: tuple[Edit, ...]
    operator: str


class Operator(NamedTuple):
    name: str  # that of a mistake, if it undoes that very one
    applies: Applies
    edits: Editor
    examples: tuple[tuple[str, str], ...]  # each some code, and one of the mends that it is offered
    rescales: bool  # it could make up for an input that was read in the wrong unit or form


OPERATORS: list[Operator] = []


def operator(name: str, on: Applies, *examples: tuple[str, str], rescales: bool = False) -> Callable[[Editor], Editor]:
    def register(edits: Editor) -> Editor:
        OPERATORS.append(Operator(name, on, edits, examples, rescales))
        return edits

    return register


def of_kind(*kinds: str) -> Applies:
    return lambda node, _: node.kind in kinds
