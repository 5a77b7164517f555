"""What a watched run did: the statements that ran, in order, and the values that they wrote."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from conformance.source.tree import STATEMENTS, Node
from conformance.source.watching import Point
from zbuslab.network.model import Array


class Event(NamedTuple):
    at: int  # its place in the trace
    node: Node
    variable: str  # that was written, if any
    scope: Node | None  # of that variable
    value: Array  # empty unless it is numbers

    @property
    def statement(self) -> Node:
        return self.node.statement

    @property
    def whole(self) -> int | None:
        """Its value, if that is one whole number."""
        number = complex(self.value.item()) if self.value.size == 1 else 0.5j
        return int(number.real) if not number.imag and number.real.is_integer() else None


class Trace:
    def __init__(self, notes: Iterable[tuple[int, Array]] = (), points: Sequence[Point] = ()) -> None:
        self.events: list[Event] = []
        self._by_variable: dict[str, list[Event]] = {}
        for number, value in notes:
            if not 0 <= number < len(points):  # the script's own output, made to look like a note
                continue
            node, variable, scope = points[number]
            self._add(node, variable, scope, value)
            if node.kind == "loop" and len(node.targets) == value.size > 1:  # for a, b, z in rows
                for target, part in zip(node.targets, value.reshape(-1, 1, 1), strict=True):
                    self._add(node, target.variable, node.scope, part)

    def _add(self, node: Node, variable: str, scope: Node | None, value: Array) -> None:
        self.events.append(Event(len(self.events), node, variable, scope, value))
        if variable:
            self._by_variable.setdefault(variable, []).append(self.events[-1])

    @cached_property
    def writes(self) -> list[Event]:
        return [event for event in self.events if event.variable and event.value.size]

    @cached_property
    def counts(self) -> Counter[Node]:
        """How often each statement ran."""
        return Counter(event.node for event in self.events if event.node.kind in STATEMENTS)

    @property
    def variables(self) -> Iterable[str]:
        return self._by_variable.keys()

    def history(self, variable: str, scope: Node | None, before: int) -> Iterator[Event]:
        """The writes to a variable, latest first. Those in other functions count only if there are none in this."""
        every = [event for event in self._by_variable.get(variable, ()) if event.at < before]
        return reversed([event for event in every if event.scope is scope] or every)

    def latest(self, variable: str, scope: Node | None, before: int) -> Event | None:
        return next(self.history(variable, scope, before), None)

    def values_in(self, statement: Node, at: int) -> dict[Node, Event]:
        """The subscripts and divisors of a statement, as they were when it last ran up to this event."""
        found: dict[Node, Event] = {}
        for event in reversed(self.events[: at + 1]):
            if event.node.kind not in STATEMENTS and event.statement is statement:
                if event.node in found:
                    break
                found[event.node] = event
        return found
