"""A function's arguments, given in MATLAB's notation, as code for either language."""

import re
from enum import Enum

import numpy as np

from conformance.source.matlab import MatlabScript
from conformance.source.script import Code
from conformance.source.tree import Node, Source
from zbuslab.errors import ZbusError, quoted
from zbuslab.numbers import exact
from zbuslab.readers.mdata import Workspace

NAME = "the arguments"
_EXAMPLE = "Write them as in a MATLAB call, such as --arguments \"[1 2; 3 4], 0.5, 'text'\"."
_TRUTHS = {"true": "True", "false": "False"}
_IN_A_FORMULA = {
    r"\.?\^": "**",
    r"\.([*/])": r"\1",
    r"(\d)i\b": r"\1j",
    r"\ba(sin|cos|tan)\b": r"arc\1",
    r"\b((arc)?(sin|cos|tan)h?|exp|log|log2|log10|sqrt|abs|sign|real|imag|conj|pi)\b": r"np.\1",
}
MAX_RANGE = 100_000  # numbers that a range may stand for


class Style(Enum):
    """What a Python function may expect for a matrix, likeliest first."""

    ARRAYS = "arrays of floats, with one dimension for a vector"
    INTEGERS = "the same, with integers where all the numbers are whole"
    MATRICES = "arrays of two dimensions"
    LISTS = "lists"


def parsed(text: str) -> Source:
    """As one call, whose arguments are its nodes."""
    source = Source(NAME, f"f({' '.join(text.replace(chr(10), ';').split())});", MatlabScript.parse)
    body = source.root.body
    if source.fault or len(body) != 1 or body[0].kind != "do" or body[0].parts[0].callee != "f":
        raise ZbusError(f"cannot read the arguments {quoted(text)}. {_EXAMPLE}")
    return source


def each(source: Source) -> list[Node]:
    return source.root.body[0].parts[0].parts[1:]


def for_matlab(source: Source) -> list[Code]:
    return [Code(node.text) for node in each(source)]


def for_python(source: Source, style: Style) -> list[Code]:
    return [Code(_python(node, style)) for node in each(source)]


def _python(node: Node, style: Style) -> str:
    if node.kind == "string":
        return repr(node.op)
    if node.text in _TRUTHS:
        return _TRUTHS[node.text]
    if node.op == "cells":
        return f"[{', '.join(_python(cell, style) for row in node.parts for cell in row.parts)}]"
    if node.callee == "struct":
        fields = zip(node.parts[1::2], node.parts[2::2], strict=False)
        return f"zbl_struct({{{', '.join(f'{name.op!r}: {_python(value, style)}' for name, value in fields)}}})"
    if formula := re.fullmatch(r"@\(([\w, ]*)\)(.*)", node.text):
        body = formula[2]
        for old, new in _IN_A_FORMULA.items():
            body = re.sub(old, new, body)
        return f"lambda {formula[1]}: {body}"
    return _written(_numbers(node), style)


def _numbers(node: Node) -> np.ndarray:
    node = node.bare
    if node.kind == "postfix" and node.parts[0].bare.kind == "range":
        return _numbers(node.parts[0]).T
    if node.kind == "range":
        first, *step, last = (float(_numbers(part).real.item()) for part in node.parts)
        by = step[0] if step else 1.0
        count = int((last - first) / by + 1e-10) + 1 if by else 0
        if count > MAX_RANGE:
            raise ZbusError(f"the argument {quoted(node.text)} has more than {MAX_RANGE} numbers. Give a shorter one.")
        return np.atleast_2d(first + by * np.arange(count))
    try:
        return Workspace(f"x = {node.text};")["x"]
    except (ZbusError, KeyError):
        raise ZbusError(f"cannot put the argument {quoted(node.text)} into Python. {_EXAMPLE}") from None


def _written(matrix: np.ndarray, style: Style) -> str:
    def number(z: complex) -> str:
        return re.sub("(nan|inf)", r"np.\1", exact(z))

    if matrix.size == 1:
        return number(matrix.item())
    rows = [f"[{', '.join(map(number, row))}]" for row in matrix.tolist()]
    flat = min(matrix.shape) <= 1 and style is not Style.MATRICES
    text = f"[{', '.join(map(number, matrix.ravel().tolist()) if flat else rows)}]"
    if style is Style.LISTS:
        return text
    return f"np.array({text})" if style is Style.INTEGERS else f"np.array({text}) * 1.0"
