"""A slip in one plain sentence, with the numbers of the smallest network that shows it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from conformance.interfaces.run import Run
from conformance.running.trace import Event
from conformance.slips.places import How, Place
from conformance.source.tree import Node
from conformance.source.watching import divisor
from conformance.tasks.partials import close, holds, with_j
from conformance.verdicts import smallest
from zbuslab.errors import counted
from zbuslab.network.model import Array, Bus
from zbuslab.numbers import show

_CASES = {1: "a new bus from the reference", 2: "a new bus from an old one", 3: "a link to the reference", 4: "a link"}


class Saying(NamedTuple):
    text: str
    spot: Node | None = None  # the part of the statement that it is about


def _number(value: complex) -> str:
    return show(value, ".4g")


class Speaker:
    def __init__(self, place: Place, label: Callable[[int], Bus], first_index: int) -> None:
        self.place, self.step, self.run = place, place.step, place.step.run
        self.label, self.first = label, first_index
        self.values = self.run.trace.values_in(place.statement, place.at)

    def sentence(self, origin: Node | None = None, mended: Run | None = None) -> Saying:
        """`origin` is the statement that the mend is in, and `mended` the traced run with the mend."""
        statement = self.place.statement
        fact, remark = self._fact(), self._subscripts()
        when = f", adding {self._branch()}" if self.step.branch and not self._branch_in_doubt() else ""
        if origin is None or origin is statement:
            if self.place.event and self.place.expected is None and fact.spot is None:  # the mend shows what was meant
                fact = Saying(self._difference(statement, mended) or fact.text)
            return Saying(f"Line {statement.line}{when}: {fact.text}.{remark.text}", remark.spot or fact.spot)
        there = f"line {statement.line}" + ("" if statement.source is origin.source else f" of {statement.source.name}")
        there = "" if there == f"line {origin.line}" else f" at {there}"
        cause = self._difference(origin, mended)
        one_entry = cause.partition(" is ")[0] == fact.text.partition(" is ")[0]
        if cause and (one_entry or origin in self.place.trail):  # on the trail, it comes after the place
            return Saying(f"Line {origin.line}{when}: {cause}.")
        if cause:
            return Saying(f"Line {origin.line}{when}: {cause}, and so{there} {fact.text}.")
        return Saying(f"Line {origin.line}{when}: {fact.text}{there and ','}{there}.{remark.text}")

    def _branch_in_doubt(self) -> bool:
        inside = any(node.kind in ("loop", "arm") for node in (self.place.statement, *self.place.statement.ancestors()))
        typed_twice = any(row.mirror for row in self.run.fed)
        return bool(typed_twice or self.step.early) or not (self.step.done or (inside and len(self.run.edges) == 1))

    def _branch(self) -> str:
        assert self.step.branch
        return "-".join(str(self.label(bus)) for bus in self.step.branch[:2])

    def _entry(self, event: Event) -> str:
        row, column = (k + self.first for k in self.place.cell)
        if event.value.size == 1 and not any(node.kind == "index" for node in self.place.statement.targets):
            return event.variable
        one_subscript = (
            min(event.value.shape) == 1 < event.value.size and len(self.place.statement.parts[0].subscripts) < 2
        )
        where = str(row + column - self.first) if one_subscript else f"{row},{column}"
        name = "the result's entry " if event.statement.op == "return" else event.variable
        return f"{name}({where})" if self.first else f"{name}[{where.replace(',', ', ')}]"

    def _fact(self) -> Saying:
        place, step, failure = self.place, self.step, self.run.failure
        if place.how == How.CRASH and failure:
            return Saying(failure.message if failure.kind == "timeout" else f'it stops with "{failure.message}"')
        if place.how == How.IGNORED and step.early:
            ends = "-".join(str(self.label(bus)) for bus in step.early[:2])
            return Saying(f"the branch {ends} comes before either of its buses is there, and {self._result()}")
        if place.how == How.IGNORED and step.branch:
            what = {"choice": "none of these cases takes", "loop": "this loop never takes"}
            start = what.get(place.statement.kind, "nothing is added for")
            return Saying(f"{start} the branch, which is {_CASES[step.case]} (case {step.case})")
        if place.event is None or self.run.found is None:
            return Saying(self._result())
        if smallest.only_reordered(self.run):
            buses = [step.new.buses[k] for k in step.new.arrival]
            return Saying(f"the rows are left in the order {', '.join(str(self.label(bus)) for bus in buses)}")
        if place.how == How.WRONG and (pivot := self._pivot()):
            return pivot
        if self.run.found.values.shape != self.run.case.expected.shape and (
            place.expected is None or place.how != How.WRONG
        ):
            return Saying(self._result())
        value = place.event.value
        inside = place.cell[0] < value.shape[0] and place.cell[1] < value.shape[1]
        held = complex(value[place.cell]) if inside else 0j
        entry, expected = self._entry(place.event), place.expected
        expected = expected / 1j if expected is not None and self._without_j(value) else expected
        if place.how == How.OVERWRITTEN and expected is not None:
            return Saying(
                f"{entry} is replaced by {_number(held)}, and with the parallel branch it should be {_number(expected)}"
            )
        if expected is None:
            return Saying(f"{entry} is {_number(held)}, and so {self._result()}")
        if place.how == How.UNWRITTEN:
            return Saying(f"{entry} is left at {_number(held)} and should be {_number(expected)}")
        entry = "the pivot" if step.case > 2 and close(place.expected or 0, step.pivot) else entry
        return Saying(f"{entry} is {_number(held)} and should be {_number(expected)}")

    def _without_j(self, value: Array) -> bool:
        """Whether the script works with plain reactances here."""
        last = self.run.progress.last
        plain = not last.value.imag.any() if last else self.run.interface.implied_j
        return plain and not value.imag.any() and not self.run.case.traits.resistance

    def _result(self) -> str:
        found, expected = self.run.found, self.run.case.expected
        if found is None:
            return "no matrix comes out"
        if found.values.shape != expected.shape:
            rows, columns = found.values.shape
            return f"the result is {rows} x {columns}, and the network has {counted(len(expected), 'bus')}"
        i, j = divmod(int(np.nan_to_num(abs(found.values - expected), nan=np.inf).argmax()), len(expected))
        where = f"row {i + 1}, column {j + 1} of the result"
        return f"{where} is {_number(found.values.item(i, j))} and should be {_number(expected.item(i, j))}"

    def _pivot(self) -> Saying | None:
        """What a link is divided by, if that is not its pivot."""
        event, statement = self.place.event, self.place.statement
        if self.step.case < 3 or event is None:
            return None
        divisors = {node: seen for node, seen in self.values.items() if node.parent and node is divisor(node.parent)}
        taken_on = (divisor(node) for each in self.place.trail[-1:] for node in each.expressions())
        if event.value.size == 1 and any(node and node.bare.key == event.variable for node in taken_on):
            divisors = {statement.parts[-1]: event}
        numbers = {
            node: seen.value for node, seen in divisors.items() if seen.value.size == 1 and node.kind != "number"
        }
        if len(numbers) != 1:
            return None
        [(node, value)] = numbers.items()
        if close(with_j(value, self.run.edges), self.step.pivot).all():
            return None
        pivot = self.step.pivot / 1j if self._without_j(value) else self.step.pivot
        return Saying(f"the pivot is {_number(value.item())} and should be {_number(pivot)}", node)

    def _subscripts(self) -> Saying:
        """A row that is read and is not the branch's, or that is not there."""
        step, statement = self.step, self.place.statement
        free = (
            {node.key for target in statement.targets for node in target.subscripts}
            if self.place.how != How.CRASH
            else set()
        )
        rows = {step.row_of(bus): bus for bus in step.old.buses} if step.old else {}
        for node in statement.parts[-1].walk() if statement.parts and step.old and not step.early else ():
            if len(node.subscripts) != 2 or not self._is_the_matrix(node):
                continue
            seen = [self.values[each].whole if each in self.values else None for each in node.subscripts]
            shown = [
                each.key if value is None else str(value) for each, value in zip(node.subscripts, seen, strict=True)
            ]
            entry = f"{node.variable}({','.join(shown)})" if self.first else f"{node.variable}[{', '.join(shown)}]"
            for each, value in zip(node.subscripts, seen, strict=True):
                bus = rows.get(value - self.first) if value is not None else None
                if value is not None and bus is None and self.place.how == How.CRASH:
                    where = f"where {each.text} is {value}{self._origin(each)}"
                    return Saying(f" It uses {entry}, {where}, and no bus is in that row.", each)
                if bus is not None and bus not in step.existing and each.key not in free and step.existing:
                    return Saying(f" It uses {entry}; {self._where()}.", each)
        return Saying("")

    def _is_the_matrix(self, node: Node) -> bool:
        """Whether what is subscripted held the last right matrix."""
        old, progress = self.step.old, self.run.progress
        history = self.run.trace.history(node.variable, node.scope, self.place.at + 1)
        return old is not None and any(
            holds(with_j(e.value, self.run.edges), old, progress.layouts[0]) for e in history if e.value.size
        )

    def _where(self) -> str:
        buses = [(self.label(bus), (self.step.row_of(bus) or 0) + self.first) for bus in self.step.existing]
        said = " and ".join(f"bus {bus}" if bus == row else f"bus {bus} (row {row})" for bus, row in buses)
        return f"the branch is {'between' if len(buses) > 1 else 'at'} {said}"

    def _origin(self, subscript: Node) -> str:
        event = self.run.trace.latest(subscript.text, subscript.scope, self.place.at)
        return f" from line {event.statement.line}" if event else ""

    def _difference(self, origin: Node, mended: Run | None) -> str:
        """What the statement with the slip does that it does not do when mended."""
        if origin is self.place.test:
            return (
                f"the branch is of case {self.step.case} and this sends it to the code of case {self.place.taken_for}"
            )
        if origin.kind in ("arm", "choice"):
            return "this test sends a branch the wrong way"
        if origin.kind == "loop":
            return "this loop does not cover what it should"
        before, after = (
            [
                e
                for e in run.trace.writes
                if (e.statement.source.name, e.statement.line) == (origin.source.name, origin.line)
            ]
            for run in (self.run, mended or self.run)
        )
        for was, now in zip(before, after, strict=False):
            if was.variable != now.variable:
                return f"it assigns to {was.variable} and should assign to {now.variable}"
            if was.value.shape != now.value.shape:
                return "{} is {} x {} and should be {} x {}".format(was.variable, *was.value.shape, *now.value.shape)
            for i, j in np.argwhere(~close(was.value, now.value))[:1].tolist():
                where = [k + self.first for k in ((i, j) if min(was.value.shape) > 1 else (i + j,))]
                entry = f"({','.join(map(str, where))})" if self.first else str(where)
                name = was.variable + (entry if was.value.size > 1 else "")
                if self.step.case > 2 and close(with_j(now.value, self.run.edges)[i, j], self.step.pivot):
                    name = f"the pivot {name}"
                return f"{name} is {_number(was.value[i, j])} and should be {_number(now.value[i, j])}"
        return ""
