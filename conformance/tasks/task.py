"""A `Task`: all that differs between one kind of work and another. Other stages ask it, and never test its name."""

import random
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

import zbuslab as zl
from zbuslab.network.model import Array

if TYPE_CHECKING:
    from conformance.tasks.cases import Case
    from zbuslab.render.document import Block


class Words(NamedTuple):
    """How people write of the matrix."""

    letter: str
    variable: re.Pattern[str]  # a name that can mean nothing else
    topic: re.Pattern[str]  # in a file's name, or above a printed matrix


class Lab(NamedTuple):
    """The built-in assignment."""

    title: str
    methods: tuple[str, ...]  # that an assignment may ask for
    method: str  # that this one asks for, if any
    points: Mapping[str, float]  # by skill, from the most basic to the least
    solution: str  # in matlab_reference
    uncharged: frozenset[str] = frozenset()  # the networks that are reported and cost nothing


class Problem(NamedTuple):
    """One student's handout."""

    network: zl.Network
    text: str
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]
    solution: Sequence["Block"]


class Task(ABC):
    name: str  # in files and on the command line
    title: str
    words: Words
    implied: complex  # what a real result is multiplied by, when its j is implied
    stepwise: bool  # whether it is built by the four cases, with a right matrix after each branch
    finds_slips = True

    def __repr__(self) -> str:
        return self.name

    def __eq__(self, other: object) -> bool:
        """Also after a journey to a worker process."""
        return type(other) is type(self)

    def __hash__(self) -> int:
        return hash(self.name)

    @abstractmethod
    def suite(self, seed: int, count: int) -> list["Case"]:
        """The bundled networks, and `count` random ones."""


class NetworkTask(Task):
    """One matrix is wanted of a list of branches, which goes in by an interface that must be learnt."""

    lab: Lab
    needs_a_source: bool  # whether a network with no path to the reference has no such matrix

    @abstractmethod
    def matrix(self, net: zl.Network) -> Array:
        """The right answer."""

    @abstractmethod
    def admittances(self, matrix: Array) -> Array:
        """The Y-bus that one of its matrices stands for."""

    @abstractmethod
    def gates(self) -> list["Case"]:
        """A few small networks, simplest first, that tell one reading of a script from another. Each feature has one
        to itself, and no textbook has their impedances."""

    @abstractmethod
    def lab_networks(self) -> list["Case"]:
        """Those of the built-in assignment. The hidden ones have no name yet."""

    @abstractmethod
    def assigned(self, name: str, net: zl.Network, skill: str) -> "Case":
        """A lecturer's own network, as one of an assignment."""

    @abstractmethod
    def problem(self, rng: random.Random, buses: int) -> Problem: ...
