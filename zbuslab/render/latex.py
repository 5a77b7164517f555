"""LaTeX that pdflatex compiles with only the base packages."""

import re
import unicodedata

from zbuslab.render.document import GAP, Code, Document, Formula, Heading, Matrix, Table, Text, flattened, grid

_SPECIAL = {
    **{character: "\\" + character for character in "#$%&_{}"},
    **{"\\": r"\textbackslash{}", "^": r"\^{}", "~": r"\~{}", "<": r"$<$", ">": r"$>$", "|": r"$|$"},
    **{"[": "{[}", "]": "{]}", "*": "{*}", '"': "''"},
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0304\u0308\u030a\u030c\u0327", "`'^~=\"rvc", strict=True))
_PREAMBLE = r"""\documentclass{article}
\usepackage{amsmath,graphicx,longtable}
\addtolength{\textwidth}{4cm}\addtolength{\oddsidemargin}{-2cm}
\addtolength{\textheight}{4cm}\addtolength{\topmargin}{-2cm}
\setlength{\parindent}{0pt}\setlength{\parskip}{1ex}
\newcommand{\fit}[1]{\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{$\displaystyle #1$}}
\begin{document}
"""


def escaped(text: object) -> str:
    def one(character: str) -> str:
        base, *accents = list(unicodedata.normalize("NFD", character))
        if character.isascii():
            return _SPECIAL.get(character, character if character.isprintable() else " ")
        if base.isascii() and base.isalpha() and len(accents) == 1 and accents[0] in _ACCENTS:
            return f"\\{_ACCENTS[accents[0]]}{{{base}}}"
        return r"\ss{}" if character == "ß" else f"{{[}}U+{ord(character):04X}{{]}}"

    return "".join(map(one, str(text)))


def math(number: str) -> str:
    return re.sub(r"e([+-])0*(\d+)", lambda m: rf"\times 10^{{{m[1].strip('+')}{m[2]}}}", number).replace(
        "inf", r"\infty"
    ).replace("<", r"\angle") + r"^\circ" * ("<" in number)


def _cell(text: str) -> str:
    return f"${math(text)}$" if re.fullmatch(r"-?j?\d[-+\d.ej <]*", text) else escaped(text)


def _matrix(block: Matrix) -> str:
    cells, _ = grid(block)
    rows = [
        " & ".join(
            r"\cdots" if cell == GAP else math(cell) if i and j else rf"\text{{{escaped(cell)}}}"
            for j, cell in enumerate(row)
        )
        for i, row in enumerate(cells)
    ]
    rows[1] = r"\hline " + rows[1]
    rows[-1] = r"\hline " * block.bordered + rows[-1]
    shape = "c|" + "r" * (len(cells) - 2) + "|" * block.bordered + "r"
    body = " \\\\\n".join(rows)
    return rf"\text{{{escaped(block.name)}}}:\quad \begin{{array}}{{{shape}}}" + f"\n{body}\n" + r"\end{array}"


def fragment(document: Document) -> str:
    """The matrices alone, for a notebook."""
    return "\n".join(f"$${_matrix(block)}$$" for block in document.blocks if isinstance(block, Matrix))


def render(document: Document) -> str:
    pieces = [rf"\section*{{{escaped(document.title)}}}"]
    for block in flattened(document.blocks):
        if isinstance(block, Heading):
            pieces.append(rf"\subsection*{{{escaped(block.text)}}}")
        elif isinstance(block, Text):
            pieces.append(rf"\textbf{{{escaped(block.lead)}}} " * bool(block.lead) + escaped(block.text))
        elif isinstance(block, Code):
            pieces += [rf"\texttt{{{escaped(line)}}}" for line in block.text.splitlines()]
        elif isinstance(block, Formula):
            pieces.append(rf"\centerline{{\fit{{{block.latex}}}}}")
        elif isinstance(block, Matrix):
            pieces += [rf"\centerline{{\fit{{{_matrix(block)}}}}}", escaped(grid(block)[1])]
        elif isinstance(block, Table):
            cells, note = grid(block)
            rows = [" & ".join(map(_cell, row)) + r" \\" for row in cells]
            table = [
                rf"{{\footnotesize\setlength{{\tabcolsep}}{{3pt}}\begin{{longtable}}{{{'r' * len(cells[0])}}}",
                rows[0],
                r"\hline",
                *rows[1:],
            ]
            pieces += [escaped(block.title), "\n".join([*table, r"\end{longtable}}"]), escaped(note)]
    return _PREAMBLE + "\n\n".join(filter(None, pieces)) + "\n\\end{document}\n"
