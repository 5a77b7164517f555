"""The small edits that are tried as a mend. Each kind is an operator, with its own examples."""

from collections.abc import Iterator

from conformance.slips.operators import counts, formulas, statements, values  # noqa: F401  # which register them
from conformance.slips.operators.material import Material
from conformance.slips.operators.registry import OPERATORS, Offer
from conformance.source import flow
from conformance.source.questions import ASKING
from conformance.source.tree import Node, applied


def offers(statement: Node, material: Material, cautious: bool = False) -> Iterator[Offer]:
    """`cautious`: none that could change what an input means."""
    text, reads = statement.source.text, material.reads_input(statement) or material.calls(statement, ASKING)
    for operator in OPERATORS:
        if cautious and (operator.rescales or (reads and operator.name != "misspelt")):
            continue
        for node in (node for node in (statement, *statement.expressions()) if operator.applies(node, material)):
            for odds, *some in operator.edits(node, material):
                offer = Offer(
                    odds, tuple(each for each in some if each.new != text[each.start : each.end]), operator.name
                )
                if offer.edits and not _does_nothing(statement, offer):
                    yield offer


def _does_nothing(statement: Node, offer: Offer) -> bool:
    """`Z = Z`, where Z was being updated, only hides what the statement did."""
    left, _, right = applied(statement.source.text, offer.edits, statement.start, statement.end).partition("=")
    return statement.kind == "assign" and left.strip() == right.strip() in flow.reads(statement)
