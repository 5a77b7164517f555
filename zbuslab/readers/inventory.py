"""An equipment table: a row for each device, on its own rating. Every bad cell is reported, with its row and column."""

import math
import re
from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from zbuslab.errors import ZbusError, listed, quoted, raise_all, warn
from zbuslab.network.model import Bus
from zbuslab.numbers import to_real
from zbuslab.readers import cells, layout, ratings, windings
from zbuslab.readers.layout import Row
from zbuslab.readers.options import Options
from zbuslab.readers.ratings import IMPEDANCES, Column
from zbuslab.sequences import nameplates
from zbuslab.sequences.devices import REFERENCE, SOURCES
from zbuslab.sequences.nameplates import Amount, Nameplate
from zbuslab.sequences.sequence import SequenceNetworks

Value = TypeVar("Value")

LARGE = 3  # per unit: a synchronous reactance is below this, and a per cent or an ohm without its sign is seldom so
LARGEST_MVA = 3000  # no one machine or transformer is rated higher
_TEXT = ("name", "kind", "from", "to", "connection", "status", "skip", None)
_ONLY_FOR = {
    "kv2": ("transformer", "line"),
    "tap": ("transformer",),
    **dict.fromkeys(("b", "b0"), ("line",)),
    **dict.fromkeys(("rn2", "xn2", "zn2"), ("transformer",)),
    **dict.fromkeys(("rn", "xn", "zn"), ("transformer", "load", *SOURCES)),
}


def read(rows: Sequence[Row], options: Options) -> SequenceNetworks:
    """The first row is the header."""
    options.refuse("an equipment table", "gen_x", "reference")
    (_, header), *body = rows
    width = max(len(line) for _, line in rows)
    names = [str(cell or "") for cell in header] + [""] * (width - len(header))
    body = [(number, line + [None] * (width - len(line))) for number, line in body]
    if body and all(cell is None or ratings.column(f"x {cell}").unit for cell in body[0][1]):  # a row of units
        names = [f"{name} {unit or ''}".strip() for name, unit in zip(names, body.pop(0)[1], strict=True)]
    columns = _columns(names, body, options)
    at = {each.role: k for k, each in enumerate(columns) if each.role}
    numeric = [k for k, each in enumerate(columns) if each.role not in _TEXT]
    texts = [(number, line[k]) for number, line in body for k in numeric if isinstance(line[k], str)]
    decimal, problems, plates = options.decimal or cells.decimal_mark(texts), list[str](), list[Nameplate]()
    for number, line in body:
        if all(line[k] is None for k in (at["from"], *numeric)) or layout.is_a_total(line, [at["kind"], at["from"]]):
            continue  # or it is a heading within the table, or a remark
        row = _Row(number, line, at, columns, names, decimal)
        try:
            plate = row.nameplate()
            plates += [plate] if plate and not row.problems else []
        except ZbusError as error:
            row.problems = row.problems or [f"{row.place}: {error}"]
        problems += row.problems
    raise_all(problems)
    if not plates:
        raise ZbusError("it holds no equipment. Give a row for each generator, transformer and line.")
    found = nameplates.networks(_named(plates), options.base_mva, options.base_kv or {})
    cells.question_labels(found.positive)
    return found


def _columns(names: list[str], body: Sequence[Row], options: Options) -> list[Column]:
    found = ratings.columns(names, body)
    if options.columns:
        chosen = ratings.columns(options.columns.split(","))
        if len(chosen) != len(found) or not all(each.role for each in chosen):
            raise ZbusError(f"--columns must name all {len(found)} columns, from {listed(ratings.ROLES, 50)}.")
        found = [Column(new.role, new.unit or old.unit) for new, old in zip(chosen, found, strict=True)]
    for k, (role, _) in enumerate(found):
        first = [each.role for each in found].index(role)
        if role == "name" and first != k:
            found[k] = Column("skip")
        elif role not in (None, "skip") and first != k:
            raise ZbusError(f"columns {first + 1} and {k + 1} both mean {role}. Remove one, or choose with --columns.")
        elif role is None and any(re.match(r"[-+j.]*\d", str(line[k])) for _, line in body):
            if not names[k] and [cells.number(line[k]) for _, line in body] == list(range(len(body))):
                continue  # the index that pandas writes
            without = ",".join(each.role or "skip" for each in found)
            raise ZbusError(
                f"column {k + 1}, {quoted(names[k])}, is not understood, and could change the answer. If it plays no "
                f"part, pass it over with --columns {without}. The names are {listed(ratings.ROLES, 50)}."
            )
    if not {"kind", "from"} <= {each.role for each in found}:
        raise ZbusError("an equipment table needs a kind and a from column. Add them.")
    return found


def _named(plates: list[Nameplate]) -> list[Nameplate]:
    """Names pair a device's branches across the sequences, so each has its own."""
    taken, counts, named = Counter(plate.name for plate in plates), Counter[str](), []
    raise_all(
        [f"{count} rows are named {quoted(name)}. Rename them." for name, count in taken.items() if name and count > 1]
    )
    for plate in plates:
        name = plate.name
        while not name or (not plate.name and name in taken):
            counts[plate.kind] += 1
            name = f"{plate.kind} {counts[plate.kind]}"
        named.append(plate._replace(name=name))
    return named


class _Row:
    """A bad cell is noted and counts as empty, so that the rest are still checked."""

    def __init__(
        self, number: int, line: list[Any], at: dict[str, int], columns: list[Column], names: list[str], decimal: str
    ) -> None:
        self.cells = {role: line[k] for role, k in at.items() if line[k] is not None}
        self.at, self.columns, self.names, self.decimal = at, columns, names, decimal
        self.name = str(self.cells.get("name", ""))
        self.place = f"row {number}" + (f" ({quoted(self.name)[1:-1]})" if self.name else "")
        self.problems: list[str] = []

    def get(self, role: str, convert: Callable[[Any], Value]) -> Value | None:
        try:
            return convert(self.cells[role]) if role in self.cells else None
        except ZbusError as error:
            self.problems.append(f"{self.place}, column {self.at[role] + 1} ({self.names[self.at[role]]}): {error}")
            return None

    def quantity(self, role: str, cell: Any) -> ratings.Quantity:
        return ratings.quantity(cell, self.columns[self.at[role]], self.decimal)

    def real(self, role: str, signed: bool = False) -> float | None:
        def convert(cell: Any) -> float:
            if (value := to_real(self.quantity(role, cell).value)) < 0 and not signed:
                raise ZbusError(f"{quoted(cell)} is negative. Correct it.")
            return value

        return self.get(role, convert) or None

    def nameplate(self) -> Nameplate | None:
        if self.get("status", cells.status) == 0:
            return None
        if not (kind := ratings.kind_of(self.cells.get("kind"))):
            kinds = listed(dict.fromkeys(ratings.KINDS.values()))
            raise ZbusError(f"{quoted(self.cells.get('kind', ''))} is not a kind of equipment. The kinds are {kinds}.")
        buses, kv, mva = self.buses(kind), self.voltages(kind), self.real("mva")
        amounts = {role: found for role in (*IMPEDANCES, "b", "b0") if (found := self.amount(role, kind))}
        for role, having in _ONLY_FOR.items():
            if kind not in having and role in self.cells and cells.number(self.cells[role]) not in (0, role == "tap"):
                raise ZbusError(f"a {kind} has no {role}. Leave that cell empty.")
        amounts = {role: found for role, found in amounts.items() if kind in _ONLY_FOR.get(role, (kind,))}
        if mva and mva > LARGEST_MVA and kind != "grid":
            warn(f"{self.place}: its rating is taken as {mva:g} MVA. Write kVA after it if it is not.")
        power = self.power(kind, mva)
        if kind != "load" and power:
            mva, power = abs(power), None
        if kind == "grid" and mva and not amounts.keys() & {"x1", "z1"}:  # its MVA is its fault level
            amounts["z1"] = (1, False)
        self.complete(kind, amounts, mva, power)
        if "reactor" in str(self.cells["kind"]).lower() and "x1" in amounts and not amounts.keys() & {"x0", "z0"}:
            amounts["x0"] = amounts["x1"]  # three separate coils
        connection, lead = self.connection(kind, kv, amounts)
        plate = Nameplate(self.place, self.name, kind, buses, mva, kv, amounts, connection, lead, self.real("tap") or 1)
        return plate if amounts.keys() & {"r1", "x1", "z1"} else plate._replace(power=power)

    def buses(self, kind: str) -> tuple[Bus, ...]:
        ends = [self.get(end, lambda cell: cells.bus(cell, REFERENCE)) for end in ("from", "to")]
        buses = tuple(dict.fromkeys(bus for bus in ends if bus not in (None, REFERENCE)))
        if len(buses) != (2 if kind in ("transformer", "line") else 1):
            how = "two buses, in from and to" if kind in ("transformer", "line") else "one bus, in from"
            raise ZbusError(f"a {kind} has {how}. Bus 0 is the reference, where machines and loads end by themselves.")
        return buses

    def voltages(self, kind: str) -> tuple[float, ...]:
        pair = re.fullmatch(r"(?i)([\d.,]+) ?(k?V)? ?[/:] ?([\d.,]+) ?(k?V)?", str(self.cells.get("kv")))
        if pair and kind == "transformer" and "kv2" not in self.cells:  # 16/132, or 11kV/415V
            self.at = {**self.at, "kv2": self.at["kv"]}
            self.cells |= {"kv": pair[1] + (pair[2] or pair[4] or ""), "kv2": pair[3] + (pair[4] or pair[2] or "")}
        kv, other = self.real("kv"), self.real("kv2")
        if (kind == "transformer" and bool(kv) != bool(other)) or (kind == "line" and other not in (None, kv)):
            need = "both kv, at its from bus, and kv2" if kind == "transformer" else "one voltage, in kv"
            raise ZbusError(f"a {kind} has {need}. Correct them.")
        return (kv, other or kv) if kv and kind in ("transformer", "line") else (kv,) if kv else ()

    def amount(self, role: str, kind: str) -> Amount | None:
        def convert(cell: Any) -> Amount:
            value, absolute, per = self.quantity(role, cell)
            if per and not (length := self.real("length")):
                raise ZbusError("it is for a unit of length. Give the length, or another unit such as % or ohm.")
            value *= length / per if per and length else 1
            plain = not self.columns[self.at[role]].unit and cells.number(cell) is not None
            if plain and value and kind == "line" and "length" in self.cells:
                raise ZbusError("beside a length it may be whole or not. Give its unit, as in 0.4 ohm/km or 0.1 pu.")
            if absolute and not per and kind == "line" and "length" in self.cells and role in ("x1", "z1"):
                warn(f"{self.place}: {quoted(cell)} is taken for the whole length. Write ohm/km if it is not.")
            if plain and abs(value) > LARGE and kind != "load":
                warn(f"{self.place}: {quoted(cell)} is taken as per unit. Write % or ohm after it if it is not.")
            return value if role[0] == "z" else to_real(value) if role[0] == "r" else cells.reactance(value), absolute

        return self.get(role, convert)

    def power(self, kind: str, mva: float | None) -> complex | None:
        """What a load draws, or the rating of a machine that is rated in MW."""
        leads = bool(re.search("(?i)lead", str(self.cells.get("pf"))))
        if isinstance(self.cells.get("pf"), str):
            self.cells["pf"] = re.sub(r"(?i)\s*(lead|lag)\w*\.?$", "", self.cells["pf"])
        mw, mvar, pf = self.real("mw"), self.real("mvar", signed=True), self.real("pf")
        if pf and pf > 1:
            raise ZbusError(f"its power factor is {pf:g}. Give one from 0 to 1, such as 0.8 lag.")
        if kind != "load":
            return mw / pf if mw and pf and not mva else None
        if pf and (size := mva or (mw or 0) / pf) and mvar is None:
            return complex(size * pf, size * math.sqrt(1 - pf**2) * (-1 if leads else 1))
        if mvar and "mw" not in self.cells and (pf or (mva and not math.isclose(abs(mvar), mva))):
            raise ZbusError("it has mvar and no mw, so its mva or pf would go unused. Give its mw, or leave out mvar.")
        if mw and mva and mvar is None and not math.isclose(mw, mva):
            raise ZbusError("its MW and MVA do not say whether it lags or leads. Give its mvar, or its pf.")
        return complex(mw or 0, mvar or 0) or None

    def complete(self, kind: str, amounts: dict[str, Amount], mva: float | None, power: complex | None) -> None:
        """Check that the impedances are enough, and turn a nameplate's size of Z, and X/R, into R and X."""
        ratio = self.real("x/r")
        for of in ("1", "2", "0", "n", "n2"):
            r, x, z = (amounts.get(part + of) for part in "rxz")
            if z and (x or (r and (z[0].imag or r[1] != z[1] or abs(r[0]) > abs(z[0])))):
                raise ZbusError(f"z{of.strip('1')} does not go with its R or X. Give one or the other.")
            if z and not z[0].imag and kind != "load" and of[0] != "n":
                resistance = r[0] if r else z[0] / math.hypot(1, ratio) if ratio else 0
                amounts[f"x{of}"] = x = (math.sqrt((z[0] ** 2 - resistance**2).real), amounts.pop(f"z{of}")[1])
            if ratio and x and not r and of[0] != "n":
                amounts[f"r{of}"] = (x[0] / ratio, x[1])
            if r and not x and not z and (of in "20" or (of == "1" and kind not in ("load", "line"))):
                raise ZbusError(f"it has r{of.strip('1')} and no x{of.strip('1')}. Give both.")
        given = amounts.keys() & {"r1", "x1", "z1"}
        if not given and not power:
            raise ZbusError(
                "it has no impedance. Give x" + (", or mw and mvar, or mva and pf." if kind == "load" else ".")
            )
        rated = [role for role, (value, absolute) in amounts.items() if value and not absolute]
        if rated and not mva and kind not in ("line", "load") and self.at.keys() & {"mva", "mw"}:
            raise ZbusError("it has no rating for its per-unit values to be on. Give its mva.")

    def connection(self, kind: str, kv: Sequence[float], amounts: dict[str, Amount]) -> tuple[tuple[str, ...], float]:
        """A transformer's one neutral impedance belongs to its one grounded winding, whichever side that is."""
        earthed = [[role for part in "rxz" if amounts.get(role := part + of, (0,))[0]] for of in ("n", "n2")]
        if kind == "line":
            return (), 0
        found: tuple[str, ...]
        if kind == "transformer":
            found, lead = self.get("connection", lambda cell: windings.of_two(str(cell), kv)) or ((), 0)
        else:
            one = self.get("connection", lambda cell: windings.of_one(str(cell)))
            found, lead = (one,) if one else ("Yg",) if earthed[0] or kind == "grid" else (), 0
        if len(found) == 2 and found[0] != "Yg" == found[1] and not earthed[1]:
            amounts.update({f"{role}2": amounts.pop(role) for role in earthed[0]})
            earthed.reverse()
        for winding, roles in zip(found, earthed, strict=False):
            if roles and winding != "Yg":
                raise ZbusError(f"it has {roles[0]}, and {winding} has no grounded neutral. Write Yg, or remove that.")
        return found, lead
