"""Which variables a result is made from, by the trees alone. A name is one variable, whatever function it is in."""

import re
from collections import defaultdict
from collections.abc import Iterable

from conformance.source.script import Script
from conformance.source.tree import STATEMENTS, Node, passed


def reads(statement: Node) -> list[str]:
    """The variables and functions that a statement uses, in the order written."""
    assigned = statement.targets if statement.op in ("=", "for") else []
    used = (node for node in statement.expressions() if node.kind in ("name", "field") and node not in assigned)
    return [] if statement.kind == "function" else list(dict.fromkeys(node.variable for node in used if node.variable))


def sources_of(script: Script, names: Iterable[str], control: bool = False) -> set[str]:
    """These names and all that their values come from. With `control`, also all that decides which statements run."""
    uses: dict[str, set[str]] = defaultdict(set)
    for node in script.nodes:
        for argument, parameter, _ in passed(node, script.defined):
            uses[parameter].update(each.variable for each in argument.walk())
            if node.statement.kind == "do":  # called for its effect, so it may change its argument
                uses[argument.variable].add(parameter)
        if node.kind == "function":
            uses[node.op].update(output.text for output in node.parts[1].parts)
        elif node.op == "return":
            uses[node.scope.op].update(reads(node))
        elif node.kind == "field":
            uses[node.op].add(node.variable)
            uses[node.variable].add(node.op)
        for target in node.targets:
            uses[target.variable].update(reads(node))
    found, waiting = set[str](), list(names)
    if control:
        waiting += [name for node in script.find("arm", "choice", "loop") for name in reads(node)]
    while waiting:
        if (name := waiting.pop()) and name not in found:
            found.add(name)
            waiting += uses[name]
    return found


def mentions(node: Node) -> set[str]:
    """Each word of an expression, or of a statement's own code, with those between an f-string's braces."""
    words = set()
    for each in (node, *node.expressions()):
        if each.kind in ("name", "field"):
            words.add(each.text if each.kind == "name" else each.op)
        elif each.kind == "string" and each.text[:1] in "fF":
            words.update(re.findall(r"[A-Za-z_]\w*", " ".join(re.findall(r"\{([^{}:]*)", each.text))))
    return words


class Slices:
    """The statements that others depend on, for their operands or for whether they run."""

    def __init__(self, script: Script) -> None:
        self._writers: dict[str, list[Node]] = defaultdict(list)
        modules = {word for node in script.find("block") if node.op.startswith("import ") for word in node.text.split()}
        for node in script.nodes:
            for _, parameter, _ in passed(node, script.defined):
                self._writers[parameter].append(node.statement)
            if node.kind == "function":  # it may change what it is given, as well as return something
                self._writers[node.op] += [each for each in node.walk() if each.kind in ("assign", "jump")]
            elif node.kind == "do" and node.parts and node.parts[0].callee in script.defined:
                for name in mentions(node) - {node.parts[0].callee}:
                    self._writers[name].append(node)
            for name in {target.variable.rpartition(".")[2] for target in node.targets} - modules:
                self._writers[name].append(node)
            for owner in {target.variable.partition(".")[0] for target in node.targets} - modules - {"self"}:
                self._writers[owner].append(node)

    def behind(self, statements: Iterable[Node]) -> list[Node]:
        """These first, and then the nearest."""
        found = list(dict.fromkeys(statements))
        seen = set(found)
        for statement in found:
            earlier = [writer for name in sorted(mentions(statement)) for writer in self._writers[name]]
            for holder in statement.ancestors():
                if holder.kind == "loop":
                    earlier += [holder, *(node for node in holder.walk() if node.op in ("break", "continue"))]
                elif holder.kind == "choice":
                    earlier += [holder, *holder.body]
            for node in earlier:
                if node not in seen and node.kind in STATEMENTS:
                    seen.add(node)
                    found.append(node)
        return found

    def writing(self, name: str) -> list[Node]:
        return self._writers[name]
