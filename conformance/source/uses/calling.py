"""Following inputs through calls: into the script's own functions, and past those of MATLAB and of Python."""

from collections.abc import Sequence
from dataclasses import replace

from conformance.source import data
from conformance.source.script import INVERTING, READING
from conformance.source.tree import Node
from conformance.source.uses.following import Variables
from conformance.source.uses.picking import Picker
from conformance.source.uses.use import Test
from conformance.source.uses.values import MIXED, NOTHING, WHOLE, Key, Value, given, joined, record

MAX_CALLS = 8  # nested
# What a function does with its arguments. Any other gives them back, as `int`, `max` and `array` do.
_EFFECTS = {
    "measured": "size len length numel height rows shape",
    "size": " ".join([*data.MAKERS, "range arange lil_matrix"]),
    "compared": "strcmp strcmpi isequal ismember startswith isin index setdiff",
    "subscript": "ix_ sub2ind get",
    "factor": "abs inv pinv sqrt exp sum imag dot outer matmul deg2rad radians cos sin cosd sind solve rect angle",
    "shown": "disp print fprintf printf sprintf num2str isempty isnan isinf",
}
_EFFECT_OF = {name: effect for effect, names in _EFFECTS.items() for name in names.split()}
_MAKE_ROWS = ("eval", "literal_eval", "loads", "readlines", "splitlines")
_TAKE_A_ROW = ("readline", "fgetl", "pop", "popleft")


class Caller(Picker):
    def called(self, node: Node, variables: Variables) -> Value:
        name, nodes = node.callee or node.text, node.parts[1:]
        arguments = [self.value(each, variables) for each in nodes if each.kind != "keyword"]
        named = {each.op: self.value(each, variables) for each in nodes if each.kind == "keyword"}
        method = node.kind == "call" and node.parts[0].kind == "field"
        owner = self.value(node.parts[0].parts[0], variables) if method else NOTHING
        if name in self.script.defined and (node.kind == "call" or not self.python):
            return self.call(self.script.defined[name], arguments, named)
        if name in self.script.classes:  # with no __init__, so its fields are listed
            listed = (each for each in self.script.classes[name].body if each.kind != "function" and each.parts)
            return _keyed([each.parts[0].text for each in listed], arguments, named)
        script = nodes[-1].op.removesuffix(".m") if name == "run" and nodes else name
        if not self.python and (helper := self.script.helpers.get(script)) and helper.root not in self.calls:
            self.calls.append(helper.root)
            self.block(helper.root.body, variables)
            self.calls.pop()
        self.outputs = None
        for_effect = node.parent is not None and node.parent.kind == "do"
        if method and for_effect and arguments and name in ("append", "add", "insert", "extend"):
            self.change(node.parts[0].parts[0], replace(arguments[-1], rows=True), variables)
            return NOTHING
        if READING.fullmatch(name):
            return self._read(joined([owner, *arguments]), loads=for_effect and not self.python)
        built = self._built(name, arguments, named, node) if arguments or named else None
        return built or self.passed(name, owner, arguments, node)

    def _read(self, file: Value, loads: bool) -> Value:
        """`loads`: it makes variables, as `load` does by itself."""
        self.mark(file, "file")
        if not file.atoms and self.script.chosen_file:
            file = given(self.script.chosen_file, rows=True)
        if loads:
            self.top |= dict.fromkeys(self.script.unassigned, file)
        return replace(file, rows=True, constants=())

    def _built(self, name: str, arguments: list[Value], named: Variables, node: Node) -> Value | None:
        """What a function makes that puts its arguments together."""
        if name in ("struct", "dict"):
            return _keyed([str(self.key(each)) for each in arguments[::2]], arguments[1::2], named)
        if not arguments:
            return None
        if name == "complex" and len(arguments) == 2:
            return self.combined("+", arguments[0], self.combined("*", arguments[1], Value(constants=(1j,))))
        if name in ("deal", "zip", "table", "column_stack") and len(arguments) > 1:
            self.outputs = record(argument.flat() for argument in arguments)
            headings = [each.text for each in node.parts[1:]] if name == "table" else []
            by_name = _keyed(headings, list(self.outputs.parts.values()), {})
            return Value(parts={**self.outputs.parts, **by_name.parts}, rows=name != "deal")
        if name in ("concatenate", "vstack") and not arguments[0].rows:
            return replace(joined(arguments[0].parts.values()), rows=True)
        if name in ("fscanf", "sscanf", "textscan"):  # the rest only says how
            return replace(arguments[0], rows=True)
        if name == "diag":
            return self._scattered([], arguments[0], node)
        if name == "accumarray" and len(arguments) > 1:
            return self._scattered(arguments[:1], arguments[1], node)
        if name == "sparse" and len(arguments) > 2:
            return self._scattered(arguments[:2], arguments[2], node)
        if name in ("coo_matrix", "csr_matrix") and len(triplets := arguments[0].parts) == 2:
            return self._scattered(list(triplets[1].parts.values()), triplets[0], node)
        return None

    def _scattered(self, places: Sequence[Value], amounts: Value, call: Node) -> Value:
        """A matrix made at once from its rows, its columns and its entries. The call counts as a loop over them."""
        self.mark(joined(places), "subscript")
        self.picked(joined([*places, amounts]), Value(counters=frozenset({call})))
        self.reaches_a_matrix(amounts.flat())
        return amounts.flat()

    def passed(self, name: str, owner: Value, arguments: list[Value], call: Node) -> Value:
        every, effect = joined([owner, *arguments]), _EFFECT_OF.get(name)
        if name == "isempty":
            answers = (atom for atom in every.given if atom.slot.port in self.questions.values())
            self.tests += [Test(atom.slot, "", False) for atom in answers if atom.form == WHOLE]
        if effect == "compared":
            first, *others = [value for value in (owner, *arguments) if value != NOTHING] or [NOTHING]
            self.compare("==", first, joined(others))
        elif effect:
            self.mark(every, effect, *(["complex"] if name == "imag" else []))
        if name in INVERTING:
            self.reaches_a_matrix(every)
        if effect and name != "get":
            return every.flat(MIXED) if effect == "factor" else NOTHING
        if "float" in (call.callee, *(each.text for each in call.parts[1:])):
            self.mark(every, "real")
        if name in ("iterrows", "itertuples", "to_numpy"):
            self.mark(owner, "frame")
        if name in ("int", "float") and not every.parts:
            return every.flat()
        return replace(every, rows=(every.rows or name in _MAKE_ROWS) and name not in _TAKE_A_ROW, constants=())

    def call(self, function: Node, arguments: Sequence[Value], named: Variables) -> Value:
        if function in self.calls or len(self.calls) > MAX_CALLS:
            return NOTHING
        names = [name.text for name in function.parts[0].parts if name.text not in ("self", "cls")]
        variables = dict(zip(names, arguments, strict=False)) | named
        for name, value in variables.items():
            self.name(name, value)
        self.calls.append(function)
        outer, self.returned = self.returned, []
        self.block(function.body, variables)
        returned, self.returned = self.returned, outer
        self.calls.pop()
        if self.python:
            return joined(returned)
        self.outputs = record(variables.get(name.text, NOTHING) for name in function.parts[1].parts)
        return self.outputs.parts.get(0, NOTHING)


def _keyed(names: Sequence[str], values: Sequence[Value], named: Variables) -> Value:
    parts: dict[Key, Value] = dict([*zip(names, values, strict=False), *named.items()])
    return Value(parts=parts).pruned()
