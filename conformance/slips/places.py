"""From a failing run's trace to the statement that first put a wrong value into the result.

Go back from the result through its copies and inverses, to the write of a wrong cell. Then go back through its
operands, for as long as one holds a stray: a value that the textbook's working does not have.
"""

from collections.abc import Iterator, Sequence
from enum import Enum, auto
from typing import NamedTuple

import numpy as np

from conformance.running.trace import Event, Trace
from conformance.slips import methods, routes
from conformance.slips.steps import Cell, Picture, Step
from conformance.source import flow
from conformance.source.failure import Failure
from conformance.source.questions import ASKING
from conformance.source.script import Script, inverts
from conformance.source.tree import Node
from conformance.source.watching import Watch, divisor
from conformance.tasks.cases import Case
from conformance.tasks.partials import close, with_j
from conformance.verdicts.trials import Trials

MAX_TRAIL = 60  # statements that a value is followed back through: each entry of a small Kron reduction may be one
_FROM_ZERO = (".py", ".ipynb")


class How(Enum):
    WRONG = auto()  # it wrote a wrong value
    UNWRITTEN = auto()  # nothing wrote a cell
    OVERWRITTEN = auto()  # a branch replaced its twin
    IGNORED = auto()  # no statement took the branch
    CRASH = auto()
    UNKNOWN = auto()


class Place(NamedTuple):
    how: How
    statement: Node
    step: Step
    event: Event | None = None  # which holds the value
    cell: Cell = (0, 0)
    expected: complex | None = None
    trail: tuple[Node, ...] = ()  # the statements that took the value on to the result
    test: Node | None = None  # which sent the branch to the code of another case
    taken_for: int = 0  # that case

    @property
    def at(self) -> int:
        return self.event.at if self.event else len(self.step.run.trace.events)

    @property
    def wrong_row(self) -> Event | None:
        """The write, in this step, of a subscript that reads the row of a bus that the branch does not touch."""
        step, first = self.step, 0 if self.statement.source.name.endswith(_FROM_ZERO) else 1
        trace: Trace = step.run.trace
        others = {step.row_of(bus) for bus in step.old.buses if bus not in step.existing} if step.old else set()
        written = {node.key for target in self.statement.targets for node in target.subscripts}
        for node in self.statement.parts[-1].walk() if self.statement.parts and step.existing else ():
            for each in (each for each in node.subscripts if each.kind == "name" and each.key not in written):
                event = trace.latest(each.text, each.scope, self.at)
                is_new = (
                    event and event.at > step.since and event.node.kind == "assign" and event.node.start < node.start
                )
                if event and is_new and event.whole is not None and event.whole - first in others:
                    return event
        return None


def locate(trials: Trials, case: Case, watch: Watch = Watch.VALUES) -> Place:
    """With less than `VALUES` watched it is quicker, and does not look for a test that misled the branch."""
    run = trials.traced(case, watch)
    step = Step(run, methods.goes_by_admittances(run))
    place = _Walk(trials, step).place()
    if watch == Watch.VALUES and not case.typed and (route := routes.misrouted(trials, step, place.statement)):
        return place._replace(test=route[0], taken_for=route[1])
    return place


def statement_at(script: Script, failure: Failure, after: Node | None = None) -> Node:
    """The statement that an interpreter's line number means. `after` is the last node that is known to have run."""
    source = script.sources.get(failure.file, script.main)
    found = [n for n in source.statements if n.line <= failure.line <= source.line(n.head if n.body else n.end - 1)]
    found = [node for node in found if node.parts or not node.body] or found
    if after and after.source is source:
        later = [n for n in found if n.end > (after.head or after.end) or n.end > after.start == n.start] or found
        found = [node for node in later if node is not after] or later
    return found[0] if found else after.statement if after else next(iter(source.statements), source.root)


class _Walk:
    def __init__(self, trials: Trials, step: Step) -> None:
        self.trials, self.step, self.run, self.trace = trials, step, step.run, step.run.trace
        self.script, self.trail = trials.script, list[Node]()

    def place(self) -> Place:
        failure, events, result = self.run.failure, self.trace.events, self._result()
        if failure and (result is None or self.run.transcript.stopped or self._unfinished(failure, result)):
            return Place(How.CRASH, statement_at(self.script, failure, events[-1].node if events else None), self.step)
        if early := self._misread() or self._overwritten():
            return early
        if result is None:
            return self._ignored() if events else Place(How.UNKNOWN, self._last_assignment(), self.step)
        matrix, wrong = self._origin(result, self.step.wrong(result.value))
        if not wrong:  # all the right numbers are there, so there are more besides, or they are in other rows
            return self._misplaced(result)
        writers = {cell: writer for cell in wrong if (writer := self._writer(matrix, cell))}
        if writers:
            cell = min(writers, key=lambda cell: (writers[cell].at, cell))
            return self._stray(writers[cell]) or self._at(How.WRONG, writers[cell], cell, wrong[cell])
        if idle := next((now for now, _ in self._changes(matrix) if _divides(now.statement)), None):
            return self._stray(idle) or self._at(How.UNWRITTEN, idle, min(wrong), wrong[min(wrong)])
        return self._unwritten(matrix, wrong)

    def _at(self, how: How, event: Event, cell: Cell, expected: complex | None) -> Place:
        return Place(how, event.statement, self.step, event, cell, expected, tuple(self.trail))

    def _unfinished(self, failure: Failure, result: Event) -> bool:
        """Whether a crash came before the result, and not in something that the script does afterwards."""
        crashed = statement_at(self.script, failure)
        holders = [crashed.scope] if crashed.scope.kind == "function" else [crashed, *crashed.ancestors()][:-1]
        return _writes(holders, {result.variable}) or self.step.since >= result.at or crashed.start < result.node.start

    def _last_assignment(self) -> Node:
        statements, name = self.script.main.statements, self.run.interface.result
        writing = [node for node in statements if node.op == "return" or name in (t.variable for t in node.targets)]
        return (writing or statements or [self.script.main.root])[-1]

    def _result(self) -> Event | None:
        """The write that the judged matrix is."""
        if (found := self.run.found) is None:
            return None
        interface, largest = self.run.interface, np.nan_to_num(abs(found.values)).max()
        name = interface.function if interface.result.startswith("return") else interface.result
        named = [event for event in self.trace.writes if name in (event.variable, event.variable.rpartition(".")[2])]
        writes: list[Event] = [*self.trace.writes, *named]
        for event in reversed(writes):
            is_as_large = abs(np.nan_to_num(abs(event.value)).max() - largest) <= 1e-6 + 2 * found.rounding
            if is_as_large and min(event.value.shape) >= len(found.values):
                return event
        return named[-1] if named else None

    def _origin(self, matrix: Event, wrong: Picture) -> tuple[Event, Picture]:
        """The earliest matrix that is already wrong, of those that this one is a copy or the inverse of."""
        writes = [matrix, *filter(None, (self._writer(matrix, cell) for cell in list(wrong)[:1]))]
        for write in writes if len(self.trail) < MAX_TRAIL else ():
            inverted = any(map(inverts, write.statement.expressions()))
            for operand in self._operands(write):
                is_whole = (inverted or self._is_copy(write, operand)) and operand.value.size >= min(
                    self.run.case.size, 2
                )
                if is_whole and (earlier := self.step.wrong(operand.value, inverted)):
                    self.trail.append(write.statement)
                    return self._origin(operand, earlier)
        return matrix, wrong

    def _stray(self, write: Event) -> Place | None:
        """The earliest stray that this write was worked out from."""
        for operand in self._operands(write) if len(self.trail) < MAX_TRAIL else ():
            strays = [(i, j) for i, j in np.argwhere(self.step.strays(operand.value)).tolist()]
            if operand.variable == write.variable and not _divides(write.statement):  # only what it added to counts
                adds = write.statement.op != "=" or operand.variable in flow.mentions(write.statement.parts[-1])
                strays = [cell for cell in strays if adds and _held(operand, cell) != _held(write, cell)]
            writers = {cell: writer for cell in strays if (writer := self._writer(operand, cell))}
            border = self.step.wrong_border(operand.value) if _divides(write.statement) and not writers else {}
            writers = writers or {cell: writer for cell in border if (writer := self._writer(operand, cell))}
            if border and not writers:
                return self._unwritten(operand, border)
            if self._is_the_wrong_pivot(write, operand):
                writers = {(0, 0): operand}
            if writers and not any(node.callee in ASKING for node in operand.statement.expressions()):
                cell = min(writers, key=lambda cell: (writers[cell].at, cell))
                self.trail.append(write.statement)
                is_pivot = cell[0] == cell[1] and self.step.case > 2 and self._holds_the_pivot(write, operand, cell)
                expected = self.step.pivot if is_pivot else border.get(cell)
                return self._stray(writers[cell]) or self._at(How.WRONG, writers[cell], cell, expected)
        return None

    def _holds_the_pivot(self, write: Event, operand: Event, cell: Cell) -> bool:
        divisors = [each.bare.variable for each in map(divisor, write.statement.expressions()) if each]
        is_last = operand.value.size == 1 or (self.step.old is not None and cell[0] >= len(self.step.old.buses))
        return divisors == [operand.variable] and is_last

    def _is_the_wrong_pivot(self, write: Event, operand: Event) -> bool:
        """A number that is worked out from the matrix, and that a link is divided by, can only be the pivot."""
        if self.step.case < 3 or operand.value.size > 1 or not self._holds_the_pivot(write, operand, (0, 0)):
            return False
        from_the_matrix = any(node.kind == "index" for node in operand.node.walk())
        return from_the_matrix and not close(with_j(operand.value, self.run.edges), self.step.pivot).all()

    def _changes(self, event: Event) -> Iterator[tuple[Event, Event | None]]:
        """This step's writes to a variable, latest first, each with the one before it."""
        history = list(self.trace.history(event.variable, event.scope, event.at + 1))
        pairs = zip(history, [*history[1:], None], strict=True)
        return ((now, was) for now, was in pairs if now.at > self.step.since)

    def _writer(self, event: Event, cell: Cell) -> Event | None:
        return next((now for now, was in self._changes(event) if _held(now, cell) != _held(was, cell)), None)

    def _operands(self, event: Event) -> list[Event]:
        """The writes that gave a statement the values that it reads, latest first."""
        found = []
        for name in flow.reads(event.statement):
            is_called = name not in self.trace.variables or self.script.language == "python"
            if is_called and (function := self.script.defined.get(name.rpartition(".")[2])):
                names = [function.op, *(each.text for part in function.parts for each in part.parts)]
                latest = (self.trace.latest(each, function, event.at) for each in names)
                found += [each for each in latest if each and self._is_copy(event, each)]
            elif operand := self.trace.latest(name, event.statement.scope, event.at):
                found.append(operand)
        return sorted((each for each in found if each.value.size), key=lambda each: -each.at)

    def _is_copy(self, event: Event, of: Event) -> bool:
        """Whether a statement only moved numbers: it may trim them, reorder them or multiply them by j."""
        indexed = [target.variable for target in event.statement.targets if target.kind == "index"]
        last = self.run.progress.last
        is_a_table = self.step.is_given(of.value) and (indexed or not (last and last.variable == of.variable))
        if (
            _divides(event.statement)
            or of.variable in indexed
            or (is_a_table and (indexed or of.value.shape != event.value.shape))
        ):
            return False
        theirs, ours = (np.nan_to_num(abs(each.value[each.value != 0]), nan=-1, posinf=-1) for each in (of, event))
        return 0 < ours.size <= theirs.size and bool(close(ours[:, None], theirs).any(axis=1).all())

    def _misplaced(self, result: Event) -> Place:
        expected, value = self.run.case.expected, with_j(result.value, self.run.edges)
        cells = list(np.ndindex(value.shape))
        odd = sorted((cell for cell in cells if max(cell) >= len(expected)), key=lambda cell: not value[cell])
        odd = odd or [cell for cell in cells if not close(value[cell], expected[cell])]
        for i, j in odd[:1]:
            while not (writer := self._writer(result, (i, j))) or self._copied(writer):
                if not (origin := self._copied(writer or result)):
                    return self._unwritten(result, {(i, j): 0})
                result = origin
            return self._at(How.WRONG, writer, (i, j), expected.item(i, j) if max(i, j) < len(expected) else None)
        return self._ignored()

    def _copied(self, write: Event) -> Event | None:
        same = (each for each in self._operands(write) if each.value.shape == write.value.shape)
        return next((each for each in same if np.array_equal(each.value, write.value)), None)

    def _misread(self) -> Place | None:
        """An impedance that was typed never arrives as that number."""
        asked = [e for e in self.trace.writes if any(node.callee in ASKING for node in e.statement.expressions())]
        for row in (row for row in self.run.fed if row.text):
            if not any(close(event.value, row.z).any() for event in asked):
                for event in (event for event in asked if event.whole is None and event.value.any()):
                    i, j = np.argwhere(event.value)[0].tolist()
                    return self._at(How.WRONG, event, (i, j), row.z)
        return None

    def _overwritten(self) -> Place | None:
        """A cell that holds one branch is given another between the same buses."""
        edges = self.run.edges
        twins = [(a[2], b[2]) for a in edges for b in edges if a != b and set(a[:2]) == set(b[:2]) and a[2] and b[2]]
        forms = [(sign * a**power, sign * b**power) for a, b in twins for power in (1, -1) for sign in (1, -1)]
        for event in self.trace.writes if twins else ():
            indexed = any(target.kind == "index" for target in event.statement.targets)
            before = self.trace.latest(event.variable, event.scope, event.at)
            if indexed and before and before.value.shape == event.value.shape:
                was, now = (with_j(each.value, edges) for each in (before, event))
                for first, second in forms:
                    for i, j in np.argwhere(close(was, first) & close(now, second)).tolist():
                        combined = first * second / (first + second) if (first, second) in twins else first + second
                        return self._at(How.OVERWRITTEN, event, (i, j), combined)
        return None

    def _unwritten(self, matrix: Event, wrong: Picture) -> Place:
        """The place is the statement that wrote the mirror image of a cell, or else the last that wrote at all."""
        cell, by_y = min(wrong), self.step.by_admittances
        mirrors = [(each, writer) for each in wrong if (writer := self._writer(matrix, each[::-1]))]
        if by_y and not mirrors and cell[0] == cell[1]:  # or the rest of the diagonal
            diagonal = (self._writer(matrix, (k, k)) for k in range(min(matrix.value.shape)))
            mirrors = [(cell, writer) for writer in diagonal if writer]
        changed = [now for now, was in self._changes(matrix) if was and not np.array_equal(now.value, was.value)]
        if not mirrors and self.step.branch and not (changed and self.step.since >= 0):
            return self._ignored()
        cell, writer = (mirrors or [(cell, each) for each in (*changed, matrix)])[0]
        guard = writer.statement.parent  # which kept this diagonal entry out
        kept_out = mirrors and by_y and cell[0] == cell[1] and guard and guard.kind == "arm" and guard.parts
        place = self._at(How.UNWRITTEN, matrix, cell, wrong[cell])
        return place._replace(statement=guard if guard and kept_out else writer.statement)

    def _ignored(self) -> Place:
        """The arm that the branch went to and that did nothing, or the choice that has no arm for it."""
        ran, last = routes.for_the_branch(self.trials, self.step), self.run.progress.last
        order = [event.node for event in self.trace.events if event.node in ran]
        wrote = [
            e.node for e in self.trace.writes if e.node in ran and e.at > self.step.since and min(e.value.shape) > 1
        ]
        carrier = {self.run.interface.result, *([last.variable] if last else [])}
        loops = [node for node in self.trace.counts if node.kind == "loop" and _writes(node.body, carrier)]
        for loop in (node for node in loops if node in ran and not any(each in ran for each in node.body)):
            return Place(How.IGNORED, loop, self.step)
        choices = [node for node in order if node.kind == "choice"]
        choices = [node for node in choices if _writes(node.body, carrier)] or choices
        if not choices:
            return Place(How.IGNORED, (wrote[-1:] or loops or [self._last_assignment()])[0], self.step)
        innermost = max(reversed(choices), key=lambda node: len(list(node.ancestors())))
        arms = [arm for arm in innermost.body if arm in ran or any(node in ran for node in arm.body)]
        inside = [node for node in wrote if arms and arms[-1] in node.ancestors()]
        if worked := [node for node in order if _divides(node) and node.kind == "assign" and inside]:
            return Place(How.UNKNOWN, worked[-1], self.step)
        return Place(How.IGNORED, (inside or arms or [innermost])[-1], self.step)


def _held(event: Event | None, cell: Cell) -> complex:
    inside = event is not None and cell[0] < event.value.shape[0] and cell[1] < event.value.shape[1]
    return complex(np.nan_to_num(event.value[cell], nan=np.inf)) if event and inside else 0j


def _divides(statement: Node) -> bool:
    return any(map(divisor, statement.expressions()))


def _writes(statements: Sequence[Node], variables: set[str]) -> bool:
    return any(target.variable in variables for each in statements for node in each.walk() for target in node.targets)
