"""MATLAB's two kinds of file, .m and .mat, each holding a matrix of branches or a MATPOWER case."""

import io
import struct
import warnings
import zlib
from collections.abc import Callable, Collection
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.files import MAX_BYTES
from zbuslab.network import Array, Network
from zbuslab.readers import matpower, table
from zbuslab.readers.mdata import Spoiled, Workspace
from zbuslab.readers.options import Options


def read_m(text: str, options: Options) -> Network:
    space = Workspace(text)
    likely = [name for name in space.matrices if isinstance(space.values[name], Spoiled) or _tabular(space[name])]
    clean = [name for name in likely if not isinstance(space.values[name], Spoiled)]
    doubtful = [name for name in likely if any(word in name.lower() for word in ("data", "line", "branch"))]
    return _network(space.values, list(dict.fromkeys(clean + doubtful)) or likely, space.__getitem__, options)


def read_mat(data: bytes, options: Options) -> Network:
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise ZbusError("this is MATLAB's HDF5 format. Save it again with save(name, '-v7').")
    values: dict[str, Array] = {}

    def collect(name: str, value: Any, depth: int) -> None:
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1 and depth < 2:
            for field in value.dtype.names:
                collect(f"{name}.{field}", value[field].item(), depth + 1)
        elif isinstance(value, np.ndarray) and value.dtype.kind in "iufc" and value.ndim == 2:
            values[name] = value.astype(np.result_type(value, float))

    try:
        _limit_unpacked(data)
        with warnings.catch_warnings(action="ignore"):
            for name, value in loadmat(io.BytesIO(data)).items():
                collect(name, value, 0)
    except ZbusError:
        raise
    except Exception:  # SciPy lets through whatever a damaged file provokes
        raise ZbusError("it is damaged. Save it again with save(name, '-v7').") from None
    return _network(values, [name for name in values if _tabular(values[name])], values.__getitem__, options)


def _limit_unpacked(data: bytes) -> None:
    position, room = 128, MAX_BYTES
    while position + 8 <= len(data):
        kind, size = struct.unpack_from("<II" if data[126:128] == b"IM" else ">II", data, position)
        position += 8 + size
        if kind == 15:  # compressed
            room -= len(zlib.decompressobj().decompress(data[position - size : position], room + 1))
        if room < 0:
            raise ZbusError(f"it unpacks to more than the limit of {MAX_BYTES / 1e6:g} MB. Save the network alone.")


def _tabular(matrix: Array) -> bool:
    """Whether a matrix could list branches: it starts with two columns of whole numbers."""
    return len(matrix) > 0 and matrix.shape[1] >= 3 and bool((matrix[:, :2] == np.round(matrix[:, :2].real)).all())


def _network(names: Collection[str], likely: list[str], get: Callable[[str], Array], options: Options) -> Network:
    prefixes = [name.removesuffix("branch") for name in names if name.split(".")[-1] == "branch"]
    cases = [prefix for prefix in prefixes if prefix + "bus" in names and options.variable in (None, prefix[:-1])]
    if len(cases) == 1:
        prefix = cases[0]
        return matpower.read(lambda field: get(prefix + field) if prefix + field in names else None, options)
    if options.variable is not None and options.variable not in names:
        raise ZbusError(f"there is no matrix {quoted(options.variable)}. There is {listed(likely) or 'none'}.")
    choice = [options.variable] if options.variable is not None else [prefix[:-1] for prefix in cases] or likely
    if len(choice) > 1:
        raise ZbusError(f"the branches could be in {listed(choice)}. Choose one with --variable.")
    if not choice:
        raise ZbusError(
            "it holds no matrix of branches. Write one like zdata = [0 1 0 0.2; 1 2 0 0.4]. "
            "The lab's N x N table of impedances goes to zl.lab.run instead."
        )
    matrix = get(choice[0])
    try:
        if not np.isfinite(matrix).all():
            row, column = np.argwhere(~np.isfinite(matrix))[0] + 1
            raise ZbusError(f"row {row}, column {column} is not finite. Leave out a branch that is open.")
        rows = [[cell if cell.imag else cell.real for cell in row] for row in matrix[: table.MAX_ROWS + 2].tolist()]
        return table.read(enumerate(rows, 1), options)
    except ZbusError as error:
        raise ZbusError(f"in {choice[0]}, {error}") from None
