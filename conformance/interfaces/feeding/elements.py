"""A network in the order that an interface gives it to a script."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from conformance.interfaces.spec import ADMITTANCES, DECKS, Interface
from conformance.tasks.cases import Case, Edge
from zbuslab.matrices.building import case_of
from zbuslab.network.model import Bus
from zbuslab.network.topology import build_order
from zbuslab.numbers import parse

_FEATURES = {"tap": "an off-nominal tap", "shift": "a phase shift", "mutuals": "mutual coupling"}


class Unsupported(Exception):
    """The script has no way to take this network."""


class Element(NamedTuple):
    """A branch as the script gets it, on buses 1..n with 0 as the reference."""

    a: int
    b: int
    z: complex
    case: int
    new: int = 0  # the bus that it brings, in cases 1 and 2
    code: int | None = None  # the case that the script is told, if it is told one
    mirror: bool = False  # the second typing of a line
    text: str = ""  # as typed in a dialogue
    charging: float = 0.0
    tap: float = 1.0
    shift: float = 0.0
    pair: int = 0  # the same for two branches that are coupled
    zm: complex = 0j


class Departure(Enum):
    """A way in which a network is not in textbook order."""

    TYPING = auto()  # in the lab's dialogue: a wrong code, a line typed twice, j*0.2
    DIRECTION = auto()  # a branch is written from its new bus
    LATE_SOURCE = auto()
    NUMBERING = auto()  # the buses do not arrive in numeric order
    WAITING = auto()  # a branch comes before either of its buses


def with_cases(edges: Sequence[Edge]) -> tuple[list[Element], list[int]]:
    rows, order, existing = (
        [Element(*edge, 0) for edge in edges],
        build_order([edge[:2] for edge in edges], 0),
        set[Bus](),
    )
    for k in order:
        a, b, z = edges[k]
        rows[k] = Element(
            a, b, z, case_of((a, b), existing, 0), next((bus for bus in (a, b) if bus and bus not in existing), 0)
        )
        existing |= {a, b} - {0}
    return rows, order


def arranged(case: Case, interface: Interface, coded: bool, split: bool) -> list[Element]:
    """`coded`: the script is told each case, so branches must come in an order that can be built.
    `split`: it takes the shunts apart from the lines."""
    if lacking := [
        words for name, words in _FEATURES.items() if getattr(case.traits, name) and name not in interface.takes
    ]:
        raise Unsupported(f"it has no way to take {lacking[0]}")
    if case.typed:
        return _typed(case)
    edges = list(case.edges[: len(case.network.branches)] if "charging" in interface.takes else case.edges)
    in_cells = interface.cells not in ("", "ybus") or interface.roles & {"square", "cells"}
    if not interface.grounded and any(0 in edge[:2] for edge in edges):
        raise Unsupported("it has no way to take a branch to the reference")
    if not all(z for *_, z in edges) and (
        in_cells or interface.cells or interface.roles & {*ADMITTANCES, "ybus", *DECKS}
    ):
        raise Unsupported("it has no way to take a zero impedance")
    if in_cells:
        rows = [row._replace(code=row.case if coded else None) for row in with_cases(_in_cells(edges, interface))[0]]
        return _completed(rows, case, interface)
    if split or interface.order == "sources-first":
        edges.sort(key=lambda edge: 0 not in edge[:2])
    if interface.order == "by-bus":
        edges.sort(key=_lower_bus)
    rows, order = with_cases(edges)
    if (coded or interface.order == "links-last") and len(order) == len(rows):
        rows = [rows[k]._replace(code=rows[k].case if coded else None) for k in order]
        rows.sort(key=lambda row: interface.order == "links-last" and row.case > 2)
    rows = _completed(rows, case, interface)
    return [_turned(row) if swapped(row, interface, k == 0) else row for k, row in enumerate(rows)]


def _completed(rows: Sequence[Element], case: Case, interface: Interface) -> list[Element]:
    """With each branch's charging, tap and coupling."""
    if case.traits.plain:
        return list(rows)
    more: list[dict[str, complex]] = [
        {"charging": each.b if "charging" in interface.takes else 0, "tap": each.tap, "shift": each.shift}
        for each in case.network.branches
    ]
    for pair, (first, second, zm) in enumerate(case.network.mutuals, 1):
        if "pair" in more[first] or "pair" in more[second]:
            raise Unsupported("the harness couples a branch with one other at most")
        more[first] |= {"pair": pair, "zm": zm}
        more[second] |= {"pair": pair, "zm": zm}
    waiting, found = list(zip(case.edges, more, strict=False)), []
    for row in rows:
        own = next((pair for pair in waiting if {*pair[0]} == {*row[:3]}), None)
        if own and own[0] != row[:3] and (own[1]["tap"] != 1 or own[1]["shift"]):
            raise Unsupported("its table has no way to say which side this tap is on")
        waiting = [pair for pair in waiting if pair is not own]
        found.append(row._replace(**own[1]) if own else row)  # type: ignore[arg-type]
    return found


def _lower_bus(edge: Edge) -> int:
    return min(edge[:2]) or max(edge[:2])


def _turned(row: Element) -> Element:
    return row._replace(a=row.b, b=row.a)


def swapped(row: Element, interface: Interface, first: bool) -> bool:
    """Whether a branch is written the other way round for this script. A tap and a coupling have a direction."""
    if row.tap != 1 or row.shift or row.pair:
        return interface.tap_side == "to" and not row.pair
    if 0 in (row.a, row.b):
        leads = interface.ends == "reference-first" or (interface.ends == "first-source-first" and first)
        return interface.ends != "as-written" and (row.a == 0) != leads
    return interface.ends == "new-first" and (row.a != row.new if row.case == 2 else row.a > row.b)


def _in_cells(edges: list[Edge], interface: Interface) -> list[Edge]:
    cells: dict[tuple[int, int], complex] = {}
    for a, b, z in edges:
        places = [(a, b), (b, a)] if interface.cells == "once" else [(min(a, b), max(a, b))]
        place = next((place for place in places if place not in cells), None)
        if place is None or cells.get((place[1], place[0])) == z:
            raise Unsupported("a table with a cell for each pair of buses cannot hold these parallel branches")
        cells[place] = z
    return [(*place, z) for place, z in sorted(cells.items())]


def _typed(case: Case) -> list[Element]:
    true = {(row.a, row.b): row for row in with_cases(case.edges)[0]}
    return [
        true.get((i - 1, j - 1), Element(i - 1, j - 1, parse(text), 0, mirror=True))._replace(code=code, text=text)
        for i, j, text, code in case.typed
    ]


def departures(case: Case, fed: Sequence[Element] = (), interface: Interface | None = None) -> frozenset[Departure]:
    """Textbook order is sources first, then buses in numeric order, each branch written from a bus that is already
    there. A script that asks cell by cell meets the branches in the order of its cells, and one that goes bus by bus
    meets the buses in its own."""
    if case.typed or case.prepared:
        return frozenset([Departure.TYPING] if case.typed else [])
    if not case.traits.plain:  # nothing is built in steps, so only the way that a branch is written can matter
        return frozenset([Departure.DIRECTION] if any(a > b > 0 for a, b in case.ends) else [])
    by_cell = interface and interface.cells and not interface.roles & {"square", "cells"}
    rows = fed if by_cell else with_cases(case.edges)[0]
    order = build_order([row[:2] for row in rows], 0)
    own = [row.new for row in fed if row.new] if interface and interface.order == "by-bus" else []
    arrivals, cases = [rows[k].new for k in order if rows[k].new], "".join(str(row.case) for row in rows)
    sources = [row[:2] for row in rows if row.case == 1]  # a twin may be written in the same way
    found = {
        Departure.DIRECTION: any(
            row.a == row.new if row.new else row.a == 0 and row[:2] not in sources for row in rows
        ),
        Departure.LATE_SOURCE: "1" in cases.lstrip("1"),
        Departure.NUMBERING: arrivals != sorted(arrivals) or own != sorted(own),
        Departure.WAITING: order != list(range(len(rows))),
    }
    return frozenset(kind for kind in found if found[kind])
