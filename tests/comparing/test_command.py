"""`zbuslab compare`: its formats, recordings, folders and watching."""

import json
import shutil
import subprocess
import sys
from pathlib import Path
from random import Random
from xml.etree import ElementTree

import pytest

import conformance
from conformance.comparing import course
from conformance.comparing.comparison import Settings
from conformance.comparing.traps.editing import operator
from conformance.source.loading import load
from conformance.source.tree import applied

ROOT = Path(__file__).parent.parent.parent
COURSE = ROOT / "examples/course"
FLOW = COURSE / "matlab/load_flow.m"


def test_every_format(cli, octave, page):
    marked = Path("a<b>.py")
    marked.write_text((COURSE / "draft/load_flow.py").read_text().replace("V_old = V", "V_old = V  # <script>alert(1)"))
    done = cli("compare", FLOW, marked, "--format", "json", "--out", "r.html", "--out", "r.xml", "--out", "r.txt")
    report = done.json()
    assert (done.status, report["format"], report["verdict"], report["first"]["cause"]) == (1, 1, "differs", "view")
    assert [report["first"][side]["line"] for side in ("original", "port")] == [24, 16]
    test = ElementTree.parse("r.xml").find(".//testcase")
    assert (test.get("file"), test.get("line"), test[0].tag) == ("a<b>.py", "16", "failure")
    assert "V_old = V.copy()" in Path("r.txt").read_text()
    page.goto(Path("r.html").absolute().as_uri())
    left, right = (each.bounding_box() for each in page.locator(".beside > .listing").all())
    assert left["y"] == right["y"] and left["x"] + left["width"] < right["x"]
    assert [text.strip()[:9] for text in page.locator(".at-fault").all_inner_texts()] == ["change = ", "V_old = V"]
    assert page.locator("svg circle.bus").count() == 12 and page.locator("svg circle.accent").count() == 1


def test_a_recording_needs_no_octave(cli, octave, monkeypatch):
    shutil.copytree(COURSE / "matlab", "matlab")
    assert cli("compare", "matlab", "--record", "kept").status == 0
    monkeypatch.setenv("OCTAVE_EXECUTABLE", "/no/octave")
    assert cli("compare", "kept", COURSE / "python").status == 0
    drafts = cli("compare", "kept", COURSE / "draft", "--format", "json").json()["scripts"]
    assert [(each["verdict"], (each.get("first") or {}).get("cause")) for each in drafts] == [
        ("differs", "degrees"),
        ("differs", "view"),
        ("not yet ported", None),
    ]
    Path("matlab/swing.m").write_text("disp(1)")
    report = conformance.compare("kept/swing.json", COURSE / "python/swing.py")
    assert report and report.inputs > 20 and report.not_compared[-1].kind == "stale"


def test_a_recording_of_this_release_opens():
    assert conformance.compare(ROOT / "tests/released/recording.json", COURSE / "python/components.py").inputs > 5
    assert conformance.compare(ROOT / "tests/released/recording.json", COURSE / "draft/components.py").first.changes


def test_a_damaged_recording_gets_a_message(cli):
    whole, port = json.loads((ROOT / "tests/released/recording.json").read_text()), COURSE / "python/components.py"
    for key in whole.keys() - {"format", "function", "arguments", "followed"}:
        Path("r.json").write_text(json.dumps(whole | {key: 7}))
        assert "not a recording" in cli("compare", "r.json", port).err, key
    Path("r.json").write_text(json.dumps(whole | {"format": 2}))
    assert "Upgrade zbuslab" in cli("compare", "r.json", port).err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([FLOW, "none.py"], "there is no file none.py"),
        ([FLOW], "no port to compare with"),
        ([FLOW, "mine.json"], "A recording comes first"),
        ([FLOW, FLOW, "--answers", "commas.txt"], "answer 2, '3,5'"),
        ([FLOW, COURSE / "python"], "two scripts, or two folders"),
        ([FLOW, FLOW, "--record", "mine.json"], "would be lost"),
        ([FLOW, FLOW, "--record", "r.txt"], "End its name with .json"),
        ([FLOW, FLOW, "--record", "r.json", "--out", "r.json"], "both --record and --out"),
        ([FLOW, FLOW, "--answers", "none.txt"], "there is no file none.txt"),
        ([FLOW, FLOW, "--arguments", "[1 2"], "cannot read the arguments"),
        ([FLOW, FLOW, "--tolerance", "nan"], "the tolerance is nan"),
        ([COURSE / "matlab", COURSE / "python", "--arguments", "1"], "NAME.arguments.txt"),
        ([".", COURSE / "python"], "has no scripts"),
    ],
)
def test_bad_input(cli, words, message):
    Path("mine.json").write_text("{}")
    Path("commas.txt").write_text("1\n3,5\n")
    done = cli("compare", *words)
    assert (done.status, done.out, Path("mine.json").read_text()) == (2, "", "{}") and message in done.err


def test_ports_are_found_by_name_by_folder_and_by_their_numbers(tmp_path):
    numbers = "x = [0.125, 0.342, 17.5]\n"
    files = {
        **{"m/Load Flow.m": "y = helper(2)", "m/helper.m": "function y = helper(x)\ny = x;", "p/load_flow.py": "1"},
        **{"m/two/main.m": "2", "p/two/run.py": "2", "m/gs3.m": numbers, "p/seidel.py": numbers},
        **{"m/later.m": "3", "p/other.py": "3"},
    }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    found = {each.name: each.port and each.port.name for each in course.experiments(tmp_path / "m", tmp_path / "p")}
    assert found == {"Load Flow.m": "load_flow.py", "two/main.m": "run.py", "gs3.m": "seidel.py", "later.m": None}


def test_watching(tmp_path, octave):
    port = Path(shutil.copy(COURSE / "draft/load_flow.py", tmp_path))
    command = [sys.executable, "-m", "zbuslab", "compare", FLOW, port, "--watch", "--out", tmp_path / "r.txt"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watcher:

        def report():
            return "".join(iter(lambda: "" if "Waiting" in (line := watcher.stdout.readline()) else line, ""))

        try:
            assert "differs" in report()
            port.write_text("")
            assert "is empty" in report()
            shutil.copy(COURSE / "python/load_flow.py", port)
            assert "gives the same" in report()
        finally:
            watcher.terminate()  # which it takes as Ctrl-C, and which a background job does not ignore
    assert watcher.returncode == 0 or sys.platform == "win32"


def test_against_points_here(cli, octave):
    scripts = [ROOT / "examples/class" / name for name in ("student02.m", "student08.m")]
    said = cli("conform", scripts[0], "--against", scripts[1], "--random", 0).err
    assert "one matrix only" in said and "zbuslab compare" in said


def test_the_labs_listing_against_its_port(shared, comparer):
    comparer.settings = Settings(ROOT / "examples/lab_answers.txt")
    for original in (shared / "lab/listing.m", ROOT / "matlab_reference/lab_legacy.m"):
        report = comparer.compare(original, ROOT / "examples/lab_port.py")
        assert report and report.inputs > 3 and "could not" not in report.summary
        assert (report.compared[-1].port.line, report.compared[-1].note) == (26, "given out once for both")


def test_without_fork(octave, monkeypatch):
    monkeypatch.setenv("ZBUSLAB_SANDBOX", "portable")
    assert conformance.compare(COURSE / "matlab/components.m", COURSE / "draft/components.py").first.cause == "degrees"


@pytest.mark.parametrize("name", ["load_flow", "swing"])
def test_a_port_that_prints_otherwise_is_never_the_same(comparer, tmp_path, name):
    """Plain Python says whether an operator's flip changes what is printed."""
    script, changed = load(COURSE / f"python/{name}.py"), 0
    comparer.settings = Settings()

    def printed(text):
        code = "\n".join(line for line in text.split("\n") if "plt" not in line)
        return subprocess.run([sys.executable, "-c", code], capture_output=True, timeout=60).stdout

    signs = [node for node in script.find("binary") if node.op == "*"]
    for node in Random(0).sample(signs, min(4, len(signs))):
        (tmp_path / "p.py").write_text(text := applied(script.main.text, [operator(node, "/")]))
        if printed(text) != printed(script.main.text):
            changed += 1
            assert comparer.compare(COURSE / f"matlab/{name}.m", tmp_path / "p.py").first.port.line == node.line
    assert changed
