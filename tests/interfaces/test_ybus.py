import json

import forms
import numpy as np
import pytest

import zbuslab as zl
from conformance.interfaces import spec
from conformance.interfaces.sentences import sentence
from conformance.tasks import suites
from conformance.tasks.ybus import YBUS

RIGHT = forms.LINES + forms.INSPECTION
BY_BUS = """% from to R X
d = [1 2 0.02 0.06; 1 3 0.08 0.24; 2 3 0 0.18];
n = max(max(d(:, 1:2))); m = size(d, 1);
y = 1 ./ (d(:, 3) + 1i * d(:, 4));
Ybus = zeros(n, n);
for k = 1:m
    Ybus(d(k, 1), d(k, 2)) = Ybus(d(k, 1), d(k, 2)) - y(k);
    Ybus(d(k, 2), d(k, 1)) = Ybus(d(k, 1), d(k, 2));
end
for p = 1:n
    for k = 1:m
        if d(k, 1) == p || d(k, 2) == p, Ybus(p, p) = Ybus(p, p) + y(k); end
    end
end
"""
SLIPS = {
    "overwrites": (RIGHT.replace("Ybus(p, q) - y", "-y"), 9),
    "charging-halved-twice": (
        RIGHT.replace("1i * d(k, 5)", "h / 2").replace("q = d(k, 2);", "q = d(k, 2); h = 1i * d(k, 5) / 2;"),
        5,
    ),
    "charging-off-diagonal": (RIGHT.replace("- y / d(k, 6);", "- y / d(k, 6) - 1i * d(k, 5);"), 9),
    "diagonal-loop-bound": (BY_BUS.replace("    for k = 1:m", "    for k = 1:n - 1"), 11),
    "sized-by-branches": (BY_BUS.replace("zeros(n, n)", "zeros(m, m)"), 5),
}


def by_formula(net):
    """MATPOWER's branch model, and the singular transformation for coupled branches."""
    a = np.array([[(bus == b.from_bus) / b.ratio - (bus == b.to_bus) for bus in net.buses] for b in net.branches])
    z = np.diag([branch.z for branch in net.branches])
    for first, second, zm in net.mutuals:
        z[first, second] = z[second, first] = zm
    return a.conj().T @ np.linalg.inv(z) @ a + np.diag(0.5j * np.array([b.b for b in net.branches]) @ abs(a) ** 2)


def test_the_expected_matrices():
    for case in suites.suite(1, 6, tasks=[YBUS]):
        assert np.allclose(case.expected, by_formula(case.network)), case.name


@pytest.mark.parametrize("cause", SLIPS)
def test_each_slip_is_named_placed_and_mended(check, cause):
    text, line = SLIPS[cause]
    report = check(text)
    assert (report.task, report.verdict, report.method) == ("ybus", "wrong", "inspection")
    assert [(slip.cause, slip.line, bool(slip.mend)) for slip in report.slips] == [(cause, line, True)]


def test_words_against_a_convention_are_a_note_and_only_the_interface_makes_it_a_slip(check):
    halving = RIGHT.replace("1i * d(k, 5)", "0.5i * d(k, 5)")
    report = check(halving)
    assert (report.verdict, "charging given as the total B" in sentence(report.interface)) == ("right", True)
    assert "charging given as B/2 and taps on the from side" in sentence(check(RIGHT).interface)
    for remark, text, noted in [
        ("from to R X B (total) tap", RIGHT, "Its words say total"),
        ("from to R X B/2 tap", halving, "Its words say B/2"),
        ("the tap is on the to side", RIGHT, "Its words say the to side"),
    ]:
        report = check(f"% {remark}\n{text}")
        assert (report.verdict, [noted in note for note in report.notes]) == ("right", [True])
    assert not check("% Enter the data carefully: B/2, where B is the total charging\n" + RIGHT).notes
    told = {
        "task": "ybus",
        "grounded": False,
        "result": "Ybus",
        "variables": {"d": "branches: from to r x charging*0.5 tap"},
    }
    assert check(halving, interface=spec.from_table(told)).causes[0] == "charging-halved-twice"


def test_a_zbus_script_is_given_charging_and_taps(check):
    report = check(RIGHT.replace("/ d(k, 6)^2", "/ d(k, 6)") + "Zbus = inv(Ybus);", budget=0)
    assert report.task == "zbus"
    assert {case.name for case in report.cases if case.failed} == {"tapped", "tap-beside-a-line"}


def test_the_task_is_said_and_can_be_settled(cli, tmp_path, octave):
    (tmp_path / "lab.m").write_text(RIGHT)
    assert "matches the library's Y-bus on all" in cli("conform", "lab.m").out
    (tmp_path / "both.m").write_text(RIGHT + "Zbus = 1 ./ Ybus;")
    assert cli("conform", "both.m", "--format", "json").json()["verdict"] == "wrong"
    report = cli("conform", "both.m", "--task", "ybus", "--format", "json").json()
    assert (report["task"], report["verdict"], report["unchecked"]) == ("ybus", "right", ["Zbus"])


def test_baselines_own_networks_and_another_script(cli, tmp_path, octave):
    (tmp_path / "lab.m").write_text(RIGHT)
    zl.Network([zl.Branch("A", "B", 0.1 + 0.2j, b=0.1), ("B", "C", 0.3j)]).save(tmp_path / "floating.json")
    assert cli("conform", "lab.m", "--network", "floating.json", "--baseline", "base.json").status == 0
    baseline = json.loads((tmp_path / "base.json").read_text())
    assert (baseline["cases"][-1]["name"], baseline["cases"][-1]["status"]) == ("floating", "match")
    baseline["cases"] = [
        case for case in baseline["cases"][:-1] if "tap" not in case["name"] and "random" not in case["name"]
    ]
    (tmp_path / "base.json").write_text(json.dumps(baseline))
    (tmp_path / "new.m").write_text(RIGHT.replace("^2", ""))  # wrong only on networks that the baseline never saw
    assert cli("conform", "new.m", "--baseline", "base.json").status == 0
    failed = [
        case["name"]
        for case in cli("conform", "new.m", "--against", "lab.m", "--format", "json").json()["cases"]
        if case["status"] == "diverges"
    ]
    assert ("tapped" in failed, "radial" in failed) == (True, False)


def test_a_slip_at_one_end_does_not_change_what_the_charging_is(check):
    report = check(
        "d = [1 2 0.02 0.06 0.03; 2 3 0.08 0.24 0.05; 1 3 0 0.2 0];\n"
        "n = max(max(d(:, 1:2))); Y = zeros(n); s = zeros(n, 1);\n"
        "for k = 1:size(d, 1)\n  e = d(k, 1:2); Y(e, e) = Y(e, e) + [1 -1; -1 1] / (d(k, 3) + 1i * d(k, 4));\n"
        "  s(e(1)) = s(e(1)) + 1i * d(k, 5) / 2;\n  s(e(2)) = s(e(1)) + 1i * d(k, 5) / 2;\nend\nY = Y + diag(s)\n"
    )
    assert report.interface.variables == (("d", "branches: from to r x charging"),)
    assert [(slip.line, bool(slip.mend)) for slip in report.slips] == [(6, True)]
