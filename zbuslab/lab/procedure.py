"""From the cells that a student typed to the network that they meant, with a teacher's remarks."""

from collections.abc import Sequence
from typing import NamedTuple

from zbuslab.errors import ZbusError
from zbuslab.matrices.building import case_of, explain
from zbuslab.network.model import Branch, Bus, Network
from zbuslab.network.topology import build_order
from zbuslab.numbers import show

REFERENCE = 1


class Cell(NamedTuple):
    """A nonzero impedance in row i and column j, and the case code given for it."""

    i: int
    j: int
    z: complex
    code: complex | None = None


def refuse_diagonal(i: int, j: int, z: complex) -> None:
    if i == j and z:
        raise ZbusError(
            f"an impedance between bus {i} and itself has no meaning. Type 0 there; a shunt goes between its bus and "
            f"bus {REFERENCE}, the reference."
        )


def interpret(size: int, cells: Sequence[Cell]) -> tuple[Network, list[str]]:
    """The network, and what the student should be told about how it was read."""
    if not cells:
        raise ZbusError("every impedance is 0, so there is no network. Type at least one branch from bus 1.")
    kept: dict[tuple[int, int], Cell] = {}
    notes = []
    for cell in cells:
        refuse_diagonal(*cell[:3])
        if first := kept.get((cell.j, cell.i)):
            both = f"Cells ({first.i},{first.j}) and ({cell.i},{cell.j})"
            codes = {first.code, cell.code}
            marked = len(codes) == 2 and codes <= {1, 2, 3, 4} and bool(codes & {3, 4})
            if 0 in codes and len(codes) == 2:
                kept[first.i, first.j] = line = cell if first.code == 0 else first
                notes.append(f"{both} are taken as one line of {show(line.z)}, because one of them has code 0.")
                continue
            if first.z == cell.z and not marked:
                notes.append(
                    f"{both} are taken as one line. For two in parallel, give them different codes, the second 3 or 4, "
                    "or use --by-branch."
                )
                continue
            why = "their codes mark a second branch" if marked else "their impedances differ"
            notes.append(f"{both} are taken as two lines in parallel, because {why}.")
        kept[cell.i, cell.j] = cell
    lines = list(kept.values())
    existing: set[Bus] = set()
    for k in build_order([line[:2] for line in lines], REFERENCE):
        i, j, _, code = lines[k]
        if code is not None and code != case_of((i, j), existing, REFERENCE):
            notes.append(f"Branch {i}-{j} was given code {show(code)}, but {explain((i, j), existing, REFERENCE)}.")
        existing |= {i, j} - {REFERENCE}
    return Network([Branch(*line[:3]) for line in lines], REFERENCE, buses=range(2, size + 1)), notes
