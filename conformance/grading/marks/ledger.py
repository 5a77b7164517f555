"""What earlier runs into a folder did, which a later one must know."""

import json
from pathlib import Path

from zbuslab.errors import ZbusError
from zbuslab.files import FORMAT, check_format, read_text, write_atomically


class Ledger:
    def __init__(self, out: Path) -> None:
        self.path = out / ".ledger.json"
        self.given: dict[str, list[str]] = {}  # by each cell of the gradebook: all that has been written in it
        self.decided: dict[str, list[str]] = {}  # by each student: an override, and what it was first applied to
        if not self.path.exists():
            return
        try:
            stored = json.loads(read_text(self.path))
            check_format(stored)
            for key in ("given", "decided"):
                setattr(self, key, {name: list(map(str, values)) for name, values in stored[key].items()})
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise ZbusError(
                f"{self.path} is damaged. Delete it: the gradebook's grades then all count as somebody's decision."
            ) from None

    def give(self, cell: str, value: str) -> None:
        if value not in self.given.setdefault(cell, []):
            self.given[cell].append(value)

    def applied_to(self, student: str, override: str, submission: str) -> str:
        """The submission that this override was made for: the one at hand, if the override is new."""
        if self.decided.get(student, [])[:1] != [override]:
            self.decided[student] = [override, submission]
        return self.decided[student][-1]

    def save(self) -> None:
        write_atomically(self.path, json.dumps({"format": FORMAT, "given": self.given, "decided": self.decided}))
