"""The ranking, the nudge, the election and the control run, each on its own."""

import random
from dataclasses import replace

import numpy as np
import parts
import pytest

from conformance.interfaces.evidence import DECISIVE, WEAK, Choice, Source
from conformance.interfaces.learning import confirmation
from conformance.interfaces.learning.probes import Prober
from conformance.interfaces.learning.responses import NUDGES, Curve, response
from conformance.interfaces.spec import Interface
from conformance.tasks.suites import TASKS
from conformance.tasks.ybus import YBUS

AMOUNTS = 0.3 * np.array(NUDGES)
STAMPING = """data = [1 2 0.02 0.06; 1 3 0.08 0.24; 2 3 0.06 0.18];
Y = zeros(max(max(data(:, 1:2))));
for k = 1:size(data, 1)
    e = data(k, 1:2);
    Y(e, e) = Y(e, e) + [1 -1; -1 1] / (data(k, 3) + 2i * data(k, 4));
end
"""
BUILDING = """function [first, second] = zbus(data)
Y = zeros(max(max(data(:, 1:2))) + 1);
for k = 1:size(data, 1)
    e = data(k, 1:2) + 1;
    Y(e, e) = Y(e, e) + [1 -1; -1 1] / (data(k, 3) + 1i * data(k, 4));
end
"""


@pytest.mark.parametrize("seed", range(20))
def test_no_amount_of_a_weaker_source_outweighs_a_stronger(seed):
    rng, choice = random.Random(seed), Choice("which", "ab")
    stronger = rng.choice(list(Source)[1:])
    choice.weigh(stronger, "one weak thing", "b", WEAK)
    for _ in range(50):
        choice.weigh(rng.choice([each for each in Source if each < stronger]), "much", "a", DECISIVE)
    assert choice.best == "b"


def test_words_break_a_tie_and_the_reason_says_so():
    choice = Choice("which", "abc")
    choice.weigh(Source.RUN, "it matches", "bc")
    assert choice.best == "b"
    choice.weigh(Source.WORDS, "it is named so", "ac")
    reason = choice.reason(choice.best)
    assert (reason.answer, reason.others) == ("c", ("b", "a"))
    assert [each.claim for each in reason.evidence] == ["it matches", "it is named so"]


@pytest.mark.parametrize(
    ("y", "slope", "inverse", "scales"),
    [
        (1 / (1j * AMOUNTS), 1j, True, True),  # X alone
        (1 / (AMOUNTS + 0.4j), 1, True, False),  # R beside an X
        (1 / ((0.1 + 1j * AMOUNTS) / 121), 1j / 121, True, False),  # X in ohms
        (0.5j * AMOUNTS - 5j, 0.5j, False, False),  # half of the charging
        (AMOUNTS + 0j, 1, False, True),  # an admittance
    ],
)
def test_a_nudge_shows_what_an_amount_is(y, slope, inverse, scales):
    assert response(AMOUNTS, y) == (pytest.approx(slope), inverse, scales)


def test_an_amount_that_moves_nothing_and_one_in_ohms():
    assert response(AMOUNTS, np.full(3, 2 - 5j)) is None
    assert response(AMOUNTS, 121 / (1j * AMOUNTS)).unit == pytest.approx(121)
    assert response(AMOUNTS, 2 / (1j * AMOUNTS)).unit == 1  # a factor of 2 is a slip, and no unit


def test_a_tap_and_a_shift_are_told_apart():
    def curve(amounts, ratios, y=-4j):
        return Curve(amounts, np.array([[[y / abs(t) ** 2, -y / np.conj(t)], [-y / t, y]] for t in ratios]))

    tap, degrees = curve(AMOUNTS, AMOUNTS), 10 * np.array(NUDGES)
    assert (tap.is_squared(0), tap.is_squared(-1), tap.turning) == (True, False, 0)
    assert curve(degrees, np.exp(1j * np.radians(degrees))).turning == 1
    assert curve(AMOUNTS, np.exp(-1j * AMOUNTS)).turning == pytest.approx(-np.pi / 180)


@pytest.mark.parametrize(
    ("ending", "result"),
    [
        ("first = Y(2:end, 2:end); second = inv(first);", "second"),
        ("first = inv(Y(2:end, 2:end)); second = abs(first);", "first"),
        ("Zbus = inv(Y(2:end, 2:end)); second = 2 * Zbus; first = 0;", "second"),  # what it gives out, right or not
    ],
)
def test_the_result_is_elected_by_its_values(sessions, tmp_path, ending, result):
    interface = replace(parts.BY_ARGUMENT, result="")
    driver = parts.trials_of(sessions, tmp_path / "zbus.m", BUILDING + ending, interface).driver
    look = Prober(driver, list(TASKS.values())).look(interface)
    assert (look.interface.task.name, look.interface.result) == ("zbus", result)


@pytest.mark.parametrize(("columns", "holds"), [("from to r x", True), ("from to zero x", False)])
def test_the_control_run_tells_our_misreading_from_its_slip(sessions, tmp_path, columns, holds):
    """The script is wrong either way."""
    interface = Interface(YBUS, variables=(("data", f"branches: {columns}"),), result="Y", grounded=False)
    driver = parts.trials_of(sessions, tmp_path / "lab.m", STAMPING, interface).driver
    assert (confirmation.control(Prober(driver, [YBUS]), interface).strength > 0) == holds
