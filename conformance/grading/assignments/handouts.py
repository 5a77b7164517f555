"""A different network for each student on a roster, with a handout and a worked answer key."""

import random
import re
from functools import partial
from pathlib import Path

from conformance.grading.assignments.assignment import Assignment
from conformance.grading.pages.filenames import file_names
from conformance.grading.services.sheet import Sheet
from zbuslab.errors import ZbusError
from zbuslab.files import write_atomically
from zbuslab.render import html
from zbuslab.render.document import Beside, Document, Drawing, Table, Text
from zbuslab.render.drawing.diagrams import of_network


def roster(path: Path) -> list[tuple[str, str]]:
    """Each student's name and id, from a gradebook export or any CSV file with a header."""
    sheet = Sheet(path)
    titles = [re.sub(r"\W", "", title.lower()) for title in sheet.header]
    names = [
        k for k, title in enumerate(titles) if re.fullmatch(r"student|(student|full|first|last|given|sur)?name", title)
    ]
    ids = [
        k
        for k, title in enumerate(titles)
        if re.fullmatch(r"(student|user)?(id|number|no)|identifier|idnumber|roll\w*|email\w*", title)
    ]
    if not names and not ids:
        raise ZbusError(f"{path} has no column called name or id. Put a header such as name,id on its first line.")
    students: dict[str, str] = {}
    for number, row in enumerate(sheet.rows[1:], 2):
        cells = [cell.text for cell in row] + [""] * len(titles)
        name = " ".join(filter(None, (cells[k] for k in names)))
        key = cells[ids[0]] if ids else name
        if name == "Points Possible" or not (name or key):
            continue
        if not key or key in students:
            raise ZbusError(
                f"{path}, row {number}: {name} needs an id that nobody else has. Add one in a column called id."
            )
        students[key] = name or key
    return [(name, key) for key, name in students.items()]


def write(students: list[tuple[str, str]], assignment: Assignment, seed: int, buses: int, out: Path) -> None:
    """A network depends on the seed and the student's id alone, so adding a student changes nobody else's."""
    if not 3 <= buses <= 12:
        raise ZbusError(f"--buses is {buses}. Choose from 3 to 12.")
    seen = set()
    for (name, key), stem in zip(students, file_names(n if n == k else f"{n}-{k}" for n, k in students), strict=True):
        rng = random.Random(f"{seed} {key}")
        while (problem := assignment.task.problem(rng, buses)).network in seen:
            pass
        net, task, title, columns, rows, solution = problem
        seen.add(net)
        data = Beside([Drawing(partial(of_network, net)), Table(title, columns, rows)])
        handout = Document(f"{assignment.title}: {name}", [Text(f"{task} Values are per unit."), data])
        write_atomically(out / "handouts" / f"{stem}.html", html.render(handout))
        write_atomically(out / "keys" / f"{stem}.html", html.render(Document(f"Answer key: {name}", [data, *solution])))
        net.save(out / "networks" / f"{stem}.csv")
