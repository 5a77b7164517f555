"""A comment, a renaming or other sample data changes no verdict, line or mark."""

import random
import re
from itertools import islice

import planting
import pytest

from conformance.grading.assignments import assignment
from conformance.grading.marks import scoring

REMARKS = [
    "Enter the data carefully",
    "total line charging B",
    "half charging B/2",
    "from to X R",
    "resistance is neglected",
    "impedances in ohms",
    "admittance of each line",
    "bus 1 is the reference",
    "sources first, then the links",
    "tap on the receiving side",
    "Ybus check",
]
MISLEADING = ["charging", "tap", "shunt", "resistance", "admittance", "half_b", "links", "ref", "angle", "full", "old"]
MISLEADING += ["new_bus", "code", "reactance", "total", "temp", "slack", "mutual", "ratio", "first", "last_one", "gen"]


def commented(text, sign, rng):
    """At the ends of lines, so that each keeps its number."""
    lines = [line.partition(sign)[0] for line in text.split("\n")]
    return "\n".join(f"{line}  {sign} {rng.choice(REMARKS)}" if rng.random() < 0.5 else line for line in lines)


def renamed(text, sign, rng):
    """Every variable that is set by itself, but the matrices, whose names say which of the two is meant."""
    names = dict.fromkeys(re.findall(r"(?m)(?:^ *|; |for )([a-xA-X]\w*)(?= = | in |=[^=])", text))
    new = dict(zip(names, rng.sample([each for each in MISLEADING if each not in text], len(names)), strict=False))
    return re.sub(r"""(?<=input\()(["']).*?\1|(?<![.\w])\w+""", lambda word: new.get(word[0], word[0]), text)


def with_other_data(text, sign, rng):
    return re.sub(r"\b0\.\d+", lambda _: f"0.{rng.randint(11, 97)}", text)


def chosen(seed):
    """One script with a planted slip, and the right one."""
    [planted] = islice(planting.sample(seed), seed % len(planting.STYLES), seed % len(planting.STYLES) + 1)
    return planted.path.name, (planted.text, planted.path.read_text())


@pytest.mark.parametrize("seed", range(len(planting.STYLES)))
def test_what_is_no_part_of_the_algorithm_changes_nothing(gathered, seed):
    def outcome(text):
        evidence = gathered({name: text})
        mark = scoring.mark(evidence, assignment.default())
        slips = [(slip["line"], bool(slip["mend"])) for slip in evidence["slips"]]
        return mark.score, [each["status"] for each in evidence["outcomes"]], slips

    (name, texts), rng = chosen(seed), random.Random(seed)
    sign = "#" if name.endswith(".py") else "%"
    for text in texts:
        changed = text
        for change in (commented, renamed, with_other_data):
            changed = change(changed, sign, rng)
        assert changed != text and outcome(changed) == outcome(text), changed
