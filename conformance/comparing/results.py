"""What a run gave out, as columns of real numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from conformance.comparing.figures import Figure, figures_in
from conformance.comparing.outline import Outline, Site
from conformance.running.transcript import Gift
from conformance.source.marking import How
from zbuslab.network.model import Array

WIDEST = 12  # columns; a matrix that is wider than this, and than it is long, has its series in rows
SAMPLED = "~"  # ends the name of an array that was too large to give whole


class Table(NamedTuple):
    """All that one statement gave out in one layout."""

    site: Site
    how: How
    name: str  # of the variable, or the words on the line
    width: int  # 1 for a vector, and 0 for lines of text


Key = tuple[Table, int, bool]


@dataclass(frozen=True, eq=False)
class Result:
    """One column of a table, over the whole run. A complex column is two: its real parts and its imaginary parts."""

    table: Table
    column: int
    values: Array
    margin: Array  # how far each value may be from the number that it stands for
    order: Array  # the place of each among all the numbers that the run gave out
    last: int  # how many were given out at the last showing
    imaginary: bool = False
    exact: bool = False  # it was not rounded
    fixed: bool = False  # part of a message's own wording, as the 3 of "3-phase" is
    named: bool = False  # each of its rows has words of its own
    is_a_history: bool = False  # of one thing that was shown again and again

    @property
    def key(self) -> Key:
        """The same in every run."""
        return self.table, self.column, self.imaginary

    @property
    def site(self) -> Site:
        return self.table.site

    def __len__(self) -> int:
        return len(self.values)

    @property
    def cells(self) -> tuple[Array, Array, Array]:
        return self.values, self.margin, self.order

    def part(self, which: Array | slice) -> "Result":
        return replace(self, values=self.values[which], margin=self.margin[which], order=self.order[which])

    @cached_property
    def whole(self) -> bool:
        return bool(np.isfinite(self.values).all() and not (self.values % 1).any() and self.exact)

    @cached_property
    def counts(self) -> bool:
        """Whether it only numbers the rows."""
        return len(self) > 1 and self.whole and self.values[0] >= 0 and bool((np.diff(self.values) == 1).all())

    @property
    def leads(self) -> bool:
        """Whether it is whole numbers that begin printed rows, as the 12 of "I12 = 0.39" does."""
        return len(self) > 1 and self.whole and not (self.table.width or self.column)

    @cached_property
    def largest(self) -> float:
        return float(np.abs(self.values[np.isfinite(self.values)]).max(initial=0))


@np.errstate(all="ignore")  # a result may be NaN or infinite
def results_of(gifts: Iterable[Gift], outline: Outline) -> tuple[list[Result], str]:
    """With all that was printed as text."""
    reader, said = _Reader(outline), []
    for gift, following in pairwise([*gifts, None]):
        assert gift
        if following and following.how == How.ASKED and gift.text and not gift.text[-1].endswith("\n"):
            continue  # the first part of a prompt
        if gift.how in tuple(How) and 0 <= gift.file < len(outline.files):  # or it is the script's own output
            how = How(gift.how)
            site = outline.site(gift.file, gift.line, gift.name)
            if gift.matrix is not None:
                reader.take_matrix(site, how, gift.name, gift.matrix)
            elif how not in (How.ASKED, How.HELD, How.PLOTTED):
                said.append("".join(gift.text))
                reader.take_text(site, how, said[-1])
    return sorted([*reader.from_text(), *reader.from_matrices()], key=lambda each: each.order[0]), "\n".join(said)


class _Reader:
    def __init__(self, outline: Outline) -> None:
        self.outline, self.count = outline, 0
        self.lines: dict[Table, list[tuple[int, list[Figure]]]] = defaultdict(list)
        self.wordings: dict[Table, set[str]] = defaultdict(set)
        self.matrices: dict[Table, list[tuple[Array, Array]]] = defaultdict(list)

    def take_text(self, site: Site, how: How, text: str) -> None:
        """A line's words tell a statement's tables apart, unless they are data."""
        own, rounding = self.outline.words(site), self.outline.rounding(site)
        for line in text.split("\n"):
            if figures := figures_in(line, rounding):
                words = re.findall(r"[^\W\d_]+", line)
                table = Table(site, how, " ".join(dict.fromkeys(word for word in words if word.lower() in own)), 0)
                self.lines[table].append((self.count, figures))
                self.wordings[table].add(" ".join(words))
                self.count += len(figures)

    def take_matrix(self, site: Site, how: How, name: str, matrix: Array) -> None:
        order = self.count + 2 * np.arange(matrix.size).reshape(matrix.shape)  # with room for imaginary parts
        self.count += 2 * matrix.size
        if len(matrix) == 1 or matrix.shape[1] > max(WIDEST, len(matrix)):
            matrix, order = matrix.T, order.T
        self.matrices[Table(site, how, name, matrix.shape[1])].append((matrix, order))

    def _is_a_history(self, table: Table, showings: int) -> bool:
        return showings > 1 and not self.outline.is_a_listing(table.site)

    def from_text(self) -> Iterable[Result]:
        for table, rows in self.lines.items():
            columns: dict[int, list[tuple[int, Figure]]] = defaultdict(list)
            listing = len(rows) == 1 and sum(figure.follows for figure in rows[0][1]) > 1  # a vector along one line
            for start, row in rows:
                column = -1
                for k, figure in enumerate(row):
                    column += not (listing and figure.follows)
                    columns[column].append((start + k, figure))
            for column, cells in columns.items():
                order, figures = zip(*cells, strict=True)
                values, rounding = np.array([figure[:2] for figure in figures]).T
                fixed = len(set(values)) == 1 and abs(values[0]) in self.outline.numbers(table.site)
                last, imaginary = len(values) if listing else 1, all(figure.imaginary for figure in figures)
                flags = (
                    imaginary,
                    all(figure.whole for figure in figures),
                    fixed,
                    len(self.wordings[table]) == len(rows) > 1,
                )
                yield Result(
                    table, column, values, rounding, np.array(order), last, *flags, self._is_a_history(table, len(rows))
                )

    def from_matrices(self) -> Iterable[Result]:
        times = Counter(table[:3] for table, showings in self.matrices.items() for _ in showings)
        for table, showings in self.matrices.items():
            matrix, order = (np.concatenate(each) for each in zip(*showings, strict=True))
            rounding = self.outline.rounding(None)
            parts = [matrix.real, matrix.imag] if matrix.imag.any() else [matrix.real]
            errors = [rounding.of_array(part) for part in parts]
            for column in range(table.width):
                for k, part in enumerate(parts):
                    cells = part[:, column], errors[k][:, column], order[:, column] + k
                    last, exact, again = (
                        len(showings[-1][0]),
                        not errors[k].any(),
                        self._is_a_history(table, times[table[:3]]),
                    )
                    yield Result(table, column, *cells, last, bool(k), exact, is_a_history=again)
