"""The voltages before a fault, as the command takes them: one number, BUS=V for each bus, or a table of them."""

import cmath
import math
import os
import re
from collections.abc import Sequence

from zbuslab.errors import ZbusError, quoted
from zbuslab.faults.conditions import Prefault
from zbuslab.files import read_bytes
from zbuslab.network.model import Bus, label
from zbuslab.numbers import exact, to_real
from zbuslab.readers import cells, delimited, layout, workbook
from zbuslab.readers.options import Options

_HEADINGS = {  # the first that fits
    "angle": r"(?!.*rad)(.*(ang|deg|delta|theta|δ|θ)|va\b)",
    "bus": r"(bus|node)\W*(no|number|id|name)?\W*$",
    "v": r"(?!.*(base|max|min|rated|nom))\W*(v\b|vm|v_|volt|u\b|mag)",
}
_COLUMNS = "Give the bus, V in per unit or kV, and perhaps the angle in degrees."


def read(words: Sequence[str]) -> Prefault:
    """If each word is one number, the last holds."""
    if not any("=" in word or os.path.isfile(word) for word in words):
        return words[-1] if words else 1.0
    voltages: dict[Bus, complex | str] = {}
    for word in words:
        for bus, v in _table(word) if os.path.isfile(word) else map(_pair, re.split(r"[,;]\s*(?=[^,;=]+=)", word)):
            if voltages.setdefault(bus, v) != v:
                raise ZbusError(f"bus {bus} has two prefault voltages. Keep one.")
    return voltages


def _pair(word: str) -> tuple[Bus, complex | str]:
    bus, _, v = word.rpartition("=")
    if not bus:
        raise ZbusError(f"--prefault has {quoted(word)} among voltages by bus. Write each like 2=0.98<-3.")
    return label(bus), v.strip()


def _table(path: str) -> list[tuple[Bus, complex | str]]:
    data, found = read_bytes(path), list[tuple[Bus, complex | str]]()
    sheets = workbook.sheets(data).values() if data.startswith(b"PK") else [delimited.grid(Options().text(data), 2)]
    rows = layout.tidy(next(iter(sheets), []))
    numeric = [any(cells.number(cell) is not None for cell in line[1:]) for _, line in rows]
    first = [*numeric, True].index(True)
    at = _columns(rows[first - 1][1]) if first else {"bus": 0, "v": 1, "angle": 2}
    if not rows[first:] or not {"bus", "v"} <= at.keys():
        raise ZbusError(f"{path} is not a table of voltages. {_COLUMNS}")
    texts = [(n, line[k]) for n, line in rows[first:] for k in at.values() if k < len(line) and k != at["bus"]]
    decimal = cells.decimal_mark([(n, cell) for n, cell in texts if isinstance(cell, str)])
    for number, line in rows[first:]:
        bus, v, angle = (
            line[at[role]] if at.get(role, len(line)) < len(line) else None for role in ("bus", "v", "angle")
        )
        try:
            if bus is None or v is None or (not first and len(line) > len(at)):
                raise ZbusError(f"it has a cell too few or too many. {_COLUMNS}")
            degrees = to_real(cells.amount(cells.unbracketed(angle or 0), decimal, 1))
            phasor = cells.amount(v, decimal, 1) * cmath.rect(1, math.radians(degrees))
            in_kv = first and "kv" in str(rows[first - 1][1][at["v"]]).lower()
            found.append((label(bus), f"{exact(phasor)} kV" if in_kv else phasor))
        except ZbusError as error:
            raise ZbusError(f"{path}, row {number}: {error}") from None
    return found


def _columns(header: Sequence[object]) -> dict[str, int]:
    """Others, such as a power flow's P and Q, are passed over, unless one of them may be the angle."""
    roles = [next((role for role, form in _HEADINGS.items() if re.match(form, str(h), re.I)), "") for h in header]
    at = {role: k for k, role in enumerate(roles) if role}
    return at if len(at) == len(roles) - roles.count("") and ("angle" in at or "" not in roles) else {}
