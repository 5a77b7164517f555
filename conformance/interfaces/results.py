"""Finding the matrix in what a script returned, left in a variable, showed or printed."""

import math
import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from conformance.interfaces.spec import Interface
from conformance.running.transcript import Transcript
from conformance.tasks.suites import TASKS
from conformance.tasks.task import Task
from zbuslab.network.model import Array

PRINTED = "printed"
_NUMBER = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf"
_IMAGINARY = rf"(?:[ij]\s?\*?\s?\(?\s*([-+]?(?:{_NUMBER}))\)?|\(?([-+]?(?:{_NUMBER}))\)?\s?\*?[ij](?![\w.]))"
_ENTRY = re.compile(rf"(?:([-+]?(?:{_NUMBER}))\s*([-+])\s*|([-+]?)){_IMAGINARY}|([-+]?(?:{_NUMBER}))")


class Found(NamedTuple):
    values: Array
    rounding: float = 0.0  # how far off a part may be, from the way it was printed


def printed(text: str) -> list[tuple[str, Found]]:
    """Each block of numbers in a text, with the words above it."""
    blocks: list[tuple[str, list[list[tuple[complex, str]]]]] = [("", [])]
    for line in text.lower().splitlines()[-5000:]:
        label, numbers = re.fullmatch(r"(.*[=:]|\s*(?:bus|row) ?\d+ )?(.*)", line[:20_000]).groups()  # type: ignore[union-attr]
        entries = [_entry(match) for match in _ENTRY.finditer(numbers)]
        wordy = re.search(r"[a-z]", re.sub(r"\b(p\.?u|ohms?)\b", "", _ENTRY.sub("", numbers)))
        if entries and not wordy and (not label or re.search(r"\d", label) or len(entries) > 1):
            blocks[-1][1].append(entries)
        elif re.search(r"[a-z]", line):
            blocks.append((line, [entries] if entries and not wordy else []))
    return [(heading, found) for heading, rows in blocks if rows and (found := _matrix(rows))]


def _entry(match: re.Match[str]) -> tuple[complex, str]:
    imaginary = match[4] or match[5]
    if not imaginary:
        return float(match[6]), match[6]
    sign = -1 if "-" in (match[2], match[3]) else 1
    return complex(float(match[1] or 0), sign * float(imaginary)), f"{match[1] or ''} {imaginary}"


def _matrix(rows: list[list[tuple[complex, str]]]) -> Found | None:
    def counts(entries: list[tuple[complex, str]]) -> bool:
        return [text for _, text in entries] in ([str(k + first) for k in range(len(entries))] for first in (0, 1, 2))

    if len(rows) > 1 and counts(rows[0]) and len(rows[0]) == len(rows) - 1:
        rows = rows[1:]
    if all(len(row) == len(rows) + 1 for row in rows) and counts([row[0] for row in rows]):
        rows = [row[1:] for row in rows]
    if all(len(row) == 3 and row[0][1].isdigit() and row[1][1].isdigit() for row in rows):  # row, column, value
        rows = [row[2:] for row in rows]
    entries = [entry for row in rows for entry in row]
    size = math.isqrt(len(entries))
    if size * size != len(entries):
        size = len(rows[-1])
        if len(rows) < size or any(len(row) != size for row in rows[-size:]):
            return None
        entries = entries[-size * size :]
    return Found(
        np.array([value for value, _ in entries], complex).reshape(size, size), _rounding([t for _, t in entries])
    )


def _rounding(texts: list[str]) -> float:
    numbers = [text for pair in texts for text in pair.split() if math.isfinite(float(text)) and float(text)]
    if not numbers:
        return 0.0
    places = {len(text.partition(".")[2]) for text in numbers}
    if len(places) == 1 and places != {0} and not any("e" in text for text in numbers):
        return float(0.5 * 10.0 ** -places.pop())
    digits = max(4, *(len(re.sub(r"\D", "", text.partition("e")[0]).lstrip("0")) for text in numbers))
    return float(0.5 * 10.0 ** (math.floor(math.log10(max(abs(float(text)) for text in numbers))) - digits + 1))


def _last_printed(text: str, task: Task, size: int) -> list[Found]:
    """Of the matrices that are large enough, the last that is not headed as another task's."""

    def speaks_of(heading: str, one: Task) -> bool:
        return bool(one.words.topic.search(heading) or re.search(rf"\b{one.words.letter}", heading))

    def is_anothers(heading: str) -> bool:
        ours = task.words.variable.search(heading) or "inv" in heading
        return not ours and any(speaks_of(heading, other) for other in TASKS.values() if other != task)

    blocks = [(heading, found) for heading, found in printed(text) if not is_anothers(heading)]
    blocks = [(heading, found) for heading, found in blocks if len(found.values) >= size] or blocks
    blocks = [(heading, found) for heading, found in blocks if speaks_of(heading, task)] or blocks
    return [found for _, found in blocks[-1:]]


def find(transcript: Transcript, interface: Interface, size: int, rounds: int) -> Found | None:
    """`rounds`: how often a script that rounds something may have rounded its result."""
    held = [value for name, value in transcript.held if name == interface.result]
    candidates: Sequence[Found | None] = [
        Found(value) if not isinstance(value, str) else next((f for _, f in printed(value)), None) for value in held
    ]
    if interface.result == PRINTED:
        candidates = _last_printed(transcript.text, interface.task, size)
    candidates = candidates or [Found(matrix) for name, matrix in transcript.shown if name == interface.result][-1:]
    usable = [adjusted(found, interface, size) for found in candidates if found]
    if not usable:
        return None
    # A later question may go on to change the matrix, so the first copy that is complete is the answer.
    values, rounding = next((f for f in usable if f.values.shape == (size, size) and f.values.any()), usable[-1])
    labels = next((np.ravel(value).real for name, value in transcript.held if name == interface.labels), np.array([]))
    if values.shape == (len(labels),) * 2:
        values = values[np.ix_(np.argsort(labels), np.argsort(labels))]
    with np.errstate(all="ignore"):
        places = [d for d in range(2, 9) if rounds and (abs(values - values.round(d)) < 1e-13).all()]
    return Found(values, max([rounding, *(0.5 * rounds * 10.0**-d for d in places[:1])]))


def adjusted(found: Found, interface: Interface, size: int) -> Found:
    values = found.values
    if interface.padded and values.shape[0] == values.shape[1] > size:
        noise = 1e-12 * np.nan_to_num(abs(values)).max()
        live = ~((abs(values) <= noise).all(axis=0) & (abs(values) <= noise).all(axis=1))
        first = int(not live[0])
        last = max(first + size, int(np.flatnonzero(live).max(initial=0)) + 1)
        values = values[first:last, first:last]
    if interface.implied_j and not np.nan_to_num(values.imag).any():
        real, values = values.real, np.zeros(values.shape, complex)
        values.imag = real * interface.task.implied.imag
    return found._replace(values=values)


def same(found: Found | None, expected: Array | None, tolerance: float) -> bool:
    return (
        found is not None
        and expected is not None
        and found.values.shape == expected.shape
        and not differing(found, expected, tolerance).any()
    )


def differing(found: Found, expected: Array, tolerance: float) -> Array:
    """Which cells differ, for matrices of one shape. The tolerance is relative to the largest expected entry."""
    if np.isfinite(largest := abs(expected).max(initial=0)):
        gap = found.values - expected
        return np.asarray(~(np.maximum(abs(gap.real), abs(gap.imag)) <= tolerance * largest + 1.001 * found.rounding))
    finite, also = np.isfinite(expected), np.isfinite(found.values)
    gap = np.where(finite & also, found.values, 0) - np.where(finite & also, expected, 0)
    allowed = tolerance * abs(expected[finite]).max(initial=0) + 1.001 * found.rounding
    return np.asarray((finite != also) | (np.maximum(abs(gap.real), abs(gap.imag)) > allowed))
