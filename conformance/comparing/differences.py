"""Which unpaired results are differences.

A result with no partner is no difference: the port may just not show it. It is one when the port gives out something
else in its place, and that needs evidence.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum
from typing import NamedTuple

import numpy as np

from conformance.comparing.literals import Changes
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Pairing, Partner, Way
from conformance.comparing.pools import Pool, agreeing, equal, joined, other_forms
from conformance.comparing.program import Run
from conformance.comparing.results import Key, Result
from conformance.comparing.side import Side
from conformance.source.marking import How

LIKELY = 2  # kinds of evidence that make one result the other's counterpart; having the same length is one
SHARED = 0.5  # of the shorter's numbers, or of the fewer words, that counts as having them in common


class Kind(Enum):
    VALUE = "another value"
    LENGTH = "more values, or fewer"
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


@dataclass
class Match:
    partners: dict[Result, Partner] = field(default_factory=dict)
    differences: list[Difference] = field(default_factory=list)
    missing: list[Result] = field(default_factory=list)  # the original's results with no partner and no counterpart
    spare: list[Result] = field(default_factory=list)  # the port's, that say something and that the original lacks


class Acquaintance:
    """What earlier runs showed of which results belong together."""

    def __init__(self) -> None:
        self._seen: dict[Key, dict[Key, set[bytes]]] = defaultdict(lambda: defaultdict(set))
        self._sure: dict[Key, set[Key]] = defaultdict(set)

    def learn(self, match: Match) -> None:
        """One whole number, or a variable that is not given out, may agree by chance: it must do so on two values."""
        for ours, (results, way) in match.partners.items():
            for theirs in results if way in (Way.EQUAL, Way.RENUMBERED, Way.HELD) and ours.values.any() else ():
                (seen := self._seen[ours.key][theirs.key]).add(ours.values.tobytes())
                if len(seen) > 1 or not (way is Way.HELD or ours.whole or theirs.table.how is How.HELD):
                    self._sure[ours.key].add(theirs.key)

    def of(self, ours: Result) -> set[Key]:
        return self._sure[ours.key]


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
        left = [each for each in map(pairing.pool.left_of, theirs.results) if len(each)]
        spare = [each for each in left if not (each.counts or self.port.program.outline.unrepeatable(each.site))]
        if self.original.program.given.results:  # then it is variables that are compared
            pairing.excuse(pairing.unpaired, theirs.held)
        unpaired = [each for each in pairing.unpaired if not self._is_excused(each, spare)]
        found = self._in_their_place(unpaired, spare)
        pairing.excuse([each for each in pairing.unpaired if each not in found], theirs.held)
        for result in (each for each in pairing.unpaired if each in unpaired and each not in found):
            if difference := self._dropped(result) or self._in_a_variable(result) or self._silence(result, theirs):
                found[result] = difference
        differences = [found[each] for each in pairing.ours if each in found]
        differences += self._overruns()
        differences += () if self.original.program.given.results else self._words(ours, theirs)
        news = [each for each in spare if not self.port.is_trivial(each, self.their_changes)]
        news = [each for each in news if not self.our_variables.has(each).all()]
        return Match(pairing.partners, differences, [each for each in pairing.unpaired if each not in found], news)

    def _is_excused(self, ours: Result, spare: Sequence[Result]) -> bool:
        """The numbers of rows need no partner. A solver that picks its own steps gives as many values as it likes."""
        if ours.counts and (ours.table.width != 1 or ours.table.how is How.PLOTTED):
            return True
        own_steps = self.original.solver(ours).startswith(("ode", "solve_ivp")) and len(ours) > 1
        return bool(self.original.program.outline.unrepeatable(ours.site)) or (
            own_steps and len(ours) not in map(len, spare)
        )

    def _in_their_place(self, unpaired: Sequence[Result], spare: list[Result]) -> dict[Result, Difference]:
        """The best evidence is served first. What is left is matched number by number, if there are as many of each."""
        weighed = [(self._evidence(a, b), a, b) for a in unpaired for b in spare]
        found: dict[Result, Difference] = {}
        for weight, ours, theirs in sorted(weighed, key=lambda each: -each[0]):
            if weight >= LIKELY and ours not in found and theirs in spare and not equal(ours, theirs):
                found[ours] = _between(ours, theirs)
                spare.remove(theirs)
        ours_left = [each for each in unpaired if not self.original.is_trivial(each, self.our_changes)]
        theirs_left = [each for each in spare if not each.fixed]
        if not found and ours_left and sum(map(len, ours_left)) == sum(map(len, theirs_left)) > 1:
            a, b = joined(ours_left), joined(theirs_left)
            if not (Pool(theirs_left).has(a).all() or self._show_other_things(a, b)):
                at = int(np.argmin(agreeing(a, b)))
                ours = next(each for each in ours_left if a.order[at] in each.order)
                theirs = next(each for each in theirs_left if b.order[at] in each.order)
                found[ours] = _between(ours.part(ours.order == a.order[at]), theirs.part(theirs.order == b.order[at]))
        return found

    def _evidence(self, ours: Result, theirs: Result) -> float:
        """How many kinds there are that one stands for the other."""
        if theirs.key in self.known.of(ours):
            return np.inf
        if theirs.fixed or (theirs.table.how is How.PLOTTED) != (ours.table.how is How.PLOTTED):
            return 0
        trivial = self.original.is_trivial(ours, self.our_changes) or self.port.is_trivial(theirs, self.their_changes)
        alike = len(ours) == len(theirs)
        placed = not trivial and ours.whole == theirs.whole and self._is_between_the_same(ours, theirs)
        if placed and alike and self._show_other_things(ours, theirs):
            placed = False
        if trivial and not alike:
            return LIKELY * _have_numbers_in_common(ours, theirs)
        return sum(
            (
                alike,
                placed and (alike or min(len(ours), len(theirs)) > 1 or self._have_words_in_common(ours, theirs)),
                self._have_words_in_common(ours, theirs),
                self._are_beside_partners(ours, theirs),
                LIKELY * _have_numbers_in_common(ours, theirs),
            )
        )

    def _show_other_things(self, ours: Result, theirs: Result) -> bool:
        """Whether each program also works out what the other gives, and only does not show it."""
        return bool(self.our_variables.has(theirs).all() and Pool(self.their_variables).has(ours).all())

    def _is_between_the_same(self, ours: Result, theirs: Result) -> bool:
        """Whether it comes after the partner of the original's last paired result, and before that of the next."""
        anchors = [(a.order[0], b.results[0].order[0]) for a, b in self.pairing.partners.items() if not a.whole]
        before = max((each for each in anchors if each[0] < ours.order[0]), default=(0, -1))[1]
        after = min((each for each in anchors if each[0] > ours.order[0]), default=(0, np.inf))[1]
        return bool(before < theirs.order[0] < after)

    def _have_words_in_common(self, ours: Result, theirs: Result) -> bool:
        a, b = self.original.program.outline.names(ours.site), self.port.program.outline.names(theirs.site)
        return bool(a and b) and len(a & b) >= SHARED * min(len(a), len(b))

    def _are_beside_partners(self, ours: Result, theirs: Result) -> bool:
        """Whether other columns of their two tables are partners."""
        beside = (self.pairing.partners.get(each) for each in self.pairing.tables[ours.table])
        return any(other.table == theirs.table for partner in beside if partner for other in partner.results)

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


def _have_numbers_in_common(ours: Result, theirs: Result) -> bool:
    """Only numbers with some digits to them count."""
    shorter, longer = sorted((ours, theirs), key=len)
    telling = shorter.values % 1 != 0 if not (ours.whole and theirs.whole) else np.full(len(shorter), len(shorter) > 2)
    shared = (Pool([longer]).has(shorter) & telling).sum()
    if ours.whole and theirs.whole:
        return bool(len(ours) == len(theirs) and shared == len(ours))
    return bool(shared > 1 and shared >= SHARED * len(shorter) and len(shorter) >= SHARED * len(longer))


def _between(ours: Result, theirs: Result) -> Difference:
    common = slice(min(len(ours), len(theirs)))
    unequal = np.flatnonzero(~agreeing(ours.part(common), theirs.part(common)))
    kind = Kind.VALUE if len(ours) == len(theirs) else Kind.LENGTH
    return Difference(kind, ours.site, theirs.site, ours, theirs, int(unequal[0]) if len(unequal) else common.stop)
