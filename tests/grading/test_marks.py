import os
import random
import re
from dataclasses import replace
from pathlib import Path

import planting
import pytest
import scripts
from classes_of_students import BUILDS, SLIPPED

from conformance.grading.assignments import assignment
from conformance.grading.marks import scoring
from conformance.grading.pages.feedback import Feedback
from conformance.reports.regression import BUNDLED
from conformance.tasks.ybus import YBUS

RIGHT = scripts.function()
POINTS = assignment.default().points
SEEDS = range(60) if os.environ.get("HYPOTHESIS_PROFILE") == "long" else (3, 18, 25)  # the last two have found faults


@pytest.fixture
def marked(gathered):
    def run(text, task=None):
        task = task or assignment.default()
        return scoring.mark(gathered({"zbus.py" if "import " in text else "zbus.m": text}, task), task)

    return run


def lost(mark):
    return [each.skill for each in mark.skills if each.earned == 0]


@pytest.mark.parametrize(
    ("mistakes", "skills"),
    [
        ((), []),
        (("scan-order",), []),
        (("last-bus",), ["case-2"]),
        (("link-ignored",), ["case-4", "parallel"]),
        (("missing-j",), ["complex"]),
        (("overwrites",), ["case-3", "parallel"]),
        (("entry-order", "direction-dependent"), ["numbering"]),
        (("unexplained",), ["case-4"]),
        (("last-bus", "resistance-ignored"), ["case-2", "complex"]),
        (("hard-coded",), list(POINTS)),
    ],
)
def test_what_a_mistake_costs(marked, mistakes, skills):
    mark = marked(scripts.function(*mistakes))
    assert lost(mark) == skills
    assert mark.score == 100 - sum(POINTS[skill] for skill in skills)


def test_knowing_the_visible_networks_is_not_enough(marked):
    known = [branch.z.imag for case in assignment.default().visible().cases for branch in case.network.branches]
    mark = marked(scripts.function(first=f"if ~all(ismember(data(:, 4), {known})), Zbus = 0; return; end\n"))
    assert (mark.otherwise if mark.score is None else mark.score) <= 10


def test_skills_that_cannot_be_tested(marked, tmp_path):
    text = scripts.WAYS["function, square table"].replace("@", scripts.algorithm())
    assert marked(text).score == 100
    (tmp_path / "a.toml").write_text('untestable = "zero"')
    assert marked(text, assignment.read(tmp_path / "a.toml")).score == 91


def test_a_fixed_interface_is_confirmed_for_each_student(marked, tmp_path):
    (tmp_path / "a.toml").write_text(
        '[interface]\nresult = "Zbus"\n[interface.arguments]\ndata = "branches: from to r x"'
    )
    task = assignment.read(tmp_path / "a.toml")
    assert marked(RIGHT.replace("Zbus", "Z"), task).score == 100
    assert marked(scripts.WAYS["function, complex"].replace("@", scripts.algorithm()), task).score is None
    assert marked(scripts.WAYS["readmatrix"].replace("@", scripts.algorithm()), task).score is None


def test_an_endless_loop_in_one_case_costs_that_case_and_parallel_lines(marked, tmp_path):
    (tmp_path / "a.toml").write_text("timeout = 0.5")
    looping = RIGHT.replace(scripts.LINK, "while true, end")
    assert lost(marked(looping, assignment.read(tmp_path / "a.toml"))) == ["case-4", "parallel"]


def test_two_unexplained_slips_cost_two_cases(marked):
    assert marked(scripts.function("unexplained").replace("Zbus(a, a) + zb]", "Zbus(a, a) + 2 * zb]")).score == 60


def test_a_banner_of_comments(marked):
    banner = ("%" * 70 + "\n% % % Z - bus % % %\n") * 5
    assert marked(banner + "data = [0 1 0 0.2; 1 2 0 0.4];" + scripts.algorithm()).score == 100


def without(text, rng):
    """With one statement gone, which must be one that no other leans on for a name."""
    lines = text.split("\n")
    k = rng.choice([k for k, line in enumerate(lines) if re.match(r" {12,}(Z|p, q|todo|have)", line)])
    return "\n".join([*lines[:k], re.match(" *", lines[k])[0] + "pass", *lines[k + 1 :]])


def slipped(text, rng, folder):
    (folder / "now.py").write_text(text)
    fresh = [each for each in planting.every(folder / "now.py") if text.split("\n")[each.line - 1] in BUILDS]
    return rng.choice([each for each in fresh if each.line > 10]).text


@pytest.mark.parametrize("seed", SEEDS)
def test_less_code_or_more_slips_never_raise_a_mark(marked, tmp_path, seed):
    rng = random.Random(seed)
    first = slipped(BUILDS, rng, tmp_path)
    scores = [marked(text).score for text in (first, slipped(first, rng, tmp_path), without(first, rng))]
    assert scores[0] is None or all((score or 0) <= scores[0] for score in scores), (scores, first)


@pytest.mark.parametrize("seed", SEEDS)
def test_names_checks_and_plots_change_no_mark(marked, tmp_path, seed):
    text = slipped(BUILDS, random.Random(-seed - 1), tmp_path)
    names = {"Z": "M", "p": "i", "q": "k", "d": "column", "have": "built", "todo": "rest", "lines": "data"}
    renamed = re.sub(r"\b\w+\b", lambda word: names.get(word[0], word[0]), text)
    extras = """    Y = np.zeros((n + 1, n + 1), complex)
    for a, b, r, x in lines:
        Y[np.ix_([int(a), int(b)], [int(a), int(b)])] += np.array([[1, -1], [-1, 1]]) / complex(r, x)
    print(np.linalg.inv(Y[1:, 1:]))
    import matplotlib.pyplot as plt
    plt.imshow(abs(Y)); plt.show()
    return"""
    assert marked(renamed).score == marked(text.replace("    return", extras)).score == marked(text).score


def test_a_printed_inverse_earns_nothing(marked):
    data, check = "data = [0 1 0 0.2; 1 2 0 0.4];", scripts.BY_INVERSION.replace("Zbus", "Zcheck") + "disp(Zcheck)"
    assert lost(marked(data + scripts.algorithm("unexplained") + check)) == ["case-4"]


def test_the_method(gathered, tmp_path):
    found = gathered({"zbus.py": scripts.PYTHON["function"]})
    mark = scoring.mark(found, assignment.default())
    assert (mark.score, mark.otherwise, "asks for the building algorithm" in mark.review) == (None, 100, True)
    (tmp_path / "a.toml").write_text('title = "With no method"')
    task = assignment.read(tmp_path / "a.toml")
    assert scoring.mark(found, task).score == 100
    assert "works by inverting the Y-bus" in str(Feedback(found, scoring.mark(found, task), task, "mend").page(""))


def test_two_new_buses_are_reported_and_cost_nothing(gathered):
    found, task = gathered({"zbus.m": scripts.function("scan-order")}), assignment.default()
    assert "costs nothing" in str(Feedback(found, scoring.mark(found, task), task, "mend").page(""))
    assert lost(scoring.mark(found, replace(task, uncharged=frozenset()))) == ["numbering"]


def test_a_syntax_slip_costs_its_penalty(marked):
    broken = SLIPPED.replace("while todo:", "while todo")
    assert marked(broken).score == 70
    assert marked(broken, replace(assignment.default(), syntax_penalty=95)).score == 0


@pytest.mark.parametrize(
    ("old", "new", "skills"),
    [
        ("Ybus(to, from) = Ybus(to, from) -", "Ybus(to, from) = -", ["parallel"]),
        ("/ tap^2", "/ tap", ["taps"]),
        ("+ y + charging;", "+ y;", ["charging"]),
    ],
)
def test_a_ybus_slip_costs_its_skill(marked, old, new, skills):
    text = Path(BUNDLED, "ybus_build.m").read_text()
    assert lost(marked(text.replace(old, new), assignment.default(task=YBUS))) == skills
