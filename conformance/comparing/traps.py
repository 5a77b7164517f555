"""The known ways of porting MATLAB wrongly, each as the edits to Python that would undo it.

A trap is named only when one of its edits makes the port agree. Each lists its own examples, which the tests run.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

from conformance.source.tree import Edit, Node

Mend = list[Edit]
Finder = Callable[[Node], Iterator[Mend]]

_MAKING = frozenset({"zeros", "ones", "empty", "full", "array", "asarray", "eye", "diag", "copy", "to_numpy"})
_MAKING |= {"zeros_like", "ones_like", "empty_like", "full_like", "arange"}
_REDUCING = frozenset({"sum", "mean", "max", "min", "amax", "amin", "prod", "std", "var", "median", "cumsum"})
_REDUCING |= {"cumprod", "sort", "diff", "argmax", "argmin", "any", "all", "flip", "fft", "trapz", "trapezoid"}
_OF_ANGLES = frozenset({"sin", "cos", "tan", "rect"})
_GIVING_ANGLES = frozenset({"angle", "phase", "arccos", "arcsin", "arctan", "arctan2", "acos", "asin", "atan", "atan2"})
_FINDING = frozenset({"argmax", "argmin", "argsort", "index", "where", "nonzero", "flatnonzero", "idxmax", "idxmin"})
_VIEWING = frozenset({"reshape", "ravel", "asarray", "transpose", "view", "to_numpy", "squeeze", "atleast_2d"})


class Trap(NamedTuple):
    name: str
    lesson: str
    find: Finder
    examples: tuple[tuple[str, str], ...]  # each a line, and one of the mends that it is offered


TRAPS: list[Trap] = []


def trap(name: str, lesson: str, *examples: tuple[str, str]) -> Callable[[Finder], Finder]:
    def register(find: Finder) -> Finder:
        TRAPS.append(Trap(name, lesson, find, examples))
        return find

    return register


def wrapped(node: Node, before: str, after: str) -> Mend:
    return [node.before(before), node.after(after)]


def operator(node: Node, new: str) -> Edit:
    """Of a binary expression, or of an assignment such as `+=`."""
    at = node.source.text.index(node.op, node.parts[0].end)
    return Edit(node.source.name, at, at + len(node.op), new)


def by_one(node: Node) -> Iterator[Mend]:
    """One more and one less, without writing `k - 1 + 1`."""
    undone = node.op if node.kind == "binary" and node.parts[1].text == "1" else ""
    if undone in ("+", "-"):
        yield [Edit(node.source.name, node.parts[0].end, node.end, "")]
    for sign, step in (("-", -1), ("+", 1)):
        if node.text.isdigit():
            yield [node.replaced(str(int(node.text) + step))]
        elif undone not in ("+", "-") or undone == sign:
            tight = node.parent is not None and node.parent.kind in ("binary", "unary", "field")
            yield wrapped(node, "(", f" {sign} 1)") if tight else [node.after(f" {sign} 1")]


def _method(node: Node, call: str) -> Mend:
    return wrapped(node, "(", f"){call}") if node.kind in ("binary", "unary") else [node.after(call)]


def _keyword(call: Node, name: str, value: str) -> Mend:
    if given := next((each for each in call.parts if each.kind == "keyword" and each.op == name), None):
        return [given.parts[0].replaced(value)]
    return [call.parts[-1].after(f", {name}={value}")] if call.parts[1:] else [_inside(call, f"{name}={value}")]


def _inside(call: Node, text: str) -> Edit:
    return Edit(call.source.name, call.end - 1, call.end - 1, text)


def renamed(call: Node, new: str) -> Edit:
    end = call.parts[0].end
    return Edit(call.source.name, end - len(call.callee), end, new)


def _arguments(call: Node) -> list[Node]:
    return [each for each in call.parts[1:] if each.kind != "keyword"]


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
            yield [node.parts[1].before("("), Edit(node.source.name, node.parts[1].end, value.start, " := "), value.after(").copy()")]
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
    if node.callee in own and (given := [each for each in _arguments(node) if each.kind in ("name", "index")]):
        yield from ([each.after(".copy()")] for each in given)
        for first in range(len(given) - 1):
            yield [each.after(".copy()") for each in given[first:]]


def _of_type(node: Node, kind: str) -> Iterator[Mend]:
    if node.callee in ("copy", "diag") and node.parent is node.statement:
        yield [node.after(f".astype({kind})")]
    elif node.callee in _MAKING - {"copy", "diag"}:
        yield _keyword(node, "dtype", kind)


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
    "reshape-order",
    "MATLAB fills and flattens an array column by column, and NumPy row by row.",
    ("A = x.reshape(2, 3)", "A = x.reshape(2, 3, order='F')"),
    ("x = A.ravel()", "x = A.ravel(order='F')"),
)
def _reshape_order(node: Node) -> Iterator[Mend]:
    if node.callee in ("reshape", "ravel", "flatten", "unravel_index"):
        yield _keyword(node, "order", "'F'")


@trap(
    "axis",
    "MATLAB works down the columns unless it is told otherwise, and its dimension 1 is NumPy's axis 0.",
    ("s = Y.sum(axis=0)", "s = Y.sum(axis=1)"),
    ("m = np.mean(A)", "m = np.mean(A, axis=0)"),
    ("s = np.sum(A, 1)", "s = np.sum(A, 0)"),
)
def _axis(node: Node) -> Iterator[Mend]:
    if node.callee in _REDUCING and node.parts[0].kind == "field":
        if node.parts[-1].text in ("0", "1"):
            yield [node.parts[-1].replaced(str(1 - int(node.parts[-1].text)))]
        else:
            yield from (_keyword(node, "axis", axis) for axis in "01" if f"axis={axis}" not in node.key)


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
    given = _arguments(node)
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
            yield from (sum(mends, []) for mends in zip(*map(by_one, subscripts), strict=False))
    elif node.kind == "range" and not node.text.startswith(":"):
        yield from by_one(node.parts[0])
    elif node.callee in ("range", "arange") and len(_arguments(node)) > 1:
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
    "transpose",
    "MATLAB's `'` conjugates as it transposes, and NumPy's `.T` is MATLAB's `.'`, which does not.",
    ("B = A.T", "B = A.conj().T"),
    ("B = A.conj().T", "B = A.T"),
    ("s = np.dot(a, b)", "s = np.vdot(a, b)"),
    ("s = a @ b", "s = a.conj() @ b"),
)
def _transpose(node: Node) -> Iterator[Mend]:
    if (node.kind, node.op) == ("field", "T"):
        owner = node.parts[0]
        conjugated = owner.callee in ("conj", "conjugate") and not owner.parts[1:]
        start = owner.parts[0].parts[0].end if conjugated else owner.end
        yield [Edit(node.source.name, start, owner.end, "" if conjugated else ".conj()")]
    elif node.callee in ("dot", "vdot") and len(node.parts) == 3:
        yield [renamed(node, "dot" if node.callee == "vdot" else "vdot")]
    elif node.callee in ("outer", "transpose") and node.parts[1:]:
        yield _method(node.parts[-1], ".conj()")
    elif (node.kind, node.op) == ("binary", "@"):
        yield _method(node.parts[0], ".conj()")


@trap(
    "matrix-product",
    "MATLAB's `*` and `^` are those of matrices. NumPy's `*` and `**` go entry by entry, and its matrix product is `@`.",
    ("I = Y * V", "I = Y @ V"),
    ("T = A * B * C", "T = A @ B @ C"),
    ("T = A ** 3", "T = np.linalg.matrix_power(A, 3)"),
    ("Z = 1 / Y", "Z = np.linalg.inv(Y)"),
)
def _matrix_product(node: Node) -> Iterator[Mend]:
    if node.kind != "binary":
        return
    left, right = node.parts
    if node.op in ("*", "@") and "number" not in (left.kind, right.kind):
        chain = [each for each in node.walk() if each.start == node.start and (each.kind, each.op) == ("binary", node.op)]
        for links in dict.fromkeys([(node,), tuple(chain)]):
            yield [operator(each, "@" if node.op == "*" else "*") for each in links]
    elif node.op == "**" and left.kind == "name":
        yield [*wrapped(node, "np.linalg.matrix_power(", ")"), Edit(node.source.name, left.end, right.start, ", ")]
    elif node.op == "/" and left.text in ("1", "1.0") and right.kind == "name":
        yield [Edit(node.source.name, node.start, right.start, "np.linalg.inv("), node.after(")")]


@trap("power", "In Python `^` is the exclusive or of two integers, and a power is `**`.", ("y = x ^ 2", "y = x ** 2"))
def _power(node: Node) -> Iterator[Mend]:
    if (node.kind, node.op) == ("binary", "^"):
        yield [operator(node, "**")]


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
    "round-half",
    "MATLAB rounds a half away from zero, and Python rounds it to the even number.",
    ("n = round(x)", "n = round(x * (1 + 1e-15))"),
    ("n = total.round()", "n = (total * (1 + 1e-15)).round()"),
)
def _round_half(node: Node) -> Iterator[Mend]:
    if node.callee in ("round", "around", "rint"):
        owner = node.parts[0].parts[0] if node.parts[0].kind == "field" else None
        if owner and owner.text not in ("np", "numpy"):
            yield wrapped(owner, "(", " * (1 + 1e-15))")
        elif node.parts[1:]:
            yield _method(node.parts[1], " * (1 + 1e-15)")


@trap(
    "truncation",
    "Python's `int` cuts off a fraction and `//` rounds down, where MATLAB's `/` keeps it and `fix` goes towards zero.",
    ("h = L // n", "h = L / n"),
    ("q = a // b", "q = np.trunc(a / b)"),
    ("v = int(input())", "v = float(input())"),
    ("n = int(T / h)", "n = round(T / h)"),
)
def _truncation(node: Node) -> Iterator[Mend]:
    if (node.kind, node.op) == ("binary", "//"):
        yield [operator(node, "/")]
        yield [operator(node, "/"), *wrapped(node, "np.trunc(", ")")]
    elif node.callee == "int":
        yield from ([renamed(node, other)] for other in ("float", "round"))
        yield wrapped(node.parts[-1], "np.floor(", ")")
    elif node.callee == "floor":
        yield [renamed(node, "trunc")]


@trap(
    "remainder",
    "Python's `%` is MATLAB's `mod`, which has the sign of the divisor. MATLAB's `rem` is `fmod`.",
    ("r = a % b", "r = np.fmod(a, b)"),
    ("r = np.fmod(a, b)", "r = np.mod(a, b)"),
)
def _remainder(node: Node) -> Iterator[Mend]:
    if (node.kind, node.op) == ("binary", "%") and node.parts[0].kind != "string":
        yield [*wrapped(node, "np.fmod(", ")"), Edit(node.source.name, node.parts[0].end, node.parts[1].start, ", ")]
    elif node.callee in ("mod", "remainder", "fmod"):
        yield [node.parts[0].replaced("np.mod" if node.callee == "fmod" else "np.fmod")]


@trap(
    "std-divisor",
    "MATLAB's `std` and `var` divide by n - 1, and NumPy's by n.",
    ("s = np.std(x)", "s = np.std(x, ddof=1)"),
)
def _std_divisor(node: Node) -> Iterator[Mend]:
    if node.callee in ("std", "var", "nanstd", "nanvar"):
        yield from (_keyword(node, "ddof", each) for each in "10")


@trap(
    "matrix-norm",
    "MATLAB's `norm` of a matrix is its largest singular value, and NumPy's is the Frobenius norm.",
    ("n = np.linalg.norm(A)", "n = np.linalg.norm(A, ord=2)"),
)
def _matrix_norm(node: Node) -> Iterator[Mend]:
    if node.callee == "norm" and len(node.parts) == 2:
        yield _keyword(node, "ord", "2")


@trap(
    "complex-order",
    "MATLAB's `max`, `min` and `sort` order complex numbers by size, and NumPy's by their real parts.",
    ("m = np.max(z)", "m = max(z, key=abs)"),
    ("k = np.argmax(z)", "k = np.argmax(abs(z))"),
    ("m = z.max()", "m = max(z, key=abs)"),
    ("s = np.sort(z)", "s = np.array(sorted(z, key=abs))"),
)
def _complex_order(node: Node) -> Iterator[Mend]:
    operand = (_arguments(node) or node.parts[0].parts)[:1] if node.kind == "call" else []
    for each in operand:
        if node.callee in ("argmax", "argmin", "argsort"):
            yield wrapped(each, "abs(", ")")
        elif node.callee in ("max", "min") and len(node.parts) < 3:
            yield [node.replaced(f"{node.callee}({each.text}, key=abs)")]
        elif node.callee == "sort":
            yield [node.replaced(f"np.array(sorted({each.text}, key=abs))")]


@trap(
    "ties",
    "MATLAB's `sort` keeps equal values in their order, also when descending. Reversing a sorted list does not.",
    ("k = np.argsort(x)[::-1]", "k = np.argsort(-x, kind='stable')"),
)
def _ties(node: Node) -> Iterator[Mend]:
    if node.kind == "index" and node.parts[0].callee == "argsort" and node.parts[-1].key == "::-1":
        for each in (_arguments(node.parts[0]) or node.parts[0].parts[0].parts)[:1]:
            operand = f"({each.text})" if each.kind == "binary" else each.text
            yield [node.replaced(f"np.argsort(-{operand}, kind='stable')")]


@trap(
    "degrees",
    "Python's angles are all in radians: it has no `sind` or `cosd`.",
    ("y = np.sin(d)", "y = np.sin(np.radians(d))"),
    ("z = cmath.rect(m, d)", "z = cmath.rect(m, np.radians(d))"),
    ("z = np.exp(1j * d)", "z = np.exp(1j * np.radians(d))"),
    ("d = np.angle(z)", "d = np.degrees(np.angle(z))"),
    ("y = np.sin(np.radians(r))", "y = np.sin((r))"),
)
def _degrees(node: Node) -> Iterator[Mend]:
    if node.callee in _OF_ANGLES and node.parts[1:]:
        yield wrapped(node.parts[-1], "np.radians(", ")")
    elif node.callee == "exp" and node.parts[-1].op == "*":
        yield wrapped(node.parts[-1].parts[1], "np.radians(", ")")
    elif node.callee in _GIVING_ANGLES:
        yield wrapped(node, "np.degrees(", ")")
    elif node.callee in ("radians", "deg2rad", "degrees", "rad2deg"):
        yield [node.parts[0].replaced("")]


@trap(
    "quadrant",
    "The arctangent of a ratio loses the quadrant, which `angle` and `atan2` keep.",
    ("a = np.arctan(y / x)", "a = np.arctan2(y, x)"),
)
def _quadrant(node: Node) -> Iterator[Mend]:
    if node.callee in ("arctan", "atan") and (ratio := node.parts[-1]).op == "/":
        yield [renamed(node, f"{node.callee}2"), Edit(node.source.name, ratio.parts[0].end, ratio.parts[1].start, ", ")]


@trap(
    "typed-text",
    "Python's `input` gives text, where MATLAB's gives a number.",
    ("k = input('Which?')", "k = float(input('Which?'))"),
)
def _typed_text(node: Node) -> Iterator[Mend]:
    if node.callee == "input" and node.parent is node.statement:
        yield wrapped(node, "float(", ")")


@trap(
    "header-row",
    "pandas takes a file's first row for its headings, and NumPy takes it for data, unless they are told otherwise.",
    ("d = pd.read_csv('a.csv')", "d = pd.read_csv('a.csv', header=None)"),
    ("d = np.loadtxt('a.csv', skiprows=2)", "d = np.loadtxt('a.csv', skiprows=1)"),
)
def _header_row(node: Node) -> Iterator[Mend]:
    if node.callee in ("read_csv", "read_excel"):
        yield from (_keyword(node, "header", each) for each in ("None", "0"))
    elif node.kind == "keyword" and node.op in ("skiprows", "skip_header"):
        yield from by_one(node.parts[0])
