"""What a verdict is about, what was assumed for it, and what is never the student's fault."""

import json

import pytest
from parts import line_of

from conformance.interfaces import spec

STAMPS = """n = max(max(data(:, 1:2)));
Ybus = zeros(n);
for k = 1:size(data, 1)
    e = data(k, 1:2);
    Ybus(e, e) = Ybus(e, e) + [1 -1; -1 1] / (data(k, 3) + 1i * data(k, 4));
end
"""
YBUS = "data = [1 2 0.02 0.06; 1 3 0.08 0.24; 2 3 0.06 0.18];\n" + STAMPS
CHARGED = YBUS.replace("0.06;", "0.06 0.03;").replace("0.24;", "0.24 0.025;").replace("0.18]", "0.18 0.02]")
CHARGED = CHARGED.replace("data(k, 4));", "data(k, 4)) + eye(2) * 1i * data(k, 5);")
IN_PYTHON = """n = max(max(row[0], row[1]) for row in rows)
Ybus = np.zeros((n, n), dtype=complex)
for a, b, r, x in rows:
    e = np.ix_([a - 1, b - 1], [a - 1, b - 1])
    Ybus[e] += np.array([[1, -1], [-1, 1]]) / complex(r, x)
print(Ybus)
"""


def test_a_matrix_alone_needs_no_scope(check):
    assert check(YBUS).summary.startswith("script.m matches the library's Y-bus on all")


@pytest.mark.parametrize(
    ("rest", "then"),
    [
        ("V = ones(n, 1); for k = 1:2000, V = V + Ybus * V + [1; zeros(n - 1, 1)]; end\nV", "ends with NaN in V"),
        ("V = Ybus * ones(n, 1)\nI = V(n + 1)", "then stops at line 9"),
    ],
)
def test_the_scope_comes_first(check, rest, then):
    report = check(YBUS + rest)
    assert report.verdict == "right"
    assert report.summary.startswith("Only its Y-bus (Ybus) was judged; V")
    assert then in report.summary.partition("matches")[0]


@pytest.mark.parametrize(("sign", "verdict", "status"), [("-", "right", "match"), ("+", "wrong", "diverges")])
@pytest.mark.parametrize("outputs", ["I", "[Ybus, I]", "[I, Ybus]"])
def test_an_output_that_follows_the_result_is_no_crash(check, outputs, sign, verdict, status):
    text = f"function {outputs} = f(data)\n{STAMPS.replace('-1', sign + '1')}I = Ybus * ones(n, 1) * 2;\n"
    report = check(text, "f.m", budget=0)
    assert report.verdict == verdict
    assert {(case.status, case.message) for case in report.cases if case.status != "unsupported"} == {(status, "")}


@pytest.mark.parametrize("remark", ["Enter the data carefully", "from to R X B(total)", "from to R X B/2", "in ohms"])
def test_a_comment_makes_no_right_script_wrong(check, remark):
    report = check(f"% {remark}\n{CHARGED}")
    assert (report.verdict, report.slips) == ("right", ())
    assert "charging*0.5" in report.interface.toml()
    assert any("B/2" in note for note in report.notes) or "total" not in remark


def test_a_case_that_it_has_code_for_is_not_hidden_by_the_order(check):
    text = """function Z = zbus(data)
Z = [];
for k = 1:size(data, 1)
    p = min(data(k, 1:2)); q = max(data(k, 1:2)); z = data(k, 3); n = size(Z, 1);
    if q > n && p == 0
        Z = blkdiag(Z, z);
    elseif q > n
        Z = [Z, Z(:, p); Z(p, :), Z(p, p) + z];
    elseif p == 0
        Z = Z - Z(:, n) * Z(n, :) / (Z(n, n) + z);
    else
        d = Z(:, p) - Z(:, q);
        Z = Z - d * d.' / (d(p) - d(q) + z);
    end
end
"""
    report = check(text, "zbus.m")
    assert (report.verdict, report.slips[0].line) == ("wrong", line_of(text, "Z(:, n)"))


@pytest.mark.parametrize(
    ("start", "extra"),
    [
        ("xg = 0.2;\n" + YBUS, "1 / (1i * xg)"),
        ("xg = input('Reactance of the generator: ');\n" + YBUS, "1 / (1i * xg)"),
        ("function Ybus = f(data, bc)\n" + STAMPS, "1i * bc"),
        (YBUS, "0.05i"),
    ],
)
def test_a_shunt_of_its_own_is_a_note_and_no_slip(check, start, extra):
    text = f"{start}Ybus(1, 1) = Ybus(1, 1) + {extra};\n"
    report = check(text, "f.m")
    assert (report.verdict, report.slips) == ("right", ()) and "changes nothing" in report.notes[0]
    assert check(text.replace("Ybus(e, e) + ", ""), "f.m", budget=0).verdict in ("wrong", "unchecked")


@pytest.mark.parametrize(
    ("start", "z"),
    [
        ("XR = 10;", "data(k, 4) / XR + 1i * data(k, 4)"),
        ("old = 50; new = 100;", "data(k, 3) + 1i * data(k, 4) * new / old"),
    ],
)
def test_a_rating_or_a_ratio_is_never_mended_away(check, start, z):
    report = check(start + YBUS.replace("data(k, 3) + 1i * data(k, 4)", z))
    assert report.verdict in ("right", "unchecked") and not report.slips


def test_a_dict_by_bus_is_given_no_two_shunts_at_one(check):
    start = "import numpy as np\nrows = [(1, 2, 0.02, 0.2), (2, 3, 0.03, 0.3)]\ngens = {1: 0.2, 3: 0.25}\n"
    text = start + IN_PYTHON.replace(
        "print", "for bus, x in gens.items():\n    Ybus[bus - 1, bus - 1] += 1 / (1j * x)\nprint"
    )
    assert check(text, "lab.py").verdict == "right"
    assert "gens = {" in "".join(
        check(text.replace("1 / (1j", "2 / (1j").replace("[-1, 1]", "[1, 1]"), "lab.py", budget=0).witness.changes
    )


def test_a_matrix_that_a_crash_left_half_built_is_not_passed(check):
    start = "import numpy as np\nrows = [(1, 2, 0.05, 0.15), (1, 3, 0.1, 0.3), (2, 3, 0.15, 0.45), (2, 4, 0.1, 0.3)]\n"
    assert check(start + IN_PYTHON.replace(" - 1", ""), "lab.py").verdict in ("broken", "wrong")


@pytest.mark.parametrize(("sign", "verdicts"), [("-", ["right"]), ("+", ["wrong", "unchecked"])])
def test_no_input_is_held_at_zero_to_make_it_right(check, sign, verdicts):
    parts = f"    d = data(k, 3)^2 + data(k, 4)^2; g = data(k, 3) / d; b = {sign}data(k, 4) / d;\n    e = "
    text = YBUS.replace("    e = ", parts).replace("/ (data(k, 3) + 1i * data(k, 4))", "* (g + 1i * b)")
    assert check(text, budget=0).verdict in verdicts


def test_a_list_that_is_picked_from_by_a_search_is_understood(check):
    asking = "".join(f"{name} = input('{name}? ');\n" for name in ("F", "T", "X", "HB"))
    text = asking + "data = [F(:), T(:), 0 * X(:), X(:)];\n" + STAMPS
    text += "for k = 1:n\n  at = find(F == k | T == k);\n  Ybus(k, k) = Ybus(k, k) + 1i * sum(HB(at));\nend\n"
    report = check(text)
    assert (report.verdict in ("right", "unchecked"), report.slips) == (True, ())


def test_a_script_that_runs_as_handed_in_is_never_broken(check):
    report = check(YBUS.replace("n = max", "assert(data(1, 4) == 0.06 && numel(data) == 12);\nn = max"))
    assert report.verdict != "broken"


@pytest.mark.parametrize(
    "statement",
    [
        "angles = radtodeg(angle(Ybus));",
        "order = unique(data(:, 1), 'stable');",
        "plot(real(Ybus), LineWidth=2);",
        "g = a_function_of_some_toolbox(Ybus);\ndisp(g)",
    ],
)
def test_what_octave_lacks_is_no_slip(check, statement):
    report = check(YBUS + statement)
    assert (report.verdict, report.slips, report.scope.afterwards) == ("right", (), "")


def test_complex_numbers_are_ordered_by_their_real_parts_as_in_matlab(check):
    text = YBUS.replace("    Ybus(e, e) =", "    if data(k, 3) + 1i * data(k, 4) > 0\n    Ybus(e, e) =") + "end\n"
    report = check(text)
    assert report.verdict == "wrong" and not report.slips[0].example.network.branches[0].z.real
    assert check(text.replace("> 0", ">= 0")).verdict == "right"


@pytest.mark.parametrize(
    "cell", ["!pip install numpy", "%%bash\nls -l | wc", "%time m = 1", "x = !ls", "np.zeros?", "%%time\nm = 1"]
)
def test_a_notebooks_own_lines_are_no_slip(check, cell):
    cells = [
        "import numpy as np",
        cell,
        "rows = [[1, 2, 0.02, 0.06], [1, 3, 0.08, 0.24], [2, 3, 0.06, 0.18]]",
        IN_PYTHON,
    ]
    book = {"nbformat": 4, "metadata": {}, "cells": [{"cell_type": "code", "source": each} for each in cells]}
    assert check(json.dumps(book), "lab.ipynb").verdict == "right"


def test_a_network_in_a_json_file(check, tmp_path):
    rows = [(1, 2, 0.02, 0.06), (1, 3, 0.08, 0.24), (2, 3, 0.06, 0.18)]
    lines = [dict(zip(("from", "to", "r", "x"), row, strict=True)) for row in rows]
    (tmp_path / "grid.json").write_text(json.dumps({"name": "lab", "lines": lines}))
    start = "import json\nimport numpy as np\nlines = json.load(open('grid.json'))['lines']\n"
    text = start + "rows = [(e['from'], e['to'], e['r'], e['x']) for e in lines]\n" + IN_PYTHON
    assert check(text, "lab.py").verdict == "right"
    assert check(text.replace("+=", "="), "lab.py").verdict == "wrong"


@pytest.mark.parametrize(
    ("start", "table"),
    [
        ("function Ybus = f()\nglobal data\n", '[globals]\ndata = "branches: from to r x"'),
        ("function Ybus = f(study)\ndata = study.lines;\n", '[arguments]\n"study.lines" = "branches: from to r x"'),
    ],
)
def test_an_interface_can_give_globals_and_structs(check, tmp_path, start, table):
    (tmp_path / "i.toml").write_text(f'task = "ybus"\nfunction = "f"\nresult = "Ybus"\ngrounded = false\n{table}\n')
    for given in (spec.read(tmp_path / "i.toml"), None):
        assert check(start + STAMPS, "f.m", given).verdict == "right"
        assert check(start + STAMPS.replace("Ybus(e, e) + ", ""), "f.m", given, budget=0).verdict == "wrong"
