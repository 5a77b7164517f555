"""Starting on the machines that courses have. Windows and macOS are simulated, unless this is one."""

import json
import os
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import scripts

from conformance.running import sandbox
from conformance.running.octave import program as octave_program

WINDOWS = Path(__file__).parents[1] / "windows.py"
SHELL = pytest.mark.skipif(os.name == "nt", reason="a shell script stands in for the program")


def installed(folder, body):
    """An Octave in Program Files, which is a shell script."""
    path = folder / "Program Files/GNU Octave/Octave-10.1.0/mingw64/bin/octave-cli.exe"
    path.parent.mkdir(parents=True)
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize("start", [pytest.param([WINDOWS], marks=SHELL), ["-m", "zbuslab"]], ids=["windows", "here"])
def test_starting_from_an_awkward_place(octave, tmp_path, start):
    real, home, starts = Path(octave_program.find()), tmp_path / "José O'Neil 王伟", tmp_path / "starts"
    for folder in ("Temp", "My Lab"):
        (home / folder).mkdir(parents=True)
    for name in ("load", "save", "disp", "addpath", "set"):
        (home / f"My Lab/{name}.m").write_text("error('the user has one of these');")
    (home / "My Lab/zbus.m").write_text(scripts.function("last-bus"))
    (home / "My Lab/octave-workspace").write_text("the user's own")
    environment = os.environ | {"TMPDIR": str(home / "Temp")} | octave_program.variables(real)
    if WINDOWS in start:
        installed(tmp_path, f'echo >> {shlex.quote(str(starts))}\nexec {shlex.quote(str(real))} "$@"')
        environment |= {"ProgramFiles": str(tmp_path / "Program Files"), "PATH": "", "OCTAVE_EXECUTABLE": ""}
    command = [sys.executable, *start, "conform", "zbus.m", "--random", "0", "--format", "json"]
    done = subprocess.run(command, cwd=home / "My Lab", env=environment, capture_output=True, text=True)
    assert done.stderr.count("\n") <= 1, done.stderr
    assert [(slip["cause"], bool(slip["mend"])) for slip in json.loads(done.stdout)["slips"]] == [("last-bus", True)]
    assert not os.listdir(home / "Temp")
    assert (home / "My Lab/octave-workspace").exists()
    assert WINDOWS not in start or starts.read_text().count("\n") == 2


def test_finding_octave(tmp_path, monkeypatch, cli):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("OCTAVE_EXECUTABLE", raising=False)
    monkeypatch.setattr(octave_program, "_USUAL_PLACES", octave_program._USUAL_PLACES[:3])
    result = cli("conform")
    assert result.status == 2
    assert "octave.org/download" in result.err
    assert "zbuslab doctor" in result.err
    for version in ("9.4.0", "10.1.0"):
        program = tmp_path / f"Program Files/GNU Octave/Octave-{version}/mingw64/bin/octave-cli.exe"
        program.parent.mkdir(parents=True)
        program.touch()
    monkeypatch.setenv("ProgramFiles", str(tmp_path / "Program Files"))
    assert octave_program.find() == str(program)


@pytest.mark.parametrize(("system", "remedy"), [("darwin", "virtual machine"), ("win32", "wsl --install")])
def test_only_linux_forks(monkeypatch, system, remedy):
    monkeypatch.delenv("ZBUSLAB_SANDBOX", raising=False)
    monkeypatch.setattr(sandbox, "sys", type("sys", (), {"platform": system}))
    assert (sandbox.forks(), sandbox.confines()) == (False, False)
    assert remedy in sandbox.remedy()
    assert sandbox.variables(Path("root"))["VECLIB_MAXIMUM_THREADS"] == "1"


def test_the_doctor_on_windows(octave):
    done = subprocess.run([sys.executable, WINDOWS, "doctor"], capture_output=True, text=True)
    found = {topic: text.strip() for topic, _, text in (line.partition(":") for line in done.stdout.splitlines())}
    assert (done.returncode, done.stderr) == (0, "")
    assert found["Octave"] == f"{octave('disp(OCTAVE_VERSION)').stdout.strip()}, at {octave_program.find()}"
    assert found["A .m script"] == found["A .py script"] == "runs"
    assert "does not stop an attack" in found["Confinement"]
    assert "wsl --install" in found["To confine"]


@SHELL
@pytest.mark.parametrize(
    ("body", "said"),
    [("echo 'no libfoo' >&2; exit 127", "no libfoo"), ("echo 5.2.0", "older than 7"), (None, "is not a program")],
)
def test_an_octave_that_is_not_right(cli, tmp_path, monkeypatch, body, said):
    monkeypatch.setenv("OCTAVE_EXECUTABLE", str(installed(tmp_path, body) if body else tmp_path / "none"))
    result = cli("doctor")
    assert result.status == 1
    assert said in result.out
    assert "OCTAVE_EXECUTABLE" in result.out
    assert result.out.count("does not run") == 1
    Path("zbus.m").write_text(scripts.function())
    result = cli("conform", "zbus.m")
    assert (result.status, result.err.endswith("Run `zbuslab doctor`.\n")) == (2, True)


@pytest.mark.parametrize("page", ["cp1252", "cp936"])
def test_redirected_output_is_utf8(tmp_path, page):
    (tmp_path / "net.csv").write_text("from,to,x\n0,José,0.2\nJosé,王伟,0.4\n", "utf-8")
    command, environment = [sys.executable, "-m", "zbuslab", "build"], os.environ | {"PYTHONIOENCODING": page}
    done = subprocess.run([*command, "net.csv"], cwd=tmp_path, env=environment, capture_output=True)
    assert {"José", "王伟"} <= set(done.stdout.decode("utf-8").split())
    done = subprocess.run([*command, "王伟.csv"], cwd=tmp_path, env=environment, capture_output=True)
    assert "王伟.csv" in done.stderr.decode("utf-8")


def test_a_result_that_is_open_in_excel(cli, tmp_path, monkeypatch):
    def replace(source, target, replace=os.replace):
        if Path(target).name == "grades.csv" and os.path.exists(target):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    for folder in ("class", "marks", "temp"):
        Path(folder).mkdir()
    shutil.copy(Path(__file__).parents[2] / "examples/class/student04.py", "class")
    for name in ("grades.csv", "grades (1).csv"):
        Path("marks", name).write_text("the assistant's own")
    monkeypatch.setattr(os, "replace", replace)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path / "temp"))
    result = cli("grade", "class", "--out", "marks")
    assert result.status == 2
    assert "grades.csv is open in another program, such as Excel" in result.err
    assert "grades (2).csv" in result.err
    assert "student04" in Path("marks/grades (2).csv").read_text()
    assert {Path("marks", name).read_text() for name in ("grades.csv", "grades (1).csv")} == {"the assistant's own"}
    assert Path("marks/grades.xlsx").exists()
    assert Path("marks/index.html").exists()
    assert not os.listdir("temp")
