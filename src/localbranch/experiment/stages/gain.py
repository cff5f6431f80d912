"""The last step of learning on a family: the verdict, and the experience that users get."""

from dataclasses import replace

from localbranch.auto.learned.experience import Experience, TunedSettings
from localbranch.auto.learned.fitting.solved import remembered
from localbranch.auto.learned.memory import Memory
from localbranch.experiment.report.gain import Gain, Trial
from localbranch.experiment.stages.examples import NO_SOLUTION, solved_models
from localbranch.experiment.stages.running.parquet import Record, read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.weights import load_weights
from localbranch.storage import atomic, write_text

_PREDICTORS = {
    "frequency": "how often each variable took a value",
    "linear": "a logistic regression",
    "perceptron": "a small neural network",
    "gnn": "the GNN",
}


def conclude(request: Request) -> None:
    (training, validation), (file,) = solved_models(request), request.inputs["experience"]
    alone, guided = (
        {each["instance"]: each for each in read_records(request.inputs[key])} for key in ("alone", "guided")
    )
    trials = [
        Trial(
            each.name,
            each.solution.objective,
            *(runs[each.name].get("trace") or [] for runs in (alone, guided)),
        )
        for each in validation
    ]
    gain, experience = Gain(trials, request.settings["time_limit"]), Experience.load(file)
    lines = [*gain.lines(), _method(experience, len(training)), *_notes(alone, guided)]
    if not gain.is_clear:
        experience = Experience(experience.family, Memory.empty(), {}, TunedSettings())
    elif experience.memory.instances:  # they have had their say, and are the latest
        experience = replace(experience, memory=Memory.joined([experience.memory, *remembered(validation)]))

    folder = request.output.parent
    rows = [
        {"instance": trial.instance, "best_known": trial.best_known, "alone": scores[0], "trained": scores[1]}
        for trial, scores in zip(trials, gain.scores.tolist(), strict=True)
    ]
    write_records(folder / "gain.parquet", rows)
    with atomic(folder / "gain.png") as scratch:
        scratch.write_bytes(gain.chart().image("png", 120))
    write_text(folder / "summary.txt", "\n".join([*lines, ""]))
    experience.save(
        request.output, losses=load_weights(file, "trained family")[1]["losses"], ratio=gain.ratio
    )


def _method(experience: Experience, count: int) -> str:
    history = (
        "line up by name" if experience.memory.instances else "do not line up, so old solutions are not kept"
    )
    chosen = _PREDICTORS[experience.predictors["late"].name]
    return f"Validation chose {chosen}, fitted on {count} models. Their variables {history}."


def _notes(alone: dict[str, Record], guided: dict[str, Record]) -> list[str]:
    notes = []
    for name, record in alone.items():
        if record.get("error") or (record.get("objective") is None and name not in guided):
            notes.append(f"note: {name} has no label: {record.get('error') or NO_SOLUTION}")
        elif record.get("note"):
            notes.append(f"note: {record['note']}")
    return notes
