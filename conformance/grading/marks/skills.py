"""Which of an assignment's networks a script has shown that it can do."""

from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import replace

import zbuslab as zl
from conformance.interfaces.feeding import elements
from conformance.interfaces.spec import Interface
from conformance.slips.search import Findings
from conformance.tasks.cases import Case

_CASES = {"case-2": 2, "case-3": 3, "case-4": 4}


def shown(found: Findings, cases: Sequence[Case]) -> set[str]:
    """Those that it gets right as it stands, or with its slips mended, or without the branches of a case that it
    cannot do. That last is so that a missing case 4 does not also cost complex impedances, whose network has a link."""
    assert found.judge and found.trials
    right = found.sound | {run.case.name for run in found.judge.runs if run.matches}
    given = {run.case.name for run in found.judge.runs if not run.unsupported}
    failing = [case for case in cases if case.name in given - right and case.task.stepwise]
    broken: set[int] = set()
    for case in sorted(failing, key=lambda case: _CASES.get(case.skill, len(_CASES) + 2)):
        others = broken - {_CASES.get(case.skill)}
        lesser = (_without(case, kinds) for kinds in dict.fromkeys(map(frozenset, (others - {2}, others))) if kinds)
        if any(_tests_the_same(less, case) and found.trials.run(less).matches for less in lesser):
            right.add(case.name)
        elif case.skill in _CASES:
            broken.add(_CASES[case.skill])
    return right


def _without(case: Case, kinds: Collection[int]) -> Case:
    """Links are dropped, and case 2 becomes case 1."""
    rows = [row for row in elements.with_cases(case.edges)[0] if row.case not in kinds or row.case == 2]
    return replace(case, network=zl.Network([(0, row.new, row.z) if row.case in kinds else row[:3] for row in rows]))


def _tests_the_same(less: Case, case: Case) -> bool:
    """Whether it still has what its skill is about. That is not known of an assignment's own skills."""
    kinds = [row.case for row in elements.with_cases(less.edges)[0]]
    has = {
        **{skill: kind in kinds for skill, kind in _CASES.items()},
        "complex": less.traits.resistance,
        "sources": kinds.count(1) > 1,
        "parallel": _twins(less) >= _twins(case),
        "numbering": bool(elements.departures(less)),
    }
    return has.get(case.skill, False)


def _twins(case: Case) -> set[frozenset[int]]:
    return {ends for ends, count in Counter(frozenset(edge[:2]) for edge in case.edges).items() if count > 1}
