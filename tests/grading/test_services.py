"""Gradebooks, overrides, and what goes back to Canvas and Moodle."""

import ast
import csv
import io
import json
import re
import zipfile
from pathlib import Path

import pytest
from classes_of_students import BUILDS, SLIPPED, document, grades, zipped

from conformance.grading.intake import submissions

pytestmark = pytest.mark.usefixtures("in_this_process")
CANVAS = "Student,ID,Section,Lab (7)\n  Points Possible,,,20.00\n"


@pytest.fixture
def grade(cli):
    def run(files, book="", *options, encoding="utf-8"):
        Path("class.zip").write_bytes(zipped(files))
        Path("book.csv").write_bytes(book.encode(encoding))
        result = cli("grade", "class.zip", "--out", "marks", *(["--gradebook", "book.csv"] if book else []), *options)
        assert result.status == 0, result.err
        result.book = Path("marks/gradebook.csv").read_bytes().decode(encoding) if book else ""
        return result

    return run


def canvas(*cells):
    return CANVAS + "".join(f"s{k},{100 + k},A,{cell}\n" for k, cell in enumerate(cells))


def returned():
    with zipfile.ZipFile("marks/feedback.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_grade_that_somebody_entered_stays(grade):
    files = {f"s{k}_{100 + k}_90{k}_zbus.py": SLIPPED for k in range(4)}
    result = grade(files, canvas("EX", "N/A", "19.00", ""))
    assert result.book == canvas("EX", "N/A", "19.00", "16.00")
    assert all(f"has {kept}" in result.err for kept in ("EX", "N/A", "19.00"))
    assert "19.00" in Path("marks/index.html").read_text("utf-8")
    files = dict.fromkeys(files, BUILDS)
    assert grade(files, canvas("EX", "N/A", "16.00", "16")).book == canvas("EX", "N/A", "16.00", "20.00")
    assert grade(files, canvas("EX", "N/A", "16.00", "3"), "--overwrite").book == canvas("EX", "N/A", "20.00", "20.00")


def test_overrides(grade):
    files = {"s0_100_900_zbus.py": SLIPPED, "s1_LATE_101_901_zbus.py": BUILDS}
    Path("marks").mkdir()
    Path("a.toml").write_text("late_penalty = 25")
    Path("marks/overrides.toml").write_text('[100]\nadjust = 5\n[s2]\nscore = 50\n[103]\nsame_as = "s1"')
    book, options = canvas(*[""] * 5), ("--assignment", "a.toml")
    assert grade(files, book, *options).book == canvas("17.00", "15.00", "10.00", "15.00", "")
    assert "Alike" not in Path("marks/index.html").read_text("utf-8")

    files["s0_100_900_zbus.py"] = BUILDS
    result = grade(files, book, *options)
    assert result.book == canvas("", "15.00", "10.00", "15.00", "")
    assert "s0 (100): the submission has changed" in result.err
    digest = re.search(r"submission = &#34;(\w+)", Path("marks/index.html").read_text("utf-8"))[1]
    Path("marks/overrides.toml").write_text(f'[100]\nadjust = -5\nsubmission = "{digest}"')
    assert grade(files, book, *options).book == canvas("19.00", "15.00", "", "", "")


def test_a_review_is_settled_from_the_page(grade, page):
    lost = "print('<b>hello</b>')\nfor k in range(2):\n    Z = nowhere[k]"
    files = {"a/lab.py": lost, "a/notes.svg": "<svg/>", "b/lab.py": lost + " + 1"}
    grade(files)
    page.goto(Path("marks/index.html").absolute().as_uri())
    review = page.locator("#review-a")
    assert "Z = nowhere[k]" in review.locator(".listing").inner_text()
    printed, override = review.locator("pre").all_inner_texts()
    assert printed.startswith("<b>hello</b>\nlab.py, line 3: NameError")
    assert review.get_by_role("link", name="notes.svg").get_attribute("href").endswith(".svg.txt")
    assert Path("marks", review.get_by_role("link", name="lab.py").get_attribute("href")).read_text() == lost
    with open("marks/overrides.toml", "a") as file:
        file.write(override.replace("score = 0", "score = 12"))
    folder = Path(re.search(r"repaired file in (\S+),", page.locator("#review-b").inner_text())[1])
    folder.mkdir(parents=True)
    (folder / "lab.py").write_text(SLIPPED)
    grade(files)
    assert [(row["score"], "repaired" in row["note"]) for row in grades().values()] == [("12", False), ("80", True)]
    grade(files | {"b/lab.py": BUILDS})
    assert (grades()["b"]["score"], "has changed" in grades()["b"]["note"]) == ("", True)


def test_feedback_goes_back_to_canvas(grade):
    files = {
        "s0_LATE_100_900_zbus.py": SLIPPED.replace("\n", "\r\n"),
        "team_2_101_901_work.zip": zipped({"zbus.py": SLIPPED}),
        "s2_102_902_lab.ipynb": json.dumps({"cells": [{"cell_type": "code", "source": SLIPPED}]}),
        "s3_103_903_report.docx": document([("text", line) for line in SLIPPED.split("\n")]),
        "s4_104_text.html": f"<pre>{SLIPPED}</pre>",
    }
    grade(files)
    back = returned()
    assert list(back) == [
        "s0_LATE_100_900_zbus.py",
        "s2_102_902_lab.ipynb",
        "s3_103_903_report.docx",
        "team2_101_901_work.zip",
    ]
    script, notebook, report, work = back.values()
    assert ast.dump(ast.parse(script)) == ast.dump(ast.parse(SLIPPED))
    assert re.search(rb"Z \+ np.outer.*\r\n +# FEEDBACK: Line 14, adding", script)
    assert b"should read: Z = Z - np.outer" in script
    assert json.loads(notebook)["cells"][0]["source"].startswith("Score: 80 out of 100.")
    assert b"FEEDBACK: Score: 80" in zipfile.ZipFile(io.BytesIO(report)).read("word/document.xml")
    assert zipfile.ZipFile(io.BytesIO(work)).namelist() == ["feedback.html", "zbus.py"]
    assert "s4 (104) has no file" in Path("marks/index.html").read_text("utf-8")


@pytest.mark.parametrize(
    ("name", "known", "expected"),
    [
        ("lab_group_2_5003_9002_zbus.py", (), ("5003", "zbus.py")),
        ("lab_group_2_LATE_5003_9002_3_zbus.py", (), ("5003", "3_zbus.py")),
        ("s_5003_9002_2026_lab.m", (), ("5003", "2026_lab.m")),
        ("team_2026_5003_9002_lab.m", ("5003",), ("5003", "lab.m")),
        ("team_2_5003_text.html", (), ("5003", "text.html")),
        ("LATE_anon_a1B2c_9002_lab.m", (), ("anon-a1B2c", "lab.m")),
    ],
)
def test_canvas_names(tmp_path, name, known, expected):
    (tmp_path / "c.zip").write_bytes(zipped({name: "x"}))
    [student] = submissions.collect(tmp_path / "c.zip", known=known)
    assert (student.id, *student.unpacked().files, student.late) == (*expected, "LATE" in name)


GERMAN = """ID,Vollständiger Name,E-Mail-Adresse,Status,Bewertung,Bestwertung,Bewertung kann geändert werden,\
Zuletzt geändert (Abgabe),Zuletzt geändert (Bewertung),Feedback als Kommentar
Teilnehmer/in 11,Person S/O Eins,a@example.org,Zur Bewertung abgegeben - 2 Tage später,,"10,00",Ja,-,-,
Teilnehmer/in 12,Person_Zwei,b@example.org,Entwurf (nicht abgegeben),,"10,00",Ja,-,-,Schon besprochen.
Teilnehmer/in 13,Person Drei,c@example.org,"Zur Bewertung abgegeben - Verlängert bis: 3. März 2026",,"10,00",Nein,-,-,
"""


def test_moodle_in_german(grade):
    names = ("Person SO Eins_11_assignsubmission_file_/", "Person Zwei_12_assignsubmission_file/src/")
    files = {f"{name}zbus.py": SLIPPED for name in (*names, "Person Drei_13_assignsubmission_file_")}
    book = grade(files, GERMAN, encoding="utf-16").book
    rows = list(csv.reader(io.StringIO(book)))[1:]
    assert [row[4] for row in rows] == ["8,00", "8,00", ""]
    assert [row[9][:21] for row in rows] == ["Score: 80 out of 100.", "Schon besprochen.", ""]
    assert [grades()[key]["late"] for key in ("11", "12", "13")] == ["late", "", ""]
    assert ("draft" in grades()["12"]["note"], "locked" in grades()["13"]["note"]) == (True, True)
    assert "Person SO Eins_11_assignsubmission_file/feedback.html" in returned()
    again = list(csv.reader(io.StringIO(grade(dict.fromkeys(files, BUILDS), book, encoding="utf-16").book)))
    assert (again[1][4], again[1][9][:10]) == ("10,00", "Score: 100")


def test_moodle_blind_in_a_language_that_we_have_no_words_of(grade):
    book = "Auðkenni,Staða,Einkunn,Hámark,Má breyta,Breytt (skil),Breytt (einkunn)\n"
    book += "Þátttakandi 11,Skilað - 3 dögum of seint,{},10.00,Já,-,-\nÞátttakandi 12,Engin skil,,10.00,Já,-,-\n"
    assert grade({"Notandi_11_assignsubmission_file/zbus.py": BUILDS}, book.format("")).book == book.format("10.00")
    assert grades()["11"]["late"]


def test_a_moodle_groups_number_is_never_taken_for_a_participants(grade):
    book = "Identifier,Full name,Status,Group,Grade,Maximum Grade\n" + "".join(
        f"Participant {k},Student {k},Submitted for grading,{group},{{}},10.00\n"
        for k, group in ((1, "Lab 1/2"), (2, "Lab 1/2"), (3, "Default group"), (4, "Other"))
    )
    files = {"Lab 12_4_assignsubmission_file/zbus.py": SLIPPED, "Default group_assignsubmission_file/zbus.py": BUILDS}
    Path("marks").mkdir()
    Path("marks/overrides.toml").write_text('["Lab 12"]\nadjust = 10\n["Student 2"]\nadjust = -10')
    assert grade(files, book.format(*[""] * 4)).book == book.format("9.00", "7.00", "10.00", "")
    assert [name.split("_")[1] for name in returned()] == ["1", "2", "3"]


def test_anonymous_ids_are_never_matched(cli):
    Path("class.zip").write_bytes(zipped({"LATE_anon_100_5_zbus.py": BUILDS}))
    Path("book.csv").write_text(canvas(""))
    assert "nobody in" in cli("grade", "class.zip", "--out", "marks", "--gradebook", "book.csv").err


@pytest.mark.parametrize(
    ("name", "scores", "words"),
    [
        ("broken-main-plus-check", ["90"], "Passed over: check.m"),
        ("inv-only", [""], "asks for the building algorithm"),
        ("cases-3-4-missing", ["56"], ""),
        ("cases-3-4-sign", ["65"], ""),
        ("old-version-wins", ["80"], "Passed over: lab3_old.m"),
        ("renamed-copy", ["100", "100"], "The same but for names:</b> student01 and student02"),
        ("code-in-txt", ["100"], ""),
        ("canvas-excused", ["80"] * 3, "has EX, which stays"),
        ("canvas-two-files", ["100", ""], "q-1.py earns 100 and q-2.py earns 80"),
        ("canvas-group", ["100", "100"], "(5004) is in the gradebook, with no submission, perhaps as one of a group"),
        ("canvas-text", ["100", "100"], ""),
        ("moodle-group", ["100", "100", "80", "80"], ""),
        ("moodle-late-draft", ["100"] * 3, "locked"),
    ],
)
def test_the_trials(cli, shared, name, scores, words):
    folder = shared / "trials/classes" / name
    zips = [folder / "submissions.zip", "--gradebook", folder / "book.csv"]
    assert cli("grade", *(zips if zips[0].exists() else [folder / "class"]), "--out", "marks").status == 0
    assert [row["score"] for row in grades().values()] == scores
    assert words in Path("marks/index.html").read_text("utf-8")
