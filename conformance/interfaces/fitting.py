"""Checking a user's interface against a script, before anything is run."""

from dataclasses import replace

from conformance.interfaces import results
from conformance.interfaces.spec import Interface, Unfit
from conformance.source.script import Script
from zbuslab.errors import listed


def fitted(interface: Interface, script: Script, strictly: bool) -> Interface:
    """In one for a whole class, which is not taken `strictly`, functions and their outputs may have other names."""
    names = [function.name for function in script.functions]
    if missing := [name for name, _ in interface.variables if name not in script.data]:
        raise Unfit(f"{script.name} assigns no numbers to {listed(missing)}. Correct [variables] in the interface.")
    if missing := [
        name for name, _ in interface.globals if name.partition(".")[0] not in script.words | script.declared
    ]:
        raise Unfit(f"{script.name} does not use {listed(missing)}. Correct [globals] in the interface.")
    if not (interface.function or interface.arguments or not script.runs_alone):
        return interface
    if not names:
        raise Unfit(f"the interface calls a function, and {script.name} is not one. Correct one or the other.")
    if strictly and interface.function not in ("", *names):
        raise Unfit(f"{script.name} has no function {interface.function}, only {listed(names)}. Correct the interface.")
    outputs = script.functions[0].outputs
    if not strictly and outputs and interface.result not in (*outputs, results.PRINTED):
        interface = replace(interface, result="")
    return interface if interface.function in names else replace(interface, function=names[0])
