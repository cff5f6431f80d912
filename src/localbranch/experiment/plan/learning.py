"""The jobs that learn from a family of models what guides `auto`. `localbranch train` asks for these."""

from dataclasses import replace
from typing import Any

from localbranch.experiment.plan import cost
from localbranch.experiment.plan.instances import InstancePlan, once
from localbranch.experiment.plan.job import Job
from localbranch.training.folder import solution_file

_SEEN = ("train", "validation")
_FIT_SECONDS = 20.0


class LearningPlan(InstancePlan):
    @once
    def solve_alone(self, dataset: str, batch: str) -> Job:
        data, settings = self.experiment.dataset(dataset), self._solving()
        file = data.batch(batch)[0].file  # a batch of files has only one
        solutions = [str(found)] if file and (found := solution_file(file)) else []
        if solutions and batch in data.batches["train"]:  # the others are what the gain is measured against
            settings["take_solution"] = True
        output, seconds = f"{self._home(dataset)}/alone/{batch}.parquet", settings["time_limit"]
        return self._batch_job("solve", output, dataset, batch, settings, seconds, solutions=solutions)

    @once
    def fit_draft(self, dataset: str) -> Job:
        return self._fit(dataset, "draft", ["frequency", "linear"], [])

    @once
    def practise(self, dataset: str, batch: str) -> Job:
        """A later draft leaves this valid, so it is no input. Else one new model would redo every solve."""
        settings, output = self._solving(), f"{self._home(dataset)}/practice/{batch}.parquet"
        return self._batch_job("practise", output, dataset, batch, settings, settings["time_limit"])

    @once
    def fit_experience(self, dataset: str) -> Job:
        practice = [
            self.practise(dataset, batch) for batch in self.experiment.dataset(dataset).batches["train"]
        ]
        job = self._fit(dataset, "candidate", self.config["learning"]["predictors"], practice)
        return replace(job, inputs=job.inputs | {"draft": [self.fit_draft(dataset)]})

    @once
    def validate(self, dataset: str, batch: str) -> Job:
        settings, output = self._solving(), f"{self._home(dataset)}/validation/{batch}.parquet"
        experience = [self.fit_experience(dataset)]
        return self._batch_job(
            "validate", output, dataset, batch, settings, settings["time_limit"], experience=experience
        )

    @once
    def conclude(self, dataset: str) -> Job:
        batches = self.experiment.dataset(dataset).batches["validation"]
        inputs, settings, sizes = self._solved(dataset)
        inputs["guided"] = [self.validate(dataset, batch) for batch in batches]
        inputs["experience"] = [self.fit_experience(dataset)]
        seconds = 3 + sum(map(cost.read_seconds, sizes))
        return Job("validate", f"{self._home(dataset)}/experience.npz", settings, inputs, seconds, 500)

    def _home(self, dataset: str) -> str:
        return f"{self.root}/learned/{dataset}"

    def _solving(self) -> dict[str, Any]:
        learning = self.config["learning"]
        return {"time_limit": learning["time_limit"], "seed": learning["seed"], "auto": self.config["auto"]}

    def _solved(self, dataset: str) -> tuple[dict[str, Any], dict[str, Any], list[float]]:
        """For a job over all that was solved alone: its inputs, its settings, and each model's size."""
        data = self.experiment.dataset(dataset)
        batches = [batch for split in _SEEN for batch in data.batches[split]]
        parts = [self._batch(dataset, batch) for batch in batches]
        names = [name for part in parts for name in part[0]]
        files = [file for part in parts for file in part[1]]
        sizes = [size for part in parts for size in part[2]]
        inputs = {"instances": files, "alone": [self.solve_alone(dataset, batch) for batch in batches]}
        settings = {"names": names, "held_out": [each.name for each in data.instances("validation")]}
        return inputs, settings | self._solving(), sizes

    def _fit(self, dataset: str, name: str, predictors: list[str], practice: list[Job]) -> Job:
        inputs, settings, sizes = self._solved(dataset)
        seconds = _FIT_SECONDS + 4 * sum(map(cost.read_seconds, sizes))
        return Job(
            "fit",
            f"{self._home(dataset)}/{name}.npz",
            settings | {"predictors": predictors},
            inputs | {"guided": practice},
            seconds,
            cost.training_megabytes(10 * sum(sizes), max(sizes)),
        )
