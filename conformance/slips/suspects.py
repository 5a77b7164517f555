"""The statements that a mend may be in, and how far each is from the place where the run went wrong."""

from collections.abc import Iterator

from conformance.slips import routes
from conformance.slips.places import How, Place
from conformance.source import flow
from conformance.source.data import INLINE
from conformance.source.questions import ASKING
from conformance.source.tree import Node
from conformance.verdicts.trials import Trials

# Distances, in the unit of `Odds`: one more makes an edit about half as likely to be the mend.
HERE = 0
NEXT_TO = 1  # it gives the place a value, takes its value on, or decides that it runs
FOR_THE_BRANCH = 2  # it ran because of the branch that went wrong
ELSEWHERE = 3  # it ran, and the result depends on it
SHARED = 1  # added if it also ran for the branches that went right

Found = Iterator[tuple[Node, int]]


def ranked(trials: Trials, place: Place) -> dict[Node, int]:
    """Nearest first."""
    trace, own = place.step.run.trace, routes.for_the_branch(trials, place.step)
    found: dict[Node, int] = {}
    for node, distance in (*_that_ran(trials, place), *_of_its_values(place), *_that_chose_it(place)):
        is_shared = place.step.done and distance != HERE and own[node] < trace.counts[node]
        distance += SHARED if is_shared and node.kind == "assign" else 0
        found[node] = min(distance, found.get(node, distance))
    for choice in [node for node in found if node.kind == "choice"]:  # the arms that were passed over were tested too
        found |= {arm: min(found[choice], found.get(arm, ELSEWHERE)) for arm in choice.body}
    given = [datum for name, datum in trials.script.data.items() if name in dict(trials.interface.variables)]
    data = {node.statement for datum in given for node in datum.nodes if INLINE not in datum.name}
    kept = [node for node in found if node not in data and _may_change(node, trials)]
    return {node: found[node] for node in sorted(kept, key=lambda node: (found[node], node.source.name, node.start))}


def _that_ran(trials: Trials, place: Place) -> Found:
    trace, own = place.step.run.trace, routes.for_the_branch(trials, place.step)
    relevant = trials.driver.sources(trials.interface, control=True)
    for node in dict.fromkeys([*trace.counts, *(event.statement for event in trace.writes)]):
        if relevant is None or node.kind != "assign" or any(target.variable in relevant for target in node.targets):
            yield node, FOR_THE_BRANCH if node in own else ELSEWHERE
        elif node in own:  # it may be meant to feed the result, and be misspelt
            yield node, ELSEWHERE
        if node.kind == "choice" and node in own and place.how in (How.CRASH, How.IGNORED):
            yield from (each for arm in node.body for each in _origins(place, arm, NEXT_TO, place.at))


def _of_its_values(place: Place) -> Found:
    statement, run = place.statement, place.step.run
    yield statement, NEXT_TO if place.test else HERE
    yield from ((node, NEXT_TO) for node in place.trail)
    yield from _origins(place, statement, NEXT_TO, place.at)
    yield from ((event.statement, HERE) for event in [place.wrong_row] if event)
    block = statement.parent.body if statement.parent and statement.parent.kind in ("arm", "loop") else []
    for node in (node for node in block if node in run.trace.counts):
        is_twin = [t.variable for t in node.targets] == [t.variable for t in statement.targets]
        yield node, HERE if is_twin and place.how == How.UNWRITTEN else NEXT_TO
    for name in flow.reads(statement) if place.how == How.CRASH else ():  # an array may have been made too small
        yield from (
            (first.statement, NEXT_TO) for first in list(run.trace.history(name, statement.scope, place.at))[-1:]
        )
    if place.step.branch is None and not place.step.by_admittances and run.progress.last:
        yield run.progress.last.statement, HERE  # it was right after this, so a branch may not have been ticked off


def _that_chose_it(place: Place) -> Found:
    if place.test:
        yield place.test, HERE
        yield from _origins(place, place.test, NEXT_TO, place.at)
    holders = [each for each in (place.statement, *place.statement.ancestors()) if each.kind in ("arm", "loop")]
    for depth, node in enumerate(holders):
        for test in (
            node.parent.body[: node.parent.body.index(node) + 1] if node.kind == "arm" and node.parent else [node]
        ):
            yield test, NEXT_TO + depth // 2
            yield from _origins(place, test, NEXT_TO + (depth + 1) // 2, place.at)


def _origins(place: Place, node: Node, distance: int, before: int) -> Found:
    for name in flow.reads(node) if distance < ELSEWHERE else ():
        if event := place.step.run.trace.latest(name, node.scope, before):
            yield event.statement, distance
            yield from _origins(place, event.statement, distance + NEXT_TO, event.at)


def _may_change(node: Node, trials: Trials) -> bool:
    """What only shows something is left alone, unless the result is only shown."""
    calls = {each.callee for each in node.expressions()}
    if node.kind == "do" and not (node.targets or calls & trials.script.defined.keys()):
        is_printed = trials.driver.sources(trials.interface) is None
        return is_printed or node.text == "pass" or bool(calls & {"delete", "append", "inv"})
    return node.kind != "function" and not (node.kind != "assign" and calls & ASKING)
