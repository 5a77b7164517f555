"""Rerun the benchmarks, and rewrite the figures in docs/performance.md and its plot.

    python benchmarks/run.py [library] [growth] [sizes] [harness] [no-fork] [blind] [slips] [class]
                             [large-class] [pairs] [compare] [public-scripts]

Each figure is a ratio of two things measured in this run. Sections that are not named keep their figures.
"""

import compileall
import re
import sys
from pathlib import Path

import checker
import classes
import library
import ports

PAGE = Path(__file__).parent.parent / "docs/performance.md"
SECTIONS = {
    "library": library.ratios,
    "growth": library.growth,
    "sizes": lambda: library.sizes(PAGE.with_name("time-by-size.png")),
    "harness": checker.speed,
    "no-fork": checker.without_fork,
    "blind": checker.verdicts,
    "slips": checker.slips,
    "class": lambda: classes.grading(200),
    "large-class": lambda: classes.grading(200, 2000),
    "pairs": ports.verdicts,
    "compare": ports.speed,
    "public-scripts": ports.public_scripts,
}
APART = ("large-class", "public-scripts")  # the one takes half an hour, and the other needs files that are not here


def main(names: list[str]) -> None:
    for package in ("zbuslab", "conformance"):  # as pip does on installing
        compileall.compile_dir(PAGE.parent.parent / package, quiet=1)
    for name in names or [name for name in SECTIONS if name not in APART]:
        header, *rows = SECTIONS[name]()
        table = "".join(f"| {' | '.join(row)} |\n" for row in (header, ["---"] * len(header), *rows))
        print(table, flush=True)
        mark = name.removeprefix("large-")
        before, _, after = re.split(
            rf"(?s)(?<=<!-- {mark} -->\n)(.*?)(?=<!-- end -->)", PAGE.read_text("utf-8"), maxsplit=1
        )
        PAGE.write_text(before + table + after, "utf-8")


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"There is no section {unknown.pop()}. The sections are {', '.join(SECTIONS)}.")
    main(sys.argv[1:])
