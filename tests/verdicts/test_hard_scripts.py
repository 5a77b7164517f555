"""Small scripts that are easy to misjudge, with model-written labels."""

import json
from pathlib import Path

import pytest

from conformance.reports import copies

HARD = Path(__file__).with_name("hard")
LISTED = {each["id"]: each for each in json.loads((HARD / "list.json").read_text())}
KINDS = {"right": "sound", "right-in-order": "sound", "wrong": "faulty", "broken": "faulty", "unchecked": "unchecked"}
REFUSED = {"class-without-driver", "named-buses"}


def matches(report):
    return {case.name for case in report.cases if case.status == "match"}


@pytest.mark.parametrize("name", LISTED)
def test_it_is_not_misjudged(check, tmp_path, name):
    truth = LISTED[name]
    report = check(HARD / name / truth["path"], detailed=False)
    assert KINDS[report.verdict] == ("unchecked" if name in REFUSED else KINDS[truth["verdict"]]), report.summary
    assert not any(words in json.dumps(report.data()) for words in truth.get("never_says", ()))
    if report.verdict == "unchecked":
        assert not report.slips
    elif truth.get("slips"):
        assert report.slips[0].line in truth["slips"][0]["lines"]
    if any(slip.mend for slip in report.slips):
        mended = check(copies.write_mended(report, tmp_path / "mended"), detailed=False, budget=0)
        assert matches(mended) > matches(report)


def test_a_script_with_no_bus_matrix_is_sent_to_compare(check):
    assert "zbuslab compare" in check(HARD / "not-a-bus-matrix/euler.py").summary
