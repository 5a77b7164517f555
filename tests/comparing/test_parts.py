"""Each stage by itself, with no interpreter."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from conformance.comparing import arguments, in_code, in_text, variations
from conformance.comparing.figures import Rounding, figures_in
from conformance.comparing.inputs import Input, Nature, bounds_of
from conformance.comparing.literals import Role
from conformance.comparing.outline import Site
from conformance.comparing.pairing import Order, Pairing
from conformance.comparing.results import Result, Table
from conformance.comparing.traps import TRAPS
from conformance.source.datafiles import DataFile
from conformance.source.marking import How
from conformance.source.matlab import MatlabScript
from conformance.source.python import PythonScript
from conformance.source.tree import applied
from zbuslab.errors import ZbusError

AMOUNTS = st.floats(-1e6, 1e6).filter(lambda x: abs(x) > 1e-6)


def script(text, python=False):
    return (PythonScript if python else MatlabScript)(Path("s"), text, {})


def literals(text, python=False):
    loaded = script(text, python)
    return list(in_code.CodeReader(loaded).literals(loaded.main))


@pytest.mark.parametrize(("trap", "before", "after"), [(trap, *each) for trap in TRAPS for each in trap.examples])
def test_each_trap_offers_its_examples(trap, before, after):
    offered = [applied(before, mend) for node in script(before, True).nodes for mend in trap.find(node)]
    assert after in offered
    for each in offered:
        compile(each, "mend", "exec")


@pytest.mark.parametrize(
    ("line", "values"),
    [
        ("Line 1-2: -0.5 MW", [1, 2, -0.5]),
        ("0.98 - j0.03, 1 + j-2.5, (3-4j), 5 - 6i", [0.98, -0.03, 1, -2.5, 3, -4, 5, -6]),
        ("loss......12.5 ---- 3", [12.5, 3]),
        ("[np.float64(1e-07), NaN, -Inf, True]", [1e-7, np.nan, -np.inf, 1]),
        ("infinite bus - 7", [7]),
        ("  -1.50-2.25", [-1.5, -2.25]),
    ],
)
def test_the_numbers_in_a_line(line, values):
    np.testing.assert_equal([figure.value for figure in figures_in(line, Rounding())], values)


@given(AMOUNTS, st.sampled_from([("%.0f", (0,)), ("%.3f", (3,)), ("%g", ()), ("%.5e", ()), ("%r", ())]))
def test_a_printed_number_is_within_its_rounding(value, style):
    [figure] = figures_in("x = " + style[0] % value, Rounding(style[1]))
    assert abs(figure.value - value) <= figure.rounding * (1 + 1e-9) + 1e-15 * abs(value)


@pytest.mark.parametrize(
    "code", ["s = f'{x:.2f}'", "y = round(x, 2)", "y = round(x * 100) / 100", "y = round(x, places)", "s = '%.2g' % x"]
)
def test_rounding_that_is_done_before_the_line_that_prints(code):
    [figure] = figures_in("0.92", Rounding.asked_by(code, "print(f'{n:.0f} {s}')"))
    assert figure.rounding == pytest.approx(0.005)


def test_a_short_number_is_not_taken_for_a_rounded_one():
    assert [figure.rounding for figure in figures_in("3 0.5", Rounding())] == pytest.approx([1.5e-4, 5e-5])


def test_the_roles_of_numbers():
    text = "f = 50; a = exp(2i*pi/3); tol = 1e-4; n = 0;\nwhile abs(x(2)) > tol, n = n + 1; x = 0.7 * f * x^3; end"
    roles = {(each.value, each.role) for each in literals(text)}
    assert {value for value, role in roles if role is Role.DATUM} == {50}
    assert (1e-4, Role.TOLERANCE) in roles and (0.7, Role.CONSTANT) in roles


@pytest.mark.parametrize(
    ("text", "python"),
    [
        ("t = [1 0.1 -0.2; 2 0.3 0.4];", False),
        ("t = {1: (0.1 - 0.2j), 2: (0.3 + 0.4j)}", True),
        ("t = [Line(1, r=0.1, x=-0.2), Line(2, x=0.4, r=0.3)]", True),
    ],
)
def test_columns_however_a_table_is_written(text, python):
    columns = {}
    for each in literals(text, python):
        columns.setdefault(each.column, []).append(each.signed)
    assert list(columns.values()) == [[1, 2], [0.1, 0.3], [-0.2, 0.4]]


@given(st.lists(AMOUNTS, min_size=3, max_size=3))
def test_changed_numbers_are_read_back(values):
    text = "t = [1.5, 2 - 3.5j]"
    loaded, found = script(text, True), literals(text, True)
    changes = {each.key: value for each, value in zip(found, values, strict=True)}
    exec(applied(text, in_code.edits(loaded.main, found, changes)), names := {})
    assert names["t"] == [values[0], values[1] - 1j * values[2]]
    file = DataFile("d.csv", b"bus1,x\n-1.5,2\n3.5,2026-01-02\n", True)
    found = in_text.in_file(file)[:3]
    changed = in_text.changed_file(file, found, {each.key: value for each, value in zip(found, values, strict=True)})
    header, first, second = (row.split(",") for row in changed.decode().split())
    assert (header, [*map(float, first), float(second[0])]) == (["bus1", "x"], [-values[0], *values[1:]])


def test_arguments_for_python():
    code = arguments.for_python(arguments.parsed("[1 2;\n3 4], [1; 2i], 1:3, 2*pi, {'a', 2}"), arguments.Style.ARRAYS)
    values = [eval(text, {"np": np}) for text in code]
    np.testing.assert_equal(values, [[[1, 2], [3, 4]], [1, 2j], [1, 2, 3], 2 * np.pi, ["a", 2]])
    assert values[0].dtype == float


@pytest.mark.parametrize("text", ["[1 2", "1); delete('x'", "1) + f(2", "magic(3)", "1:1e9"])
def test_bad_arguments_are_refused(text):
    with pytest.raises(ZbusError, match="argument"):
        arguments.for_python(arguments.parsed(text), arguments.Style.ARRAYS)


@given(st.lists(st.sampled_from([0, 0.2, 0.99, 1, 1.05, 2, 50, 400]), min_size=2, max_size=4))
def test_a_gentle_change_leaves_nothing_zero_or_whole_and_no_fraction_above_one(values):
    column = tuple(literals(f"t = {values};"))
    changes = next(variations.gentle(Input(column, Nature.AMOUNT)))
    for each in column:
        assert changes[each.key] % 1 and changes[each.key] != each.value
        assert changes[each.key] < 1 or not 0 < each.value <= 1


def test_limits_are_known_for_a_pair():
    found = literals("Pmin = [10 20]; Pmax = [80 90]; cost = [700 800];")
    inputs = [Input(tuple(found[k : k + 2]), Nature.AMOUNT) for k in (0, 2, 4)]
    assert [(a.value, b.value) for a, b in bounds_of(inputs)] == [(10, 80), (20, 90)]


def columns(matrix, line=1):
    matrix, table = np.array(matrix, float), Table(Site("s", line), How.PRINTED, "x", len(matrix[0]))
    order = np.arange(matrix.size).reshape(matrix.shape) + 100 * line
    margin = np.full(len(matrix), 1e-9)
    return [Result(table, k, matrix[:, k], margin, order[:, k], len(matrix)) for k in range(table.width)]


@given(st.lists(st.integers(1, 10**6), min_size=6, max_size=6, unique=True))
def test_shape_is_free_and_order_is_not(numbers):
    matrix = np.reshape(numbers, (3, 2)) / 7 + 0.01

    def unpaired(theirs):
        return Pairing(columns(matrix), theirs, lambda _: Order.PLAIN).unpaired

    assert not unpaired(columns(matrix.reshape(-1, 1)))
    assert not unpaired(columns(matrix[:, 1:]) + columns(matrix[:, :1], line=2))
    assert unpaired(columns(matrix[::-1])) and unpaired(columns(matrix[:, ::-1]))
    assert unpaired(columns(matrix.ravel(order="F").reshape(3, 2)))
