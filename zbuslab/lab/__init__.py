"""The lab's procedure: two N x N matrices, of impedances and of case codes, with bus 1 as the reference."""

from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, raise_all, warn
from zbuslab.lab import legacy as _legacy
from zbuslab.lab.procedure import Cell, interpret
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import zbus
from zbuslab.numbers import to_complex

__all__ = ["run"]


def run(z: Any, cases: Any = None, legacy: bool = False) -> BusMatrix:
    """The Z-bus of buses 2..N. A code that does not fit gets a warning, and the right case is used.

    With `legacy` the result is what the lab's MATLAB listing gives, defects included.
    """
    impedances = np.array(z, object)
    size = len(impedances) if impedances.ndim == 2 else 0
    codes = np.zeros((size, size)) if cases is None else np.array(cases, object)
    if impedances.shape != (size, size) or size < 2 or codes.ndim != 2 or max(codes.shape) > size:
        raise ZbusError("give the impedances as an N x N matrix, with N of at least 2, and the codes as another.")
    if legacy and cases is None:
        raise ZbusError("the listing follows the case codes. Give them as the second matrix.")
    cells, problems = [], []
    for (i, j), value in np.ndenumerate(impedances):
        try:
            code = to_complex(codes[i, j] if i < codes.shape[0] and j < codes.shape[1] else 0)
            if impedance := to_complex(value):
                cells.append(Cell(i + 1, j + 1, impedance, None if cases is None else code))
        except ZbusError as error:
            problems.append(f"row {i + 1}, column {j + 1}: {error}")
    raise_all(problems)
    if legacy:
        *_, (_, result) = _legacy.steps(cells)
        _legacy.compare(result, size, cells)
        return result
    net, notes = interpret(size, cells)
    for note in notes:
        warn(note)
    return zbus(net, "building")
