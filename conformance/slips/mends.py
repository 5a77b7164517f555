"""Trying small edits, likeliest first, until one is proved."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.effort import FOR_MENDING
from conformance.interfaces.run import Run
from conformance.slips import operators, suspects
from conformance.slips.operators.material import Material
from conformance.slips.operators.registry import Offer
from conformance.slips.places import How, Place, locate
from conformance.slips.proof import Edited, Mend, Proof
from conformance.source.script import Script
from conformance.source.tree import Edit
from conformance.tasks.cases import Case
from conformance.verdicts import smallest
from conformance.verdicts.trials import Trials
from zbuslab.progress import track

LOOK_FURTHER = 30  # runs after an edit is proved, for each word that it changes: another may be smaller
LOOK_FOR_MORE = 300  # if networks in textbook order still fail, since it may only make up for a part of the slip
FIRST_PASS = 0.6  # of a search's runs go on single edits, and the rest on a second edit after one that helped
MAX_LEADS = 3  # edits that helped, which are built on
MAX_EDITS = 3  # in one mend
SHARING = 0.4  # how far a crowd of like edits counts against each. At 1 a wrong subscript would be tried too late
AS_LIKELY = 2  # in odds. A smaller edit that is rarer than this only works round the slip from somewhere else
REORDERED = 0.5  # of a failure, for the right matrix with its rows out of order
OFFERED = 150  # edits that are thought of in the time of one run
_WORD = re.compile(r"\w+|\S")


class _Lead(NamedTuple):
    """An edit that helped without being a mend, and a network that it still fails on."""

    nearness: tuple[float, ...]  # as `_nearness` gives it, or infinite if it passes the example
    offer: Offer
    case: Case


class _Proved(NamedTuple):
    """A mend that harms nothing on the suite."""

    mend: Mend
    words: int  # that its last edit changes
    failing: list[Run]  # still, simplest first

    @property
    def offer(self) -> Offer:
        return self.mend[-1].offer

    @property
    def left(self) -> float:
        return sum(REORDERED if smallest.only_reordered(run) else 1 for run in self.failing)

    @property
    def is_partial(self) -> bool:
        """Whether a network in textbook order still fails."""
        return bool(self.failing) and not self.failing[0].departures

    def improves_on(self, other: "_Proved", words: float) -> bool:
        """Two like slips can be half made up for by spoiling a right line that feeds them both. So a partial mend
        replaces only one on its own line."""
        script = self.mend[-1].before.script
        return (self.left, words) < (other.left, other.words) and (
            not self.is_partial or _overlap(self.offer, other.offer, script)
        )


class Mender:
    def __init__(self, proof: Proof, cautious: bool) -> None:
        """`cautious`: the interface is only a guess, so no edit may change what the input means."""
        self.proof, self.cautious, self.effort = proof, cautious, proof.trials.driver.effort
        self.tried = 0
        self._hurdles: list[Case] = []  # on which an edit that passed the example was seen to fail

    def search(self, runs: float) -> Mend | None:
        mend = self._after((), self.proof.place, self.effort.spent + runs)
        return mend and (self._last_alone(mend) or mend)

    def _after(self, made: Mend, place: Place, limit: float) -> Mend | None:
        """One more edit, or one that helps and then others."""
        trials = made[-1].after if made else self.proof.trials
        is_of_order = self.proof.place.step.run.departures  # its algebra is right, so it is worth one edit only
        is_last = len(made) + 1 == MAX_EDITS or is_of_order
        leads: list[_Lead] = []
        mend = self._single(made, place, leads, limit if is_last else self._share(limit, FIRST_PASS))
        leads = [] if mend or is_last else sorted(leads, key=lambda lead: lead.nearness, reverse=True)[:MAX_LEADS]
        while leads and not mend and self.effort.spent < limit:
            share, lead = self._share(limit, 1 / len(leads)), leads.pop(0)
            after = trials.edited(lead.offer.edits)
            if after.fails(small := smallest.of(after, lead.case)):
                mend = self._after((*made, Edited(lead.offer, trials, after)), locate(after, small), share)
        return mend

    def _share(self, limit: float, share: float) -> float:
        return self.effort.spent + (limit - self.effort.spent) * share

    def _single(self, made: Mend, place: Place, leads: list[_Lead], stop: float) -> Mend | None:
        """The proved edit that leaves the fewest networks failing, and of the likeliest of those, the smallest."""
        trials = made[-1].after if made else self.proof.trials
        best: _Proved | None = None
        for offer in track(iter(self._offers(trials, place)), "Trying small edits"):
            is_rarer = best is not None and offer.odds > best.offer.odds + AS_LIKELY
            if self.effort.spent >= stop or (best and is_rarer and not best.failing):
                break
            words = np.inf if is_rarer else size(offer, trials.script)
            if (
                best
                and words >= best.words
                and not self._passes(trials, offer, [each.case for each in best.failing[:1]])
            ):
                continue  # it is no smaller, and puts no more right
            is_promising = self._is_promising(trials, place, offer, leads)
            if not (is_promising and (tried := self.proof.tried(trials, offer.edits))):
                continue
            mend = (*made, Edited(offer, trials, trials.edited(offer.edits, tried.right)))
            failing = sorted(tried.left, key=lambda run: (len(run.departures), len(run.edges)))
            found = _Proved(mend, size(offer, trials.script), failing)
            if best and not found.improves_on(best, words):
                continue
            if self._is_proved(found, leads):
                further = LOOK_FOR_MORE if found.is_partial else min(LOOK_FURTHER * found.words, LOOK_FOR_MORE)
                # A mend in hand earns that much, even beyond this slip's share.
                best, stop = found, min(self.effort.spent + further, stop if best else FOR_MENDING)
        return best.mend if best else None

    def _is_proved(self, found: _Proved, leads: list[_Lead]) -> bool:
        """One that does no harm, but leaves a network still showing the slip, is a lead."""
        objection = self.proof.objection(found.mend, [run.case for run in found.failing])
        if objection and objection.still:
            leads.append(_Lead((np.inf, -len(found.failing)), found.offer, objection.still))
            if len(found.mend) == 1 and len(found.failing) < len(self.proof.failing):
                self._hurdles.append(objection.still)
        return objection is None

    def _passes(self, trials: Trials, offer: Offer, some: Sequence[Case]) -> bool:
        return any(self.proof.passes(trials.attempt(case, offer.edits)) for case in some)

    def _is_promising(self, trials: Trials, place: Place, offer: Offer, leads: list[_Lead]) -> bool:
        """Whether it passes the quick tests. One that only comes nearer is noted."""
        self.tried += 1
        case = place.step.run.case
        if not self.proof.passes(run := trials.attempt(case, offer.edits)):
            if (nearness := _nearness(run, place)) > _nearness(trials.run(case), place):
                leads.append(_Lead(nearness, offer, case))
            return False
        if hurdle := next((each for each in self._hurdles if not self._passes(trials, offer, [each])), None):
            leads.append(_Lead((np.inf, -np.inf), offer, hurdle))
        return hurdle is None

    def _offers(self, trials: Trials, place: Place) -> list[Offer]:
        """Edits that one operator finds equally likely in one statement share those odds between them."""
        material, found = Material(trials.script, trials.interface, place), dict[tuple[Edit, ...], Offer]()
        for statement, distance in suspects.ranked(trials, place).items():
            offered = list(operators.offers(statement, material, self.cautious))
            alike = Counter((offer.operator, offer.odds) for offer in offered)
            for offer in offered:
                odds = offer.odds + distance + SHARING * math.log2(alike[offer.operator, offer.odds])
                if offer.edits not in found or odds < found[offer.edits].odds:
                    found[offer.edits] = offer._replace(odds=odds)
        self.effort.spent += len(found) / OFFERED
        return sorted(found.values(), key=lambda offer: offer.odds)

    def _last_alone(self, mend: Mend) -> Mend | None:
        """An edit that only changed how the script fails may have led to one that needs no other."""
        (*earlier, last), proof = mend, self.proof
        edits = last.offer.edits
        for made in reversed(earlier):
            edits = tuple(_before(edit, made.offer.edits) for edit in edits)
        if not (earlier and proof.passes(proof.trials.attempt(proof.example, edits))):
            return None
        alone = (Edited(last.offer._replace(edits=edits), proof.trials, proof.trials.edited(edits)),)
        tried = proof.tried(proof.trials, edits)
        return alone if tried and proof.objection(alone, [run.case for run in tried.left]) is None else None


def _before(edit: Edit, made: Iterable[Edit]) -> Edit:
    """Where it would be had those not been made."""
    shift = 0
    for other in sorted(each for each in made if each.file == edit.file):
        if other.start + shift + len(other.new) <= edit.start:
            shift += len(other.new) - (other.end - other.start)
    return edit._replace(start=edit.start - shift, end=edit.end - shift)


def _overlap(one: Offer, other: Offer, script: Script) -> bool:
    """Whether they change a line in common."""
    ours, theirs = ({(e.file, script.sources[e.file].line(e.start)) for e in each.edits} for each in (one, other))
    return bool(ours & theirs)


def size(offer: Offer, script: Script) -> int:
    """How many words and signs it changes. Two that only go count as one, so that `n` is as near `n-1` as `n+1` is."""
    total = 0
    for edit in offer.edits:
        old = Counter(_WORD.findall(script.sources[edit.file].text[edit.start : edit.end]))
        new = Counter(_WORD.findall(edit.new))
        gone, added = (old - new).total(), (new - old).total()
        total += max(gone, added) if added else max(gone // 2, 1)
    return total


def _nearness(run: Run, place: Place) -> tuple[float, ...]:
    """How near a failing run comes: to its end, to the right size, and in how many of the step's own numbers."""
    failure, was, expected, step = run.failure, place.step.run.failure, run.case.expected, place.step
    if run.transcript.stopped or run.unsupported:
        return (-1,)
    if failure and was and place.how == How.CRASH:  # a name that is put right lets it go on to another failure
        is_later = failure.file == was.file and failure.line > was.line
        return 0, is_later or ("defined" in was.message and "defined" not in failure.message)
    if run.found is None or (failure and not was):
        return (0,)
    if run.found.values.shape != expected.shape:
        return (1,)
    right = int((~results.differing(run.found, expected, run.tolerance)).sum())
    is_a_link = step.case > 2
    if step.old is None or not is_a_link or step.old.values.shape != expected.shape or len(expected) < 2:
        return 2, right, 0
    with np.errstate(all="ignore"):  # a link changes Z by a border times itself over a pivot, and either may be right
        ratios = (run.found.values - step.old.values) / (expected - step.old.values)
    ratios = ratios[~np.isclose(expected, step.old.values) & np.isfinite(ratios) & ~np.isclose(ratios, 0)]
    proportional = len(ratios) > 1 and bool(np.allclose(ratios, ratios[0]))
    return 2, right, proportional + bool(np.isclose(abs(ratios), 1).any())
