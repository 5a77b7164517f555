"""Doing something again each time that a file is saved."""

import os
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from conformance.source import datafiles, loading
from zbuslab.cli.output import tell
from zbuslab.errors import ZbusError

LOOK_EVERY = 0.05  # seconds: sooner than a person looks up from the editor


def watch(files: Callable[[], Iterable[Path]], work: Callable[[], int]) -> int:
    """Until Ctrl-C, and then the last status. A file that cannot be read is waited for: the next save may mend it."""
    status, seen = 2, None
    with suppress(KeyboardInterrupt):
        while True:
            now = _stamps(files())
            time.sleep(LOOK_EVERY)
            if now != seen and now == _stamps(files()):  # an editor may write in several steps
                seen = now
                try:
                    status = work()
                except ZbusError as error:
                    status = 2
                    tell(f"zbuslab: {error}")
                tell(f"\n[{time.strftime('%H:%M:%S')}] Waiting for the next save. Ctrl-C stops.\n")
    return status


def _stamps(files: Iterable[Path]) -> dict[Path, tuple[int, int]]:
    stamps = {}
    for path in files:
        with suppress(OSError):
            found = os.stat(path)
            stamps[path] = found.st_mtime_ns, found.st_size
    return stamps


def beside(paths: Iterable[Path | None], written: Iterable[str | None]) -> Iterator[Path]:
    """These files, and the scripts and data beside each, but not what the command writes."""
    suffixes = {*loading.SUFFIXES, *(f".{suffix}" for suffix in datafiles.SUFFIXES)}
    ours = [Path(each).absolute() for each in written if each]
    for path in filter(None, paths):
        folder = path if path.is_dir() else path.parent
        near = (folder / name for name in datafiles.beside(folder) if Path(name).suffix.lower() in suffixes)
        for each in (path, *near):
            if each.is_file() and not any(each.absolute().is_relative_to(place) for place in ours):
                yield each
