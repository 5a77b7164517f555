"""The numbers in typed answers and in data files, and copies of those with other numbers."""

import re
from collections.abc import Iterator, Sequence

from conformance.comparing.in_code import CodeReader
from conformance.comparing.literals import Changes, Literal, Role
from conformance.source.datafiles import DataFile
from zbuslab.files import decode
from zbuslab.numbers import DIGITS

ANSWERS = "the answers"
MAX_IN_A_FILE = 5000  # numbers that may be varied; the rest keep their values

# Not the digits of a name, a date or a time.
_IN_TEXT = re.compile(rf"(?<![A-HK-Za-hk-z_\d.:/])(?<![A-Za-z][ijIJ])(?P<sign>[-+]?)(?P<digits>{DIGITS})(?![\d.:/])")


def in_answers(reader: CodeReader, answers: Sequence[str], asked: Sequence[int | None]) -> list[Literal]:
    """The answers to one question, asked again and again, are a column."""
    found, start, script = [], 0, reader.script
    for line, (answer, k) in enumerate(zip(answers, asked, strict=False), 1):
        question = script.questions[k] if k is not None and k < len(script.questions) else None
        variable = next((each.variable for each in question.node.statement.targets), "") if question else ""
        prompt = question.text.strip(" :=?") if question else ""
        for place, number in enumerate(_IN_TEXT.finditer(answer)):
            value, sign = _value_and_sign(number)
            role = Role.TOLERANCE if reader.is_tolerance(variable, value) else Role.DATUM
            table = f"{ANSWERS} {k}" if asked.count(k) > 1 else ""
            span = start + number.start(), start + number.end()
            column, row = (f"{table} {place}", f"{table} {line}") if table else ("", "")
            places = table, column, row
            found.append(Literal(ANSWERS, *span, value, sign, line, variable, role, *places, "." in number[0], prompt))
        start += len(answer) + 1
    return found


def in_file(file: DataFile) -> list[Literal]:
    """In a workbook or a .mat file, `start` counts the cells."""
    found = []
    if file.is_book or file.suffix == "mat":
        for at, (sheet, row, column, cell) in enumerate(_cells(file)):
            if isinstance(cell, int | float) and not isinstance(cell, bool) and abs(cell) < float("inf"):
                table, sign = f"{file.name} {sheet}", -1 if cell < 0 else 1
                places = table, f"{table} {column if len(file.grids[sheet]) > 1 else 0}", f"{table} {row}"
                found.append(Literal(file.name, at, at, abs(cell), sign, row + 1, sheet, Role.DATUM, *places))
        return found[:MAX_IN_A_FILE]
    start = 0
    for line, text in enumerate(decode(file.content).split("\n"), 1):
        numbers = [] if text.lstrip().startswith(("%", "#")) else list(_IN_TEXT.finditer(text))
        for place, number in enumerate(numbers):
            value, sign = _value_and_sign(number)
            table, span = f"{file.name} {len(numbers)}", (start + number.start(), start + number.end())
            places = table, f"{table} {place}", f"{table} {line}"
            found.append(Literal(file.name, *span, value, sign, line, "", Role.DATUM, *places, "." in number[0]))
        start += len(text) + 1
        if len(found) > MAX_IN_A_FILE:
            break
    return found


def _value_and_sign(number: re.Match[str]) -> tuple[float, int]:
    return float(number["digits"].lower().replace("d", "e")), -1 if number["sign"] == "-" else 1


def _cells(file: DataFile) -> Iterator[tuple[str, int, int, object]]:
    for sheet, grid in file.grids.items():
        for row, cells in enumerate(grid):
            yield from ((sheet, row, column, cell) for column, cell in enumerate(cells))


def changed_text(text: str, literals: Sequence[Literal], changes: Changes) -> str:
    """Here a literal's span has its sign."""
    pieces, at = [], 0
    for literal in literals:
        if (value := changes.get(literal.key)) is not None:
            joined = (
                text[literal.start] in "+-" and literal.sign * value >= 0 and text[at : literal.start][-1:].isalnum()
            )
            pieces += [text[at : literal.start], "+" if joined else "", literal.digits(literal.sign * value + 0.0)]
            at = literal.end
    return "".join([*pieces, text[at:]])


def changed_file(file: DataFile, literals: Sequence[Literal], changes: Changes) -> bytes:
    if not (file.is_book or file.suffix == "mat"):
        return changed_text(decode(file.content), literals, changes).encode()
    new = {each.start: float(each.sign * changes[each.key]) for each in literals if each.key in changes}
    grids = {sheet: [list(row) for row in grid] for sheet, grid in file.grids.items()}
    for at, (sheet, row, column, _) in enumerate(_cells(file)):
        if at in new:
            grids[sheet][row][column] = new[at]
    return file.written(grids)
