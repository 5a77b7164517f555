"""Scripts are not trusted. Each test sets up the file or the socket that its script must not reach."""

import os
import socket
import struct
import subprocess
import sys
import threading
import time
from pathlib import Path

import psutil
import pytest
import scripts
from conftest import alive, missing
from routes import guests, runner

import conformance
from conformance.running import sandbox
from conformance.running.octave.session import OctaveSession
from conformance.running.python.session import PythonSession
from conformance.running.sessions import Sessions
from conformance.running.transcript import Limits

POSIX = pytest.mark.skipif(os.name == "nt", reason="Windows has no signals")


@pytest.mark.parametrize(
    ("code", "limits", "kind"),
    [
        ("while true, end", Limits(0.4), "timeout"),
        ("eig(rand(3000));", Limits(0.4), "timeout"),
        ("builtin('pause', 100)", Limits(0.3), "timeout"),
        ("while true, disp(repmat('octave:1> ', 1, 999)), end", Limits(20), "timeout"),
        ("x = {}; while true, x{end + 1} = rand(1000); end", Limits(20, memory=300_000_000), "limit"),
        ("for k = 1:1e9, f = fopen(num2str(k), 'w'); fwrite(f, zeros(1000)); fclose(f); end", Limits(20), "limit"),
        pytest.param("kill(getpid(), 11); while true, end", Limits(20), "error", marks=POSIX),
        ("exit(3)", Limits(), None),
        ("keyboard", Limits(), None),
        ("restoredefaultpath; fclose all; cd ..; x = input('?');", Limits(), None),
    ],
)
def test_the_session_survives(route, tmp_path, code, limits, kind):
    run = runner(route, tmp_path)
    failure = run(code, limits=limits).failure
    assert (failure and failure.kind) == kind
    assert dict(run("x = input('?') + 1;").held)["x"] == 8


@pytest.mark.parametrize(
    ("code", "kind"),
    [("while True: pass", "timeout"), ("import os; os.abort()", "error"), ("raise SystemExit(1)", None)],
)
def test_the_python_session_survives(route, tmp_path, code, kind):
    run = runner(route, tmp_path)
    failure = run(code, ".py", Limits(1.5)).failure
    assert (failure and failure.kind) == kind
    assert dict(run("x = float(input()) + 1", ".py").held)["x"] == 8


LOOKS = {
    ".m": """global g; seen = [isempty(g), exist('v'), exist('left.txt'), exist([tempdir '/left.txt']), rand()];
seen = [seen, isempty(getenv('LEFT')), output_precision(), numel(path()), numel(pwd()), numel(fopen('all'))];
seen = [seen, randn(), counted(), numel(lasterr()), numel(warning()), exist('gone')];
function n = counted(), persistent calls; mlock(); calls = [calls, 1]; n = numel(calls); end""",
    ".py": """import builtins, decimal, helper, math, os, random, sys, numpy as np
helper.calls.append(1)
seen = [float('v' in dir()), os.path.exists('left.txt'), 'LEFT' in os.environ, random.random(), np.random.rand()]
seen += [len(helper.calls), np.get_printoptions()['precision'], len(np.geterr()['divide']), hasattr(builtins, 'left')]
seen += [math.pi, len(sys.path), sys.getrecursionlimit(), decimal.getcontext().prec]""",
}
LEAVES = {
    ".m": """global g; g = 1; v = 2; save left.txt v; fopen([tempdir '/left.txt'], 'w'); setenv('LEFT', 'x');
format long; rand('seed', 9); randn(9); builtin('addpath', tempdir); warning('error', 'a:b'); try, gone(); end
builtin('cd', tempdir);
function gone(), error('gone'); end""",
    ".py": """import builtins, decimal, math, os, random, sys, numpy as np
v = open('left.txt', 'w')
os.environ['LEFT'] = 'x'; random.seed(); np.random.seed(); np.set_printoptions(2); np.seterr('ignore')
builtins.left = math.pi = 3; sys.path.append('x'); sys.setrecursionlimit(99); decimal.getcontext().prec = 2
sys.stdout.close()""",
}


@pytest.mark.parametrize("suffix", LOOKS)
def test_nothing_leaks_between_runs(route, tmp_path, suffix):
    (tmp_path / "helper.py").write_text("calls = []")
    run = runner(route, tmp_path)
    before, first = dict(run(LOOKS[suffix], suffix).held)["seen"], guests(route, suffix)
    assert dict(run(LOOKS[suffix], suffix).held)["seen"].tolist() == before.tolist()
    assert run(LEAVES[suffix], suffix).failure is None
    assert dict(run(LOOKS[suffix], suffix).held)["seen"].tolist() == before.tolist()
    assert guests(route, suffix) == first != set()
    route._by_language["matlab" if suffix == ".m" else "python"].settle()  # and a new process sees the same
    assert dict(run(LOOKS[suffix], suffix).held)["seen"].tolist() == before.tolist()


@pytest.mark.parametrize(
    ("suffix", "code"),
    [
        (".m", "x = 1; exit; x = 2;"),
        (".m", "x = 1; try, quit; catch, x = 2; end"),
        (".m", "global g; x = input('?'); clear all; x = input('?') - 6;"),
        (".m", "x = 1; input('?'); while true, try, input('more?'); catch wrong, disp('again'); end, end"),
        (".py", "x = 1.0; exit(); x = 2.0"),
        (".py", "input()\nwhile True:\n    try:\n        input('more?')\n    except:\n        print('again')"),
    ],
)
def test_a_script_that_is_left_or_leaves_costs_no_interpreter(route, tmp_path, suffix, code):
    run = runner(route, tmp_path)
    run("x = 0;", suffix)
    first, transcript = guests(route, suffix), run(code, suffix)
    assert (transcript.failure, dict(transcript.held).get("x", 1)) == (None, 1)
    assert dict(run("x = input('?');" if suffix == ".m" else "x = float(input())", suffix).held)["x"] == 7
    assert guests(route, suffix) == first


@pytest.mark.parametrize(
    ("suffix", "code"),
    [
        (".m", "x = input('?'); t = cputime(); while cputime() < t + 0.1, end"),
        (".py", "from time import process_time as t\nx = float(input()); end = t() + 0.1\nwhile t() < end: pass"),
    ],
)
def test_only_the_scripts_own_time_counts(route, tmp_path, suffix, code):
    """It is kept from its answer, and then from the processor, for longer than it is allowed in all."""

    def slowly(*_):
        time.sleep(0.5)
        for process in guests(route, suffix):
            process.suspend()
            threading.Timer(0.5, process.resume).start()
        return "7"

    transcript = runner(route, tmp_path, respond=slowly)(code, suffix, Limits(0.4))
    assert (transcript.failure, dict(transcript.held)["x"]) == (None, 7)
    assert transcript.seconds >= 0.1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("zbus.m", scripts.WAYS["until no more"].replace("@", scripts.algorithm("last-bus"))),
        ("zbus.py", (Path(__file__).parents[2] / "examples/class/student04.py").read_text()),
    ],
    ids=["matlab", "python"],
)
def test_the_report_is_the_same_without_fork(octave, cli, monkeypatch, name, text):
    Path(name).write_text(text)
    started, spawn = [], {kind: kind._spawn for kind in (OctaveSession, PythonSession)}
    for kind in spawn:
        monkeypatch.setattr(kind, "_spawn", lambda self: started.append(spawn[type(self)](self)))
    reports = []
    for setting in ("off", "portable"):
        monkeypatch.setenv("ZBUSLAB_SANDBOX", setting)
        started.clear()
        result = cli("conform", name, "--random", 0, "--format", "json")
        assert "does not stop an attack" in result.err
        reports.append(result.json())
    assert reports[0] == reports[1]
    assert reports[0]["slips"][0]["mend"]
    assert len(started) == 1


@pytest.fixture
def confined(octave, tmp_path, monkeypatch):
    monkeypatch.delenv("ZBUSLAB_SANDBOX", raising=False)
    if sys.platform != "linux":
        pytest.skip("only Linux has bubblewrap")
    if not sandbox.confines():
        missing("bubblewrap does not work here")
    with Sessions() as fresh:
        run = runner(fresh, tmp_path)
        run.settle = fresh._by_language["matlab"].settle
        yield run


def test_files_are_confined(confined, tmp_path, tmp_path_factory):
    secret = tmp_path_factory.mktemp("elsewhere") / "secret.txt"  # one beside the script would be its data
    secret.write_text("secret")
    places = [secret, conformance.tasks.cases.__file__, "/etc/passwd"]
    reads = ", ".join(f"fopen('{place}')" for place in places)
    writes = ", ".join(
        f"builtin('fopen', '{place}', 'w')" for place in (tmp_path / "new", "/tmp/new", "../../lib/input.m")
    )
    held = dict(confined(f"outside = [{reads}, {writes}]; inside = fopen('mine.txt', 'w');").held)
    assert (held["outside"] == -1).all()
    assert held["inside"].real > 0
    assert "No module named 'zbuslab'" in confined("import zbuslab.methods", ".py").failure.message.replace(
        ".methods", ""
    )


def test_the_network_is_confined(confined):
    """Through the C library, which the guards against accidents do not see."""
    with socket.create_server(("127.0.0.1", 0)) as server:
        address = struct.pack("=H", socket.AF_INET) + struct.pack("!H4B8x", server.getsockname()[1], 127, 0, 0, 1)
        code = f"import ctypes\nc = ctypes.CDLL(None)\nstatus = float(c.connect(c.socket(2, 1, 0), {address}, 16))"
        exec(code, outside := {})
        assert (outside["status"], dict(confined(code, ".py").held)["status"]) == (0, -1)


def test_a_script_that_kills_its_parent_or_leaves_a_child(confined):
    confined("builtin('system', 'sleep 600 &'); kill(getppid(), 9);")
    confined.settle()  # as after each script
    assert dict(confined("x = 1;").held)["x"] == 1
    assert not [child for child in psutil.Process().children(recursive=True) if child.name() == "sleep"]


@pytest.mark.parametrize(
    ("setting", "death"), [("auto", "kill"), ("off", "kill"), ("portable", "kill"), ("portable", "terminate")]
)
def test_nothing_outlives_the_command(octave, tmp_path, setting, death):
    (tmp_path / "hang.m").write_text(scripts.function(first="fclose(fopen('begun', 'w')); for k = 1:1e12, end\n"))
    environment = os.environ | {"ZBUSLAB_SANDBOX": setting, "TMPDIR": str(tmp_path)}
    with subprocess.Popen(
        [sys.executable, "-m", "zbuslab", "conform", "hang.m", "--timeout", "60"], cwd=tmp_path, env=environment
    ) as command:
        while not list(tmp_path.glob("zbuslab-*/scratch/work/begun")):
            assert command.poll() is None
            time.sleep(0.05)
        children = psutil.Process(command.pid).children(recursive=True)
        getattr(command, death)()
    assert children
    assert not alive(children)
    assert os.listdir(tmp_path) == ["hang.m"]


def test_a_hanging_script_is_a_timeout(check):
    report = check("while true, end", timeout=0.4)
    assert (report.verdict, report.slips) == ("unchecked", ()) and "did not finish" in report.tried[0]
    assert check("n = input('Number of buses'); while n, end", timeout=0.4).verdict == "unchecked"  # our answer did it
    report = check(scripts.function(first="while rows(data) == 7, end\n"), timeout=0.4)
    assert {case.name for case in report.cases if case.status == "timeout"} >= {"long-chain"}
    assert report.cases[0].status == "match"
