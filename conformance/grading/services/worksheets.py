"""What the columns of a Moodle grading worksheet are, in any language. Their order is that of `gradingtable.php`:

identifier, [full name, other fields of the user], status, [group], [marker], grade, maximum, [marking workflow],
whether the grade can be changed, last modified (submission), [online text], last modified (grade), [comments]
"""

import re
from collections.abc import Sequence
from statistics import median
from typing import NamedTuple

from conformance.grading.services.sheet import Cell

NUMBER = re.compile(r"\d+([.,]\d+)?")
_PARTS = re.compile(r"\s[-–—]\s")  # of a status
SHORTEST = 7  # columns, of a whole worksheet
STATES = 4  # that a submission can be in: none, draft, submitted, reopened
_GRADE = frozenset("grade bewertung note calificación nota valutazione cijfer ocena оценка betyg 评分 成绩".split())  # noqa: SIM905
_STATUS = frozenset("status statut estado stato état estat durum tila статус 状态 狀態 ステータス".split())  # noqa: SIM905
_NO = frozenset(
    [
        "no",
        "nein",
        "non",
        "não",
        "nee",
        "nej",
        "nei",
        "ei",
        "nie",
        "ne",
        "nem",
        "nu",
        "нет",
        "ні",
        "не",
        "όχι",
        "hayır",
        "tidak",
        "không",
        "ไม่",
        "否",
        "いいえ",
        "아니오",
        "아니요",
        "لا",
        "לא",
        "خیر",
    ]
)

Rows = Sequence[Sequence[Cell]]


def grade_columns(header: Sequence[str], rows: Rows) -> list[int]:
    """The maximum always follows the grade, and is one number all the way down."""
    steady = [
        k - 1
        for k in range(2, len(header))
        if len({row[k].text for row in rows}) == 1 and NUMBER.fullmatch(rows[0][k].text)
    ]
    return [k for k, title in enumerate(header) if title.lower() in _GRADE] or steady[-1:]


class Columns(NamedTuple):
    grade: int
    name: int | None  # none under blind marking
    status: int | None
    group: int | None  # or the marker, which no folder is named after
    comments: int | None

    def state(self, row: Sequence[Cell]) -> list[str]:
        """Late, or a draft. After the state come remarks: one with a time in it, and no year, is lateness."""
        head, *remarks = _PARTS.split(row[self.status].text) if self.status else [""]
        late = any(re.search(r"\d", each) and not re.search(r"\d{4}", each) for each in remarks)
        return [word for word, holds in (("late", late), ("draft", re.search("[(（]", head))) if holds]

    def is_locked(self, row: Sequence[Cell]) -> bool:
        return any(cell.text.lower() in _NO for cell in row[self.grade + 2 : self.grade + 4])


def columns(header: Sequence[str], rows: Rows, grade: int) -> Columns:
    def unlike_a_status(k: int) -> tuple[bool, bool, float]:
        heads = [_PARTS.split(row[k].text)[0] for row in rows]
        varied = len(set(heads)) > STATES or any("@" in head for head in heads)
        return header[k].lower() not in _STATUS, varied, -median(map(len, heads))

    status = min(range(max(1, grade - 3), grade), key=unlike_a_status, default=None)
    if status == 1 and unlike_a_status(1)[0] and len(header) < SHORTEST:
        status = None  # a sheet that has been cut down to names and grades
    last = len(header) - 1
    is_a_time = re.search("[(（]", header[last]) or any(row[last].text == "-" for row in rows)
    return Columns(
        grade,
        None if status == 1 else 1,
        status,
        status + 1 if status and status + 1 < grade else None,
        last if "comment" in header[last].lower() or (last > grade + 4 and not is_a_time) else None,
    )
