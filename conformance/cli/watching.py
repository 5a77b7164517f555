"""Doing something again each time that a file is saved."""

import os
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path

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
