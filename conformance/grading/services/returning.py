"""feedback.zip, which goes back to Canvas or Moodle in one upload."""

import io
import json
import re
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import PurePosixPath
from xml.sax.saxutils import escape

from conformance.grading.intake.submissions import Submission
from conformance.grading.pages.feedback import Feedback
from conformance.slips.slip import Slip
from zbuslab.errors import ZbusError
from zbuslab.files import decode

MAX_XML = 20_000_000
_A_GROUP = re.compile(r"(?i)\b(group|team|gruppe|groupe?|grupo|gruppo|groep|équipe|equipo|группа)\b|小组")


def zipped(files: Mapping[str, bytes]) -> bytes:
    """The same bytes for the same files. One that starts with #! can be run."""
    out = io.BytesIO()
    with zipfile.ZipFile(out, "w") as archive:
        for name, data in files.items():
            member = zipfile.ZipInfo(name)
            member.create_system, member.external_attr = 3, (0o100755 if data.startswith(b"#!") else 0o100644) << 16
            archive.writestr(member, data, zipfile.ZIP_DEFLATED)
    return out.getvalue()


def for_moodle(student: Submission, page: str, has_gradebook: bool) -> dict[str, bytes]:
    """Moodle takes the number after the first underscore for a participant's, so a group's reaches a stranger."""
    if student.row is None and (has_gradebook or _A_GROUP.search(student.name) or not student.id.isdigit()):
        return {}
    name = re.sub(r'[/\\:*?"<>|\x00-\x1f]', "", student.name.replace("_", " ")).lstrip(".~ ") or "Participant"
    return {f"{name}_{student.id}_assignsubmission_file/feedback.html": page.encode(errors="replace")}


def for_canvas(student: Submission, feedback: Feedback, page: str) -> dict[str, bytes]:
    """Canvas shows a file under the name of the one that was handed in, so it must be of the same kind. It finds whose
    it is from the first two numbers between underscores, so a group's name may not have one."""
    try:
        files, origins = student.unpacked()
    except ZbusError:
        return {}
    returnable = [name for name in files if origins[name].attachment and files[name] and not student.group]
    for name in sorted(returnable, key=lambda name: name != feedback.evidence["file"]):
        upload = origins[name]
        content = _annotated(name, files[name], feedback)
        if upload.entry.path.lower().endswith(".zip"):
            content = zipped({"feedback.html": page.encode(errors="replace")} | ({name: content} if content else {}))
        if content:
            who = [re.sub(r"_(?=\d+(_|$))", "", student.name)] if student.service == "canvas" else []
            late, key = ["LATE"] if student.late else [], student.id.replace("-", "_")
            return {"_".join([*who, *late, key, upload.attachment, upload.entry.path]): content}
    return {}


def _annotated(name: str, content: bytes, feedback: Feedback) -> bytes:
    """Empty for a kind of file that cannot take comments."""
    path = PurePosixPath(name)
    as_marked = decode(content) == feedback.evidence["code"].get(path.name) and feedback.points_at_lines
    inline = [slip for slip in feedback.slips if as_marked and slip.file == path.name]
    words = [*feedback.summary(), *(line for s in feedback.slips if s not in inline for line in _told(s, feedback))]
    if path.suffix in (".m", ".py", ".txt"):
        sign = "# " if path.suffix == ".py" or feedback.evidence["python"] else "% "
        lines = [_comment(sign, line) for line in words] + [""]
        for number, line in enumerate(decode(content).split("\n"), 1):
            told = (each for slip in inline if slip.lines[-1] == number for each in _told(slip, feedback, quote=False))
            lines += [line, *(_comment(line[: len(line) - len(line.lstrip())] + sign, each) for each in told)]
        return ("\r\n" if b"\r\n" in content else "\n").join(lines).encode(errors="replace")
    try:
        if path.suffix == ".ipynb":
            notebook = json.loads(decode(content))
            notebook["cells"].insert(0, {"cell_type": "raw", "metadata": {}, "source": "\n".join(words)})
            return json.dumps(notebook, indent=1).encode()
        return _with_paragraphs(content, words) if path.suffix in (".docx", ".mlx") else b""
    except Exception:  # whatever the JSON and zip layers raise for a damaged file
        return b""


def _comment(opening: str, text: str) -> str:
    return f"{opening}FEEDBACK: {' '.join(text.split())}"


def _told(slip: Slip, feedback: Feedback, quote: bool = True) -> Iterator[str]:
    if quote and feedback.points_at_lines:
        lines = feedback.evidence["code"].get(slip.file, "").split("\n")
        yield f"{slip.file}, line {slip.line}: {''.join(lines[slip.line - 1 : slip.line]).strip()}"
    yield from feedback.said(slip)
    for change in slip.mend if feedback.reveal == "mend" else ():
        new = " / ".join(line.strip() for line in change.new.split("\n") if line.strip())
        yield f"Line {change.line} should read: {new}" if new else f"Line {change.line} should go."


def _with_paragraphs(content: bytes, words: list[str]) -> bytes:
    """A Word document and a live script are both zips with a WordprocessingML body."""
    legal = (re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", line) for line in words)
    added = "".join(f"<w:p><w:r><w:t>FEEDBACK: {escape(line)}</w:t></w:r></w:p>" for line in legal).encode()
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if sum(member.file_size for member in archive.infolist()) > MAX_XML:
            return b""
        parts = {name: archive.read(name) for name in archive.namelist()}
    body = next(name for name in ("word/document.xml", "matlab/document.xml") if name in parts)
    before, opening, after = parts[body].partition(b"<w:body>")
    return zipped(parts | {body: before + opening + added + after}) if opening else b""
