"""What an interface says, as an object and as a TOML file."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from enum import StrEnum
from functools import cache, cached_property
from typing import Any, NamedTuple

from conformance.interfaces import tomlfiles
from conformance.tasks.suites import TASKS, USUAL
from conformance.tasks.task import Task
from zbuslab.errors import ZbusError, listed, quoted, raise_all
from zbuslab.files import FORMAT, PathLike

Pairs = tuple[tuple[str, str], ...]

ENDS = ("from", "to", "bus", "old", "new")
IMPEDANCES = ("z", "r", "x")
ADMITTANCES = ("y", "g", "b")
AMOUNTS = (*IMPEDANCES, *ADMITTANCES, "charging", "tap", "1/tap", "shift", "zm", "rm", "xm")
PARTNERS = ("coupled", "coupled-from", "coupled-to")
COLUMNS = (*ENDS, *AMOUNTS, *PARTNERS, "case", "number", "zero", "one", "own")
COUNTED = ("branches", "lines", "shunts", "buses", "tree", "links", "bare", "mutuals")
POOLS = (*COUNTED, "cells", "primitive")  # the last two are square
DECKS = ("cdf", "cdf-untitled")
NETWORKS = ("square", "ybus", "incidence", *DECKS)  # each is a whole network
WHOLES = (*COUNTED, "reference", *NETWORKS)
DECISIONS = ("more", "quit", "is-link", "is-shunt", "is-new")
CHOICES = {
    "task": tuple(TASKS),
    "networks": ("any", "own"),
    "reference": ("0", "1", "self", "last", "-1"),
    "impedance": ("complex", "reactance"),
    "ends": ("as-written", "reference-first", "reference-second", "new-first", "first-source-first"),
    "order": ("as-written", "sources-first", "links-last", "by-bus"),
    "cells": ("", "once", "upper", "both", "ybus"),
    "no_line": ("0", "inf"),
    "tap_side": ("from", "to"),
    "coupling": ("once", "both"),
}
_REMARKS = {
    "task": "zbus or ybus",
    "networks": "any, or own for only those with the buses and the rows of its own example",
    "function": "the function to call",
    "then": "a second function, which is given what the first returns",
    "reference": "the reference bus: 0, 1, self (a shunt is written k k), last or -1",
    "grounded": "whether a branch to the reference can be given",
    "count_reference": "whether the number of buses includes the reference",
    "impedance": "complex, or reactance for a real X with j implied",
    "ends": "as-written, reference-first, reference-second, new-first or first-source-first",
    "order": "as-written, sources-first, links-last, or by-bus if it sorts them itself",
    "tap_side": "from or to",
    "coupling": "a mutual impedance is listed once, or with both of its branches",
    "codes": "the script's codes for: reference to new, old to new, old to reference, old to old",
    "cells": "a question for each pair of buses; a line is typed once, upper or both, or the cells are the ybus",
    "no_line": "0 or inf",
    "yes_no": "the answers for yes and for no",
    "first_apart": "the first branch is asked for before the loop of cases",
    "arrays": "numpy arrays rather than lists; with headings, a table rather than records",
    "result": "the variable that holds the Z-bus or the Y-bus, or printed",
    "until": "the result is taken as it stands after this line",
    "labels": "the output that lists the bus of each row",
    "implied_j": "a real result means j times itself",
    "padded": "the result has spare zero rows and columns",
}
_NAME = re.compile(r"[A-Za-z_]\w*(\.[A-Za-z_]\w*)*", re.ASCII)
GAP = "?"  # stands for what was not learnt
_FORM = f"""
# This is as far as the interface was learnt. Fill in each {GAP}, correct the rest, and pass it with --interface.
# Delete the line of an input that is to keep the script's own value.
# Columns are: {" ".join(COLUMNS)}. Add a table if the right one is missing:
#   [arguments]   linedata = "branches: from to r x"
#                 "study.lines" = "branches: from to z"   (a field of a struct)
#   [globals]     nbus = "buses"
#   [variables]   data = "branches: number from to z"
#   [files]       "lines.txt" = "branches: from to r x"
#   [prompts]     "part of the question" = "from"
"""


class Unfit(ZbusError):
    """The interface that was given does not fit this script."""


class Way(StrEnum):
    """How an input goes in. Each is a table of the file."""

    ARGUMENTS = "arguments"
    VARIABLES = "variables"
    GLOBALS = "globals"
    FILES = "files"
    PROMPTS = "prompts"


class Column(NamedTuple):
    """`x`, `b*100` for a multiple, `0.5` or `'L'` for a constant, or `case(0,0,1,1)` with codes of its own."""

    role: str
    factor: complex = 1
    constant: complex | str = 0  # if the role is `constant`
    codes: tuple[str, ...] = ()


@cache
def column(word: str) -> Column:
    """Its role is empty if the word means nothing."""
    role, star, factor = word.partition("*")
    try:
        if coded := re.fullmatch(r"case\(((?:[^,()]+,){3}[^,()]+)\)", word):
            return Column("case", codes=tuple(coded[1].split(",")))
        if word[:1] == "'" == word[-1] and word.isprintable():
            return Column("constant", constant=word[1:-1])
        if role in (AMOUNTS if star else COLUMNS):
            return Column(role, complex(factor or 1))
        return Column("constant", constant=complex(word))
    except ValueError:
        return Column("")


def split(text: str) -> list[str]:
    return re.findall(r"(?:'[^']*'|\S)+", text)


class Table(NamedTuple):
    """`lines: from to z` has a row for each line. `across` makes it one row, and `Name=z` gives a column a heading."""

    pool: str
    columns: tuple[str, ...]
    headings: tuple[str, ...]
    across: bool


@cache
def tables(spec: str) -> tuple[Table, ...]:
    """The tables in a value, side by side; none if it is a single thing."""
    found = []
    for part in spec.split("|") if ":" in spec and not spec.startswith("=") else ():
        pool, _, columns = part.partition(":")
        pairs = [word.rpartition("=") for word in split(columns)]
        headings = tuple(pair[0].strip("'") for pair in pairs if pair[0])
        found.append(
            Table(pool.replace("across", "").strip(), tuple(pair[2] for pair in pairs), headings, "across" in pool)
        )
    return tuple(found)


def columns_of(spec: str) -> list[str]:
    """Those of its tables, or of the answer to one question."""
    plain = spec.startswith("=") or spec in (*WHOLES, *DECISIONS)
    return [word for table in tables(spec) for word in table.columns] or ([] if plain else split(spec))


class Entry(NamedTuple):
    """Where one number goes in: which table of the interface, which entry of it, and which column if it has any."""

    way: Way
    name: str
    column: int | None = None


@dataclass(frozen=True)
class Interface:
    task: Task = USUAL
    networks: str = "any"
    function: str = ""
    then: str = ""
    reference: str = "0"
    grounded: bool = True
    count_reference: bool = False
    impedance: str = "complex"
    ends: str = "as-written"
    order: str = "as-written"
    tap_side: str = "from"
    coupling: str = "once"
    codes: tuple[int, ...] = ()
    cells: str = ""
    no_line: str = "0"
    yes_no: tuple[str, ...] = ()
    first_apart: bool = False
    arrays: bool = False
    result: str = ""
    until: int = 0
    labels: str = ""
    implied_j: bool = False
    padded: bool = False
    arguments: Pairs = ()
    variables: Pairs = ()
    globals: Pairs = ()
    files: Pairs = ()
    prompts: Pairs = ()

    @property
    def values(self) -> list[str]:
        return [spec for table in Way for _, spec in getattr(self, table)]

    @cached_property
    def roles(self) -> set[str]:
        """Every column and every kind of answer that it uses."""
        found = {column(word).role for spec in self.values for word in columns_of(spec)}
        found |= {table.pool for spec in self.values for table in tables(spec)}
        return found | {spec for spec in self.values if spec in (*WHOLES, *DECISIONS)}

    @cached_property
    def takes(self) -> set[str]:
        """What a network may have, if the script is to be given it."""
        complex_ = self.impedance == "complex" and self.roles & {"z", "y", *NETWORKS} - {"incidence"}
        has = {
            "shunts": self.grounded,
            "resistance": complex_ or self.roles & {"r", "g"},
            "charging": "charging" in self.roles,
            "tap": self.roles & {"tap", "1/tap"},
            "shift": "shift" in self.roles,
            "mutuals": self.roles & {"zm", "xm"} or "primitive" in self.roles,
        }
        return {feature for feature in has if has[feature]}

    @cached_property
    def feeds_ahead(self) -> bool:
        """Whether the branches go in before the run, and not by questions."""
        given = self.arguments + self.variables + self.globals + self.files
        return any(tables(spec) or spec in NETWORKS for _, spec in given)

    def place_of(self, name: str) -> Way | None:
        return next((way for way in Way if name in dict(getattr(self, way))), None)

    def at(self, place: Entry) -> str:
        spec = dict(getattr(self, place.way))[place.name]
        return str(columns_of(spec)[place.column] if place.column is not None and columns_of(spec) else spec)

    def put(self, word: str, *places: Entry) -> "Interface":
        """With this word in each of those places. An empty word takes the entry out."""
        changed = {way.value: dict(getattr(self, way)) for way in Way}
        for way, name, k in places:
            if k is None:
                changed[way][name] = word
                continue
            pool, colon, rest = changed[way][name].rpartition(": ")
            old = split(rest)
            old[k] = "".join(old[k].rpartition("=")[:2]) + word
            changed[way][name] = pool + colon + " ".join(old)
        pairs: dict[str, Any] = {way: tuple(pair for pair in each.items() if pair[1]) for way, each in changed.items()}
        return replace(self, **pairs)

    def toml(self, prefix: str = "") -> str:
        lines = [] if prefix else [f"format = {FORMAT}"]
        for name, remark in _REMARKS.items():
            value = getattr(self, name)
            if value != getattr(Interface, name) or name in ("reference", "impedance", "result"):
                written = tomlfiles.value(value.name if isinstance(value, Task) else value)
                lines.append(f"{name} = {written}".ljust(27) + f" # {remark}")
        for table in Way:
            if pairs := getattr(self, table):
                lines += ["", f"[{prefix}{table}]", *(f"{tomlfiles.value(k)} = {tomlfiles.value(v)}" for k, v in pairs)]
        return "\n".join(lines) + "\n"

    def form(self) -> str:
        """An unconfirmed guess, for a person to correct."""
        return _FORM.lstrip() + self.toml()


def _valid(spec: Any, asked: bool) -> bool:
    if not isinstance(spec, str) or not spec.strip():
        return False
    if spec.startswith("="):
        return spec.isprintable()
    if found := tables(spec):
        return all(table.pool in POOLS and table.columns for table in found) and _known(columns_of(spec))
    return spec in WHOLES or (asked and (spec in DECISIONS or _known(split(spec))))


def _known(columns: list[str]) -> bool:
    return all(column(word).role for word in columns)


def _has_an_owner(name: str, names: Iterable[str]) -> bool:
    return any(name.startswith(f"{other}.") for other in names)


def _check_gaps(table: dict[str, Any]) -> None:
    open_ = [
        f"[{way}] {quoted(name)}"
        for way in Way
        for name, spec in table.get(way, {}).items()
        if isinstance(spec, str) and GAP in (word.rpartition("=")[2] for word in split(spec))
    ]
    open_ += ["result"] if table.get("result") == GAP else []
    if open_:
        raise ZbusError(f"there is still a {GAP} in {listed(open_, 20)}. Say what goes there, or delete the line.")


def from_table(table: Any) -> Interface:
    if isinstance(table, dict) and type(table.get("reference")) is int:
        table = table | {"reference": str(table["reference"])}
    kinds = {field.name: type(field.default) for field in fields(Interface)}
    tomlfiles.check(table, kinds | {"task": str, "codes": list, "yes_no": list} | dict.fromkeys(Way, dict))
    _check_gaps(table)
    problems = [
        f"{name} is {quoted(table[name])}. Choose from {listed(filter(None, choices))}."
        for name, choices in CHOICES.items()
        if table.get(name, choices[0]) not in choices
    ]
    for name, kind, count in (("codes", int, 4), ("yes_no", str, 2)):
        if table.get(name) and [type(item) for item in table[name]] != [kind] * count:
            problems.append(f"{name} must list {count} items: {_REMARKS[name]}.")
    problems += [
        f"{name} must be a plain name."
        for name in ("function", "then", "result", "labels")
        if not re.fullmatch(r"\w*", table.get(name, ""), re.ASCII)
    ]
    problems += [
        f"[{way}] {quoted(name)} must be a plain name, or one with fields such as study.lines, and not both."
        for way, names in ((way, table.get(way, ())) for way in (Way.ARGUMENTS, Way.GLOBALS))
        for name in names
        if (way == Way.GLOBALS or "." in name) and (not _NAME.fullmatch(name) or _has_an_owner(name, names))
    ]
    problems += [
        f"{quoted(name)} must be a file name with no folder."
        for name in table.get("files", ())
        if re.search(r"[\\/\0]|^\.*$", name)
    ]
    problems += [
        f"[{name}] {quoted(key)} is {quoted(spec)}. "
        f'Write one of {listed(WHOLES, 20)}, "=5" for a constant, or a table like '
        f'"branches: from to r x", with columns from {listed(COLUMNS, 30)}.'
        for name in Way
        for key, spec in table.get(name, {}).items()
        if not _valid(spec, name == "prompts")
    ]
    raise_all(problems)
    frozen: dict[str, Any] = {
        k: tuple(v.items()) if isinstance(v, dict) else tuple(v) if isinstance(v, list) else v for k, v in table.items()
    }
    frozen["task"] = TASKS[table.get("task", USUAL.name)]
    return Interface(**frozen)


def read(path: PathLike) -> Interface:
    table = tomlfiles.read(path)
    try:
        return from_table(table)
    except ZbusError as error:
        raise ZbusError(f"{path}: {error}") from None
