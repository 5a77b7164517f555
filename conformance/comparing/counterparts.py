"""Whether an unpaired result of the port stands in the place of one of the original's.

Values cannot say, since they differ. What is left is circumstance: length, place, wording, neighbours. Some of it
together is proof; less is a doubt, which blames nobody.
"""

from enum import IntEnum
from typing import NamedTuple

import numpy as np

from conformance.comparing.pairing import Order, Pairing
from conformance.comparing.pools import Pool, agreeing, equal, joined
from conformance.comparing.results import Result
from conformance.source.marking import How

SHARED = 0.5  # of two results' entries, or of the fewer words, that counts as having them in common
SHORTEST_CURVE = 5  # entries
CLOSE = 0.05  # of a curve's span


class Strength(IntEnum):
    NONE = 0
    DOUBT = 1
    PROOF = 2


class Evidence(NamedTuple):
    """Each is a thing that the two results have in common."""

    history: bool  # they were partners on another input
    length: bool
    shape: bool  # both are arrays, of one width
    place: bool  # they come between the same partners
    words: bool
    table: bool  # other columns of their tables are partners
    entries: bool  # many of them, in the same places; or all of them, nearly
    shuffled: bool  # their tables have the same numbers and as many rows, and one is not the other transposed
    numbers: bool  # all of the original's are somewhere in the port's output
    trivial: bool  # either only repeats an input, or is zero
    zero: bool  # the original's is
    labels: bool  # the original's may only name its rows, which the port may name otherwise
    worked_out: bool  # each program has the other's in a variable, and only does not show it

    @property
    def weight(self) -> int:
        return sum((self.history, self.length, self.shape, self.place, self.words, self.table, self.entries))

    def strength(self, order: Order) -> Strength:
        if self.numbers:
            return self._of_the_order(order)
        if self.history or self.entries:
            return Strength.PROOF
        circumstances = self.place + self.words + self.table
        if self.trivial:
            telling = (self.table or not self.zero) and not self.labels
            return Strength.PROOF if self.length and circumstances > 1 and telling else Strength.NONE
        if self.length and (circumstances > 1 or (not self.worked_out and (self.words or self.table))):
            return Strength.PROOF
        return Strength.DOUBT if (self.length and not self.worked_out) or circumstances > 1 else Strength.NONE

    def _of_the_order(self, order: Order) -> Strength:
        """All the numbers are there. A port lays out text as it likes, so only an array's order is beyond doubt."""
        aligned = self.history or self.entries or self.table or self.shuffled
        if order is Order.ARBITRARY or not self.length:
            return Strength.NONE
        if self.history or (self.shape and (aligned or self.words or order is Order.SORTED)):
            return Strength.PROOF
        return Strength.DOUBT if aligned else Strength.NONE


def can_stand_for(ours: Result, theirs: Result) -> bool:
    return not theirs.fixed and (theirs.table.how is How.PLOTTED) == (ours.table.how is How.PLOTTED)


def share_entries(ours: Result, theirs: Result) -> bool:
    """From the start or from the end. Only numbers with some digits to them count, unless all are whole."""
    count = min(len(ours), len(theirs))
    for part in (slice(count), slice(-count, None)):
        a = ours.part(part)
        same = agreeing(a, theirs.part(part))
        telling = same & ((a.values % 1 != 0) | (ours.whole and len(ours) == len(theirs) and (a.values != 0)))
        if telling.sum() > 1 and same.sum() >= SHARED * max(len(ours), len(theirs)):
            return True
    return False


def are_close(ours: Result, theirs: Result) -> bool:
    """Whether they rise and fall together, as two workings of one curve do."""
    if not len(ours) == len(theirs) >= SHORTEST_CURVE:
        return False
    return bool(abs(ours.values - theirs.values).max() < CLOSE * np.ptp(ours.values))


def is_rearranged(ours: Result, theirs: Result) -> bool:
    return len(ours) > 1 and equal(ours.part(np.argsort(ours.values)), theirs.part(np.argsort(theirs.values)))


def share_words(ours: frozenset[str], theirs: frozenset[str]) -> bool:
    return bool(ours and theirs) and len(ours & theirs) >= SHARED * min(len(ours), len(theirs))


def share_a_place(ours: Result, theirs: Result, pairing: Pairing) -> bool:
    """Whether it comes after the partner of the original's last paired result, and before that of the next."""
    anchors = [(a.order[0], b.results[0].order[0]) for a, b in pairing.partners.items() if not a.whole]
    before = max((each for each in anchors if each[0] < ours.order[0]), default=(0, -1))[1]
    after = min((each for each in anchors if each[0] > ours.order[0]), default=(0, np.inf))[1]
    return bool(before < theirs.order[0] < after) and ours.whole == theirs.whole


def share_a_table(ours: Result, theirs: Result, pairing: Pairing) -> bool:
    """Their partners must be whole columns, or a table that is laid out otherwise would count."""
    for column in pairing.tables[ours.table]:
        others = pairing.partners[column].results if column in pairing.partners else []
        if len(others) == 1 and others[0].table == theirs.table and len(others[0]) == len(column):
            if len(column) > 1 and not np.ptp(column.values):
                continue  # a constant would be there in any order
            return True
    return False


def are_shuffled(ours: Result, theirs: Result, pairing: Pairing) -> bool:
    tables = pairing.tables[ours.table], [each for each in pairing.pool.results if each.table == theirs.table]
    a, b = ([each for each in table if not each.counts] for table in tables)
    if not (a and b and is_rearranged(joined(a), joined(b))):
        return False
    if ours.table.width == theirs.table.width > 1:  # two matrices that are shown as such must not be transposed either
        return True
    rows = [joined([each.part(slice(k, k + 1)) for each in a]) for k in range(min(map(len, a)))]
    return not all(any(is_rearranged(row, column) for row in rows) for column in b)


def is_all_there(ours: Result, output: Pool) -> bool:
    """One number, or a few whole ones, would be there by chance."""
    return len(ours) > 1 and not ours.whole and bool(output.has(ours).all())
