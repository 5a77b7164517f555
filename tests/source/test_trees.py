import ast
import random
from pathlib import Path

import planting
import pytest

from conformance.source.matlab import MatlabScript
from conformance.source.python import PythonScript
from conformance.source.tree import Edit, Source

ROOT = Path(__file__).parent.parent.parent


def matlab(text):
    return Source("a.m", text, MatlabScript.parse)


def shape(node):
    return f"({f' {node.op} '.join(map(shape, node.parts))})" if node.kind == "binary" else node.text


@pytest.mark.parametrize(
    ("text", "statements"),
    [
        ("if a != 1 # why\n x += 2;\nendif", ["if", "", "+="]),
        ("do\n k++;\nuntil k > 3", ["do", "++"]),
        ("unwind_protect\n x = 1;\nunwind_protect_cleanup\n y = 2;\nend_unwind_protect", ["try", "", "=", "", "="]),
        ("while (c = input('?')) ~= 5, x = f(1)(2); endwhile", ["while", "="]),
        ("if (a) b = 1 end", ["if", "", "="]),
        ("s = 'it''s % no remark'; % é end\nt = [s' s'];", ["=", "="]),
    ],
)
def test_octaves_own_syntax(text, statements, octave):
    source = matlab(text)
    assert (source.fault, [node.op for node in source.statements]) == (None, statements)
    assert octave(f"function f()\n{text}\nend\ndisp parsed").stdout == "parsed\n"


def test_operators_bind_as_in_matlab():
    assert shape(matlab("x = a == 0 | b == 0 & c;").statements[0].parts[1]) == "((a == 0) | ((b == 0) & c))"


def test_a_subscript_is_told_from_a_call():
    source = matlab("size = [1 2];\ny = size(1) + max(2) + s.Z(1, 2);\ns.Z = 1;\nfunction f()\nsize(1)\nend")
    found = [(node.text, node.kind) for node in source.nodes if node.kind in ("index", "call")]
    assert found == [("size(1)", "index"), ("max(2)", "call"), ("s.Z(1, 2)", "index"), ("size(1)", "call")]


@pytest.mark.parametrize(
    ("text", "line", "words"),
    [
        ("x = 1;\ny = (x + 2;\nz = 3;", 2, "never closed"),
        ("x = 1;\n\ny = x + 2);", 3, "never opened"),
        ("for k = 1:3\n  if k\n    x = 1;\nend\ny = 2;", 2, "add 1 end"),
        ("x = 1;\nif x\nend\nend\n", 4, "remove 1 end"),
        ("x = 1;\ny = 2 * * 3;\nz = 1;", 2, "Correct that line"),
    ],
)
def test_a_syntax_error_has_its_line(text, line, words):
    fault = matlab(text).fault
    assert (fault.line, words in fault.message) == (line, True)


def test_python_nodes_cover_what_ast_says():
    text = "é = 1; Z[a][b] -= (d[a] + é) * -(x.T) / 2  # ü\nif a: pass\nelif b: pass\nelse: pass\n"
    source = Source("a.py", text, PythonScript.parse)
    statement = source.statements[1]
    assert (statement.op, [node.text for node in statement.targets[0].subscripts]) == ("-=", ["a", "b"])
    assert shape(statement.parts[1]) == "(((d[a] + é) * -(x.T)) / 2)"
    assert ([arm.line for arm in source.statements[2].body], source.remarks()) == ([2, 3, 4], " ü")


@pytest.mark.parametrize("seed", range(20))
def test_an_edited_copy_keeps_the_numbers_of_its_lines(seed):
    rng, source = random.Random(seed), matlab("\n".join(f"x{k} = {k};" for k in range(1, 13)))
    for _ in range(4):
        node = rng.choice(source.statements)
        source = source.edited(
            [rng.choice([node.after(";\nmore = 0"), node.before("y = 1; "), node.replaced(node.text)])]
        )
    assert all(node.line == int(node.parts[1].text) for node in source.statements if node.text.startswith("x"))


@pytest.mark.parametrize("path", planting.STYLES, ids=lambda path: path.name)
def test_no_damage_makes_a_reader_fail(path):
    rng, text = random.Random(path.name), path.read_text()
    kind = PythonScript if path.suffix == ".py" else MatlabScript
    for _ in range(60):
        at = rng.randrange(len(text))
        damage = Edit(
            path.name, at, at + rng.randrange(6), rng.choice(["", *"()[]{}'\".:;=,\n@é", " end ", "function"])
        )
        script = kind(
            path, Source(path.name, text, kind.parse).edited([damage._replace(end=min(damage.end, len(text)))]), {}
        )
        assert all(0 <= node.start <= node.end <= len(script.main.text) for node in script.nodes)
        assert script.main.fault or (script.data is not None and script.watcher(3).points)


def test_each_stage_imports_only_from_those_above_it():
    stages = ["source", "running", "comparing", "tasks", "interfaces", "verdicts", "slips", "reports"]
    stages += ["checking", "watching", "grading", "doctor", "cli"]
    for path in (ROOT / "conformance").rglob("*.py"):
        stage = path.relative_to(ROOT / "conformance").parts[0].removesuffix(".py")
        modules = [node.module for node in ast.walk(ast.parse(path.read_text())) if isinstance(node, ast.ImportFrom)]
        used = {module.split(".")[1] for module in modules if module and module.startswith("conformance.")}
        assert stage == "__init__" or used <= set(stages[: stages.index(stage) + 1]), path
