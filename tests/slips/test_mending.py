"""Each slip is made by a replacement in a right script, so the line that it is on and the way back are both known."""

import json
from itertools import islice
from pathlib import Path

import numpy as np
import planting
import pytest
import scripts
from oracles import close, nodal

import zbuslab as zl
from conformance.tasks import bundled
from conformance.tasks.zbus import ZBUS

STYLES = {path.name: path.read_text() for path in planting.STYLES}
IN_PLACE = """function Z = zbus(data)
Z = [];
for e = 1:size(data, 1)
    p = min(data(e, 1:2)); q = max(data(e, 1:2)); z = data(e, 3) + 1i * data(e, 4);
    d = [zeros(1, size(Z, 1)); Z](p + 1, :);
    if q > size(Z, 1)
        Z = [Z, d.'; d, [0 d](p + 1) + z];
    elseif p == 0
        for r = 1:size(Z, 1)
            for c = 1:size(Z, 1)
                Z(r, c) = Z(r, c) - Z(r, q) * Z(q, c) / (Z(q, q) + z);
            end
        end
    else
        d = d - Z(q, :);
        Z = Z - d.' * d / (d(p) - d(q) + z);
    end
end
"""


def planted(name, *replacements):
    text, lines = STYLES[name], []
    for old, new in replacements:
        assert text.count(old) == 1, old
        lines.append(text[: text.index(old)].count("\n") + 1)
        text = text.replace(old, new)
    return text, lines


def squeezed(text):
    return "".join(text.split())


@pytest.mark.parametrize(
    ("name", "old", "new", "cause"),
    [
        ("with_helpers.m", "- delta(to)", "- delta(from)", None),
        ("menu_of_cases.m", "Zbus(:,k); Zbus(k,:) Zbus(k,k)", "Zbus(:,n); Zbus(n,:) Zbus(n,n)", "last-bus"),
        ("by_inspection.m", "for m = 1:nb", "for m = 1:nb-1", None),
        ("menu_of_cases.m", "-2*Zbus(a,b)", "-Zbus(a,b)", None),
        ("menu_of_cases.m", "(1/(Zbus(k,k)+zb))", "(1/Zbus(k,k)+zb)", None),
        ("with_helpers.m", "column.'", "column'", "conjugate-transpose"),
        ("with_helpers.m", "bus = from + to", "bus = from + too", None),
        ("by_inspection.m", "= Ybus(fb(k),tb(k)) - y(k)", "= -y(k)", "overwrites"),
        ("with_helpers.m", "1:size(lines, 1)", "1:length(lines)", "length-as-row-count"),
        ("by_inspection.m", "inv(Ybus)", "1./Ybus", "elementwise-inverse"),
        ("arrays.py", "- 2 * Z[p, q]", "+ 2 * Z[p, q]", None),
        ("arrays.py", "np.outer(d, d)", "np.outer(d, d.conj())", "conjugate-transpose"),
        ("admittances.py", ", dtype=complex)", ")", None),
        ("admittances.py", "Y[b - 1, b - 1] += y", "Y[b - 1, b - 1] = y", "overwrites"),
        ("plain_lists.py", "[[0j] * n for _ in range(n)]", "[[0j] * n] * n", None),
        ("plain_lists.py", "for c in range(size)", "for c in range(size - 1)", None),
    ],
)
def test_a_slip_is_undone(check, name, old, new, cause):
    text, [line] = planted(name, (old, new))
    report = check(text, name)
    first = report.slips[0]
    assert (first.file, first.line, [change.line for change in first.mend]) == (name, line, [line])
    assert first.cause == cause
    assert squeezed(report.versions[1].main.text) == squeezed(STYLES[name])


@pytest.mark.parametrize(
    ("name", "line"), [("with_helpers.m", "Z(:, new) = Z(:, old);"), ("arrays.py", "Z[:, q] = Z[:, p]")]
)
def test_a_row_without_its_column(check, name, line):
    text, [number] = planted(name, (line, ""))
    report = check(text, name)
    assert (report.slips[0].line, "is left at 0" in report.slips[0].says) == (number - 1, True)
    assert squeezed(report.versions[1].main.text) == squeezed(STYLES[name])


def test_a_kron_reduction_in_place(check, octave, tmp_path):
    report = check(IN_PLACE, "zbus.m")
    assert (report.slips[0].line, report.slips[0].lines) == (11, range(9, 12))
    (tmp_path / "zbus.m").write_text(report.versions[1].main.text)
    rows = [(0, 1, 0.1, 0.3), (1, 2, 0, 0.7), (2, 3, 0.2, 0.1), (2, 0, 0, 0.9), (1, 3, 0.1, 0.4)]
    code = f"Z = zbus([{'; '.join(' '.join(map(str, row)) for row in rows)}]); puts(jsonencode(imag(Z)));"
    close(json.loads(octave(code, tmp_path).stdout), np.linalg.inv(nodal(zl.Network(rows))).imag)


def test_a_missing_copy(check):
    text = STYLES["arrays.py"].replace(
        "Z = Z - np.outer(d, d) / pivot",
        "old = Z\n            for r in range(len(Z)):\n                Z[r] = old[r] - (old[r, p] - old[r, q]) * (old[p] - old[q]) / pivot",
    )
    assert [change.new.strip() for change in check(text, "a.py").slips[0].mend] == ["old = Z.copy()"]


def test_a_missing_end(check):
    right = STYLES["with_helpers.m"]
    report = check(right.replace("known(bus) = true;\n        end\n", "known(bus) = true;\n"), "with_helpers.m")
    assert (report.verdict, report.slips[0].line, report.versions[1].main.text) == ("broken", 19, right)


def test_a_missing_end_that_still_parses(check):
    right = (Path(__file__).parents[2] / "examples/class/student01.m").read_text()
    report = check(right.replace("        end\n", "", 1), "student01.m")
    assert (report.verdict != "right", report.versions[1].main.text) == (True, right)


def test_three_slips_in_a_script_that_fails_on_every_network(check):
    text, lines = planted(
        "with_helpers.m",
        ("(bus, bus) = z;", "(bus, bus) = -z;"),
        ("Z(old, old) + z", "Z(old, old) - z"),
        ("- delta(to)", "+ delta(to)"),
    )
    report = check(text, "with_helpers.m")
    assert "match" not in {case.status for case in report.cases}
    assert ([slip.line for slip in report.slips], report.versions[1].main.text) == (lines, STYLES["with_helpers.m"])


def test_two_slips_on_one_line_are_one_place(check):
    text, [line] = planted("menu_of_cases.m", ("Zbus-col*col.'/zll", "Zbus+col*col.'*zll"))
    [slip] = check(text).slips
    assert [(change.line, change.old, change.new) for change in slip.mend] == [
        (line, text.split("\n")[line - 1], STYLES["menu_of_cases.m"].split("\n")[line - 1])
    ]


def test_the_sentence_has_the_numbers(check):
    text, [line] = planted("bordered_loops.m", ("Z(q, q) + zb;", "Z(n, n) + zb;"))
    slip = check(text).slips[0]
    z01, z12, z10 = (branch.z.imag for branch in slip.example.network.branches)
    assert slip.says == (
        f"Line {line}, adding 1-0: the pivot is j{z01 + z12 + z10:.2g} and should be j{z01 + z10:.2g}. "
        "It uses Z(2,2); the branch is at bus 1."
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "above"),
    [
        ("menu_of_cases.m", "Zbus = Zbus-(1/(Zbus(k,k)+zb))*Zbus(:,k)*Zbus(k,:);", "% TODO", 2),
        (
            "arrays.py",
            "d = Z[:, p] - Z[:, q]\n            pivot = zb + Z[p, p] + Z[q, q] - 2 * Z[p, q]\n            Z = Z - np.outer(d, d) / pivot",
            "pass",
            1,
        ),
    ],
)
def test_a_missing_case_is_placed_where_it_belongs(check, name, old, new, above):
    text, [line] = planted(name, (old, new))
    slip = check(text, name).slips[0]
    assert (slip.line, slip.cause, slip.mend) == (line - above, "link-ignored", ())


def test_a_case_that_falls_into_another(check):
    lines = STYLES["bordered_loops.m"].split("\n")
    slip = check("\n".join(lines[:25] + lines[32:37] + lines[38:])).slips[0]  # without case 3 and the test for it
    assert (slip.line, "is of case 3 and this sends it to the code of case 4" in slip.says) == (24, True)


def test_a_default_that_is_written_over_is_not_blamed(check):
    text, _ = planted("bordered_loops.m", ("if p > 0", "Z(n + 1, n + 1) = zb; if p > 0"), ("= Z(p, m);", "= -Z(p, m);"))
    assert check(text).slips[0].says == "Line 17, adding 1-2: Z(2,1) is -j0.2 and should be j0.2."


def test_an_edit_that_suits_only_small_networks_is_no_mend(check):
    """Bus 2 is the newest, and one before the new bus, on the smallest failing network. Only bus `old` will do."""
    text = STYLES["with_helpers.m"].replace("old, new, z)", "~, new, z)").replace("old", "new - 1")
    slip = check(text, "with_helpers.m").slips[0]
    assert (slip.line, slip.mend, slip.cause) == (37, (), "last-bus")


def test_switching_code_off_is_no_mend(check):
    """`&&` for `||` would make the test false on every network, and the script would pass."""
    text, [line] = planted(
        "with_helpers.m", ("bus = from + to;", "bus = from + to; if to == 0 || from == 0, z = later; end")
    )
    slip = check(text, "with_helpers.m").slips[0]
    assert (slip.line, [change.new.strip() for change in slip.mend]) == (
        line,
        ["bus = from + to; if to == 0 || from == 0, z = z; end"],
    )


def test_a_mend_does_not_make_up_for_a_wrong_guess(check):
    """It takes the square root of a reactance, which is no slip. Dropping the power would make it pass."""
    report = check(scripts.function().replace("data(m, 3) + 1i * data(m, 4)", "data(m, 3) + 1i * data(m, 4)^2"))
    assert (report.verdict, report.slips) == ("unchecked", ())


def test_per_cent_is_a_unit_and_no_slip(check):
    report = check(scripts.function().replace("data(m, 3) + 1i * data(m, 4)", "(data(m, 3) + 1i * data(m, 4)) / 100"))
    assert (report.verdict, dict(report.interface.arguments)["data"]) == ("right", "branches: from to r*100 x*100")


def test_the_mended_copy_keeps_the_authors_file(cli, octave):
    right = "% Impédance\n" + STYLES["with_helpers.m"]
    main, helper = right.split("function Z = add_link")
    files = {"with_helpers.m": main, "add_link.m": f"% Réduction\nfunction Z = add_link{helper}"}
    for name, text in files.items():
        Path(name).write_bytes(text.replace("Z - column", "Z + column").replace("\n", "\r\n").encode("cp1252"))
    before = Path("add_link.m").read_bytes()
    assert "would be replaced" in cli("conform", "with_helpers.m", "--mended", ".").err
    [slip] = cli("conform", "with_helpers.m", "--mended", "out", "--format", "json").json()["slips"]
    assert (slip["file"], slip["line"], Path("add_link.m").read_bytes()) == ("add_link.m", 3, before)
    for name, text in files.items():
        assert Path("out", name).read_bytes() == text.replace("\n", "\r\n").encode("cp1252")


def test_planted_slips(sessions, tmp_path):
    outcomes = list(filter(None, map(planting.Trial(sessions, tmp_path), islice(planting.sample(1), 8))))
    missed = [each.planted[:3] for each in outcomes if not (each.placed and each.mended)]
    assert len(outcomes) >= 5
    assert len(missed) <= 1, missed
    assert not any(each.false for each in outcomes)


@pytest.mark.parametrize("name", ["sources-first", "bracket-slip", "twin-generators", "case-3-crashes", "inv-check"])
def test_the_trials(check, shared, name):
    [truth] = [each for each in json.loads((shared / "trials/scripts.json").read_text()) if each["id"] == name]
    report = check((shared / "trials/scripts" / name / truth["path"]).read_text(), truth["path"])
    assert (report.verdict, report.slips[0].line) == (truth["verdict"], *truth["slips"][0]["lines"])
    assert not set(report.causes) & set(truth.get("never", ()))


def test_a_branch_between_two_new_buses_is_not_taken_for_the_next(check):
    [slip] = check(
        scripts.function("scan-order"),
        suite=[*map(bundled.fixed(ZBUS).get, ("chain", "branch-before-its-buses"))],
        budget=0,
    ).slips
    assert "adding" not in slip.says
    assert "case 2" not in slip.says


def test_a_branch_that_is_never_ticked_off(check):
    text = """function Z = build(d)
Z = zeros(max(max(d(:, 1:2)))); in = zeros(1, rows(Z)); done = zeros(1, rows(d));
while ~all(done)
  for k = find(~done)
    a = min(d(k, 1:2)); b = max(d(k, 1:2)); z = d(k, 3) + 1i * d(k, 4);
    if a == 0 && ~in(b)
      Z(b, b) = z; in(b) = 1;
    elseif a == 0
      Z = Z - Z(:, b) * Z(b, :) / (Z(b, b) + z); done(k) = 1;
    elseif in(a) && in(b)
      c = Z(:, a) - Z(:, b); Z = Z - c * c.' / (c(a) - c(b) + z); done(k) = 1;
    elseif in(a) || in(b)
      if in(b), [a, b] = deal(b, a); end
      Z(:, b) = Z(:, a); Z(b, :) = Z(a, :); Z(b, b) = Z(a, a) + z; in(b) = 1; done(k) = 1;
    end
  end
end
end"""
    [slip] = check(text).slips
    assert (slip.line, "done(k) = 1" in slip.mend[0].new) == (7, True)
