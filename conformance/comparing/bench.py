"""The two programs side by side, run on the same numbers."""

import re
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.comparing.acquaintance import Acquaintance
from conformance.comparing.differences import Match, Matcher
from conformance.comparing.literals import Changes, Literal
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Way
from conformance.comparing.program import Program, Run
from conformance.comparing.side import Side, Slack
from conformance.source.flow import mentions
from conformance.source.tree import Edit

RUNAWAY = 1e6  # times its largest result on its own numbers, beyond which the original has diverged
# Where MATLAB goes on with Inf or a complex number, and where a solver turns its problem down.
_OUT_OF_DOMAIN = re.compile(
    r"ZeroDivision|Overflow|LinAlg|domain error|expected a (non-?negative|positive|number in range)|complex|"
    r"different signs|interpolation range|NaN|infinity|finite|RuntimeError"
)
_WITH_A_DOMAIN = frozenset({"sqrt", "log", "log2", "log10", "arccos", "arcsin", "arccosh", "arctanh", "power"})
_WITH_A_DOMAIN |= {"acos", "asin", "acosd", "asind", "acosh", "atanh"}


class Twin(NamedTuple):
    """The numbers that change with one of the original's."""

    theirs: tuple[Literal, ...]
    ours: tuple[Literal, ...] = ()  # where the original has it more than once
    shift: int = 0  # the port counts from another start


Twins = Mapping[str, Twin]


class Trial(NamedTuple):
    """One input. `match` is None if it shows nothing, and `why` may then say what happened."""

    changes: Changes
    our_changes: Changes
    their_changes: Changes
    match: Match | None
    why: str = ""

    @property
    def differs(self) -> bool:
        return bool(self.match and self.match.differences)

    @property
    def agrees(self) -> bool:
        return bool(self.match and not self.match.differences)


class Bench:
    """`helper` runs the port while this thread runs the original."""

    def __init__(self, original: Program, port: Program, helper: Executor, tolerance: float) -> None:
        self.original, self.port, self.helper = original, port, helper
        self.sides = Side(original, tolerance), Side(port, tolerance)
        self.known = Acquaintance()
        self.holds = False  # whether the port's variables are needed on every run
        self.seconds = 0.0  # of both programs' processor time, as if nothing had been kept

    def runs(self, ours: Changes, theirs: Changes) -> tuple[Run, Run]:
        if self.original.session is self.port.session:
            return self.original.run(ours), self.port.run(theirs, self.holds)
        future = self.helper.submit(self.port.run, theirs, self.holds)
        try:
            return self.original.run(ours), future.result()
        except BaseException:  # such as Ctrl-C, which should not wait for the port
            self.port.session.interrupt()
            future.exception()
            raise

    def own(self) -> Trial:
        trial = self.attempt({}, {})
        assert trial.match
        self.holds = any(partner.way is Way.HELD for partner in trial.match.partners.values())
        self.known.learn(trial.match.partners)
        return trial

    def attempt(self, changes: Changes, twins: Twins) -> Trial:
        ours, theirs = dict(changes), dict[str, float]()
        for key, value in changes.items():
            ours |= {each.key: value for each in twins[key].ours}
            sign, shift = self.original.by_key[key].sign, twins[key].shift
            theirs |= {each.key: (sign * value + shift) * each.sign if shift else value for each in twins[key].theirs}
        runs = self.runs(ours, theirs)
        self.seconds += max(run.seconds for run in runs)
        trial = Trial(changes, ours, theirs, None)
        if changes and not self.is_sane(runs[0]):
            return trial
        if changes and (why := self._declines(runs[1])):
            return trial._replace(why=why)
        match = self._match(trial, runs, ({}, {}))
        if changes and match.differences and not self.sides[0].is_steady(ours):
            return trial
        if changes and match.differences and self._leaves_the_real(ours):
            return trial._replace(why="the original turns complex, and the port does not follow")
        if (match.differences or ((match.missing or match.doubts) and not changes)) and not runs[1].failure:
            match = self._match(trial, runs, self._slack(trial))
        return trial._replace(match=match)

    def with_mend(self, trial: Trial, mend: Sequence[Edit]) -> Match:
        """The slack of a mended port is not measured."""
        runs = self.original.run(trial.our_changes), self.port.mended(trial.their_changes, mend, self.holds)
        self.seconds += runs[1].seconds
        return self._match(trial, runs, (self.sides[0].slack(trial.our_changes, False), {}))

    def _slack(self, trial: Trial) -> tuple[Slack, Slack]:
        ours, theirs = self.sides
        loosest = max(ours.tolerances.values(), default=1.0)
        return ours.slack(trial.our_changes, False), theirs.slack(trial.their_changes, self.holds, loosest)

    def _match(self, trial: Trial, runs: tuple[Run, Run], slacks: tuple[Slack, Slack]) -> Match:
        ceiling = _largest(runs[0])
        ours, theirs = (
            replace(run, results=side.widened(run.results, slack, ceiling), held=side.widened(run.held, slack, ceiling))
            for run, side, slack in zip(runs, self.sides, slacks, strict=True)
        )
        return Matcher(self.sides, (trial.our_changes, trial.their_changes), self.known).match(ours, theirs)

    def is_sane(self, run: Run) -> bool:
        """Whether the original took these numbers as it takes its own."""
        own = self.original.own
        if run.failure or run.asked != own.asked or _unbounded(run) - _unbounded(own):
            return False
        return _largest(run) <= RUNAWAY * max(_largest(own), 1)

    def _leaves_the_real(self, changes: Changes) -> bool:
        """Whether a root, a logarithm or an arc sine of the original's turns complex, where Python's would be NaN."""
        sites = {Site.of(node) for node in self.original.script.find("assign") if mentions(node) & _WITH_A_DOMAIN}
        turned = [
            {step.site for step in self.original.trace(each).steps if step.site in sites and step.values.imag.any()}
            for each in (changes, {})
            if sites
        ]
        return bool(turned and turned[0] - turned[1])

    def _declines(self, run: Run) -> str:
        """Why the port gives nothing to compare, where that is no fault of it: these numbers may make no sense."""
        if not run.failure:
            sites = _unbounded(run) - _unbounded(self.port.own)
            return "the port gives NaN or Inf" if any(map(self._has_a_domain, sites)) else ""
        failure, site = run.failure, Site(run.failure.file, run.failure.line)
        statements = self.port.outline.statements(site) if failure.line else []
        refuses = any(node.text.startswith(("raise", "assert", "error")) for node in statements)
        if failure.kind != "error" or "zbl_turn" in failure.message:
            return "the port does not finish"
        return (
            f"the port stops at {site}: {failure.message}" if refuses or _OUT_OF_DOMAIN.search(failure.message) else ""
        )

    def _has_a_domain(self, site: Site) -> bool:
        """Whether the port's result comes of a function that NumPy does not carry into the complex numbers."""
        powers = any(re.search(r"\*\*\s*(?!\d+\b(?!\.))", node.text) for node in self.port.outline.behind(site))
        return powers or bool(self.port.outline.calls_behind(site) & _WITH_A_DOMAIN)


def _largest(run: Run) -> float:
    return max((each.largest for each in run.results), default=0)


def _unbounded(run: Run) -> set[Site]:
    return {each.site for each in run.results if not np.isfinite(each.values).all()}
