"""A matrix that is given as numbers, read, changed and faulted."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from oracles import as_array, close, networks, nodal, random_network

import zbuslab as zl

pytestmark = pytest.mark.filterwarnings("ignore:.*phase shifter")


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "mat"])
@pytest.mark.parametrize("kind", ["zbus", "ybus"])
@pytest.mark.parametrize("names", [False, True])
def test_a_saved_matrix_is_changed_and_faulted(cli, suffix, kind, names):
    net = random_network(4, 6, devices=True, names=names)
    getattr(zl, kind)(net).save(path := f"m.{suffix}")
    (a, b), said = net.buses[::5], ["--matrix", kind] if suffix == "csv" else []
    more = np.linalg.inv(nodal(net.replace(branches=[*net.branches, (a, b, 0.3j)])))
    close(as_array(cli("build", path, *said, "--add", a, b, "j0.3", "--format", "json").json()), more)
    close(as_array(cli("build", path, *said, "--ybus", "--format", "json").json()), nodal(net))
    z, found = np.linalg.inv(nodal(net)), cli("fault", path, *said, "--bus", b, "--format", "json").json()
    close(as_array(found["voltages"])[:, 0], 1 - z[:, 5] / z[5, 5])


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "json", "mat"])
def test_saved_sequence_matrices_with_an_open_island(cli, suffix):
    Path("s.json").write_text('{"positive": [[0,1,0,0.2],[1,2,0,0.1],[2,3,0,0.1]], "zero": [[0,1,0,0.05],[2,3,0,1]]}')
    cli("sequence", "s.json", "--out", path := f"z.{suffix}")
    for bus in (1, 3):
        own, saved = (
            cli("fault", p, "--bus", bus, "--kind", "lg", "--format", "json").json() for p in ("s.json", path)
        )
        close(as_array(saved["voltages"]), as_array(own["voltages"]))


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("z.csv", "0.2j,0.1j\n0.1j,0.3j"),
        ("z.csv", "Problem 3\n\n;Bus 1;Bus 2\nBus 1;j0,2;j0,1\nBus 2;;j0,3"),
        ("z.csv", "1,2\nj0.2,j0.1\nj0.1,j0.3"),
        ("z.txt", "Zbus =\n  0.0000 + 0.2000i   0.0000 + 0.1000i\n  0.0000 + 0.1000i   0.0000 + 0.3000i"),
        ("z.txt", "   1 2\n1 j0.2 j0.1\n2 j0.1 j0.3"),
        ("z.m", "Vf = 1;\nZbus = j*[0.2 0.1\n 0.1 0.3];\nA = [1 0; 0 1];"),
        ("z.m", "M = [2 1; 1 3] * 0.1i;"),
        ("z.json", '[["j0.2", "j0.1"], ["j0.1", "j0.3"]]'),
    ],
)
def test_one_matrix_written_in_many_ways(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    z = zl.read_matrix(tmp_path / name, "zbus")
    assert z.buses == (1, 2)
    close(z, [[0.2j, 0.1j], [0.1j, 0.3j]])


def test_a_square_of_branches(cli):
    Path("lab.csv").write_text("0,j0.2,0\nj0.2,0,j0.4\nInf,j0.4,0")
    assert "--matrix" in cli("build", "lab.csv").err
    assert "--reference 1" in cli("build", "lab.csv", "--matrix", "branches").err
    assert zl.read("lab.csv", matrix="branches", reference=1) == zl.Network([(1, 2, 0.2j), (2, 3, 0.4j)], 1)
    Path("shunts.csv").write_text("j0.5,j0.2\n,0")
    assert zl.read("shunts.csv", matrix="branches") == zl.Network([(0, 1, 0.5j), (1, 2, 0.2j)])


def test_the_published_removal_from_its_printed_matrix(cli):
    """Kothari and Nagrath, examples 9.8 and 9.9, from four digits."""
    Path("z.csv").write_text("j0.1397,j0.1103,j0.125\nj0.1103,j0.1397,j0.125\nj0.125,j0.125,j0.175")
    found = cli("fault", "z.csv", "--matrix", "zbus", "--remove", 2, 3, "j0.1", "--bus", 3, "--format", "json").json()
    assert 1 / abs(as_array(found["current"])[0]) == pytest.approx(0.2458333, abs=1e-4)


@given(networks)
def test_edits_match_the_network(net):
    z, (a, b) = np.linalg.inv(nodal(net)), (net.buses[0], net.buses[-1] if len(net.buses) > 1 else 0)
    extra = [zl.Branch(a, "new", 0.2j, b=0.1, tap=0.9), (a, b, 0.5 + 2j)]
    right = np.linalg.inv(nodal(net.replace(branches=[*net.branches, *extra])))
    close(zl.BusMatrix(net.buses, z).add(a, "new", 0.2j, b=0.1, tap=0.9).add(a, b, 0.5 + 2j), right, 1e-7)
    close(
        zl.BusMatrix(net.buses, nodal(net), "Y").add(a, "new", 0.2j, b=0.1, tap=0.9).add(*extra[1]) @ right,
        np.eye(len(right)),
        1e-7,
    )


def test_a_matrix_with_ties_is_faulted():
    z = zl.BusMatrix([1, 2, 3, 4], [[0.2j, 0.2j, 0.2j, 0], [0.2j, 0.2j, 0.2j, 0], [0.2j, 0.2j, 0.5j, 0], [0, 0, 0, 0]])
    close([v[0] for v in zl.fault(z, 3).voltages.values()], [0.6, 0.6, 0, 1])


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("0.2j,0.1j\n0.1j,0.3j", "", "--matrix"),
        ("0.2j,0.1j\n0.1j,lots", "--matrix zbus", "row 2, column 2"),
        ("1j,2j,3j,4j\n1j,2j,3j,4j", "--matrix zbus", "2 rows and 4 columns"),
        ("bus,1,2\n2,1j,1j\n1,1j,2j", "--matrix zbus", "one order"),
        ("1j,\n,1j", "--matrix zbus", r"Z(1,2) is empty"),
        ("0.2,0.1\n0.1,0.3", "--matrix zbus", "every entry is real"),
        ("0.2j,0.1j\n0.15j,0.3j", "--matrix zbus", "Z(1,2) is j0.1 and Z(2,1) is j0.15"),
        ("Ybus\n-2j,1j\n1j,-2j", "--matrix zbus", "says that it is a ybus"),
        ("0,1j\n2j,0", "--matrix branches", "Make them equal"),
        ("0.2j,0.2j\n0.2j,0.3j", "--matrix zbus --remove 1 2 j0.1", "the only path"),
        ("0.2j,0.1j\n0.1j,0.3j", "--matrix zbus --remove 1 2 j0.1", "does not seem to hold"),
        ("0.2j,0.1j\n0.1j,0.3j", "--matrix zbus --remove 1 2", "Give the impedance"),
        ("0.2j,0.1j\n0.1j,0.3j", "--matrix zbus --steps", "no steps"),
        ("1j,2j\n2j,4j", "--matrix zbus --ybus", "singular"),
        ("-3.3333j,3.3333j\n3.3333j,-3.3334j", "--matrix ybus", "or rounding"),
    ],
)
def test_what_is_doubtful_is_said(cli, text, options, words):
    Path("m.csv").write_text(text)
    assert words in cli("build", "m.csv", *options.split()).err
