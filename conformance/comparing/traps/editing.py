"""The small edits that mends are made of. They insert where they can, so that other edits can lie inside them."""

from collections.abc import Iterator

from conformance.source.tree import Edit, Node

Mend = list[Edit]


def wrapped(node: Node, before: str, after: str) -> Mend:
    return [node.before(before), node.after(after)]


def operator(node: Node, new: str) -> Edit:
    """Of a binary expression, or of an assignment such as `+=`."""
    at = node.source.text.index(node.op, node.parts[0].end)
    return Edit(node.source.name, at, at + len(node.op), new)


def by_one(node: Node) -> Iterator[Mend]:
    """One more and one less, without writing `k - 1 + 1`."""
    undone = node.op if node.kind == "binary" and node.parts[1].text == "1" else ""
    if undone in ("+", "-"):
        yield [Edit(node.source.name, node.parts[0].end, node.end, "")]
    for sign, step in (("-", -1), ("+", 1)):
        if node.text.isdigit():
            yield [node.replaced(str(int(node.text) + step))]
        elif undone not in ("+", "-") or undone == sign:
            tight = node.parent is not None and node.parent.kind in ("binary", "unary", "field")
            yield wrapped(node, "(", f" {sign} 1)") if tight else [node.after(f" {sign} 1")]


def followed(node: Node, call: str) -> Mend:
    return wrapped(node, "(", f"){call}") if node.kind in ("binary", "unary") else [node.after(call)]


def with_keyword(call: Node, name: str, value: str) -> Mend:
    if given := next((each for each in call.parts if each.kind == "keyword" and each.op == name), None):
        return [given.parts[0].replaced(value)]
    return [call.parts[-1].after(f", {name}={value}")] if call.parts[1:] else [_inside(call, f"{name}={value}")]


def _inside(call: Node, text: str) -> Edit:
    return Edit(call.source.name, call.end - 1, call.end - 1, text)


def renamed(call: Node, new: str) -> Edit:
    end = call.parts[0].end
    return Edit(call.source.name, end - len(call.callee), end, new)


def positional(call: Node) -> list[Node]:
    return [each for each in call.parts[1:] if each.kind != "keyword"]
