import io
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from types import SimpleNamespace

import psutil
import pytest
from hypothesis import settings

from conformance.checking import examine
from conformance.comparing import comparison
from conformance.grading.assignments import assignment
from conformance.grading.marks import gathering, workers
from conformance.interfaces.runner import Settings
from conformance.running.octave import program as octave_program
from conformance.running.sessions import Sessions
from conformance.source.loading import load
from conformance.tasks import suites
from zbuslab.cli import main
from zbuslab.errors import ZbusError

settings.register_profile("quick", max_examples=60, deadline=None, derandomize=True, database=None)
settings.register_profile("long", max_examples=20_000, deadline=None, database=None)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def missing(reason):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def program(name):
    return shutil.which(name) or missing(f"{name} is not installed")


def alive(processes):
    def running(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.Error:
            return False

    deadline = time.monotonic() + 20
    while any(map(running, processes)) and time.monotonic() < deadline:
        time.sleep(0.05)
    return list(filter(running, processes))


@pytest.fixture(scope="session")
def shared():
    folder = Path(os.environ.get("ZBUSLAB_SHARED", "/nonexistent"))
    if not (folder / "lab" / "listing.m").exists():
        missing("ZBUSLAB_SHARED does not name the folder of course material, which the project may not ship")
    return folder.resolve()


@pytest.fixture(scope="session")
def dialogues(shared):
    return json.loads((shared / "lab" / "dialogues.json").read_text())


@pytest.fixture(scope="session")
def octave():
    """Runs code in a plain Octave, apart from the harness, and returns what it printed."""
    try:
        executable = octave_program.find()
    except ZbusError as error:
        missing(str(error))
    environment = os.environ | octave_program.variables(Path(executable))

    def run(code, cwd=None, answers=""):
        command = [executable, "--norc", "--quiet", "--no-history", "--eval", code]
        return subprocess.run(
            command, input=answers, cwd=cwd, env=environment, capture_output=True, text=True, timeout=400
        )

    return run


@pytest.fixture
def cli(capsys, monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("COLUMNS", raising=False)

    def run(*arguments, stdin=""):
        data = stdin if isinstance(stdin, bytes) else stdin.encode()
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        status = main([str(argument) for argument in arguments])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err, json=lambda: json.loads(out))

    return run


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    executable = os.environ.get("CHROMIUM") or program("chromium")
    with sync_playwright() as driver:
        chromium = driver.chromium.launch(executable_path=executable, args=["--disable-gpu", "--disable-quic"])
        yield chromium
        chromium.close()


@pytest.fixture
def page(browser):
    """A page that fails the test on a script error, a dialog, or a request to anything but a file."""
    page, trouble = browser.new_page(), []
    page.on("pageerror", trouble.append)
    page.on("dialog", lambda dialog: (trouble.append(dialog.message), dialog.dismiss()))
    page.on("request", lambda request: request.url.startswith(("file:", "data:")) or trouble.append(request.url))
    yield page
    page.close()
    assert not trouble


@pytest.fixture(scope="session")
def sessions(octave):
    with Sessions() as warm:
        yield warm


@pytest.fixture(scope="session")
def warm_routes(octave):
    with Sessions() as auto, Sessions() as portable:
        yield {"auto": auto, "portable": portable}


@pytest.fixture(params=["auto", "portable"])
def route(request, warm_routes, monkeypatch):
    """Sessions with fork and bubblewrap where there are those, and then with neither."""
    monkeypatch.setenv("ZBUSLAB_SANDBOX", request.param)
    return warm_routes[request.param]


@pytest.fixture(scope="session")
def gathered(sessions):
    """A student's evidence, from their files as text. The same files are run only once."""
    known = {}

    def gather(files, task=None, interface=None, main=""):
        task, files = (
            task or assignment.default(),
            {k: v if isinstance(v, bytes) else v.encode() for k, v in files.items()},
        )
        key = repr((files, task.cases, task.settings, task.interface, len(files) > 1 and task.method, interface, main))
        if key not in known:
            known[key] = json.dumps(gathering.gather(files, task, sessions, interface, main))
        return json.loads(known[key])

    return gather


@pytest.fixture
def in_this_process(gathered, monkeypatch):
    """`grade` with no workers to start."""

    def each(tasks, task, _):
        return [(key, gathered(files, task, *rest)) for key, make in tasks.items() for files, *rest in [make()]]

    monkeypatch.setattr(workers, "each", each)


@pytest.fixture
def check(sessions, tmp_path):
    """`conformance.check` on a script's text or its path, with the sessions kept warm between tests."""

    def run(text, name="script.m", interface=None, suite=None, timeout=2.0, **options):
        if not isinstance(text, Path):
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        script = load(text if isinstance(text, Path) else tmp_path / name)
        suite = suite or suites.suite(0, 6)
        return examine(script, sessions[script], suite, interface, Settings(timeout=timeout), **options)[0]

    return run


@pytest.fixture(scope="session")
def comparer(octave):
    with comparison.Comparer(comparison.Settings()) as warm:
        yield warm


@pytest.fixture
def compare(comparer, tmp_path):
    """Two texts, as a.m and b.py unless they are named otherwise. Python gets a first line that imports `np`."""

    def run(original, port, names=("a.m", "b.py"), files=(), **settings):
        texts = {name: f"import numpy as np\n{text}" if name.endswith(".py") else text
                 for name, text in zip(names, (original, port), strict=True)}  # fmt: skip
        for name, text in (texts | dict(files)).items():
            (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        comparer.settings = comparison.Settings(**settings)
        return comparer.compare(*(tmp_path / name for name in names))

    return run
