"""How a traced run made its result."""

from conformance.interfaces.run import Run
from conformance.source.script import inverts
from conformance.source.tree import Node
from conformance.tasks.partials import close
from conformance.tasks.ybus import YBUS

BUILT = 3  # right matrices on the way, at the least, if it is built a branch at a time


def of(run: Run) -> str | None:
    """`building` or `inversion`; for a matrix that is not built in steps, `inspection` or `transformation`."""
    if run.progress.stages >= BUILT:
        return "building"
    parts = [node for statement in _feeding(run) for node in statement.expressions()]
    if run.case.task.stepwise:
        return "inversion" if any(map(inverts, parts)) or (run.matches and _forms_the_ybus(run)) else None
    writes = (event.value for event in run.trace.writes if min(event.value.shape) > 1)
    has_incidence = any(set(value.ravel().tolist()) in ({0, 1, -1}, {1, -1}) for value in writes)
    products = (node for node in parts if node.op in ("*", "@") or node.callee in ("dot", "matmul"))
    turns = any(
        each.kind == "postfix" or each.op == "T" or each.callee == "transpose" for n in products for each in n.walk()
    )
    targets = (target for statement in _feeding(run) for target in statement.targets)
    by_cell = any(len(node.subscripts) > 1 and node.variable == run.interface.result for node in targets)
    return "transformation" if has_incidence and (turns or not by_cell) else "inspection"


def goes_by_admittances(run: Run) -> bool:
    return not run.case.traits.plain or of(run) == "inversion" or _forms_the_ybus(run)


def _feeding(run: Run) -> set[Node]:
    return {event.statement for event in run.trace.writes if run.feeds(event.variable)}


def _forms_the_ybus(run: Run) -> bool:
    """Whether it makes its result from the right Y-bus, though not by inverting it."""
    if run.progress.stages > 1 or run.case.size < 2 or not all(z for *_, z in run.edges):
        return False
    right, feeding = YBUS.matrix(run.case.network), (e.value for e in run.trace.writes if run.feeds(e.variable))
    corners = (value[-len(right) :, -len(right) :] for value in feeding)  # the reference may have the first row
    return any(corner.shape == right.shape and close(corner, right).all() for corner in corners)
