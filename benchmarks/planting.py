"""Single slips, planted in the right scripts of `styles/`.

They are made by patterns over the text, which share nothing with the trees and the edits that the harness mends by.
"""

import random
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from conformance.checking import examine
from conformance.interfaces.runner import Settings
from conformance.reports import copies
from conformance.reports.report import Report
from conformance.running.sessions import Sessions
from conformance.source.loading import load
from conformance.tasks import suites

STYLES = sorted(path for path in Path(__file__).with_name("styles").iterdir() if path.is_file())
SEED = 100  # of the slips that are measured: not one that the tests use
_INDEX = r"(?<=[(\[,])( ?)([a-z]\w*)(?=[,)\]])"
# Each kind of slip, as what to look for in a line and what to put there. OTHER is another subscript of the script.
SLIPS = {
    "subscript": [(_INDEX, r"\1OTHER")],
    "subscript through a line": [(_INDEX, r"\1OTHER")],
    "off by one": [
        (r" ?[-+] ?1\b(?![ij.])", ""),
        (r"(?<=1:)([a-z]\w*(?:\([^()]*\))?)$", r"\1-1"),
        (r"(?<== )1(?=:)", "2"),
        (r"(?<=range\()(\w+)(?=\):)", r"\1 - 1"),
        (r"(?<=[a-z] = )0(?=;?$)", "1"),
        (r">=", ">"),
        (r" > ", " >= "),
    ],
    "sign": [(r"\+(?![+]| ?1\b)", "-"), (r"-(?! ?1\b)", "+")],
    "factor": [(r"\b2 ?\* ?", ""), (r"(?<=\w|\)|') ?/ ?(?=[\w(])", "*"), (r"\b1[ij] ?\* ?", "")],
    "term": [(r" ?\+ ?zb?\b", ""), (r" ?- ?2 ?\* ?\w+[(\[][^()]*[)\]]", "")],
    "bracket": [(r"/ ?\(((?:[^()]|\([^()]*\))*[-+](?:[^()]|\([^()]*\))*)\)", r"/\1")],
    "transpose": [(r"\.'", "'"), (r"\.'", ""), (r"outer\(d, d\)", "outer(d, d.conj())"), (r"\(:, ?(\w+)\)", r"(\1,:)")],
    "misspelt name": [(r"(?<=[-+*/] )([a-zA-Z]\w*)\b(?![(.])", r"\1_")],
    "assigns": [
        (r"\+=", "="),
        (r"-= ", "= -"),
        (r"^( *)(\w+\(.*\)) = \2 \+", r"\1\2 ="),
        (r"^( *)(\w+\(.*\)) = \2 - ", r"\1\2 = -"),
    ],
    "row without column": [(r"^( *)\w+[(\[](:|m), ?[\w +]+[)\]] = .*", r"\1")],
    "real array": [(r", dtype=complex", "")],
    "test": [(r"&&", "||"), (r"\|\|", "&&"), (r" and ", " or "), (r" or ", " and "), (r"== 0", "== 1")],
    "missing end": [(r"^ +end$", "")],
}


class Planted(NamedTuple):
    path: Path  # of the right script
    kind: str
    line: int
    text: str


def every(path: Path) -> Iterator[Planted]:
    lines = path.read_text().split("\n")
    code = [line.partition("#" if path.suffix == ".py" else "%")[0].rstrip() for line in lines]
    subscripts = sorted(
        {name for line in code for _, name in re.findall(r"(?:Z\w*|zbus\]?|Y\w*)([(\[])([a-z]\w*)[,\]]", line)}
    )
    for number, line in enumerate(code):
        if re.search(r"input\(|disp\(|print\(|^(function|def|import|#)|^[^=]*= \[+\d|^ +\d", line):
            continue
        for kind, patterns in SLIPS.items():
            for pattern, new in patterns:
                for match in re.finditer(pattern, line):
                    changed = line[: match.start()] + match.expand(new) + line[match.end() :]
                    if kind == "subscript through a line":
                        changed = re.sub(_INDEX.replace(r"[a-z]\w*", match[2]), new, line)
                    others = subscripts if "OTHER" in changed and match[2] in subscripts else ["OTHER"]
                    for text in (changed.replace("OTHER", other) for other in others):
                        if text != line and "OTHER" not in text:
                            yield Planted(
                                path, kind, number + 1, "\n".join([*lines[:number], text, *lines[number + 1 :]])
                            )


def sample(seed: int, paths: Sequence[Path] = STYLES) -> Iterator[Planted]:
    """Each script in turn, with each kind of slip that it can have equally likely, and no slip twice."""
    rng, pools = random.Random(seed), [list(dict.fromkeys(every(path))) for path in paths]
    while any(pools):
        for pool in filter(None, pools):
            kind = rng.choice(sorted({each.kind for each in pool}))
            yield pool.pop(rng.choice([k for k, each in enumerate(pool) if each.kind == kind]))


class Outcome(NamedTuple):
    planted: Planted
    says: str
    placed: bool  # the first slip is on the planted line, or for a line that was taken out, next to it
    mended: bool  # the mended copy is right wherever the right script is, on networks of another seed
    false: bool  # a mend was shown for the first slip, and the copy is not


class Trial:
    def __init__(self, sessions: Sessions, folder: Path) -> None:
        self.sessions, self.folder = sessions, folder
        self._right: dict[tuple[Path, int], set[str]] = {}

    def check(self, path: Path, seed: int, **options: object) -> Report:
        script = load(path)
        return examine(script, self.sessions[script], suites.suite(seed, 6), None, Settings(), **options)[0]

    def matches(self, path: Path, seed: int) -> set[str]:
        return {case.name for case in self.check(path, seed, detailed=False, budget=0).cases if case.status == "match"}

    def right(self, path: Path, seed: int) -> set[str]:
        if (path, seed) not in self._right:
            self._right[path, seed] = self.matches(path, seed)
        return self._right[path, seed]

    def __call__(self, planted: Planted) -> Outcome | None:
        """None if the change turns out to be no slip."""
        path = self.folder / planted.path.name
        path.write_text(planted.text)
        report = self.check(path, 0, detailed=False)
        if {case.name for case in report.cases if case.status == "match"} >= self.right(planted.path, 0):
            return None
        first = report.slips[0] if report.slips else None
        slack = not planted.text.split("\n")[planted.line - 1].strip()
        placed = first is not None and abs(first.line - planted.line) <= slack
        shown = first is not None and bool(first.mend)
        sound = shown and self.matches(copies.write_mended(report, self.folder / "mended"), 1) >= self.right(
            planted.path, 1
        )
        return Outcome(planted, first.says if first else report.summary, placed, sound, shown and not sound)
