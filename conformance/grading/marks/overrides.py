"""The assistant's own decisions, kept beside the marks so that they survive a regrade: overrides.toml, and the files
in `repaired`."""

import hashlib
import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, NamedTuple

from conformance.grading.intake import archives
from conformance.grading.pages.filenames import file_names
from conformance.grading.marks.ledger import Ledger
from conformance.grading.intake.submissions import Submission, Upload
from conformance.interfaces import spec, tomlfiles
from conformance.interfaces.spec import Interface
from zbuslab.errors import ZbusError, quoted, raise_all
from zbuslab.files import FORMAT, write_atomically

_FORM = f"""# Your decisions. The grader reads this file on every run and never changes it.
format = {FORMAT}

# Name a student by the id, or the name, in grades.csv or the gradebook. Every line is optional.
# ["student07"]
# score = 85                                # in place of the grader's
# adjust = -5                               # or added to it
# note = "Marked by hand from the PDF."     # the student sees this
# main = "lab3.m"                           # which of their files to run
# interface = "student07.toml"              # from `zbuslab conform their.m --save-interface`, kept in this folder
# same_as = "student02"                     # whose files to mark: for the other members of a Canvas group
"""
_KEYS = dict.fromkeys(("score", "adjust"), float) | dict.fromkeys(("note", "main", "same_as", "submission"), str)


class Override(NamedTuple):
    score: float | None = None
    adjust: float = 0
    note: str = ""
    main: str = ""
    interface: Interface | None = None
    submission: str = ""  # the digest of the one that it was made for, if it says
    repaired: tuple[tuple[str, bytes], ...] = ()

    def is_outdated(self, student: Submission, ledger: Ledger) -> bool:
        """Whether it passes judgement on files that the student has since changed."""
        if self.score is None and not self.adjust and not self.repaired:
            return False
        mine = hashlib.sha256(repr((self.score, self.adjust, self.submission, self.repaired)).encode()).hexdigest()
        now = student.digest()
        return now != (self.submission or ledger.applied_to(student.id, mine[:32], now))

    def applied(self, files: Mapping[str, bytes]) -> tuple[dict[str, bytes], str]:
        """The files to mark, and the main one if that is settled. A repaired file takes the place of the student's of
        that name, and one with a new name is the work."""
        found, main = dict(files), self.main
        by_name = {PurePosixPath(name).name: name for name in files}
        for name, content in self.repaired:
            theirs = name if name in files else by_name.get(PurePosixPath(name).name)
            found[theirs or name] = content
            if not (theirs or main) and len(self.repaired) == 1 and name.endswith((".m", ".py", ".mlx", ".ipynb")):
                main = name
        return found, main


class _Register:
    def __init__(self, students: Sequence[Submission]) -> None:
        self._by: list[dict[str, list[int]]] = [{}, {}, {}, {}]  # id, name, other names, group
        stems = file_names(student.id for student in students)
        for k, student in enumerate(students):
            names = ([student.id], [student.name], {*student.aliases, stems[k]}, set(student.group))
            for table, keys in zip(self._by, names, strict=True):
                for key in keys:
                    table.setdefault(key, []).append(k)

    def whose(self, key: str) -> list[int]:
        """One student, or the members of a group."""
        table = next((table for table in self._by if key in table), None)
        if table is None:
            raise ZbusError(
                "no students have that id or name. Copy the id from grades.csv, or add --gradebook for one who has "
                "handed in nothing."
            )
        if len(table[key]) > 1 and table is not self._by[-1]:
            raise ZbusError(f"{len(table[key])} students have that name. Copy the id from grades.csv.")
        return table[key]


def read(
    out: Path, students: Sequence[Submission], absent: Sequence[Submission], total: float
) -> list[tuple[Submission, Override]]:
    """For each student, and for each of the `absent` about whom something has been decided."""
    path, everyone = out / "overrides.toml", [*students, *absent]
    if not path.exists():
        write_atomically(path, _FORM)
    register, problems, decisions = _Register(everyone), [], list[tuple[list[int], dict[str, Any]]]()
    for key, table in tomlfiles.read(path).items():
        try:
            decisions.append((whose := register.whose(key), _checked(table, out, total)))
            if other := table.get("same_as"):
                theirs = everyone[register.whose(other)[0]]
                group = theirs.group or (theirs.name, theirs.id)
                for k in whose:
                    everyone[k] = replace(everyone[k], uploads=theirs.uploads, late=theirs.late, group=group)
        except ZbusError as error:
            problems.append(f"{path}, [{quoted(key)}]: {error}")
    for key, uploads in _repaired(out / "repaired").items():
        try:
            files = Submission("", "", "folder", uploads=uploads).unpacked().files
            decisions.append((register.whose(key), {"repaired": tuple(files.items())}))
        except ZbusError as error:
            problems.append(f"{out / 'repaired' / key}: {error}")
    raise_all(problems)
    found: dict[int, dict[str, Any]] = {k: {} for k in range(len(students))}
    for whose, table in sorted(decisions, key=lambda pair: -len(pair[0])):  # a member's own come after the group's
        for k in whose:
            found[k] = found.get(k, {}) | table
    return [(everyone[k], Override(**table)) for k, table in found.items()]


def _checked(table: Any, folder: Path, total: float) -> dict[str, Any]:
    inline = isinstance(table, dict) and isinstance(table.get("interface"), dict)
    tomlfiles.check(table, _KEYS | {"interface": dict if inline else str})
    if not 0 <= table.get("score", 0) <= total:
        raise ZbusError(f"the score must be from 0 to {total:g}.")
    if not math.isfinite(table.get("adjust", 0)) or {"score", "adjust"} <= table.keys():
        raise ZbusError("adjust is a number of points to add to the grader's score. Give that or a score, not both.")
    if "interface" in table:
        table["interface"] = spec.from_table(table["interface"]) if inline else spec.read(folder / table["interface"])
    return {key: value for key, value in table.items() if key != "same_as"}


def _repaired(folder: Path) -> dict[str, list[Upload]]:
    """A folder for each student, or one file that is named after them."""
    found: dict[str, list[Upload]] = {}
    for entry in archives.listing(folder) if folder.is_dir() else ():
        top, _, inside = entry.path.partition("/")
        found.setdefault(top if inside else PurePosixPath(top).stem, []).append(
            Upload(entry._replace(path=inside or top))
        )
    return found
