import json
from pathlib import Path
from xml.etree import ElementTree

import pytest
import scripts

pytestmark = pytest.mark.usefixtures("octave")
STUDENT = (Path(__file__).parent.parent.parent / "examples/class/student10.m").read_text()
WRONG, RIGHT = "d(p) - d(q) - zb", "d(p) - d(q) + zb"


def test_a_slip_in_every_format(cli, page):
    text = STUDENT.replace("% Rows", "% </code><img src=x onerror=alert(1)> Rows")
    Path("student10.m").write_text(text)
    line = text.split("\n")[14]
    result = cli("conform", "student10.m", *["--out", "r.html", "--out", "r.json", "--out", "r.xml", "--out", "r.md"])

    screen = result.out.split("\n")
    at = screen.index("student10.m:15")
    assert screen[at + 1] == f"    15 | {line.strip()}"
    assert screen[at + 1][screen[at + 2].index("^") :] == "- zb);"
    assert screen[at + 3].startswith("Line 15, adding 1-0: the pivot is -j0.25 and should be j0.65.")  # j0.2 -+ j0.45
    assert screen[at + 5] == f"+   15 | {line.strip().replace(WRONG, RIGHT)}"
    assert len(screen) <= 24
    assert "grainger-8-4" not in result.out

    report = json.loads(Path("r.json").read_text())
    assert [report[key] for key in ("task", "verdict", "method", "unchecked")] == ["zbus", "wrong", "building", []]
    [slip] = report["slips"]
    assert (slip["file"], slip["line"], slip["cause"]) == ("student10.m", 15, None)
    assert slip["mend"] == [{"file": "student10.m", "line": 15, "old": line, "new": line.replace(WRONG, RIGHT)}]

    failed = [test for test in ElementTree.parse("r.xml").iter("testcase") if test.find("failure") is not None]
    assert {(test.get("file"), test.get("line")) for test in failed} == {("student10.m", "15")}
    assert "the pivot is" in Path("r.md").read_text()

    page.goto(Path("r.html").absolute().as_uri())
    assert page.locator(".zbuslab > .listing > .line code").all_text_contents() == text.rstrip().split("\n")
    assert page.locator(".code-keyword").first.inner_text() == "function"
    note = page.locator(".at-fault + .note")
    assert [note.locator(f".{kind} mark").inner_text() for kind in ("removed", "added")] == ["-", "+"]
    assert note.locator("svg").is_visible()


def test_the_table_is_an_option(cli):
    Path("zbus.m").write_text(scripts.function())
    assert ["grainger-8-4", "match"] in [line.split() for line in cli("conform", "zbus.m", "--table").out.split("\n")]


def test_json_holds_what_is_not_finite(cli):
    Path("zbus.m").write_text(scripts.function("elementwise-inverse"))
    report = json.loads(cli("conform", "zbus.m", "--format", "json").out, parse_constant=pytest.fail)
    actual = next(case["actual"] for case in report["cases"] if case["name"] == "two-sources")
    assert (actual["not_finite"], actual["imag"][0]) == ([["", "inf"], ["inf", ""]], [pytest.approx(0.2), None])


def test_another_result_is_named_beside_a_pass(check):
    report = check("data = [0 1 0 0.2; 1 2 0 0.4];" + scripts.BY_INVERSION + "Zbus2 = 1 ./ Y(2:end, 2:end);")
    assert (report.verdict, report.unchecked, "judged; Zbus2 was not" in report.summary) == (
        "right",
        ("Zbus2",),
        True,
    )
