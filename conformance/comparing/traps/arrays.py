"""What an array shares, and what it can hold."""

from collections.abc import Iterator

from conformance.comparing.traps.editing import (
    Mend,
    operator,
    positional,
    with_keyword,
    wrapped,
)
from conformance.comparing.traps.registry import trap
from conformance.source.tree import Edit, Node

_MAKING = frozenset({"zeros", "ones", "empty", "full", "array", "asarray", "eye", "to_numpy"})
_MAKING |= {"zeros_like", "ones_like", "empty_like", "full_like", "arange"}
_TYPED_BY_CONTENT = ("copy", "diag", "tile", "repeat", "column_stack", "hstack", "vstack")
_VIEWING = frozenset({"reshape", "ravel", "asarray", "transpose", "view", "to_numpy", "squeeze", "atleast_2d"})


@trap(
    "view",
    "In NumPy, `=` and a slice share the array where MATLAB copies it, so a change to one changes the other.",
    ("old = V", "old = V.copy()"),
    ("part = P[1:]", "part = P[1:].copy()"),
    ("history.append(x)", "history.append(x.copy())"),
    ("A[k], A[p] = A[p], A[k]", "A[k], A[p] = A[p].copy(), A[k].copy()"),
    ("x += step", "x = x + (step)"),
    ("rows = [[0] * n] * m", "rows = [[0] * n for _ in range(m)]"),
    ("a = b = np.zeros(3)", "a = (b := np.zeros(3)).copy()"),
    ("new = rows.copy()", "new = __import__('copy').deepcopy(rows)"),
)
def _view(node: Node) -> Iterator[Mend]:
    def is_shared(value: Node) -> bool:
        return value.kind in ("name", "index", "field") or value.callee in _VIEWING

    value = node.parts[-1] if node.parts else node
    if node.kind == "assign" and node.op == "=":
        shared = [each for each in (value.parts if value.kind == "list" else [value]) if is_shared(each)]
        if shared:
            yield [each.after(".copy()") for each in shared]
        if len(node.parts) == 3 and node.parts[1].kind == "name":
            yield [
                node.parts[1].before("("),
                Edit(node.source.name, node.parts[1].end, value.start, " := "),
                value.after(").copy()"),
            ]
        if value.callee == "copy" and not value.parts[1:]:
            yield [value.replaced(f"__import__('copy').deepcopy({value.parts[0].parts[0].text})")]
    elif node.kind == "assign" and node.parts[0].kind in ("name", "field"):
        yield [operator(node, f"= {node.parts[0].text} {node.op[:-1]}"), *wrapped(value, "(", ")")]
    elif node.callee == "append" and is_shared(value):
        yield [value.after(".copy()")]
    elif (node.kind, node.op) == ("binary", "*") and node.parts[0].kind == "list" and node.text.startswith("[["):
        yield [Edit(node.source.name, node.parts[0].end - 1, value.start, " for _ in range("), value.after(")]")]


@trap(
    "changed-argument",
    "A Python function that changes an array changes the caller's, where a MATLAB function changes a copy.",
    ("def f(V): pass\nS = f(V)", "def f(V): pass\nS = f(V.copy())"),
)
def _changed_argument(node: Node) -> Iterator[Mend]:
    own = {each.op for each in node.source.statements if each.kind == "function"} if node.kind == "call" else set()
    if node.callee in own and (given := [each for each in positional(node) if each.kind in ("name", "index")]):
        yield from ([each.after(".copy()")] for each in given)
        for first in range(len(given) - 1):
            yield [each.after(".copy()") for each in given[first:]]


def _of_type(node: Node, kind: str) -> Iterator[Mend]:
    if node.callee in _TYPED_BY_CONTENT and node.parent is node.statement:
        yield [node.after(f".astype({kind})")]
    elif node.callee in _MAKING:
        yield with_keyword(node, "dtype", kind)


@trap(
    "integer-array",
    "An array that is made of whole numbers stays whole, and cuts off the fraction of what is put into it.",
    ("P = np.array([1, 2])", "P = np.array([1, 2], dtype=float)"),
    ("M = np.zeros_like(W)", "M = np.zeros_like(W, dtype=float)"),
)
def _integer_array(node: Node) -> Iterator[Mend]:
    if node.callee not in ("zeros", "ones", "eye", "empty") or "dtype" in node.text:
        yield from _of_type(node, "float")


@trap(
    "real-array",
    "A real NumPy array drops the imaginary part of what is put into it, where a MATLAB array becomes complex.",
    ("V = np.ones(3)", "V = np.ones(3, dtype=complex)"),
    ("V = bus[:, 2].copy()", "V = bus[:, 2].copy().astype(complex)"),
)
def _real_array(node: Node) -> Iterator[Mend]:
    yield from _of_type(node, "complex")


@trap(
    "typed-text",
    "Python's `input` gives text, where MATLAB's gives a number.",
    ("k = input('Which?')", "k = float(input('Which?'))"),
)
def _typed_text(node: Node) -> Iterator[Mend]:
    if node.callee == "input" and node.parent is node.statement:
        yield wrapped(node, "float(", ")")
