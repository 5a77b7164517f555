"""Two folders: which script is the port of which, and how far the course has got."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from conformance.comparing import recording
from conformance.comparing.comparison import Comparer
from conformance.comparing.in_code import CodeReader
from conformance.comparing.layout import is_telling
from conformance.comparing.opening import plain_name
from conformance.comparing.report import CompareReport, Verdict
from conformance.source import loading
from conformance.source.datafiles import beside
from conformance.source.script import Script
from zbuslab.errors import ZbusError

MAX_SCRIPTS = 200  # in a folder
SHARED = 0.6  # of the telling numbers in two scripts of different names, from which one is the other's port
FEWEST_SHARED = 3
NOT_PORTED = "not yet ported"
_MATLAB, _PYTHON = (".m", ".mlx"), (".py", ".ipynb")


class Experiment(NamedTuple):
    name: str  # the original's path in its folder
    original: Path
    port: Path | None
    report: CompareReport | None = None

    @property
    def status(self) -> str:
        return NOT_PORTED if self.report is None else str(self.report.verdict)


def experiments(originals: Path, ports: Path | None) -> list[Experiment]:
    """A port has its original's name, or else its numbers, or else is alone with it in a folder of the same name."""
    ours = _scripts(originals, (_MATLAB, (".json",), _PYTHON))
    if not ours:
        raise ZbusError(f"{originals} has no scripts or recordings. Name the folder of the originals first.")
    if ports is None:
        return [Experiment(path.relative_to(originals).as_posix(), path, None) for path in ours]
    python = next(iter(ours)).suffix.lower() in _PYTHON
    theirs = _scripts(ports, (_MATLAB, _PYTHON) if python else (_PYTHON, _MATLAB), modules=True)
    theirs = {path: script for path, script in theirs.items() if not any(map(path.samefile, ours))}
    paired: dict[Path, Path] = {}
    for key in (_whole_name, _last_name, _folder):
        left = [path for path in ours if path not in paired]
        for path in left:
            rivals = [other for other in left if key(other, originals) == key(path, originals)]
            found = [
                each for each in theirs if key(each, ports) == key(path, originals) and each not in paired.values()
            ]
            if len(found) == len(rivals) == 1 and key(path, originals):
                paired[path] = found[0]
    for path, script in ours.items():
        free = {each: other for each, other in theirs.items() if each not in paired.values()}
        found = [each for each, other in free.items() if script and other and _share_numbers(script, other)]
        if path not in paired and len(found) == 1:
            paired[path] = found[0]
    return [Experiment(path.relative_to(originals).as_posix(), path, paired.get(path)) for path in ours]


def compared(comparer: Comparer, found: list[Experiment]) -> Iterator[Experiment]:
    """One script that cannot be read does not stop the rest."""
    for each in found:
        try:
            yield each._replace(report=comparer.compare(each.original, each.port)) if each.port else each
        except ZbusError as error:
            assert each.port
            yield each._replace(report=CompareReport(each.original.name, each.port.name, Verdict.UNCHECKED, str(error)))


def _scripts(folder: Path, kinds: tuple[tuple[str, ...], ...], modules: bool = False) -> dict[Path, Script | None]:
    """Those of the first kind that it has any of. Files that others call are left out, unless `modules`."""
    paths = [folder / name for name in sorted(beside(folder))]
    paths = [path for path in paths if path.suffix.lower() != ".json" or recording.is_one(path)]
    chosen = next(filter(None, ([path for path in paths if path.suffix.lower() in kind] for kind in kinds)), [])
    if len(chosen) > MAX_SCRIPTS:
        raise ZbusError(f"{folder} has more than {MAX_SCRIPTS} scripts. Compare its folders one at a time.")
    scripts: dict[Path, Script | None] = dict.fromkeys(chosen)
    for path in chosen:
        with suppress(ZbusError):
            scripts[path] = loading.load(path)
    called = {path.parent / each.name for path, script in scripts.items() if script for each in script.helpers.values()}
    return {
        path: script
        for path, script in scripts.items()
        if path not in called or (modules and script and script.runs_alone)
    }


def _whole_name(path: Path, folder: Path) -> str:
    return plain_name(path.relative_to(folder).with_suffix("").as_posix())


def _last_name(path: Path, _: Path) -> str:
    return _whole_name(path, path.parent)


def _folder(path: Path, folder: Path) -> str:
    return path.parent.relative_to(folder).as_posix().lower().strip(".")


def _share_numbers(ours: Script, theirs: Script) -> bool:
    a, b = (
        {each.value for each in CodeReader(script).literals(script.main) if is_telling(each.value)}
        for script in (ours, theirs)
    )
    return len(a & b) >= max(FEWEST_SHARED, SHARED * max(len(a), len(b)))
