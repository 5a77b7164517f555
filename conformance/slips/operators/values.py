"""Edits to what a formula is made of: a transpose, a function, or a name that is stale or misspelt."""

import difflib
from itertools import combinations, pairwise

from conformance.slips.operators.formulas import is_a_term, is_a_value
from conformance.slips.operators.material import Material, is_count
from conformance.slips.operators.registry import Edits, Odds, of_kind, operator
from conformance.source.tree import Edit, Node

_SWAPPED = {"min": "max", "any": "all", "real": "imag"}
_FUNCTIONS = _SWAPPED | {b: a for a, b in _SWAPPED.items()} | {"ctranspose": "transpose"}
_FUNCTIONS |= dict.fromkeys(("ones", "eye", "empty"), "zeros") | dict.fromkeys(("dot", "inner", "vdot"), "outer")
_NEEDLESS = ("abs", "real", "imag", "round", "float", "transpose")
MAX_SPELLINGS, LIKE = 3, 0.5  # the nearest names that are tried first, by difflib's ratio


def _unwrapped(call: Node) -> list[Edit]:
    """`f(x)` or `x.f()` as plain `x`."""
    inner = call.parts[1] if len(call.parts) > 1 else next(iter(call.parts[0].parts), None)
    return [call.replaced(f"({inner.text})" if inner.kind == "binary" else inner.text)] if inner else []


def _unconjugated(node: Node) -> list[Edit]:
    if (node.kind, node.op) in (("postfix", "'"), ("field", "H")):
        return [Edit(node.source.name, node.end - 1, node.end, ".'" if node.op == "'" else "T")]
    return _unwrapped(node) if node.callee in ("conj", "conjugate") else []


@operator(
    "conjugate-transpose",
    lambda node, _: _unconjugated(node),
    ("x = d * d';", "x = d * d.';"),
    ("x = np.outer(d, d.conj())", "x = np.outer(d, d)"),
)
def _conjugate(node: Node, material: Material) -> Edits:
    """Here, through its statement, and wherever one ran."""
    ran = (each for each in node.scope.walk() if each.statement in material.trace.counts)
    for odds, nodes in ((Odds.USUAL, [node]), (Odds.USUAL, node.statement.expressions()), (Odds.COMMON, ran)):
        yield odds, *(edit for each in nodes for edit in _unconjugated(each))


@operator(
    "transpose", is_a_value, ("x = d * d;", "x = d * d.';"), ("x = d.T", "x = d"), ("x = d * d", "x = np.outer(d, d)")
)
def _transpose(node: Node, material: Material) -> Edits:
    holder = node.parent or node
    if node.kind == "postfix" or (node.kind == "field" and node.op in ("T", "real", "imag")):
        yield Odds.COMMON, Edit(node.source.name, node.parts[0].end, node.end, "")
    sliced = node.kind == "index" and any(each.kind in ("colon", "range") for each in node.subscripts)
    is_an_array = (sliced or material.kind(node) == "array" or node.kind == "group") and node.kind != "binary"
    if is_an_array and not (holder.kind in ("index", "field", "postfix") and node is holder.parts[0]):
        yield (Odds.RARE, node.after(".T")) if material.python else (Odds.COMMON, node.after(".'"))
    if node.kind == "binary" and node.op in ("*", "@") and material.python:
        yield Odds.UNUSUAL, node.replaced(f"np.outer({node.parts[0].bare.text}, {node.parts[1].bare.text})")


@operator("inverse", is_a_term, ("x = 1 ./ Z;", "x = inv(Z);"), ("x = Z", "x = np.linalg.inv(Z)"))
def _inverse(node: Node, material: Material) -> Edits:
    inverse = "np.linalg.inv" if material.python else "inv"
    if node.parent is not node.statement:
        return
    if node.op in ("/", "./") and node.parts[0].text in ("1", "1.", "1.0"):
        yield Odds.USUAL, node.replaced(f"{inverse}({node.parts[1].bare.text})")
    elif node.op in ("**", ".^") and node.parts[1].bare.key == "-1":
        yield Odds.USUAL, node.replaced(f"{inverse}({node.parts[0].bare.text})")
    elif node.kind != "binary" and (material.kind(node) == "array" or node.kind in ("group", "index")):
        yield Odds.UNUSUAL, node.before(f"{inverse}("), node.after(")")


@operator("inverse-too-many", lambda node, _: node.callee == "inv", ("x = inv(Z);", "x = Z;"), rescales=True)
def _inverse_too_many(call: Node, _: Material) -> Edits:
    yield Odds.COMMON, *_unwrapped(call)


@operator("function", of_kind("call"), ("x = abs(zb);", "x = zb;"), ("x = np.ones(n)", "x = np.zeros(n)"))
def _function(call: Node, material: Material) -> Edits:
    name = call.parts[0]
    if call.callee in _NEEDLESS:
        yield Odds.COMMON, *_unwrapped(call)
    if call.callee in _FUNCTIONS:
        yield Odds.COMMON, Edit(call.source.name, name.end - len(call.callee), name.end, _FUNCTIONS[call.callee])
    for first, second in combinations(call.parts[1:], 2) if call.callee in material.script.defined else ():
        yield Odds.UNUSUAL, first.replaced(second.text), second.replaced(first.text)


@operator("row-break", of_kind("row"), ("x = [d.', d.'];", "x = [d.'; d.'];"))
def _row_break(row: Node, _: Material) -> Edits:
    return ((Odds.UNUSUAL, Edit(row.source.name, a.end, b.start, "; ")) for a, b in pairwise(row.parts))


def _mentions(name: Node, within: Node) -> list[Node]:
    return [node for node in within.walk() if node.kind == name.kind and node.key == name.key]


@operator("misspelt", of_kind("name", "field"), ("x = zbb + 1;", "x = zb + 1;"), ("zz[p, q] = zb", "Z[p, q] = zb"))
def _misspelt(node: Node, material: Material) -> Edits:
    """A name that the run failed for, or that is assigned to and never read."""
    failure, name, targets = material.place.step.run.failure, node.variable, node.statement.targets
    is_assigned = node in targets or (node.parent in targets and node.parent and node is node.parent.parts[0])
    if not name or not ((failure and f"'{name}'" in failure.message) or is_assigned):
        return
    same = _mentions(node, node.scope)
    if len(same) > 1 and not (failure and f"'{name}'" in failure.message):
        return
    every = material.names(node.scope, "whole", "number", "array", "")
    spellings = {other.lower(): other for other in every if other != name}
    near = [spellings[each] for each in difflib.get_close_matches(name.lower(), spellings, MAX_SPELLINGS, LIKE)]
    for other in dict.fromkeys([*near, *every]):
        for nodes in ([node], same):
            yield Odds.SHOWN if other in near else Odds.COMMON, *(each.replaced(other) for each in nodes)


@operator(
    "stale-name",
    lambda node, material: node.kind in ("name", "field") and material.is_defined(node) and not is_count(node),
    ("y = 1 / zb; x = zb + 1;", "y = 1 / zb; x = y + 1;"),
)
def _stale(node: Node, material: Material) -> Edits:
    """Another variable of the same kind, here or through the statement."""
    statement, kind = node.statement, material.kind(node)
    if node.parent and material.column(node.parent) is not None:
        return
    here = [
        each for each in _mentions(node, statement) if each.statement is statement and each not in statement.targets
    ]
    for other in material.names(node.scope, *((kind, "") if kind else ("whole", "number", "array"))):
        odds = Odds.RARE if node in statement.targets else Odds.UNUSUAL if kind == "array" else Odds.COMMON
        yield odds, node.replaced(other)
        if len(here) > 1 and node is here[0]:
            yield Odds.UNUSUAL, *(each.replaced(other) for each in here)


@operator(
    "counter-as-j",
    lambda node, material: node.text in ("i", "j") and node.parent and node.parent.op in ("*", ".*"),
    ("for j = 1:2, end; x = j * zb;", "for j = 1:2, end; x = 1i * zb;"),
)
def _counter_as_j(node: Node, material: Material) -> Edits:
    if material.is_defined(node):
        yield Odds.SURE, node.replaced(f"1{material.script.unit}")
