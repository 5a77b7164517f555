"""What a script has at hand to mend itself with: its own variables and expressions, sorted by what they held."""

from collections.abc import Collection, Iterator
from functools import cache, cached_property, lru_cache
from itertools import combinations

from conformance.interfaces.spec import Interface
from conformance.slips.places import Place
from conformance.source.questions import ASKING
from conformance.source.script import Script
from conformance.source.tree import Node

MAX_PHRASE = 40  # characters of an expression that is borrowed


class Material:
    def __init__(self, script: Script, interface: Interface, place: Place) -> None:
        self.script, self.interface, self.place = script, interface, place
        self.trace, self.python = place.step.run.trace, script.language == "python"
        self.names = cache(self._names)
        self.subscripts = cache(self._subscripts)
        self.terms = cache(self._terms)
        self.ends = cache(self._ends)
        self.buses = cache(self._buses)

    @cached_property
    def _kinds(self) -> dict[str, str]:
        kinds: dict[str, str] = {}
        for event in self.trace.writes:
            kind = "array" if event.value.size > 1 else "number" if event.whole is None else "whole"
            kinds[event.variable] = min(kind, kinds.get(event.variable, kind))  # array, then number, then whole
        return kinds | {node.variable: "array" for node in self.script.find("index")}

    def kind(self, node: Node) -> str:
        """`whole` for a whole number, `number` for any other, `array`, or nothing if it was not seen."""
        node = node.bare
        if node.kind == "number":
            return "whole" if node.text.isdigit() else "number"
        if node.kind in ("name", "field"):
            return self._kinds.get(node.variable, "")
        if node.kind in ("binary", "unary") and node.op not in ("/", "./"):
            return min(self.kind(part) for part in node.parts)
        return ""

    def _names(self, scope: Node, *kinds: str) -> list[str]:
        """The variables of these kinds that a function can use."""
        usable = [scope, *(each for each in scope.ancestors() if self.python or each.kind == "function")]
        found = [target for node in scope.source.statements if node.scope in usable for target in node.targets]
        found += [name for each in usable if each.kind == "function" for name in each.parts[0].parts]
        return [name for name in dict.fromkeys(node.variable for node in found) if self._kinds.get(name, "") in kinds]

    def is_defined(self, node: Node) -> bool:
        every = self.names(node.scope, "whole", "number", "array", "")
        return node.variable in every or node.variable in self.script.defined

    def _subscripts(self, scope: Node) -> list[str]:
        """The subscripts and loop limits that a function uses, other than plain names and numbers."""
        found = [node for node in scope.walk() if is_count(node) and node.kind in ("binary", "index", "call")]
        found += [
            node.parts[-1] for node in scope.walk() if node.kind == "assign" and self.kind(node.parts[0]) == "whole"
        ]
        return _distinct(
            node for node in found if node.kind in ("binary", "index", "call") and not self.calls(node, ASKING)
        )

    def _terms(self, scope: Node) -> list[str]:
        """What a function adds or subtracts anywhere, that is no count."""
        sums = [node for node in scope.walk() if node.kind == "binary" and node.op in ("+", "-") and not is_count(node)]
        parts = [
            part for node in sums for part in node.parts if part.op not in ("+", "-") and self.kind(part) != "whole"
        ]
        return list(dict.fromkeys([*self.names(scope, "number"), *_distinct(iter(parts))]))

    def value(self, name: str, scope: Node) -> int | None:
        """Of a whole-number variable, when the run went wrong."""
        event = self.trace.latest(name, scope, self.place.at + 1)
        return event.whole if event else None

    def seen(self, slot: Node) -> int | None:
        """What a subscript or a name was, when its statement last ran before things went wrong."""
        here = slot.statement is self.place.statement
        event = self.trace.values_in(slot.statement, self.place.at).get(slot) if here else None
        return event.whole if event else self.value(slot.text, slot.scope)

    @cached_property
    def other_rows(self) -> set[int]:
        """The subscripts of the buses that the branch does not touch."""
        step = self.place.step
        rows = {step.row_of(bus) for bus in step.old.buses} if step.old else set()
        return {row + self.script.first_index for row in rows if row is not None} - self.rows

    @cached_property
    def rows(self) -> set[int]:
        """The subscripts that the step should use: those of its buses."""
        step = self.place.step
        rows = {row for bus in step.existing if (row := step.row_of(bus)) is not None}
        return {row + self.script.first_index for row in rows}

    def _ends(self, scope: Node) -> list[dict[str, int]]:
        """Each pair of variables that held the two ends of the branch, with their values. If the script's steps
        cannot be seen, it is the last branch, without which the smallest network would not fail."""
        branch = self.place.step.branch or self.place.step.run.edges[-1]
        values = {name: value for name in self.names(scope, "whole") if (value := self.value(name, scope)) is not None}
        pairs = (dict(pair) for pair in combinations(values.items(), 2))
        low, high = sorted(branch[:2])
        return [pair for pair in pairs if min(pair.values()) - low == max(pair.values()) - high in (-1, 0, 1)]

    def _buses(self, scope: Node) -> list[str]:
        """Ways to write the row of one of the branch's buses."""
        found: dict[str, int] = {}
        for pair in self.ends(scope):
            both = ",".join(pair)
            found |= pair | {f"min({both})": min(pair.values()), f"max({both})": max(pair.values())}
        steps = {0: "", 1: "+1", -1: "-1"}
        written = [
            text + steps[row - value] for text, value in found.items() for row in self.rows if row - value in steps
        ]
        return [text.replace(",", ", ") if self.python else text for text in written]

    @cached_property
    def _tables(self) -> set[str]:
        """The variables that the network comes in by."""
        names = {name for name, _ in self.interface.arguments + self.interface.variables + self.interface.globals}
        loaded = (node for node in self.script.find("assign") if node.parts[-1].kind == "call")
        readers = ("load", "read", "input", "importdata", "genfromtxt", "table2array", "array")
        return names | {
            t.variable for node in loaded for t in node.targets if any(r in node.parts[-1].callee for r in readers)
        }

    def column(self, node: Node) -> int | None:
        """Which column of the input an expression picks."""
        picked = node.subscripts if node.variable in self._tables else []
        return int(picked[1].text) if len(picked) == 2 and picked[1].text.isdigit() else None

    def reads_input(self, node: Node) -> bool:
        return any(self.column(each) is not None for each in node.walk())

    def calls(self, node: Node, functions: Collection[str]) -> bool:
        return any(each.callee in functions for each in node.walk())

    def sizes(self, scope: Node) -> list[str]:
        arrays = [name for name in self.names(scope, "array") if name in self._tables or name in self._matrices]
        return [f"len({name})" if self.python else f"size({name},1)" for name in arrays]

    @cached_property
    def _matrices(self) -> set[str]:
        return {event.variable for event in (self.place.event, self.place.step.run.progress.last) if event}


@lru_cache(maxsize=1024)
def spacing(node: Node) -> str:
    """What the author puts on either side of an operator, in this statement or else in the file."""
    sums = [each for each in node.statement.walk() if each.kind == "binary" and each.op in ("+", "-")]
    sums = sums or [each for each in node.source.nodes if each.kind == "binary" and each.op in ("+", "-")]
    return " " if sums and node.source.text[sums[0].parts[0].end] == " " else ""


def is_count(node: Node) -> bool:
    """Whether it stands where a row number or a size must: as a subscript, a limit of a range or an array's size."""
    holder = node.parent
    if holder is None or node.kind in ("colon", "range", "string", "keyword", "list", "matrix"):
        return False
    if holder.kind == "list" and holder.parent and holder.parent.kind == "call":
        holder = holder.parent
    sized = holder.callee in ("range", "zeros", "ones", "eye", "ix_", "arange", "false", "true", "delete")
    return holder.kind == "range" or ((holder.kind == "index" or sized) and node is not holder.parts[0])


def _distinct(nodes: Iterator[Node]) -> list[str]:
    return list(
        {node.key: node.text for node in nodes if len(node.text) <= MAX_PHRASE and "\n" not in node.text}.values()
    )
