"""An assumption is a finding: each is made only if runs show that the script needs it, and is then told."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from conformance.interfaces.drafts import words
from conformance.interfaces.drafts.draft import Draft
from conformance.interfaces.learning import amounts
from conformance.interfaces.learning.probes import Prober
from conformance.interfaces.run import Run, alike
from conformance.interfaces.spec import ADMITTANCES, IMPEDANCES, Interface, column
from conformance.source.script import Script


class Assumption(NamedTuple):
    says: str
    without: Callable[[Interface, Draft], Interface]


def as_reactances(interface: Interface, draft: Draft) -> Interface:
    """One number for an impedance is a reactance if the script's example, its code or its question makes it real."""
    main = next(iter(draft.layout), None)
    whole = [each for each in (main.fields if main else ()) if column(interface.at(each.entries[0])).role in ("z", "y")]
    if not (whole and all(each.is_real or (each.sample is None and each.label == "x") for each in whole)):
        return interface
    real = replace(interface, impedance="reactance")  # where 1/x stands for -j/x, jB is -B
    return amounts.rescaled(real, draft, ("charging",), lambda factor: -abs(factor) if factor.imag else factor)


def _as_complex(interface: Interface, draft: Draft) -> Interface:
    if interface.impedance == "complex":
        return interface
    whole = replace(interface, impedance="complex")
    return amounts.rescaled(whole, draft, ("charging",), lambda factor: -1j * factor if factor.real < 0 else factor)


def _either_end(interface: Interface, _: Draft) -> Interface:
    return replace(interface, ends="as-written") if "to" in interface.roles else interface


def _any_order(interface: Interface, _: Draft) -> Interface:
    return replace(interface, order="as-written") if interface.order == "links-last" else interface


def _grounded(interface: Interface, _: Draft) -> Interface:
    return replace(interface, grounded=True) if (interface.reference, interface.cells) == ("0", "") else interface


ASSUMPTIONS = (
    Assumption("It was given only real reactances: on complex impedances it fails.", _as_complex),
    Assumption("Each branch was written the way round that it needs: the other way it fails.", _either_end),
    Assumption("The links were listed last: in another order it fails.", _any_order),
    Assumption("", _grounded),  # most Y-bus scripts have no branch to the reference, and the interface says so
)


def _is_no_worse(run: Run, failed: Run | None) -> bool:
    if run.matches or run.unsupported or failed is None:
        return run.matches or bool(run.unsupported)
    return alike(run, failed) if run.case == failed.case else bool(failed.failure or not run.failure)


def tested(prober: Prober, draft: Draft, interface: Interface) -> tuple[Interface, list[str]]:
    """Without those that it does as well without, and a note of each that stays."""
    notes = []
    for says, without in ASSUMPTIONS:
        if (wider := without(interface, draft)) == interface:
            continue
        if not prober.matched(interface):  # so nothing can be shown either way
            continue
        failing = {case.name: prober.run(interface, case) for case in prober.failing(interface)}
        if all(_is_no_worse(prober.run(wider, case), failing.get(case.name)) for case in prober.gates(wider)):
            interface = wider if prober.matched(wider) else interface
        elif says:
            notes.append(says)
    return interface, notes


def against_its_words(script: Script, draft: Draft, interface: Interface) -> Iterator[str]:
    """Where the reading that the runs bear out is not what the script's own words say."""
    prose = "\n".join([*(source.remarks() for source in script.sources.values()), script.spoken])
    given = [each for rows in draft.layout for each in rows.amounts if interface.place_of(each.entries[0].name)]
    roles = {each: column(interface.at(each.entries[0])) for each in given}
    for field, (role, factor, *_) in roles.items():
        if role == "charging":
            about = [line for line in prose.lower().splitlines() if "charg" in line or words.columns_in(line)]
            said = " ".join([field.said, *field.use.names, *about])
            half, total = words.says("half", said), words.says("total", said)
            if abs(factor) == 1 and half and not total:
                yield f"It halves {field}, which was therefore given as the total B. Its words say B/2: check which."
            elif abs(factor) == 1 / 2 and total and not half:
                yield f"It adds all of {field} at each end, so that was given as B/2. Its words say total: check which."
    shunts = [each for each in given if roles[each].role == "b"]
    if interface.task.stepwise and interface.roles & set(IMPEDANCES):
        for field in (each for each in shunts if each.sample is not None and (each.sample.real > 0).all()):
            yield (
                f"It adds {field} to the Y-bus as it is, so that was given as a susceptance. Its own would all be "
                "capacitors: if they are the reactances of sources, their reciprocal is missing."
            )
    other_side = "from" if interface.tap_side == "to" else "to"
    if "tap" in interface.takes and words.says(f"tap at {other_side}", prose):
        yield f"It has its taps on the {interface.tap_side} side. Its words say the {other_side} side: check which."
    stated = [role for role in words.columns_in(prose) if role in IMPEDANCES]
    taken = [each.role for each in roles.values() if each.role in (*IMPEDANCES, *ADMITTANCES)][:2]
    if stated == ["r", "x"] and len(taken) == 2 and taken != stated:
        yield f"It takes two columns as {' and '.join(taken).upper()}. Its words say R and X: check which."
