"""report.html: one file that needs no other, and no network."""

import base64
from collections.abc import Mapping, Sequence
from pathlib import Path

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from localbranch.evaluation.results import Results
from localbranch.evaluation.style import Chart
from localbranch.evaluation.table_format import Table

_KINDS = ("primal_integral", "primal_gap", "ratio", "objective", "summary", "gap", "instances", "proofs")


def render_page(
    results: Results,
    tables: Sequence[Table],
    charts: Sequence[Chart],
    warnings: Sequence[str],
    left_out: Table,
    versions: Mapping[str, str],
) -> str:
    sections: dict[str, list[Table | Chart]] = {}
    items: list[Table | Chart] = [*tables, *charts]
    for experiment, group, _ in results.groups():
        names = [f"{kind}_{experiment}_{group}" for kind in _KINDS]
        heading = (
            "Local branching inside SCIP" if experiment == "heuristic" else f"The {experiment} experiment"
        )
        members = [item for item in items if item.name in names]
        sections.setdefault(heading, []).extend(
            sorted(members, key=lambda item: item.name.startswith(("objective", "instances", "proofs")))
        )
        items = [item for item in items if item.name not in names]
    sections["The claims"] = [item for item in items if item.name == "claims"]
    sections["Labels and training"] = [item for item in items if item.name != "claims"]
    sections["Left out"] = [left_out] if left_out.rows else []

    dpi = results.config["report"]["dpi"]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["png"] = lambda chart: base64.b64encode(chart.image("png", dpi)).decode()
    environment.tests["chart"] = lambda item: isinstance(item, Chart)
    return environment.get_template("report.html.j2").render(
        name=results.config["name"],
        sections={heading: members for heading, members in sections.items() if members},
        warnings=warnings,
        n_runs=len(results.runs),
        processors=list(results.runs.processor.dropna().unique()),
        versions=versions,
        config=yaml.safe_dump(results.config, allow_unicode=True),
    )
