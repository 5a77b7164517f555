"""A MATPOWER case's matrices to a Network, by the rules of its makeYbus. Loads are not part of Y-bus."""

from collections.abc import Callable
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, raise_all
from zbuslab.network.model import Array, Branch, Bus, Network, label
from zbuslab.numbers import to_real
from zbuslab.readers.options import Options

_ISOLATED = 4  # a bus type


def read(field: Callable[[str], Array | None], options: Options) -> Network:
    def columns(name: str, *numbers: int) -> Array:
        matrix = field(name)
        if matrix is None or matrix.shape[1] < max(numbers) or np.iscomplexobj(matrix):
            raise ZbusError(
                f"the case needs a real {name} with at least {max(numbers)} columns. Compare it with case9.m."
            )
        picked = matrix[:, [number - 1 for number in numbers]]
        bad = np.argwhere(~np.isfinite(picked))
        raise_all([f"{name} row {k + 1}, column {numbers[c]}: it is not finite. Give a number." for k, c in bad[:200]])
        return picked

    base = columns("baseMVA", 1)
    if base.size != 1 or not (mva := base.item()) > 0:
        raise ZbusError("baseMVA must be one positive number. Correct it.")
    if isinstance(reference := 0 if options.reference is None else label(options.reference), str):
        raise ZbusError(f"a case's buses are numbers, so {reference} cannot be the reference. Choose a number.")
    problems, live, known, kv = list[str](), set[int](), set[float](), dict[Bus, float]()
    shunts, branches = list[Branch](), list[Branch]()

    def add(rows: list[Branch], place: str, *values: Any, name: str = "") -> None:
        try:
            if missing := [bus for bus in values[:2] if bus not in known and bus != reference]:
                raise ZbusError(f"bus {missing[0]:g} is not in the bus matrix. Add it, or correct the number.")
            if all(bus in live or bus == reference for bus in values[:2]) and values[:2] != (reference, reference):
                rows.append(Branch(int(values[0]), int(values[1]), *values[2:], name=name))  # type: ignore[misc]
        except ZbusError as error:
            problems.append(f"{place}: {error}")

    for row, (bus, kind, g, b, volts) in enumerate(columns("bus", 1, 2, 5, 6, 10).tolist(), 1):
        if bus in known or bus < 1 or not bus.is_integer():
            problems.append(
                f"bus row {row}, column 1: {bus:g} is repeated or not a positive whole number. Renumber it."
            )
        known.add(bus)
        if kind != _ISOLATED:
            live.add(int(bus))
            kv |= {int(bus): volts} if volts > 0 else {}
            if g or b:
                add(shunts, f"bus row {row}", bus, reference, mva / complex(g, b), name=f"shunt {bus:.0f}")
    if options.reference is not None and reference != 0 and reference not in live:
        raise ZbusError(f"there is no bus {reference} to be the reference. Choose one from the bus matrix.")
    for row, (f, t, r, x, b, tap, shift, status) in enumerate(columns("branch", 1, 2, 3, 4, 5, 9, 10, 11).tolist(), 1):
        if status:
            add(branches, f"branch row {row}", f, t, complex(r, x), b, tap or 1.0, shift)
    sources: list[Branch] = []
    if options.gen_x is not None:
        if (x := to_real(options.gen_x)) <= 0:
            raise ZbusError(f"--gen-x is {x:g}. Give a positive reactance in per unit, such as 0.2.")
        for row, (bus, status) in enumerate(columns("gen", 1, 8).tolist(), 1):
            if status > 0:
                add(sources, f"gen row {row}", reference, bus, 1j * x)
    raise_all(problems)
    return Network([*sources, *branches, *shunts], reference, buses=live, base_mva=mva, base_kv=kv)
