"""A network: branches between labelled buses, one of which is the reference."""

from __future__ import annotations

import cmath
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from zbuslab import presenting
from zbuslab.errors import ZbusError, listed, quoted, raise_all
from zbuslab.files import PathLike
from zbuslab.numbers import show, to_complex, to_real

Bus = int | str
Array = NDArray[Any]

SMALLEST, LARGEST = 1e-100, 1e100  # so that a product or a reciprocal of impedances is still a float
CHARGING = "line charging"
REFERENCE_WORDS = {"ref", "ref.", "reference", "ref bus", "reference bus", "ground", "gnd", "earth", "neutral"}


def label(value: object) -> Bus:
    """A bus label: a whole number (`1`, `1.0`, `"1"`) or a name."""
    if type(value) is int:
        return value
    if isinstance(value, str):
        text = value.strip()
        if whole := re.fullmatch(r"([+-]?[0-9]{1,18})([.,]0*)?", text):
            return int(whole[1])
        if text and text.isprintable() and not re.fullmatch(r"[+-]?[0-9]*[.,][0-9]+([eE][+-]?[0-9]+)?[ij]?", text):
            return text
    try:
        number = to_real(value)
        if number.is_integer() and abs(number) < 2**53:
            return int(number)
    except ZbusError:
        pass
    raise ZbusError(f"{quoted(value)} is not a bus. Use a whole number or a name.")


def in_order(buses: Iterable[Bus]) -> tuple[Bus, ...]:
    """Numbers ascending, then names as first seen."""
    seen = dict.fromkeys(buses)
    return (*sorted(bus for bus in seen if isinstance(bus, int)), *(bus for bus in seen if isinstance(bus, str)))


@dataclass(frozen=True, slots=True)
class Branch:
    """A series impedance `z`, with total line charging `b`, and a `tap` and `shift` (degrees) on the from side.

    It unpacks as `from_bus, to_bus, z`. `name` identifies one device across the sequence networks.
    """

    from_bus: Bus
    to_bus: Bus
    z: complex
    b: float = 0.0
    tap: float = 1.0
    shift: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        for field, kind, convert in _FIELDS:
            if type(value := getattr(self, field)) is not kind:
                object.__setattr__(self, field, convert(value))
        if self.from_bus == self.to_bus:
            raise ZbusError(f"both ends are bus {self.to_bus}. Write a shunt as a branch to the reference.")
        if not all(x == 0 or SMALLEST < abs(x) < LARGEST for x in (self.z.real, self.z.imag, self.b, self.shift)):
            raise ZbusError(
                f"its values must be 0 or between {SMALLEST:g} and {LARGEST:g} in size. Leave out an open branch."
            )
        if not 1e-6 < self.tap < 1e6:
            raise ZbusError(f"the tap is {self.tap:g}. Give a positive ratio, such as 0.976, or 1 for a line.")
        if self.z == 0 and self.ratio != 1:
            raise ZbusError("a transformer has zero impedance. Give its leakage reactance.")

    @property
    def ends(self) -> tuple[Bus, Bus]:
        return self.from_bus, self.to_bus

    @property
    def ratio(self) -> complex:
        """t = tap * exp(j shift)"""
        return cmath.rect(self.tap, math.radians(self.shift)) if self.shift else self.tap

    def __iter__(self) -> Iterator[Any]:
        return iter((self.from_bus, self.to_bus, self.z))

    def __str__(self) -> str:
        return f"{self.from_bus}-{self.to_bus} ({show(self.z)})"


_FIELDS: tuple[tuple[str, type, Callable[[Any], Any]], ...] = (
    ("from_bus", int, label),
    ("to_bus", int, label),
    ("z", complex, to_complex),
    *((field, float, to_real) for field in ("b", "tap", "shift")),
    ("name", str, str),
)


def _branch(row: Any) -> Branch:
    if isinstance(row, Branch):
        return row
    if (
        not isinstance(row, Sequence | np.ndarray)
        or isinstance(row, str)
        or np.shape(np.array(row, object))
        not in (
            (3,),
            (4,),
        )
    ):
        raise ZbusError(f"{quoted(row)} is not a branch. Write (from, to, z) or (from, to, R, X).")
    return Branch(row[0], row[1], row[2] if len(row) == 3 else complex(to_real(row[2]), to_real(row[3])))


@dataclass(frozen=True, init=False, repr=False)
class Network:
    """An immutable network, from rows `(from, to, z)` or `(from, to, R, X)`, or from `Branch` objects.

    `mutuals` holds `(first, second, zm)`: two branches, by position from 0, and their mutual impedance, with the
    dots at their from ends. `buses` adds buses that no branch touches. The bases only serve to give currents in kA.
    """

    branches: tuple[Branch, ...]
    reference: Bus
    mutuals: tuple[tuple[int, int, complex], ...]
    buses: tuple[Bus, ...]
    base_mva: float | None
    _base_kv: tuple[tuple[Bus, float], ...]

    def __init__(
        self,
        branches: Iterable[Any],
        reference: Bus = 0,
        *,
        mutuals: Iterable[Any] = (),
        buses: Iterable[Bus] = (),
        base_mva: float | None = None,
        base_kv: Mapping[Bus, float] | None = None,
    ) -> None:
        if not np.iterable(branches) or isinstance(branches, str):
            raise ZbusError("a Network takes a list of (from, to, z). For a file, use zl.read(path).")
        rows, problems = [], []
        for number, row in enumerate(np.asarray(branches) if hasattr(branches, "__array__") else branches, 1):
            try:
                rows.append(_branch(row))
            except ZbusError as error:
                problems.append(f"branch {number}: {error}")
        raise_all(problems)
        reference = label(reference)
        every = [*map(label, buses), *(end for row in rows for end in row.ends)]
        bases = {label(bus): to_real(kv) for bus, kv in (base_kv or {}).items()}
        mva = None if base_mva is None else to_real(base_mva)
        if any(base is not None and base <= 0 for base in (mva, *bases.values())):
            raise ZbusError("a base MVA or kV is not positive. Correct it, or leave it out.")
        vars(self).update(
            branches=tuple(rows),
            reference=reference,
            mutuals=_mutuals(mutuals, rows),
            buses=in_order(bus for bus in every if bus != reference),
            base_mva=mva,
            _base_kv=tuple(bases.items()),
        )
        if not self.buses:
            raise ZbusError("the network has no branches. Give at least one, such as (0, 1, 0.2j).")

    @cached_property
    def _position(self) -> dict[Bus, int]:
        return {bus: row for row, bus in enumerate(self.buses)}

    @property
    def base_kv(self) -> Mapping[Bus, float]:
        return MappingProxyType(dict(self._base_kv))

    @property
    def base_ka(self) -> dict[Bus, float]:
        """The base current in kA, at the buses whose bases are known."""
        return {bus: self.base_mva / (3**0.5 * kv) for bus, kv in self._base_kv} if self.base_mva else {}

    def index(self, bus: Bus) -> int:
        """The row of a bus in every result."""
        return row_of(bus, self._position, self.reference)

    def replace(self, **changes: Any) -> Network:
        """A copy with some of the constructor's arguments changed."""
        fields = ("branches", "reference", "mutuals", "buses", "base_mva", "base_kv")
        return Network(**{field: getattr(self, field) for field in fields} | changes)

    def save(self, path: PathLike) -> None:
        """Write the network as .json, .csv, .tsv, .xlsx, .mat or .m, for `zl.read`."""
        presenting.save(self, path)

    def __repr__(self) -> str:
        return f"<Network, reference {self.reference}: {listed(self.branches, 8)}>"

    def _repr_svg_(self) -> str | None:
        return presenting.shown(self, "svg") or None


def row_of(bus: object, position: Mapping[Bus, int], reference: Bus) -> int:
    key = label(bus)
    if key not in position:
        why = f"bus {key} is the reference, which has no row" if key == reference else f"there is no bus {key}"
        raise ZbusError(f"{why}. The buses are {listed(position)}.")
    return position[key]


def _mutuals(mutuals: Iterable[Any], branches: Sequence[Branch]) -> tuple[tuple[int, int, complex], ...]:
    found: dict[tuple[int, int], complex] = {}
    for mutual in mutuals:
        if not isinstance(mutual, Sequence | np.ndarray) or len(mutual) != 3:
            raise ZbusError(f"{quoted(mutual)} is not a mutual. Write (first branch, second branch, zm).")
        first, second = sorted(to_real(k) for k in mutual[:2])
        if not (first.is_integer() and second.is_integer() and 0 <= first < second < len(branches)):
            raise ZbusError(f"mutual {quoted(mutual)} must name two different branches, from 0 to {len(branches) - 1}.")
        pair, zm = (int(first), int(second)), to_complex(mutual[2])
        names = listed(branches[k] for k in pair)
        if found.setdefault(pair, zm) != zm:
            raise ZbusError(f"branches {names} have two different mutual impedances. Keep one.")
        product = branches[pair[0]].z * branches[pair[1]].z
        if not product or abs(zm) > LARGEST or cmath.isclose(product, zm * zm, rel_tol=1e-12):
            raise ZbusError(f"branches {names} cannot share {show(zm)}. It must be less than their own impedances.")
    return tuple((*pair, zm) for pair, zm in sorted(found.items()) if zm)


def charging(branch: Branch, reference: Bus) -> list[Branch]:
    """A line's charging as two shunts, jb/2 each; the one behind the tap is divided by its square."""
    halves = ((branch.from_bus, branch.tap**2), (branch.to_bus, 1.0))
    return [
        Branch(
            bus, reference, scale / (0.5j * branch.b), name=f"half the charging of {branch.from_bus}-{branch.to_bus}"
        )
        for bus, scale in halves
        if branch.b and bus != reference
    ]


def without_charging(net: Network) -> list[Branch]:
    """The same network as series elements alone. The branches keep their positions, and the shunts follow."""
    series = [replace(branch, b=0.0) if branch.b else branch for branch in net.branches]
    return series + [shunt for branch in net.branches if branch.b for shunt in charging(branch, net.reference)]


def lumped_charging(net: Network) -> list[Branch]:
    """The charging of all the lines at each bus, as one shunt."""
    total = dict.fromkeys(net.buses, 0j)
    for branch in net.branches:
        for shunt in charging(branch, net.reference) if branch.b else ():
            total[shunt.from_bus] += 1 / shunt.z
    return [Branch(bus, net.reference, 1 / y, name=CHARGING) for bus, y in total.items() if y]


def as_network(net: object) -> Network:
    if not isinstance(net, Network):
        raise ZbusError(f"expected a Network, not a {type(net).__name__}. Use zl.Network(rows) or zl.read(path).")
    return net
