"""Shrinking, placing and proving, each on its own."""

import parts
import pytest
import scripts
from parts import case, edit, line_of

from conformance.slips.operators.registry import Offer
from conformance.slips.places import How, locate
from conformance.slips.proof import Edited, Proof, fresh_networks, in_other_orders
from conformance.verdicts import smallest

LARGE = case("0-1 j0.2, 1-2 0.1+j0.3, 1-3 j0.5, 3-4 j0.4, 2-4 j0.7, 0-3 j0.9, 4-5 j0.15")
SUITE = [case("0-1 j0.2, 1-2 j0.3"), case("0-1 j0.2, 1-2 j0.3, 1-3 j0.5"), case("0-1 j0.2, 1-2 j0.3, 0-2 j0.6"), LARGE]
LAST_BUS = "Zbus(:, n); Zbus(n, :), Zbus(n, n)"


@pytest.fixture
def trials(sessions, tmp_path):
    return lambda text: parts.trials_of(sessions, tmp_path / "zbus.m", text)


@pytest.mark.parametrize(
    ("mistake", "ends", "resistive"),
    [
        ("last-bus", ((0, 1), (1, 2), (1, 3)), False),
        ("link-ignored", ((0, 1), (1, 2), (1, 2)), False),
        ("resistance-ignored", ((0, 1),), True),
    ],
)
def test_a_failure_shrinks_to_what_it_needs(trials, mistake, ends, resistive):
    small = smallest.of(faulty := trials(scripts.function(mistake)), LARGE)
    assert ([sorted(pair) for pair in small.ends], small.traits.resistance) == ([*map(list, ends)], resistive)
    assert faulty.fails(small)


def test_a_failure_that_depends_on_the_values_is_left_whole(trials):
    text = scripts.function().replace("    a = find", "    if zb == 0.15i, zb = 1i; end\n    a = find")
    assert smallest.of(trials(text), LARGE) is LARGE


@pytest.mark.parametrize(
    ("old", "new", "how", "expected"),
    [
        ("Zbus(a, a) + zb]", "Zbus(a, a) - zb]", How.WRONG, 0.65j),
        ("d = Zbus(:, a) - Zbus(:, b)", "d = Zbus(:, a) - 1.3 * Zbus(:, b)", How.WRONG, None),
        ("Zbus(:, b) * Zbus(b, :)", "Zbus(:, b + 9) * Zbus(b, :)", How.CRASH, None),
    ],
)
def test_a_slip_is_placed_where_it_starts(trials, old, new, how, expected):
    faulty = trials(text := scripts.function().replace(old, new))
    place = locate(faulty, smallest.of(faulty, LARGE))
    assert (place.statement.line, place.how) == (line_of(text, new), how)
    assert expected is None or place.expected == pytest.approx(expected)


def is_proved(faulty, old, new):
    example = smallest.of(faulty, next(filter(faulty.fails, SUITE)))
    proof = Proof(faulty, locate(faulty, example), SUITE, fresh_networks(faulty.interface))
    edits = (edit(faulty, old, new),)
    tried = proof.tried(faulty, edits)
    mend = (Edited(Offer(0, edits, "by hand"), faulty, faulty.edited(edits)),)
    return tried is not None and proof.objection(mend, [run.case for run in tried.left]) is None


@pytest.mark.parametrize(
    ("row", "proved"),
    [
        ("a", True),
        ("n + 0", False),  # it helps no network
        ("1", False),  # it puts the star right, and spoils the chain
        ("p", False),  # right on the whole suite, where each bus's number is its row, and on no other order
        ("min(a, 5)", False),  # right on the whole suite, and not on a larger network
    ],
)
def test_a_mend_must_help_and_harm_nothing(trials, row, proved):
    new = f"Zbus(:, {row}); Zbus({row}, :), Zbus({row}, {row})"
    assert is_proved(trials(scripts.function("last-bus")), LAST_BUS, new) == proved


def test_other_orders_are_the_same_network():
    backwards, turned = in_other_orders(LARGE)
    assert backwards.ends != LARGE.ends != turned.ends
    assert backwards.expected == pytest.approx(LARGE.expected[::-1, ::-1])
    assert turned.expected == pytest.approx(LARGE.expected)
