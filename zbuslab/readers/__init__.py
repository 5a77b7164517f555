"""Files in. Each format has a module that ends in a Network, and no file is ever executed."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.faults.conditions import System, as_sequences
from zbuslab.files import PathLike, read_bytes
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.network.model import Bus, Network
from zbuslab.readers.options import Options
from zbuslab.sequences.sequence import SequenceNetworks

if TYPE_CHECKING:
    from zbuslab.readers.square import Square

EXAMPLES = Path(__file__).parent.parent / "examples"
_NOT_NETWORKS = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "gzipped",
}
_OF_OTHER_PROGRAMS = {
    r'"_module": *"pandapower': ("a pandapower network", "pandapower's to_mpc(net, 'case.mat', init='flat')"),
    r"""ppc\[["'](bus|baseMVA)["']\] *=""": ("a PYPOWER case", "PYPOWER's savecase('case.mat', ppc)"),
    r"PSS.{0,3}E[- ]\d|END OF BUS DATA|BEGIN LOAD DATA": ("a PSS/E file", "MATPOWER's psse2mpc('case.raw', 'case.m')"),
}
_BINARY_MAT = "binary .mat"  # which no suffix can be
SNIFFED = 100_000  # characters in which a format shows what it is


@contextmanager
def _placed(path: PathLike) -> Iterator[None]:
    try:
        yield
    except ZbusError as error:
        raise ZbusError(f"{path}: {error}") from None


def read(
    path: PathLike,
    *,
    reference: Bus | None = None,
    gen_x: float | None = None,
    columns: str | None = None,
    sheet: str | None = None,
    variable: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    matrix: str | None = None,
    base_mva: float | None = None,
    base_kv: Mapping[Bus, float] | None = None,
) -> Network:
    """A network from CSV, TSV, plain columns, xlsx, JSON, .mat, a matrix in a .m file, or a MATPOWER case.

    `gen_x` puts that reactance to the reference at each generator of a MATPOWER case. The other options settle what a
    file leaves open, and an error names the one to use.
    """
    options = Options(reference, gen_x, columns, sheet, variable, decimal, encoding, matrix, base_mva, base_kv)
    return sequences(load(path, options), options).positive


def read_sequence(path: PathLike, **options: Any) -> SequenceNetworks:
    """Sequence networks from an equipment table, a five-file database or any other file. Options are as for `read`."""
    return sequences(load(path, settled := Options(**options)), settled)


def read_matrix(path: PathLike, kind: str | None = None, **options: Any) -> BusMatrix:
    """A given Z-bus or Y-bus. `kind` is "zbus" or "ybus", where the file does not say."""
    if not isinstance(found := load(path, Options(matrix=kind, **options)), BusMatrix):
        raise ZbusError(f"{path} is not one bus matrix. Use zl.read or zl.read_sequence.")
    return found


def equipment(
    rows: Iterable[Mapping[str, Any]], *, base_mva: float | None = None, base_kv: Mapping[Bus, float] | None = None
) -> SequenceNetworks:
    """Sequence networks from nameplates: a dict for each row of an equipment table, or a DataFrame."""
    from zbuslab.readers import inventory, layout, ratings

    records = rows.to_dict("records") if hasattr(rows, "to_dict") else list(rows) if np.iterable(rows) else [rows]
    if not all(isinstance(row, Mapping) for row in records):
        raise ZbusError('give a list of rows, each like {"kind": "generator", "bus": 1, "mva": 50, "x": "18%"}.')
    starts = {key: "from" for row in records for key in row if ratings.column(key).role == "from"}  # such as bus
    records = [{starts.get(key, key): value for key, value in row.items()} for row in records]
    keys = list(dict.fromkeys(key for row in records for key in row)) or ["kind", "from"]
    grid = [(0, keys), *((number, [row.get(key) for key in keys]) for number, row in enumerate(records, 1))]
    return inventory.read(layout.tidy(grid), Options(base_mva=base_mva, base_kv=base_kv))


def sequences(found: System, options: Options) -> SequenceNetworks:
    from zbuslab.readers import bases

    return bases.applied(as_sequences(found), options)


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def example(name: str) -> Network:
    """A bundled network, such as "grainger-8-4" or "substation-8-bus"."""
    if name not in example_names():
        raise ZbusError(f"there is no example {quoted(name)}. The examples are {listed(example_names())}.")
    return read(EXAMPLES / f"{name}.json")


def load(path: PathLike, options: Options) -> System:
    """Each format's reader is imported only when it is needed, since that is much of a small command's time."""
    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise ZbusError(f"expected a file name, not a {type(path).__name__}. For rows, use zl.Network(rows).")
    if str(path) in example_names() and not Path(path).exists():
        path = EXAMPLES / f"{path}.json"
    if os.path.isdir(path) or Path(path).name.lower() == "busdata.json":
        from zbuslab.readers import database

        with _placed(path):
            options.refuse("a five-file database", "gen_x", "reference", "matrix")
            return database.read(Path(path) if os.path.isdir(path) else Path(path).parent)
    data, suffix = read_bytes(path), Path(path).suffix.lower()
    with _placed(path):
        for magic, kind in _NOT_NETWORKS.items():
            if data.startswith(magic):
                raise ZbusError(f"this is {kind}. Save the table as .xlsx or .csv.")
        if data.startswith(b"PK\x03\x04") or suffix == ".xlsm":
            suffix = ".xlsx"
        elif data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
            suffix = _BINARY_MAT
        if options.matrix:
            from zbuslab.readers import square

            return square.read(_squares(data, suffix, options), options)
        try:
            return _listed(data, suffix, options)
        except ZbusError as error:
            return _if_square(data, suffix, options, error)


def _listed(data: bytes, suffix: str, options: Options) -> System:
    """From a list of branches, or of equipment."""
    if suffix == ".json" and not re.search("|".join(_OF_OTHER_PROGRAMS), (text := options.text(data))[:SNIFFED]):
        from zbuslab.readers import jsonfile

        return jsonfile.read(text, options)
    from zbuslab.readers import commonformat, delimited, matlab, table, workbook

    if suffix == ".xlsx":
        return workbook.read(data, options)
    if suffix == _BINARY_MAT:
        return matlab.read_mat(data, options)
    text = options.text(data)
    for mark, (kind, remedy) in _OF_OTHER_PROGRAMS.items():
        if re.search(mark, text[:SNIFFED]):
            raise ZbusError(f"this is {kind}. Make a MATPOWER case of it, with {remedy}, and name that.")
    if commonformat.MARK.search(text[:SNIFFED]):
        return commonformat.read(text, options)
    if "=" in text if suffix == ".m" else re.search(r"(?m)^\s*(function mpc|mpc\.(bus|version) *=)", text[:SNIFFED]):
        return matlab.read_m(text, options)
    if suffix == ".mat" and text.startswith("# Created by Octave"):
        raise ZbusError("this is in Octave's text format. Save it again with save('-v7', ...).")
    return table.read(delimited.grid(text), options)


def _squares(data: bytes, suffix: str, options: Options) -> "dict[str, Square]":
    from zbuslab.readers import delimited, jsonfile, matlab, square, workbook

    if suffix == ".xlsx":
        return square.in_sheets(workbook.sheets(data), options)
    if suffix == _BINARY_MAT:
        return matlab.squares_in_mat(data)
    text = options.text(data)
    if suffix == ".json":
        return square.in_json(jsonfile.parse(text), options)
    if suffix == ".m" and "=" in text:
        return matlab.squares_in_m(text, options)
    return square.in_rows(delimited.grid(text, 2), options)


def _if_square(data: bytes, suffix: str, options: Options, error: ZbusError) -> System:
    """A file that lists no branches may be a matrix. A script's could be a mere check, so it must be asked for."""
    from zbuslab.readers import square

    tables = {}
    with suppress(ZbusError):
        tables = _squares(data, suffix, options)
    if square.kind_in(tables) and suffix != ".m":
        return square.read(tables, options)
    if any(square.is_symmetric(table) for table in tables.values()):
        what = f"{error} If you mean its square matrix," if suffix == ".m" else "this is a square table:"
        raise ZbusError(f"{what} {square.CHOICE}.")
    raise error
