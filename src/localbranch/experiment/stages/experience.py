"""Fitting what guides `auto` on a family, from its solved models."""

from collections.abc import Sequence
from dataclasses import replace

from localbranch.auto.learned.fitting import tuning
from localbranch.auto.learned.fitting.family import learn
from localbranch.auto.learned.fitting.predictors import Case
from localbranch.auto.learned.predictor import Predictor
from localbranch.experiment.stages.examples import solved_models
from localbranch.experiment.stages.running.parquet import Record, read_records
from localbranch.experiment.stages.running.request import Request
from localbranch.search.step import Outcome


def fit_experience(request: Request) -> None:
    settings, (training, validation) = request.settings, solved_models(request)

    def fit_gnn(seen: Sequence[Case], unseen: Sequence[Case]) -> Predictor:
        from localbranch.auto.learned.fitting.per_variable import PerVariable, examples
        from localbranch.experiment.stages.gnn import train_with_checkpoints  # a draft needs no torch

        network = PerVariable(fitted := examples(seen), settings["seed"])
        train_with_checkpoints(network, fitted, examples(unseen), progress.folder)
        return Predictor("gnn", network.best)

    with request.progress() as progress:
        fit = learn(training, validation, settings["predictors"], settings["seed"], fit_gnn)
        best = {each.name: each.solution.objective for each in training}
        practice = read_records(request.inputs.get("guided", ()))
        runs = [_run(record, best[record["instance"]]) for record in practice if record.get("trace")]
        learned = replace(
            fit.experience.tuned,
            shares=tuning.shares(runs),
            racing=tuning.racing(runs),
            sizes=tuning.sizes(runs),
            seconds=settings["time_limit"],
        )
        print(f"validation losses: {fit.losses}\n{learned}")
        replace(fit.experience, tuned=learned).save(request.output, losses=fit.losses)


fit_draft = fit_experience


def _run(record: Record, best_known: float) -> tuning.Run:
    return tuning.Run(
        best_known,
        [
            (worker, objective)
            for worker, (_, objective) in zip(record["finders"], record["trace"], strict=True)
        ],
        {worker["name"]: worker["seconds"] for worker in record["workers"]},
        [(step["neighbourhood"], step["k"], Outcome(step["outcome"])) for step in record["steps"]],
    )
