"""`--explain`, `--failing`, `--watch`, and the form that a refusal leaves."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

ROOT = Path(__file__).parents[2]
CLASS, STYLES = ROOT / "examples/class", ROOT / "benchmarks/styles"
REAL = """function Z = zbus(data)
Y = zeros(max(max(data(:, 1:2))) + 1);
for k = 1:size(data, 1)
    e = data(k, 1:2) + 1;
    Y(e, e) = Y(e, e) + [1 -1; -1 2] / (1i * data(k, 3));
end
Z = inv(Y(2:end, 2:end));
"""


def test_explain_gives_the_evidence_for_each_reading_and_for_the_mend(cli, octave):
    plain, explained = (cli("conform", CLASS / "student10.m", *more).out for more in ((), ("--explain",)))
    for words in ("which variable is its result", "the function returns it", "that failed now match", "fresh ones"):
        assert words in explained.lower() and words not in plain


def matrix(report, key):
    found = report["slips"][0]["smallest"][key]
    return np.array(found["real"]) + 1j * np.array(found["imag"])


def shown_last(printed, count):
    """The sizes of the last imaginary numbers that were printed."""
    return [abs(float(each)) for each in re.findall(r"(\d+\.?\d*(?:e[-+]\d+)?) *[ij]\b", printed)[-count:]]


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("zbus.m", "", ""),
        ("by_inspection.m", "- y(k);", "+ y(k);"),
        ("menu_of_cases.m", "Zbus(k,k)+zb]", "Zbus(k,k)-zb]"),
        ("admittances.py", "Y[a - 1, b - 1] -= y", "Y[a - 1, b - 1] += y"),
    ],
)
def test_anyone_can_see_it_fail_with_no_zbuslab(cli, octave, name, old, new):
    Path(name).write_text((STYLES / name).read_text().replace(old, new) if old else REAL)
    report = cli("conform", name, "--failing", "shown", "--format", "json").json()
    run, answers = report["see_it_fail"]["run"], "".join(f"{each}\n" for each in report["see_it_fail"]["answers"])
    assert not answers or Path("shown/answers.txt").read_text() == answers
    if name.endswith(".m"):
        done = octave(run.removesuffix(".m"), "shown", answers)
    else:
        done = subprocess.run([sys.executable, run], input=answers, cwd="shown", capture_output=True, text=True)
    actual, expected = matrix(report, "actual"), matrix(report, "expected")
    assert shown_last(done.stdout, actual.size) == pytest.approx(abs(actual.imag).ravel(), abs=1e-4), done
    assert not np.allclose(actual, expected)


def test_a_right_script_has_no_failing_copy(cli, octave):
    done = cli("conform", CLASS / "student01.m", "--failing", "shown")
    assert "no network was shown to fail" in done.err and not Path("shown").exists()


def test_a_refusal_leaves_a_form_with_its_gaps_marked(cli, octave):
    script = ROOT / "tests/verdicts/hard/named-buses/stations.m"
    done = cli("conform", script, "--save-interface", "form.toml")
    assert done.status == 1 and '?"' in Path("form.toml").read_text() and '?"' in done.out
    again = cli("conform", script, "--interface", "form.toml")
    assert again.status == 2 and "?" in again.err and "form.toml" in again.err


def test_watching(tmp_path, octave):
    script = Path(shutil.copy(CLASS / "student10.m", tmp_path))
    command = [sys.executable, "-m", "zbuslab", "conform", script, "--watch"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as watcher:

        def report():
            return "".join(iter(lambda: "" if "Waiting" in (line := watcher.stdout.readline()) else line, ""))

        try:
            assert "1 slip" in report()
            script.write_text("")
            assert "is empty" in report()
            shutil.copy(CLASS / "student01.m", script)
            assert "on all" in report()
        finally:
            watcher.terminate()
