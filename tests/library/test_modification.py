import json

import numpy as np
import pytest
from hypothesis import given
from oracles import close, networks, nodal, random_network

import zbuslab as zl
from zbuslab.matrices import inversion


@given(networks)
def test_adding_then_removing_restores(net):
    z, a, b = zl.zbus(net), net.buses[0], net.buses[-1] if len(net.buses) > 1 else 0
    more = z.add(a, b, 0.1 + 0.3j, b=0.02, tap=1.05, shift=5)
    close(more, np.linalg.inv(nodal(net.replace(branches=[*net.branches, zl.Branch(a, b, 0.1 + 0.3j, 0.02, 1.05, 5)]))))
    close(more.remove(b, a, 0.1 + 0.3j), z)


@pytest.mark.parametrize("seed", range(12))
def test_every_edit_is_an_update_and_not_a_rebuild(seed, monkeypatch):
    net = random_network(seed, 5, devices=True)
    net = net.replace(branches=[*net.branches, *((0, bus, 0.1 + 2j) for bus in net.buses)])
    z = zl.zbus(net)
    monkeypatch.delattr(inversion, "inverse")
    for k, branch in enumerate(net.branches[:-5]):
        for new, edited in ((0.2 + 0.7j, z.change(*branch, 0.2 + 0.7j)), (None, z.remove(*branch))):
            other = zl.Branch(*branch.ends, new, branch.b, branch.tap, branch.shift) if new else (*branch.ends, 1e30)
            right = net.replace(branches=[*net.branches[:k], other, *net.branches[k + 1 :]])
            close(edited, np.linalg.inv(nodal(right)))


def test_new_buses_take_their_place_in_order():
    z = zl.zbus(zl.Network([(0, 5, 1j)])).add(2, 5, 2j).add(0, 3, 4j)
    assert z.buses == (2, 3, 5)
    close(z, [[3j, 0, 1j], [0, 4j, 0], [1j, 0, 1j]])


def test_opening_a_tie():
    close(zl.zbus(zl.Network([(0, 1, 1j), (1, 2, 0), (2, 0, 2j)])).remove(1, 2, 0), [[1j, 0], [0, 2j]])


def test_edits_that_cannot_be():
    z = zl.zbus(zl.Network([(0, 1, 1j), (1, 2, 1j), (2, 3, 1j), (2, 3, 2j)]))
    for call, words in [
        (lambda: z.remove(1, 2, 1j), "cuts off buses 2 and 3"),
        (lambda: z.remove(1, 3, 1j), "no branch between"),
        (lambda: z.remove(2, 3, 3j), "has impedance j3"),
        (lambda: z.remove(2, 3), "parallel"),
        (lambda: z.add(8, 9, 1j), "8 and 9 have no path"),
        (lambda: z.add(1, 0, -1j), "resonant"),
    ]:
        with pytest.raises(zl.ZbusError, match=words):
            call()


@given(networks)
def test_kron_reduction(net):
    keep = net.buses[::2]
    right = np.linalg.inv(nodal(net))[::2, ::2]
    close(zl.zbus(net).reduce(keep), right)
    close(zl.ybus(net).reduce(keep), np.linalg.inv(right), 1e-7)


def test_published_removal_and_fault(shared):
    case = json.loads((shared / "cases/published.json").read_text())[0]
    net, published = zl.Network([(a, b, 1j * x) for a, b, x in case["input"]["elements"]]), case["published"]
    np.testing.assert_allclose(zl.zbus(net), 1j * np.array(published["X"]), atol=1e-7)
    np.testing.assert_allclose(zl.zbus(net).remove(2, 3, 0.1j), 1j * np.array(published["X_after_removal"]), atol=1e-7)
    f = zl.fault(net, 3)
    assert abs(f.current[0]) == pytest.approx(published["If"], abs=0.005)
    assert [abs(f.voltages[bus][0]) for bus in (1, 2)] == pytest.approx(published["V_bus1_bus2"], abs=0.0005)
