"""The jobs of an experiment. A method has the name of the rule that it describes, and takes its wildcards."""

from dataclasses import asdict
from typing import Any

from localbranch.experiment.plan.datasets import SPLITS
from localbranch.experiment.plan.experiment import HEURISTIC, NO_START
from localbranch.experiment.plan.instances import once
from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.plan.training import TrainingPlan
from localbranch.search.methods import Method
from localbranch.search.settings import Reading


class Plan(TrainingPlan):
    @once
    def run_method(
        self, experiment: str, dataset: str, start: str, method: str, seed: str, batch: str
    ) -> Job:
        settings: dict[str, Any] = {
            "experiment": experiment,
            "start": start,
            "method": method,
            "seed": int(seed),
        }
        inputs: dict[str, list[Job | str]] = {"starts": []}
        if experiment == HEURISTIC:
            entry = self.config[HEURISTIC]
            rules = Method() if method == "scip" else self.experiment.method(entry["method"])
            if method != "scip":
                variant = self.experiment.heuristic_variants[method]
                settings["search"] = self._search(dataset, rules, entry["method"])
                settings["search"]["node_time_limit"] = variant["node_time_limit"]
                settings["frequency"] = variant["frequency"]
                if (reading := Reading(variant["timing"], variant["presolved"])) != Reading():
                    settings["reading"] = asdict(reading)
        else:
            entry = self.config["experiments"][experiment]
            rules = self.experiment.method(method)
            if solver := self.experiment.solvers.get(method):
                settings |= {key: solver[key] for key in ("solver", "threads", "guide") if key in solver}
                if solver["solver"] == "auto":
                    settings["auto"] = self.config["auto"] | solver.get("auto", {})
                    settings["stand_ins"] = [role for role in ("k", "t") if role in solver]
            else:
                settings["search"] = self._search(dataset, rules, method)
            if start != NO_START:
                inputs["starts"] = [self.start(dataset, start, batch)]
        settings |= {"time_limit": entry["time_limit"], "rules": asdict(rules)}
        if experiment == HEURISTIC or start != NO_START:  # a race is about the time that a user waits
            settings |= self._clock()
        inputs["models"] = [self._weights(file) for file in rules.weight_files(dataset, start).values()]
        inputs["experience"] = [self.conclude(dataset)] if "guide" in settings else []
        output = f"{self.root}/runs/{experiment}/{dataset}/{start}/{method}/seed-{seed}/{batch}.parquet"
        return self._batch_job("evaluate", output, dataset, batch, settings, entry["time_limit"], **inputs)

    @once
    def collect(self) -> Job:
        runs = [
            self.run_method(each.experiment, each.dataset, each.start, method, str(seed), batch)
            for each in self.experiment.comparisons
            for batch in self.experiment.dataset(each.dataset).first_batches(each.split, each.max_instances)
            for method in each.methods
            for seed in each.seeds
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

    def target(self, name: str) -> list[Job]:
        """The jobs that a named target asks for. Training that no method needs is left out of `report`."""
        if name == "instances":
            return [job for job in with_ancestors([self.write_report()]) if job.stage == name]
        if name == "learn":
            return [self.conclude(dataset) for dataset in self.experiment.learned]
        if name in ("labels", "train_gnn", "train_rl") and self.experiment.given_models:
            return []
        if name == "labels":
            return self.label_jobs()
        if name == "train_gnn":
            return [self.fit_mean(), self.fit_gnn("mixed"), self.score_gnn()] if self._labelled() else []
        if name == "train_rl":
            return self._trained("policy") or [self.fit_policy("t")]
        return [self.collect() if name == "evaluate" else self.write_report()]

    def _evaluated(self) -> list[str]:
        return list(dict.fromkeys(each.dataset for each in self.experiment.comparisons))
