"""Numbers that stand alone and are part of the script's network: a generator's reactance at bus 1, a rating, an X/R.

No network of ours has them. Each is given a value with which it changes nothing, or the script would be blamed for it.
"""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from conformance.interfaces.drafts.inputs import Field, Port, Shape
from conformance.interfaces.learning.probes import Look, Prober
from conformance.interfaces.learning.responses import NUDGES, Curve
from conformance.interfaces.spec import Entry, Interface, Way
from conformance.source.data import INLINE
from conformance.source.uses.use import Use

START = 0.43  # unlike any factor in a formula
OPEN = "100000000"  # an impedance that adds less than the tolerance, and leaves enough digits if a link is added to it
MAX_TRIED = 8  # numbers, each of which takes three runs


class Extras:
    """Those of a script that fails."""

    def __init__(self, prober: Prober, look: Look, interface: Interface) -> None:
        self.prober, self.interface = prober, interface
        self.curves: dict[Field, Curve] = {}
        amounts = START * np.array(NUDGES)
        for field in list(_lone(prober, interface))[:MAX_TRIED]:
            ys = [prober.measured(look, self.given({field: f"{amount:g}"})) for amount in amounts]
            if all(each is not None for each in ys) and not np.allclose(*np.array(ys)[[0, -1]]):
                self.curves[field] = Curve(amounts, np.array(ys))

    @property
    def reshaping(self) -> list[Field]:
        """One that only scales the whole matrix is a base, which the nudges allow for."""
        return [field for field, curve in self.curves.items() if not _only_scales(curve)]

    def given(self, values: dict[Field, str], interface: Interface | None = None) -> Interface:
        interface = interface or self.interface
        for field, value in values.items():
            interface = interface.put(f"={value}", *field.entries)
        return interface

    def idle_values(self) -> dict[Field, str]:
        """Under which it is right on the most gates. The shunts are tried all together, and then each number alone."""
        shunts = {field: curve.anywhere for field, curve in self.curves.items() if not curve.mutual}
        options = [{field: OPEN if moved.inverse else "0" for field, moved in shunts.items() if moved}]
        own = (self.prober.script.data.get(each.entries[0].name) for each in self.curves)
        values = dict.fromkeys(["1", OPEN, "0", *(f"{each.values.real.item():g}" for each in own if each)])
        options += [{field: value} for field in self.curves for value in values]
        best: dict[Field, str] = {}
        for option in options:
            if self.prober.failing(self.given(best)) and not self.prober.exhausted:
                best = max(best, best | option, key=lambda each: len(self.prober.matched(self.given(each))))
        return best


def _only_scales(curve: Curve) -> bool:
    first, last = curve.y[0], curve.y[-1]
    return bool(np.allclose(last, first * np.linalg.norm(last) / np.linalg.norm(first)))


def unanswered(prober: Prober, interface: Interface) -> list[Field]:
    """The lists that it asks for and makes its result from, and for which we can only type a 1."""
    sources = prober.driver.sources(interface) or ()
    asked = (port for port in _ports(prober, interface) if port.way == Way.PROMPTS)
    lists = (port for port in asked if port.shape in (Shape.VECTOR, Shape.TABLE, Shape.SQUARE))
    used = (port for port in lists if any(name in sources for name in port.use.names))
    return [port.fields[0] for port in used if not interface.place_of(port.name)]


def _ports(prober: Prober, interface: Interface) -> list[Port]:
    return prober.driver.original.survey(interface.function if interface.arguments else "").ports


def _lone(prober: Prober, interface: Interface) -> Iterator[Field]:
    """Those that we had to make up, and constants of its own. A count is none, and nor is where a sum starts."""
    ports, script, sources = _ports(prober, interface), prober.script, prober.driver.sources(interface)
    for port in ports:
        is_made_up = port.sample is None and dict(getattr(interface, port.way)).get(port.name) in (None, "=1")
        if port.shape == Shape.NUMBER and is_made_up and port.use.kinds & {"term", "factor"}:
            yield port.fields[0]
    counts = {port.name for port in ports if port.use.kinds & {"subscript", "indexes", "size"}}
    writes = Counter(target.variable for node in script.nodes for target in node.targets)
    for name, datum in script.data.items():
        if datum.form != "number" or interface.place_of(name) or name in counts:
            continue
        is_a_constant = not datum.nodes[0].text.isdigit() if INLINE in name else writes[name] == 1
        is_a_constant = is_a_constant and datum.values.item() not in (1j, -1j)
        written = {target.variable for node in datum.nodes for target in node.statement.targets}
        if is_a_constant and (sources is None or written & sources):
            yield Field((Entry(Way.VARIABLES, name),), Use())
