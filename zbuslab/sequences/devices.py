"""A machine, transformer, line or load in per unit on the system base, and its branch in each sequence network."""

from collections.abc import Iterable
from typing import NamedTuple

from zbuslab.errors import listed
from zbuslab.network.model import Branch, Bus

SOURCES = ("generator", "motor", "grid")
REFERENCE = 0


class Worked(NamedTuple):
    """One line of a change of base: symbol = arithmetic = value. The first two hold no text of a user's."""

    symbol: str
    arithmetic: str
    value: complex


class Device(NamedTuple):
    name: str
    kind: str  # one of SOURCES, or transformer, line or load
    buses: tuple[Bus, ...]  # two for a transformer or a line, and otherwise one
    z1: complex
    z2: complex
    z0: complex | None  # None if it was not given
    windings: tuple[str, ...] = ()  # Yg, Y or D at each bus; none if they were not given
    neutrals: tuple[complex, ...] = ()  # at each bus
    lead: float = 0  # degrees by which the positive sequence at its first bus leads that at its second
    b: float = 0
    b0: float = 0
    tap: float = 1
    rating: str = ""
    working: tuple[Worked, ...] = ()

    @property
    def lacks(self) -> str:
        """What the zero sequence needs to know of it, if anything."""
        if self.kind != "line" and not self.windings:
            return "connection"
        return "x0" if self.z0 is None and self._zero_ends else ""

    @property
    def _zero_ends(self) -> tuple[Bus, ...]:
        """Zero-sequence current enters only a grounded star, and needs a delta or another such star to balance it."""
        if self.kind == "line":
            return self.buses
        grounded = [bus for bus, winding in zip(self.buses, self.windings, strict=True) if winding == "Yg"]
        return () if "Y" in self.windings else tuple(grounded)

    @property
    def earthing(self) -> complex:
        """The neutral impedances that zero-sequence current passes, where each counts three times."""
        return sum(zn for zn, winding in zip(self.neutrals, self.windings, strict=False) if winding == "Yg")

    def branch(self, sequence: int) -> Branch | None:
        """None if it is open in that sequence."""
        if sequence:
            a, b = self.buses if len(self.buses) == 2 else (REFERENCE, self.buses[0])
            return Branch(a, b, self.z1 if sequence == 1 else self.z2, self.b, self.tap, name=self.name)
        if self.lacks or self.z0 is None or not (ends := self._zero_ends):
            return None
        z = self.z0 + 3 * self.earthing
        if len(self.buses) == 1:
            return Branch(REFERENCE, ends[0], z, name=self.name)
        a, b = (bus if bus in ends else REFERENCE for bus in self.buses)
        return Branch(a, b, z, self.b0, self.tap if a != REFERENCE else 1, name=self.name)

    def checked(self) -> "Device":
        """Raises what any of its branches would."""
        for sequence in range(3):
            self.branch(sequence)
        return self


def lacking(devices: Iterable[Device]) -> str:
    """The remedy for those whose zero sequence is not known, if there are any."""
    wanted = [f"the {device.lacks} of {device.name}" for device in devices if device.lacks]
    return f"Give {listed(wanted)}." if wanted else ""
