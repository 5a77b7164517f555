"""The IEEE common data format, read as the MATPOWER case that says the same."""

import re

import numpy as np

from zbuslab.errors import ZbusError
from zbuslab.network.model import Array, Network
from zbuslab.readers import matpower
from zbuslab.readers.options import Options

MARK = re.compile(r"(?m)^\s*BUS DATA FOLLOWS")
NAME_ENDS = 18  # the column before which a bus's record has its number and its name
_NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?")  # fields may touch, as in 999.0-999.0


def read(text: str, options: Options) -> Network:
    options.refuse("the IEEE common data format", "columns", "variable")
    lines = text.split("\n")
    title = text.partition("BUS DATA FOLLOWS")[0].rstrip().rpartition("\n")[2]
    if not (base := re.search(r"\d+\.?\d*", title[30:38]) or re.search(r"\d+\.\d*", title)):
        raise ZbusError("its title card has no MVA base in columns 32 to 37. Put it there.")
    mva = float(base[0])
    buses, branches = _records(lines, "BUS", 16), _records(lines, "BRANCH", 16)
    bus, branch = np.zeros((len(buses), 10)), np.ones((len(branches), 11))
    bus[:, [0, 4, 5, 9]] = buses[:, [0, 14, 15, 10]] * [1, mva, mva, 1]  # its number, G, B and kV
    branch[:, [0, 1, 2, 3, 4, 8, 9]] = branches[:, [0, 1, 6, 7, 8, 14, 15]]  # its ends, R, X, B, ratio and angle
    gen = np.repeat(buses[buses[:, 3] > 1, :1], 8, axis=1)  # at each bus that holds its voltage
    return matpower.read({"baseMVA": np.array([[mva]]), "bus": bus, "branch": branch, "gen": gen}.get, options)


def _records(lines: list[str], section: str, fields: int) -> Array:
    start = next((k for k, line in enumerate(lines, 1) if line.lstrip().startswith(f"{section} DATA FOLLOWS")), None)
    if start is None:
        raise ZbusError(f"it has no line that says {section} DATA FOLLOWS. Use the whole file.")
    found: list[list[float]] = []
    for number, line in enumerate(lines[start:], start + 1):
        if line.lstrip().startswith("-9"):
            return np.array(found).reshape(-1, fields)
        numbers = _NUMBER.findall(f"{line[:5]} {line[NAME_ENDS:]}" if section == "BUS" else line)
        if line.strip() and len(numbers) < fields:
            raise ZbusError(
                f"line {number} has {len(numbers)} numbers, and needs {fields}. Write 0 in each empty field."
            )
        found += [list(map(float, numbers[:fields]))] if line.strip() else []
    raise ZbusError(f"its {section} DATA never end. Put a line of -999 after them.")
