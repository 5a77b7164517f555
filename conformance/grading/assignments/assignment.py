"""An assignment: its skills and their points, its networks, its policies, and how scripts are driven."""

import random
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import zbuslab as zl
from conformance.checking import checked
from conformance.interfaces import spec, tomlfiles
from conformance.interfaces.runner import Settings
from conformance.interfaces.spec import Interface
from conformance.tasks import cases
from conformance.tasks.cases import Case
from conformance.tasks.suites import TASKS, USUAL
from conformance.tasks.task import NetworkTask
from zbuslab.errors import ZbusError, listed, quoted, raise_all
from zbuslab.files import FORMAT, PathLike
from zbuslab.numbers import exact

SEED = 2718  # of the built-in assignments
REVEALED = ("symptom", "line", "mend")
SYNTAX_SHARE = 0.1  # of the total, for a syntax slip: what the cheaper skills cost
_KEYS = {
    **dict.fromkeys(("title", "task", "method", "reveal", "untestable"), str),
    **dict.fromkeys(("tolerance", "timeout", "syntax_penalty", "late_penalty"), float),
    **{"seed": int, "points": dict, "network": list, "interface": dict},
}
_NETWORK_KEYS = dict.fromkeys(("name", "skill", "branches", "file"), str) | dict.fromkeys(
    ("hidden", "vary", "charged"), bool
)


@dataclass(frozen=True)
class Assignment:
    title: str
    seed: int
    points: dict[str, float]
    cases: tuple[Case, ...]
    settings: Settings = Settings()  # noqa: RUF009
    interface: Interface | None = None
    untestable: str = "excuse"
    task: NetworkTask = USUAL
    method: str = ""  # any
    reveal: str = ""  # the line before the deadline, and the mend after it
    syntax_penalty: float = 0
    late_penalty: float = 0
    uncharged: frozenset[str] = frozenset()  # the networks that are reported and cost nothing

    @property
    def total(self) -> float:
        return sum(self.points.values())

    def visible(self) -> "Assignment":
        """What students may have: no hidden network, and not the seed that would give its impedances away."""
        shown = tuple(case for case in self.cases if not case.hidden)
        skills = {case.skill for case in shown if case.name not in self.uncharged}
        if not skills:
            raise ZbusError("every network of the assignment is hidden. Make at least one visible.")
        points = {skill: worth for skill, worth in self.points.items() if skill in skills}
        return replace(self, seed=0, cases=tuple(case for case in shown if case.skill in skills), points=points)

    def toml(self, varying: bool = False) -> str:
        """`varying`: have the hidden networks' impedances drawn from the seed."""
        text, methods = tomlfiles.value, " or ".join(map(tomlfiles.value, self.task.lab.methods))
        lines = [f"format = {FORMAT}", f"title = {text(self.title)}", f"task = {text(self.task.name)}"]
        if varying:
            lines.append(f"seed = {self.seed}  # draws the impedances where vary = true; keep it from students")
        lines += [
            f'method = {text(self.method or "any")}  # {methods}, and any other goes to review; or "any"',
            f"tolerance = {self.settings.tolerance}  # relative to a matrix's largest entry",
            f"timeout = {self.settings.timeout}  # processor seconds for one run",
            f"untestable = {text(self.untestable)}  # a skill whose networks a script has no way to take: "
            '"excuse" or "zero"',
            f"syntax_penalty = {self.syntax_penalty:g}  # points, when a syntax slip had to be mended",
            f"late_penalty = {self.late_penalty:g}  # points, for a submission that Canvas or Moodle calls late",
            '\n# How far feedback goes: "symptom", "line" or "mend". Left out, it is the line in `assignment try` and',
            "# on Gradescope, and the mend in `grade`.",
            f"reveal = {text(self.reveal)}" if self.reveal else '# reveal = "line"',
            "\n# A skill earns its points when all its networks match. A slip with a proved mend costs one skill: the",
            "# first of these that it spoils.\n[points]",
            *(f"{text(skill)} = {worth:g}" for skill, worth in self.points.items()),
            "\n# If the course fixes how scripts take a network, paste the output of `zbuslab conform "
            "--save-interface` here,",
            "# under [interface], with its tables as [interface.arguments] and so on. "
            "Otherwise it is worked out for each script.",
            *(["[interface]", self.interface.toml("interface.")] if self.interface else []),
            '\n# Bus 0 is the reference. Give a network as branches, or as file = "lines.csv".',
        ]
        for case in self.cases:
            lines += ["[[network]]", f"name = {text(case.name)}", f"skill = {text(case.skill)}"]
            lines.append(f"branches = {text(cases.as_text(case.network, exact))}")
            if case.hidden:
                lines += ["hidden = true", "vary = true"] if varying else ["hidden = true"]
            if case.name in self.uncharged:
                lines.append("charged = false  # a failure here is reported, and costs nothing")
            lines.append("")
        return "\n".join(lines)


def default(seed: int = SEED, task: NetworkTask = USUAL) -> Assignment:
    plan, networks = task.lab, task.lab_networks()
    unnamed = enumerate((case for case in networks if not case.name), 1)
    hidden = [_varied(replace(case, name=f"hidden-{k}", hidden=True), seed) for k, case in unnamed]
    return Assignment(
        plan.title,
        seed,
        dict(plan.points),
        (*(case for case in networks if case.name), *hidden),
        task=task,
        method=plan.method,
        syntax_penalty=SYNTAX_SHARE * sum(plan.points.values()),
        uncharged=plan.uncharged,
    )


def _varied(case: Case, seed: int) -> Case:
    return replace(case, network=cases.revalued(case.network, random.Random(f"{seed} {case.name}")))


def read(path: PathLike | None, task: str | None = None) -> Assignment:
    """`task` is that of the command line, which a file may leave to it."""
    if path is None:
        return default(task=TASKS[task or USUAL.name])
    table = tomlfiles.read(path)
    try:
        tomlfiles.check(table, _KEYS)
        if task and table.get("task", USUAL.name if "network" in table else task) != task:
            raise ZbusError(f"it is not a {task} assignment. Leave out --task, or name another file.")
        return _from_table({"task": task or USUAL.name} | table, Path(path).parent)
    except ZbusError as error:
        raise ZbusError(f"{path}: {error}") from None


def _one_of(table: dict[str, Any], key: str, choices: tuple[str, ...], usual: str) -> str:
    if key in table and table[key] not in choices:
        raise ZbusError(f"{key} is {quoted(table[key])}. Choose from {listed(map(tomlfiles.value, choices))}.")
    return str(table.get(key, usual))


def _from_table(table: dict[str, Any], folder: Path) -> Assignment:
    base = default(table.get("seed", SEED), TASKS[_one_of(table, "task", tuple(TASKS), USUAL.name)])
    problems, networks, uncharged = [], [], set()
    for number, entry in enumerate(table.get("network", []), 1):
        try:
            networks.append(_network(entry, number, folder, base))
            uncharged |= set() if entry.get("charged", True) else {networks[-1].name}
        except ZbusError as error:
            problems.append(f"network {number}: {error}")
    raise_all(problems)
    points = table.get("points") or {
        skill: worth for skill, worth in base.points.items() if not networks or any(c.skill == skill for c in networks)
    }
    tomlfiles.check(points, dict.fromkeys(points, float), "[points] ")
    interface = {key: value for key, value in table.get("interface", {}).items() if key != "format"}
    found = replace(
        base,
        title=table.get("title", base.title),
        points=points,
        cases=tuple(networks or (case for case in base.cases if case.skill in points)),
        settings=checked(Settings(**{key: table[key] for key in Settings._fields if key in table})),
        interface=spec.from_table({"task": base.task.name} | interface) if "interface" in table else None,
        untestable=_one_of(table, "untestable", ("excuse", "zero"), "excuse"),
        method=_one_of(table, "method", (*base.task.lab.methods, "any"), "").removeprefix("any"),
        reveal=_one_of(table, "reveal", REVEALED, ""),
        syntax_penalty=table.get("syntax_penalty", round(SYNTAX_SHARE * sum(points.values()), 2)),
        late_penalty=table.get("late_penalty", 0),
        uncharged=frozenset(uncharged) if networks else base.uncharged,
    )
    raise_all(_problems(found))
    return found


def _problems(found: Assignment) -> list[str]:
    names, points = [case.name for case in found.cases], found.points
    charged = {case.skill for case in found.cases if case.name not in found.uncharged}
    return [
        *(f"two networks are called {name}. Rename one." for name in sorted(set(names)) if names.count(name) > 1),
        *(
            f"the skill {skill} has no points. Add it to [points], which has {listed(points)}."
            for skill in sorted({case.skill for case in found.cases} - points.keys())
        ),
        *(
            f"the skill {skill} has no network that is charged. Add one, or remove it from [points]."
            for skill in points
            if skill not in charged
        ),
        *(f"the points of {skill} must be more than 0." for skill, worth in points.items() if not 0 < worth < 1e9),
        *(
            f"{key} is in points, and must be 0 or more."
            for key in ("syntax_penalty", "late_penalty")
            if not 0 <= getattr(found, key) < 1e9
        ),
    ]


def _network(entry: Any, number: int, folder: Path, base: Assignment) -> Case:
    tomlfiles.check(entry, _NETWORK_KEYS)
    if ("branches" in entry) == ("file" in entry) or "skill" not in entry:
        raise ZbusError('it needs a skill, and either branches = "0-1 j0.2, 1-2 j0.4" or a file.')
    net = cases.from_text(entry["branches"]) if "branches" in entry else zl.read(folder / entry["file"])
    if net.mutuals:
        raise ZbusError("an assignment's networks cannot have mutual coupling. Leave it out.")
    case = cases.solvable(base.task.assigned(entry.get("name", f"network-{number}"), net, entry["skill"]))
    numbered = zip(case.network.branches, case.edges, strict=False)
    case = replace(
        case,
        network=zl.Network([replace(each, from_bus=a, to_bus=b, name="") for each, (a, b, _) in numbered]),
        hidden=entry.get("hidden", False),
        own_labels=False,
    )
    return _varied(case, base.seed) if entry.get("vary") else case
