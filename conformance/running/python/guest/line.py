"""The line to the harness: the events of `running.transcript` go out, and answers come in."""

import os
import sys
import time
from itertools import count
from pathlib import Path
from typing import NoReturn

SCRATCH = Path(os.environ["ZBUSLAB_ROOT"], "scratch")
LONGEST_NAP = 0.02  # seconds between looks for an answer that is slow to come
_nap, _print = time.sleep, print  # a script gets others


class Over(BaseException):
    """The harness has ended the script."""


class Line:
    def open(self) -> None:
        os.dup2(os.open(SCRATCH / "out", os.O_WRONLY | os.O_APPEND | getattr(os, "O_BINARY", 0)), 1)
        for stream in (0, 2):
            os.dup2(os.open(os.devnull, os.O_RDWR), stream)
        self._answers = os.open(SCRATCH / "answer", os.O_RDONLY | getattr(os, "O_BINARY", 0))
        self._ahead: list[str] = []  # answers that came before their questions
        self.begin()

    def begin(self) -> None:
        """A script may have closed its output, or put another in its place."""
        self._out = sys.stdout = open(1, "w", encoding="utf-8", errors="replace", closefd=False)  # noqa: SIM115
        self._over = False

    def event(self, text: str) -> None:
        if self._out.buffer is None or self._out.closed:
            self.begin()
        sys.stdout.flush()
        _print("\x1e" + text, file=self._out, flush=True)

    def say(self, text: str) -> None:
        """It goes with the next event."""
        self._out.write(text)

    def clock(self, kind: str) -> None:
        self.event(f"{kind} {time.process_time():f}")

    def stop(self) -> NoReturn:
        self._over = True
        raise Over

    def answer(self, kind: str) -> str:
        if self._over:
            self.stop()
        if self._ahead and kind != "next":
            self.event(f"ask {kind}")
            return self._ahead.pop(0)
        self.clock(f"ask {kind}")
        line, naps = b"", count(1)
        while not line.endswith(b"\n"):
            line += (part := os.read(self._answers, 1 << 16))
            if not part:
                _nap(min(LONGEST_NAP, 1e-4 * next(naps)))
        answer, *self._ahead = line.decode().removesuffix("\n").split("\x1f")
        if kind != "next":
            self.clock("busy")
        if answer == "\x1d":
            self.stop()
        return answer


line = Line()
