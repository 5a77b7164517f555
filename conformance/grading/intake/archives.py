"""The files in a zip or a folder, listed without unpacking anything to disk."""

import io
import os
import re
import unicodedata
import zipfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from zbuslab.errors import ZbusError, quoted
from zbuslab.files import read_bytes

MAX_CLASS = 2_000_000_000  # bytes, unpacked
MAX_STUDENT = 100_000_000
MAX_ENTRIES = 100_000

_LITTER = re.compile(
    r"(^|/)(__MACOSX|__pycache__|venv|site-packages|\.[^/]*|Thumbs\.db|desktop\.ini)(/|$)|\.asv$|~$", re.IGNORECASE
)


class Entry(NamedTuple):
    path: str  # with / between folders
    read: Callable[[], bytes]


def listing(source: Path) -> list[Entry]:
    if not source.is_dir():
        if not source.exists():
            raise ZbusError(
                f"there is no file or folder {source}. Name the downloaded zip, or a folder of submissions."
            )
        return in_zip(source, str(source), MAX_CLASS)
    entries = []
    for parent, _, names in os.walk(source):
        for path in (Path(parent, name) for name in names):
            entries.append(Entry(tidy(path.relative_to(source).as_posix()), partial(_read_plain, path)))
        if len(entries) > MAX_ENTRIES:
            raise ZbusError(
                f"{source} holds more than the limit of {MAX_ENTRIES} files. Name the folder of submissions alone."
            )
    return sorted((entry for entry in entries if not _LITTER.search(entry.path)), key=lambda entry: entry.path)


def _read_plain(path: Path) -> bytes:
    if path.is_symlink() or not path.is_file():
        raise ZbusError(f"{path.name} is a link or a device, not a file.")
    return read_bytes(path, MAX_STUDENT)


def tidy(name: str) -> str:
    return unicodedata.normalize("NFC", name.encode(errors="replace").decode())


def in_zip(source: Path | bytes, name: str, limit: int) -> list[Entry]:
    try:
        archive = zipfile.ZipFile(io.BytesIO(source) if isinstance(source, bytes) else source)
    except Exception:  # zipfile raises many kinds for a damaged file
        raise ZbusError(f"{name} is not a readable zip. Download it again, or unpack it and name the folder.") from None
    members = archive.infolist()
    if len(members) > MAX_ENTRIES or sum(member.file_size for member in members) > limit:
        raise ZbusError(
            f"{name} unpacks past the limit of {limit / 1e6:g} MB or {MAX_ENTRIES} files. Remove what is not code."
        )
    entries = []
    for member in members:
        path = _name_of(member).replace("\\", "/").removeprefix("./")
        if re.search(r"^/.|^[A-Za-z]:|(^|/)\.\.(/|$)", path):
            raise ZbusError(f"{name} has an entry that escapes its folder: {quoted(path)}. Remove that entry.")
        if path and not path.endswith("/") and not _LITTER.search(path):
            entries.append(Entry(path, partial(_read_member, archive, member)))
    return sorted(entries, key=lambda entry: entry.path)


def _name_of(member: zipfile.ZipInfo) -> str:
    """Many tools write UTF-8 names without saying so."""
    try:
        return tidy(member.filename if member.flag_bits & 0x800 else member.filename.encode("cp437").decode())
    except UnicodeError:
        return tidy(member.filename)


def _read_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    name = member.filename.rpartition("/")[2]
    if member.file_size > MAX_STUDENT:
        raise ZbusError(f"{name} is larger than the limit of {MAX_STUDENT / 1e6:g} MB.")
    try:
        with archive.open(member) as file:
            return file.read(member.file_size)
    except Exception:  # a password, a bad checksum, an unknown compression
        raise ZbusError(f"{name} cannot be unpacked: it is damaged or has a password.") from None
