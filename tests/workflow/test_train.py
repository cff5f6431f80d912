import json
import os
import shutil
from contextlib import chdir
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import localbranch
from localbranch import InputError
from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.guidance import Guidance, by_prediction
from localbranch.cli import app
from localbranch.experiment.stages.gain import conclude
from localbranch.experiment.stages.running.parquet import read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.formats.model import write_model
from localbranch.formats.solution import write_solution
from tests.families import depots, numbered, shuffled, solved
from tests.helpers import ROOT, cli, scip_optimum, write
from tests.workflow.conftest import made_once
from tests.workflow.support import listed, rules_not_run

LEARNED = Path("plans/results/train/learned/models")
LIMIT = 60  # each solve ends at its proof, long before, however busy the machine
DAYS = range(4, 11)  # by their names as text, day 10 would come first


def train(folder, *more):
    return cli(
        "train", "past days", "--output", "plans", "--time-limit", LIMIT, "--cores", 2, *more, cwd=folder
    )


@pytest.fixture(scope="session")
def trained(tmp_path_factory):
    def make(folder):
        (past := folder / "past days").mkdir()
        (folder / "plans/profiles/default").mkdir(parents=True)
        write(folder / "plans/profiles/default/config.yaml", "dry-run: true")  # Snakemake must not take it
        for day in DAYS:
            write_model(depots(day), past / f"day-{day}.lp")
        for day, given in zip((4, 8), solved([depots(4), depots(8)]), strict=True):
            write_solution(past / f"day-{day}.sol", given.problem, given.solution)
        write(past / "day-5.sol", "open_0 1\n")  # it serves no shop, though it could be completed
        write(past / "day-6.lp", "Minimize\n cost: x +")
        write(past / "notes.txt", "no model")
        for data in (past, folder / "plans"):
            for name in ("random", "json", "numpy", "numexpr"):  # pandas tries the last, which is optional
                write(data / f"{name}.py", f"raise SystemExit('{name}.py among the data was run')")
        return train(folder)

    return made_once(tmp_path_factory, "trained", make)


@pytest.fixture
def copy(trained, tmp_path):
    return shutil.copytree(
        trained, tmp_path / "copy", ignore=shutil.ignore_patterns(".snakemake", "profiles")
    )


def test_it_says_what_it_will_cost_what_it_gained_and_what_it_left_out(trained):
    printed, warned = ((trained / name).read_text() for name in ("printed.txt", "warned.txt"))
    assert "7 models to learn from. Each takes up to two solves of 60 s" in warned
    assert "leaving out 'json.py' and 4 more" in warned
    for part in (
        "of that of auto alone",
        "fitted on 6 models",
        "95 % interval",
        "day-6 has no label",
        "day-5.sol: is infeasible: row 'r0' is violated by 1; the model was solved instead",
        "plans/gain.png",
    ):
        assert part in printed
    assert (trained / "plans/gain.png").read_bytes().startswith(b"\x89PNG")
    judged = [row["instance"] for row in read_records([trained / LEARNED / "gain.parquet"])]
    assert judged == ["day-7", "day-8", "day-9", "day-10"]


def test_a_model_is_judged_with_a_draft_that_knows_only_earlier_ones(trained):
    drafts = {int(file.stem): Experience.load(file) for file in (trained / LEARNED / "drafts").glob("*.npz")}
    known = {count: draft.memory.instances for count, draft in drafts.items()}
    assert known == {3: ["day-4", "day-5"], 6: ["day-4", "day-5", "day-7", "day-8", "day-9"]}
    (baseline,) = read_records((trained / LEARNED / "baseline").glob("*.parquet"))
    assert (baseline["instance"], bool(baseline["trace"])) == ("day-8", True)


def test_every_rule_of_learning_ran(trained):
    assert rules_not_run([ROOT / "workflow/rules/learn.smk"], trained / "plans/results/train") == set()


def test_a_solution_beside_a_model_is_its_label_unless_it_is_wrong(trained):
    taken, refused = read_records(trained / LEARNED / f"alone/day-{day}.parquet" for day in (4, 5))
    assert ("trace" in taken, "trace" in refused) == (False, True)
    assert [taken["objective"], refused["objective"]] == pytest.approx(
        [scip_optimum(depots(d)) for d in (4, 5)]
    )


def test_solve_takes_the_folder(trained, tmp_path):
    write_model(depots(20), today := tmp_path / "today.mps")
    result = json.loads(cli("solve", today, "--models", trained / "plans", "--json").stdout)
    assert (result["method"], result["status"]) == ("auto", "optimal")
    assert result["objective"] == pytest.approx(scip_optimum(depots(20)))


def test_a_new_model_redoes_only_what_it_changes(copy):
    write_model(depots(11), copy / "past days/day-11.lp")
    done = train(copy, "--dry-run")
    rules, _ = listed(done.stdout + done.stderr)
    assert rules == dict.fromkeys(["solve_alone", "validate", "fit_experience", "conclude", "learn"], 1)


@pytest.mark.parametrize(
    ("delays", "verdict", "is_stored"),
    [
        ((0.01, 0.011), "Training gained", True),
        ((0.01, 0.3), "not shown", True),
        ((0.4, 0.4), "not shown", False),
    ],
)
def test_a_gain_is_claimed_only_if_its_whole_interval_is_one(copy, delays, verdict, is_stored):
    """The real stage, on runs whose times are set so that the verdict is known."""
    names = ["day-9", "day-10"]
    inputs = {
        "instances": [Path(f"past days/{name}.lp") for name in names],
        "alone": [LEARNED / f"alone/{name}.parquet" for name in names],
        "guided": [LEARNED / f"validation/{name}.parquet" for name in names],
        "experience": [LEARNED / "candidate.npz"],
        "baseline": [],
        "all": [],
    }
    with chdir(copy):
        for files, waits in ((inputs["alone"], (0.2, 0.2)), (inputs["guided"], delays)):
            for file, record, seconds in zip(files, read_records(files), waits, strict=True):
                write_records(
                    file, [record | {"trace": [(seconds, record["objective"])], "proof_seconds": None}]
                )
        conclude(Request({"names": names, "time_limit": 0.5}, inputs, LEARNED / "experience.npz"))
    experience, summary = (
        Experience.load(copy / LEARNED / "experience.npz"),
        (copy / LEARNED / "summary.txt").read_text(),
    )
    assert len(experience.memory.instances) == (6 if is_stored else 0)
    nothing = Guidance(note="training found no gain on this family, so this is plain auto")
    assert (by_prediction(depots(20), experience=experience) == nothing) != is_stored
    assert (verdict in summary, "changes nothing" in summary) == (True, not is_stored)


def test_from_python_on_a_folder_that_remember_wrote(tmp_path):
    folder, files = tmp_path / "plans", [tmp_path / f"{day}.mps" for day in range(7)]
    for day, file in enumerate(files):
        write_model(numbered(shuffled(depots(day), day)), file)
    for file in files[:5]:
        localbranch.solve(file, remember=folder)
    with pytest.raises(InputError, match="plans: too few models: it has 5"):
        localbranch.train(folder)
    localbranch.solve(files[5], remember=folder)
    before = Experience.load(folder / "experience.npz").memory.instances
    training = localbranch.train(folder, time_limit=LIMIT, cores=2)
    assert (training.folder, training.judged_on) == (folder, 3)
    assert training.interval[0] <= training.ratio <= training.interval[1]
    assert ("not shown" in training.summary) != training.shown
    assert "line up by their structure" in training.summary
    result = localbranch.solve(files[6], remember=folder)
    assert (result.notes, result.objective) == ([], pytest.approx(scip_optimum(depots(6))))
    assert Experience.load(folder / "experience.npz").memory.instances[:-1] == before


@pytest.mark.parametrize(
    ("count", "more", "message"),
    [
        (0, [], "too few models: it has 0"),
        (5, [], "too few models: it has 5, and train needs at least 6"),
        (6, ["--time-limit", "inf"], "the time limit must be above 0 seconds and finite"),
        (6, ["--output", "past days"], "holds the models"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, monkeypatch, count, more, message):
    (tmp_path / "past days").mkdir()
    for day in range(count):
        write_model(depots(day), tmp_path / f"past days/{day}.mps")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(os, "environ", dict(os.environ))
    with pytest.raises(InputError, match=message):
        app(["train", "past days", "--output", "plans", *more], standalone_mode=False)
    assert not (tmp_path / "plans").exists()


def test_an_experiment_compares_the_trained_with_the_untrained_and_the_controls(copy):
    """It is the experiment that `train` made, so nothing is learned again."""
    write_model(depots(11), copy / "past days/day-11.lp")
    guides = {"trained": "prediction", "old": "old-solution", "by-lp": "lp"}
    names = [f"day-{day}" for day in (*DAYS, 11)]
    race = {
        "time_limit": LIMIT,
        "datasets": ["models"],
        "starts": ["none"],
        "methods": [*guides, "auto", "highs"],
    }
    config = {
        "name": "train",
        "models": "shipped",
        "datasets": {"models": {"folder": "../past days", "instances": names, "train": 5, "validation": 2}},
        "learning": {"time_limit": LIMIT},
        "methods": {name: {"solver": "auto", "guide": guide} for name, guide in guides.items()},
        "experiments": {"short": None, "long": None, "race": race},
        "heuristic": {"datasets": []},
    }
    learned, file = (
        (copy / LEARNED / "experience.npz").read_bytes(),
        write(copy / "race.yaml", json.dumps(config)),
    )
    done = cli("reproduce", "--configfile", file, "--cores", 2, cwd=copy / "plans")
    assert done.returncode == 0, done.stderr[-3000:]
    assert (copy / LEARNED / "experience.npz").read_bytes() == learned

    results = copy / "plans/results/train"
    runs = pd.read_parquet(results / "runs.parquet")
    assert runs.objective.tolist() == pytest.approx([scip_optimum(depots(11))] * 5)
    (table,) = map(pd.read_parquet, results.glob("tables/trained_*.parquet"))
    scores, traces = {}, pd.read_parquet(results / "traces.parquet").groupby("run_id")
    for run in runs.itertuples():
        trace = traces.get_group(run.run_id)
        gaps = [2, *(1 - run.objective / trace.objective)]
        scores[run.method] = np.diff([0, *trace.seconds, LIMIT]) @ gaps / LIMIT
    rivals = [min(("auto", "highs"), key=scores.get), "old", "by-lp"]
    assert table.baseline.tolist() == rivals
    assert table.ratio.tolist() == pytest.approx([scores["trained"] / scores[each] for each in rivals])
