"""Why no interface was confirmed: what was understood, the one thing that was not, and the interface so far."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from conformance.interfaces import sentences
from conformance.interfaces.drafts import listings
from conformance.interfaces.drafts.draft import Draft, callables
from conformance.interfaces.drafts.inputs import Shape
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.evidence import Evidence, Reason, Source
from conformance.interfaces.learning import confirmation, matrices
from conformance.interfaces.learning.probes import Look, Prober
from conformance.interfaces.spec import GAP, Interface, Way
from conformance.source.data import INLINE
from conformance.source.failure import Failure
from conformance.source.script import Script
from zbuslab.errors import listed, quoted

Tried = Sequence[tuple[Draft, Look]]


@dataclass(frozen=True)
class Refusal:
    puzzle: str = ""  # the one thing that was not understood
    understood: str = ""
    failure: Failure | None = None  # a gap of ours, or the script's own when nothing of ours was given to it
    attempts: bool = False  # whether it was seen to set about a bus matrix
    form: Interface | None = None  # as far as it was learnt, with its gaps marked
    guesses: tuple[Interface, ...] = ()  # that nothing spoke against but the script's results
    not_tried: str = ""
    reasons: tuple[Reason, ...] = ()


def of(prober: Prober, tried: Tried, reasons: Sequence[Reason]) -> Refusal:
    script = prober.script
    survey = prober.driver.original.survey(next(iter(callables(script)), ""))
    shown = [(draft, look) for draft, look in tried if not (draft.assumed or _takes_a_bus_matrix(look.interface))]
    understood, puzzle = _with_a_draft(prober, *shown[0]) if shown else _with_no_draft(script, survey)
    sound = [look.interface for draft, look in shown if look.interface.result and not draft.doubts]
    controls = [(each, confirmation.control(prober, each)) for each in sound]
    return Refusal(
        puzzle,
        understood,
        _failure(prober, tried),
        attempts=any(draft.layout for draft, _ in shown)
        or any(map(matrices.named, script.variables - script.data.keys())),
        form=_form(survey, *shown[:1]),
        guesses=tuple(each for each, control in controls if control is None or control.strength > 0),
        not_tried="other readings of its inputs, since the time for that ran out" if prober.exhausted else "",
        reasons=(*reasons, Reason("whether an interface was confirmed", "no", (Evidence(puzzle, Source.RUN, -1),))),
    )


def _failure(prober: Prober, tried: Tried) -> Failure | None:
    script = prober.script
    fed = [run.failure for run in prober.runs.values() if run.failure and run.failure.kind in ("gap", "parse")]
    fed = [] if any(look.shaped for _, look in tried) else fed
    missing = _missing(script) or (script.chosen_file and not script.files) or script.declared - script.variables
    if missing or not (script.runs_alone or any(not function.required for function in script.functions[:1])):
        return next(iter(fed), None)
    own = prober.as_handed_in()
    if own.transcript.answers:  # which were ours
        return own.failure if own.failure and own.failure.kind == "gap" else next(iter(fed), None)
    return own.failure


def _missing(script: Script) -> list[str]:
    return [name for name in map(script.file_named, script.strings) if name and name not in script.files]


def _takes_a_bus_matrix(interface: Interface) -> bool:
    return "cells" in interface.roles and any(matrices.is_named_like_one(name) for name, _ in interface.variables)


def _with_a_draft(prober: Prober, draft: Draft, look: Look) -> tuple[str, str]:
    interface, missing = look.interface, _missing(prober.script)
    understood = f"It seems that it {sentences.taking(interface)}."
    if draft.doubts:
        return understood, f"it was not understood what {draft.doubts[0]} is"
    if interface.result and (control := confirmation.control(prober, interface)) and control.strength < 0:
        return understood, control.claim
    if look.run.unsupported:
        return understood, f"no network went in by the best reading of it, under which {look.run.unsupported}"
    given = f"{missing[0]} is not beside it, and given a network in its place" if missing else "given a network"
    if look.election.every and matrices.named(name := look.election.result.best.name):
        return understood, f"{given}, no entry of {name} was one of that network's"
    return understood, f"{given}, none of its matrices was seen to be of that network"


def _with_no_draft(script: Script, survey: Survey) -> tuple[str, str]:
    given = [name for name, datum in script.data.items() if matrices.named(name) and min(datum.values.shape) > 1]
    if given:
        return f"Its {given[0]} is written in, as an input.", "it forms no bus matrix from branches"
    ports = [port for port in survey.ports if INLINE not in port.name]
    if not ports:
        return "It asks nothing, reads no file and has no table of numbers.", "it has no input for a network"
    names = (quoted(port.name, 40) if port.way == Way.PROMPTS else port.name for port in ports)
    understood = f"Its inputs are {listed(names, 8)}."
    if any(len(each.ends) > 1 for each in listings.of(survey.ports)):
        return understood, "it was not found which input is the impedance of a branch"
    return understood, "no two of its inputs are used as the buses of a branch"


def _form(survey: Survey, *tried: tuple[Draft, Look]) -> Interface:
    """Every input that may matter has a line. What runs did not bear out is a gap."""
    form = Interface(function=survey.function.name if survey.function else "")
    unknown = [port for port in survey.ports if port.way != Way.VARIABLES or port.shape != Shape.NUMBER]
    for draft, look in tried:
        form = look.interface
        unknown = [port for port in survey.ports if any(field in draft.doubts for field in port.fields)]
        for field in (each for rows in draft.layout for each in rows.amounts if not look.shaped):
            form = form.put(GAP, *field.entries) if form.place_of(field.entries[0].name) else form
    for port in unknown:
        form = form.put(port.blank("branches"), port.entry)
    return replace(form, result=form.result or GAP)
