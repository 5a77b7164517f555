"""`zbuslab compare` on labelled pairs, on public scripts against their own copies, and against a bare start of Octave.

The public scripts are not ours to ship. ZBUSLAB_LABS names a folder with one folder for each, and a `labs.json` that
lists each one's `id`, `path`, `answers` and, for a function, `arguments`.
"""

import json
import os
import shutil
import tempfile
import time
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from random import Random
from statistics import median

from timing import ZBUSLAB, after_a_save, bare_start, process, watched

from conformance.comparing.comparison import Comparer, Settings
from conformance.comparing.program import Program, Run
from conformance.comparing.report import Verdict
from conformance.comparing.traps.editing import operator
from conformance.source.loading import load
from conformance.source.tree import applied

PAIRS = Path(__file__).with_name("pairs")
QUICK = 1.0  # seconds; a flip that makes a script run for longer has made it endless
FLIPS = 5  # signs flipped in each public script, one at a time


def labelled(folder: Path) -> list[dict]:
    return json.loads((folder / "pairs.json").read_text("utf-8"))


def _command(pair: dict, folder: Path, scratch: Path) -> list[object]:
    (answers := scratch / "answers.txt").write_text("".join(f"{answer}\n" for answer in pair["answers"]))
    given = ["--answers", answers, *(["--arguments", pair["call"]] if pair["call"] else [])]
    return [ZBUSLAB, "compare", folder / pair["original"], folder / pair["port"], *given]


def verdicts() -> list[list[str]]:
    counts = Counter[str]()
    with tempfile.TemporaryDirectory() as scratch:
        for pair in labelled(PAIRS):
            command = _command(pair, PAIRS / pair["id"], Path(scratch))
            report = json.loads(process(*command, "--format", "json", statuses=(0, 1)))
            kind = "hidden" if pair["latent"] else "plain" if pair["verdict"] == "differs" else "faithful"
            placed = bool(report["first"]) and report["first"]["port"]["line"] in pair["lines"]
            counts.update([kind, f"{kind} {report['verdict']}", *([f"{kind} placed"] if placed else [])])
    rows = [["Port", "Pairs", "`same`", "`differs`", "`unchecked`", "On its line"]]
    for kind, name in (("faithful", "Faithful"), ("plain", "A plain slip"), ("hidden", "A hidden slip")):
        figures = [counts[kind], *(counts[f"{kind} {each}"] for each in (*Verdict, "placed"))]
        rows.append([name, *map(str, figures[:-1]), "" if kind == "faithful" else str(figures[-1])])
    return rows


def speed() -> list[list[str]]:
    """Each time is against the bare starts on either side of it."""
    cold, warm, memory = [], [], []
    with tempfile.TemporaryDirectory() as scratch:
        for pair in labelled(PAIRS):
            folder = Path(shutil.copytree(PAIRS / pair["id"], Path(scratch, pair["id"])))
            command, before = _command(pair, folder, Path(scratch)), bare_start(3)
            start = time.perf_counter()
            process(*command, statuses=(0, 1))
            seconds = time.perf_counter() - start, after_a_save(command, folder / pair["port"])
            bare = (before + bare_start(3)) / 2
            cold.append(seconds[0] / bare)
            warm.append(seconds[1] / bare)
            memory.append(watched(*command, statuses=(0, 1))[1] / 1e6)
    named = {"The whole command, in bare starts": cold, "After a save under `--watch`": warm, "Peak memory, MB": memory}
    return [
        ["", "Median", "Most"],
        *([name, f"{median(each):.1f}", f"{max(each):.0f}"] for name, each in named.items()),
    ]


def _printed(run: Run, original: Program) -> list[list[float]]:
    """To four decimals, as MATLAB shows them, and without the clocks."""
    return [each.values.round(4).tolist() for each in original.repeatable(run)]


def _flipped(original: Program, copy: Path, chance: Random) -> Iterator[tuple[str, int]]:
    """Flips one plus or minus at a time, and yields its file and line if the copy then gives out something else."""
    signs = [node for node in original.script.find("binary") if node.op in "+-"]
    for node in chance.sample(signs, len(signs)):
        path, edit = copy.parent / node.source.name, operator(node, "+" if node.op == "-" else "-")
        path.write_text(applied(node.source.text, [edit]), "utf-8")
        run = Program(load(copy), original.session, original.given, original.function, QUICK).own
        if not run.failure and _printed(run, original) != _printed(original.own, original):
            yield node.source.name, node.source.line(edit.start)
        path.write_text(node.source.text, "utf-8")


def public_scripts() -> list[list[str]]:
    rows = [["Script", "Against its copy", "Inputs", "Flipped signs found", "On their line"]]
    labs = Path(os.environ["ZBUSLAB_LABS"])
    for lab in json.loads((labs / "labs.json").read_text("utf-8")):
        path = labs / lab["id"] / Path(lab["path"]).name
        with (
            tempfile.TemporaryDirectory() as scratch,
            Comparer(Settings(lab["answers"], lab.get("arguments"))) as comparer,
        ):
            copy = Path(shutil.copytree(path.parent, Path(scratch, "copy")), path.name)
            report, counts = comparer.compare(path, copy), Counter[str]()
            for place in _flipped(comparer.original(path), copy, Random(0)) if report else ():
                first = comparer.compare(path, copy).first
                placed = first is not None and (first.port.file, first.port.line) == place
                counts.update(flips=1, found=int(first is not None), placed=int(placed))
                if not placed:
                    print(lab["id"], place, first and first.port, flush=True)
                if counts["flips"] == FLIPS:
                    break
        figures = [f"{counts[name]} of {counts['flips']}" for name in ("found", "placed")]
        verdict = "does not run" if report.reason else report.verdict
        rows.append([f"{lab['id']}, {lab['topic']}", verdict, str(report.inputs), *figures])
    return rows
