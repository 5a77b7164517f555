import numpy as np
import pytest
import scripts
from oracles import close, nodal

from conformance.slips.mistakes import MISTAKES
from conformance.tasks import bundled
from conformance.tasks.zbus import ZBUS

SEVEN = {
    "last-bus",
    "label-as-position",
    "entry-order",
    "scan-order",
    "mirror-doubled",
    "unchecked-code",
    "loop-variable-as-j",
}


def named(report):
    return {case.name: case for case in report.cases}


@pytest.mark.parametrize("mistake", scripts.EDITS)
def test_each_mistake_alone(check, mistake):
    report = check(scripts.function(mistake))
    assert report.causes == (mistake,), [case for case in report.cases if case.failed]
    assert report.textbook_only == bool(MISTAKES[mistake].restriction)
    for case in (case for case in report.cases if case.failed):
        small = case.smallest
        close(small.expected, np.linalg.inv(nodal(small.network)))
        assert (
            small.actual is None
            or small.actual.shape != small.expected.shape
            or not np.allclose(small.actual, small.expected)
        )
        assert len(small.network.branches) <= 5


@pytest.mark.parametrize(
    "mistakes",
    [
        ("last-bus", "entry-order"),
        ("entry-order", "label-as-position", "conjugate-transpose"),
        ("last-bus", "link-ignored", "resistance-ignored"),
        ("overwrites", "missing-j", "scan-order"),
        ("direction-dependent", "length-as-row-count"),
    ],
)
def test_several_together(check, mistakes):
    assert set(check(scripts.function(*mistakes)).causes) == set(mistakes)


def test_a_name_needs_more_than_the_smallest_network(check):
    """Row 2 is the newest on the smallest failing network, and on no larger one."""
    text = scripts.function("last-bus").replace("n = size(Zbus, 1);", "n = min(2, size(Zbus, 1));")
    assert "last-bus" not in check(text).causes


def test_a_crash_names_nothing(check):
    report = check(scripts.function(first="if max(max(data(:, 1:2))) > 4, error('too many buses'); end\n"))
    assert [(slip.line, slip.cause, "too many buses" in slip.says) for slip in report.slips] == [(2, None, True)]


def test_the_first_wrong_step_of_a_script_that_shows_none(check):
    assert named(check(scripts.function("unexplained")))["resistive"].first_step == 6
    assert named(check(scripts.function("last-bus")))["substation-nominal-tap"].first_step == 5


def test_the_listing(check, shared):
    report = check((shared / "lab/listing.m").read_text())
    assert set(report.causes) == SEVEN
    assert [slip.lines for slip in report.slips[:3]] == [range(42, 45), range(50, 53), range(64, 67)]
    assert [slip.cause for slip in report.slips[:3]] == ["last-bus", "last-bus", "label-as-position"]
    assert report.slips[0].mend[1].new.strip() == "Z(k+1,1:k)=Z(min(i,j)-1,1:k);"
    results = named(report)
    assert results["grainger-8-4"].status == "match"
    star = results["star"]
    assert (star.status, star.first_step, star.causes, star.max_error) == (
        "diverges",
        3,
        ("last-bus",),
        pytest.approx(0.4),
    )
    assert star.final.cells == star.at_step.cells == ((1, 2), (2, 1), (2, 2))
    for name, status, step, cause in [
        ("shunt-on-first-source", "diverges", 3, "last-bus"),
        ("buses-out-of-order", "diverges", 2, "entry-order"),
        ("link-before-its-bus", "error", 3, "scan-order"),
        ("case-4-to-reference", "error", 3, "label-as-position"),
        ("case-2-first", "error", 1, "unchecked-code"),
        ("j-times-value", "diverges", 1, "loop-variable-as-j"),
    ]:
        assert (results[name].status, results[name].first_step, results[name].causes) == (status, step, (cause,))


@pytest.mark.parametrize(
    ("old", "new", "step", "line"), [("-2*Z(", "+2*Z(", 6, 64), ("=Z(k,k)+z(i,j)", "=Z(k,k)-z(i,j)", 2, 42)]
)
def test_a_new_slip_in_the_listing(check, shared, old, new, step, line):
    suite = [bundled.fixed(ZBUS)[name] for name in ("one-source", "chain", "lecture-2-bus", "grainger-8-4")]
    report = check((shared / "lab/listing.m").read_text().replace(old, new, 1), suite=suite)
    case = named(report)["grainger-8-4"]
    assert (case.status, case.first_step, case.causes, report.slips[0].line) == (
        "diverges",
        step,
        ("unexplained",),
        line,
    )


def test_the_listing_as_printed(check, shared):
    report = check((shared / "lab/listing_as_printed.m").read_text(), "printed.m")
    assert {case.status for case in report.cases} == {"error"}
    assert "printed.m, line 83" in report.summary
    assert "more `end`s than blocks" in report.summary
