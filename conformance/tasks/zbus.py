"""The Z-bus, by the building algorithm or by inversion."""

import random
import re
from dataclasses import replace

import numpy as np

import zbuslab as zl
from conformance.tasks import bundled, cases
from conformance.tasks.cases import Case
from conformance.tasks.task import Lab, NetworkTask, Problem, Words
from zbuslab.errors import ZbusError
from zbuslab.network.model import Array, without_charging

_GATES = """chain two-sources-linked parallel-shunts shunt-on-earlier-bus loop ladder resistive buses-out-of-order
charged-radial charged-mesh coupled-pair"""
_VISIBLE = """one-source chain star shunt-on-earlier-bus loop ladder resistive two-sources two-sources-linked
parallel-shunts parallel-lines reversed-line buses-out-of-order branch-before-its-buses"""
_HIDDEN = """one-source long-chain lecture-2-bus ladder resistive two-sources-linked parallel-lines reversed-source
link-after-out-of-order twin-sources"""


class Zbus(NetworkTask):
    name, title = "zbus", "Z-bus"
    words = Words(
        "z",
        re.compile(r"(?i)z_?(bus|mat|matrix|barra)|bus_?imp\w*|imp\w*_?mat\w*"),
        re.compile(r"(?i)z[-_ ]?(bus|bar)|imped"),
    )
    implied, stepwise, needs_a_source = 1j, True, True
    lab = Lab(
        "Z-bus building algorithm",
        ("building", "inversion"),
        "building",
        {"case-1": 10, "case-2": 20, "case-3": 15, "case-4": 20}
        | {"complex": 10, "sources": 10, "parallel": 9, "numbering": 6},
        "zbus_build.m",
        frozenset({"branch-before-its-buses"}),  # it joins two new buses, which is none of the four cases
    )

    def matrix(self, net: zl.Network) -> Array:
        return np.asarray(zl.zbus(net))

    def admittances(self, matrix: Array) -> Array:
        return np.linalg.inv(matrix)

    def named(self) -> dict[str, Case]:
        """Of the networks that are cut down to what a script takes, only those with something that the others lack."""
        adaptable = bundled.adaptable(self)
        return bundled.fixed(self) | {k: case for k, case in adaptable.items() if case.about not in ("", "shunts")}

    def suite(self, seed: int, count: int) -> list[Case]:
        return [*self.named().values(), *cases.random_cases(self, random.Random(seed), count)]

    def gates(self) -> list[Case]:
        return [self.named()[name] for name in _GATES.split()]

    def lab_networks(self) -> list[Case]:
        known = self.named()
        return [*(known[name] for name in _VISIBLE.split()), *(replace(known[k], name="") for k in _HIDDEN.split())]

    def assigned(self, name: str, net: zl.Network, skill: str) -> Case:
        if any(branch.ratio != 1 for branch in net.branches):
            raise ZbusError("the four cases have no taps or phase shifts. Leave them out.")
        return cases.users(name, zl.Network(without_charging(net), net.reference), self, skill)

    def problem(self, rng: random.Random, buses: int) -> Problem:
        from zbuslab.render.worked import zbus

        net = cases.random_network(rng, buses, resistive=False)
        return Problem(
            net,
            "Build the Z-bus of this network, a branch at a time in the order given. Bus 0 is the reference.",
            "Branches",
            ["element", "from", "to", "R", "X"],
            [[k, a, b, z.real, z.imag] for k, (a, b, z) in enumerate(net.branches, 1)],
            zbus.solution(net, list(zl.steps(net))).blocks,
        )


ZBUS = Zbus()
