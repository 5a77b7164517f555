import io
import json
import zipfile
from dataclasses import astuple

import numpy as np
import openpyxl
import pytest
import scipy.io
from hypothesis import given
from oracles import networks

import zbuslab as zl

CLEAN = zl.Network([(0, 1, 0.2j), (1, 2, 1.04 + 2.625j), (2, 0, 0.5 - 3j)])
CSV = "from,to,r,x\n0,1,0,0.2\n1,2,1.04,2.625\n2,0,0.5,-3\n"


@pytest.fixture
def read(tmp_path):
    def run(content, suffix=".csv", **options):
        path = tmp_path / f"net{suffix}"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return zl.read(path, **options)

    return run


@pytest.mark.parametrize(
    "content",
    [
        *(CSV.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be")),
        ("Réseau à 3 nœuds\n\n" + CSV).encode("cp1252"),
        ("Данные линий электропередачи\n" + CSV).encode("cp1251"),
        CSV.replace("\n", "\r"),
        CSV.replace(",", ";").replace(".", ","),
        "sep=;\n" + CSV.replace(",", ";"),
        CSV.replace(",", "\t").replace(".", ","),
        CSV.replace(",", "   "),
        CSV.split("\n", 1)[1],
        "0 1 0 0,2\n1 2 1,04 2,625\n2 0 0,5 -3\n",
        "% from to R X\n0 1 0 0.2 % source\n1 2 1.04 2.625;\n2 0 0.5 -3\n",
        "From Bus  To Bus  Z (pu)\n0 1 j0.2\n1 2 1.04 + j2.625\n2 0 0.5-3i\n",
        "Line data,,,,\n,,,,\n,X (p.u.),To Bus,,From Bus,R (p.u.)\n,0.2,1.0,,ref,\n\n,2.625,2,,1,1.04\n"
        ",-3,Ground,,2,.5\n",
        "Line No.\tSB\tEB\tName of the Line\tImpedance\tOff Nominal Ratio\n\t\t\t\tPositive Sequence\t\n"
        "1\t0\t1\tsource\tj0.2\t-\n2\t1\t2\tfeeder\t1.04+j2.625\t-\n3\t2\t0\tbank\t0.5−j3\t-\n",
        "#,fbus,tbus,R%,X%\n1,0,1,0,20\n2,1,2,104,262.5\n3,2,0,50,-300\n",
        "```csv\n" + CSV.replace("0.5", "０．５") + "```\n",
        "From,To,R,X\n,,%,%\n0,1,0,20\n1,2,104,262.5\n2,0,50,-300\n",
        "from,to,r,x\n0,1,0,20%\n1,2,104%,2.625\n2,neutral,0.5,-3\n",
        "Bus code,Impedance\n0-1,j0.2\n1 - 2,1.04+j2.625\n2-0,0.5-j3\n",
        "1,0,1,0,0.2\n2,1,2,1.04,2.625\n3,2,0,0.5,-3\n",
        "1,0,1,0.2i\n2,1,2,1.04+2.625i\n3,2,0,0.5-3i\n",
        'from,to,r,x\n0,1,0,"0,2"\n1,2,"1,04","2,625"\n2,0,"0,5",-3\n',
        "| bus1 | bus2 | r | x |\n|---|---|---|---|\n|0|1|0|j0.2|\n|1|2|1.04|2.625|\n|2|0|0.5|-3|\n",
        "from,to,r,x,status\n0,1,0,0.2,1\n1,2,1.04,2.625,1\n1,2,1,1,0\n2,0,0.5,-3,1\n",
    ],
)
def test_tables_as_people_save_them(read, content):
    assert read(content) == CLEAN


@pytest.mark.parametrize(
    ("content", "words", "options"),
    [
        ("1 0 1 0.2\n2 1 2 0.4\n", "--columns", {"columns": "number,from,to,x"}),
        ("von,nach,blind\n0,1,0.2\n1,2,0.4\n", "--columns", {"columns": "from,to,x"}),
        ("From,To,Z,Angle\n0,1,0.2,90\n1,2,0.4,90\n", "polar", {"columns": "from,to,x,skip"}),
        ("from,to,r,blind\n0,1,0,0.2\n1,2,0,0.4\n", "no reactances", {"columns": "from,to,r,x"}),
        ("0 1 0 0.2 7\n1 2 0 0.4 7\n", "b/2", {"columns": "from to r x skip"}),
    ],
)
def test_an_ambiguous_file_names_the_option_that_settles_it(read, content, words, options):
    with pytest.raises(zl.ZbusError, match=words):
        read(content)
    assert read(content, **options) == zl.Network([(0, 1, 0.2j), (1, 2, 0.4j)])


def test_thousands_or_decimals(read):
    with pytest.raises(zl.ZbusError, match="--decimal"):
        read("from;to;x\n0;1;1,250\n")
    assert [read("from;to;x\n0;1;1,250\n", decimal=mark).branches[0].z for mark in ",."] == [1.25j, 1250j]


def test_every_error_at_once(read):
    with pytest.raises(zl.ZbusError) as caught:
        read("from,to,r,x\n0,1,0,abc\n1.5,2,0,1\n2,2,0,1\n3,,0,1\n3,4,0,0,2\n4,5,0.1,\n")
    for place in (
        "row 2, column 4 (x)",
        "row 3, column 1 (from)",
        "row 4: both ends",
        "row 5, column 2",
        "row 6, column 5",
        "row 7",
    ):
        assert place in str(caught.value)


def test_devices(read):
    net = read("no,from,to,x,B/2,tap,shift,coupled,xm\n7,0,1,0.2,,0,,,\n8,1,2,0.4,0.01,0.9,3,7,0.1\n")
    assert net == zl.Network([(0, 1, 0.2j), zl.Branch(1, 2, 0.4j, 0.02, 0.9, 3)], mutuals=[(0, 1, 0.1j)])


def workbook(**sheets):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(out)
    return out.getvalue()


ROWS = [[0, 1, 0, 0.2], [1, 2, 1.04, 2.625], [2, 0, 0.5, -3]]
HEADED = [["Line data"], [], ["From", "To", "R", "X"], *ROWS]


def test_workbooks(read):
    assert read(workbook(notes=[["about"]], lines=HEADED), ".xlsx") == CLEAN
    with pytest.raises(zl.ZbusError, match="--sheet"):
        read(workbook(a=HEADED[:-1], b=HEADED), ".xlsx")
    assert read(workbook(a=HEADED[:-1], b=HEADED), ".xlsx", sheet="b") == CLEAN
    with pytest.raises(zl.ZbusError, match="row 7, column 3"):
        read(workbook(lines=[*HEADED, [1, 2, "=A1*2", 1]]), ".xlsx")


def test_a_workbook_that_unpacks_too_far(read):
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(201_000_000))
    with pytest.raises(zl.ZbusError, match="limit of 200 MB"):
        read(out.getvalue(), ".xlsx")


@pytest.mark.parametrize(
    "document",
    [ROWS, {"branches": ROWS}, [dict(zip(["From", "To", "R", "X"], row, strict=True)) for row in ROWS]],
)
def test_json(read, document):
    assert read(json.dumps(document), ".json") == CLEAN


def test_mat(read):
    out = io.BytesIO()
    scipy.io.savemat(out, {"zdata": ROWS, "n": 3, "note": "text"}, do_compression=True)
    assert read(out.getvalue(), ".mat") == CLEAN


@pytest.mark.parametrize(
    "code",
    [
        "clc; clear all\n% zdata = [0 1 0 9];\nzdata = [0 1 0 0.2 % it's a source\n1, 2, 1.04, ...\n 2.625; "
        "2 0 1/2 -3];\nZ = zbuild(zdata)",
        "function z = data\nz = [[0, 1, 0.2i]\n[1, 2, 1.04 + 2.625*j]\n[2, 0, complex(0.5, -3)]];\nend",
        "base = 2; d = [0 1 0 0.4; 1 2 2.08 5.25; 2 0 1 -6];\nd(:, 3:end) = d(:, [3 4]) / base;\nif 0, d = 1; end",
        "%{\nd = [1 2 3];\n%}\nd = [0 1 2; 1 2 0; 0 1.04 0.5; 0.2 2.625 -3]';\nfor k = 1:3, disp(d(k, :)), "
        "end\nsystem('touch ran')",
    ],
)
def test_matrices_in_m_files(read, code):
    assert read(code, ".m") == CLEAN


@pytest.mark.parametrize(
    "statement",
    [
        "for k = 1:2, d(k, 4) = 1; end",
        "d = convert(d);",
        "d(1, :) = [];",
        "eval('d = 1')",
        "d *= 2;",
        "if x > 1, d(1, 4) = 2; end",
    ],
)
def test_a_change_that_cannot_be_followed_is_refused_by_line(read, statement):
    with pytest.raises(zl.ZbusError, match="line 2 could change d"):
        read("d = [0 1 0 0.2; 1 2 0 0.4];\n" + statement, ".m")


def test_two_matrices(read):
    with pytest.raises(zl.ZbusError, match="--variable"):
        read("a = [0 1 0 1]; b = [0 1 0 2];", ".m")
    assert read("a = [0 1 0 1]; b = [0 1 0 2];", ".m", variable="b").branches[0].z == 2j


@given(networks)
def test_writing_then_reading_restores(tmp_path_factory, net):
    folder = tmp_path_factory.mktemp("saved")
    plain = not net.mutuals and all(b == zl.Branch(*b) for b in net.branches) and np.array(net.buses).dtype.kind == "i"
    tabular = len({second for _, second, _ in net.mutuals}) == len(net.mutuals)
    for suffix, fits in {
        "json": True,
        "csv": tabular,
        "tsv": tabular,
        "xlsx": tabular,
        "m": plain,
        "mat": plain,
    }.items():
        if not fits:
            with pytest.raises(zl.ZbusError, match=r"\.json"):
                net.save(folder / f"net.{suffix}")
            continue
        net.save(folder / f"net.{suffix}")
        back = zl.read(folder / f"net.{suffix}")
        if suffix == "xlsx":  # which keeps 16 digits
            assert [each[:2] for each in map(astuple, back.branches)] == [e[:2] for e in map(astuple, net.branches)]
            np.testing.assert_allclose([each.z for each in back.branches], [e.z for e in net.branches], rtol=1e-15)
        else:
            assert back == net
        np.testing.assert_allclose(zl.ybus(back), zl.ybus(net), rtol=1e-12, atol=1e-12)


def test_a_later_format_is_refused(read):
    with pytest.raises(zl.ZbusError, match="Upgrade"):
        read('{"format": 2, "branches": []}', ".json")


def test_units(read):
    assert read("from,to,X (ohm),B (uS)\n0,1,20,30\n").branches[0].b == pytest.approx(30e-6)
    assert read("from,to,z,angle\n0,1,2,60\n", columns="from,to,z,polar").branches[0].z == pytest.approx(
        1 + 3**0.5 * 1j
    )
    for header in ("R (pu),X (ohm)", "X,B (uS)", "X (pu),B (MVAr)"):
        with pytest.raises(zl.ZbusError, match="one footing"):
            read(f"from,to,{header}\n0,1,1,1\n")


def test_a_percent_cell_under_a_percent_heading(read):
    book, out = openpyxl.Workbook(), io.BytesIO()
    for row in (["From", "To", "X (%)"], [0, 1, 0.2], [1, 2, 40]):
        book.active.append(row)
    book.active["C2"].number_format = "0%"
    book.save(out)
    assert read(out.getvalue(), ".xlsx") == zl.Network([(0, 1, 0.2j), (1, 2, 0.4j)])


@pytest.mark.parametrize("rows", ["0,1,1\n1,O,1", "0,Bus 1,1\nbus1,Bus 2,1"])
def test_labels_that_look_like_slips(read, rows):
    with pytest.warns(zl.ZbusWarning, match="taken as"):
        read("from,to,x\n" + rows)
