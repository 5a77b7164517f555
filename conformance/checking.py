"""`conformance.check`: the stages in order."""

import math
from collections.abc import Sequence
from dataclasses import replace

from conformance.interfaces import fitting, spec
from conformance.interfaces.driver import Driver
from conformance.interfaces.learning.search import Reading, learn
from conformance.interfaces.runner import Runner, Settings
from conformance.interfaces.spec import Interface
from conformance.reports import assembly
from conformance.reports.report import Report
from conformance.running.session import Session
from conformance.running.sessions import Sessions
from conformance.slips import rescue
from conformance.slips.search import BUDGET, Finder, Findings
from conformance.source import loading
from conformance.source.script import Script
from conformance.tasks import sequence, suites
from conformance.tasks.cases import Case
from conformance.tasks.suites import TASKS, USUAL, Networks
from conformance.tasks.task import Task
from conformance.verdicts import scope
from conformance.verdicts.judge import Judge
from zbuslab.errors import ZbusError, quoted
from zbuslab.files import PathLike

RANDOM = 6
MAX_RANDOM = 1000


def check(
    script: PathLike,
    networks: Networks = (),
    interface: Interface | PathLike | None = None,
    *,
    tolerance: float = Settings().tolerance,
    seed: int = 0,
    random: int = RANDOM,
    timeout: float = Settings().timeout,
    task: str | None = None,
) -> Report:
    """Compare a .m, .mlx, .py or .ipynb script with zbuslab: on bundled networks, `random` seeded ones and your own.

    `interface` is a TOML file, and `task` is zbus or ybus; both are worked out when left out. `tolerance` is relative
    to the largest entry of each matrix, and `timeout` is processor seconds for one run.
    """
    with Sessions() as sessions:
        return check_in(sessions, script, networks, interface, tolerance, seed, random, timeout, task)


def check_in(
    sessions: Sessions,
    script: PathLike,
    networks: Networks = (),
    interface: Interface | PathLike | None = None,
    tolerance: float = Settings().tolerance,
    seed: int = 0,
    random: int = RANDOM,
    timeout: float = Settings().timeout,
    task: str | None = None,
) -> Report:
    """`check`, with interpreters that may be warm already."""
    settings = checked(Settings(tolerance, timeout))
    if not 0 <= random <= MAX_RANDOM:
        raise ZbusError(f"the number of random networks is {random}. Choose from 0 to {MAX_RANDOM}.")
    if task not in (None, *TASKS):
        raise ZbusError(
            f"the task is {quoted(task)}. Choose {' or '.join(TASKS)}, or leave it out to have it worked out."
        )
    loaded = loading.load(script)
    given = interface if interface is None or isinstance(interface, Interface) else spec.read(interface)
    tasks: list[Task] = [TASKS[task]] if task else list(TASKS.values())
    if given and task:
        given = replace(given, task=TASKS[task])
    elif given and (given.result or given.task != USUAL):
        tasks = [given.task]
    if sequence.Sequence.applies(loaded):
        three = sequence.Sequence(loaded)
        given = Interface(
            three, function=three.function.name, arguments=(("folder", "=."),), result=three.function.outputs[0]
        )
        return examine(loaded, sessions[loaded], three.suite(seed, random), given, settings)[0]
    return examine(loaded, sessions[loaded], suites.suite(seed, random, networks, tasks), given, settings)[0]


def checked(settings: Settings) -> Settings:
    if not 0 <= settings.tolerance < 1:
        raise ZbusError(f"the tolerance is {settings.tolerance}. Give a fraction of the largest entry, such as 1e-6.")
    if not (settings.timeout > 0 and math.isfinite(settings.timeout)):
        raise ZbusError(f"the timeout is {settings.timeout}. Give a positive number of seconds.")
    return settings


def examine(
    script: Script,
    session: Session,
    suite: Sequence[Case],
    given: Interface | None,
    settings: Settings,
    detailed: bool = True,
    trusted: bool = True,
    budget: int = BUDGET,
) -> tuple[Report, Findings]:
    """An interface given for a whole class is not `trusted`: each script must still show that it follows it.
    `budget` is the runs that the search for mends may take."""
    driver, tasks = Driver(script, Runner(script, session, settings)), suites.tasks_of(suite)
    try:
        given = fitting.fitted(given, script, trusted) if given and not script.main.fault else given
        learnt = Reading(given) if given and not tasks else learn(driver, tasks, given, trusted)
        if isinstance(learnt, Reading):
            scope.cut_short(driver, learnt.interface)
            reading, found = learnt, Finder(Judge(driver, learnt.interface, suite), budget).find(learnt.hard_coded)
        elif learnt.guesses and budget and (rescued := rescue.by_a_mend(driver, learnt.guesses[0], suite, budget)):
            reading, found = rescued
        else:
            found = rescue.broken(driver, learnt, suite, given, budget)
            return assembly.refused(script, suite, learnt, found), found
        return assembly.judged(reading, found, detailed), found
    finally:
        session.settle()
