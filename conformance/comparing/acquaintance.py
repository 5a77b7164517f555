"""What earlier inputs showed of which results belong together."""

from collections import defaultdict
from collections.abc import Mapping

from conformance.comparing.pairing import Partner, Way
from conformance.comparing.results import Key, Result, Table
from conformance.source.marking import How

_DIRECT = (Way.EQUAL, Way.RENUMBERED, Way.HELD)


class Acquaintance:
    """A whole number, a part of a column, or a variable that is not given out may agree by chance, so it must do so on
    two values. A whole column with digits to it need agree only once."""

    def __init__(self) -> None:
        self._seen: dict[tuple[Key, Key | Table], set[bytes]] = defaultdict(set)
        self._columns: dict[Key, set[Key]] = defaultdict(set)
        self._tables: dict[Key, set[Table]] = defaultdict(set)

    def learn(self, partners: Mapping[Result, Partner]) -> None:
        for ours, (results, way) in partners.items():
            for theirs in results if ours.values.any() else ():
                given = theirs.table.how is not How.HELD
                if self._again(ours, theirs.table) and given and not ours.whole:
                    self._tables[ours.key].add(theirs.table)
                plain = given and not ours.whole and len(ours) == len(theirs)
                if way in _DIRECT and len(results) == 1 and (self._again(ours, theirs.key) or plain):
                    self._columns[ours.key].add(theirs.key)

    def _again(self, ours: Result, theirs: Key | Table) -> bool:
        (seen := self._seen[ours.key, theirs]).add(ours.values.tobytes())
        return len(seen) > 1

    def of(self, ours: Result) -> set[Key]:
        """The columns that have been its partner."""
        return self._columns[ours.key]

    def tables_of(self, ours: Result) -> set[Table]:
        """Where its numbers have been, in any form or order."""
        return self._tables[ours.key]
