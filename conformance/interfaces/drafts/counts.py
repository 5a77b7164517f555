"""What a number that stands alone counts: the rows that its loop goes through, or else the buses."""

from collections.abc import Sequence

from conformance.interfaces.drafts.inputs import Field, Shape
from conformance.interfaces.drafts.layouts import Layout
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.drafts.survey import Survey
from conformance.interfaces.evidence import Choice, Source
from conformance.interfaces.spec import Interface, Way
from conformance.source.data import INLINE, MAKERS

_OF_ROWS = ("branches", "shunts", "links")
NONE = "=0"  # for a loop of questions that is not the network's


class Counts:
    def __init__(self, survey: Survey, every: Sequence[Listing], layout: Layout, interface: Interface) -> None:
        self.survey, self.script, self.every, self.layout = survey, survey.script, every, layout
        self.main, self.grounded = next(iter(layout)), interface.grounded
        self.size = self._size(interface.reference)  # of the script's own example, without the reference

    def _size(self, reference: str) -> int | None:
        if not self.main.ports or (sample := self.main.ports[0].sample) is None:
            return None
        has_a_row = self.grounded and reference != "self"  # whether the reference is among the buses shown
        if not self.main.ends:
            reduced = self.main.ports[0].is_incidence and sample.sum(axis=1).any()
            return int(sample.shape[1]) - (has_a_row and not reduced and "buses" not in self.layout.values())
        ends = [each for listing, pool in self.layout.items() if pool != "mutuals" for each in listing.ends]
        labels = {label for each in ends if each.sample is not None for label in each.sample.tolist()}
        return len(labels) - (has_a_row and (reference == "last" or int(reference) in labels))

    def of(self, field: Field) -> Choice[str]:
        """It has no options if it counts nothing of the network. Its example must be such a count."""
        choice = Choice(f"what {field} counts", self._options(field) if self._may_count(field) else [])
        through = [self.layout.get(each, NONE) for each in self._gone_through(field)]
        choice.weigh(Source.USE, "it limits the loop that goes through them", through)
        choice.weigh(Source.WORDS, "its question says so", [field.label])
        if field.sample is not None:
            choice.weigh(Source.EXAMPLE, "its own example has that many", choice.evidence)
        return choice

    def _options(self, field: Field) -> list[str]:
        value, through = None if field.sample is None else field.sample[0], self._gone_through(field)
        if pools := [self.layout[each] for each in through if each in self.layout and value in (None, each.length)]:
            return pools[:1]
        if through and all(each.asked for each in through) and value is None and field.label != "buses":
            return [NONE]
        listed = {each: pool for each, pool in self.layout.items() if pool not in ("cells", "primitive", "buses")}
        rows = [pool for each, pool in listed.items() if each.ports and value in (None, each.length)][:1]
        if field.label in _OF_ROWS:
            return [field.label] if value is None and field.label in (*listed.values(), "links") else rows
        if value is not None and (self.size is None or value not in (self.size, self.size + self.grounded)):
            return rows
        return ["buses"] if field.label == "buses" or field.use.bounds else ["buses", *rows]

    def _gone_through(self, field: Field) -> list[Listing]:
        """The lists of branches whose loops it limits."""
        found = []
        for each in self.every:
            pool = self.layout.get(each)
            of_branches = pool != "buses" and (each.ends or each.in_cases or pool in ("branches", "lines"))
            if of_branches and each.loops & field.use.bounds:
                found.append(each)
        return found

    def _may_count(self, field: Field) -> bool:
        way = field.entries[0].way
        if not ("size" in field.use.kinds or field.label in ("buses", *_OF_ROWS) or way == Way.FILES):
            return False
        return way != Way.VARIABLES or self._is_data(field)

    def _is_data(self, field: Field) -> bool:
        """A size that is typed beside the data is data too. One that is written into a statement is data only where the
        script works out no such size: otherwise it is a slip."""
        name, script = field.entries[0].name, self.script
        if INLINE not in name:
            return sum(target.variable == name for node in script.nodes for target in node.targets) == 1
        numbers = (port for port in self.survey.ports if port.shape == Shape.NUMBER and INLINE not in port.name)
        of_rows = [bool(port.use.bounds & self.main.loops) for port in numbers if "size" in port.use.kinds]
        if field.use.bounds & self.main.loops:
            return not (any(of_rows) or "measured" in self.main.kinds)
        if not all(of_rows) or any("size" in each.use.kinds for each in self.main.ends):
            return False
        same = (each for each in script.data.values() if INLINE in each.name and each.cells == script.data[name].cells)
        return any(node.callee in (*MAKERS, *script.defined) for each in same for node in each.nodes[0].ancestors())
