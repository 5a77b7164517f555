"""The right matrix after some of the branches, and finding such matrices among those that a script wrote."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

import zbuslab as zl
from conformance.running.trace import Event
from conformance.tasks.cases import Edge
from zbuslab.network.model import Array
from zbuslab.network.topology import build_order

CLOSE = 1e-8  # relative: a trace has twelve digits, and a small network loses few of them


class Partial(NamedTuple):
    """The right matrix after some branches, with its buses in ascending order and as they arrived."""

    values: Array
    buses: tuple[int, ...]
    arrival: list[int]


class Layout(NamedTuple):
    """How a script keeps its rows: as the buses arrive, in ascending order, or at each bus's own number."""

    order: str
    first: int  # 1 if the reference has the first row

    def rows(self, right: Partial) -> list[int]:
        """The row of each of its buses."""
        if self.order == "number":
            return [bus - 1 + self.first for bus in right.buses]
        order = right.arrival if self.order == "arrival" else sorted(right.arrival)
        return [order.index(k) + self.first for k in range(len(order))]


LAYOUTS = tuple(Layout(order, first) for first in (0, 1) for order in ("number", "arrival", "ascending"))


class Progress(NamedTuple):
    """How far a run got while its matrix was right."""

    done: tuple[int, ...] = ()  # the branches in it, in the order taken
    last: Event | None = None  # which wrote it
    layouts: tuple[Layout, ...] = LAYOUTS  # that it fits
    stages: int = 0  # how many right matrices there were on the way


@lru_cache(maxsize=4096)
def partial(edges: tuple[Edge, ...]) -> Partial | None:
    built = [edges[k] for k in build_order([edge[:2] for edge in edges], 0)]
    try:
        z = zl.zbus(zl.Network(built))
    except zl.ZbusError:
        return None
    arrival = [z.buses.index(bus) for bus in dict.fromkeys(bus for edge in built for bus in edge[:2] if bus)]
    return Partial(np.asarray(z), tuple(map(int, z.buses)), arrival)


def close(a: Array | complex, b: Array | complex) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(a - b) <= CLOSE * (1 + np.abs(b)))


def among(number: complex, numbers: Iterable[complex]) -> bool:
    return any(abs(number - each) <= CLOSE * (1 + abs(each)) for each in numbers)


def with_j(value: Array, edges: Sequence[Edge]) -> Array:
    """Some scripts work with plain reactances, and put the j in last or never."""
    with np.errstate(all="ignore"):
        return value if value.imag.any() or any(z.real for *_, z in edges) else 1j * value


def holds(value: Array, right: Partial, layout: Layout) -> bool:
    """Whether the matrix is there. Other rows may hold anything."""
    rows = layout.rows(right)
    return max(rows) < min(value.shape) and bool(close(value[np.ix_(rows, rows)], right.values).all())


def addable(edges: Sequence[Edge], done: Sequence[int]) -> list[int]:
    reached = {0, *(bus for k in done for bus in edges[k][:2])}
    return [k for k, edge in enumerate(edges) if k not in done and reached.intersection(edge[:2])]


def progress(edges: Sequence[Edge], writes: Sequence[Event], matrices: Iterable[str] = ()) -> Progress:
    """A script may take the branches in any order, and may put in all the sources, or everything, at once.
    `matrices` names the variables that are matrices even while they hold one number."""

    def after(done: tuple[int, ...]) -> list[tuple[tuple[int, ...], Partial]]:
        rest = [k for k in build_order([edge[:2] for edge in edges], 0) if k not in done]
        options = [[k] for k in addable(edges, done)] + [[k for k in rest if 0 in edges[k][:2]], rest]
        states = dict.fromkeys((*done, *more) for more in reversed(options) if more)
        return [(state, right) for state in states if (right := partial(tuple(edges[k] for k in state)))]

    def layouts(value: Array, right: Partial) -> tuple[Layout, ...]:
        """Sources alone are just their own impedances, which a table of the branches has too, among others."""
        if np.count_nonzero(right.values) == len(right.values) < np.count_nonzero(value):
            return ()
        return tuple(layout for layout in LAYOUTS if holds(value, right, layout))

    matrices = {event.variable for event in writes if min(event.value.shape) > 1} | set(matrices)
    found, now, states, held = Progress(), None, after(()), dict[str, Array]()
    for event in (event for event in writes if event.variable in matrices):
        if event.whole is not None or np.array_equal(held.get(event.variable, ()), event.value):
            continue
        held[event.variable], value = event.value, with_j(event.value, edges)
        diagonal = value.diagonal().tolist()  # a quick test, since most writes are of no right matrix
        likely = [(state, right) for state, right in states if among(right.values.item(-1), diagonal)]
        untouched = found.last is not None and held[found.last.variable] is found.last.value
        copied = untouched and found.last and event.variable != found.last.variable
        if reached := next(((state, right) for state, right in likely if layouts(value, right)), None):
            done, now = reached
            found, states = Progress(done, event, layouts(value, now), found.stages + 1), after(done)
        elif copied and now and np.count_nonzero(value) == np.count_nonzero(now.values) and layouts(value, now):
            found = found._replace(last=event, layouts=layouts(value, now))
    return found
