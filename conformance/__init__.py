"""Runs real scripts, compares them with zbuslab or with each other, and says where and why they diverge."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from conformance.checking import check
    from conformance.comparing.comparison import compare
    from conformance.comparing.report import CompareReport
    from conformance.reports.report import Report
    from conformance.verdicts.outcomes import CaseResult

__all__ = ["CaseResult", "CompareReport", "Report", "check", "compare"]
_HOMES = {
    "CaseResult": "verdicts.outcomes",
    "CompareReport": "comparing.report",
    "Report": "reports.report",
    "check": "checking",
    "compare": "comparing.comparison",
}


def __getattr__(name: str) -> Any:
    """Each command imports only its own stages, since importing is a good part of its time."""
    if name not in _HOMES:
        raise AttributeError(f"module 'conformance' has no attribute {name!r}")
    return getattr(import_module(f"conformance.{_HOMES[name]}"), name)
