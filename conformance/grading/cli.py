"""`zbuslab grade` and `zbuslab assignment`: their arguments. `commands` does the work, and is imported only then."""

import argparse
from pathlib import Path
from typing import Any


def _run(options: argparse.Namespace) -> Any:
    from conformance.grading import commands

    return getattr(commands, options.action)(options)


def register(commands: Any) -> None:
    def command(group: Any, name: str, action: str, about: str) -> Any:
        parser = group.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.")
        parser.set_defaults(run=_run, action=action)
        return parser

    assignment_help = "a TOML file from `zbuslab assignment new` (default: the built-in assignment)"
    task: dict[str, Any] = {"choices": ("zbus", "ybus"), "help": "which built-in assignment (default: zbus)"}
    grade = command(commands, "grade", "grade", "grade a class's scripts")
    grade.add_argument(
        "submissions",
        metavar="SUBMISSIONS",
        type=Path,
        help="a Canvas or Moodle zip, or a folder with a file or a folder for each student",
    )
    grade.add_argument(
        "--out", metavar="DIR", type=Path, required=True, help="where the marks go; run again to finish or update them"
    )
    grade.add_argument("--assignment", metavar="FILE", help=assignment_help)
    grade.add_argument("--task", **task)
    grade.add_argument(
        "--gradebook",
        metavar="FILE",
        type=Path,
        help="a Canvas gradebook export or Moodle worksheet, to fill in as DIR/gradebook.csv",
    )
    grade.add_argument("--column", metavar="TITLE", help="the gradebook's column, if it has several assignments")
    grade.add_argument(
        "--overwrite", action="store_true", help="also replace numbers that somebody entered in the gradebook"
    )
    grade.add_argument("--jobs", metavar="N", type=int, help="students at once (default: one for each core)")

    group = commands.add_parser("assignment", help="start, check and export an assignment")
    actions = group.add_subparsers(metavar="ACTION", required=True)
    new = command(actions, "new", "new", "start a commented assignment file")
    new.add_argument("file", metavar="FILE", type=Path, nargs="?", default=Path("assignment.toml"))
    new.add_argument("--task", **task)

    check = command(actions, "check", "check", "check an assignment against a model solution")
    check.add_argument("file", metavar="FILE")
    check.add_argument(
        "--solution", metavar="SCRIPT", type=Path, help="a script or a folder (default: the bundled one)"
    )

    export = command(actions, "export", "export", "write the students' visible part, or a Gradescope autograder")
    export.add_argument("file", metavar="FILE", nargs="?", help=assignment_help)
    export.add_argument("--task", **task)
    export.add_argument(
        "--out", metavar="FILE", type=Path, required=True, help="a .toml for students, or a .zip for Gradescope"
    )

    handouts = command(
        actions, "handouts", "handouts", "give each student a different network, a handout and a worked key"
    )
    handouts.add_argument(
        "roster", metavar="ROSTER", type=Path, help="a gradebook export, or a CSV file with name and id columns"
    )
    handouts.add_argument("--out", metavar="DIR", type=Path, required=True)
    handouts.add_argument("--assignment", metavar="FILE", help="for its title, its task and its seed")
    handouts.add_argument("--task", **task)
    handouts.add_argument("--seed", type=int, help="default: the assignment's")
    handouts.add_argument("--buses", metavar="N", type=int, default=4, help="default: 4")

    attempt = command(actions, "try", "attempt", "run the visible part on your own script before handing in")
    attempt.add_argument("script", metavar="SCRIPT", type=Path, help="a script, or a folder or zip of your files")
    attempt.add_argument(
        "--assignment", metavar="FILE", help="the file from your course (default: the built-in assignment)"
    )
    attempt.add_argument("--task", **task)
    attempt.add_argument("--watch", action="store_true", help="try again on each save")
    attempt.add_argument("--out", metavar="FILE", help="also write the feedback as .html")
    attempt.add_argument(
        "--gradescope", metavar="FILE", help="run the hidden part too, and write Gradescope's results.json"
    )
