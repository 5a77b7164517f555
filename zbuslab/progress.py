"""A progress bar on standard error, which appears only at a terminal and only once the work has proved long."""

import sys
import time
from collections.abc import Iterable, Iterator, Sized
from typing import TypeVar

Item = TypeVar("Item")


def track(items: Iterable[Item], description: str, total: int | None = None, after: float = 1.0) -> Iterator[Item]:
    rest, due = iter(items), time.monotonic() + after
    if not (sys.stderr and sys.stderr.isatty()):
        yield from rest
        return
    for done, item in enumerate(rest, 1):
        yield item
        if time.monotonic() > due:
            from rich.console import Console
            from rich.progress import Progress

            total = len(items) if isinstance(items, Sized) else total
            with Progress(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
                task = bar.add_task(description, total=total, completed=done)
                for later in rest:
                    yield later
                    bar.advance(task)
