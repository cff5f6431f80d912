"""The jobs of an experiment. A method has the name of the rule that it describes, and takes its wildcards."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

from localbranch.experiment.plan import cost
from localbranch.experiment.plan.datasets import SPLITS
from localbranch.experiment.plan.experiment import HEURISTIC, NO_START, Comparison
from localbranch.experiment.plan.instances import once
from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.plan.training import TrainingPlan
from localbranch.search.settings import Reading

_TRAINING = "-training-"


class Plan(TrainingPlan):
    @once
    def run_method(
        self, experiment: str, dataset: str, start: str, method: str, seed: str, batch: str
    ) -> Job:
        """`seed` is as `_seeds` spells it."""
        run_seed, _, training_seed = seed.partition(_TRAINING)
        name = self.experiment.method_of(experiment, method)
        rules = self.experiment.by_training_seed(name)[int(training_seed) if training_seed else None]
        settings: dict[str, Any] = {
            "experiment": experiment,
            "start": start,
            "method": method,
            "seed": int(run_seed),
        }
        inputs: dict[str, list[Job | str]] = {"starts": []}
        if experiment == HEURISTIC:
            entry = self.config[HEURISTIC]
            if method != "scip":
                variant = self.experiment.heuristic_variants[method]
                settings["search"] = self._search(dataset, rules, entry["method"])
                settings["search"]["node_time_limit"] = variant["node_time_limit"]
                settings["frequency"] = variant["frequency"]
                if (reading := Reading(variant["timing"], variant["presolved"])) != Reading():
                    settings["reading"] = asdict(reading)
        else:
            entry = self.config["experiments"][experiment]
            if solver := self.experiment.solvers.get(method):
                settings |= {key: solver[key] for key in ("solver", "threads", "guide") if key in solver}
                if solver["solver"] == "auto":
                    settings["auto"] = self.config["auto"] | solver.get("auto", {})
                    settings["stand_ins"] = [role for role in ("k", "t") if role in solver]
            else:
                settings["search"] = self._search(dataset, rules, method)
            if start != NO_START:
                inputs["starts"] = [self.start(dataset, start, batch)]
        settings |= {"time_limit": entry["time_limit"], "rules": rules.names}
        if training_seed:
            settings |= {"training_seed": int(training_seed), "weights": rules.weights}
        for role, keywords in self.experiment.keywords(name).items():
            for keyword, value in keywords.items():
                if isinstance(value, Path):  # its content counts, and not its place
                    settings.setdefault("files", []).append((role, keyword))
                    inputs.setdefault("files", []).append(str(value))
                else:
                    settings.setdefault("parameters", {}).setdefault(role, {})[keyword] = value
        if experiment == HEURISTIC or start != NO_START:  # a race is about the time that a user waits
            settings |= self._clock()
        settings |= self._named(files := rules.weight_files(dataset, start).values())
        folder = self.experiment.own_models.get(name)
        inputs["models"] = [str(folder / file) if folder else self._weights(file) for file in files]
        inputs["experience"] = [self.conclude(dataset)] if "guide" in settings else []
        output = f"{self.root}/runs/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.parquet"
        return self._batch_job("evaluate", output, dataset, batch, settings, entry["time_limit"], **inputs)

    @once
    def collect(self) -> Job:
        runs = [
            self.run_method(each.experiment, each.dataset, each.start, method, seed, batch)
            for each in self.experiment.comparisons
            for batch in self.experiment.dataset(each.dataset).first_batches(each.split, each.max_instances)
            for method in each.methods
            for seed in self._seeds(each, method)
        ]
        datasets = [self.experiment.dataset(name) for name in self._evaluated()]
        solu = {dataset.name: list(map(str, dataset.solu_files)) for dataset in datasets}
        settings = {
            "solu": solu,
            "miplib": [dataset.name for dataset in datasets if dataset.family == "miplib"],
        }
        inputs: dict[str, Any] = {
            "runs": runs,
            "solu": sorted({file for files in solu.values() for file in files}),
        }
        return Job("evaluate", f"{self.root}/runs.parquet", settings, inputs, 1 + 0.01 * len(runs), len(runs))

    @once
    def collect_training(self) -> Job:
        labels = self.label_jobs(SPLITS) if self.experiment.uses_labels else []
        probes = [probe for label in labels for probe in label.inputs["probes"]]
        inputs: dict[str, Any] = {
            "probes": probes,
            "labels": labels,
            "models": self._trained("gnn", "policy"),
        }
        return Job("report", f"{self.root}/curves.parquet", {}, inputs, 1 + 0.01 * len(probes), 500)

    @once
    def write_report(self) -> Job:
        results = [self.collect(), self.collect_training()]
        results += [self.score_gnn()] if self._trained("gnn") else []
        settings = {"config": self.config, "scored": bool(self._trained("gnn"))}
        return Job("report", f"{self.root}/report.html", settings, {"results": results}, 8, 1000)

    @once
    def collect_instances(self) -> Job:
        used = {
            file for job in with_ancestors([self.write_report()]) for file in job.inputs.get("instances", ())
        }
        datasets, files, seconds = {}, [], 0.0
        for name, data in self.experiment.named_datasets().items():
            for batch in (batch for batches in data.batches.values() for batch in batches):
                for file, size in zip(*self._batch(name, batch)[1:], strict=True):
                    if file in used:
                        datasets[name] = self.config["datasets"][name]
                        files.append(file)
                        seconds += cost.read_seconds(size)
        settings = {"datasets": datasets, "instance_seed": self.config["instance_seed"]}
        settings["ecole"] = list(filter(self.uses_ecole, datasets))
        return Job(
            "instances", f"{self.root}/instances.parquet", settings, {"instances": files}, seconds, 500
        )

    def target(self, name: str) -> list[Job]:
        """The jobs that a named target asks for. Training that no method needs is left out of `report`."""
        if name == "instances":
            return [job for job in with_ancestors(self.target("report")) if job.stage == name]
        if name == "learn":
            return [self.conclude(dataset) for dataset in self.experiment.learned]
        if name in ("labels", "train_gnn", "train_rl") and self.experiment.given_models:
            return []
        if name == "labels":
            return [self.collect_labels()] if self.label_jobs() else []
        if name == "train_gnn":
            return [self.fit_mean(), self.fit_gnn("mixed"), self.score_gnn()] if self._labelled() else []
        if name == "train_rl":
            return self._trained("policy") or [self.fit_policy("t")]
        if name == "evaluate":
            return [self.collect()]
        return [
            self.write_report(),
            self.collect_instances(),
            *(self.target("labels") if self.experiment.uses_labels else ()),
        ]

    def _seeds(self, comparison: Comparison, method: str) -> list[str]:
        """A method runs with each of the experiment's seeds under each of its own training seeds."""
        trained = self.experiment.by_training_seed(self.experiment.method_of(comparison.experiment, method))
        suffixes = ["" if seed is None else f"{_TRAINING}{seed}" for seed in trained]
        return [f"{seed}{suffix}" for suffix in suffixes for seed in comparison.seeds]

    def _evaluated(self) -> list[str]:
        return list(dict.fromkeys(each.dataset for each in self.experiment.comparisons))
