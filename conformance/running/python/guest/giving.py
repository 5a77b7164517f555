"""A marked run: what the script gives out and from which line, and which of its lines ran."""

import builtins
import contextlib
import dataclasses
import io
import re
import sys
from base64 import b64encode
from collections import Counter
from collections.abc import Iterator, Mapping
from types import FrameType
from typing import Any

import numpy as np

from . import events
from .line import SCRATCH, line

MAX_GIVEN = 100_000  # numbers of one array; of a larger one, evenly spaced ones are given
MAX_DEPTH = 5  # of containers in containers, since an object may hold itself
_NUMBERS = (int, float, complex, np.number, np.bool_)


def pieces(name: str, value: Any, depth: int = 0) -> Iterator[tuple[str, Any]]:
    """The arrays of numbers and the strings in a value. The items of a list share its name, and so make a column."""
    if isinstance(value, str):
        yield name, value
    elif (array := _array(value)) is not None:
        yield name, array
    elif depth < MAX_DEPTH:
        for key, part in _parts(value):
            yield from pieces(f"{name}.{key}" if key else name, part, depth + 1)


def _array(value: Any) -> Any:
    with contextlib.suppress(Exception):  # a ragged list, or a number too large for a double
        if type(value).__module__.startswith("scipy.sparse"):
            return value.toarray()
        if isinstance(value, (*_NUMBERS, list, range, np.ndarray)) and np.asarray(value).dtype.kind in "biufc":
            return np.asarray(value)
        if type(value).__name__ in ("Fraction", "Decimal") or type(value).__module__.startswith("sympy"):
            return np.array(value, complex)
    return None


def _parts(value: Any) -> list[tuple[str, Any]]:
    kind = type(value)
    if kind.__module__.startswith("pandas"):
        if kind.__name__ == "DataFrame":
            return [("index", list(value.index)), *((str(key), list(column)) for key, column in value.items())]
        return [("index", list(value.index)), ("", list(value))] if kind.__name__ == "Series" else []
    if isinstance(value, Mapping):
        named = [(key, part) for key, part in value.items() if isinstance(key, str)]
        return named or [("keys", list(value.keys())), ("", list(value.values()))]
    if isinstance(value, tuple):
        return list(zip(getattr(value, "_fields", map(str, range(1, len(value) + 1))), value, strict=True))
    if isinstance(value, list | set | np.ndarray):
        return [("", part) for part in (np.atleast_1d(value) if isinstance(value, np.ndarray) else value)]
    if dataclasses.is_dataclass(kind):
        return [(field.name, getattr(value, field.name, None)) for field in dataclasses.fields(kind)]
    own = kind.__name__ == "SimpleNamespace" or kind.__module__ in ("__main__", "zbl_script")
    return list(getattr(value, "__dict__", {}).items()) if own else []


class Marks(io.TextIOBase):
    """It stands in for the script's output."""

    def begin(self, sources: list[str], turns: int) -> None:
        """`turns` is how many lines may run. With 0 they are not counted."""
        self.files = {str(SCRATCH / "work" / name): k for k, name in enumerate(sources)}
        self.left = turns
        self.ran = Counter[tuple[str, int]]()
        self.frames: dict[str, FrameType] = {}  # the last call of each function, which keeps its variables
        vars(builtins).update(zbl_give=self.give, print=self.print, display=self.print, input=self.ask)
        vars(sys).update(stdout=self, stderr=self)
        np.set_printoptions(threshold=MAX_GIVEN, linewidth=sys.maxsize)
        if pandas := sys.modules.get("pandas"):
            for option in ("max_rows", "max_columns", "width"):
                pandas.set_option(f"display.{option}", MAX_GIVEN)
        sys.settrace(self._called if turns else None)

    def end(self, variables: dict[str, Any], returned: bool, holds: bool) -> None:
        for name, value in variables.items() if returned else ():
            self.give("returned 0 0", name, value)
        scopes = [frame.f_locals for frame in self.frames.values()] or [variables]
        for scope in scopes if holds else ():
            for name, value in list(scope.items()):
                if name.isidentifier() and not name.startswith("_"):
                    self.give("held 0 0", name, value)
        if self.ran:
            line.event("ran " + " ".join(f"{self.files[file]} {at} {count}" for (file, at), count in self.ran.items()))
        self.frames = {}

    def _called(self, frame: FrameType, *_: Any) -> Any:
        code = frame.f_code
        if code.co_filename not in self.files:
            return None
        self.frames[f"{code.co_filename} {code.co_qualname}"] = frame
        return self._stepped

    def _stepped(self, frame: FrameType, event: str, _: Any) -> Any:
        if event == "line":
            self.ran[frame.f_code.co_filename, frame.f_lineno] += 1
            self.left -= 1
            if self.left < 0:
                raise events.Endless
        return self._stepped

    def _place(self, how: str) -> str:
        frame: FrameType | None = sys._getframe()
        while frame and frame.f_code.co_filename not in self.files:
            frame = frame.f_back
        return f"{how} {self.files[frame.f_code.co_filename]} {frame.f_lineno}" if frame else f"{how} 0 0"

    def write(self, text: str) -> int:
        line.say(f"\x1efrom {self._place('printed')}\n{text}")
        return len(text)

    def ask(self, prompt: object = "") -> str:
        line.say(f"\x1efrom {self._place('asked')}\n")
        return line.answer("s")

    def print(self, *values: Any, sep: str | None = " ", end: str | None = "\n", file: Any = None, **_: Any) -> None:
        """An array is given whole, since its text has fewer digits and may be cut short."""
        if file not in (None, self):
            events.plain_print(*values, sep=sep, end=end, file=file)
        words = []
        for k, value in enumerate(values, 1):
            if isinstance(value, list | dict | np.ndarray) or hasattr(value, "to_numpy"):
                self.give(self._place("printed"), str(k), value)
            else:
                words.append(str(value))
        self.write((" " if sep is None else sep).join(words) + ("\n" if end is None else end))

    def give(self, place: str, name: str, value: Any) -> Any:
        for key, piece in pieces(name, value):
            if isinstance(piece, str):
                line.say(f"\x1efrom {place}\n{piece}\n")
            elif piece.size:
                line.say(f"\x1evalue {place} {_encoded(re.sub(r'[^!-}]', '_', key), piece)}\n")
        return value


def _encoded(name: str, array: Any) -> str:
    if array.size > MAX_GIVEN:
        name, array = f"{name}~", array.ravel()[:: -(-array.size // MAX_GIVEN)]
    matrix = array if array.ndim == 2 else array.reshape(-1, 1)
    doubles = np.ascontiguousarray(matrix, complex if matrix.dtype.kind == "c" else float)
    return f"{name} {matrix.shape[0]} {matrix.shape[1]} {b64encode(doubles.tobytes()).decode()}"
