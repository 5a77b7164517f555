"""From two paths to two programs: what each is given, and whether it is run or called."""

import re
from collections.abc import Sequence
from pathlib import Path

from conformance.comparing import arguments
from conformance.comparing.program import Given
from conformance.source.datafiles import DataFile, base_name
from conformance.source.script import Function, Script
from zbuslab.errors import ZbusError, counted, listed, quoted
from zbuslab.files import PathLike, read_text

MAX_BYTES = 100_000  # of a file of answers or arguments
ANSWERS, ARGUMENTS = ".answers.txt", ".arguments.txt"  # after a script's stem, the files that it is given by default


class Unrunnable(Exception):
    """A program cannot be started as things stand. The message says what to do."""


def given_to(
    original: Path, answers: PathLike | Sequence[str] | None, text: str | None, results: Sequence[str]
) -> Given:
    beside = {suffix: original.with_name(original.stem + suffix) for suffix in (ANSWERS, ARGUMENTS)}
    if answers is None and beside[ANSWERS].is_file():
        answers = beside[ANSWERS]
    if text is None and beside[ARGUMENTS].is_file():
        text = read_text(beside[ARGUMENTS], MAX_BYTES).strip()
    if text is not None:
        arguments.parsed(text)
    if isinstance(answers, Sequence) and not isinstance(answers, str):
        lines = [str(answer) for answer in answers]
    else:
        lines = read_text(answers, MAX_BYTES).splitlines() if answers is not None else []
    if bad := next((line for line in lines if re.search(r"[\x00-\x08\x0a-\x1f]", line)), None):
        raise ZbusError(
            f"the answer {quoted(bad)} is not plain text. Save the answers as text, a line for each prompt."
        )
    if bad := next((line for line in lines if re.fullmatch(r"\s*-?\d+,\d+\s*", line)), None):
        raise ZbusError(
            f"answer {lines.index(bad) + 1}, {quoted(bad)}, is two numbers to MATLAB and none to Python. Write one "
            "number with a point, or two with a space after the comma."
        )
    return Given(tuple(line.strip() for line in lines), text, tuple(results))


def function_of(script: Script, given: Given, other: Script) -> Function | None:
    """What to call, or None to run it as a script."""
    count = len(arguments.each(arguments.parsed(given.arguments or "")))
    if not script.functions or (script.runs_alone and (given.arguments is None or _takes_them_instead(script, other))):
        return None
    able = [each for each in script.functions if _can_take(script, each, count)]
    names = {
        plain_name(name) for name in (other.path.stem, script.path.stem, *(each.name for each in other.functions[:1]))
    }
    inner = {node.callee for each in script.defined.values() if each.op != "main" for node in each.walk()}
    meant = [each for each in script.functions if plain_name(each.name) in names]
    meant = meant or [each for each in able if each.name not in inner] or able or script.functions[:1]
    if len(meant) > 1:
        meant = [each for each in meant if plain_name(each.name) == plain_name(other.path.stem)] or meant
    if len(meant) > 1:
        raise Unrunnable(
            f"{script.name} has several functions that could be meant: {listed(each.name for each in meant)}. Give "
            f"the one to call the name {other.path.stem}."
        )
    if meant[0] not in able:
        signature = f"{meant[0].name}({', '.join(meant[0].parameters)})"
        had = "no arguments were given" if given.arguments is None else f"it was given {counted(count, 'argument')}"
        raise Unrunnable(
            f"{script.name} is the function {signature}, and {had}. Give them in MATLAB's notation, as in "
            '--arguments "[1 2; 3 4], 0.5".'
        )
    return meant[0]


def _can_take(script: Script, function: Function, count: int) -> bool:
    """A MATLAB function may be given fewer than it names, if it asks how many it has."""
    lenient = script.language == "matlab" and count and script.words & {"nargin", "exist"}
    return bool(lenient or function.required <= count) and (
        count <= len(function.parameters) or "varargin" in script.words
    )


def _takes_them_instead(script: Script, other: Script) -> bool:
    """Whether the arguments are for the other program alone, since this one is a script that has its own data."""
    return other.runs_alone != script.runs_alone and other.language == "python" and not other.runs_alone


def plain_name(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def lend_files(original: Script, port: Script) -> None:
    """A port in another folder is given the original's data files that it names and does not have."""
    named = set(map(base_name, port.strings))
    for name, file in original.files.items():
        if name in named and name not in port.files:
            port.files[name] = DataFile(name, file.content, port.language == "python")
