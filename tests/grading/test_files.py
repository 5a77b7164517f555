"""Which of a student's files is the work, and in what forms code may come."""

import html
import json

import pytest
import scripts
from classes_of_students import BUILDS, SLIPPED, document, zipped

from conformance.grading.assignments import assignment
from conformance.grading.intake import pasted, submissions
from conformance.grading.marks import likeness, scoring
from conformance.source.loading import load

INVERTS = scripts.PYTHON["function"]
BROKEN = BUILDS.replace("while todo:", "while (todo ]]").replace("have = {0}", "have = {0")
MATLAB = "data = [0 1 0 0.2\n  1 2 0 0.4];\nclear unused\n" + scripts.algorithm().strip() + "\nZbus"


@pytest.mark.parametrize(
    ("files", "work", "score"),
    [
        ({"lab3_final.py": SLIPPED, "lab3_old.py": BUILDS}, "lab3_final.py", 80),
        ({"lab3.py": SLIPPED, "old/lab3.py": BUILDS, "report.pdf": ""}, "lab3.py", 80),
        ({"lab_v2.py": SLIPPED, "lab_v1.py": BUILDS}, "lab_v2.py", 80),
        ({"lab3.py": BROKEN, "check.py": BUILDS}, "lab3.py", None),
        ({"lab3.py": SLIPPED, "zbus_by_inverse.py": INVERTS}, "lab3.py", 80),
        ({"lab3.py": SLIPPED, "code.txt": BUILDS, "plot.py": "print('a figure')"}, "lab3.py", 80),
        ({"test.py": SLIPPED}, "test.py", 80),
        ({"lab3.py": "", "lab3_old.py": BUILDS}, "", None),
        ({"a.py": SLIPPED, "b.py": BUILDS}, "a.py", None),
    ],
)
def test_the_work_is_marked_and_the_rest_named(gathered, files, work, score):
    found = gathered(files)
    mark = scoring.mark(found, assignment.default())
    assert (found["file"], mark.score) == (work, score)
    assert all(name in f"{found['file']} {found['note']} {mark.review}" for name in files)


def notebook(code):
    return json.dumps({"cells": [{"cell_type": "code", "source": code}], "metadata": {}})


@pytest.mark.parametrize(
    "files",
    [
        {"lab.ipynb": notebook(SLIPPED)},
        {
            "main.py": "import numpy as np\nfrom lab.core import build_zbus\nZ = build_zbus(np.loadtxt('lines.txt'))",
            "lab/__init__.py": "",
            "lab/core.py": SLIPPED,
            "data/lines-1.txt": "0 1 0 0.2\n1 2 0.1 0.4\n2 0 0 0.3\n",
        },
        {"report.docx": document([("text", line) for line in ["Aim", *SLIPPED.split("\n"), "Result:", "Z ="]])},
    ],
    ids=["notebook", "package and data", "document"],
)
def test_forms_of_handing_in(gathered, files):
    found = gathered(files)
    assert scoring.mark(found, assignment.default()).score == 80
    assert "Z + np.outer" in found["slips"][0]["mend"][0]["old"]


PROSE = (
    "Aim: to form the Z-bus (by building).",
    "Program",
    "@",
    "Output:",
    "Zbus =",
    "   0.2i  0.2i",
    "Result",
    "Done.",
)


@pytest.mark.parametrize("code", [MATLAB, BUILDS.strip()], ids=["matlab", "python"])
@pytest.mark.parametrize("form", ["txt", "docx", "paragraphs.html", "breaks.html", "pre.html"])
def test_pasted_code_is_found_among_prose(tmp_path, code, form):
    lines = "\n".join(PROSE).replace("@", code).split("\n")
    typed = [line.replace("'", "’").replace(" - ", " – ") for line in lines]
    marked = [html.escape(line).replace("  ", "&nbsp; ") for line in lines]
    content = {
        "txt": "\r\n".join(lines).encode("utf-16"),
        "docx": document([("text", line) for line in typed]),
        "paragraphs.html": "".join(f"<p><span>{line or '&nbsp;'}</span></p>\n" for line in marked),
        "breaks.html": "<title>x = 1</title><h1>Lab: x = 2</h1>\n<div>\n  <p>" + "<br />\n".join(marked),
        "pre.html": "<pre>" + html.escape("\n".join(lines)),
    }[form]
    (path := tmp_path / f"a.{form}").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert [line.rstrip() for line in pasted.script(path).main.text.strip().split("\n")] == code.split("\n")


@pytest.mark.parametrize("text", ["0 1 0 0.2\n1 2 0 0.4\n2 0 0 1", "See my email.\nThanks", "", "PK\0"])
@pytest.mark.parametrize("suffix", pasted.SUFFIXES)
def test_what_is_not_code(tmp_path, text, suffix):
    (tmp_path / f"a{suffix}").write_text(text)
    assert pasted.script(tmp_path / f"a{suffix}") is None


def test_names_that_windows_cannot_have(tmp_path):
    (tmp_path / "c.zip").write_bytes(
        zipped({"a/con.M": "1", "a/x?/l:ab.py": "2", "a/Z.m": "3", "a/z.m": "4", "b.m": ""})
    )
    assert set(submissions.collect(tmp_path / "c.zip")[0].unpacked().files) == {"_con.m", "x_/l_ab.py", "Z.m", "z~.m"}


def test_copies_are_found_through_renaming(tmp_path):
    def prints(text):
        (tmp_path / "a.m").write_text(text)
        return likeness.fingerprints(load(tmp_path / "a.m"))

    renamed = MATLAB.replace("Zbus", "Z").replace("todo", "left").replace("0.4]", "0.45; 2 0 0 1]")
    assert prints(f"% mine\n{MATLAB.replace(' = ', '=')}") == prints(MATLAB)
    assert [ours == theirs for ours, theirs in zip(prints(renamed), prints(MATLAB), strict=True)] == [False, True]
    assert prints(MATLAB.replace("Zbus(a, a) + zb]", "Zbus(b, b) + zb]"))[1] != prints(MATLAB)[1]
