"""What each amount is, from how the Y-bus moves when it is nudged."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from enum import StrEnum

import numpy as np

from conformance.interfaces.drafts import words
from conformance.interfaces.drafts.draft import Draft
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.evidence import DECISIVE, STRONG, Choice, Reason, Source
from conformance.interfaces.learning.responses import NUDGES, Curve, Response, near
from conformance.interfaces.spec import ADMITTANCES, IMPEDANCES, Interface, column
from zbuslab.network.model import Array

START = (0.31, 0.43, 0.57, 0.69, 0.83)  # of successive amounts: unlike each other, and unlike any factor in a formula
OPEN = "1e+30"  # an impedance that adds nothing

Moved = Mapping[Field, Response]


class Part(StrEnum):
    NOTHING = "nothing of the network"
    SERIES = "the line's own impedance or admittance"
    CHARGING = "line charging"
    SHUNT = "a branch to the reference"
    TAP = "a tap"
    SHIFT = "a phase shift"
    FACTOR = "a factor, such as a length or a status"


def word(role: str, factor: complex = 1) -> str:
    number = f"{factor.imag:.10g}j" if factor.imag else f"{factor.real:.10g}"
    return role if factor == 1 else f"{role}*{number}"


def starts(draft: Draft, interface: Interface) -> Iterator[tuple[Field, float]]:
    fields = [each for rows, pool in draft.layout.items() if pool not in ("mutuals", "links") for each in rows.amounts]
    for k, field in enumerate(fields):
        way, name, _ = field.entries[0]
        spec = dict(getattr(interface, way)).get(name, "cdf")
        if not spec.startswith(("cdf", "incidence")) and interface.at(field.entries[0]) not in ("zm", "rm", "xm"):
            yield field, 1.0 if field.like_a_tap else START[k % len(START)]


class Nudger:
    def __init__(self, draft: Draft, interface: Interface, measure: Callable[[Interface], Array | None], lines: int):
        """`measure` gives the Y-bus that the script makes of the probe, which has that many `lines` at its last bus."""
        self.layout, self.interface, self.measure, self.lines = draft.layout, interface, measure, lines
        self.main, self.pool = next(iter(draft.layout.items()))
        self.starts = dict(starts(draft, interface))
        self.words: dict[Field, str] = {}
        self.reasons: dict[Field, Reason] = {}
        self._turns = False  # whether the script puts the j into the impedance of a line

    def learnt(self) -> Interface | None:
        """None if no amount is seen to be the impedance of the branches."""
        of_lines = [each for rows, pool in self.layout.items() if pool == self.pool for each in rows.fields]
        parts = self._parts([each for each in of_lines if each in self.starts])
        series = {field: curve.mutual for field, (part, curve) in parts.items() if part == Part.SERIES and curve.mutual}
        if not series:
            return None
        self._name_series(series)
        self._name_shunts({f: c.ends[0] for f, (part, c) in parts.items() if part == Part.SHUNT and c.ends[0]})
        lists = {each: self._shunts(each) for each, pool in self.layout.items() if pool in ("shunts", "buses")}
        best = max(lists.values(), key=len, default={})
        for found in (each for each in lists.values() if each is not best or self.pool == "branches"):
            self.words |= {each: OPEN if seen.inverse else "0" for each, seen in found.items()}  # one takes them all
        interface = self.interface
        for field, start in self.starts.items():
            interface = interface.put("own" if field.sample is not None else str(int(start == 1)), *field.entries)
        for field, text in self.words.items():
            interface = interface.put(text, *field.entries)
        for rows, pool in self.layout.items():
            if pool == "shunts" and len(rows.ends) < 2 and not lists[rows] and rows.length:  # its own data stay
                interface = interface.put("", *(port.entry for port in rows.ports))
            for ours, theirs in zip(rows.amounts, self.main.amounts, strict=False) if pool == "links" else ():
                interface = interface.put(interface.at(theirs.entries[0]), *ours.entries)
        apart = self.pool == "lines" or (self.pool == "cells" and lists and not self.main.asked)
        return replace(interface, grounded=bool(best) if apart else interface.grounded)

    def _curve(self, field: Field) -> Curve | None:
        base = self.interface
        for each, start in self.starts.items():
            base = base.put(f"{start:g}", *each.entries)
        amounts = np.array(NUDGES) * self.starts[field]
        found = [self.measure(base.put(f"{amount:g}", *field.entries)) for amount in amounts]
        return None if any(each is None for each in found) else Curve(amounts, np.array(found), self.lines)

    def _parts(self, fields: list[Field]) -> dict[Field, tuple[Part, Curve]]:
        """Whatever else moves the mutual admittance is held where it does nothing, and the rest is measured again."""
        curves = {field: self._curve(field) for field in fields}
        if any(curve is None and self.main.series.get(field) in IMPEDANCES for field, curve in curves.items()):
            return {}  # the other part would pass for both
        measured = {field: curve for field, curve in curves.items() if curve}
        choices = {field: self._part(field, curve, measured) for field, curve in measured.items()}
        for field in sorted(choices, key=lambda each: choices[each].lead, reverse=True):
            part, curve = choices[field].best, measured[field]
            self.reasons[field] = choices[field].reason(part)._replace(others=())
            if part not in (Part.SERIES, Part.SHUNT, Part.NOTHING):
                self.words[field] = self._word(field, part, curve)
                if curve.mutual:
                    self.starts[field] = 1.0 if part in (Part.TAP, Part.FACTOR) else 0.0
                    return self._parts([each for each in fields if each not in self.words])
        return {field: (choices[field].best, curve) for field, curve in measured.items()}

    def _part(self, field: Field, curve: Curve, curves: Mapping[Field, Curve]) -> Choice[Part]:
        choice, moved, (first, last) = Choice(f"what {field} is", Part), curve.mutual, curve.ends
        if not moved:
            if first and not last and self.main.in_cases:
                choice.weigh(Source.RUN, "it moves only the bus that has the source", [Part.SHUNT])
            elif first or last:
                choice.weigh(Source.RUN, "it moves the diagonal alone", [Part.CHARGING])
            else:
                choice.weigh(Source.RUN, "it moves nothing", [Part.NOTHING])
                return choice
        others = {each: other.mutual for each, other in curves.items() if other.mutual and each is not field}
        if moved:
            choice.weigh(Source.RUN, "it moves the mutual admittance", [Part.SERIES])
        if curve.turning:
            choice.weigh(Source.RUN, "it only turns the mutual admittance", [Part.SHIFT], DECISIVE)
        if others and (field.like_a_tap or (moved and moved.scales)) and (curve.is_squared(0) or curve.is_squared(-1)):
            choice.weigh(Source.RUN, "it moves one end as the square of the mutual admittance", [Part.TAP], 2 * STRONG)
        if others and field.like_a_tap and (field.label == "tap" or np.any(field.sample != 1)):
            choice.weigh(Source.RUN, "it moves the matrix, and is 1 for a line", [Part.TAP], STRONG + 1)
        impedances = [each for each, seen in others.items() if seen.inverse]
        paired = len(self.main.series) == 2 and field in self.main.series and self.main.series.keys() & others.keys()
        if moved and impedances and not paired:
            multiplies = (moved.scales and (moved.inverse or self.starts[field] == 1)) or others[impedances[0]].scales
            if multiplies and field not in self.main.series:
                part = Part.FACTOR if first and last else Part.TAP  # which has a slip
                choice.weigh(Source.RUN, "it scales an impedance that another input gives", [part], STRONG)
            elif not moved.inverse and moved.is_in_per_unit:
                choice.weigh(
                    Source.RUN, "it is added to an admittance that another input gives", [Part.CHARGING], STRONG
                )
        return choice

    def _word(self, field: Field, part: Part, curve: Curve) -> str:
        if part == Part.SHIFT:
            return word("shift", curve.turning)
        if part == Part.FACTOR:
            return "1"
        if part == Part.CHARGING:
            ends = [each for each in curve.ends[::-1] if each]  # a slip may spoil one
            usual = [each for each in ends if near(abs(each.slope), 1) or near(abs(each.slope), 1 / 2)]
            return _charging(field, curve.mutual or (usual or ends)[0])
        at_from, at_to = curve.is_squared(0), curve.is_squared(-1)
        source = self.pool == "branches" and self.interface.grounded  # then a to side is on the first bus too
        if at_to and (source or not at_from) and self.lines == 1:
            self.interface = replace(self.interface, tap_side="to")
        return "1/tap" if curve.mutual and not curve.mutual.inverse and (at_from or at_to) else "tap"

    def _name_series(self, found: Moved) -> None:
        """One real part and one imaginary part, or one number that is both."""
        fields = list(found)[:2]
        inverse = any(found[each].inverse for each in fields) or self._are_impedances(fields)
        whole, real, imaginary = IMPEDANCES if inverse else ADMITTANCES
        if len(fields) == 1:
            roles = [whole if found[fields[0]].is_real else imaginary]
        elif found[fields[0]].is_imaginary and found[fields[1]].is_real and not _are_mixed_up(*fields):
            roles = [imaginary, real]
        else:
            roles = [imaginary, real] if [each.label for each in fields] == ["x", "r"] else [real, imaginary]
        self._turns = roles != [whole]
        for field, role in zip(fields, roles, strict=True):
            seen = found[field]
            is_clean = seen.inverse == inverse and (seen.is_real or seen.is_imaginary)
            self.words[field] = word(role, seen.unit if is_clean else 1)
        self.words |= dict.fromkeys(list(found)[2:], "0")
        if roles == ["x"] and fields[0] in self.main.fields and (spare := self.main.unread_resistance(fields[0])):
            self.words.setdefault(spare, "r")

    def _are_impedances(self, fields: list[Field]) -> bool:
        """Of numbers that it adds as they are. It may ask for impedances, or as admittances its own lines would all be
        small capacitors."""
        if any(words.says("impedance", each.said) or each.label in ("r", "x") for each in fields):
            return True
        if (sample := fields[-1].sample) is None or not (sample := sample[sample != 0]).size:
            return False
        reactive = (
            sample.imag if sample.imag.any() else sample.real * (len(fields) > 1 or "imaginary" in fields[0].use.kinds)
        )
        return bool(((reactive > 0) & (abs(sample) < 1)).mean() > 1 / 2 and (reactive >= 0).all())

    def _shunts(self, rows: Listing) -> Moved:
        curves = {field: self._curve(field) for field in rows.fields if field in self.starts}
        moved = {field: curve.anywhere for field, curve in curves.items() if curve}
        found = {field: seen for field, seen in moved.items() if seen and (seen.is_real or seen.is_imaginary)}
        self._name_shunts(found)
        for field in found:
            choice = Choice(f"what {field} is", [Part.SHUNT])
            choice.weigh(Source.RUN, "it moves the diagonal entry of its bus", [Part.SHUNT])
            self.reasons[field] = choice.reason(Part.SHUNT)
        return found

    def _name_shunts(self, found: Moved) -> None:
        if not (fields := list(found)[:2]):
            return
        first = found[fields[0]]
        whole, real, imaginary = IMPEDANCES if first.inverse else ADMITTANCES
        if len(fields) == 2:
            roles = [imaginary, real] if first.is_imaginary and found[fields[1]].is_real else [real, imaginary]
        else:  # a real number beside lines that are given their j has lost its own
            roles = [imaginary if first.is_imaginary or (fields[0].is_real and self._turns) else whole]
        for field, role in zip(fields, roles, strict=True):
            seen = found[field]
            drawn = not seen.inverse and seen.is_imaginary and seen.slope.imag < 0 and seen.unit != 1  # as MVAr of load
            self.words[field] = word(role, (-seen.unit if drawn else seen.unit) if seen.inverse == first.inverse else 1)
        self.words |= dict.fromkeys(list(found)[2:], "0")


def _are_mixed_up(first: Field, second: Field) -> bool:
    """Of two, the first is given the j. That is a slip if it is asked for as R, or if its own lines would otherwise all
    have more resistance than reactance."""
    if first.sample is None or second.sample is None:
        return (first.label, second.label) == ("r", "x")
    return bool((abs(first.sample) < abs(second.sample)).all())


def _charging(field: Field, seen: Response) -> str:
    """B, or B/2 if all of it goes to each end. Some are typed with their j."""
    share = 1 / 2 if abs(seen.slope) * seen.unit > 3 / 4 else 1
    real = field.is_real and (field.sample is None or bool(field.sample.any()))
    return word("charging", seen.unit * share * (1 if seen.is_imaginary or real else 1j))


def rescaled(
    interface: Interface, draft: Draft, roles: tuple[str, ...], change: Callable[[complex], complex]
) -> Interface:
    """With another factor on the amounts of these roles."""
    for field in (each for rows in draft.layout for each in rows.amounts):
        if interface.place_of(field.entries[0].name) and (now := column(interface.at(field.entries[0]))).role in roles:
            interface = interface.put(word(now.role, change(now.factor)), *field.entries)
    return interface
