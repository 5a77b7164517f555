"""From nameplates to kiloamperes.

Kothari and Nagrath's figures are those of the Scilab companion to Modern Power System Analysis (FOSSEE, book 83).
Glover's are those of TomLXXVI/python-short-circuit's working of chapter 10.
"""

import io
import random
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from oracles import as_array, close, nodal, seeds

import zbuslab as zl

PLANT = """name,kind,from,to,mva,kv,kv2,x,x0,connection,xn
G1,generator,1,,120,16,,18%,6%,Yg,0.3 ohm
T1,transformer,1,2,150,16,132,9%,,D-Yg,
L1,line,2,3,,,,28 ohm,80 ohm,,
T2,transformer,3,4,80,138,11,0.11,,Yg-D,
M1,motor,4,,60,10.5,,0.22,0.07,Y,
"""


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def read(text, **options):
    Path("plant.csv").write_text(text, "utf-8")
    return zl.read_sequence("plant.csv", **options)


def amperes(seq, *arguments, **options):
    return 1000 * abs(zl.fault(seq, *arguments, **options).current_ka).max()


def test_kothari_9_1_a_fault_at_the_end_of_a_cable():
    seq = read(
        "kind,from,to,MVA,kV,X (%),Z,length (km)\n"
        "generator,1,,10,11,15\ngenerator,1,,10,11,12.5\ntransformer,1,2,10,11/33,10\n"
        "line,2,3,,,,0.27+j0.36 ohm/km,30\ntransformer,3,4,5,33/6.6,8\ncable,4,5,,,,0.135+j0.08 ohm/km,3\n"
    )
    assert amperes(seq, 5) == pytest.approx(1713.5, abs=0.5)
    assert 11 * abs(zl.fault(seq, 5).voltages[1][0]) == pytest.approx(9.62, abs=0.005)


def test_kothari_9_3_machine_currents_include_the_load():
    machine, transformer = {"mva": 25, "kv": 11, "x": "15%"}, {"kind": "transformer", "mva": 25, "x": "10%"}
    rows = [
        {"kind": "generator", "bus": 1, **machine},
        {"from": 1, "to": 2, "kv": 11, "kv2": 66, **transformer},
        {"kind": "line", "from": 2, "to": 3, "mva": 25, "kv": 66, "x": "10%"},
        {"from": 3, "to": 4, "kv": 66, "kv2": 11, **transformer},
        {"kind": "motor", "bus": 4, **machine},
    ]
    v, current = 10.6 / 11, 0.7783 * np.exp(1j * np.radians(36.9))
    before = {bus: v + 0.1j * (4 - bus) * current for bus in (1, 2, 3, 4)}
    f = zl.fault(zl.equipment(rows, base_mva=25), 4, prefault=before)
    found = [f.branch_currents[0, 1][0], f.branch_currents[0, 4][0], f.current[0]]
    assert found == pytest.approx([0.6224 - 1.6741j, -0.6224 - 6.8916j, -8.5657j], abs=1e-4)
    assert 1000 * abs(f.current_ka[0]) == pytest.approx(11239.5, abs=0.5)


def test_kothari_10_2_ratings_that_are_off_the_base():
    seq = read(
        "kind,from,to,mva,kv,kv2,x\ngenerator,1,,25,11,,20%\ntransformer,1,2,30,10.8,121,10%\nline,2,3,,,,100 ohm\n"
        "transformer,3,4,30,121,10.8,10%\nmotor,4,,15,10,,25%\nmotor,4,,7.5,10,,25%\n",
        base_mva=25,
    )
    assert dict(seq.positive.base_kv) == pytest.approx({1: 11, 2: 123.2, 3: 123.2, 4: 11}, abs=0.05)
    found = [branch.z.imag for branch in seq.positive.branches]
    assert found == pytest.approx([0.2, 0.0803, 0.165, 0.0803, 0.344, 0.689], abs=5e-4)


def test_glover_all_four_faults():
    seq = read(
        "kind,from,to,mva,kv,kv2,x1,x2,x0,connection,xn\ngenerator,1,,100,13.8,,0.15,0.17,0.05,Yg\n"
        "transformer,1,3,100,13.8,138,0.1,,,D-Yg\nline,3,4,,,,20 ohm,,60 ohm\ntransformer,4,2,100,138,13.8,0.1,,,YNd1\n"
        "motor,2,,100,13.8,,0.2,0.21,0.1,Yg,0.05\n"
    )
    found = [abs(zl.fault(seq, 2, kind, prefault=1.05).current).max() for kind in ("3ph", "slg", "ll", "dlg")]
    assert found == pytest.approx([7.5577, 5.8928, 6.3913, 6.8983], abs=2e-4)
    assert amperes(seq, 2, "slg", prefault=1.05) == pytest.approx(24653.6, abs=1)
    double = zl.fault(seq, 2, "DLG", prefault=1.05)
    assert (double.kind, double.ground_current) == ("llg", pytest.approx(3 * 1.6734j, abs=3e-4))
    assert zl.fault(seq, 2, prefault=1.05).mva == pytest.approx(1.05 * 755.77, abs=0.02)


@given(seeds)
def test_any_base_gives_the_ohms_of_the_real_circuit(seed):
    """The oracle has no per unit: it is in ohms, with each transformer's turns ratio as a tap."""
    lots, rows, circuit, level = random.Random(seed), [], [], {1: 13.8}
    for bus in range(1, 6):
        known, mva, z = lots.randint(1, max(bus - 1, 1)), lots.uniform(10, 300), complex(lots.random() / 99, 0.1)
        if bus > 1 and lots.random() < 0.6:
            kv = level[known] * lots.uniform(0.9, 1.1), lots.choice([6.6, 33, 220])
            level[bus], (ends, kv) = (
                level[known] * kv[1] / kv[0],
                lots.choice([((known, bus), kv), ((bus, known), kv[::-1])]),
            )
            rows.append(
                dict(zip(("from", "to", "kv", "kv2"), ends + kv, strict=True), kind="transformer", mva=mva, z=z)
            )
            circuit.append(zl.Branch(*ends, z * kv[1] ** 2 / mva, tap=kv[0] / kv[1]))
        elif bus > 1:
            level[bus] = level[known]
            rows.append(
                {"kind": "line", "from": known, "to": bus, "x": "0.6 ohm/mile", "b": "5 uS/mi", "length": "2 mi"}
            )
            circuit.append(zl.Branch(known, bus, 1.2j, b=1e-5))
        kv = level[bus] * (lots.uniform(0.9, 1.1) if bus > 1 else 1)
        if bus == 1 or lots.random() < 0.5:
            rows.append({"kind": "generator", "bus": bus, "mva": f"{mva * 1000} kVA", "kv": kv, "x": "20%", "x/r": 40})
            circuit.append((0, bus, (0.005 + 0.2j) * kv**2 / mva))
        else:
            rows.append({"kind": "load", "bus": bus, "mva": mva, "kv": kv, "pf": "0.8 lead"})
            circuit.append((0, bus, kv**2 / (mva * (0.8 + 0.6j))))
    ohms = np.linalg.inv(nodal(zl.Network(circuit))).diagonal()
    for bases in ({}, {"base_mva": 37, "base_kv": {4: 1.05 * level[4]}}):
        net = zl.equipment(rows, **bases).positive
        found = zl.zbus_diagonal(net) * [net.base_kv[bus] ** 2 / net.base_mva for bus in net.buses]
        np.testing.assert_allclose(found, ohms, rtol=1e-8)


def test_the_same_table_in_other_forms(cli):
    frame = pd.read_csv(io.StringIO(PLANT))
    frame.to_csv("index.csv")
    frame.to_json("records.json", orient="records")
    book = openpyxl.Workbook()
    for row in [
        ["Problem 4"],
        [
            "Device",
            "Type",
            "From Bus",
            "To Bus",
            "Rating",
            "Primary kV",
            "kV 2",
            "Xd''",
            "X0",
            "Winding",
            "Xn",
            "Notes",
        ],
        [None, None, None, None, "(kVA)", None, None, "(%)", "(%)", None, "Ω"],
        ["G1", "Alternator", 1, 0, 120000, 16, None, 0.18, 6, "grounded wye", 0.3, "old"],
        ["T1", "Transformer", 1, 2, "150 MVA", "16000 V", 132, 9, None, "Δ/Yn"],
        ["L1", "Line", 2, 3, None, None, None, "28 Ω", "80 ohms"],
        ["T2", "Transformer", 3, 4, 80000, 138, 11, "0.11 p.u.", None, "YNd1"],
        ["M1", "Motor", 4, None, 60000, 10.5, None, 22, 7, "star"],
    ]:
        book.active.append(row)
    book.active["H4"].number_format = "0%"
    book.save("plant.xlsx")
    forms = [*map(zl.read_sequence, ("index.csv", "records.json", "plant.xlsx")), zl.equipment(frame)]
    for seq in [*forms, read(PLANT.replace(",", ";").replace(".", ","))]:
        assert [amperes(seq, bus, "lg") for bus in (3, 1)] == pytest.approx([2395.36, 16634.37], abs=0.01)


@pytest.mark.parametrize(
    ("connection", "lead", "z0"),
    [
        ("D-Yg", -30, 0.1 + 0.3),
        ("Dyn11", 30, 0.1 + 0.3),
        ("Dyn5", -150, 0.1 + 0.3),
        ("Yg-Yg", 0, 0.05 + 0.1 + 3 * 100 / 132**2 * 0.121),
        ("YNyn6", 180, 0.05 + 0.1 + 3 * 100 / 132**2 * 0.121),
        ("Y-Yg", 0, np.inf),
        ("Yg-D", -30, np.inf),
    ],
)
def test_vector_groups(connection, lead, z0):
    """The one neutral impedance is the from side's if that is grounded, and otherwise the to side's."""
    seq = read(
        "kind,from,to,mva,kv,kv2,x,x0,connection,xn\ngrid,1,,1000,132,,,0.5\n"
        f"transformer,1,2,100,132,11,0.1,,{connection},0.121 ohm\n"
    )
    assert (seq.z1[2, 2], seq.z0[2, 2]) == pytest.approx((0.2j, z0 * 1j if np.isfinite(z0) else z0))
    f = zl.fault(seq, 1, zf=1)
    assert f.voltages[2][0] / f.voltages[1][0] == pytest.approx(np.exp(1j * np.radians(lead)))


def test_a_reversed_star_reverses_every_phase():
    rows = "kind,from,to,mva,kv,x,x0,connection\ngrid,1,,1000,132,,2\ntransformer,1,2,100,132/11,0.1,,YNyn{}\n"
    plain, turned = (zl.fault(read(rows.format(hour)), 2, "lg").branch_currents[1, 2] for hour in (0, 6))
    close(turned, -plain)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("\nM1", "\nT3,transformer,1,3,50,16,138,0.1,,D-Yg\nM1", "round the loop of T1, L1 and T3: .* 138 and 132"),
        ("138,11", "11,138", r"row 5 \(T2\): it is rated 11 kV, and the base at bus 3 is 132"),
        ("D-Yg", "YNd1", "Write Yg-D1 if the 16 kV side is Yg, or D-Yg1"),
        ("D-Yg", "D-Yg0", "cannot be wound"),
        ("Yg-D", "Dzn0", "Zigzag"),
        ("Yg,0.3", "Y,0.3", "no grounded neutral"),
        ("motor", "pump", "'pump' is not a kind"),
        ("1,,120", "1,2,120", "a generator has one bus"),
        ("2,3,", "2,,", "a line has two buses"),
        ("120,16", ",16", "no rating"),
        ("150,16,132", "150,16,", "both kv"),
        ("150,", "90/150,", "two values"),
        ("28 ohm", "28 ohm/km", r"row 4 \(L1\), column 8 \(x\): it is for a unit of length"),
        ("28 ohm", "28 kV", "cannot be in kv"),
        ("28 ohm", "", "no impedance"),
        ("10.5,,", "10.5,11,", "a motor has no kv2"),
        ("M1", "G1", "2 rows are named 'G1'"),
        ("xn\n", "slip\n", "column 11, 'slip', is not understood"),
        ("x0", "X1", "both mean x1"),
    ],
)
def test_bad_tables(old, new, words):
    with pytest.raises(zl.ZbusError, match=words):
        read(PLANT.replace(old, new, 1))


def test_what_the_zero_sequence_lacks_is_named_when_it_is_needed():
    seq = read(PLANT.replace("80 ohm", "").replace("Yg-D", ""))
    assert amperes(seq, 3) == amperes(read(PLANT), 3)
    with pytest.raises(zl.ZbusError, match="Give the x0 of L1 and the connection of T2"):
        zl.fault(seq, 3, "lg")
    assert amperes(seq, 1, "lg") == amperes(read(PLANT), 1, "lg")  # behind T1's delta
    with pytest.raises(zl.ZbusError, match="Give the x0 of L1"):
        zl.fault_levels(seq, "lg")


def test_volts_ohms_and_names_as_a_problem_gives_them(cli):
    """415 V behind 5% and 0.4% on 1 MVA, and then half of a cable's 0.02 ohm, and the fault's 0.01."""
    text = "Equipment,From,To,Capacity (MVA),V (kV),X\nutility,1,,250\nstep-down transformer,1,2,1,11kV/415V,5%\n"
    seq = read(text + "cable,2,3,,,0.02 ohm/phase")
    right = 400 / 3**0.5 / abs(0.054j * 0.415**2 + 0.01j + 0.01)
    assert amperes(seq, "line 1", zf="0.01 Ω", prefault="0.4 kV", at=0.5) == pytest.approx(right)
    assert zl.equipment(pd.read_csv("plant.csv")).positive == seq.positive
    Path("v.csv").write_text("bus,V (kV)\n1,11\n2,0.4\n3,0.4")
    options = ["--line", 2, 3, "--at", "50%", "--zf", "0.01ohm", "--prefault", "v.csv", "--format", "json"]
    assert 1000 * abs(as_array(cli("fault", "plant.csv", *options).json()["current_ka"])[0]) == pytest.approx(right)
    assert "132 is taken as per unit" in cli("fault", "plant.csv", "--bus", 1, "--prefault", 132).err


@pytest.mark.parametrize("cells", ["10,,6", ",0.8,6", "10,0.8,6"])
def test_a_loads_real_power_is_never_dropped(cells):
    with pytest.raises(zl.ZbusError, match="mvar and no mw"):
        read(f"kind,from,x,mva,pf,mvar\ngenerator,1,0.2,50\nload,1,,{cells}")


def test_a_forgotten_unit_is_questioned():
    with pytest.warns(zl.ZbusWarning, match="'28' is taken as per unit"):
        read(PLANT.replace("28 ohm", "28"))


def test_a_table_of_branches_that_says_what_each_is_stays_one():
    assert read("kind,from,to,x\ngenerator,0,1,0.2\nOHL,1,2,0.1").positive == zl.Network([(0, 1, 0.2j), (1, 2, 0.1j)])


def test_the_bases_by_command(cli):
    read(PLANT)
    own, other = (
        cli("fault", "plant.csv", "--bus", 4, *options, "--format", "json").json()
        for options in ([], ["--base-mva", 50, "--base-kv", "2=132"])
    )
    close(as_array(other["current"]), 2 * as_array(own["current"]))
    close(as_array(other["current_ka"]), as_array(own["current_ka"]))
    assert other["mva"] == pytest.approx(own["mva"])
    assert "Give one base" in cli("build", "plant.csv", "--base-kv", "1=16", "--base-kv", "2=138").err
