"""The values that a .m file assigns, followed through plain arithmetic and indexing without running it.

A statement that cannot be followed spoils the variables that it could change. Using a spoiled variable is an error that
names the line, so nothing is ever skipped in silence.
"""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from zbuslab.errors import ZbusError, quoted
from zbuslab.network.model import Array
from zbuslab.numbers import MAX_DEPTH, Arithmetic
from zbuslab.readers import mcode

MAX_CELLS = 20_000_000  # in one matrix
MAX_WORK = 200_000_000  # cells made by arithmetic, in all

# What MATPOWER's idx_* functions return, in order: column numbers, counted from 1.
_INDICES = {
    "idx_bus": [1, 2, 3, 4, *range(1, 18)],
    "idx_brch": [*range(1, 12), *range(14, 20), 12, 13, 20, 21],
    "idx_gen": [*range(1, 11), *range(22, 26), *range(11, 22)],
}
_CONSTANTS = {
    **dict(zip(["PQ", "PV", "REF", "NONE"], range(1, 5), strict=True)),
    **{
        name: column
        for names in (
            "BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN",
            "F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS ANGMIN ANGMAX",
            "GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN",
        )
        for column, name in enumerate(names.split(), 1)
    },
}
_HARMLESS = {"clc", "close", "format", "disp", "display", "fprintf", "printf", "warning", "tic", "toc", "pause"}
_CAN_CHANGE_ANYTHING = re.compile(r"\b(eval|evalc|evalin|assignin|load|run|source|uiimport)\b")


@dataclass(frozen=True)
class Spoiled:
    line: int
    why: str

    def error(self, name: str) -> ZbusError:
        return ZbusError(
            f"line {self.line} could change {name}, and cannot be followed without running it: {self.why}. "
            "Write the numbers out, or run the file yourself and save the result as .mat."
        )


class _Expression(Arithmetic):
    def __init__(self, text: str, space: "Workspace") -> None:
        super().__init__(text, space.values)
        self.space = space

    def apply(self, sign: str, left: Any, right: Any) -> Any:
        of_matrices = {"*": np.ndim(left) and np.ndim(right), "/": np.ndim(right), "^": np.ndim(left) or np.ndim(right)}
        if of_matrices.get(sign):
            raise ZbusError("it uses matrix algebra")
        self.space.spend(int(np.prod(np.broadcast_shapes(np.shape(left), np.shape(right)))))
        return super().apply(sign, left, right)

    def atom(self) -> Any:
        if self.take("["):  # a row of names or numbers, as in [PD, QD]
            row = []
            while not self.take("]"):
                if not self.tokens or self.tokens[-1] in "[+-" or np.ndim(cell := self.atom()):
                    raise ZbusError("it builds a matrix inside an expression")
                row.append(cell)
                self.take(",")
            value = _squeezed(np.array([row]))
        else:
            value = super().atom()
        while mark := self.take("'", ".'"):
            value = np.transpose(value.conjugate() if mark == "'" else value)
        return value

    def name(self, token: str) -> Any:
        value = self.variables.get(token, self.variables.get(token.split(".")[0]) if "." in token else None)
        if isinstance(value, Spoiled):
            raise ZbusError(f"{token} depends on line {value.line}, where {value.why}")
        if value is not None and self.tokens[-1:] == ["("]:
            return _squeezed(np.atleast_2d(value)[self.subscripts(np.atleast_2d(value))])
        return super().name(token)

    def subscripts(self, matrix: Array) -> tuple[Array, ...]:
        picks = []
        for size, (before, after) in zip(matrix.shape, (("(", ","), ("", ")")), strict=True):
            self.take(before)
            self.variables = {**self.variables, "end": float(size)}
            pick = np.arange(1, size + 1) if self.take(":") else np.ravel(self.sum())
            if self.take(":"):
                pick = np.arange(pick.item(), min(self.sum(), size + 1) + 1)
            if np.iscomplexobj(pick) or not ((pick >= 1) & (pick <= size)).all() or (pick % 1).any():
                raise ZbusError("an index is outside the matrix")
            self.expect(after)
            picks.append(pick.astype(int) - 1)
        self.space.spend(len(picks[0]) * len(picks[1]))
        return np.ix_(*picks)


def _squeezed(matrix: Array) -> Any:
    return matrix.item() if matrix.size == 1 else matrix


class Workspace:
    """`values` maps each name, such as `zdata` or `mpc.bus`, to a number, a matrix, or why it is unknown."""

    def __init__(self, text: str) -> None:
        self.values: dict[str, Any] = {}
        self.matrices: dict[str, int] = {}  # the names given a matrix written out in brackets, each with its line
        self.calls: list[mcode.Statement] = []  # of other scripts, which are not run
        self.work = 0
        blocks: list[str] = []  # "run", "skip", "done" (a branch was taken) or "unknown", for each open block
        with np.errstate(all="ignore"):
            for index, statement in enumerate(mcode.statements(text)):
                word = statement.keyword
                if word == "function" and index == 0:
                    continue
                if word == "function" or (word == "return" and set(blocks) <= {"run"}):
                    break
                if word in mcode.OPENERS:
                    blocks.append(self._condition(statement.code[2:]) if word == "if" else "unknown")
                elif word in ("else", "elseif") and blocks:
                    after = self._condition(statement.code[6:]) if word == "elseif" else "run"
                    blocks[-1] = {"run": "done", "skip": after}.get(blocks[-1], blocks[-1])
                elif statement.closes:
                    del blocks[-1:]
                if len(blocks) > MAX_DEPTH:
                    raise ZbusError(
                        f"line {statement.line}: blocks are nested more than {MAX_DEPTH} deep. Flatten them."
                    )
                if word == "return" and not {"skip", "done"} & set(blocks):
                    blocks.insert(0, "unknown")  # all that follows may or may not run
                elif not {"skip", "done"} & set(blocks):
                    self._follow(statement, certain="unknown" not in blocks)

    def __getitem__(self, name: str) -> Array:
        value = self.values[name]
        if isinstance(value, Spoiled):
            raise value.error(name)
        return np.atleast_2d(value)

    def spend(self, cells: int) -> None:
        self.work += cells
        if cells > MAX_CELLS or self.work > MAX_WORK:
            raise ZbusError(f"it is past the limit of {MAX_CELLS} cells in a matrix, or {MAX_WORK} in all")

    def _condition(self, code: str) -> str:
        try:
            return "run" if bool(np.all(self._value({"true": "1", "false": "0"}.get(code.strip(), code)))) else "skip"
        except ZbusError:
            return "unknown"

    def _follow(self, statement: mcode.Statement, certain: bool) -> None:
        code, word = statement.code, statement.keyword
        control = word in mcode.OPENERS | {"else", "elseif", "case", "otherwise", "catch", "break", "continue"}
        sides = mcode.assignment(code)
        bare = re.fullmatch(r"[A-Za-z]\w*", code) and code.split(".")[0] not in {n.split(".")[0] for n in self.values}
        if code == "define_constants":
            self.values |= {name: float(column) for name, column in _CONSTANTS.items()}
        elif len(code) < 2000 and _CAN_CHANGE_ANYTHING.search(code):
            self._spoil(list(self.values), statement.line, f"{quoted(code)} runs other code")
        elif bare and not (control or statement.closes or word in _HARMLESS | {"clear", "clearvars", "figure"}):
            self.calls += [statement] if self.matrices else []
        elif sides:
            target, value = sides
            names = re.findall(r"[A-Za-z][\w.]*", re.sub(r"[({].*[)}]", "", target))
            if value.startswith("[") and target in names:
                self.matrices[target] = statement.line
            try:
                if not certain or control:
                    raise ZbusError("it is inside a loop or a condition")
                self._assign(target, names, value)
            except ZbusError as error:
                self._spoil(names, statement.line, str(error))
        elif changed := re.match(r"([A-Za-z][\w.]*).*(\+\+|--)$", code[:2000]):
            self._spoil([changed[1]], statement.line, "it counts up or down")

    def _spoil(self, names: list[str], line: int, why: str) -> None:
        roots = tuple(name.rstrip(".") + "." for name in names)
        for name in [*names, *(known for known in self.values if known.startswith(roots))]:
            if not isinstance(self.values.get(name), Spoiled):
                self.values[name] = Spoiled(line, why)

    def _assign(self, target: str, names: list[str], code: str) -> None:
        if code in _INDICES and target.startswith("["):
            places = re.findall(r"[\w~]+", target)
            self.values |= {name: float(column) for name, column in zip(places, _INDICES[code], strict=False)}
        elif target in names and not any(name.startswith(target + ".") for name in self.values):
            self.values[target] = self._value(code)
        elif len(names) == 1 and target.startswith(names[0]) and isinstance(self.values.get(names[0]), np.ndarray):
            matrix, value = self.values[names[0]], self._value(code)
            left = _Expression(target[len(names[0]) :], self)
            try:
                place = left.subscripts(matrix)
                shape = (place[0].size, place[1].size)
                if left.tokens or (np.ndim(value) and np.squeeze(value).shape != np.empty(shape).squeeze().shape):
                    raise ValueError
                self.spend(matrix.size)
                matrix = matrix.astype(np.result_type(matrix, value))
                matrix[place] = np.reshape(value, shape) if np.ndim(value) else value
            except (ValueError, TypeError, ArithmeticError):
                raise ZbusError("it changes the size of a matrix") from None
            self.values[names[0]] = matrix
        else:
            raise ZbusError("it is not a plain assignment")

    def _value(self, code: str) -> Any:
        scaled = re.fullmatch(r"([^\[\]]*)\[([^\[\]]*)\]([^\[\]]*)", code)
        if scaled and re.search("[-*/]", scaled[1] + scaled[3]) and re.search("[;\n]", scaled[2]):  # as in j*[...]
            expression = _Expression(f"{scaled[1]} _written {scaled[3]}", self)
            expression.variables = {**self.values, "_written": self._matrix(scaled[2])}
            return expression.value()
        if not (literal := re.fullmatch(r"(?s)\[(.*)\]\s*(\.?')?", code)) or re.search(r"\]\s*[-+*/.^]", literal[1]):
            value = _Expression(code, self).value()
            return value.real if isinstance(value, complex) and not value.imag else value
        matrix = self._matrix(literal[1])
        return _squeezed({"'": matrix.conj().T, ".'": matrix.T}.get(literal[2], matrix))

    def _matrix(self, body: str) -> Array:
        if "[" in body:  # each row in brackets of its own
            if re.search(r"\[[^\]]*[\[;\n]", body):
                raise ZbusError("it joins matrices")
            body = body.replace("[", " ").replace("]", " ")
        self.spend(len(body) // 8)
        plain = not re.search(r"[^-+.,;\s0-9eE]|[-+]\s", body)
        rows = [self._row(text, plain) for text in re.split(r"[;\n]", body) if text.strip()]
        for number, row in enumerate(rows, 1):
            if len(row) != len(rows[0]):
                raise ZbusError(f"row {number} of the matrix has {len(row)} numbers, and row 1 has {len(rows[0])}")
        return np.array(rows).reshape(len(rows), -1) if rows and rows[0] else np.zeros((0, 0))

    def _row(self, text: str, plain: bool) -> list[Any]:
        if plain or not re.search(r"[^-+.,\s0-9eEInf]|[-+]\s", text):
            try:
                return list(map(float, text.replace(",", " ").split()))
            except ValueError:
                pass
        # A blank separates cells, unless an operator stands on it: `1 - 2` is one cell, and `1 -2` is two.
        text = re.sub(r" ?(\.?[*/^]) ?| ?([-+]) ", lambda m: m[1] or m[2], " ".join(text.split()))
        cells, depth = [""], 0
        for character in text:
            depth += (character == "(") - (character == ")")
            if depth == 0 and character in ", ":
                cells.append("")
            else:
                cells[-1] += character
        values = [self._value(cell) for cell in cells if cell]
        if any(np.ndim(value) for value in values):
            raise ZbusError("it joins matrices")
        return values
