import planting
import pytest
import scripts
from oracles import close

from conformance.interfaces.driver import Driver
from conformance.interfaces.learning.search import learn
from conformance.interfaces.runner import Runner, Settings
from conformance.running.trace import Trace
from conformance.running.transcript import Limits
from conformance.source.loading import load
from conformance.source.script import Copy, Inputs
from conformance.source.watching import Watch
from conformance.tasks import suites
from conformance.tasks.zbus import ZBUS


@pytest.fixture
def run(sessions, tmp_path):
    def run(files, watch=Watch.WRITES, answer="7", **options):
        for name, text in files.items():
            (tmp_path / name).write_text(text)
        script = load(tmp_path / next(iter(files)))
        job = script.job(Inputs(), Copy(watch, turns=50))
        transcript = sessions[script].run(job, lambda *_: answer, Limits(), **options)
        return transcript, Trace(transcript.notes, script.watcher(watch).points)

    return run


@pytest.mark.parametrize(
    "files",
    [
        {
            "main.m": "Z = [1 2; 3 4];\nZ = double_a_row(Z);\nif Z(1) > 5\n  Z = 0;\nend",
            "double_a_row.m": "function A = double_a_row(A)\nA(2, :) = 2 * A(2, :);\nend",
        },
        {
            "main.py": "import helper; Z = helper.np.array([[1, 2], [3, 4]])\nhelper.double_a_row(Z)\nif Z[0, 0] > 5:\n  Z = 0",
            "helper.py": "import numpy as np\ndef double_a_row(A): A[1, :] = 2 * A[1, :]",
        },
    ],
    ids=["matlab", "python"],
)
def test_a_trace_goes_through_helper_files(run, files):
    main, helper = files
    writes = [
        (e.node.source.name, e.node.line, e.variable, e.value.tolist())
        for e in run(files)[1].writes
        if e.value.size > 1
    ]
    old, new = [[1, 2], [3, 4]], [[1, 2], [6, 8]]
    assert writes == [(main, 1, "Z", old), (main, 2, "A", old), (helper, 2, "A", new), (main, 2, "Z", new)]


def test_tracing_leaves_what_a_script_can_see_of_itself(run):
    text = "3 + 4;\nx = ans\nif x | nosuch, y = x(end), end\nshown = evalc('w = 2');\nseen = [x, y, numel(who()), numel(shown)];"
    plain, traced = (run({"a.m": text}, watch)[0] for watch in (Watch.NOTHING, Watch.VALUES))
    assert (traced.text, traced.failure) == (plain.text, None)
    assert dict(traced.held)["seen"].tolist() == dict(plain.held)["seen"].tolist()


@pytest.mark.parametrize("path", planting.STYLES, ids=lambda path: path.name)
def test_tracing_never_changes_a_result(sessions, path):
    script = load(path)
    driver = Driver(script, Runner(script, sessions[script], Settings()))
    interface = learn(driver, [ZBUS]).interface
    for case in suites.suite(3, 4, tasks=[ZBUS])[-4:]:
        plain, traced = driver.run(case, interface), driver.run(case, interface, copy=Copy(Watch.VALUES, turns=999))
        assert (traced.transcript.failure, traced.unsupported) == (plain.transcript.failure, plain.unsupported)
        assert traced.trace.events
        if plain.found:
            close(traced.found.values, plain.found.values)


@pytest.mark.parametrize(("name", "text"), [("a.m", "while true, end"), ("a.py", "x = [1]\nfor k in x: x.append(k)")])
def test_an_endless_loop_is_stopped_by_a_count(run, name, text):
    assert run({name: text}, Watch.LOOPS)[0].failure.message.endswith("zbl_turn")


@pytest.mark.parametrize(
    ("name", "text"), [("a.m", "x = input('') + input('');"), ("a.py", "x = float(input()) + int(input())")]
)
def test_answers_sent_ahead_are_checked(run, name, text):
    assert dict(run({name: text}, foreseen=["7", "7", "7"])[0].held)["x"] == 14
    assert run({name: text}, foreseen=["7", "8"])[0].misled
    assert dict(run({name: text}, answer="2")[0].held)["x"] == 4


def test_the_method_is_that_of_the_result(check):
    data, checking = "data = [0 1 0 0.2; 1 2 0 0.4];", scripts.BY_INVERSION.replace("Zbus", "Zcheck")
    assert check(data + scripts.BY_INVERSION).method == "inversion"
    assert check(data + scripts.algorithm() + checking).method == "building"
