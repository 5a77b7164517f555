"""The harness's commands. Each imports the harness only when it runs."""

from typing import Any

from conformance.cli import compare, conform


def register(commands: Any) -> None:
    compare.register(commands)
    conform.register(commands)
