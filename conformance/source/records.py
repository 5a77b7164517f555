"""A JSON data file as grids: one for each number, list of rows or list of records at its top."""

import json
from collections.abc import Mapping, Sequence
from typing import Any


def _members(document: Any) -> dict[str, Any]:
    return document if isinstance(document, dict) else {"": document}


def _is_records(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and all(isinstance(row, dict) for row in value)


def grids(content: bytes) -> dict[str, list[list[Any]]]:
    """Records have their keys as a first row."""
    found = {}
    for name, value in _members(json.loads(content)).items():
        if _is_records(value):
            found[name] = [list(value[0]), *([row.get(key) for key in value[0]] for row in value)]
        elif isinstance(value, list):
            found[name] = [row if isinstance(row, list) else [row] for row in value]
        elif isinstance(value, int | float):
            found[name] = [[value]]
    return found


def written(content: bytes, changed: Mapping[str, Sequence[Sequence[Any]]]) -> bytes:
    """The file, with these grids in the form that each had. JSON has no complex numbers, so those are text."""
    document = json.loads(content) if content else []
    members = dict(_members(document))
    for name, grid in changed.items():
        own = members.get(name)
        rows = [[int(cell) if isinstance(cell, float) and cell.is_integer() else cell for cell in row] for row in grid]
        if _is_records(own):
            members[name] = [dict(zip(rows[0], row, strict=False)) for row in rows[1:]]
        elif isinstance(own, list):
            members[name] = rows if not own or isinstance(own[0], list) else [row[0] for row in rows]
        else:
            members[name] = rows[0][0]
    return json.dumps(members if isinstance(document, dict) else members[""], indent=1, default=str).encode()
