"""A user's script, in either language: what its trees show of its inputs, and the copy of it that is run."""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple, Self

from conformance.source import bridging, data, datafiles, questions
from conformance.source.data import Datum
from conformance.source.datafiles import DataFile, base_name
from conformance.source.failure import Failure
from conformance.source.questions import Question
from conformance.source.tree import Edit, Node, Parsed, Source
from conformance.source.watching import Watch, Watcher
from zbuslab.files import read_text

MAX_BYTES = 1_000_000
MAX_FILES = 20  # data files that are copied in
READING = re.compile(r"f?open|load\w*|(?!readline)\w*read\w*|importdata|genfromtxt|ExcelFile")
INVERTING = frozenset({"inv", "pinv", "solve"})
_MATRIX_MAKERS = frozenset({"diag", "blkdiag", "block", "sparse", "accumarray", "outer", "dot", "matmul"})
_DATA_FILE = re.compile(rf"(?i)[^\n*]*\w\.({'|'.join(datafiles.SUFFIXES)}|cdf)")
_COMMA_READERS = {"xlsread", "readmatrix", "readtable", "csvread", "read_csv", "reader", "DictReader"}

Statement = tuple[str, int, str]  # its file, line and text, which are the same in every copy


class Code(str):
    """An argument that is already written in the script's language."""


class Function(NamedTuple):
    name: str
    parameters: tuple[str, ...]
    outputs: tuple[str, ...]
    required: int  # how many of the parameters have no default


@dataclass
class Inputs:
    function: str = ""
    arguments: list[Any] = field(default_factory=list)
    outputs: tuple[str, ...] = ()
    variables: dict[str, Any] = field(default_factory=dict)
    globals: dict[str, Any] = field(default_factory=dict)  # that it expects its caller to have set
    files: dict[str, Any] = field(default_factory=dict)  # a whole file by its name, or a table in it by `name#2`
    arrays: bool = False  # Python: numpy arrays rather than lists; with headings, a table rather than records
    then: str = ""  # a function that is given what the first returns
    result: str = ""  # the variable that is wanted, wherever it lives
    until: int = 0  # the last line whose writes to it count


class Copy(NamedTuple):
    """How the copy that is run differs from the script, apart from its inputs."""

    watch: Watch = Watch.NOTHING
    edits: tuple[Edit, ...] = ()
    only: tuple[str, ...] = ()  # the variables to report, if not all of them
    turns: int = 0  # of its loops, after which a watched run fails
    exact: bool = False  # not even the result is rounded
    skipped: frozenset[Statement] = frozenset()
    own_data: bool = False  # no network is put in place of its tables and files
    faithful: bool = False  # its own rounding stays, and all that it sets up before a function is called
    marked: bool = False  # its `edits` have those of `marking`
    holds: bool = False  # a marked run gives its variables too


PLAIN = Copy()


def identity(node: Node) -> Statement:
    return node.source.name, node.line, node.key


class Script(ABC):
    language: ClassVar[str]
    suffix: ClassVar[str]
    unit: ClassVar[str]  # of imaginary numbers
    first_index: ClassVar[int]

    def __init__(self, path: Path, main: Source | str, helpers: Mapping[str, Source] | None = None) -> None:
        self.path, self.name = path, path.name
        self.main = Source(self.name, main, self.parse) if isinstance(main, str) else main
        self.listing = datafiles.beside(path.parent) if helpers is None else []
        self.helpers = dict(self._helpers() if helpers is None else helpers)  # the files beside it that it calls
        self.sources = {source.name: source for source in (self.main, *self.helpers.values())}
        self.nodes = [node for source in self.sources.values() for node in source.nodes]
        self.cells: Sequence[int] = ()  # of a notebook: the line where each cell starts, or 0 for one of text
        self.paths = self._paths() if self.listing else {}  # of the data files that it names, from its folder
        read = (DataFile.read(path.parent / at, name, self.language == "python") for name, at in self.paths.items())
        self.files = {file.name: file for file in read if file}
        self._watchers: dict[Watch, Watcher] = {}
        self._for_results: dict[tuple[object, ...], list[Edit]] = {}

    @staticmethod
    @abstractmethod
    def parse(text: str) -> Parsed: ...

    @abstractmethod
    def _needs(self, source: Source, near: Sequence[str]) -> dict[str, str]:
        """Of the files `near` it, those that this one calls, by the name that it has for each."""

    @property
    @abstractmethod
    def functions(self) -> list[Function]:
        """Those that can be called from outside."""

    @property
    @abstractmethod
    def runs_alone(self) -> bool:
        """Whether it does something without being called."""

    @abstractmethod
    def job(self, inputs: Inputs, copy: Copy = PLAIN) -> dict[str, bytes]:
        """The files of one run."""

    @abstractmethod
    def explain(self, failure: Failure) -> Failure:
        """A failure in terms of the user's own files."""

    @abstractmethod
    def written(self, value: Any, arrays: bool = False) -> str:
        """A number, a string, a `Sheet` or a dict of those for a struct, on one line of this language."""

    def _helpers(self) -> dict[str, Source]:
        near = [name for name in self.listing if name.endswith(self.suffix) and name != self.name and name.isascii()]
        found, pending = dict[str, Source](), [self.main]
        while pending:
            for name, file in sorted(self._needs(pending.pop(), near).items()):
                if name not in found:
                    found[name] = Source(file, read_text(self.path.parent / file, MAX_BYTES), self.parse)
                    pending.append(found[name])
        return found

    def _paths(self) -> dict[str, str]:
        """Authors on Windows mind neither letter case nor the suffix of a workbook. A script that is told which file to
        read gets those beside it."""
        near = [path for path in reversed(self.listing) if path not in self.sources] if self.reads else []
        by_name = {base_name(path).lower(): path for path in near}
        found: dict[str, str] = {}
        for name in map(base_name, self.strings):
            for suffix in ("", ".xlsx", ".xls", ".mat", ".csv", ".txt"):
                if path := by_name.get(name.lower() + suffix):
                    found.setdefault(name + suffix, path)
        loose = [path for path in near[::-1] if "/" not in path and _DATA_FILE.fullmatch(path)]
        named = found or any(map(_DATA_FILE.fullmatch, self._read_strings))
        return dict(list((found if named else {path: path for path in loose}).items())[:MAX_FILES])

    def edited(self, edits: Sequence[Edit]) -> Self:
        helpers = {name: source.edited(edits) for name, source in self.helpers.items()}
        other = type(self)(self.path, self.main.edited(edits), helpers)
        other.cells, other.paths, other.files = self.cells, self.paths, self.files
        return other

    def watcher(self, level: Watch) -> Watcher:
        if level not in self._watchers:
            self._watchers[level] = Watcher(self.sources.values(), self.defined, level, self.language == "python")
        return self._watchers[level]

    @property
    def longest(self) -> int:
        """The lines of its longest file."""
        return max(source.numbers[-1] for source in self.sources.values())

    def find(self, *kinds: str) -> Iterator[Node]:
        return (node for node in self.nodes if node.kind in kinds)

    @cached_property
    def classes(self) -> dict[str, Node]:
        return {node.op.removeprefix("class "): node for node in self.find("block") if node.op.startswith("class ")}

    @cached_property
    def defined(self) -> dict[str, Node]:
        """Its functions. A class stands for its `__init__`."""
        makers = {name: node for name, each in self.classes.items() for node in each.body if node.op == "__init__"}
        return {node.op: node for node in self.find("function")} | makers

    @cached_property
    def calls(self) -> set[str]:
        return {node.callee for node in self.find("call")}

    @cached_property
    def strings(self) -> list[str]:
        return [node.op for node in self.find("string")]

    @cached_property
    def words(self) -> set[str]:
        """Every name in it, those of fields and arguments too."""
        return {node.text for node in self.find("name")} | {node.op for node in self.find("field", "keyword")}

    @cached_property
    def variables(self) -> set[str]:
        """All that it assigns to, and the parameters of its functions."""
        assigned = {target.variable.partition(".")[0] for node in self.nodes for target in node.targets}
        return assigned | {name.text for node in self.find("function") for name in node.parts[0].parts}

    @cached_property
    def matrices(self) -> set[str]:
        """The variables that are used as matrices: a column of them varies, or matrix algebra makes them."""
        picked = (node for node in self.find("index") if len(node.subscripts) == 2)
        found = {node.variable for node in picked if node.subscripts[1].kind not in ("number", "string", "colon")}
        for node in self.find("assign"):
            if any(map(_makes_a_matrix, node.parts[-1].walk())):
                found.update(target.variable for target in node.targets)
        return found

    @cached_property
    def declared(self) -> set[str]:
        """Its global variables."""
        statements = (node.text.partition("\n")[0] for node in self.find("do", "block"))
        return {name for text in statements if text.startswith("global ") for name in re.findall(r"\w+", text)[1:]}

    @cached_property
    def spoken(self) -> str:
        """What it may say to its user: its strings, without those that only document it."""
        said = (node for node in self.find("string") if not (node.parent and node.parent.kind == "do"))
        return "\n".join(node.op for node in said).replace("\\n", "\n")

    @cached_property
    def data(self) -> dict[str, Datum]:
        return data.written_in([*self.helpers.values(), self.main], [*self.defined, *self.classes])

    @cached_property
    def questions(self) -> list[Question]:
        return questions.asked_in(self.nodes, self.defined)

    @cached_property
    def inverts(self) -> bool:
        return any(map(inverts, self.nodes))

    @cached_property
    def unassigned(self) -> list[str]:
        """What it picks columns from and never assigns to, as it would a variable from a .mat file."""
        calls = (node for node in self.find("call") if len(node.parts) == 3 and node.parts[2].kind == "number")
        return sorted({node.callee for node in calls if node.parts[1].kind == "colon"})

    @property
    def reads(self) -> bool:
        return any(map(READING.fullmatch, self.calls))

    @cached_property
    def reads_a_deck(self) -> bool:
        """Whether it looks for the marks of the IEEE common format."""
        marks = [*self.strings, *(node.text for node in self.find("unary"))]
        return self.reads and any("-999" in text or "BRANCH DATA" in text for text in marks)

    @cached_property
    def _read_strings(self) -> list[str]:
        """Its strings, without the names of what it writes."""

        def is_output(call: Node) -> bool:
            mode = next((each.op for part in call.parts[2:] for each in part.walk() if each.kind == "string"), "")
            return bool(re.search("write|save|^to_|delete|diary", call.callee) or re.fullmatch(r"[wa][tb+]*", mode))

        return [node.op for node in self.find("string") if not (node.parent and is_output(node.parent))]

    def file_named(self, text: str) -> str:
        """The data file that a string names, whether it was handed in or not."""
        name = base_name(text)
        found = next((file for file in self.files if name in (file, file.rpartition(".")[0])), "")
        deck = self.reads_a_deck and re.fullmatch(r"(?i)[^%\n]*path", text)
        return found or (
            name if self.reads and text in self._read_strings and (_DATA_FILE.fullmatch(name) or deck) else ""
        )

    @cached_property
    def chosen_file(self) -> str:
        """The file to name to a script that names none itself."""
        if not self.reads or any(map(self.file_named, self.strings)):
            return ""
        said = " ".join([self.spoken, *self.calls]).lower().replace("excel", "xlsx").replace("xlsread", "xlsx")
        suffix = next(
            (each for each in ("xlsx", "csv") if each in said), "csv" if self.calls & _COMMA_READERS else "txt"
        )
        handed = [name for name, file in self.files.items() if file.blocks]
        return min(handed, key=lambda name: not name.lower().endswith(suffix), default=f"lines.{suffix}")

    def real_files(self, inputs: Inputs) -> dict[str, bytes]:
        """Its data files with these inputs, as MATLAB itself would read them."""
        return self._data_files(inputs, real=True)

    def typed_in(self, inputs: Inputs) -> list[Edit]:
        """The edits that put these values in place of its own, with every line where it was."""
        given = [(self.data[name], value) for name, value in inputs.variables.items() if name in self.data]
        return [edit for own, value in given for edit in own.edits(value, self.written, self.language == "python")]

    def _data_files(self, inputs: Inputs, real: bool = False) -> dict[str, bytes]:
        files = {name: file.copy(inputs.files, real) for name, file in self.files.items()}
        commas = bool(self.calls & _COMMA_READERS) or any(re.search("^,$|%[a-z],%", text) for text in self.strings)
        for name, value in inputs.files.items():
            if name.rpartition("#")[0] not in files:
                file = DataFile(name, b"", self.language == "python", commas)
                files[name] = datafiles.made(file, value, [name.partition(".")[0], *self.unassigned], real)
        return files

    @cached_property
    def _bridges(self) -> list[Edit]:
        return bridging.to_inputs(self)

    def _edits(self, inputs: Inputs, copy: Copy, dropped: Sequence[Node] = ()) -> dict[str, list[Edit]]:
        """By file: the copy's own edits, and the network in place of the script's data with every line where it was."""
        python = self.language == "python"
        edits = [*self.watcher(copy.watch).edits, *copy.edits, *self._bridges]
        if (wanted := (inputs.result, inputs.until, inputs.outputs, copy.exact)) not in self._for_results:
            self._for_results[wanted] = [
                *bridging.unrounded(self, "" if copy.exact else inputs.result),
                *bridging.kept(self, inputs),
            ]
        edits += [] if copy.faithful else self._for_results[wanted]
        edits += Script.typed_in(self, inputs)
        skipped = [
            node
            for source in self.sources.values()
            for node in source.statements
            if copy.skipped and identity(node) in copy.skipped
        ]
        for node in [*dropped, *skipped]:
            edits = [
                edit for edit in edits if edit.file != node.source.name or not node.start <= edit.start <= node.end
            ]
            edits.append(node.replaced(("pass" if python else "") + "\n" * node.text.count("\n")))
        return {name: [edit for edit in edits if edit.file == name] for name in self.sources}


def _makes_a_matrix(node: Node) -> bool:
    turned = any(part.kind == "postfix" or part.op == "T" for part in node.parts)
    stacked = node.kind == "matrix" and len(node.parts) > 1 and any(each.kind == "name" for each in node.walk())
    return inverts(node) or stacked or node.callee in _MATRIX_MAKERS or node.op == "@" or (node.op == "*" and turned)


def inverts(node: Node) -> bool:
    """Whether an expression is the inverse of a matrix."""
    if node.kind == "binary" and node.op in ("\\", "^"):
        return node.parts[1].bare.callee == "eye" or node.parts[1].bare.key == "-1"
    return node.callee in INVERTING
