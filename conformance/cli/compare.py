"""`zbuslab compare`."""

import argparse
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from conformance.cli.conform import FORMATS, Places
from zbuslab.cli import output
from zbuslab.errors import ZbusError, counted
from zbuslab.render import render
from zbuslab.render.document import Document

if TYPE_CHECKING:
    from conformance.comparing.comparison import Comparer


def register(commands: Any) -> None:
    parser = commands.add_parser(
        "compare",
        help="prove a port against its original, in MATLAB or Python, and name the line where they part",
        description="Run two numerical scripts on the same inputs, and then on varied ones, and match what they print, "
        "return, save and plot. Exit status 0: the same; 1: they differ, or could not be compared; 2: bad input.",
    )
    parser.set_defaults(run=run)
    parser.add_argument("original", metavar="ORIGINAL", help="a .m, .mlx, .py or .ipynb file; a recording; or a folder")
    parser.add_argument("port", metavar="PORT", nargs="?", help="a script or a folder; may be left out with --record")
    parser.add_argument("--answers", metavar="FILE", help="what is typed, a line for each prompt")
    parser.add_argument("--arguments", metavar="TEXT", help="a function's arguments, in MATLAB's notation")
    parser.add_argument(
        "--results",
        metavar="NAME",
        nargs="+",
        default=[],
        help="only these variables of the original; put it after the scripts",
    )
    parser.add_argument(
        "--record", metavar="FILE", help="keep the original's runs, to compare with where there is no Octave"
    )
    parser.add_argument("--watch", action="store_true", help="compare again on each save")
    parser.add_argument("--tolerance", type=float, help="relative to each number (default: 1e-6)")
    parser.add_argument("--timeout", type=float, metavar="SECONDS", help="of processor time for one run (default: 10)")
    output.add_options(parser, FORMATS)


def run(options: argparse.Namespace) -> int:
    from conformance.comparing.comparison import Comparer, Settings
    from conformance.running import sandbox
    from conformance.running.octave.session import without_pandas
    from conformance.watching import beside, watch

    original, port = Path(options.original), Path(options.port) if options.port else None
    _check(options, original, port)
    places = output.destinations(options, FORMATS, [options.original, options.port, options.answers, options.record])
    places += [(None, "text")] if options.out and not options.format else []
    chosen = {name: getattr(options, name) for name in Settings._fields if getattr(options, name) is not None}
    if caveat := sandbox.caveat():
        output.tell(caveat)
    with without_pandas(), Comparer(Settings(**chosen)) as comparer:
        work = partial(_course if original.is_dir() else _pair, comparer, original, port, options.record, places)
        watched = partial(beside, [original, port, options.answers and Path(options.answers)], options.out)
        return watch(watched, work) if options.watch else work()


def _check(options: argparse.Namespace, original: Path, port: Path | None) -> None:
    from conformance.comparing import recording

    for path in filter(None, (original, port)):
        if not path.exists():
            raise ZbusError(f"there is no file {path}. Check the name and the folder.")
    if port is None and (not options.record or options.watch or options.out):
        raise ZbusError("there is no port to compare with. Name it: zbuslab compare ORIGINAL PORT.")
    if port and port.suffix.lower() == ".json":
        raise ZbusError(f"{port} cannot be a port. A recording comes first: zbuslab compare {port} {original}.")
    if port and original.is_dir() != port.is_dir():
        raise ZbusError(f"one of {original} and {port} is a folder. Name two scripts, or two folders.")
    if original.is_dir() and (options.answers or options.arguments or options.results):
        raise ZbusError(
            "--answers, --arguments and --results are for one script. In a folder, put NAME.answers.txt or "
            "NAME.arguments.txt beside NAME.m."
        )
    if options.record and not original.is_dir():
        recording.check_place(options.record)
    if options.record and original.is_dir() and Path(options.record).suffix.lower() == ".json":
        raise ZbusError("a folder's recordings go in a folder. Give --record a folder's name.")
    if options.record and any(Path(each).resolve() == Path(options.record).resolve() for each in options.out):
        raise ZbusError(f"{options.record} is named for both --record and --out. Give one another name.")


def _pair(comparer: "Comparer", original: Path, port: Path | None, record: str | None, places: Places) -> int:
    from conformance.reports import comparisons

    status = 0
    if port:
        report = comparer.compare(original, port)
        junit = partial(comparisons.junit, [(report.original, report)])
        _deliver(places, partial(comparisons.brief, report), partial(comparisons.page, report), junit)
        status = int(not report.passed)
    if record:
        output.tell(f"Recorded {counted(comparer.record(original, Path(record)), 'input')} in {record}.")
    return status


def _course(comparer: "Comparer", originals: Path, ports: Path | None, record: str | None, places: Places) -> int:
    from conformance.comparing import course, recording
    from conformance.reports import comparisons

    found, done, status = course.experiments(originals, ports), [], 0
    files = [Path(record, each.name).with_suffix(".json") if record else None for each in found]
    for place in filter(None, files):
        recording.check_place(place)
    for k, (each, file) in enumerate(zip(course.compared(comparer, found), files, strict=True), 1):
        done.append(each)
        if ports and sys.stderr.isatty():
            output.tell(f"[{k}/{len(found)}] {each.name}: {each.status}")
        try:
            if file:
                output.tell(f"Recorded {counted(comparer.record(each.original, file), 'input')} in {file}.")
        except ZbusError as error:
            output.tell(f"zbuslab: {error}")
            status = 1
    if ports is None:
        return status
    junit = partial(comparisons.junit, [(each.name, each.report) for each in done])
    _deliver(places, partial(comparisons.course, done, False), partial(comparisons.course, done, True), junit)
    return status or int(not all(each.report for each in done))


def _deliver(
    places: Places, brief: Callable[[], Document], page: Callable[[], Document], junit: Callable[[], str]
) -> None:
    for path, form in places:
        output.deliver(path, junit() if form == "junit" else render(page() if form == "html" else brief(), form))
