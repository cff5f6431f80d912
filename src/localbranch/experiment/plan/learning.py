"""The jobs that learn from a family of models what guides `auto`. `localbranch train` asks for these.

The models are taken in order, and each is solved with a draft that was fitted on earlier ones only. So each
such solve both teaches the next draft and is a fair test, and a new model leaves all the others' valid.
"""

from typing import Any

from localbranch.experiment.plan import cost
from localbranch.experiment.plan.instances import InstancePlan, once
from localbranch.experiment.plan.job import Job
from localbranch.training.folder import solution_file

_FIT_SECONDS = 20.0
_FIRST_DRAFT = 3  # models
_ENOUGH, _JUDGED = 8, 12  # validation models that judge the gain alone, and else the latest that do


class LearningPlan(InstancePlan):
    @once
    def solve_alone(self, dataset: str, batch: str) -> Job:
        solutions, settings = self._given(dataset, batch), self._solving()
        settings |= {"take_solution": True} if solutions else {}
        return self._solve("solve", dataset, "alone", batch, settings, solutions=solutions)

    @once
    def solve_baseline(self, dataset: str, batch: str) -> Job:
        return self._solve("solve", dataset, "baseline", batch, self._solving())

    @once
    def fit_draft(self, dataset: str, batches: str) -> Job:
        return self._fit(dataset, f"drafts/{batches}", self._batches(dataset)[: int(batches)])

    @once
    def validate(self, dataset: str, batch: str) -> Job:
        place = self._batches(dataset).index(batch)
        draft = self.fit_draft(dataset, str(max(each for each in self._origins(dataset) if each <= place)))
        return self._solve("validate", dataset, "validation", batch, self._solving(), experience=[draft])

    @once
    def fit_experience(self, dataset: str) -> Job:
        return self._fit(dataset, "candidate", self._batches(dataset))

    @once
    def conclude(self, dataset: str) -> Job:
        inputs, settings, sizes = self._solved(dataset, judged := self._judged(dataset))
        inputs["baseline"] = [
            self.solve_baseline(dataset, each) for each in judged if self._given(dataset, each)
        ]
        inputs["experience"] = [self.fit_experience(dataset)]
        inputs["all"] = [self.solve_alone(dataset, batch) for batch in self._batches(dataset)]
        seconds = 3 + sum(map(cost.read_seconds, sizes))
        return Job("validate", f"{self._home(dataset)}/experience.npz", settings, inputs, seconds, 500)

    def _home(self, dataset: str) -> str:
        return f"{self.root}/learned/{dataset}"

    def _batches(self, dataset: str) -> list[str]:
        batches = self.experiment.dataset(dataset).batches
        return [*batches["train"], *batches["validation"]]

    def _origins(self, dataset: str) -> list[int]:
        """The counts of batches that a draft is fitted on: those with 3, 6, 12, 18, 27 and so on models."""
        data, origins, seen = self.experiment.dataset(dataset), [], 0
        due = min(_FIRST_DRAFT, len(data.instances("train")))
        for place, batch in enumerate(self._batches(dataset)):
            if seen >= due:
                origins.append(place)
                due = seen + max(min(seen, 6), seen // 2)
            seen += len(data.batch(batch))
        return origins

    def _guided(self, dataset: str) -> list[str]:
        return self._batches(dataset)[self._origins(dataset)[0] :]

    def _judged(self, dataset: str) -> list[str]:
        data = self.experiment.dataset(dataset)
        count = len(data.instances("validation"))
        batch_of = [batch for batch in self._guided(dataset) for _ in data.batch(batch)]
        return list(dict.fromkeys(batch_of[-(count if count >= _ENOUGH else _JUDGED) :]))

    def _given(self, dataset: str, batch: str) -> list[str]:
        file = self.experiment.dataset(dataset).batch(batch)[0].file  # a batch of files has only one
        return [str(found)] if file and (found := solution_file(file)) else []

    def _solving(self) -> dict[str, Any]:
        learning = self.config["learning"]
        return {"time_limit": learning["time_limit"], "seed": learning["seed"], "auto": self.config["auto"]}

    def _solve(
        self, stage: str, dataset: str, folder: str, batch: str, settings: dict[str, Any], **inputs: Any
    ) -> Job:
        output = f"{self._home(dataset)}/{folder}/{batch}.parquet"
        return self._batch_job(stage, output, dataset, batch, settings, settings["time_limit"], **inputs)

    def _solved(self, dataset: str, batches: list[str]) -> tuple[dict[str, Any], dict[str, Any], list[float]]:
        """For a job over all the solves of these: its inputs, its settings, and each model's size."""
        parts, guided = [self._batch(dataset, batch) for batch in batches], set(self._guided(dataset))
        inputs = {
            "instances": [file for part in parts for file in part[1]],
            "alone": [self.solve_alone(dataset, batch) for batch in batches],
            "guided": [self.validate(dataset, batch) for batch in batches if batch in guided],
        }
        names = [name for part in parts for name in part[0]]
        return inputs, {"names": names} | self._solving(), [size for part in parts for size in part[2]]

    def _fit(self, dataset: str, name: str, batches: list[str]) -> Job:
        inputs, settings, sizes = self._solved(dataset, batches)
        return Job(
            "fit",
            f"{self._home(dataset)}/{name}.npz",
            settings | {"predictors": self.config["learning"]["predictors"]},
            inputs,
            _FIT_SECONDS + 4 * sum(map(cost.read_seconds, sizes)),
            cost.training_megabytes(10 * sum(sizes), max(sizes)),
        )
