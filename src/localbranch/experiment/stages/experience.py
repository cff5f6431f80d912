"""Fitting what guides `auto` on a family, from its solved models."""

from collections.abc import Sequence
from dataclasses import replace

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import Family
from localbranch.auto.learned.fitting.family import learn
from localbranch.auto.learned.predictor import Predictor
from localbranch.auto.learned.regression import Case
from localbranch.auto.learned.tuning import Run
from localbranch.experiment.stages.examples import solved_models
from localbranch.experiment.stages.running.parquet import Record, read_records
from localbranch.experiment.stages.running.request import Request
from localbranch.search.step import Outcome


def fit_experience(request: Request) -> None:
    """Without any solved model it is one that changes nothing, as later models may yet have solutions."""
    settings, models = request.settings, solved_models(request)
    if not models:
        return Experience(Family({})).save(request.output, losses={}, models=0)

    def fit_gnn(seen: Sequence[Case], unseen: Sequence[Case]) -> Predictor:
        from localbranch.auto.learned.fitting.per_variable import PerVariable, examples
        from localbranch.experiment.stages.gnn import train_with_checkpoints  # the first draft needs no torch

        network = PerVariable(fitted := examples(seen), settings["seed"])
        train_with_checkpoints(network, fitted, examples(unseen), progress.folder)
        return Predictor("gnn", network.best)

    with request.progress() as progress:
        fit = learn(models, settings["predictors"], settings["seed"], fit_gnn)
        best, tuned = {each.name: each.solution.objective for each in models}, fit.experience.tuned
        for record in read_records(request.inputs["guided"] or request.inputs["alone"]):
            if record.get("trace"):
                tuned = tuned.after(_run(record), best[record["instance"]])
        print(f"losses on the models that chose: {fit.losses}\n{tuned}")
        replace(fit.experience, tuned=tuned).save(request.output, losses=fit.losses, models=len(models))


fit_draft = fit_experience


def _run(record: Record) -> Run:
    return Run(
        [(worker, *best) for worker, best in zip(record["finders"], record["trace"], strict=True)],
        {worker["name"]: worker["seconds"] for worker in record["workers"]},
        [(step["neighbourhood"], step["k"], Outcome(step["outcome"])) for step in record["steps"]],
        sum(worker["seconds"] for worker in record["workers"]),
        record["status"] == "optimal" or record.get("proof_seconds") is not None,
        record.get("gap", 1.0),
    )
