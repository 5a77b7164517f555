import json
import random

import numpy as np
import pytest
from hypothesis import given
from oracles import close, exact_reactances, networks, nodal, random_network, reordered, seeds

import zbuslab as zl
from zbuslab.matrices import building, factors, inversion, methods, takahashi

METHODS = ["auto", "building", "inverse", "injection"]


def every_way(net):
    return [np.asarray(zl.zbus(net, method)) for method in METHODS] + [np.asarray(list(zl.steps(net))[-1].matrix)]


def test_example_8_4_at_every_step():
    steps = list(zl.steps(zl.example("grainger-8-4")))
    assert [step.case for step in steps] == [1, 2, 2, 3, 2, 4]
    three = [[0.75397, 0.65476, 0.49603], [0.65476, 0.78571, 0.59524], [0.49603, 0.59524, 0.75397]]
    printed = [
        [[1.25]],
        [[1.25, 1.25], [1.25, 1.5]],
        [[1.25, 1.25, 1.25], [1.25, 1.5, 1.5], [1.25, 1.5, 1.9]],
        three,
        [*([*row, row[2]] for row in three), [*three[2], 0.95397]],
        [
            [0.71660, 0.60992, 0.53340, 0.58049],
            [0.60992, 0.73190, 0.64008, 0.69659],
            [0.53340, 0.64008, 0.71660, 0.66951],
            [0.58049, 0.69659, 0.66951, 0.76310],
        ],
    ]
    for step, matrix in zip(steps, printed, strict=True):
        np.testing.assert_allclose(step.matrix, 1j * np.array(matrix), atol=5e-6)
    close(np.asarray(steps[3].augmented)[-1], [1.25j, 1.5j, 1.9j, 3.15j])
    close(np.asarray(steps[5].augmented)[-1], [0.15873j, 0.19047j, -0.15873j, -0.35873j, 0.67421j], 2e-5)
    assert steps[0].augmented is None
    assert tuple(steps[0].branch) == (0, 1, 1.25j)


@given(networks)
def test_every_method_inverts_the_stamped_admittances(net):
    y = nodal(net)
    close(zl.ybus(net), y)
    for z in every_way(net):
        close(z @ y, np.eye(len(y)), 1e-8)
    close(zl.zbus_diagonal(net), np.linalg.inv(y).diagonal())
    close(zl.zbus_columns(net, net.buses[::-1]), np.linalg.inv(y)[:, ::-1])


@given(seeds)
def test_order_and_direction_do_not_matter(seed):
    net, rng = random_network(seed, names=True), random.Random(seed)
    rows = [(b, a, z) if rng.random() < 0.5 else (a, b, z) for a, b, z in net.branches]
    rng.shuffle(rows)
    close(reordered(zl.zbus(zl.Network(rows), "building"), net.buses), zl.zbus(net))


@pytest.mark.parametrize("size", [60, 130, 400])
@pytest.mark.parametrize("seed", [1, 2])
def test_larger_networks(size, seed):
    net = random_network(seed, size, devices=True)
    right = np.linalg.inv(nodal(net))
    for method in METHODS:
        close(zl.zbus(net, method), right)
    close(zl.zbus_diagonal(net), right.diagonal())


def test_the_fast_routes_are_right_before_any_fallback():
    net = random_network(5, 500, devices=True)
    right, solver = np.linalg.inv(nodal(net)), inversion.Solver(net)
    for found in (solver.lu.factors(), factors.star_mesh(solver.circuit)):
        close(inversion.Tree(found).sweep(solver.circuit.node), right)
        close(takahashi.diagonal(found), right.diagonal())
    close(methods._built(net), right)


@given(networks)
def test_building_is_right_before_any_fallback(net):
    close(methods._built(net), np.linalg.inv(nodal(net)))


def test_the_students_page_builds_the_matrix_by_itself():
    net = zl.example("grainger-8-4")
    z, rows = building.build(net.branches)
    assert rows == {1: 0, 2: 1, 3: 2, 4: 3}
    close(z, np.linalg.inv(nodal(net)))


def test_labels():
    z = zl.zbus(zl.Network([("g", "mill", 1j), ("mill", 10, 2j), (10, 2.0, 3j), ("dam", "2", 4j)], reference="g"))
    assert z.buses == (2, 10, "mill", "dam")
    assert (z["dam", "dam"], z[2, "mill"]) == pytest.approx((10j, 1j))
    assert (z.thevenin(10), z.thevenin("dam", "mill"), z.thevenin("g", 2)) == pytest.approx((3j, 9j, 6j))
    with pytest.raises(zl.ZbusError, match="no bus 3"):
        z[3, 2]
    with pytest.raises(ValueError, match="read-only"):
        np.asarray(z)[0, 0] = 0


def test_matlab_style_rows():
    assert zl.Network(np.array([[0, 1, 0.1, 0.2], [1, 2, 0, 0.4]])) == zl.Network([(0, 1, 0.1 + 0.2j), (1, 2, 0.4j)])


def test_ties():
    net = zl.Network([(0, 1, 0.2j), (1, 2, 0), (2, 3, 0), (3, 1, 0), (3, 4, 0.1j), (4, 5, 0.3j), (5, 0, 0), (1, 3, 1j)])
    a, b, c = 0.2j * 0.4 / 0.6, 0.2j * 0.3 / 0.6, 0.3j * 0.3 / 0.6
    for z in every_way(net):
        close(z, [[a, a, a, b, 0]] * 3 + [[b, b, b, c, 0], [0] * 5])
    with pytest.raises(zl.ZbusError, match="no Y-bus"):
        zl.ybus(net)
    for z in every_way(zl.Network([(0, 1, 0)])):
        assert z.tolist() == [[0]]


def test_ties_in_a_large_network():
    net = random_network(3, 420)
    tied = zl.Network([*net.branches, (net.buses[7], 5000, 0), (5001, 0, 0)])
    right = np.pad(np.linalg.inv(nodal(net)), (0, 1))[np.ix_(*[[*range(420), 7, 420]] * 2)]
    close(zl.zbus(tied), right)
    close(zl.zbus_diagonal(tied), right.diagonal())


@pytest.mark.parametrize(
    "rows",
    [
        [(0, 1, 0.2), (1, 0, -0.2), (1, 0, 0.5)],
        [(0, 1, 0.1), (1, 2, 0.2), (2, 0, -0.3), (2, 3, 0.4), (3, 0, 0.5)],
        [(0, 1, 1), (1, 0, -1), (1, 2, 1), (2, 0, -2)],  # each loop alone is resonant, and both together are not
        [(0, 1, 1), (1, 2, -1), (2, 3, 1), (3, 0, -0.5)],  # a zero on the diagonal of Y
        [(0, 1, 1), (1, 0, -1.0000000001), (1, 0, 0.5)],
    ],
)
def test_vanishing_pivots(rows):
    right = 1j * exact_reactances(rows, max(max(row[:2]) for row in rows))
    for z in every_way(zl.Network([(a, b, 1j * x) for a, b, x in rows])):
        close(z, right)


@given(seeds)
def test_ten_decades_and_series_capacitors(seed):
    rng = random.Random(seed)
    ends = [(rng.randrange(k), k) for k in range(1, 7)] + [tuple(rng.sample(range(7), 2)) for _ in range(4)]
    rows = [(a, b, 10 ** rng.uniform(-7, 3) * rng.choice([1, 1, 1, -1])) for a, b in ends]
    net, right = zl.Network([(a, b, 1j * x) for a, b, x in rows]), 1j * exact_reactances(rows, 6)
    for method in METHODS:
        z = np.asarray(zl.zbus(net, method))
        assert (abs(z - right).max(axis=1) <= 1e-8 * abs(right).max(axis=1)).all()


def test_a_large_network_that_needs_pivoting():
    rows = [(0, 1, 1j)] + [(k, k + 1, 1j if k % 2 else -1j) for k in range(1, 400)] + [(400, 0, 0.5j)]
    net = zl.Network(rows)
    close(zl.zbus(net), np.linalg.inv(nodal(net)))
    close(zl.zbus_diagonal(net), np.linalg.inv(nodal(net)).diagonal())


@pytest.fixture
def no_slow_route(monkeypatch):
    monkeypatch.delattr(inversion, "_announce")


def test_a_long_feeder_keeps_its_digits_and_its_speed(no_slow_route):
    sections = np.arange(1, 60_001)
    found = zl.zbus_diagonal(zl.Network([(k - 1, k, 0.001 + 0.002j) for k in sections.tolist()]))
    np.testing.assert_allclose(found, sections * (0.001 + 0.002j), rtol=1e-12)


@pytest.mark.parametrize("shape", ["lattice", "hub", "loaded feeder"])
def test_shapes_that_take_other_paths(shape, no_slow_route):
    """Wide rows, a node that is put last, and fill that underflows."""
    rows = {
        "lattice": [zl.Branch(k, k + d, 0.1 + 1j, shift=k % 3) for k in range(900) for d in (1, 30)],
        "hub": [(0, 1, 1j), *((7, k, 1j + k / 999) for k in range(1, 1100) if k != 7), (5, 6, 1j)],
        "loaded feeder": [row for k in range(1, 1100) for row in ((k, k + 1, 1j), (k, 0, 1e-3j))],
    }[shape]
    net = zl.Network(rows)
    right = np.linalg.inv(nodal(net))
    close(zl.zbus_diagonal(net), right.diagonal())
    close(zl.zbus(net), right)
    close(takahashi.diagonal(factors.star_mesh(inversion.Solver(net).circuit)), right.diagonal())


@given(networks)
def test_star_mesh_on_any_network(net):
    found = factors.star_mesh(inversion.Solver(net).circuit)
    close(takahashi.diagonal(found), np.linalg.inv(nodal(net)).diagonal())


def test_a_slow_route_says_so_first(monkeypatch):
    monkeypatch.setattr(inversion, "SLOW_FROM", 400)
    net = zl.Network([(k, (k + 1) % 402, 1j if k % 2 else -1j) for k in range(402)] + [(401, 0, 1j), (401, 402, -1j)])
    with pytest.raises(zl.ZbusWarning, match="a solve of its own: up to 1 minute"):
        zl.zbus_diagonal(net)


@pytest.mark.parametrize("call", [zl.zbus, zl.zbus_diagonal, zl.steps, lambda net: zl.zbus(net, "building")])
def test_no_zbus_has_a_cause(call):
    with pytest.raises(zl.ZbusError, match="buses 7 and 8 have no path"):
        call(zl.Network([(0, 1, 1j), (7, 8, 1j)]))
    with pytest.raises(zl.ZbusError, match=r"loop of 0-1 \(j0.1\), 1-2 \(j0.2\) and 2-0 \(-j0.3\) is resonant"):
        call(zl.Network([(0, 1, 0.1j), (1, 2, 0.2j), (2, 0, -0.3j), (2, 3, 1j)]))


def test_near_resonance_warns():
    with pytest.warns(zl.ZbusWarning, match="digits can be trusted"):
        z = zl.zbus(zl.Network([(0, 1, 1j), (1, 0, -1j + 1e-11j)]))
    assert z[1, 1] == pytest.approx(-1e11j, rel=1e-3)


def test_a_matrix_too_large_is_refused(monkeypatch):
    monkeypatch.setattr(inversion, "_free_memory", lambda: 10**8)
    with pytest.raises(zl.ZbusError, match=r"0\.3 GB.*zbus_diagonal"):
        zl.zbus(zl.Network([(k, k + 1, 1j) for k in range(4000)]))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "no branches"),
        ("lines.csv", "zl.read"),
        ([(1, 1, 1j)], "both ends"),
        ([(0, 1.5, 1j), (0, 1, float("nan"))], r"(?s)branch 1.*not a bus.*branch 2.*finite"),
        ([(0, 1)], "not a branch"),
        ([(0, 1, None)], "not a finite number"),
        ([(0, 1, [1, 2])], "not a finite number"),
    ],
)
def test_bad_networks(rows, words):
    with pytest.raises(zl.ZbusError, match=words):
        zl.Network(rows)


def test_published_mutual_coupling(shared):
    case = json.loads((shared / "cases/published.json").read_text())[2]
    rows = [(a, b, 1j * x) for a, b, x in case["input"]["elements"]]
    net = zl.Network(rows, mutuals=[(j, k, 1j * x) for j, k, x in case["input"]["mutuals_zero_based"]])
    np.testing.assert_allclose(zl.ybus(net), 1j * np.array(case["published"]["B_bus"]), atol=case["tolerance"]["B_bus"])


def test_substation():
    net = zl.example("substation-8-bus")
    with pytest.raises(zl.ZbusError, match=r"no path.*source impedance.*--reference 1"):
        zl.zbus(net)
    y = zl.ybus(net)
    printed = {(1, 2): -0.1305 + 0.3293j, (3, 4): -0.2364 + 0.337j, (3, 5): -0.5318 + 0.7582j, (6, 6): 0.3162 - 0.0451j}
    assert [y[pair] for pair in printed] == pytest.approx(list(printed.values()), abs=1e-4)
    assert y[2, 3] == pytest.approx(9.5694j / 0.976, abs=1e-4)
    as_printed = [(1, 3, 1.04 + 2.625j), (2, 3, 0.1045j), *net.branches[2:6], (3, 8, 0.62 + 0.884j)]
    assert zl.ybus(zl.Network(as_printed))[3, 3] == pytest.approx(1.9102 - 12.0305j, abs=2e-4)
    assert zl.zbus(zl.read("substation-8-bus", reference=1))[3, 3] == pytest.approx(
        (1.04 + 2.625j) / 0.976**2 + 0.1045j
    )


def test_arithmetic_gives_plain_arrays():
    z = zl.zbus(zl.Network([(0, 1, 1j), (1, 2, 1j)]))
    close(abs(2 * z - z), [[1, 1], [1, 2]])
    close([1, 0] @ z + z @ [0, 1], [2j, 3j])
    for call, words in ((lambda: z(1, 2), "square brackets"), (lambda: z @ [1, 2, 3], "2 buses")):
        with pytest.raises(zl.ZbusError, match=words):
            call()
