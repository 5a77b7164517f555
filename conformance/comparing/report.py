"""What a comparison showed, and no more."""

from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from enum import StrEnum
from typing import Any, NamedTuple

from conformance.source.script import Script
from zbuslab.errors import counted
from zbuslab.network.model import Array


class Verdict(StrEnum):
    SAME = "same"
    DIFFERS = "differs"
    UNCHECKED = "unchecked"


@dataclass(frozen=True)
class Line:
    file: str
    line: int
    code: str = ""
    cell: int | None = None  # of a notebook, whose `line` counts through all its code
    line_in_cell: int | None = None

    def __str__(self) -> str:
        return f"{self.file}:{self.line}" + (f" (line {self.line_in_cell} of cell {self.cell})" if self.cell else "")


@dataclass(frozen=True)
class Change:
    """One number of the original's, changed in both programs."""

    name: str
    file: str
    line: int
    old: float
    new: float

    def __str__(self) -> str:
        return f"{self.name} ({self.file}, line {self.line}) from {self.old:.12g} to {self.new:.12g}".strip()


@dataclass(frozen=True)
class Value:
    variable: str
    value: str
    line: Line


@dataclass(frozen=True)
class First:
    """Where the programs part. `basis` is a value of `placing.Basis`."""

    original: Line | None
    port: Line
    cause: str | None
    says: str
    basis: str
    result: str  # how the difference comes out
    iteration: int | None = None
    original_value: Value | None = None
    port_value: Value | None = None
    lesson: str = ""
    mend: str = ""
    changes: tuple[Change, ...] = ()


@dataclass(frozen=True)
class Compared:
    original: Line
    port: Line
    how: str
    numbers: int
    note: str = ""


@dataclass(frozen=True)
class Gap:
    """Something that was not compared."""

    kind: str
    says: str
    lines: tuple[Line, ...] = ()


class Curve(NamedTuple):
    title: str
    across: str
    original: tuple[Array, Array]
    port: tuple[Array, Array]


@dataclass(frozen=True, repr=False)
class CompareReport:
    """It is true when the verdict is `same`, so that a test can assert it."""

    original: str
    port: str
    verdict: Verdict
    reason: str = ""  # why it is unchecked
    first: First | None = None
    inputs: int = 0  # on which the two agreed
    compared: Sequence[Compared] = ()
    not_compared: Sequence[Gap] = ()
    curves: Sequence[Curve] = field(default=(), compare=False)
    scripts: Sequence[Script] = field(default=(), compare=False)

    @property
    def passed(self) -> bool:
        return self.verdict is Verdict.SAME

    def __bool__(self) -> bool:
        return self.passed

    @property
    def summary(self) -> str:
        if self.first:
            hidden = ", though not on its own numbers" if self.first.changes else ""
            return f"{self.port} differs from {self.original}{hidden}."
        if self.reason:
            return f"{self.port} is unchecked against {self.original}. {self.reason}"
        alone = sum(len(gap.lines) for gap in self.not_compared if gap.kind in ("no-partner", "random", "clock"))
        scope = f"{counted(len(self.compared), 'result')}, on {counted(self.inputs, 'input')}"
        but = f" {counted(alone, 'other result')} could not be compared." if alone else ""
        return f"{self.port} gives the same as {self.original}: {scope}.{but}"

    def __repr__(self) -> str:
        return f"{self.summary} {self.first.port}: {self.first.says}" if self.first else self.summary

    def data(self) -> dict[str, Any]:
        return {
            "verdict": str(self.verdict),
            "original": self.original,
            "port": self.port,
            "summary": self.summary,
            "reason": self.reason or None,
            "first": asdict(self.first) if self.first else None,
            "inputs": self.inputs,
            "compared": [asdict(each) for each in self.compared],
            "not_compared": [asdict(each) for each in self.not_compared],
        }
