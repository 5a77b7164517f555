"""The bus impedance matrix, and the course around it: Y-bus, modification, sequence networks and faults."""

from zbuslab import lab
from zbuslab.errors import ZbusError, ZbusWarning
from zbuslab.faults import Fault, fault, fault_levels
from zbuslab.matrix import BusMatrix
from zbuslab.methods import Step, steps, ybus, zbus, zbus_columns, zbus_diagonal
from zbuslab.network import Branch, Network
from zbuslab.readers import example, read, read_sequence
from zbuslab.sequence import SequenceNetworks

__all__ = [
    "Branch",
    "BusMatrix",
    "Fault",
    "Network",
    "SequenceNetworks",
    "Step",
    "ZbusError",
    "ZbusWarning",
    "example",
    "fault",
    "fault_levels",
    "lab",
    "read",
    "read_sequence",
    "steps",
    "ybus",
    "zbus",
    "zbus_columns",
    "zbus_diagonal",
]
