import json
import random
import sys
import tomllib
from pathlib import Path

import forms
import pytest
import scripts

from conformance.interfaces import spec
from conformance.interfaces.drafts import words
from conformance.interfaces.sentences import sentence

TRIALS = json.loads(Path(__file__).with_name("trials.json").read_text())
KINDS = {"right": "sound", "right-in-order": "sound", "wrong": "faulty", "broken": "faulty", "unchecked": "unchecked"}


@pytest.mark.parametrize("name", TRIALS)
def test_the_trials(check, shared, name):
    [truth] = [each for each in json.loads((shared / "trials" / "scripts.json").read_text()) if each["id"] == name]
    report = check(shared / "trials" / "scripts" / name / truth["path"], budget=0)
    assert KINDS[report.verdict] == KINDS[truth["verdict"]] or truth.get("or_unchecked") in report.unchecked, report
    assert not set(report.causes) & set(truth.get("never", ()))


def test_no_trial_is_left_out(shared):
    assert [each["id"] for each in json.loads((shared / "trials" / "scripts.json").read_text())] == TRIALS


@pytest.mark.parametrize("form", forms.FORMS)
def test_a_right_script_is_given_all_that_it_takes(check, tmp_path, form):
    files, task, takes = forms.FORMS[form]
    for name, content in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    report = check(main := tmp_path / next(iter(files)))
    assert (report.verdict, report.task) == ("right", task), (report, report.tried, report.interface)
    assert report.interface.takes == set(takes.split())
    assert sum(case.status == "match" for case in report.cases) >= 14
    saved = spec.from_table({k: v for k, v in tomllib.loads(report.interface.toml()).items() if k != "format"})
    assert saved == report.interface
    assert [case.status for case in check(main, interface=saved).cases] == [case.status for case in report.cases]


@pytest.mark.parametrize("seed", range(4))
def test_columns_are_found_wherever_they_stand_and_whatever_they_are_called(check, seed):
    """Nothing but its use says what a column is."""
    rng = random.Random(seed)
    columns = {"from": [1, 1, 2], "to": [2, 3, 3], "r": [0.02, 0.08, 0], "x": [0.06, 0.24, 0.18]}
    columns |= {"charging*0.5": [0.03, 0.02, 0], "tap": [1, 1, 0.97], "own": [250.5, 250.5, 90.5]}
    order = rng.sample(list(columns), len(columns))
    first, second = sorted(map(order.index, ("from", "to")))
    order[first], order[second] = "from", "to"
    rows = "; ".join(" ".join(str(columns[role][k]) for role in order) for k in range(3))
    picked = ", ".join(f"w(:, {order.index(role) + 1})" for role in list(columns)[:6])
    report = check(f"w = [{rows}];\nd = [{picked}];{forms.INSPECTION}")
    assert report.interface.variables == (("w", f"branches: {' '.join(order)}"),)
    assert report.verdict == "right"


def test_reactances_in_the_column_of_resistances_do_not_make_it_that_of_reactances(check):
    report = check("data = [0 1 0.2i 0; 1 2 0.4i 0];" + scripts.algorithm())
    assert "branches as [from to r x]" in sentence(report.interface)


def test_a_convention_does_not_hide_a_slip(check):
    """Its example writes the reference first, but it has code for either end, and one of them is wrong."""
    text = """d = [0 1 0.2i; 1 2 0.4i];
Y = zeros(max(max(real(d(:, 1:2)))));
for k = 1:size(d, 1)
  p = d(k, 1); q = d(k, 2); y = 1 / d(k, 3);
  if p == 0, Y(q, q) = Y(q, q) + y;
  elseif q == 0, Y(p, p) = Y(p, p) - y;
  else, Y([p q], [p q]) = Y([p q], [p q]) + [y -y; -y y]; end
end
Zbus = inv(Y)"""
    report = check(text)
    assert (report.verdict, report.slips[0].line) == ("wrong", 6)


def test_a_size_in_a_statement_is_a_slip_if_the_script_works_out_its_own(check):
    data = "data = [0 1 0 0.2; 1 2 0 0.4; 2 3 0 0.3; 3 4 0 0.1];"
    assert check(data + scripts.algorithm("fixed-size")).causes == ("fixed-size",)


def test_a_misspelt_twin_is_not_the_result(check):
    text = scripts.algorithm().replace("Zbus = Zbus - d * d.'", "ZBus = Zbus - d * d.'")
    report = check(f"data = [0 1 0 0.2; 1 2 0 0.4];{text}disp(Zbus)")
    assert (report.interface.result, report.verdict) == ("Zbus", "wrong")


def test_other_matrices_are_named_beside_a_pass(check):
    report = check(f"data = [0 1 0 0.2; 1 2 0 0.4];{scripts.algorithm()}Zbus0 = 3 * Zbus; Ybus = inv(Zbus);")
    assert (report.verdict, report.unchecked) == ("right", ("Zbus0",))
    assert report.summary.startswith("Only its Z-bus (Zbus) was judged; Zbus0 was not.")


def test_what_is_left_out_is_said_and_a_crash_of_its_own_is_not_left_out(check):
    data = "data = [0 1 0 0.2; 1 2 0 0.4];\n"
    report = check(f"{data}g = digraph(1, 2);{scripts.algorithm()}")
    assert (report.verdict, report.left_out) == ("right", ("script.m:2",))
    for statement in ("g = data(9, 9);", "g = nowhere + 1;"):
        report = check(f"{data}{statement}{scripts.algorithm()}")
        assert (report.verdict, report.slips[0].line) == ("broken", 2)


@pytest.mark.parametrize(
    ("line", "since"),
    [("type Row = tuple[int, int]", (3, 12)), ("def first[T](rows): pass", (3, 12)), ("print 'Z'", (4,))],
)
def test_another_python_is_our_gap(check, line, since):
    report, ours = check(f"{line}\n{scripts.PYTHON['data']}", "zbus.py"), sys.version_info >= since
    assert (report.verdict, report.slips) == ("right" if ours else "unchecked", ())
    assert ours or "our gap" in report.summary


def test_a_notebook_is_mended_in_its_cell(cli, tmp_path):
    functions, demonstration = scripts.PYTHON["data"].replace("+=", "=").split("rows = [")
    cells = [
        ("markdown", "# Lab"),
        ("code", "%matplotlib inline\n!pip install numpy"),
        ("code", functions),
        ("code", "rows = [" + demonstration),
    ]
    book = {"cells": [{"cell_type": kind, "source": text.splitlines(True), "metadata": {}} for kind, text in cells]}
    (tmp_path / "lab.ipynb").write_text(json.dumps(book))
    [slip] = cli("conform", "lab.ipynb", "--mended", "out", "--format", "json").json()["slips"]
    assert (slip["cell"], slip["line"]) == (3, 11)
    mended = json.loads((tmp_path / "out" / "lab.ipynb").read_text())
    assert [a == b for a, b in zip(book["cells"], mended["cells"], strict=True)] == [True, True, False, True]
    assert cli("conform", "out/lab.ipynb").status == 0


@pytest.mark.parametrize("text", ["{", "[]", '{"cells": [1]}', '{"cells": []}'])
def test_a_damaged_notebook(cli, tmp_path, text):
    (tmp_path / "lab.ipynb").write_text(text)
    result = cli("conform", "lab.ipynb")
    assert (result.status, "lab.ipynb is" in result.err) == (2, True)


@pytest.mark.parametrize("rule", words.QUESTIONS, ids=lambda rule: rule.role)
def test_each_question_of_the_table(rule):
    assert words.of_question(rule.example) == rule.role


@pytest.mark.parametrize("rule", words.SAYINGS, ids=lambda rule: rule.role)
def test_each_saying_of_the_table(rule):
    assert words.says(rule.role, rule.example)
    assert not words.says(rule.role, "Enter the data of the network")


@pytest.mark.parametrize(
    ("menu", "codes"),
    [
        (
            "1. New bus to reference\n2. New bus to old bus\n3. Two old buses\n4. Old bus to reference\n5. Exit",
            (1, 2, 4, 3),
        ),
        ("Enter 1 for a branch, 2 for a link", (1, 1, 2, 2)),
        ("1. Impedance 2. Admittance", ()),
    ],
)
def test_menus(menu, codes):
    assert words.menu_codes(menu) == codes
