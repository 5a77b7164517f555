"""With no bubblewrap, a script's accidents stay in its own folders.

Each test sets up what its script must not reach: @ is the assistant's folder, and PORT is where a server listens.
"""

import select
import socket

import pytest
import scripts
from routes import runner


@pytest.fixture
def theirs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("assistant")
    (folder / "empty").mkdir()
    for name in ("marks", "key.m"):
        (folder / name).write_text("kept")
    before = contents(folder)
    yield folder.as_posix()
    assert contents(folder) == before


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


@pytest.fixture
def run(warm_routes, monkeypatch, tmp_path, theirs):
    monkeypatch.setenv("ZBUSLAB_SANDBOX", "portable")
    return lambda code, *rest: runner(warm_routes["portable"], tmp_path)(code.replace("@", theirs), *rest)


@pytest.mark.parametrize(
    "code",
    [
        "delete @/*.m",
        "delete('@/marks'); unlink('@/key.m')",
        "cd @\ndelete *.m",
        "delete([repmat('../', 1, 20) '@/*'])",
        "save @/marks",
        "save('-ascii', ['@' '/new'], 'x')",
        "f = fopen([pwd() '/' repmat('../', 1, 20) '@/key.m'], 'a'); fprintf(f, 'x'); fclose(f)",
        "dlmwrite('@/marks', x); csvwrite('@/new', x); xlswrite('@/new', x); diary('@/log')",
        "rmdir('@/empty'); rmdir('@', 's'); mkdir('@/new/deeper'); mkdir('@', 'new')",
        "save mine x; copyfile('mine', '@'); movefile('@/key.m', 'here'); rename('@/marks', '@/other')",
        "system('rm -r @'); unix('rm -r @'); dos('del @')",
    ],
)
def test_octave_writes_and_deletes_only_its_own(run, code):
    transcript = run(f"x = 1;\n{code}\ny = 2;")
    assert (transcript.failure, dict(transcript.held)["y"]) == (None, 2)


@pytest.mark.parametrize(
    ("suffix", "code"),
    [
        (".m", "[status, said] = system('rm -r @')"),
        (".m", "pclose(popen('rm -r @', 'r'))"),
        (".m", "gzip('@/marks')"),
        (".m", "urlread('http://127.0.0.1:PORT')"),
        (".m", "webread('http://127.0.0.1:PORT')"),
        (".m", "urlwrite('http://127.0.0.1:PORT', '@/new')"),
        (".py", "import os; os.remove('@/key.m')"),
        (".py", "import os; os.replace('@/key.m', 'mine')"),
        (".py", "import os; os.makedirs('@/new/deeper')"),
        (".py", "import os; os.open('@/key.m', os.O_WRONLY | os.O_TRUNC)"),
        (".py", "import shutil; shutil.rmtree('@')"),
        (".py", "import pathlib; pathlib.Path('@/empty').rmdir()"),
        (".py", "import sqlite3; sqlite3.connect('@/new')"),
        (".py", "import subprocess; subprocess.run('rm -r @', shell=True)"),
        (".py", "import os; os.popen('rm -r @').read()"),
        (".py", "import socket; socket.socket().connect(('127.0.0.1', PORT))"),
        (".py", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:PORT', timeout=1)"),
    ],
)
def test_what_is_refused_is_our_limit(run, suffix, code):
    with socket.create_server(("127.0.0.1", 0)) as server:
        failure = run(code.replace("PORT", str(server.getsockname()[1])), suffix).failure
        assert not select.select([server], [], [], 0)[0]
    assert (failure.kind, failure.line) == ("gap", 1)
    assert "no script may do here" in failure.message


@pytest.mark.parametrize(
    ("suffix", "code"),
    [
        (".m", "p = ['@/' 'out']; f = fopen(p, 'w'); fprintf(f, '7'); fclose(f); y = fscanf(fopen(p), '%d');"),
        (".m", "y = 7; mkdir('a/b'); save('a/b/y'); copyfile('a/b/y', 'z'); clear; load z; delete z; y += exist('z');"),
        (".m", "y = f(3.5);\nfunction y = f(x), y = 2 * x; p = tempname(); save(p, 'y'); clear y; load(p); end"),
        (".py", "import pathlib; p = pathlib.Path('@', 'marks'); p.write_text('7'); y = float(p.read_text())"),
        (
            ".py",
            "import os, numpy as n; os.mkdir('a'); n.save('a/y', 7); y = n.load('a/y.npy'); os.remove('a/y.npy')",
        ),
        (".py", "import tempfile\nwith tempfile.TemporaryDirectory() as f: open(f + '/y', 'w').close(); y = 7.0"),
    ],
)
def test_a_script_can_read_what_it_wrote(run, suffix, code):
    transcript = run(code, suffix)
    assert (transcript.failure, dict(transcript.held)["y"]) == (None, 7)


def test_a_misspelt_variable_is_not_taken_for_a_program(run):
    assert run("links = 1:3; x = link(2);").failure[:2] == ("error", "'link' undefined")


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.m", scripts.function(first="delete *.m\nsave('@/Z');\n[~, host] = system('hostname');\n")),
        ("a.py", "import os, subprocess\nos.remove('@/key.m')\nsubprocess.call('cls')\n" + scripts.PYTHON["data"]),
    ],
    ids=["matlab", "python"],
)
def test_an_accident_does_not_change_the_verdict(octave, cli, monkeypatch, tmp_path, theirs, name, text):
    monkeypatch.setenv("ZBUSLAB_SANDBOX", "off")
    (tmp_path / name).write_text(text.replace("@", theirs))
    assert cli("conform", name, "--random", 0, "--format", "json").json()["verdict"] == "right"
