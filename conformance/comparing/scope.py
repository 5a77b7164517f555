"""How much an agreement shows: what was compared, and what was not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from conformance.comparing.acquaintance import Acquaintance
from conformance.comparing.bench import Bench, Trial
from conformance.comparing.crossings import crossed
from conformance.comparing.layout import one_sided
from conformance.comparing.literals import Literal, Role
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Partner, Way
from conformance.comparing.program import Program
from conformance.comparing.report import Compared, Gap, Line
from conformance.comparing.results import SAMPLED, Result
from conformance.comparing.search import Searched
from conformance.comparing.telling import line_of, result_of
from zbuslab.errors import counted, listed

MOST_NAMED = 6  # numbers in one sentence
_REMEDY = (
    "Nothing shows that the one stands for the other, or that it does not. Have the port give out both, or name the "
    "variables to compare with --results."
)
_NOISE = "rounding errors"


class Scope:
    """A pairing counts only if it holds on every input."""

    def __init__(self, bench: Bench, own: Trial, searched: Searched) -> None:
        assert own.match
        self.bench, self.searched, self.side, self.spare = bench, searched, bench.sides[0], own.match.spare
        self.original, self.port = bench.original, bench.port
        matches = [own.match, *(trial.match for trial in searched.agreed if trial.match)]
        missing = {each.key: each for match in reversed(matches) for each in match.missing if each.values.any()}
        missing |= {each.key: each for each in own.match.partners if self.side.is_unsettled(each)}
        partners = {
            each.key: (each, partner) for match in reversed(matches) for each, partner in match.partners.items()
        }
        by_chance = {key for key, (ours, partner) in partners.items() if _may_be_chance(ours, partner, bench.known)}
        missing |= {key: partners[key][0] for key in by_chance if partners[key][0].values.any()}
        partners = {key: pair for key, pair in partners.items() if key not in by_chance}
        self.partners = sorted(
            (pair for key, pair in partners.items() if key not in missing), key=lambda pair: pair[0].site
        )
        self.missing = [each for each in missing.values() if not each.counts]
        self.own_missing, self.doubts = own.match.missing, own.match.doubts

    def _says_something(self, result: Result) -> bool:
        return not (self.side.is_trivial(result, {}) or self._cause(result))

    def _cause(self, result: Result) -> str:
        return self.original.outline.unrepeatable(result.site) or (_NOISE if self.side.is_unsettled(result) else "")

    def doubt(self) -> str:
        """Why the two cannot be called the same, though no difference was shown; or ''."""
        if self.doubts and self.doubts[0].rearranged:
            return (
                f"{result_of(self.doubts[0])} The port has all these numbers, in another order. See if that is meant."
            )
        if self.doubts:
            return f"{result_of(self.doubts[0])} {_REMEDY}"
        if not self.partners or (self.missing and not any(self._says_something(each) for each, _ in self.partners)):
            causes = sorted({self._cause(each) for each in self.missing} - {""})
            if causes:
                return f"Its results come from {listed(causes)}. Give both programs the same numbers, from a file."
            return "None of the original's results has a partner in the port. Have the port print or return them."
        if pair := crossed(self.original, self.port, dict(self.partners)):
            places = listed(dict.fromkeys(each.site for each in pair))
            return f"The port has two results of {places} under each other's names, or in each other's places."
        wanted = self.original.given.results
        if absent := [each.table.name for each in self.missing if wanted and not self._cause(each)]:
            return f"The port has nothing like {listed(dict.fromkeys(absent))}. Have it work that out, and print it."
        outline = self.original.outline
        lacking = [each for each in self.own_missing if self._says_something(each) and not self.side.solver(each)]
        final = [
            each.site
            for each in lacking
            if not outline.is_in_an_iteration(each.site) and not (each.is_a_history and each.table.width)
        ]
        if final and self.spare:
            ours, theirs = final[0], self.spare[0].site
            return f"What {ours} gives is not in the port, and what {theirs} gives is not in the original. {_REMEDY}"
        tested = [site for site in final if outline.is_chosen(site)]
        if tested and self.port.followed and (unrun := self.port.outline.silent(set(self.port.own.ran))):
            return f"{tested[0]} gives a result that the port lacks, and {unrun[0]} does not run. Look at its test."
        return ""

    def compared(self) -> list[Compared]:
        by_site = defaultdict(list)
        for ours, partner in self.partners:
            by_site[ours.site, ours.table.how].append((ours, partner))
        found = []
        for (site, how), pairs in by_site.items():
            telling = [pair for pair in pairs if pair[0].values.any()] or pairs  # zeros are found anywhere
            notes = {partner.way.value for _, partner in telling if partner.way is not Way.EQUAL}
            notes |= {"a sample of a large array" for ours, _ in pairs if ours.table.name.endswith(SAMPLED)}
            notes |= {f"to the accuracy of {solver}" for ours, _ in pairs if (solver := self.side.solver(ours))}
            theirs = max(telling, key=lambda pair: not pair[0].whole)[1].results[0]
            lines = line_of(self.original, site), line_of(self.port, theirs.site)
            found.append(Compared(*lines, how, sum(len(ours) for ours, _ in pairs), "; ".join(sorted(notes))))
        return found

    def gaps(self) -> Iterator[Gap]:
        yield from self._results()
        agreed = self.searched.agreed
        for program, ran in (
            (self.original, self.original.reached(trial.our_changes for trial in agreed)),
            (self.port, self.port.reached((trial.their_changes for trial in agreed), self.bench.holds)),
        ):
            if not program.followed:
                yield too_long(program)
            elif blocks := program.outline.never_run(ran):
                spans = [f"{site}-{last}" if last > site.line else str(site) for site, last in blocks]
                yield Gap(
                    "never-run", f"No input ran {listed(spans)}.", self._lines(program, (site for site, _ in blocks))
                )
        yield from self._inputs()

    def _results(self) -> Iterator[Gap]:
        for kind, cause, says in (
            ("no-partner", "", "The port has no partner for some or all of what is given out at {}."),
            ("random", "random numbers", "Random numbers go into what is given out at {}."),
            ("clock", "a clock", "A clock goes into what is given out at {}."),
            (
                "noise",
                _NOISE,
                "Some numbers at {} change with the rounding of the arithmetic, or with the tolerance.",
            ),
        ):
            if sites := sorted({each.site for each in self.missing if self._cause(each) == cause}):
                yield Gap(kind, says.format(listed(sites)), self._lines(self.original, sites))
        if sites := sorted({each.site for each in self.spare}):
            yield Gap(
                "port-only",
                f"The original has nothing like some of what is given out at {listed(sites)}.",
                self._lines(self.port, sites),
            )

    def _inputs(self) -> Iterator[Gap]:
        searched = self.searched
        lone = [(self.original, one_sided(self.original, self.port)), (self.port, one_sided(self.port, self.original))]
        for program, literals in lone:
            if literals := [each for each in literals if each.role is not Role.CONSTANT]:
                yield Gap("one-sided", f"Only {program.name} has {_valued(literals)}.")
        if unvaried := [each for each in searched.unvaried if each not in lone[0][1]]:
            yield Gap(
                "not-varied",
                f"Not varied, since no run showed which number of the port is the same: {_named(unvaried)}.",
            )
        if searched.declined:
            trial = searched.declined[0]
            literal = self.original.by_key[key := next(iter(trial.changes))]
            example = f"with {literal.sign * trial.changes[key]:g} for {_named([literal])}, {trial.why.rstrip('.')}"
            count = counted(len(searched.declined), "input")
            yield Gap("declined", f"There is nothing to compare on {count} that the original takes: {example}.")
        if searched.cut_short:
            yield Gap("cut-short", "Some variations were not tried: there are too many inputs, or the runs are slow.")

    def _lines(self, program: Program, sites: Iterable[Site]) -> tuple[Line, ...]:
        return tuple(line_of(program, site) for site in sites)


def _may_be_chance(ours: Result, partner: Partner, known: Acquaintance) -> bool:
    """Some variable of the port is likely to have any small whole number, so it must have followed a change."""
    return partner.way is Way.HELD and ours.whole and len(set(ours.values)) == 1 and not known.of(ours)


def too_long(program: Program) -> Gap:
    return Gap("too-long", f"{program.name} runs too long to trace to its end, so it was compared by its results.")


def _valued(literals: Sequence[Literal]) -> str:
    return listed((f"{each.signed:.12g} ({each.file}, line {each.line})" for each in literals), MOST_NAMED)


def _named(literals: Sequence[Literal]) -> str:
    def name(literal: Literal) -> str:
        whole = f"`{literal.name}`" if literal.name else literal.file
        return f"part of {whole}" if literal.table or not literal.name else whole

    return listed(dict.fromkeys(map(name, literals)), MOST_NAMED)
