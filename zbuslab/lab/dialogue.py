"""The lab's questions, at a terminal or from a pipe."""

import re
from collections.abc import Callable, Iterable
from functools import partial
from typing import TextIO, TypeVar

import numpy as np

from zbuslab.errors import ZbusError, quoted
from zbuslab.lab import legacy
from zbuslab.lab.display import short
from zbuslab.lab.procedure import REFERENCE, Cell, interpret, refuse_diagonal
from zbuslab.matrices.building import case_of, explain
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import steps, zbus
from zbuslab.network.model import Branch, Network, label
from zbuslab.network.topology import build_order, floating
from zbuslab.numbers import parse
from zbuslab.readers import cells

Answer = TypeVar("Answer")

MAX_BUSES = 100
_CASES = """case 1:Ref bus to New bus
case 2:Existing bus to New bus
case 3:Existing bus to Ref bus
case 4:Existing bus to Existing Bus
"""
_BY_BRANCH = f"""Type one branch a line, as FROM TO IMPEDANCE CASE, such as: 1 2 j0.2 1
Bus {REFERENCE} is the reference, and the case may be left out. Type undo to take a line back, and done to finish.
"""


class Dialogue:
    """`cells` or `branches` always holds what has been typed, so that an interrupted session can be saved."""

    def __init__(self, answers: Iterable[str], out: TextIO, tell: Callable[[str], None], terminal: bool) -> None:
        self.answers, self.out, self.tell, self.terminal = iter(answers), out, tell, terminal
        self.line = 0
        self.cells: list[Cell] = []
        self.branches: list[Branch] = []

    def typed(self) -> Network | None:
        if self.cells:
            return interpret(1, self.cells)[0]
        return Network(self.branches, REFERENCE) if self.branches else None

    def ask(self, prompt: str, understand: Callable[[str], Answer], at_end: str | None = None) -> Answer:
        """At a terminal a bad answer is asked again. From a pipe it is an error, or the rest would be off by one."""
        while True:
            print(prompt, end="", file=self.out, flush=True)
            text, self.line = next(self.answers, at_end), self.line + 1
            if text is None or not self.terminal:
                print("".join(filter(str.isprintable, text or "")), file=self.out)
            if text is None:
                raise ZbusError(
                    f"the answers end after line {self.line - 1}, at {quoted(prompt.rstrip('='))}. Add the rest."
                )
            try:
                return understand(re.sub(r"\s+[%#].*", "", text).strip())
            except ZbusError as error:
                if not self.terminal:
                    raise ZbusError(
                        f"line {self.line} of the answers, for {quoted(prompt.rstrip('='))}: {error}"
                    ) from None
                self.tell(str(error))

    def by_cell(self, as_listing: bool = False) -> BusMatrix:
        size = self.ask("enter the No Buses (((includes Ref Bus))) ==", _size)
        buses = range(1, size + 1)
        z, codes = np.zeros((2, size, size), complex)

        def impedance(i: int, j: int, text: str) -> tuple[complex, complex]:
            """As the result will use it, and as the student meant it."""
            if not as_listing:
                refuse_diagonal(i, j, value := parse(text or "0"))
                return value, value
            value = legacy.evaluate(text, size, i, j)
            try:
                return value, parse(text)
            except ZbusError:
                return value, value

        def code(i: int, j: int, text: str) -> complex | None:
            return legacy.evaluate(text, size, i, j) if as_listing else _code(text)

        for i in buses:
            for j in buses:
                question = f"enter the impedance value b/w {i} and {j} bus="
                z[i - 1, j - 1], meant = self.ask(question, partial(impedance, i, j))
                self.cells += [Cell(i, j, meant)] * bool(z[i - 1, j - 1])
        self.out.write(short("z", z, buses) + _CASES)
        for k, cell in enumerate(self.cells):
            given = self.ask(f"Enter Case of branch Between buses {cell.i} and {cell.j}=", partial(code, *cell[:2]))
            self.cells[k], codes[cell.i - 1, cell.j - 1] = cell._replace(code=given), given or 0
        self.out.write(short("b", codes, buses))
        if not self.terminal and (spare := sum(bool(text.strip()) for text in self.answers)):
            self.tell(f"{spare} more lines follow the last answer, and were not used. Check the number of buses.")
        if as_listing:
            followed = [cell._replace(z=z[cell.i - 1, cell.j - 1]) for cell in self.cells]
            result = self._show(legacy.steps(followed))
            legacy.compare(result, size, self.cells)
            return result
        net, notes = interpret(size, self.cells)
        for note in notes:
            self.tell(note)
        if self.terminal and (loose := floating(net)):
            self.tell(f"Bus {next(iter(loose))} has no path to the reference yet. Add the missing branches.")
            self.branches, self.cells = list(net.branches), []
            return self.by_branch()
        return self._solve(net)

    def by_branch(self) -> BusMatrix:
        self.out.write(_BY_BRANCH + _CASES)

        def obey(text: str) -> Network | None:
            if text.lower() in ("done", "end", "quit", "q"):
                zbus(net := Network(self.branches, REFERENCE))
                return net
            if text.lower() in ("undo", "u"):
                self.tell(f"Took back {self.branches.pop()}." if self.branches else "There is nothing to take back.")
            elif text:
                self._add(text)
            return None

        while not (net := self.ask(f"branch {len(self.branches) + 1}: ", obey, None if self.terminal else "done")):
            pass
        return self._solve(net)

    def _add(self, text: str) -> None:
        found = re.fullmatch(
            r"([^\s,]+)[\s,]+([^\s,]+)[\s,]+(.*?)(?:(?<![-+*/^<@j\s,])[\s,]+(\d)|(?<=\dj)[\s,]+(\d))?", text
        )
        if not found:
            raise ZbusError(
                f"{quoted(text)} is not a branch. Type FROM TO IMPEDANCE CASE, such as 1 2 j0.2 1; or undo, or done."
            )
        branch, code = Branch(label(found[1]), label(found[2]), parse(found[3])), found[4] or found[5]
        if 0 in branch.ends:
            raise ZbusError(f"there is no bus 0 in the lab. The reference is bus {REFERENCE}.")
        order = build_order([built.ends for built in self.branches], REFERENCE)
        existing = {bus for k in order for bus in self.branches[k].ends} - {REFERENCE}
        if not {*existing, REFERENCE} & set(branch.ends):
            self.tell(
                f"Buses {branch.from_bus} and {branch.to_bus} are both new, so this branch waits for one of them."
            )
        elif code is None or int(code) != case_of(branch.ends, existing, REFERENCE):
            why = explain(branch.ends, existing, REFERENCE)
            self.tell(
                f"Branch {branch.from_bus}-{branch.to_bus}{f' was given code {code}, but' if code else ':'} {why}."
            )
        if not branch.z:
            self.tell("An impedance of 0 ties the two buses together. If you meant no line, type undo.")
        self.branches.append(branch)

    def _solve(self, net: Network) -> BusMatrix:
        return self._show((step.case > 2, step.matrix) for step in steps(net))

    def _show(self, results: Iterable[tuple[bool, BusMatrix]]) -> BusMatrix:
        for reduced, matrix in results:
            step = (
                f"{len(matrix) + 1} after reduce" if reduced else len(matrix)
            )  # numbered by size, as on the lab sheet
            self.out.write(f" Impedance matrix at step{step} is=\n" + short("Z", np.asarray(matrix), matrix.buses))
        return matrix


def _size(text: str) -> int:
    size = cells.number(text) or 0
    if size not in range(2, MAX_BUSES + 1):
        raise ZbusError(
            f"the number of buses, with the reference, must be a whole number from 2 to {MAX_BUSES}. "
            "For a larger network use `zbuslab build`."
        )
    return int(size.real)


def _code(text: str) -> complex | None:
    try:
        return parse(text) if text else None
    except ZbusError:
        raise ZbusError(f"{quoted(text)} is not a case code. Type 1, 2, 3 or 4.") from None
