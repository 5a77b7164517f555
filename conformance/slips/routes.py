"""Which code a branch is sent to, and the test that sent it to the code of another case."""

from collections import Counter

from conformance.interfaces.feeding.elements import Departure
from conformance.slips.steps import Step
from conformance.source.tree import Node
from conformance.verdicts import smallest
from conformance.verdicts.trials import Trials

# For each case, the plainest networks whose last branch is of that case.
_PLAIN: dict[int, tuple[smallest.Ends, ...]] = {
    1: (((0, 1), (0, 2)), ((0, 1),)),
    2: (((0, 1), (1, 2)),),
    3: (((0, 1), (1, 0)), ((0, 1), (1, 2), (2, 0))),
    4: (((0, 1), (1, 2), (2, 3), (1, 3)),),
}


def _counts(trials: Trials, ends: smallest.Ends | None) -> Counter[Node]:
    return trials.traced(smallest.network(ends)).trace.counts if ends else Counter()


def for_the_branch(trials: Trials, step: Step) -> Counter[Node]:
    """The statements that ran because of the step's branch: those that run less often without it."""
    done = {(frozenset(edge[:2]), edge[2]) for edge in step.done} if step.branch else set()
    ends = [edge[:2] for edge in step.run.case.edges if (frozenset(edge[:2]), edge[2]) in done]
    return step.run.trace.counts - _counts(trials, smallest.tidy(ends))


def for_the_case(trials: Trials, case: int) -> set[Node]:
    """The statements that run for a branch of this case, if the script gets one right."""
    for ends in _PLAIN[case]:
        if trials.run(smallest.network(ends)).matches:
            return set(_counts(trials, ends) - _counts(trials, ends[:-1]))
    return set()


def misrouted(trials: Trials, step: Step, statement: Node) -> tuple[Node, int] | None:
    """If the statement where it went wrong is another case's, the test at which the ways parted, and that case."""
    if not step.case or Departure.WAITING in step.run.departures:
        return None
    if not (proper := for_the_case(trials, step.case)):
        return _for_want_of_a_case(trials, step, statement)
    other = next((case for case in _PLAIN if statement not in proper and statement in for_the_case(trials, case)), 0)
    taken = for_the_branch(trials, step)
    for choice in (node for node in taken if other and node.kind == "choice" and node in proper):
        arms = [
            [arm for arm in choice.body if arm in ran or any(node in ran for node in arm.body)]
            for ran in (taken, proper)
        ]
        parted = [arm for arm in choice.body if (arm in arms[0]) != (arm in arms[1]) and arm.parts]
        earlier = choice.scope is not statement.scope or choice.start <= statement.start
        if parted and earlier and choice.op == "if" and not _prepares(choice):
            return parted[0], other
    return None


def _for_want_of_a_case(trials: Trials, step: Step, statement: Node) -> tuple[Node, int] | None:
    """With no code of its own, a branch to the reference reaches a line's, which looks for the reference's row."""
    subscripts = step.run.trace.values_in(statement, len(step.run.trace.events)).values()
    arm = next((node for node in statement.ancestors() if node.kind == "arm"), None)
    no_row = any(event.whole == trials.script.first_index - 1 for event in subscripts)
    lines = step.case + 1
    return (arm, lines) if arm and no_row and step.case in (1, 3) and statement in for_the_case(trials, lines) else None


def _prepares(choice: Node) -> bool:
    """Whether it only skips an empty cell or puts a branch's ends in order, which differs within one case."""
    inside = [node for arm in choice.body for node in arm.body]
    swaps = [node for node in inside if node.kind == "assign" and node.parts[-1].kind in ("name", "list", "call")]
    return len(choice.body) == 1 and all(node in swaps or node.kind == "jump" for node in inside)
