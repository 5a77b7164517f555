"""A warm Python that runs the `guest` package."""

import os
import shutil
import site
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from conformance.running import sandbox
from conformance.running.session import Session
from conformance.running.temporary import STARTING
from zbuslab.errors import ZbusError

_RUN = "import os, sys; sys.path.append(os.environ['ZBUSLAB_ROOT']); import zbl_guest.__main__"


class PythonSession(Session):
    name = "Python"

    def _start(self) -> int:
        shutil.copytree(Path(__file__).with_name("guest"), self.root / "zbl_guest")
        packages = [sandbox.package_folder("numpy").parent, *map(Path, site.getsitepackages())]
        variables = sandbox.variables(self.root)
        confined = sandbox.command(self.root, Path(sys.executable), variables, packages, [sys.prefix, sys.base_prefix])
        python = [*confined, sys.executable, "-I", "-B", "-X", "utf8"]
        with STARTING:
            environment = os.environ | variables
        self._python = subprocess.Popen(
            [*python, "-c", _RUN, "fork" if self.forks else "spawn", str(packages[0])],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            cwd=self.work,
            env=environment,
            start_new_session=True,
        )
        assert self._python.stdout
        if (said := self._python.stdout.readline()).strip() != b"ready":
            self._python.kill()
            said += self._python.communicate()[0]
            raise ZbusError(
                f"Python did not start for the script: {said.decode(errors='replace')[-300:]}. Run `zbuslab doctor`."
            )
        return self._python.pid

    def _spawn(self) -> None:
        assert self._python.stdin and self._python.stdout
        with suppress(OSError):  # then there is no guest, which is noticed
            os.write(self._python.stdin.fileno(), b"run\n")
            self._python.stdout.readline()

    def _stop(self) -> None:
        self._python.communicate()
