"""JUnit XML, which CI services show as tests."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple
from xml.etree import ElementTree


class Test(NamedTuple):
    name: str
    outcome: str = ""  # failure, error or skipped; or nothing, for a pass
    message: str = ""
    text: str = ""
    file: str = ""
    line: int = 0


def written(suites: Iterable[tuple[str, Sequence[Test]]]) -> str:
    root = ElementTree.Element("testsuites")
    for name, tests in suites:
        suite = ElementTree.SubElement(root, "testsuite", name=_legal(name), tests=str(len(tests)))
        for test in tests:
            case = ElementTree.SubElement(suite, "testcase", classname=_legal(name), name=_legal(test.name))
            if test.file:
                case.attrib |= {"file": _legal(test.file), "line": str(test.line)}
            if test.outcome:
                ElementTree.SubElement(case, test.outcome, message=_legal(test.message)).text = _legal(test.text)
        for outcome, total in (("failure", "failures"), ("error", "errors"), ("skipped", "skipped")):
            suite.set(total, str(sum(test.outcome == outcome for test in tests)))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="utf-8"?>\n' + ElementTree.tostring(root, "unicode") + "\n"


def _legal(text: str) -> str:
    return re.sub("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "?", text)
