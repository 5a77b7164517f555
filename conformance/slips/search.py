"""Every slip of a script, one after another: shrink the simplest failure, place it, mend it, name it, and go on."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import NamedTuple

from conformance.interfaces.effort import FOR_MENDING
from conformance.interfaces.evidence import Evidence, Reason, Source
from conformance.interfaces.run import alike
from conformance.slips import describing, methods, mistakes
from conformance.slips.mends import Mender
from conformance.slips.mistakes import HARD_CODED, MISTAKES, UNEXPLAINED
from conformance.slips.places import Place, locate
from conformance.slips.proof import Mend, Proof, fresh_networks
from conformance.slips.slip import Slip
from conformance.source.script import Script
from conformance.tasks.cases import Case
from conformance.verdicts import smallest
from conformance.verdicts.judge import Judge
from conformance.verdicts.trials import Trials
from zbuslab.errors import counted

BUDGET = 1300  # runs in the search for all of a script's mends
FOR_ONE = 0.7  # of that for one slip, so that one with no mend leaves some for the next
FOR_ORDER = 1 / 8  # for one that shows only outside textbook order, or a case that is not there
FOR_DESIGN = 1 / 30  # for a way of keeping rows or taking branches, which a small edit seldom mends
MAX_SLIPS = 12  # more would not be read


class Shown(NamedTuple):
    """A slip as one network shows it."""

    slip: int | None  # which, in the order found
    cause: str | None
    example: Case  # the smallest network that shows the same


@dataclass
class Findings:
    script: Script  # with every proved mend
    slips: list[Slip] = field(default_factory=list)
    shown: dict[str, list[Shown]] = field(default_factory=dict)  # by each network that fails
    method: str | None = None
    sound: set[str] = field(default_factory=set)  # the networks that the mended script gets right
    apart: Sequence[Slip] = ()  # the slips of the script that was judged, before those on one line became one
    judge: Judge | None = None  # of the script as handed in, or if that does not parse, with its syntax mended
    trials: Trials | None = None  # of the mended script
    reasons: list[Reason] = field(default_factory=list)
    cut_off: bool = False  # some network was not looked into, for want of time


class Finder:
    def __init__(self, judge: Judge, budget: int = BUDGET, cautious: bool = False) -> None:
        """`cautious`: the interface is only a guess, and the networks are too few to prove anything."""
        self.judge, self.budget, self.cautious, self.effort = judge, budget, cautious, judge.driver.effort
        self.trials = judge.trials  # of the script as mended so far
        self.suite = [run.case for run in judge.runs if not run.unsupported]
        self._end = min(self.effort.spent + budget, FOR_MENDING)
        self.slips: list[Slip] = []
        self.reasons: list[Reason] = []
        self._mended: dict[Case, list[Shown]] = defaultdict(list)
        self._examples: dict[int, Case] = {}  # of each slip that has no mend
        self._left: dict[Case, list[Shown]] = {}  # for each network or example whose failures have no mend

    def find(self, hard_coded: bool = False) -> Findings:
        def simplicity(case: Case) -> tuple[bool, int, int]:
            return bool(case.typed), len(self.judge.trials.run(case).departures), len(case.edges)

        waiting = sorted(self.suite, key=simplicity) if self.judge.interface.task.finds_slips else []
        while case := next((each for each in waiting if each not in self._left and self.trials.fails(each)), None):
            if self.slips and self.effort.left <= 0:
                break
            if shown := self._by_disorder(case) or self._examine(case, hard_coded):
                self._left[case] = shown
        return self._findings()

    def _by_disorder(self, case: Case) -> list[Shown]:
        """A network that is out of order in several ways, one of which is known to be enough, shows nothing new."""
        kinds, known = self.trials.run(case).departures, dict.fromkeys(chain.from_iterable(self._left.values()))
        return [each for each in known if frozenset() < self.trials.run(each.example).departures < kinds]

    def _examine(self, case: Case, hard_coded: bool) -> list[Shown]:
        """What a network shows. Nothing if a mend was found, since the script is then another."""
        trials, shown = self.trials, list[Shown]()
        examples = [smallest.of(trials, case)]
        if case.traits.plain and case.traits.resistance:  # which a slip in the links would hide
            reactive, resistive = (smallest.network(((0, 1), (1, 2)), each) for each in (smallest.PLAIN, case.traits))
            examples += (
                [smallest.of(trials, resistive)] if trials.fails(resistive) and not trials.fails(reactive) else []
            )
        for example in dict.fromkeys(examples):
            if example not in self._left:
                if (left := self._take(example, hard_coded)) is None:
                    return []
                self._left[example] = [left]
            shown += self._left[example]
        return shown

    def _take(self, example: Case, hard_coded: bool) -> Shown | None:
        """Deal with a failure that is new. None if it was mended."""
        place, in_order = locate(self.trials, example), not self.trials.run(example).departures
        cause = HARD_CODED if hard_coded else mistakes.name(self.trials, place)
        statement = place.test or place.statement
        here = (k for k, s in enumerate(self.slips) if s.file == statement.source.name and statement.line in s.lines)
        known = next(here, None)
        if known is not None and not self.slips[known].mend:  # one entry for each place: the catalogue's first name
            if self.slips[known].in_order == in_order and _rank(cause) < _rank(self.slips[known].cause):
                self.slips[known] = describing.describe(self.judge, place, cause)
            return Shown(known, cause, example)
        is_of_design = cause == HARD_CODED or (cause and MISTAKES[cause].restriction)  # so it is told once
        told = next((k for k, slip in enumerate(self.slips) if is_of_design and slip.cause == cause), None)
        if told is not None or len(self.slips) >= MAX_SLIPS:
            return Shown(told, cause, example)
        if not (example.typed or hard_coded) and self._mend(place, cause, in_order):
            return None
        if known is not None and not in_order:
            return Shown(known, cause, example)
        self._examples[len(self.slips)] = example
        self.slips.append(describing.describe(self.judge, place, cause))
        return Shown(len(self.slips) - 1, cause, example)

    def _mend(self, place: Place, cause: str | None, in_order: bool) -> bool:
        mistake = MISTAKES[cause or UNEXPLAINED]
        share = FOR_DESIGN if mistake.of_design else FOR_ONE if in_order and not mistake.omission else FOR_ORDER
        runs = min(self.budget * share, self._end - self.effort.spent)
        if runs <= 0 or not place.step.run.trace.events:
            return False
        proof = Proof(self.trials, place, self.suite, () if self.cautious else fresh_networks(self.trials.interface))
        mender = Mender(proof, self.cautious)
        if mend := mender.search(runs):
            self._accept(mend, place)
            now = sum(not self.trials.fails(case) for case in proof.failing)
            fresh = sum(self.trials.run(case).matches for case in proof.fresh)
            claims = [f"{now} of {len(proof.failing)} networks that failed now match", f"{fresh} fresh ones match"]
            claims += [f"all {len(proof.passing)} that matched still do, and so in other bus orders"]
        else:
            claims = [f"{counted(mender.tried, 'edit')} could be tried, and none was proved"]
        answer = " and ".join(f"line {slip.line}" for slip in self.slips[-len(mend) :]) if mend else "none"
        evidence = tuple(Evidence(claim, Source.RUN) for claim in claims)
        self.reasons.append(Reason(f"the mend for what goes wrong at line {place.statement.line}", answer, evidence))
        return bool(mend)

    def _accept(self, mend: Mend, place: Place) -> None:
        """Each edit is a slip, told on the smallest network that still showed it."""
        example, final = place.step.run.case, mend[-1].after
        for edited in mend:
            before, after = edited.before, edited.after
            if before is not self.trials:
                put_right = (case for case in [example, *self.suite] if before.fails(case) and not final.fails(case))
                example = smallest.of(before, next(put_right, example))
                place = locate(before, example)
            cause = mistakes.name(before, place, edited.offer.operator)
            self.slips.append(describing.describe(self.judge, place, cause, edited))
            for case in filter(before.fails, self.suite):
                changed = not (before.run(case).departures or alike(before.run(case), after.run(case)))
                if changed or not after.fails(case):
                    self._mended[case].append(Shown(len(self.slips) - 1, cause, example))
        self.trials = final
        for k, shown_by in self._examples.items():
            if not final.fails(shown_by):  # so it only came of the slip that is now mended
                self.slips[k] = replace(self.slips[k], lines=range(0), cause=None)
        self._left = {
            case: shown
            for case, shown in self._left.items()
            if all(map(final.fails, [case, *(each.example for each in shown)]))
        }

    def _findings(self) -> Findings:
        judged = self.judge.trials
        failing = list(filter(judged.fails, self.suite))
        shown = {case.name: [*self._mended[case], *self._left.get(case, [])] for case in failing}
        apart = []
        for k, slip in enumerate(self.slips):
            showing = [case for case in failing if any(each.slip == k for each in shown[case.name])]
            in_order = slip.in_order or not all(judged.run(case).departures for case in showing)
            if slip.mend or (showing and slip.lines):
                apart.append(replace(slip, networks=tuple(case.name for case in showing), in_order=in_order))
        slips = describing.merged(apart, judged.script, self.trials.script)
        slips.sort(key=lambda slip: (not slip.in_order, not (slip.in_order or slip.mend)))
        sound = {case.name for case in self.suite if self.trials.run(case).matches}
        script, method = self.trials.script, self._method()
        cut_off = self.effort.left <= 0 and len(sound) < len(self.suite)
        return Findings(script, slips, shown, method, sound, apart, self.judge, self.trials, self.reasons, cut_off)

    def _method(self) -> str | None:
        """From a network with several steps, that the mended script gets right if there is one."""
        some = [case for case in self.suite if len(case.edges) > 3 and not case.typed] or self.suite
        some.sort(key=lambda case: not self.trials.run(case).matches)
        return methods.of(self.trials.traced(some[0])) if some and some[0].task.finds_slips else None


def _rank(cause: str | None) -> int:
    return list(MISTAKES).index(cause or UNEXPLAINED)
