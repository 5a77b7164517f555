"""What a user can say about a file that the file does not say itself."""

from dataclasses import dataclass

from zbuslab.errors import ZbusError
from zbuslab.files import decode
from zbuslab.network import Bus


@dataclass(frozen=True)
class Options:
    reference: Bus | None = None
    gen_x: float | None = None
    columns: str | None = None
    sheet: str | None = None
    variable: str | None = None
    decimal: str | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.decimal not in (None, ".", ","):
            raise ZbusError(f"the decimal mark is '.' or ',', not {self.decimal!r}.")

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
