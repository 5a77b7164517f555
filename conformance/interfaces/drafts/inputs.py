"""One input of a script, with what its own example and its own code show of it."""

from dataclasses import dataclass, field
from enum import Enum, auto
from functools import cached_property

import numpy as np

from conformance.interfaces.spec import GAP, Entry, Way
from conformance.source.tree import Node
from conformance.source.uses.use import Use
from conformance.source.uses.values import Constant
from zbuslab.errors import quoted
from zbuslab.network.model import Array

TAP_RANGE = 0.3  # no tap changer goes further from 1


class Kind(Enum):
    BUS = auto()
    AMOUNT = auto()
    CODE = auto()
    UNUSED = auto()


class Shape(Enum):
    TABLE = auto()
    VECTOR = auto()
    SQUARE = auto()
    NUMBER = auto()
    FILE = auto()  # the name of one
    ASKED = auto()  # a question that is put for each row


@dataclass(eq=False)
class Field:
    """One number of each row, or one that stands alone. A question that several cases each ask has several entries."""

    entries: tuple[Entry, ...]
    use: Use
    sample: Array | None = None
    label: str = ""  # the role that its heading or its question suggests; never a comment or a variable's name
    said: str = ""  # that heading or question

    def __str__(self) -> str:
        way, name, column = self.entries[0]
        if way == Way.PROMPTS:
            return f"{f'number {column + 1} of ' if column else ''}the answer to {quoted(name)}"
        name = name.partition("#")[0] if way == Way.FILES else name
        return f"column {column + 1} of {name}" if column is not None else name

    @property
    def whole(self) -> bool:
        """Whether its example, if there is one, has only whole numbers."""
        if self.sample is None:
            return True
        return bool((self.sample == self.sample.real.round()).all() and np.isfinite(self.sample).all())

    @property
    def counts_rows(self) -> bool:
        if self.sample is None or not self.whole:
            return False
        return self.sample[0] in (0, 1) and bool((np.diff(self.sample) == 1).all())

    @property
    def tested(self) -> list[Constant]:
        return list(dict.fromkeys([*self.use.codes, *self.use.exits, *self.use.others]))

    @property
    def is_real(self) -> bool:
        """By its example, or with none, by how it is read."""
        return "real" in self.use.kinds if self.sample is None else not self.sample.imag.any()

    @property
    def like_a_tap(self) -> bool:
        """Whether 1, and not 0, is the value that does nothing."""
        near_one = self.sample is not None and (self.sample == 1).any() and (abs(self.sample - 1) < TAP_RANGE).all()
        return self.label == "tap" or bool(near_one)

    @cached_property
    def kind(self) -> Kind:
        kinds = self.use.kinds
        if self._is_idle:
            return Kind.UNUSED
        if self.label == "case" and self.whole and "read" not in kinds:
            return Kind.CODE
        if self.whole and "subscript" in kinds and "imaginary" not in kinds:
            return Kind.BUS
        if not self.whole or kinds & {"factor", "imaginary"} or kinds >= {"term", "matrix"}:
            return Kind.AMOUNT
        if kinds & {"matched", "size", "indexes"} and not any(isinstance(each, str) for each in self.tested):
            return Kind.BUS
        coded = any(each not in (0, np.inf) for each in self.use.codes)
        if "term" in kinds or (kinds & {"stored", "matrix"} and not coded):
            return Kind.AMOUNT
        return Kind.CODE if self.tested else Kind.UNUSED

    @property
    def _is_idle(self) -> bool:
        """It is text, or it numbers the rows and only the first of them is told apart."""
        if self.sample is None:
            return False
        numbers_rows = self.counts_rows and len(self.sample) > 2 and len(self.use.codes) == 1
        picks = self.use.kinds & {"subscript", "matched", "ordered"}
        return bool(np.isnan(self.sample).all()) or (numbers_rows and not picks)


@dataclass(eq=False)
class Port:
    """One line of an interface."""

    way: Way
    name: str
    shape: Shape
    fields: list[Field]
    use: Use = field(default_factory=Use)  # of the whole
    sample: Array | None = None
    said: str = ""  # its question
    headings: tuple[str, ...] = ()
    across: bool = False
    loops: tuple[Node, ...] = ()  # that it is asked in
    optional: bool = False  # an argument with a default
    twin: "Port | None" = None  # the question in a loop that this one comes before

    @property
    def entry(self) -> Entry:
        return Entry(self.way, self.name)

    @property
    def is_incidence(self) -> bool:
        if self.sample is None or self.shape not in (Shape.TABLE, Shape.SQUARE):
            return False
        rows = [sorted(row[row != 0].real.tolist()) for row in self.sample]
        return all(row in ([-1], [1], [-1, 1]) for row in rows) and [-1, 1] in rows and "factor" in self.use.kinds

    def blank(self, pool: str) -> str:
        """With a gap for every column."""
        if self.shape in (Shape.NUMBER, Shape.FILE):
            return GAP
        names = [f"{name}=" if name.isidentifier() else f"'{name}'=" for name in self.headings]
        columns = " ".join(f"{name}{GAP}" for name in names or [""] * len(self.fields))
        return columns if self.shape == Shape.ASKED else f"{pool}{' across' if self.across else ''}: {columns}"
