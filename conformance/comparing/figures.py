"""The numbers in a printed line, and how far each may have been rounded."""

import re
from typing import NamedTuple

import numpy as np

from zbuslab.network.model import Array

SIGNIFICANT = 4  # the fewest digits that num2str, %g and the like keep, dropping any zeros at the end
ANY_PLACES = range(1, 9)
NOT_QUITE_WHOLE = 5e-5

_FIGURE = re.compile(
    r"""(?P<signs>(?:[-+−]\s*){0,2}) (?P<before>(?<![A-Za-z])[ij]\*?\s*\(?\s*-?)?
    (?: (?P<whole>\d+|(?=\.\d)) (?:\.(?P<decimals>\d*))? (?:[eE](?P<power>[-+]?\d{1,3}))?
      | (?<![A-Za-z])(?P<word>[Nn]a[Nn]|[Ii]nf|True|False|true|false)(?![ij]?[A-Za-hk-z]) )
    (?P<after>\s?[ij]\b)?""",
    re.VERBOSE | re.ASCII,
)
_ROUNDED = re.compile(r"(?:round\w*\((?:[^{}\n]*,\s*)?(?:decimals\s*=\s*)?|precision\W+)(\d{1,2})\s*[),]")
_SCALED = re.compile(r"round\(.*\)\s*\.?/\s*1(0+)\b")  # round(100 * x) / 100
_UNTOLD = re.compile(r"round\(.*,\s*[A-Za-z_]\w*\)|round as |\.\*f|\.\{\w+\}f")  # a variable says how many places
_FIXED = re.compile(r"\.(\d{1,2})(?:f|%\})")
_SIGNIFICANT = re.compile(r"[%:][-+ <>^\d]*\.(\d{1,2})([eEgG])")
_FORMATTED = re.compile(r"[%:][^%{}'\"]{0,6}[deEfgGi]")
_WORDS = {"nan": np.nan, "inf": np.inf, "true": 1.0, "false": 0.0}
# The names of types, a terminal's colours, and the dots or dashes that lead the eye.
_NO_NUMBERS = re.compile(r"\b(?:np\.)?(?:u?int|float|complex)(?:8|16|32|64|128)\b|\x1b\[[\d;]*m|\.{2,}|-{3,}")


class Figure(NamedTuple):
    value: float
    rounding: float
    follows: bool  # nothing but blanks and commas stand between it and the one before
    imaginary: bool
    whole: bool  # it is written without a point


class Rounding(NamedTuple):
    """What some code asks for. A number may show fewer digits than that, when the others are zeros."""

    places: tuple[int, ...] = ()
    digits: int = SIGNIFICANT
    thousands: bool = False  # are set apart by commas

    @classmethod
    def asked_by(cls, code: str, statement: str | None) -> "Rounding":
        """Formats count only for a `statement` that prints, and `.0f` only where that has no formats of its own."""
        places = {int(each) for each in _ROUNDED.findall(code)} | {len(each) for each in _SCALED.findall(code)}
        places |= set(ANY_PLACES) if _UNTOLD.search(code) else set()
        if statement is None:
            return cls(tuple(sorted(places)))
        nearest = statement if _FORMATTED.search(statement) else code
        places |= {int(each) for each in _FIXED.findall(code) if int(each)}
        places |= {int(each) for each in _FIXED.findall(nearest)}
        digits = [int(count) + (kind in "eE") for count, kind in _SIGNIFICANT.findall(code)]
        digits += [int(count) for count in re.findall(r"2str\(.*?,\s*(\d)\)", statement)]
        return cls(tuple(sorted(places)), min([SIGNIFICANT, *digits]), bool(re.search(r":[<>^\d]*,[.\w]*\}", code)))

    def of_figure(self, value: float, decimals: int, power: int | None) -> float:
        if power is not None and decimals + 1 >= self.digits:
            return float(0.5 * 10.0 ** (power - decimals))
        asked = next((places for places in self.places if places >= decimals), None)
        fixed = 0.5 * 10.0**-asked if power is None and asked is not None and (decimals or not asked) else 0.0
        if not value:
            return fixed
        if power is None and not decimals:  # %g and num2str keep five digits or more of what is not quite whole
            shortened = self.digits < SIGNIFICANT and abs(value) >= 10 ** (self.digits - 1)
            return max(fixed, 0.5 if shortened else min(0.5, abs(value) * NOT_QUITE_WHOLE))
        last = min((power or 0) - decimals, np.floor(np.log10(abs(value))) + 1 - self.digits)
        return max(fixed, float(0.5 * 10.0**last))

    def of_array(self, values: Array) -> Array:
        """An array comes at full precision, so it is rounded only if its digits end where the code rounds."""
        for places in self.places:
            if places and np.allclose(values, values.round(places), rtol=1e-14, atol=0) and (values % 1).any():
                return np.full(values.shape, 0.5 * 10.0**-places)
        return np.zeros(values.shape)


def figures_in(line: str, rounding: Rounding) -> list[Figure]:
    line = _NO_NUMBERS.sub(" ", line)
    if rounding.thousands:
        line = re.sub(r"(?<=\d),(?=\d{3}\b)", "", line)
    found, end = list[Figure](), 0
    for match in _FIGURE.finditer(line):
        follows = bool(found) and not line[end : match.start()].strip(" \t,;")
        if match["word"]:
            value, error = _WORDS[match["word"].lower()], 0.0
        else:
            decimals, power = match["decimals"] or "", match["power"]
            value = float(f"{match['whole'] or 0}.{decimals}0e{power or 0}")
            error = rounding.of_figure(value, len(decimals), int(power) if power else None) if value < np.inf else 0.0
        imaginary = bool(match["before"] or match["after"])
        whole = not (match["decimals"] or match["power"])
        found.append(Figure(_sign(match, line, imaginary) * value, error, follows and not imaginary, imaginary, whole))
        end = match.end()
    return found


def _sign(match: re.Match[str], line: str, imaginary: bool) -> int:
    """A dash is a minus if it touches the digits and does not join two names, or if it leads an imaginary part."""
    signs = match["signs"].replace("−", "-")
    if imaginary:
        return -1 if (signs + (match["before"] or "")).count("-") % 2 else 1
    joins = signs == "-" and line[: match.start()][-1:].isalnum() and match["decimals"] is None
    return -1 if signs.endswith("-") and not signs.endswith("--") and not joins else 1
