"""Z0, Z1 and Z2 from the five-file database, by a MATLAB function `[Z0, Z1, Z2] = f(folder)`."""

import json
import random
import tempfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np

import zbuslab as zl
from conformance.source.script import Script
from conformance.tasks.cases import Case, Prepared
from conformance.tasks.task import Task
from conformance.tasks.zbus import ZBUS
from zbuslab.readers.database import FILES

_WINDINGS = ("Yg", "Y", "D")


class Sequence(Task):
    """Its three results are Z-buses, and reports call them so."""

    name, title, words, implied = ZBUS.name, ZBUS.title, ZBUS.words, ZBUS.implied
    stepwise = finds_slips = False

    def __init__(self, script: Script) -> None:
        self.function = script.functions[0]

    @staticmethod
    def applies(script: Script) -> bool:
        return (
            script.language == "matlab"
            and any("busdata" in text for text in script.strings)
            and "jsondecode" in script.calls
            and [len(each.outputs) > 2 for each in script.functions] == [True]
        )

    def suite(self, seed: int, count: int) -> list[Case]:
        rng = random.Random(seed)
        systems: dict[str, tuple[str, ...]] = {"-".join(pair): pair for pair in product(_WINDINGS, repeat=2)}
        systems |= {f"random-{k + 1}": tuple(rng.choices(_WINDINGS, k=2)) for k in range(count)}
        return [case for name, windings in systems.items() for case in self._three(name, _database(rng, windings))]

    def _three(self, name: str, files: dict[str, bytes]) -> Iterator[Case]:
        with tempfile.TemporaryDirectory() as folder:
            for file, content in files.items():
                Path(folder, file).write_bytes(content)
            seq = zl.read_sequence(folder)
        pairs = ((seq.zero, seq.z0), (seq.positive, seq.z1), (seq.negative, seq.z2))
        for output, (net, z) in zip(self.function.outputs, pairs, strict=False):
            assert net
            prepared = Prepared(files, output, seq.buses, np.asarray(z))
            yield Case(f"{name} {output}", net, self, own_labels=True, prepared=prepared)


def _database(rng: random.Random, windings: tuple[str, ...]) -> dict[str, bytes]:
    """Two machines, two transformers, two lines and a load, as in the slides' systems."""

    def x(scale: float = 1) -> float:
        return round(scale * rng.uniform(0.1, 0.3), 4)

    def transformer(a: int, b: int, pair: tuple[str, ...]) -> dict[str, Any]:
        ends = {"primary_bus": a, "secondary_bus": b, "primary_winding": pair[0], "secondary_winding": pair[1]}
        return ends | {"R1": str(x(0.1)), "X1": str(x()), "primary_zn": x(0.1), "secondary_zn": f"{x(0.1)}i"}

    machine = {"sub_tr_R": x(0.1), "sub_tr_X": x(), "sub_tr_M": x(0.1), "Rn": "-", "Xn": x(0.2)}
    line = {"Raa": x(0.2), "Xaa": x(), "Xab": x(0.2), "Xan": x(0.1), "Rnn": x(0.1), "Xnn": x()}
    records: list[dict[str, Any]] = [
        {f"bus{bus}": {"N": bus, "V": 69} for bus in (1, 2, 3, 7, 4)},
        {"g1": machine | {"bus": 1, "winding": "Yg"}, "g2": machine | {"bus": 7, "winding": rng.choice(_WINDINGS)}},
        {"l1": line | {"bus1": 2, "bus2": 3}, "l2": line | {"bus1": 4, "bus2": 3}},
        {"t1": transformer(2, 1, windings), "t2": transformer(4, 7, ("Y", "D"))},
        {"load": {"bus": 3, "R": x(8), "X": x(3), "connection": rng.choice(_WINDINGS), "Rn": x()}},
    ]
    return {name: json.dumps(content).encode() for name, content in zip(FILES, records, strict=True)}
