"""report.html: one file that needs no other, and no network. All but the findings is folded."""

import base64
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import yaml
from jinja2 import Environment, FileSystemLoader, StrictUndefined

from localbranch.experiment.report import terms
from localbranch.experiment.report.audit import left_out, scale_note
from localbranch.experiment.report.figures import forest
from localbranch.experiment.report.figures.style import Chart
from localbranch.experiment.report.provenance import made_with
from localbranch.experiment.report.results import Results, is_inside_scip, is_race
from localbranch.experiment.report.tables.table import Table, number
from localbranch.experiment.report.verdicts import findings, wording

_KINDS = ("ratio", "summary", "gap", "primal_integral", "primal_gap", "objective", "instances", "proofs")
_BY_INSTANCE = ("objective", "instances", "proofs")  # long tables, which get a fold of their own
_MEASURES = (
    "The primal gap is a solution's distance from the best known objective, in per cent. A geometric mean "
    "shifted by s adds s to each value first and takes it off afterwards, so values near 0 do not rule it."
)
_TRAINING = (
    "The first k is phi times the distance from the start to the solution of the linear relaxation (the LP). "
    "A probe solves one step, a sub-MILP, at one value of phi. An instance's label is the phi whose probe "
    "had the best mix of time and objective, and the GNN learns to predict it, as phi0. The policies learn "
    "from episodes, which are whole runs on training instances."
)


@dataclass(frozen=True)
class Section:
    title: str
    hint: str
    items: list[Table | Chart]
    introduction: str = ""
    glossary: dict[str, list[tuple[str, str]]] = field(default_factory=dict)


def render_page(
    results: Results,
    panels: list[findings.Panel],
    items: Sequence[Table | Chart],
    warnings: Sequence[str],
    stamp: Mapping[str, str],
) -> str:
    dpi = results.config["report"]["dpi"]
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["png"] = lambda chart: base64.b64encode(chart.image("png", dpi)).decode()
    environment.filters["ratio"] = lambda value: number(value, 2)
    environment.filters["method"] = lambda name: terms.explain_method(results.config, name)
    environment.filters["family"] = lambda name: f"{name} ({terms.explain_family(results.config, name)})"
    environment.tests["chart"] = lambda item: isinstance(item, Chart)
    environment.tests["long"] = lambda item: item.name.startswith(_BY_INSTANCE)
    environment.tests["nan"] = math.isnan
    return environment.get_template("report.html.j2").render(
        name=results.config["name"],
        n_runs=len(results.runs),
        panels=panels,
        headline=wording.headline(panels),
        plain_words=wording.in_plain_words(panels),
        score=wording.score,
        rule=wording.rule(results, panels) if panels else "",
        axis=forest.Axis.of(panels),
        has_paper=forest.has_paper(panels),
        colours=forest.COLOURS,
        starts=terms.STARTS,
        scale=scale_note(results),
        confidence=f"{results.config['report']['confidence']:.0%}",
        warnings=warnings,
        sections=_sections(results, items),
        made_with=made_with(results, stamp),
        config=yaml.safe_dump(results.config, allow_unicode=True),
    )


def _sections(results: Results, items: Sequence[Table | Chart]) -> list[Section]:
    rest = [item for item in items if item.name != "verdicts"]  # the page draws these itself

    def take(*names: str) -> list[Table | Chart]:
        taken = [item for name in names for item in rest if item.name == name]
        rest[:] = [item for item in rest if item.name not in names]
        return taken

    variants = take("variants", *(f"trainings_{name}" for name in results.runs.experiment.unique()))
    sections = [Section("Variants", "of the GNN and the policies, over their training seeds", variants)]
    for experiment, group, runs in results.groups():
        members = take(*(f"{kind}_{experiment}_{group}" for kind in _KINDS))
        title = (
            "Local branching inside SCIP" if is_inside_scip(experiment) else f"The {experiment} experiment"
        )
        hint = f"{', '.join(runs.dataset.unique())} · {results.limit(runs)} · {len(runs)} runs"
        introduction = _MEASURES + " A peer is a solver that is not ours." * is_race(runs)
        sections.append(Section(title, hint, members, introduction, terms.glossary(results.config, runs)))
    sections.append(Section("Every ratio behind the claims", "on all datasets and starts", take("claims")))
    sections.append(Section("Labels and training", "how the models were made", rest, _TRAINING))
    if (dropped := left_out(results)).rows:
        sections.append(Section("Left out", "instances that failed, and why", [dropped]))
    return [section for section in sections if section.items]
