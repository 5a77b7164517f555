"""A Jupyter notebook as a script: its code cells, one after another."""

import ast
import json
import re
import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from zbuslab.errors import ZbusError
from zbuslab.files import read_text

MAX_BYTES = 30_000_000  # a notebook stores its figures too
MAX_CODE = 1_000_000
_RUNNING = "time|timeit|prun|capture"  # the magics that run the Python that they are given
_RUNS_ITS_CELL = re.compile(rf"\s*%%({_RUNNING})\b")
_RUNS_ITS_LINE = re.compile(rf"(\s*(?:[\w, ]+= *)?)%(?:{_RUNNING})\s+(?:-[a-z]+ ?\d* +)*(.+)")
# A shell line or a magic, whose outcome may be assigned; a call for help; a command that IPython takes with no sign.
_FOR_IPYTHON = re.compile(r"(\s*)(?:([\w, ]+= *)?[!%].*|\?.*|[\w.]+\?\??\s*|(?:pip|conda|cd|ls|run|mkdir) .*)")


class Notebook(NamedTuple):
    text: str
    starts: list[int]  # the line of each cell, or 0 for one that is not code
    python: bool
    document: Any

    def with_lines(self, lines: Mapping[int, str]) -> bytes:
        """The file, with these lines changed."""
        for cell, start in zip(self.document["cells"], self.starts, strict=True):
            old = _lines(cell) if start else []
            if (new := [lines.get(start + k, line) for k, line in enumerate(old)]) != old:
                cell["source"] = "\n".join(new).splitlines(keepends=True)
        return (json.dumps(self.document, indent=1, ensure_ascii=False) + "\n").encode(errors="replace")


def _lines(cell: Any) -> list[str]:
    return re.split(r"\r\n|\r|\n", "".join(cell["source"]).removesuffix("\n"))


def _as_python(lines: list[str]) -> list[str]:
    """A cell without what only IPython understands, and with every line where it was. IPython's own transformer moves
    lines, and turns the code of `%time` into a string."""
    first = next((line for line in lines if line.strip()), "")
    if first.lstrip().startswith("%%"):
        if not _RUNS_ITS_CELL.match(first):
            return [f"# {line}" for line in lines]
        lines[lines.index(first)] = f"# {first}"
    continued = False
    for k, line in enumerate(lines):
        command = _FOR_IPYTHON.fullmatch(line)
        if continued:
            lines[k] = f"# {line}"
        elif not command or _is_inside_a_statement(lines[:k]):
            continue
        elif timed := _RUNS_ITS_LINE.fullmatch(line):
            lines[k] = timed[1] + timed[2]
        else:
            lines[k] = f"{command[1]}{command[2] or ''}[]  # {line.strip()}"
        continued = line.endswith("\\")
    return lines


def _is_inside_a_statement(before: list[str]) -> bool:
    """As a line of a long string is, or one that goes on with `% 2` or `!= 0`."""
    if before and before[-1].endswith("\\") and not before[-1].startswith("#"):
        return True
    try:
        with warnings.catch_warnings(action="ignore"):
            ast.parse("\n".join(before))
    except SyntaxError as error:
        return "never closed" in error.msg or "unterminated triple" in error.msg
    return False


def read(path: Path) -> Notebook:
    text, lines, starts = read_text(path, MAX_BYTES), list[str](), []
    try:
        document = json.loads(text)
        kernel = str(document.get("metadata", {}).get("kernelspec", {}).get("language", "python")).lower()
        python = kernel not in ("octave", "matlab")
        for cell in document["cells"]:
            starts.append(len(lines) + 1 if cell["cell_type"] == "code" else 0)
            if starts[-1]:
                lines += _as_python(_lines(cell)) if python else _lines(cell)
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        raise ZbusError(
            f"{path} is not a readable notebook. In Jupyter, save it again or export it as a script."
        ) from None
    code = "\n".join(lines)
    if len(code) > MAX_CODE:
        raise ZbusError(f"{path} has more than {MAX_CODE / 1e6:g} MB of code. Move its data to a file.")
    return Notebook(code, starts, python, document)
