"""The formats that hold numbers alone, in full: CSV, xlsx and .mat."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError
from zbuslab.numbers import exact
from zbuslab.render.document import Document, Matrix, Table, flattened, words

XLSX_CELLS = 5_000_000


def inert(text: str) -> str:
    """Text that a spreadsheet will not take for a formula."""
    return "'" + text if re.match(r"\s*[-=+@]|[\t\r]", text) else text


def csv_text(rows: Iterable[Sequence[Any]], delimiter: str = ",") -> str:
    def cell(value: Any) -> Any:
        if isinstance(value, complex):
            return exact(value)
        return value if isinstance(value, int | float) else inert(words(value))

    out = io.StringIO()
    csv.writer(out, delimiter=delimiter, lineterminator="\n").writerows(map(cell, row) for row in rows)
    return out.getvalue()


def workbook(sheets: Mapping[str, Iterable[Sequence[Any]]]) -> bytes:
    import openpyxl
    from openpyxl.cell import WriteOnlyCell

    def cell(value: Any) -> Any:
        if value is None or (isinstance(value, int | float) and np.isfinite(value)):
            return value
        text = WriteOnlyCell(sheet, exact(value) if isinstance(value, complex) else words(value))
        text.data_type = "s"
        return text

    book, out = openpyxl.Workbook(write_only=True), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(re.sub(r"[^\w ]", " ", title)[:31])
        for row in rows:
            sheet.append([cell(value) for value in row])
    book.save(out)
    return out.getvalue()


def mat(variables: dict[str, Any]) -> bytes:
    from scipy.io import savemat

    out = io.BytesIO()
    savemat(out, variables, oned_as="column")
    return out.getvalue()


def _rows(block: Matrix | Table, part: str = "") -> Iterator[Sequence[Any]]:
    if isinstance(block, Table):  # a complex column becomes two, which a spreadsheet can calculate with
        split = [isinstance(cell, complex) for cell in block.rows[0]]
        for number, row in enumerate([block.header, *block.rows]):
            halves = [
                (x,) if not two else (x.real, x.imag) if number else (f"{x} real", f"{x} imag")
                for x, two in zip(row, split, strict=True)
            ]
            yield [half for pair in halves for half in pair]
        return
    yield ["bus", *block.buses]
    values = block.values.tocsr() if hasattr(block.values, "tocsr") else block.values
    for k, bus in enumerate(block.buses):
        line = values[[k], :].toarray()[0] if hasattr(values, "toarray") else values[k]
        yield [bus, *(getattr(line, part) if part else line).tolist()]


def render(document: Document, form: str) -> str | bytes:
    blocks = [block for block in flattened(document.blocks) if isinstance(block, Matrix | Table)]
    if form == "csv":
        return "\n".join(csv_text([[block[0]]] * (len(blocks) > 1)) + csv_text(_rows(block)) for block in blocks)
    if form == "xlsx":
        if sum(len(block.buses) ** 2 for block in blocks if isinstance(block, Matrix)) > XLSX_CELLS:
            raise ZbusError(f"the result has more than the {XLSX_CELLS} cells allowed in xlsx. Write .mat or .csv.")
        pieces = [(b, part) for b in blocks for part in (("real", "imag") if isinstance(b, Matrix) else ("",))]
        return workbook({f"{block[0]} {part}".strip(): _rows(block, part) for block, part in pieces})
    variables: dict[str, Any] = {}
    for block in blocks:
        if isinstance(block, Matrix):
            if getattr(block.values, "nbytes", 0) >= 2**31:
                raise ZbusError("a .mat variable holds at most 2 GB. Write some columns, or use numpy.save.")
            variables |= {_identifier(block.name): block.values, "buses": _column(block.buses)}
        else:
            columns = zip(block.header, zip(*block.rows, strict=True), strict=False)
            variables[_identifier(block.title)] = {_identifier(name): _column(column) for name, column in columns}
    return mat(variables)


def _identifier(name: str) -> str:
    return "_".join(re.findall(r"[A-Za-z0-9]+", name))[:31]


def _column(values: Sequence[Any]) -> Any:
    if any(isinstance(value, str) for value in values):
        return np.array([words(value) for value in values], object)
    return np.array([np.nan if value is None else value for value in values]) * 1.0
