"""Following inputs through subscripts and loops: which column is picked, and what chooses the row."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import replace

from conformance.source import data
from conformance.source.tree import Node
from conformance.source.uses.following import MAX_COLUMNS, Follower, Variables
from conformance.source.uses.values import MIXED, NOTHING, PLAIN, WHOLE, Key, Value, record

MAX_REST = 8  # columns that `2:end` may stand for, when the width of a table is not known


class Picker(Follower):
    @abstractmethod
    def passed(self, name: str, owner: Value, arguments: list[Value], call: Node) -> Value:
        """What comes out of a function that is not the script's own."""

    def each(self, node: Node, loop: Node, variables: Variables) -> Value:
        """What a loop over something is given at each turn."""
        node, counter = node.bare, Value(counters=frozenset({loop}))
        if node.kind == "range" or node.callee == "range":
            for limit in node.parts[bool(node.callee) :]:
                self.limit(self.value(limit, variables), loop)
            return counter
        if node.callee in ("enumerate", "zip") and len(node.parts) > 1:
            each = [self.each(part, loop, variables) for part in node.parts[1:] if part.kind != "keyword"]
            return record([counter, each[0]] if node.callee == "enumerate" else each)
        value = self.value(node, variables)
        self.picked(value, counter)
        self.mark(value, "measured")
        if node.callee == "iterrows":
            return record([counter, replace(value, rows=False)])
        many = value.rows or not self.python or any(atom.form == WHOLE for atom in value.atoms)
        return replace(value, rows=False, constants=()) if many else value.flat()

    def comprehension(self, node: Node, variables: Variables) -> Value:
        inner, text = dict(variables), node.source.text
        after = [
            text[a.end : b.start].split()[-1:] for a, b in zip([node.parts[0], *node.parts], node.parts, strict=False)
        ]
        outer, cast = list(self.loops), node.parts[0]
        if (
            len(node.parts) == 3
            and cast.callee in ("int", "float", "complex")
            and cast.parts[-1].key == node.parts[1].key
        ):
            return self.passed("map", NOTHING, [self.value(node.parts[2], variables)], cast)
        for k, word in enumerate(after):
            if word == ["in"] and k:
                self.assign(node.parts[k - 1], self.each(node.parts[k], node.parts[k], inner), inner)
                self.loops.append(node.parts[k])
            elif word == ["if"] and k:
                self.truth(node.parts[k], inner)
        value = self.value(node.parts[0], inner)
        self.loops = outer
        return replace(value, rows=True, constants=())

    def subscripts(self, nodes: Sequence[Node], variables: Variables, reading: bool = True) -> list[Value]:
        values = [self.value(node, variables) for node in nodes]
        for value in values:
            self.mark(value, "subscript", *(["read"] if reading else []))
            for atom in value.every:
                self.uses[atom.slot].kinds.add("indexes")
        return values

    def picked(self, value: Value, row: Value) -> None:
        alone = len({atom.slot for atom in value.every}) == 1
        for atom in value.every:
            self.uses[atom.slot].picked.update(row.counters, (each.slot for each in row.given if alone))

    def pick(self, node: Node, variables: Variables) -> Value:
        owner, nodes = self.value(node.parts[0], variables), node.parts[1:]
        if not (subscripts := self.subscripts(nodes, variables)):
            return owner
        many, key = nodes[0].kind in ("colon", "range") or subscripts[0].rows, self.key(subscripts[-1])
        if len(nodes) > 1 if self.python else [each.kind for each in nodes] == ["colon"]:
            self.mark(owner, "array")
        if len(nodes) == 1 and owner.rows and not isinstance(key, str):  # a row, or one of a vector
            holder = node.parent or node
            if not (holder.kind == "index" and node is holder.parts[0]) or holder.parts[1].kind in ("number", "string"):
                self.picked(owner, subscripts[0])
            return replace(owner, rows=many, constants=()) if self.python or owner.parts else owner.flat()
        keys = self._span(nodes[-1], subscripts[-1])
        if len(nodes) > 1 and (key is not None or keys or nodes[-1].kind == "colon"):
            self.picked(owner, subscripts[0])
        if isinstance(key, str):
            self.mark(owner, "frame" if owner.rows else "records")
        if key is not None:
            return replace(self.column(owner, key), rows=owner.rows and (many or len(nodes) == 1))
        if keys:
            return record((self.column(owner, each) for each in keys), owner.rows and many)
        if nodes[-1].kind in ("colon", "range"):
            rest = self._rest(owner, nodes)
            return replace(rest, rows=owner.rows and many) if rest else replace(owner, rows=many and len(nodes) > 1)
        if len(nodes) == 1:
            self.picked(owner, subscripts[0])
        if len(nodes) == 1 and not self.python:
            return owner.flat()
        self.mark(Value(frozenset(atom for atom in owner.atoms if atom.form == WHOLE)), "cells")
        return owner.flat(MIXED if owner.parts else PLAIN)

    def _span(self, node: Node, value: Value) -> list[Key]:
        """The columns of `2:4`, `:2` or `[1 2]`."""
        if node.kind == "range" and len(limits := node.key.split(":")) == 2 and limits[1].isdigit():
            first = int(limits[0]) - self.script.first_index if limits[0].isdigit() else 0
            return list(range(first, min(int(limits[1]), MAX_COLUMNS)))
        if node.kind not in ("matrix", "list") and node.op != "cells":
            return []
        written = value.constants or [data.number(each, {}) for each in node.walk() if each.kind == "number"]
        keys = (self.key(Value(constants=(each,))) for each in written if each is not None)
        return [key for key in keys if key is not None]

    def _rest(self, owner: Value, nodes: Sequence[Node]) -> Value | None:
        """The columns of `2:end` or `2:`, unless the same is cut from the rows, as from a square matrix."""
        start = nodes[-1].key.removesuffix("end").removesuffix(":")
        first = int(start) - self.script.first_index if start.isdigit() else 0
        if not 0 < first < MAX_COLUMNS or (len(nodes) > 1 and nodes[0].key == nodes[1].key):
            return None
        width = max([first + MAX_REST, *(self.widths.get(atom.slot.port, 0) for atom in owner.atoms)])
        rest = record(owner.column(k) for k in range(first, width))
        self.maybe.update(atom.slot for atom in rest.given)
        return rest
