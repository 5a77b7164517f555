"""Network files as courses keep them. Expected values are worked by hand, or are those of the trials' list."""

import json
from pathlib import Path

import numpy as np
import pytest
from oracles import as_array, close

import zbuslab as zl


def read(content, suffix=".csv", **options):
    Path(f"net{suffix}").write_text(content, "utf-8")
    return zl.read(f"net{suffix}", **options)


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize(
    ("content", "suffix"),
    [
        ("from,to,R,X,G,B,Y/2,Max MVA\n1,2,0.1,0.3,1,-3,0.02,80", ".csv"),
        ("from,to,R,X,G,B\n1,2,0.1,0.3,0,0.04", ".csv"),
        ("from,to,R,X,B,B/2\n1,2,0.1,0.3,0.04,0.02\n0,0,0,0,0,0\nTotal,,0.1,0.3", ".csv"),
        ("from,to,G,B,B/2\n1,2,1,-3,0.02", ".csv"),
        (",Bus,Bus,Admittance,Charging\n0,1,2,1-j3,0.04", ".csv"),
        ("from,to,length (km),R (pu/km),X (pu/km),B (pu/km)\n1,2,10,0.01,0.03,0.004", ".csv"),
        ("from,to,length (km),R pu/mile,X pu/mile,B pu/mile\n1,2,16.09344,0.01,0.03,0.004", ".csv"),
        ("from,to,length,R (pu),X (pu),B (pu)\n1,2,10,0.1,0.3,0.04", ".csv"),
        ("Bus code p-q,Impedance Zpq,Line charging Ypq/2\n1-2,0.1+j0.3,0.0+j0.02", ".csv"),
        ("% from to R X B\n1 2 0.1 0.3 0.04", ".m"),
        ("% From bus | To bus | X | R | B\nd = [1 2 0.3 0.1 0.04];", ".m"),
        ("%  Bus bus R X 1/2 B\n%  nl nr p.u. p.u. p.u.\nd = [1 2 0.1 0.3 0.02];", ".m"),
        ("busdata = [1 1 1.06; 2 0 1];\nlinedata = [1 2 0.1 0.3 0.02 1];", ".m"),
        (
            "function mpc = c\nmpc.baseMVA = 100;\nmpc.bus = [1 3 0 0 0 0 1 1 0 0; 2 1 0 0 0 0 1 1 0 0];\n"
            "mpc.branch = [1 2 0.1 0.3 0.04 0 0 0 0 0 1];",
            ".txt",
        ),
    ],
)
def test_one_line_written_in_many_ways(content, suffix):
    close(zl.ybus(read(content, suffix)), np.array([[1 - 2.98j, -1 + 3j], [-1 + 3j, 1 - 2.98j]]))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("from,to,x,MVA\n0,1,0.2,50", "column 4, 'MVA'.*--columns from,to,x,skip"),
        ("from,to,x,rating\n0,1,0.2,50", "could change the answer"),
        ("from,to,x,length\n0,1,0.2,30", "whole values or for a unit of length"),
        ("from,to,x (ohm/km)\n0,1,0.2", "Add a column headed length"),
        ("from,to,x,B,B/2\n0,1,0.2,0.3,0.1", "not twice"),
        ("from,to,r,x,G,B\n0,1,0.1,0.3,0.01,0.04", "not the inverse of the impedance"),
        ("from,to,y\n0,1,0", "its admittance is 0"),
        ("from,to,x,x0,connection\n0,1,0.2,0.1,Yg-D", "not applied to X0"),
        ("from,to,x\n0,1,0.2\n1,1,0.3", "both ends"),
        ("1 2 0.1 0.3 0.02\n1 3 0.1 0.3 0.02", "b is a line's total charging, b/2 is half"),
        ("0, 100.0, 33, 0, 1, 60.0 / PSS(R)E-33.0\n", "psse2mpc"),
        ('{"_module": "pandapower.auxiliary"}', "to_mpc"),
        ('ppc["baseMVA"] = 100.0', "savecase"),
    ],
)
def test_what_could_change_the_answer_is_never_passed_over(content, words):
    with pytest.raises(zl.ZbusError, match=words):
        read(content)


def test_columns_are_named_in_the_files_order_beside_a_pair():
    for columns in ("from,to,z,b/2", "z,b/2,from,to"):
        net = read("Bus code,Impedance,Extra\n1-2,0.1+j0.3,j0.02", columns=columns)
        assert net.branches == (zl.Branch(1, 2, 0.1 + 0.3j, b=0.04),)


def test_saadats_base_and_inertias():
    net = read("basemva = 50;\nlinedata = [1 2 0 0.3 0 1];\ngendata = [1 0 0.2 20];", ".m")
    assert net == zl.Network([(0, 1, 0.2j), (1, 2, 0.3j)], base_mva=50)


def test_a_call_after_the_data_is_not_run():
    with pytest.warns(zl.ZbusWarning, match=r"not run: lfybus \(line 2\)"):
        assert read("d = [0 1 0 0.2];\nlfybus", ".m") == zl.Network([(0, 1, 0.2j)])


def test_the_common_format():
    zeros = " 0.0" * 8
    net = read(
        f" 01/01/26 TEST                  50.0  2026 W\nBUS DATA FOLLOWS\n"
        f"   1 Mill 132 2    1  1  3{zeros} 999.0-999.0 0.0 0.0 0\n"
        f"   2 Town          1  1  0{zeros} 0.0 0.0 0.0 0.19 0\n"
        "-999\nBRANCH DATA FOLLOWS\n   1    2  1  1 1 1  0.0 0.25 0.0 0 0 0 0 0 0.8 0.0 0.0\n-999\n",
        ".cdf",
        gen_x=0.5,
    )
    close(zl.ybus(net), np.array([[-4j / 0.64 - 2j, 5j], [5j, -4j + 0.19j]]))
    assert net.base_mva == 50


def test_sequence_columns():
    Path("a.csv").write_text("from,to,X1,Negative sequence X,X0\n0,1,0.3,0.2,0.05\n1,2,0.1,0.1,open\n0,2,0.6,0.7,0.4")
    seq = zl.read_sequence("a.csv")
    close([np.asarray(z)[1, 1] for z in (seq.z1, seq.z2, seq.z0)], [0.24j, 0.21j, 0.4j])


def test_ohms_are_not_called_per_unit(cli):
    Path("a.csv").write_text("from,to,X (ohm)\n0,1,2\n1,2,3")
    assert "--base-kv 1=" in cli("fault", "a.csv", "--bus", 2).err
    found = cli("fault", "a.csv", "--bus", 2, "--base-kv", "1=11", "--format", "json").json()
    close(abs(as_array(found["current"])), np.full(3, 11**2 / 100 / 5))
    assert f"{11 / 3**0.5 / 5:.3f}" in cli("fault", "a.csv", "--bus", 2, "--base-kv", "1=11").out  # kA


@pytest.mark.filterwarnings("default::zbuslab.ZbusWarning")
def test_the_trials(cli, shared):
    trials = json.loads((shared / "trials/networks.json").read_text())
    for trial in trials:
        command, *options = trial["command"].split()
        found = cli(command, shared / "trials/networks" / trial["path"], *options, "--format", "json").json()
        if "current" in trial:
            assert abs(as_array(found["current"])).max() == pytest.approx(trial["current"], abs=1e-5), trial
        if "ka" in trial:
            assert abs(as_array(found["current_ka"])).max() == pytest.approx(trial["ka"], abs=1e-5), trial
        for cell, value in trial.get("entries", {}).items():
            at = tuple(found["buses"].index(int(bus)) for bus in cell.split(","))
            assert as_array(found)[at] == pytest.approx(complex(*value), abs=1e-5), trial
