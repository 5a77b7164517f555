"""Finding every input of a script, wherever it comes in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from conformance.interfaces.drafts import words
from conformance.interfaces.drafts.inputs import Field, Kind, Port, Shape
from conformance.interfaces.spec import Entry, Way
from conformance.source.data import Datum
from conformance.source.datafiles import Block
from conformance.source.questions import Question
from conformance.source.script import Function, Script
from conformance.source.tree import Node
from conformance.source.uses import walking
from conformance.source.uses.use import Use, merged

USUAL_WIDTH = 4  # of a table whose columns cannot be seen: [from to R X]


class Survey:
    """Of the script as it was handed in, or of a call of one of its functions."""

    def __init__(
        self, script: Script, function: Function | None, structs: bool = False, assumed: Shape | None = None
    ) -> None:
        """`structs`: the fields of an argument are inputs of their own. `assumed` is the shape of an argument or an
        answer whose use shows none."""
        self.script, self.function, self.structs, self.assumed = script, function, structs, assumed
        self.uses: dict[str, dict[int | str | None, Use]] = defaultdict(dict)
        for slot, use in walking.uses(script, function, structs).items():
            self.uses[slot.port][slot.column] = use

    @classmethod
    def of(cls, script: Script, function: str) -> "Survey":
        return cls(script, next((each for each in script.functions if each.name == function), None))

    @cached_property
    def ports(self) -> list[Port]:
        script, found = self.script, list(self._arguments())
        asked = [self._question(question) for question in script.questions if question.key in self.uses]
        found += [_primed(port, asked) for port in asked]
        unset = sorted((script.declared - script.variables) & self.uses.keys())
        found += [self._unseen(Way.GLOBALS, name, name) for name in unset]
        for name, datum in script.data.items():
            if name in self.uses and not self.function:
                found.append(self._with_example(Way.VARIABLES, name, datum, self.uses[name]))
        for name in dict.fromkeys(map(script.file_named, script.strings)):
            found += self._file(name, name)
        told = next((port.name for port in found if port.shape == Shape.FILE), script.chosen_file)
        return [*found, *self._file(script.chosen_file, told)]

    def _arguments(self) -> Iterator[Port]:
        if self.function is None:
            return
        for k, parameter in enumerate(self.function.parameters):
            fields = walking.fields_of(self.script, self.function, parameter) if self.structs else []
            for name in [f"{parameter}.{each}" for each in fields] or [parameter]:
                own = self.script.data.get(name)
                if own and own.form == "matrix":
                    port = self._with_example(Way.ARGUMENTS, name, own, self.uses[name])
                else:
                    port = self._unseen(Way.ARGUMENTS, name, name)
                yield replace(port, optional=k >= self.function.required)

    def _file(self, name: str, used_as: str) -> list[Port]:
        """Of several tables in a file, the columns that the code picks are taken to be those of the widest."""
        if not name or used_as not in self.uses:
            return []
        file = self.script.files.get(name)
        if file is None or not file.blocks or self.script.reads_a_deck:
            return [self._unseen(Way.FILES, name, used_as)]
        widest, ports = max(file.blocks, key=lambda block: len(block.columns)), []
        for block in file.blocks:
            used = {key: use for key, use in self.uses[used_as].items() if block is widest or isinstance(key, str)}
            if "xlsread" in self.script.calls:  # which drops the columns of text that come first
                text = int(np.isnan(block.values).all(axis=0).argmin())
                used = {key + text if isinstance(key, int) else key: use for key, use in used.items()}
            ports.append(self._with_example(Way.FILES, block.name, block, used))
        return ports

    def _with_example(self, way: Way, name: str, own: Datum | Block, used: Mapping[int | str | None, Use]) -> Port:
        values, whole = own.values, used.get(None, Use())
        in_a_file = isinstance(own, Block)
        patterned = isinstance(own, Block) or own.form in ("rows", "statements") or len(set(used) - {None}) > 1
        if values.size == 1 or (min(values.shape) == 1 and not (len(values) == 1 and patterned)):
            heading = own.header[0] if own.header else ""
            use = merged([whole, used.get(heading)] if in_a_file else list(used.values()))
            single = values.size == 1 and (isinstance(own, Block) or own.form == "number")
            only = Field((Entry(way, name, None if single else 0),), use, values.ravel(), words.of_heading(heading))
            shape = Shape.NUMBER if single else Shape.VECTOR
            return Port(way, name, shape, [only], use, values, across=len(values) == 1 < values.size)
        by_name, columns = {_bare(key): use for key, use in used.items() if isinstance(key, str)}, []
        for k, heading in enumerate(own.header or [""] * values.shape[1]):
            use = merged([by_name.get(_bare(heading)), used.get(k)])
            columns.append(Field((Entry(way, name, k),), use, values[:, k], words.of_heading(heading), heading))
        square = len(values) == values.shape[1] and sum(each.kind == Kind.BUS for each in columns) < 2
        if square and (np.array_equal(values, values.T) or "cells" in whole.kinds):
            return Port(way, name, Shape.SQUARE, [Field((Entry(way, name, 0),), whole, values.ravel())], whole, values)
        return Port(way, name, Shape.TABLE, columns, whole, values)

    def _unseen(self, way: Way, name: str, used_as: str, said: str = "") -> Port:
        """An input with no example. `said` is its question."""
        used = self.uses[used_as]
        whole = used.get(None, Use())
        only = Field((Entry(way, name, 0),), whole, None, words.of_question(said), said)
        shape = self._shape(way, only, has_columns=bool(used.keys() - {None}))
        if shape == Shape.TABLE:
            return _table(way, name, used, said)
        if shape == Shape.NUMBER:
            only.entries = (Entry(way, name),)
        return Port(way, name, shape, [only], whole, said=said, across=shape == Shape.VECTOR)

    def _shape(self, way: Way, only: Field, has_columns: bool) -> Shape:
        use, kinds = only.use, only.use.kinds
        if "file" in kinds and way != Way.FILES:
            return Shape.FILE
        if has_columns:
            return Shape.TABLE
        counts = use.bounds or only.label in ("buses", "branches")
        listed = "measured" in kinds or (use.picked and way != Way.PROMPTS)
        if counts and not (listed or use.loops) and way != Way.FILES:
            return Shape.NUMBER
        if "scalar" in kinds and way != Way.FILES and not use.loops:
            return Shape.NUMBER
        if "cells" in kinds:
            return Shape.SQUARE
        asks_for_data = "matrix" in only.said.lower() or "data" in only.said.lower()
        if self.assumed and not (counts or use.loops) and (way != Way.PROMPTS or asks_for_data):
            return self.assumed
        if way == Way.FILES:
            return Shape.TABLE
        of_branches = only.kind in (Kind.BUS, Kind.AMOUNT) and only.label in ("from", "to", "r", "x", "z")
        is_subscripted = use.picked or any(node.variable in use.names for node in self.script.find("index"))
        is_a_list = is_subscripted or kinds & {"measured", "array"} or (of_branches and self._asks_for_all_the_ends)
        return Shape.VECTOR if is_a_list else Shape.NUMBER

    @cached_property
    def _asks_for_all_the_ends(self) -> bool:
        """In one answer, so that the impedances will come in one too."""
        asked = [(each.text, self.uses[each.key][None]) for each in self.script.questions if each.key in self.uses]
        once = [(text, use) for text, use in asked if not use.loops]
        return any(
            words.of_question(text) in ("from", "to") or (use.picked and "subscript" in use.kinds) for text, use in once
        )

    def _question(self, question: Question) -> Port:
        """A loop that holds one question and has no limit only asks again after a bad answer."""
        use, port = self.uses[question.key][None], self._unseen(Way.PROMPTS, question.key, question.key, question.text)

        def repeats(loop: Node) -> bool:
            others = [key for key, used in self.uses.items() if None in used and loop in used[None].loops]
            return loop.op != "while" or len(others) > 1 or (port.shape == Shape.TABLE and loop is use.loops[0])

        if not (loops := tuple(filter(repeats, use.loops))):
            return port
        fields = [replace(each, entries=(Entry(Way.PROMPTS, port.name, k),)) for k, each in enumerate(port.fields)]
        return replace(port, shape=Shape.ASKED, fields=fields, loops=loops, headings=(), across=False)


def _table(way: Way, name: str, used: Mapping[int | str | None, Use], said: str) -> Port:
    """With no example, the columns are those that the code picks."""
    headings = tuple(key for key in used if isinstance(key, str) and key.isprintable() and not set(key) & set(":|'="))
    width = max([key + 1 for key in used if isinstance(key, int)], default=0)
    headings = headings if len(headings) > width else ()
    keys: Sequence[int | str] = headings or range(width or USUAL_WIDTH)
    stated = words.columns_in(said)
    columns = []
    for k, key in enumerate(keys):
        label = stated[k] if len(stated) == len(keys) else ""
        label, heading = (words.of_heading(key), key) if isinstance(key, str) else (label, "")
        columns.append(Field((Entry(way, name, k),), used.get(key, Use()), None, label, heading))
    return Port(way, name, Shape.TABLE, columns, used.get(None, Use()), said=said, headings=headings)


def _primed(port: Port, asked: Sequence[Port]) -> Port:
    """What is asked once before a loop, into a variable that the loop asks for too, is a question of that loop."""
    twin = next((each for each in asked if each.loops and each.use.names[:1] == port.use.names[:1] != []), None)
    if port.loops or twin is None or len(twin.fields) != len(port.fields):
        return port
    fields = [replace(each, entries=(each.entries[0]._replace(column=k),)) for k, each in enumerate(port.fields)]
    return replace(port, shape=Shape.ASKED, loops=twin.loops, fields=fields, twin=twin)


def _bare(heading: str) -> str:
    return "".join(filter(str.isalnum, heading.lower())) or "?"


def own_table(script: Script, way: Way, name: str) -> Datum | Block | None:
    """The script's own value for an input."""
    if way == Way.FILES:
        return next((block for file in script.files.values() for block in file.blocks if block.name == name), None)
    return script.data.get(name) if way == Way.VARIABLES else None
