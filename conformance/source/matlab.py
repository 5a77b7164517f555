"""A .m script: its outline, and a copy that Octave runs as MATLAB would."""

import re
from collections.abc import Sequence
from functools import cached_property
from pathlib import PurePath
from typing import Any

from conformance.source import dialect, matlab_tree
from conformance.source.data import Sheet
from conformance.source.datafiles import base_name
from conformance.source.failure import Failure, barred_from
from conformance.source.script import PLAIN, Code, Copy, Function, Inputs, Script
from conformance.source.tree import Edit, Node, Parsed, Source, applied
from zbuslab.numbers import exact

_MAIN = "zbl_script"


class MatlabScript(Script):
    language, suffix, unit, first_index = "matlab", ".m", "i", 1

    @staticmethod
    def parse(text: str) -> Parsed:
        return matlab_tree.parse(dialect.visible(text))

    def _needs(self, source: Source, near: Sequence[str]) -> dict[str, str]:
        """Subfolders count once the script has put any on its path."""
        first = {target.variable: node for node in reversed(source.statements) for target in node.targets}
        own = {name for name, node in first.items() if node.parts[-1].key not in (name, f"{name}()")}  # data = data()
        own |= {node.op for node in source.statements if node.kind == "function"}
        run = {base_name(node.parts[-1].op).removesuffix(".m") for node in source.nodes if node.callee == "run"}
        names = ({node.text for node in source.nodes if node.kind == "name"} | run) - own
        deep = any(node.callee in ("addpath", "cd", "run") for node in self.main.nodes)
        files = {PurePath(file).stem: file for file in reversed(near) if deep or "/" not in file}
        return {name: file for name, file in files.items() if name in names and name.isidentifier()}

    @cached_property
    def functions(self) -> list[Function]:
        body = self.main.root.body
        if not body or body[0].kind != "function" or dialect.own_functions(self.main):
            return []
        parameters, outputs = (tuple(name.text for name in names.parts) for names in body[0].parts)
        parameters = tuple(name for name in parameters if name != "varargin")
        optional = {each.op.partition(".")[0] for node in body[0].body if node.op == "arguments" for each in node.parts}
        if self.words & {"nargin", "exist"}:  # then what it assigns to in a test is a default
            tested = (node for arm in body[0].walk() if arm.kind == "arm" for node in arm.body)
            optional |= {target.text for node in tested for target in node.targets}
        required = next((k for k, name in enumerate(parameters) if name in optional), len(parameters))
        return [Function(body[0].op, parameters, outputs, required)]

    @property
    def runs_alone(self) -> bool:
        return not self.functions

    def written(self, value: Any, arrays: bool = False) -> str:
        if isinstance(value, Code):
            return value
        if isinstance(value, str):
            return "'" + value.replace("'", "''") + "'"
        if isinstance(value, dict):
            fields = (f"{self.written(name)}, {{{self.written(each, arrays)}}}" for name, each in value.items())
            return f"struct({', '.join(fields)})"
        if not isinstance(value, Sheet):
            return exact(value, "i").replace("inf", "Inf")
        if value.header:
            columns = ["; ".join(map(self.written, column)) for column in zip(*value.rows, strict=True)]
            names = list(map(self.written, value.header))
            if arrays:
                return f"table([{'], ['.join(columns)}], 'VariableNames', {{{', '.join(names)}}})"
            return f"struct({', '.join(f'{name}, {{{column}}}' for name, column in zip(names, columns, strict=True))})"
        return "[" + "; ".join(", ".join(map(self.written, row)) for row in value.rows) + "]"

    @cached_property
    def _dialect(self) -> dict[str, list[Edit]]:
        return {name: list(dialect.edits(source)) for name, source in self.sources.items()}

    @cached_property
    def _orderings(self) -> dict[str, dict[Node, list[Edit]]]:
        return {name: dialect.orderings(source) for name, source in self.sources.items()}

    def _bridged(self, source: Source, edits: list[Edit]) -> list[Edit]:
        """With the edits for Octave, except in code that these have replaced."""
        replaced = [edit for edit in edits if edit.end > edit.start]
        blanked = [edit for edit in replaced if not edit.new.strip()]
        found = [e for e in self._dialect[source.name] if not any(b.start <= e.start <= b.end for b in blanked)]
        closing = []  # which go before anything else that is put after a statement or its heading
        for node, wrapping in self._orderings[source.name].items():
            if not any(edit.start < node.parts[1].start and edit.end > node.parts[0].end for edit in replaced):
                found += wrapping[::2]
                closing += wrapping[1::2]
        return closing + edits + found

    @cached_property
    def _stems(self) -> dict[str, Source]:
        """The user's files, by the name that each has in the copy."""
        return self.helpers | {self.functions[0].name if self.functions else _MAIN: self.main}

    @cached_property
    def _subscripted(self) -> str:
        """The variables that may be given a function of their name, which a script that asks `exist` would notice."""
        names = {node.variable.partition(".")[0] for node in self.find("index")} - {""}
        return ", ".join(map(self.written, sorted(names))) if "exist" not in self.calls else ""

    def job(self, inputs: Inputs, copy: Copy = PLAIN) -> dict[str, bytes]:
        files, changes = {}, self._edits(inputs, copy)
        for stem, source in self._stems.items():
            edits = self._bridged(source, changes[source.name])
            for function in dialect.own_functions(source):
                body = applied(source.text, edits, function.start, function.end)
                files[f"{function.op}.m"] = "\n" * source.row(function.start) + body
                edits.append(function.replaced("\n" * body.count("\n")))
            files[f"{stem}.m"] = applied(source.text, edits)
        steps = [f"zbl_parse('{stem}.m')" for stem, source in self._stems.items() if source.fault]
        if own := [self.written(name[:-2]) for name in files if name != f"{_MAIN}.m"]:
            steps.append(f"zbl_prefer({', '.join(own)})")
        if copy.watch:
            steps.append(f"zbl_turn({copy.turns}); setenv('ZBUSLAB_ONLY', '{' '.join(copy.only)}')")
            steps.append(f"zbl_shadow({self._subscripted})")
        if copy.marked:
            how = "returned" if self.functions else "held" if copy.holds else ""
            steps.append(f"zbl_ran([{self.longest}, {len(self.sources)}], {copy.turns}, '{how}')")
        for name, value in inputs.globals.items():
            steps.append(f"global {name}; {name} = {self.written(value)}")
        if self.functions:
            arguments = [self.written(value, inputs.arrays) for value in inputs.arguments]
            results = f"[{', '.join(inputs.outputs)}] = " if inputs.outputs else ""
            steps.append(f"{results}{self.functions[0].name}({', '.join(arguments)})")
        else:
            steps.append(f"source('{_MAIN}.m')")
        files["zbl_job.m"] = "; ".join(steps) + ";"
        code = {name: f"{dialect.visible(text)}\n".encode(errors="replace") for name, text in files.items()}
        return self._data_files(inputs) | code

    def _may_lack(self, name: str, source: Source) -> bool:
        return dialect.may_be_a_function(name, source, self.variables | self.defined.keys())

    def explain(self, failure: Failure) -> Failure:
        kind, message, file, line = failure
        origins = {
            f.op: source for source in self.sources.values() for f in dialect.own_functions(source)
        } | self._stems
        source = origins.get(message.partition("zbl_parse ")[2][:-2] or file.removesuffix(".m"))
        if message.startswith("zbl_parse ") and source and source.fault:  # the tree and Octave agree
            return source.fault
        if parse := re.match(r"(?:parse|syntax) error(?: near line (\d+).*? file \S*?(\w+)\.m)?", message):
            if parse[1] and parse[2] in origins:  # Octave refuses what the tree took
                source = origins[parse[2]]
                return Failure(
                    "parse", "it does not parse. Correct that line.", source.name, source.number(int(parse[1]))
                )
            message = "an answer did not parse"
        elif message.startswith("zbl_barred "):
            kind, message = "gap", barred_from(f"calls `{message.split()[1]}`")
        elif gap := dialect.gap(message):
            kind = "gap"
            message = f"Octave lacks {gap}, which MATLAB has. That is Octave's gap, not a fault of the script"
        elif source and (name := re.match(r"'(\w+)' undefined", message)) and self._may_lack(name[1], source):
            kind, message = "gap", f"`{name[1]}` is neither in Octave nor among its files. MATLAB may have it"
        message = (
            re.sub(
                r" near line \d+, column \d+\.?|\S*scratch.work.| \(note: variable .* shadows function\)", "", message
            )
            .strip()
            .removesuffix(".")
        )
        return Failure(kind, message, source.name, source.number(line)) if source else Failure(kind, message, self.name)
