"""Edits that undo a slip of the fingers, in either language. They name no trap: one that works shows only the place."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import product
from math import log

from conformance.comparing.literals import Literal
from conformance.comparing.traps.editing import Mend, by_one, operator, renamed, wrapped
from conformance.source.tree import Edit, Node

MAX_SURPLUS = 30  # numbers of each program that are weighed against each other
ANOTHER_SIZE = 0.2  # a misplaced decimal point is as likely as a number that is out by this share

_OPERATORS = {
    **{"+": ("-",), "-": ("+",), "*": ("/",), "/": ("*",), ".*": ("./",), "./": (".*",)},
    **{"<": ("<=", ">"), "<=": ("<", ">="), ">": (">=", "<"), ">=": (">", "<=")},
    **{"and": ("or",), "or": ("and",), "&&": ("||",), "||": ("&&",), "&": ("|",), "|": ("&",)},
}
_ASSIGNING = {"+=": ("-=", "="), "-=": ("+=",), "*=": ("/=",), "/=": ("*=",)}
_BRACKETS = {("**", "/"), ("^", "/"), ("/", "*"), ("/", "+"), ("/", "-"), ("-", "+"), ("*", "+"), ("*", "-")}
_FUNCTIONS = {"sin": "cos", "cos": "sin", "max": "min", "min": "max", "log": "log10", "log10": "log"}
_FUNCTIONS |= {"floor": "ceil", "ceil": "floor", "real": "imag", "imag": "real", "any": "all", "all": "any"}


def in_signs(node: Node, python: bool) -> Iterator[Mend]:
    """An operator or a function for its opposite."""
    if (node.kind, node.op) == ("binary", "==") and node.parent is node.statement and node.statement.kind == "do":
        yield [operator(node, "=")]
    elif node.kind == "binary":
        yield from ([operator(node, other)] for other in _OPERATORS.get(node.op, ()))
    elif (node.kind, node.op) == ("unary", "-"):
        yield [
            Edit(node.source.name, node.start, node.start + 1, "+" if node.parent and node.parent.kind == "row" else "")
        ]
    elif node.kind == "assign" and node.op in _ASSIGNING:
        yield from ([operator(node, other)] for other in _ASSIGNING[node.op])
    elif node.kind == "assign" and python and node.parts[0].kind == "index":
        yield [operator(node, "+=")]
    elif node.callee in _FUNCTIONS:
        yield [renamed(node, _FUNCTIONS[node.callee])]
    elif node.callee == "conj" and node.parts[1:]:
        yield [node.parts[0].replaced("")]
    elif (node.kind, node.op) == ("choice", "if") and python and node.parent:
        before = node.parent.body[: node.parent.body.index(node)][-1:]
        yield from ([node.before("el")] for each in before if each.op == "if" and each.body[-1].parts)
    elif node.kind == "postfix":
        yield [Edit(node.source.name, node.parts[0].end, node.end, ".'" if node.op == "'" else "'")]


def in_order(node: Node, python: bool) -> Iterator[Mend]:
    """Two subscripts, arguments or names in each other's place."""
    pair = node.parts[1:] if node.kind in ("index", "call") else node.parts if node.kind == "list" else []
    if len(pair) == 2 and pair[0].key != pair[1].key:
        yield [pair[0].replaced(pair[1].text), pair[1].replaced(pair[0].text)]


def in_terms(node: Node, python: bool) -> Iterator[Mend]:
    """A missing sign, conjugate, size or bracket, or a subscript that is out by one."""
    if node.kind == "assign" and node.parts[-1].kind not in ("list", "matrix", "string"):
        prefix = "np." if python else ""
        for function in ("-", f"{prefix}conj", "abs"):
            yield wrapped(node.parts[-1], f"{function}(", ")")
    if node.kind == "binary" and node.op in ("*", "/") and node.parent and node.parent.kind == "list":
        yield [node.before("-")]
    if node.kind == "binary" and (node.parts[0].op, node.op) in _BRACKETS and node.parts[0].kind == "binary":
        yield [node.parts[0].parts[1].before("("), node.after(")")]
    if node.kind in ("index", "range") and not python:
        counted = node.parts if node.kind == "range" else node.parts[1:]
        yield from (mend for each in counted if each.kind not in ("colon", "range") for mend in by_one(each))


def in_names(node: Node, python: bool) -> Iterator[Mend]:
    """A variable for one whose name differs in one letter or digit, as `k2` for `k3`."""
    if node.kind == "name" and len(node.text) > 1 and node not in node.statement.targets:
        variables = {target.variable for each in node.scope.walk() for target in each.targets}
        for other in sorted(variables) if node.text in variables else ():
            if len(other) == len(node.text) and sum(map(str.__ne__, other, node.text)) == 1:
                yield [node.replaced(other)]


def for_data(ours: Sequence[Literal], theirs: Sequence[Literal]) -> Iterator[tuple[Literal, Literal, Mend]]:
    """The original's number in place of the port's: first those of one name, and then those that look most alike."""

    def unlikeness(pair: tuple[Literal, Literal]) -> tuple[bool, float]:
        a, b = pair
        digits = SequenceMatcher(None, f"{a.value:e}"[:-4].rstrip("0"), f"{b.value:e}"[:-4].rstrip("0")).ratio()
        return a.name.lower() != b.name.lower(), min(abs(log(a.value / b.value)), 1 - digits + ANOTHER_SIZE)

    for a, b in sorted(product(ours[:MAX_SURPLUS], theirs[:MAX_SURPLUS]), key=unlikeness):
        yield a, b, [Edit(b.file, b.start, b.end, a.digits(a.value))]
