"""Each operator on its own examples. They stand after a start that is about to add a link from p to q."""

import re

import parts
import pytest

from conformance.interfaces.spec import Interface
from conformance.slips import operators
from conformance.slips.operators.material import Material
from conformance.slips.operators.registry import OPERATORS
from conformance.slips.places import How, Place
from conformance.slips.steps import Step
from conformance.source.tree import applied

STARTS = {
    "m": """data = [0 1 0 0.2; 1 2 0 0.3; 2 3 0 0.4; 1 2 0 0.7];
Z = 0.2i; Z = [0.2i 0.2i; 0.2i 0.5i]; Z = [0.2i 0.2i 0.2i; 0.2i 0.5i 0.5i; 0.2i 0.5i 0.9i];
n = 3; p = 1; q = 2; zb = 0.7i; d = [0; -0.3i; -0.3i];
""",
    "py": """import numpy as np
data = [[0, 1, 0, 0.2], [1, 2, 0, 0.3], [2, 3, 0, 0.4], [1, 2, 0, 0.7]]
Z = np.array([[0.2j]]); Z = np.array([[0.2j, 0.2j], [0.2j, 0.5j]])
Z = np.array([[0.2j, 0.2j, 0.2j], [0.2j, 0.5j, 0.5j], [0.2j, 0.5j, 0.9j]])
n = 3; p = 0; q = 1; zb = 0.7j; d = np.array([0, -0.3j, -0.3j])
""",
}
NETWORK = parts.case("0-1 j0.2, 1-2 j0.3, 2-3 j0.4, 1-2 j0.7")
INTERFACE = Interface(variables=(("data", "branches: from to r x"),), result="Z")
EXAMPLES = [
    pytest.param(each.name, *pair, id=f"{each.name}: {pair[0]}") for each in OPERATORS for pair in each.examples
]


def offered(sessions, folder, code):
    """The code as each offer leaves it, by the operator's name."""
    suffix = "m" if re.search(r"(;|\bend)$", code) else "py"
    start = STARTS[suffix]
    trials = parts.trials_of(sessions, folder / f"example.{suffix}", f"{start}{code}\n", INTERFACE)
    step, source, found = Step(trials.traced(NETWORK), False), trials.script.main, {}
    for statement in (each for each in source.statements if each.start >= len(start)):
        for how in (How.WRONG, How.CRASH):
            for offer in operators.offers(statement, Material(trials.script, INTERFACE, Place(how, statement, step))):
                found.setdefault(offer.operator, set()).add(applied(source.text, offer.edits)[len(start) : -1])
    return found


@pytest.mark.parametrize(("name", "before", "after"), EXAMPLES)
def test_its_example(sessions, tmp_path, name, before, after):
    mends = offered(sessions, tmp_path, before).get(name, set())
    assert after in mends and before not in mends


def test_each_has_an_example_and_a_name_of_its_own():
    assert all(each.examples for each in OPERATORS)
    assert len({each.name for each in OPERATORS}) == len(OPERATORS)
