"""The networks that come with the harness."""

import json
import re
from dataclasses import replace
from functools import cache
from pathlib import Path

from conformance.tasks.cases import FEATURES, Case, Typed, from_text
from conformance.tasks.task import Task
from zbuslab.lab.procedure import Cell, interpret
from zbuslab.numbers import parse


@cache
def fixed(task: Task) -> dict[str, Case]:
    """Those of `cases.json`, each with the skill that it tests."""
    data = json.loads(Path(__file__).with_name("cases.json").read_bytes())
    cases = [Case(entry["name"], from_text(entry["branches"]), task, entry["skill"]) for entry in data["networks"]]
    for entry in data["dialogues"]:
        cells = [re.split("[ ,]", cell.strip()) for cell in entry["cells"].split(";")]
        typed = tuple(Typed(int(i), int(j), text, int(code)) for i, j, text, code in cells)
        net, _ = interpret(1, [Cell(i, j, parse(text), code) for i, j, text, code in typed])
        cases.append(Case(entry["name"], net, task, typed=typed, exposes=entry["exposes"]))
    return {case.name: case for case in cases}


@cache
def adaptable(task: Task) -> dict[str, Case]:
    """Those of `lines.json`, which are cut down to what each script can take."""
    found = {}
    for entry in json.loads(Path(__file__).with_name("lines.json").read_bytes())["networks"]:
        net = from_text(entry["branches"])
        given = [field for field, _ in FEATURES.values() if field in entry]
        branches = [replace(each, **{field: entry[field][k] for field in given}) for k, each in enumerate(net.branches)]
        net = net.replace(branches=branches, mutuals=[(a, b, parse(zm)) for a, b, zm in entry.get("mutuals", ())])
        found[entry["name"]] = Case(entry["name"], net, task, about=entry.get("about", ""))
    return found
