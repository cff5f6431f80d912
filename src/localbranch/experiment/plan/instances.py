"""The jobs that make instances and starts, and what every job over a batch of instances shares."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import wraps
from pathlib import Path
from typing import Any, TypeVar, cast

from localbranch.experiment.instances.ecole_script import GENERATORS
from localbranch.experiment.plan import cost
from localbranch.experiment.plan.experiment import NO_START, Experiment
from localbranch.experiment.plan.job import Job
from localbranch.experiment.stages.running.speed import measuring_seconds
from localbranch.training.folder import model_files

F = TypeVar("F", bound=Callable[..., Any])


def once(method: F) -> F:
    """Snakemake asks about each job several times. A job's rule is the one with the method's name."""

    @wraps(method)
    def cached(self: "InstancePlan", *args: str, **kwargs: str) -> Any:
        key = (method.__name__, args, *kwargs.items())
        if key not in self.cache:
            value = method(self, *args, **kwargs)
            if isinstance(value, Job) and not value.rule:
                value = replace(value, rule=method.__name__)
            self.cache[key] = value
        return self.cache[key]

    return cast(F, cached)


class InstancePlan:
    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.experiment = Experiment(overrides)
        self.config = self.experiment.config
        self.root = f"results/{self.config['name']}"
        self.cache: dict[Any, Any] = {}

    @once
    def generate(self, dataset: str, instance: str) -> Job:
        data = self.experiment.dataset(dataset)
        split, index = instance.split("-")[-2:]
        chosen = data.instances(split)[int(index)]
        parameters = data.parameters_of(chosen)
        settings = {"family": data.family, "seed": chosen.seed, "parameters": parameters}
        size = cost.nonzeros(data, chosen)
        seconds = 2 * cost.read_seconds(size)
        n_items = parameters.get("n_items", 0)  # an auction holds a dense matrix of items
        if self.uses_ecole(dataset):
            seconds += 5e-9 * n_items**2 * size  # Ecole redoes a matrix product for each draw
        output = f"{self.root}/instances/{dataset}/{instance}.mps.gz"
        rule = "generate_with_ecole" if self.uses_ecole(dataset) else "generate"
        return Job("instances", output, settings, {}, seconds, 1e-3 * size + 2.5e-5 * n_items**2, rule=rule)

    def uses_ecole(self, dataset: str) -> bool:
        entry = self.config["datasets"][dataset] or {}
        return self.config["generator"] == "ecole" and entry.get("family") in GENERATORS

    @once
    def download(self, instance: str) -> Job:
        settings = {"name": instance, **self.config["miplib"]}
        local = self._miplib_files().get(instance)
        output = f"{self.root}/miplib/{instance}.json"
        return Job("instances", output, settings, {"local": [str(local)] if local else []}, seconds=2)

    @once
    def _miplib_files(self) -> dict[str, Path]:
        folder = self.config["miplib"]["folder"]
        return model_files(Path(folder).expanduser()) if folder else {}

    @once
    def start(self, dataset: str, start: str, batch: str) -> Job:
        limit = self.experiment.dataset(dataset).start_time_limit or self.config["starts"]["time_limit"]
        output = f"{self.root}/starts/{dataset}/{start}/{batch}.parquet"
        expected = min(limit, 1) if start == "first" and self._generated(dataset) else limit
        settings = {"start": start, "time_limit": limit} | self._clock()
        return self._batch_job("instances", output, dataset, batch, settings, expected)

    def _clock(self) -> dict[str, Any]:
        """The setting of a job that can run on the reference clock. One without it is on the wall clock."""
        return {} if self.config["clock"] == "wall" else {"clock": self.config["clock"]}

    def _generated(self, dataset: str) -> bool:
        return self.experiment.dataset(dataset).family not in (None, "miplib")

    @once
    def _batch(self, dataset: str, batch: str) -> tuple[list[str], list[Job | str], list[float]]:
        """The names, files and sizes of a batch's instances."""
        data = self.experiment.dataset(dataset)
        members = data.batch(batch)
        files: list[Job | str] = []
        for each in members:
            if each.file:
                files.append(str(each.file))
            else:
                files.append(
                    self.download(each.name) if each.seed is None else self.generate(dataset, each.name)
                )
        return [each.name for each in members], files, [cost.nonzeros(data, each) for each in members]

    def _batch_job(
        self,
        stage: str,
        output: str,
        dataset: str,
        batch: str,
        settings: dict[str, Any],
        each: float,
        **inputs: Any,
    ) -> Job:
        """A job that spends up to `each` seconds on every instance of a batch."""
        names, files, sizes = self._batch(dataset, batch)
        each += measuring_seconds(each) if "clock" in settings else 0
        seconds = sum(each + cost.read_seconds(size) for size in sizes)
        settings = {"dataset": dataset, "names": names, **settings}
        memory = cost.job_megabytes(max(sizes), settings["time_limit"], settings)
        return Job(
            stage,
            output,
            settings,
            {"instances": files, **inputs},
            seconds,
            memory,
            settings.get("threads", 1),
        )

    def _examples(
        self, sources: list[tuple[str, str]], splits: tuple[str, ...]
    ) -> tuple[list[tuple[str, str]], dict[str, Any], list[float]]:
        """For a job over whole splits: what its instance files are, its inputs, and each example's size."""
        batches = [
            (dataset, start, batch)
            for dataset, start in sources
            for split in splits
            for batch in self.experiment.dataset(dataset).batches[split]
        ]
        files: dict[tuple[str, str], Job | str] = {}
        for dataset, _, batch in batches:
            names, members, _ = self._batch(dataset, batch)
            files |= {(dataset, name): file for name, file in zip(names, members, strict=True)}
        starts = [self.start(*key) for key in batches if key[1] != NO_START]
        inputs = {"instances": list(files.values()), "starts": starts}
        sizes = [size for dataset, _, batch in batches for size in self._batch(dataset, batch)[2]]
        return list(files), inputs, sizes
