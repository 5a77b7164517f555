"""The numbers that are written in code: which are data, and how they are laid out in tables."""

import re
from collections.abc import Iterator, Sequence

from conformance.comparing import arguments
from conformance.comparing.literals import Changes, Literal, Role
from conformance.source.data import MAKERS
from conformance.source.flow import mentions
from conformance.source.marking import PLOTTING
from conformance.source.script import Script
from conformance.source.tree import Edit, Node, Source, passed
from zbuslab.numbers import DIGITS

LOOSEST_TOLERANCE = 0.01  # a larger number in a loop's test is a limit

_DEFAULT = re.compile(rf"(?P<name>\w+)\s*(?::[^=,]+)?=\s*(?P<sign>-?)(?P<digits>{DIGITS})")
_CONSTANTS = frozenset({"i", "j", "pi", "np", "numpy", "math", "cmath", "pd", "inf", "Inf", "nan", "NaN"})
_MATHEMATICAL = ("1", "2", "3", "4", "0.5", "120", "180", "240", "360")
_PAIRING = ("struct", "odeset", "optimset")  # each value after its name
ORDERING = ("<", ">", "<=", ">=")
# The numbers in a call of one of these say how something is laid out or shown.
_SHAPING = (MAKERS - {"full", "sparse"}) | PLOTTING | frozenset(
    """size reshape round repmat num2str mat2str fprintf sprintf print disp csvread dlmread loadtxt genfromtxt read_csv
    subplot subplots figure axis xlim ylim set_xlim set_ylim set_printoptions pause seed rng""".split()  # noqa: SIM905
)  # fmt: skip


def edits(source: Source, literals: Sequence[Literal], changes: Changes) -> Iterator[Edit]:
    """A negative number gets brackets, which go round the `i` of an imaginary one too."""
    for literal in literals:
        if literal.file == source.name and (value := changes.get(literal.key)) is not None:
            unit = source.text[literal.end : literal.end + 1]
            new = literal.digits(value) + (unit := unit if unit in tuple("ijIJ") else "")
            yield Edit(source.name, literal.start, literal.end + len(unit), f"({new})" if value < 0 else new)


class CodeReader:
    def __init__(self, script: Script) -> None:
        self.script = script
        assigned = [target.variable for node in script.nodes for target in node.targets]
        self.reassigned = {name for name in assigned if assigned.count(name) > 1}
        self.variables = {name.partition(".")[0] for name in assigned}
        self.variables |= {name.text for node in script.find("function") for name in node.parts[0].parts}
        tests = [node for node in script.find("binary") if node.op in ORDERING and _may_end_a_loop(node)]
        self.tested = {name for node in tests for side in node.parts for name in _factors(side)}
        self.tested |= {"tol", "rtol", "atol", "xtol", "RelTol", "AbsTol", "TolX"}  # of the libraries' solvers
        for node in script.find("call"):
            self.tested |= {each.variable for each, name, _ in passed(node, script.defined) if name in self.tested}
        self.tested -= {""}

    def literals(self, source: Source) -> Iterator[Literal]:
        for node in source.nodes:
            if node.kind == "number" and not (_shapes(node) or _is_the_unit(node)):
                yield from self._literal(node, self._name(node), self._is_datum(node))
            elif node.kind == "string" and node.text[0] in "fF" and self.script.language == "python":
                yield from _in_braces(node)
            elif node.kind == "function" and node.body and self.script.language == "python":
                for found in _DEFAULT.finditer(source.text, node.start, source.starts[source.row(node.body[0].start)]):
                    name, value, (start, end) = found["name"], float(found["digits"]), found.span("digits")
                    role = Role.TOLERANCE if self.is_tolerance(name, value) else Role.DATUM
                    sign = -1 if found["sign"] else 1
                    yield Literal(source.name, start, end, value, sign, source.line(start), name, role)

    def arguments(self, source: Source, parameters: Sequence[str]) -> Iterator[Literal]:
        for argument, name in zip(arguments.each(source), parameters, strict=False):
            for node in argument.walk() if not argument.text.startswith("@") else ():
                if node.kind == "number":
                    yield from self._literal(node, name, datum=True, top=argument)

    def is_tolerance(self, name: str, value: float) -> bool:
        return 0 < value <= LOOSEST_TOLERANCE and name in self.tested

    def _literal(self, node: Node, name: str, datum: bool, top: Node | None = None) -> Iterator[Literal]:
        if not (digits := re.fullmatch(rf"({DIGITS})[ijIJ]?", node.text.replace("_", "0"))):
            return
        value = float(node.text[: digits.end(1)].lower().replace("d", "e"))
        table, column, row = _position(node, top)
        role = Role.DATUM if datum else Role.CONSTANT
        in_a_loop = any(each.kind == "loop" for each in node.statement.ancestors())
        in_a_test = any(each.op in ORDERING and _may_end_a_loop(each) for each in node.ancestors())
        if self.is_tolerance(name, value) or (in_a_test and 0 < value <= LOOSEST_TOLERANCE):
            role = Role.TOLERANCE
        elif value in (0, 1) and (in_a_loop or (not table and name in self.reassigned)):  # a start, or a reset
            role = Role.CONSTANT
        end, pointed = node.start + digits.end(1), not node.text[: digits.end(1)].replace("_", "").isdigit()
        yield Literal(
            node.source.name, node.start, end, value, _sign(node), node.line, name, role, table, column, row, pointed
        )

    def _name(self, node: Node) -> str:
        """That of the nearest keyword, key, parameter or variable that it is given to."""
        for inner, holder in zip((node, *node.ancestors()), node.ancestors(), strict=False):
            at = holder.parts.index(inner) if inner in holder.parts else 0
            if holder.kind == "keyword":
                return holder.op
            if (holder.op == "dict" or holder.callee in _PAIRING) and at and holder.parts[at - 1].kind == "string":
                return holder.parts[at - 1].op
            for argument, parameter, _ in passed(holder, self.script.defined):
                if argument is inner:
                    return parameter
            if holder.parent is node.statement and len(targets := node.statement.targets) == len(holder.parts) > 1:
                return targets[at].variable.rpartition(".")[2]
        return next((target.variable.rpartition(".")[2] for target in node.statement.targets), "")

    def _is_datum(self, node: Node) -> bool:
        """Whether no variable has a part in the cell, the argument or the assigned value that it stands in."""
        whole = _cell(node)
        holder = whole.parent
        assert holder
        if (mentions(whole) & self.variables) - _CONSTANTS:
            return False
        if _is_mathematical(node, whole):
            return False
        if holder.kind == "call":
            own = holder.callee in self.script.defined or holder.callee in self.script.classes
            return own or holder.callee in ("struct", "append")
        if holder.kind in ("row", "list") and len(holder.parts) > 1 and whole is node and node.text in ("0", "1"):
            return not (mentions(_outermost(holder)) & self.variables) - _CONSTANTS
        return holder.kind in ("row", "list", "keyword") or holder.op in ("=", "dict")


def _in_braces(string: Node) -> Iterator[Literal]:
    """Those of an f-string, whose insides are not in the tree. They are a formula's."""
    source = string.source
    for field in re.compile(r"\{[^{}:\[\]'\"]*").finditer(source.text, string.start, string.end):
        for found in re.compile(rf"(?<![\w.]){DIGITS}(?![\w.])").finditer(source.text, *field.span()):
            if not set(found[0]) & set("dD"):
                line = source.line(found.start())
                yield Literal(source.name, *found.span(), float(found[0]), 1, line, "", Role.CONSTANT)


def _is_mathematical(node: Node, cell: Node) -> bool:
    """As the numbers of `exp(2j*pi/3)` are, and the 3 of `400/sqrt(3)`."""
    words = mentions(cell)
    return bool(words & {"pi", "sqrt", "exp"}) and node.text.rstrip("ij").removesuffix(".0") in _MATHEMATICAL


def _may_end_a_loop(test: Node) -> bool:
    statement = test.statement
    if statement.kind == "arm":
        return any(node.op in ("break", "return") for node in statement.body) and any(
            node.kind == "loop" for node in statement.ancestors()
        )
    return any(node.kind == "loop" for node in (statement, *statement.ancestors()))


def _factors(side: Node) -> list[str]:
    if side.bare.kind == "binary" and side.bare.op == "*":
        return [name for part in side.bare.parts for name in _factors(part)]
    return [side.bare.variable.rpartition(".")[2]]


def _is_the_unit(node: Node) -> bool:
    holder = node.parent.parent if node.parent and node.parent.kind == "unary" else node.parent
    return node.text in ("1i", "1j") and holder is not None and holder.op in ("*", ".*")


def _shapes(node: Node) -> bool:
    """Whether a number is a subscript, a power, or says how something is laid out."""
    for inner, holder in zip((node, *node.ancestors()), node.ancestors(), strict=False):
        if holder is node.statement:
            break
        if holder.kind == "index" or (holder.callee in _SHAPING and inner.kind != "binary"):
            return True
        if holder.op in ("^", ".^", "**") and inner is holder.parts[-1]:
            return holder.parts[0].text != "10"
    return False


def _sign(node: Node) -> int:
    """Negative if a minus stands before it, or before the `j*` that does."""
    return -1 if re.search(r"-\s*(1?[ij]\s*\*\s*)?$", node.source.text[max(0, node.start - 12) : node.start]) else 1


def _cell(node: Node) -> Node:
    """The arithmetic that a number is part of."""
    while (holder := node.parent) and (
        holder.kind in ("binary", "unary", "postfix", "group")
        or holder.callee in ("complex", "radians", "deg2rad", "sqrt", "exp", "float")
    ):
        node = holder
    return node


def _is_container(node: Node) -> bool:
    return node.kind in ("matrix", "row", "list") or node.op in ("dict", "cells")


def _outermost(node: Node) -> Node:
    return [node, *(each for each in node.ancestors() if _is_container(each))][-1]


def _position(node: Node, top: Node | None) -> tuple[str, str, str]:
    """Its table, column and row. The outermost brackets count the rows, and the way in from there names the column."""
    cell = _cell(node)
    table, statement = _outermost(cell), node.statement
    numbers = [each for each in cell.walk() if each.kind == "number" and each.text not in ("1i", "1j")]
    imaginary = node.text[-1] in "ijIJ"
    part = "j" if imaginary else str(numbers.index(node))
    if table is cell:
        if top or not statement.parts or statement.parent is None:
            return "", "", ""
        if statement.kind == "assign" and statement.parts[0].kind == "index":  # a statement for each cell
            table_name = f"{node.source.name} {statement.parts[0].variable}"
            return table_name, f"{table_name} {part}", f"{table_name} {statement.start}"
        if statement.kind == "do" and cell.parent and cell.parent.kind == "call":  # a call for each row
            table_name = f"{node.source.name} {cell.parent.callee}"
            return table_name, f"{table_name} {cell.parent.parts.index(cell)} {part}", f"{table_name} {statement.start}"
        return "", "", ""
    path = []
    for inner, holder in zip((cell, *cell.ancestors()), cell.ancestors(), strict=False):
        if inner.kind == "keyword":
            path.append(inner.op)
        elif _is_container(holder) or holder.kind == "call":
            path.append(str(holder.parts.index(inner)))
        if holder is table:
            break
    if table.op == "dict":  # a key and its value are one row
        path[-1:] = [str(int(path[-1]) % 2), str(int(path[-1]) // 2)]
    elif len(path) > 1 and len(table.parts) == 1:  # a single row is a vector
        path.pop()
    name = f"{node.source.name} {table.start}"
    return name, f"{name} {path[:-1]} {part}", f"{name} {path[-1]}"
