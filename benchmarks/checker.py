"""`zbuslab conform`, against a bare start of Octave and against the last release, which is taken from git."""

import compileall
import json
import shutil
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import contextmanager
from functools import partial
from itertools import chain, islice
from pathlib import Path
from shlex import quote
from statistics import median

import planting
from timing import ZBUSLAB, after_a_save, bare_start, best, process, watched

from conformance.grading.marks.workers import cores
from conformance.running.octave.program import find
from conformance.running.sessions import Sessions

ROOT = Path(__file__).parent.parent
BLIND = Path(__file__).with_name("blind")
RELEASE = "d56d6ec"
SOUND = ("right", "right-in-order")
CHECKED = {
    "examples/class/student01.m": "A function, right",
    "benchmarks/styles/menu_of_cases.m": "Prompts, right",
    "examples/class/student03.m": "Data in the script, right in textbook order",
    "examples/class/student02.m": "Prompts, one mend",
    "examples/class/student04.py": "Python, one mend",
    "examples/class/student10.m": "A function, one mend",
    "matlab_reference/lab_legacy.m": "N x N prompts, seven mistakes",
}
REFUSED = "tests/verdicts/hard/named-buses/stations.m"

Command = tuple[object, ...]


@contextmanager
def _both() -> Iterator[dict[str, Command]]:
    with tempfile.TemporaryDirectory() as folder:
        process("git", "-C", ROOT, "archive", RELEASE, "--output", archive := Path(folder, "release.zip"))
        shutil.unpack_archive(archive, folder)
        compileall.compile_dir(folder, quiet=2)
        old = f"import sys; sys.path.insert(0, {folder!r}); from zbuslab.cli import main; sys.exit(main())"
        yield {RELEASE: (sys.executable, "-c", old, "conform"), "Now": (ZBUSLAB, "conform")}


def _in_starts(work: partial[object], rounds: int) -> float:
    """Bare starts are timed around the work, so that a slow spell falls on both sides of its ratio."""
    timed = [(bare_start(3), best(work, 1), bare_start(3)) for _ in range(rounds)]
    return median(2 * seconds / (before + after) for before, seconds, after in timed)


def _long_script(folder: str) -> Path:
    """A wrong script, and then 1,000 lines that work on its result."""
    text = (ROOT / "benchmarks/styles/by_inspection.m").read_text().replace("- y(k);", "+ y(k);")
    lines = (f"v{k} = abs(Zbus(1, 1)) * {k} + real(Zbus(end, 1)) / ({k} + nb);\n" for k in range(1000))
    (path := Path(folder, "long.m")).write_text(text + "".join(lines))
    return path


def _costs(command: Command, path: Path, rounds: int) -> tuple[str, str]:
    starts = _in_starts(partial(process, *command, path, statuses=(0, 1)), rounds)
    return f"{starts:.1f}", f"{watched(*command, path, statuses=(0, 1))[1] / 1e6:.0f}"


def speed() -> list[list[str]]:
    """The release is not run on the last two, which take it minutes."""
    rows = [["`zbuslab conform`", "Kind", f"Starts at {RELEASE}", "Now", "After a save", f"MB at {RELEASE}", "Now"]]
    with _both() as commands, tempfile.TemporaryDirectory() as folder:
        scripts = {Path(shutil.copy(ROOT / path, folder)): kind for path, kind in CHECKED.items()}
        hardest = {Path(shutil.copy(ROOT / REFUSED, folder)): "Refused", _long_script(folder): "1,000 lines, one slip"}
        for path, kind in (scripts | hardest).items():
            rounds = 3 if kind.endswith("right") else 1
            old = ("", "") if path in hardest else _costs(commands[RELEASE], path, rounds)
            new = _costs(commands["Now"], path, rounds)
            warm = after_a_save([*commands["Now"], path], path) / bare_start(7)
            rows.append([f"`{path.name}`", kind, old[0], new[0], f"{warm:.1f}", old[1], new[1]])
            print(rows[-1], flush=True)
    return rows


def _report(command: Command, script: Path, *options: object) -> dict:
    return json.loads(process(*command, script, "--format", "json", *options, statuses=(0, 1)))


def _scored(command: Command, label: dict) -> tuple[list[str], float]:
    """What holds of one script's report, and the bare starts that it took."""
    script, reports = BLIND / label["id"] / label["path"], []
    with tempfile.TemporaryDirectory() as folder:
        starts = _in_starts(partial(lambda: reports.append(_report(command, script, "--mended", folder))), 1)
        [report] = reports
        is_true = (report["verdict"] in SOUND) == (label["verdict"] in SOUND)
        found = ["Refused" if report["verdict"] == "unchecked" else "True" if is_true else "False"]
        for first in report["slips"][:1]:
            here = (each for each in label.get("slips", []) if each["file"] == Path(first["file"]).name)
            found += ["Placed"] if any(first["line"] in each["lines"] for each in here) else []
        if any(slip["mend"] for slip in report["slips"]):
            mended = _report(command, Path(folder, script.name))
            matches = [sum(case["status"] == "match" for case in each["cases"]) for each in (report, mended)]
            found += ["Idle mends"] if matches[1] <= matches[0] else []
            found += ["Mended"] if mended["verdict"] in SOUND and "slips" in label else []
    return found, starts


def verdicts() -> list[list[str]]:
    labels = json.loads((BLIND / "list.json").read_text("utf-8"))
    columns = ["True", "Refused", "False", "Placed", "Mended", "Idle mends"]
    faulty = sum("slips" in label for label in labels)
    rows = [[f"{len(labels)} scripts, {faulty} with a slip", *columns, "Bare starts: median", "Most"]]
    with _both() as commands:
        for name, command in commands.items():
            found, starts = zip(*(_scored(command, label) for label in labels), strict=True)
            counts = Counter(chain.from_iterable(found))
            rows.append([name, *(str(counts[each]) for each in columns), f"{median(starts):.0f}", f"{max(starts):.0f}"])
    return rows


def without_fork() -> list[list[str]]:
    """Starts are counted in a further run, through a shell script that stands in for Octave."""
    rows = [["`zbuslab conform`", "Seconds with fork", "Without", "Ratio", "Starts of Octave", "The same report"]]
    for path in CHECKED:
        reports = []

        def check(setting: str, path: str = path, reports: list[str] = reports, **more: str) -> None:
            command = (ZBUSLAB, "conform", ROOT / path, "--format", "json")
            reports.append(process(*command, statuses=(0, 1), ZBUSLAB_SANDBOX=setting, **more))

        forked, kept = (best(partial(check, setting)) for setting in ("auto", "portable"))
        with tempfile.TemporaryDirectory() as folder:
            counter, log = Path(folder, "octave-cli"), Path(folder, "starts")
            counter.write_text(f'#!/bin/sh\necho >> {quote(str(log))}\nexec {quote(find())} "$@"\n')
            counter.chmod(0o755)
            log.touch()
            check("portable", OCTAVE_EXECUTABLE=str(counter))
            starts = log.read_text().count("\n")
        figures = [f"{forked:.2f}", f"{kept:.2f}", f"{kept / forked:.2f}", str(starts)]
        rows.append([f"`{Path(path).name}`", *figures, "Yes" if len(set(reports)) == 1 else "**No**"])
    return rows


def _tried(batch: list[planting.Planted]) -> list[planting.Outcome]:
    with Sessions() as sessions, tempfile.TemporaryDirectory() as folder:
        return list(filter(None, map(planting.Trial(sessions, Path(folder)), batch)))


def slips(count: int = 136, timed: int = 15) -> list[list[str]]:
    """The first `timed` of the MATLAB scripts that are mended are checked again by the whole command, for its time."""
    planted, jobs = list(islice(planting.sample(planting.SEED), count)), cores()
    with ProcessPoolExecutor(jobs) as pool:
        batches = [planted[k * count // jobs : (k + 1) * count // jobs] for k in range(jobs)]
        outcomes = list(chain.from_iterable(pool.map(_tried, batches)))
    for each in outcomes:
        if not (each.placed and each.mended):
            print(*each.planted[:3], *each[1:], flush=True)
    starts = []
    with tempfile.TemporaryDirectory() as folder:
        for each in [each.planted for each in outcomes if each.mended and each.planted.path.suffix == ".m"][:timed]:
            (path := Path(folder, each.path.name)).write_text(each.text)
            seconds = best(lambda path=path: process(ZBUSLAB, "conform", path, statuses=(1,)), 1)
            starts.append(seconds / bare_start(5))
    placed, mended, false = (sum(getattr(each, name) for each in outcomes) for name in ("placed", "mended", "false"))
    shares = [f"{part} ({part / len(outcomes):.0%})" for part in (placed, mended)]
    return [
        [
            "Slips planted",
            "Placed",
            "Mended",
            "False mends",
            "Bare starts for a MATLAB script with a mend: median",
            "Most",
        ],
        [str(len(outcomes)), *shares, str(false), f"{median(starts):.0f}", f"{max(starts):.0f}"],
    ]
