"""A number that a program is given: in its code, a data file, a typed answer or an argument."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum

Changes = Mapping[str, float]  # for a literal's key, the number to write in its place


class Role(Enum):
    DATUM = "a number that the author would change"
    CONSTANT = "part of a formula, or the start of a count"
    TOLERANCE = "when an iteration stops"


@dataclass(frozen=True, eq=False)
class Literal:
    """`value` has no sign. Literals with one `table` are written together, and likewise for `column` and `row`."""

    file: str
    start: int
    end: int
    value: float
    sign: int
    line: int
    name: str  # of its variable, field or parameter
    role: Role = Role.DATUM
    table: str = ""
    column: str = ""
    row: str = ""
    pointed: bool = False  # it has a decimal point, and keeps one
    prompt: str = ""  # of an answer

    @property
    def key(self) -> str:
        return f"{self.file}@{self.start}"

    @property
    def signed(self) -> float:
        return self.sign * self.value + 0.0

    def digits(self, value: float) -> str:
        return repr(float(value)) if self.pointed or value % 1 else str(int(value))
