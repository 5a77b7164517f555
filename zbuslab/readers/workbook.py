"""Excel workbooks."""

import io
import warnings
import zipfile
from itertools import islice
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.readers import layout, table
from zbuslab.readers.options import Options
from zbuslab.sequences.sequence import SequenceNetworks

MAX_UNPACKED = 200_000_000


def _shown(cell: Any) -> Any:
    """A cell that shows 20% holds 0.2, which a heading with % in it must not divide again."""
    percent = cell.data_type == "n" and "%" in cell.number_format
    return f"{cell.value * 100:.15g}%" if percent else cell.value


def sheets(data: bytes) -> dict[str, list[layout.Row]]:
    """The rows of each visible sheet that has any."""
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
                raise ZbusError(
                    f"it unpacks to more than the limit of {MAX_UNPACKED / 1e6:g} MB. Save the table alone."
                )
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which do not matter here
            books = [openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)]
            found = {}
            for sheet, formulas in zip(books[0].worksheets, books[1].worksheets, strict=True):
                if sheet.sheet_state != "visible":
                    continue
                for version in (sheet, formulas):
                    version.reset_dimensions()
                rows = []
                for number, (values, written) in enumerate(
                    islice(zip(sheet.rows, formulas.values, strict=True), 2**20), 1
                ):
                    # A formula that was never calculated has no value: its text goes on, and is reported as a bad cell.
                    cells = [
                        text if cell.value is None else _shown(cell) for cell, text in zip(values, written, strict=True)
                    ]
                    if any(cell is not None for cell in cells):
                        rows.append((number, cells))
                if rows:
                    found[sheet.title] = rows
            return found
    except ZbusError:
        raise
    except Exception:  # openpyxl lets through whatever its zip and XML layers raise
        raise ZbusError("it is damaged, or is not an Excel workbook. Save it again as .xlsx or .csv.") from None


def read(data: bytes, options: Options) -> SequenceNetworks:
    found = sheets(data)
    if options.sheet is not None:
        if options.sheet not in found:
            raise ZbusError(f"there is no sheet {quoted(options.sheet)} with data. There is {listed(found)}.")
        return table.read(found[options.sheet], options)
    likely = [name for name, rows in found.items() if layout.header_of(rows) is not None] or list(found)
    if len(likely) > 1:
        raise ZbusError(f"the branches could be on sheet {listed(map(quoted, likely))}. Choose one with --sheet.")
    return table.read(found[likely[0]] if likely else [], options)
