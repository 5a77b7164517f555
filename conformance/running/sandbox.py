"""Confinement by bubblewrap, where Linux allows it.

ZBUSLAB_SANDBOX=off leaves bubblewrap out, as on macOS. ZBUSLAB_SANDBOX=portable also leaves out fork, as on Windows.
"""

import os
import shutil
import subprocess
import sys
from collections.abc import Iterable
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from zbuslab.errors import ZbusError

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}  # so that fork is safe
_PROGRAM_FOLDERS = ("bin", "sbin", "lib", "lib32", "lib64", "libexec", "share", "pyvenv.cfg")
_CONFIGURATION = ("alternatives", "ld.so.cache", "ld.so.conf.d", "octave", "octave.conf", "localtime")
_ISOLATION = ["--unshare-all", "--die-with-parent", "--cap-drop", "ALL"]


def _setting() -> str:
    setting = os.environ.get("ZBUSLAB_SANDBOX") or "auto"
    if setting not in ("auto", "off", "portable"):
        raise ZbusError(f"ZBUSLAB_SANDBOX is {setting!r}. Set it to auto, off or portable.")
    return setting


def forks() -> bool:
    return hasattr(os, "fork") and _setting() != "portable"


def confines() -> bool:
    return _setting() == "auto" and _bubblewrap() is not None


@cache
def _bubblewrap() -> str | None:
    program = shutil.which("bwrap")
    trial = [program or "", *_ISOLATION, "--ro-bind", "/", "/", "true"]
    return program if program and not subprocess.run(trial, capture_output=True).returncode else None


def caveat() -> str:
    """What is not confined here, or '' when all is."""
    if confines():
        return ""
    remedy = "Run only scripts that you trust, or use Linux with bubblewrap."
    if sys.platform == "linux" and _setting() == "auto":
        remedy = "Install bubblewrap, and allow it user namespaces, to confine them."
    return (
        "Scripts are not confined here: they can read and write your files and use the network. "
        f"Time, memory and output are still limited. {remedy}"
    )


def package_folder(name: str) -> Path:
    spec = find_spec(name)
    assert spec and spec.origin, name
    return Path(spec.origin).parent


def command(root: Path, prefixes: Iterable[Path], readable: Iterable[Path]) -> list[str]:
    """What to put before a program so that it sees the programs under `prefixes`, `readable` and `root`, and
    writes only in root/scratch."""
    if os.name == "nt":
        return []
    variables = ONE_THREAD | {"TMPDIR": str(root / "scratch"), "HOME": str(root / "scratch"), "TERM": "dumb"}
    environment = [f"{name}={value}" for name, value in variables.items()]
    if not confines():
        return ["env", *environment]
    visible = [
        *(
            Path(prefix, folder)
            for prefix in ("/", "/usr", "/usr/local", *map(str, prefixes))
            for folder in _PROGRAM_FOLDERS
        ),
        *(Path("/etc", name) for name in _CONFIGURATION),
        *readable,
    ]
    words = [_bubblewrap() or "", *_ISOLATION]
    for path in dict.fromkeys(visible):
        if not any(other in path.parents for other in visible):
            words += ["--ro-bind-try", str(path), str(path)]
    for ours in map(package_folder, ("zbuslab", "conformance", "matlab_reference")):  # they hold the answers
        if any(path in ours.parents for path in visible):
            words += ["--tmpfs", str(ours), "--remount-ro", str(ours)]
    for device in ("/dev/null", "/dev/zero", "/dev/urandom", "/dev/random"):
        words += ["--dev-bind", device, device]
    words += ["--dir", os.getcwd(), "--ro-bind", str(root), str(root), "--bind", *[str(root / "scratch")] * 2]
    return [*words, "--remount-ro", "/", "env", "-i", "PATH=/usr/bin:/bin", "LANG=C.UTF-8", *environment]
