"""The manual's examples are run as written."""

import doctest
import json
import re
import shlex
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from oracles import as_array, close

import zbuslab as zl
from conformance.comparing.traps import TRAPS
from conformance.grading.assignments import assignment
from conformance.interfaces import spec
from conformance.slips.mistakes import MISTAKES

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("path", PAGES, ids=lambda path: path.stem)
def test_examples(path, cli, octave):
    for folder in ("examples", "matlab_reference"):
        shutil.copytree(ROOT / folder, folder)
    text = path.read_text("utf-8")
    for block in re.finditer(r"(?ms)^```(\w+)\n(.*?)^```", text):
        kind, code = block.groups()
        if kind == "csv":
            Path(re.findall(r"`(\w+\.csv)`", text[: block.start()])[-1]).write_text(code)
        elif kind == "json":
            Path("example.json").write_text(code)
            assert zl.read("example.json").buses == (1, 2)
        elif kind == "toml" and "[points]" in code:
            Path("example.toml").write_text(code)
            assert assignment.read("example.toml").total == 10
        elif kind == "toml" and "result" in code:
            assert spec.from_table(
                {key: value for key, value in tomllib.loads(code).items() if key != "format"}
            ).variables
        elif kind == "toml":
            Path("marks/overrides.toml").write_text(code)
        elif kind == "python" and ">>>" not in code:
            exec(code, names := {})
            [test] = [value for name, value in names.items() if name.startswith("test_")]
            test()
        for line in code.splitlines() if kind == "console" else ():
            result = cli(*shlex.split(line, comments=True)[2:])
            assert result.status == int("# exits 1" in line), (line, result.err)
    assert doctest.testfile(str(path), module_relative=False, encoding="utf-8").failed == 0
    for target, anchor in re.findall(r"\]\(([^)#:]+)#?([^):]*)\)", text):
        assert (path.parent / target).exists(), target
        assert not anchor or f"# {anchor.replace('-', ' ')}\n" in (path.parent / target).read_text("utf-8").lower()


def test_matlab_habits(octave):
    pairs = re.findall(r"(?m)^\| `(\w+ = .*?)` \| `(\w+ = .*?)` \|$", (ROOT / "docs/lecturer.md").read_text("utf-8"))
    assert len(pairs) == 15
    show = "puts([jsonencode(struct('real', real({0}), 'imag', imag({0}))) \"\\n\"]);"
    code = "".join(f"{matlab}; {show.format(matlab.split()[0])}" for matlab, _ in pairs)
    names = {"np": np, "zl": zl}
    for (_, python), line in zip(pairs, octave(code, ROOT / "matlab_reference").stdout.splitlines(), strict=True):
        exec(python, names)
        close(np.squeeze(names[python.split()[0]]), as_array(json.loads(line)))


def test_the_reference_is_complete():
    api, maintainer = ((ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("api", "maintainer"))
    assert [name for name in zl.__all__ if not re.search(rf"`(zl\.)?{name}\b", api)] == []
    traps = (ROOT / "docs/compare.md").read_text("utf-8")
    assert [trap.name for trap in TRAPS if f"| `{trap.name}` |" not in traps] == []
    assert [name for name in MISTAKES if f"`{name}`" not in maintainer] == []


def test_an_installed_wheel_works_outside_the_checkout(tmp_path, octave):
    subprocess.run(
        [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT],
        check=True,
        capture_output=True,
    )
    [wheel] = tmp_path.glob("*.whl")
    subprocess.run(
        [sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", tmp_path / "site", wheel],
        check=True,
        capture_output=True,
    )
    code = (
        "import sys, conformance.reports.regression as r; from zbuslab.cli import main; print(r.BUNDLED); "
        "sys.exit(main(['conform', '--random', '0']))"
    )
    done = subprocess.run([sys.executable, "-c", code], cwd=tmp_path / "site", capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.startswith(str(tmp_path))
