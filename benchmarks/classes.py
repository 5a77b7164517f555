"""The harness and the grader, against a bare start of Octave."""

import csv
import tempfile
from collections import Counter
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from itertools import chain, cycle, islice
from pathlib import Path
from shlex import quote
from statistics import median

import planting
from timing import ZBUSLAB, best, process, watched

from conformance.grading.marks.workers import cores
from conformance.running.octave.program import find
from conformance.running.sessions import Sessions

ROOT = Path(__file__).parent.parent
SEED = 100  # of the planted slips: not one that the tests use
CHECKED = {
    "examples/class/student01.m": "A function, right",
    "benchmarks/styles/menu_of_cases.m": "Prompts, right",
    "examples/class/student03.m": "Data in the script, right in textbook order",
    "examples/class/student02.m": "Prompts, one mend",
    "examples/class/student04.py": "Python, one mend",
    "examples/class/student10.m": "A function, one mend",
    "matlab_reference/lab_legacy.m": "N x N prompts, seven mistakes",
}


def bare_start(repeats: int = 21) -> float:
    return median(best(lambda: process(find(), "--norc", "--quiet", "--eval", "1;"), 1) for _ in range(repeats))


def checks() -> list[list[str]]:
    """Bare starts are timed around each check, so that a slow spell falls on both sides of its ratio."""
    rows = [["`zbuslab conform`", "Kind", "Seconds", "Bare starts of Octave"]]
    for path, kind in CHECKED.items():
        check = partial(process, ZBUSLAB, "conform", ROOT / path, statuses=(0, 1))
        rounds = [(bare_start(3), best(check, 1), bare_start(3)) for _ in range(5)]
        starts = median(2 * seconds / (before + after) for before, seconds, after in rounds)
        rows.append([f"`{Path(path).name}`", kind, f"{median(each[1] for each in rounds):.2f}", f"{starts:.0f}"])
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
    planted, jobs = list(islice(planting.sample(SEED), count)), cores()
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


def _student(k: int, right: Iterator[Path], faulty: Iterator[planting.Planted]) -> tuple[str, str]:
    """A file name and a script, which a comment makes unlike any other. Two in three have a planted slip."""
    planted = next(faulty) if k % 3 else None
    path = planted.path if planted else next(right)
    text = planted.text if planted else path.read_text()
    return f"s{k}{path.suffix}", f"{text}\n{'#' if path.suffix == '.py' else '%'} student {k}\n"


def grading(*sizes: int) -> list[list[str]]:
    rows = [
        ["Submissions", "Short of full marks", "Seconds", "Bare start, seconds", "Bare starts a student", "Peak memory"]
    ]
    for size in sizes:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "class").mkdir()
            right, faulty = cycle(planting.STYLES), cycle(planting.sample(SEED))
            for name, text in (_student(k, right, faulty) for k in range(size)):
                Path(folder, "class", name).write_text(text)
            Path(folder, "any.toml").write_text('method = "any"')
            before, options = bare_start(), ("--out", Path(folder, "marks"), "--assignment", Path(folder, "any.toml"))
            seconds, memory = watched(ZBUSLAB, "grade", Path(folder, "class"), *options)
            start = (before + bare_start()) / 2
            with open(Path(folder, "marks/grades.csv")) as file:
                scores = {int(row["id"][1:]): row["score"] for row in csv.DictReader(file)}
            print(Counter(scores.values()).most_common(), flush=True)
            same = {(k // 3 % len(planting.STYLES), score) for k, score in scores.items() if k % 3 == 0}
            assert len(same) == len(planting.STYLES), "copies of one script got different marks"
        lost = sum(score != "100" for score in scores.values())
        figures = [f"{seconds:.0f}", f"{start:.3f}", f"{seconds / size / start:.1f}", f"{memory / 1e6:.0f} MB"]
        rows.append([str(size), str(lost), *figures])
    return rows
