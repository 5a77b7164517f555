"""Starting Octave through oct2py."""

import atexit
import contextlib
import importlib.util
import io
import logging
import os
import shlex
import sys
import tempfile
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import psutil

from conformance.running import processes, sandbox
from conformance.running.octave import program, standins
from conformance.running.session import Session
from conformance.running.temporary import STARTING
from zbuslab.errors import ZbusError

ANSWERS_WITHIN = 120  # seconds for a call that takes a fiftieth of one, or a few on a laptop that is swapping
_IMPORTING = threading.Lock()
_NAMED_BY_SCIPY = ("f2py", "testing")  # as oct2py imports it. They are not used, and take a start of Octave to load


@contextlib.contextmanager
def _environment(**variables: str) -> Iterator[None]:
    saved = dict(os.environ)
    os.environ.update(variables)
    try:
        yield
    finally:
        for name in os.environ.keys() - saved.keys():
            del os.environ[name]
        os.environ.update(saved)


def _put_off(part: str) -> None:
    """Have a part of NumPy loaded when it is first used, and not when it is named."""
    if (name := f"numpy.{part}") not in sys.modules and (spec := importlib.util.find_spec(name)) and spec.loader:
        spec.loader = importlib.util.LazyLoader(spec.loader)
        sys.modules[name] = vars(np)[part] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[name])


def _oct2py() -> Any:
    """Importing oct2py starts a spare Octave. Put that off until somebody asks for it."""
    if "oct2py" not in sys.modules:
        for part in _NAMED_BY_SCIPY:
            _put_off(part)
        quiet = io.StringIO()
        nothing = _environment(OCT2PY_EXECUTABLE="/no/spare/octave", OCTAVE_EXECUTABLE="/no/spare/octave")
        with nothing, contextlib.redirect_stdout(quiet), contextlib.redirect_stderr(quiet):
            import oct2py

        def spare(name: str) -> Any:
            if name != "octave":
                raise AttributeError(name)
            return vars(oct2py).setdefault(name, oct2py.Oct2Py())

        vars(oct2py).setdefault("__getattr__", spare)
    return sys.modules["oct2py"]


@contextlib.contextmanager
def _within(root: Path) -> Iterator[None]:
    """oct2py starts Octave in the current folder, where a user's own load.m would break it. It also makes a temporary
    folder, and leaves that and the process to be seen to at exit. Both are ours to remove, and sooner."""
    saved = tempfile.tempdir, atexit.register
    tempfile.tempdir = str(root)
    vars(atexit)["register"] = lambda function, *_, **__: function
    try:
        with contextlib.chdir(root):
            yield
    finally:
        tempfile.tempdir, vars(atexit)["register"] = saved


@contextlib.contextmanager
def _unasked_for_its_version() -> Iterator[None]:
    """oct2py would start a whole Octave only for that. This is its private side, so it may not be there."""
    engine = sys.modules["octave_kernel.kernel"].OctaveEngine
    asking = getattr(engine, "_validate_executable", None)
    engine._validate_executable = lambda *_: ""
    try:
        yield
    finally:
        engine._validate_executable = asking


def _named(found: Path) -> tuple[str, dict[str, str]]:
    """How to name the program, and the variables that this needs. On Windows a quoted path keeps its quotes on its way
    through oct2py and metakernel, so one with a space would not start. The bare name is found through PATH."""
    if sandbox.confines():
        return str(found), {}
    return found.name, {"PATH": os.pathsep.join([str(found.parent), os.environ.get("PATH", "")])}


class OctaveSession(Session):
    name = "Octave"

    def _start(self) -> int:
        found = Path(program.find())
        standins.write(self.root / "lib")
        for name in ("zbl_serve.m", "zbl_spawn.m"):  # the resident's own, which it finds in its folder
            (self.root / "lib" / name).rename(self.root / name)
        name, variables = _named(found)
        variables |= sandbox.variables(self.root) | {"ZBUSLAB_OCTAVE": name, "OCTAVE_CLI_OPTIONS": ""}
        variables |= program.variables(found)
        readable = [*map(sandbox.package_folder, ("oct2py", "octave_kernel"))]
        confined = sandbox.command(self.root, found, variables, readable, [variables.get("OCTAVE_HOME", "/usr")])
        command = [*confined, name, "--norc", "--no-history"]
        exchange = (self.scratch if self.forks else self.root) / "oct2py"
        exchange.mkdir()
        with _IMPORTING:
            oct2py = _oct2py()
        with STARTING:
            try:
                with _environment(**variables), _within(self.root), _unasked_for_its_version():
                    self._octave = oct2py.Oct2Py(
                        executable=shlex.join(command),
                        temp_dir=str(exchange),
                        load_octaverc=False,
                        backend="disable",
                        timeout=ANSWERS_WITHIN,
                        logger=logging.getLogger(__name__),
                    )
                    if self.forks:
                        self._octave.feval("zbl_serve", nout=0)
                return self._started()[0].pid
            except BaseException as error:
                processes.kill(self._started())
                if not isinstance(error, Exception):
                    raise
                raise ZbusError(f"{found} did not start through oct2py. Run `zbuslab doctor`.") from error

    def _started(self) -> list[psutil.Process]:
        """The resident is the child of ours that works in our folder."""
        found = []
        for child in psutil.Process().children():
            with contextlib.suppress(psutil.Error, OSError):
                if self.root.samefile(child.cwd()):
                    found.append(child)
        return found

    def _spawn(self) -> None:
        with contextlib.suppress(_oct2py().Oct2PyError):  # then there is no guest, which is noticed
            self._octave.feval("zbl_spawn", nout=0)

    def _stop(self) -> None:
        with contextlib.suppress(AttributeError):  # oct2py's private side again, which saves a tenth of a second
            self._octave._engine.repl.child.ptyproc.delayafterclose = 0
        with contextlib.suppress(Exception):
            self._octave.exit()


@contextlib.contextmanager
def without_pandas() -> Iterator[None]:
    """For a command. oct2py imports pandas if it can, which takes as long as two starts of Octave."""
    hidden = "pandas" not in sys.modules
    if hidden:
        sys.modules["pandas"] = None  # type: ignore[assignment]
    try:
        yield
    finally:
        if hidden:
            del sys.modules["pandas"]
