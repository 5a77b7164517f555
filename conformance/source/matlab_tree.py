"""MATLAB or Octave source as a tree, by tree-sitter-matlab."""

import re
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from conformance.source.tree import MAX_DEPTH, Node, Parsed
from zbuslab.errors import counted
from zbuslab.readers import mcode

if TYPE_CHECKING:
    import tree_sitter

_TOKEN = re.compile(
    r"""[A-Za-z_]\w* | (?:\d+(?:\.(?![*/\\^'])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?(?:[ijIJ]\b)? | '_*' | "_*"
    | \+\+ | -- | \*\* | [-+*/^|&<>~!=]= | \|\| | && | \.[*/\\^'] | \n | \S""",
    re.VERBOSE | re.ASCII,
)
# The grammar knows MATLAB alone, so it is shown Octave's own syntax in MATLAB's spelling. It also binds | and & too
# tightly, and gets || and && right. A node's operator is read from the real text.
_SPELLINGS = {
    **dict.fromkeys(("endif", "endfor", "endparfor", "endwhile", "endswitch", "endfunction", "end_try_catch"), "end"),
    **dict.fromkeys(("+=", "-=", "*=", "/=", "^=", "|=", "&="), "="),
    **{"unwind_protect": "try", "unwind_protect_cleanup": "catch,", "end_unwind_protect": "end"},
    **{"!": "~", "!=": "~=", "**": "^", "|": "||", "&": "&&"},
}
_BREAKS = ("\n", ";", ",", "")
OPENERS = ("if", "for", "parfor", "while", "switch", "try", "function", "arguments")
_LEAVES = {"identifier": "name", "command_name": "name", "ignored_argument": "name", "number": "number"}
_LEAVES |= {"spread_operator": "colon", "end_keyword": "end"}
_HOLDERS = {"parenthesis": "group", "range": "range", "matrix": "matrix", "row": "row", "multioutput_variable": "list"}
_CHOICES = {"if_statement": "if", "switch_statement": "switch", "try_statement": "try"}
_JUMPS = ("break_statement", "continue_statement", "return_statement")


class Token(NamedTuple):
    start: int
    end: int
    text: str  # as the grammar is shown it
    depth: int  # of the brackets round it


def tokens(text: str) -> list[Token]:
    """Without comments and what strings say. Two operands with nothing between them get an empty `*`."""
    raw = list(_TOKEN.finditer(mcode.mask(text)))
    words, found = ["", "", "", *(match[0] for match in raw), ""], list[Token]()
    opened: list[tuple[str, str]] = []  # each open bracket, and the word before it
    indexable = True
    for k, match in enumerate(raw):
        third, second, previous, word, following = words[k : k + 5]
        adjacent = k > 0 and raw[k - 1].end() == match.start()
        if adjacent and not indexable and (word == "(" or word.isidentifier()) and not word.startswith(("end", "else")):
            found.append(Token(match.start(), match.start(), "*", len(opened)))
        indexable = not (word[0].isdigit() or word[0] in "'\"]")
        if word in (")", "]", "}") and opened:
            bracket, owner = opened.pop()
            indexable = bracket != "[" and (owner.isidentifier() or owner in (")", "}", "@", "."))
        spelled = _SPELLINGS.get(word, word if word.isascii() else "$")
        if word in ("++", "--") and following in _BREAKS:
            spelled = "=1"
        elif word.isdigit() and following.startswith("."):  # or `1./Y` would be read as `1.` over Y
            spelled = f"{word}e0"
        elif word in ("do", "until") and previous in _BREAKS and following != "=" and not opened:
            spelled = "while 1," if word == "do" else "end,"
        elif word == "=" and (second in ("if", "elseif", "while") or (opened and third not in ("for", "parfor"))):
            spelled = "=="
        found.append(Token(*match.span(), spelled, len(opened)))
        if word in ("(", "[", "{"):
            opened.append((word, previous))
    return found


@cache
def _parser() -> "tree_sitter.Parser":
    import tree_sitter
    import tree_sitter_matlab

    return tree_sitter.Parser(tree_sitter.Language(tree_sitter_matlab.language()))


def parse(text: str) -> Parsed:
    reader = _Reader(text)
    top = _parser().parse(reader.shown.encode()).root_node
    root = Node("block", 0, len(text), body=reader.statements(top, 0))
    _tell_calls_from_subscripts(text, root, set())
    return Parsed(root, mcode.comments(text), reader.fault(top))


class _Reader:
    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, tokens(text)
        self.functions = sum(token.text == "function" for token in self.tokens)
        pieces, position = [], 0
        self.starts, self.ends = list[int](), [0]  # for each offset of what the grammar is shown, the real one
        for start, end, spelled, _ in self.tokens:
            pieces += [" " * (start - position), spelled]
            self.starts += [start] * (start - position + 1) + [end] * (len(spelled) - 1)
            self.ends += [position] * (start - position) + [end] * len(spelled)
            position = end
        self.shown = "".join(pieces) + "\n"
        self.starts += [len(text)] * 2
        self.ends.append(position)

    def node(self, kind: str, first: "tree_sitter.Node", last: "tree_sitter.Node | None" = None) -> Node:
        start = self.starts[first.start_byte]
        return Node(kind, start, max(start, self.ends[(last or first).end_byte]))

    def operator(self, sign: "tree_sitter.Node") -> str:
        span = self.node("", sign)
        return self.text[span.start : span.end]

    def expression(self, each: "tree_sitter.Node", depth: int) -> Node:
        kind, children = each.type, each.children
        node = self.node(_LEAVES.get(kind) or _HOLDERS.get(kind, "other"), each)
        if kind in _LEAVES or depth > MAX_DEPTH:
            return node
        if kind in ("string", "command_argument"):
            said = self.text[node.start : node.end]
            node.kind, node.op = "string", said[1:-1].replace(said[0] * 2, said[0]) if said[:1] in "'\"" else said
            return node
        named = [
            c for child in each.named_children for c in (child.named_children if child.type == "arguments" else [child])
        ]
        node.parts = [self.expression(child, depth + 1) for child in named]
        if kind == "cell":
            node.op = "cells"
        elif kind in ("function_call", "command"):
            node.kind = "call"
        elif kind == "field_expression" and node.parts:
            return self.folded(node.parts)
        elif kind.endswith("_operator") and len(children) == len(named) + 1 and len(named) in (1, 2):
            node.kind = "binary" if len(named) == 2 else "postfix" if kind == "postfix_operator" else "unary"
            node.op = self.operator(next(child for child in children if not child.is_named))
        return node

    def folded(self, chain: list[Node]) -> Node:
        """The grammar has `s.Z(1)` as the field `Z(1)` of `s`; here it is a subscript of `s.Z`."""
        whole, *fields = chain
        for each in fields:
            calls = []
            while each.kind == "call" and each.parts:
                calls.append(each)
                each = each.parts[0]
            whole = Node("field", whole.start, each.end, self.text[each.start : each.end], [whole])
            for call in reversed(calls):
                whole = Node("call", whole.start, call.end, "", [whole, *call.parts[1:]])
        return whole

    def statements(self, holder: "tree_sitter.Node", depth: int) -> list[Node]:
        found: list[Node] = []
        for each in holder.named_children if depth < MAX_DEPTH else ():
            if each.type in ("block", "ERROR"):
                inside = self.statements(each, depth + 1)
                found += [node for node in inside if each.type == "block" or node.kind != "do"]
            elif found and found[-1].op == "do" and not found[-1].parts:  # what follows `until`
                found[-1].parts = [self.expression(each, depth)]
                found[-1].end = found[-1].parts[0].end
            else:
                found.append(self.statement(each, depth + 1))
        return found

    def statement(self, each: "tree_sitter.Node", depth: int) -> Node:
        kind, named = each.type, each.named_children
        if kind == "assignment" and len(each.children) == 3:
            node = self.node("assign", each)
            node.op, node.parts = self.operator(each.children[1]), [self.expression(c, depth) for c in named]
        elif kind in _JUMPS:
            node = self.node("jump", each)
            node.op = kind.removesuffix("_statement")
        elif kind in _CHOICES:
            node = self.headed("choice", each, depth)
            node.op = _CHOICES[kind]
            arms = [self.headed("arm", clause, depth) for clause in named if clause.type.endswith("_clause")]
            if node.op != "switch":
                first = Node(
                    "arm", node.start, node.body[-1].end if node.body else node.head, "", node.parts, node.body
                )
                first.head, node.parts, arms = node.head, [], [first, *arms]
            node.body = arms
        elif kind in ("for_statement", "while_statement"):
            node = self.headed("loop", each, depth)
            node.op = "do" if self.text.startswith("do", node.start) else kind.removesuffix("_statement")
            node.parts = {"for": node.parts[0].parts if node.parts else [], "do": []}.get(node.op, node.parts)
            node.head = node.start + len("do") if node.op == "do" else node.head
        elif kind == "function_definition":
            node = self.function(each, depth)
        else:
            node = self.node("do", each)
            node.parts = [self.expression(each, depth)]
            if kind == "command" and len(named) == 1:  # a name by itself
                node.parts = node.parts[0].parts or node.parts
        return node

    def headed(self, kind: str, each: "tree_sitter.Node", depth: int) -> Node:
        node, blocks = self.node(kind, each), [child for child in each.named_children if child.type == "block"]
        heading = []
        for child in each.children:
            if child.type in ("block", "end", *_BREAKS) or child.type.endswith("_clause"):
                break
            heading.append(child)
        node.head = self.node("", heading[-1]).end
        node.parts = [self.expression(child, depth) for child in heading if child.is_named]
        node.body = [inner for block in blocks for inner in self.statements(block, depth)]
        if kind == "arm":
            node.end = node.body[-1].end if node.body else node.head
        return node

    def function(self, each: "tree_sitter.Node", depth: int) -> Node:
        node = self.headed("function", each, depth)
        lists = {"function_arguments": list[Node](), "function_output": list[Node]()}
        for child in each.named_children:
            if child.type in lists:
                lists[child.type] = [name for name in self.expression(child, depth).walk() if name.kind == "name"]
            elif child.type == "arguments_statement":
                node.body.insert(0, self.defaults(child, depth))
            elif child.type == "function_definition":
                node.body.append(self.function(child, depth + 1))
        name = each.child_by_field_name("name")
        node.op = self.operator(name) if name else ""
        node.parts = [Node("list", node.start, node.head, parts=names) for names in lists.values()]
        return node

    def defaults(self, block: "tree_sitter.Node", depth: int) -> Node:
        """An `arguments` block, with a `keyword` for each default."""
        node = self.node("block", block)
        node.op, node.head = "arguments", node.start
        for line in block.named_children:
            for default in (child for child in line.named_children if child.type == "default_value"):
                node.parts.append(keyword := self.node("keyword", line))
                keyword.op = self.operator(line.named_children[0])
                keyword.parts = [self.expression(child, depth + 1) for child in default.named_children]
        return node

    def fault(self, top: "tree_sitter.Node") -> tuple[int, str] | None:
        stack, errors = [top], []
        while stack:
            each = stack.pop()
            if each.is_error or (each.is_missing and each.type not in _BREAKS):
                errors.append(each)
            stack += [child for child in reversed(each.children) if child.has_error or child.is_missing]
        if not errors:  # functions may all have ends or all have none, and the grammar takes a mixture
            opened, surplus, _ = self.blocks()
            return self.odd_end() if not surplus and 0 < len(opened) < self.functions else None
        if curly := next((token for token in self.tokens if self.text[token.start : token.end] in tuple("‘’“”")), None):
            line = self.text.count("\n", 0, curly.start) + 1
            return curly.start, f"Line {line} has curly quotes, as pasting from a document leaves: retype them."
        smallest = min(errors, key=lambda each: (each.end_point.row > each.start_point.row, each.start_byte))
        advice = "Correct that line; a string or a statement broken by pasting is a common cause."
        return self.odd_bracket() or self.odd_end() or (self.starts[smallest.start_byte], advice)

    def odd_bracket(self) -> tuple[int, str] | None:
        opened: list[Token] = []
        for token in self.tokens:
            if token.text in ("(", "[", "{"):
                opened.append(token)
            elif token.text in (")", "]", "}") and not opened:
                return token.start, "A bracket is closed here that was never opened."
            elif token.text in (")", "]", "}"):
                opened.pop()
        return (opened[0].start, "A bracket opened here is never closed.") if opened else None

    def blocks(self) -> tuple[list[Token], list[Token], list[Token]]:
        """The blocks that are left open, the `end`s that close none, and the blocks whose `end` stands further out."""

        def indent(token: Token) -> int:
            line = self.text[self.text.rfind("\n", 0, token.start) + 1 : token.end].expandtabs(4)
            return len(line) - len(line.lstrip())

        opened, surplus, askew = list[Token](), list[Token](), list[Token]()
        for token in (token for token in self.tokens if not token.depth):
            if token.text in (*OPENERS, "while 1,"):
                opened.append(token)
            elif token.text in ("end", "end,") and not opened:
                surplus.append(token)
            elif token.text in ("end", "end,") and indent(opener := opened.pop()) > indent(token):
                askew.append(opener)
        return opened, surplus, askew

    def odd_end(self) -> tuple[int, str] | None:
        """A missing `end` is laid to the first block whose `end` is not under it, or else to the one left open."""
        opened, surplus, askew = self.blocks()
        if surplus:
            return surplus[0].start, f"There are more `end`s than blocks: remove {counted(len(surplus), 'end')}."
        if not askew and len(opened) >= self.functions:  # its functions have no ends
            opened = [token for token in opened if token.text != "function"]
        if opened:
            return [*askew, opened[-1]][
                0
            ].start, f"There are fewer `end`s than blocks: add {counted(len(opened), 'end')}."
        return None


def _tell_calls_from_subscripts(text: str, scope: Node, outer: set[str]) -> None:
    """`f(x)` is a subscript if the function that it stands in assigns to `f`, or takes it as a parameter."""

    def owner(node: Node) -> str:
        return owner(node.parts[0]) if node.kind in ("call", "field") and node.parts else text[node.start : node.end]

    own, functions, stack = list[Node](), list[Node](), list(scope.body)
    while stack:
        if (node := stack.pop()).kind == "function":
            functions.append(node)
        else:
            own.append(node)
            stack += node.body
    written = [*scope.parts, *(part for node in own if node.kind in ("assign", "loop") for part in node.parts[:-1])]
    variables = outer | {owner(each) for node in written for each in (node.parts if node.kind == "list" else [node])}
    declared = (text[node.start : node.end].split() for node in own if node.kind in ("do", "block"))
    variables |= {name.rstrip(";,") for words in declared if words[:1] == ["global"] for name in words[1:]}
    for call in [each for node in own for each in node.expressions() if each.kind == "call" and each.parts]:
        if owner(call) in variables or call.parts[0].kind == "call":
            call.kind = "index"
    for function in functions:
        _tell_calls_from_subscripts(text, function, variables if scope.kind == "function" else set())
