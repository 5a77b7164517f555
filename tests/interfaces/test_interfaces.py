import tomllib

import pytest
import scripts

import zbuslab as zl
from conformance.interfaces import spec


def statuses(report):
    return {case.status for case in report.cases}


@pytest.mark.parametrize("way", scripts.WAYS)
def test_a_right_script_passes_with_no_setup(check, way):
    text = scripts.WAYS[way].replace("@", scripts.algorithm())
    report = check(text)
    assert report.passed, (report, report.tried)
    assert sum(case.status == "match" for case in report.cases) >= 18
    saved = spec.from_table(
        {key: value for key, value in tomllib.loads(report.interface.toml()).items() if key != "format"}
    )
    assert saved == report.interface
    assert [case.status for case in check(text, interface=saved).cases] == [case.status for case in report.cases]


@pytest.mark.parametrize(
    "way", ["menu", "only printed", "crashes afterwards", "asks about a fault", "xlsread", "matrix, j implied"]
)
def test_a_wrong_script_is_caught_through_the_same_ways(check, way):
    assert check(scripts.WAYS[way].replace("@", scripts.algorithm("link-ignored"))).causes == ("link-ignored",)


@pytest.mark.parametrize("way", scripts.PYTHON)
def test_python(check, way):
    report = check(scripts.PYTHON[way], "zbus.py")
    assert statuses(report) == {"match"}, (report, report.tried)
    assert check(scripts.PYTHON[way].replace("np.linalg.inv", ""), "zbus.py").causes == ("returns-ybus",)


def test_a_right_check_does_not_hide_a_wrong_result(check):
    checking = scripts.BY_INVERSION.replace("Zbus", "Zcheck") + "Zcheck"
    assert check("data = [0 1 0 0.2; 1 2 0 0.4];" + scripts.algorithm("last-bus") + checking).causes == ("last-bus",)


def test_rows_with_their_labels_are_right_in_any_order(check):
    assert check("function [Zbus, order] = f(data)" + scripts.algorithm("entry-order")).passed


def test_file_names_and_encodings(check):
    text = "% Impédance des nœuds\r\n" + scripts.WAYS["matrix, with a decoy"].replace("@", scripts.algorithm()).replace(
        "\n", "\r\n"
    )
    assert check(text.encode("cp1252"), "lab 3 (it's final).m").passed
    assert check(text.encode("utf-16"), "zbus.m").passed


def test_networks_that_a_script_cannot_take(check):
    report = check(scripts.WAYS["a cell at a time"].replace("@", scripts.algorithm()))
    assert {case.name for case in report.cases if case.status == "unsupported"} >= {"parallel-lines", "parallel-shunts"}
    assert report.passed


ODD = (
    "for k = 1:input('alpha'), eval('data(k, :) = [input(''beta''), input(''gamma''), 0, input(''delta'')];'); end"
    + scripts.algorithm()
)


def test_a_refusal_blames_nobody(check):
    report = check(ODD)
    assert (statuses(report), report.causes, report.slips, report.verdict) == ({"unsupported"}, (), (), "unchecked")
    assert report.tried == ("Its inputs are 'alpha'.",)
    assert report.reason == "no two of its inputs are used as the buses of a branch"


def test_a_given_interface(cli, tmp_path, octave):
    (tmp_path / "odd.m").write_text(ODD)
    assert cli("conform", "odd.m", "--save-interface", "odd.toml").status == 1
    form = (tmp_path / "odd.toml").read_text()
    assert "still a ? in [prompts] 'alpha'" in cli("conform", "odd.m", "--interface", "odd.toml").err
    form = form.replace('"alpha" = "?"', '"alpha" = "branches"').replace('result = "?"', 'result = "Zbus"')
    (tmp_path / "odd.toml").write_text(form + 'beta = "from"\ngamma = "to"\ndelta = "x"\n')
    assert cli("conform", "odd.m", "--interface", "odd.toml").status == 0


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('reference = "2"', "Choose from"),
        ("refrence = 0", "not a setting"),
        ('[variables]\ndata = "branches: from to zed"', "columns from"),
        ('result = "x; system(1)"', "plain name"),
        ('[files]\n"../x" = "branches: from to z"', "no folder"),
        ("codes = [1, 2]", "4 items"),
        ("result = Z", "line 1"),
    ],
)
def test_a_bad_interface(tmp_path, text, words):
    (tmp_path / "i.toml").write_text(text + "\n")
    with pytest.raises(zl.ZbusError, match=words):
        spec.read(tmp_path / "i.toml")


def test_octaves_gaps_are_named_as_such(check):
    report = check("data = [0 1 0 0.2; 1 2 0 0.4];\ndata = data * numel(digraph(1, 2));" + scripts.algorithm())
    assert statuses(report) == {"unsupported"}
    assert "line 2: Octave lacks `digraph`" in report.summary


def test_errors_carry_the_users_file_and_line(check):
    text = (
        "data = [0 1 0 0.2\n1 2 0 0.4];\nZ = build(data);\nfunction Zbus = build(data)\nif rows(data) == 2, "
        "data(9, 9), end" + scripts.algorithm() + "end"
    )
    report = check(text, "my lab.m")
    assert next(case.message for case in report.cases if case.failed).startswith("my lab.m, line 5: ")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x = 1;\nn = input(‘buses’);", "Line 2 has curly quotes"),
        ("for k = 1:3\nx = 1;\n", "fewer `end`s"),
        ("x = 1;\ny = [1 2", "line 2"),
    ],
)
def test_damaged_scripts(check, text, words):
    report = check(text)
    assert statuses(report) == {"error"}
    assert words in report.summary


def test_a_fluke_confirms_nothing(check):
    """Given complex numbers for reactances, its two wrong signs would cancel on a chain."""
    report = check("function Zbus = f(data)" + scripts.BY_INVERSION.replace("inv(", "-inv("))
    assert (statuses(report), report.interface.values) == ({"diverges"}, ["branches: from to r x"])
    assert report.slips[0].mend[0].new == "Zbus = inv(Y(2:end, 2:end));"


@pytest.mark.parametrize(
    ("setting", "words"), [({"result": "Zz"}, "no matrix as Zz"), ({"function": "nope"}, "no function nope")]
)
def test_an_interface_that_does_not_fit(check, setting, words):
    with pytest.raises(zl.ZbusError, match=words):
        check(scripts.function(), interface=spec.from_table({"arguments": {"data": "branches: from to r x"}} | setting))


@pytest.mark.parametrize("name", ["kron", "mesh", "fliplr"])
def test_a_scripts_own_function_comes_before_octaves(check, name):
    assert check(scripts.WAYS["functions at the end"].replace("@", scripts.algorithm()).replace("build", name)).passed
