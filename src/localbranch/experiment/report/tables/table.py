"""A table, and its text in Markdown and LaTeX. Whatever is in a cell stays text."""

import math
import re
from dataclasses import dataclass, field
from typing import Any

from localbranch.experiment.report.verdicts.ratios import Ratio

_LATEX = {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "[": "{[}",
    "]": "{]}",
}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", '"': "''", "\n": " "}
_LATEX |= {character: f"\\{character}" for character in "&%$#_{}"}


@dataclass(frozen=True)
class Cell:
    text: str
    aside: str = ""  # in brackets: the paper's value, or an interval
    bold: bool = False


@dataclass(frozen=True)
class Table:
    name: str
    title: str
    caption: str
    header: list[str]
    rows: list[list[Cell]]
    records: list[dict[str, Any]] = field(default_factory=list)  # the same numbers, unrounded
    text_columns: int = 1  # these come first, and are aligned left

    def markdown(self) -> str:
        grid = [list(map(_markdown, self.header))]
        grid += [[_cell(cell, _markdown, "**{}**") for cell in row] for row in self.rows]
        widths = [max(4, *map(len, column)) for column in zip(*grid, strict=True)]
        left = [index < self.text_columns for index in range(len(widths))]
        grid.insert(
            1, ["-" * (width - 1) + ("-" if text else ":") for width, text in zip(widths, left, strict=True)]
        )
        lines = [
            "| "
            + " | ".join(
                c.ljust(w) if text else c.rjust(w) for c, w, text in zip(row, widths, left, strict=True)
            )
            + " |"
            for row in grid
        ]
        return "\n".join([f"**{_markdown(self.title)}**", "", *lines, "", _markdown(self.caption), ""])

    def latex(self) -> str:
        """Needs the booktabs package."""
        columns = "l" * self.text_columns + "r" * (len(self.header) - self.text_columns)
        lines = [
            r"\begin{table}",
            r"\centering\footnotesize",
            rf"\begin{{tabular}}{{{columns}}}",
            r"\toprule",
        ]
        lines += [" & ".join(map(_latex, self.header)) + r" \\", r"\midrule"]
        lines += [
            " & ".join(_cell(cell, _latex, r"\textbf{{{}}}") for cell in row) + r" \\" for row in self.rows
        ]
        lines += [
            r"\bottomrule",
            r"\end{tabular}",
            rf"\caption{{{_latex(self.title)}. {_latex(self.caption)}}}",
        ]
        return "\n".join([*lines, r"\end{table}", ""])


def number(value: float | None, digits: int = 3) -> str:
    return "-" if value is None or math.isnan(value) else f"{value:.{digits}f}"


def interval_cell(ratio: Ratio) -> Cell:
    return Cell(
        number(ratio.value, 2), "" if math.isnan(ratio.low) else f"{ratio.low:.2f} to {ratio.high:.2f}"
    )


def _cell(cell: Cell, escape: Any, bold: str) -> str:
    text = bold.format(escape(cell.text)) if cell.bold else escape(cell.text)
    return f"{text} ({escape(cell.aside)})" if cell.aside else str(text)


def _markdown(text: str) -> str:
    return (
        re.sub(r"([\\`*_\[\]|$~])", r"\\\1", text)
        .replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace("\n", " ")
    )


def _latex(text: str) -> str:
    return "".join(_LATEX.get(character, character) for character in text)
