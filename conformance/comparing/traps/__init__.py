"""The known ways of porting MATLAB wrongly, each as the edits to Python that would undo it.

A trap is named only when one of its edits makes the port agree. Each lists its own examples, which the tests run.
"""

from conformance.comparing.traps import arithmetic, arrays, indexing
from conformance.comparing.traps.registry import TRAPS

__all__ = ["TRAPS", "arithmetic", "arrays", "indexing"]
