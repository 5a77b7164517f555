"""Following inputs through expressions, and noting each use that is made of them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from conformance.source import data
from conformance.source.script import Script
from conformance.source.tree import Node
from conformance.source.uses.use import Test, Use
from conformance.source.uses.values import MIXED, NOTHING, WHOLE, Key, Slot, Value, given, joined, record

Variables = dict[str, Value]

MAX_COLUMNS = 30  # a number beyond this is no column of a table
_COMPARING = ("==", "~=", "!=", "<", ">", "<=", ">=", "in", "not in")
_LOGICAL = ("&&", "||", "&", "|", "and", "or", "~", "!", "not")
_ATTRIBUTES = ("values", "T", "real", "iloc", "loc", "at", "iat", "Variables", "data", "str", "flat")  # no headings


class Follower(ABC):
    def __init__(self, script: Script, widths: dict[str, int]) -> None:
        self.script, self.python, self.widths = script, script.language == "python", widths
        self.uses: dict[Slot, Use] = defaultdict(Use)
        self.maybe: set[Slot] = set()  # columns that an open range may or may not reach
        self.top: Variables = {}
        self.fields: Variables = {}  # of any object
        self.loops: list[Node] = []
        self.arms: list[tuple[Node, frozenset[Slot]]] = []
        self.tests: list[Test] = []
        self.returned: list[Value] = []
        self.outputs: Value | None = None  # of the last call of a MATLAB function
        self.questions = {question.node: question.key for question in script.questions}
        self.calls: list[Node] = []
        self._inputs: dict[Node, Value] = {}
        for datum in script.data.values():
            if datum.form in ("number", "matrix", "grown"):
                constants = (complex(datum.values.item()),) if datum.form == "number" else ()
                value = replace(given(datum.name, datum.form != "number"), constants=constants)
                self._inputs |= {node.parts[-1] if datum.form == "grown" else node: value for node in datum.nodes}
                widths[datum.name] = len(datum.cells[0]) if min(datum.values.shape) > 1 else widths.get(datum.name, 0)
            for row in datum.rows if datum.form in ("rows", "statements") else ():
                self._inputs |= {cell: given(datum.name, False).column(k) for k, cell in enumerate(row.cells)}

    @abstractmethod
    def block(self, statements: Sequence[Node], variables: Variables) -> None: ...

    @abstractmethod
    def assign(self, target: Node, value: Value, variables: Variables) -> None: ...

    @abstractmethod
    def change(self, owner: Node, more: Value, variables: Variables) -> None: ...

    @abstractmethod
    def called(self, node: Node, variables: Variables) -> Value: ...

    @abstractmethod
    def pick(self, node: Node, variables: Variables) -> Value: ...

    @abstractmethod
    def comprehension(self, node: Node, variables: Variables) -> Value: ...

    def name(self, name: str, value: Value) -> None:
        """Note a variable that holds one input and nothing else."""
        slots = {atom.slot for atom in value.given}
        if len(slots) == 1 and not value.parts and name not in (names := self.uses[slots.pop()].names):
            names.append(name)

    def mark(self, value: Value, *kinds: str) -> None:
        for atom in value.given:
            self.uses[atom.slot].kinds.update(kinds)

    def reaches_a_matrix(self, value: Value) -> None:
        for atom in value.flat().atoms if not value.parts else ():
            if atom.form == MIXED or "subscript" not in self.uses[atom.slot].kinds:
                self.uses[atom.slot].kinds.add("matrix")

    def column(self, value: Value, key: Key) -> Value:
        self.mark(found := value.column(key))
        return found

    def key(self, subscript: Value) -> Key | None:
        """The column that a subscript always is."""
        if (place := subscript.whole_number) is not None:
            return place - self.script.first_index if 0 <= place < MAX_COLUMNS else None
        return subscript.constants[0] if subscript.constants and isinstance(subscript.constants[0], str) else None

    def value(self, node: Node, variables: Variables) -> Value:
        if node in self._inputs:
            return self._inputs[node]
        if node in self.questions:
            self.uses[Slot(self.questions[node])].loops = tuple(self.loops)
            self.uses[Slot(self.questions[node])].arms = tuple(self.arms)
            return given(self.questions[node], rows=False)
        if node.kind == "string":
            file = self.script.file_named(node.op)
            return replace(given(file, rows=True) if file else NOTHING, constants=(node.op,))
        if node.kind == "name" and (node.text in variables or node.text in self.top):
            return variables.get(node.text) or self.top[node.text]
        if (constant := data.number(node, {})) is not None and not any(each.text in variables for each in node.walk()):
            return Value(constants=(constant,))
        if node.kind in ("name", "call"):
            return self.called(node, variables)
        if node.kind == "index":
            return self.pick(node, variables)
        if node.op == "each":
            return self.comprehension(node, variables)
        if node.kind == "binary" and node.op == "=":  # Octave's assignment inside an expression
            self.assign(node.parts[0], value := self.value(node.parts[1], variables), variables)
            return value
        return self._composed(node, [self.value(part, variables) for part in node.parts], variables)

    def _composed(self, node: Node, parts: list[Value], variables: Variables) -> Value:
        if node.kind == "field":
            return self._field(node.op, parts[0])
        if node.kind == "binary" and node.op in _COMPARING and len(parts) == 2:
            first = node.parts[0]
            chained = self.python and first.kind == "binary" and first.op in _COMPARING  # as in 1 <= bus <= n
            self.compare(node.op, self.value(first.parts[1], variables) if chained else parts[0], parts[1])
            return NOTHING
        if node.kind == "binary" and node.op not in _LOGICAL and len(parts) == 2:
            return self.combined(node.op, *parts)
        if node.kind == "range":
            self.mark(joined(parts), "size")
        if node.kind == "postfix" and parts:
            return parts[0].turned or parts[0]
        if node.kind == "row":
            return self._row(parts)
        if node.op == "dict":
            keys = [self.key(key) for key in parts[::2]]
            if all(isinstance(key, str) for key in keys):
                return Value(parts=dict(zip(map(str, keys), parts[1::2], strict=False))).pruned()
            return record([joined(parts[::2]), joined(parts[1::2])], rows=True)
        if node.kind == "matrix" or node.op == "cells":
            stacked = len(parts) > 1 and not any(part.parts for part in parts)
            turned = record((part.flat() for part in parts), rows=True) if stacked else None
            return replace(joined(parts), rows=True, turned=turned) if len(parts) > 1 else joined(parts)
        if node.kind == "list":
            if _is_table(node) and (parts[0].parts or len(parts) == 1):
                return replace(joined(parts), rows=True)
            return replace(record(parts), constants=joined(parts).constants)
        return joined(parts) if node.kind != "range" else NOTHING

    def _row(self, parts: list[Value]) -> Value:
        """Side by side, in MATLAB."""
        if len(parts) == 1:
            return parts[0]
        columns: list[Value] = []
        for part in parts:
            widths = [self.widths.get(atom.slot.port, 0) for atom in part.atoms if atom.form == WHOLE]
            width = max([*widths, len(part.parts)])
            part = part if any(widths) else replace(part, atoms=replace(part, parts={}).flat().atoms)
            columns += [part.column(k) for k in range(width)] or [part.flat()]
        return replace(
            record(columns[:MAX_COLUMNS], any(part.rows for part in parts)), constants=joined(parts).constants
        )

    def _field(self, name: str, owner: Value) -> Value:
        if name in ("shape", "size"):
            self.mark(owner, "measured", "array")
            return NOTHING
        if name in _ATTRIBUTES and name not in self.fields and name not in owner.parts:
            self.mark(owner, *(["frame"] if name in ("values", "iloc", "loc", "at", "iat") else []))
            return owner
        if name in self.fields and name not in owner.parts:
            return self.fields[name]
        if name == "imag":
            self.mark(owner, "complex")
            return self.combined("*", owner, NOTHING)
        self.mark(owner, "frame" if owner.rows or self.python else "records")
        return self.column(owner, name)

    def combined(self, sign: str, left: Value, right: Value) -> Value:
        if sign in ("+", "-") and right.whole_number is not None and not right.atoms:
            return left.shifted(right.whole_number * (1 if sign == "+" else -1))
        if sign == "+" and any(isinstance(each, str) for each in right.constants):  # a suffix for a file's name
            return left
        if self.python and sign == "+" and (left.parts or right.parts):  # lists, one after the other
            return joined([left, right])
        if self.python and sign == "*" and left.parts:
            self.mark(right, "size")
            return left
        if "*" in sign and any(value.whole_number == 0 and not value.atoms for value in (left, right)):
            return NOTHING
        if sign == "/" and not self.python and [atom.form for atom in right.atoms] == [WHOLE]:
            self.mark(right, "scalar")
        for value, other in ((left, right), (right, left)):
            self.mark(value, "term" if sign in ("+", "-") else "factor")
            turns = "*" in sign and any(isinstance(each, complex) and each.imag for each in other.constants)
            if turns and len(slots := {atom.slot for atom in value.every}) == 1:
                self.uses[slots.pop()].kinds.add("imaginary")
        return joined([left, right]).flat(MIXED)

    def compare(self, sign: str, left: Value, right: Value) -> None:
        ordered = "<" in sign or ">" in sign
        for value, other in ((left, right), (right, left)):
            for atom in value.given:
                for constant in other.constants:
                    self.tests.append(
                        Test(atom.slot, constant if isinstance(constant, str) else constant - atom.shift, ordered)
                    )
                    self.uses[atom.slot].equals.update([self.tests[-1].constant] if sign in ("==", "in") else [])
            if not other.constants and not ordered:
                twins = "in" not in sign and len(value.given) == 1 == len(other.given) and value.given != other.given
                self.mark(value, "matched", *(["twin"] if twins else []))
            elif not other.constants and self.loops and self.loops[-1].op == "while":
                if other.given:  # a bus is checked against the count
                    self.mark(value, "size")
                else:
                    self.limit(value, self.loops[-1])

    def truth(self, node: Node, variables: Variables) -> None:
        """A condition. An input that stands by itself there is tested against 1, or if it is text, against none."""
        node = node.bare
        if node.op in _LOGICAL and node.kind in ("binary", "unary"):
            for part in node.parts:
                self.truth(part, variables)
        elif not ((value := self.value(node, variables)).rows and value.parts):  # which asks only if any are left
            for atom in value.given:
                self.tests.append(Test(atom.slot, "" if self.python and atom.form == WHOLE else 1, False))

    def limit(self, value: Value, loop: Node) -> None:
        self.mark(value, "size")
        for atom in value.given:
            self.uses[atom.slot].bounds.add(loop)


def _is_table(node: Node) -> bool:
    """Whether a Python list is one of rows, and not itself a row."""
    return (
        bool(node.parts)
        and node.text[0] == "["
        and all(part.kind in ("list", "call") or part.op == "dict" for part in node.parts)
        and not any(part.callee in ("int", "float", "complex", "input") for part in node.parts)
    )
