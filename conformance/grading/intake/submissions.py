"""Whose files are whose: the naming schemes of Canvas, Moodle and a plain folder."""

import hashlib
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from statistics import median
from typing import NamedTuple

from conformance.grading.intake import archives, pasted
from conformance.grading.intake.archives import Entry
from conformance.source import datafiles, loading
from zbuslab.errors import ZbusError

MAX_FILES = 200  # of code and data, from one student
MAX_NESTING = 3

_READ = (*loading.SUFFIXES, *pasted.SUFFIXES, *(f".{each}" for each in datafiles.SUFFIXES), ".cdf", "")
_ENDING = r"_(?:(?P<attachment>\d+)_(?P<file>.+)|(?P<page>(?:text|link)\.html))"
# Moodle's default group has no number.
_MOODLE = re.compile(r"(?P<name>[^/]+?)(_(?P<id>\d+))?_assignsubmission_(?:file|onlinetext)_?[/_]?(?P<file>.+)")
_ANONYMOUS = re.compile(r"(?P<late>LATE_)?anon_(?P<id>[A-Za-z0-9]+)" + _ENDING)
_CANVAS = re.compile(r"(?P<late>_(?i:late))?_(?P<id>\d+)" + _ENDING)


class Upload(NamedTuple):
    entry: Entry  # by the name that the student gave it
    attachment: str = ""  # Canvas's number for it


class Unpacked(NamedTuple):
    files: dict[str, bytes]  # empty for one that is neither code nor data
    origins: dict[str, Upload]


@dataclass
class Submission:
    name: str
    id: str
    service: str  # canvas, anonymous, moodle or folder
    late: bool = False
    uploads: list[Upload] = field(default_factory=list)
    row: int | None = None  # of the gradebook
    aliases: set[str] = field(default_factory=set)  # what the gradebook calls them
    group: tuple[str, ...] = ()  # the name and the id that the files were handed in under, if not their own
    remarks: list[str] = field(default_factory=list)

    def digest(self) -> str:
        """It changes when anything that was handed in does."""
        parts = []
        for entry, _ in self.uploads:
            try:
                parts.append(hashlib.sha256(entry.read()).digest())
            except ZbusError as error:
                parts.append(str(error).encode(errors="replace"))
        return hashlib.sha256(b"".join(sorted(parts))).hexdigest()[:12]

    def unpacked(self) -> Unpacked:
        """Every file, by a path that any system can have. A zip's files go where the zip was."""
        found, taken, room = Unpacked({}, {}), dict[str, bytes](), archives.MAX_STUDENT

        def take(entry: Entry, upload: Upload, depth: int) -> None:
            nonlocal room
            path = PurePosixPath(*map(legal, PurePosixPath(entry.path).parts))
            suffix = path.suffix.lower()
            data = entry.read() if suffix in (*_READ, ".zip") else b""
            room -= len(data)
            if room < 0 or depth > MAX_NESTING or (data and sum(map(bool, taken.values())) >= MAX_FILES):
                raise ZbusError(
                    f"it is past the limit of {archives.MAX_STUDENT / 1e6:g} MB, {MAX_FILES} files of code and data or "
                    f"{MAX_NESTING} nested zips."
                )
            if suffix == ".zip":
                for inner in archives.in_zip(data, path.name, room):
                    take(inner._replace(path=str(path.parent / inner.path)), upload, depth + 1)
                return
            stem = str(path.with_suffix(""))
            while taken.setdefault((stem + suffix).casefold(), data) != data:
                stem += "~"  # two different files of one name
            found.files[stem + suffix], found.origins[stem + suffix] = data, upload

        for upload in self.uploads:
            take(upload.entry, upload, 0)
        return found


def legal(name: str) -> str:
    stem, suffix = re.fullmatch(r"(.*?)(\.\w{1,8})?", re.sub(r'[<>:"|?*\\\x00-\x1f]', "_", name)).groups("")  # type: ignore[union-attr]
    stem = stem.encode()[:120].decode(errors="ignore").rstrip(". ") or "_"
    return ("_" if re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem) else "") + stem + suffix


class _Reading(NamedTuple):
    """Of a name in a service's zip."""

    service: str
    name: str
    id: str
    late: bool
    attachment: str
    file: str


def _readings(path: str) -> Iterator[_Reading]:
    """Canvas's may have several, since a group's name can end in a number and a file's can start with one."""
    if found := _MOODLE.fullmatch(path):
        yield _Reading("moodle", found["name"], found["id"] or found["name"], False, "", found["file"])
    elif found := _ANONYMOUS.fullmatch(path):
        key, file = f"anon-{found['id']}", found["file"] or found["page"]
        yield _Reading("anonymous", key, key, bool(found["late"]), found["attachment"] or "", file)
    else:
        for at in (k for k, letter in enumerate(path.partition("/")[0]) if letter == "_"):
            if (found := _CANVAS.fullmatch(path, at)) and not path[:at].lower().endswith("_late"):
                name, file = path[:at] or found["id"], found["file"] or found["page"]
                yield _Reading("canvas", name, found["id"], bool(found["late"]), found["attachment"] or "", file)


def _settled(every: Sequence[list[_Reading]], known: Collection[str]) -> list[_Reading | None]:
    """The reading whose id is in the gradebook, or else whose two numbers are as long as other people's."""
    sure = [each[0] for each in every if len(each) == 1 and each[0].attachment]
    usual = [median(len(each.id) for each in sure), median(len(each.attachment) for each in sure)] if sure else []

    def doubt(each: _Reading) -> tuple[bool, float]:
        lengths = [len(each.id), len(each.attachment) or len(each.id)]
        odd = sum(abs(a - b) for a, b in zip(lengths, usual, strict=True)) if usual else -min(*lengths, 3)
        return each.id not in known, odd

    return [min(readings, key=doubt, default=None) for readings in every]


def _is_a_services(path: str) -> bool:
    return any(_readings(path))


def collect(source: Path, skip: Path | None = None, known: Collection[str] = ()) -> list[Submission]:
    """Every student in a zip or a folder. `skip` is the output folder, which may lie inside, and `known` are the
    gradebook's ids."""
    entries, folders = archives.listing(source), []
    if source.is_dir():
        inside = (
            skip.resolve().relative_to(source.resolve()).parts
            if skip and source.resolve() in skip.resolve().parents
            else ()
        )
        entries = [entry for entry in entries if not inside or tuple(entry.path.split("/")[: len(inside)]) != inside]
        folders = [p.name for p in source.iterdir() if p.is_dir() and p.name[0] not in "._" and (p.name,) != inside[:1]]
    # A zip of a folder has that folder round everything.
    while (
        len({entry.path.partition("/")[0] for entry in entries}) == 1
        and "/" in entries[0].path
        and not _is_a_services(entries[0].path)
    ):
        if source.is_dir() and not (len(folders) <= 1 and _is_a_services(entries[0].path.partition("/")[2])):
            break
        entries, folders = [entry._replace(path=entry.path.partition("/")[2]) for entry in entries], []
    readings = _settled([list(_readings(entry.path)) for entry in entries], known)
    by_service = 2 * sum(map(bool, readings)) > len(entries)
    students: dict[tuple[str, str], Submission] = {}
    for entry, read in zip(entries, readings, strict=True):
        if by_service and read:
            key = (read.id, read.name if read.service == "moodle" else "")
            student = students.setdefault(key, Submission(read.name, read.id, read.service))
            student.late |= read.late
            student.uploads.append(Upload(entry._replace(path=read.file), read.attachment))
        else:
            top, _, inside_path = entry.path.partition("/")
            name = top if inside_path else PurePosixPath(top).stem
            student = students.setdefault((name, ""), Submission(name, name, "folder"))
            student.uploads.append(Upload(entry._replace(path=inside_path or top)))
    for name in folders if not by_service else ():
        if not any(entry.path.startswith(archives.tidy(name) + "/") for entry in entries):
            students.setdefault((name, ""), Submission(name, name, "folder"))
    if not students:
        raise ZbusError(
            f"{source} holds no submissions. Name the downloaded zip, or a folder with a file or a folder for "
            "each student."
        )
    return sorted(students.values(), key=lambda student: (student.name.casefold(), student.id))
