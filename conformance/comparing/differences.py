"""Which unpaired results are differences.

A result with no partner is no difference: the port may just not show it. It is one when the port gives out something
else in its place.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from itertools import product
from typing import NamedTuple

import numpy as np

from conformance.comparing import counterparts
from conformance.comparing.acquaintance import Acquaintance
from conformance.comparing.counterparts import Evidence, Strength
from conformance.comparing.literals import Changes
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Pairing, Partner, Way
from conformance.comparing.pools import Pool, agreeing, equal, joined, other_forms
from conformance.comparing.program import Run
from conformance.comparing.results import Result
from conformance.comparing.side import Side
from conformance.source.marking import How

MANY = 3  # doubts, from which they bear each other out if they outnumber the results that agree


class Kind(Enum):
    VALUE = "another value"
    LENGTH = "more values, or fewer"
    ABSENCE = "none of the forms or places that it had on other inputs"
    SILENCE = "nothing where the original gives a result"
    WORDS = "other words"
    CRASH = "a crash"


class Difference(NamedTuple):
    kind: Kind
    original: Site | None
    port: Site
    ours: Result | None = None
    theirs: Result | None = None
    at: int = 0  # the first entry that differs
    words: str = ""  # the phrase, or the error
    rearranged: bool = False  # the port has all the numbers, in other places


Found = dict[Result, Difference]


@dataclass
class Match:
    partners: dict[Result, Partner] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)
    doubts: list[Difference] = field(default_factory=list)  # what may be differences, and are not shown to be
    missing: list[Result] = field(default_factory=list)  # the original's results with no partner and no counterpart
    spare: list[Result] = field(default_factory=list)  # the port's, that say something and that the original lacks


class Matcher:
    """For one run of each program. `ours` and `theirs` have their margins."""

    def __init__(self, sides: tuple[Side, Side], changes: tuple[Changes, Changes], known: Acquaintance) -> None:
        (self.original, self.port), (self.our_changes, self.their_changes), self.known = sides, changes, known

    def match(self, ours: Run, theirs: Run) -> Match:
        if theirs.failure:
            site = Site(theirs.failure.file or self.port.program.name, theirs.failure.line)
            return Match(differences=[Difference(Kind.CRASH, None, site, words=theirs.failure.message)])
        self.pairing = pairing = Pairing(ours.results, theirs.results, self.original.order)
        self.our_variables, self.their_variables = Pool([*ours.held, *ours.results]), theirs.held
        self.their_pool, self.curves = Pool(theirs.held), pairing.pool
        self.output = Pool([each for each in theirs.results if each.table.how is not How.PLOTTED])
        left = [each for each in map(pairing.pool.left_of, theirs.results) if len(each)]
        spare = [each for each in left if not (each.counts or self.port.program.outline.unrepeatable(each.site))]
        if self.original.program.given.results:  # then it is variables that are compared
            pairing.excuse(pairing.unpaired, theirs.held)
        unpaired = [each for each in pairing.unpaired if not self._is_excused(each, spare)]
        proved, doubts = self._in_their_place(unpaired, spare)
        for result in [each for each in pairing.unpaired if each not in proved and self._is_all_there(each)]:
            pairing.accept_scattered(result)
        pairing.excuse([each for each in pairing.unpaired if each not in proved], theirs.held)
        for result in (each for each in pairing.unpaired if each in unpaired and each not in proved):
            found = self._dropped(result) or self._in_a_variable(result) or self._absence(result, spare)
            if difference := found or self._silence(result, theirs):
                proved[result] = difference
        doubts = {each: doubt for each, doubt in doubts.items() if doubt.kind is Kind.VALUE or not self._is_a_log(each)}
        held = {each for each, partner in pairing.partners.items() if partner.way is Way.HELD}
        doubts = {each: doubt for each, doubt in doubts.items() if each in held or each not in pairing.partners}
        if self._bear_each_other_out(doubts):
            proved, doubts = doubts | proved, {}
        differences = [*(proved[each] for each in pairing.ours if each in proved), *self._overruns()]
        differences += () if self.original.program.given.results else self._words(ours, theirs)
        news = [each for each in map(pairing.pool.left_of, theirs.results) if len(each) and self._is_news(each)]
        missing = [each for each in pairing.unpaired if each not in proved]
        doubted = [doubts[each] for each in pairing.ours if each in doubts]
        return Match(pairing.partners, differences, doubted, missing, news)

    def _is_a_log(self, ours: Result) -> bool:
        """Another method would have other steps, and another number of them."""
        return ours.is_a_history or self.original.program.outline.is_in_an_iteration(ours.site)

    def _is_news(self, theirs: Result) -> bool:
        dull = self.port.is_trivial(theirs, self.their_changes) or self.port.program.outline.unrepeatable(theirs.site)
        return not (dull or self.our_variables.has(theirs).all())

    def _is_all_there(self, ours: Result) -> bool:
        return counterparts.is_all_there(ours, self.curves if ours.table.how is How.PLOTTED else self.output)

    def _bear_each_other_out(self, doubts: Collection[Result]) -> bool:
        """A port that only shows other things has most of the original's results too."""
        direct = (each for each, partner in self.pairing.partners.items() if partner.way is not Way.HELD)
        agreed = sum(not (each.whole or self.original.is_trivial(each, self.our_changes)) for each in direct)
        return not agreed or len(doubts) >= max(MANY, agreed)

    def _is_excused(self, ours: Result, spare: Sequence[Result]) -> bool:
        """The numbers of rows need no partner. A solver that picks its own steps gives as many values as it likes."""
        if ours.counts and (ours.table.width != 1 or ours.table.how is How.PLOTTED):
            return True
        own_steps = self.original.solver(ours).startswith(("ode", "solve_ivp")) and len(ours) > 1
        return bool(self.original.program.outline.unrepeatable(ours.site)) or (
            own_steps and len(ours) not in map(len, spare)
        )

    def _in_their_place(self, unpaired: Sequence[Result], spare: list[Result]) -> tuple[Found, Found]:
        """What is proved, and what is in doubt. The best evidence is served first."""
        weighed = []
        for ours, theirs in product(unpaired, spare):
            if counterparts.can_stand_for(ours, theirs) and not equal(ours, theirs):
                evidence = self._evidence(ours, theirs)
                weighed.append((evidence.strength(self.original.order(ours)), evidence.weight, ours, theirs))
        found: dict[Strength, Found] = {Strength.PROOF: {}, Strength.DOUBT: {}}
        taken: set[Result] = set()
        for strength, _, ours, theirs in sorted(weighed, key=lambda each: each[:2], reverse=True):
            if strength and not taken & {ours, theirs}:
                found[strength][ours] = _between(ours, theirs)._replace(rearranged=self._is_all_there(ours))
                taken |= {ours, theirs}
        ours_left = [
            each for each in unpaired if each not in taken and not self.original.is_trivial(each, self.our_changes)
        ]
        theirs_left = [each for each in spare if each not in taken and self._is_news(each)]
        found[Strength.DOUBT] |= self._number_by_number(
            [each for each in ours_left if not self._is_all_there(each)], theirs_left
        )
        return found[Strength.PROOF], found[Strength.DOUBT]

    def _number_by_number(self, ours: Sequence[Result], theirs: Sequence[Result]) -> Found:
        """What is left may be laid out otherwise: each result's first absent number, against the port's in its turn."""
        if not (ours and theirs) or self.their_pool.has(joined(ours)).all():
            return {}
        a, b, found = joined(ours), joined(theirs), {}
        absent, strange = a.order[~self.output.has(a)], b.order[~self.our_variables.has(b)]
        for place, other in zip(absent, strange, strict=True) if len(absent) == len(strange) else ():
            result = next(each for each in ours if place in each.order)
            if result not in found:
                counterpart = next(each for each in theirs if other in each.order)
                sides = result.part(result.order == place), counterpart.part(counterpart.order == other)
                found[result] = _between(*sides)
        return found

    def _evidence(self, ours: Result, theirs: Result) -> Evidence:
        outlines = self.original.program.outline, self.port.program.outline
        numbers = counterparts.is_rearranged(ours, theirs) or self._is_all_there(ours)
        remnant = not any(each.key == theirs.key and len(each) == len(theirs) for each in self.pairing.pool.results)
        return Evidence(
            history=theirs.key in self.known.of(ours),
            length=len(ours) == len(theirs) and not (numbers and remnant),
            shape=ours.table.width == theirs.table.width > 0,
            place=counterparts.share_a_place(ours, theirs, self.pairing),
            words=counterparts.share_words(outlines[0].names(ours.site), outlines[1].names(theirs.site)),
            table=counterparts.share_a_table(ours, theirs, self.pairing),
            entries=counterparts.share_entries(ours, theirs),
            shuffled=len(ours) == len(theirs) > 1 and counterparts.are_shuffled(ours, theirs, self.pairing),
            numbers=numbers,
            trivial=self.original.is_trivial(ours, self.our_changes)
            or self.port.is_trivial(theirs, self.their_changes),
            zero=not ours.values.any(),
            worked_out=bool(self.our_variables.has(theirs).all() and self.their_pool.has(ours).all()),
        )

    def _dropped(self, ours: Result) -> Difference | None:
        """The port gives the real parts, and has the imaginary ones nowhere. Their sizes would have done."""
        columns = self.pairing.tables[ours.table]
        real = columns[columns.index(ours) - 1]
        partner = self.pairing.partners.get(real) if ours.imaginary and len(real) == len(ours) else None
        if partner is None or partner.way not in (Way.EQUAL, Way.HELD) or not real.values.any():
            return None
        theirs, sizes = partner.results[0], [size for size, _ in other_forms(real, ours)[:1]]
        nothing = replace(ours, table=theirs.table, values=np.zeros(len(ours)))
        if equal(ours, nothing) or any(Pool(partner.results).has(size).all() for size in sizes):
            return None
        return _between(ours, nothing)

    def _in_a_variable(self, ours: Result) -> Difference | None:
        """A variable is a counterpart if it agreed before. So is its namesake, if variables are all there is."""
        by_name = ours.table.how is How.HELD or not self.pairing.pool.results
        for theirs in self.their_variables:
            named = ours.table.name.lower() == theirs.table.name.lower() and ours.key[1:] == theirs.key[1:]
            if theirs.key in self.known.of(ours) or (by_name and named):
                return _between(ours, theirs)
        return None

    def _absence(self, ours: Result, spare: Sequence[Result]) -> Difference | None:
        """The table that had its numbers on other inputs has strange ones instead."""
        for theirs in spare:
            if theirs.table in self.known.tables_of(ours) and self._is_news(theirs):
                return Difference(Kind.ABSENCE, ours.site, theirs.site, ours, at=int(np.argmin(self.output.has(ours))))
        return None

    def _silence(self, ours: Result, theirs: Run) -> Difference | None:
        """The statement that gave its partner before has not run."""
        sites = {table.site for table, *_ in self.known.of(ours) if table.how is not How.HELD}
        if sites and not sites & {each.site for each in theirs.results}:
            return Difference(Kind.SILENCE, ours.site, min(sites), ours)
        return None

    def _overruns(self) -> Iterator[Difference]:
        """The port's column begins with all of the original's, and goes on with what the original never works out."""
        for ours, (results, way) in self.pairing.partners.items():
            if way is not Way.EQUAL or len(ours) == 1:
                continue
            theirs, left = results[0], self.pairing.pool.left_of(results[0])
            if len(ours) + len(left) == len(theirs) > len(ours):
                unknown = not (left.whole or self.our_variables.has(left).all())
                if unknown and equal(ours, theirs.part(slice(len(ours)))):
                    yield _between(ours, theirs)

    def _words(self, ours: Run, theirs: Run) -> Iterator[Difference]:
        """A phrase that a test chooses, and that both programs have, is printed as often by each."""
        a, b = self.original.program.outline.phrases, self.port.program.outline.phrases
        shared = [phrase for phrase in a if phrase in b and a[phrase].chosen and b[phrase].chosen]
        excess = {phrase: ours.said.get(phrase, 0) - theirs.said.get(phrase, 0) for phrase in shared}
        swapped = max(excess.values(), default=0) > 0 > min(excess.values(), default=0)
        for phrase in sorted(shared, key=lambda phrase: -excess[phrase]):
            shown = swapped or (a[phrase].printed and b[phrase].printed)
            if excess[phrase] and shown and not self.original.program.outline.unrepeatable(a[phrase].site):
                yield Difference(Kind.WORDS, a[phrase].site, b[phrase].site, at=excess[phrase], words=phrase)


def _between(ours: Result, theirs: Result) -> Difference:
    common = slice(min(len(ours), len(theirs)))
    unequal = np.flatnonzero(~agreeing(ours.part(common), theirs.part(common)))
    kind = Kind.VALUE if len(ours) == len(theirs) else Kind.LENGTH
    return Difference(kind, ours.site, theirs.site, ours, theirs, int(unequal[0]) if len(unequal) else common.stop)
