"""A copy of a script with a failing network typed in, so that anyone can see it fail with no zbuslab."""

from pathlib import PurePath
from typing import Any, NamedTuple

import numpy as np

from conformance.interfaces import results
from conformance.running.transcript import SNAPSHOT
from conformance.source.data import Sheet
from conformance.source.script import Inputs, Script
from conformance.source.tree import Edit, applied
from conformance.tasks.cases import Case
from conformance.verdicts.judge import Judge
from zbuslab.numbers import show

CALLER = "see_it_fail.m"  # of a MATLAB function
ANSWERS = "answers.txt"


class Witness(NamedTuple):
    run: str  # the file to run
    files: dict[str, bytes]
    changes: tuple[str, ...]  # what to type into the script itself, or the call to make
    answers: tuple[str, ...]
    expected: str

    def data(self) -> dict[str, Any]:
        code = {name: text.decode() for name, text in self.files.items() if name.endswith((".m", ".py"))}
        return {"run": self.run, "code": code, "changes": list(self.changes), "answers": list(self.answers)}


def of(judge: Judge, case: Case) -> Witness:
    script, interface = judge.driver.script, judge.interface
    inputs, python = judge.driver.inputs(case, interface), script.language == "python"
    answers = tuple(each for each in judge.trials.run(case).transcript.answers if each != SNAPSHOT)
    shown = case.expected / interface.task.implied if interface.impedance == "reactance" else case.expected
    rows = [", ".join(show(entry, ".4g") for entry in row) for row in np.round(shown, 12).tolist()]
    remark = [f"The {case.task.title} of the network in this copy is", *(f"  {row}" for row in rows)]
    heading = "".join(f"\n{'#' if python else '%'} {line}" for line in remark) + "\n"
    call = _call(script, inputs)
    edits = [*script.typed_in(inputs), *_showing(script, inputs, interface.result)]
    files = {name: applied(each.text, [e for e in edits if e.file == name]) for name, each in script.sources.items()}
    run = main = PurePath(script.name).with_suffix(script.suffix).name
    files[main] = files.pop(script.name)
    if call and not python:
        files[run := CALLER] = "\n".join(call)
    elif call:
        files[main] += "\nimport numpy as np\n" + "\n".join(call)
    files[run] += heading
    if answers:
        files[ANSWERS] = "".join(f"{each}\n" for each in answers)
    data = {script.paths.get(name, name): content for name, content in script.real_files(inputs).items()}
    changes = [*_assignments(script, inputs), *call]
    return Witness(
        run, {name: text.encode() for name, text in files.items()} | data, tuple(changes), answers, "; ".join(rows)
    )


def _assignments(script: Script, inputs: Inputs) -> list[str]:
    found = []
    for name, value in inputs.variables.items():
        own = script.data[name]
        text = script.written(value.filled(own.cells) if isinstance(value, Sheet) else value)
        if own.nodes[0].op == "dict":
            text = next(own.edits(value, script.written, python=True)).new.replace("\n", "")
        found.append(f"{name} = {text}")
    for name, value in inputs.files.items():
        is_plain = isinstance(value, Sheet) and all(cell is not None for row in value.rows for cell in row)
        found.append(
            f"{name.partition('#')[0]} holds {script.written(value._replace(header=())) if is_plain else 'it'}"
        )
    return found


def _call(script: Script, inputs: Inputs) -> list[str]:
    if not inputs.function:
        return []
    arguments = ", ".join(script.written(each, inputs.arrays) for each in inputs.arguments)
    if script.language == "python":
        call = f"{inputs.function}({arguments.replace('zbl_struct(', 'dict(')})"
        setting = [f"{name} = {script.written(value, inputs.arrays)}" for name, value in inputs.globals.items()]
        return [*setting, f"print({inputs.then}({call}))" if inputs.then else f"print({call})"]
    setting = [f"global {name}; {name} = {script.written(value)};" for name, value in inputs.globals.items()]
    stem = PurePath(script.name).stem  # MATLAB calls a function by its file's name
    outputs = f"[{', '.join(inputs.outputs)}] = " if inputs.outputs else ""
    return [*setting, f"{outputs}{stem if stem.isidentifier() else inputs.function}({arguments})"]


def _showing(script: Script, inputs: Inputs, result: str) -> list[Edit]:
    """The result is shown once it is there, since what follows may need the script's own network. One that a function
    returns is shown by the call."""
    if any(result in function.outputs for function in script.functions if function.name == inputs.function):
        return []
    top = [node for node in script.defined.get(inputs.function, script.main.root).body if node.kind != "function"]
    writes = [node for node in top if any(t.variable == result for each in node.walk() for t in each.targets)]
    if not writes or result == results.PRINTED:
        return []
    source = script.main
    end = source.starts[row := source.row(writes[-1].end)] + len(source.lines[row])
    showing = f"print({result})" if script.language == "python" else f"disp({result})"
    indent = source.text[source.starts[source.row(writes[-1].start)] : writes[-1].start]
    return [Edit(source.name, end, end, f"\n{indent if indent.isspace() else ''}{showing}")]
