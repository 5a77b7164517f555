"""Holding a script against its own past, against another script, or the bundled scripts against their record."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import matlab_reference
from conformance.interfaces.results import Found, same
from conformance.reports.report import Report
from conformance.verdicts.outcomes import CaseResult, compared
from zbuslab.errors import ZbusError, listed
from zbuslab.files import FORMAT, PathLike, check_format, read_text
from zbuslab.network.model import Array
from zbuslab.numbers import show
from zbuslab.readers import jsonfile
from zbuslab.render import from_parts, parts

_KEPT: dict[str, type] = {"seed": int, "random": int, "tolerance": float}  # the settings in a baseline
BUNDLED = Path(matlab_reference.__file__).parent
_LAB_DEFECTS = {
    "last-bus",
    "entry-order",
    "label-as-position",
    "scan-order",
    "mirror-doubled",
    "unchecked-code",
    "loop-variable-as-j",
}
RECORD = {
    "lab_legacy.m": _LAB_DEFECTS,
    "lab_fixed.m": set[str](),
    "zbus_build.m": set[str](),
    "zbus_sequence.m": set[str](),
}


def as_recorded(report: Report) -> tuple[str, bool]:
    causes = RECORD[report.script]
    kept = set(report.causes) == causes and (bool(causes) or report.passed)
    verdict = "As recorded." if kept else f"NOT as recorded, which is: {listed(sorted(causes)) or 'no defects'}."
    return f"{report.summary} {verdict}", kept


def baseline_text(report: Report, settings: dict[str, Any]) -> str:
    cases = [
        {
            "name": c.name,
            "status": c.status,
            "causes": list(c.causes),
            "actual": None if c.final.actual is None else parts(c.final.actual),
        }
        for c in report.cases
    ]
    head = json.dumps({"format": FORMAT, "script": report.script, **{name: settings[name] for name in _KEPT}})
    return f'{head[:-1]}, "cases": [\n' + ",\n".join(map(json.dumps, cases)) + "\n]}\n"


def read_baseline(path: PathLike) -> dict[str, Any]:
    text = read_text(path)
    try:
        baseline = jsonfile.parse(text)
        check_format(baseline)
        for case in baseline["cases"]:
            actual = case["actual"]
            case["actual"] = actual and from_parts(actual)
        cases = {str(case["name"]): (str(case["status"]), case["actual"]) for case in baseline["cases"]}
        return {name: kind(baseline[name]) for name, kind in _KEPT.items()} | {"cases": cases}
    except ZbusError as error:
        raise ZbusError(f"{path}: {error}") from None
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError):
        raise ZbusError(f"{path} is not a baseline. Name a new file, and this run is recorded in it.") from None


def changes(report: Report, baseline: dict[str, Any], tolerance: float) -> dict[str, str]:
    """What differs from the baseline, by network. One that it never saw is no change."""
    now, found = {case.name: case for case in report.cases}, {}
    if report.reason and any(status in ("match", "diverges") for status, _ in baseline["cases"].values()):
        return {"every network": report.summary}
    for name, (status, before) in baseline["cases"].items():
        if (case := now.get(name)) is None:
            found[name] = f"was {status}, and was not run this time"
        elif case.status != status:
            why = "" if case.status == "match" else f" ({listed(case.causes) or case.message})"
            found[name] = f"was {status}, now {case.status}{why}"
        elif (
            status == "diverges"
            and before is not None
            and (after := case.final.actual) is not None
            and not same(Found(after), before, tolerance)
        ):
            found[name] = f"still diverges, but {_difference(case, before, tolerance)}"
    return found


def as_tests(report: Report, changed: dict[str, str]) -> Report:
    """With a baseline, a network passes if it is unchanged."""
    names = dict.fromkeys([*(case.name for case in report.cases), *changed])
    final = report.cases[0].final
    cases = [
        CaseResult(name, "diverges" if name in changed else "match", replace(final, message=changed.get(name, "")))
        for name in names
    ]
    return Report(report.script, tuple(cases), slips=report.slips)


def _difference(case: CaseResult, before: Array, tolerance: float) -> str:
    after = case.final.actual
    assert after is not None
    if after.shape != before.shape:
        return f"its matrix was {' x '.join(map(str, before.shape))} and is now {' x '.join(map(str, after.shape))}"
    i, j = compared(case.final.network, (), before, Found(after), tolerance).cells[0]
    return f"row {i + 1}, column {j + 1} was {show(before[i, j])} and is now {show(after[i, j])}"


def against(report: Report, other: Report, tolerance: float) -> Report:
    """One script's results with another's as the expected ones. Two crashes agree."""
    if report.reason or other.reason:
        return report if report.reason else other
    theirs, cases = {case.name: case for case in other.cases}, []
    for case in report.cases:
        twin, actual = theirs.get(case.name), case.final.actual
        if twin is None or "unsupported" in (case.status, twin.status):
            why = case.message if case.status == "unsupported" else f"{other.script} cannot take it"
            cases.append(CaseResult(case.name, "unsupported", replace(case.final, message=why)))
            continue
        final = replace(case.final, message=case.message if actual is None else f"{other.script} fails: {twin.message}")
        agree = case.status == twin.status and case.status != "diverges"
        if actual is not None and (expected := twin.final.actual) is not None:
            buses = case.final.buses if len(expected) == len(case.final.buses) else tuple(range(1, len(expected) + 1))
            agree = agree or same(Found(actual), expected, tolerance)
            if expected.shape[0] == expected.shape[1]:
                final = compared(case.final.network, buses, expected, Found(actual), tolerance)
        cases.append(CaseResult(case.name, "match" if agree else "diverges", final))
    return Report(report.script, tuple(cases), report.interface, against=other.script, task=report.task)
