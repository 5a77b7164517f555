"""Which of the port's numbers stands for each of the original's, as runs show.

`layout` suggests a twin, and a run in which both are changed tests it. A twin that fails the test is kept only if the
texts leave no doubt: then the port is wrong about that number, and the search will show it.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from conformance.comparing import variations
from conformance.comparing.bench import Bench, Trial, Twin
from conformance.comparing.inputs import Input
from conformance.comparing.layout import Guess, Layout, is_rare, is_telling, same_name
from conformance.comparing.literals import Literal, Role

MAX_RIVALS = 4  # of the port's equal numbers that are tried for one of the original's
MAX_TRIED_ALONE = 8  # numbers of one column, which each cost a few runs


class Finder:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.layout = bench, Layout(bench.original, bench.port)
        self.twins: dict[str, Twin] = {}
        self.confirmed: set[Literal] = set()  # of the port's
        self.ours, self.theirs = (
            Counter((a.value, a.role) for a in side) for side in (self.layout.ours, self.layout.theirs)
        )

    def find(self, item: Input) -> None:
        guesses = {a.key: self.layout.guesses[a.key] for a in item.literals if a.key in self.layout.guesses}
        guesses = {key: guess for key, guess in guesses.items() if guess.literal not in self.confirmed}
        # A run on a whole column says nothing of an entry that does not matter, so each needs the texts' word too.
        likely = {key: g for key, g in guesses.items() if g.sure or g.in_step or is_telling(g.literal.value)}
        if len(item.literals) > 1:
            self._together(item, likely)
        for literal in [a for a in item.literals if a.key not in self.twins][:MAX_TRIED_ALONE]:
            self._alone(item._replace(literals=(literal,)), guesses.get(literal.key))
        # One entry that was confirmed by itself vouches for the rest of a column that is the same in both.
        if any(guess.in_step and self.twins.get(key) == guess.twin for key, guess in guesses.items()):
            self._keep({key: guess.twin for key, guess in likely.items() if key not in self.twins})

    def _together(self, item: Input, guesses: dict[str, Guess]) -> None:
        """If a column fails, a number that one program writes more often than the other must be tried by itself."""
        trial = self._test(item, {key: guess.twin for key, guess in guesses.items()})
        confirmed = trial.changes if trial.agrees and self._moves(trial) else {}
        for key, guess in guesses.items():
            datum = guess.literal.value, Role.DATUM
            doubtful = trial.differs and is_rare(guess.literal.value) and self.ours[datum] != self.theirs[datum]
            if key in confirmed or (guess.sure and not doubtful):
                self._keep({key: guess.twin})

    def _alone(self, item: Input, guess: Guess | None) -> None:
        [literal] = item.literals
        if any(literal in twin.ours for twin in self.twins.values()):
            return
        sure = guess.twin if guess and guess.sure else None
        agreeing: dict[Twin, int] = {}  # for each single number that failed, how many results still agreed
        for twin in self._rivals(literal, sure):
            trial = self._test(item, {literal.key: twin})
            moves = self._moves(trial)
            if trial.agrees and (moves or twin is sure):
                self._keep({literal.key: twin})
                return
            if not (moves or twin.ours):  # the original makes nothing of it, so no run can tell
                self._keep({literal.key: sure} if sure and not trial.differs else {})
                return
            if trial.match and len(twin.theirs) == 1 and not (twin.ours or twin.shift):
                agreeing[twin] = len(trial.match.partners)
        if sure:
            self._keep({literal.key: sure})
        elif agreeing and self._is_balanced(literal):  # none of them will do, so the port has mixed them up
            self._keep({literal.key: max(agreeing, key=agreeing.__getitem__)})

    def _is_balanced(self, literal: Literal) -> bool:
        """Whether it is one of a few equal data, of which the port has as many."""
        as_many = all(self.ours[literal.value, role] == self.theirs[literal.value, role] for role in Role)
        few = 1 < self.ours[literal.value, Role.DATUM] <= MAX_RIVALS
        return literal.role is Role.DATUM and is_rare(literal.value) and as_many and few

    def _rivals(self, literal: Literal, sure: Twin | None) -> Iterator[Twin]:
        """The likeliest first. A sure datum is not tried with the port's formulas: to repeat it there is a slip."""
        free, rare = [b for b in self.layout.theirs if b not in self.confirmed], is_rare(literal.value)
        equal = [b for b in free if b.value == literal.value and (rare or b.role is Role.DATUM)]
        data = tuple(b for b in equal if b.role is Role.DATUM)
        again = [
            a for a in self.layout.ours if a.value == literal.value and a is not literal and a.key not in self.twins
        ]
        one_to_one = sure is not None or self._is_balanced(literal)
        yield from [sure] if sure else self._singles(literal, equal)
        if not literal.value:
            return
        if len(data) > 1 + sum(a.role is Role.DATUM for a in again):  # R = 0.1 there, and R1 = R2 = 0.1 in the port
            yield Twin(data)
        if rare and len(equal) > 1 and not one_to_one:  # base = 100 there, and `/ 100` here and there in the port
            yield Twin(tuple(equal))
        merged = len(again) >= len(equal) if one_to_one else rare
        if again and equal and merged:  # both halves of a symmetric matrix
            yield Twin(tuple(equal), tuple(again))
        if not (sure or literal.table or literal.value % 1):  # bus = 3 there, and bus = 2 in the port
            shifted = [b for b in free if abs(b.signed - literal.signed) == 1 and b.role is Role.DATUM and not b.table]
            yield from (Twin((b,), (), int(b.signed - literal.signed)) for b in shifted[:MAX_RIVALS])

    def _singles(self, literal: Literal, equal: list[Literal]) -> list[Twin]:
        """A small whole number that stands alone is not one of a table's."""
        alike = [b for b in equal if is_rare(literal.value) or literal.table or not b.table]
        alike.sort(key=lambda b: (b.role is not literal.role, not same_name(literal, b)))
        return [Twin((b,)) for b in alike[:MAX_RIVALS]]

    def _test(self, item: Input, twins: dict[str, Twin]) -> Trial:
        """The first of its gentle changes that the original takes."""
        trial = Trial({}, {}, {}, None)
        for changes in variations.gentle(item):
            if changes := {key: value for key, value in changes.items() if key in twins}:
                trial = self.bench.attempt(changes, twins)
            if trial.match:
                break
        return trial

    def _moves(self, trial: Trial) -> bool:
        if not (trial.match or trial.why):
            return False
        original = self.bench.original
        varied, own = (original.repeatable(original.run(changes)) for changes in (trial.our_changes, {}))
        same = (np.array_equal(a.values, b.values, equal_nan=True) for a, b in zip(varied, own, strict=False))
        return len(varied) != len(own) or not all(same)

    def _keep(self, twins: dict[str, Twin]) -> None:
        self.twins |= twins
        self.confirmed.update(literal for twin in twins.values() for literal in twin.theirs)
