"""What a script holds, shows and does, as events."""

import builtins
import contextlib
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from .line import line

MAX_TRACE = 160_000  # as in transcript.py
plain_print = print


def as_matrix(value: Any, scalars: Any = float) -> Any:
    """A complex copy of anything that is a matrix of numbers, or None."""
    with contextlib.suppress(Exception):
        plain = isinstance(value, list | tuple | complex | float | np.ndarray | scalars)
        if plain or hasattr(value, "to_numpy") or hasattr(value, "toarray"):
            matrix = np.atleast_2d(value.toarray() if hasattr(value, "toarray") else value)
            if matrix.dtype.kind in "biufc" and matrix.ndim == 2 and matrix.size <= 1e5:
                return np.array(matrix, complex, order="C")
    return None


def send(kind: str, name: str, value: Any) -> bool:
    if watch.only and name not in watch.only:
        return True
    if (matrix := as_matrix(value)) is None or not matrix.size:
        return False
    numbers = matrix.view(float).ravel().tolist()
    line.event(f"{kind} {name} {matrix.shape[0]} {matrix.shape[1]} {' '.join(map(repr, numbers))}")
    return True


def at(question: int, asking: Any) -> Any:
    line.event(f"at {question}")
    return asking


class Watch:
    """What the calls of `source.watching` have noted in this run."""

    def begin(self, turns: int, only: Sequence[str]) -> None:
        self.turns, self.only, self.cells = turns, only, 0
        self.shapes: list[int] = []
        self.numbers: list[float] = []
        self.kept: dict[str, Any] = {}
        vars(builtins).update(
            zbl_t=self.note, zbl_v=self.value, zbl_turn=self.turn, zbl_each=self.each, zbl_arm=self.arm
        )
        vars(builtins).update(zbl_keep=self.keep, zbl_at=at)

    def keep(self, name: str, value: Any, frozen: bool = False) -> Any:
        self.kept[name] = as_matrix(value) if frozen else value
        return value

    def note(self, point: int, value: Any = None) -> None:
        matrix = as_matrix(list(value.values()) if type(value) is dict else value, int | np.generic)
        self.cells += 8 + (0 if matrix is None else matrix.size)
        if self.cells > MAX_TRACE:
            hold({})
            line.clock("end")
            line.stop()
        self.shapes += [point, *((0, 0) if matrix is None else matrix.shape)]
        self.numbers += [] if matrix is None else matrix.view(float).ravel().tolist()

    def value(self, point: int, value: Any) -> Any:
        self.note(point, value)
        return value

    def turn(self) -> None:
        self.turns -= 1
        if self.turns < 0:
            raise Endless

    def each(self, point: int | None, items: Any) -> Iterator[Any]:
        """Only a list can grow while a loop runs over it."""
        size = len(items) if isinstance(items, list) else None
        if point is not None:
            self.note(point)
        for count, item in enumerate(items):
            if size is not None and count >= size:
                self.turn()
            if point is not None:
                self.note(point, item)
            yield item

    def arm(self, choice: int, arm: int, condition: Any) -> bool:
        self.note(choice)
        if taken := bool(condition):
            self.note(arm)
        return taken


class Endless(BaseException):
    """A loop has had all its turns. A script's `except Exception` does not catch it."""

    def __str__(self) -> str:
        return "zbl_turn"


watch = Watch()


def hold(variables: dict[str, Any]) -> None:
    for name, value in list((variables | watch.kept).items()):
        if isinstance(name, str) and name.isidentifier() and not name.startswith("_"):
            send("held", name, value)
    if watch.shapes:
        line.event(f"trace {len(watch.shapes) // 3} {' '.join(map(repr, watch.shapes + watch.numbers))}")
        watch.shapes, watch.numbers = [], []


def show(*values: Any, **options: Any) -> None:
    if options.get("file") not in (None, sys.stdout) or not any(isinstance(v, list | np.ndarray) for v in values):
        return plain_print(*values, **options)
    for value in values:
        if not (isinstance(value, list | np.ndarray) and send("shown", "-", value)):
            plain_print(value)


def ask(prompt: object = "") -> str:
    plain_print(prompt, end="")
    while (answer := line.answer("s")) == "\x1e":
        hold(sys._getframe(1).f_globals | sys._getframe(1).f_locals)
    return answer
