"""The findings in words: the headline, the count of verdicts, their rule, and their table."""

from collections import Counter

from localbranch.experiment.report.results import Results
from localbranch.experiment.report.tables.table import Cell, Table, interval_cell, number
from localbranch.experiment.report.verdicts.claims import AS_GOOD, HEADLINE
from localbranch.experiment.report.verdicts.findings import Panel
from localbranch.experiment.report.verdicts.ratios import FEWEST_INSTANCES, NO_EFFECT, POWER, Verdict

_DOUBT = {
    Verdict.TOO_FEW: " That is from too few instances to judge.",
    Verdict.UNDECIDED: " That may be chance.",
    Verdict.NO_EFFECT: " That is no effect beyond 10 %.",
}
_LEADS = {
    Verdict.HOLDS: "What held",
    Verdict.FAILS: "What failed",
    Verdict.NO_EFFECT: "What made no difference beyond 10 %",
    Verdict.UNDECIDED: "What stays open",
}


def headline(panels: list[Panel]) -> str:
    """The one result to remember, and no more certain than its verdict."""
    if not panels:
        return "There is no ratio to give: that takes two methods on the same unsolved instances."
    panel = panels[0]
    found = [(row.claim, f, f.ratio) for row in panel.rows for f in row.findings if f.ratio]
    if panel.of_claims:
        claim, finding, ratio = min(found, key=lambda each: each[0] != HEADLINE)
    else:
        claim, finding, ratio = min(found, key=lambda each: each[2].value)
    origin = "SCIP's first solution" if finding.start == "first" else f"the {finding.start} start"
    where = f"on {', '.join(finding.datasets)}" + f", from {origin}" * (finding.start != "none")
    if claim == HEADLINE and set(finding.datasets) == set(claim.datasets):
        share = f"{ratio.value:.2f} of plain local branching's"
        text = f"From {origin}, learning takes the primal integral to {share}"
    elif panel.of_claims or ratio.value < 1:
        text = f"{claim.method} has {ratio.value:.2f} of the primal integral of {claim.baseline} {where}"
    else:
        return (
            f"No method has a lower primal integral than {claim.baseline} on {', '.join(finding.datasets)}."
        )
    paper = f"; the paper has {finding.paper:.2f}" if finding.paper else ""
    return f"{text}{paper}.{_DOUBT.get(finding.verdict, '')}"


def in_plain_words(panels: list[Panel]) -> list[tuple[str, list[str]]]:
    """The paper's claims, from the first start, under their verdicts."""
    rows = panels[0].rows if panels and panels[0].of_claims else []
    claims = {
        lead: [row.claim.name for row in rows if row.findings[0].verdict is verdict]
        for verdict, lead in _LEADS.items()
    }
    return [(lead, names) for lead, names in claims.items() if names]


def score(panel: Panel, column: int) -> str:
    """How many rows have each verdict from one start."""
    counts = Counter(row.findings[column].verdict for row in panel.rows if column < len(row.findings))

    def word(verdict: Verdict) -> str:
        if panel.of_claims and verdict in (Verdict.HOLDS, Verdict.FAILS) and counts[verdict] > 1:
            return verdict.removesuffix("s")
        within = {Verdict.TOO_FEW: "with too few instances", Verdict.NO_EFFECT: f"with {verdict}"}
        return within.get(verdict, panel.word(verdict))

    return ", ".join(f"{counts[verdict]} {word(verdict)}" for verdict in Verdict if counts[verdict])


def rule(results: Results, panels: list[Panel]) -> str:
    confidence, claims = results.config["report"]["confidence"], panels[0].of_claims
    good, bad = ("A claim holds", "fails") if claims else ("A method is better", "worse")
    by_dataset = any(panel.of_claims or panel.starts != ["none"] for panel in panels)
    return (
        f"{good} if its {confidence:.0%} interval over {results.sampled} lies below 1, "
        f"and {bad} if it lies above 1. If it has 1 inside, and lies "
        f"between {NO_EFFECT[0]:g} and {NO_EFFECT[1]:g}, there is {Verdict.NO_EFFECT}. "
        f"Otherwise it is undecided. A verdict takes {FEWEST_INSTANCES} instances"
        + (", and two of each dataset." if by_dataset else ".")
        + (f' For "as good as", the bound is {AS_GOOD:g} in place of 1.' if claims else "")
    )


def verdicts_table(results: Results, panels: list[Panel]) -> Table:
    records, rows = [], []
    for panel in panels:
        for row in panel.rows:
            claim = row.claim
            for finding in row.findings:
                ratio, word, datasets = (
                    finding.ratio,
                    panel.word(finding.verdict),
                    ", ".join(finding.datasets),
                )
                count, needed = (ratio.instances, ratio.instances_needed(claim.bound)) if ratio else (0, None)
                records.append(
                    {"claim": claim.name, "method": claim.method, "baseline": claim.baseline}
                    | {"experiment": finding.experiment, "datasets": datasets, "start": finding.start}
                    | (ratio.record() if ratio else dict.fromkeys(("ratio", "low", "high")))
                    | {"paper": finding.paper, "instances": count, "needed": needed, "verdict": word}
                )
                where = f"{finding.experiment}: {datasets}" if ratio else "-"
                texts = [claim.name, f"{claim.method} / {claim.baseline}", where, finding.start, word]
                here = interval_cell(ratio) if ratio else Cell("-")
                rows.append(
                    [
                        *map(Cell, texts),
                        here,
                        *map(Cell, [number(finding.paper, 2), str(count), number(needed, 0)]),
                    ]
                )
    header = ["claim", "ratio of", "experiment", "start", "verdict", "here", "paper", "instances", "needed"]
    caption = f"Ratios of primal integrals; below 1 is better. {rule(results, panels)} "
    caption += (
        f"With the instances that are needed, such a ratio gets a verdict in {POWER:.0%} of experiments."
    )
    return Table("verdicts", "The verdicts", caption, header, rows, records, text_columns=5)
