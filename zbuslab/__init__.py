"""The bus impedance matrix, and the course around it: Y-bus, modification, sequence networks and faults."""

from zbuslab import lab
from zbuslab.errors import ZbusError, ZbusWarning
from zbuslab.faults.study import Fault, fault, fault_levels
from zbuslab.matrices.matrix import BusMatrix
from zbuslab.matrices.methods import Step, steps, ybus, zbus, zbus_columns, zbus_diagonal
from zbuslab.network.model import Branch, Network
from zbuslab.readers import equipment, example, read, read_matrix, read_sequence
from zbuslab.render import objects as _objects  # noqa: F401  # which says how they are shown and saved
from zbuslab.sequences.sequence import SequenceNetworks

__all__ = [
    "Branch",
    "BusMatrix",
    "Fault",
    "Network",
    "SequenceNetworks",
    "Step",
    "ZbusError",
    "ZbusWarning",
    "equipment",
    "example",
    "fault",
    "fault_levels",
    "lab",
    "read",
    "read_matrix",
    "read_sequence",
    "steps",
    "ybus",
    "zbus",
    "zbus_columns",
    "zbus_diagonal",
]
