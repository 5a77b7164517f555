"""One job after another in this process, which is cleaned between them."""

import builtins
import contextlib
import decimal
import gc
import importlib
import io
import json
import math
import os
import random
import sys
import threading
import traceback
import types
import warnings
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import numpy.random

from . import events, giving, guards, standins
from .line import SCRATCH, Over, line

WORK = SCRATCH / "work"
_change_folder = os.chdir  # a script gets another


class State:
    """What a script may change for the whole process."""

    def __init__(self) -> None:
        self.path, self.environment, self.depth = list(sys.path), dict(os.environ), sys.getrecursionlimit()
        self.modules = set(sys.modules) - {"__main__"}
        self.names = {module: dict(vars(module)) for module in (builtins, math, np, np.linalg, os)}

    def restore(self) -> None:
        for module, names in self.names.items():
            vars(module).update(names)
            for name in vars(module).keys() - names.keys():
                if not isinstance(vars(module)[name], types.ModuleType):  # NumPy imports its parts when they are used
                    del vars(module)[name]
        for name in [name for name in sys.modules.keys() - self.modules if _is_of_the_script(sys.modules[name])]:
            del sys.modules[name]
        for folder in [folder for folder in sys.path_importer_cache if folder.startswith(str(WORK))]:
            del sys.path_importer_cache[folder]
        if os.environ != self.environment:
            os.environ.clear()
            os.environ.update(self.environment)
        sys.path[:] = self.path
        sys.setrecursionlimit(self.depth)
        decimal.setcontext(decimal.Context())
        _change_folder(WORK)


def _is_of_the_script(module: object) -> bool:
    known = vars(module) if isinstance(module, types.ModuleType) else {}
    return str(known.get("__file__") or next(iter(known.get("__path__") or [""]), "")).startswith(str(WORK))


def import_ahead() -> None:
    """The large libraries that the job names, so that every run from now on has them, and is not charged for them."""
    with contextlib.suppress(OSError, ValueError):
        for name in json.loads((WORK / "zbl_job.json").read_bytes())["imports"]:
            with contextlib.suppress(Exception):
                importlib.import_module(name)


def serve() -> NoReturn:
    line.open()
    standins.install()
    import_ahead()
    guards.install()
    state = State()
    while threading.active_count() == 1:  # a thread that a script has left cannot be cleaned away
        line.answer("next")
        import_ahead()
        gc.freeze()  # so that collecting after a run looks only at what the run made
        line.clock("busy")
        with contextlib.suppress(Over), warnings.catch_warnings(action="ignore"), np.printoptions(), np.errstate():
            _run(json.loads((WORK / "zbl_job.json").read_bytes()))
            line.clock("end")
        state.restore()
        gc.collect()  # which closes the script's files: Windows removes none that is open
        line.begin()
    os._exit(0)


def _run(job: dict[str, Any]) -> None:
    events.watch.begin(job["turns"], job["only"])
    standins.know_tables(job["tables"])
    standins.blind_pandas()
    module = types.ModuleType("zbl_script" if job["function"] else "__main__")
    sys.modules[module.__name__] = module
    sys.argv, sys.stdin, module.__file__ = ["zbl_script.py"], io.StringIO(), str(WORK / "zbl_script.py")
    sys.path[:0] = [folder for folder, _, _ in os.walk(WORK)]
    random.seed(1)
    numpy.random.seed(1)
    variables, returned = vars(module), False
    marks = giving.Marks() if job["marked"] else None
    try:
        if marks:
            marks.begin(job["marked"], job["turns"])
        known = {"np": np, "inf": np.inf, "zbl_struct": standins.Struct}
        variables |= {name: eval(text, known) for name, text in job["globals"].items()}
        exec(compile(Path("zbl_script.py").read_text("utf-8"), module.__file__, "exec"), variables)
        if job["function"]:
            result = variables[job["function"]](*(eval(text, known) for text in job["arguments"]))
            if job["then"]:
                result = variables[job["then"]](result)
            results = result if isinstance(result, tuple) else [result]
            if isinstance(result, dict) and not marks:
                results = list(result.values())
            variables, returned = {f"return{k}": value for k, value in enumerate(results, 1)}, True
    except SystemExit:
        pass
    except Over:
        raise
    except BaseException as error:
        frames = [
            f"{Path(frame.filename).relative_to(WORK).as_posix()} {frame.lineno}"
            for frame in traceback.extract_tb(error.__traceback__)
            if WORK in Path(frame.filename).parents
        ]
        place = frames[-1] if frames else "- 0"
        missing = isinstance(error, ModuleNotFoundError) and not find_spec((error.name or "?").split(".")[0])
        line.event(f"error {place} {'missing' if missing else type(error).__name__}: {' '.join(str(error).split())}")
    finally:
        sys.settrace(None)
        sys.stderr = sys.__stderr__
    if marks:
        marks.end(variables, returned, job["holds"])
    else:
        events.hold(variables)
