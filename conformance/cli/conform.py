"""`zbuslab conform` and `zbuslab doctor`."""

import argparse
import os
from functools import partial
from typing import TYPE_CHECKING, Any

from zbuslab.cli import output
from zbuslab.errors import ZbusError, counted
from zbuslab.files import write_atomically
from zbuslab.render import render

if TYPE_CHECKING:
    from conformance.reports.report import Report

FORMATS = {".txt": "text", ".json": "json", ".md": "markdown", ".html": "html", ".xml": "junit"}
_SETTINGS = ("tolerance", "seed", "random", "timeout")


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "conform",
        help="check a MATLAB or Python Z-bus or Y-bus script against the library",
        description="Work out how a script takes a network, run it on many, and say where and why it differs from the "
        "library. With no script, check the bundled ones against their record.",
    )
    parser.set_defaults(run=run)
    parser.add_argument("script", nargs="?", metavar="SCRIPT", help="a .m, .mlx, .py or .ipynb file")
    parser.add_argument(
        "--task", choices=("zbus", "ybus"), help="what the script is meant to give (default: worked out)"
    )
    parser.add_argument(
        "--network", action="append", default=[], metavar="FILE", help="also run this network; may be repeated"
    )
    parser.add_argument("--mended", metavar="DIR", help="write a copy of the script there, with every proved mend")
    parser.add_argument("--table", action="store_true", help="also print a row for every network")
    parser.add_argument("--interface", metavar="FILE", help="a TOML file that says how to drive the script")
    parser.add_argument(
        "--save-interface", metavar="FILE", help="write the interface as TOML, to correct and pass back"
    )
    other = parser.add_mutually_exclusive_group()
    other.add_argument(
        "--baseline", metavar="FILE", help="record this run in FILE; once it exists, fail only on a change"
    )
    other.add_argument(
        "--against",
        metavar="SCRIPT",
        help="compare its bus matrix, and nothing else, with this script's; `zbuslab compare` compares every result",
    )
    parser.add_argument("--update-baseline", action="store_true", help="record the run again, accepting its changes")
    parser.add_argument("--tolerance", type=float, help="relative to a matrix's largest entry (default: 1e-6)")
    parser.add_argument("--seed", type=int, help="of the random networks (default: 0)")
    parser.add_argument("--random", type=int, metavar="N", help="how many random networks (default: 6)")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="of processor time for one run (default: 2)")
    output.add_options(parser, FORMATS)
    commands.add_parser(
        "doctor",
        help="say whether this machine can check scripts, and what to do if not",
        description="Find Octave, run a script in each language, and say what is confined. Exit status 1: a script "
        "did not run.",
    ).set_defaults(run=_doctor)


def _doctor(_: argparse.Namespace) -> int:
    from conformance import doctor

    return int(not doctor.examine(print))


def run(options: argparse.Namespace) -> int:
    from conformance import check
    from conformance.interfaces.driver import Settings
    from conformance.reports import documents, mended, regression
    from conformance.running import sandbox

    inputs = [options.script, options.interface, options.baseline, options.against, *options.network]
    places = output.destinations(options, FORMATS, inputs)
    if not options.script and any(
        getattr(options, name) for name in ("interface", "save_interface", "baseline", "against", "mended", "task")
    ):
        raise ZbusError("that option is about one script. Name the script: zbuslab conform SCRIPT.")
    if options.update_baseline and not options.baseline:
        raise ZbusError("--update-baseline needs the file. Add --baseline FILE.")
    if options.save_interface and not options.save_interface.lower().endswith(".toml"):
        raise ZbusError(
            f"an interface is a TOML file, so {options.save_interface} will not do. End its name with .toml."
        )
    if options.mended:
        mended.check_folder(options.mended, options.script)
    baseline = (
        regression.read_baseline(options.baseline) if options.baseline and os.path.exists(options.baseline) else None
    )
    settings: dict[str, Any] = {"tolerance": Settings().tolerance, "seed": 0, "random": 6} | {
        k: v for k, v in (baseline or {}).items() if k != "cases"
    }
    settings |= {name: getattr(options, name) for name in _SETTINGS if getattr(options, name) is not None}
    if baseline and not options.update_baseline and settings["seed"] != baseline["seed"]:
        raise ZbusError(
            f"{options.baseline} was recorded with --seed {baseline['seed']}. Use that, or add --update-baseline."
        )
    if options.script and (caveat := sandbox.caveat()):
        output.tell(caveat)

    changed: dict[str, str] = {}
    if options.script:
        report = check(options.script, options.network, options.interface, task=options.task, **settings)
        _save_interface(report, options.save_interface)
        if options.mended:
            count = sum(bool(slip.mend) for slip in report.slips)
            output.tell(f"Wrote {mended.write(report, options.mended)}, with {counted(count, 'mend')}")
        if options.against:
            output.tell(
                "--against compares one matrix only, the Z-bus or the Y-bus. For every result, run "
                f"`zbuslab compare {options.against} {options.script}`."
            )
            report = regression.against(
                report, check(options.against, options.network, task=report.task, **settings), settings["tolerance"]
            )
        tests, passed, brief, page = (
            [report],
            report.passed,
            documents.brief(report, options.table),
            partial(documents.page, report),
        )
        if options.baseline and (baseline or not report.reason):
            changed = (
                regression.changes(report, baseline, settings["tolerance"])
                if baseline and not options.update_baseline
                else {}
            )
            tests, passed = [regression.as_tests(report, changed)], not changed
    else:
        reports = [check(regression.BUNDLED / name, options.network, **settings) for name in regression.RECORD]
        verdicts = [regression.as_recorded(report) for report in reports]
        tests = [
            regression.as_tests(each, {} if kept else {"record": text})
            for each, (text, kept) in zip(reports, verdicts, strict=True)
        ]
        passed, brief = all(kept for _, kept in verdicts), documents.together(reports, verdicts, full=False)
        page = partial(documents.together, reports, verdicts, full=True)

    for path, form in places + [(None, "text")] * bool(options.out and not options.format):
        output.deliver(
            path, documents.junit(tests) if form == "junit" else render(brief if form == "text" else page(), form)
        )
    if baseline and not options.update_baseline:
        heading = (
            f"{counted(len(changed), 'change')} since {options.baseline}"
            + "; --update-baseline accepts them:" * bool(changed)
        )
        output.tell("\n  ".join([heading, *(f"{name}: {change}" for name, change in changed.items())]))
    elif options.baseline and report.reason:
        output.tell(f"Nothing was recorded in {options.baseline}, because the script could not be checked.")
        return 1
    elif options.baseline:
        write_atomically(options.baseline, regression.baseline_text(report, settings))
        output.tell(f"Recorded {counted(len(report.cases), 'network')} in {options.baseline}.")
    return int(not passed)


def _save_interface(report: "Report", path: str | None) -> None:
    from conformance.interfaces.spec import Interface

    if path:
        write_atomically(path, report.interface.toml() if report.interface else (report.guess or Interface()).form())
        output.tell(f"Wrote {path}" + ", a form to fill in, since no interface was confirmed" * (not report.interface))
