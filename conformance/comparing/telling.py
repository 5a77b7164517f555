"""A difference in words and curves."""

from bisect import bisect_right
from collections.abc import Iterator

import numpy as np

from conformance.comparing.bench import Bench, Trial
from conformance.comparing.differences import Difference, Kind
from conformance.comparing.literals import Literal
from conformance.comparing.outline import Site
from conformance.comparing.placing import Basis, Place
from conformance.comparing.program import Program
from conformance.comparing.report import Change, Curve, First, Line, Value
from conformance.comparing.results import WIDEST, Result
from conformance.comparing.steps import Step
from conformance.comparing.traces import Parting, entry_of
from conformance.source.marking import How
from zbuslab.errors import counted
from zbuslab.numbers import show

DIGITS = 6  # that a value is shown with, unless the two need more to be told apart
SHORTEST_CURVE = 6  # points
MAX_CURVES = 4
_GIVES = {How.PRINTED: "prints", How.RETURNED: "returns", How.SAVED: "saves", How.PLOTTED: "plots", How.HELD: "holds"}


def line_of(program: Program, site: Site) -> Line:
    starts = program.script.cells if site.file == program.script.name else ()
    cells = [(start, number) for number, start in enumerate(starts, 1) if start]
    if not (cells and site.line):
        return Line(site.file, site.line, program.outline.code(site))
    start, cell = cells[bisect_right(cells, (site.line, np.inf)) - 1]
    return Line(site.file, site.line, program.outline.code(site), cell, site.line - start + 1)


def first_of(bench: Bench, trial: Trial, place: Place) -> First:
    assert trial.match
    original, port, parting = bench.original, bench.port, place.parting
    result = result_of(trial.match.differences[0])
    ours = theirs = None
    if parting:
        shown = _apart(parting.our_value, parting.their_value)
        ours = Value(_entry(parting.ours, parting.our_value, original), shown[0], line_of(original, parting.ours.site))
        if parting.their_value is not None:
            theirs = Value(
                _entry(parting.theirs, parting.their_value, port), shown[1], line_of(port, parting.theirs.site)
            )
    iteration = (parting.ours.iteration or parting.theirs.iteration or None) if parting else None
    when = f"In iteration {iteration}, " if iteration else ""
    if ours and theirs and parting and not parting.twins:
        says = (
            f"{when}`{ours.variable}` is {ours.value}, the first value on the way to the result that the port lacks; "
        )
        says += f"`{theirs.variable}` is {theirs.value}, the first that the original lacks."
    elif ours and theirs:
        says = f"{when}`{ours.variable}` is {ours.value} in the original, "
        says += f"and `{theirs.variable}` is {theirs.value} in the port."
    elif ours:
        says = f"{when}`{ours.variable}` is {ours.value} in the original, which the port never works out."
    elif place.basis is Basis.VALUES:
        says = "Of the port's lines behind the result, this is the first whose value the original does not have."
    else:
        says = result
    changes = tuple(_change(original.by_key[key], value) for key, value in trial.changes.items())
    return First(
        line_of(original, place.original) if place.original else None,
        line_of(port, place.port),
        place.cause,
        says,
        place.basis,
        result,
        iteration,
        ours,
        theirs,
        place.lesson,
        place.mend,
        changes,
    )


def _change(literal: Literal, value: float) -> Change:
    name = f'"{literal.prompt}"' if literal.prompt else f"`{literal.name}`" if literal.name else "a number"
    within = "a number of " if literal.table and literal.name and not literal.prompt else ""
    return Change(within + name, literal.file, literal.line, literal.signed, literal.sign * value)


def _apart(ours: complex, theirs: complex | None) -> tuple[str, str]:
    for digits in range(DIGITS, 17):
        shown = show(ours, f".{digits}g"), "" if theirs is None else show(theirs, f".{digits}g")
        if shown[0] != shown[1]:
            break
    return shown


def _entry(step: Step, value: complex, program: Program) -> str:
    """With the subscripts of its own language."""
    called = "()" if step.variable in program.script.defined else ""
    if step.values.size == 1:
        return step.variable + called
    at = entry_of(step, value)
    places = [at] if 1 in step.values.shape else divmod(at, step.values.shape[1])
    subscripts = ", ".join(str(k + program.script.first_index) for k in places)
    return step.variable + called + (f"({subscripts})" if program.script.language == "matlab" else f"[{subscripts}]")


def result_of(difference: Difference) -> str:
    kind, original, port, ours, theirs, at, words, _ = difference
    if kind is Kind.CRASH:
        return f"The original runs to its end, and the port stops at {port}: {words.rstrip('.')}."
    if kind is Kind.WORDS:
        more, less = (original, port) if at > 0 else (port, original)
        return f'{more} prints "{words}" {counted(abs(at), "time")} more than {less} does.'
    assert ours
    gives = f"{original} {_GIVES[ours.table.how]}"
    if kind is Kind.ABSENCE:
        return f"{gives} {ours.values[at]:.{DIGITS}g}, and {port}, which otherwise gives the same, has other numbers."
    if theirs is None:
        return f"{gives} {ours.values[0]:.{DIGITS}g}, and {port}, which otherwise gives the same, does not run."
    other = f"{port} {_GIVES[theirs.table.how]}"
    if kind is Kind.LENGTH:
        return f"{gives} {counted(len(ours), 'value')} where {other} {len(theirs)}."
    a, b = _apart(ours.values[at], theirs.values[at])
    part = " as an imaginary part" if ours.imaginary else ""
    entry = f", in entry {at + 1} of {len(ours)}" if len(ours) > 1 else ""
    if ours.table.width > 1 and not ours.is_a_history:
        entry = f", in row {at + 1}, column {ours.column + 1}" if ours.table.width <= WIDEST >= len(ours) else entry
    return f"{gives} {a}{part} where {other} {b}{entry}."


def curves_of(bench: Bench, trial: Trial, parting: Parting | None) -> list[Curve]:
    """The iteration in which they part, then the results that differ, and then those that were plotted."""
    assert trial.match
    pairs = [(each.ours, each.theirs) for each in trial.match.differences if each.ours and each.theirs]
    agreed = [(ours, partner.results[0]) for ours, partner in trial.match.partners.items()]
    pairs += [(a, b) for a, b in sorted(agreed, key=lambda pair: pair[0].order[0]) if len(a) == len(b) and not pairs]
    curves = (
        list(_iteration(bench, trial, parting)) if parting and parting.their_value is not None and parting.twins else []
    )
    for ours, theirs in pairs:
        if max(len(ours), len(theirs)) >= SHORTEST_CURVE and not (
            ours.table.width > 1 and len(ours) == ours.table.width
        ):
            runs = bench.original.run(trial.our_changes), bench.port.run(trial.their_changes, bench.holds)
            across = [_abscissa(each, run.results) for each, run in zip((ours, theirs), runs, strict=True)]
            if across[0] is ours or ours.counts:
                continue
            if across[0] and across[1] and across[1] is not theirs:
                name, xs = across[0].table.name, (across[0].values, across[1].values)
            else:
                name, xs = "entry", (np.arange(1, len(ours) + 1), np.arange(1, len(theirs) + 1))
            title = f"{ours.site}: {bench.original.outline.code(ours.site)}"
            curves.append(
                Curve(title, name if name.isidentifier() else "", (xs[0], ours.values), (xs[1], theirs.values))
            )
    return curves[:MAX_CURVES]


def _abscissa(result: Result, results: list[Result]) -> Result | None:
    """The first column that its statement gives out, if there are several and that one only rises."""
    beside = [each for each in results if each.site == result.site and len(each) == len(result) and not each.fixed]
    if len(beside) < 2 or not (np.diff(beside[0].values) > 0).all():
        return None
    return result if beside[0].key == result.key else beside[0]


def _iteration(bench: Bench, trial: Trial, parting: Parting) -> Iterator[Curve]:
    assert parting.their_value is not None
    apart = complex(parting.our_value - parting.their_value)
    imaginary, lines = abs(apart.imag) > abs(apart.real), []
    for trace, step, value in (
        (bench.original.trace(trial.our_changes), parting.ours, parting.our_value),
        (bench.port.trace(trial.their_changes), parting.theirs, parting.their_value),
    ):
        again = [each for each in trace.steps if each[:2] == step[:2] and each.values.shape == step.values.shape]
        turn = sum(each.iteration == step.iteration for each in again[: [each is step for each in again].index(True)])
        passes: dict[int, list[complex]] = {}
        for each in again:
            passes.setdefault(each.iteration, []).append(each.values.flat[entry_of(step, value)])
        values = np.array([each[min(turn, len(each) - 1)] for each in passes.values()])
        lines.append((np.array(list(passes)), values.imag if imaginary else values.real))
    if parting.ours.iteration and max(len(x) for x, _ in lines) > 2 and np.count_nonzero(np.diff(lines[0][1])) > 1:
        name = _entry(parting.ours, parting.our_value, bench.original)
        yield Curve(f"The imaginary part of {name}" if imaginary else name, "iteration", lines[0], lines[1])
