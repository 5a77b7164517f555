"""What one network gave: the right matrix beside the script's."""

from dataclasses import dataclass
from typing import Any

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.results import Found
from zbuslab.network.model import Array, Bus
from zbuslab.readers import jsonfile
from zbuslab.readers.options import Options
from zbuslab.render import from_parts, networks, parts

FAILING = ("diverges", "error", "timeout")


@dataclass(frozen=True)
class Comparison:
    """The right matrix beside the script's, or None if it gave none. `cells` are the positions that differ."""

    network: zl.Network
    buses: tuple[Bus, ...]
    expected: Array
    actual: Array | None = None
    cells: tuple[tuple[int, int], ...] = ()
    message: str = ""

    @property
    def max_error(self) -> float | None:
        """None when the matrices differ in size, or one is finite where the other is not."""
        finite = np.isfinite(self.expected)
        if self.actual is None or not np.array_equal(np.isfinite(self.actual), finite):
            return None
        with np.errstate(over="ignore"):
            largest = float(abs(self.actual[finite] - self.expected[finite]).max(initial=0))
        return largest if np.isfinite(largest) else None

    @classmethod
    def from_data(cls, data: dict[str, Any]) -> "Comparison":
        buses = tuple(data["expected"]["buses"])
        cells = tuple((buses.index(cell["row"]), buses.index(cell["column"])) for cell in data["cells"])
        actual = data["actual"] and from_parts(data["actual"])
        return cls(
            jsonfile.network(data["network"], Options()),
            buses,
            from_parts(data["expected"]),
            actual,
            cells,
            data["message"],
        )

    def data(self) -> dict[str, Any]:
        return {
            "network": networks.data(self.network),
            "expected": {"buses": list(self.buses), **parts(self.expected)},
            "actual": None if self.actual is None else _parts(self.actual),
            "cells": [
                {
                    "row": self.buses[i],
                    "column": self.buses[j],
                    "expected": parts(self.expected[i, j]),
                    "actual": _parts(self.actual[i, j]),
                }
                for i, j in self.cells[:400]
                if self.actual is not None
            ],
            "message": self.message,
        }


@dataclass(frozen=True)
class CaseResult:
    """One network. `status` is match, diverges, error, timeout or unsupported."""

    name: str
    status: str
    final: Comparison
    causes: tuple[str, ...] = ()
    first_step: int | None = None
    at_step: Comparison | None = None  # the matrices at that step, by a run on the branches so far
    smallest: Comparison | None = None
    textbook_order: bool = True

    @property
    def max_error(self) -> float | None:
        return self.final.max_error

    @property
    def message(self) -> str:
        return self.final.message

    @property
    def failed(self) -> bool:
        return self.status in FAILING

    def data(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "status": self.status,
            "max_error": self.max_error,
            "first_step": self.first_step,
            "causes": list(self.causes),
            "textbook_order": self.textbook_order,
            **self.final.data(),
            "at_step": self.at_step and self.at_step.data(),
            "smallest": self.smallest and self.smallest.data(),
        }

    def __repr__(self) -> str:
        return f"<{self.name}: {' '.join([self.status, *self.causes])}>"


def compared(
    net: zl.Network, buses: tuple[Bus, ...], expected: Array, found: Found | None, tolerance: float
) -> Comparison:
    if found is None or found.values.shape != expected.shape:
        return Comparison(net, buses, expected, found and found.values)
    cells = np.argwhere(results.differing(found, expected, tolerance)).tolist()
    return Comparison(net, buses, expected, found.values, tuple((i, j) for i, j in cells))


def _parts(values: Array) -> dict[str, Any]:
    """JSON has no infinity or NaN. Where the parts are null, `not_finite` says which it is."""
    if np.isfinite(values).all():
        return parts(values)
    kinds = np.where(np.isinf(values), "inf", np.where(np.isnan(values), "NaN", ""))
    return parts(values) | {"not_finite": kinds.tolist()}
