"""One input of a script, with what its own example and its own code show of it."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from conformance.interfaces.spec import Place
from conformance.source.tree import Node
from conformance.source.uses.use import Use
from conformance.source.uses.values import Constant
from zbuslab.network.model import Array

TAP_RANGE = 0.3  # no tap changer goes further from 1


@dataclass(eq=False)
class Field:
    """One number of each row, or one that stands alone. A question that several cases each ask has several places."""

    places: tuple[Place, ...]
    use: Use
    sample: Array | None = None
    label: str = ""  # the role that its heading, its question or its name suggests
    said: str = ""  # those words

    @property
    def whole(self) -> bool:
        """Whether its example, if there is one, has only whole numbers."""
        return self.sample is None or bool(
            (self.sample == self.sample.real.round()).all() and np.isfinite(self.sample).all()
        )

    @property
    def counts_rows(self) -> bool:
        return (
            self.sample is not None
            and self.whole
            and self.sample[0] in (0, 1)
            and bool((np.diff(self.sample) == 1).all())
        )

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
    def kind(self) -> str:
        """`bus`, `amount`, `code`, or nothing if it is not used."""
        kinds = self.use.kinds
        if self.sample is not None and np.isnan(self.sample).all():
            return ""
        if (
            self.counts_rows
            and self.sample is not None
            and len(self.sample) > 2
            and len(self.use.codes) == 1
            and not kinds & {"subscript", "matched", "ordered"}
        ):
            return ""
        if self.label == "case" and self.whole and "read" not in kinds:
            return "code"
        if self.whole and "subscript" in kinds and "imaginary" not in kinds:
            return "bus"
        if not self.whole or kinds & {"factor", "imaginary"} or kinds >= {"term", "matrix"}:
            return "amount"
        if kinds & {"matched", "size"} and not any(isinstance(each, str) for each in self.tested):
            return "bus"
        coded = any(each not in (0, np.inf) for each in self.use.codes)
        if "term" in kinds or (kinds & {"stored", "matrix"} and not coded):
            return "amount"
        return "code" if self.tested else ""


@dataclass(eq=False)
class Port:
    """One entry of an interface. `shape` is `table`, `vector`, `square`, `number`, `file` (the name of one), or `asked`
    for a question that is put for each row."""

    way: str
    name: str
    shape: str
    fields: list[Field]
    headings: tuple[str, ...] = ()
    across: bool = False
    sample: Array | None = None
    said: str = ""
    use: Use = field(default_factory=Use)  # of the whole
    loops: tuple[Node, ...] = ()  # that it is asked in
    optional: bool = False  # an argument with a default
    twin: "Port | None" = None  # the question in a loop that this one comes before

    @property
    def is_incidence(self) -> bool:
        if self.sample is None or self.shape not in ("table", "square"):
            return False
        rows = [sorted(row[row != 0].real.tolist()) for row in self.sample]
        return all(row in ([-1], [1], [-1, 1]) for row in rows) and [-1, 1] in rows and "factor" in self.use.kinds

    def spec(self, pool: str) -> str:
        """With every column still 0."""
        names = [f"'{name}'=" if not name.isidentifier() else f"{name}=" for name in self.headings]
        columns = " ".join(f"{name}0" for name in names or [""] * len(self.fields))
        return columns if self.shape == "asked" else f"{pool}{' across' if self.across else ''}: {columns}"
