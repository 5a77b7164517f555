"""The one error and the one warning that the product raises."""

import warnings
from collections.abc import Iterable, Sequence


class ZbusError(Exception):
    """Something that a user caused. The message gives the place, the cause and the remedy."""


class ZbusWarning(UserWarning):
    """The result stands, but there is something to know about it."""


def warn(message: str) -> None:
    warnings.warn(message, ZbusWarning, stacklevel=3)


def listed(items: Iterable[object], most: int = 12) -> str:
    """'1, 2 and 3', cut short when there are many."""
    words = [str(item) for item in items]
    if len(words) > most:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def counted(count: int, noun: str) -> str:
    """'1 bus', '2 buses'."""
    return f"{count} {noun}" + ("" if count == 1 else "es" if noun.endswith(("s", "ch")) else "s")


def quoted(value: object, most: int = 60) -> str:
    """A user's value, short and printable, for use in a message."""
    text = str(value)
    return repr(text if len(text) <= most else text[:most] + "...")


def raise_all(problems: Sequence[str], most: int = 100) -> None:
    """Raise every problem in one error, if there are any."""
    if len(problems) == 1:
        raise ZbusError(problems[0])
    if problems:
        rest = [f"and {len(problems) - most} more"] * (len(problems) > most)
        raise ZbusError("\n  ".join([f"{len(problems)} problems:", *problems[:most], *rest]))
