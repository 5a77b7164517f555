"""Each parser gives a result or a ZbusError, whatever it is fed. HYPOTHESIS_PROFILE=long searches further."""

import warnings
from contextlib import suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

import zbuslab as zl
from zbuslab.cli import main
from zbuslab.numbers import exact, parse

NUMBERS = [*"0129.+-*/^()ij ,e<°", "1e308", "1e-320", "complex", "exp(", "sqrt(", "Inf", "NaN", "9^9^9", "pi", "rad"]
TABLE = [*NUMBERS, *',;\t\n"|#%', "from", "to", "x", "z", "ref", "tap", "status", "coupled", "xm", "no", "\n0,1,0,1\n"]
CODE = [
    *NUMBERS,
    *"[]{};:\n'\"%=~d",
    "...",
    "end",
    "if ",
    "else ",
    "for ",
    "d(:,",
    "d(",
    "mpc.bus",
    "mpc.branch(",
    "function ",
]
JSON = [
    *'[]{},:01"',
    '"from"',
    '"to"',
    '"x"',
    "null",
    "true",
    "1e999",
    '"branches"',
    '"mutuals"',
    '"positive"',
    '"buses"',
]
SAMPLES = {
    ".csv": ("no,from,to,r,x,tap,coupled,xm\n1,0,1,0,0.2,1,,\n2,1,2,0.1,0.4,0.9,1,0.1\n", TABLE),
    ".txt": ("1 0 1 0 0.2\n2 1 2 0.1 0.4\n", TABLE),
    ".json": (
        '{"format":1,"base_kv":{"1":1},"mutuals":[[0,1,0.1]],"branches":[{"from":0,"to":1,"x":1},{"from":1,"to":2,"x":1}]}',
        JSON,
    ),
    "-data.m": ("k = 2;\nd = [0 1 0 0.2; 1 2 0.1 0.4];\nd(:, [3 4]) = d(:, 3:end) / k^2;\n", CODE),
    "-case.m": (
        "function mpc = c\nmpc.baseMVA = 100;\nmpc.bus = [1 3 0 0 0 5 1 1 0 9; 2 1 0 0 0 0 1 1 0 9];\n"
        "mpc.branch = [1 2 0.1 0.2 0.1 0 0 0 0.9 3 1];\nmpc.branch(:, 3) = mpc.branch(:, 3) / mpc.bus(1, 10);\n",
        CODE,
    ),
}


def soup(pieces, most=12):
    return st.lists(st.sampled_from(pieces), max_size=most).map("".join)


def survives(path, text):
    path.write_text(text, "utf-8")
    with suppress(zl.ZbusError), warnings.catch_warnings(action="ignore", category=zl.ZbusWarning):
        net = zl.read(path)
        assert zl.zbus(net).buses == net.buses


@given(soup(NUMBERS) | st.text(max_size=20))
def test_numbers(text):
    with suppress(zl.ZbusError):
        assert parse(exact(parse(text))) == parse(text)


@pytest.mark.parametrize("name", SAMPLES)
@given(data=st.data())
def test_damaged_files(tmp_path_factory, name, data):
    text, pieces = SAMPLES[name]
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(text)))
        text = text[:at] + data.draw(soup(pieces, 4)) + text[at + data.draw(st.integers(0, 8)) :]
    survives(tmp_path_factory.getbasetemp() / f"fuzz{name}", text)


CELLS = [
    "",
    "0",
    "1",
    "3",
    "-1",
    "1e-99",
    "1e99",
    "j0.2",
    "1+2j",
    "5%",
    "2 ohm",
    "1 ohm/km",
    "inf",
    "=A1",
    "11/33",
    "a",
]
CELLS += ["Yg", "D", "Y-Y", "Dyn11", "line", "load", "grid", "transformer", "ref", "F", "0.8 lead", "kind", "bus", "z"]
GRIDS = {
    "": "name,kind,from,to,mva,kv,kv2,r,x,x0,connection,xn,pf,length,b,tap,x/r\n"
    "G,generator,1,,50,11,,,0.2,0.1,Yg,1 ohm,,,,,\nT,transformer,1,2,50,11,33,,0.1,,D-Yg,,,,,,\n"
    "L,line,2,3,,,,1 ohm,4 ohm,9 ohm,,,,9,1 uS/km,,\nP,load,3,,20,33,,,,,D,,0.8,,,,",
    "zbus": "bus,1,2,3\n1,3j,2j,1j\n2,2j,3j,1j\n3,1j,1j,2j",
    "ybus": "-3j,1j,1j\n1j,-2j,1j\n1j,1j,-2j",
    "branches": "1j,2j,0\n2j,0,1j\n0,1j,0",
}
STUDIES = ["build --steps", "build --remove 2 3 j1", "fault --bus 3 --kind llg --steps", "fault --bus 2 --steps"]
STUDIES += ["fault --line 2 3 --at 0.5 --kind lg --prefault 1=1,2=1,3=0.9 --steps", "fault --bus all --remove 1 2 1j"]


@pytest.mark.parametrize("matrix", GRIDS)
@given(data=st.data())
def test_damaged_equipment_and_matrices(tmp_path_factory, matrix, data):
    rows = [line.split(",") for line in GRIDS[matrix].split("\n")]
    for _ in range(data.draw(st.integers(1, 3))):
        row = data.draw(st.sampled_from(rows))
        row[data.draw(st.integers(0, len(row) - 1))] = data.draw(st.sampled_from(CELLS))
    (path := tmp_path_factory.getbasetemp() / f"fuzz-{matrix}.csv").write_text("\n".join(map(",".join, rows)))
    command, *options = data.draw(st.sampled_from(STUDIES)).split()
    options += ["--matrix", matrix] if matrix else []
    assert main([command, str(path), *options, "--format", data.draw(st.sampled_from(["text", "json"]))]) in (0, 2)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".m", ".xlsx", ".mat"])
@pytest.mark.parametrize("piece", ["[", "(", "'", '"', "-", "9", " ", "%{\n", "if 1\n", "a=[", "j ", "1,"])
def test_monotonous_files(tmp_path, suffix, piece):
    (tmp_path / f"f{suffix}").write_text("d = " * (suffix == ".m") + piece * 50_000)
    with pytest.raises(zl.ZbusError):
        zl.read(tmp_path / f"f{suffix}")


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *(
            (text, 0.2j)
            for text in ("0.2i", "j0.2", "j*0.2", "0.2*i", "j 0.2", "complex(0,0.2)", "0.2<90", "0.2 ∠ 90°", "2e-1j")
        ),
        ("0.1 + 0.2j", 0.1 + 0.2j),
        ("1/(2+3i)", (2 - 3j) / 13),
        ("1/j5", -0.2j),
        ("−j(0.1+0.1)", -0.2j),
        ("2*exp(j*pi)", -2),
        ("-2^2", -4),
        ("2^-1", 0.5),
    ],
)
def test_numbers_as_typed(text, value):
    assert parse(text) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["", "0,2i", "1 2", "1/0", "9^9^9^9", "nan", "1_0", "__import__('os')", "0.2ii", "1e999"]
)
def test_not_numbers(text):
    with pytest.raises(zl.ZbusError, match="cannot read"):
        parse(text)
