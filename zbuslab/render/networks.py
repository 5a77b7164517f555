"""A network as a file that `zl.read` reads back."""

import json
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError
from zbuslab.files import FORMAT, PathLike, write_atomically
from zbuslab.network.model import REFERENCE_WORDS, Network
from zbuslab.numbers import exact
from zbuslab.render import format_of, sheets

SUFFIXES = {suffix: suffix[1:] for suffix in (".json", ".csv", ".tsv", ".xlsx", ".mat", ".m")}
_DEFAULTS = {"b": 0.0, "tap": 1.0, "shift": 0.0, "name": ""}


def data(net: Network) -> dict[str, Any]:
    branches = [
        {"from": b.from_bus, "to": b.to_bus, "r": b.z.real, "x": b.z.imag}
        | {key: getattr(b, key) for key, default in _DEFAULTS.items() if getattr(b, key) != default}
        for b in net.branches
    ]
    more = {
        "buses": list(net.buses) if Network(net.branches, net.reference).buses != net.buses else None,
        "mutuals": [[first, second, exact(zm)] for first, second, zm in net.mutuals],
        "base_mva": net.base_mva,
        "base_kv": dict(net.base_kv),
    }
    return {"format": FORMAT, "reference": net.reference, "branches": branches} | {k: v for k, v in more.items() if v}


def save(net: Network, path: PathLike) -> None:
    form = format_of(path, SUFFIXES)
    if form == "json":
        write_atomically(path, json.dumps(data(net), indent=1, ensure_ascii=False) + "\n")
        return
    extras = [key for key in ("b", "tap", "shift") if any(getattr(b, key) != _DEFAULTS[key] for b in net.branches)]
    coupled = {second: [first + 1, zm] for first, second, zm in net.mutuals}
    numeric = form in ("mat", "m")
    if (
        len(coupled) < len(net.mutuals)
        or any(str(bus).lower() in {"0", "-", *REFERENCE_WORDS} for bus in net.buses)
        or len({bus for b in net.branches for bus in b.ends} - {net.reference}) < len(net.buses)
        or (numeric and (extras or coupled or any(isinstance(bus, str) for bus in net.buses)))
    ):
        raise ZbusError(f"a .{form} file cannot hold all of this network. Save it as .json, which can.")
    ground = 0 if numeric or net.reference == 0 else "ref"
    rows = [
        [*(ground if bus == net.reference else bus for bus in b.ends), b.z.real, b.z.imag]
        + [getattr(b, key) for key in extras]
        + coupled.get(k, [None, None] * bool(coupled))
        for k, b in enumerate(net.branches)
    ]
    table = [["from", "to", "r", "x", *extras, *["coupled", "zm"] * bool(coupled)], *rows]
    if form == "mat":
        write_atomically(path, sheets.mat({"zdata": np.array(rows, float)}))
    elif form == "m":
        lines = "".join(f"  {' '.join(map(repr, row))}\n" for row in rows)
        write_atomically(path, f"% from to R X; bus 0 is the reference\nzdata = [\n{lines}];\n")
    elif form == "xlsx":
        write_atomically(path, sheets.workbook({"branches": table}))
    else:
        write_atomically(path, sheets.csv_text(table, "," if form == "csv" else "\t"))
