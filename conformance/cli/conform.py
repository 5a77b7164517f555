"""`zbuslab conform` and `zbuslab doctor`."""

import argparse
import os
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from zbuslab.cli import output
from zbuslab.errors import ZbusError, counted
from zbuslab.files import write_atomically
from zbuslab.render import render
from zbuslab.render.document import Document

if TYPE_CHECKING:
    from conformance.reports.report import Report
    from conformance.running.sessions import Sessions

FORMATS = {".txt": "text", ".json": "json", ".md": "markdown", ".html": "html", ".xml": "junit"}
_SETTINGS = ("tolerance", "seed", "random", "timeout")
_OF_ONE_SCRIPT = ("interface", "save_interface", "baseline", "against", "mended", "failing", "task", "explain", "watch")

Places = list[tuple[str | None, str]]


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
    parser.add_argument(
        "--failing", metavar="DIR", help="write a copy there with the smallest failing network typed in"
    )
    parser.add_argument(
        "--explain", action="store_true", help="also print the evidence for each reading and the verdict"
    )
    parser.add_argument("--watch", action="store_true", help="check again on each save")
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
    from conformance.running import sandbox
    from conformance.running.octave.session import without_pandas
    from conformance.running.sessions import Sessions
    from conformance.watching import beside, watch

    inputs = [options.script, options.interface, options.baseline, options.against, *options.network]
    places = output.destinations(options, FORMATS, inputs)
    places += [(None, "text")] if options.out and not options.format else []
    _check(options)
    if options.script and (caveat := sandbox.caveat()):
        output.tell(caveat)
    with without_pandas(), Sessions() as sessions:
        work = partial(_script if options.script else _bundled, options, sessions, places)
        if not options.watch:
            return work()
        read = [Path(each) for each in inputs if each and each != options.baseline]
        return watch(partial(beside, read, [*options.out, options.mended, options.failing]), work)


def _check(options: argparse.Namespace) -> None:
    from conformance.reports import copies

    if not options.script and any(getattr(options, name) for name in _OF_ONE_SCRIPT):
        raise ZbusError("that option is about one script. Name the script: zbuslab conform SCRIPT.")
    if options.update_baseline and not options.baseline:
        raise ZbusError("--update-baseline needs the file. Add --baseline FILE.")
    if options.watch and (options.update_baseline or options.save_interface):
        raise ZbusError("--watch would write that file again on each save. Run it once without --watch.")
    if options.save_interface and not options.save_interface.lower().endswith(".toml"):
        raise ZbusError(
            f"an interface is a TOML file, so {options.save_interface} will not do. End its name with .toml."
        )
    for option, folder in (("--mended", options.mended), ("--failing", options.failing)):
        if folder:
            copies.check_folder(folder, options.script, option)
    if options.mended and options.failing and Path(options.mended).resolve() == Path(options.failing).resolve():
        raise ZbusError(f"{options.mended} is named for both --mended and --failing. Give one another folder.")


def _settings(options: argparse.Namespace, baseline: dict[str, Any] | None = None) -> dict[str, Any]:
    from conformance.checking import RANDOM
    from conformance.interfaces.runner import Settings

    settings: dict[str, Any] = {"tolerance": Settings().tolerance, "seed": 0, "random": RANDOM}
    settings |= {name: value for name, value in (baseline or {}).items() if name != "cases"}
    settings |= {name: getattr(options, name) for name in _SETTINGS if getattr(options, name) is not None}
    if baseline and not options.update_baseline and settings["seed"] != baseline["seed"]:
        raise ZbusError(
            f"{options.baseline} was recorded with --seed {baseline['seed']}. Use that, or add --update-baseline."
        )
    return settings


def _deliver(
    places: Places, brief: Callable[[], Document], page: Callable[[], Document], tests: list["Report"]
) -> None:
    from conformance.reports import documents

    for path, form in places:
        content = (
            documents.junit(tests) if form == "junit" else render(brief() if form in ("text", "json") else page(), form)
        )
        output.deliver(path, content)


def _bundled(options: argparse.Namespace, sessions: "Sessions", places: Places) -> int:
    from conformance.checking import check_in
    from conformance.reports import documents, regression

    settings = _settings(options)
    reports = [check_in(sessions, regression.BUNDLED / name, options.network, **settings) for name in regression.RECORD]
    verdicts = [regression.as_recorded(report) for report in reports]
    pairs = zip(reports, verdicts, strict=True)
    tests = [regression.as_tests(report, {} if kept else {"record": text}) for report, (text, kept) in pairs]
    together = partial(documents.together, reports, verdicts)
    _deliver(places, partial(together, full=False), partial(together, full=True), tests)
    return int(not all(kept for _, kept in verdicts))


def _script(options: argparse.Namespace, sessions: "Sessions", places: Places) -> int:
    from conformance.checking import check_in
    from conformance.reports import documents, regression

    is_recorded = options.baseline and os.path.exists(options.baseline)
    baseline = regression.read_baseline(options.baseline) if is_recorded else None
    settings = _settings(options, baseline)
    report = check_in(sessions, options.script, options.network, options.interface, task=options.task, **settings)
    _write_files(report, options)
    if options.against:
        output.tell(
            "--against compares one matrix only, the Z-bus or the Y-bus. For every result, run "
            f"`zbuslab compare {options.against} {options.script}`."
        )
        other = check_in(sessions, options.against, options.network, task=report.task, **settings)
        report = regression.against(report, other, settings["tolerance"])
    held = None if options.update_baseline else baseline
    changed = regression.changes(report, held, settings["tolerance"]) if held else {}
    by_baseline = options.baseline and (baseline or not report.reason)
    brief = partial(documents.brief, report, options.table, options.explain)
    _deliver(
        places,
        brief,
        partial(documents.page, report),
        [regression.as_tests(report, changed) if by_baseline else report],
    )
    if held:
        heading = f"{counted(len(changed), 'change')} since {options.baseline}"
        heading += "; --update-baseline accepts them:" if changed else ""
        output.tell("\n  ".join([heading, *(f"{name}: {change}" for name, change in changed.items())]))
        return int(bool(changed))
    if options.baseline and report.reason:
        output.tell(f"Nothing was recorded in {options.baseline}, because the script could not be checked.")
    elif options.baseline:
        write_atomically(options.baseline, regression.baseline_text(report, settings))
        output.tell(f"Recorded {counted(len(report.cases), 'network')} in {options.baseline}.")
        return 0
    return int(not report.passed)


def _write_files(report: "Report", options: argparse.Namespace) -> None:
    from conformance.interfaces.spec import Interface
    from conformance.reports import copies

    if path := options.save_interface:
        write_atomically(path, report.interface.toml() if report.interface else (report.form or Interface()).form())
        output.tell(
            f"Wrote {path}{'' if report.interface else ', a form to fill in, since no interface was confirmed'}"
        )
    if options.mended:
        count = sum(bool(slip.mend) for slip in report.slips)
        output.tell(f"Wrote {copies.write_mended(report, options.mended)}, with {counted(count, 'mend')}")
    if options.failing and report.witness:
        answers = ", and the answers to type beside it" if report.witness.answers else ""
        output.tell(f"Wrote {copies.write_failing(report.witness, options.failing)}{answers}")
    elif options.failing:
        output.tell(f"Nothing was written in {options.failing}, because no network was shown to fail.")
