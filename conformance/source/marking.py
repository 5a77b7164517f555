"""The calls that make a run say what it gives out, and which of its blocks ran. Every line keeps its number.

`zbl_give(place, name, value)` reports a value and gives it back. In MATLAB, `zbl_from(place)` says whose text follows,
and `zbl_ran(k)` counts a block; Python's guest sees both for itself. A place is `HOW FILE LINE`.
"""

import re
from collections.abc import Iterator
from enum import StrEnum
from typing import NamedTuple

from conformance.source.questions import ASKING
from conformance.source.script import Script
from conformance.source.tree import Edit, Node

PLOTTING = frozenset(
    """plot plot3 semilogx semilogy loglog stem stairs step bar barh scatter area fill fill_between errorbar polar
    polarplot compass quiver pie hist histogram surf mesh contour contourf imagesc imshow pcolor pcolormesh spy
    plot_surface""".split()  # noqa: SIM905
)
_SAVING = frozenset(
    """csvwrite dlmwrite xlswrite writematrix writetable writecell savetxt save savez savemat dump write writelines
    writerow writerows write_text""".split()  # noqa: SIM905
)
_SAVING_ITSELF = frozenset({"to_csv", "to_excel", "to_json", "tofile"})
_DATA_KEYWORDS = frozenset({"x", "y", "height", "X", "mdict"})
_SAVED_FIRST = frozenset({"writematrix", "writetable", "writecell", "dump"})
_SETTING = re.compile(r"[A-Za-z]{5,}")  # such as LineWidth, after which no data come


class How(StrEnum):
    PRINTED = "printed"
    RETURNED = "returned"
    SAVED = "saved"
    PLOTTED = "plotted"
    HELD = "held"  # in a variable at the end, and not given out
    ASKED = "asked"


class Marks(NamedTuple):
    """Other edits go between the two, so that their brackets nest inside these."""

    opening: tuple[Edit, ...]
    closing: tuple[Edit, ...]


def marks(script: Script, counted: bool) -> Marks:
    """Counting makes a tight loop several times slower."""
    marker = _Marker(script)
    for source in script.sources.values():
        for statement in source.statements:
            if counted and script.language == "matlab":
                marker.count(statement)
            marker.mark(statement)
    return Marks(tuple(marker.opening), tuple(marker.closing))


def _is_shown(statement: Node) -> bool:
    return not statement.source.text[statement.end : statement.end + 200].lstrip(" \t").startswith(";")


def _name(node: Node) -> str:
    return re.sub(r"[^A-Za-z0-9_.]", "", node.variable) or f"@{node.start - node.statement.start}"


class _Marker:
    def __init__(self, script: Script) -> None:
        self.script, self.files = script, list(script.sources)
        self.opening: list[Edit] = []
        self.closing: list[Edit] = []

    def mark(self, statement: Node) -> None:
        if self.script.language == "matlab":
            self._show(statement)
        elif self._ends_a_cell(statement):
            self._wrap(statement.parts[0], How.PRINTED)
        for call in statement.expressions():
            if call.callee not in self.script.defined:
                for how, value in self._given_by(call):
                    self._wrap(value, how)

    def _place(self, node: Node, how: How) -> str:
        return f"'{how} {self.files.index(node.source.name)} {node.statement.line}'"

    def _wrap(self, value: Node, how: How) -> None:
        self.opening.append(value.before(f"zbl_give({self._place(value, how)},'{_name(value)}',("))
        self.closing.append(value.after("))"))

    def _given_by(self, call: Node) -> Iterator[tuple[How, Node]]:
        if call.kind != "call":
            return
        owner = call.parts[0].parts if call.parts[0].kind == "field" else []
        arguments = [each for each in call.parts[1:] if each.kind != "keyword" or each.op in _DATA_KEYWORDS]
        arguments = [each.parts[0] if each.kind == "keyword" or each.text[:1] == "*" else each for each in arguments]
        in_brackets = call.text.endswith(")")
        if call.callee in PLOTTING and in_brackets:
            for value in [*owner, *arguments]:
                if value.kind == "string" and _SETTING.fullmatch(value.op):
                    return
                if value.kind not in ("string", "number") and not value.text.startswith(("{", "@")):
                    yield How.PLOTTED, value
        elif call.callee in _SAVING_ITSELF:
            yield from ((How.SAVED, value) for value in owner)
        elif call.callee in _SAVING and in_brackets and "stdout" not in call.parts[0].text:
            if call.callee == "savez":
                arguments += [each.parts[0] for each in call.parts[2:] if each.kind == "keyword"]
            if call.callee in _SAVED_FIRST or len(arguments) == 1:
                arguments = arguments[:1]
            else:
                arguments = arguments[1:] if call.callee == "savez" else arguments[1:2]
            if owner or call.callee != "save":
                yield from ((How.SAVED, value) for value in arguments)

    def _ends_a_cell(self, statement: Node) -> bool:
        """A notebook shows the expression that ends a cell."""
        body = self.script.main.root.body
        if not (self.script.cells and statement.kind == "do" and statement in body and statement.parts):
            return False
        following = [node.line for node in body if node.start > statement.start]
        last = not following or any(statement.line < start <= following[0] for start in self.script.cells)
        return last and _is_shown(statement) and statement.parts[0].start <= statement.start + 1

    def count(self, statement: Node) -> None:
        """The first statement of a block, and the one after a test that may leave the block."""
        assert statement.parent
        runnable = [node for node in statement.parent.body if node.kind not in ("function", "arm", "block")]
        if statement not in runnable:
            return
        at = runnable.index(statement)
        if at == 0 or any(node.kind == "jump" for node in runnable[at - 1].walk()):
            cell = self.files.index(statement.source.name) * self.script.longest + statement.line
            self.opening.append(statement.before(f"zbl_ran({cell}); "))

    def _show(self, statement: Node) -> None:
        place = self._place(statement, How.PRINTED)
        if statement.kind in ("assign", "do") and any(node.callee in ASKING for node in statement.expressions()):
            self.opening.append(statement.before(f"zbl_from({self._place(statement, How.ASKED)}); "))
        elif statement.kind == "assign" and _is_shown(statement):
            names = dict.fromkeys(target.variable.partition(".")[0] for target in statement.targets)
            self._give_after(statement, place, [name for name in names if name != "~"])
        elif statement.kind == "do" and statement.parts:
            self._show_expression(statement, place)

    def _show_expression(self, statement: Node, place: str) -> None:
        expression = statement.parts[0]
        callee = "" if expression.callee in self.script.defined else expression.callee
        in_brackets = expression.text.endswith(")")
        if expression.kind in ("name", "field") and expression.text.partition(".")[0] in self.script.variables:
            if _is_shown(statement) and expression.key == expression.variable:
                self._give_after(statement, place, [expression.key])
                return
        elif callee in ("disp", "display") and len(expression.parts) == 2 and in_brackets:
            value = expression.parts[1]
            self.opening += [expression.parts[0].replaced("zbl_give"), value.before(f"{place},'{_name(value)}',")]
            return
        elif callee == "fprintf" and in_brackets and len(expression.parts) > 2 and expression.parts[1].kind != "string":
            self.opening.append(expression.parts[0].replaced("zbl_fprintf"))
        elif callee == "save":
            names = [
                each.op for each in expression.parts[1:] if each.kind == "string" and each.op in self.script.variables
            ]
            self._give_after(statement, self._place(statement, How.SAVED), names)
        self.opening.append(statement.before(f"zbl_from({place}); "))

    def _give_after(self, statement: Node, place: str, names: list[str]) -> None:
        calls = "".join(f"; zbl_give({place},'{name}',{name})" for name in names)
        self.closing.append(statement.after(calls))
