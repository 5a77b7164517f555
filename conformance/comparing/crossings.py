"""Two right results under each other's names. Pairing by value lets that pass, and a reader or a caller would not."""

from collections.abc import Mapping
from itertools import combinations

from conformance.comparing.pairing import Partner
from conformance.comparing.pools import equal
from conformance.comparing.program import Program
from conformance.comparing.results import Result
from conformance.source.marking import How

MAX_RESULTS = 200  # since every two are looked at


def crossed(original: Program, port: Program, partners: Mapping[Result, Partner]) -> tuple[Result, Result] | None:
    """Two of the original's results, each of which the port gives under the other's name."""
    named = [
        (ours, _name(ours, original), _name(partner.results[0], port))
        for ours, partner in list(partners.items())[:MAX_RESULTS]
        if len(partner.results) == 1 and not ours.imaginary
    ]
    for (a, our_a, their_a), (b, our_b, their_b) in combinations(named, 2):
        apart = a.table.how is How.PLOTTED and a.site != b.site
        if our_a and our_b and our_a != our_b and (our_a, our_b) == (their_b, their_a) and not (apart or equal(a, b)):
            return a, b
    return None


def _name(result: Result, program: Program) -> str:
    """What is returned or plotted goes by its place in the list."""
    table = result.table
    if table.how is How.RETURNED:
        outputs = program.function.outputs if program.function else ()
        return f"return{outputs.index(table.name) + 1}" if table.name in outputs else table.name
    if table.how is How.PLOTTED:
        beside = list(dict.fromkeys(each.table for each in program.own.results if each.site == result.site))
        return f"axis {beside.index(table)}" if len(beside) == 2 and table in beside else ""
    return " ".join(sorted(program.outline.words(result.site))) if table.name.isdigit() else table.name.lower()
