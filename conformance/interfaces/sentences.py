"""An interface in words."""

from collections.abc import Iterator
from itertools import groupby

from conformance.interfaces.spec import (
    ADMITTANCES,
    COUNTED,
    DECKS,
    ENDS,
    IMPEDANCES,
    Interface,
    Pairs,
    column,
    columns_of,
    tables,
)
from conformance.source.data import INLINE
from zbuslab.errors import listed

_POOLS = {"tree": "tree branches", "bare": "buses with no source", "mutuals": "couplings"}
_WORDS = {
    **{pool: f"the number of {_POOLS.get(pool, pool)}" for pool in COUNTED},
    **dict.fromkeys(ENDS, "bus numbers"),
    **dict.fromkeys(("more", "quit"), "whether to go on"),
    **dict.fromkeys(("case", "is-link", "is-shunt", "is-new"), "case codes"),
    **dict.fromkeys(("zm", "rm", "xm", "coupled", "coupled-from", "coupled-to"), "mutual couplings"),
    **dict.fromkeys(("tap", "1/tap"), "taps"),
    **{"z": "impedances", "r": "resistances", "x": "reactances", "number": "element numbers", "shift": "phase shifts"},
    **{"y": "admittances", "g": "conductances", "b": "susceptances", "charging": "line charging"},
    **dict.fromkeys(DECKS, "an IEEE common-format deck"),
    **{"square": "a square table of impedances", "ybus": "the Y-bus", "reference": "the reference bus"},
    "incidence": "the incidence matrix",
}
_ENDS = {
    "reference-first": "the reference written first",
    "reference-second": "the reference written second",
    "new-first": "the new bus written first",
    "first-source-first": "the first source written 0 k and later ones k 0",
}
_ORDERS = {
    "sources-first": "the sources placed first",
    "links-last": "the links listed last",
    "by-bus": "the branches taken bus by bus",
}


def _heading(word: str) -> str:
    role, factor, *_ = column(word)
    if role == "charging":
        return ("j" if factor.imag else "") + (
            "B/2" if abs(factor) == 0.5 else "B" if abs(factor) == 1 else f"B*{abs(factor):g}"
        )
    return "-" if role in ("own", "constant", "zero", "one") else "case" if role == "case" else word


def _described(spec: str) -> str:
    if found := tables(spec):
        squares = {"cells": "a square table of", "primitive": "the primitive matrix of"}
        return " and ".join(
            f"{squares[table.pool]} {_WORDS.get(column(table.columns[0]).role, 'constants')}"
            if table.pool in squares
            else f"{_POOLS.get(table.pool, table.pool)} as [{' '.join(map(_heading, table.columns))}]"
            for table in found
        )
    if " " in spec and not spec.startswith("="):
        return f"[{' '.join(map(_heading, columns_of(spec)))}]"
    return _WORDS.get(spec) or _WORDS.get(column(spec).role, spec.removeprefix("="))


def _side_by_side(pairs: Pairs) -> Iterator[tuple[list[str], str]]:
    """Vectors of one pool as one table, and numbers that count the same thing together."""
    groups: dict[object, list[tuple[str, str]]] = {}
    for name, spec in pairs:
        vector = [table.pool for table in tables(spec) if len(table.columns) == 1 and table.pool in COUNTED]
        groups.setdefault(vector[0] if vector else name if tables(spec) else (spec, INLINE in name), []).append(
            (name, spec)
        )
    for key, group in groups.items():
        columns = " ".join(word for _, spec in group for word in columns_of(spec))
        yield [name for name, _ in group], f"{key}: {columns}" if len(group) > 1 and columns else group[0][1]


def taking(interface: Interface) -> str:
    ways = []
    if interface.function:
        call = f"{interface.function}({', '.join(_described(spec) for _, spec in interface.arguments)})"
        ways.append(f"is called as {f'{interface.then}({call})' if interface.then else call}")
    for names, spec in _side_by_side(interface.variables):
        where = f"its variable{'s' if len(names) > 1 else ''} {listed(names, 12)}"
        where = f"what it gives to {names[0]}" if names[0].endswith("()") else where
        ways.append(f"takes {_described(spec)} in {'the ' + listed(names) if INLINE in names[0] else where}")
    ways += [f"takes {_described(spec)} in the global {name}" for name, spec in interface.globals]
    for file, group in groupby(interface.files, key=lambda pair: pair[0].rpartition("#")[0] or pair[0]):
        ways.append(f"reads {listed(_described(spec) for _, spec in group)} from the file {file}")
    prompts = [
        spec for _, spec in interface.prompts if spec[0] != "=" and column(spec).role not in ("zero", "one", "constant")
    ]
    if prompts:
        how = {"": "", "ybus": " as the cells of the Y-bus"}.get(interface.cells, ", a pair of buses at a time")
        ways.append(f"asks for {listed(dict.fromkeys(map(_described, prompts)))}{how}")
    return listed(ways, 12) or "takes no input"


def _conventions(interface: Interface) -> list[str]:
    references = {"self": "each shunt written from a bus to itself", "last": "the last bus as the reference"}
    found = [references.get(interface.reference, f"bus {interface.reference} as the reference")]
    if not interface.grounded or "lines" in interface.roles:
        found = ["buses numbered from 0"] if interface.reference == "-1" else []
        found += [] if interface.grounded else ["no branch to the reference"]
    columns = [column(word) for spec in interface.values for word in columns_of(spec)]
    for each in (each for each in columns if each.role == "charging"):
        found.append("charging given as B/2" if abs(each.factor) == 0.5 else "charging given as the total B")
    if any(each.role in (*IMPEDANCES, *ADMITTANCES) and each.factor != 1 for each in columns):
        found.append("values that it turns into per unit itself")
    if "tap" in interface.takes:
        found.append(f"taps on the {interface.tap_side} side")
    if interface.impedance == "reactance":
        found.append("real reactances")
    if interface.codes not in ((), (1, 2, 3, 4)):
        found.append(f"case codes {', '.join(map(str, interface.codes))}")
    return list(dict.fromkeys([*found, *filter(None, [_ENDS.get(interface.ends), _ORDERS.get(interface.order)])]))


def sentence(interface: Interface) -> str:
    matrix = interface.task.title
    if interface.result == "printed" or interface.result.startswith("return"):
        result = f"{'prints' if interface.result == 'printed' else 'returns'} the {matrix}"
    else:
        result = f"gives the {matrix} as {interface.result or matrix.replace('-', '')}"
    marks = [
        (f" after line {interface.until}", interface.until),
        (" with j implied", interface.implied_j),
        (", padded with zeros", interface.padded),
    ]
    result += "".join(text for text, holds in marks if holds)
    details = _conventions(interface)
    return f"It {taking(interface)}{f', with {listed(details)}' if details else ''}, and {result}."
