"""Evidence, and the one ranking by which every question about a script is decided."""

from collections.abc import Callable, Hashable, Iterable
from enum import IntEnum
from typing import Any, Generic, NamedTuple, TypeVar

T = TypeVar("T", bound=Hashable)

# Within one source, each of these outweighs any three of the one before.
WEAK, FAIR, STRONG, DECISIVE = 1, 4, 16, 64


class Source(IntEnum):
    """No amount of one outweighs any of the next: it can only break a tie."""

    HABIT = 1  # what most scripts do
    WORDS = 2  # a name, a heading or a question
    USE = 3  # what the code does with an input
    EXAMPLE = 4  # the script's own data
    RUN = 5  # what a run showed


class Evidence(NamedTuple):
    claim: str
    source: Source
    strength: float = FAIR  # less than 0 if it speaks against


def standing(evidence: Iterable[Evidence]) -> tuple[float, ...]:
    """The ranking: of two options, the one with the greater standing is taken."""
    totals = dict.fromkeys(reversed(Source), 0.0)
    for each in evidence:
        totals[each.source] += each.strength
    return tuple(totals.values())


class Reason(NamedTuple):
    """A question as it was decided, for `--explain`."""

    question: str
    answer: str
    evidence: tuple[Evidence, ...]
    others: tuple[str, ...] = ()  # the answers that were passed over

    def data(self) -> dict[str, Any]:
        evidence = [
            {"claim": claim, "source": source.name.lower(), "for": by > 0} for claim, source, by in self.evidence
        ]
        return {"question": self.question, "answer": self.answer, "evidence": evidence, "others": list(self.others)}


class Choice(Generic[T]):
    """A question and its options. Of those that no evidence tells apart, the first is taken."""

    def __init__(self, question: str, options: Iterable[T], says: Callable[[T], str] = str) -> None:
        self.question, self.says = question, says
        self.evidence: dict[T, list[Evidence]] = {option: [] for option in options}

    def weigh(self, source: Source, claim: str, options: Iterable[T], strength: float = FAIR) -> None:
        """Note something that holds of these options."""
        for option in options:
            if option in self.evidence:
                self.evidence[option].append(Evidence(claim, source, strength))

    @property
    def ranked(self) -> list[T]:
        return sorted(self.evidence, key=lambda option: standing(self.evidence[option]), reverse=True)

    @property
    def best(self) -> T:
        return self.ranked[0]

    @property
    def lead(self) -> tuple[float, ...]:
        """The standing of the best."""
        return standing(self.evidence[self.best])

    def reason(self, chosen: T) -> Reason:
        others = tuple(self.says(option) for option in self.ranked if option != chosen)
        usual = Evidence("it is the usual way" if others else "the code allows nothing else", Source.HABIT)
        evidence = sorted(self.evidence.get(chosen, ()), key=lambda each: (-each.source, -each.strength))
        return Reason(self.question, self.says(chosen), tuple(evidence or [usual]), others)
