"""The examples of a network, a dataset and an outside learner, through the workflow's own stages."""

import importlib
import shutil
import sys
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import torch
from torch_geometric.data import Batch
from torch_geometric.loader import DataLoader
from torch_geometric.transforms import ToUndirected

import localbranch
from localbranch.experiment.plan.config import merged, preset_file, read_config
from localbranch.experiment.plan.plan import Plan
from localbranch.experiment.stages import labels, policies
from localbranch.experiment.stages.report import build_report
from localbranch.formats.model import read_model
from localbranch.milp.convert import to_scip
from localbranch.networks.graph import Columns
from localbranch.networks.weights import load_weights, save_weights
from localbranch.training.dataset import LabelDataset
from tests.experiment.stages.support import made
from tests.helpers import ROOT, write

RESULTS = Path("results/variants")
SMALLER = {
    "datasets": {"sc": {"parameters": {"n_rows": 150, "n_cols": 80, "density": 0.1}}},
    "starts": {"time_limit": 60},
    "search": {"lp_share": 1},
    "gnn": {"width": 8},
    "policies": {"k": {"time_limit": 0.05, "variants": {"patient": {"updates": 1}}}},
    "experiments": {"short": {"time_limit": 0.2}},
    "report": {"dpi": 30},
}
AMPLE = {"experiments": {"short": {"time_limit": 600}}, "search": {"node_time_limit": 60}}
AMPLE["actions"] = {"min_k": 80}  # so the policy's first step has the whole model, and ends the run
AMPLE["unlike_training"] = ["min_k"]


def plan_of(example, *more):
    return Plan(merged(read_config(preset_file("smoke")), read_config(Path(example)), SMALLER, *more))


@pytest.fixture(scope="module", autouse=True)
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("own") / "examples"
    shutil.copytree(ROOT / "examples", folder, ignore=shutil.ignore_patterns("results", ".snakemake"))
    with chdir(folder), pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        for module in (labels, policies):
            patch.setattr(module, "measure_speed", lambda solves: 1.0)
        plan = plan_of("variants.yaml")
        for job in (plan.collect(), plan.collect_training(), plan.score_gnn(), *plan.target("labels")):
            made(job)
        yield plan


def test_the_variants_stand_in_one_table_over_their_seeds(plan):
    build_report(RESULTS, plan.config, scored=True)
    table, runs = (
        pd.read_parquet(RESULTS / "tables/variants.parquet"),
        pd.read_parquet(RESULTS / "runs.parquet"),
    )
    assert list(table.method) == ["lb-rate-0.01", "lb-rate-0.001", "lb-pooled"]
    assert runs.run_id.is_unique
    means = np.expm1(
        np.log1p(runs.primal_integral / 100).groupby([runs.method, runs.training_seed.fillna(0)]).mean()
    )
    for row in table.itertuples():
        assert row.by_training_seed == pytest.approx(means[row.method].to_numpy() / means["lb-base"].item())
    errors = pd.read_parquet(RESULTS / "tables/regression.parquet").query("dataset == 'all'")
    assert (set(errors.model), set(errors.examples)) == ({"pooled", "rate-0.01", "rate-0.001"}, {2})
    scores = pd.read_parquet(RESULTS / "regression.parquet")
    assert scores.prediction.is_unique
    assert "the pooled GNN for k0 (features = own_network:with_scale" in (RESULTS / "report.html").read_text()


def test_a_run_predicts_what_the_users_network_gives_on_the_dataset():
    own = importlib.import_module("own_network")
    arrays, header = load_weights(RESULTS / "models/gnn-pooled-seed-0.npz", "gnn")
    network = own.Pooled(8, Columns(overall=4)).eval()
    network.load_state_dict({name: torch.tensor(array) for name, array in arrays.items()})
    test, validation = (
        Batch.from_data_list(list(LabelDataset(RESULTS, split, own.with_scale)))
        for split in ("test", "validation")
    )
    assert own.regret(network(validation), validation).item() == pytest.approx(
        min(row["validation"] for row in header["curve"]), abs=1e-6
    )
    (run, *_) = made(
        plan_of("variants.yaml", AMPLE, {"name": "ample", "models": str(RESULTS)}).run_method(
            "short", "sc", "first", "lb-pooled", "0-training-1", "test-000"
        )
    )
    assert run["phi0"] == pytest.approx(network(test)[0].item(), abs=1e-5)

    model, variables = to_scip(read_model(RESULTS / "instances/sc/sc-test-000.mps.gz"))
    for variable in variables:
        model.chgVarType(variable, "C")
    model.optimize()
    gap = 1 - model.getObjVal() / run["trace"][0][1]
    assert test.overall[0].tolist() == pytest.approx(
        [*np.log1p([150, 80, run["k_prime"]]) / 10, gap], abs=1e-5
    )


def test_our_parts_named_as_anyones_give_the_same_weights():
    ours = {"features": "networks.graph:bipartite_graph", "network": "training.network:Network"}
    ours |= {"loss": "training.parts:squared_error"}
    plan = plan_of(
        "variants.yaml", {"gnn": {"variants": {"door": {k: f"localbranch.{v}" for k, v in ours.items()}}}}
    )
    named, usual = (load_weights(made(plan.fit_gnn(model)), "gnn")[0] for model in ("door-seed-0", "mixed"))
    assert {name: each.tolist() for name, each in named.items()} == {
        name: each.tolist() for name, each in usual.items()
    }


def test_a_network_with_another_output_fails_before_it_is_trained_unless_it_says_what_phi_is():
    write(
        Path("curves.py"),
        """
import torch
class Curve(torch.nn.Linear):
    def __init__(self, width, columns): super().__init__(1, 3)
    def forward(self, batch): return self.bias.expand(batch.num_graphs, 3)
class Chosen(Curve):
    def phi(self, output): return torch.tensor([0.01, 0.5, 0.99])[output.argmin(dim=1)]
def loss(output, batch): return (output - batch.costs).square().mean()
""",
    )
    importlib.invalidate_caches()
    variants = {name: {"network": f"curves:{name}", "loss": "curves:loss"} for name in ("Curve", "Chosen")}
    plan = plan_of("variants.yaml", {"gnn": {"variants": variants}})
    with pytest.raises(TypeError, match=r"curves:Curve must give one phi0 .* torch.Size\(\[1, 3\]\)"):
        made(plan.fit_gnn("Curve-seed-0"))
    assert made(plan.fit_gnn("Chosen-seed-0")).exists()


@pytest.mark.parametrize("part", ["features", "network"])
def test_weights_import_no_code_that_the_user_did_not_name(tmp_path, hike_file, part):
    write(Path("trap.py"), "raise SystemExit('a file of weights ran code')")
    save_weights(tmp_path / "gnn-mixed.npz", "gnn", {}, settings={part: "trap:it"})
    with pytest.raises(localbranch.InputError, match="was trained with trap:it"):
        localbranch.solve(hike_file, method="lb-srm", models=tmp_path)
    with pytest.raises(localbranch.InputError, match=r"config key models: .*was trained with trap:it"):
        plan_of("variants.yaml", {"models": str(tmp_path), "experiments": {"short": {"methods": ["lb-srm"]}}})
    assert "trap" not in sys.modules


def test_the_dataset_has_the_stored_labels_and_curves_in_pygs_conventions():
    dataset, probes = LabelDataset(RESULTS), pd.read_parquet(RESULTS / "probes.parquet")
    stored = pd.read_parquet(RESULTS / "labels.parquet").set_index("instance")
    (batch,) = DataLoader(dataset, batch_size=9)
    assert batch.validate()
    assert (batch["variable"].x.shape, batch.costs.shape) == ((5 * 80, 10), (5, 3))
    assert batch.y.tolist() == pytest.approx(stored.phi[batch.instance].tolist())
    for data in dataset:
        own, problem = (
            probes[probes.instance == data.instance],
            read_model(RESULTS / f"instances/sc/{data.instance}.mps.gz"),
        )
        scaled = (own.objective - own.objective.min()) / (np.ptp(own.objective) or 1)
        assert data.costs[0].tolist() == pytest.approx(list((scaled + (own.seconds / 0.1).clip(upper=1)) / 2))
        columns, rows = data["variable", "in", "constraint"].edge_index.numpy()
        assert (len(rows), problem.matrix[rows, columns].min()) == (problem.matrix.nnz, 1)
        assert (problem.matrix @ data["variable"].x[:, 9].numpy()).min() >= 1  # the start is a cover
    assert len(LabelDataset(RESULTS, "train", transform=ToUndirected())[1:][0].edge_types) == 2
    torch.manual_seed(0)
    first, *_, last = importlib.import_module("own_training").train(RESULTS)
    assert last < first


def test_the_dataset_moves_with_its_folder_and_refuses_another_instance(tmp_path):
    copy = shutil.copytree(RESULTS, tmp_path / "copy")
    shutil.copy(copy / "instances/sc/sc-test-000.mps.gz", copy / "instances/sc/sc-train-001.mps.gz")
    assert LabelDataset(copy, "train")[0].instance == "sc-train-000"
    with pytest.raises(localbranch.InputError, match=r"sc-train-001.mps.gz: is gone, or has changed"):
        LabelDataset(copy, "train")[1]
    with pytest.raises(localbranch.InputError, match="Add the target `labels`"):
        LabelDataset(tmp_path)


def test_a_policy_from_an_outside_library_runs_as_a_method_and_its_steps_are_transitions():
    agent = importlib.import_module("train_ppo").train(steps=4, rollout=4)
    made(plan_of("ppo.yaml", AMPLE, {"experiments": {"short": {"methods": ["lb-ppo"]}}}).collect())
    steps = pd.read_parquet("results/ppo/iterations.parquet")
    assert steps.action_t.isna().all()
    states = np.random.default_rng(0).normal(size=(30, 7))
    ours = importlib.import_module("ppo_rule").Ppo(Path("ppo.npz"), greedy=True)
    assert [ours.sample(state, None) for state in states] == list(
        agent.predict(states, deterministic=True)[0]
    )
    own = steps[steps.run_id == "short/sc/sc-test-000/first/lb-ppo/0"]
    now, then = own.iloc[:-1], own.iloc[1:]
    assert list(now.action_k) == list(agent.predict(np.stack(now.state), deterministic=True)[0])
    gains = (then.best_before - then.best) / then.best_before
    assert list(now.reward) == pytest.approx(list(gains * (600 - then.elapsed)))
    assert now.reward.iloc[0] > 0
    assert own.iloc[-1][["action_k", "reward"]].isna().all()
