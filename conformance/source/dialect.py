"""Where valid MATLAB fails in Octave, and the smallest change to a copy that mends it. Every line keeps its number."""

import difflib
import re
from collections.abc import Collection, Iterator

from conformance.source.tree import Edit, Node, Source

# MATLAB's own, beyond those that Octave knows that it lacks.
_MATLAB_ONLY = re.compile(
    r"read(cell|lines|vars)|write(lines|struct)|detectImportOptions|(cell|struct)2table|table2\w+|\w+vars|istable|"
    r"digraph|graph|join|pad|strings|extract\w+|dictionary|datetime|categorical|mustBe\w+|vecnorm|"
    r"isStringScalar|ui\w+|listdlg|questdlg|syms?|str2sym|vpa|lsqminnorm|decomposition|page\w+|maxk|mink|allfinite|anynan"
)
_EVERYDAY = "zeros ones eye size length numel max min sum abs inv disp fprintf input isempty find real imag diag"
_SAME_SPELLING = 0.75  # difflib's ratio, from which a name is taken for a misspelling of another
_REDUCING = ("any", "all", "sum", "prod", "max", "min", "mean")
_NO_ESCAPE = re.compile(r"\\($|[^nt\\])|^\w:\\")  # to MATLAB a backslash is a backslash, except in a format
_INVISIBLE = str.maketrans(dict.fromkeys("\u00a0\u200b\ufeff", " "))  # as pasting from a web page leaves


def gap(message: str) -> str:
    """What an error message says that Octave lacks."""
    if found := re.match(r"'(\w+)' undefined", message):
        known = _MATLAB_ONLY.fullmatch(found[1]) or re.search("not yet implemented|Octave Forge|not available", message)
        return f"`{found[1]}`" if known else ""
    if re.search(r"not yet implemented in Octave", message):
        return message.partition(" is not yet")[0]
    if found := re.search(r"\b(table|string)\b.*(object|class)|'(object|string|table)'", message):
        return "that use of a table or a string"
    return ""


def may_be_a_function(name: str, source: Source, variables: Collection[str]) -> bool:
    """Whether a name that is undefined here may be one of MATLAB's many, or a file that was not handed in. It is not
    if it is subscripted with a colon, or is nearly the name of a variable or of an everyday function."""
    calls = [node for node in source.nodes if node.callee == name]
    if not calls or any(part.kind in ("colon", "end") for call in calls for part in call.parts):
        return False
    known = [each.lower() for each in (*variables, *_EVERYDAY.split())]
    return not difflib.get_close_matches(name.lower(), known, 1, _SAME_SPELLING)


def visible(text: str) -> str:
    return text.translate(_INVISIBLE)


def own_functions(source: Source) -> list[Node]:
    """A script's own functions. Each gets a file, since Octave would not see them in time."""
    functions = [node for node in source.root.body if node.kind == "function"]
    return functions if len(functions) < len(source.root.body) and not source.fault else []


def _is_string(node: Node) -> bool:
    """Whether it is one of MATLAB's strings, which Octave takes for a row of characters."""
    added = (node.kind, node.op) == ("binary", "+") and any(map(_is_string, node.parts))
    return added or (node.kind == "string" and node.text[0] == '"')


def _is_string_array(node: Node) -> bool:
    cells = [cell for row in node.parts for cell in row.parts] if node.kind == "matrix" else []
    return len(cells) > 1 and all(cell.kind == "string" and _is_string(cell) for cell in cells)


def _defaults(block: Node) -> str:
    """Octave passes over an `arguments` block."""
    tests = []
    for default in (each for each in block.parts if each.parts):
        name, _, field = default.op.partition(".")
        missing = f"~exist('{name}', 'var')" + (f" || ~isfield({name}, '{field}')" if field else "")
        tests.append(f"if {missing}, {default.op} = {default.parts[0].text}; end; ")
    return "".join(tests).replace("\n", " ") + "\n" * block.text.count("\n")


def _named_arguments(call: Node) -> Iterator[Edit]:
    """`f(x, Name=Value)`, which Octave takes for an assignment. If the name is used again, it is one."""
    for argument in reversed(call.parts[1:]):
        if (argument.kind, argument.op) != ("binary", "=") or argument.parts[0].kind != "name":
            return
        name, value = argument.parts
        same = (node for node in call.source.nodes if node.kind == "name" and node.text == name.text)
        if all(node.parent and node.parent.op == "=" and node is node.parent.parts[0] for node in same):
            yield Edit(call.source.name, name.start, value.start, f"'{name.text}', ")


def orderings(source: Source) -> dict[Node, list[Edit]]:
    """MATLAB's `<` and `>` compare the real parts of complex numbers, and Octave's their sizes."""
    shadowed = any(node.text == "real" and node.parent and not node.parent.callee for node in source.nodes)
    opening = "builtin('real'," if shadowed else "real("
    found: dict[Node, list[Edit]] = {}
    for node in source.nodes:
        if node.kind == "binary" and node.op in ("<", ">", "<=", ">="):
            operands = [part for part in node.parts if not part.text.isdigit()]
            found[node] = [edit for part in operands for edit in (part.before(opening), part.after(")"))]
    return found


def edits(source: Source) -> Iterator[Edit]:
    defined = {node.op for node in source.statements if node.kind == "function"}
    keeps_state = any(node.text.startswith(("global", "persistent")) for node in source.statements if node.kind == "do")
    assigned = (node for node in source.statements if node.kind == "assign")
    strings = {
        node.parts[0].variable for node in assigned if _is_string(node.parts[-1]) or _is_string_array(node.parts[-1])
    }
    for node in source.nodes:
        whole = node.parent is not None and node.parent.kind == "binary" and node.parent.op in ("+", "==", "~=")
        names = [part.text for part in node.parts[1:]]
        if node.kind == "call":
            yield from _named_arguments(node)
        if node.callee == "textread" and names[1:] in ([], ["''"]):  # MATLAB gives the file's shape, Octave a column
            yield from (node.parts[0].replaced("dlmread"), Edit(source.name, node.parts[1].end, node.end, ")"))
        elif node.callee == "unique" and "'stable'" in names and len(node.statement.targets) > 2:
            yield node.parts[0].replaced("zbl_unique")
        elif node.callee == "round" and "round" not in defined:
            yield node.parts[0].replaced("zbl_round")
        elif node.callee == "fopen" and len(node.parts) > 2 and node.parts[2].op.endswith("++"):
            yield node.parts[2].replaced(repr(node.parts[2].op[:-1]))
        elif node.callee in _REDUCING and len(node.parts) > 2 and node.parts[-1].op == "all":
            yield Edit(source.name, node.start, source.text.index("(", node.start) + 1, f"zbl_all('{node.callee}', ")
        elif node.callee == "table" and names and all(map(str.isidentifier, names)):  # its columns take their names
            yield node.parts[-1].after(f", 'VariableNames', {{{', '.join(map(repr, names))}}}")
        elif node.op == "arguments" and node.kind == "block":
            yield node.replaced(_defaults(node))
        elif node.kind == "arm" and node.text.startswith("catch"):  # it must not catch the end of the run
            yield Edit(source.name, node.head, node.head, ", zbl_over(),")
        elif node.kind == "do" and node.key in ("mlock", "mlock()"):  # or its persistents would outlive the run
            yield node.replaced("")
        elif _is_string_array(node):
            yield from (Edit(source.name, at, at + 1, new) for at, new in ((node.start, "{"), (node.end - 1, "}")))
        elif node.kind == "string" and node.text[0] == '"':
            text = "'" + node.op.replace("'", "''") + "'" if _NO_ESCAPE.search(node.op) else node.text
            yield node.replaced(f"string({text})" if whole else text)
        elif whole and node.variable in strings and node.kind in ("name", "index"):
            yield from (node.before("string("), node.after(")"))
        elif node.callee == "clear" and node.key == "clearall" and not keeps_state:
            yield node.replaced("clear")  # the same in a clean process, and it keeps the stand-ins loaded
