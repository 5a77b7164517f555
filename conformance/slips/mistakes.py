"""The common mistakes: a name, a symptom, a lesson, and the test by which a script bears each one out.

Its numbers are just what the mistake gives, or its mend undoes that very mistake, or it is right on the same network
once the one thing that the mistake is about has been taken away. A crash alone names nothing.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.feeding.elements import Departure
from conformance.slips.places import How, Place
from conformance.slips.symptoms import Symptoms, gives
from conformance.tasks.cases import Case
from conformance.tasks.partials import partial
from conformance.tasks.ybus import YBUS
from conformance.verdicts.trials import Trials
from zbuslab.network.model import Array

UNEXPLAINED, HARD_CODED = "unexplained", "hard-coded"
_MESH = ((1, 2), (1, 3), (1, 4), (2, 3), (2, 4), (3, 4))  # more lines than buses

Test = Callable[[Symptoms], object]


class Mistake(NamedTuple):
    symptom: str
    hint: str
    test: Test
    restriction: bool = False  # its algebra is right, and it shows only outside textbook order
    of_design: bool = False  # a small edit seldom mends it
    omission: bool = False  # the code for a case is not there


MISTAKES: dict[str, Mistake] = {}


def mistake(name: str, symptom: str, hint: str, **kind: bool) -> Callable[[Test], Test]:
    def register(test: Test) -> Test:
        MISTAKES[name] = Mistake(symptom, hint, test, **kind)
        return test

    return register


def name(trials: Trials, place: Place, operator: str = "") -> str | None:
    """A mend that undoes one very mistake names it. Otherwise it is the first that the script bears out."""
    if operator in MISTAKES:
        return operator
    seen = Symptoms(trials, place, operator)
    with np.errstate(all="ignore"):
        return next((name for name, each in MISTAKES.items() if each.test(seen)), None)


@mistake(
    "last-bus",
    "Case 2 or case 3 attaches to the newest bus, whichever bus was named.",
    "Look up the row of the existing bus k that the branch names, and copy that row and column, not the last ones.",
)
def _last_bus(seen: Symptoms) -> object:
    return seen.after(2, 3) and seen.attaches_to_the_newest()


@mistake(
    "entry-order",
    "The rows come out in the order that the buses were created, with no labels.",
    "Keep a list of the bus in each row, and sort the rows and columns by it at the end.",
    of_design=True,
    restriction=True,
)
def _entry_order(seen: Symptoms) -> object:
    return seen.only_reordered


@mistake(
    "label-as-position",
    "It relies on buses arriving in numeric order, as when a bus number is used as a row number.",
    "Keep a list of the bus in each row. Use it to decide whether a bus is new and to find its row; the reference "
    "has none.",
    of_design=True,
    restriction=True,
)
def _label_as_position(seen: Symptoms) -> object:
    if not seen.typing_exposes("label-as-position"):
        return seen.needs(Departure.NUMBERING) and seen.place.step.branch
    subscripts = seen.run.trace.values_in(seen.place.statement, seen.place.at).values()
    return any(event.whole == seen.trials.script.first_index - 1 for event in subscripts)  # the reference's own number


@mistake(
    "scan-order",
    "A branch is taken before the bus that it hangs from is in the matrix.",
    "Put such a branch aside, and come back to it once one of its buses has been added.",
    of_design=True,
    restriction=True,
)
def _scan_order(seen: Symptoms) -> object:
    return seen.needs(Departure.WAITING) or seen.typing_exposes("scan-order", ((0, 1), (1, 2), (2, 3), (3, 1)))


@mistake(
    "direction-dependent",
    "A branch works only when one particular end is written first.",
    "Test both ends against the buses that you have, and swap them when the new bus or the reference is on the "
    "other side.",
    restriction=True,
)
def _direction_dependent(seen: Symptoms) -> object:
    return seen.needs(Departure.DIRECTION) and seen.place.how != How.OVERWRITTEN


@mistake(
    "mirror-doubled",
    "A line typed at both (i,j) and (j,i) is added twice.",
    "When a cell repeats its mirror image, skip it unless its code marks a parallel line.",
    restriction=True,
)
def _mirror_doubled(seen: Symptoms) -> object:
    return seen.typing_exposes("mirror-doubled")


@mistake(
    "unchecked-code",
    "A wrong case code is followed, and an unknown one drops the branch.",
    "Work the case out from which buses are already in the matrix, and say so when the typed code differs.",
    restriction=True,
)
def _unchecked_code(seen: Symptoms) -> object:
    return seen.typing_exposes("unchecked-code")


@mistake(
    "loop-variable-as-j",
    "i and j are loop counters at the prompt, so an answer like j*0.2 becomes a real number.",
    "Name the loop counters something else, such as row and col.",
    restriction=True,
)
def _loop_variable_as_j(seen: Symptoms) -> object:
    return seen.typing_exposes("loop-variable-as-j")


@mistake(
    "second-source-resets",
    "A second case 1 wipes out the matrix built so far.",
    "Case 1 adds a row and a column of zeros with Zb on the diagonal. It must keep the old entries.",
)
def _second_source_resets(seen: Symptoms) -> object:
    if not (step := seen.after(1)) or seen.place.how == How.IGNORED or seen.place.taken_for == 3:
        return False
    _, new, z = step
    return np.count_nonzero(new) == 1 and np.isclose(new.sum(), z)


@mistake(
    "second-source-unsupported",
    "Only the first branch can be case 1: a later source on a new bus is taken for case 3.",
    "For every branch to the reference, test whether its bus is new (case 1) or already there (case 3).",
    omission=True,
)
def _second_source_unsupported(seen: Symptoms) -> object:
    return seen.in_case(1) and seen.place.taken_for == 3 and not seen.on(((0, 1), (2, 0))).matches


@mistake(
    "second-shunt-as-new-bus",
    "A branch from the reference to a bus that is already there adds another row.",
    "When the bus is already in the matrix this is case 3: border with its row and column, then Kron-reduce.",
)
def _second_shunt_as_new_bus(seen: Symptoms) -> object:
    if not (step := seen.after(3)):
        return False
    old, _, z = step
    return gives(seen.run, np.pad(old, (0, 1)) + np.diag([0] * len(old) + [z]))


@mistake(
    "overwrites",
    "A shunt or a parallel line replaces the one before instead of combining with it.",
    "Accumulate: add admittances, or treat the second branch as a link with a Kron reduction.",
)
def _overwrites(seen: Symptoms) -> object:
    if seen.place.how == How.OVERWRITTEN:
        return not (seen.place.test and seen.operator)  # else what it tests was at fault
    if not (step := seen.after(3)) or step[0].shape != step[1].shape:
        return False
    return np.isclose(step[1].diagonal(), step[2]).any()


@mistake(
    "link-ignored",
    "A branch that closes a loop is dropped.",
    "When both ends are already there, border the matrix with row j minus row k, or with row j alone if k is the "
    "reference. Then Kron-reduce, and keep the result.",
    omission=True,
)
def _link_ignored(seen: Symptoms) -> object:
    step = seen.after(3, 4)
    return step and seen.place.how == How.IGNORED and gives(seen.run, step[0]) and not seen.operator


@mistake(
    "kron-row-kept",
    "The temporary row and column of a link stay in the matrix.",
    "Apply the Kron reduction to the other entries, then delete the last row and column.",
)
def _kron_row_kept(seen: Symptoms) -> object:
    run, step, size = seen.run, seen.place.step, seen.run.case.size
    if not run.found or run.found.values.shape != (size + 1, size + 1) or len(run.edges) <= size or step.by_admittances:
        return False
    corner, last = run.found.values[:size, :size], run.found.values[size, size]
    unreduced = seen.after(3, 4) and step.old and np.allclose(corner, step.old.values) and np.isclose(last, step.pivot)
    return unreduced or np.allclose(corner, run.case.expected)


def _named_elsewhere(_: Symptoms) -> bool:
    """By the operator of its name, or in learning the interface."""
    return False


mistake(
    "conjugate-transpose",
    "A row is made from a column with the conjugate transpose, which flips the sign of every reactance in it.",
    "Use .' instead of ' in MATLAB, or .T without conj in Python.",
)(_named_elsewhere)
mistake(
    "length-as-row-count",
    "length(data) is used for the number of rows, but it gives the columns when there are fewer rows than columns.",
    "Use size(data, 1).",
)(_named_elsewhere)
mistake(
    "fixed-size",
    "A size from the class example is written into the code, so other sizes go wrong.",
    "Take every loop limit and matrix size from the data, with size() or max().",
)(_named_elsewhere)


def _with_reactances(case: Case, share: float) -> Iterator[Array]:
    """With this share of each resistance added to its reactance, and with j or without."""
    if right := partial(tuple((a, b, 1j * (z.imag + share * z.real)) for a, b, z in case.edges)):
        yield from (right.values, right.values / 1j)


@mistake(
    "resistance-ignored",
    "The resistance of each branch is left out.",
    "Form each impedance as R + jX.",
)
def _resistance_ignored(seen: Symptoms) -> object:
    return seen.always_gives(lambda case: _with_reactances(case, 0))


@mistake(
    "missing-j",
    "R and X are added as real numbers, with no j.",
    "Form each impedance as R + 1i*X (R + 1j*X in Python).",
)
def _missing_j(seen: Symptoms) -> object:
    return seen.always_gives(lambda case: _with_reactances(case, 1))


@mistake(
    "elementwise-inverse",
    "Each entry of the Y-bus is inverted by itself.",
    "Z is the inverse of the whole matrix: use inv(Y), not 1./Y.",
)
def _elementwise_inverse(seen: Symptoms) -> object:
    def reciprocals(case: Case) -> Iterator[Array]:
        y = YBUS.matrix(case.network)
        yield from (1 / y, np.where(y == 0, 0, 1 / y))

    return seen.always_gives(reciprocals)


@mistake(
    "returns-ybus",
    "The result is the Y-bus, not the Z-bus.",
    "Invert it, or build the Z-bus directly.",
)
def _returns_ybus(seen: Symptoms) -> object:
    return seen.always_gives(lambda case: iter([YBUS.matrix(case.network)]))


def _wrong_off_the_diagonal(seen: Symptoms) -> bool | None:
    """None unless it gives a Y-bus of the right size."""
    run = seen.run
    if run.case.task != YBUS or not run.found or run.found.values.shape != run.case.expected.shape or run.departures:
        return None
    wrong = results.differing(run.found, run.case.expected, run.tolerance)
    return bool((wrong & ~np.eye(len(wrong), dtype=bool)).any())


@mistake(
    "charging-halved-twice",
    "The charging is given as B/2 and is halved again, so each end gets a quarter.",
    "Add jB/2 at each end once: halve it only if the column holds the total B.",
)
def _charging_halved_twice(seen: Symptoms) -> object:
    case = seen.run.case
    halved = case.network.replace(branches=[replace(each, b=each.b / 2) for each in case.network.branches])
    return case.traits.charging and gives(seen.run, replace(case, network=halved).expected)


@mistake(
    "charging-off-diagonal",
    "Line charging reaches the off-diagonal terms.",
    "Charging goes from each end to the reference, so add it to the two diagonal entries alone.",
)
def _charging_off_diagonal(seen: Symptoms) -> object:
    traits = seen.run.case.traits  # and without charging, shrinking found, it is right
    return traits.charging and not traits.tap and _wrong_off_the_diagonal(seen)


@mistake(
    "diagonal-loop-bound",
    "The loop that sums a diagonal entry has the wrong limit, so some lines or buses are missed.",
    "Run over every bus, and for each over every branch. The two counts differ in most networks.",
)
def _diagonal_loop_bound(seen: Symptoms) -> object:
    return seen.operator == "loop-bound" and _wrong_off_the_diagonal(seen) is False


@mistake(
    "sized-by-branches",
    "The matrix has a row for each branch, and not for each bus.",
    "Take its size from the largest bus number.",
)
def _sized_by_branches(seen: Symptoms) -> object:
    run = seen.run
    if run.case.task != YBUS or _wrong_off_the_diagonal(seen) is not None or run.departures:
        return False
    mesh = seen.on((*([(0, 1)] if run.interface.grounded else []), *_MESH))
    rows = sum(0 not in each[:2] or "lines" not in run.interface.roles for each in mesh.fed)
    return mesh.found and mesh.found.values.shape == (rows, rows)


mistake(
    HARD_CODED,
    "The answer is the same for every network.",
    "Compute the matrix from the data that are given.",
)(_named_elsewhere)
mistake(
    UNEXPLAINED,
    "It has a slip that is not one of the common ones.",
    "Work the smallest failing network by hand, and compare after each branch.",
)(_named_elsewhere)
