"""What a question or a heading suggests. Words only break ties: use and runs decide what an input is."""

import re
from functools import lru_cache
from typing import NamedTuple

from zbuslab.readers.headings import role_of


class Rule(NamedTuple):
    role: str
    pattern: str
    example: str  # for which it is the first rule that fits


_COUNT = r"(\b(number|no|num|count|total)\b\.?( of)?|how many)( (?!bus|node)\w+){0,2} "
_BUS = r"(bus|node)"
QUESTIONS = (
    Rule("mutuals", _COUNT + r"(mutual|coupl)", "Number of mutual couplings:"),
    Rule("shunts", _COUNT + r"(shunt|gen|source)\w*s\b", "How many generators?"),
    Rule("links", _COUNT + r"links", "Enter the number of links"),
    Rule("branches", _COUNT + r"(branches|elements|lines|imped[ae]nces)", "No. of elements:"),
    Rule("buses", r"(\b(number|no|num)\b\.?( of)?( the)?|how many|total) " + _BUS, "Enter the total no of bus"),
    Rule("more", r"\b(more|another|continue|again|quit|stop)\b(?!.*" + _BUS + ")", "Add another branch (y/n)?"),
    Rule("case", r"^(?!.*(imped|react)).*\b(case|type|modification|choice)\b", "Enter Case of branch Between buses"),
    Rule("coupled", r"coupled (to|with)|(mutual|coupled) element", "Element that it is coupled to"),
    Rule("zm", r"mutual", "Mutual impedance"),
    Rule("charging", r"charging|b ?/ ?2", "Line charging admittance:"),
    Rule("tap", r"\btap|\bratio", "Off-nominal tap"),
    Rule("shift", r"phase shift", "Phase shift in degrees"),
    Rule("number", r"(element|branch|line) (number|no\b)(?!.*" + _BUS + ")", "Enter the element number:"),
    Rule("amount", r"imped.* or admit|admit.* or imped", "Admittance or Impedance of line:"),
    Rule("z", r"imped[ae]nce|\bzb?\b", "Enter the impedance between bus 1 and bus 2"),
    Rule("r", r"resistance|\br\b", "Resistance (pu):"),
    Rule("x", r"reactance|\bx\b", "Line reactance X ="),
    Rule("y", r"admittance", "Enter value of admittance Y"),
    Rule("reference", r"(which|enter)( is)?( the)? (ref\w*|slack) " + _BUS, "Enter the reference bus number"),
    Rule("old", r"^(?!.*\bnew\b.*\b(old|exist)).*\b(old|exist)", "Existing bus number ="),
    Rule("new", r"^(?!.*(which|connect|attach)).*\bnew\b", "Enter the new bus number"),
    Rule("from", r"\bfrom\b|\bsend|\bstart", "Sending end bus:"),
    Rule("to", r"\bto\W*(bus|node|$)|\brec[ei]{2}v|\bend(ing)?\b", "To bus:"),
)
SAYINGS = (
    Rule("total", r"\b(total|full)\b", "B is the total line charging"),
    Rule("half", r"\bb\w? ?/ ?2|1/2 ?b|half|\bhlc|\bb_2\b", "From To R X B/2"),
    Rule("reference counted", r"includ\w* (the )?(ref|ground)", "number of buses including reference"),
    Rule("impedance", r"^(?!.*(admit|conduct|suscep)).*(imped|resist|react)", "Line resistance"),
    Rule("mutuals", r"mutual|coupl", "Elements that are coupled"),
    Rule("is-link", r"link|loop", "Is this element a link?"),
    Rule("is-shunt", r"\bref|ground", "Is one end on the reference?"),
    Rule("is-new", r"\bnew", "Does it bring a new bus?"),
    Rule("tap at to", r"tap\W(\w+ ){0,4}to[- ](side|bus|end)", "the tap is on the to side"),
    Rule("tap at from", r"tap\W(\w+ ){0,4}from[- ](side|bus|end)", "tap on the from side"),
)
_HEADINGS = {"b": "charging", "b/2": "charging", "xm": "zm"}
_KNOWN = ("from", "to", "r", "x", "z", "number", "charging", "tap", "shift", "coupled", "zm")
_OPTION = r"(?<![\w.])(?<!bus )(?<!node )(-?\d{1,2})(?![\d/]|\.\d)['\"]?\s*(?:[-.):=>\]]+|\b(?:for|to|if)\b|(?=[a-z]))"
_STOP = r"\b(quit|exit|stop|finish|done|terminate|no more)|^\W*end\W*$"


def says(what: str, text: str) -> bool:
    return any(re.search(rule.pattern, text.lower()) for rule in SAYINGS if rule.role == what)


@lru_cache(maxsize=4096)
def of_question(question: str) -> str:
    """What it seems to ask for. A remark in brackets counts only if the rest says nothing."""
    whole = re.sub(r"[_\s]+", " ", question.lower())
    texts = (re.sub(r"\([^()]*\)+|\[.*?\]", " ", whole).strip(" :=?>"), whole)
    return next((rule.role for text in texts for rule in QUESTIONS if re.search(rule.pattern, text)), "")


@lru_cache(maxsize=4096)
def of_heading(heading: str) -> str:
    """What a column of this name seems to hold. Most single letters are also used for anything else."""
    word = heading.strip().lower()
    if len(word) == 1 and word not in "rx":
        return ""
    role = role_of(heading) or ""
    role = _HEADINGS.get(role, role)
    return role if role in _KNOWN else ""


def columns_in(text: str) -> tuple[str, ...]:
    """The columns that a remark or a question lists, as in `[from to R X]`, as far as the last one that is known."""
    for part in [*re.findall(r"[\[(]([^\[\]]*)[\])]", text), *reversed(text.splitlines())]:
        if len(re.findall(r"(?i)\bbus\b", part)) == 2 and not re.search(r"(?i)from|send|start|\bto\b", part):
            part = re.sub(r"(?i)\bbus\b", "to", re.sub(r"(?i)\bbus\b", "from", part, count=1))
        part = re.sub(
            r"(?i)\([^)]*\)|r ?\+ ?[ij]\*?x",
            lambda each: " " if "(" in each[0] else "z",
            part.rpartition(":")[2] or part,
        )
        names = (
            {"z": "z", "b": "charging", "y": "y"}.get(word.lower()) or of_heading(word)
            for word in re.findall(r"[\w/]+", part)
        )
        roles = tuple(dict.fromkeys(role for role in names if role in (*_KNOWN, "y", "case")))
        if {"from", "to"} <= set(roles) and {"z", "x", "y"} & set(roles):
            return roles
    return ()


def options(text: str) -> list[tuple[str, str]]:
    """The numbered choices in a text, each with its description: `1. this`, `2 for that` or `other (3)`."""
    found = []
    for line in (line[-400:] for line in text.lower().splitlines()):
        _, *pieces = re.split(_OPTION, line)
        pairs = zip(pieces[::2], pieces[1::2], strict=True)
        found += [
            (code, words)
            for code, words in pairs
            if re.search("[a-z]{2}", words) and not re.match(r"\s*(and|or)\b", words)
        ]
        after = re.findall(r"([a-z][a-z -]+?)\s*[(\[=:-]+\s*(\d)(?![\d/.])\s*(?=[,/)\]]|or\b|$)", line)
        found += [(code, words) for words, code in after]
    return found


def option_for(text: str, pattern: str) -> str | None:
    return next((code for code, words in reversed(options(text)) if re.search(pattern, words)), None)


def stop_code(text: str) -> str | None:
    return option_for(text, _STOP)


@lru_cache(maxsize=256)
def menu_codes(text: str) -> tuple[int, ...]:
    """The script's codes for the four cases, if its menu says."""
    codes: dict[int, int] = {}
    for code, words in options(text):
        new, old = "new" in words, re.search(r"\bold|exist|already|\blink|\bloop", words)
        reference = re.search(r"\bref|ground|datum|slack|earth|neutral|shunt", words)
        branch = re.search(r"\b(branch|tree)", words)
        if not re.search(_STOP, words) and (new or old or reference or branch):
            codes.setdefault((1 if reference else 2) if new else 3 if reference else 4 if old else 2, int(code))
    if not codes.keys() >= {2, 4}:
        return ()
    return codes.get(1, codes[2]), codes[2], codes.get(3, codes[4]), codes[4]


@lru_cache(maxsize=4096)
def question_in(text: str) -> str:
    """The question at the end of a text. Before an empty prompt it is the line printed above."""
    lines = [line.strip() for line in text.splitlines() if line.strip()]
    start = len(lines)
    while start and not re.search(
        r"[^\W\d_]", re.sub(r"(?i)[\d.]+(e[-+]\d+)?[ij]\b|ans =", "", " ".join(lines[start:]))
    ):
        start -= 1
    return " ".join(lines[start:])[-300:]


@lru_cache(maxsize=4096)
def buses_in(question: str) -> tuple[int, ...]:
    """The one or two buses that a question names: `between 2 and 3` or `y23`, but not `(0 if none)`."""
    plain = re.sub(r"\((?![\d ,]+\))[^()]*\)|\b0 (if|for)\b", "", question)
    apart = re.findall(r"(?<![\w.])\d{1,9}(?!\d|\.\d)", plain)
    return tuple(map(int, apart if len(apart) > 1 else re.findall(r"\d", plain)))[:2]


@lru_cache(maxsize=4096)
def key(question: str) -> str:
    """A question without the numbers that change from one asking to the next."""
    return re.sub(r"\d+(st|nd|rd|th)?", "#", " ".join(question.lower().split())).strip(" =:?>")
