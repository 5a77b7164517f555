"""Drafts of an interface: a word for every input, and the conventions that are left for runs to settle."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, product

from conformance.interfaces.drafts import codes, conventions, layouts, listings, words
from conformance.interfaces.drafts.conventions import Convention, Reference
from conformance.interfaces.drafts.counts import Counts
from conformance.interfaces.drafts.inputs import Field, Port, Shape
from conformance.interfaces.drafts.layouts import Layout
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.evidence import Choice, Evidence, Reason, Source
from conformance.interfaces.spec import DECKS, Interface, Way
from conformance.source.script import Script

MAX_FUNCTIONS = 3  # of a Python file, that are tried as the one to call


@dataclass(eq=False)
class Draft:
    """Until nudging has shown what they are, amounts other than the impedance are 0, or 1 for a tap."""

    interface: Interface
    layout: Layout = field(default_factory=dict)
    conventions: list[Convention] = field(default_factory=list)
    doubts: list[Field] = field(default_factory=list)  # they may go into the result, and were not understood
    reasons: list[Reason] = field(default_factory=list)
    assumed: bool = False  # nothing in the code shows it

    def variants(self, changed: int) -> Iterator[Interface]:
        """With this many of its conventions settled otherwise."""
        for some in combinations([each for each in self.conventions if len(each.choice.evidence) > 1], changed):
            for values in product(*(each.choice.ranked[1:] for each in some)):
                interface = self.interface
                for convention, value in zip(some, values, strict=True):
                    interface = convention.applied(interface, value)
                yield interface


def callables(script: Script) -> list[str]:
    """The functions that may be called with the network. No name stands for the script as it was handed in."""
    alone = script.runs_alone or any(not function.required for function in script.functions[:1])
    names = [function.name for function in script.functions if function.parameters and function.name != "main"]
    return ["", *names[:MAX_FUNCTIONS]] if alone else names[:MAX_FUNCTIONS]


def drafts(survey: Survey) -> Iterator[Draft]:
    """Likeliest first."""
    every = listings.of(survey.ports)
    for port in survey.ports if survey.script.reads_a_deck else ():
        if port.way == Way.FILES:
            interface = _Drafter(survey, every, {Listing([], []): "deck"}, conventions.ZERO).draft().interface
            titles = conventions.word_at([port.entry], Choice("the form of its deck", DECKS))
            yield Draft(interface.put(DECKS[0], port.entry), conventions=[titles])
    for layout in layouts.of(survey.ports, every):
        references = conventions.references(survey.script, layout)
        for reference in references.ranked:
            draft = _Drafter(survey, every, layout, reference).draft()
            draft.reasons += [*(_why(each, pool) for each, pool in draft.layout.items()), references.reason(reference)]
            yield draft


def _why(listing: Listing, pool: str) -> Reason:
    claims = [f"{each} {'is a subscript' if 'subscript' in each.use.kinds else 'picks a bus'}" for each in listing.ends]
    claims += ["its amounts go into a matrix"] if listing.reaches_a_matrix else []
    evidence = [Evidence(claim, Source.USE) for claim in claims] or [Evidence("it has that shape", Source.HABIT)]
    return Reason(f"what is in {listing}", pool, tuple(evidence))


class _Drafter:
    def __init__(self, survey: Survey, every: Sequence[Listing], layout: Layout, reference: Reference) -> None:
        self.survey, self.script, self.every, self.main = survey, survey.script, every, next(iter(layout))
        self.layout = {each: layout[self.main] if pool == "lines" else pool for each, pool in layout.items()}
        called = [survey.function] if survey.function else [] if self.script.runs_alone else self.script.functions[:1]
        function = called[0].name if called else ""
        self.interface = Interface(function=function, reference=reference.label, grounded=reference.grounded)
        self.counts = Counts(survey, every, self.layout, self.interface)
        self.conventions: list[Convention] = []
        self.doubts = [each.amounts[0] for each in every if self._is_unexplained(each)]

    def draft(self) -> Draft:
        ports = self.survey.ports
        pools = {port: pool for listing, pool in self.layout.items() for port in listing.ports}
        passed = max((k for k, port in enumerate(ports) if port.optional and port in pools), default=-1)
        for k, port in enumerate(ports):  # in order, since arguments are. The last ones keep their defaults
            if not port.optional or k <= passed:
                word = self._listed(port, pools[port]) if port in pools else self._alone(port)
                self.interface = self.interface.put(word, port.entry)
        for listing, pool in self.layout.items():
            roles = _ends(listing, pool) | dict.fromkeys(listing.stops, "more") | self._series(listing, pool)
            roles |= self._coupling(listing, pool, roles)
            for each in listing.fields:
                self.interface = self.interface.put(roles.get(each) or _spare(each, listing, pool), *each.entries)
        if self.main.ports:
            self.conventions += conventions.of(self.interface, self.layout, self.survey)
        for choice, applied in self.conventions:
            self.interface = applied(self.interface, choice.best)
        return Draft(self.interface, self.layout, self.conventions, self.doubts)

    def _is_unexplained(self, listing: Listing) -> bool:
        """Whether it may go into the result and has no part in the draft. A table like the branches' is another
        example, and other questions are for what comes after the result."""
        if listing in self.layout or listing.asked or not listing.reaches_a_matrix:
            return False
        if listing.length:
            return bool(listing.ends) and len(listing.fields) != len(self.main.fields)
        return bool(listing.ends) or listing.ports[0].way != Way.PROMPTS

    def _listed(self, port: Port, pool: str) -> str:
        if port.is_incidence and port.sample is not None:
            whole = self.interface.grounded and not port.sample.sum(axis=1).any()
            self.interface = replace(self.interface, count_reference=whole)
            return "incidence"
        return port.blank(pool)

    def _series(self, listing: Listing, pool: str) -> dict[Field, str]:
        if pool in ("cells", "primitive") and not listing.asked:
            squares = [each for each, other in self.layout.items() if other == "cells"]
            if pool == "cells" and len(squares) > 1:  # one for each amount
                return {listing.fields[0]: ("r", "x", "0")[min(squares.index(listing), 2)]}
            return {listing.fields[0]: "z"}
        return {} if pool == "mutuals" else listing.series

    def _coupling(self, listing: Listing, pool: str, roles: dict[Field, str]) -> dict[Field, str]:
        """A third subscript, or a third and a fourth, is the branch that it is coupled with."""
        partners = [each for each in listing.buses if each not in roles]
        if not partners and pool != "mutuals":
            return {}
        free = [each for each in listing.amounts if each not in roles]
        start = listing.fields.index(partners[0]) if partners else 0
        if not (amounts := [each for each in free if each in listing.fields[start:]] or free[-1:]):
            self.doubts.append((partners or listing.fields)[0])
        turned = ["imaginary" in each.use.kinds for each in amounts[:2]]
        parts = ["rm", "xm"] if turned[1:] == [True] else ["xm" if turned[:1] == [True] else "zm"]
        names = ["coupled"] if len(partners) == 1 else ["coupled-from", "coupled-to"]
        return dict(zip(partners, names, strict=False)) | dict(zip(amounts, parts, strict=False))

    def _alone(self, port: Port) -> str:
        """An input that holds no rows of the network. Nothing leaves it to the script's own value."""
        first, needed = port.fields[0], port.way in (Way.ARGUMENTS, Way.GLOBALS)
        if port.shape == Shape.FILE:
            return f"={self._file_name()}"
        if port.shape == Shape.ASKED:
            stops = [entry.name for listing in self.every for stop in listing.stops for entry in stop.entries]
            return "more" if port.name in stops else ""
        if port.way == Way.PROMPTS and self.main.in_cases and "matrix" in first.use.kinds and first.label in ("z", "x"):
            self.interface = replace(self.interface, first_apart=True)
            return "x" if "imaginary" in first.use.kinds or first.label == "x" else "z"
        if port.shape != Shape.NUMBER:
            return "=0" if needed else ""
        tested = first.tested if first.sample is None else []
        if (len(tested) < 2 or first.use.bounds) and (counts := self.counts.of(first)).evidence:
            return self._count(first, counts)
        if self._is_the_reference(first):
            return "reference"
        if tested:
            self.conventions.append(conventions.word_at([port.entry], self._mode(port)))
        return "=1" if needed else ""

    def _file_name(self) -> str:
        """Without its suffix, if the script puts that on."""
        name = self.script.chosen_file
        stem, dot, suffix = name.rpartition(".")
        return stem if dot + suffix in self.script.strings else name

    def _is_the_reference(self, number: Field) -> bool:
        if number.sample is None:
            return number.label == "reference"
        label = self.interface.reference
        is_its_label = self.interface.grounded and label not in ("self", "last") and number.sample[0] == int(label)
        return is_its_label and "matched" in number.use.kinds

    def _mode(self, port: Port) -> Choice[str]:
        """A number that chooses what the script does. Impedances that are typed by hand are the plainest."""
        tested = port.fields[0].tested
        answers = conventions.typed(self.script, port.entry, [*tested, codes.other_than(tested)])
        choice = Choice(f"what is given as {port.fields[0]}", [f"={each}" for each in answers], lambda word: word[1:])
        favoured = (words.option_for(self.script.spoken, r"imped|manual|keyboard|rectang"), "z", "Z")
        choice.weigh(
            Source.WORDS, "it is for impedances", [f"={each}" for each in answers if each.strip("'") in favoured]
        )
        return choice

    def _count(self, number: Field, counts: Choice[str]) -> str:
        if number.sample is not None and "buses" in counts.evidence and number.sample[0] != self.counts.size:
            self.interface = replace(self.interface, count_reference=True)
        if "buses" in dict(self.interface.files).values():
            counts.weigh(Source.HABIT, "an earlier number of its file counts the buses", ["buses"], -1)
        self.conventions.append(conventions.word_at(number.entries, counts))
        return counts.best


def _ends(listing: Listing, pool: str) -> dict[Field, str]:
    labels = [each.label for each in listing.ends]
    if pool == "mutuals" and len(listing.buses) == 2:
        return dict(zip(listing.buses, ("number", "coupled"), strict=True))
    if not listing.in_cases:
        names = ["bus"] if len(labels) == 1 else labels if sorted(labels) == ["new", "old"] else ["from", "to"]
        return dict(zip(listing.ends, names, strict=False))
    found = {}
    for each in listing.ends:
        same = [other for other in listing.ends if other.use.arms[-1:] == each.use.arms[-1:]]
        if each.label in ("old", "new") or [other.label for other in same] == ["from", "to"]:
            found[each] = each.label
        else:
            only_written = "read" not in each.use.kinds and any("read" in other.use.kinds for other in same)
            found[each] = "new" if only_written else "bus"
    return found


def _spare(one: Field, listing: Listing, pool: str) -> str:
    """What goes into a field that has no role yet."""
    if one in listing.codes:
        varies = one.sample is None or len(set(one.sample.tolist())) > 1
        return "case" if varies or len(one.use.codes) > 2 else "own"
    if one.label == "number" or (one.counts_rows and len(listing.fields) > 1 and one not in listing.amounts):
        return "bus" if pool == "buses" else "number"
    if one in listing.amounts:
        return "1" if one.like_a_tap else "0"
    if one.sample is not None:
        return "own"
    return "1" if listing.asked or one.label == "tap" else "0"
