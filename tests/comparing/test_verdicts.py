"""Whole comparisons, under the real Octave. Line 1 of each Python text is its import of NumPy."""

import io
import json
import zipfile
from pathlib import Path

import openpyxl
import pytest

from conformance.comparing.comparison import Settings

PAIRS = Path(__file__).with_name("pairs")
ROOT = "x = 1;\nfor k = 1:200\n  new = cos(x);\n  if abs(new - x) < 1e-5, break; end\n  x = new;\nend\nx"

FAITHFUL = {
    "renamed, and printed to fewer digits": (
        "r = 2.5; area = pi * r^2",
        "radius = 2.5\nprint(f'{np.pi * radius**2:.2f}')",
    ),
    "a column for a list": ("v = [1.5; 2.25; 4] .^ 2", "for x in (1.5, 2.25, 4): print('square', x * x)"),
    "polar for rectangular": (
        "z = 1 / (0.3 + 0.4i)",
        "z = 1 / (0.3 + 0.4j)\nprint(f'{abs(z):.4f} at {np.angle(z, deg=True):.2f}')",
    ),
    "rectangular for polar": (
        "z = 1 / (0.3 + 0.4i); fprintf('%.4f %.2f\\n', abs(z), angle(z) * 180 / pi)",
        "print(1 / (0.3 + 0.4j))",
    ),
    "only the size of a complex number": ("z = 1 / (0.3 + 0.7i)", "print(abs(1 / (0.3 + 0.7j)))"),
    "rows numbered from 0": (
        "v = [1.5 2.25 4.1]; for k = 1:3, fprintf('%d %.3f\\n', k, v(k)^2); end",
        "for k, v in enumerate([1.5, 2.25, 4.1]): print(k, round(v * v, 3))",
    ),
    "a frame for a struct": (
        "s.a = [1.5 2.5] * 3; s.b = [0.1 0.7] / 3; s",
        "import pandas as pd\nprint(pd.DataFrame({'p': np.array([1.5, 2.5]) * 3, 'q': np.array([0.1, 0.7]) / 3}))",
    ),
    "three dimensions": (
        "A = zeros(2, 2, 2); A(1, 2, 1) = sqrt(2.5); A(2, 1, 2) = sqrt(3.5); A",
        "A = np.zeros((2, 2, 2)); A[0, 1, 0] = 2.5**0.5; A[1, 0, 1] = 3.5**0.5\nprint(A)",
    ),
    "only held in variables": ("r = 2.5; area = pi * r^2", "r = 2.5\nsize = np.pi * r**2"),
    "the last iteration only": (
        "x = 1.5; for k = 1:4, x = cos(x), end",
        "x = 1.5\nfor _ in range(4): x = np.cos(x)\nprint(x)",
    ),
    "another method, within the tolerance": (
        ROOT,
        "from scipy.optimize import brentq\nprint(brentq(lambda x: np.cos(x) - x, 0, 1))",
    ),
    "the angle of a zero": (
        "z = 0.3 + 0.7i; w = 1.1 - 1.1 / z * z; fprintf('%.4f %.2f %.4f\\n', abs(w), angle(w), abs(z))",
        "z = 0.3 + 0.7j\nw = 1.1 - z * (1 / z) * 1.1 - 1e-17j\nprint(f'{abs(w):.4f} {np.angle(w * (1 + z) - w):.2f} {abs(z):.4f}')",
    ),
    "a plot of three panels": (
        "t = 0:0.25:2; y = exp(-1.5 * t); subplot(3, 1, 1); plot(t, y, 'r-', 'LineWidth', 2); yline(0); grid on",
        "import matplotlib.pyplot as plt\nfrom matplotlib.ticker import MaxNLocator\nt = np.linspace(0, 2, 9)\n"
        "figure, (a, b, c) = plt.subplots(3)\na.plot(t, np.exp(-1.5 * t), lw=2)\nplt.show()",
    ),
    "a saved file": (
        "f = fopen('o.txt', 'w'); fprintf(f, '%.5f\\n', sqrt([2.5 3.5])); fclose(f);",
        "np.savetxt('o.txt', np.sqrt([2.5, 3.5]))",
    ),
    "named rows in another order": (
        "a = 2.5; n = {'square', a^2; 'root', sqrt(a)}; for k = 1:2, disp([n{k, 1} ' ' num2str(n{k, 2})]); end",
        "a = 2.5\nfor name, value in {'root': a**0.5, 'square': a * a}.items(): print(f'{name:.<12}{value}')",
    ),
    "a table of quantities, transposed": (
        "x = [1.5 2.5 4.1]; T = [sqrt(x); x .^ 2; 1 ./ x]",
        "for x in (1.5, 2.5, 4.1): print(f'{1 / x:.3f} {x * x:.3f} {x**0.5:.3f}')",
    ),
    "rows ranked, with their labels": (
        "x = [2.5 1.5 4.1] / 3",
        "x = np.array([2.5, 1.5, 4.1]) / 3\nfor k in np.argsort(x): print(k, x[k])",
    ),
    "half of a symmetric matrix": (
        "Z = inv([2.5 -0.3 -0.2; -0.3 1.5 -0.4; -0.2 -0.4 3.5])",
        "Z = np.linalg.inv([[2.5, -0.3, -0.2], [-0.3, 1.5, -0.4], [-0.2, -0.4, 3.5]])\nprint(Z[np.triu_indices(3)])",
    ),
    "limits, which must not cross": (
        "Pmin = 10; Pmax = 20; want = 14.5; P = 2 * max(Pmin, min(Pmax, want))",
        "Pmin = 10; Pmax = 20; want = 14.5\nprint(2 * min(Pmax, max(Pmin, want)))",
    ),
    "a table that the original writes twice": (
        "z = [0.15 0.25]; a = sum(z)\nw = [0.15 0.25]; b = prod(w)",
        "z = np.array([0.15, 0.25])\nprint(z.sum(), z.prod())",
    ),
    "negative numbers that are out by one": (
        "k = [-20; -35; -50]; y = k * 1.5",
        "k = np.array([-21, -36, -51])\nprint((k + 1) * 1.5)",
    ),
    "rows that are named otherwise": (
        "e = [1 2; 1 3; 2 3]; x = [1.5 2.5 4.1]; for k = 1:3, fprintf('I%d%d %.4f\\n', e(k, :), 1 / x(k)); end",
        "for (a, b), x in zip([(1, 2), (1, 3), (2, 3)], [1.5, 2.5, 4.1]): print(a, b, round(1 / x, 4))",
    ),
    "a datum that the original writes twice": (
        "Z = [1.5 0.35; 0.35 2.5]; det(Z)",
        "m = 0.35\nprint(1.5 * 2.5 - m * m)",
    ),
    "a power factor, which must not pass 1": (
        "pf = 0.95; q = abs(tan(acos(pf)))",
        "pf = 0.95\nprint(np.tan(np.arccos(pf)))",
    ),
}

# The original, the port, the trap, the port's line, and whether the slip is hidden.
SLIPS = [
    ("V = [1.5 2.5]; old = V;\nV(1) = 0.5;\nd = V - old", "V = np.array([1.5, 2.5])\nold = V\nV[0] = 0.5\nprint(V - old)", "view", 3, False),
    ("V = ones(1, 2);\nV(2) = 1 / (0.3 + 0.4i)", "V = np.ones(2)\nV[1] = 1 / np.complex128(0.3 + 0.4j)\nprint(V)", "real-array", 2, False),
    ("P = [40 60];\nP(1) = P(2) / 4", "P = np.array([40, 60])\nP[0] = P[1] / 4\nprint(P)", "integer-array", 2, True),
    ("A = reshape([1.5 2.5 3.5 4.5 5.5 6.5], 2, 3)", "x = np.array([1.5, 2.5, 3.5, 4.5, 5.5, 6.5])\nA = x.reshape(2, 3)\nprint(A)", "reshape-order", 3, False),
    ("A = [1.5 0.3; 0.3 2.5];\ns = sum(A, 2)", "A = np.array([[1.5, 0.3], [0.3, 2.5]])\ns = A.sum(axis=0)\nprint(s)", "axis", 3, True),
    ("s = 0;\nfor k = 1:6\n  s = s + 1 / k;\nend\ns", "s = 0\nfor k in range(1, 6):\n    s += 1 / k\nprint(s)", "range-end", 3, False),
    ("for k = 1:6, disp(1.5 / k); end", "for k in range(1, 8):\n    print(1.5 / k)", "range-end", 2, False),
    ("v = [1.5 2.7 3.9];\nbus = 2;\nx = 2 * v(bus)", "v = [1.5, 2.7, 3.9]\nbus = 2\nx = 2 * v[bus]\nprint(x)", "one-based", 4, False),
    ("[~, worst] = max([1.5 7.7 3.9])", "worst = np.argmax([1.5, 7.7, 3.9])\nprint(worst)", "one-based", 2, False),
    ("z = [1.5+2i; 0.3i];\nA = z * z'", "z = np.array([[1.5 + 2j], [0.3j]])\nA = z @ z.T\nprint(A)", "transpose", 3, False),
    ("A = [1.5 0.2; 0.3 2.5];\nB = A * A", "A = np.array([[1.5, 0.2], [0.3, 2.5]])\nB = A * A\nprint(B)", "matrix-product", 3, False),
    ("mark = 41.2;\ngrade = round(mark)", "mark = 41.2\ngrade = round(mark)\nprint(grade)", "round-half", 3, True),
    ("a = 47.5;\nr = rem(a, 15)", "a = 47.5\nr = a % 15\nprint(r)", "remainder", 3, True),
    ("s = std([1.5 2.7 3.1])", "s = np.std([1.5, 2.7, 3.1])\nprint(s)", "std-divisor", 2, False),
    ("n = norm([1.5 0.2; 0.3 2.5])", "n = np.linalg.norm([[1.5, 0.2], [0.3, 2.5]])\nprint(n)", "matrix-norm", 2, False),
    ("m = max([1.5+0.2i, 0.3+2.5i])", "z = np.array([1.5 + 0.2j, 0.3 + 2.5j])\nm = np.max(z)\nprint(m)", "complex-order", 3, False),
    ("[~, k] = sort([1.5 7.7 3.9], 'descend')", "x = np.array([1.5, 7.7, 3.9])\nk = np.argsort(x)[::-1] + 1\nprint(k)", "ties", 3, True),
    ("d = 0;\ny = 2.5 * cosd(d)", "d = 0\ny = 2.5 * np.cos(d)\nprint(y)", "degrees", 3, True),
    (
        "z = 1 / (0.3 + 0.4i);\nfprintf('%.4f %.4f\\n', abs(z), angle(z) * 180 / pi)",
        "z = 1 / (0.3 + 0.4j)\nprint(f'{abs(z):.4f}', np.angle(z))", "degrees", 3, False,
    ),
    ("f = 50; L = 0.1;\nX = 2 * pi * f * L", "f = 50; L = 0.1\nX = 2 * np.pi * 50 * L\nprint(X)", "hard-coded", 3, True),
    ("r = [0.125 0.342];\ndisp(1 ./ r)", "r = np.array([0.125, 0.324])\nprint(1 / r)", "other-datum", 2, False),
    ("a = 1.5; b = 0.4;\nt = 0:0.25:2;\nplot(t, a * t - b)", "import matplotlib.pyplot as plt\na = 1.5; b = 0.4\nt = np.linspace(0, 2, 9)\nplt.plot(t, a * t + b)", None, 5, False),
    ("x1 = 0.22; x2 = 0.22;\ni = 1 / (x1 + 2 * x2)", "p, n = 0.22, 0.22\ni = 1 / (p + 2 * p)\nprint(i)", None, 3, True),
    (
        "v = 0.97; low = 0.95;\ndisp(2 * v)\nif v >= low, disp('healthy'), else, disp('sagging'), end",
        "v = 0.97; low = 0.95\nprint(2 * v)\nif v > low:\n    print('healthy')\nelse:\n    print('sagging')", None, 4, True,
    ),
    (
        "f = [1 1 2 3]; t = [2 3 4 4]; x = [0.2 0.3 0.4 0.7]; B = zeros(4);\nfor k = 1:4, B(f(k), t(k)) = B(f(k), t(k)) + 1 / x(k); end\nB",
        "f = np.array([0, 0, 1, 2]); t = np.array([1, 2, 3, 3]); x = np.array([0.2, 0.3, 0.4, 0.7]); B = np.zeros((4, 4))\nB[f, t] += 1 / x\nprint(B)",
        "repeated-index", 3, True,
    ),
    ("v = [1.5 2.5];\nx = v(2) / 3", "v = [1.5, 2.5]\nx = v[2] / 3\nprint(x)", "one-based", 3, False),
]  # fmt: skip


@pytest.mark.parametrize("name", FAITHFUL)
def test_a_faithful_port_is_the_same(compare, name):
    report = compare(*FAITHFUL[name])
    assert report.verdict == "same" and report.compared, report


@pytest.mark.parametrize(("original", "port", "cause", "line", "hidden"), SLIPS, ids=[f"{each[2]}" for each in SLIPS])
def test_a_slip_is_found_placed_and_named(compare, original, port, cause, line, hidden):
    first = compare(original, port).first
    assert first and (first.cause, first.port.line, len(first.changes)) == (cause, line, int(hidden))


@pytest.mark.parametrize("pair", json.loads((PAIRS / "pairs.json").read_text()), ids=lambda pair: pair["id"])
def test_labelled_pairs(comparer, pair):
    comparer.settings = Settings(pair["answers"], pair["call"])
    report = comparer.compare(*(PAIRS / pair["id"] / pair[side] for side in ("original", "port")))
    assert report.verdict == pair["verdict"]
    if first := report.first:
        assert first.port.line in pair["lines"] and first.original.line in pair["original_lines"]
        assert len(first.changes) == pair["latent"] and first.cause and first.basis == "mend"


def test_the_parting_has_the_iteration_and_both_values(comparer):
    """The values are those of Saadat's first sweep, in example 6.7."""
    comparer.settings = Settings()
    first = comparer.compare(PAIRS / "p02/gs3bus.m", PAIRS / "p02/gauss_seidel.py").first
    assert (first.iteration, first.original_value.variable, first.port_value.variable) == (1, "V(2)", "volts[1]")
    assert (first.original_value.value, first.port_value.value) == ("0.982538 - j0.031", "0.982538")


def test_a_slip_with_no_mend_is_placed_by_the_values(compare):
    """The port's third line is a value that the original never has, and is harmless."""
    original = "a = 1.5; b = 2.7;\nc = (a + 1) / (b + 1);\nd = c * b;\ne = exp(d)"
    first = compare(original, "a = 1.5; b = 2.7\nq = 1 / (b + 1)\nc = (a + 1) * q\nd = c * a\nprint(np.exp(d))").first
    assert (first.basis, first.original.line, first.port.line, first.mend) == ("values", 3, 5, "")


def test_either_language_on_either_side(compare):
    python, matlab = "a = 1.5\nb = a * a - 0.3\nprint(b)", "a = 1.5;\nb = a * a - 0.3;\ndisp(b)"
    assert compare(python, matlab, ("a.py", "b.m"))
    assert compare(python, python, ("a.py", "b.py"))
    first = compare(matlab, matlab.replace("-", "+"), ("a.m", "b.m")).first
    assert (first.port.line, first.mend) == (2, "b = a * a - 0.3;")


def test_a_live_script_against_a_notebook(compare, tmp_path, comparer):
    paragraph = '<w:p><w:pPr><w:pStyle w:val="code"/></w:pPr><w:r><w:t>r = 2.5;\narea = pi * r^2</w:t></w:r></w:p>'
    with zipfile.ZipFile(live := io.BytesIO(), "w") as archive:
        archive.writestr("matlab/document.xml", f'<w:document xmlns:w="w"><w:body>{paragraph}</w:body></w:document>')

    def notebook(formula):
        cells = [("markdown", "# Area"), ("code", "%matplotlib inline\nimport math\nr = 2.5"), ("code", formula)]
        return json.dumps({"cells": [{"cell_type": kind, "source": text} for kind, text in cells]})

    assert compare(live.getvalue(), notebook("math.pi * r**2"), ("a.mlx", "b.ipynb"))
    first = compare(live.getvalue(), notebook("math.pi / r**2"), ("a.mlx", "b.ipynb")).first
    assert (first.port.line, first.port.cell) == (4, 3)


def test_cells_of_data_files_are_varied(compare):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in (["r", "shift"], [0.25, 0], [0.75, 0]):
        book.active.append(row)
    book.save(saved)
    for name, content, matlab, python in (
        ("d.xlsx", saved.getvalue(), "xlsread('d.xlsx')", "pd.read_excel('d.xlsx')"),
        ("d.csv", b"r,shift\r\n0.25,0\r\n0.75,0\r\n", "csvread('d.csv', 1, 0)", "pd.read_csv('d.csv')"),
    ):
        original, port = (
            f"d = {matlab};\ny = 1 ./ (d(:, 1) + d(:, 2))",
            f"import pandas as pd\nd = {python}.to_numpy()\n",
        )
        assert compare(original, port + "print(1 / d.sum(axis=1))", files={name: content})
        [change] = compare(original, port + "print(1 / d[:, 0])", files={name: content}).first.changes
        assert (change.file, change.old) == (name, 0)


def test_arguments_of_every_kind(compare):
    original = "function [y, n] = a(f, t, s, word, flag)\ny = s.gain * f(t(:)) + flag;\nn = numel(word) / 7;\nend"
    port = "def a(f, t, s, word, flag):\n    return {'y': s['gain'] * f(t) + flag, 'n': len(word) / 7}"
    report = compare(original, port, arguments="@(x) sin(x).^2, 0:0.5:2, struct('gain', 2.5), 'it''s', true")
    assert report and sum(each.numbers for each in report.compared) == 6


def test_outputs_in_each_others_places(compare):
    original = "function [p, q] = a(x)\np = x / 3;\nq = x / 7;\nend"
    assert "each other's places" in compare(original, "def a(x): return x / 7, x / 3", arguments="2.5").reason


def test_the_last_row_of_a_table_is_not_its_last_iteration(compare):
    original = "v = [1.02 0.97 0.94];\nfor k = 1:3\n  fprintf('Bus %d: %.3f\\n', k, v(k) * 11);\nend"
    port = "v = [1.02, 0.97, 0.94]\nfor k in range(1, 4): pass\nprint(f'Bus {k}: {v[k - 1] * 11:.3f}')"
    assert compare(original, port).verdict == "differs"


def test_numbers_and_slips_inside_an_f_string(compare):
    report = compare("R = 4.7;\nI = 100 / R", "print(f'{100 / 4.7:.2f}')")
    assert report and report.inputs > 1 and not report.not_compared
    first = compare("R = 4.7;\nI = 100 / R", "R = 4.7\nI = 100 / R\nprint(f'{-I:.2f}')").first
    assert (first.port.line, first.mend) == (4, "")


def test_a_script_that_asks_against_a_function(compare):
    files = {"data.m": "function data = data()\ndata = [0.25 1.5; 0.35 2.5];"}
    original = "data = data();\nload = input('Load: ');\nP = load * data(:, 1) ./ data(:, 2)"
    port = "def other(x, y):\n    return x\ndef a(table, load):\n    return load * table[:, 0] / table[:, 1]"
    report = compare(original, port, files=files, answers=["850"], arguments="[0.25 1.5; 0.35 2.5], 850")
    assert report and report.inputs > 5


def test_only_the_named_results(compare):
    original, port = "a = 1.5; b = sqrt(a); c = a^3;\ndisp(c)", "a = 1.5\nb = a**0.5\nc = a**4\nprint(c)"
    assert compare(original, port, results=["b"])
    assert compare(original, port, results=["c"]).first.port.line == 4
    assert "nothing like c" in compare(original, "a = 1.5\nb = a**0.5", results=["b", "c"]).reason
    cases = "x = 2.5; P = x * 1.7; p = x * 3.3;", "x = 2.5\nP = x * 1.7\np = x * 3.4"
    assert compare(*cases, results=["p"]).first.port.line == 4
    assert "Choose from a, b and c" in compare(original, port, results=["d"]).reason


def test_same_says_what_it_did_not_compare(compare):
    original = (
        "a = 1.5; spare = 7.25;\nb = sqrt(a)\nif isempty(a)\n  disp(spare)\nend\nnoise = rand()\n"
        "tic; t = toc\ncube = a^3"
    )
    report = compare(original, "a = 1.5\nprint(a**0.5)")
    gaps = {gap.kind: [line.line for line in gap.lines] for gap in report.not_compared}
    assert gaps == {"never-run": [4], "random": [6], "clock": [7], "no-partner": [8], "one-sided": []}
    assert report and [each.original.line for each in report.compared] == [2] and report.inputs > 1
    assert "3 other results could not be compared" in report.summary


@pytest.mark.parametrize(
    ("original", "port", "reason"),
    [
        ("a = 1.5; b = a^2;", "print(2.25)", "--results"),
        ("b = sqrt(1.5)", "print('done')", "has a partner"),
        ("a = 1.5\nb = sqrt(a)", "print(1.5)", "has a partner"),
        (
            "V = 2.5; P = V * 0.8\nQ = V * 0.7",
            "V = 2.5\nprint('Q =', V * 0.8)\nprint('P =', V * 0.7)",
            "each other's names",
        ),
        (
            "t = [1.5 2.5 4.1]; plot(t, t .^ 2)",
            "import matplotlib.pyplot as plt\nt = np.array([1.5, 2.5, 4.1])\nplt.plot(t**2, t)",
            "each other's places",
        ),
        ("b = 2 * rand(1, 3)", "print(2 * np.random.rand(3))", "random numbers"),
        (
            "a = 1.5; b = sqrt(a)\nv = a ./ (1:4)",
            "a = 1.5\nprint('other', a**7)\nprint(a**0.5)",
            "Nothing shows that",
        ),
    ],
)
def test_with_too_little_compared_it_is_unchecked(compare, original, port, reason):
    report = compare(original, port)
    assert report.verdict == "unchecked" and reason in report.reason and not report


def test_a_port_earns_no_margin_by_going_wild(compare):
    """Its noise, its size, and the angle of a zero must not make it equal to anything."""
    original = "x = 0.31; for k = 1:90, x = 2.9 * x * (1 - x); end, x"
    assert compare(original, "x = 0.31\nfor k in range(90): x = 3.99 * x * (1 - x)\nprint(x)").first
    assert not compare(
        "a = 1.5 / 7, b = [a 2*a] + 1", "a = 1.5 / 7; Y = np.array([[0, 1j], [0, 0]] * 3)\nprint(a)", results=["a", "b"]
    )
    assert compare("a = 8.25 / 3.1, b = 2 * a", "a = 8.25 / 3.2 + 0j\nprint(a, 0.0, 0.0, 2 * a)").verdict != "same"
    assert compare("a = 1.5 / 7, b = a + 20", "a = 1.5 / 7\nfor x in (a * 1e12, 19.5): print(x)").verdict != "same"


def test_a_looser_tolerance_is_a_difference(compare):
    port = "x = 1\nfor k in range(200):\n    new = np.cos(x)\n    if abs(new - x) < {}: break\n    x = {}\nprint(x)"
    assert compare(ROOT, port.format("1e-5", "(x + new) / 2"))
    assert compare(ROOT, port.format("1e-2", "new")).first


def test_a_run_too_long_to_trace_is_compared_by_its_results(compare):
    original, port = "s = 0; for k = 1:200000, s = s + 1.5 / k; end, s", "print((1.5 / np.arange(1, {})).sum())"
    for report, verdict in (
        (compare(original, port.format(200_001)), "same"),
        (compare(original, port.format(190_000)), "differs"),
    ):
        assert report.verdict == verdict and "too-long" in [gap.kind for gap in report.not_compared]


@pytest.mark.parametrize(
    ("original", "port", "settings", "words"),
    [
        (
            "a = input('Size? '); b = input('Angle? ')",
            "print(1)",
            {"answers": ["2"]},
            ["a.m, line 1", "Angle?", "--answers"],
        ),
        ("disp(2.5)", "x = input('Size? ')", {}, ["b.py, line 2", "Size?", "no answers"]),
        ("function y = a(x, n)\ny = x^n;\nend", "def a(x, n): return x**n", {}, ["a(x, n)", "--arguments"]),
        ("disp(2.5)", "import no_such_package", {}, ["b.py, line 2", "no_such_package", "pip"]),
        ("x = 2.5\ng = digraph(1, 2);", "print(2.5)", {}, ["a.m, line 2", "Octave lacks `digraph`"]),
        ("x = 2.5;\nwhile x > 0\n  x = x + 1;\nend", "print(2.5)", {"timeout": 3}, ["a.m, line 2", "did not finish"]),
        ("disp(2.5)", "x = 1\nwhile x:\n    x += 1", {"timeout": 3}, ["b.py, line 3", "did not finish", "--timeout"]),
        ("x = [1 2];\nx(3)", "print(2.5)", {}, ["a.m, line 2", "must run to its end"]),
        ("disp(2.5)", "print(2.5", {}, ["b.py, line 2", "does not parse"]),
        ("disp(2.5)", "np.loadtxt('none.txt')", {}, ["b.py, line 2", "none.txt"]),
    ],
)
def test_what_cannot_run_gets_one_message(compare, original, port, settings, words):
    report = compare(original, port, **settings)
    assert report.verdict == "unchecked" and [word for word in words if word not in report.reason] == []
