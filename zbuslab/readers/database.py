"""The five-file database: buses, machines, lines, transformers and loads, already on one per-unit base."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.files import read_text
from zbuslab.network.model import Bus, label
from zbuslab.numbers import to_complex, to_real
from zbuslab.readers import jsonfile
from zbuslab.sequences.assembly import assemble
from zbuslab.sequences.devices import Device
from zbuslab.sequences.sequence import SequenceNetworks

_SIDES = " ".join(f"{side}_{field}" for side in ("primary", "secondary") for field in ("bus", "winding", "kv", "zn"))
_FIELDS = {
    "busdata.json": "N V",
    "generatordata.json": "bus sub_tr_R sub_tr_X sub_tr_M winding Rn Xn "
    "rated_kv rated_mva tr_R tr_X tr_M R X M activeGeneration_MVA",  # the second line plays no part in a fault
    "linedata.json": "bus1 bus2 Raa Xaa Rab Xab Ran Xan Rnn Xnn",
    "transformerdata.json": f"R1 X1 {_SIDES} rating_mva SLM_mva",
    "loaddata.json": "bus R X connection Rn Xn",
}
FILES = tuple(_FIELDS)
BASE_MVA = 100.0  # the files state none
_WINDINGS = {"yg": "Yg", "yn": "Yg", "y": "Y", "d": "D", "delta": "D"}


class _Record:
    """One device. A bad field is noted and gives a harmless value, so that the rest is still checked."""

    def __init__(self, file: str, name: str, fields: dict[str, Any], problems: list[str], buses: dict[Bus, float]):
        self.name, self.fields, self.problems, self.buses = (
            f"{file[:-9]} {name}",
            {k.lower(): v for k, v in fields.items()},
            problems,
            buses,
        )
        self.place = f"{file}, {quoted(name)}"
        self.sound = True
        if unknown := [field for field in fields if field.lower() not in _FIELDS[file].lower().split()]:
            warn(
                f"{self.place}: {listed(map(quoted, unknown))} is not used. "
                f"The fields are {listed(_FIELDS[file].split(), 20)}."
            )

    def fail(self, field: str, why: object) -> None:
        self.problems.append(f"{self.place}, {field}: {why}")
        self.sound = False

    def get(self, field: str, convert: Any = to_real, default: Any = None) -> Any:
        value = self.fields.get(field.lower())
        try:
            if value is not None and str(value).strip() not in ("", "-"):
                return convert(value)
            if default is None:
                raise ZbusError("it is missing. Add it.")
            return default
        except ZbusError as error:
            self.fail(field, error)
            return 0

    def z(self, r: str, x: str, required: bool = False) -> complex:
        reactance = self.get(x, to_complex, None if required else 0)
        return complex(self.get(r, default=0.0), reactance.real + reactance.imag)  # "0.08" or "0.08i"

    def bus(self, field: str) -> Bus:
        def known(value: Any) -> Bus:
            if label(value) not in self.buses:
                raise ZbusError(f"bus {value} is not in {FILES[0]}. Add it there, or correct the number.")
            return label(value)

        return self.get(field, known)  # type: ignore[no-any-return]

    def winding(self, field: str) -> str:
        def known(value: Any) -> str:
            if str(value).strip().lower() not in _WINDINGS:
                raise ZbusError(f"{quoted(value)} is not a connection. Write Yg, Y or D.")
            return _WINDINGS[str(value).strip().lower()]

        return str(self.get(field, known))

    def device(self, kind: str, buses: tuple[Bus, ...], z1: complex, z0: complex, **more: Any) -> Iterator[Device]:
        try:
            if self.sound:
                yield Device(self.name, kind, buses, z1, z1, z0, **more).checked()
        except ZbusError as error:
            self.fail("buses and impedance", error)


def read(folder: Path) -> SequenceNetworks:
    present = {path.name.lower(): path for path in folder.iterdir()}
    problems: list[str] = []
    kv: dict[Bus, float] = {}

    def records(file: str) -> Iterator[_Record]:
        try:
            if file not in present:
                raise ZbusError("it is missing. A database has all five files; write {} in one with no devices.")
            text = read_text(present[file])
            document = (jsonfile.parse(text) if text.strip() else {}) or {}
            if not isinstance(document, dict) or not all(isinstance(fields, dict) for fields in document.values()):
                raise ZbusError('it must hold named records. Write it like {"g1": {"bus": 1, ...}}.')
        except ZbusError as error:
            problems.append(f"{file}: {error}")
            return
        yield from (_Record(file, name, fields, problems, kv) for name, fields in document.items())

    for record in records(FILES[0]):
        if ((bus := record.get("N", label)) in kv or bus == 0) and record.sound:
            record.fail("N", f"bus {bus} is repeated, or is the reference. Give each bus its own number from 1.")
        kv[bus] = record.get("V", default=0.0)
    raise_all(problems)
    found: list[Device] = []

    def shunt(record: _Record, kind: str, connection: str, z1: complex, z0: complex) -> Iterator[Device]:
        bus, winding, zn = record.bus("bus"), record.winding(connection), record.z("Rn", "Xn")
        return record.device(kind, (bus,), z1, z0, windings=(winding,), neutrals=(zn,))

    for record in records(FILES[1]):
        z, zm = record.z("sub_tr_R", "sub_tr_X", required=True), 1j * record.get("sub_tr_M", default=0.0)
        found += shunt(record, "generator", "winding", z + zm, z - 2 * zm)
    for record in records(FILES[2]):
        ends, zaa = (record.bus("bus1"), record.bus("bus2")), record.z("Raa", "Xaa", required=True)
        zab, zan, znn = (record.z("R" + pair, "X" + pair) for pair in ("ab", "an", "nn"))
        found += record.device("line", ends, zaa - zab, zaa + 2 * zab + 3 * znn - 6 * zan)
    for record in records(FILES[3]):
        sides = ("primary", "secondary")
        (a, b), z = (record.bus(f"{side}_bus") for side in sides), record.z("R1", "X1", required=True)
        windings = tuple(record.winding(f"{side}_winding") for side in sides)
        neutrals = tuple(record.get(f"{side}_zn", to_complex, 0) for side in sides)
        high, low = (record.get(f"{side}_kv", default=kv.get(bus, 0)) for side, bus in zip(sides, (a, b), strict=True))
        lead = (30 if high >= low else -30) if windings.count("D") == 1 else 0
        found += record.device("transformer", (a, b), z, z, windings=windings, neutrals=neutrals, lead=lead)
    for record in records(FILES[4]):
        z = record.z("R", "X", required="r" not in record.fields)
        found += shunt(record, "load", "connection", z, z)  # per-phase equivalents, so a delta is not divided by 3
    raise_all(problems)
    return assemble(found, kv, BASE_MVA, {bus: volts for bus, volts in kv.items() if volts})
