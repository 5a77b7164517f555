"""Fingerprints by which copies are found."""

import hashlib
from collections.abc import Iterable, Iterator

from conformance.source.script import Script
from conformance.source.tree import Node


def fingerprints(script: Script) -> list[str]:
    """Two. The first is equal for scripts that differ only in file names, comments and spacing. The second is also
    equal when variables and functions have other names, and when messages and the example's numbers differ."""
    own = {target.variable.partition(".")[0] for node in script.nodes for target in node.targets}
    own |= {name.text for node in script.find("function") for part in node.parts for name in part.parts}
    own |= {*script.defined, *script.classes, *script.helpers}
    numbers: dict[str, int] = {}

    def renamed(node: Node) -> str:
        word = node.op if node.kind == "function" else node.text if node.kind == "name" else ""
        if word in own:
            return str(numbers.setdefault(word, len(numbers)))
        return "" if node.kind == "string" or node.op.startswith(("import ", "class ")) else _as_written(node)

    roots = [source.root for source in script.sources.values()]
    exact = (f"{node.kind} {_as_written(node)}" for root in roots for node in root.walk())
    return [_digest(exact), _digest(f"{node.kind} {renamed(node)}" for root in roots for node in _outline(root))]


def _as_written(node: Node) -> str:
    return f"{node.op} {len(node.parts)} {len(node.body)} {node.key if node.kind in ('name', 'number') else ''}"


def _outline(root: Node) -> Iterator[Node]:
    """Its nodes, without the tables of numbers."""
    stack = [root]
    while stack:
        node = stack.pop()
        is_table = node.kind in ("matrix", "list") and len(node.parts) > 1 and all(each.parts for each in node.parts)
        if not (is_table and not any(each.kind in ("name", "string") for each in node.walk())):
            yield node
            stack += reversed(node.parts + node.body)


def _digest(words: Iterable[str]) -> str:
    return hashlib.sha256("\n".join(words).encode(errors="replace")).hexdigest()[:32]
