"""The Y-bus, by inspection or by singular transformation."""

import random
import re
from dataclasses import replace

import numpy as np

import zbuslab as zl
from conformance.tasks import bundled, cases
from conformance.tasks.cases import Case
from conformance.tasks.task import Lab, NetworkTask, Problem, Words
from zbuslab.network.model import Array

_GATES = "one-line triangle radial eight-bus shunts charged-radial tapped coupled-pair"
# What a script must be able to take, if it is to be given a network of that skill.
_NEEDS = {"complex": "resistance", "charging": "charging", "shunts": "shunts", "taps": "tap"}
# For each skill, visible networks and then a hidden one. None has the feature of another skill.
_SKILLS = {
    "radial": {
        "chain": "1-2 j0.4, 2-3 j0.25",
        "hub": "1-2 j0.25, 1-3 j0.4, 1-4 j0.2",
        "": "1-2 j1, 2-3 j1, 2-4 j1, 4-5 j1, 4-6 j1",
    },
    "meshed": {
        "triangle": "1-2 j0.25, 1-3 j0.4, 2-3 j0.2",
        "": "1-2 j1, 1-3 j1, 1-4 j1, 2-3 j1, 2-4 j1, 3-4 j1, 4-5 j1",
    },
    "complex": {"resistive": "1-2 0.02+j0.4, 2-3 0.05+j0.25", "": "1-2 1+j1, 2-3 1+j1, 2-4 1+j1"},
    "parallel": {"double-circuit": "1-2 j0.4, 1-2 j0.25, 2-3 j0.2", "": "1-2 j1, 2-3 j1, 2-3 j1, 3-4 j1"},
    "charging": {
        "charged-lines": "1-2 j0.4 B 0.12, 2-3 j0.25 B 0.08",
        "": "1-2 j1 B 0.06, 2-3 j1 B 0.14, 2-4 j1 B 0.1",
    },
    "shunts": {
        "shunt-at-a-hub": "0-1 j1.25, 0-2 j0.8, 1-2 j0.4, 2-3 j0.2",
        "": "0-1 j1, 0-3 j1, 1-2 j1, 2-3 j1, 3-4 j1",
    },
    "taps": {"tapped": "1-2 j0.4, 2-3 j0.2 tap 0.95", "": "1-2 j1 tap 1.04, 2-3 j1, 3-4 j1 tap 0.92"},
    "numbering": {"high-to-low": "2-1 j0.25, 3-2 j0.4", "": "3-4 j1, 2-1 j1, 4-2 j1"},
}


class Ybus(NetworkTask):
    name, title = "ybus", "Y-bus"
    words = Words(
        "y",
        re.compile(r"(?i)y_?(bus|mat|matrix|barra)|bus_?adm\w*|adm\w*_?mat\w*"),
        re.compile(r"(?i)y[-_ ]?(bus|bar)|admit"),
    )
    implied, stepwise, needs_a_source = -1j, False, False
    lab = Lab(
        "Y-bus formation",
        ("inspection", "transformation"),
        "",
        {"radial": 25, "meshed": 20, "complex": 10, "parallel": 10}
        | {"charging": 15, "shunts": 8, "taps": 7, "numbering": 5},
        "ybus_build.m",
    )

    def matrix(self, net: zl.Network) -> Array:
        return np.asarray(zl.ybus(net))

    def admittances(self, matrix: Array) -> Array:
        return matrix

    def suite(self, seed: int, count: int) -> list[Case]:
        rng = random.Random(seed)
        randoms = cases.random_cases(self, rng, count)
        return [*bundled.adaptable(self).values(), *(cases.with_a_transformer(case, rng) for case in randoms)]

    def gates(self) -> list[Case]:
        return [bundled.adaptable(self)[name] for name in _GATES.split()]

    def lab_networks(self) -> list[Case]:
        return [
            Case(name, cases.from_text(branches), self, skill, about=_NEEDS.get(skill, ""))
            for skill, shapes in _SKILLS.items()
            for name, branches in shapes.items()
        ]

    def assigned(self, name: str, net: zl.Network, skill: str) -> Case:
        return replace(cases.users(name, net, self, skill), about=_NEEDS.get(skill, ""))

    def problem(self, rng: random.Random, buses: int) -> Problem:
        from zbuslab.render.worked import ybus

        lines = [each for each in cases.random_network(rng, buses, resistive=True).branches if 0 not in each.ends]
        net = zl.Network([replace(each, b=rng.randint(2, 20) / 100) for each in lines])
        return Problem(
            net,
            "Form the Y-bus of this network. B is each line's total charging.",
            "Lines",
            ["element", "from", "to", "R", "X", "B"],
            [[k, *each.ends, each.z.real, each.z.imag, each.b] for k, each in enumerate(net.branches, 1)],
            ybus.solution(net).blocks,
        )


YBUS = Ybus()
