"""Learning a script's interface: draft it from the code, nudge its amounts, settle its conventions, and confirm it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import chain, islice

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.drafts.draft import Draft, callables, drafts
from conformance.interfaces.drafts.inputs import Field, Shape
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.driver import Driver
from conformance.interfaces.effort import ENDLESS
from conformance.interfaces.evidence import Evidence, Reason, Source, standing
from conformance.interfaces.learning import amounts, assumptions, confirmation, extras, own_network, refusal
from conformance.interfaces.learning.probes import Look, Prober
from conformance.interfaces.learning.refusal import Refusal
from conformance.interfaces.spec import ADMITTANCES, IMPEDANCES, Interface, Unfit, Way, column
from conformance.source.watching import Watch
from conformance.tasks import cases
from conformance.tasks.task import NetworkTask
from zbuslab.errors import listed

MAX_DRAFTS = 12
MAX_ASSUMED = 2  # for each shape that an input may have, when its use shows none
MAX_CHANGED = 2  # conventions at once, which is the most that a real script has needed
MAX_LOOKS = 70  # at drafts and their conventions
MAX_SETTLED = 3  # drafts that are nudged and settled
SIMPLEST = 2  # gates, one of which a script must get right before the others are worth a run
_FORKED = "0-1 j0.83, 1-2 j0.31, 2-3 j0.47, 1-4 j0.26"
_BY_BUS = (0, 1, 3)  # its first branches, for a script that takes all of those at bus 1 before any at bus 2


@dataclass
class Reading:
    """An interface, with why it was taken."""

    interface: Interface
    reasons: list[Reason] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)  # what was assumed, and where its own words say otherwise
    hard_coded: bool = False


@np.errstate(all="ignore")
def learn(
    driver: Driver, tasks: Sequence[NetworkTask], given: Interface | None = None, trusted: bool = True
) -> Reading | Refusal:
    """An interface that is `given` and not `trusted` must still be confirmed."""
    prober = Prober(driver, tasks)
    if any(source.fault for source in driver.script.sources.values()):
        failure = prober.as_handed_in().failure
        if failure and failure.kind in ("parse", "gap"):
            return Refusal(failure=failure, attempts=True)
    if given and given.result and trusted:
        return _as_given(prober, given)
    every, tried = [Draft(given)] if given else _drafts(driver), []
    confirmed: list[Reading] = []
    reasons: list[Reason] = []
    for draft, first in islice(_promising(prober, every, confirmed), MAX_SETTLED):
        look, reading = _Settler(prober, draft, first).settled(fixed=given is not None)
        tried.append((draft, look))
        reasons = reasons or reading.reasons
        evidence = [Evidence("it was given", Source.WORDS)] if given and trusted else []
        if look.interface.result and (evidence := evidence or confirmation.confirming(prober, draft, look)):
            reading.reasons.append(Reason("whether this is its interface", "yes", (*look.evidence[:1], *evidence)))
            sound = not prober.failing(reading.interface)
            if not confirmed or (sound and _may_replace(reading.interface, confirmed[-1].interface)):
                confirmed.append(reading)
            if sound:
                break
    found = confirmed[-1] if confirmed else _last_resort(prober, every, tried)
    if found is None:
        return refusal.of(prober, tried, reasons)
    # A statement may have failed only under a wrong draft. If not, it soon fails again.
    skipped = driver.original.skipped
    driver.original.skipped = {each: failure for each, failure in skipped.items() if failure.message == ENDLESS}
    return found


def _may_replace(right: Interface, earlier: Interface) -> bool:
    """A script that is right under one reading is right, unless that one only spares it what it gets wrong: it must
    judge the same matrix, and give it all that the earlier did, such as charging."""
    return (right.task, right.result) == (earlier.task, earlier.result) and right.takes >= earlier.takes


def _last_resort(prober: Prober, every: Sequence[Draft], tried: Sequence[tuple[Draft, Look]]) -> Reading | None:
    """Only its own network is tried if it takes no other. One that takes another and gets it wrong is not passed."""
    takes_others = any(not (look.run.failure or look.run.unsupported or draft.doubts) for draft, look in tried)
    for draft in [] if takes_others else every[:MAX_SETTLED]:
        if interface := own_network.reading(prober, draft):
            claim = "so read, its own network gives the right matrix, also with other impedances"
            return Reading(
                interface, [*draft.reasons, Reason("its amounts", "as shown", (Evidence(claim, Source.RUN),))]
            )
    constant = next(filter(None, (confirmation.hard_coded(prober, look.interface) for _, look in tried)), None)
    return Reading(constant, hard_coded=True) if constant else None


def _drafts(driver: Driver) -> list[Draft]:
    """If no input shows its shape, the usual shapes are tried."""
    script, surveys = driver.script, [driver.original.survey(function) for function in callables(driver.script)]
    structs = (Survey(script, each.function, structs=True) for each in surveys if any(p.headings for p in each.ports))
    if shown := list(islice(chain.from_iterable(map(drafts, chain(surveys, structs))), MAX_DRAFTS)):
        return shown
    assumed = (
        Survey(script, each.function, assumed=shape) for each in surveys for shape in (Shape.TABLE, Shape.SQUARE)
    )
    return [replace(each, assumed=True) for survey in assumed for each in islice(drafts(survey), MAX_ASSUMED)]


def _as_given(prober: Prober, given: Interface) -> Reading | Refusal:
    if given.networks == "own":
        return Reading(given)
    look = prober.look(replace(given, result=""))
    run = prober.run(given, look.run.case)
    if run.failure and run.failure.kind == "parse":
        return Refusal(failure=run.failure, attempts=True)
    if not (run.found or run.unsupported or run.failure):
        there = listed(each.name for each in look.election.result.ranked) or results.PRINTED
        raise Unfit(
            f"{prober.script.name} gives no matrix as {given.result}. Set result in the interface to one of: {there}."
        )
    return Reading(given, hard_coded=confirmation.hard_coded(prober, given) is not None)


def _promising(prober: Prober, every: Sequence[Draft], confirmed: Sequence[Reading]) -> Iterator[tuple[Draft, Look]]:
    """Those under which the script's matrix has the shape of the network, as they are found; else the nearest. Once
    the caller has added one to `confirmed`, the others are looked at only as they stand."""
    nearest: dict[Draft, Look] = {}
    looks = 0
    for changed in range(MAX_CHANGED + 1):
        doubtful = []  # a Y-bus with a row to spare may only have been given a reference that it does not have
        for draft, interface in ((one, each) for one in every for each in one.variants(changed)):
            if prober.exhausted or looks >= MAX_LOOKS or (changed and confirmed):
                break
            if draft in nearest and nearest[draft].shaped:
                continue
            look, looks = prober.look(interface, dict(amounts.starts(draft, interface))), looks + 1
            nearest[draft] = max(nearest.get(draft, look), look, key=lambda each: each.standing)
            if look.shaped and look.has_spare_rows and not look.interface.task.stepwise:
                doubtful.append((draft, look))
            elif look.shaped:
                yield draft, look
        yield from doubtful
    if nearest and not any(look.shaped for look in nearest.values()):
        yield max(nearest.items(), key=lambda pair: pair[1].standing)


def _is_in_series(interface: Interface, amount: Field) -> bool:
    entry = amount.entries[0]
    return bool(interface.place_of(entry.name)) and column(interface.at(entry)).role in (*IMPEDANCES, *ADMITTANCES)


class _Settler:
    """Takes a draft that fits to the interface under which the script does best."""

    def __init__(self, prober: Prober, draft: Draft, look: Look) -> None:
        self.prober, self.draft, self.look = prober, draft, look
        self.reasons = list(draft.reasons)
        self.extras: list[Field] = []
        self._amounts = [each for rows in list(draft.layout)[:1] for each in rows.amounts]  # of the branches

    def settled(self, fixed: bool) -> tuple[Look, Reading]:
        """`fixed`: it was given, and only its result is to be found."""
        prober, draft = self.prober, self.draft
        interface = assumptions.as_reactances(self._nudged(), draft)
        interface, notes = (interface, []) if fixed else self._without_extras(interface)
        for _ in range(2):  # under the conventions that are then settled, it may get as far as another result
            elected = self._elected(interface)
            if (interface := self._improved(elected)) == elected:
                break
        if self.extras and not any(case.size > 1 for case in prober.matched(interface)):  # they may be why
            draft.doubts += self.extras
        if interface.result and not fixed:
            draft.doubts += extras.unanswered(prober, interface)
            interface, assumed = assumptions.tested(prober, draft, interface)
            notes += assumed
            interface = self._in_its_order(interface)
        for choice, applied in draft.conventions:
            for value in [each for each in choice.ranked if applied(interface, each) == interface][:1]:
                if value != choice.best:
                    choice.evidence[value].append(prober.score(interface))
                self.reasons += [choice.reason(value)] if len(choice.evidence) > 1 or choice.evidence[value] else []
        look = self.look._replace(interface=interface)
        notes += assumptions.against_its_words(prober.script, draft, interface)
        return look, Reading(interface, [*self.reasons, *look.reasons], notes)

    def _nudged(self) -> Interface:
        look = self.look
        if not self.draft.layout:
            return look.interface
        lines = sum(look.run.case.size in ends for ends in look.run.case.ends)
        nudger = amounts.Nudger(self.draft, look.interface, partial(self.prober.measured, look), lines)
        if (learnt := nudger.learnt()) is None:
            return look.interface
        for one, reason in nudger.reasons.items():
            given = learnt.at(one.entries[0]) if learnt.place_of(one.entries[0].name) else "own"
            self.reasons.append(reason._replace(answer=f"{reason.answer}, given as {given}"))
        return learnt

    def _without_extras(self, interface: Interface) -> tuple[Interface, list[str]]:
        elected = self._elected(interface)
        if not (elected.result and self.prober.failing(elected)):
            return interface, []
        found = extras.Extras(self.prober, self.look, elected)
        self.extras, idle = found.reshaping, found.idle_values()
        says = "None of our networks has what {} stands for. It was given as {}, with which it changes nothing."
        return found.given(idle, interface), [says.format(*each) for each in idle.items()]

    def _elected(self, interface: Interface) -> Interface:
        """With the result that a fresh look finds. That look is kept."""
        drafted = self.draft.interface
        open_ = replace(interface, result="", until=0, labels=drafted.labels)
        self.look = look = self.prober.look(replace(open_, implied_j=drafted.implied_j, padded=drafted.padded))
        # Spare rows that a chain does not show are a temporary row left in, or a wrong size, which are slips.
        interface = replace(look.interface, padded=look.interface.padded or look.has_spare_rows)
        return interface if interface.task.stepwise and "tap" not in interface.takes else self._with_no_cases(interface)

    def _with_no_cases(self, interface: Interface) -> Interface:
        """Where nothing is built by cases, a code says something else. It keeps the value that it had for a line."""
        for code in (each for rows in self.draft.layout if not rows.in_cases for each in rows.codes):
            if code.sample is None and (word := column(interface.at(code.entries[0]))).role == "case":
                _, line, *_ = map(str, word.codes or interface.codes or (1, 2))  # a line is case 2
                constant = line if column(line).role == "constant" else f"'{line}'"  # a word is quoted
                interface = replace(interface.put(constant, *code.entries), codes=())
        return interface

    def _improved(self, interface: Interface) -> Interface:
        """One change at a time, for as long as one makes it right on more of the gates."""
        while interface.result and self.prober.failing(interface):
            better = next((each for each in self._others(interface) if self._is_better(each, interface)), None)
            if better is None:
                break
            interface = better
        return interface

    def _others(self, interface: Interface) -> Iterator[Interface]:
        """Each differs in one thing. A slip can mislead a nudge, so the first two take back what that found: a unit,
        and then the roles themselves, unless that would hold at 0 a part of the impedance, and so hide a slip in it."""
        yield amounts.rescaled(interface, self.draft, (*IMPEDANCES, *ADMITTANCES), lambda _: 1)
        drafted = self.draft.interface
        if not any(_is_in_series(interface, each) > _is_in_series(drafted, each) for each in self._amounts):
            yield replace(interface, **{way: getattr(drafted, way) for way in Way})
        for choice, applied in self.draft.conventions:
            yield from (applied(interface, value) for value in choice.ranked)
        yield from self._with_another_result(interface)
        yield from self._with_labels(interface)
        yield from self._as_first_shown(interface)

    def _with_another_result(self, interface: Interface) -> Iterator[Interface]:
        held = self.look.election
        for rival in held.rivals() if held.every and held.result.best.name == interface.result else ():
            task = held.meant(rival) if held.meant(rival) in self.prober.tasks else interface.task
            padded, real = len(rival.found.values) > self.look.run.case.size, not rival.live.imag.any()
            yield replace(interface, result=rival.name, task=task, padded=padded, implied_j=real)

    def _with_labels(self, interface: Interface) -> Iterator[Interface]:
        """Another output may say which bus each row is."""
        called = (each for each in self.prober.script.functions if each.name == interface.function)
        labels = [name for each in called for name in each.outputs]
        labels += ["return1", "return2"] if interface.result.startswith("return") else []
        return (replace(interface, labels=name) for name in labels if name != interface.result)

    def _as_first_shown(self, interface: Interface) -> list[Interface]:
        """The result may be shown, and then changed by a later part, such as an outage."""
        top, name = self.prober.script.main.root.body, interface.result
        writes = [node.line for node in top if any(t.variable == name for each in node.walk() for t in each.targets)]
        shows = [node.line for node in top if node.kind == "do" and any(each.text == name for each in node.walk())]
        return [replace(interface, until=line) for line in shows if writes and writes[0] < line < writes[-1]][:1]

    def _is_better(self, other: Interface, interface: Interface) -> bool:
        prober = self.prober
        if other == interface or prober.exhausted:
            return False
        if other.task == interface.task:  # these two tests are only quicker
            if not all(prober.run(other, case).matches for case in prober.matched(interface)[-1:]):
                return False
            failing = prober.failing(interface)[: None if prober.matched(interface) else SIMPLEST]
            if not any(prober.run(other, case).matches for case in failing):
                return False
        gains = standing([prober.score(other)]) > standing([prober.score(interface)])
        return gains and any(case.size > 1 for case in prober.matched(other))

    def _in_its_order(self, interface: Interface) -> Interface:
        """Whether it sorts the branches by bus itself is seen from the order in which its matrix gets them."""
        if not (interface.task.stepwise and interface.grounded) or interface.order != "as-written" or interface.cells:
            return interface
        forked = cases.Case("forked", cases.from_text(_FORKED), interface.task)
        progress = self.prober.run(interface, forked, Watch.WRITES).progress
        sorts = progress.done[: len(_BY_BUS)] == _BY_BUS and progress.stages >= len(_BY_BUS)
        return replace(interface, order="by-bus") if sorts else interface
