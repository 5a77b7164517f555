"""The calls that are put into a copy of a script so that its run leaves a trace. Every line keeps its number.

`zbl_t(k, value)` notes that point k was reached. `zbl_v(k, value)` does so inside an expression, and gives the value
back. `zbl_turn()` counts a turn of a loop, and fails when there have been too many.
"""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import NamedTuple

from conformance.source.tree import Edit, Node, Source, passed

_ARITHMETIC = ("+", "-", "*", "/", "\\", "^", "**", "@")


class Watch(IntEnum):
    """How closely a run is watched. Each level adds to the one before."""

    NOTHING = 0
    LOOPS = 1  # so that a trial edit which never ends is stopped by a count, and not by the clock
    WRITES = 2  # each statement that ran, and the value of each variable that it assigned to
    VALUES = 3  # also each subscript and divisor
    TERMS = 4  # also each term and factor of a formula


class Point(NamedTuple):
    """A statement or an expression. An argument counts as written to its parameter, and what a Python function
    returns as written to the function's name."""

    node: Node
    variable: str  # that it writes, if any
    scope: Node | None  # of that variable


class Watcher:
    def __init__(self, sources: Iterable[Source], defined: Mapping[str, Node], level: Watch, python: bool) -> None:
        self.level, self.defined = level, defined
        self.points: list[Point] = []
        self.edits: list[Edit] = []
        self._written: dict[Node, tuple[str, Node]] = {}  # the expressions that count as writes
        for source in sources if level else ():
            for node in source.root.body:
                (self._python if python else self._matlab)(node)

    def _point(self, node: Node, variable: str = "", scope: Node | None = None) -> int:
        self.points.append(Point(node, variable, (scope or node.scope) if variable else None))
        return len(self.points) - 1

    def _values(self, node: Node) -> None:
        if self.level < Watch.WRITES or node.kind in ("function", "other"):
            return
        self._written |= {argument: (name, scope) for argument, name, scope in passed(node, self.defined)}
        watched = (self.level >= Watch.VALUES and _is_watched(node)) or (self.level >= Watch.TERMS and _is_a_term(node))
        if wanted := node in self._written or watched:
            self.edits.append(node.before(f"zbl_v({self._point(node, *self._written.get(node, ('', None)))},"))
        for part in node.parts:
            self._values(part)
        if wanted:
            self.edits.append(node.after(")"))

    def _matlab(self, node: Node) -> None:
        def notes() -> list[str]:
            """A field is passed by its name, since reading one may run code."""
            names = [target.variable for target in node.targets if target.variable != "~"]
            parts = [(self._point(node, name), *name.partition(".")[::2]) for name in names]
            calls = [f"zbl_t({k},{owner},'{field}')" if field else f"zbl_t({k},{owner})" for k, owner, field in parts]
            return calls or [f"zbl_t({self._point(node)})"]

        calls, traced = list[str](), self.level >= Watch.WRITES
        if node.kind == "loop" and node.op != "for":
            calls.append("zbl_turn()")
        if traced and node.kind in ("jump", "choice", "do", "loop"):
            self.edits.append(node.before(f"zbl_t({self._point(node)}); "))
        self._values(node)
        if traced and node.kind == "assign":
            silent = node.source.text[node.end : node.end + 200].lstrip(" \t").startswith(";")
            self.edits.append(node.after(f"{';' if silent else ','} {', '.join(notes())}"))
        elif traced and node.kind in ("arm", "loop"):
            calls += notes()
        if calls:
            self.edits.append(Edit(node.source.name, node.head, node.head, f", {', '.join(calls)},"))
        for inner in node.body:
            self._matlab(inner)

    def _python(self, node: Node) -> None:
        traced, header = self.level >= Watch.WRITES, node.parts[-1] if node.parts else None
        docstring = node.kind == "do" and header is not None and header.kind == "string"
        opening = ""
        if node.kind == "loop" and node.op == "for":
            whole = node.parts[0].text if node.parts[0].kind == "name" else ""
            opening = f"zbl_each({self._point(node, whole) if traced else None},("
        elif node.kind == "loop":
            opening = f"(zbl_turn() or zbl_t({self._point(node)}) or (" if traced else "(zbl_turn() or ("
        elif traced and node.kind == "arm" and header:
            opening = f"zbl_arm({self._point(node.parent or node)},{self._point(node)},("
        elif traced and node.kind in ("jump", "do") and not (node.targets or docstring):
            self.edits.append(node.before(f"zbl_t({self._point(node)}); "))
        if header and node.op == "return" and (returned := header.parts[:1] if header.kind == "list" else [header]):
            self._written[header if header.text[0] == "[" else returned[0]] = (node.scope.op, node.scope)
            self.edits.append(header.before(" "))
        if header and opening:
            self.edits.append(header.before(f" {opening}"))
        self._values(node)
        if header and opening:
            self.edits.append(header.after("))"))
        if traced and node.kind in ("assign", "do"):
            changed = [each for each, *_ in passed(header, self.defined)] if header and node.kind == "do" else []
            for name in dict.fromkeys(each.variable for each in node.targets + changed if each.variable):
                self.edits.append(node.after(f"; zbl_t({self._point(node, name)},{name})"))
        for inner in node.body:
            self._python(inner)


def divisor(node: Node) -> Node | None:
    return node.parts[1] if node.kind == "binary" and node.op in ("/", "./") else None


def _is_watched(node: Node) -> bool:
    """A divisor or a subscript, unless it has a meaning only where it stands, as `:` and `end - 1` have."""
    if node.parent is None or node is divisor(node.parent):
        return node.parent is not None
    holder = node.parent.parent if node.parent.kind == "range" else node.parent
    if holder is None or holder.kind != "index" or node is holder.parts[0] or node.text.startswith("*"):
        return False
    return not any(each.kind in ("colon", "range", "end", "string") for each in node.walk())


def _is_a_term(node: Node) -> bool:
    """A sum, a product or a call that arithmetic or another call goes on with. A subscript's `end` cannot be moved."""
    holder = node.parent.parent if node.parent and node.parent.kind == "group" else node.parent
    worked_out = (node.kind == "binary" and node.op.lstrip(".") in _ARITHMETIC) or node.kind == "call"
    if not (worked_out and holder) or any(each.kind == "index" for each in node.ancestors()):
        return False
    return holder.kind in ("binary", "unary", "row") or (holder.kind == "call" and node.kind == "binary")
