"""What goes into a run, and what comes out.

A running script's standard output carries its own text and, after a record separator, the events of our stand-ins:

    ask KIND [CLOCK] | busy CLOCK | end CLOCK | at QUESTION | error FILE LINE MESSAGE | words NAME TEXT
    shown NAME ROWS COLUMNS NUMBERS | held NAME ROWS COLUMNS NUMBERS | trace COUNT (POINT ROWS COLUMNS)... NUMBERS

NUMBERS are real and imaginary parts in turn, row by row. `held`, `words` and `trace` are sent on request and at the
end. CLOCK is the process's own processor time: `ask` has one if the process stops for the answer, and `busy` says that
it has gone on. Between jobs it asks for `next`.

A marked run (`source.marking`) also says where each thing that it gives out comes from, and at its end which lines ran:

    from HOW FILE LINE | value HOW FILE LINE NAME ROWS COLUMNS DOUBLES | ran (FILE LINE COUNT)...

FILE counts the script's sources from 0. DOUBLES is base64, row by row; if complex, each number is two.
"""

from base64 import b64decode
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from conformance.source.failure import Failure
from zbuslab.network.model import Array

MARK = b"\x1e"
MAX_TRACE = 160_000  # numbers, counting eight for each note, at which a traced run ends: about 6 MB of output
SNAPSHOT = "\x1e"  # the answer that asks for the variables, after which the question is put again
OVER = "\x1d"  # the answer that ends the script

# Takes the text since the last answer, whether words are wanted, and which of its questions it is. None ends the run.
Responder = Callable[[str, bool, int | None], str | None]


class Limits(NamedTuple):
    seconds: float = 5.0  # of processor time
    memory: int = 1_000_000_000
    output: int = 8_000_000
    files: int = 16_000_000


@dataclass
class Gift:
    """What one statement gave out at one time: some text, or a named matrix."""

    how: str
    file: int
    line: int
    name: str = ""
    matrix: Array | None = None
    text: list[str] = field(default_factory=list)


@dataclass
class Transcript:
    text: str = ""  # with shown matrices written in, at full precision
    shown: list[tuple[str, Array]] = field(default_factory=list)
    held: list[tuple[str, Array | str]] = field(default_factory=list)
    notes: list[tuple[int, Array]] = field(default_factory=list)  # a traced run's points, each with its value
    failure: Failure | None = None
    answers: list[str] = field(default_factory=list)
    question: int | None = None  # that is about to be asked
    misled: bool = False  # by answers that were sent ahead, so that it must be run again without them
    seconds: float = 0.0  # of processor time
    gifts: list[Gift] = field(default_factory=list)  # of a marked run, whose text goes here
    ran: dict[tuple[int, int], int] = field(default_factory=dict)  # of a marked run: how often, by file and line

    def hear(self, text: str) -> None:
        if not self.gifts:
            self.text += text
        elif text:
            self.gifts[-1].text.append(text)

    @property
    def stopped(self) -> bool:
        """Whether the meter ended the run, for its time or for another limit."""
        return self.failure is not None and self.failure.kind in ("timeout", "limit")

    def record(self, kind: str, rest: str) -> None:
        """A malformed event can only be the script's own output, and is dropped."""
        name, _, rest = rest.partition(" ")
        try:
            if kind == "error":
                line, _, message = rest.partition(" ")
                self.failure = Failure("error", " ".join(message.split())[:2000], name, int(line))
            elif kind == "at":
                self.question = int(name)
            elif kind in ("from", "value"):
                self._record_gift(name, *rest.split())
            elif kind == "ran":
                counts = np.array([name, *rest.split()], int).reshape(-1, 3).tolist()
                self.ran = {(file, line): count for file, line, count in counts}
            elif kind == "trace":
                self._record_notes(int(name), np.array(rest.replace("NA", "nan").split(), float))
            elif kind == "words":
                self.held.append((name, rest.replace(";", "\n")))
            elif kind in ("shown", "held"):
                rows, columns, *numbers = rest.split()
                values = np.array([float("nan" if x == "NA" else x) for x in numbers]).view(complex)
                matrix = values.reshape(int(rows), int(columns))
                if kind == "held":
                    self.held.append((name, matrix))
                    return
                self.shown.append((name, matrix))
                form = (
                    "{0.real:.17e}{0.imag:+.17e}i"
                    if matrix.imag.any()
                    else "{0.real:.17g}"
                    if matrix.size == 1
                    else "{0.real:.17e}"
                )
                lines = (" ".join(map(form.format, row)) for row in matrix.tolist())
                heading = "" if name == "-" or self.gifts else f"\n{name} =\n"
                self.hear(heading + "\n".join(lines) + "\n")
        except (ValueError, OverflowError):
            return

    def _record_gift(self, how: str, *words: str) -> None:
        file, line, *value = words
        gift = Gift(how, int(file), int(line))
        if value:
            gift.name, rows, columns, doubles = value
            numbers = np.frombuffer(b64decode(doubles))
            is_complex = numbers.size > int(rows) * int(columns)
            gift.matrix = (numbers.view(complex) if is_complex else numbers).reshape(int(rows), int(columns))
        self.gifts.append(gift)

    def _record_notes(self, count: int, numbers: Array) -> None:
        values, at = numbers[3 * count :].view(complex), 0
        for point, rows, columns in numbers[: 3 * count].astype(int).reshape(count, 3).tolist():
            self.notes.append((point, values[at : at + rows * columns].reshape(rows, columns)))
            at += rows * columns
