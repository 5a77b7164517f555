"""Results out, in the format that a name or a suffix asks for."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, listed
from zbuslab.files import FORMAT, PathLike, write_atomically
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.render.document import Document, Matrix

SUFFIXES = {
    ".txt": "text",
    ".json": "json",
    ".csv": "csv",
    ".tex": "latex",
    ".md": "markdown",
    ".html": "html",
    ".xlsx": "xlsx",
    ".mat": "mat",
}
BINARY = ("xlsx", "mat")


def format_of(path: PathLike, known: dict[str, str] = SUFFIXES) -> str:
    if (suffix := Path(path).suffix.lower()) not in known:
        raise ZbusError(f"cannot tell the format of {path}. End its name with one of {listed(known)}.")
    return known[suffix]


def render(document: Document, form: str) -> str | bytes:
    if form == "json":
        return json.dumps({"format": FORMAT, **document.data()}, allow_nan=False) + "\n"
    from zbuslab.render import text

    if form in ("text", "markdown"):
        return text.render(document) if form == "text" else text.markdown(document)
    from zbuslab.render import html, latex, sheets

    writers = {"latex": latex.render, "html": html.render}
    return writers[form](document) if form in writers else sheets.render(document, form)


def save(document: Document, path: PathLike) -> None:
    write_atomically(path, render(document, format_of(path)))


def parts(values: Any) -> dict[str, Any]:
    """Complex values for JSON, which has null for infinite and NaN."""
    array = np.asarray(values, complex) + 0.0
    finite = np.isfinite(array)
    if finite.all():
        return {"real": array.real.tolist(), "imag": array.imag.tolist()}
    real, imag = (np.where(finite, part, np.array(None)) for part in (array.real, array.imag))
    return {"real": real.tolist(), "imag": imag.tolist()}


def from_parts(document: dict[str, Any]) -> Any:
    return np.atleast_2d(np.array(document["real"], float) + 1j * np.array(document["imag"], float))


def matrix_data(matrix: BusMatrix) -> dict[str, Any]:
    return {
        "buses": list(matrix.buses),
        **parts(matrix),
        "reference": matrix.reference,
        "kind": f"{matrix.kind.lower()}bus",
    }


def matrix_block(matrix: BusMatrix, name: str = "", polar: bool = False) -> Matrix:
    return Matrix(name or f"{matrix.kind}bus", matrix.buses, matrix._values, polar=polar)


def matrix_document(matrix: BusMatrix, polar: bool = False) -> Document:
    return Document(f"{matrix.kind}-bus", [matrix_block(matrix, polar=polar)], lambda: matrix_data(matrix))
