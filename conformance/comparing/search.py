"""Running both programs on varied inputs, until they differ or the variations run out."""

from collections.abc import Collection, Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

from conformance.comparing import variations
from conformance.comparing.bench import Bench, Trial
from conformance.comparing.in_code import ORDERING
from conformance.comparing.inputs import Input, Nature, bounds_of, inputs_of
from conformance.comparing.literals import Changes, Literal, Role
from conformance.comparing.outline import Site
from conformance.comparing.program import Program
from conformance.comparing.twins import Finder
from conformance.source.flow import mentions
from conformance.source.tree import Node

MAX_INPUTS = 60  # numbers and columns that are paired and varied
MAX_VARIATIONS = 80
MAX_PARTS = 8  # of a long column that are tried in each round of shrinking
NEAR = 1.5  # times its own value, within which a problem is taken to have one solution still
BUDGET = 6.0  # seconds of processor time, after which a slow script gets no more variations
_FOR_SYMMETRY = frozenset(
    {"eigh", "eigvalsh", "cholesky", "cho_factor", "triu", "tril", "triu_indices", "combinations"}
)
_INTEGRATING = ("solve_ivp", "odeint", "quad", "ode45")  # whose problems have one solution
_ROUNDING = frozenset({"round", "floor", "ceil", "fix", "mod", "rem", "int32", "idivide", "int"})
_RANKING = frozenset({"max", "min", "sort", "sortrows", "unique", "find", "mode", "argmax", "argmin", "sorted"})


class Searched(NamedTuple):
    agreed: list[Trial]
    differing: list[Trial]  # first the one with the fewest changed numbers
    declined: list[Trial]  # that the original takes, and on which the port gives nothing to compare
    unvaried: list[Literal]  # data with no twin in the port
    cut_short: bool


class Search:
    def __init__(self, bench: Bench) -> None:
        self.bench, self.original = bench, bench.original
        self.finder, self.inputs = Finder(bench), inputs_of(bench.original)
        self.bounds = bounds_of(self.inputs)
        self.agreed: list[Trial] = []
        self.declined: list[Trial] = []
        self.tried: set[frozenset[tuple[str, float]]] = set()

    def run(self) -> Searched:
        inputs, differing, cut_short = self.inputs, list[Trial](), False
        for changes in self._plan(inputs[:MAX_INPUTS]):
            if cut_short := self.bench.seconds > BUDGET or len(self.tried) >= MAX_VARIATIONS + len(inputs):
                break
            if (trial := self._attempt(changes)) and trial.differs:
                differing = list({frozenset(each.changes): each for each in (self._shrunk(trial), trial)}.values())
                break
        paired = {*self.finder.twins, *(each.key for twin in self.finder.twins.values() for each in twin.ours)}
        data = [each for item in inputs for each in item.literals if each.role is Role.DATUM]
        unvaried = [each for each in data if each.key not in paired]
        return Searched(self.agreed, differing, self.declined, unvaried, cut_short or len(inputs) > MAX_INPUTS)

    def _attempt(self, changes: Changes) -> Trial | None:
        literals, twins = self.original.by_key, self.finder.twins
        changes = {key: value for key, value in changes.items() if key in literals and value != literals[key].value}
        if len({literals[key].column for key in changes}) > 1 and not changes.keys() <= twins.keys():
            return None  # a row's labels make sense only together
        changes = {key: value for key, value in changes.items() if key in twins}
        if not changes or frozenset(changes.items()) in self.tried or self._crosses_a_bound(changes):
            return None
        self.tried.add(frozenset(changes.items()))
        trial = self.bench.attempt(changes, twins)
        if why := trial.differs and self._beyond_its_method(trial):
            trial = trial._replace(match=None, why=why)
        if trial.match and trial.agrees:
            self.bench.known.learn(trial.match.partners)
            self.agreed.append(trial)
        elif trial.why:
            self.declined.append(trial)
        return trial

    def _crosses_a_bound(self, changes: Changes) -> bool:
        return any(a.sign * changes.get(a.key, a.value) >= b.sign * changes.get(b.key, b.value) for a, b in self.bounds)

    def _beyond_its_method(self, trial: Trial) -> str:
        """Why a port with a method of its own need not agree on this input, or ''."""
        assert trial.match
        changed = {self.original.by_key[key]: value for key, value in trial.changes.items()}
        tables = [item.literals for item in self.inputs if item.literals[0].table in {each.table for each in changed}]
        if tables and len(tables) == len(tables[0]) > 1 and (method := self.bench.port.script.calls & _FOR_SYMMETRY):
            return f"the matrix is no longer symmetric, as the port's {min(method)} takes it to be"
        twins = self.finder.twins
        controls = (each for each in variations.reroutes(self.inputs, changed) if each.keys() <= twins.keys())
        if any(self.bench.attempt(each, twins).differs for each in controls):
            return "the port does not follow that table's labels, and may have them written into its code"
        far = any(old.value and not 1 / NEAR < new / old.value < NEAR for old, new in changed.items())
        theirs = trial.match.differences[0].theirs
        if far and theirs and (solver := self.bench.sides[1].solver(theirs)) not in ("", *_INTEGRATING):
            return f"the port's {solver} finds another solution, and there may be none or several"
        return ""

    def _plan(self, inputs: Sequence[Input]) -> Iterator[Changes]:
        """The passes that find the most come first."""
        for item in inputs:
            self.finder.find(item)
            before = len(self.agreed)
            for changes in variations.gentle(item):
                if len(self.agreed) == before or item.nature is Nature.WHOLE:
                    yield changes
        yield from self.original.recorded
        data = [item for item in inputs if item.literals[0].role is Role.DATUM]
        yield from (changes for item in data for changes in variations.zeros(item))
        yield from variations.parallels(data)
        for item in self._behind(self._calling(_ROUNDING), data):
            yield from variations.halves(item)
        for item in self._behind(self._calling(_RANKING), data):
            yield from variations.ties(item)
        for test in self._tests():
            yield from variations.limits(self._behind([test], data), literals_behind(self.original, [test]))
        for vary in (variations.far, variations.signs, variations.outliers):
            yield from (changes for item in data for changes in vary(item))
        for item in self._behind(self._one_way(), inputs):
            yield from takewhile(lambda _: self._one_way(), variations.further(item))

    def _calling(self, functions: frozenset[str]) -> list[Node]:
        return [node for node in self.original.script.find("assign", "do", "arm", "jump") if mentions(node) & functions]

    def _tests(self) -> list[Node]:
        """The statements that compare amounts, apart from a loop's own test."""
        found = [node.statement for node in self.original.script.find("binary") if node.op in ORDERING]
        return [node for node in dict.fromkeys(found) if node.kind != "loop"]

    def _one_way(self) -> list[Node]:
        """The tests with an arm that no run has entered."""
        ran = self.original.reached(trial.our_changes for trial in self.agreed)
        unreached = {site for site, _ in self.original.outline.never_run(ran)}
        return [arm for arm in self.original.script.find("arm") if arm.body and Site.of(arm.body[0]) in unreached]

    def _behind(self, statements: Sequence[Node], inputs: Sequence[Input]) -> list[Input]:
        behind = set(literals_behind(self.original, statements))
        return [item for item in inputs if item.literals[0] in behind]

    def _shrunk(self, trial: Trial) -> Trial:
        """Drop changes, in halves and then in smaller parts, for as long as a difference stays."""
        columns = {self.original.by_key[key].column for key in trial.changes}
        size = (len(trial.changes) + 1) // 2 if len(columns) == 1 else 0  # a row's labels make sense only together
        while size and len(trial.changes) > 1:
            keys = list(trial.changes)
            parts = [keys[k : k + size] for k in range(0, len(keys), size)][:MAX_PARTS]
            smaller = (self._with_only(trial, kept) for kept in [*parts, *(set(keys) - set(part) for part in parts)])
            if found := next((each for each in smaller if each.differs), None):
                trial, size = found, min(size, (len(found.changes) + 1) // 2)
            else:
                size //= 2
        return trial

    def _with_only(self, trial: Trial, keys: Collection[str]) -> Trial:
        return self.bench.attempt(
            {key: value for key, value in trial.changes.items() if key in keys}, self.finder.twins
        )


def literals_behind(program: Program, statements: Sequence[Node]) -> list[Literal]:
    """Answers, arguments and files count as behind anything."""
    behind = program.outline.slices.behind(statements)
    spans = [(node.source.name, node.start, node.head if node.body else node.end) for node in behind]
    return [
        each
        for each in (program.literals if statements else ())
        if each.role is not Role.TOLERANCE
        and (
            each.file not in program.script.sources
            or any(file == each.file and start <= each.start < end for file, start, end in spans)
        )
    ]
