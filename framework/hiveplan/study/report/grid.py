"""A table of text, which the page, LaTeX, Markdown and the terminal each draw in their own way."""

from __future__ import annotations

import itertools
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

BLANK = "-"

_LATEX = {
    **{character: f"\\{character}" for character in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    # After a line break or a rule these would be read as its arguments.
    **{character: f"{{{character}}}" for character in "[]*"},
}
# Without graphicx, a wide table keeps its size.
_SHRINK_TO_FIT = (
    r"\providecommand{\resizebox}[2]{}"
    r"\resizebox{\ifdim\width>\linewidth\linewidth\else\width\fi}{!}{"
)


class Grid(NamedTuple):
    """The first `labels` columns hold words, and the others numbers.

    `label` is what LaTeX's `\\ref` and a link into the page call the table.
    """

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    labels: int = 1
    note: str = ""
    label: str = ""

    def trimmed(self) -> Grid:
        """Without the rows and columns of numbers that have none."""
        if self.labels == len(self.headings):
            return self
        rows = [row for row in self.rows if set(row[self.labels :]) - {BLANK, ""}]
        kept = [
            place
            for place in range(len(self.headings))
            if place < self.labels or any(row[place] not in (BLANK, "") for row in rows)
        ]
        headings, *cut = ([row[place] for place in kept] for row in (self.headings, *rows))
        return self._replace(headings=headings, rows=cut)

    def markdown(self) -> str:
        def line(cells: Sequence[str]) -> str:
            return f"| {' | '.join(map(markdown_text, cells))} |"

        rule = "|" + "---|" * self.labels + "---:|" * (len(self.headings) - self.labels)
        lines = [f"## {markdown_text(self.title)}", "", line(self.headings), rule]
        return "\n".join([*lines, *map(line, self.rows), "", markdown_text(self.note)]) + "\n"

    def latex(self) -> str:
        def line(cells: Sequence[str]) -> str:
            # A bracket straight after a rule would be read as its trimming.
            return re.sub(r"^\(", "{(}", " & ".join(map(latex_text, cells))) + r" \\"

        columns = ("l" * self.labels).ljust(len(self.headings), "r")
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize",
            rf"\caption{{{latex_text(f'{self.title}. {self.note}'.strip())}}}",
            *([rf"\label{{tab:{self.label}}}"] if self.label else ()),
            r"\smallskip",
            _SHRINK_TO_FIT,
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
            line(self.headings),
            r"\midrule",
            *map(line, self.rows),
            r"\bottomrule",
            r"\end{tabular}}",
            r"\end{table}",
        ]
        return "\n".join(lines) + "\n"


def presentable(grids: Iterable[Grid]) -> list[Grid]:
    """Those that have something to show, each with a label of its own in plain letters."""
    shown: dict[str, Grid] = {}
    for grid in (each.trimmed() for each in grids):
        stem = "-".join(re.findall("[a-z0-9]+", grid.label.lower()))
        labels = itertools.chain([stem], (f"{stem}-{place}" for place in itertools.count(2)))
        label = next(each for each in labels if each not in shown)
        if grid.rows:
            shown[label] = grid._replace(label=label)
    return list(shown.values())


def markdown_text(text: str) -> str:
    printable = "".join(each if each.isprintable() else " " for each in text)
    return re.sub(r"[\\`*\[\]<>|&~$#]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable)


def latex_text(text: str) -> str:
    escaped = "".join(_LATEX.get(each, each if each.isprintable() else " ") for each in text)
    return re.sub(r"([-'])(?=\1)", r"\1{}", escaped)


def number(value: float | None, decimals: int = 2) -> str:
    return BLANK if value is None else f"{value:z,.{decimals}f}"


def percent(value: float | None) -> str:
    return BLANK if value is None else f"{number(value)}%"


def p_value(value: float | None) -> str:
    if value is None:
        return BLANK
    return "< 0.0001" if value < 0.0001 else f"{value:.4f}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def listed(words: Sequence[str], most: int = 12) -> str:
    if len(words) > most:
        words = [*words[: most - 1], f"{len(words) - most + 1} others"]
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else words[0]
