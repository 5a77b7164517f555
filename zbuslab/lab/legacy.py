"""What the lab's MATLAB listing computes, defects included."""

from collections.abc import Iterator, Sequence

import numpy as np

from zbuslab.errors import ZbusError, warn
from zbuslab.lab.procedure import REFERENCE, Cell, interpret
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import zbus
from zbuslab.numbers import Arithmetic

_REMEDY = "Leave out --legacy for the right answer."


def evaluate(text: str, size: int, i: int, j: int) -> complex:
    """An answer as the listing reads it: `i` and `j` are its loop counters, and `j0.2` is not MATLAB."""
    try:
        if not text.strip():
            raise ZbusError("it is empty")
        return complex(
            Arithmetic(text.strip().removesuffix(";"), {"N": float(size), "i": i * 1.0, "j": j * 1.0}).value()
        )
    except ZbusError as error:
        raise ZbusError(f"the listing stops at the answer {text!r}: {error}. Write it like 0.2i. {_REMEDY}") from None


def steps(cells: Sequence[Cell]) -> Iterator[tuple[bool, BusMatrix]]:
    """After each branch: whether it was reduced, and the matrix, whose rows a student would take for buses 2, 3, ..."""
    z = np.zeros((0, 0), complex)
    for i, j, zb, code in cells:
        k = len(z)
        if code not in (1, 2, 3, 4):
            continue
        if code != 1 and not k:
            raise ZbusError(f"the listing stops at branch {i}-{j}: only case 1 can start the matrix. {_REMEDY}")
        if code == 4 and not (min(i, j) > 1 and max(i, j) - 1 <= k):
            row = min(i, j) - 1 if min(i, j) == 1 else max(i, j) - 1
            raise ZbusError(f"the listing stops at branch {i}-{j}: it looks for row {row} of {k}. {_REMEDY}")
        z = np.pad(z, (0, 1))
        with np.errstate(all="ignore"):
            if code == 4:
                z[k], z[:, k] = z[j - 2] - z[i - 2], z[:, j - 2] - z[:, i - 2]
                z[k, k] = zb + z[i - 2, i - 2] + z[j - 2, j - 2] - 2 * z[i - 2, j - 2]
            elif code == 1:
                z[k, k] = zb
            else:
                z[k], z[:, k] = z[k - 1], z[:, k - 1]
                z[k, k] = z[k - 1, k - 1] + zb
            if code in (3, 4):
                z = z[:k, :k] - np.outer(z[:k, k], z[k, :k]) / z[k, k]
        yield code in (3, 4), BusMatrix(range(2, len(z) + 2), z, reference=REFERENCE)
    if not len(z):
        raise ZbusError(f"the listing stops with no matrix: no branch has a code from 1 to 4. {_REMEDY}")


def compare(result: BusMatrix, size: int, cells: Sequence[Cell]) -> None:
    """Warn unless the listing's result is the Z-bus of the cells as they were meant."""
    try:
        right = np.asarray(zbus(interpret(size, cells)[0]))
    except ZbusError as error:
        warn(f"this is the listing's result, but it is not a Z-bus: {error}")
        return
    if right.shape != result.shape or not np.allclose(result, right, 0, 1e-9 * abs(right).max()):
        warn(f"this is the listing's result, and it differs from the Z-bus of that network. {_REMEDY}")
