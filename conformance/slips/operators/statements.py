"""Edits to whole statements: one that should accumulate, a missing one, a missing copy, an array that is real."""

from conformance.slips import syntax
from conformance.slips.operators.material import MAX_PHRASE, Material
from conformance.slips.operators.registry import Edits, Odds, of_kind, operator
from conformance.slips.places import How
from conformance.source import flow
from conformance.source.questions import ASKING
from conformance.source.tree import Edit, Node, applied
from conformance.source.watching import divisor

MAX_ENDS = 6  # places tried for a missing `end`, of those that the indents point to
_MAKERS = ("zeros", "ones", "empty", "eye", "full", "array", "asarray")
_IN_PLACE = ("append", "add", "extend", "insert", "remove", "sort", "update")  # methods that give nothing back


def _is_simple(node: Node, material: Material) -> bool:
    return node.kind in ("assign", "jump", "do") and not material.calls(node, ASKING)


def _followed_by(statement: Node, text: str, material: Material) -> Edit:
    """A new statement after this one: on a line of its own if this one has its own."""
    source = statement.source
    row = source.row(statement.end)
    end = source.starts[row] + len(source.lines[row])
    rest = source.text[statement.end : end].strip("; \t")
    alone = source.text[source.starts[source.row(statement.start)] : statement.start].strip() == ""
    if alone and rest[:1] in ("", "%", "#"):
        return Edit(source.name, end, end, f"\n{source.indent(statement.start)}{text}{'' if material.python else ';'}")
    return statement.after(f"; {text}")


def _removed(statement: Node, material: Material) -> Edit:
    text, end = statement.source.text, statement.end
    if material.python:
        return statement.replaced("pass")
    return Edit(statement.source.name, statement.start, end + (text[end : end + 1] in (";", ",")), "")


def _summed(statement: Node, material: Material) -> list[Edit]:
    target, value = statement.parts[0], statement.parts[-1]
    minus = value.text.startswith("-")
    equals = statement.source.text.rindex("=", statement.parts[-2].end, value.start)
    file = statement.source.name
    if material.python and len(statement.parts) == 2:
        return [Edit(file, equals, equals + 1, "+=")]
    gap = " " if statement.source.text[equals + 1] == " " else ""
    if minus:
        return [Edit(file, value.start, value.start + 1, f"{target.text}{gap}-{gap}")]
    return [value.before(f"{target.text}{gap}+{gap}")]


@operator(
    "accumulate",
    of_kind("assign"),
    ("Z(p, q) = -zb;", "Z(p, q) = Z(p, q) - zb;"),
    ("if n: Z[p, p] = zb; Z[q, q] = zb", "if n: Z[p, p] += zb; Z[q, q] += zb"),
    ("Z[p, q] += zb", "Z[p, q] -= zb"),
)
def _accumulate(statement: Node, material: Material) -> Edits:
    def overwrites(node: Node) -> bool:
        is_read = any(each.key == node.parts[0].key for each in node.parts[-1].walk())
        return (node.kind, node.op) == ("assign", "=") and node.parts[0].kind != "list" and not is_read

    target, value = statement.parts[0], statement.parts[-1]
    if statement.op != "=":
        at = statement.source.text.index(statement.op, target.end)
        for new in ("+=", "-=", "="):
            yield (
                Odds.UNUSUAL if new == "=" else Odds.USUAL,
                Edit(statement.source.name, at, at + len(statement.op), new),
            )
    elif overwrites(statement):
        odds = Odds.SHOWN if material.place.how == How.OVERWRITTEN else Odds.USUAL if value.text == "1" else Odds.COMMON
        yield odds, *_summed(statement, material)
        yield odds + 1, value.before(f"{target.text} - ")
        block = [node for node in (statement.parent or statement).body if node.kind == "assign" and overwrites(node)]
        twins = [
            node for node in block if node.parts[0].variable == target.variable not in flow.mentions(node.parts[-1])
        ]
        yield odds, *(edit for node in twins for edit in _summed(node, material))


@operator("row-without-column", of_kind("assign"), ("Z(q, :) = Z(p, :);", "Z(q, :) = Z(p, :);\nZ(:, q) = Z(:, p);"))
def _mirror(statement: Node, material: Material) -> Edits:
    """The same assignment with rows for columns."""
    target, pairs = statement.parts[0].subscripts, (node.subscripts for node in statement.expressions())
    if len(target) == 2 and target[0].key != target[1].key:
        swaps = [
            edit for a, b in filter(lambda p: len(p) == 2, pairs) for edit in (a.replaced(b.text), b.replaced(a.text))
        ]
        text = applied(statement.source.text, swaps, statement.start, statement.end)
        found = material.place.step.run.found
        if found and len(set(found.values.shape)) > 1:
            yield Odds.SURE, _followed_by(statement, text, material)
        yield (
            Odds.USUAL if material.place.how == How.UNWRITTEN else Odds.UNUSUAL,
            _followed_by(statement, text, material),
        )


@operator(
    "from-a-copy",
    lambda node, _: node.kind == "assign" and any(map(divisor, node.expressions())),
    (
        "for k = 1:n, Z(k, p) = Z(k, p) / Z(p, p); end",
        "Z_old = Z;\nfor k = 1:n, Z(k, p) = Z_old(k, p) / Z_old(p, p); end",
    ),
)
def _from_a_copy(statement: Node, material: Material) -> Edits:
    """A Kron reduction done in place reads entries that it has already changed."""
    target = statement.parts[0]
    name, old = target.variable, f"{target.variable.rpartition('.')[2]}_old"
    read = [node for node in statement.parts[-1].walk() if node.kind in ("name", "field") and node.key == name]
    if target.kind != "index" or len(read) < 2 or old in material.script.words:
        return
    for loop in [node for node in statement.ancestors() if node.kind == "loop"][:2]:
        is_first = not loop.source.text[loop.source.starts[loop.source.row(loop.start)] : loop.start].strip()
        gap = f"\n{loop.source.indent(loop.start)}" if is_first else " "
        for form in [f"{name}.copy()", f"[list(row) for row in {name}]"] if material.python else [f"{name};"]:
            edits = [loop.before(f"{old} = {form}{gap}"), *(node.replaced(old) for node in read)]
            yield Odds.USUAL, *edits


@operator(
    "real-array",
    lambda node, material: material.python and node.callee in _MAKERS,
    ("x = np.zeros((n, n))", "x = np.zeros((n, n), dtype=complex)"),
)
def _real_array(call: Node, material: Material) -> Edits:
    typed = [each for part in call.parts[2:] for each in part.walk() if each.text in ("float", "int", "np.float64")]
    edit = (
        typed[0].replaced("complex") if typed else Edit(call.source.name, call.end - 1, call.end - 1, ", dtype=complex")
    )
    found = material.place.step.run.found
    yield Odds.USUAL if found and found.values.imag.any() else Odds.SURE, edit  # no j all but proves it


@operator(
    "alias",
    lambda node, material: material.python and node.kind == "assign",
    ("x = [[0] * n] * n", "x = [[0] * n for _ in range(n)]"),
    ("x = Z[:, p]", "x = Z[:, p].copy()"),
)
def _alias(statement: Node, _: Material) -> Edits:
    """In Python a slice is a view, and a list times a number repeats one row."""
    value = statement.parts[-1]
    for node in value.walk():
        rows = node.parts[0].parts if node.op == "*" and node.parts[0].kind == "list" else []
        if len(rows) == 1 and (rows[0].op == "*" or rows[0].kind == "list"):
            yield Odds.SURE, node.replaced(f"[{rows[0].text} for _ in range({node.parts[1].bare.text})]")
    views = [node for node in (value.parts if value.kind == "list" else [value]) if node.variable]
    yield Odds.COMMON, *(node.after(".copy()") for node in views)
    yield Odds.UNUSUAL, *(node.replaced(f"[list(row) for row in {node.text}]") for node in views)


@operator(
    "lost-result", lambda node, _: node.kind == "do" and node.parts, ("np.delete(Z, p, 0)", "Z = np.delete(Z, p, 0)")
)
def _lost_result(statement: Node, material: Material) -> Edits:
    value = statement.parts[0]
    in_place = value.callee in _IN_PLACE and value.parts[0].key.partition(".")[0] not in ("np", "numpy")
    if value.kind in ("call", "binary") and not in_place:
        arrays = [name for name in flow.reads(statement) if name in material.names(statement.scope, "array")]
        yield from ((Odds.USUAL, statement.before(f"{name} = ")) for name in arrays)


@operator(
    "misplaced",
    lambda node, material: _is_simple(node, material) and node.parent,
    ("x = zb; y = Z(p, q);", "y = Z(p, q); x = zb;"),
    ("x = zb; y = 1;", " y = 1;"),
    ("for k in range(n):\n    x = k\n    y = x", "for k in range(n):\n    x = k\ny = x"),
    ("for k = 1:n, break; end", "for k = 1:n, continue; end"),
)
def _misplaced(statement: Node, material: Material) -> Edits:
    """One too many, too soon, or on the wrong side of a block's end."""
    holder, source = statement.parent or statement, statement.source
    at = holder.body.index(statement)
    if statement.op != "return":  # which would only switch its test off
        yield Odds.RARE, _removed(statement, material)
    if statement.op in ("break", "continue"):
        yield Odds.COMMON, statement.replaced("continue" if statement.op == "break" else "break")
    for following in holder.body[at + 1 : at + 2]:
        if following.kind == "assign" and _is_simple(following, material):
            yield Odds.UNUSUAL, statement.replaced(following.text), following.replaced(statement.text)
            for first, second in [(statement.parts[-1], following.parts[-1])] if statement.kind == "assign" else ():
                odds = Odds.COMMON if first.kind == "name" else Odds.RARE
                yield odds, first.replaced(second.text), second.replaced(first.text)
    block = holder.parent if holder.kind == "arm" else holder
    neighbours = [block] if block and holder.kind in ("arm", "loop") and at + 1 == len(holder.body) else []
    for before in holder.body[max(at - 1, 0) : at]:
        last = before.body[-1] if before.kind == "choice" and before.body else before
        neighbours += last.body[-1:] if last.kind in ("arm", "loop") else []
    start = source.starts[source.row(statement.start)]
    for neighbour in neighbours if "\n" not in statement.text else ():
        if not material.python:
            yield Odds.UNUSUAL, _removed(statement, material), _followed_by(neighbour, statement.text, material)
        elif not source.text[start : statement.start].strip():
            yield Odds.COMMON, Edit(source.name, start, statement.start, source.indent(neighbour.start))


@operator(
    "bookkeeping",
    lambda node, material: _is_simple(node, material) and node.parent and node.parent.parent,
    ("if p, x = Z(n, n); end", "if p, x = Z(n, n); n = n + 1; end"),
    ("if p, x = 1; else, x = 2; d(p) = 0; end", "if p, x = 1; d(p) = 0; else, x = 2; d(p) = 0; end"),
)
def _bookkeeping(statement: Node, material: Material) -> Edits:
    """What one arm may lack: a short statement of the others, the stepping of a counter, or putting a matrix back."""
    block = statement.parent or statement
    arms = [each for each in (block.parent or block).body if each is not block] if block.kind == "arm" else []
    own, used = {node.key for node in block.body}, {name for node in block.body for name in flow.reads(node)}
    others = (node for node in statement.scope.walk() if _is_simple(node, material) and node.key not in own)
    texts = [node.text for node in others if node.parent and node.parent.kind == "arm" and (node.targets or node.op)]
    for name in (name for name in material.names(statement.scope, "whole") if name in used):
        texts += [f"{name} {sign}= 1" if material.python else f"{name} = {name} {sign} 1" for sign in "+-"]
    arrays = material.names(statement.scope, "array")
    texts += [
        f"{name} = {t.variable}" for t in statement.targets for name in arrays if name in used and t.variable in arrays
    ]
    is_last = statement is block.body[-1] or statement is material.place.statement
    for text in (text for text in dict.fromkeys(texts) if len(text) <= MAX_PHRASE and "\n" not in text):
        in_all_others = len(arms) > 1 and all(text in (node.text for node in arm.body) for arm in arms)
        odds = Odds.RARE + 1 if not is_last else Odds.USUAL if in_all_others else Odds.RARE
        yield odds, _followed_by(statement, text, material)


def _has_lent_its_end(function: Node) -> bool:
    """A function needs no `end`, so a file that lacks one still parses: the function's closes a block instead."""
    source = function.source
    if function.kind != "function" or not function.body or not source.name.endswith(".m"):
        return False
    last = function.body[-1]
    blocks = (node for node in last.walk() if node.kind in ("choice", "loop"))
    askew = any(len(source.indent(node.end - 1)) != len(source.indent(node.start)) for node in blocks)
    return bool(last.body) and askew and not source.text[last.end : function.end].strip("; \n")


@operator(
    "missing-end",
    lambda node, material: node is material.place.statement and _has_lent_its_end(node.scope),
    ("function f()\n  if 1\n    x = 1;\n  y = 2;\nend", "function f()\n  if 1\n    x = 1;\n  end\n  y = 2;\nend"),
)
def _missing_end(statement: Node, _: Material) -> Edits:
    return ((Odds.SHOWN + k // 2, *edits) for k, edits in enumerate(syntax.with_an_end(statement.source)[:MAX_ENDS]))
