"""Files in `released/` were written by release 0.1.0 (format 1). They must open whole in every later release."""

import csv
import shutil
import tomllib
from pathlib import Path

import pytest

import conformance
import zbuslab as zl
from conformance.grading.assignments import assignment

RELEASED = Path(__file__).with_name("released")
CLASS = Path(__file__).parent.parent / "examples/class"


def test_networks():
    line, transformer = zl.Branch(1, 2, 0.02 + 0.4j, b=0.06, name="L1"), zl.Branch(2, 3, 0.1j, tap=0.95, shift=30)
    assert zl.read(RELEASED / "network.csv") == zl.Network(
        [(0, 1, 0.2j), zl.Branch(1, 2, 0.02 + 0.4j, b=0.06), transformer]
    )
    assert zl.read(RELEASED / "network.json") == zl.Network(
        [(0, 1, 0.2j), line, (1, 2, 0.4j), transformer],
        mutuals=[(1, 2, 0.1j)],
        base_mva=100,
        base_kv={1: 132, 2: 132, 3: 33},
    )


@pytest.mark.parametrize("student", ["02", "10"])
def test_baselines(cli, octave, student):
    shutil.copy(RELEASED / f"baseline-{student}.json", "baseline.json")
    result = cli("conform", CLASS / f"student{student}.m", "--baseline", "baseline.json")
    assert (result.status, "0 changes" in result.err) == (0, True)
    assert cli("conform", CLASS / "student01.m", "--baseline", "baseline.json").status == 1


@pytest.mark.parametrize("student", ["02", "03", "10"])
def test_interfaces(octave, student):
    path = RELEASED / f"interface-{student}.toml"
    report = conformance.check(CLASS / f"student{student}.m", interface=path, random=0)
    assert tomllib.loads(report.interface.toml()) == tomllib.loads(path.read_text())
    assert {case.name: case.status for case in report.cases}["long-chain"] == "match"


def test_an_assignment():
    stored = tomllib.loads((RELEASED / "assignment.toml").read_text())
    task = assignment.read(RELEASED / "assignment.toml")
    assert (task.title, task.seed, task.points) == (stored["title"], stored["seed"], stored["points"])
    assert [(case.name, case.skill, case.hidden) for case in task.cases] == [
        (network["name"], network["skill"], network.get("hidden", False)) for network in stored["network"]
    ]


def test_overrides(cli, octave):
    shutil.copytree(CLASS, "class", ignore=shutil.ignore_patterns("student0[124589]*", "student10*"))
    shutil.copytree(RELEASED, "marks")
    assert cli("grade", "class", "--out", "marks", "--assignment", "marks/assignment.toml").status == 0
    with open("marks/grades.csv", encoding="utf-8") as file:
        rows = {row["id"]: (row["score"], row["file"], row["note"]) for row in csv.DictReader(file)}
    assert rows["student07"] == ("85", "", "Marked from the text file.")
    assert (rows["student03"][0], rows["student06"][:2]) == ("94", ("90", "main.m"))
