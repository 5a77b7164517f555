"""What has been seen of one input."""

from collections.abc import Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple

from conformance.source.tree import Node
from conformance.source.uses.values import Constant, Slot


class Test(NamedTuple):
    slot: Slot
    constant: Constant
    ordered: bool  # by < or >, so that other values may count too


@dataclass
class Use:
    """Its `kinds` are:

    subscript, read             it is a subscript; one by which an entry is read
    indexes                     a subscript is made from it
    matched, twin               it is compared with something that varies; with another input
    size, measured              it is a size or a limit; its own size is taken
    term, factor, imaginary     it is added; multiplied or divided; multiplied by j
    scalar                      the whole of it is divided by, with a sign that is not for arrays
    real, complex               it is read as a real number; taken apart as a complex one
    stored, matrix              it goes into a matrix as it is; something made from it does
    ordered, otherwise, stops   in choosing by it, < or > is used; an `else` does work; a loop is left
    file, cells                 it names a file; both its subscripts vary
    array, frame, records       it must be an array, a table with headings, or a list of records
    """

    kinds: set[str] = field(default_factory=set)
    names: list[str] = field(default_factory=list)  # the variables that hold it and nothing else
    codes: list[Constant] = field(default_factory=list)  # what it is tested against, in choosing the work to do
    exits: list[Constant] = field(default_factory=list)  # in leaving a loop
    refused: list[Constant] = field(default_factory=list)  # in raising an error
    others: list[Constant] = field(default_factory=list)
    equals: set[Constant] = field(default_factory=set)  # those of all these that it is tested to be equal to
    bounds: set[Node] = field(default_factory=set)  # the loops that it limits
    picked: set[Node | Slot] = field(default_factory=set)  # the loops, or the inputs, that choose its row
    loops: tuple[Node, ...] = ()  # for a question, those that it is asked in
    arms: tuple[tuple[Node, frozenset[Slot]], ...] = ()  # likewise, each with the inputs that lead to it


def merged(some: Sequence[Use | None]) -> Use:
    use = Use()
    for each in filter(None, some):
        for name in (each.name for each in fields(Use)):
            old, new = getattr(use, name), getattr(each, name)
            setattr(use, name, old | new if isinstance(old, set) else type(old)(dict.fromkeys([*old, *new])))
    return use
