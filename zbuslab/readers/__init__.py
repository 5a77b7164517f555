"""Files in. Each format has a module that ends in a Network, and no file is ever executed."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.files import PathLike, read_bytes
from zbuslab.network import Bus, Network
from zbuslab.readers.options import Options
from zbuslab.sequence import SequenceNetworks

EXAMPLES = Path(__file__).parent.parent / "examples"
_NOT_NETWORKS = {
    b"%PDF": "a PDF",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file",
    b"\x1f\x8b": "gzipped",
}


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
) -> Network:
    """A network from CSV, TSV, plain columns, xlsx, JSON, .mat, a matrix in a .m file, or a MATPOWER case.

    `gen_x` puts that reactance to the reference at each generator of a MATPOWER case. The other options settle what a
    file leaves open, and an error names the one to use.
    """
    options = Options(reference, gen_x, columns, sheet, variable, decimal, encoding)
    found = _read(path, options)
    return found.positive if isinstance(found, SequenceNetworks) else found


def read_sequence(path: PathLike, *, base_mva: float | None = None) -> SequenceNetworks:
    """Sequence networks from a five-file database folder, or from any file that `read` takes."""
    return load(path, Options(), base_mva)


def load(path: PathLike, options: Options, base_mva: float | None = None) -> SequenceNetworks:
    found = _read(path, options)
    seq = found if isinstance(found, SequenceNetworks) else SequenceNetworks(found)
    if base_mva is None:
        return seq
    negative = None if seq.negative is seq.positive else seq.negative
    return SequenceNetworks(seq.positive.replace(base_mva=base_mva), negative, seq.zero, angles=seq.angles)


def example_names() -> list[str]:
    return sorted(path.stem for path in EXAMPLES.glob("*.json"))


def example(name: str) -> Network:
    """A bundled network, such as "grainger-8-4" or "substation-8-bus"."""
    if name not in example_names():
        raise ZbusError(f"there is no example {quoted(name)}. The examples are {listed(example_names())}.")
    return read(EXAMPLES / f"{name}.json")


def _read(path: PathLike, options: Options) -> Network | SequenceNetworks:
    from zbuslab.readers import database, delimited, jsonfile, matlab, workbook

    if not isinstance(path, str) and not hasattr(path, "__fspath__"):
        raise ZbusError(f"expected a file name, not a {type(path).__name__}. For rows, use zl.Network(rows).")
    if str(path) in example_names() and not Path(path).exists():
        path = EXAMPLES / f"{path}.json"
    if folder := database.folder_of(path):
        with _placed(path):
            options.refuse("a five-file database", "gen_x", "reference")
            return database.read(folder)
    data, suffix = read_bytes(path), Path(path).suffix.lower()
    with _placed(path):
        for magic, kind in _NOT_NETWORKS.items():
            if data.startswith(magic):
                raise ZbusError(f"this is {kind}. Save the table as .xlsx or .csv.")
        if data.startswith(b"PK\x03\x04") or suffix in (".xlsx", ".xlsm"):
            return workbook.read(data, options)
        if data.startswith(b"MATLAB ") and data[126:128] in (b"IM", b"MI"):
            return matlab.read_mat(data, options)
        text = options.text(data)
        if suffix == ".json":
            return jsonfile.read(text, options)
        if suffix == ".m":
            return matlab.read_m(text, options)
        if suffix == ".mat" and text.startswith("# Created by Octave"):
            raise ZbusError("this is in Octave's text format. Save it again with save('-v7', ...).")
        return delimited.read(text, options)
