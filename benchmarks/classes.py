"""The grader, against a bare start of Octave."""

import csv
import tempfile
from collections import Counter
from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import planting
from timing import ZBUSLAB, bare_start, watched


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
            right, faulty = cycle(planting.STYLES), cycle(planting.sample(planting.SEED))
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
