"""Numbers as engineers type them. They are parsed here, and never handed to `eval`."""

import cmath
import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from zbuslab.errors import ZbusError, quoted

MAX_LENGTH = 2000
MAX_DEPTH = 40

DIGITS = r"(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)(?:[eEdD][+-]?[0-9]+)?"
_PLAIN = re.compile(rf"[+-]?{DIGITS}")
_TYPOGRAPHY = str.maketrans("−–—×·\u00a0\u202f", "---**  ") | {wide: wide - 0xFEE0 for wide in range(0xFF01, 0xFF5F)}
_CONSTANTS = {"i": 1j, "j": 1j, "I": 1j, "J": 1j, "pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan}
_FUNCTIONS: dict[str, Callable[..., Any]] = {
    "complex": lambda real, imag=0: real + 1j * imag,
    "abs": abs,
    "real": lambda z: z.real,
    "imag": lambda z: z.imag,
    "conj": lambda z: z.conjugate(),
    "inv": lambda z: 1 / z,
    "deg2rad": lambda angle: angle * math.pi / 180,
    "cosd": lambda angle: cmath.cos(angle * math.pi / 180),
    "sind": lambda angle: cmath.sin(angle * math.pi / 180),
    **{name: getattr(cmath, name) for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan")},
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": operator.pow}


class Arithmetic:
    """A recursive-descent reader of MATLAB's scalar arithmetic."""

    TOKEN: ClassVar = re.compile(rf"{DIGITS}[ijIJ]?|[A-Za-z_][\w.]*(?<!\.)|\.?[*/^']|\S")

    def __init__(self, text: str, variables: Mapping[str, Any] | None = None) -> None:
        if len(text) > MAX_LENGTH:
            raise ZbusError(f"it is longer than {MAX_LENGTH} characters")
        self.tokens: list[str] = self.TOKEN.findall(text)[::-1]
        self.variables = variables or {}
        self.depth = 0

    def value(self) -> Any:
        try:
            result = self.sum()
        except ZeroDivisionError:
            raise ZbusError("it divides by zero") from None
        except (ArithmeticError, ValueError, TypeError, IndexError):
            raise ZbusError("its arithmetic has no result") from None
        if self.tokens:
            raise ZbusError(f"{quoted(self.tokens[-1])} is out of place")
        return result

    def take(self, *wanted: str) -> str:
        return self.tokens.pop() if self.tokens and self.tokens[-1] in wanted else ""

    def expect(self, wanted: str) -> None:
        if not self.take(wanted):
            raise ZbusError(f"a {wanted!r} is missing")

    def apply(self, sign: str, left: Any, right: Any) -> Any:
        return _OPERATORS[sign[-1]](left, right)

    def sum(self) -> Any:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise ZbusError(f"it is nested more than {MAX_DEPTH} deep")
        result = self.product()
        while sign := self.take("+", "-"):
            result = self.apply(sign, result, self.product())
        self.depth -= 1
        return result

    def product(self) -> Any:
        result = self.signed(self.power)
        while sign := self.take("*", "/", ".*", "./"):
            result = self.apply(sign, result, self.signed(self.power))
        return result

    def signed(self, operand: Callable[[], Any]) -> Any:
        negative = False
        while sign := self.take("+", "-"):
            negative ^= sign == "-"
        return 0 - operand() if negative else operand()

    def power(self) -> Any:
        result = self.atom()
        while sign := self.take("^", ".^"):
            result = self.apply(sign, result, self.signed(self.atom))
        return result

    def atom(self) -> Any:
        if not self.tokens:
            raise ZbusError("it ends too soon")
        token = self.tokens.pop()
        if token == "(":
            result = self.sum()
            self.expect(")")
            return result
        if _PLAIN.fullmatch(token):
            return _float(token)
        if token[-1] in "ijIJ" and _PLAIN.fullmatch(token[:-1]):
            return complex(0, _float(token[:-1]))
        return self.name(token)

    def name(self, token: str) -> Any:
        if token in self.variables:
            return self.variables[token]
        if token in _CONSTANTS:
            return _CONSTANTS[token]
        if token not in _FUNCTIONS:
            raise ZbusError(f"{quoted(token)} is not a number or a known name")
        self.expect("(")
        arguments = [self.sum()]
        while self.take(","):
            arguments.append(self.sum())
        self.expect(")")
        result = _FUNCTIONS[token](*arguments)
        return result.real if isinstance(result, complex) and not result.imag else result


def _float(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def parse(text: str) -> complex:
    """`0.2i`, `j0.2`, `j*0.2`, `0.1 + 0.2j`, `1/(2+3i)`, `complex(0,0.2)`, or polar: `0.5<30` in degrees."""
    plain = text.translate(_TYPOGRAPHY).strip().removesuffix(";")
    try:
        if len(plain) > MAX_LENGTH:
            raise ZbusError(f"it is longer than {MAX_LENGTH} characters")
        value = complex(_float(plain)) if _PLAIN.fullmatch(plain) else _handwritten(plain)
        if not cmath.isfinite(value):
            raise ZbusError("it is not finite")
    except ZbusError as error:
        raise ZbusError(f"cannot read {quoted(text)}: {error}. Write a number like 0.25, j0.2 or 0.1+0.2i.") from None
    return value


def _handwritten(text: str) -> complex:
    text = re.sub(rf"(?<![\w.])[ijIJ]\s*({DIGITS})", r"\1j", text.replace("**", "^"))  # j0.2
    text = re.sub(r"(?<=[0-9.])\s+([ijIJ])\b", r"\1", text)  # 0.2 j
    text = re.sub(r"(?<![\w.])([ijIJ])\s*\(", r"\1*(", text)  # j(0.1+0.2)
    size, *angle = re.split(r"∠|<|@|/_|\bangle\b", text, maxsplit=1)
    value = complex(Arithmetic(size).value())
    if angle:
        amount = re.sub(r"(°|º|degrees|deg|rad)$", "", angle[0])
        turn = complex(Arithmetic(amount).value())
        if value.imag or turn.imag or not cmath.isfinite(turn):
            raise ZbusError("polar form takes a real size and a real angle")
        value = cmath.rect(value.real, turn.real if angle[0].endswith("rad") else math.radians(turn.real))
    return value


def to_complex(value: object) -> complex:
    """A finite number from a number or from its text."""
    if isinstance(value, str):
        return parse(value)
    try:
        number = complex(value)  # type: ignore[call-overload]
    except (TypeError, ValueError, OverflowError):
        number = None
    if isinstance(value, bool) or number is None or not cmath.isfinite(number):
        raise ZbusError(f"{quoted(value)} is not a finite number. Write a number like 0.25 or 0.2j.")
    return complex(number)


def to_real(value: object) -> float:
    number = to_complex(value)
    if number.imag:
        raise ZbusError(f"{quoted(value)} must be a real number here. Leave out the j.")
    return number.real


def show(z: complex, style: str = ".6g") -> str:
    """As a textbook writes it: `j0.25`, `1.04 + j2.625`."""
    z = complex(z)
    if cmath.isnan(z):
        return "NaN"
    if cmath.isinf(z):
        return "inf"
    noise = 1e-12 * max(abs(z.real), abs(z.imag))
    real, imag = (format(abs(part), style) if abs(part) > noise else "0" for part in (z.real, z.imag))
    if not float(imag):
        return "-" * (z.real < 0) + real if float(real) else "0"
    if not float(real):
        return "-" * (z.imag < 0) + f"j{imag}"
    return "-" * (z.real < 0) + f"{real} {'-' if z.imag < 0 else '+'} j{imag}"


def exact(z: complex, unit: str = "j") -> str:
    """Text that Python (`j`) or MATLAB (`i`) reads back to the same number."""
    z = complex(z)
    if not z.imag:
        return repr(z.real).removesuffix(".0")
    return f"{z.real!r}{z.imag:+}{unit}" if z.real else f"{z.imag!r}{unit}"
