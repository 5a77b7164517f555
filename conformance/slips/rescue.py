"""A script that gives nothing right, so that no interface can be confirmed on it as it stands.

It is mended first, on a few small networks. Then the mended copy is probed like any other script.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice

from conformance.interfaces.driver import Driver
from conformance.interfaces.learning.probes import Prober
from conformance.interfaces.learning.refusal import Refusal
from conformance.interfaces.learning.search import Reading, learn
from conformance.interfaces.run import alike
from conformance.interfaces.spec import Interface
from conformance.slips import syntax
from conformance.slips.describing import spots_in
from conformance.slips.places import statement_at
from conformance.slips.search import Finder, Findings
from conformance.slips.slip import Slip, changes
from conformance.source.failure import Failure
from conformance.source.script import Script
from conformance.source.tree import Edit, Source
from conformance.tasks import cases, suites
from conformance.tasks.cases import Case
from conformance.verdicts import smallest
from conformance.verdicts.judge import Judge
from conformance.verdicts.trials import Trials

FOR_A_GUESS = 1 / 2  # of the runs that the search for mends may take
MAX_BRANCHES = 4  # of the networks that a guess is mended on
MAX_PROBED = 4  # copies that parse, in looking for the interface: each costs a probing
MAX_PARSING = 20  # copies that parse, which are run once the interface is known


def by_a_mend(driver: Driver, guess: Interface, suite: Sequence[Case], budget: int) -> tuple[Reading, Findings] | None:
    """None unless the whole proof then holds, since an edit can make up for a wrong guess on a small network."""
    plain = (
        case for case in guess.task.suite(0, 0) if case.about in (None, "", "shunts") and not smallest.disorder(case)
    )
    small = [case for case in plain if len(case.edges) <= MAX_BRANCHES and not case.traits.resistance]
    found = Finder(Judge(driver, guess, small), int(budget * FOR_A_GUESS), cautious=True).find()
    if not (any(slip.mend for slip in found.slips) and any(c.size > 1 and c.name in found.sound for c in small)):
        return None
    mended = Driver(found.script, driver.runner)
    reading = learn(mended, suites.tasks_of(suite))
    if isinstance(reading, Refusal) or not _shows_on_its_own_data(driver, mended, reading.interface):
        return None
    found = Finder(Judge(driver, reading.interface, suite), budget // 2).find()
    return (reading, found) if found.slips and found.slips[0].mend and _takes_a_link(found) else None


def _takes_a_link(found: Findings) -> bool:
    """Whether the mended script is right on a network with lines and a link, which is no accident."""
    runs = [run for run in (found.judge.runs if found.judge else ()) if run.case.name in found.sound]
    return any(len(run.edges) >= run.case.size + run.interface.grounded > 2 for run in runs)


def _shows_on_its_own_data(before: Driver, after: Driver, interface: Interface) -> bool:
    """A slip that spoils every network spoils the script's own. If its own is unchanged, we fed it wrongly."""
    return not (interface.variables and alike(*(Prober(each, ()).as_handed_in(interface) for each in (before, after))))


def broken(driver: Driver, refusal: Refusal, suite: Sequence[Case], given: Interface | None, budget: int) -> Findings:
    """The slips of a script that cannot run whatever it is given. It has none if that is not shown."""
    script, failure = driver.script, refusal.failure
    if failure is None or not refusal.attempts:
        return Findings(script)
    source, line = script.sources[failure.file], max(failure.line, 1)
    if failure != source.fault and not _is_its_own(script, failure):  # Octave alone may refuse valid MATLAB
        return Findings(script)
    says = failure.message if failure.kind == "parse" else f'it stops with "{failure.message}".'
    if source.fault and (best := _by_syntax(driver, source, suite, given)):
        edits, interface = best
        parsing = Driver(script.edited(edits), driver.runner)
        if _takes_a_link(found := Finder(Judge(parsing, interface, suite), budget).find()):
            mend = changes(script, parsing.script)
            says = f"Line {mend[0].line}: {says.replace(f'Line {line} ', 'This line ')}"
            spots = spots_in(source, [(edit.start, edit.end) for edit in edits])
            first = Slip(source.name, mend[0].line, range(mend[0].line, mend[-1].line + 1), None, says, mend, spots)
            return replace(found, slips=[first, *found.slips])
    return Findings(script, [Slip(source.name, line, range(line, line + 1), None, f"Line {line}: {says}")])


def _is_its_own(script: Script, failure: Failure) -> bool:
    """Not in a function, which may be one that Octave has differently or not at all."""
    if failure.kind != "error" or not failure.line:
        return False
    statement = statement_at(script, failure)
    called = [node.callee for node in statement.expressions() if node.callee and node.callee not in script.unassigned]
    return not (statement.kind == "do" or any(name in failure.message for name in called))


def _by_syntax(
    driver: Driver, source: Source, suite: Sequence[Case], given: Interface | None
) -> tuple[tuple[Edit, ...], Interface] | None:
    """The edit that makes a file parse and the script right on the most networks, and its interface then."""
    offered, tasks = syntax.candidates(source)[:MAX_PARSING], suites.tasks_of(suite)
    copies = (Driver(driver.script.edited(edits), driver.runner) for edits in offered if driver.effort.left > 0)
    readings = (learn(copy, tasks, given, trusted=False) for copy in islice(copies, MAX_PROBED))
    if (interface := next((each.interface for each in readings if isinstance(each, Reading)), None)) is None:
        return None
    orderly = (case for case in suite if case.task == interface.task and not smallest.disorder(case))
    best, most, taken = offered[0], 0, cases.fitted(orderly, interface.takes)
    for edits in offered:
        trials = Trials(Driver(driver.script.edited(edits), driver.runner), interface)
        failures = (case for case in taken if trials.fails(case) or trials.run(case).failure)
        if (right := len(taken) - len(list(islice(failures, len(taken) - most)))) > most:
            best, most = edits, right
        if most == len(taken):
            break
    return (best, interface) if most else None
