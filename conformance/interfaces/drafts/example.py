"""The script's own example, read through an interface: its network, and the conventions that it keeps."""

from collections import defaultdict
from contextlib import suppress

import numpy as np

import zbuslab as zl
from conformance.interfaces.drafts.survey import own_table
from conformance.interfaces.feeding import elements
from conformance.interfaces.feeding.elements import Element
from conformance.interfaces.feeding.values import Template
from conformance.interfaces.spec import AMOUNTS, Entry, Interface, Way, column, tables
from conformance.source.script import Script
from conformance.tasks.cases import MAX_BUSES, Case

Record = dict[str, complex]  # one row, by role


def _records(script: Script, interface: Interface) -> dict[str, list[Record]]:
    """By pool. Vectors of one pool are put side by side."""
    found: dict[str, dict[int, Record]] = defaultdict(lambda: defaultdict(dict))
    for way in (Way.ARGUMENTS, Way.VARIABLES, Way.FILES):
        for name, spec in getattr(interface, way):
            own = own_table(script, Way.VARIABLES if way == Way.ARGUMENTS else way, name)
            if own and tables(spec):
                table = tables(spec)[0]
                for k, row in enumerate(own.values.T if table.across else own.values):
                    pairs = zip(map(column, table.columns), row.tolist(), strict=False)
                    found[table.pool][k] |= {each.role: value / each.factor for each, value in pairs}
    return {pool: [row for row in rows.values() if not _closes(row)] for pool, rows in found.items()}


def _closes(record: Record) -> bool:
    """Whether it is no branch, but marks the end of the list, as a row of zeros or of -999 does."""
    start, finish = record.get("from", 1).real, record.get("to", 2).real
    return (start == finish <= 0 and not any(record.get(role) for role in AMOUNTS)) or start < -1


def _impedance(record: Record, interface: Interface) -> complex | None:
    turn = 1j if interface.impedance == "reactance" else 1
    z = record.get("z", 0) * turn + record.get("r", 0) + 1j * record.get("x", 0)
    y = record.get("y", 0) / turn + record.get("g", 0) + 1j * record.get("b", 0)
    return z or (1 / y if y else None)


def branches(script: Script, interface: Interface) -> list[tuple[Element, Record]]:
    """In the order written, with 0 as the reference."""
    records = _records(script, interface)
    labels = [each[role].real for rows in records.values() for each in rows for role in ("from", "to") if role in each]
    if not labels or not np.isfinite(labels).all():
        return []

    def bus(label: complex) -> int:
        if interface.reference in ("self", "last"):
            return 0 if interface.reference == "last" and label == max(labels) else int(label.real)
        return int(np.nan_to_num(label.real)) - int(interface.reference)

    found = []
    for pool in ("shunts", "buses", "branches", "lines", "tree", "links"):
        for k, each in enumerate(records.get(pool, ()), 1):
            if "from" in each and "to" in each:
                a, b = bus(each["from"]), bus(each["to"])
            else:
                a, b = 0, bus(each["bus"]) if "bus" in each else k
            if (z := _impedance(each, interface) or 0) or "to" in each:
                tap = each.get("tap", 1 / (each.get("1/tap") or 1)).real or 1
                charging, shift = each.get("charging", 0j).real, each.get("shift", 0j).real
                found.append((Element(0 if a == b else a, b, z, 0, charging=charging, tap=tap, shift=shift), each))
    return found


def network(script: Script, interface: Interface) -> Case | None:
    rows = [row for row, _ in branches(script, interface)]
    with suppress(zl.ZbusError):
        turned = [
            row._replace(a=row.b, b=row.a) if interface.tap_side == "to" and row.tap != 1 else row for row in rows
        ]
        net = zl.Network([zl.Branch(row.a, row.b, row.z, row.charging, row.tap, row.shift) for row in turned])
        case = Case("its own example", net, interface.task, own_labels=interface.networks == "own")
        if "mutuals" not in interface.takes and case.size <= MAX_BUSES and case.expected.size:
            return case
    return None


def is_like(case: Case, own: Case | None) -> bool:
    """Whether it has the same buses, and as many lines and shunts."""

    def outline(each: Case) -> object:
        return each.buses, sorted(0 in ends for ends in each.ends)

    return own is not None and case.own_labels and outline(case) == outline(own)


def _with_cases(script: Script, interface: Interface) -> list[tuple[Element, Record]]:
    found = branches(script, interface)
    if interface.order == "sources-first":
        found.sort(key=lambda pair: 0 not in pair[0][:2])
    return list(
        zip(elements.with_cases([row[:3] for row, _ in found])[0], (record for _, record in found), strict=True)
    )


def keeps(script: Script, interface: Interface) -> bool:
    """Whether the example is written as the interface says. A link between two buses may run either way."""
    rows = [row for row, record in _with_cases(script, interface) if "to" in record]
    links = [row.case > 2 for row in rows]
    turned = any(elements.swapped(row, interface, k == 0) for k, row in enumerate(rows) if row.case in (1, 3))
    old_first = interface.ends == "new-first" and any(row.case == 2 and row.a != row.new for row in rows)
    return not (turned or old_first or (interface.order == "links-last" and links != sorted(links)))


def codes(script: Script, interface: Interface) -> dict[int, set[int]]:
    """The codes that it has for each case that it shows."""
    found = defaultdict(set)
    for row, record in _with_cases(script, interface):
        if row.case and np.isfinite(record.get("case", np.nan)):
            found[row.case].add(int(record["case"].real))
    return dict(found)


def template(script: Script, interface: Interface, way: Way, name: str) -> Template:
    own, spec = own_table(script, way, name), dict(getattr(interface, way))[name]
    if own is None or not tables(spec) or tables(spec)[0].across:
        return Template()
    roles = [column(word).role for word in tables(spec)[0].columns]
    closing = [k for k, row in enumerate(own.values.tolist()) if _closes(dict(zip(roles, row, strict=False)))]
    alone = Interface(reference=interface.reference).put(spec, Entry(way, name))
    rows = [row for row, _ in _with_cases(script, alone)]
    oddness = {k: int((~np.isin(row, (0, 1))).sum()) for k, row in enumerate(own.values) if k not in closing} or {0: 0}
    if len(rows) != len(oddness):
        return Template([min(oddness, key=oddness.__getitem__)] * 5, closing)
    row_of = dict(zip(oddness, rows, strict=True))

    def unlikeness(k: int, case: int) -> tuple[bool, bool, int]:
        return (0 in row_of[k][:2]) != (case in (1, 3)), row_of[k].case != case, oddness[k]

    return Template([min(oddness, key=lambda k: unlikeness(k, case)) for case in range(5)], closing)
