import ast
import csv
import graphlib
import io
import json
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import openpyxl
import pytest
from conftest import program
from oracles import as_array, close, nodal, random_network

import zbuslab as zl

ODD = ["<script>alert(1)</script>", "=1+1", r"\input{x} 100% a_b & #$^~", "Zürich 北"]
RIGHT = np.linalg.inv(nodal(zl.example("grainger-8-4")))


@pytest.fixture
def odd(tmp_path):
    rows = [
        (0, ODD[0], 1j),
        *((ODD[0], name, 0.1 + 1j) for name in ODD[1:]),
        zl.Branch(ODD[1], ODD[2], 2j, b=0.1, tap=0.9, shift=3),
    ]
    zl.Network(rows).save(tmp_path / "odd.json")
    return "odd.json"


def test_matrices_in_every_numeric_format(cli, octave, tmp_path):
    outs = [word for suffix in ("csv", "xlsx", "json", "mat") for word in ("--out", f"z.{suffix}")]
    assert cli("build", "grainger-8-4", *outs).out == ""
    rows = list(csv.reader(io.StringIO(Path("z.csv").read_text())))
    assert rows[0] == ["bus", "1", "2", "3", "4"]
    close([[complex(cell) for cell in row[1:]] for row in rows[1:]], RIGHT)
    close([row[1:] for row in openpyxl.load_workbook("z.xlsx")["Zbus imag"].values][1:], RIGHT.imag)
    close(as_array(json.loads(Path("z.json").read_text())), RIGHT)
    cli("build", "grainger-8-4", "--ybus", "--out", "y.mat")
    loaded = json.loads(
        octave("load z.mat; load y.mat; puts(jsonencode({imag(Zbus), buses, real(Zbus * Ybus)}));", tmp_path).stdout
    )
    close(loaded[0], RIGHT.imag)
    assert loaded[1] == [1, 2, 3, 4]
    close(loaded[2], np.eye(4))


@pytest.mark.parametrize("suffix", ["txt", "json", "csv", "tex", "md", "html", "xlsx", "mat"])
@pytest.mark.parametrize(
    "command",
    [
        "build --steps",
        "build --diagonal",
        "build --thevenin 1 2",
        "build --ybus",
        "build --ybus --steps",
        "fault --bus 2 --kind llg --steps",
        "sequence",
        "fault --bus 2 --kind llg",
        "fault --bus all",
    ],
)
def test_every_result_in_every_format(cli, command, suffix):
    name, *options = command.split()
    assert cli(name, "grainger-12-1", *options, "--out", f"out.{suffix}").status == 0
    assert Path(f"out.{suffix}").stat().st_size > 30


def test_the_worked_solution_has_the_lectures_numbers(cli):
    text = cli("build", "grainger-8-4", "--steps").out
    assert "Z(2,3) = j1.50000 - (j1.50000)(j1.90000) / (j3.15000) = j0.59524" in text
    assert "j0.78571 + j0.95397 - 2(j0.59524) + j0.12500 = j0.67421" in text
    assert "Bus 4 and bus 2 are both already in the matrix, so this is case 4" in text


def test_edits_and_faults_by_command(cli):
    edited = cli(
        "build",
        "lecture-2-bus",
        "--remove",
        2,
        0,
        "j0.2",
        "--change",
        1,
        2,
        "0.4j",
        "j1",
        "--add",
        2,
        3,
        "1",
        "--keep",
        3,
        "--format",
        "json",
    )
    close(as_array(edited.json()), [[1 + 1.2j]])
    assert as_array(cli("build", "lecture-2-bus", "--add", 0, 3, "-j0.5", "--format", "json").json())[2, 2] == -0.5j
    levels = cli("fault", "grainger-12-1", "--bus", "all", "--format", "json").json()
    assert levels["ka"][0] == pytest.approx(100 / 3**0.5 / 13.8 / 0.1437, rel=1e-3)
    assert abs(
        as_array(cli("fault", "lecture-2-bus", "--bus", 2, "--zf", "j0.05", "--format", "json").json()["current"])[0]
    ) == pytest.approx(5)


def test_an_open_bus_in_json_and_text(cli):
    Path("s.json").write_text('{"positive": [[0, 1, 0, 0.2], [1, 2, 0, 0.1]], "zero": [[0, 1, 0, 0.05]]}')
    result = cli("sequence", "s.json", "--format", "json").json()
    assert (result["open_buses"], result["z0"]["imag"][1]) == ([2], [0, None])
    assert "open in the zero sequence" in cli("fault", "s.json", "--bus", 2, "--kind", "lg").out


@pytest.mark.parametrize("command", ["build --steps", "fault --bus =1+1", "build --polar"])
def test_latex_compiles(cli, odd, command):
    name, *options = command.split()
    cli(name, odd, *options, "--out", "out.tex")
    done = subprocess.run(
        [program("pdflatex"), "-halt-on-error", "-interaction=batchmode", "-no-shell-escape", "out.tex"],
        capture_output=True,
    )
    assert done.returncode == 0, Path("out.log").read_text(errors="replace")[-1500:]


def test_labels_stay_text(cli, odd, page):
    cli("build", odd, "--steps", "--out", "s.html")
    page.goto(Path("s.html").absolute().as_uri())
    faint = [svg.locator("text.faint").count() for svg in page.locator("svg").all()]
    assert faint == [8, 6, 4, 2, 0]  # an impedance and a bus at each step, and last the transformer
    assert all(name in page.inner_text("body") for name in ODD)
    cli("build", odd, "--out", "z.xlsx", "--out", "z.csv")
    assert {cell.data_type for cell in openpyxl.load_workbook("z.xlsx").active[1]} == {"s"}
    assert ",'=1+1," in Path("z.csv").read_text()


def test_a_large_matrix_is_abridged():
    text = repr(zl.zbus(random_network(1, 200)))
    assert len(text.splitlines()) < 24
    assert "200 x 200, abridged" in text


def test_the_notebook():
    notebook = nbformat.read(Path(__file__).parents[2] / "examples/lab.ipynb", 4)
    nbclient.NotebookClient(notebook, timeout=120).execute()
    shown = [output["data"] for cell in notebook.cells for output in cell.get("outputs", []) if "data" in output]
    assert "<svg" in shown[0]["image/svg+xml"]
    assert sum("j0.76310" in data.get("text/html", "") for data in shown) == 2


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("build nothing.csv", "no file nothing.csv"),
        ("build substation-8-bus", "--reference"),
        ("build grainger-8-4 --out z.docx", "End its name"),
        ("build grainger-8-4 --reference 9", "no bus 9"),
        ("build grainger-8-4 --gen-x 0.2", "does not apply"),
        ("build .", "busdata.json"),
        ("sequence grainger-8-4", "no zero-sequence"),
        ("fault grainger-8-4 --bus 9", "no bus 9"),
        ("fault grainger-8-4 --bus 1 --zf x", "cannot read"),
        ("conform nothing.m", "no file"),
        ("conform --baseline b.json", "Name the script"),
        ("grade nothing.zip --out marks", "no file or folder"),
    ],
)
def test_bad_input_is_one_message(cli, arguments, words):
    result = cli(*arguments.split())
    assert (result.status, result.out) == (2, "")
    assert words in result.err


def test_an_input_is_never_overwritten(cli):
    Path("lines.csv").write_text("0,1,0,1\n")
    assert cli("build", "lines.csv", "--out", "lines.csv").status == 2
    assert Path("lines.csv").read_text() == "0,1,0,1\n"


def test_no_modules_import_each_other_in_a_circle():
    """Imports within functions, and those for annotations alone, count too."""
    root = Path(zl.__file__).parent
    paths = {
        ".".join(p.relative_to(root.parent).with_suffix("").parts).removesuffix(".__init__"): p
        for p in root.rglob("*.py")
    }
    needs = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            for each in node.names if isinstance(node, ast.Import | ast.ImportFrom) else ():
                module = getattr(node, "module", each.name)
                needs[name] |= {f"{module}.{each.name}"} & paths.keys() or {module} & paths.keys()
    order = list(graphlib.TopologicalSorter(needs).static_order())
    assert order.index("zbuslab.faults.study") < order.index("zbuslab.render.studies") < order.index("zbuslab")


def test_a_small_build_loads_nothing_heavy():
    code = "import sys; from zbuslab.cli import main; main(['build', 'grainger-8-4']); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"scipy", "oct2py", "conformance", "rich", "jinja2", "openpyxl", "psutil"} & set(loaded)
