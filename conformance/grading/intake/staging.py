"""One student's files, laid out in a folder and opened as scripts."""

import re
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from conformance.grading.intake import pasted
from conformance.source import loading
from conformance.source.matlab import MatlabScript
from conformance.source.script import MAX_BYTES, Script
from zbuslab.errors import ZbusError
from zbuslab.files import decode

# What Canvas, or a browser, adds to a name that it has seen before.
_RENAMED = re.compile(r"(-\d{1,3}| ?\(\d+\)|-[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12})+$")
MAX_COPIES = 200


class Staged(NamedTuple):
    scripts: dict[str, Script]  # by the path that each was handed in with
    unopened: dict[str, str]  # why, for each file that should have been a script
    uses: dict[str, set[str]]  # the files that each script calls or reads


def staged(files: Mapping[str, bytes], folder: Path) -> Staged:
    origins = _with_copies(files)
    for place, origin in origins.items():
        with suppress(OSError):  # a file where another's folder is, or a name that this system cannot have
            (folder / place).parent.mkdir(parents=True, exist_ok=True)
            (folder / place).write_bytes(files[origin])
    found = Staged({}, {}, {})
    for name in files:
        path = folder / name
        try:
            if path.suffix in loading.SUFFIXES:
                found.scripts[name] = loading.load(path)
            elif path.suffix in pasted.SUFFIXES and path.is_file() and (script := pasted.script(path)):
                found.scripts[name] = script
        except ZbusError as error:
            found.unopened[name] = str(error).replace(str(path), name)
    for name, script in found.scripts.items():
        places = [*(source.name for source in script.helpers.values()), *script.paths.values()]
        found.uses[name] = {origins.get(str(PurePosixPath(name).parent / place), name) for place in places} - {name}
    return found


def _with_copies(files: Mapping[str, bytes]) -> dict[str, str]:
    """Where each file goes, and which it is. One that a script names is also put beside that script, under the name
    that it uses: its author may have had the folder on the path, and a course service may have renamed the file."""
    wanted: dict[str, list[tuple[str, str]]] = {}  # by the word that would name it: a file name, and which file
    for name, data in files.items():
        path = PurePosixPath(name)
        stems = [path.stem, _RENAMED.sub("", path.stem)]
        if path.suffix == ".m" and len(data) <= MAX_BYTES and b"function" in data:
            stems += [each.name for each in MatlabScript(Path(name), decode(data), {}).functions]
        for stem in dict.fromkeys(stems):
            wanted.setdefault(stem, []).append((stem + path.suffix, name))
    origins = {name: name for name in files}
    pending = [name for name in files if name.endswith((*loading.SUFFIXES, *pasted.SUFFIXES))]
    while pending and len(origins) < len(files) + MAX_COPIES:
        place = pending.pop()
        text = decode(files[origins[place]][:MAX_BYTES])
        for stem, others in wanted.items():
            for file, origin in others if stem in text else ():
                beside = str(PurePosixPath(place).with_name(file))
                if beside not in origins and origin != origins[place]:
                    origins[beside] = origin
                    pending += [beside] if file.endswith((".m", ".py")) else []
    return origins
