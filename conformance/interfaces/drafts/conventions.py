"""The conventions that a script may keep: its reference, its case codes, the way that it writes a source.

A convention can hide a slip. So one is offered only if the script's own example keeps it, and never if the script has
code for the very thing that it would spare it.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from conformance.interfaces.drafts import codes, example, words
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.drafts.layouts import Layout
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.evidence import Choice, Source
from conformance.interfaces.spec import Entry, Interface, Way, column
from conformance.source.script import Script
from conformance.source.uses.values import Constant


class Convention(NamedTuple):
    choice: Choice[Any]
    applied: Callable[[Interface, Any], Interface]


def setting(name: str, choice: Choice[Any]) -> Convention:
    return Convention(choice, lambda interface, value: replace(interface, **{name: value}))


def word_at(entries: Sequence[Entry], choice: Choice[str]) -> Convention:
    return Convention(choice, lambda interface, word: interface.put(word, *entries))


def typed(script: Script, entry: Entry, constants: Iterable[Constant]) -> list[str]:
    """As they are typed there. Words need quotes where an answer is taken as code."""
    calls = [each.node for each in script.questions if entry.way == Way.PROMPTS and each.key == entry.name]
    as_code = script.language == "matlab" and any(call.callee == "input" and len(call.parts) < 3 for call in calls)
    quote = "'" if as_code else ""
    return [f"{quote}{each}{quote}" if isinstance(each, str) else f"{each.real:g}" for each in constants]


class Reference(NamedTuple):
    label: str
    grounded: bool = True  # whether a branch to it can be given

    def __str__(self) -> str:
        if not self.grounded:
            return f"none, with buses numbered from {int(self.label) + 1}"
        return {"self": "a branch from a bus to itself", "last": "the last bus"}.get(self.label, f"bus {self.label}")


ZERO, ONE, MINUS_ONE, SELF, LAST = map(Reference, ("0", "1", "-1", "self", "last"))
FLOATING, FROM_ZERO = Reference("0", False), Reference("-1", False)


def references(script: Script, layout: Layout) -> Choice[Reference]:
    main = next(iter(layout))
    samples = [each.sample.real for each in main.ends if each.sample is not None]
    tested = {each for field in main.ends for each in field.tested}
    if len(samples) > 1 and len(samples[0]) > 1 and samples[0][-1] == samples[1][-1] <= 0:  # a row that closes the list
        samples = [each[:-1] for each in samples]
        tested -= {each for field in main.ends for each in field.use.exits}
    lowest = min((each.min() for each in samples), default=None)
    from_zero = script.language == "python" and lowest in (None, 0)
    if layout[main] == "lines" or (not main.ends and "buses" in layout.values() and not main.asked):
        options = [MINUS_ONE] if lowest == 0 else [ZERO, *([MINUS_ONE] if from_zero else [])]
    elif not main.fields:  # an incidence matrix, which has a column for the reference only if every row has two ends
        sample = main.ports[0].sample
        options = [ZERO] if sample is not None and sample.sum(axis=1).any() else [FLOATING, ZERO]
    elif not main.ends:
        options = [SELF, ZERO, ONE, FLOATING] if main.asked else [ONE, SELF, ZERO, FLOATING]
    elif len(samples) > 1 and (samples[0] == samples[1]).any():
        options = [SELF]
    elif lowest == -1 or (lowest is None and -1 in tested):
        options = [MINUS_ONE]
    elif 0 in tested:
        options = [ZERO, ONE] if lowest == 1 else [ZERO]
    elif lowest == 0:
        options = [ZERO, *([FROM_ZERO] if from_zero else [])]
    elif lowest is None:
        options = [ZERO, FLOATING, ONE, *([FROM_ZERO] if from_zero else []), SELF, LAST]
    else:
        options = [FLOATING, ONE, LAST]
    choice = Choice("the reference", options)
    if lowest is not None:
        choice.weigh(Source.EXAMPLE, f"its lowest bus is {lowest:g}", options)
    for number, option in ((0, ZERO), (1, ONE), (-1, MINUS_ONE)):
        if number in tested and (number == 0 or 0 not in tested):
            choice.weigh(Source.USE, f"an end is tested against {number}", [option])
    if any("twin" in each.use.kinds for each in main.ends):
        choice.weigh(Source.USE, "the two ends are compared", [SELF])
    if words.says("reference counted", script.spoken):
        choice.weigh(Source.WORDS, "its count of buses includes the reference", [ONE])
    return choice


def of(interface: Interface, layout: Layout, survey: Survey) -> Iterator[Convention]:
    script, main = survey.script, next(iter(layout))
    fields = [each for listing in layout for each in listing.fields]
    counts = [port for port in survey.ports if (port.name, "buses") in getattr(interface, port.way)]
    if interface.grounded and any(port.sample is None for port in counts):
        counted = Choice("whether the count of buses includes the reference", [False, True], _yes_or_no)
        if interface.reference in ("1", "last"):
            counted.weigh(Source.HABIT, "the reference has a bus's number", [True])
        if words.says("reference counted", script.spoken):
            counted.weigh(Source.WORDS, "its question says so", [True])
        yield setting("count_reference", counted)
    headed = any(port.headings and port.way == Way.ARGUMENTS for port in survey.ports)
    if headed or (script.language == "python" and interface.arguments):
        plain = headed or bool(script.calls & {"append", "pop"})
        arrays = Choice("whether it is given arrays", [not plain, plain], _yes_or_no)
        if any(listing.kinds & {"array", "frame"} for listing in layout):
            arrays.weigh(Source.USE, "it subscripts them as only an array allows", [True])
        yield setting("arrays", arrays)
    for stop in [each for listing in layout for each in listing.stops][:1]:
        yield setting("yes_no", _go_and_stop(script, stop))
    if layout[main] == "cells":
        yield from _cells(main, coded=any(listing.codes for listing in layout))
    elif interface.grounded and main.ends:
        yield setting("ends", _ends(script, interface, main))
    yield from _cases(script, interface, main, [each for each in fields if interface.at(each.entries[0]) == "case"])
    if "mutuals" in interface.takes and not {"mutuals", "primitive"} & interface.roles:
        shown = [each.sample for each in fields if interface.at(each.entries[0]) in ("zm", "xm")]
        odd = any(sample is not None and np.count_nonzero(sample) % 2 for sample in shown)
        yield setting("coupling", Choice("how often a coupling is listed", ["once"] if odd else ["both", "once"]))


def _yes_or_no(value: bool) -> str:
    return "yes" if value else "no"


def _cases(script: Script, interface: Interface, main: Listing, coded: Sequence[Field]) -> Iterator[Convention]:
    """The order of the branches, and the codes that follow from it. A script that has one loop for all its branches has
    code for any order, unless its own codes make sense only with the sources first."""

    def contradicted(order: str) -> bool:
        return any(len(each) > 1 for each in example.codes(script, replace(interface, order=order)).values())

    sources_first = contradicted("as-written") and not contradicted("sources-first")
    orders = ["as-written", *(["sources-first"] if sources_first else [])]
    if len(main.loops) > 1 and not coded and example.keeps(script, replace(interface, order="links-last")):
        orders.append("links-last")
    order = Choice("the order of the branches", orders)
    order.weigh(Source.EXAMPLE, "its own codes fit no other", ["sources-first"])
    yield setting("order", order)
    for each in coded:
        alone = len(coded) == 1
        flag = alone and len(each.use.codes) < 3 and contradicted(order.best)  # of something else
        choice = codes.of(script, replace(interface, order=order.best), main, each, alone, flag)
        yield Convention(choice, partial(_coded, script, each, alone))


def _coded(script: Script, field: Field, alone: bool, interface: Interface, constants: codes.Codes) -> Interface:
    if not constants:
        return interface.put("own", *field.entries)
    some = typed(script, field.entries[0], constants)
    numbers = all(each.lstrip("-").isdigit() for each in some)
    if len(set(some)) == 1:
        return interface.put(some[0] if numbers else f"'{some[0]}'", *field.entries)
    if numbers and alone:
        return replace(interface.put("case", *field.entries), codes=tuple(map(int, some)))
    own = f"case({','.join(some)})"
    return interface.put(own if column(own).role and " " not in own else "case", *field.entries)


def _go_and_stop(script: Script, stop: Field) -> Choice[tuple[str, ...]]:
    ending = words.stop_code(stop.said)
    tested = stop.tested[:3] or [complex(ending or 1)]
    answers = dict.fromkeys(typed(script, stop.entries[0], [*tested, codes.other_than(tested)]))
    choice: Choice[tuple[str, ...]] = Choice("the answers to go on and to stop", permutations(answers, 2), ", ".join)
    choice.weigh(Source.WORDS, "its question says which stops", [pair for pair in choice.ranked if pair[1] == ending])
    agreeing = [pair for pair in choice.ranked if pair[0].strip("'").lower()[:1] in "y1"]
    choice.weigh(Source.HABIT, "yes or 1 goes on", agreeing)
    return choice


def _cells(main: Listing, coded: bool) -> Iterator[Convention]:
    sample = main.ports[0].sample
    if sample is None:
        asked = ["once", "upper", "both"] if coded else ["both", "upper", "once"]
        kinds, blanks = asked if main.asked else ["", "upper"], ["0", "inf"]
    else:
        kinds = ["" if np.array_equal(sample, sample.T) else "once" if np.tril(sample, -1).any() else "upper"]
        blanks = ["inf" if np.isinf(sample).any() else "0"]
    yield setting("cells", Choice("in which cells a line stands", kinds, lambda kind: kind or "both"))
    blank = Choice("what stands for no line", blanks)
    if any(np.inf in field.tested for field in main.fields):
        blank.weigh(Source.USE, "a cell is tested against it", ["inf"])
    yield setting("no_line", blank)


def _ends(script: Script, interface: Interface, main: Listing) -> Choice[str]:
    """A script that has code for the reference at either end is held to both."""
    question = "which end of a branch is written first"
    if main.in_cases and not all(interface.at(each.entries[0]) in ("from", "to") for each in main.ends):
        return Choice(question, ["as-written", "new-first"])
    label = None if interface.reference in ("self", "last") else int(interface.reference)
    tested = [label in each.use.equals for each in main.ends]
    shown = [row for row, _ in example.branches(script, interface)]
    allowed = [] if all(tested) else ["reference-first", "reference-second"]
    allowed += ["new-first"] if shown or main.asked or not all(tested) else []
    allowed += ["first-source-first"] if any(not row.b for row in shown) else []
    kept = [each for each in allowed if example.keeps(script, replace(interface, ends=each))]
    choice = Choice(question, ["as-written", *kept])
    looked_for = [label in each.tested for each in main.ends]
    if sorted(looked_for) == [False, True]:
        one_end = "reference-first" if looked_for[0] else "reference-second"
        choice.weigh(Source.USE, "it looks for the reference at that end alone", [one_end])
    elif not any(looked_for) and sum(0 in row[:2] for row in shown) > 1:
        choice.weigh(Source.EXAMPLE, "its own shunts are all written so", ["reference-first", "reference-second"])
    return choice
