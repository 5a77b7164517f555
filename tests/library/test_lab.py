import io
import json
import os
import random
import shutil
import subprocess
import sys
import warnings

import numpy as np
import pytest
from oracles import as_array, close, nodal

import zbuslab as zl
from conformance.reports.regression import BUNDLED
from zbuslab.lab.dialogue import Dialogue
from zbuslab.lab.display import short

STAR = "4\n0\n0.2i\n0\n0\n0\n0\n0.4i\n0.5i\n0\n0\n0\n0\n0\n0\n0\n0\n1\n2\n2\n"


def piped(answers):
    return "\n".join(answers) + "\n"


def test_the_17_dialogues(cli, dialogues):
    assert len(dialogues) == 17
    for dialogue in dialogues:
        result = cli("lab", "--format", "json", stdin=piped(dialogue["answers"])).json()
        assert result["buses"] == dialogue["correct"]["buses"]
        close(as_array(result), as_array(dialogue["correct"]))


def test_legacy_on_the_17_dialogues(cli, dialogues):
    for dialogue in dialogues:
        result = cli("lab", "--legacy", "--format", "json", stdin=piped(dialogue["answers"]))
        if "error" in dialogue["listing"]:
            assert (result.status, result.out) == (2, "")
            assert "the listing stops" in result.err
        else:
            close(as_array(result.json()), as_array(dialogue["listing"]))
            assert ("warning" in result.err) == (not dialogue["agree"])


def random_dialogues(count):
    """Sparse cells anywhere, with mostly plausible codes, so that both results and crashes come up."""
    rng = random.Random(7)
    for _ in range(count):
        n = rng.randint(2, 5)
        cells = [
            f"{rng.randint(0, 9) / 10}+{rng.randint(1, 99) / 100}i" if rng.random() < 0.3 else "0" for _ in range(n * n)
        ]
        codes = [rng.choice("1122223445") for cell in cells if cell != "0"]
        yield [str(n), *cells, *(["1", *codes[1:]] if codes else [])]


def under_octave(octave, folder, script, dialogues):
    """Each dialogue's final Z, or None for an error, through a plain stand-in for input that is not the harness's."""
    (folder / "input.m").write_text(
        "function v = input(prompt, varargin)\n f = str2double(getenv('ANSWERS')); v = fgetl(f);\n"
        " if nargin == 1, v = evalin('caller', [v ';']); end\nend\n"
    )
    (folder / "once.m").write_text(
        "function once(script)\n try\n evalc(['source(''' script ''')']); puts(jsonencode(struct('real', "
        "real(Z), 'imag', imag(Z))));\n"
        " catch\n puts('null');\n end\n puts(\"\\n\");\nend\n"
    )
    for k, answers in enumerate(dialogues):
        (folder / f"{k}.txt").write_text(piped(answers))
    loop = f"setenv('ANSWERS', num2str(f = fopen(sprintf('%d.txt', k)))); once('{script}'); fclose(f);"
    lines = octave(f"addpath('{BUNDLED}'); for k = 0:{len(dialogues) - 1}, {loop} end", folder).stdout.splitlines()
    assert len(lines) == len(dialogues)
    return [result and np.atleast_2d(as_array(result)) for result in map(json.loads, lines)]


def test_both_recreations_behave_as_the_listing(octave, shared, dialogues, tmp_path, cli):
    every = [dialogue["answers"] for dialogue in dialogues] + list(random_dialogues(120))
    originals = under_octave(octave, tmp_path, shared / "lab/listing.m", every)
    copies = under_octave(octave, tmp_path, BUNDLED / "lab_legacy.m", every)
    assert 20 < sum(z is None for z in originals) < 100
    for answers, original, copy in zip(every, originals, copies, strict=True):
        port = cli("lab", "--legacy", "--format", "json", stdin=piped(answers))
        assert (copy is None, port.status == 2) == (original is None,) * 2, answers
        if original is not None:
            close(copy, original)
            close(as_array(port.json()), original)


def test_lab_fixed(octave, dialogues, tmp_path):
    results = under_octave(octave, tmp_path, BUNDLED / "lab_fixed.m", [dialogue["answers"] for dialogue in dialogues])
    for dialogue, z in zip(dialogues, results, strict=True):
        close(z, as_array(dialogue["correct"]))


def test_zbus_build_on_awkward_networks(octave):
    code = (
        f"addpath('{BUNDLED}'); show = @(Z) puts([jsonencode(imag(Z)) \"\\n\"]);"
        "show(zbus_build([0 1 1i; 1 0 -1i; 1 2 1i; 2 0 -2i])); show(zbus_build([7 9 0; 9 7 0; 9 0 2i]));"
        "try, zbus_build([0 1 1i; 2 3 1i]), catch e, disp(e.message), end; try, zbus_build([0 1 1i; 0 1 "
        "-1i]), catch e, disp(e.message), end"
    )
    pivots, ties, floating, resonant = octave(code).stdout.splitlines()
    close(json.loads(pivots), np.linalg.inv(nodal(zl.Network([(0, 1, 1), (1, 0, -1), (1, 2, 1), (2, 0, -2)]))))
    assert json.loads(ties) == [[2, 2], [2, 2]]
    assert "buses 2 3 have no path" in floating
    assert "add up to zero" in resonant


def test_the_questions_are_the_listings(cli, octave, shared, tmp_path):
    shutil.copy(shared / "lab/listing.m", tmp_path)
    theirs = octave("source('listing.m')", tmp_path, STAR).stdout
    ours = cli("lab", stdin=STAR).out
    questions = [
        line.rpartition("=")[0] for line in ours.splitlines() if line.lower().startswith(("enter", " impedance"))
    ]
    assert len(questions) == 23
    position = 0
    for question in questions:
        position = theirs.index(question, position)


def test_remarks(cli):
    assert (
        "bus 2 is already in the matrix and bus 3 is new, so this is case 2"
        in cli("lab", stdin=STAR[:-4] + "4\n2\n").err
    )
    assert "one line" in cli("lab", stdin="2\n\nj0.2\nj0.2\n\n1\n1\n").err
    assert "two lines in parallel" in cli("lab", stdin="2\n\nj0.2\nj0.2\n\n1\n3\n").err


@pytest.mark.parametrize(
    ("answers", "words"),
    [
        ("2\n0\nabc\n", "line 3"),
        ("2\n0\n", "answers end after line 2"),
        ("1000\n", "2 to 100"),
        ("2\n1\n", "itself"),
        ("2\n0\n0\n0\n0\n", "every impedance is 0"),
    ],
)
def test_bad_answers_from_a_pipe(cli, answers, words):
    result = cli("lab", stdin=answers)
    assert result.status == 2
    assert words in result.err


def test_by_branch_with_undo_and_save(cli):
    typed = "1 2 j0.2 1\n2 3 9\nundo\n3 4 0.1 + 0.2j 2\n2, 3, 0.4j, 4\n"
    result = cli("lab", "--by-branch", "--save", "net.csv", "--format", "json", stdin=typed.encode("utf-16"))
    close(as_array(result.json()), [[0.2j] * 3, [0.2j, 0.6j, 0.6j], [0.2j, 0.6j, 0.1 + 0.8j]])
    assert "waits" in result.err
    close(as_array(cli("build", "net.csv", "--format", "json").json()), as_array(result.json()))


@pytest.mark.skipif(os.name == "nt", reason="there is no pty on Windows")
def test_a_terminal_asks_again():
    ours, theirs = os.openpty()
    os.write(ours, b"two\n2\n\n0,2i\nj0.2\n\n\nx\n1\n")
    done = subprocess.run(
        [sys.executable, "-m", "zbuslab", "lab"], stdin=theirs, capture_output=True, text=True, timeout=60
    )
    os.close(ours)
    os.close(theirs)
    assert (done.returncode, done.stdout.count("b/w 1 and 2")) == (0, 2)
    assert done.stdout.split()[-3:] == ["0.0000", "+", "0.2000i"]


def test_a_floating_bus_at_a_terminal_loses_nothing():
    answers = ["3", "", "j0.2", *[""] * 7, "1", "2 3 j0.4", "done"]
    assert Dialogue(answers, io.StringIO(), print, terminal=True).by_cell()[3, 3] == pytest.approx(0.6j)


def test_run():
    z, cases = np.zeros((4, 4), complex), np.zeros((2, 4))
    z[0, 1], z[1, 2], z[1, 3], cases[0, 1], cases[1, 2:] = 0.2j, 0.4j, 0.5j, 1, 2
    assert zl.lab.run(z, cases)[4, 4] == pytest.approx(0.7j)
    with pytest.warns(zl.ZbusWarning, match="differs"):
        assert zl.lab.run(z, cases, legacy=True)[4, 4] == pytest.approx(1.1j)
    with pytest.raises(zl.ZbusError, match="N x N"), warnings.catch_warnings(action="ignore"):
        zl.lab.run([[0, 1j]], [[0, 1]])


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([[1.25j, -0.5 - 1j], [0, 1]], "0.0000 + 1.2500i -0.5000 - 1.0000i (2) 0.0000 + 0.0000i 1.0000 + 0.0000i"),
        ([[1, 0], [2, 4]], "(1) 1 0 (2) 2 4"),
        ([[0.5, 0], [0, 1]], "0.5000 0 (2) 0 1.0000"),
        ([[1500.5, 0], [0, 1]], "1.0e+03 * (1) (2) (1) 1.5005 0 (2) 0 0.0010"),
    ],
)
def test_format_short(values, words):
    assert words in " ".join(short("Z", values, [1, 2]).split())
