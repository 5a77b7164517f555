"""Answering a script's questions from a network."""

import re
from collections.abc import Sequence
from functools import lru_cache

from conformance.interfaces.drafts import words
from conformance.interfaces.drafts.sites import Site
from conformance.interfaces.feeding.elements import Element, Unsupported
from conformance.interfaces.feeding.values import NO_BRANCH, Values
from conformance.interfaces.spec import COUNTED, DECISIONS, ENDS, WHOLES, column, split, tables
from conformance.running.transcript import SNAPSHOT
from conformance.source.data import Sheet
from conformance.source.script import Script
from conformance.source.tree import Node
from zbuslab.errors import quoted

MAX_AFTER = 6  # questions answered once the whole network has been given
MAX_PER_CELL = 20  # questions for each pair of buses and each branch, beyond which it is going round in circles


class Answerer:
    """One run's dialogue. `given` holds the branches in the order that they were asked for."""

    def __init__(self, script: Script, known: Sequence[Site], values: Values, fed: bool) -> None:
        """`fed`: the branches have gone in another way."""
        self.script, self.sites, self.values, self.interface = script, known, values, values.interface
        self.left = [] if fed else list(values.rows)
        self.given: list[Element] = []
        self.puzzle = ""  # why the dialogue had to stop early
        self._queues: dict[Node | None, list[Element]] = {}  # for each loop, the rows that it has yet to ask for
        self._after, self._pending, self._count = 0, "", 0
        self._row: Element | None = None
        self._loop: Node | None = None
        self._said: list[object] = []  # of the current row: the questions asked, and the ends named
        self._named: list[int] = []
        self._unsaid = ""  # what the script should have asked, and did not
        self._cells = {(values.label(r.a, r.b), values.label(r.b, r.a)): r for r in values.rows}

    def __call__(self, text: str, wants_words: bool, which: int | None) -> str | None:
        if self._pending:
            answer, self._pending = self._pending, ""
            return None if answer == SNAPSHOT else answer
        self._count += 1
        if self._count > MAX_PER_CELL * ((self.values.size + 2) ** 2 + len(self.values.rows)):
            self.puzzle = "it keeps asking the same questions"
            return None
        question = words.question_in(text)
        site = self.sites[which] if which is not None and which < len(self.sites) else None
        site = site or Site(words.key(question), _by_wording(question))
        role = self._role(site, question)
        if not role and self.left:
            if self._said.count(site.key) > MAX_AFTER:
                self.puzzle = f"the harness cannot tell what {quoted(question, 90)} asks for"
                return None
            self._said.append(site.key)
            return "1"
        if role and (reply := self._answer(site, role, question, wants_words)) is not None:
            return reply
        return self._afterwards(site, role, text)

    def _role(self, site: Site, question: str) -> str:
        """A key that is not one question's own stands for those that have those words."""
        prompts, name, own = dict(self.interface.prompts), words.key(question), {each.key for each in self.sites}
        loose = [(words.key(key), role) for key, role in prompts.items() if key and key not in own]
        ruled = [role for key, role in loose if key == name] + [role for key, role in loose if key in name]
        whole = prompts.get("", "") if tables(site.role) else ""
        return prompts.get(site.key) or next(iter(ruled), "") or whole or site.role

    def _afterwards(self, site: Site, role: str, text: str) -> str:
        """The network has been given. End the loop if that is what is asked; else take the variables, then be brief."""
        self._after += 1
        offered = filter(None, [words.stop_code(text)])
        ways_out = list(dict.fromkeys([*site.exits[:-1], *offered, *site.exits[-1:], "0", ""]))
        if role and self._after <= min(len(ways_out), MAX_AFTER // 2):
            return ways_out[self._after - 1]
        if role or self._after > MAX_AFTER:
            self._pending = SNAPSHOT
        else:
            self._pending = ways_out[0] if site.exits[:-1] and site.loop else "1"
        return SNAPSHOT

    def _answer(self, site: Site, role: str, question: str, wants_words: bool) -> str | None:
        """None if the network has nothing more to give."""
        if role.startswith("="):
            return role[1:]
        if role in ("zero", "one"):
            return str(int(role == "one"))
        if role in WHOLES or tables(role):
            return self._whole(role)
        yes, no = self.interface.yes_no or _yes_and_no(question, wants_words, role == "quit")
        if role in ("more", "quit"):
            goes_on = self._goes_on(site)
            if self._after > MAX_AFTER // 2:
                return None
            return yes if goes_on == (role == "more") else no
        if self.interface.cells == "ybus":
            return self._admittance(role, question)
        row = self._addressed(question) if self.interface.cells else self._current(site, role)
        if row is None:
            return None
        if role in DECISIONS:
            return yes if {"is-link": row.case > 2, "is-shunt": 0 in row[:2], "is-new": row.case < 3}[role] else no
        return self._of_a_branch(row, site, role, wants_words)

    def _whole(self, role: str) -> str:
        value = self.values.whole(role)
        if isinstance(value, Sheet):
            self._take([row for table in tables(role) for row in self.values.pool(table.pool)] or self.values.rows)
            if value.vector and self.script.language == "python" and "split" in self.script.calls:
                return self._separator().join(self.script.written(cell) for row in value.rows for cell in row)
        return self.script.written(value)

    def _goes_on(self, site: Site) -> bool:
        self._finish_row()
        waiting = bool(self._queues.get(site.loop, self.left))
        self._after += not waiting
        return waiting

    def _of_a_branch(self, row: Element, site: Site, role: str, wants_words: bool) -> str:
        if row.text and role == "z":
            return row.text
        if row is NO_BRANCH:
            return "Inf" if self.interface.no_line == "inf" and role != "y" else "0"
        cells = [self._value(each, row, self._pool(site)) for each in split(role)]
        answers = [cell if isinstance(cell, str) else self.script.written(cell or 0) for cell in cells]
        return self._separator().join(answers) if wants_words or len(answers) == 1 else f"[{' '.join(answers)}]"

    def _separator(self) -> str:
        commas = any(call.callee.endswith("split") and call.parts[-1].op == "," for call in self.script.find("call"))
        return "," if commas else " "

    def _take(self, rows: Sequence[Element]) -> None:
        self.given += [row for row in rows if row in self.left]
        self.left = [row for row in self.left if row not in rows]

    def _admittance(self, role: str, question: str) -> str | None:
        place = [number - self.values.label(1) for number in words.buses_in(question)]
        if len(place) < 2 or not 0 <= min(place) <= max(place) < self.values.size:
            return None
        self._take(self.values.rows)
        y = self.values.whole("ybus").rows[place[0]][place[1]]
        return self.script.written({"r": y.real, "x": y.imag}.get(role, y))

    def _addressed(self, question: str) -> Element | None:
        """The branch that a question names by its buses. A shunt may be named by one, or by one and 0. One that
        names none is about the same branch as the last."""
        if not (pair := words.buses_in(question)):
            return self._row
        if len(pair) == 1 or (0 in pair and self.interface.reference == "self"):
            pair = (self.values.label(0, sum(pair)), sum(pair))
        either = self.interface.cells == "both" or len(words.buses_in(question)) == 1
        found = [self._cells[each] for each in (pair, pair[::-1])[: 1 + either] if each in self._cells]
        self._take(found[:1])
        self._row = found[0] if found else NO_BRANCH
        return self._row

    def _pool(self, site: Site) -> str:
        """What the loop of this question goes through: what its count counts, unless it asks for no buses."""
        named = dict(self.interface.prompts + self.interface.variables + self.interface.arguments)
        counted = [
            named.get(name) or next((each.role for each in self.sites if each.key == name), "") for name in site.counts
        ]
        ends = [word for each in self.sites if each.loop is site.loop for word in split(named.get(each.key, each.role))]
        pools = [pool for pool in counted if pool in COUNTED and (pool != "buses" or not {*ENDS, "case"} & set(ends))]
        if pools and not (pools[0] == "branches" and "shunts" in self.interface.roles):
            return pools[0]
        if not self.interface.roles & {"shunts", "lines"}:
            return "branches"
        return "shunts" if ends.count("bus") == 1 and site.loop else "lines"

    def _current(self, site: Site, role: str) -> Element | None:
        """The row being asked about. A question that was already answered for it starts the next."""
        first = column(split(role)[0]).role
        apart = self.interface.first_apart and len(self.given) == 1 and first == "case" and "case" not in self._said
        again = (
            site.key in self._said
            or (role == "case" and "case" in self._said)
            or (first in ENDS and len(self._named) == 2)
        )
        loop = site.loop or self._loop
        if again or apart or (loop is not self._loop and self._loop and "case" not in self._said):
            self._finish_row()
        if self._row is None:
            self._loop, pool = loop, self._pool(site)
            fresh = pool not in ("branches", "lines") or bool(site.counts)
            queue = self._queues.setdefault(
                loop, [row for row in self.values.pool(pool, once=pool == "buses") if fresh or row in self.left]
            )
            if not queue:
                return None
            self._row = queue.pop(0)
            self._take([self._row] if pool != "mutuals" else [])
        self._said += [site.key, first]
        return self._row

    def _value(self, word: str, row: Element, pool: str) -> complex | str | None:
        if word not in ENDS:
            return self.values.cell(word, row, pool == "mutuals")
        ends = [bus for bus in (row.a, row.b) if bus not in self._named]
        by_age = "new" in self.interface.roles and (row.case in (2, 3) or bool(self._named))
        if word in ("from", "to") and not by_age:
            bus = row.a if word == "from" else row.b
        elif word == "new" and row.new in ends and row.new:
            bus = row.new
        else:  # with a case given, a lone bus is the one that matters; otherwise the ends come as written
            ranked = "case" in self._said or word != "bus" or pool != "branches"
            new_last = word != "bus" or self.interface.ends != "new-first"
            bus = min(
                ends or [row.a], key=lambda bus: (bus == 0, (bus == row.new) == new_last) if ranked else (False, False)
            )
        self._named.append(bus)
        return self.values.label(bus, row.a + row.b - bus)

    def _finish_row(self) -> None:
        row, told = self._row, "case" in self._said
        if (
            row
            and told
            and row.new
            and row.new not in self._named
            and row.new != sum(bool(given.new) for given in self.given)
        ):
            self._unsaid = "it does not ask for every new bus's number, so it can only take buses in numeric order"
        self._row, self._said, self._named = None, [], []

    def check_complete(self, stopped: bool) -> None:
        """`stopped`: the script failed, which excuses it from hearing the rest."""
        if not stopped:
            self._finish_row()
        if self.interface.cells and not stopped and any(0 in row[:2] for row in self.left):
            raise Unsupported("it never asks for a branch to the reference")
        if self.puzzle or self._unsaid:
            raise Unsupported(self.puzzle or self._unsaid)


def _by_wording(question: str) -> str:
    """For the fields of a dialog box, whose uses cannot be told apart."""
    role = words.of_question(question)
    return role if role in (*COUNTED, "more") or column(role or "?").role else ""


@lru_cache(maxsize=256)
def _yes_and_no(question: str, wants_words: bool, quits: bool) -> tuple[str, str]:
    """For an interface that does not say."""
    if stop := words.stop_code(question):
        go = next((code for code, _ in words.options(question) if code != stop), "1" if stop == "0" else "0")
        return (stop, go) if quits else (go, stop)
    yes, no = words.option_for(question, r"^\W*y(es)?\b"), words.option_for(question, r"^\W*no?\b")
    if yes and no:
        return yes, no
    if found := re.search(r"(?i)\b(y(?:es)?)\b.{0,24}?\b(no?)\b", question):
        return (found[1], found[2]) if wants_words else (f"'{found[1]}'", f"'{found[2]}'")
    return ("y", "n") if wants_words and not re.search(r"\b[01]\b", question) else ("1", "0")
