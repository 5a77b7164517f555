"""Names for the files that are written for each student."""

import hashlib
import re
import unicodedata
from collections.abc import Iterable


def file_names(labels: Iterable[str]) -> list[str]:
    """A file name for each label: plain, legal on Windows, and different even where letter case is ignored."""
    taken: dict[str, str] = {}
    for label in labels:
        plain = "".join(c for c in unicodedata.normalize("NFKD", label) if not unicodedata.combining(c))
        stem = re.sub(r"\W+", "-", plain).strip("-").encode()[:80].decode(errors="ignore") or "student"
        while stem.casefold() in taken or re.fullmatch(r"(?i)con|prn|aux|nul|(com|lpt)\d", stem):
            stem += "-" + hashlib.sha256(label.encode(errors="replace")).hexdigest()[:4]
        taken[stem.casefold()] = stem
    return list(taken.values())
