"""MATLAB's two kinds of file, .m and .mat, each holding a matrix of branches or a MATPOWER case."""

import io
import re
import struct
import warnings
import zlib
from collections.abc import Callable, Collection
from contextlib import suppress
from itertools import takewhile
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted, warn
from zbuslab.files import MAX_BYTES
from zbuslab.network.model import Array, Branch, Bus, Network, label
from zbuslab.readers import delimited, headings, layout, matpower, table
from zbuslab.readers.mdata import Spoiled, Workspace
from zbuslab.readers.options import Options
from zbuslab.readers.square import Square, kind_in
from zbuslab.sequences.sequence import SequenceNetworks

_SAADAT = "1/2 B, tap"  # what follows R and X in his linedata, which stands beside busdata or gendata
_A_SEQUENCE = re.compile(r"(?i)zdata[012]")
_NOT_BRANCHES = re.compile(r"(?i)(bus|gen|load|cost|mw)")

Found = Network | SequenceNetworks


def read_m(text: str, options: Options) -> Found:
    space = Workspace(text)
    likely = [name for name in space.matrices if isinstance(space.values[name], Spoiled) or _tabular(space[name])]
    clean = [name for name in likely if not isinstance(space.values[name], Spoiled)]
    doubtful = [name for name in likely if any(word in name.lower() for word in ("data", "line", "branch"))]

    def remark(name: str) -> str:
        """The comments just above a matrix, and on its first line."""
        at = space.matrices.get(name, 0)
        lines = text.split("\n", at)
        above = takewhile(lambda line: line.lstrip().startswith(("%", "#")), reversed(lines[: max(at - 1, 0)]))
        return "\n".join([*above, *(line.partition("%")[2] for line in lines[at - 1 : at])]).strip()

    found = _network(space.values, list(dict.fromkeys(clean + doubtful)) or likely, space.__getitem__, options, remark)
    if space.calls:
        calls = listed(f"{each.code} (line {each.line})" for each in space.calls)
        warn(f"not run: {calls}. The data are taken as they are written.")
    return found


def read_mat(data: bytes, options: Options) -> Found:
    values = {name: value for name, value in _variables(data).items() if _is_numbers(value)}
    return _network(values, [name for name in values if _tabular(values[name])], values.__getitem__, options)


def squares_in_mat(data: bytes) -> dict[str, Square]:
    values = _variables(data)
    labels = [np.ravel(bus)[0] for bus in np.ravel(values.get("buses", [])) if np.size(bus)]
    numbers = {name: value for name, value in values.items() if _is_numbers(value) or hasattr(value, "toarray")}
    return {
        name: Square(value.astype(complex), list(map(label, labels)))
        for name, value in numbers.items()
        if name != "buses" and value.shape[0] == value.shape[1] and (value.shape[0] > 1 or len(labels) == 1)
    }


def squares_in_m(text: str, options: Options) -> dict[str, Square]:
    """One that is named as a bus matrix, and cannot be followed, is an error."""
    space = Workspace(text)
    spoiled = [name for name, value in space.values.items() if isinstance(value, Spoiled)]
    for name in spoiled:
        if name == options.variable or (options.variable is None and options.matrix == kind_in([name])):
            raise space.values[name].error(name)
    matrices = {name: space[name] for name in space.values if name not in spoiled}
    return {name: Square(each.astype(complex)) for name, each in matrices.items() if each.shape[1] == len(each) > 1}


def _is_numbers(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fc" and value.ndim == 2


def _variables(data: bytes) -> dict[str, Any]:
    """With the fields of a structure as variables of their own."""
    from scipy.io import loadmat

    if data.startswith(b"MATLAB 7.3"):
        raise ZbusError("this is MATLAB's HDF5 format. Save it again with save(name, '-v7').")
    values: dict[str, Any] = {}

    def collect(name: str, value: Any, depth: int) -> None:
        if isinstance(value, np.ndarray) and value.dtype.names and value.size == 1 and depth < 2:
            for field in value.dtype.names:
                collect(f"{name}.{field}", value[field].item(), depth + 1)
        else:
            numbers = isinstance(value, np.ndarray) and value.dtype.kind in "iufc"
            values[name] = value.astype(np.result_type(value, float)) if numbers else value

    try:
        _limit_unpacked(data)
        with warnings.catch_warnings(action="ignore"):
            for name, value in loadmat(io.BytesIO(data)).items():
                collect(name, value, 0)
    except ZbusError:
        raise
    except Exception:  # SciPy lets through whatever a damaged file provokes
        raise ZbusError("it is damaged. Save it again with save(name, '-v7').") from None
    return values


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


def _network(
    names: Collection[str],
    likely: list[str],
    get: Callable[[str], Array],
    options: Options,
    remark: Callable[[str], str] = lambda _: "",
) -> Found:
    prefixes = [name.removesuffix("branch") for name in names if name.split(".")[-1] == "branch"]
    cases = [prefix for prefix in prefixes if prefix + "bus" in names and options.variable in (None, prefix[:-1])]
    if len(cases) == 1:
        prefix = cases[0]
        return matpower.read(lambda field: get(prefix + field) if prefix + field in names else None, options)
    if options.variable is not None and options.variable not in names:
        raise ZbusError(f"there is no matrix {quoted(options.variable)}. There is {listed(likely) or 'none'}.")
    known = {name.lower(): name for name in names}

    def branches(name: str) -> Network:
        his = name.lower() == "linedata" and known.keys() & {"busdata", "gendata"}
        said = remark(name) if headings.tells_of_charging(remark(name)) or not his else _SAADAT
        return _branches(name, get(name), options, said)

    if options.variable is None and not cases and "zdata1" in known and known.keys() & {"zdata0", "zdata2"}:
        negative, zero = (branches(known[name]) if name in known else None for name in ("zdata2", "zdata0"))
        return SequenceNetworks(branches(known["zdata1"]), negative, zero)
    others = [name for name in likely if not _NOT_BRANCHES.match(name)] or likely
    choice = [options.variable] if options.variable is not None else [prefix[:-1] for prefix in cases] or others
    if len(choice) > 1:
        raise ZbusError(f"the branches could be in {listed(choice)}. Choose one with --variable.")
    if not choice:
        raise ZbusError("it holds no matrix of branches. Write one like zdata = [0 1 0 0.2; 1 2 0 0.4].")
    net = branches(choice[0])
    with suppress(KeyError, ValueError, ZbusError):  # it is not there, or is not one number: then it is not known
        net = net.replace(base_mva=get(known["basemva"]).item())
    if options.variable is None and choice[0].lower() == "linedata" and "gendata" in known:
        return net.replace(branches=[*_sources(get(known["gendata"]), net.reference), *net.branches])
    return net


def _branches(name: str, matrix: Array, options: Options, remark: str) -> Network:
    """In a sequence network, a row whose R or X is infinite is an open branch."""
    try:
        is_open = np.asarray(np.isinf(matrix[:, 2:4]).any(axis=1) & bool(_A_SEQUENCE.fullmatch(name)))
        if len(bad := np.argwhere(~np.isfinite(matrix) & ~is_open[:, None])):
            raise ZbusError(
                f"row {bad[0, 0] + 1}, column {bad[0, 1] + 1} is not finite. Leave out a branch that is open."
            )
        rows = [[cell if cell.imag else cell.real for cell in row] for row in matrix[: layout.MAX_ROWS + 2].tolist()]
        grid: list[layout.Row] = [(k, row) for k, row in enumerate(rows, 1) if not is_open[k - 1]]
        header = None if options.columns else delimited.header_in(remark, matrix.shape[1])
        return table.read([(0, header), *grid] if header else grid, options, remark).positive
    except ZbusError as error:
        raise ZbusError(f"in {name}, {error}") from None


def _sources(gendata: Array, reference: Bus) -> list[Branch]:
    if gendata.shape[1] not in (3, 4) or np.iscomplexobj(gendata):
        raise ZbusError(
            "gendata's rows are bus, Ra, Xd' and perhaps H. Correct it, or leave it out with --variable linedata."
        )
    try:
        return [Branch(reference, bus, complex(r, x)) for bus, r, x in gendata[:, :3].tolist()]
    except ZbusError as error:
        raise ZbusError(f"in gendata, {error}") from None
