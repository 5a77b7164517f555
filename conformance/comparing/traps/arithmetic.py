"""Operators and functions that look the same in both languages, and are not."""

from collections.abc import Iterator

from conformance.comparing.traps.editing import (
    Mend,
    followed,
    operator,
    positional,
    renamed,
    with_keyword,
    wrapped,
)
from conformance.comparing.traps.registry import trap
from conformance.source.tree import Edit, Node

_OF_ANGLES = frozenset({"sin", "cos", "tan", "rect"})
_GIVING_ANGLES = frozenset({"angle", "phase", "arccos", "arcsin", "arctan", "arctan2", "acos", "asin", "atan", "atan2"})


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
        yield followed(node.parts[-1], ".conj()")
    elif (node.kind, node.op) == ("binary", "@"):
        yield followed(node.parts[0], ".conj()")


@trap(
    "matrix-product",
    "MATLAB's `*` and `^` are those of matrices. NumPy's `*` and `**` go entry by entry; its product is `@`.",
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
        run = [each for each in node.walk() if each.start == node.start and (each.kind, each.op) == ("binary", node.op)]
        for links in dict.fromkeys([(node,), tuple(run)]):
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
            yield followed(node.parts[1], " * (1 + 1e-15)")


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
        yield from (with_keyword(node, "ddof", each) for each in "10")


@trap(
    "matrix-norm",
    "MATLAB's `norm` of a matrix is its largest singular value, and NumPy's is the Frobenius norm.",
    ("n = np.linalg.norm(A)", "n = np.linalg.norm(A, ord=2)"),
)
def _matrix_norm(node: Node) -> Iterator[Mend]:
    if node.callee == "norm" and len(node.parts) == 2:
        yield with_keyword(node, "ord", "2")


@trap(
    "complex-order",
    "MATLAB's `max`, `min` and `sort` order complex numbers by size, and NumPy's by their real parts.",
    ("m = np.max(z)", "m = max(z, key=abs)"),
    ("k = np.argmax(z)", "k = np.argmax(abs(z))"),
    ("m = z.max()", "m = max(z, key=abs)"),
    ("s = np.sort(z)", "s = np.array(sorted(z, key=abs))"),
)
def _complex_order(node: Node) -> Iterator[Mend]:
    operand = (positional(node) or node.parts[0].parts)[:1] if node.kind == "call" else []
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
        for each in (positional(node.parts[0]) or node.parts[0].parts[0].parts)[:1]:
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
