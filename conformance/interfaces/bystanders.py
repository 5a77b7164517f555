"""Statements that the result does not depend on, and that may be left out of a copy in which they cannot run."""

import re
from collections.abc import Collection
from itertools import takewhile

from conformance.interfaces.spec import Interface
from conformance.source import flow
from conformance.source.failure import Failure
from conformance.source.script import Script, Statement, identity
from conformance.source.tree import Node

# What is wrong here and not on the author's machine: a file, a picture, or a type that Octave has in its own way.
_OF_THIS_MACHINE = re.compile(
    r"(?i)no such file|not found|(unable to|cannot) (find|open)|invalid (stream|use)|wrong type|"
    r"table|cell|struct|object"
)
_OF_A_SIZE = re.compile(r"out of (bound|range)|nonconformant|could not be broadcast|must agree|mismatch")


def _written(statement: Node) -> set[str]:
    imported = re.findall(r"\w+", statement.text) if statement.op.startswith("import ") else []
    return {*imported, *(target.variable for node in statement.walk() for target in node.targets)}


def failing(script: Script, failure: Failure, wanted: Collection[str], needed: Collection[str]) -> Node | None:
    """The largest statement round a failure that has no part in the result, if work that has is still to come.
    `wanted` are the variables that may be the result, and `needed` all that those depend on."""

    def takes_part(statement: Node) -> bool:
        checks = any(
            node.callee in ("error", "assert", "input")
            or (node.kind == "jump" and node.op not in ("break", "continue"))
            for node in statement.walk()
        )
        leaves = statement.kind != "loop" and any(node.kind == "jump" for node in statement.walk())
        calls = {node.callee or node.text for node in statement.walk() if node.kind in ("call", "name")}
        own = [script.defined[name] for name in calls & script.defined.keys()] + [
            script.helpers[name].root for name in calls & script.helpers.keys()
        ]
        changes = statement.kind == "do" and any(_written(each) & set(needed) for each in own)
        return bool(
            checks
            or leaves
            or changes
            or statement.text.startswith(("assert", "load"))
            or _written(statement) & set(needed)
        )

    source = script.sources.get(failure.file, script.main)
    at = [
        node
        for node in source.statements
        if node.line <= failure.line <= source.line(node.head if node.body else node.end - 1)
    ]
    named = [
        node
        for node in at
        if any(f"'{name}'" in failure.message or f"`{name}`" in failure.message for name in flow.reads(node))
    ]
    found = next((node for node in named or at if node.kind not in ("arm", "function") and not takes_part(node)), None)
    for holder in found.ancestors() if found else ():
        if holder.kind in ("function", "block") or (holder.kind != "arm" and takes_part(holder)):
            break
        found = found if holder.kind == "arm" else holder
    later = found and any(
        node.start > found.end and (_written(node) | set(flow.reads(node)) & script.defined.keys()) & set(wanted)
        for node in source.statements
    )
    return found if found and (later or found.parent is not script.main.root) else None


def _undefined(failure: Failure) -> str:
    found = re.search(r"'(\w+)' (is not defined|undefined)", failure.message)
    return found[1] if found else ""


def left_undefined(script: Script, failure: Failure, skipped: Collection[Statement]) -> str:
    """The variable that a failure is for want of, if a statement that was left out would have set it."""
    if not (skipped and (name := _undefined(failure))):
        return ""
    left_out = (node for source in script.sources.values() for node in source.statements if identity(node) in skipped)
    return name if any(name in _written(node) for node in left_out) else ""


def is_ours(failure: Failure) -> bool:
    """Whether it fails here for a reason that it would not have in MATLAB, or on its author's machine."""
    return failure.kind == "gap" or (not _undefined(failure) and bool(_OF_THIS_MACHINE.search(failure.message)))


def too_short(script: Script, interface: Interface, failure: Failure) -> str:
    """The list of the script's own, if any, that kept its size while the network did not, and that a crash is in."""
    if not _OF_A_SIZE.search(failure.message):
        return ""
    named = re.match(r"(\w+)\(", failure.message)  # Octave says which
    source = script.sources.get(failure.file, script.main)
    read = [name for node in source.statements if node.line == failure.line for name in flow.reads(node)]
    for name in [named[1]] if named else read:
        datum, writes = (
            script.data.get(name),
            (node for node in script.nodes for t in node.targets if t.variable == name),
        )
        if datum and datum.values.size > 1 and not interface.place_of(name) and len(list(writes)) <= len(datum.nodes):
            return name
    return ""


def afterwards(script: Script, interface: Interface) -> list[Node]:
    """The statements that follow the last write to the result, such as a check, a plot or a load flow."""
    scope = script.defined.get(interface.function, script.main.root)
    returns = [node for node in scope.body if node.op == "return"]
    wanted = {interface.result, interface.labels}
    if interface.result.startswith("return"):
        wanted = {name for node in returns[-1:] for name in flow.reads(node)}
    body = [node for node in scope.body if node.kind != "function" and not (returns and node.end >= returns[-1].start)]
    assigned = any(_written(node) & wanted for node in body)
    sealed = assigned and script.language == "matlab" and not script.declared  # no function can change the result
    own = {name for name in script.helpers if name not in script.defined} | set(() if sealed else script.defined)

    def may_write(statement: Node) -> bool:
        inside = list(statement.walk())
        calls = any(node.text in own for node in inside if node.kind == "name")
        return calls or bool(_written(statement) & wanted) or any(node.op == "return" and node.parts for node in inside)

    rest = list(takewhile(lambda node: not may_write(node), reversed(body)))
    return rest[::-1] if len(rest) < len(body) else []
