"""A script's codes for the four cases."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import combinations, permutations, product

from conformance.interfaces.drafts import example, words
from conformance.interfaces.drafts.inputs import Field
from conformance.interfaces.drafts.listings import Listing
from conformance.interfaces.evidence import Choice, Source
from conformance.interfaces.spec import Interface
from conformance.source.script import Script
from conformance.source.uses.values import Constant

Codes = tuple[Constant, ...]  # none if each row keeps the script's own

MAX_OFFERED = 24  # every order of four codes
CASES = (1, 2, 3, 4)
# Which of its codes each case has, for a script with fewer than four.
_SHARING = {
    2: ((0, 0, 1, 1), (0, 1, 0, 1), (0, 1, 1, 1), (0, 0, 0, 1), (0, 0, 1, 0), (0, 1, 0, 0)),
    3: ((0, 1, 2, 2), (0, 0, 1, 2), (0, 1, 0, 2)),
}
_DECISIONS = {"is-shunt": (1, 3), "is-new": (1, 2), "is-link": (3, 4)}  # the cases for which the answer is yes
_OPPOSITES = {"y": "n", "yes": "no", "n": "y", "no": "yes"}


def other_than(constants: Sequence[Constant]) -> Constant:
    """An answer that is none of these."""
    if said := [each for each in constants if isinstance(each, str)]:
        return _OPPOSITES.get(said[0].lower(), "n" if "n" not in said else "y")
    return next(each for each in range(len(constants) + 1) if each not in constants)


def _shown(code: Constant) -> str:
    return code if isinstance(code, str) else f"{code.real:g}"


def of(script: Script, interface: Interface, main: Listing, field: Field, alone: bool, flag: bool) -> Choice[Codes]:
    """`alone`: no other input says anything of the case. `flag`: its own example shows that it is about something
    else. Codes that the example contradicts are not offered."""
    shown = {case: min(codes) for case, codes in example.codes(script, interface).items()} if alone else {}
    menu = words.menu_codes("\n".join([script.spoken, *_menus(script)])) if alone else ()
    known = _known(field, list(shown.values()))
    offered = [
        *_assignments(field, known),
        *([menu] if menu and (set(menu) <= set(known) or not field.use.codes) else []),
    ]
    as_shown = [codes for codes in offered if all(codes[case - 1] == code for case, code in shown.items())]
    choice: Choice[Codes] = Choice(
        f"the codes of cases 1 to 4 in {field}",
        [*([()] if flag else []), *(as_shown or offered)],
        lambda codes: ", ".join(map(_shown, codes)) or "its own",
    )
    choice.weigh(Source.EXAMPLE, "its own rows have them", [()] if flag else as_shown if shown else [])
    choice.weigh(Source.USE, "the case that asks for one bus is a shunt's", _by_questions(main, offered))
    choice.weigh(Source.WORDS, "its menu says so", [menu] if menu else [])
    for what, cases in _DECISIONS.items():
        if len(known) == 2 and words.says(what, field.said):
            wanted = [case in cases for case in CASES]
            choice.weigh(Source.WORDS, "its question says so", [c for c in offered if list(map(_is_yes, c)) == wanted])
            break
    choice.evidence = {codes: choice.evidence[codes] for codes in choice.ranked[:MAX_OFFERED]}
    return choice


def _is_yes(code: Constant) -> bool:
    return code == 1 or str(code).lower() in ("y", "yes")


def _by_questions(main: Listing, offered: Sequence[Codes]) -> list[Codes]:
    """Of two cases, one that asks for one bus is for shunts, and one that asks for two is for lines."""
    asked = Counter(each.use.arms[-1][0] for each in main.ends if each.use.arms)
    if sorted(asked.values()) != [1, 2]:
        return []
    labels = ((node, count) for arm, count in asked.items() for part in arm.parts for node in part.walk())
    buses = {(node.op if node.kind == "string" else node.text): count for node, count in labels}
    return [codes for codes in offered if [buses.get(_shown(each)) for each in codes] == [1, 2, 1, 2]]


def _known(field: Field, shown: Sequence[Constant]) -> list[Constant]:
    """The values that it may take. Of words that begin alike, as `y` and `Yes` do, the first stands for all."""
    tested = field.use.codes or [each for each in field.use.others if each not in field.use.exits]
    by_start: dict[Constant, Constant] = {}
    for each in (*tested, *shown):
        by_start.setdefault(each.lower()[:1] if isinstance(each, str) else each, each)
    known = list(by_start.values())
    if "ordered" in field.use.kinds or not known:
        return known if 0 in known else list(CASES)
    if len(known) == 1:
        return [*known, other_than([*field.tested, *known])]
    if len(known) < len(CASES) and "otherwise" in field.use.kinds and len(shown) < len(CASES):
        return [*known, other_than([*field.tested, *known, 0])]
    return known


def _assignments(field: Field, known: Sequence[Constant]) -> list[Codes]:
    """In the order of habit."""
    if len(known) >= len(CASES):
        natural = sorted(known, key=lambda each: 0 if isinstance(each, str) else each.real)
        orders: list[Codes] = [each for some in combinations(natural[:5], 4) for each in permutations(some)]
        return sorted(orders, key=lambda codes: sum(a != b for a, b in zip(codes, natural, strict=False)))
    shared = [tuple(codes[k] for k in ks) for ks, codes in product(_SHARING.get(len(known), ()), permutations(known))]
    uniform: list[Codes] = [(each,) * len(CASES) for each in known]
    switch = len(field.use.codes) == 1 and "otherwise" not in field.use.kinds  # in service or not, it may be
    return uniform + shared if switch else shared + uniform


def _menus(script: Script) -> Iterator[str]:
    for call in (node for node in script.find("call") if node.callee == "menu"):
        choices = [each.op for part in call.parts[2:] for each in part.walk() if each.kind == "string"]
        yield from (f"{k}. {choice}" for k, choice in enumerate(choices, 1))
