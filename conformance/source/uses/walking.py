"""Walking a script's statements as a run would, with `values` in place of numbers.

The expressions are in `following`, `picking` and `calling`.
"""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from conformance.source import flow
from conformance.source.script import Function, Script
from conformance.source.tree import Node
from conformance.source.uses.calling import Caller
from conformance.source.uses.following import Variables
from conformance.source.uses.use import Test, Use
from conformance.source.uses.values import MIXED, NOTHING, Slot, Value, given, joined

MAX_STATEMENTS = 30_000  # walked, after which the rest is passed over: calls in loops multiply
MAX_REPEATED = 2  # loops this deep are walked twice, so that what one turn leaves reaches the next


def fields_of(script: Script, function: Function, parameter: str) -> list[str]:
    """The fields that a function reads, if it uses nothing else of a parameter."""
    body = (node for statement in script.defined[function.name].body for node in statement.walk())
    holders = [node.parent for node in body if node.kind == "name" and node.text == parameter and node.parent]
    if any(node.kind != "field" or node.parent is None or node.parent.callee == node.op for node in holders):
        return []
    return list(dict.fromkeys(node.op for node in holders if node.op.isidentifier()))


def _argument(script: Script, function: Function, parameter: str, structs: bool) -> Value:
    fields = fields_of(script, function, parameter) if structs else []
    if fields:
        return Value(parts={name: given(f"{parameter}.{name}", rows=True) for name in fields})
    return given(parameter, rows=True)


def uses(script: Script, function: Function | None = None, structs: bool = False) -> dict[Slot, Use]:
    """For the script as it was handed in, or for one of its functions with its parameters as the inputs. With
    `structs`, each field of a parameter is an input of its own, and not a column."""
    widths: dict[str, int] = {}
    for _ in range(2):  # the second time it is known how wide the tables are
        walker = _Walker(script, widths)
        if function and script.runs_alone:
            walker.block([node for node in script.main.root.body if node.kind == "assign"], walker.top)
            walker.uses.clear()
        if function or not script.runs_alone:
            for each in [function] if function else script.functions[:1]:
                arguments = [_argument(script, each, name, structs) for name in each.parameters] if function else []
                walker.reaches_a_matrix(walker.call(script.defined[each.name], arguments, {}))
        else:
            walker.block(script.main.root.body, walker.top)
        for slot in walker.maybe:  # it was only carried along with the others
            if (
                slot in walker.uses
                and not walker.uses[slot].names
                and walker.uses[slot].kinds <= {"real", "measured", "shown"}
            ):
                del walker.uses[slot]
        for port, column in walker.uses:
            widths[port] = max(widths.get(port, 0), column + 1 if isinstance(column, int) else 0)
    return dict(walker.uses)


class _Walker(Caller):
    def __init__(self, script: Script, widths: dict[str, int]) -> None:
        super().__init__(script, widths)
        self._left = MAX_STATEMENTS
        self._assigned = Counter(target.variable for node in script.nodes for target in node.targets)
        self._globals = script.declared
        self._matrices = {name.rpartition(".")[2] for name in script.matrices}
        self.top |= {name: given(name, rows=True) for name in script.declared - script.variables}

    def block(self, statements: Sequence[Node], variables: Variables) -> None:
        for node in statements:
            self._left -= 1
            if self._left < 0 or node.kind == "function" or node.op.startswith("class "):
                continue
            self.tests = []
            if node.kind == "choice":
                self._choice(node, variables)
            elif node.kind == "loop":
                self._loop(node, variables)
            elif node.kind == "assign":
                self._assignment(node, variables)
                self._note(self.tests, "codes")
            elif node.op == "return":
                self.returned.append(joined(self.value(part, variables) for part in node.parts))
            else:
                values = [self.value(part, variables) for part in node.parts]
                if node.text.startswith("with") and len(values) > 1:
                    self.assign(node.parts[1], values[0], variables)
                self.block(node.body, variables)

    def _assignment(self, node: Node, variables: Variables) -> None:
        value = self.value(node.parts[-1], variables)
        if node.op != "=":
            value = self.combined(node.op[:-1], self.value(node.parts[0], variables), value)
        for target in node.parts[:-1]:
            several = target.kind == "list" and len(target.parts) > 1 and node.parts[-1].kind != "index"
            unknown = value.flat(MIXED)  # what a MATLAB function that is not the script's own gives
            self.assign(target, (self.outputs or unknown) if several and not self.python else value, variables)

    def assign(self, target: Node, value: Value, variables: Variables) -> None:
        if target.kind in ("list", "group"):
            single = not self.python and len(target.parts) == 1
            for k, part in enumerate(target.parts):
                self.assign(part, value if single else self.column(value, k), variables)
        elif target.kind == "index":
            self._store(target, value, variables)
        elif target.kind == "field":
            self.fields[target.op] = joined([self.fields.get(target.op, NOTHING), value])
            self._name(target.op, value)
        elif target.kind == "name":
            value = value if self._assigned[target.text] < 2 else replace(value, constants=())
            (self.top if target.text in self._globals else variables)[target.text] = value.pruned()
            self._name(target.text, value)

    def _name(self, name: str, value: Value) -> None:
        if name in self._matrices and not value.given:
            self.reaches_a_matrix(value)
        self.name(name, value)

    def _store(self, target: Node, value: Value, variables: Variables) -> None:
        owner = target
        while owner.kind == "index":
            owner = owner.parts[0]
        subscripts = self.subscripts(target.subscripts, variables, reading=False)
        fixed = self.key(subscripts[-1]) if subscripts else None
        if fixed is not None and (len(subscripts) > 1 or isinstance(fixed, str)):
            stored = Value(parts={fixed: value.flat()}, rows=True)
        elif len(subscripts) < 2 or target.subscripts[-1].kind == "colon":
            self._name(owner.op or owner.text, value)
            kept = value.parts or len(subscripts) > 1
            stored = replace(value if kept else value.flat(), rows=True, constants=(), counters=frozenset())
        else:
            self.mark(value, "stored")
            self.reaches_a_matrix(value)
            stored = replace(value.flat(), counters=frozenset(), rows=True)
        self.change(owner, stored, variables)

    def change(self, owner: Node, more: Value, variables: Variables) -> None:
        """Add to what a variable holds, wherever it lives."""
        if owner.kind == "field":
            self.fields[owner.op] = joined([self.fields.get(owner.op, NOTHING), more])
        elif owner.kind == "name":
            home = (
                self.top
                if owner.text in self._globals or (owner.text in self.top and owner.text not in variables)
                else variables
            )
            home[owner.text] = replace(joined([home.get(owner.text, NOTHING), more]), constants=()).pruned()

    def _loop(self, node: Node, variables: Variables) -> None:
        counted = node.op == "for" and len(node.parts) > 1
        each = self.each(node.parts[-1], node, variables) if counted else NOTHING
        self._note(self.tests, "codes")
        self.loops.append(node)
        for _ in range(2 if len(self.loops) <= MAX_REPEATED else 1):
            if counted:
                self.assign(node.parts[0], each, variables)
            for condition in node.parts if node.op != "for" else ():
                self._note(self._tested(condition, variables), "exits")
            before = dict(variables)
            self.block(node.body, variables)
            self._merge(variables, [before, dict(variables)])
        self.loops.pop()

    def _tested(self, condition: Node, variables: Variables) -> list[Test]:
        self.tests = []
        self.truth(condition, variables)
        return self.tests

    def _choice(self, node: Node, variables: Variables) -> None:
        subject = joined(self.value(part, variables) for part in node.parts)
        outcomes, earlier = [dict(variables)], list[Test]()
        for arm in node.body:
            self.tests = []
            if node.op == "switch":
                self.compare("==", subject, self._label(arm, variables))
            elif arm.parts and node.op == "if":
                self.truth(arm.parts[0], variables)
            tests, self.tests = self.tests, []
            effect = self._effect(arm)
            self._note(tests, effect)
            for test in earlier if effect == "codes" and not arm.parts and not tests else ():
                self.uses[test.slot].kinds.add("otherwise")
            for test in earlier if effect == "exits" and not arm.parts and not tests else ():
                self.uses[test.slot].kinds.add("stops")
            earlier += tests
            inside = variables if node.op == "try" or variables is self.top else dict(variables)
            before = dict(inside)
            self.arms.append((arm, frozenset(test.slot for test in earlier)))
            self.block(arm.body, inside)
            self.arms.pop()
            outcomes.append(dict(inside))
            if node.op != "try":
                inside.update(before)
        self._merge(variables, outcomes)

    def _label(self, arm: Node, variables: Variables) -> Value:
        if not self.python:
            return joined(self.value(part, variables) for part in arm.parts)
        found = re.findall(r"-?\d+|(?<=['\"])\w+", arm.text.partition(":")[0])
        return Value(constants=tuple(complex(each) if each.lstrip("-").isdigit() else each for each in found))

    def _merge(self, variables: Variables, outcomes: Sequence[Variables]) -> None:
        for name in dict.fromkeys(name for outcome in outcomes for name in outcome):
            variables[name] = joined(outcome.get(name, NOTHING) for outcome in outcomes)

    def _note(self, tests: Sequence[Test], effect: str) -> None:
        for slot, constant, ordered in tests:
            use = self.uses[slot]
            if constant not in (listed := getattr(use, effect)):
                listed.append(constant)
            use.kinds.update(["ordered"] if ordered and effect == "codes" else ["stops"] if effect == "exits" else [])

    def _effect(self, arm: Node) -> str:
        """Whether an arm leaves a loop, refuses its input, does part of the work, or only says something."""
        calls = {node.callee or node.text for each in arm.body if each.kind == "do" for node in each.parts}
        if "error" in calls or any(node.op == "raise" for node in arm.body):
            return "refused"
        watched = {name for loop in self.loops if loop.op != "for" for name in flow.reads(loop)}
        assigned = [node for node in arm.walk() if node.targets]
        asks = any(node in self.questions for node in arm.walk())
        breaks = bool(calls & {"exit", "quit"}) or any(node.op == "break" for node in arm.body)
        returns = not assigned and any(node.op == "return" and not node.parts for node in arm.body)
        flags = bool(assigned) and all(node.targets[0].variable in watched for node in assigned)
        if breaks or ((returns or flags) and not asks):
            return "exits"
        works = any(
            node.callee in self.script.defined or node.kind == "jump" for each in arm.body for node in each.walk()
        )
        return "codes" if assigned or asks or works else "others"
