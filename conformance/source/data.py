"""The numbers that are written in a script, and the edits that put others in their place.

A table may be one literal, or grow by a statement or a call for each row. A new row is modelled on one of the script's
own, so that whatever else is in it stays as it is.
"""

import cmath
import operator
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from conformance.source.tree import Edit, Node, Source, applied
from zbuslab.network.model import Array

Cell = complex | str | None  # None keeps what the script's own row has there

INLINE = " on line "  # in the name of a number that no variable holds
MAKERS = frozenset({"zeros", "ones", "eye", "identity", "empty", "full", "false", "true", "sparse", "cell"})
_NAMED = {"i": 1j, "j": 1j, "pi": cmath.pi, "inf": cmath.inf, "nan": cmath.nan}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "**": operator.pow,
    "complex": lambda a, b=0: a + 1j * b,
    "sqrt": cmath.sqrt,
}


class Sheet(NamedTuple):
    """A table to give to a script. `models` has, for each row, the script's own row that is most like it."""

    rows: Sequence[Sequence[Cell]]
    header: tuple[str, ...] = ()
    models: Sequence[int] = ()
    vector: bool = False  # one row or one column, which in Python is a flat list

    def filled(self, own: Sequence[Sequence[Cell]]) -> "Sheet":
        """With the script's own values where it has none."""
        rows = [
            [(own[model][k] if k < len(own[model]) else 0) if cell is None else cell for k, cell in enumerate(row)]
            for row, model in zip(self.rows, self.models or [0] * len(self.rows), strict=True)
        ]
        return self._replace(rows=rows)


class Row(NamedTuple):
    start: int
    end: int
    cells: tuple[Node, ...]
    counter: Node | None = None  # the 3 of `data(3, :) = ...`


@dataclass(frozen=True, eq=False)
class Datum:
    """`form` is `number`, `matrix` (plain numbers), `rows` (a list of anything else), `grown` (concatenated a row at a
    time) or `statements` (one for each row). `nodes` are what is replaced."""

    name: str
    form: str
    nodes: tuple[Node, ...]
    cells: Sequence[Sequence[Cell]]
    rows: tuple[Row, ...] = ()
    header: tuple[str, ...] = ()

    @property
    def values(self) -> Array:
        return numbers(self.cells)

    def loses_rows(self, value: Any) -> bool:
        """Whether it is a dict, and two of these rows would have one key."""
        if self.nodes[0].op != "dict" or not isinstance(value, Sheet) or self.rows[0].counter:
            return False
        width = sum(cell.end <= self.nodes[0].parts[0].end for cell in self.rows[0].cells)
        return len({tuple(row[:width]) for row in value.rows}) < len(value.rows)

    def edits(self, value: Any, written: Callable[[Any], str], python: bool) -> Iterator[Edit]:
        """Every line stays where it was."""
        gap = "\n" if python else " ...\n"
        fits = isinstance(value, Sheet) and len(value.rows[0]) == len(self.cells[0])
        for k, node in enumerate(self.nodes):
            if self.form in ("grown", "statements") and k:
                yield node.replaced(("pass" if python else "") + "\n" * node.text.count("\n"))
            elif self.form == "statements":
                fresh = [f"clear('{node.targets[0].variable}')"] if self.rows[0].counter else []
                yield node.replaced("; ".join([*fresh, *self._modelled(value, written)]) + "\n" * node.text.count("\n"))
            else:
                if self.form == "rows" and fits:
                    new = (", " if python else "; ").join(self._modelled(value, written))
                    new = f"{node.text[0]}{new}{',' if python else ''}{node.text[-1]}"
                else:
                    new = written(value.filled(self.cells) if isinstance(value, Sheet) else value)
                    new = f"{{{new[1:-1]}}}" if node.text[0] == "{" and not python else new
                new = new[0] + gap * node.text.count("\n") + new[1:]
                yield node.replaced(f"{self.name} = {new}" if self.form == "grown" else new)

    def _modelled(self, sheet: Sheet, written: Callable[[Any], str]) -> Iterator[str]:
        source = self.nodes[0].source
        for k, (cells, model) in enumerate(zip(sheet.rows, sheet.models or [0] * len(sheet.rows), strict=True), 1):
            row = self.rows[model]
            edits = [
                node.replaced(written(cell)) for node, cell in zip(row.cells, cells, strict=False) if cell is not None
            ]
            edits += [Edit(source.name, a, b, "") for a, b in source.comments]
            edits += [row.counter.replaced(str(k))] if row.counter else []
            yield applied(source.text, edits, row.start, row.end).replace("...\n", " ").replace("\n", " ")


def numbers(cells: Sequence[Sequence[Cell]]) -> Array:
    """With NaN for whatever is no number."""
    return np.array(
        [[np.nan if cell is None or isinstance(cell, str) else cell for cell in row] for row in cells], complex
    )


def number(node: Node, known: Mapping[str, complex]) -> complex | None:
    """The value of an expression that is made of numbers and of `known` names."""
    node = node.bare
    with suppress(ValueError, ArithmeticError, TypeError):
        if node.kind == "number":
            return complex(node.text.lower().replace("i", "j").replace("d", "e"))
        if node.kind in ("name", "field") and node.key in known:
            return known[node.key]
        if node.kind in ("name", "field") or (node.callee == "float" and node.parts[-1].kind == "string"):
            return _NAMED.get((node.parts[-1].op if node.callee else node.op or node.text).lower())
        if operation := _OPERATIONS.get(
            node.callee or (node.op.lstrip(".") if node.kind in ("binary", "unary") else "")
        ):
            operands = [number(part, known) for part in node.parts[bool(node.callee) :]]
            return complex(operation(0, *operands) if node.kind == "unary" else operation(*operands))
    return None


class _Finder:
    def __init__(self, source: Source, own: Collection[str], known: dict[str, complex]) -> None:
        self.source, self.own, self.known = source, own, known
        self.taken: set[Node] = set()

    def cell(self, node: Node) -> Cell:
        return node.op if node.kind == "string" else number(node, self.known)

    def leaves(self, node: Node) -> list[tuple[str, Node]]:
        """The numbers and strings in a row, each with its name if it has one."""
        if self.cell(node) is not None:
            return [("", node)]
        if node.op == "dict" or (node.callee == "struct" and len(node.parts) % 2):
            pairs = node.parts[bool(node.callee) :]
            return [(k.op, leaf) for k, v in zip(pairs[::2], pairs[1::2], strict=False) for _, leaf in self.leaves(v)]
        inside = node.parts[1:] if node.kind == "call" else node.parts if node.kind != "index" else []
        found = [each for part in inside for each in self.leaves(part)]
        return [(node.op if node.kind == "keyword" else name, leaf) for name, leaf in found]

    def table(self, name: str, form: str, nodes: Sequence[Node], rows: Sequence[Sequence[Node]]) -> Datum | None:
        """`rows`: the nodes of each."""
        leaves = [[each for node in row for each in self.leaves(node)] for row in rows]
        if not (width := min(map(len, leaves), default=0)):
            return None
        cells = [[self.cell(leaf) for _, leaf in row[:width]] for row in leaves]
        if np.isnan(numbers(cells)).all():
            return None
        self.taken.update(each for node in nodes for each in node.walk())
        spans = [(node, node) for node in nodes] if form == "statements" else [(row[0], row[-1]) for row in rows]
        found = tuple(
            Row(first.start, last.end, tuple(leaf for _, leaf in row[:width]), _counter(first))
            for (first, last), row in zip(spans, leaves, strict=True)
        )
        header = tuple(heading for heading, _ in leaves[0][:width])
        return Datum(name, form, tuple(nodes), cells, found, header if any(header) else ())

    def literal(self, node: Node, name: str) -> Datum | None:
        if node.op == "dict":  # from a pair of buses, or from a bus, to its value
            pairs = list(zip(node.parts[::2], node.parts[1::2], strict=False))
            if any(key.kind == "string" for key, _ in pairs):
                return self.named_rows(node, name, pairs)
            return self.table(name, "rows", [node], pairs)
        rows = _rows(node)
        if node.kind == "list" and any(self.cell(part) is None for part in node.parts):
            if any(part.kind not in ("list", "call", "other") or part.op == "each" for part in node.parts):
                return None
            datum = self.table(name, "rows", [node], [[part] for part in node.parts])
            flat = all(
                part.kind == "list" and all(self.cell(each) is not None for each in part.parts) for part in node.parts
            )
            return datum if datum and (flat or len(datum.cells[0]) > 1) else None
        if len({len(row) for row in rows}) != 1 or any(self.cell(each) is None for row in rows for each in row):
            return None
        return self.table(name, "matrix", [node], rows)

    def named_rows(self, node: Node, name: str, pairs: Sequence[tuple[Node, Node]]) -> Datum | None:
        """A dict from a name to a row that starts with two whole numbers. Any other may be one of columns."""
        rows = [[self.cell(leaf) for _, leaf in self.leaves(value)] for _, value in pairs]
        starts = [cell for row in rows for cell in row[:2]]
        is_whole = all(isinstance(cell, complex) and cell == cell.real // 1 for cell in starts)
        if (
            not is_whole
            or min(map(len, rows)) < 3
            or not (datum := self.table(name, "rows", [node], [[v] for _, v in pairs]))
        ):
            return None
        keyed = (row._replace(start=key.start, counter=key) for row, (key, _) in zip(datum.rows, pairs, strict=True))
        return replace(datum, rows=tuple(keyed))

    def grown(self, block: Node) -> Iterator[Datum | None]:
        """Tables that take several statements of one block."""
        groups: dict[tuple[str, str], list[Node]] = defaultdict(list)
        for node in block.body:
            value = node.parts[-1] if node.kind in ("assign", "do") and node.parts else node
            name = node.targets[0].variable if node.targets else ""
            if _counter(node):
                groups[name, "statements"].append(node)
            elif value.kind == "matrix" and node.op == "=" and node.parts[0].kind == "name":
                groups[name, "grown"].append(node)
            elif value.callee in (*self.own, "append", "add_edge") and (node.kind == "do" or _reads(value, name)):
                groups[f"{value.parts[0].key}()", "statements"].append(node)
        for (name, form), nodes in groups.items():
            if form == "grown" and any(_reads(node.parts[-1], name) for node in nodes):
                rows = [row for node in nodes for row in _rows(node.parts[-1]) if row[0].text != name]
                if all(self.cell(each) is not None for row in rows for each in row):
                    yield self.table(name, form, nodes, rows)
            elif form == "statements":
                leaves = [[self.cell(leaf) for _, leaf in self.leaves(node.parts[-1])] for node in nodes]
                simple = not any(each.kind == "index" for node in nodes for each in node.parts[-1].walk())
                amounts = any(isinstance(z, complex) and z != z.real // 1 for row in leaves for z in row)
                if simple and amounts and min(map(len, leaves)) > 1:
                    yield self.table(name, form, nodes, [node.parts[-1:] for node in nodes])

    def in_statement(self, statement: Node) -> Iterator[Datum | None]:
        targets, value = statement.targets, statement.parts[-1]
        plain = statement.op == "=" and all(target.variable == target.key for target in targets)
        values = value.parts if len(targets) > 1 and value.kind == "list" else [value] * len(targets)
        for target, each in zip(targets, values, strict=False) if plain else ():
            if (scalar := number(each, self.known)) is not None:
                self.known[target.variable] = scalar
                self.taken.update(each.walk())
                yield Datum(target.variable, "number", (each,), [[scalar]])
        base = targets[0].variable if plain and targets else statement.scope.op if statement.op == "return" else ""
        seen = Counter[str]()
        for node in value.walk() if not any(each.kind == "loop" for each in statement.ancestors()) else ():
            holder = node.parent or node
            listing = node.kind in ("matrix", "list") or node.op in ("dict", "cells")
            sizing = holder.kind == "index" or holder.callee in (*MAKERS, "reshape", "ix_")
            if listing and not sizing and node not in self.taken and (datum := self.literal(node, base)):
                name = _name(node, base)
                seen[name] += 1
                yield replace(datum, name=name if seen[name] == 1 else f"{name}#{seen[name]}")

    def inline(self) -> Iterator[Datum]:
        """Whole numbers that stand where a size or the limit of a loop does, and fractions that go into an entry."""
        for node in (node for node in self.source.nodes if node.kind == "number" and node not in self.taken):
            if (value := number(node, {})) is None:
                continue
            if node.text.isdigit():
                is_data = value.real > 1 and self._is_a_size(node)
            else:
                is_data = value not in (1j, round(value.real, 0)) and any(
                    t.kind == "index" for t in node.statement.targets
                )
            if is_data:
                yield Datum(f"{node.text}{INLINE}{node.line}", "number", (node,), [[value]])

    def _is_a_size(self, node: Node) -> bool:
        holder = node.parent
        if holder and holder.kind in ("list", "keyword"):
            holder = holder.parent
        if holder is None:
            return False
        is_a_limit = holder.kind == "range" and holder.parent is holder.statement
        return is_a_limit or holder.callee in (*MAKERS, "range", *self.own)


def _rows(node: Node) -> list[list[Node]]:
    if node.kind == "list":
        return [node.parts] if node.parts else []
    nested = (
        _rows(row.parts[0]) if [part.kind for part in row.parts] == ["matrix"] else [row.parts] for row in node.parts
    )
    return [row for rows in nested for row in rows if row]


def _reads(node: Node, name: str) -> bool:
    return any(each.kind == "name" and each.text == name for each in node.walk())


def _counter(statement: Node) -> Node | None:
    if (statement.kind, statement.op) != ("assign", "=") or not statement.source.name.endswith((".m", ".mlx")):
        return None
    first, *rest = statement.parts[0].subscripts or [statement]
    return (
        first if (first.text.isdigit() or first.key == "end+1") and all(each.kind == "colon" for each in rest) else None
    )


def _name(node: Node, base: str) -> str:
    """The variable that a literal is assigned to, or the function that it is given to, and its key there."""
    holder = node.parent or node
    name = base or next((f"{each.callee}()" for each in node.ancestors() if each.callee), "data")
    before = holder.parts[holder.parts.index(node) - 1]
    keyed = (holder.op == "dict" or holder.callee == "struct") and before.kind == "string"
    return f"{name}.{before.op if keyed else holder.op}" if keyed or holder.kind == "keyword" else name


def written_in(sources: Sequence[Source], own: Collection[str]) -> dict[str, Datum]:
    """By name. `own`: the script's functions and classes. Of several with one name the last is the example, and all are
    replaced, unless they are unlike tables of different functions."""
    found: dict[str, Datum] = {}
    known: dict[str, complex] = {}
    for source in sources:
        finder = _Finder(source, own, known)
        blocks = [node for node in (source.root, *source.statements) if node.body and node.kind != "loop"]
        data = [datum for block in blocks for datum in finder.grown(block)]
        for statement in source.statements:
            if statement.kind in ("assign", "do", "jump") and statement.parts and statement not in finder.taken:
                data += finder.in_statement(statement)
        for datum in filter(None, [*data, *finder.inline()]):
            twin, scope = found.get(datum.name), datum.nodes[0].scope
            if twin and twin.nodes[0].scope is not scope and len(twin.cells[0]) != len(datum.cells[0]):
                datum, twin = replace(datum, name=f"{datum.name} in {scope.op or source.name}"), None
            if twin and twin.form == datum.form != "statements":
                datum = replace(datum, nodes=(*twin.nodes, *datum.nodes))
            found[datum.name] = twin if twin and twin.form != "number" == datum.form else datum
    return found
