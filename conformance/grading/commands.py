"""What `zbuslab grade` and `zbuslab assignment` do."""

import json
import secrets
from argparse import Namespace
from functools import partial
from pathlib import Path

from conformance.grading import classroom
from conformance.grading.assignments import assignment
from conformance.grading.assignments import handouts as personal
from conformance.grading.assignments.assignment import Assignment
from conformance.grading.intake import archives, pasted
from conformance.grading.intake.submissions import Submission, Upload
from conformance.grading.marks import evidence, scoring, workers
from conformance.grading.marks.evidence import Evidence
from conformance.grading.marks.gathering import gather
from conformance.grading.pages import index
from conformance.grading.pages.feedback import Feedback
from conformance.grading.services import gradescope
from conformance.grading.services.gradebooks import Gradebook
from conformance.reports.regression import BUNDLED
from conformance.running import sandbox
from conformance.running.octave.session import without_pandas
from conformance.running.sessions import Sessions
from conformance.source import loading
from conformance.tasks.suites import TASKS, USUAL
from conformance.watching import beside, watch
from zbuslab.cli.output import deliver, tell
from zbuslab.errors import ZbusError, counted, listed
from zbuslab.files import read_bytes
from zbuslab.render import format_of, render


def grade(options: Namespace) -> None:
    task = assignment.read(options.assignment, options.task)
    if options.jobs is not None and options.jobs < 1:
        raise ZbusError("--jobs must be at least 1.")
    if (options.column or options.overwrite) and not options.gradebook:
        raise ZbusError(
            f"{'--column' if options.column else '--overwrite'} is about the gradebook. Add --gradebook FILE."
        )
    if options.gradebook and options.gradebook.resolve() in [
        (options.out / name).resolve() for name in ("gradebook.csv", "grades.csv")
    ]:
        raise ZbusError(f"{options.gradebook} would be overwritten. Keep the export outside {options.out}.")
    gradebook = options.gradebook and Gradebook(options.gradebook, options.column, options.overwrite)
    if caveat := sandbox.caveat():
        tell(caveat)
    graded = classroom.grade(options.submissions, options.out, task, gradebook, options.jobs or workers.cores())
    tell(
        f"Ran {counted(graded.run, 'submission')}; the rest were known already or had nothing to run."
        if graded.run < len(graded.rows)
        else f"Ran {counted(graded.run, 'submission')}."
    )
    for line in graded.remarks:
        tell(line)
    print(index.summary(graded.rows, task.total))
    uploads = f", and upload {listed(graded.uploads)}" if graded.uploads else ""
    print(f"Open {options.out / 'index.html'}{uploads}")


def new(options: Namespace) -> None:
    if options.file.exists():
        raise ZbusError(f"{options.file} exists already. Choose another name.")
    deliver(
        str(options.file),
        assignment.default(secrets.randbelow(10**9), TASKS[options.task or USUAL.name]).toml(varying=True),
    )


def _evidence(path: Path, task: Assignment, sessions: Sessions) -> Evidence:
    if path.is_dir() or path.suffix.lower() == ".zip":
        uploads = list(map(Upload, archives.listing(path)))
        try:
            files, main = Submission("", "", "folder", uploads=uploads).unpacked().files, ""
        except ZbusError as error:
            return evidence.for_review(str(error))
    else:
        main = path.with_suffix(path.suffix.lower()).name
        files = {main: read_bytes(path)}
        if not main.endswith(pasted.SUFFIXES):
            script = loading.load(path)
            beside = [*(source.name for source in script.helpers.values()), *script.paths.values()]
            files |= {name: read_bytes(path.parent / name) for name in beside}
    return gather(files, task, sessions, main=main)


def check(options: Namespace) -> int:
    task = assignment.read(options.file)
    if task.interface and not options.solution:
        raise ZbusError(
            f"{options.file} fixes an interface, so it needs your own model solution. Add --solution SCRIPT."
        )
    with Sessions() as sessions:
        found = _evidence(options.solution or BUNDLED / task.task.lab.solution, task, sessions)
    mark, failed = scoring.mark(found, task), [each for each in found["outcomes"] if each["status"] != "match"]
    wrong = [
        f"{each['name']} ({listed(filter(None, each['causes'])) or each['status']})"
        for each in failed
        if each["name"] not in task.uncharged
    ]
    if wrong or mark.score != task.total:
        why = mark.review or (f"{listed(wrong, 50)}." if wrong else "it does not parse.")
        tell(f"The model solution does not pass: {why} Correct it, or the assignment.")
        return 1
    hidden = sum(case.hidden for case in task.cases)
    print(
        f"{found['file']} earns all {task.total:g} points, on {len(task.cases) - hidden} visible and {hidden} "
        "hidden networks."
    )
    return 0


def export(options: Namespace) -> None:
    task = assignment.read(options.file, options.task)
    if options.file and options.out.resolve() == Path(options.file).resolve():
        raise ZbusError(f"{options.out} is the assignment itself, and would be lost. Give --out another name.")
    for_students = format_of(options.out, {".toml": "students", ".zip": "gradescope"}) == "students"
    deliver(str(options.out), task.visible().toml() if for_students else gradescope.autograder(task))


def handouts(options: Namespace) -> None:
    task, students = assignment.read(options.assignment, options.task), personal.roster(options.roster)
    personal.write(students, task, task.seed if options.seed is None else options.seed, options.buses, options.out)
    print(f"Wrote handouts, keys and networks for {counted(len(students), 'student')} in {options.out}")


def attempt(options: Namespace) -> int:
    with without_pandas(), Sessions() as sessions:
        work = partial(_attempt, options, sessions)
        if not options.watch:
            return work()
        read = [options.script, options.assignment and Path(options.assignment)]
        return watch(partial(beside, read, [options.out, options.gradescope]), work)


def _attempt(options: Namespace, sessions: Sessions) -> int:
    task = assignment.read(options.assignment, options.task)
    if options.gradescope:
        try:
            found = _evidence(options.script, task, sessions)
        except Exception as error:  # with no results file the student would see nothing at all
            found = evidence.for_review(f"the grader itself failed, which is not your fault ({error}).")
        deliver(options.gradescope, json.dumps(gradescope.results(found, scoring.mark(found, task), task)))
        return 0
    task, form = task.visible(), options.out and format_of(options.out, {".html": "html", ".md": "markdown"})
    mark = scoring.mark(found := _evidence(options.script, task, sessions), task)
    unsure = mark.score is None and not (options.assignment or options.task)
    notes = ["This is the Z-bus assignment. For a Y-bus script, add --task ybus."] if unsure else []
    page = Feedback(found, mark, task, task.reveal or "line", notes).page("the visible part")
    deliver(None, render(page, "text"))
    if form:
        deliver(options.out, render(page, form))
    return int(mark.score != task.total)
