"""Edits to a formula's arithmetic: an operator, a sign, a factor, a term, a bracket or a test."""

from itertools import combinations

from conformance.slips.operators.material import Material, is_count, spacing
from conformance.slips.operators.registry import Edits, Odds, of_kind, operator
from conformance.source.tree import Edit, Node

_LOGICAL = (("&&", "||"), ("&", "|"), ("and", "or"))
# For each operator, the others that it may have been meant as: the usual one, then rarer and rarer.
_MEANT = {
    "+": ["-", "", "*"],
    "-": ["+"],
    "*": ["", "/ @", ".* +"],
    "/": ["", "*", "./"],
    ".*": ["*", "", "./"],
    "./": ["", "/", ".*"],
    "//": ["/"],
    "@": ["", "", "*"],
    "": ["*"],
    "=": ["=="],
    "==": ["", "~= !=", "<= >= >"],
    "~=": ["", "=="],
    "!=": ["", "=="],
    "<": ["<=", "> ~= !=", ">="],
    "<=": ["<", "> >="],
    ">": [">=", "< ~= !=", "<="],
    ">=": [">", "< <="],
    "in": ["", "not_in"],
    "not in": ["", "in"],
    **{a: [b] for pair in _LOGICAL for a, b in (pair, pair[::-1])},
}
_NOT_IN = {"python": (".*", "./", "~="), "matlab": ("@", "!=")}
_ARITHMETIC = ("+", "-", "*", "/", ".*", "./", "@", "")
MAX_OPERANDS = 9  # of a formula whose brackets are moved


def is_a_value(node: Node, _: Material) -> bool:
    """An expression that is no part of a subscript, and is not assigned to."""
    holders = (node, *node.ancestors())
    return node is not node.statement and not any(is_count(each) or each in node.statement.targets for each in holders)


def _is_a_sum(node: Node) -> bool:
    return node.kind == "binary" and node.op in ("+", "-")


def is_a_term(node: Node, material: Material) -> bool:
    """A whole term of a sum, an entry of a matrix, an argument, or the whole of what is assigned."""
    holder = node.parent
    if holder is None or node.kind in ("string", "row", "list", "keyword", "range", "colon", "other"):
        return False
    if not is_a_value(node, material) or material.kind(node) == "whole":
        return False
    if holder.kind == "binary":
        return _is_a_sum(holder) and not _is_a_sum(node)
    if holder.kind == "call":
        return node is not holder.parts[0] and node.kind in ("binary", "index")
    return holder.kind in ("row", "list", "assign") or holder.op == "return"


def _sign(node: Node, new: str) -> Edit:
    """Another operator in place of a binary node's own."""
    left, right = node.parts
    at = left.end + max(node.source.text[left.end : right.start].find(node.op), 0)
    return Edit(node.source.name, at, at + len(node.op), new)


def _enclosed(node: Node, before: str, after: str = "") -> tuple[Edit, Edit]:
    opening, closing = "()" if _is_a_sum(node) else ("", "")
    return node.before(before + opening), node.after(closing + after)


def _between(node: Node, start: int, end: int, new: str = "") -> Edit:
    return Edit(node.source.name, start, end, new)


@operator(
    "operator",
    of_kind("binary"),
    ("x = zb - Z(p, q);", "x = zb + Z(p, q);"),
    ("if p == 0 && q == 0, end", "if p == 0 || q == 0, end"),
    ("x = Z[p, q] - zb", "x = zb - Z[p, q]"),
)
def _other_operator(node: Node, material: Material) -> Edits:
    for odds, signs in enumerate(_MEANT.get(node.op, ())):
        for new in (each for each in signs.split() if each not in _NOT_IN[material.script.language]):
            yield odds + is_count(node), _sign(node, new.replace("_", " "))
    left, right = node.parts
    if node.op in ("-", "*", "/", "@") and not is_count(node) and left.kind != "number":
        yield Odds.UNUSUAL, left.replaced(right.text), right.replaced(left.text)
    if not node.op:  # every sign that is left out
        yield Odds.USUAL, *(_sign(n, "*") for n in node.statement.expressions() if (n.kind, n.op) == ("binary", ""))


@operator(
    "test",
    lambda node, _: node.parent and (node.parent.kind == "arm" or node.parent.op in ("while", "&&", "||", "and", "or")),
    ("if p == 3 || 4, end", "if p == 3 || p == 4, end"),
    ("if isempty(p), end", "if ~isempty(p), end"),
    ("if p > 0 and q > 0: pass", "if q > 0: pass"),
)
def _test(node: Node, material: Material) -> Edits:
    if node.kind in ("name", "call", "index"):
        yield Odds.COMMON, node.before("not " if material.python else "~")
    if node.kind == "binary" and any(node.op in pair for pair in _LOGICAL):
        left, right = node.parts
        yield from ((Odds.UNUSUAL, node.replaced(part.text)) for part in node.parts)
        if left.op == "==" and right.kind == "number":
            yield Odds.SHOWN, right.before(left.source.text[left.start : left.parts[1].start])


@operator("sign", is_a_value, ("x = -zb;", "x = zb;"), ("x = zb + Z(p, q);", "x = -zb + Z(p, q);"))
def _other_sign(node: Node, material: Material) -> Edits:
    if node.kind == "unary" and node.op in ("-", "~", "!", "not"):
        yield Odds.USUAL, _between(node, node.start, node.parts[0].start)
    elif is_a_term(node, material) and node.parent:
        is_read = material.reads_input(node) and all(target.kind == "name" for target in node.statement.targets)
        if not (is_read or (_is_a_sum(node.parent) and node is node.parent.parts[1])):
            yield Odds.COMMON, *_enclosed(node, "-")


@operator(
    "factor",
    is_a_value,
    ("x = zb - Z(p, q);", "x = zb - 2 * Z(p, q);"),
    ("x = zb / 2 + 1;", "x = zb + 1;"),
    ("x = zb / Z(p, q) + 1;", "x = zb / Z(p, q)^2 + 1;"),
)
def _factor(node: Node, material: Material) -> Edits:
    gap, traits = spacing(node), material.place.step.run.case.traits
    if node.kind == "binary" and node.op in ("*", "/", ".*", "./"):
        left, right = node.parts
        yield Odds.COMMON if right.kind == "number" else Odds.RARE, _between(node, left.end, right.end)
        if "*" in node.op:
            yield Odds.COMMON if left.kind == "number" else Odds.RARE, _between(node, left.start, right.start)
        elif right.kind in ("name", "index"):
            yield (
                Odds.USUAL if traits.tap else Odds.RARE,
                right.after("**2" if material.python else f"{node.op[:-1]}^2"),
            )
    if node.op in ("**", "^", ".^") and node.parts[1].text == "2":
        yield Odds.COMMON, node.replaced(node.parts[0].text)
    if node.text.isdigit() and node.parent and node.parent.op in ("*", "/", ".*", "./"):
        numerator = "/" in node.parent.op and node is node.parent.parts[0]  # any other 1 is better dropped
        yield from ((Odds.COMMON, node.replaced(text)) for text in (("1", "2") if numerator else ("2",)))
    if is_a_term(node, material) and node.parent:
        yield Odds.COMMON if _is_a_sum(node.parent) else Odds.RARE, *_enclosed(node, f"2{gap}*{gap}")
        yield Odds.COMMON if traits.charging else Odds.RARE, *_enclosed(node, "", f"{gap}/{gap}2")


@operator(
    "form",
    is_a_term,
    ("x = zb + data(1, 4);", "x = zb + 1i * data(1, 4);"),
    ("x = zb + Z(p, q);", "x = 1 / (zb + Z(p, q));"),
    ("x = 1 / zb", "x = zb"),
    rescales=True,
)
def _form(node: Node, material: Material) -> Edits:
    """A missing j, and an impedance for an admittance."""
    gap = spacing(node)
    yield Odds.COMMON, *_enclosed(node, f"1{material.script.unit}{gap}*{gap}")
    opening, closing = "()" if node.kind == "binary" else ("", "")
    yield Odds.UNUSUAL, node.before(f"1{gap}/{gap}{opening}"), node.after(closing)
    if node.kind == "binary" and "/" in node.op and node.parts[0].kind == "number":
        yield Odds.COMMON, _between(node, node.start, node.parts[1].start)


@operator("term-too-many", lambda n, m: _is_a_sum(n) and is_a_value(n, m), ("x = Z(p, q) + zb;", "x = Z(p, q);"))
def _term_too_many(node: Node, _: Material) -> Edits:
    yield Odds.UNUSUAL, _between(node, node.parts[0].end, node.end)
    yield Odds.RARE, _between(node, node.start, node.parts[1].start, "-" if node.op == "-" else "")


@operator(
    "term-too-few",
    is_a_value,
    ("x = Z(p, p);", "x = Z(p, p)+zb;"),
    ("x = zb + Z(p, p) + Z(q, q);", "x = zb + Z(p, p) + Z(q, q) - 2 * Z(p, q);"),
)
def _term_too_few(node: Node, material: Material) -> Edits:
    """One that the script has elsewhere, or an entry that goes with those that are there."""
    holder = node.parent or node
    divides = holder.op in ("/", "./") and node is holder.parts[1] and node.kind != "group"
    is_whole = is_a_term(node, material) or holder.kind == "group" or divides
    if _is_a_sum(holder) or not is_whole or node.kind in ("matrix", "number") or material.kind(node) == "whole":
        return
    gap, (opening, closing) = spacing(node), "()" if divides else ("", "")
    entries = [each for each in node.walk() if len(each.subscripts) == 2 and each.variable]
    diagonal = [each for each in entries if each.subscripts[0].key == each.subscripts[1].key]
    terms = [(Odds.RARE if "," in term or "][" in term else Odds.COMMON, term) for term in material.terms(node.scope)]
    for entry in (each for each in entries if each not in diagonal):
        terms += [(Odds.UNUSUAL, _with(entry, k, entry.subscripts[1 - k])) for k in (0, 1)]
    for odds, term in terms:
        yield odds, node.before(opening), node.after(f"{gap}+{gap}{term}{closing}")
        yield odds + 1, node.before(opening), node.after(f"{gap}-{gap}{term}{closing}")
    for first, second in combinations(diagonal, 2):
        crossed = _with(first, 1, second.subscripts[1])
        yield Odds.COMMON, node.before(opening), node.after(f"{gap}-{gap}2{gap}*{gap}{crossed}{closing}")


def _with(entry: Node, k: int, subscript: Node) -> str:
    old = entry.subscripts[k]
    return entry.text[: old.start - entry.start] + subscript.text + entry.text[old.end - entry.start :]


def _is_arithmetic(node: Node | None) -> bool:
    return node is not None and node.kind == "binary" and node.op in _ARITHMETIC


def _operands(node: Node, opened: Node | None = None) -> list[Node]:
    """Those of a formula, from left to right, as they would stand without the `opened` brackets."""
    if node is opened or _is_arithmetic(node):
        return [each for part in node.parts for each in _operands(part, opened)]
    return [node]


@operator(
    "bracket",
    lambda node, material: _is_arithmetic(node) and not _is_arithmetic(node.parent) and is_a_value(node, material),
    ("x = 1 / Z(p, p) + zb;", "x = 1 / (Z(p, p) + zb);"),
    ("x = (zb + 1) * 2;", "x = zb + 1 * 2;"),
    ("x = 1 / (zb + zb) - zb;", "x = 1 / (zb + zb - zb);"),
)
def _brackets(node: Node, _: Material) -> Edits:
    """A pair added, taken away, or moved."""
    operands = _operands(node)
    for first, last in combinations(operands, 2) if len(operands) <= MAX_OPERANDS else ():
        if (first, last) != (operands[0], operands[-1]):
            has_a_sum = set(node.source.text[first.end : last.start]) & set("+-")
            yield Odds.COMMON if has_a_sum else Odds.UNUSUAL, first.before("("), last.after(")")
    for group in (each for each in operands if each.kind == "group" and each.parts and each.parts[0].kind == "binary"):
        opening, closing = (_between(node, at, at + 1) for at in (group.start, group.end - 1))
        yield Odds.UNUSUAL, opening, closing
        for each in _operands(node, group)[:MAX_OPERANDS]:
            if each.start > group.parts[0].start and each.end != group.parts[0].end:
                yield Odds.UNUSUAL, closing, each.after(")")
            if each.end < group.parts[0].end and each.start != group.parts[0].start:
                yield Odds.UNUSUAL, opening, each.before("(")
