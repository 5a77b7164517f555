import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st
from oracles import as_array, close, nodal, random_network, seeds

import zbuslab as zl

a = np.exp(2j * np.pi / 3)
A = np.array([[1, 1, 1], [1, a * a, a], [1, a, a * a]])


def in_phases(nets, bus, kind, zf):
    """Solve the 3n phase voltages and three fault currents directly."""
    n, k = len(nets[1].buses), 3 * nets[1].buses.index(bus)
    y = sum(np.kron(nodal(net), np.outer(A[:, s], np.linalg.inv(A)[s])) for s, net in enumerate(nets))
    on_v, on_i = {
        "3ph": (np.eye(3), -zf * np.eye(3)),
        "lg": ([[1, 0, 0], [0, 0, 0], [0, 0, 0]], [[-zf, 0, 0], [0, 1, 0], [0, 0, 1]]),
        "ll": ([[0, 0, 0], [0, 0, 0], [0, 1, -1]], [[1, 0, 0], [0, 1, 1], [0, -zf, 0]]),
        "llg": ([[0, 0, 0], [0, 1, -1], [0, 1, 0]], [[1, 0, 0], [0, 0, 0], [0, -zf, -zf]]),
    }[kind]
    system = np.pad(y, (0, 3))
    system[k : k + 3, -3:], system[-3:, k : k + 3], system[-3:, -3:] = np.eye(3), on_v, on_i
    x = np.linalg.solve(system, np.append(y @ np.tile(A[:, 1], n), [0, 0, 0]))
    return x[-3:], x[:-3].reshape(n, 3)


@given(seeds, st.sampled_from(["3ph", "lg", "ll", "llg"]), st.sampled_from([0, 0.05 + 0.1j]))
def test_against_a_three_phase_nodal_solution(seed, kind, zf):
    positive = random_network(seed, devices=True)
    zero, negative = (
        positive.replace(branches=[(f, t, z * scale + 0.01) for f, t, z in positive.branches]) for scale in (2.5, 1.1)
    )
    seq, bus = zl.SequenceNetworks(positive, negative, zero), positive.buses[-1]
    assume(any(0 in branch.ends and branch.z.imag > 0 for branch in positive.branches))
    f = zl.fault(seq, bus, kind, zf)
    current, voltages = in_phases([zero, positive, negative], bus, kind, zf)
    close(f.current, current, 1e-7)
    close(A @ f.sequence_current, current, 1e-7)
    np.testing.assert_allclose(list(f.voltages.values()), voltages, atol=1e-7)
    close(zl.fault_levels(seq, kind, zf)[-1], current, 1e-7)
    for here in positive.buses:  # Kirchhoff's current law
        leaving = sum(value for end, value in f.branch_currents.items() if end[0] == here)
        np.testing.assert_allclose(leaving, -f.current * (here == bus), atol=1e-7)


@pytest.mark.parametrize("kind", ["lg", "llg"])
def test_an_open_bus_is_the_limit_of_a_weak_earth(kind):
    positive = zl.Network([(0, 1, 0.2j), (1, 2, 0.1j), (2, 3, 0.1j)])
    seq = zl.SequenceNetworks(positive, zero=zl.Network([(0, 1, 0.1j), (2, 3, 0.3j)]))
    assert seq.open_buses == (2, 3)
    assert (seq.z0[1, 1], seq.z0[1, 2], seq.z0[3, 3]) == (pytest.approx(0.1j), 0, np.inf)
    f = zl.fault(seq, 3, kind, 0.1)
    weak = zl.Network([*seq.zero.branches, (0, 2, 1e7j)])
    current, voltages = in_phases([weak, positive, positive], 3, kind, 0.1)
    np.testing.assert_allclose(f.current, current, atol=1e-5)
    np.testing.assert_allclose(list(f.voltages.values()), voltages, atol=1e-5)
    assert f.sequence_current[0] == 0


def test_currents_in_ties_and_parallel_lines():
    f = zl.fault(zl.Network([(0, 1, 0.1j), (1, 2, 0), (2, 3, 0.2j), (3, 2, 0.6j)]), 3)
    assert [f.branch_currents[end][0] for end in [(0, 1), (1, 2), (2, 3), (2, 3, 2)]] == pytest.approx(
        [-4j, -4j, -3j, -1j]
    )


def test_glover(shared):
    case = json.loads((shared / "cases/published.json").read_text())[1]
    seq = zl.SequenceNetworks(
        *(zl.Network([(f, t, 1j * x) for f, t, x in case["input"][s]]) for s in ("positive", "negative", "zero"))
    )
    f = {kind: zl.fault(seq, 2, kind, prefault=1.05) for kind in ("3ph", "lg", "ll", "llg")}
    found = {
        "X1": np.asarray(seq.z1).imag,
        "X2": np.asarray(seq.z2).imag,
        "I_3ph": abs(f["3ph"].current[0]),
        "Ia_LG": abs(f["lg"].current[0]),
        "Vabc_LG": abs(f["lg"].voltages[2]),
        "Ib_LL": abs(f["ll"].current[1]),
        "I012_LLG": abs(f["llg"].sequence_current),
        "Ib_LLG": abs(f["llg"].current[1]),
        "Ib_LLG_deg": np.angle(f["llg"].current[1], deg=True),
    }
    for name, value in case["published"].items():
        np.testing.assert_allclose(found[name], value, atol=case["tolerance"][name], rtol=0)


FOUR = [[1437, 1211, 789, 563], [1211, 1696, 1104, 789], [789, 1104, 1696, 1211], [563, 789, 1211, 1437]]
FOUR_ZERO = [[1900, 0, 0, 0], [0, 800, 800, 0], [0, 800, 5800, 0], [0, 0, 0, 1900]]
SIX = [
    [1055, 885, 566, 404, 541, 550],
    [885, 1374, 792, 566, 550, 634],
    [566, 792, 1216, 869, 566, 792],
    [404, 566, 869, 1192, 404, 566],
    [541, 550, 566, 404, 1055, 885],
    [550, 634, 792, 566, 885, 1374],
]
SIX_ZERO = [
    [1900, 0, 0, 0, 1900, 0],
    [0, 622, 400, 0, 0, 178],
    [0, 400, 900, 0, 0, 400],
    [0, 0, 0, 1900, 0, 0],
    [1900, 0, 0, 0, 4180, 0],
    [0, 178, 400, 0, 0, 622],
]


@pytest.mark.parametrize(("name", "one", "zero"), [("four-bus", FOUR, FOUR_ZERO), ("six-bus", SIX, SIX_ZERO)])
def test_the_slides(shared, name, one, zero):
    seq = zl.read_sequence(shared / "cases" / name)
    for matrix, printed in ((seq.z1, one), (seq.z2, one), (seq.z0, zero)):
        np.testing.assert_allclose(matrix, 1e-4j * np.array(printed), atol=5.1e-5)


def test_both_transformers_grounded(shared):
    chain = zl.Network([(0, 1, 0.19001j), (1, 2, 0.08j), (2, 3, 0.50004j), (3, 4, 0.08j), (4, 0, 0.19001j)])
    close(zl.read_sequence(shared / "cases/four-bus-yg-yg").z0, np.linalg.inv(nodal(chain)))


def test_the_bundled_four_bus_system():
    seq = zl.read_sequence("grainger-12-1")
    np.testing.assert_allclose(seq.z0, 1e-4j * np.array(FOUR_ZERO), atol=5e-5)
    np.testing.assert_allclose(seq.z1, 1e-4j * np.array(FOUR), atol=5e-5)


def database(folder, primary="Yg", secondary="D", **files):
    machine = {"bus": 1, "sub_tr_R": 0, "sub_tr_X": 0.15, "sub_tr_M": 0.05, "winding": "Yg", "Rn": "-", "Xn": "0.05i"}
    transformer = {"primary_bus": 2, "secondary_bus": 1, "primary_winding": primary, "secondary_winding": secondary}
    files = {
        "bus": {"a": {"N": 1, "V": 11}, "b": {"N": 2, "V": 132}},
        "generator": {"g": machine},
        "transformer": {"t": transformer | {"R1": "0.0", "X1": "0.1", "primary_zn": 0.01, "secondary_zn": "0.02i"}},
        "line": {},
        "load": {},
    } | files
    for name, records in files.items():
        (folder / f"{name}data.json").write_text(json.dumps(records))
    return zl.read_sequence(folder)


@pytest.mark.parametrize(("primary", "secondary"), list(itertools.product(["Yg", "Y", "D"], repeat=2)))
def test_nine_pairs_of_windings(tmp_path, primary, secondary):
    z0 = database(tmp_path, primary, secondary).z0
    expected = {
        ("Yg", "Yg"): (0.2j, 0.03 + 0.36j),
        ("Yg", "D"): (0.2j, 0.03 + 0.1j),
        ("D", "Yg"): (0.2j * 0.16 / 0.36, np.inf),
    }
    assert (z0[1, 1], z0[2, 2]) == pytest.approx(expected.get((primary, secondary), (0.2j, np.inf)))


@pytest.mark.parametrize(("connection", "z0"), [("Yg", 2 + 1.3j), ("Y", np.inf), ("D", np.inf)])
def test_loads(tmp_path, connection, z0):
    seq = database(tmp_path, "D", "D", load={"l": {"bus": 2, "R": 2, "X": 1, "connection": connection, "Xn": 0.1}})
    assert (seq.z0[2, 2], seq.z1[2, 2]) == pytest.approx((z0, 1 / (1 / 0.3j + 1 / (2 + 1j))))


def test_a_ground_fault_seen_through_a_delta(tmp_path):
    """It is a line-to-line fault on the other side, smaller by root 3."""
    seq = database(tmp_path)
    f = zl.fault(seq, 2, "lg")
    fault = 3 / (0.6j + 0.03 + 0.1j)
    close(f.branch_currents[2, 1], [-fault, 0, 0])
    close(f.branch_currents[1, 2], np.array([1, -1, 0]) * fault / 3**0.5)
    close(f.current_ka, [fault * 100 / 132 / 3**0.5, 0, 0])
    close(zl.fault(seq, 2, "lg", shift=False).branch_currents[1, 2], np.array([2, -1, -1]) * fault / 3)


def test_a_bad_database_gets_all_its_errors(tmp_path):
    with pytest.raises(zl.ZbusError, match=r"(?s)linedata.json, 'l', bus2: bus 9.*Xaa.*primary_winding: 'Z'"):
        database(tmp_path, "Z", line={"l": {"bus1": 1, "bus2": 9, "Xaa": "lots"}})


def test_faults_that_cannot_be():
    net = zl.Network([(0, 1, 0), (1, 2, 1j)])
    for arguments, words in [
        ((2, "lg"), "no zero-sequence"),
        ((2, "x"), "kinds are"),
        ((7,), "no bus 7"),
        ((1,), "nothing limits"),
    ]:
        with pytest.raises(zl.ZbusError, match=words):
            zl.fault(net, *arguments)


def test_a_misspelt_field_is_mentioned(tmp_path):
    with pytest.warns(zl.ZbusWarning, match="'Xm' is not used"):
        seq = database(tmp_path, line={"l": {"bus1": 1, "BUS2": 2, "xaa": 0.2, "Xm": 0.1}})
    assert zl.Branch(1, 2, 0.2j, name="line l") in seq.positive.branches


def test_a_fault_with_no_source_is_mentioned():
    with pytest.warns(zl.ZbusWarning, match="no source"):
        f = zl.fault(zl.Network([zl.Branch(1, 2, 0.2j, b=0.02)]), 1)
    with pytest.raises(zl.ZbusError, match="no bus or branch 9"):
        f.voltages[9]


def three_sequences(seed):
    """With machines at the first and last buses, and no other branch to the reference."""
    net = random_network(seed, 5)
    lines = [(a or net.buses[0], b or net.buses[0], z) for a, b, z in net.branches]
    rows = [(0, net.buses[0], 0.2j), (net.buses[-1], 0, 0.01 + 0.3j), *(row for row in lines if row[0] != row[1])]
    return [zl.Network([(a, b, z * scale) for a, b, z in rows]) for scale in (2.5, 1, 1.1)]


@given(seeds, st.sampled_from(["3ph", "lg", "ll", "llg"]))
def test_a_loaded_network_against_its_emfs(seed, kind):
    zero, positive, negative = three_sequences(seed)
    positive = positive.replace(
        branches=[*positive.branches, (0, positive.buses[0], 0.5j), zl.Branch(*positive.buses[1:3], 1j, 0.1, 0.95)]
    )
    emfs, injected = {0: 1.1 + 0.2j, 1: 0.9, len(positive.branches) - 2: 1.1 + 0.2j}, np.zeros(5, complex)
    for k, emf in emfs.items():
        injected[positive.index(max(positive.branches[k].ends))] += emf / positive.branches[k].z
    before = np.linalg.solve(nodal(positive), injected)
    seq, bus = zl.SequenceNetworks(positive, negative, zero), positive.buses[2]
    f = zl.fault(seq, bus, kind, 0.02, dict(zip(positive.buses, before, strict=True)))
    for k, key in zip(emfs, [(0, seq.buses[0]), (0, seq.buses[-1]), (0, seq.buses[0], 2)], strict=True):
        ohms_law = (emfs[k] - f.sequence_voltages[key[1]][1]) / positive.branches[k].z
        assert f.sequence_branch_currents[key][1] == pytest.approx(ohms_law)
    for here in positive.buses:
        leaving = sum(value for end, value in f.branch_currents.items() if end[0] == here)
        np.testing.assert_allclose(leaving, -f.current * (here == bus), atol=1e-7)
    close(f.current, in_phases([zero, positive, negative], bus, kind, 0.02)[0] * before[2], 1e-7)
    close(zl.fault_levels(seq, kind, 0.02, dict(zip(seq.buses, before, strict=True)))[2], f.current)


def test_the_load_through_a_tie_from_an_infinite_bus():
    f = zl.fault(zl.Network([(0, 1, 0), (1, 2, 0), (2, 3, 0.1j)]), 3, prefault={1: 1, 2: 1, 3: 0.98})
    assert [f.branch_currents[end][0] for end in [(0, 1), (1, 2), (2, 3)]] == pytest.approx([-10j] * 3)


@given(seeds, st.sampled_from([0.25, 0.9]))
def test_a_fault_along_a_line_and_after_a_removal(seed, at):
    nets = three_sequences(seed)
    a, b = nets[0].buses[0], nets[0].buses[-1]

    def with_more(*rows):
        return [
            net.replace(branches=[*net.branches, *((p, q, z * k) for p, q, z in rows)])
            for net, k in zip(nets, (3, 1, 1), strict=True)
        ]

    zero, positive, negative = with_more((a, b, 0.07 + 0.77j))
    seq = zl.SequenceNetworks(positive, negative, zero)
    circuit = sum({a, b} == set(branch.ends) for branch in positive.branches)
    cut = with_more((b, "F", at * (0.07 + 0.77j)), ("F", a, (1 - at) * (0.07 + 0.77j)))
    close(zl.fault(seq, (b, a, circuit), "lg", at=at).current, in_phases(cut, "F", "lg", 0)[0])
    close(zl.fault(seq, (b, a, circuit), "llg", at=1).current, in_phases([zero, positive, negative], a, "llg", 0)[0])
    close(zl.fault(seq.remove(b, a, 0.07 + 0.77j), b, "lg").current, in_phases(nets, b, "lg", 0)[0])


def test_a_fault_along_one_of_two_coupled_lines():
    """With a = 0.4, Z = Zs + a Zl - a^2 (Zl - Zm) / 2, as the far bus is fed only by the two."""
    net = zl.Network([(0, 1, 0.1j), (1, 2, 0.5j), (1, 2, 0.5j)], mutuals=[(1, 2, 0.2j)])
    assert 1 / zl.fault(net, (1, 2), at=0.4).current[0] == pytest.approx(0.1j + 0.2j - 0.16 * 0.15j)


def test_a_transformer_is_removed_from_the_zero_sequence_too():
    seq = zl.read_sequence("grainger-12-1")
    assert seq.remove("transformer 1").open_buses == seq.remove(2, 1).open_buses == (2, 3)
    unnamed = [zl.Network([tuple(branch) for branch in net.branches]) for net in (seq.positive, seq.zero)]
    with pytest.raises(zl.ZbusError, match="not clear which"):
        zl.SequenceNetworks(unnamed[0], zero=unnamed[1]).remove(1, 2)


def test_an_open_row_does_not_take_its_neighbours_zero_sequence(cli):
    Path("a.csv").write_text("from,to,x,x0\n0,1,0.2,0.1\n1,2,0.1,open\n1,2,0.4,0.9")
    found = cli("fault", "--remove", 1, 2, "j0.1", "a.csv", "--bus", 2, "--kind", "slg", "--format", "json").json()
    assert found["ground_current"]["imag"] == pytest.approx(-3 / (0.6 + 0.6 + 1))


def test_prefault_voltages_by_command(cli):
    Path("v.csv").write_text("Power flow\nAngle;Bus No;V (pu);P\n0;1;1,02;3\n-5;2;0,98;-3")
    for words in (["v.csv"], ["1=1.02, 2=0.98<-5"], ["2=0.98<-5", "--prefault", "1=1.02"]):
        found = cli("fault", "lecture-2-bus", "--bus", 2, "--prefault", *words, "--format", "json").json()
        assert as_array(found["current"])[0] == pytest.approx(0.98 * np.exp(-1j * np.radians(5)) / 0.15j)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--bus 2 --prefault 1=1", "no prefault voltage for bus 2, 3 and 4"),
        ("--line 1 2 --at 0.5", "is a transformer"),
        ("--line 2 3", "how far"),
        ("--bus 2 --at 0.5", "its two buses"),
        ("--line 2 3 --at 40", "from 0 to 1"),
        ("--line 2 3 2 --at 0.4", "no circuit '2'"),
        ("--bus 2 --remove cable", "The names are machine 1"),
        ("--bus 2 --remove line --remove 1 2", "cuts off bus 2"),
        ("--bus all --steps", "one fault"),
    ],
)
def test_studies_that_cannot_be(cli, arguments, words):
    result = cli("fault", "grainger-12-1", *arguments.split())
    assert (result.status, words in result.err) == (2, True), result.err
