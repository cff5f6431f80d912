"""Variants, sweeps and the user's own code, as far as the plan goes."""

import sys
from pathlib import Path

import pytest
import yaml

from localbranch import InputError
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages.freshness.folder import ResultsFolder
from tests.helpers import write

WRONG = """
import torch
class Scaled:
    def __init__(self, context, table, rate: float = 1, steps=2, tag: str | None = None, loose=None): ...
    def next_k(self, step): ...
class Misspelt:
    def __init__(self, context): ...
    def nextk(self, step): ...
class Bare:
    def next_k(self, step): ...
class Greedy(Misspelt):
    def next_k(self, step, more): ...
class Net(torch.nn.Module):
    def __init__(self, width, columns): ...
    def forward(self, x, edges): ...
def next_k(step): return 2 * step.k
def three(a, b, c): ...
def two(a, b): ...
def none(): ...
NUMBER = 3
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.delitem(sys.modules, "wrong", raising=False)
    write(tmp_path / "wrong.py", WRONG)
    write(tmp_path / "table.json", "{}")


def planned(text, *methods):
    short = {"datasets": ["sc"], "starts": ["first"], "methods": ["lb-base", *methods]}
    return Plan(
        {"experiments": {"short": short, "long": None}, "heuristic": {"datasets": []}} | yaml.safe_load(text)
    )


def jobs(plan):
    return {job.name: job for job in with_ancestors(plan.target("report"))}


def run_of(plan, method, seed="0"):
    return jobs(plan)[f"runs/short/sc/first/{method}/seed-{seed}/test-000.parquet"]


SWEPT = """
gnn: {variants: {rate: {sweep: {learning_rate: [0.1, 1e-5]}, seeds: [3, 4]}, few: {datasets: [mis]}}}
policies:
  k: {variants: {long: {updates: 99, seeds: [4, 3]}}}
  t: {variants: {late: {k: long, seeds: [3, 4]}}}
methods: {mine: {k0: rate, k: long, t: late, sweep: {cuts: [true, false]}}}
"""


def test_a_sweep_with_seeds_trains_each_model_once_on_the_same_labels():
    plan, plain = planned(SWEPT, "mine"), jobs(planned("{}", "lb-srmrl-adapt-t"))
    assert plan.config["experiments"]["short"]["methods"][1:] == [
        f"mine-{cuts}-{rate}" for cuts in ("true", "false") for rate in ("0.1", "1e-05")
    ]
    assert Plan(plan.config).config == plan.config
    found = jobs(plan)
    assert {name.partition("/")[0] for name in found.keys() - plain.keys()} == {"models", "runs"}
    trained = {name: job.settings["gnn"] for name, job in found.items() if job.rule == "fit_gnn"}
    assert sorted((each["learning_rate"], each["seed"]) for each in trained.values()) == [
        (1e-5, 3),
        (1e-5, 4),
        (0.001, 0),
        (0.1, 3),
        (0.1, 4),
    ]
    assert {dataset for dataset, _ in found["models/gnn-few-seed-0.npz"].settings["names"]} == {"mis"}
    run = run_of(plan, "mine-false-0.1", "0-training-4")
    assert [job.name for job in run.inputs["models"]] == [
        f"models/{stem}-seed-4.npz" for stem in ("gnn-rate-0.1", "policy-k-long", "policy-t-late")
    ]
    assert run.inputs["models"][2].inputs["frozen"] == [run.inputs["models"][1]]
    assert (run.settings["search"]["cuts"], run.inputs["models"][1].settings["training"]["updates"]) == (
        False,
        99,
    )


def test_variants_and_naming_the_papers_parts_change_no_other_job():
    spelled = SWEPT.replace("gnn: {", "gnn: {network: paper, loss: paper, parameters: {loss: {}}, ")
    before, after = (jobs(planned(text, "lb-srmrl-adapt-t")) for text in ("{}", spelled))
    for name, job in before.items():
        if job.rule in ("fit_gnn", "fit_policy", "run_method"):
            assert (job.settings, job.inputs.keys()) == (after[name].settings, after[name].inputs.keys())


def test_a_rules_parameters_get_their_types_and_its_files_count_by_content():
    def recipe(file, rate="1e-4"):
        parameters = f"{{rate: {rate}, steps: '3', tag: '007', loose: 1e3}}"
        method = f"k: 'wrong:Scaled', parameters: {{k: {parameters}}}, files: {{k: {{table: {file}}}}}"
        text = f"methods: {{mine: {{{method}}}}}"
        return ResultsFolder(Path("results/quick")).verdict(run_of(planned(text, "mine"), "mine")).recipe

    before = recipe("table.json")
    assert before.settings["parameters"] == {"k": {"rate": 1e-4, "steps": 3, "tag": "007", "loose": 1000}}
    Path("table.json").rename("moved.json")
    assert recipe("moved.json") == before != recipe("moved.json", rate=1)
    write(Path("moved.json"), '{"k": 5}')
    assert recipe("moved.json") != before


@pytest.mark.parametrize(
    ("method", "message"),
    [
        ("k: 'wrong:Misspelt'", r"the rule wrong:Misspelt must have the method next_k\(self, step\)"),
        ("k: 'wrong:Bare'", r"wrong:Bare must take \(context\), but takes \(\)"),
        ("k: 'wrong:Greedy'", r"next_k of .* must take \(self, step\), but takes \(self, step, more\)"),
        ("k: 'wrong:next_k'", "must take a Context and give an object with the method next_k"),
        ("t: 'wrong:NUMBER'", "is no function or class"),
        ("k0: 'wrong:Greedy'", r"must have the method phi\(self, problem, incumbent\)"),
        ("k: 'wrong:Scaled'", "missing a required argument: 'table'"),
        ("k: 'wrong:Scaled', parameters: {k: {rat: 1}}", "no parameter 'rat'; did you mean 'rate'"),
        ("k: 'wrong:Scaled', parameters: {k: {steps: 1.5}}", "steps .* must be a whole number"),
        ("k: 'wrong:Scaled', files: {k: {table: gone.npz}}", r"files\.k\.table: .*gone.npz is not a file"),
        ("k: policy, parameters: {k: {policy: 1}}", "only a rule of your own takes parameters"),
    ],
)
def test_a_wrong_rule_fails_the_plan(method, message):
    with pytest.raises(InputError, match=f"config key methods.mine: .*{message}"):
        planned(f"methods: {{mine: {{{method}}}}}", "mine")


@pytest.mark.parametrize(
    ("variant", "message"),
    [
        ("network: papr", "unknown network 'papr'; did you mean 'paper'"),
        ("network: 'wrong:Gone'", "cannot load the network 'wrong:Gone'"),
        ("network: 'wrong:none'", r"must take \(width, columns\), but takes \(\)"),
        ("network: 'wrong:Net'", r"must take \(self, batch\), but takes \(self, x, edges\)"),
        ("features: 'wrong:three'", r"must take \(problem, incumbent\)"),
        ("loss: 'wrong:three'", r"must take \(output, batch\)"),
        ("loss: 'wrong:two', parameters: {loss: {blur: 1}}", "has no parameter 'blur'"),
        ("datasets: [gisp]", "gisp is not in labels.datasets"),
        ("seed: 1", "did you mean 'seeds'"),
        ("sweep: {widht: [8]}", "did you mean 'width'"),
        ("sweep: {width: [8], epochs: [1]}", "should be one key with a list of values"),
        ("sweep: {learning_rate: [0.001, 1e-3]}", "gives the name v-0.001 a second time"),
    ],
)
def test_a_wrong_variant_fails_the_plan(variant, message):
    with pytest.raises(InputError, match=f"config key gnn.variants.v.*{message}"):
        planned(f"gnn: {{variants: {{v: {{{variant}}}}}}}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gnn: {variants: {mixed: {}}}", "variants.mixed: a built-in rule has this name"),
        ("{gnn: {variants: {wide: {}}}, methods: {a: {k0: wid}}}", "did you mean 'wide'"),
        (
            SWEPT.replace("[4, 3]", "[4, 5]"),
            r"methods.mine.*has the seeds \[3, 4\], and policies.k.variants.long",
        ),
        ("policies: {t: {variants: {a: {k: b}}}}", "policies.t.variants.a: policies.k has no variant 'b'"),
        ("policies: {k: {variants: {a: {dataset: gisp}}}}", "variants.a.dataset: .* no train instances"),
        ("auto: {neighbourhoods: ['wrong:three']}", r"must take \(situation, k\)"),
        ("datasets: {a: {family: 'wrong:none'}}", r"must take \(rng\)"),
        ("datasets: {a: {family: 'wrong:two'}}", "missing a required argument: 'b'"),
    ],
)
def test_other_mistakes(text, message):
    with pytest.raises(InputError, match=message):
        planned(text)
