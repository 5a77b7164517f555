"""Numbers that stand alone and are part of the script's network, as a generator's reactance at bus 1 is.

No network of ours has them. Each is given the value with which it adds nothing, or the script would be blamed for it.
"""

from collections.abc import Iterator

import numpy as np

from conformance.interfaces.drafts.inputs import Field, Port, Shape
from conformance.interfaces.learning.probes import Look, Prober
from conformance.interfaces.learning.responses import NUDGES, Curve
from conformance.interfaces.spec import Entry, Interface, Way
from conformance.source.uses.use import Use

START = 0.43  # unlike any factor in a formula
OPEN = "1e+08"  # an impedance that adds less than the tolerance, and leaves enough digits if a link is added to it
MAX_TRIED = 8  # numbers, each of which takes three runs


def idle_values(prober: Prober, look: Look, interface: Interface) -> dict[Field, str]:
    """For each one that moves the diagonal of the Y-bus and nothing else."""
    amounts, found = START * np.array(NUDGES), {}
    for field in list(_lone(prober, interface))[:MAX_TRIED]:
        ys = [prober.measured(look, interface.put(f"={amount:g}", *field.entries)) for amount in amounts]
        if all(each is not None for each in ys):
            curve = Curve(amounts, np.array(ys))
            if (moved := curve.anywhere) and not curve.mutual:
                found[field] = OPEN if moved.inverse else "0"
    return found


def unanswered(prober: Prober, interface: Interface) -> list[Field]:
    """The lists that it asks for and makes its result from, and for which we can only type a 1."""
    sources = prober.driver.sources(interface) or ()
    asked = (
        port for port in _ports(prober, interface) if port.way == Way.PROMPTS and not interface.place_of(port.name)
    )
    lists = (port for port in asked if port.shape in (Shape.VECTOR, Shape.TABLE, Shape.SQUARE))
    return [port.fields[0] for port in lists if any(name in sources for name in port.use.names)]


def _ports(prober: Prober, interface: Interface) -> list[Port]:
    return prober.driver.original.survey(interface.function if interface.arguments else "").ports


def _lone(prober: Prober, interface: Interface) -> Iterator[Field]:
    """Those that we had to make up, and fractions of its own. A whole number is rather a count, a base or a slip."""
    for port in _ports(prober, interface):
        is_made_up = port.sample is None and dict(getattr(interface, port.way)).get(port.name) in (None, "=1")
        if port.shape == Shape.NUMBER and is_made_up and port.use.kinds & {"term", "factor"}:
            yield port.fields[0]
    sources = prober.driver.sources(interface)
    for name, datum in prober.script.data.items():
        written = {target.variable for node in datum.nodes for target in node.statement.targets}
        is_used = sources is None or written & sources
        is_a_fraction = datum.form == "number" and (datum.values != datum.values.real.round()).any()
        if is_a_fraction and is_used and not interface.place_of(name):
            yield Field((Entry(Way.VARIABLES, name),), Use())
