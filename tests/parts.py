"""The checker's stages set up by hand, so that each can be tested with none of those before it."""

from conformance.interfaces.driver import Driver
from conformance.interfaces.runner import Runner, Settings
from conformance.interfaces.spec import Interface
from conformance.source.loading import load
from conformance.source.tree import Edit
from conformance.tasks import cases
from conformance.tasks.cases import Case
from conformance.tasks.zbus import ZBUS
from conformance.verdicts.trials import Trials

BY_ARGUMENT = Interface(function="zbus", arguments=(("data", "branches: from to r x"),), result="Zbus")


def trials_of(sessions, path, text, interface=BY_ARGUMENT):
    path.write_text(text)
    script = load(path)
    return Trials(Driver(script, Runner(script, sessions[script], Settings())), interface)


def case(text):
    return Case(text, cases.from_text(text), ZBUS)


def edit(trials, old, new):
    text = trials.script.main.text
    assert text.count(old) == 1, old
    return Edit(trials.script.name, text.index(old), text.index(old) + len(old), new)


def line_of(text, code):
    return text[: text.index(code)].count("\n") + 1
