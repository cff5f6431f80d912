"""`compare`, on results folders of hand-made runs and on those of an earlier release."""

import shutil

import pandas as pd
import pytest
import yaml

from localbranch import InputError
from localbranch.experiment.compare.differences import differences
from localbranch.experiment.compare.folders import opened
from localbranch.experiment.compare.joining import Joined
from localbranch.experiment.compare.writing import compare
from localbranch.experiment.plan.config import resolve
from localbranch.experiment.stages.collect import collect
from localbranch.experiment.stages.running.parquet import write_records
from localbranch.experiment.stages.running.request import Request
from tests.experiment.stages import support
from tests.helpers import write
from tests.workflow.forked import forked
from tests.workflow.support import unpacked


def run(instance, method, *objectives, **more):
    """It starts at the first objective, and finds another every two seconds."""
    trace = [(2.0 * index, float(each)) for index, each in enumerate(objectives)]
    return support.run(instance, method, trace, **more)


def folder(path, runs, content=str.upper, **config):
    path.mkdir(parents=True)
    write_records(path / "raw.parquet", runs)
    settings = {"solu": {each["dataset"]: [] for each in runs}, "miplib": []}
    collect(Request(settings, {"runs": [path / "raw.parquet"]}, path / "runs.parquet"))
    rows = [
        {key: each[key] for key in ("dataset", "instance")} | {"content": content(each["instance"])}
        for each in runs
    ]
    write_records(path / "instances.parquet", rows)
    write(path / "config.yaml", yaml.safe_dump(resolve(config | {"report": {"dpi": 30}})))
    return path


def joined(*paths):
    result = Joined(folders := opened(paths))
    return pd.DataFrame(result.runs.values()), "\n".join(differences(folders, result))


def test_one_run_has_one_score_against_the_best_that_any_folder_knows(tmp_path):
    folder(
        tmp_path / "a/quick",
        [
            run("x", "lb-base", 200, 160),
            run("x", "lb-srm", 200),
            run("y", "lb-base", 5),
            run("y", "lb-srm", 5),
        ],
    )
    theirs = {"dataset": "mis", "experiment": "mine"}
    mine = {"time_limit": 10, "datasets": ["mis"], "starts": ["first"], "methods": []}
    runs = [run("y", "lb-base", 200, 160, **theirs), run("y", "lb-srm", 200, 100, **theirs)]
    folder(
        tmp_path / "b/quick",
        runs,
        lambda _: "X",
        experiments={"mine": mine},
        datasets={"mis": {"distance": "asymmetric"}},
    )
    done = forked("localbranch", "compare", "a/quick", "b/quick", "--output", "both", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert "Not comparable" not in done.stdout
    runs = pd.read_parquet(tmp_path / "both/runs.parquet")
    assert dict(zip(runs.method, runs.primal_integral, strict=True)) == {
        "lb-base": 4,
        "lb-srm": 5,
        "lb-base@b": 4,
        "lb-srm@b": 1,
    }
    assert (set(runs.instance), set(runs.best_known), set(runs.experiment)) == ({"x"}, {100}, {"short"})
    assert set(pd.read_parquet(tmp_path / "both/traces.parquet").run_id) == set(runs.run_id)
    ratios = pd.read_parquet(tmp_path / "both/tables/ratio_short_basic.parquet")
    assert list(ratios.ratio) == pytest.approx([5 / 4, 1, 1 / 4])
    assert "b has no run on it" in (tmp_path / "both/report.html").read_text()


def test_the_same_name_for_another_instance_joins_nothing(tmp_path):
    a = folder(tmp_path / "a", [run("x", "lb-base", 200)])
    runs, notes = joined(a, folder(tmp_path / "b", [run("x", "lb-base", 100)], lambda _: "other"))
    assert runs[["experiment", "dataset", "best_known"]].to_numpy().tolist() == [
        ["short", "sc", 200],
        ["short@b", "sc@b", 100],
    ]
    assert "b shares no instance" in notes


def test_the_best_of_a_maximum_comes_from_another_time_limit_too(tmp_path):
    a = folder(tmp_path / "a", [run("x", "lb-base", 50, sense="maximize")])
    runs, notes = joined(
        a, folder(tmp_path / "b", [run("x", "lb-base", 50, 100, sense="maximize", time_limit=60.0)])
    )
    assert (list(runs.experiment), list(runs.primal_integral)) == (["short", "short@b"], [5, 1])
    assert "in separate tables: the time limit is 10 s in a; 60 s in b" in notes


@pytest.mark.parametrize(
    ("theirs", "config", "note"),
    [
        (run("x", "lb-base", 9, clock="reference"), {}, "the clock is wall in a; reference in b"),
        (run("x", "lb-base", 9, processor="two"), {}, "the processor is one in a; two in b"),
        (run("x", "lb-base", 8), {}, "1 starts differ, such as the first start of x"),
        (run("x", "lb-base", 9), {"search": {"grow": 2}}, "the setting search.grow is 1.5 in a; 2 in b"),
        (run("x", "lb-base", 9, dataset="mis"), {}, "the distance on sc is asymmetric in a; symmetric in b"),
    ],
)
def test_it_names_what_makes_runs_incomparable(tmp_path, theirs, config, note):
    a, b = folder(tmp_path / "a", [run("x", "lb-base", 9)]), folder(tmp_path / "b", [theirs], **config)
    assert joined(a, b)[1] == f"Not comparable: {note}."


def test_an_earlier_releases_folder_is_matched_by_its_files_or_else_by_its_generator(tmp_path):
    with_files = unpacked("first-release", tmp_path) / "results/smoke"
    without = shutil.copytree(
        with_files, tmp_path / "results/bare", ignore=shutil.ignore_patterns("instances")
    )
    runs, notes = joined(with_files, without)
    before = pd.read_parquet(with_files / "runs.parquet")
    assert list(runs.primal_integral) == pytest.approx(2 * list(before.primal_integral))
    assert (set(runs.dataset), runs.method.iloc[-1], notes) == ({"sc"}, f"{before.method.iloc[-1]}@bare", "")


def test_a_config_among_the_results_imports_nothing(tmp_path):
    a = folder(tmp_path / "results/a", [run("x", "lb-base", 9)], datasets={"sc": {"family": "trap:it"}})
    write(tmp_path / "trap.py", "raise SystemExit('a stored config ran code')")
    (a / "instances.parquet").unlink()
    assert "1 instances of a have no record and no file" in joined(a)[1]


def test_it_writes_over_no_results(tmp_path):
    a, b = (folder(tmp_path / name, [run("x", "lb-base", 9)]) for name in "ab")
    for paths, output, message in [
        ([a, b], a, "is one of the folders to compare"),
        ([a], b, "holds other files"),
        ([a, b / "../a"], tmp_path / "c", "is given twice"),
        ([a, tmp_path], tmp_path / "c", "has no runs.parquet"),
    ]:
        with pytest.raises(InputError, match=message):
            compare(paths, output)


def test_runs_inside_scip_stay_what_they_are_and_a_second_comparison_replaces_the_first(tmp_path):
    inside = {"experiment": "heuristic", "start": "none"}
    a, b = (
        folder(tmp_path / name, [run("x", m, 9, 8, time_limit=limit, **inside) for m in ("scip", "lb-once")])
        for name, limit in (("a", 10.0), ("b", 20.0))
    )

    def tables(*paths):
        compare(paths, tmp_path / "both")
        return {file.stem for file in tmp_path.glob("both/tables/*_basic.md")}

    first = {f"{kind}_heuristic_basic" for kind in ("primal_integral", "ratio", "objective")}
    assert tables(a, b) == first | {name.replace("heuristic", "heuristic@b") for name in first}
    assert tables(a) == first
