"""What a script's own words mean: its questions, its menus, and its names for columns."""

import re
from functools import lru_cache

from zbuslab.readers.headings import role_of

SHUNT = r"shunt|generator|\bgen\b|source|machine|ground|to (the )?ref"
_NEW, _OLD = r"\bnew", r"\bold|exist|already"
_REFERENCE = r"\bref|ground|datum|slack|earth|neutral"
_STOP = (
    r"\b(quit|exit|stop|finish\w*|done|terminate|complete\w*|no more|(?<!ing )(?<!other )(?<!from )(?<!far "
    r")end(?! bus| node))\b"
)
_BUS, _BRANCH = r"(bus(es|ses|bars?)?|nodes?)\b", r"(branch|element|line|impedance|connection|link|modification|step)"
_COUNT = r"(\b(number|no|nos|num|count|total|size|order)\b\.?(?! of the \w*\s*(bus|node)\b)|how many|#)"
_NAMES = {
    "case": r"case\w*|\w*type\w*|mod\w*|code|\w*link\w*|flag|kind|choice|\w*case",
    "from": r"p|f_?bus|fr?o?m_?\w*|n1|b1|bus_?i|sb\w*|start\w*|send\w*",
    "to": r"q|t_?bus|to_?(bus|node)\w*|n2|b2|bus_?j|eb\w*|rec\w*",
    "z": r"z_?(b|l|line|br|branch|val\w*|new|e|ele\w*|s|p|pq|sh\w*|g\w*)|\w*imp\w*|val\w*",
    "r": r"r_?(l|line|s|pu)|resist\w*",
    "x": r"x_?(l|line|s|pu|g\w*|d)|react\w*",
    "y": r"y|y_?(l|line|sh\w*)|admit\w*",
    "number": r"ele?\w*|s_?no",
    "zero": r"h?lc\w*|hb|bsh|b_?half|mutual\w*",
    "one": r"a|tap\w*",
}


def column_role(name: str) -> str | None:
    """The column that a variable or a heading of this name would hold."""
    word = name.strip().lower()
    if word in ("i", "j", "k", "n", "t", "f", ""):
        return None
    role = role_of(name)
    if role not in ("from", "to", "r", "x", "z", "number"):
        role = next((role for role, pattern in _NAMES.items() if re.fullmatch(pattern, word)), role)
    return {"b": "zero", "b/2": "zero", "shift": "zero", "tap": "one", "status": "one"}.get(
        role or "", role if role in _NAMES else None
    )


def columns_in(text: str) -> tuple[str, ...]:
    """The columns that a remark or a question lists, as in `[from to R X]`, if it has both ends and an impedance."""
    for part in [*re.findall(r"[\[(]([^\[\]]*)[\])]", text), *reversed(text.splitlines())]:
        if len(re.findall(r"(?i)\bbus\b", part)) == 2 and not re.search(r"(?i)from|send|start|\bto\b", part):
            part = re.sub(r"(?i)\bbus\b", "to", re.sub(r"(?i)\bbus\b", "from", part, count=1))
        part = re.sub(
            r"(?i)\([^)]*\)|\b(bus|node|no|number|value|end)\b(?=[\s,|.]|$)(?<=\w)(?<!^end)",
            " ",
            part.rpartition(":")[2] or part,
        )
        roles = tuple(role for word in re.findall(r"[\w/]+", part) if (role := column_role(word)))
        roles = tuple(role for k, role in enumerate(roles) if role == "zero" or role not in roles[:k])
        if {"from", "to"} <= set(roles) and {"z", "x", "y"} & set(roles):
            return roles
    return ()


def options(text: str) -> list[tuple[str, str]]:
    """The numbered choices in a text, each with its description."""
    found = []
    for line in (line[-400:] for line in text.lower().splitlines()):
        marks = list(
            re.finditer(
                r"(?<![\w.])(?<!bus )(?<!busbar )(?<!node )(-?\d{1,2})(?![\d/]|\.\d)['\"]?\s*(?:[-.):=>\]]+|"
                r"\b(?:for|to|if)\b|(?=[a-z]))",
                line,
            )
        )
        for mark, after in zip(marks, [*marks[1:], None], strict=False):
            words = line[mark.end() : after.start() if after else None]
            if re.search("[a-z]{2}|[yz]", words) and not re.match(r"\s*(and|or)\b", words):
                found.append((mark[1], words))
        found += [
            (code, words)
            for words, code in re.findall(r"([a-z][a-z -]+?)\s*[(\[=:-]+\s*(\d)(?![\d/.])\s*(?=[,/)\]]|or\b|$)", line)
        ]
    return found


def option_for(text: str, pattern: str) -> str | None:
    return next((code for code, words in reversed(options(text)) if re.search(pattern, words)), None)


def stop_code(text: str) -> str | None:
    return option_for(text, _STOP + r"|\b(display|show|print)\b")


@lru_cache(maxsize=256)
def menu_codes(text: str) -> tuple[int, ...]:
    """The script's codes for the four cases, if its menu says."""
    codes: dict[int, int] = {}
    for code, words in options(text):
        new, old, reference = (bool(re.search(pattern, words)) for pattern in (_NEW, _OLD, _REFERENCE))
        if re.search(_STOP, words):
            continue
        if new:
            codes.setdefault(1 if reference else 2, int(code))
        elif reference or re.search(r"shunt", words):
            codes.setdefault(3, int(code))
        elif old or re.search(r"\b(link|loop|co-?tree)", words):
            codes.setdefault(4, int(code))
        elif re.search(r"\b(branch|tree|twig)", words):
            codes.setdefault(2, int(code))
    if not codes.keys() >= {2, 4}:
        return ()
    return codes.get(1, codes[2]), codes[2], codes.get(3, codes[4]), codes[4]


@lru_cache(maxsize=256)
def yes_or_no(text: str, words: bool) -> tuple[str, str]:
    if found := re.search(r"\b(y(?:es)?)\b.{0,24}?\b(no?)\b", text, re.IGNORECASE):
        numbered = option_for(text, r"^\W*y(es)?\b"), option_for(text, r"^\W*no?\b")
        if numbered[0] and numbered[1]:
            return numbered[0], numbered[1]
        return (found[1], found[2]) if words else (f"'{found[1]}'", f"'{found[2]}'")
    return ("y", "n") if words and not re.search(r"\b[01]\b", text) else ("1", "0")


def go_on_or_stop(text: str) -> tuple[str, str] | None:
    """The answers in a question like `1 to continue, 0 to stop`."""
    go, stop = option_for(text, r"continu|\badd|another|(?<!no )more|next|proceed"), option_for(text, _STOP)
    if go is None and stop is None:
        return None
    return go or ("1" if stop == "0" else "0"), stop or ("0" if go != "0" else "1")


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
def numbers_in(question: str) -> tuple[int, ...]:
    """The bus or element numbers in a question, without those of a remark such as `(0 if none)`."""
    plain = re.sub(r"\((?![\d ,]+\))[^()]*\)|\b0 (if|for)\b", "", question)
    return tuple(map(int, re.findall(r"(?<![\w.])\d{1,9}(?!\d|\.\d)", plain)))


@lru_cache(maxsize=4096)
def key(question: str) -> str:
    """A question without the numbers that change from one asking to the next."""
    return re.sub(r"\d+(st|nd|rd|th)?", "#", " ".join(question.lower().split())).strip(" =:?>")


@lru_cache(maxsize=4096)
def role(question: str, context: str, begun: bool) -> str | None:
    """What a question asks for, in the words of an interface. `begun`: whether any branch has been given."""
    asked = re.sub(r"[_\s]+", " ", question.lower())
    core = re.sub(r"\([^()]*\)+|\[.*?\]", " ", asked)

    def has(pattern: str, text: str = core) -> bool:
        return bool(re.search(pattern, text))

    menu = context.lower()
    if not menu_codes(menu):
        for wanted, other in (
            (r"impedance|\bz\b", r"admittance|\by\b"),
            (r"z[- ]?bus", r"y[- ]?bus"),
            ("rectang", "polar"),
            ("manual|keyboard|own", "file|default|example"),
        ):
            if (code := option_for(menu, wanted)) and option_for(menu, other) not in (None, code):
                return f"={code}"
    if has(r"fault|prefault|voltage|current|\bbase\b|file ?name"):
        return None
    if has(r"mutual|coupl"):
        return "=n" if has(r"y/n|yes/no", asked) else "zero"
    if has(r"^\W*(is|does) ") or (
        has(r"\?") and has(r"y/n|yes|1/0", asked) and not has(r"more|another|continu|again|" + _STOP)
    ):
        for decision, pattern in (
            ("is-link", r"link|loop|both"),
            ("is-shunt", _REFERENCE + "|shunt"),
            ("is-new", r"\bnew"),
        ):
            if has(pattern) and not menu_codes(asked):
                return decision
    chooses = has(r"\b(case|type|modification|choice|option|operation|mod|choose|select|kind|code)s?\b") or bool(
        menu_codes(asked)
    )
    names_value = has(r"impedance|reactance|resistance|admittance|\bz\w{0,4}\b(?<!zbus)(?! ?bus)")
    if not menu_codes(menu) or not chooses:
        if has(r"\b(more|another|continue|again|further|next one|proceed)\b|want to add") and not (
            names_value and not has(r"\?|y/n|want|continue", asked)
        ):
            return "quit" if has(r"^\W*(do|are).*" + _STOP) else "more"
        if has(_STOP) and not chooses and not names_value and not has(_BUS + r"|\b(from|to) ?[:=]?$"):
            return "quit"
    if not begun or has("how many|" + _COUNT + r" of (shunt|gen|source|line|branch)"):
        if has(_COUNT + r"(?! of \w+ (bus|node) )[^,;:]*?(" + SHUNT + ")") and not has(
            r"clud|without|except|other than|apart|\bbus (number|no)"
        ):
            return "shunts"
        counted = re.search(
            _COUNT
            + rf"\s*(of)?\s*(the |total |transmission |system |network )*({_BUS}|{_BRANCH}(e?s)?\b|z ?bus|matrix)",
            core,
        )
        if counted or (
            counted := re.fullmatch(r"\W*(enter )?(n|nb|nbus|buses|nodes|nl|nbr|ne|lines|branches|elements)\W*", core)
        ):
            return "buses" if re.search(_BUS + r"|matrix|\bnb?\b", counted[0]) else "branches"
    if has(r"(which|enter|number of)( is)?( the)? (ref\w*|slack) (bus|node)\W*(number|no)?\W*$") and not begun:
        return "reference"
    whole = has(r"matrix|\bdata\b|\w+data\b|table|\brows\b|array|vector|\blist\b") and not has(
        r"(element|branch|line|row) ?(no\.?|number|#)? ?\d|\(\d+, ?\d+\)", asked
    )
    columns = columns_in(question) or (
        columns_in(context) if whole or not has(r"[a-z]{3}", re.sub(_BRANCH + "|enter|row", "", core)) else ()
    )
    if whole and not chooses and (columns or not has(r"vector|array|list|" + _BUS + r" ?\d")):
        return f"branches: {' '.join(columns)}" if columns else "table"
    if (
        columns
        and (has(r"[\[(,]", asked) or has(r"from to\b") or not columns_in(question))
        and not has(r"\d.*\d", core)
    ):
        return " ".join(columns)
    single = _single(core, chooses, names_value) or _single(asked, False, False)
    if single is None and menu_codes(menu):  # whatever follows a menu of the cases asks for one
        return "case"
    return f"branches across: {single}" if whole and single else single


def _single(text: str, chooses: bool, names_value: bool) -> str | None:
    def has(pattern: str) -> bool:
        return bool(re.search(pattern, text))

    first = re.search(r"\b(case|type|modification|choice)\b|impedance|reactance|resistance|" + _BUS, text)
    if (
        chooses
        and not (first and not first[1] and has(r"(for|in|of) (case|type|modification)"))
        and not has(r"^\W*(case|type) ?-?\d.*[a-z]{3}")
    ):
        return "case"
    if has(r"charging|susceptance|conductance|capacitance"):
        return "zero"
    if has(r"\btap|\bratio"):
        return "one"
    wants_bus = has(
        r"^\W*(enter|give|input|which|to which)?( the)?( \w+){0,2} "
        + _BUS
        + r"( (number|no))?.*\b(which|where|of the|for the)\b"
    ) or has("which " + _BUS)
    for name, pattern in (
        ("r x", r"resistance and reactance|\br and x\b|\br,? x\b"),
        ("r", r"resistance|real part|\br\d*\b(?! ?\+)"),
        ("x", r"reactance|imaginary|(?<!\+ j)(?<!\+j)\bx\w?\b"),
        ("z", r"impedance|impedence|\bz\w{0,4}\b(?<!zbus)(?! ?bus)"),
        ("y", r"admittance|\by\b"),
    ):
        if has(pattern) and not wants_bus:
            return name
    if has(_BRANCH + r" ?(number|no\b|#|id\b)(?!\.? ?\d)") and not has(_BUS):
        return "number"
    if has(
        r"(from|send\w*|start\w*)( bus| node| end)? (and|&) (to|receiv|end)|(two|both|pair of) (\w+ )?(buses|"
        r"nodes|ends)"
    ):
        return "from to"
    if has(_OLD) and has(_NEW):
        return "new" if has(rf"{_NEW}.*({_OLD})") and not has("which|connect|attach") else "old"
    if has(_OLD) or has(r"(to|from) which.*new|new.*(connect|attach)\w* to\W*$"):
        return "old"
    if has(_NEW) and has(_BUS):
        return "new"
    if has(r"\bfrom\b(?! (the )?ref)|\bsend|\bstart|\b(sb|fb|p)\b"):
        return "from"
    if has(r"\bto\W*(bus|node|$)|\bto\W+(for|of)\b|receiv|reciev|\bend(ing)?\b|destination|\b(eb|tb|q)\b") and not has(
        r"connect\w* to"
    ):
        return "to"
    if has(_BUS + r"|\b[ijk]\b"):
        return "bus"
    return "z" if has(r"\bvalue") or names_value else None
