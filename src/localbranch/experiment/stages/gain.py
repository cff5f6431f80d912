"""The last step of learning on a family: the verdict, and the experience that users get."""

from localbranch.auto.learned.experience import KIND, Experience
from localbranch.errors import InputError
from localbranch.experiment.report.gain import Gain, Trial
from localbranch.experiment.stages.examples import solved_models
from localbranch.experiment.stages.running.parquet import Record, read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.weights import load_header
from localbranch.storage import atomic, write_text

_NO_SOLUTION = "no solution was found in time; raise the time limit, or put one beside it"
_PREDICTORS = {
    "frequency": "how often each variable took a value",
    "linear": "a logistic regression",
    "perceptron": "a small neural network",
    "trees": "a sum of boosted trees",
    "gnn": "the GNN",
}


def conclude(request: Request) -> None:
    (file,), inputs = request.inputs["experience"], request.inputs
    everything, alone, guided = (
        {each["instance"]: each for each in read_records(files)}
        for files in (inputs["all"], [*inputs["alone"], *inputs["baseline"]], inputs["guided"])
    )
    trials = [
        Trial(
            each.name,
            each.solution.objective,
            alone[each.name].get("trace") or [],
            guided[each.name].get("trace") or [],
            alone[each.name].get("proof_seconds"),
            guided[each.name].get("proof_seconds"),
        )
        for each in solved_models(request)
    ]
    header, notes = load_header(file, KIND), _notes(everything, guided)
    if header["models"] < 2 or not trials:
        raise InputError(
            f"only {header['models']} models have a solution, and {len(trials)} of the later ones; "
            f"learning needs 2 and 1. {'; '.join(notes[:3])}"
        )
    gain, experience = Gain(trials, request.settings["time_limit"]), Experience.load(file)
    lines = [*gain.lines(), _method(experience, header["models"]), *(f"note: {each}" for each in notes)]

    folder = request.output.parent
    rows = [
        {"instance": trial.instance, "best_known": trial.best_known, "alone": scores[0], "trained": scores[1]}
        for trial, scores in zip(trials, gain.scores.tolist(), strict=True)
    ]
    write_records(folder / "gain.parquet", rows)
    with atomic(folder / "gain.png") as scratch:
        scratch.write_bytes(gain.chart().image("png", 120))
    write_text(folder / "summary.txt", "\n".join([*lines, ""]))
    verdict = {"ratio": gain.ratio, "interval": gain.interval, "judged_on": len(trials)}
    stored = experience if gain.is_worth_keeping else Experience(experience.family)
    stored.save(request.output, losses=header["losses"], models=header["models"], **verdict)


def _method(experience: Experience, count: int) -> str:
    history = f"Their variables line up by {'name' if experience.memory.by_names else 'their structure'}"
    if not experience.keeps_solutions:
        history = "One model's solution is of no use to another, so none is kept"
    chosen = _PREDICTORS[experience.predictors["late"].name]
    return f"The predictor is {chosen}, fitted on {count} models. {history}."


def _notes(alone: dict[str, Record], guided: dict[str, Record]) -> list[str]:
    notes = []
    for name, record in alone.items():
        if record.get("objective") is None and guided.get(name, {}).get("objective") is None:
            notes.append(f"{name} has no label: {record.get('error') or _NO_SOLUTION}")
        elif record.get("note"):
            notes.append(record["note"])
    return notes
