"""Edits to what counts: a wrong subscript, in one place or through a block, and a limit or a counter off by one."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from conformance.slips.operators.material import Material, is_count, spacing
from conformance.slips.operators.registry import Edits, Odds, of_kind, operator
from conformance.slips.places import How
from conformance.source.tree import Node

MAX_PLACES = 6  # of one name in a formula, for each choice among them to be tried: the pivot of case 4 has six
_COMPARISONS = ("==", "~=", "!=", "<", ">", "<=", ">=")
_OTHER_END = {"1:end-1": "2:end", "2:end": "1:end-1", ":-1": "1:", "1:": ":-1"}  # to drop the reference from

Texts = Iterator[tuple[int, str]]


def _counts(node: Node, material: Material) -> bool:
    """Whether it is a subscript, a limit, or a whole number that is assigned, compared or passed on."""
    holder = node.parent
    if holder is None or node is node.statement or _is_a_column(node, material):
        return False
    if is_count(node):
        return node.kind != "other"
    if holder.kind == "assign":
        return node is holder.parts[-1] and material.kind(holder.parts[0]) == "whole" and node.kind != "list"
    if holder.kind == "list" and holder.parent and holder.parent.kind == "assign":  # p, q = a - 1, b - 1
        return holder is holder.parent.parts[-1] and any(
            material.kind(name) == "whole" for name in holder.parent.targets
        )
    return (holder.op in _COMPARISONS or holder.kind in ("call", "list", "row")) and material.kind(node) == "whole"


def _is_a_column(node: Node, material: Material) -> bool:
    return node.parent is not None and material.column(node.parent) is not None and node is node.parent.parts[-1]


def _is_a_size(node: Node, material: Material) -> bool:
    """A number that is written where the size of the network belongs."""
    sized = is_count(node) or node.statement.kind != "assign" or node.parent is node.statement
    return _counts(node, material) and node.text.isdigit() and int(node.text) > 1 and sized and not _starts(node)


def _starts(slot: Node) -> bool:
    return slot.parent is not None and slot.parent.kind == "range" and slot.parent.start == slot.start


def _groups(slot: Node) -> list[list[Node]]:
    """The others that say the same: in its brackets, its statement, or its block as far as each later statement."""

    def alike(nodes: Iterable[Node]) -> list[Node]:
        same = (node for node in nodes if node.key == slot.key and is_count(node))
        return [node for node in same if node.parent and slot.parent and node.parent.kind == slot.parent.kind]

    def in_values(nodes: list[Node]) -> list[Node]:
        return [n for n in nodes if n.statement.kind == "assign" and n.start >= n.statement.parts[-1].start]

    statement = slot.statement
    same = alike(statement.expressions())
    groups = [same, in_values(same), [node for node in same if node.parent is slot.parent]]
    if statement.parent and statement.parent.parent:
        holder = statement.parent.parent if statement.parent.kind == "loop" else statement.parent
        block = [node for node in alike(holder.walk()) if node.statement is not holder]
        lasts = dict.fromkeys(node.statement for node in block if node.start >= statement.start)
        groups += [*([node for node in block if node.start < last.end] for last in lasts), in_values(block)]
    groups = [group for group in groups if len(group) > 1 and slot in group]
    return [group for group in groups if slot is next(node for node in group if node.statement is statement)]


def _everywhere(slot: Node, texts: Texts) -> Edits:
    """In each group that the slot leads, and in it alone. Of one name in many places, one is seldom the wrong one."""
    groups, repeats = _groups(slot), sum(node.key == slot.key for node in slot.statement.expressions())
    for odds, text in texts:
        for group in groups:
            yield odds, *[each.replaced(text) for each in group]
        yield odds + (repeats > 2), slot.replaced(text)


def _nearby(slot: Node, material: Material) -> Texts:
    plus, minus = (f"{spacing(slot)}{sign}{spacing(slot)}" for sign in "+-")
    if slot.op in ("+", "-") and slot.kind == "binary" and slot.parts[1].kind == "number":
        rest, step = slot.parts[0].text, slot.parts[1].text
        yield Odds.USUAL, rest
        yield Odds.UNUSUAL, f"{rest}{minus if slot.op == '+' else plus}{step}"
        yield (Odds.UNUSUAL, slot.text[:-1] + "2") if step == "1" else (Odds.USUAL, slot.text[: -len(step)] + "1")
    elif slot.text.isdigit():  # never a larger one, which could only come from a network
        yield from ((Odds.USUAL, str(number)) for number in (0, 1, 2) if abs(number - int(slot.text)) == 1)
    else:
        yield from ((Odds.COMMON, f"{slot.text}{sign}1") for sign in (plus, minus))
        yield Odds.COMMON if _starts(slot) else Odds.RARE, str(material.script.first_index)


def _others(slot: Node, material: Material) -> Texts:
    if material.reads_input(slot):
        return
    scope, now = slot.scope, material.seen(slot)
    if material.kind(slot) == "array":
        yield from ((Odds.COMMON, name) for name in material.names(scope, "array"))
    for name in material.names(scope, "whole", ""):
        value = material.value(name, scope)
        is_the_other_end = any(pair.keys() == {slot.text, name} for pair in material.ends(scope))
        if is_the_other_end or (value in material.rows and now not in material.rows):
            yield Odds.USUAL, name
        elif value is None and any(node.text == name for node in scope.walk() if is_count(node)):  # a parameter
            yield Odds.COMMON, name
        else:
            yield Odds.RARE if value in (None, now) else Odds.COMMON, name
    of_a_bus = Odds.USUAL if now in material.other_rows else Odds.RARE if now in material.rows else Odds.UNUSUAL
    yield from ((of_a_bus, phrase) for phrase in material.buses(scope))
    yield from (
        (Odds.COMMON if now in material.other_rows else Odds.UNUSUAL, each) for each in material.subscripts(scope)
    )
    yield from ((Odds.RARE, phrase) for phrase in material.sizes(scope))


def _in_a_formula(node: Node, material: Material) -> bool:
    return _counts(node, material) and node.statement.kind != "loop"


@operator("off-by-one", _in_a_formula, ("x = Z(p + 1, q);", "x = Z(p, q);"), ("x = Z[p, q]", "x = Z[p, q-1]"))
def _off_by_one(slot: Node, material: Material) -> Edits:
    return _everywhere(slot, _nearby(slot, material))


@operator(
    "subscript",
    lambda node, material: _in_a_formula(node, material) and not _is_a_size(node, material),
    ("x = Z(p, p) + Z(p, q);", "x = Z(n, n) + Z(n, q);"),
    ("x = Z[p, p]", "x = Z[p, q]"),
)
def _subscript(slot: Node, material: Material) -> Edits:
    return _everywhere(slot, _others(slot, material))


@operator(
    "loop-bound",
    lambda node, material: _counts(node, material) and node.statement.kind == "loop",
    ("for k = 1:n - 1, end", "for k = 1:n, end"),
    ("for k in range(p): pass", "for k in range(n): pass"),
)
def _loop_bound(slot: Node, material: Material) -> Edits:
    yield from _everywhere(slot, _nearby(slot, material))
    yield from () if _is_a_size(slot, material) else _everywhere(slot, _others(slot, material))


@operator("fixed-size", _is_a_size, ("x = Z(1:3, p);", "x = Z(1:n, p);"), ("x = Z(1:3, p);", "x = Z(1:end, p);"))
def _fixed_size(slot: Node, material: Material) -> Edits:
    texts = [*material.names(slot.scope, "whole"), *material.subscripts(slot.scope), *material.sizes(slot.scope)]
    texts += ["end"] if not material.python and any(node.kind == "index" for node in slot.ancestors()) else []
    return _everywhere(slot, ((Odds.COMMON, text) for text in texts))


@operator(
    "length-as-row-count",
    of_kind("call"),
    ("m = length(data);", "m = size(data,1);"),
    ("m = max(size(data));", "m = size(data,1);"),
)
def _rows(call: Node, _: Material) -> Edits:
    inner = call.parts[-1] if call.callee == "max" and call.parts[-1].callee == "size" else call
    if len(inner.parts) == 2 and (call.callee in ("length", "numel") or inner is not call):
        rows = f"size({inner.parts[1].text},1)"
        yield Odds.USUAL, call.replaced(rows)
        yield Odds.COMMON, *(each.replaced(rows) for each in call.scope.walk() if each.key == call.key and each.callee)


@operator("row-for-column", of_kind("index"), ("x = Z(p, :);", "x = Z(:, p);"))
def _row_for_column(node: Node, material: Material) -> Edits:
    if len(pair := node.subscripts) == 2 and pair[0].key != pair[1].key and material.column(node) is None:
        yield Odds.COMMON, pair[0].replaced(pair[1].text), pair[1].replaced(pair[0].text)


@operator(
    "range",
    lambda node, _: node.kind == "range" or node.callee == "range",
    ("x = Z(1:end-1, 1:end-1);", "x = Z(2:end, 2:end);"),
    ("x = Z(1:p, q);", "x = Z(:, q);"),
    ("for k in range(1, n): pass", "for k in range(n): pass"),
)
def _range(node: Node, _: Material) -> Edits:
    if node.key in _OTHER_END:
        same = [each for each in node.statement.expressions() if each.key == node.key and each.kind == "range"]
        yield Odds.COMMON, *(each.replaced(_OTHER_END[node.key]) for each in same)
    if node.kind == "range" and node.parent and node.parent.kind == "index":
        yield Odds.UNUSUAL, node.replaced(":")
    if node.callee and len(node.parts) == 3:
        yield Odds.COMMON, node.replaced(f"range({node.parts[2].text})")
    if node.callee and len(node.parts) == 2:
        yield Odds.UNUSUAL, node.parts[1].before("1, ")


@operator(
    "column",
    _is_a_column,
    ("x = data(1, 3) + 1i * data(1, 3);", "x = data(1, 3) + 1i * data(1, 4);"),
    ("x = data(1, 4) + 1i * data(1, 3);", "x = data(1, 3) + 1i * data(1, 4);"),
)
def _column(slot: Node, material: Material) -> Edits:
    """How the input is read is left alone, unless one column is read twice, or two are exchanged in one formula."""
    assert slot.parent
    mine, table = material.column(slot.parent) or 0, slot.parent.variable
    columns = [material.column(node) for node in material.script.find("index") if node.variable == table]
    for other in (mine - 1, mine + 1) if columns.count(mine) > 1 else ():
        if other >= material.script.first_index:
            yield Odds.UNUSUAL if other in columns else Odds.COMMON, slot.replaced(str(other))
    picks = [node for node in slot.statement.expressions() if _is_a_column(node, material)]
    if len(picks) == 2 and slot is picks[0]:
        yield Odds.UNUSUAL, picks[0].replaced(picks[1].text), picks[1].replaced(picks[0].text)


@operator(
    "other-bus",
    lambda node, material: node is material.place.statement,
    ("x = Z(p, p) + Z(p, p) - 2 * Z(p, p);", "x = Z(p, p) + Z(q, q) - 2 * Z(p, q);"),
)
def _other_bus(statement: Node, material: Material) -> Edits:
    """One of the branch's buses for the other: in one place, or in several if the formula never uses the other."""
    rows, scope = {0, *material.rows}, statement.scope
    slots = [node for node in statement.expressions() if node.kind == "name" and is_count(node)]
    slots = [slot for slot in slots if material.seen(slot) in rows]
    is_alone = len({slot.text for slot in slots}) == 1 and len(slots) <= MAX_PLACES
    for name in (name for name in material.names(scope, "whole") if material.value(name, scope) in rows):
        others = [slot for slot in slots if material.seen(slot) != material.value(name, scope)]
        for count in range(1, len(slots) if is_alone else 2):
            for some in combinations(others, count):
                yield Odds.USUAL, *[slot.replaced(name) for slot in some]


@operator(
    "past-the-end",
    lambda node, material: node.op == "while" and node.parts and material.place.how == How.CRASH,
    ("while data(q, 1) > -1, q = q + 1; end", "while q <= size(data,1) && data(q, 1) > -1, q = q + 1; end"),
)
def _past_the_end(loop: Node, material: Material) -> Edits:
    for node in loop.expressions():
        if node.subscripts and node.subscripts[0].kind == "name":
            row, table = node.subscripts[0].text, node.variable
            guard = f"{row} < len({table}) and " if material.python else f"{row} <= size({table},1) && "
            yield Odds.USUAL, loop.parts[0].before(guard)
