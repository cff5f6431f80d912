"""The findings as a few lines of plain text, for the terminal."""

from collections.abc import Sequence

from localbranch.experiment.report.figures.forest import has_paper
from localbranch.experiment.report.tables.table import number
from localbranch.experiment.report.verdicts.findings import Finding, Panel
from localbranch.experiment.report.verdicts.ratios import Verdict
from localbranch.experiment.report.verdicts.wording import headline

_SHORT = {Verdict.TOO_FEW: "too few", Verdict.NO_EFFECT: "within 10 %"}


def summary_lines(panels: list[Panel], warnings: Sequence[str]) -> list[str]:
    lines = [headline(panels)]
    if panels:
        lines += [
            "The primal integral sums the gap to the best known objective over time. These are ratios of it:",
            'under 1 is better, and "too few" means not enough instances for a verdict.',
        ]
    width = max((len(row.claim.name) for panel in panels for row in panel.rows), default=0)
    paper = has_paper(panels)
    for panel in panels:
        heads = [_columns("here", "paper" if paper else None, f"from {start}") for start in panel.starts]
        if panel.starts == ["none"] and not paper:
            lines += ["", f"From no start: {panel.title}"]
        else:
            lines += [""] if panel.of_claims else ["", panel.title]
            lines.append(f"{panel.title if panel.of_claims else '':<{width + 2}}{''.join(heads)}")
        for row in panel.rows:
            cells = [_cell(panel, finding, paper) for finding in row.findings]
            lines.append(f"  {row.claim.name:<{width}}{''.join(cells)}")
    return [*map(str.rstrip, lines), "", *(f"Note: {warning}" for warning in warnings)]


def _cell(panel: Panel, finding: Finding, paper: bool) -> str:
    word = _SHORT.get(finding.verdict, panel.word(finding.verdict))
    word += " (from no start)" * (finding.start not in panel.starts)
    here = number(finding.ratio.value if finding.ratio else None, 2)
    return _columns(here, number(finding.paper, 2) if paper else None, word)


def _columns(here: str, paper: str | None, verdict: str) -> str:
    return f"{here:>7}{'' if paper is None else paper.rjust(7)}  {verdict:<11}"
