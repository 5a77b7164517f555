"""`--mended` and `--failing`: a copy of the script and its files, with every proved mend or with a failing network."""

import os
import re
from pathlib import Path

from conformance.reports.report import Report
from conformance.slips.slip import changes
from conformance.source import notebooks
from conformance.source.script import MAX_BYTES
from conformance.verdicts.witness import Witness
from zbuslab.errors import ZbusError
from zbuslab.files import PathLike, encoding_of, read_bytes, write_atomically


def check_folder(folder: PathLike, script: PathLike, option: str) -> None:
    """Before any work is done."""
    if os.path.exists(folder) and not os.path.isdir(folder):
        raise ZbusError(f"{folder} is a file. Give {option} a folder.")
    if Path(folder).resolve() in (Path(script).resolve().parent, Path(script).absolute().parent.resolve()):
        raise ZbusError(f"{script} is in {folder}, and would be replaced. Give {option} another folder.")


def write_mended(report: Report, folder: PathLike) -> Path:
    """Returns the main file. A live script's copy is a plain .m file."""
    assert report.versions
    script, mended = report.versions
    home, mends = script.path.parent, changes(script, mended)
    files = {script.paths[name]: file.content for name, file in script.files.items()}
    for name, source in mended.sources.items():
        lines = {change.line: change.new for change in mends if change.file == name}
        if name.lower().endswith(".mlx"):
            files[name[:-2]] = source.text.encode()
        elif name.lower().endswith(".ipynb"):
            files[name] = notebooks.read(home / name).with_lines(lines)
        else:
            files[name] = _with_lines(read_bytes(home / name, MAX_BYTES), lines)
    for name in files:
        if Path(folder, name).exists() and (home / name).exists() and Path(folder, name).samefile(home / name):
            raise ZbusError(f"{Path(folder, name)} is a link to the original. Give --mended another folder.")
    for name, content in files.items():
        write_atomically(Path(folder, name), content)
    return Path(folder, script.name if script.name in files else script.name[:-2])


def write_failing(witness: Witness, folder: PathLike) -> Path:
    """Returns the file to run."""
    for name, content in witness.files.items():
        path = Path(folder, name)
        if os.path.lexists(path) and (not path.is_file() or path.read_bytes() != content):
            raise ZbusError(f"{path} is there already, and would be lost. Delete it, or give --failing another folder.")
    for name, content in witness.files.items():
        write_atomically(Path(folder, name), content)
    return Path(folder, witness.run)


def _with_lines(data: bytes, lines: dict[int, str]) -> bytes:
    """In the file's own encoding and line ends."""
    if not lines:
        return data
    encoding = encoding_of(data)
    errors = "replace" if encoding.startswith(("utf-16", "utf-32")) else "surrogateescape"
    text = data.decode(encoding, errors)
    usual = "\r\n" if "\r\n" in text else "\r" if "\r" in text else "\n"
    rows = re.split("(\r\n|\r|\n)", text)  # each line, then its end
    for number, new in lines.items():
        rows[2 * number - 2] = new.replace("\n", usual).replace("\ufffd", "?")
    return "".join(rows).encode(encoding, errors)
