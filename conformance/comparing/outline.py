"""What a script's text says about the lines that give out its results."""

import re
from collections import Counter
from functools import cache, cached_property
from typing import NamedTuple

from conformance.comparing.figures import Rounding
from conformance.source.flow import Slices, mentions
from conformance.source.questions import ASKING
from conformance.source.script import Script
from conformance.source.tree import Node

_FORMAT = re.compile(r"%[-+ 0#]*\d*(?:\.\d+)?[a-zA-Z%]|\{[^{}]*\}|\\[nt]")
_PRINTING = frozenset({"print", "disp", "display", "fprintf", "printf", "puts"})
_RANDOM = frozenset({"rand", "randn", "randi", "randperm", "random", "default_rng", "normrnd", "unifrnd"})
_CLOCKS = frozenset({"toc", "cputime", "clock", "etime", "now", "today", "date", "datestr", "datetime", "time"})
_CLOCKS |= {"perf_counter", "perf_counter_ns", "process_time", "monotonic", "default_timer", "timeit"}


class Site(NamedTuple):
    file: str
    line: int

    def __str__(self) -> str:
        return f"{self.file}:{self.line}"

    @classmethod
    def of(cls, node: Node) -> "Site":
        return cls(node.source.name, node.line)


class Phrase(NamedTuple):
    site: Site
    chosen: bool  # by a test, or from a list
    printed: bool  # it stands in a call that prints


class Outline:
    def __init__(self, script: Script, function: Node | None) -> None:
        self.script, self.function, self.files = script, function, list(script.sources)
        self.slices = Slices(script)
        for name in (
            "site",
            "statements",
            "words",
            "numbers",
            "rounding",
            "names",
            "behind",
            "calls_behind",
            "is_a_listing",
        ):
            setattr(self, name, cache(getattr(self, name)))

    def site(self, file: int, line: int, variable: str) -> Site:
        """Where its statement begins. With no line, it is a variable that was held or returned."""
        source = self.script.sources[self.files[file]]
        if line:
            starts = [each.line for each in source.statements if each.line <= line and each.kind != "block"]
            return Site(source.name, max(starts, default=line))
        writers = self.slices.writing(variable.partition(".")[0].removesuffix("~"))
        if self.function:
            inside = list(self.function.walk())
            returns = [node for node in inside if node.op == "return" and node.parts]
            writers = [node for node in inside if node in writers] or writers or returns or [self.function]
        return Site.of(writers[-1]) if writers else Site(source.name, 1)

    def statements(self, site: Site) -> list[Node]:
        found = [node for node in self.script.sources[site.file].statements if node.line == site.line]
        return [node for node in found if not node.body] or found

    def code(self, site: Site) -> str:
        source = self.script.sources[site.file]
        return source.lines[source.numbers.index(site.line)].strip() if site.line in source.numbers else ""

    def _wording(self, site: Site) -> str:
        strings = (node for each in self.statements(site) for node in each.expressions() if node.kind == "string")
        return " ".join(_FORMAT.sub(" ", node.op) for node in strings)

    def words(self, site: Site) -> frozenset[str]:
        """Those that it prints whatever the data."""
        return frozenset(re.findall(r"[^\W\d_]{2,}|[^\W\d_ij]", self._wording(site).lower()))

    def numbers(self, site: Site) -> frozenset[float]:
        """Those that it prints whatever the data."""
        return frozenset(map(float, re.findall(r"[0-9]+(?:\.[0-9]+)?(?:e-?[0-9]+)?", self._wording(site))))

    def names(self, site: Site) -> frozenset[str]:
        """Its words and its variables, which may say what it gives out."""
        variables = {name for each in self.statements(site) for name in mentions(each) if self.slices.writing(name)}
        return self.words(site) | {part for name in variables for part in name.lower().split("_") if part}

    def behind(self, site: Site) -> list[Node]:
        return self.slices.behind(self.statements(site))

    def calls_behind(self, site: Site) -> frozenset[str]:
        """The functions of the language, and of its libraries, that what it gives out comes from."""
        names = {name for statement in self.behind(site) for name in mentions(statement)}
        return frozenset(name for name in names if not self.slices.writing(name))

    def unrepeatable(self, site: Site) -> str:
        """Why another run would give other values there, or ''."""
        calls = self.calls_behind(site)
        return "random numbers" if calls & _RANDOM else "a clock" if calls & _CLOCKS else ""

    def rounding(self, site: Site | None) -> Rounding:
        """What the script asks for, in that line or in any that may have made its text. With no site, for arrays."""
        code = "\n".join(source.text for source in self.script.sources.values())
        own = " ".join(statement.text for statement in self.statements(site)) if site else None
        return Rounding.asked_by(code, own)

    @cached_property
    def phrases(self) -> dict[str, Phrase]:
        """The wordings that stand in one string and no other, so that seeing one printed says which string it was."""
        strings = [node for node in self.script.find("string") if node.statement.parts[0] is not node]
        plain = " | ".join(_plain(_FORMAT.sub("|", node.op)) for node in strings)
        found = {}
        for node in strings:
            calls = {each.callee for each in node.ancestors()}
            listed = node.parent is not None and node.parent.kind in ("row", "list", "other")
            chosen = listed or any(each.kind == "arm" for each in node.ancestors())
            for phrase in map(_plain, _FORMAT.split(node.op)):
                if len(phrase) > 1 and _occurrences(phrase, plain) == 1 and not calls & ASKING:
                    found[phrase] = Phrase(Site.of(node.statement), chosen, bool(calls & _PRINTING))
        return found

    def said(self, text: str) -> dict[str, int]:
        """How often each phrase that a test chooses was printed."""
        plain = _plain(text) if self.phrases else ""
        return dict(+Counter({phrase: _occurrences(phrase, plain) for phrase in self.phrases}))

    def is_in_an_iteration(self, site: Site) -> bool:
        """Whether it stands in a loop that goes on until something is so, which another method would not have."""
        loops = (each for node in self.statements(site) for each in node.ancestors() if each.kind == "loop")
        loops = (loop for loop in loops if not any(node.callee in ASKING for node in loop.walk()))  # that is a menu
        return any(loop.op != "for" or any(node.op == "break" for node in loop.walk()) for loop in loops)

    def is_a_listing(self, site: Site) -> bool:
        """Whether it goes through an array, entry by entry."""
        for node in self.statements(site):
            counters = {each.text for loop in node.ancestors() if loop.kind == "loop" for each in loop.targets}
            if any(counters & mentions(each) for each in node.expressions() if each.kind == "index"):
                return not self.is_in_an_iteration(site)
        return False

    def is_chosen(self, site: Site) -> bool:
        """Whether a test decides if it runs, and once."""
        kinds = {each.kind for node in self.statements(site) for each in node.ancestors()}
        return "arm" in kinds and "loop" not in kinds

    def silent(self, ran: set[Site]) -> list[Site]:
        """The statements that would have printed a variable, and did not run."""
        spans = [(site.file, range(site.line, last + 1)) for site, last in self.never_run(ran)]
        printing = (node for node in self.script.find("do") if mentions(node) & _PRINTING)
        sites = (Site.of(node) for node in printing if any(map(self.slices.writing, mentions(node))))
        return [site for site in sites if any(site.file == file and site.line in lines for file, lines in spans)]

    def never_run(self, ran: set[Site]) -> list[tuple[Site, int]]:
        """The first and last line of each block that no run entered."""
        found = []
        waiting = [source.root for source in self.script.sources.values()]
        for block in waiting:
            body = [node for node in block.body if node.kind != "function"]
            if block.kind in ("arm", "loop", "function") and body:
                first, last = body[0].line, block.source.line(body[-1].end - 1)
                if not any(Site(block.source.name, line) in ran for line in range(first, last + 1)):
                    found.append((Site.of(body[0]), last))
                    continue
            waiting += block.body
        return sorted(found)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W\d_]+|\|", text.lower()))


def _occurrences(phrase: str, plain: str) -> int:
    return f" {plain} ".replace(" ", "  ").count(f" {phrase.replace(' ', '  ')} ")
