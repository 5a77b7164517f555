"""Whether an interface is the script's, so that a failure under it is the script's own."""

from dataclasses import replace
from functools import partial

import numpy as np

import zbuslab as zl
from conformance.interfaces import results
from conformance.interfaces.drafts.draft import Draft
from conformance.interfaces.evidence import Evidence, Source
from conformance.interfaces.learning import election, matrices
from conformance.interfaces.learning.probes import LONG, Look, Prober, chain
from conformance.interfaces.run import alike
from conformance.interfaces.spec import Interface
from conformance.source.watching import Watch
from conformance.tasks.cases import Case
from conformance.tasks.ybus import YBUS

SHOWN = 1e-3  # relative: what a matrix that is printed with four decimals still shows


def control(prober: Prober, interface: Interface) -> Evidence | None:
    """The script's own network, sent back through the interface, must give what its own run gives. That may differ only
    by being right, as when an input that is no part of the network was held idle. None if it has no network."""
    example = None if interface.arguments else prober.driver.original.network(interface)
    if example is None or (fed := prober.driver.run(example, interface)).unsupported:
        return None
    own = prober.as_handed_in(interface)
    if alike(own, fed) or (own.found and results.same(fed.found, own.found.values, fed.tolerance)):
        return Evidence("its own network, sent back through the interface, gives its own result", Source.RUN)
    if fed.matches:
        return Evidence("its own network, sent back through the interface, gives the right matrix", Source.RUN)
    return Evidence("its own network, sent back through the interface, does not give its own result", Source.RUN, -1)


def confirming(prober: Prober, draft: Draft, look: Look) -> list[Evidence]:
    """What confirms it, or nothing. It is right on every gate; or else the control holds, every input was understood,
    and the network is seen to arrive in its result."""
    interface = look.interface
    matched = any(case.size > 1 for case in prober.matched(interface))  # sources on one bus can be right by accident
    if matched and not prober.failing(interface):
        return [prober.score(interface)]
    mistaken = matrices.named(interface.result) not in (None, interface.task) and len(prober.tasks) > 1
    checked = control(prober, interface)
    if mistaken or draft.doubts or (checked and checked.strength < 0):
        return []
    found = [prober.score(interface)] if matched else _arrival(prober, look)
    return [*found, *([checked] if checked else [])] if found else []


def _arrival(prober: Prober, look: Look) -> list[Evidence]:
    interface = look.interface
    if _admittances_arrive(prober, look):
        return [Evidence("the admittances of a chain of buses arrive in its result", Source.RUN)]
    if example := None if interface.arguments else prober.driver.original.network(interface):
        for ends in ((example.size, example.size + 1), (example.size + 1, example.size)):
            larger = replace(example, network=zl.Network([*example.network.branches, (*ends, 0.37j)]))
            if prober.run(interface, larger).matches:
                return [Evidence("it is right on its own network with another bus", Source.RUN)]
    return []


def _admittances_arrive(prober: Prober, look: Look) -> bool:
    """Whether one line's admittance is there exactly, or all of them or all of the diagonal but for a sign or j."""
    run = prober.run(look.interface, look.run.case, Watch.WRITES)
    if run.unsupported or (run.failure and run.failure.kind == "gap"):
        return False
    y, near = YBUS.matrix(run.case.network), partial(np.isclose, rtol=SHOWN)
    lines = np.triu(y, 1) != 0
    for each in matrices.candidates(run, prober.script):
        found = matrices.admittances(each.found, each.looks_like, run)
        if found is not None and (each.name == look.interface.result or each.name in (run.sources or ())):
            mutual = np.where(found[lines] != 0, found[lines], found.T[lines])
            sizes = (near(abs(mutual), abs(y[lines])), near(abs(found.diagonal()), abs(y.diagonal())))
            if near(mutual, y[lines]).any() or any(each.all() for each in sizes):
                return True
    return bool(run.progress.done)


def hard_coded(prober: Prober, interface: Interface) -> Interface | None:
    """With the result that is the same for every network, if it is the script's answer: it has been handed the
    network, and gives a matrix that is written in. One that it only works from is its input."""
    script, written = prober.script, election.unreached(prober.script, prober.tasks)
    if not interface.result and written.evidence:
        interface = replace(interface, task=written.best[0], result=written.best[1])
    probes: list[Case] = [chain(lines, interface.grounded) for lines in (1, 2, LONG)]
    first = prober.run(interface, probes[0])
    if first.found is None or first.failure or np.count_nonzero(first.found.values) < 2:
        return None
    if not all(results.same(prober.run(interface, case).found, first.found.values, 1e-12) for case in probes[1:]):
        return None
    sizes = abs(first.found.values)
    tables = [abs(each.values) for each in script.data.values() if each.values.shape == sizes.shape]
    is_typed = any(np.allclose(each, sizes, atol=SHOWN) for each in tables)
    outputs = script.functions[0].outputs if interface.function else ()
    returned = interface.result in outputs or interface.result.startswith("return")
    is_the_answer = (
        returned and bool(interface.arguments) and len(script.functions) == 1 if interface.function else is_typed
    )
    return interface if is_typed and is_the_answer and interface.roles & {"from", "bus", "old"} else None
