"""`zbuslab build`, `sequence` and `fault`: their options."""

import argparse
import os
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from zbuslab import readers
from zbuslab.cli import answers, output
from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.faults.conditions import System
from zbuslab.matrices.methods import METHODS
from zbuslab.readers.options import MATRICES, Options
from zbuslab.render import render
from zbuslab.render.document import Document

_WHICH = "a branch: FROM TO, with its Z if that is in doubt, or a device's name"


def register(commands: Any) -> None:
    def command(name: str, about: str, study: Callable[[System, argparse.Namespace], Document]) -> Any:
        parser = commands.add_parser(name, help=about, description=f"{about[0].upper()}{about[1:]}.")
        parser.set_defaults(run=_run, study=study, edits=[])
        parser.add_argument(
            "network",
            nargs="?",  # or --remove has taken it for one of its own values
            metavar="NETWORK",
            help="branches, equipment or a matrix in a .csv, .tsv, .txt, .xlsx, .json, .mat or .m file; a five-file "
            "database folder; or an example: " + ", ".join(readers.example_names()),
        )
        output.add_options(parser)
        reading = parser.add_argument_group("reading the network")
        reading.add_argument("--reference", metavar="BUS", help="the reference bus (default: 0)")
        reading.add_argument("--gen-x", metavar="X", help="a reactance to the reference at each MATPOWER generator")
        reading.add_argument("--columns", metavar="NAMES", help="what each column holds, such as number,from,to,r,x")
        reading.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook")
        reading.add_argument("--variable", metavar="NAME", help="the matrix in a .m or .mat file")
        reading.add_argument("--decimal", metavar="MARK", help="the decimal mark, . or ,")
        reading.add_argument("--encoding", metavar="NAME", help="the text encoding, such as cp1250")
        reading.add_argument("--base-mva", metavar="MVA", help="the system base (default: the file's, or else 100)")
        reading.add_argument(
            "--base-kv",
            metavar="BUS=KV",
            action="append",
            default=[],
            help="a bus's base voltage (default: the first generator's); it puts a table in ohms in per unit",
        )
        reading.add_argument("--matrix", choices=MATRICES, help="the file is a square table of this kind")
        form = parser.add_mutually_exclusive_group()
        form.add_argument("--polar", action="store_true", default=name == "fault", help="show size < angle in degrees")
        form.add_argument(
            "--rectangular", dest="polar", action="store_false", default=name == "fault", help="show a + jb"
        )
        return parser

    build = command("build", "the Z-bus or Y-bus of a file or a bundled example", answers.build)
    build.add_argument("--method", choices=METHODS, default="auto")
    build.add_argument("--steps", action="store_true", help="show the worked solution, of the Y-bus too")
    what = build.add_mutually_exclusive_group()
    what.add_argument("--ybus", action="store_true", help="give the admittance matrix")
    what.add_argument("--diagonal", action="store_true", help="give only the driving-point impedances, at any size")
    what.add_argument("--thevenin", nargs="+", metavar="BUS", help="give the impedance at a bus, or between two")
    build.add_argument("--add", nargs=3, metavar=("FROM", "TO", "Z"), action=_Edit, help="then add a branch")
    build.add_argument("--remove", nargs="+", metavar="WHICH", action=_Edit, help=f"then remove {_WHICH}")
    build.add_argument(
        "--change", nargs=4, metavar=("FROM", "TO", "OLD", "NEW"), action=_Edit, help="then change a branch's impedance"
    )
    build.add_argument("--keep", nargs="+", metavar="BUS", help="then Kron-reduce to these buses")

    command("sequence", "the zero, positive and negative-sequence Z-bus", answers.sequence)

    fault = command("fault", "a fault study, or the fault level at every bus", answers.fault)
    where = fault.add_mutually_exclusive_group(required=True)
    where.add_argument("--bus", help="the faulted bus, or all")
    where.add_argument("--line", nargs="+", metavar="BUS", help="the faulted line: its name, or FROM TO [CIRCUIT]")
    fault.add_argument("--at", metavar="PART", help="how far along that line from FROM, such as 0.4 or 40%%")
    fault.add_argument("--kind", default="3ph", help="3ph (the default), lg or slg, ll, and llg or dlg")
    fault.add_argument("--zf", default="0", metavar="Z", help="the fault impedance, such as j0.1 or 5ohm (default: 0)")
    fault.add_argument(
        "--prefault",
        action="append",
        default=[],
        metavar="V",
        help='the voltage before the fault (default: 1); under load, "1=1.02,2=0.98<-3", or a file of bus, V, angle',
    )
    fault.add_argument("--remove", nargs="+", metavar="WHICH", action=_Edit, help=f"first remove {_WHICH}")
    fault.add_argument("--no-shift", action="store_true", help="leave out the 30 degree shift of Y-D transformers")
    fault.add_argument("--steps", action="store_true", help="show the worked solution")


class _Edit(argparse.Action):
    """--add, --remove and --change apply in the order given."""

    def __call__(
        self, parser: Any, namespace: argparse.Namespace, values: Any, option_string: str | None = None
    ) -> None:
        namespace.edits = [*namespace.edits, (self.dest, values)]


def _is_a_network(word: str) -> bool:
    return os.path.exists(word) or word in readers.example_names()


def _run(options: argparse.Namespace) -> None:
    removals = [values for action, values in options.edits if action == "remove"]
    for values in [*removals, getattr(options, "line", None) or []]:
        if options.network is None and len(values) > 1 and (len(values) > 3 or _is_a_network(values[-1])):
            options.network = values.pop()
    if options.network is None or not _is_a_network(options.network):
        trouble = f"there is no file {options.network}. Check its name" if options.network else "name a network file"
        raise ZbusError(f"{trouble}, or try an example: {listed(readers.example_names())}.")
    if any(len(values) > 3 for values in removals):
        raise ZbusError(f"--remove takes {_WHICH}. Repeat it for each.")
    places = output.destinations(options, inputs=[options.network, *getattr(options, "prefault", ())])
    if wrong := [word for word in options.base_kv if not word.rpartition("=")[0]]:
        raise ZbusError(f"--base-kv is {quoted(wrong[0])}. Write a bus and its base, as in 1=132.")
    options.base_kv = dict(word.rsplit("=", 1) for word in options.base_kv)
    options.reading = Options(**{field.name: getattr(options, field.name) for field in fields(Options)})
    document = options.study(readers.load(options.network, options.reading), options)
    for path, form in places:
        output.deliver(path, render(document, form))
