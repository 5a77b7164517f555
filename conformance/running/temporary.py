"""A temporary folder that does not outlive us, and nor do the processes that use it, even if we are killed."""

import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

import psutil

from conformance.running import sweeper

STARTING = threading.Lock()  # held while Octave starts, which changes the whole process's folders and environment


class Temporary:
    def __init__(self) -> None:
        with STARTING:
            self.path = Path(tempfile.mkdtemp(prefix="zbuslab-")).resolve()
        self._sweeper = subprocess.Popen(
            [sys.executable, "-I", "-S", "-B", sweeper.__file__, self.path],
            bufsize=0,
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            cwd=self.path.parent,
            start_new_session=True,  # out of reach of Ctrl-C and of a closed terminal
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),  # the same on Windows
        )

    def used_by(self, processes: Iterable[psutil.Process]) -> None:
        assert self._sweeper.stdin
        with suppress(OSError):
            self._sweeper.stdin.write(" ".join(str(process.pid) for process in processes).encode() + b"\n")

    def remove(self) -> None:
        self.used_by(())
        with suppress(RecursionError):
            sweeper.remove(str(self.path))
        self._sweeper.kill()
        self._sweeper.communicate()
