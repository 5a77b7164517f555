"""A .py script: its outline, and the copy that is run."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from typing import Any

from conformance.source import python_tree
from conformance.source.data import Sheet
from conformance.source.failure import Failure, barred_from
from conformance.source.script import PLAIN, Code, Copy, Function, Inputs, Script
from conformance.source.tree import Edit, Node, Source, applied
from zbuslab.numbers import exact

# Imported once, ahead of every run, since each takes a good part of a second.
_SLOW_TO_IMPORT = ("pandas", "scipy", "sympy", "networkx", "openpyxl")
_BARE_EXCEPT = re.compile(r"\n\s*except(?=\s*:)")
_OF_NUMPY_1 = re.compile(r"only 0-dimensional arrays can be converted|was removed in the NumPy 2")


class PythonScript(Script):
    language, suffix, unit, first_index = "python", ".py", "j", 0
    parse = staticmethod(python_tree.parse)

    def _needs(self, source: Source, near: Sequence[str]) -> dict[str, str]:
        """A module counts by the end of its path, so that one found through `sys.path` or a relative import does."""
        names = {f".{name}." for node in source.statements for name in _imported(node)}
        modules = {file: file.removesuffix(".py").removesuffix("/__init__").replace("/", ".") for file in near}
        found = [file for file, module in modules.items() if any(name.startswith(f".{module}.") for name in names)]
        if source is not self.main or any(node.key == "sys.path" for node in source.nodes):
            found += [file for file, module in modules.items() if any(f".{module}.".endswith(name) for name in names)]
        return {file.removesuffix(".py"): file for file in found}

    @cached_property
    def functions(self) -> list[Function]:
        defined = [node for node in self.main.root.body if node.kind == "function"]
        inner = {node.callee for function in defined if function.op != "main" for node in function.walk()}
        defined.sort(key=lambda f: (f.op in inner, not re.search("z_?bus|build|imped", f.op.lower())))
        parameters = [(function.op, function.parts[0].parts) for function in defined]
        return [
            Function(name, tuple(each.text for each in names), (), sum(not each.op for each in names))
            for name, names in parameters
        ]

    @cached_property
    def _commands(self) -> list[Node]:
        """What the file does, apart from importing and defining."""
        return [
            node
            for node in self.main.root.body
            if node.kind != "function" and not (node.kind == "block" and node.op.startswith(("import ", "class")))
        ]

    @cached_property
    def runs_alone(self) -> bool:
        return any(inside.kind == "call" for node in self._commands for inside in node.walk())

    def written(self, value: Any, arrays: bool = False) -> str:
        if isinstance(value, str):
            return value if isinstance(value, Code) else repr(value)
        if isinstance(value, dict):
            fields = (f"{name}={self.written(each, arrays)}" for name, each in value.items())
            return f"zbl_struct({', '.join(fields)})"
        if not isinstance(value, Sheet):
            return exact(value).replace("inf", "1e999")
        rows = [", ".join(map(self.written, row)) for row in value.rows]
        text = f"[{', '.join(rows)}]" if value.vector else f"[[{'], ['.join(rows)}]]"
        if value.header and arrays:
            return f"__import__('pandas').DataFrame({text}, columns={list(value.header)})"
        if value.header:
            return f"[dict(zip({list(value.header)}, row)) for row in {text}]"
        return f"np.array({text})" if arrays else text

    @cached_property
    def _demonstration(self) -> list[Node]:
        """What the file does from its first question, or its first use of a function of its own."""
        own = {function.name for function in self.functions} | {"input"}
        for k, command in enumerate(self._commands):
            if any(node.kind == "name" and node.text in own for node in command.walk()):
                return self._commands[k:]
        return []

    @cached_property
    def _handlers(self) -> dict[str, list[Edit]]:
        return {name: list(_narrowed(source)) for name, source in self.sources.items()}

    def typed_in(self, inputs: Inputs) -> list[Edit]:
        dropped = self._demonstration if inputs.function else []
        return [*super().typed_in(inputs), *(node.replaced("pass" + "\n" * node.text.count("\n")) for node in dropped)]

    def job(self, inputs: Inputs, copy: Copy = PLAIN) -> dict[str, bytes]:
        dropped = self._demonstration if inputs.function else []
        if copy.faithful:
            dropped = _beside_the_point(dropped, inputs.function)
        edits = self._edits(inputs, copy, dropped)
        files = {
            "zbl_script.py" if source is self.main else name: applied(
                python_tree.bridged(source.text), [*edits[name], *self._handlers[name]]
            )
            for name, source in self.sources.items()
        }
        arguments = [self.written(value, inputs.arrays) for value in inputs.arguments]
        imports = {name for node in self.find("block") for name in _imported(node) if name.startswith(_SLOW_TO_IMPORT)}
        imports |= {"pandas"} if any("DataFrame" in text for text in arguments) else set()
        imports |= {"openpyxl"} if "read_excel" in self.calls else set()
        job: dict[str, Any] = {
            "function": inputs.function,
            "then": inputs.then,
            "arguments": arguments,
            "imports": sorted(imports),
        }
        tables = [name for name, value in inputs.files.items() if isinstance(value, Sheet) and not value.vector]
        job["tables"] = [name.rpartition("#")[0] or name for name in tables]
        job["globals"] = {name: self.written(value, inputs.arrays) for name, value in inputs.globals.items()}
        job["marked"] = list(files) if copy.marked else []
        files["zbl_job.json"] = json.dumps(job | {"only": copy.only, "turns": copy.turns, "holds": copy.holds})
        return self._data_files(inputs) | {name: code.encode(errors="replace") for name, code in files.items()}

    def explain(self, failure: Failure) -> Failure:
        kind, message, file, line = failure
        source = self.helpers.get(file.removesuffix(".py"), self.main)
        if message.startswith(("SyntaxError", "IndentationError", "TabError")):
            if fault := next((each.fault for each in self.sources.values() if each.fault), None):
                faulty = self.sources[fault.file]
                if not python_tree.of_another_version(message, faulty.lines[faulty.numbers.index(fault.line)]):
                    return fault
                ours = "it is written for another version of Python. That is our gap, not a fault of the script"
                return fault._replace(kind="gap", message=ours)
        elif _OF_NUMPY_1.search(message):
            kind, message = "gap", f"it needs NumPy 1 ({message}). That is our gap, not a fault of the script"
        elif "'Anything'" in message or "Anything object" in message:
            kind, message = "gap", "it needs a real figure, and there is no screen here. That is our gap, not its fault"
        elif message.startswith("Barred: "):
            kind, message = "gap", barred_from(message.removeprefix("Barred: "))
        elif message.startswith("missing: "):
            kind = "gap"
            message = f"{message[9:]} is available to it here. That is a gap in this Python, not a fault of the script"
        return Failure(kind, message, source.name, source.number(line))


def _beside_the_point(demonstration: Sequence[Node], function: str) -> list[Node]:
    """All of it but the assignments that a function may need, which are those that do not come of asking or of it."""
    spoilt, found = {function, "input"}, []
    for node in demonstration:
        if node.kind != "assign" or spoilt & {each.text for each in node.parts[-1].walk() if each.kind == "name"}:
            spoilt |= {target.variable for inner in node.walk() if inner.kind == "assign" for target in inner.targets}
            found.append(node)
    return found


def _narrowed(source: Source) -> Iterator[Edit]:
    """A bare `except` must not catch the end of the run."""
    for node in source.statements:
        for before, after in pairwise(node.body) if node.kind == "block" else ():
            if bare := _BARE_EXCEPT.search(source.text, before.end, after.start):
                yield Edit(source.name, bare.end(), bare.end(), " zbl_caught")


def _imported(statement: Node) -> list[str]:
    return statement.op.split()[1:] if statement.op.startswith("import ") else []
