import re
import subprocess
import sys
from xml.etree import ElementTree

import networkx as nx
import pandas as pd
import pytest
import yaml

from localbranch.experiment.plan.config import merged, preset_file, read_config
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.networks.weights import load_header
from tests.helpers import ROOT, write


def rows(text):
    return [
        tuple(cell.strip() for cell in line.split("|")[1:-1])
        for line in text.splitlines()
        if line.startswith("|") and line.strip("|-: ")
    ]


def section(page, heading):
    return (ROOT / "docs" / page).read_text().partition(f"# {heading}\n")[2].partition("\n#")[0]


def test_the_verdicts_in_the_docs_are_those_of_the_reference():
    verdicts = pd.read_parquet(ROOT / "results/reference/tables/verdicts.parquet")
    published = {
        (row.claim, f"`{row.method}` / `{row.baseline}`", row.start.replace("none", "first")): (
            f"{row.ratio:.2f} {row.verdict}"
        )
        for row in verdicts.itertuples()
        if row.verdict != "not run" and row.experiment != "plain"
    }
    _, *table = rows(section("results.md", "Verdicts"))
    assert published == {
        (claim, methods, start): cell
        for claim, methods, *cells in table
        for start, cell in zip(("first", "second", "root"), cells, strict=True)
        if cell
    }


def test_the_tables_of_the_benchmarks_are_those_of_the_reference():
    published = {
        row for file in ROOT.glob("results/reference/**/tables/*.md") for row in rows(file.read_text())
    }
    _, _, tables = (ROOT / "docs/benchmarks.md").read_text().partition("\n## Tables\n")
    assert rows(tables)
    assert [row for row in rows(tables) if row not in published] == []


def test_the_regrets_in_the_docs_are_those_of_the_reference():
    scored = pd.read_parquet(ROOT / "results/reference/best/regression.parquet")
    keys = [scored.model, scored.dataset == "unseen-families"]
    means = (
        scored.filter(like="_regret").groupby([*keys, scored.instance]).mean().groupby(level=[0, 1]).mean()
    )
    predictors = [("mixed", each) for each in ("mean_label", "family_mean_label", "prediction")]
    predictors += [("curve", "prediction"), ("curve", "trees")]
    _, *table = rows(section("models.md", "On a broader corpus"))
    assert [cells for _, *cells in table] == [
        [f"{each:.3f}".replace("nan", "") for each in means.loc[model, f"{name}_regret"]]
        for model, name in predictors
    ]


def test_the_policies_figures_in_the_docs_are_those_of_their_weights():
    _, *table = rows(section("models.md", "Policies on several datasets"))
    assert len(table) == 6
    for role, seed, *cells in table:
        file = ROOT / f"results/reference/best/models/policy-{role}-broad-seed-{seed}.npz"
        validated = [each for each in load_header(file, "policy")["curve"] if each["validation"]]
        assert cells == [
            ("**{:.1f}**" if each["kept"] else "{:.1f}").format(each["validation"]) for each in validated
        ]


def test_the_variants_ratios_in_the_docs_are_those_of_the_reference():
    published = pd.read_parquet(ROOT / "results/reference/best/tables/variants.parquet")
    stated = rows(section("models.md", "Against fixed rules") + section("models.md", "Our best variant"))
    assert [(method, ratio) for method, _, ratio in stated if method != "Method"] == [
        (f"`{row.method}`", f"{row.ratio:.2f} ({row.low:.2f} to {row.high:.2f})")
        for row in published.itertuples()
    ]


def test_the_picture_of_the_workflow_has_its_rules_and_their_order():
    parts = ElementTree.parse(ROOT / "docs/images/workflow.svg").findall(".//{*}g[@class]")
    titles = [(part.get("class"), part.findtext("{*}title"), part.findtext("{*}text")) for part in parts]
    names = {title: text for kind, title, text in titles if kind == "node"}
    drawn = nx.DiGraph(
        [tuple(map(names.get, title.split("->"))) for kind, title, _ in titles if kind == "edge"]
    )
    drawn.remove_node("all")
    jobs = with_ancestors(Plan({}).target("report"))
    planned = nx.DiGraph([(parent.rule, job.rule) for job in jobs for parent in job.parents])
    assert nx.transitive_closure(drawn).edges == nx.transitive_closure(planned).edges


def test_the_example_in_the_readme_prints_what_it_says():
    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1]
    done = subprocess.run([sys.executable, "-c", example], capture_output=True, text=True, timeout=120)
    assert done.stdout.splitlines()[-1] == example.rpartition("# ")[2].strip()


def test_the_config_for_your_own_files_runs_on_nothing_else(tmp_path, monkeypatch):
    example = re.search(r"# plans.yaml\n(.*?)```", (ROOT / "docs/config.md").read_text(), re.DOTALL)[1]
    monkeypatch.chdir(tmp_path)
    (tmp_path / "data/plans").mkdir(parents=True)
    for day in range(40):
        (tmp_path / f"data/plans/{day}.mps").touch()
    files = preset_file("workstation"), write(tmp_path / "plans.yaml", example)
    jobs = with_ancestors(Plan(merged(*map(read_config, files))).target("report"))
    assert {job.settings["dataset"] for job in jobs if "dataset" in job.settings} == {"plans"}


@pytest.mark.parametrize(
    "page",
    sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/**/*.md")]),
    ids=lambda page: page.name,
)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / file if file else page
        assert target.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each.lower()).replace(" ", "-") for each in headings]


@pytest.mark.parametrize(
    ("page", "heading", "added"),
    [("config", "### Variants and sweeps", 3 + 9 + 3), ("extending", "## Features, a network or a loss", 1)],
)
def test_the_variants_in_the_docs_are_planned(page, heading, added, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    example = re.search(rf"{heading}.*?```yaml(.*?)```", (ROOT / f"docs/{page}.md").read_text(), re.DOTALL)[1]
    assert sum("-seed-" in file for file in Plan(yaml.safe_load(example)).experiment.weight_files) == added
