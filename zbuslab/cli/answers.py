"""What `zbuslab build`, `sequence` and `fault` work out, each as a document."""

import argparse

import zbuslab as zl
from zbuslab import readers
from zbuslab.errors import ZbusError, listed, warn
from zbuslab.faults import conditions
from zbuslab.faults.conditions import System
from zbuslab.matrices.methods import further_steps
from zbuslab.network.model import label
from zbuslab.network.topology import floating
from zbuslab.numbers import parse, to_real
from zbuslab.render import matrix_document
from zbuslab.render.document import Document, Polar, Table

MAX_STEPS = 300


def sequence(system: System, options: argparse.Namespace) -> Document:
    from zbuslab.render import studies

    return studies.sequence_document(readers.sequences(system, options.reading), options.polar)


def _edited(matrix: zl.BusMatrix, options: argparse.Namespace, seq: zl.SequenceNetworks | None = None) -> zl.BusMatrix:
    for action, values in options.edits:
        if len(values) == 1 and seq is None:
            raise ZbusError("a given matrix has no names. Give the branch as --remove FROM TO Z.")
        named = seq.positive.branches[seq._named(values[0])] if seq and len(values) == 1 else None
        matrix = getattr(matrix, action)(*(named or values))
    return matrix


def build(system: System, options: argparse.Namespace) -> Document:
    whole = not (options.ybus or options.keep or options.thevenin or options.diagonal)
    if isinstance(system, zl.BusMatrix) and system.kind == "Z" and options.steps and options.edits and whole:
        return _changes(system, options)
    if (options.steps or options.diagonal) and (options.edits or options.keep):
        raise ZbusError(
            "--add, --remove, --change and --keep act on the whole matrix. Leave out --steps and --diagonal. For the "
            "working of a change, save the Z-bus with --out z.json and change that."
        )
    if isinstance(system, zl.BusMatrix) and not (options.steps or options.diagonal):
        matrix = _edited(system, options)
        if (matrix.kind == "Y") != options.ybus:
            matrix = zl.ybus(matrix._equivalent()) if options.ybus else zl.zbus(matrix._equivalent(), options.method)
        return _result(matrix, options)
    seq = readers.sequences(system, options.reading)
    net = seq.positive
    if seq._origin.matrix and options.edits:
        raise ZbusError("there are three matrices. Choose the one to change with --variable.")
    if not options.ybus and any(branch.b for branch in net.branches) and not seq._sources and not floating(net):
        warn(
            "only line charging and shunt capacitors reach the reference, so this Z-bus is large and of no use for "
            "faults. Add each machine's impedance as a branch from the reference (for a MATPOWER case, --gen-x 0.2), "
            "or take a bus as the reference with --reference."
        )
    if options.steps:
        return _steps(seq, options)
    if options.diagonal:
        from zbuslab.render import studies

        return studies.diagonal_document(net, zl.zbus_diagonal(net), options.polar)
    return _result(_edited(zl.ybus(net) if options.ybus else zl.zbus(net, options.method), options, seq), options)


def _changes(matrix: zl.BusMatrix, options: argparse.Namespace) -> Document:
    from zbuslab.render.worked import zbus

    _edited(matrix, options)  # which refuses what cannot be
    branches = []
    for action, (a, b, *values) in options.edits:
        branches += [zl.Branch(a, b, values[-1])] if action != "remove" else []
        branches += (
            [zl.Branch(a, b, -parse(values[0]), name="the negative of the one removed")] if action != "add" else []
        )
    return zbus.changes(matrix, list(further_steps(matrix, branches)))


def _steps(seq: zl.SequenceNetworks, options: argparse.Namespace) -> Document:
    from zbuslab.render.worked import ybus, zbus

    if options.diagonal or options.thevenin or options.method not in ("auto", "building"):
        raise ZbusError("--steps builds the whole matrix. Leave out --diagonal, --thevenin and --method.")
    if seq._origin.matrix == "Z":
        raise ZbusError("a Z-bus does not list its branches, so there are no steps to it. Leave out --steps.")
    _require_few(net := seq.positive)
    return ybus.solution(net, options.polar) if options.ybus else zbus.solution(net, list(zl.steps(net)))


def _require_few(net: zl.Network) -> None:
    if len(net.branches) > MAX_STEPS:
        raise ZbusError(f"--steps is for up to {MAX_STEPS} branches, and there are {len(net.branches)}. Leave it out.")


def _result(matrix: zl.BusMatrix, options: argparse.Namespace) -> Document:
    if options.keep:
        matrix = matrix.reduce(options.keep)
    if not options.thevenin:
        return matrix_document(matrix, options.polar)
    if len(options.thevenin) > 2:
        raise ZbusError("--thevenin takes one bus, or two.")
    z, buses = matrix.thevenin(*options.thevenin), [label(bus) for bus in options.thevenin]
    table = Table("Thevenin impedance", ["buses", "Z"], [[listed(buses), Polar(z) if options.polar else z]])
    return Document(table.title, [table], lambda: {"buses": buses, "real": z.real, "imag": z.imag})


def fault(system: System, options: argparse.Namespace) -> Document:
    from zbuslab.readers import prefault
    from zbuslab.render import studies

    kind, zf, before = conditions.kind_of(options.kind), options.zf, prefault.read(options.prefault)
    if isinstance(system, zl.BusMatrix):
        seq = readers.sequences(_edited(system, options), options.reading)
        seq._origin = seq._origin._replace(removed=tuple(zl.Branch(*values) for _, values in options.edits))
    else:
        seq = readers.sequences(system, options.reading)
        for _, values in options.edits:
            seq = seq.remove(*values)
    if options.bus and options.bus.lower() == "all":
        if options.steps or options.at:
            raise ZbusError("--steps and --at are for one fault. Name a bus or a line.")
        levels = zl.fault_levels(seq, kind, zf, before)
        return studies.levels_document(seq, kind, parse(zf), conditions.voltages_before(seq.positive, before), levels)
    at = options.at and (to_real(options.at[:-1]) / 100 if options.at.endswith("%") else to_real(options.at))
    where = options.bus if options.line is None else options.line[0] if len(options.line) == 1 else tuple(options.line)
    if options.line and at is None:
        raise ZbusError("say how far along the line the fault is, as in --at 0.4.")
    if options.steps and seq._origin.matrix != "Z":
        _require_few(seq.positive)
    found = zl.fault(seq, where, kind, zf, before, shift=not options.no_shift, at=at)
    if not options.steps:
        return studies.fault_document(found, options.polar)
    from zbuslab.render.worked.fault import solution

    return solution(found, options.polar)
