"""What a user can say about a file that the file does not say itself."""

from collections.abc import Mapping
from dataclasses import dataclass

from zbuslab.errors import ZbusError, listed, quoted
from zbuslab.files import decode
from zbuslab.network.model import Bus, label
from zbuslab.numbers import to_real

MATRICES = ("zbus", "ybus", "branches")


@dataclass(frozen=True)
class Options:
    reference: Bus | None = None
    gen_x: float | None = None
    columns: str | None = None
    sheet: str | None = None
    variable: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    matrix: str | None = None
    base_mva: float | None = None
    base_kv: Mapping[Bus, float] | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ZbusError(f"the decimal mark is '.' or ',', not {self.decimal!r}.")
        if self.matrix not in (None, *MATRICES):
            raise ZbusError(f"there is no kind of matrix {quoted(self.matrix)}. The kinds are {listed(MATRICES)}.")
        if not isinstance(self.base_kv, Mapping | None):
            raise ZbusError("a base voltage goes with its bus, as in base_kv={1: 132}.")
        mva = None if self.base_mva is None else to_real(self.base_mva)
        kv = {label(bus): to_real(volts) for bus, volts in (self.base_kv or {}).items()}
        if any(base is not None and not 0 < base < 1e9 for base in (mva, *kv.values())):
            raise ZbusError("a base MVA or kV is not positive, or is enormous. Correct it, or leave it out.")
        vars(self).update(base_mva=mva, base_kv=kv)

    def refuse(self, kind: str, *names: str) -> None:
        """An option that would change the answer must never be ignored."""
        for name in names:
            if getattr(self, name) is not None:
                raise ZbusError(f"--{name.replace('_', '-')} does not apply to {kind}. Leave it out.")

    def text(self, data: bytes) -> str:
        text = decode(data, self.encoding)
        if "\0" in text:
            raise ZbusError("this is not text. Use .csv, .xlsx, .json, .m, or a .mat saved with -v7.")
        return text
