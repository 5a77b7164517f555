"""Inputs that go together row by row, as a table, as vectors or as the questions of one loop, and the part of each."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from conformance.interfaces.drafts.inputs import Field, Kind, Port, Shape
from conformance.source.tree import Node
from conformance.source.uses.use import merged

_FEATURES = ("charging", "tap", "shift", "zm", "coupled")
_ENDS = ("from", "to", "old", "new")


@dataclass(eq=False)
class Listing:
    ports: list[Port]
    fields: list[Field]
    unrivalled: bool = False  # the code shows no other input to have two buses

    def __str__(self) -> str:
        return "the questions of one loop" if self.asked else ", ".join(port.name for port in self.ports)

    @property
    def asked(self) -> bool:
        return any(port.shape == Shape.ASKED for port in self.ports)

    @property
    def length(self) -> int | None:
        """Of its example, which an incidence matrix has too."""
        if not self.fields:
            return next((len(port.sample) for port in self.ports if port.sample is not None), None)
        return next((len(each.sample) for each in self.fields if each.sample is not None), None)

    @property
    def kinds(self) -> set[str]:
        return set().union(*(port.use.kinds for port in self.ports), *(each.use.kinds for each in self.fields))

    @property
    def said(self) -> str:
        return " ".join(port.said for port in self.ports)

    @cached_property
    def blind(self) -> bool:
        """Whether the code showed nothing of its columns."""
        return not any(each.use.kinds - {"matrix", "measured"} or each.tested for each in self.fields)

    @cached_property
    def buses(self) -> list[Field]:
        """The fields that hold the number of a bus or of another row."""
        labelled = [each for each in self.fields if each.kind == Kind.UNUSED and each.label in _ENDS]
        found = [each for each in self.fields if each.kind == Kind.BUS or each in labelled]
        if len(found) < 2 < len(self.fields) and (self.blind or (self.length and (found or self.unrivalled))):
            found = self._by_example() or found
        if len(found) > 2 and (found[0].counts_rows or found[0].label == "number"):
            found = found[1:]
        return [each for each in found if each.sample is None or each.sample.any() or len(found) > 2]

    def _by_example(self) -> list[Field]:
        """The first two columns that join consecutively numbered buses. With no example, they are the first two."""
        if not self.length:
            return self.fields[:2]
        kinds = (Kind.BUS, Kind.UNUSED, *([Kind.AMOUNT] if self.unrivalled else []))
        whole = [each for each in self.fields if each.whole and each.kind in kinds]
        numbered = len(whole) > 2 and whole[0].counts_rows
        return next(filter(_are_ends, [whole[1:3], whole[:2]] if numbered else [whole[:2]]), [])

    @property
    def in_cases(self) -> bool:
        """Whether its case decides which buses are asked for."""
        return self.asked and any(_is_led_to(each, self.codes) for each in self.buses)

    @cached_property
    def ends(self) -> list[Field]:
        if self.in_cases:
            return self.buses
        labelled = [each for role in ("from", "to") for each in self.buses if each.label == role]
        return labelled if [each.label for each in labelled] == ["from", "to"] else self.buses[:2]

    @cached_property
    def stops(self) -> list[Field]:
        """The questions that only ask whether to go on."""
        return [each for each in self.fields if self.asked and self._only_stops(each)]

    def _only_stops(self, field: Field) -> bool:
        choices = {str(each).lower()[:1] if isinstance(each, str) else each for each in field.use.codes}
        governs = field.label == "case" and any(_is_led_to(each, [field]) for each in self.fields)
        if len(choices) > 1 or governs or field.kind == Kind.AMOUNT:
            return False
        return field.label == "more" or (field.kind != Kind.BUS and "stops" in field.use.kinds)

    @cached_property
    def codes(self) -> list[Field]:
        return [each for each in self.fields if each.kind == Kind.CODE and each not in self.stops]

    @cached_property
    def amounts(self) -> list[Field]:
        """Those that may reach the matrix."""
        found = [each for each in self.fields if each not in self.buses and self._may_be_an_amount(each)]
        seen = any("matrix" in each.use.kinds for each in self.fields)
        return [each for each in found if "matrix" in each.use.kinds or not (seen and each.use.kinds)]

    def _may_be_an_amount(self, field: Field) -> bool:
        is_hidden = (
            field.kind == Kind.UNUSED and not field.whole
        )  # the code may reach it in a way that was not followed
        if field.kind == Kind.AMOUNT or not (self.blind or is_hidden):
            return field.kind == Kind.AMOUNT
        return field.sample is None or not (np.isnan(field.sample).any() or field.counts_rows)

    @property
    def reaches_a_matrix(self) -> bool:
        return any("matrix" in each.use.kinds for each in self.amounts)

    @cached_property
    def loops(self) -> set[Node]:
        """Those that go through its rows."""
        if self.asked:
            return {self.ports[0].loops[-1]}
        uses = [port.use for port in self.ports if port.shape == Shape.TABLE]
        uses += [each.use for each in self.ends or self.fields]
        return {each for use in uses for each in use.picked if isinstance(each, Node)}

    @cached_property
    def series(self) -> dict[Field, str]:
        """The impedance, as far as the code shows it: one field, or a real and an imaginary part."""
        labelled = {each.label: each for each in reversed(self.fields) if each not in (*self.buses, *self.codes)}
        if "r" in labelled and "x" in labelled and labelled["x"].kind == Kind.AMOUNT:
            return {labelled["r"]: "r", labelled["x"]: "x"}
        free = [each for each in self.amounts if each.label not in _FEATURES] or self.amounts[:1]
        free = [each for each in free if each.use.kinds] or free
        if len(free) > 1 and self._are_parts(*free[:2]):
            return {free[0]: "r", free[1]: "x"}
        for first in free[:1]:
            turned = "imaginary" in first.use.kinds and "complex" not in first.use.kinds
            return {first: "y" if first.label == "y" else "x" if turned else "z"}
        return {}

    def _are_parts(self, first: Field, second: Field) -> bool:
        """Whether they are added into one complex number."""
        kinds = first.use.kinds
        if "complex" in kinds or self.fields.index(second) != self.fields.index(first) + 1:
            return False
        if "imaginary" in second.use.kinds and "factor" not in kinds:
            return True
        is_complex = first.sample is not None and first.sample.imag.any() and np.any(second.sample)
        is_whole = is_complex or "imaginary" in kinds or first.label in ("z", "y", "x", "amount")
        return ("term" in kinds or self.blind) and not is_whole

    def unread_resistance(self, reactance: Field) -> Field | None:
        """A column that the code passes over, between the buses and the reactance, or one that is asked for as R."""
        spare = [each for each in self.fields if each not in (*self.buses, *self.codes, reactance)]
        if labelled := [each for each in spare if each.label == "r"]:
            return labelled[0]
        at = self.fields.index(reactance)
        if at < 2 or self.ports[0].shape != Shape.TABLE or self.fields[at - 2] not in self.buses:
            return None
        before = self.fields[at - 1]
        return before if before in spare and not (before.label or before.counts_rows) else None


def _is_led_to(question: Field, codes: Sequence[Field]) -> bool:
    """Whether the answer to one of those decides that it is asked."""
    names = {entry.name for each in codes for entry in each.entries}
    return any(slot.port in names for _, slots in question.use.arms for slot in slots)


def _are_ends(pair: Sequence[Field]) -> bool:
    if len(pair) < 2 or pair[0].sample is None or pair[1].sample is None:
        return False
    labels = np.unique([pair[0].sample.real, pair[1].sample.real])
    return len(labels) > 1 and bool((np.diff(labels) == 1).all() and (pair[0].sample != pair[1].sample).any())


def of(ports: Sequence[Port]) -> list[Listing]:
    unrivalled = not any(sum(each.kind == Kind.BUS for each in port.fields) > 1 for port in ports)
    found = [Listing([port], port.fields, unrivalled) for port in ports if port.shape == Shape.TABLE]
    loops: dict[Node, list[Port]] = defaultdict(list)
    for port in (port for port in ports if port.shape == Shape.ASKED):
        loops[port.loops[-1]].append(port)
    found += map(_dialogue, loops.values())
    return found + _vectors([port for port in ports if port.shape == Shape.VECTOR])


def _dialogue(ports: list[Port]) -> Listing:
    """The first amount that each case asks for is one field, and so is the second. A case that asks for fewer, as
    one for a shunt does beside one for a line, has fields of its own."""
    ports = sorted(ports, key=lambda port: port.twin is not None)
    by_case: dict[Node, list[Field]] = defaultdict(list)
    for port in (port for port in ports if not port.twin):
        for each in (each for each in port.fields if each.use.arms and each.kind == Kind.AMOUNT):
            arm, loop = each.use.arms[-1][0], port.loops[-1]
            if each.label not in _FEATURES and (loop in arm.ancestors() or arm.scope is not loop.scope):
                by_case[arm].append(each)
    turns = {each: (k, len(asked)) for asked in by_case.values() for k, each in enumerate(asked)}
    same: dict[object, list[Field]] = defaultdict(list)
    for port in ports:
        for k, each in enumerate(port.fields):
            leader = port.twin.fields[k] if port.twin else each
            same[turns.get(leader, leader)].append(each)
    return Listing(ports, list(map(_as_one, same.values())))


def _as_one(fields: Sequence[Field]) -> Field:
    entries = tuple(entry for each in fields for entry in each.entries)
    return Field(entries, merged([each.use for each in fields]), None, fields[0].label, fields[0].said)


def _vectors(ports: Sequence[Port]) -> list[Listing]:
    """Those of one length go together, unless different loops go through them."""
    groups: list[list[Port]] = []

    def length(port: Port) -> int:
        return 0 if port.sample is None else port.sample.size

    def rows(group: Sequence[Port]) -> set[object]:
        return {each for port in group for each in port.use.picked}

    for port in sorted(ports, key=lambda port: port.fields[0].kind != Kind.BUS):
        alike = [group for group in groups if length(group[0]) == length(port)]
        homes = [group for group in alike if rows(group) & rows([port])]
        by_bus = port.fields[0].kind != Kind.BUS and any(not isinstance(each, Node) for each in port.use.picked)
        if not by_bus:
            homes += [group for group in alike if not (rows(group) and rows([port]))]
        if homes:
            homes[0].append(port)
        else:
            groups.append([port])
    groups = [sorted(group, key=ports.index) for group in groups]
    return [Listing(group, [port.fields[0] for port in group]) for group in groups]
