"""Subscripts, ranges, axes and the order of entries."""

from collections.abc import Iterator
from itertools import chain

from conformance.comparing.traps.editing import (
    Mend,
    by_one,
    positional,
    renamed,
    with_keyword,
    wrapped,
)
from conformance.comparing.traps.registry import trap
from conformance.source.tree import Edit, Node

_REDUCING = frozenset({"sum", "mean", "max", "min", "amax", "amin", "prod", "std", "var", "median", "cumsum"})
_REDUCING |= {"cumprod", "sort", "diff", "argmax", "argmin", "any", "all", "flip", "fft", "trapz", "trapezoid"}
_FINDING = frozenset({"argmax", "argmin", "argsort", "index", "where", "nonzero", "flatnonzero", "idxmax", "idxmin"})


@trap(
    "reshape-order",
    "MATLAB fills and flattens an array column by column, and NumPy row by row.",
    ("A = x.reshape(2, 3)", "A = x.reshape(2, 3, order='F')"),
    ("x = A.ravel()", "x = A.ravel(order='F')"),
)
def _reshape_order(node: Node) -> Iterator[Mend]:
    if node.callee in ("reshape", "ravel", "flatten", "unravel_index"):
        yield with_keyword(node, "order", "'F'")


@trap(
    "axis",
    "MATLAB works down the columns unless it is told otherwise, and its dimension 1 is NumPy's axis 0.",
    ("s = Y.sum(axis=0)", "s = Y.sum(axis=1)"),
    ("m = np.mean(A)", "m = np.mean(A, axis=0)"),
    ("s = np.sum(A, 1)", "s = np.sum(A, 0)"),
    ("q = np.max(x, 0)", "q = np.maximum(x, 0)"),
)
def _axis(node: Node) -> Iterator[Mend]:
    if node.callee in ("max", "min") and node.parts[0].kind == "field" and len(positional(node)) == 2:
        yield [renamed(node, f"{node.callee}imum")]  # NumPy takes the second for an axis
    if node.callee in _REDUCING and node.parts[0].kind == "field":
        if node.parts[-1].text in ("0", "1"):
            yield [node.parts[-1].replaced(str(1 - int(node.parts[-1].text)))]
        else:
            yield from (with_keyword(node, "axis", axis) for axis in "01" if f"axis={axis}" not in node.key)


@trap(
    "range-end",
    "A MATLAB range includes its end, and a Python range or slice stops before it.",
    ("for k in range(1, n): pass", "for k in range(1, n + 1): pass"),
    ("for k in range(n - 1, 0, -1): pass", "for k in range(n - 1, -1, -1): pass"),
    ("y = x[1:n - 1]", "y = x[1:n]"),
    ("t = np.arange(0, T, h)", "t = np.arange(0, T + h / 2, h)"),
    ("t = np.arange(0, T + h, h)", "t = np.arange(0, T + h * 1e-9, h)"),
)
def _range_end(node: Node) -> Iterator[Mend]:
    given = positional(node)
    if node.callee == "arange" and len(given) == 3:
        yield [given[1].after(f" + {given[2].text} / 2")]
        if given[1].op == "+":
            yield [given[1].after(" * 1e-9")]
    if node.callee in ("range", "arange") and given:
        yield from by_one(given[min(1, len(given) - 1)])
    elif node.callee == "linspace" and len(given) > 2:
        yield from by_one(given[2])
    elif node.kind == "range" and not node.text.endswith(":"):
        yield from by_one(node.parts[0 if node.text.startswith(":") else min(1, len(node.parts) - 1)])


@trap(
    "one-based",
    "MATLAB counts from 1 and Python from 0, so a number that is right in one is out by one in the other.",
    ("v = V[bus]", "v = V[bus - 1]"),
    ("k = np.argmax(x)", "k = np.argmax(x) + 1"),
    ("for k in range(1, n): pass", "for k in range(0, n): pass"),
    ("for k in range(n): t = k * h", "for k in range(n): t = (k + 1) * h"),
    ("z = Z[k, k]", "z = Z[k - 1, k - 1]"),
)
def _one_based(node: Node) -> Iterator[Mend]:
    if node.kind == "index":
        subscripts = [each for each in node.parts[1:] if each.kind not in ("colon", "string", "range", "list")]
        subscripts = [each for each in subscripts if not set(each.op) & set("<>=&|~")]
        yield from (mend for each in subscripts for mend in by_one(each))
        if len(subscripts) > 1:
            yield from ([*chain(*mends)] for mends in zip(*map(by_one, subscripts), strict=False))
    elif node.kind == "range" and not node.text.startswith(":"):
        yield from by_one(node.parts[0])
    elif node.callee in ("range", "arange") and len(positional(node)) > 1:
        yield from by_one(node.parts[1])
        yield from (first + last for first, last in zip(*map(by_one, node.parts[1:3]), strict=False))
    elif node.callee in ("range", "arange") and node.parts[1:]:
        yield wrapped(node.parts[1], "1, ", " + 1")
    elif node.callee in _FINDING:
        yield from by_one(node)
    elif node.kind == "name" and node.parent and node.parent.kind == "binary" and _is_a_counter(node):
        yield from by_one(node.parent if node.parent.parts[1].text == "1" and node.parent.op in "+-" else node)


def _is_a_counter(name: Node) -> bool:
    loops = (each for each in name.ancestors() if each.kind == "loop")
    counted = any(name.text == target.text for loop in loops for target in loop.targets)
    return counted and not any(each.kind == "index" for each in name.ancestors())


@trap(
    "repeated-index",
    "NumPy's `+=` with a list of subscripts adds only once where a subscript is repeated.",
    ("Y[f, t] -= y", "np.subtract.at(Y, (f, t), y)"),
)
def _repeated_index(node: Node) -> Iterator[Mend]:
    if node.kind == "assign" and node.op in ("+=", "-=") and (target := node.parts[0]).kind == "index":
        where = ", ".join(each.text for each in target.parts[1:])
        call = f"np.{'add' if node.op == '+=' else 'subtract'}.at({target.parts[0].text}, ({where}), "
        if ":" not in where:
            yield [Edit(node.source.name, node.start, node.parts[1].start, call), node.after(")")]


@trap(
    "header-row",
    "pandas takes a file's first row for its headings, and NumPy takes it for data, unless they are told otherwise.",
    ("d = pd.read_csv('a.csv')", "d = pd.read_csv('a.csv', header=None)"),
    ("d = np.loadtxt('a.csv', skiprows=2)", "d = np.loadtxt('a.csv', skiprows=1)"),
)
def _header_row(node: Node) -> Iterator[Mend]:
    if node.callee in ("read_csv", "read_excel"):
        yield from (with_keyword(node, "header", each) for each in ("None", "0"))
    elif node.kind == "keyword" and node.op in ("skiprows", "skip_header"):
        yield from by_one(node.parts[0])
