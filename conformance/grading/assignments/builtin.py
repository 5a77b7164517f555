"""The built-in assignments: their skills, points and networks. Skills go from the most basic to the least."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from conformance.tasks import cases
from conformance.tasks.cases import Case

SEED = 2718
UNCHARGED = frozenset({"branch-before-its-buses"})  # it joins two new buses, which is none of the four cases
TITLES = {
    "case-1": "Case 1: reference to a new bus",
    "case-2": "Case 2: existing bus to a new bus",
    "case-3": "Case 3: existing bus to the reference",
    "case-4": "Case 4: between existing buses",
    "complex": "Complex impedances",
    "sources": "Several sources",
    "parallel": "Parallel branches",
    "numbering": "Any numbering, order and direction",
    "radial": "Self and mutual admittances",
    "meshed": "Networks with loops",
    "charging": "Line charging",
    "shunts": "Branches to the reference",
    "taps": "Off-nominal taps",
}
# What a script must be able to take, if it is to be given a Y-bus network of that skill.
NEEDS = {"complex": "resistance", "charging": "charging", "shunts": "shunts", "taps": "tap"}

_VISIBLE = (
    "one-source chain star shunt-on-earlier-bus loop ladder resistive two-sources two-sources-linked "
    "parallel-shunts parallel-lines reversed-line buses-out-of-order branch-before-its-buses"
)
_HIDDEN = (
    "one-source long-chain lecture-2-bus ladder resistive two-sources-linked parallel-lines reversed-source "
    "link-after-out-of-order twin-sources"
)
# For each skill, visible networks and then a hidden one. None has the feature of another skill.
_YBUS = {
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


class Plan(NamedTuple):
    title: str
    methods: tuple[str, ...]  # that an assignment may ask for
    method: str  # that the built-in one asks for, if any
    points: dict[str, float]
    solution: str  # in matlab_reference


PLANS = {
    "zbus": Plan(
        "Z-bus building algorithm",
        ("building", "inversion"),
        "building",
        {"case-1": 10, "case-2": 20, "case-3": 15, "case-4": 20}
        | {"complex": 10, "sources": 10, "parallel": 9, "numbering": 6},
        "zbus_build.m",
    ),
    "ybus": Plan(
        "Y-bus formation",
        ("inspection", "transformation"),
        "",
        {"radial": 25, "meshed": 20, "complex": 10, "parallel": 10}
        | {"charging": 15, "shunts": 8, "taps": 7, "numbering": 5},
        "ybus_build.m",
    ),
}


def networks(task: str) -> Sequence[Case]:
    """The hidden ones have yet to be given their impedances."""
    if task == "zbus":
        fixed = cases.fixed()
        found = [*(fixed[name] for name in _VISIBLE.split()), *(replace(fixed[k], name="") for k in _HIDDEN.split())]
    else:
        found = list(_ybus())
    unnamed = enumerate((case for case in found if not case.name), 1)
    return [
        *(case for case in found if case.name),
        *(replace(case, name=f"hidden-{k}", hidden=True) for k, case in unnamed),
    ]


def _ybus() -> Iterator[Case]:
    for skill, shapes in _YBUS.items():
        for name, branches in shapes.items():
            yield Case(name, cases.from_text(branches), skill, task="ybus", about=NEEDS.get(skill, ""))
