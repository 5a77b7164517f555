"""Where no other network can be given to a script, its own can still be checked, with other values.

A reading of its amounts is found by value: under it, the right matrix of its example is one that its own run left.
"""

import random
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product

import numpy as np

from conformance.interfaces import results
from conformance.interfaces.drafts.draft import Draft
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.learning import matrices
from conformance.interfaces.learning.election import Election
from conformance.interfaces.learning.probes import Prober, chain
from conformance.interfaces.spec import COUNTED, Entry, Interface, Way, column
from conformance.source.watching import Watch
from conformance.tasks.cases import Case

MAX_READINGS = 250  # of one draft's amounts: three columns that may each be anything, beside a list of shunts
VARIED = 4  # networks with other values
SPREAD = (0.6, 1.6)  # of the factors on its impedances: far beyond any rounding, and near enough to stay sane
_SPARE = ("own", "charging*0.5", "charging", "charging*0.5j", "charging*1j", "tap")


def reading(prober: Prober, draft: Draft) -> Interface | None:
    """One under which it is right on its own network, as it stands and with each impedance changed."""
    if not draft.layout or draft.interface.arguments or draft.interface.prompts or not prober.script.runs_alone:
        return None
    network = prober.driver.original.network
    for interface in islice(_readings(draft), MAX_READINGS):
        for task in prober.tasks:
            read = replace(interface, task=task)
            if (case := network(read)) and (found := _paired(prober, read, case)):
                tried = [case, *islice(variations(found, case), 2)]
                if all(prober.run(found, each).matches for each in tried):
                    return found
            if prober.exhausted:
                return None
    return None


def _readings(draft: Draft) -> Iterator[Interface]:
    """Counts, codes and all else keep the script's own values."""
    base = replace(draft.interface, networks="own", ends="as-written", order="as-written", codes=())
    base = base.put("", *(Entry(way, name) for way in Way for name, spec in getattr(base, way) if spec in COUNTED))
    options: dict[Field, tuple[str, ...]] = {}
    for rows, pool in draft.layout.items():
        for field in rows.fields:
            role = column(base.at(field.entries[0])).role
            if field in rows.series:
                options[field] = tuple(dict.fromkeys([role, {"r": "g", "x": "b"}.get(role, "y"), "own"]))
            elif field in rows.amounts:
                options[field] = ("own", "g", "b", "b*100") if pool in ("shunts", "buses") else _SPARE
            elif field not in rows.ends:
                options[field] = ("own",)
    real = all(each.is_real for each in options) and "z" in base.roles
    for words in product(*options.values()):
        interface = replace(base, impedance="reactance", implied_j=True) if real else base
        for field, word in zip(options, words, strict=True):
            interface = interface.put(word, *field.entries)
        yield interface


def _paired(prober: Prober, interface: Interface, case: Case) -> Interface | None:
    """With its result, if that has the values of the right matrix."""
    run = prober.run(Interface(), chain(2, True), Watch.WRITES)
    if run.failure and run.failure.kind != "gap":  # a matrix that is half built is that of some smaller network
        return None
    every = [each for each in matrices.candidates(run, prober.script) if len(each.live) == case.size]
    if not every or np.count_nonzero(case.expected) <= case.size:
        return None
    held = Election(every, prober.script, replace(run, case=case), prober.tasks)
    found = replace(interface, result=held.result.best.name, padded=len(held.result.best.found.values) > case.size)
    values = results.adjusted(held.result.best.found, found, case.size)
    return found if held.task.best == interface.task and results.same(values, case.expected, run.tolerance) else None


def variations(interface: Interface, own: Case) -> Iterator[Case]:
    """With the same buses and rows: other impedances, and then a link moved to stand beside another line."""
    rng, branches = random.Random(0), own.network.branches
    for k in range(1, VARIED + 1):
        varied = [
            replace(b, z=complex(b.z.real * rng.uniform(*SPREAD), b.z.imag * rng.uniform(*SPREAD))) for b in branches
        ]
        yield replace(own, name=f"own-varied-{k}", network=own.network.replace(branches=varied))
    reached: set[object] = set()
    for k, branch in enumerate(branches):
        lines = [each for each in branches[:k] if 0 not in each.ends]
        if lines and 0 not in branch.ends and reached >= set(branch.ends) and "own" not in interface.roles:
            moved = [
                *branches[:k],
                replace(branch, from_bus=lines[0].from_bus, to_bus=lines[0].to_bus),
                *branches[k + 1 :],
            ]
            case = replace(own, name="own-with-a-double-circuit", network=own.network.replace(branches=moved))
            if case.has_a_matrix:
                yield case
                return
        reached.update(branch.ends)
