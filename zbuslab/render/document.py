"""What there is to show, apart from how: a list of blocks that each format writes in its own way.

Every string in a block is plain text, and each writer escapes it. The exceptions are `Formula.latex`, `Formula.html`
and `Figure.svg`, which the product builds itself from escaped parts.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from zbuslab.network.model import Bus
from zbuslab.numbers import show

if TYPE_CHECKING:
    from zbuslab.render.drawing.picture import Picture

SHOWN = 30  # rows of a matrix printed in full, as far as the IEEE 30-bus system; a larger one keeps its corners
ROWS_SHOWN = 60  # the same for a table that may be abridged
GAP = "..."


class Heading(NamedTuple):
    text: str
    level: int = 2


class Text(NamedTuple):
    text: str
    tone: str = ""  # "good", "bad", "quiet", or "close" for no gap above it
    lead: str = ""  # opening words, in bold


class Code(NamedTuple):
    text: str


class Formula(NamedTuple):
    text: str
    latex: str
    html: str


class Figure(NamedTuple):
    svg: str


class Drawing(NamedTuple):
    """Made only by the formats that can show it."""

    make: Callable[[], "Picture | None"]
    caption: str = ""


class Cell(NamedTuple):
    """A table cell with more than text."""

    text: str
    link: str = ""
    tone: str = ""


class Polar(complex):
    """A table cell shown as size and angle."""


class Rows(Sequence[Any]):
    """Rows that are made only when asked for, since a large table is mostly shown abridged."""

    def __init__(self, keys: Sequence[Any], make: Callable[[Any], Sequence[Any]]) -> None:
        self._keys, self._make = keys, make

    def __len__(self) -> int:
        return len(self._keys)

    def __getitem__(self, at: Any) -> Any:
        return list(map(self._make, self._keys[at])) if isinstance(at, slice) else self._make(self._keys[at])


class Table(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Any]]  # of text, numbers, None or Cell
    abridge: bool = False
    sortable: bool = False
    keys: int = 0  # columns that say which row it is; with any, a wide table is shown in blocks of columns


class Matrix(NamedTuple):
    name: str
    buses: Sequence[Bus]
    values: Any  # dense or sparse
    marked: frozenset[tuple[int, int]] = frozenset()  # by row and column
    bordered: bool = False  # its last row and column are a temporary node
    polar: bool = False
    shown: int = SHOWN


class Line(NamedTuple):
    number: int
    pieces: Sequence[tuple[str, str]]  # each a style, which may be empty, and some text
    sign: str = ""  # "+" for a line that is added, "-" one that is removed, "!" one at fault, "?" one that never ran
    spots: Sequence[tuple[int, int]] = ()  # the columns to point at, from and up to
    notes: Sequence[Sequence["Block"]] = ()  # to stand under it

    @property
    def text(self) -> str:
        return "".join(text for _, text in self.pieces)

    def runs(self) -> Iterator[tuple[str, bool, str]]:
        """Its text in stretches of one style, each wholly in a spot or wholly not."""
        styles = [style for style, text in self.pieces for _ in text]
        keys = [(style, any(a <= k < b for a, b in self.spots)) for k, style in enumerate(styles)]
        for key, group in groupby(zip(keys, self.text, strict=True), lambda pair: pair[0]):
            yield key[0], key[1], "".join(letter for _, letter in group)


class Listing(NamedTuple):
    """Lines of a program."""

    title: str
    lines: Sequence[Line]
    close: bool = False  # with no gap above it


class Beside(NamedTuple):
    blocks: Sequence["Block"]


class Fold(NamedTuple):
    title: str
    blocks: Sequence["Block"]
    anchor: str = ""
    open: bool = False


Block = Heading | Text | Code | Formula | Figure | Drawing | Table | Matrix | Listing | Beside | Fold


class Document(NamedTuple):
    title: str
    blocks: Sequence[Block]
    data: Any = None  # a function that gives the JSON form


def flattened(blocks: Sequence[Block], drawings: bool = False) -> Iterator[Block]:
    """For the formats with no columns or folds."""
    for block in blocks:
        if isinstance(block, Fold):
            yield Heading(block.title, 3)
        if isinstance(block, Beside | Fold):
            yield from flattened(block.blocks, drawings)
        elif isinstance(block, Listing) and any(line.notes for line in block.lines):
            for line in block.lines:  # only the lines at fault
                if line.sign:
                    yield Listing(f"{block.title}:{line.number}", [line._replace(notes=())])
                yield from flattened([inner for note in line.notes for inner in note])
        elif not isinstance(block, Figure | Drawing) or (drawings and isinstance(block, Drawing)):
            yield block


def number(z: complex, style: str = ".4f", polar: bool = False) -> str:
    if not polar or not np.isfinite(z) or not float(format(abs(z), style)):
        return show(z, style)
    angle = round(float(np.angle(z, deg=True)), 2) + 0.0
    return f"{abs(z):{style}} < {180 if angle == -180 else angle:.2f}"


def words(cell: Any) -> str:
    if isinstance(cell, Cell):
        return cell.text
    if isinstance(cell, complex):
        return number(cell, style_for(cell) if abs(cell) > 1e-12 else ".5f", isinstance(cell, Polar))
    return "" if cell is None else f"{cell:.6g}" if isinstance(cell, float) else str(cell)


def style_for(values: Any) -> str:
    """Five decimals, as in the textbook, unless that would hide the numbers."""
    sizes = abs(np.asarray(values))
    largest = sizes[np.isfinite(sizes)].max(initial=0)
    return ".5f" if largest == 0 or 0.01 <= largest < 1e5 else ".5g"


def grid(block: Matrix | Table) -> tuple[list[list[str]], str]:
    """The cells as text, header first, and a note if some were left out."""
    if isinstance(block, Table):
        rows, note = block.rows, ""
        if block.abridge and len(rows) > ROWS_SHOWN:
            note = f"{len(rows)} rows, abridged; .csv, .xlsx and .json hold them all."
            rows = [*rows[: ROWS_SHOWN // 2], [GAP] * len(block.header), *rows[-ROWS_SHOWN // 4 :]]
        return [list(block.header), *([words(cell) for cell in row] for row in rows)], note
    size = len(block.buses)
    keep = list(range(size)) if size <= block.shown else [0, 1, 2, size - 3, size - 2, size - 1]
    values = block.values[np.ix_(keep, keep)]
    values = values.toarray() if hasattr(values, "toarray") else values
    style = style_for(values)
    cells = [["", *(str(block.buses[k]) for k in keep)]]
    for k, row in zip(keep, values.tolist(), strict=True):
        cells.append([str(block.buses[k]), *(number(z, style, block.polar) for z in row)])
    if size <= block.shown:
        return cells, ""
    cells = [[*row[:4], GAP, *row[4:]] for row in cells]
    cells.insert(4, [GAP] * len(cells[0]))
    return cells, f"{size} x {size}, abridged; .csv, .xlsx, .json and .mat hold it all."


def in_blocks(widths: Sequence[int], keys: int, room: int) -> list[range]:
    """The columns after the keys, in runs that each fit beside them."""
    runs: list[range] = []
    for k in range(keys, len(widths)):
        if runs and sum(widths[:keys]) + sum(widths[runs[-1].start : k + 1]) <= room:
            runs[-1] = range(runs[-1].start, k + 1)
        else:
            runs.append(range(k, k + 1))
    return runs


def marks(block: Matrix) -> frozenset[tuple[int, int]]:
    """The marked cells, as positions in `grid`."""
    return frozenset((i + 1, j + 1) for i, j in block.marked if len(block.buses) <= block.shown)
