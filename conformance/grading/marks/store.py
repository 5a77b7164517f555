"""Each student's evidence, stored as they finish, so that a rerun does only what is new."""

import hashlib
import json
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path

from conformance.grading.marks import workers
from conformance.grading.assignments.assignment import Assignment
from conformance.grading.marks.evidence import Evidence, for_review
from conformance.grading.marks.overrides import Override
from conformance.grading.intake.submissions import Submission
from conformance.running import sandbox
from conformance.running.octave import program
from zbuslab.errors import ZbusError
from zbuslab.files import FORMAT, write_atomically
from zbuslab.progress import track


def _digest(parts: Iterable[bytes]) -> str:
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()[:32]


def _basis(assignment: Assignment) -> bytes:
    """All that evidence depends on besides the student: our own code and the networks, but not the points."""
    code = sorted(
        path
        for name in ("conformance", "zbuslab")
        for path in sandbox.package_folder(name).rglob("*")
        if path.suffix in (".py", ".m", ".json")
    )
    networks = [(case.name, case.skill, case.hidden, case.task, case.network.branches) for case in assignment.cases]
    settings = (networks, assignment.settings, assignment.interface)
    return _digest([repr(settings).encode(), *(path.read_bytes() for path in code)]).encode()


def _task(student: Submission, override: Override) -> workers.Task:
    files, main = override.applied(student.unpacked().files)
    return workers.Task(files, override.interface, main)


class Store:
    def __init__(self, out: Path) -> None:
        self.folder, self.run = out / ".evidence", 0
        self._keys: list[str] = []
        self._unstored: dict[str, Evidence] = {}

    def fill(self, students: Sequence[tuple[Submission, Override]], assignment: Assignment, jobs: int) -> None:
        basis, tasks, needs_octave = _basis(assignment), dict[str, Callable[[], workers.Task]](), False
        for number, (student, override) in enumerate(students):
            try:
                files, interface, main = _task(student, override)
                if not files:
                    raise ZbusError("nothing was handed in.")
            except ZbusError as error:
                self._unstored[key := str(number)] = for_review(str(error))
            else:
                # The method, and the points, can settle which of several files is the work.
                choice = (assignment.method, assignment.points, sorted(assignment.uncharged)) if len(files) > 1 else ()
                key = _digest([basis, repr((list(files), main, interface, choice)).encode(), *files.values()])
                if key not in tasks and self._stored(key) is None:
                    tasks[key] = partial(_task, student, override)
                    needs_octave |= any(name.endswith((".m", ".mlx")) for name in files)
            self._keys.append(key)
        if needs_octave:
            program.find()
        self.run = len(tasks)
        for key, result in track(workers.each(tasks, assignment, jobs), "Grading", len(tasks), after=0):
            if isinstance(result, str):
                self._unstored[key] = for_review(
                    f"the grader itself failed, which is not the student's fault ({result}). Grade again."
                )
            else:
                write_atomically(self.folder / f"{key}.json", json.dumps({"format": FORMAT, "evidence": result}))

    def _stored(self, key: str) -> Evidence | None:
        with suppress(OSError, ValueError, KeyError, TypeError):
            evidence: Evidence = json.loads((self.folder / f"{key}.json").read_bytes())["evidence"]
            return evidence
        return None

    def __getitem__(self, number: int) -> Evidence:
        key = self._keys[number]
        return self._unstored.get(key) or self._stored(key) or for_review("its stored result was lost. Grade again.")
