from dataclasses import asdict

import pytest

from localbranch import InputError
from localbranch.experiment.instances.miplib import PAPER_INSTANCES
from localbranch.experiment.plan.config import merged, preset_file, read_config, resolve
from localbranch.experiment.plan.datasets import SPLITS, describe
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan
from localbranch.networks.weights import SHIPPED
from localbranch.search.methods import METHODS
from localbranch.search.settings import Settings
from localbranch.training.regression import RegressionSettings
from tests.helpers import write


def preset(name):
    return Plan(read_config(preset_file(name)))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gnn: {learning_rte: 1}", "unknown config key gnn.learning_rte; did you mean 'learning_rate'"),
        ("datasets: {sc: {start_time_limit: 0}}", "datasets.sc.start_time_limit: 0"),
        ("lables: {}", "lables; did you mean 'labels'"),
        ("datasets: {sc: {tst: 1}}", "datasets.sc.tst; did you mean 'test'"),
        ("labels: {alpha: 2}", "labels.alpha: 2 should be less than or equal to 1"),
        ("labels: {alpha: '0,5'}", "labels.alpha: '0,5' should be a number"),
        ("labels: {alpha: .nan}", "labels.alpha: nan should be a finite"),
        ("labels: {smoothing: 4}", "labels.smoothing: 4 is not an odd number"),
        ("labels: {starts: [rot]}", "labels.starts.0: .* did you mean 'root'"),
        ("starts: {time_limit: 1:30}", "starts.time_limit: '1:30'"),
        ("name: ../up", "key name: '../up' is not a name"),
        ("datasets: {sc: {parameters: {n_row: 5}}}", "datasets.sc: .* did you mean 'n_rows'"),
        ("datasets: {sc: {validation: 0}}", "labels.datasets: the dataset sc has no validation"),
        ("datasets: {sc: {vary: {n_row: [1, 2]}}}", "datasets.sc: .* did you mean 'n_rows'"),
        ("datasets: {sc: {vary: {n_rows: [9, 2]}}}", "n_rows cannot vary from 9 down to 2"),
        ("datasets: {sc: {vary: {n_rows: [1.5, 2]}}}", "n_rows of sc must be a whole number"),
        (
            "datasets: {sc: {vary: {density: [0, 1]}}}",
            "datasets.sc.vary.density.0: 0 should be greater than 0",
        ),
        ("datasets: {mis: {vary: {graph_type: [1, 2]}}}", "graph_type of mis .* cannot vary"),
        ("datasets: {miplib: {vary: {n_rows: [1, 2]}}}", "vary is for a generated dataset"),
        ("labels: {unseen: [sc]}", "labels.unseen: sc is in labels.datasets"),
        ("labels: {unseen: [lcs]}", "labels.unseen: unknown dataset 'lcs'"),
        ("heuristic: {timing: after-nod}", "heuristic.timing: .* did you mean 'after-node'"),
        ("heuristic: {variants: {scip: {presolved: true}}}", "variants.scip: a method has this name"),
        ("heuristic: {split: validation}", "heuristic.datasets: the dataset gisp has no validation"),
        ("datasets: {gisp: {folder: nowhere}}", "datasets.gisp: .*nowhere: no such folder"),
        (
            "experiments: {short: {methods: [lb-srml]}}",
            "experiments.short.methods: .* did you mean 'lb-srmrl'",
        ),
        ("experiments: {short: {datasets: [gsip]}}", "experiments.short.datasets: .* did you mean 'gisp'"),
        ("methods: {mine: {k: polcy}}", "methods.mine: .* did you mean 'policy'"),
        ("models: nowhere", "key models: nowhere"),
        ("gnn: {epochs: 1}\ngnn: {width: 8}", "line 2: 'gnn' is given twice"),
        ("gnn:\n  # epochs: 3", "key gnn: is blank or null, but needs a value"),
        ("labels: {alpha: }", "key labels.alpha: is blank or null"),
        ("clock: cpu", "key clock: 'cpu' should be 'wall' or 'reference'"),
        ("gnn: {epochs: true}", "gnn.epochs: True should be a whole number"),
        ("gnn: {epochs: 2.5}", "gnn.epochs: 2.5 should be a whole number"),
        ("gnn: {1: 2}", "unknown config key gnn.1"),
        ("labels: {datasets: sc}", "labels.datasets: 'sc' should be a list"),
        ("labels: {datasets: [sc, sc]}", "labels.datasets: .* has 'sc' twice"),
        ("labels: {starts: []}", "labels.starts: .* at least 1 item"),
        ("miplib: {urls: [ftp://a]}", "miplib.urls.0: 'ftp://a' is not an http or https address"),
        ("datasets: {a b: {family: sc}}", "datasets.a b: 'a b' is not a name"),
        ("methods: {a: {solver: auto, auto: {shfit: true}}}", "methods.a.auto.shfit; did you mean 'shift'"),
        ("experiments: {mine: {time_limit: 1}}", "experiments.mine.datasets: is missing"),
        ("experiments: {mine: {time_limt: 1}}", "mine.time_limt; did you mean 'time_limit'"),
        ("heuristic: {variants: {late: {}}}", "heuristic.variants.late: changes nothing"),
        ("gnn: [", "config.yaml: line"),
        ("", "empty"),
        ("- a list", "mapping"),
    ],
)
def test_a_bad_config_names_the_key_and_the_nearest_valid_one(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        Plan(read_config(write(tmp_path / "config.yaml", text)))


def test_a_blank_entry_is_turned_off_with_a_word_and_null_without(tmp_path, caplog):
    config = read_config(write(tmp_path / "c.yaml", "models: null\nexperiments:\n  long:\n"))
    assert {each.experiment for each in Plan(config).experiment.comparisons} == {"short", "heuristic"}
    (message,) = caplog.messages
    assert "c.yaml: line 3: long is left blank" in message


def test_a_dataset_that_nothing_uses_is_named_unless_a_preset_brought_it():
    for name in ("quick", "smoke", "workstation", "paper", "choices", "ablation", "verdicts"):
        assert preset(name).experiment.notes == []
    mine = {"plans": {"folder": "nowhere"}, "miplib": {"instances": ["mkc"]}, "lca": None}
    plan = Plan({"datasets": mine, "experiments": {"short": {"datasets": ["sc"]}}})
    assert [note.split(".")[0].split()[-1] for note in plan.experiment.notes] == ["miplib", "plans"]


def test_numbers_as_people_write_them(tmp_path):
    text = "gnn: {learning_rate: 1e-4, epochs: 010, width: '32'}\r\nname: 2024\r\n"
    config = resolve(read_config(write(tmp_path / "config.yaml", text.encode("utf-16"))))
    assert [config["gnn"][key] for key in ("learning_rate", "epochs", "width")] == [1e-4, 10, 32]
    assert config["name"] == "2024"


def test_the_paper_preset_and_the_librarys_defaults_agree():
    config = preset("paper").config
    assert Settings(**config["search"], **config["actions"]) == Settings()
    assert asdict(RegressionSettings()).items() <= config["gnn"].items()


def test_the_paper_preset_has_the_papers_tables_in_few_jobs():
    plan = preset("paper")
    assert len(with_ancestors(plan.target("report"))) <= 5000
    comparisons = plan.experiment.comparisons
    assert {each.dataset for each in comparisons if "lb-sr" in each.methods} == {"sc", "mis", "ca"}
    counts = {
        each.dataset: len(plan.experiment.dataset(each.dataset).instances("test")) for each in comparisons
    }
    assert counts == dict.fromkeys(["sc", "mis", "ca", "lsc", "lmis", "lca"], 40) | {"gisp": 35, "miplib": 29}


@pytest.mark.parametrize("name", ["smoke", "quick", "workstation", "paper"])
def test_no_model_depends_on_a_test_instance(name):
    plan = preset(name)
    models = [job for job in with_ancestors(plan.target("report")) if "/models/" in job.output]
    assert len(models) >= 5
    assert not [job.output for job in with_ancestors(models) if "test" in job.output]


def test_a_variant_of_the_heuristic_changes_what_it_names_and_inherits_the_rest():
    variants = {"late": {"timing": "after-node", "frequency": 7}, "off": None}
    entry = {"datasets": ["sc"], "split": "validation", "presolved": True, "variants": variants}
    jobs = Plan({"heuristic": entry}).collect().inputs["runs"]
    runs = {job.settings["method"]: job.settings for job in jobs if "/heuristic/" in job.output}
    assert {name: (each.get("frequency"), each.get("reading")) for name, each in runs.items()} == {
        "scip": (None, None),
        "lb-once": (None, {"timing": "before-node", "presolved": True}),
        "lb-every-100": (100, {"timing": "before-node", "presolved": True}),
        "late": (7, {"timing": "after-node", "presolved": True}),
    }
    assert runs["late"]["names"] == ["sc-validation-000"]


def test_a_change_from_the_paper_reaches_only_the_jobs_that_it_concerns():
    methods = {"ramped": {"ramp": 3, "cuts": True}, "plain": {"k0": "mixed", "k": "policy", "approach": 0}}
    plan = Plan({"search": {"cuts": False}, "actions": {"approach": 0.4, "ramp": 1}, "methods": methods})

    def changes(settings):
        paper = {"cuts": True, "approach": 0, "ramp": None}
        return {key: settings[key] for key in paper if settings.get(key, paper[key]) != paper[key]}

    def of(name, plan=plan):
        return changes(plan.run_method("short", "sc", "first", name, "0", "test-000").settings["search"])

    assert of("lb-base") == changes(plan.probe("sc", "first", "train-000").settings) == {"cuts": False}
    assert of("lb-srm") == {"cuts": False, "approach": 0.4}
    assert of("lb-rl") == of("plain") == {"cuts": False, "ramp": 1}
    assert changes(plan.fit_policy("k").settings["search"]) == of("lb-rl")
    assert of("ramped") == {"ramp": 3}
    assert of("lb-srmrl", preset("quick")) == {}


@pytest.mark.parametrize(("batch_size", "most", "taken"), [(1, 3, 3), (2, 3, 4), (1, 9, 5), (1, None, 5)])
def test_an_experiment_may_take_only_the_first_instances(batch_size, most, taken):
    experiments = {"long": {"max_instances": most, "starts": ["first"], "methods": ["lb-base"]}}
    plan = Plan({"batch_size": batch_size, "datasets": {"gisp": {"test": 5}}, "experiments": experiments})

    def names(experiment):
        jobs = [job for job in plan.collect().inputs["runs"] if f"/{experiment}/gisp/" in job.output]
        return sorted({name for job in jobs for name in job.settings["names"]})

    assert len(names("short")) == 5
    assert names("long") == names("short")[:taken]


def test_a_dataset_may_have_its_own_limit_for_starts():
    plan = Plan({"starts": {"time_limit": 2}, "datasets": {"mis": {"start_time_limit": 7}}})
    jobs = {name: plan.start(name, "root", "test-000") for name in ("sc", "mis")}
    assert {name: job.settings["time_limit"] for name, job in jobs.items()} == {"sc": 2, "mis": 7}
    assert jobs["mis"].seconds > 7


def test_the_choices_are_made_on_no_test_instance():
    experiment = preset("choices").experiment
    assert {each.split for each in experiment.comparisons} == {"validation"}
    assert {each.name for each in experiment.dataset("tuning").instances("validation")}.isdisjoint(
        PAPER_INSTANCES
    )


def test_the_verdicts_are_on_instances_that_our_variant_has_not_met():
    best, verdicts = (resolve(read_config(preset_file(name))) for name in ("best", "verdicts"))
    assert best["instance_seed"] != verdicts["instance_seed"]
    assert set(best["datasets"]["tuning"]["instances"]).isdisjoint(
        verdicts["datasets"]["miplib"]["instances"]
    )


def test_the_ablation_and_the_choices_see_only_the_instances_that_the_benchmark_calls_tuning():
    peers, ablation, choices = (
        read_config(preset_file(name))["datasets"] for name in ("peers", "ablation", "choices")
    )
    tuning = set(peers["tuning"]["instances"])
    assert set(ablation["tuning"]["instances"]) == set(ablation["training"]["instances"]) == tuning
    assert set(choices["tuning"]["instances"]) == tuning
    assert not tuning & set(peers["miplib"]["instances"])


def test_the_benchmark_runs_the_shipped_weights_as_they_were_trained():
    config = read_config(preset_file("peers"))
    only_ours = dict.fromkeys(config["experiments"]) | {"peers": {"methods": ["lb-srmrl"]}}  # needs no extra
    plan = Plan(merged(config, {"experiments": only_ours}))
    run = plan.run_method("peers", "mis", "none", "lb-srmrl", "0", "test-000")
    trained = METHODS["lb-srmrl"].as_trained(Settings(), SHIPPED)
    assert Settings(**run.settings["search"]).cuts == trained.cuts


def test_resources_follow_the_config_and_grow_on_a_retry():
    wildcards = ("short", "sc", "first", "lb-base", "0", "test-000")
    small, large = (preset(name).run_method(*wildcards) for name in ("quick", "paper"))
    assert large.runtime_minutes(1) > max(5 * 60 / 60, small.runtime_minutes(1))
    assert large.memory_megabytes(2) > large.memory_megabytes(1) > small.memory_megabytes(1)
    assert large.runtime_minutes(2) > large.runtime_minutes(1)


def test_no_seed_is_shared_and_counts_move_none():
    def seeds(instance_seed, **counts):
        dataset = describe("sc", {"family": "sc", **counts}, instance_seed, batch_size=2)
        return {each.name: each.seed for split in SPLITS for each in dataset.instances(split)}

    few, many, fresh = (
        seeds(0, train=2, test=1),
        seeds(0, train=5, validation=3, test=4),
        seeds(1, train=5, test=4),
    )
    assert few.items() <= many.items()
    assert len({*many.values(), *fresh.values()}) == 12 + 9


def test_a_folders_splits(tmp_path):
    def splits(**entry):
        dataset = describe("mine", {"folder": str(tmp_path), **entry}, 0, 1)
        return [[each.name for each in dataset.instances(split)] for split in SPLITS]

    for name in ("a.lp", "b.MPS.gz", "c d", "README.md", "known.solu", ".hidden"):
        write(tmp_path / name, "")
    assert splits(train=1, validation=1) == [["a"], ["b"], ["c d"]]
    assert splits(instances=["b"]) == [[], [], ["b"]]
    (tmp_path / "train").mkdir()
    with pytest.raises(InputError, match="beside the folders"):
        splits()
    for name in ("a.lp", "b.MPS.gz", "c d"):
        (tmp_path / name).rename(tmp_path / "train" / name)
    assert splits() == [["a", "b", "c d"], [], []]
    (tmp_path / "test").mkdir()
    write(tmp_path / "test" / "a.mps", "")
    with pytest.raises(InputError, match="'a' is in two splits"):
        splits()
