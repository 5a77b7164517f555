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

MANY = 3  # doubts, from which they may bear each other out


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
        self.our_numbers = Pool([*ours.held, *ours.results])  # all that the original works out
        self.their_variables = Pool(theirs.held)
        self.their_figures = Pool([each for each in theirs.results if each.table.how is not How.PLOTTED])
        if self.original.program.given.results:  # then it is variables that are compared
            pairing.excuse(pairing.unpaired, theirs.held)

        repeatable = self.port.program.repeatable(theirs)
        spare = [each for each in map(pairing.pool.left_of, repeatable) if len(each) and not each.counts]
        suspects = [each for each in pairing.unpaired if not self._is_excused(each, spare)]
        proved, doubts = self._in_their_place(suspects, spare)
        self._pair_the_rest([*proved, *(each for each, doubt in doubts.items() if doubt.rearranged)])
        for result in (each for each in suspects if each not in proved and each not in pairing.partners):
            if result in doubts and doubts[result].rearranged:
                continue
            found = self._dropped(result) or self._in_a_variable(result) or self._absence(result, spare)
            if difference := found or self._silence(result, theirs):
                proved[result] = difference
        doubts = {each: doubt for each, doubt in doubts.items() if self._still_stands(each, doubt)}
        if self._bear_each_other_out([each for each, doubt in doubts.items() if not doubt.rearranged]):
            proved, doubts = doubts | proved, {}

        differences = [*(proved[each] for each in pairing.ours if each in proved), *self._overruns()]
        differences += () if self.original.program.given.results else self._words(ours, theirs)
        news = [each for each in map(pairing.pool.left_of, repeatable) if len(each) and self._is_news(each)]
        missing = [each for each in pairing.unpaired if each not in proved]
        return Match(
            pairing.partners, differences, [doubts[each] for each in suspects if each in doubts], missing, news
        )

    def _pair_the_rest(self, proved: Collection[Result]) -> None:
        """The loosest ways come only now, so that they cannot hide a difference that was proved."""
        for result in [each for each in self.pairing.unpaired if each not in proved and self._is_all_there(each)]:
            self.pairing.accept_scattered(result)
        self.pairing.excuse(
            [each for each in self.pairing.unpaired if each not in proved], self.their_variables.results
        )

    def _still_stands(self, ours: Result, doubt: Difference) -> bool:
        """A port that holds the right value may still show a wrong one."""
        partner = self.pairing.partners.get(ours)
        return (partner is None or partner.way is Way.HELD) and (doubt.kind is Kind.VALUE or not self._is_a_log(ours))

    def _is_a_log(self, ours: Result) -> bool:
        """Another method would have other steps, and another number of them."""
        return bool(ours.is_a_history and ours.table.width) or self.original.program.outline.is_in_an_iteration(
            ours.site
        )

    def _is_news(self, theirs: Result) -> bool:
        """Whether it says something that the original never works out."""
        return not (self.port.is_trivial(theirs, self.their_changes) or self.our_numbers.has(theirs).all())

    def _is_all_there(self, ours: Result) -> bool:
        return counterparts.is_all_there(
            ours, self.pairing.pool if ours.table.how is How.PLOTTED else self.their_figures
        )

    def _bear_each_other_out(self, doubts: Collection[Result]) -> bool:
        """A port that only shows other things has most of the original's results too. So doubts are differences if no
        result agrees, or if there are many and no fewer than agree."""
        direct = (each for each, partner in self.pairing.partners.items() if partner.way is not Way.HELD)
        agreed = sum(not (each.whole or self.original.is_trivial(each, self.our_changes)) for each in direct)
        return len(doubts) >= (max(MANY, agreed) if agreed else 1)

    def _is_excused(self, ours: Result, spare: Sequence[Result]) -> bool:
        """The numbers of rows need no partner. A solver that picks its own steps gives as many values as it likes."""
        if ours.counts and (ours.table.width != 1 or ours.table.how is How.PLOTTED):
            return True
        own_steps = self.original.solver(ours).startswith(("ode", "solve_ivp")) and len(ours) > 1
        return bool(self.original.program.outline.unrepeatable(ours.site)) or (
            own_steps and len(ours) not in map(len, spare)
        )

    def _in_their_place(self, suspects: Sequence[Result], spare: list[Result]) -> tuple[Found, Found]:
        """What is proved, and what is in doubt. The best evidence is served first."""
        weighed = []
        for ours, theirs in product(suspects, spare):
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
            each for each in suspects if each not in taken and not self.original.is_trivial(each, self.our_changes)
        ]
        theirs_left = [each for each in spare if each not in taken and self._is_news(each)]
        found[Strength.DOUBT] |= self._number_by_number(
            [each for each in ours_left if not self._is_all_there(each)], theirs_left
        )
        return found[Strength.PROOF], found[Strength.DOUBT]

    def _number_by_number(self, ours: Sequence[Result], theirs: Sequence[Result]) -> Found:
        """What is left may be laid out otherwise. If as many numbers are absent as are strange, the nth absent one is
        set against the nth strange one."""
        if not (ours and theirs) or self.their_variables.has(joined(ours)).all():
            return {}
        a, b, found = joined(ours), joined(theirs), dict[Result, Difference]()
        absent, strange = a.order[~self.their_figures.has(a)], b.order[~self.our_numbers.has(b)]
        if len(absent) != len(strange):
            return {}
        for result in ours:
            for k in np.flatnonzero(np.isin(absent, result.order))[:1]:
                other = next(each for each in theirs if strange[k] in each.order)
                found[result] = _between(result.part(result.order == absent[k]), other.part(other.order == strange[k]))
        return found

    def _evidence(self, ours: Result, theirs: Result) -> Evidence:
        outlines = self.original.program.outline, self.port.program.outline
        wording = outlines[1].names(theirs.site)
        numbers = counterparts.is_rearranged(ours, theirs) or self._is_all_there(ours)
        # Part of the port's column is paired already, so what is left has its length by chance.
        remnant = not any(each.key == theirs.key and len(each) == len(theirs) for each in self.pairing.pool.results)
        return Evidence(
            history=theirs.key in self.known.of(ours),
            length=len(ours) == len(theirs) and not (numbers and remnant),
            shape=ours.table.width == theirs.table.width > 0,
            place=counterparts.share_a_place(ours, theirs, self.pairing),
            words=counterparts.share_words(outlines[0].names(ours.site), wording)
            or (len(ours.table.name) > 2 and ours.table.name.lower() in wording),
            table=counterparts.share_a_table(ours, theirs, self.pairing),
            entries=counterparts.share_entries(ours, theirs) or counterparts.are_close(ours, theirs),
            shuffled=len(ours) == len(theirs) > 1 and counterparts.are_shuffled(ours, theirs, self.pairing),
            numbers=numbers,
            trivial=self.original.is_trivial(ours, self.our_changes)
            or self.port.is_trivial(theirs, self.their_changes),
            zero=not ours.values.any(),
            labels=ours.leads and len(self.pairing.tables[ours.table]) > 1,
            worked_out=bool(self.our_numbers.has(theirs).all() and self.their_variables.has(ours).all()),
        )

    def _dropped(self, ours: Result) -> Difference | None:
        """The port gives the real parts, and has the imaginary ones nowhere. Giving the magnitudes is allowed."""
        columns = self.pairing.tables[ours.table]
        real = columns[columns.index(ours) - 1]
        partner = self.pairing.partners.get(real) if ours.imaginary and len(real) == len(ours) else None
        if partner is None or partner.way not in (Way.EQUAL, Way.HELD) or not real.values.any():
            return None
        if partner.way is Way.HELD and not equal(real, partner.results[0]):
            return None  # they were only found here and there
        theirs, sizes = partner.results[0], [size for size, _ in other_forms(real, ours)[:1]]
        nothing = replace(ours, table=theirs.table, values=np.zeros(len(ours)))
        if equal(ours, nothing) or any(Pool(partner.results).has(size).all() for size in sizes):
            return None
        return _between(ours, nothing)

    def _in_a_variable(self, ours: Result) -> Difference | None:
        """A variable is a counterpart if it agreed before. So is its namesake, if variables are all there is."""
        by_name = ours.table.how is How.HELD or not self.pairing.pool.results
        for theirs in sorted(self.their_variables.results, key=lambda each: each.table.name != ours.table.name):
            named = ours.table.name.lower() == theirs.table.name.lower() and ours.key[1:] == theirs.key[1:]
            if theirs.key in self.known.of(ours) or (by_name and named):
                return _between(ours, theirs)
        return None

    def _absence(self, ours: Result, spare: Sequence[Result]) -> Difference | None:
        """The table that had its numbers on other inputs has strange ones instead."""
        for theirs in spare:
            if theirs.table in self.known.tables_of(ours) and self._is_news(theirs):
                return Difference(
                    Kind.ABSENCE, ours.site, theirs.site, ours, at=int(np.argmin(self.their_figures.has(ours)))
                )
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
                unknown = not (left.whole or self.our_numbers.has(left).all())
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
