"""Which of a student's files is their work. That is read from the files, and never from which would score best."""

import re
from itertools import groupby
from pathlib import PurePosixPath
from typing import NamedTuple

from conformance.grading.intake import pasted
from conformance.grading.intake.staging import Staged
from conformance.source.script import Script
from conformance.tasks.task import Task

_SET_ASIDE = frozenset(
    """old older backup bak bkp copy draft prev previous orig original trial try scratch temp tmp wrong unused
    check checks checking checker test tests testing verify verification validate validation compare reference
    template starter example sample""".split()  # noqa: SIM905
)
_LATEST = frozenset({"final", "new", "latest", "updated", "corrected", "fixed", "revised", "submission"})


class Standing(NamedTuple):
    """Each counts against a file, and the earlier for more."""

    no_attempt: bool
    set_aside: bool
    pasted: bool
    called: bool
    not_latest: bool
    version: int
    unnamed: bool


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name.rpartition(".")[0])]


def is_set_aside(name: str) -> bool:
    """Whether its name, or its folder's, says that it is a check or an earlier version."""
    return bool(_SET_ASIDE.intersection(_words(name)))


def attempts(script: Script, task: Task) -> bool:
    """Whether it works out a matrix and speaks of this one. Of a file that does not parse, less can be seen."""
    indexed = any(target.subscripts for node in script.find("assign") for target in node.targets)
    computes = script.main.fault or script.inverts or indexed or any(script.find("loop"))
    text = "\n".join([script.name, *(source.text for source in script.sources.values())])
    speaks = task.words.topic.search(text) or re.search(rf"(?i)\b{task.words.letter}\w*\s*[=(\[]", text)
    return bool(computes and speaks)


def ranked(staged: Staged, task: Task) -> list[tuple[Standing, list[str]]]:
    """The files in groups of equal standing, the likeliest first."""
    callers = [name for name, script in staged.scripts.items() if not is_set_aside(name) and attempts(script, task)]
    called = {used for name in callers for used in staged.uses[name]}

    def standing(name: str) -> Standing:
        stem = PurePosixPath(name).stem.lower()
        version = re.search(r"(?:^|[\W\d_])(?:v|ver|version|rev)[_ ]?(\d{1,4})", stem)
        return Standing(
            not attempts(staged.scripts[name], task),
            is_set_aside(name),
            name.endswith(pasted.SUFFIXES),
            name in called,
            not _LATEST.intersection(_words(PurePosixPath(name).name)),
            -int(version[1]) if version else 0,
            not ("main" in stem or task.words.topic.search(stem)),
        )

    pairs = sorted((standing(name), name) for name in staged.scripts)
    return [(key, [name for _, name in group]) for key, group in groupby(pairs, lambda pair: pair[0])]
