"""Which mistake of the catalogue a slip is, if any.

A name needs evidence from the script itself: its numbers are just what the mistake gives, or its mend undoes that very
mistake, or it is right on the same network once the one thing that the mistake is about has been taken away.
A crash alone names nothing.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.driver import Run
from conformance.slips.catalogue import MISTAKES
from conformance.slips.placing import Place
from conformance.tasks.cases import Case, Traits
from conformance.tasks.partials import partial
from conformance.verdicts import shrinking
from conformance.verdicts.trials import Trials
from zbuslab.network.model import Array

_DISORDERS = {"direction": "direction-dependent", "waiting": "scan-order", "numbering": "label-as-position"}
_CHAIN = ((0, 1), (1, 2), (2, 3), (3, 4))
_MESH = ((1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4))  # more lines than buses


def name(trials: Trials, case: Case, place: Place, mended: str = "") -> str | None:
    """`case` is the smallest network that shows the slip, and `mended` the kind of edit that was proved for it."""
    run = trials.run(case)
    if mended in MISTAKES and mended != "overwrites":  # adding to a cell also mends other slips
        return mended
    if case.task == "ybus" and place.how != "overwritten":
        return _of_a_ybus(trials, run, mended)
    if place.how == "overwritten" and not (place.test and mended):  # else what it tests was at fault
        return "overwrites"
    if shrinking.only_reordered(run):
        return "entry-order"
    if case.exposes:
        return _by_typing(trials, case, place)
    if len(run.departures) == 1 and case.name == "smallest":  # and without it, shrinking found, the script is right
        found = _DISORDERS.get(run.departures[0])
        return found if found != "label-as-position" or place.step.branch else None
    if not case.traits.plain:
        return None
    found = _whole(trials, run) or _by_step(trials, run, place)
    return None if found == "link-ignored" and mended else found  # the code for it was there after all


def _of_a_ybus(trials: Trials, run: Run, mended: str) -> str | None:
    if run.departures:
        return "direction-dependent"
    net, expected = run.case.network, run.case.expected
    if run.found is None or run.transcript.stopped or run.found.values.shape != expected.shape:
        mesh = trials.run(shrinking.network((*(((0, 1),) if run.interface.grounded else ()), *_MESH), Traits("ybus")))
        rows = sum(0 not in row[:2] or "lines" not in run.interface.roles for row in mesh.feed.rows)
        return "sized-by-branches" if mesh.found and mesh.found.values.shape == (rows, rows) else None
    uncharged = np.asarray(zl.ybus(net.replace(branches=[replace(each, b=0.0) for each in net.branches])))
    wrong = results.differing(run.found, expected, run.tolerance)
    off_diagonal = (wrong & ~np.eye(len(wrong), dtype=bool)).any()
    if run.case.traits.charging and not run.case.traits.tap:  # and without charging, shrinking found, it is right
        if _gives(run, (uncharged + expected) / 2):
            return "charging-halved-twice"
        return "charging-off-diagonal" if off_diagonal else None
    return "diagonal-loop-bound" if mended == "bound" and not off_diagonal else None


def _by_typing(trials: Trials, case: Case, place: Place) -> str | None:
    plain = replace(case, typed=(), name="plain")
    if case.exposes == "scan-order":  # the order of the cells follows from the numbers of the buses
        plain = shrinking.network(((0, 1), (1, 2), (2, 3), (3, 1)))
    if case.exposes == "label-as-position":  # the reference's number is taken for a row
        values = place.step.run.trace.values_in(place.statement, place.at).values()
        if not any(event.whole == trials.script.first_index - 1 for event in values):
            return None
    return case.exposes if trials.run(plain).matches else None


def _gives(run: Run, predicted: Array) -> bool:
    return not run.transcript.stopped and not run.matches and results.same(run.found, predicted, run.tolerance)


def _of_the_network(case: Case) -> Iterator[tuple[str, Array]]:
    """What each mistake about the whole network gives."""
    y = np.asarray(zl.ybus(case.network))
    yield "returns-ybus", y
    with np.errstate(all="ignore"):
        yield "elementwise-inverse", 1 / y
        yield "elementwise-inverse", np.where(y == 0, 0, 1 / y)
    for mistake, share in (("resistance-ignored", 0), ("missing-j", 1)):
        if right := partial(tuple((a, b, 1j * (z.imag + share * z.real)) for a, b, z in case.edges)):
            yield mistake, right.values
            yield mistake, right.values / 1j


def _whole(trials: Trials, run: Run) -> str | None:
    """It must hold on a second network, where no slip in one case could give the same."""
    if not all(z for *_, z in run.edges):
        return None
    fitting = [mistake for mistake, predicted in _of_the_network(run.case) if _gives(run, predicted)]
    other = trials.run(shrinking.network(_CHAIN[:2], run.case.traits)) if fitting else run
    return next((m for m, predicted in _of_the_network(other.case) if m in fitting and _gives(other, predicted)), None)


def _to_the_newest_bus(old: Array, k: int, z: complex, link: bool) -> Iterator[Array]:
    """With the newest row in place of row k: in the border, in the new diagonal entry, or in both."""
    for border, corner in ((-1, -1), (k, -1), (-1, k)):
        column, pivot = old[:, [border]], old[corner, corner] + z
        yield old - column @ column.T / pivot if link else np.block([[old, column], [column.T, np.array([[pivot]])]])


def _by_step(trials: Trials, run: Run, place: Place) -> str | None:
    step, size = place.step, run.case.size
    bordered = run.found is not None and run.found.values.shape == (size + 1, size + 1) and len(run.edges) > size
    if run.found and bordered and not step.inverting and np.allclose(run.found.values[:size, :size], run.case.expected):
        return "kron-row-kept"
    if step.branch is None or step.old is None or len(step.done) + 1 != len(run.edges) or run.transcript.stopped:
        return None
    old, z, size = step.old.values, step.branch[2], len(step.old.buses)
    if (step.case, place.taken_for) == (1, 3) and trials.fails(shrinking.network(((0, 1), (2, 0)))):
        return "second-source-unsupported"
    if run.found is None or place.how == "crash":
        return None
    values = run.found.values
    if step.case in (2, 3) and _attaches_to_the_newest(trials, run, step.case == 3):
        return "last-bus"
    if step.case == 1 and np.count_nonzero(values) == 1 and np.isclose(values.sum(), z) and place.how != "ignored":
        return "second-source-resets"
    if step.case < 3:
        return None
    if place.how == "ignored" and _gives(run, old):
        return "link-ignored"
    if values.shape == (size + 1, size + 1):
        if step.case == 3 and _gives(
            run, np.diag([*old.diagonal(), z]) + np.pad(old - np.diag(old.diagonal()), (0, 1))
        ):
            return "second-shunt-as-new-bus"
        kept = np.allclose(values[:size, :size], old) and np.isclose(values[size, size], step.pivot)
        return "kron-row-kept" if kept else None
    at = step.old.buses.index(step.existing[0])
    return "overwrites" if step.case == 3 and values.shape == old.shape and np.isclose(values[at, at], z) else None


def _attaches_to_the_newest(trials: Trials, run: Run, link: bool) -> bool:
    """On the example, and on a longer network where the newest bus is not the next one."""

    def forms(each: Run) -> set[int]:
        *rest, (a, b, z) = each.edges
        old = partial(tuple(rest))
        if old is None or (bus := max(a, b) if link else min(a, b)) not in old.buses:
            return set()
        predictions = _to_the_newest_bus(old.values, old.buses.index(bus), z, link)
        return {k for k, predicted in enumerate(predictions) if _gives(each, predicted)}

    def last(ends: shrinking.Ends) -> Run:
        each = trials.run(shrinking.network(ends))
        final = each.case.edges[-1]  # a script that asks cell by cell is given them in another order
        return each if each.edges and set(each.edges[-1][:2]) == set(final[:2]) else run

    return bool(forms(run)) and bool(forms(run) & forms(last((*_CHAIN, (2, 0) if link else (2, 5)))))
