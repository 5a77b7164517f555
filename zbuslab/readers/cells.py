"""What one cell of a branch table holds: a bus, a status, or a number with its decimal mark and its unit."""

import math
import re
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from zbuslab.errors import ZbusError, listed, quoted, warn
from zbuslab.network.model import REFERENCE_WORDS, Bus, Network, label
from zbuslab.numbers import to_complex, to_real

_STATUS = {
    **dict.fromkeys(("1", "true", "yes", "on", "in", "closed"), 1),
    **dict.fromkeys(("0", "false", "no", "off", "out", "open"), 0),
}
KILOMETRES = {"km": 1.0, "m": 1e-3, "mi": 1.609344, "kft": 0.3048, "ft": 0.3048e-3}
_UNITS = (
    ("per unit", r"%|percent", 0.01),
    ("per unit", r"\bp\.?u\b|per.unit", 1.0),
    ("ohms", r"\bk(ohm|ω)", 1e3),
    ("ohms", r"\bm(ohm|ω)", 1e-3),
    ("ohms", r"ohm|ω", 1.0),
    ("ohms", r"\b([uµμ]|micro ?)(s|siemens|mhos?)\b", 1e-6),
    ("ohms", r"\b(m|milli ?)(s|siemens|mhos?)\b", 1e-3),
    ("ohms", r"[(\[ ](s|siemens|mhos?)\b", 1.0),
    ("another quantity", r"\b(mvar|kvar|[nuµμ]f|mh)\b", 1.0),
)


def clean(cell: Any) -> Any:
    """None for a cell that holds nothing."""
    if isinstance(cell, str):
        cell = cell.replace("\u200b", "").replace("\ufeff", "").strip()
        cell = re.sub(r"""^'(?=[-=+@0-9])|^="(.*)"$""", lambda m: m[1] or "", cell)  # a spreadsheet's text marks
        return None if cell in ("", "-", "–", "—") else cell
    return None if isinstance(cell, float) and math.isnan(cell) else cell


def number(cell: Any) -> complex | None:
    """A first look, before the decimal mark is known."""
    try:
        return to_complex(cell.replace(",", ".") if isinstance(cell, str) and "(" not in cell else cell)
    except ZbusError:
        return None


def decimal_mark(texts: Sequence[tuple[int, str]]) -> str:
    commas = [(row, text) for row, text in texts if re.search(r"\d,\d", text) and "complex" not in text]
    if not commas:
        return "."
    if points := [(row, text) for row, text in texts if re.search(r"\.\d", text)]:
        raise ZbusError(
            f"row {commas[0][0]} has {quoted(commas[0][1])} and row {points[0][0]} has {quoted(points[0][1])}, so the "
            "decimal mark is unclear. Use one mark, or name it with --decimal . or --decimal ,"
        )
    if all(re.fullmatch(r"-?[1-9]\d{0,2},\d{3}", text) for _, text in commas):
        raise ZbusError(
            f"row {commas[0][0]}: the comma in {quoted(commas[0][1])} could mark decimals or thousands. "
            "Name the decimal mark with --decimal . or --decimal ,"
        )
    return ","


class Units(NamedTuple):
    scales: dict[int, float]  # what each column's unit multiplies it by
    per_length: set[int]  # the columns that are also multiplied by the length
    ohms: bool


def _kilometres(heading: str) -> float | None:
    found = re.search(r"\b(km|miles?|mi|kft|ft|m)\b", heading.lower().replace("_", " "))
    return KILOMETRES[found[1].removesuffix("s").removesuffix("le")] if found else None


def units(headings: Mapping[int, str], length: str | None) -> Units:
    """All must be per unit, or all ohms and siemens. `length` is the heading of the column of lengths, if any."""
    plain = {k: heading.lower().replace("_", " ") for k, heading in headings.items()}
    each = {k: re.search(r"(/|\bper )\s*(km|miles?|mi|kft|ft|m)\b", heading) for k, heading in plain.items()}
    per = {k: _kilometres(found[2]) or 1 for k, found in each.items() if found}
    found = {
        k: next(((kind, scale) for kind, pattern, scale in _UNITS if re.search(pattern, heading)), ("", 1.0))
        for k, heading in plain.items()
    }
    kinds, named = {kind for kind, _ in found.values()}, listed(map(quoted, headings.values()))
    in_siemens = any(kind == "ohms" and not re.search("ohm|ω", plain[k]) for k, (kind, _) in found.items())
    if "another quantity" in kinds or {"per unit", "ohms"} <= kinds or (in_siemens and "" in kinds):
        raise ZbusError(
            f"the columns {named} are not on one footing. Convert them all to per unit, or all to ohms and siemens."
        )
    if per and length is None:
        raise ZbusError(f"the columns {named} are for a unit of length. Add a column headed length (km).")
    if length is not None and not per and kinds == {""}:
        raise ZbusError(
            f"it has lengths, and {named} may be whole values or for a unit of length. Head them like X (ohm/km), or "
            "if they are whole, like X (pu)."
        )
    given = _kilometres(length or "")
    if given is None and len(set(per.values())) > 1:
        raise ZbusError(f"the columns {named} are for different lengths. Head the lengths with their unit.")
    scales = {k: scale * (given / per[k] if given and k in per else 1) for k, (_, scale) in found.items()}
    return Units(scales, set(per), "ohms" in kinds)


def amount(cell: Any, decimal: str, scale: float) -> complex:
    if isinstance(cell, str):
        if cell.startswith("="):
            raise ZbusError(f"the formula {quoted(cell)} has no value. Open the workbook, recalculate and save it.")
        cell, scale = (cell[:-1], 0.01) if cell.endswith("%") else (re.sub(r"\s*p\.?u\.?$", "", cell), scale)
        grouped = rf"(?<![\d.,])[1-9]\d{{0,2}}([{'.' if decimal == ',' else ','}]\d{{3}})+(?!\d)"
        cell = re.sub(grouped, lambda digits: re.sub(r"[.,]", "", digits[0]), cell)
        cell = cell.replace(",", ".") if decimal == "," and "complex" not in cell else cell
    return to_complex(cell) / (1 / scale)


def unbracketed(cell: Any) -> Any:
    if isinstance(cell, str) and re.fullmatch(r"\([\d.,]+\)", cell):
        raise ZbusError(
            f"{quoted(cell)} may be a spreadsheet's way to write a negative number. Write it with its sign."
        )
    return cell


def reactance(value: complex) -> float:
    """0.2 and j0.2 mean the same under the heading X."""
    return value.imag if not value.real else to_real(value)


def status(cell: Any) -> int:
    word = str(cell).lower().removesuffix(".0")
    if word not in _STATUS:
        raise ZbusError(f"{quoted(cell)} is not a status. Write 1 for in service or 0 for out.")
    return _STATUS[word]


def bus(cell: Any, reference: Bus) -> Bus:
    if isinstance(cell, str) and re.match(r"#[A-Z/0]+[!?A]$", cell):
        raise ZbusError(f"{cell} is a spreadsheet error. Correct the formula.")
    if isinstance(cell, str) and cell.isdecimal():
        return label(cell)
    if isinstance(cell, str) and re.search(r"\d[.,]\d", cell) and (number(cell) or 0).imag:
        raise ZbusError(f"{quoted(cell)} is an impedance, and not a bus. Check the order of the columns.")
    return reference if str(cell).lower() in REFERENCE_WORDS else label(cell)


def question_labels(net: Network) -> None:
    """A slip of the finger makes a new bus, and no error."""
    names = [name for name in net.buses if isinstance(name, str)]
    if 0 < len(names) <= len(net.buses) - len(names) and (odd := [name for name in names if len(name) < 3]):
        warn(f"{listed(map(quoted, odd))} is taken as a bus's name, among buses that are numbered. Is it a slip?")
    numbered = [(name, re.fullmatch(r"(?i)(?:bus|node)[ _]?(\d{1,9})", name)) for name in names]
    if twins := [name for name, found in numbered if found and int(found[1]) in net._position]:
        warn(f"{listed(map(quoted, twins))} is taken as another bus than the one of that number. Write them alike.")
    spellings: dict[str, list[str]] = {}
    for name in names:
        spellings.setdefault(re.sub(r"[\s_]", "", name.casefold()), []).append(name)
    for alike in (alike for alike in spellings.values() if len(alike) > 1):
        warn(f"{listed(map(quoted, alike))} are taken as different buses. Spell them alike if they are one.")
