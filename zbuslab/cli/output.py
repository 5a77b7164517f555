"""Where results and messages go, for every command."""

import argparse
import os
import sys
from collections.abc import Iterable

from zbuslab.errors import ZbusError
from zbuslab.files import write_atomically
from zbuslab.render import BINARY, SUFFIXES, format_of
from zbuslab.render.text import printable


def tell(message: str) -> None:
    sys.stdout.flush()
    print(printable(message), file=sys.stderr)


def add_options(parser: argparse.ArgumentParser, known: dict[str, str] = SUFFIXES) -> None:
    parser.add_argument(
        "--out",
        metavar="FILE",
        action="append",
        default=[],
        help=f"write to FILE, by its suffix: {' '.join(known)}; may be repeated",
    )
    printed = [form for form in known.values() if form not in BINARY]
    parser.add_argument("--format", choices=printed, help="the format of standard output (default: text)")


def destinations(
    options: argparse.Namespace, known: dict[str, str] = SUFFIXES, inputs: Iterable[str | None] = ()
) -> list[tuple[str | None, str]]:
    """Each place to write and its format, settled before any work is done. None is standard output."""
    for path in options.out:
        if any(
            source and os.path.exists(source) and os.path.exists(path) and os.path.samefile(source, path)
            for source in inputs
        ):
            raise ZbusError(f"{path} is also an input, and would be lost. Give --out another name.")
    places: list[tuple[str | None, str]] = [(path, format_of(path, known)) for path in options.out]
    return places + [(None, options.format or "text")] * (not places or options.format is not None)


def deliver(path: str | None, content: str | bytes) -> None:
    if path is None:
        sys.stdout.write(str(content))
    else:
        write_atomically(path, content)
        tell(f"Wrote {path}")
