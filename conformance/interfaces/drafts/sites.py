"""A script's questions by where they stand in its code, for answering those that an interface does not name."""

from collections.abc import Sequence
from typing import NamedTuple

from conformance.interfaces.drafts import codes, conventions, draft
from conformance.interfaces.drafts.inputs import Port
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.spec import Interface, split
from conformance.source.script import Script
from conformance.source.tree import Node


class Site(NamedTuple):
    key: str
    role: str = ""  # by its use
    loop: Node | None = None  # that asks it for each row
    counts: tuple[str, ...] = ()  # the inputs that limit that loop
    exits: tuple[str, ...] = ()  # the answers that may end it, and last, one that it does not test for


def of(survey: Survey) -> list[Site]:
    first = next(draft.drafts(survey), None)
    roles, ports = dict(first.interface.prompts if first else ()), {port.name: port for port in survey.ports}
    found = []
    for key in (question.key for question in survey.script.questions):
        port = ports.get(key)
        loop = port.loops[-1] if port and port.loops else None
        counts = tuple(name for name, each in ports.items() if loop in each.use.bounds)
        found.append(Site(key, roles.get(key, ""), loop, counts, _exits(survey.script, port) if port else ()))
    return found


def _exits(script: Script, port: Port) -> tuple[str, ...]:
    """Where a whole row is asked for and one of its numbers ends the list, each of them is that number."""
    uses = [port.use, *(each.use for each in port.fields)]
    ending = [each for use in uses for each in use.exits if each not in use.codes]
    ending.append(codes.other_than([each for use in uses for each in (*use.codes, *use.exits)]))
    times = len(port.fields) if any(each.use.exits for each in port.fields) else 1
    typed = conventions.typed(script, port.entry, ending)
    return tuple(dict.fromkeys(" ".join([each] * times) if each.lstrip("-").isdigit() else each for each in typed))


def roles(interface: Interface, known: Sequence[Site]) -> set[str]:
    """With those of the questions that it leaves to be answered by their use."""
    named = dict(interface.prompts)
    return interface.roles | {
        word for site in known if site.key not in named for word in split(site.role.rpartition(":")[2])
    }
