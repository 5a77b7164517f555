import json
import os
import subprocess
import sys
import time
import unicodedata
import zipfile
from pathlib import Path

import numpy as np
import openpyxl
import psutil
import pytest
import scripts
from classes_of_students import BUILDS, SLIPPED, grades, live_script, zipped
from conftest import alive
from oracles import nodal

import zbuslab as zl
from conformance.grading.assignments import assignment
from conformance.grading.intake import archives
from conformance.grading.intake.submissions import Submission, Upload
from conformance.grading.marks import workers
from conformance.tasks.ybus import YBUS

RIGHT = scripts.function()
QUICK_PIP = {"PIP_NO_COMPILE": "false"}  # which to pip means: do not compile


CANVAS = {
    "first_101_9001_zbus_old.m": scripts.function("last-bus"),
    "first_101_9002_zbus-1.m": RIGHT,
    unicodedata.normalize("NFD", "sécond") + "_LATE_102_9003_main.m": "data = [0 1 0 0.2; 1 2 0 0.4];\nZ = build(data)",
    unicodedata.normalize("NFD", "sécond") + "_LATE_102_9004_lab3-2.m": scripts.function("last-bus").replace(
        "zbus(", "build("
    ),
    "=1+1_103_9005_work.zip": zipped({"work/zbus.py": BUILDS, "__MACOSX/work/._zbus.py": "\0"}),
    "<b>_104_9006_report.pdf": "%PDF",
    "fifth_105_9007_zbus.m": "",
    "sixth_106_9008_lab.mlx": live_script("data = [0 1 0 0.2; 1 2 0 0.4];" + scripts.algorithm("missing-j")),
    "seventh_107_text.html": "<p>see email</p>",
    "eighth_108_9009_zbus.m": "while true, end",
    "ninth_109_9010_copy.m": "% mine\n" + RIGHT,
    "tenth_110_9011_bad.zip": zipped({"../zbus.m": RIGHT}),
    "__MACOSX/._first_101_9001_zbus.m": "\0",
}
EXPORT = (
    "\ufeffStudent;ID;SIS User ID;Section;Quiz (7);Z-bus (8);Final Score\r\n;;;;;Manual Posting;\r\n    "
    "Points Possible;;;;5,00;20,00;(read only)\r\n"
    '"First; A";101;s1;"A";4,00;{};\r\nSécond;102;s2;A;;{};\r\nB;104;s4;A;;3,00;\r\nAbsent;199;s9;A;;;\r\n'
)


def test_a_canvas_class(cli, page, octave):
    Path("class.zip").write_bytes(zipped(CANVAS))
    Path("export.csv").write_bytes(EXPORT.format("", "").encode())
    assert "--column" in cli("grade", "class.zip", "--out", "marks", "--gradebook", "export.csv").err
    result = cli("grade", "class.zip", "--out", "marks", "--gradebook", "export.csv", "--column", "Z-bus")
    rows = grades()
    assert {key: row["score"] for key, row in rows.items() if row["score"]} == {
        "101": "100",
        "102": "80",
        "103": "100",
        "106": "90",
        "109": "100",
    }
    for key, words in {
        "104": "report.pdf",
        "105": "empty",
        "107": "text.html",
        "108": "did not finish",
        "110": "escapes",
    }.items():
        assert (rows[key]["status"], words in rows[key]["note"]) == ("needs review", True)
    assert (rows["102"]["student"], rows["102"]["late"], rows["102"]["causes"], rows["103"]["student"]) == (
        "sécond",
        "late",
        "last-bus",
        "'=1+1",
    )
    assert {cell.data_type for cell in openpyxl.load_workbook("marks/grades.xlsx").active["A"]} == {"s"}
    assert Path("marks/gradebook.csv").read_bytes() == EXPORT.format("20,00", "16,00").encode()
    assert "sixth (106) is not matched" in result.err
    assert "Absent (199)" in result.err

    page.goto(Path("marks/index.html").absolute().as_uri())
    assert page.locator("h2").first.inner_text() == "Needs review"
    assert "The same but for comments: first and ninth" in page.inner_text("body")
    assert page.get_by_role("link", name="<b>", exact=True).count() == 2
    page.get_by_role("button", name="score").click()
    assert page.locator(".sortable td:nth-child(3)").all_inner_texts()[-5:] == ["80", "90", "100", "100", "100"]
    page.get_by_text("1 student: Case 2 or case 3 attaches to the newest bus").click()
    page.locator("details").get_by_role("link", name="sécond").click()
    page.wait_for_selector("mark")
    assert "Zbus(:, n)" in page.locator(".at-fault").inner_text()
    assert "Zbus(:, a)" in page.locator(".added").inner_text()
    assert page.locator("svg").count() == 1
    assert not any(other in page.inner_text("body") for other in ("ninth", "hidden-", "last-bus", "unexplained"))


def test_archives_that_are_refused(cli, monkeypatch):
    for name in ("../x.m", "/etc/x.m", "C:\\x.m", "a\\..\\..\\x.m"):
        Path("class.zip").write_bytes(zipped({name: RIGHT}))
        assert "escapes its folder" in cli("grade", "class.zip", "--out", "marks").err
    monkeypatch.setattr(archives, "MAX_CLASS", 1_000_000)
    Path("class.zip").write_bytes(zipped({"a.m": bytes(1_000_001)}))
    assert "past the limit" in cli("grade", "class.zip", "--out", "marks").err
    assert not Path("marks").exists()
    nested = zipped({"zbus.m": RIGHT})
    for _ in range(5):
        nested = zipped({"again.zip": nested})
    with pytest.raises(zl.ZbusError, match="nested"):
        Submission("", "", "folder", uploads=[Upload(archives.Entry("a.zip", lambda: nested))]).unpacked()


def write_class(count):
    Path("class/absent").mkdir(parents=True)
    for k in range(count):
        Path(f"class/s{k}.py").write_text(SLIPPED if k % 2 else BUILDS)


def test_only_what_changed_is_run_again(cli, in_this_process):
    write_class(3)
    assert "Ran 3" in cli("grade", "class", "--out", "class/marks").err
    cli("assignment", "new", "a.toml")
    Path("b.toml").write_text("[points]\n" + "".join(f"{skill} = 1\n" for skill in assignment.default().points))
    Path("class/marks/overrides.toml").write_text('[absent]\nscore = 2\nnote = "By email."')
    assert "Ran 0" in cli("grade", "class", "--out", "class/marks", "--assignment", "b.toml").err
    assert [row["score"] for row in grades("class/marks").values()] == ["2", "8", "7", "8"]
    Path("class/s1.py").write_text(BUILDS)
    Path("class/s2.py").unlink()
    with open("class/marks/overrides.toml", "a") as file:
        file.write('\n[s0.interface]\nresult = "return1"\narguments = {lines = "branches: from to x r"}')
    assert "Ran 2" in cli("grade", "class", "--out", "class/marks").err
    rows = grades("class/marks")
    assert (rows["absent"]["score"], rows["s1"]["score"], float(rows["s0"]["score"]) < 100) == ("2", "100", True)
    assert sorted(os.listdir("class/marks/feedback")) == ["absent.html", "s0.html", "s1.html"]


def test_killed_and_run_again(cli, octave):
    write_class(6)
    Path("class/s0.py").unlink()
    Path("class/s0.m").write_text(RIGHT)
    with subprocess.Popen(
        [sys.executable, "-m", "zbuslab", "grade", "class", "--out", "marks", "--jobs", "1"]
    ) as command:
        while not list(Path("marks/.evidence").glob("*.json")):
            assert command.poll() is None
            time.sleep(0.02)
        children = psutil.Process(command.pid).children(recursive=True)
        command.kill()
    assert not alive(children)
    done = len(list(Path("marks/.evidence").glob("*.json")))
    assert f"Ran {6 - done} " in cli("grade", "class", "--out", "marks").err
    assert [row["score"] for row in grades().values()] == ["", *["100", "80"] * 3]


def test_the_graders_own_failure_is_not_the_students(cli, monkeypatch, octave):
    write_class(1)
    monkeypatch.setattr(workers, "each", lambda tasks, *_: [(key, "OSError: disk") for key in tasks])
    cli("grade", "class", "--out", "marks")
    assert (grades()["s0"]["score"], "not the student's fault" in grades()["s0"]["note"]) == ("", True)
    assert not Path("marks/.evidence").exists()


def test_hidden_networks_stay_hidden(cli, in_this_process):
    cli("assignment", "new", "a.toml")
    task = assignment.read("a.toml")
    Path("class").mkdir()
    Path("class/leak.m").write_text(
        scripts.function(first="if any(mod(round(data(:, 4) * 1000), 10)), error(mat2str(data(:, 4))); end\n")
    )
    cli("grade", "class", "--out", "marks", "--assignment", "a.toml")
    cli("assignment", "export", "a.toml", "--out", "students.toml")
    shown = Path("marks/feedback/leak.html").read_text() + Path("students.toml").read_text()
    secrets = [
        str(b.z.imag)
        for case in task.cases
        if case.hidden
        for b in case.network.branches
        if round(b.z.imag * 1000) % 10
    ]
    assert float(grades()["leak"]["score"] or 0) < 50
    assert not [secret for secret in [*secrets, str(task.seed)] if secret in shown]
    assert assignment.read("students.toml").cases == task.visible().cases


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('[[network]]\nskill = "x"\nbranches = "0-1 j1"\n[points]\ny = 1', "(?s)x has no points.*y has no network"),
        ('[[network]]\nskill = "case-1"\nbranches = "1-2 j1"', "network 1: .*no path"),
        ("tolerance = 5", "tolerance"),
        ("sead = 1", "not a setting"),
        ('method = "inspection"', "building"),
        ('reveal = "all"', "symptom"),
        ("late_penalty = -5", "0 or more"),
        (
            '[[network]]\nskill = "x"\nbranches = "0-1 j1"\ncharged = false\n[points]\nx = 1',
            "no network that is charged",
        ),
    ],
)
def test_a_bad_assignment(tmp_path, text, words):
    (tmp_path / "a.toml").write_text(text)
    with pytest.raises(zl.ZbusError, match=words):
        assignment.read(tmp_path / "a.toml")


def test_a_wrong_model_solution(cli, octave):
    cli("assignment", "new")
    Path("model.m").write_text(scripts.function("overwrites"))
    result = cli("assignment", "check", "assignment.toml", "--solution", "model.m")
    assert (result.status, "overwrites" in result.err) == (1, True)


def test_handouts(cli):
    def networks(count, out):
        Path("roster.csv").write_text("name,id\n" + "".join(f"student{k},{k}\n" for k in range(count)))
        cli("assignment", "handouts", "roster.csv", "--seed", 3, "--out", out)
        return [zl.read(f"{out}/networks/student{k}-{k}.csv") for k in range(count)]

    nets = networks(12, "a")
    assert len(set(nets)) == 12
    assert networks(3, "b") == nets[:3]
    answer = f"j{np.linalg.inv(nodal(nets[0]))[-1, -1].imag:.5f}"
    assert answer in Path("a/keys/student0-0.html").read_text()
    assert answer not in Path("a/handouts/student0-0.html").read_text()


@pytest.mark.skipif(sys.platform != "linux", reason="Gradescope runs Linux")
def test_the_gradescope_autograder(cli, octave, tmp_path):
    cli("assignment", "export", "--out", "autograder.zip")
    with zipfile.ZipFile("autograder.zip") as archive:
        archive.extractall("autograder/source")
        assert archive.getinfo("run_autograder").external_attr >> 16 & 0o111
    root = tmp_path / "autograder"
    (root / "submission").mkdir()
    (root / "submission/zbus.m").write_text(scripts.function("last-bus"))
    subprocess.run(["bash", root / "source/setup.sh"], check=True, capture_output=True, env=os.environ | QUICK_PIP)
    subprocess.run(["bash", root / "source/run_autograder"], check=True, cwd="/")
    results = json.loads((root / "results/results.json").read_text())
    assert results["score"] == sum(test.get("score", 0) for test in results["tests"]) == 80
    assert results["output_format"] == "text"
    assert all(test["visibility"] == "after_published" for test in results["tests"] if "score" in test)
    assert "newest bus" in results["output"]
    assert "Zbus(:, n)" in results["output"]
    assert not any(words in json.dumps(results) for words in ("Zbus(:, a); ", "last-bus", "hidden-"))


def test_the_gradebook_of_another_course_is_refused(cli):
    write_class(1)
    Path("export.csv").write_text(EXPORT.replace("s1", "x").format("", ""))
    assert (
        "nobody in class"
        in cli("grade", "class", "--out", "marks", "--gradebook", "export.csv", "--column", "Z-bus").err
    )


def test_the_ybus_assignment(cli, octave):
    cli("assignment", "new", "y.toml", "--task", "ybus")
    task = assignment.read("y.toml")
    assert task.cases == assignment.default(task.seed, YBUS).cases
    assert cli("assignment", "check", "y.toml").status == 0
    assert (
        "not a zbus assignment" in cli("grade", "class", "--out", "m", "--assignment", "y.toml", "--task", "zbus").err
    )
    cli("assignment", "export", "--task", "ybus", "--out", "autograder.zip")
    assert b'task = "ybus"' in zipfile.ZipFile("autograder.zip").read("assignment.toml")
    Path("roster.csv").write_text("name\nstudent0\n")
    cli("assignment", "handouts", "roster.csv", "--assignment", "y.toml", "--out", "a")
    lines = [each for each in zl.read("a/networks/student0.csv").branches if 1 in each.ends]
    answer = f"j{abs(sum(1 / each.z + 0.5j * each.b for each in lines).imag):.5f}"
    assert answer in Path("a/keys/student0.html").read_text("utf-8")
    assert answer not in Path("a/handouts/student0.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("setting", "line", "mend"), [("", True, False), ("symptom", False, False), ("mend", True, True)]
)
def test_how_much_is_revealed_before_the_deadline(cli, setting, line, mend):
    Path("a.toml").write_text(f'reveal = "{setting}"' if setting else "")
    Path("zbus.py").write_text(SLIPPED)
    result = cli("assignment", "try", "zbus.py", "--assignment", "a.toml")
    assert (result.status, "Score: 80 out of 100" in result.out, "unexplained" in result.out) == (1, True, False)
    assert ("Z + np.outer" in result.out, "ine 14" in result.out, "Z - np.outer" in result.out) == (line, line, mend)
