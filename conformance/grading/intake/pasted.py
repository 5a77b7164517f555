"""Code that was pasted into a text file, a Word document or a text entry, among whatever prose is round it."""

import io
import re
import zipfile
from html.parser import HTMLParser
from itertools import groupby
from pathlib import Path

from conformance.source.matlab import MatlabScript
from conformance.source.python import PythonScript
from conformance.source.script import MAX_BYTES, Script
from zbuslab.files import decode

SUFFIXES = (".txt", ".docx", ".html", ".htm")
LEAST = 3  # lines that assign something, in a text that is to count as code
MAX_XML = 20_000_000

# What an editor does to code as it is typed or pasted.
_AS_TYPED = str.maketrans({"‘": "'", "’": "'", "“": '"', "”": '"', "–": "-", "−": "-", "…": "...", "\u00a0": " "})
_ASSIGNS = re.compile(r"\s*(\[[^=]*\]|[A-Za-z_][\w., ]*([(\[{][^=]*)?)\s*[-+*/]?=(?!=)\s*\S")
_OPENS = re.compile(r"\s*(def|class|import|from|function)\s")
_PYTHON = re.compile(r"(?m)^\s*(import \w|from \S+ import|(def|for|if|while) .*:\s*(#.*)?$)")
_WORDS_OF_CODE = frozenset(
    """if else elseif elif end endif endfor endwhile endfunction endswitch for while switch case otherwise try catch
    except finally break continue return pass function import from global persistent clc clear clearvars close format
    hold grid figure tic toc load save pkg warning do until del raise assert class with""".split()  # noqa: SIM905
)


def script(path: Path) -> Script | None:
    """With the lines numbered as in the text, and those that are not code left blank."""
    lines = _text(path).translate(_AS_TYPED)[:MAX_BYTES].split("\n")
    if sum(bool(_ASSIGNS.match(line)) for line in lines) < LEAST or any("\0" in line for line in lines):
        return None
    kind = PythonScript if _PYTHON.search("\n".join(lines)) else MatlabScript
    stretches = [(prose, [line for line, _ in run]) for prose, run in groupby(_sorted(lines), lambda pair: pair[1])]
    longest = max((part for prose, part in stretches if not prose), key=_weight, default=[])
    if _weight(longest) < LEAST:
        return None
    kept = []
    for prose, part in stretches:
        is_code = part is longest or (not prose and _weight(part) > 1 and not kind.parse("\n".join(part)).fault)
        kept += part if is_code else [""] * len(part)
    return kind(path, "\n".join(kept))


def _weight(lines: list[str]) -> int:
    return sum(bool(_ASSIGNS.match(line) or _OPENS.match(line)) for line in lines)


def _sorted(lines: list[str]) -> list[tuple[str, bool]]:
    """Each line, and whether it is prose: words from the margin, such as "Output:", outside any comment or bracket."""
    found, quoted, commented, depth = [], False, False, 0
    for line in lines:
        words = re.match(r"(?:\d+[.)] +)?([^\W\d]+)(?::? +[^\W\d]\w*(?: |[.,:]|$)|\s*:?-?\s*$)", line)
        stated = words and words[1] not in _WORDS_OF_CODE and not re.match(r"\w+ +\w+ *[=(]", line)
        alone = re.fullmatch(r"[a-z]\w*\s*|[YZ]\w{0,4}\s*", line)  # a variable that is shown, or a script that is run
        found.append((line, bool(stated and not (alone or quoted or commented or depth > 0))))
        if not found[-1][1]:
            quoted ^= (line.count('"""') + line.count("'''")) % 2 == 1
            commented = line.strip() == "%{" or (commented and line.strip() != "%}")
            code = re.split("[%#]", line)[0]
            depth = max(0, depth + code.count("[") - code.count("]")) if line.strip() else 0
    return found


def _text(path: Path) -> str:
    data = path.read_bytes()
    if path.suffix == ".docx":
        return _of_a_document(data)
    text = decode(data[: 5 * MAX_BYTES])
    if path.suffix == ".txt":
        return text
    page = _Page()
    page.feed(text)
    page.close()
    return "".join(page.parts).lstrip("\n")


def _of_a_document(data: bytes) -> str:
    from defusedxml import ElementTree

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive, archive.open("word/document.xml") as file:
            document = ElementTree.fromstring(file.read(MAX_XML))
    except Exception:  # whatever the zip and XML layers raise for a damaged file, which then has no code
        return ""
    marks = {"tab": "\t", "br": "\n", "cr": "\n", "noBreakHyphen": "-"}
    return "\n".join(
        "".join(
            (part.text or "") if (tag := part.tag.rpartition("}")[2]) == "t" else marks.get(tag, "")
            for run in paragraph.iterfind(".//{*}r")
            for part in run
        )
        for paragraph in document.iterfind(".//{*}p")
    )


class _Page(HTMLParser):
    """The text of a page, a line for each line that a browser would show. Canvas heads it with the student's name."""

    _BLOCKS = frozenset({"p", "div", "pre", "li", "tr", "h2", "h3", "h4", "h5", "h6"})
    _UNREAD = frozenset({"title", "h1", "style", "script"})

    def __init__(self) -> None:
        super().__init__()
        self.parts: list[str] = []
        self._within: set[str] = set()

    def _at_the_margin(self) -> bool:
        return not self.parts or self.parts[-1].endswith("\n")

    def handle_starttag(self, tag: str, attrs: object) -> None:
        self._within.add(tag)
        if tag == "br" or (tag in self._BLOCKS and not self._at_the_margin()):
            self.parts.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._within.discard(tag)
        if tag in self._BLOCKS and not self._at_the_margin():
            self.parts.append("\n")

    def handle_data(self, data: str) -> None:
        if "pre" not in self._within:
            data = re.sub(r" *\n[ \n\t]*", "" if self._at_the_margin() or not data.strip() else " ", data)
        if data and not self._within & self._UNREAD:
            self.parts.append(data)
