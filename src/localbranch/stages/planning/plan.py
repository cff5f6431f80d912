"""The jobs of an experiment. A method has the name of the rule that it describes, and takes its wildcards."""

from dataclasses import asdict
from math import ceil
from typing import Any

from localbranch.search.methods import Method
from localbranch.stages.planning import cost
from localbranch.stages.planning.datasets import SPLITS
from localbranch.stages.planning.experiment import HEURISTIC, NO_START
from localbranch.stages.planning.instances import once
from localbranch.stages.planning.job import Job, with_ancestors
from localbranch.stages.planning.learning import LearningPlan
from localbranch.stages.running.speed import measuring_seconds


class Plan(LearningPlan):
    # Training

    @once
    def probe(self, dataset: str, start: str, batch: str) -> Job:
        labels = self.config["labels"]
        settings = {key: labels[key] for key in ("grid_points", "time_limit")} | self._clock()
        settings |= {"start": start, "distance": self.experiment.dataset(dataset).distance}
        output = f"{self.root}/probes/{dataset}/{start}/{batch}.parquet"
        seconds = labels["grid_points"] * labels["time_limit"]
        starts = [self.start(dataset, start, batch)]
        return self._batch_job("labels", output, dataset, batch, settings, seconds, starts=starts)

    @once
    def label(self, dataset: str, start: str, split: str) -> Job:
        settings = {"split": split} | {key: self.config["labels"][key] for key in ("alpha", "smoothing")}
        probes = [
            self.probe(dataset, start, batch) for batch in self.experiment.dataset(dataset).batches[split]
        ]
        return Job(
            "labels", f"{self.root}/labels/{dataset}/{start}/{split}.parquet", settings, {"probes": probes}
        )

    @once
    def fit_mean(self) -> Job:
        labels = [self.label(dataset, start, "train") for dataset, start in self._labelled()]
        return Job("train_gnn", f"{self.root}/models/mean.npz", {}, {"labels": labels})

    @once
    def fit_gnn(self, model: str) -> Job:
        gnn = self.config["gnn"]
        sources = [pair for pair in self._labelled() if model in ("mixed", "-".join(pair))]
        names, inputs, sizes = self._examples(sources, ("train", "validation"))
        inputs["labels"] = [self.label(*pair, split) for pair in sources for split in ("train", "validation")]
        settings = {"names": names, "gnn": {k: v for k, v in gnn.items() if k not in ("threads", "gpus")}}
        seconds = cost.TORCH_IMPORT_SECONDS + sum(map(cost.read_seconds, sizes))
        seconds += gnn["epochs"] * sum(map(cost.epoch_seconds, sizes)) / gnn["threads"] ** 0.5
        memory = cost.training_megabytes(sum(sizes), gnn["batch_size"] * max(sizes, default=0))
        return Job(
            "train_gnn",
            f"{self.root}/models/gnn-{model}.npz",
            settings,
            inputs,
            seconds,
            memory,
            gnn["threads"],
        )

    @once
    def fit_policy(self, role: str) -> Job:
        entry = self.config["policies"][role]
        dataset = self.experiment.dataset(entry["dataset"])
        names, inputs, sizes = self._examples([(dataset.name, entry["start"])], ("train", "validation"))
        inputs["frozen"] = [self.fit_policy("k")] if role == "t" else []
        method = Method(k="policy", t="policy" if role == "t" else "fixed")
        held_out = [instance.name for instance in dataset.instances("validation")]
        settings: dict[str, Any] = {"role": role, "names": names, "held_out": held_out}
        episode = entry["time_limit"]
        if entry["start"] == NO_START:
            settings["auto"] = self.config["auto"]
        else:
            settings |= {"search": self._search(dataset.name, method)} | self._clock()
            episode += measuring_seconds(episode) if "clock" in settings else 0
        settings["training"] = {key: value for key, value in entry.items() if key != "threads"}
        threads = min(entry["threads"], max(entry["episodes_per_update"], len(held_out)))
        rounds = entry["updates"] * ceil(entry["episodes_per_update"] / threads)
        rounds += (1 + ceil(entry["updates"] / entry["validate_every"])) * ceil(len(held_out) / threads)
        size = max(sizes, default=0)
        seconds = cost.TORCH_IMPORT_SECONDS + rounds * (episode + cost.read_seconds(size))
        memory = cost.TORCH_MEGABYTES + threads * (
            200 + cost.job_megabytes(size, entry["time_limit"], settings)
        )
        return Job(
            "train_rl", f"{self.root}/models/policy-{role}.npz", settings, inputs, seconds, memory, threads
        )

    @once
    def score_gnn(self) -> Job:
        names, inputs, sizes = self._examples(self._labelled(), ("test",))
        inputs["labels"] = self.label_jobs(("train", "test"))
        inputs["models"] = self._trained("gnn") or [self.fit_gnn("mixed")]
        seconds = 2 * sum(map(cost.read_seconds, sizes))
        return Job("train_gnn", f"{self.root}/regression.parquet", {"names": names}, inputs, seconds, 500)

    # Evaluation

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
                settings["search"] = self._search(dataset, rules, entry["method"])
                settings["search"]["node_time_limit"] = entry["node_time_limit"]
                settings["frequency"] = None if method == "lb-once" else int(method.rpartition("-")[2])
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
            for batch in self.experiment.dataset(each.dataset).batches[each.split]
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

    # Named targets

    def label_jobs(self, splits: tuple[str, ...] = SPLITS) -> list[Job]:
        return [
            self.label(dataset, start, split)
            for dataset, start in self._labelled()
            for split in splits
            if self.experiment.dataset(dataset).batches[split]
        ]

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

    # Shared parts

    def _evaluated(self) -> list[str]:
        return list(dict.fromkeys(each.dataset for each in self.experiment.comparisons))

    def _labelled(self) -> list[tuple[str, str]]:
        labels = self.config["labels"]
        return [(dataset, start) for dataset in labels["datasets"] for start in labels["starts"]]

    def _trained(self, *kinds: str) -> list[Job]:
        jobs = with_ancestors(self._weights(file) for file in self.experiment.weight_files)
        models = [
            job
            for job in jobs
            if job.output.startswith(tuple(f"{self.root}/models/{kind}" for kind in kinds))
        ]
        return sorted(models, key=lambda job: job.output)

    def _weights(self, file: str) -> Job | str:
        if self.experiment.given_models:
            return str(self.experiment.given_models / file)
        kind, _, which = file.removesuffix(".npz").partition("-")
        return (
            self.fit_mean()
            if kind == "mean"
            else self.fit_gnn(which)
            if kind == "gnn"
            else self.fit_policy(which)
        )

    def _search(self, dataset: str, method: Method, name: str = "") -> dict[str, Any]:
        """The search settings that can change this method's runs."""
        settings = {**self.config["search"], "distance": self.experiment.dataset(dataset).distance}
        actions = self.config["actions"] | (self.config["methods"].get(name) or {})
        keys = ["k_step", "min_k"] if method.k != "classic" else []
        keys += ["reset_after_k0"] if method.k0 != "default" else []
        keys += ["t_step", "min_t", "max_t"] if method.t != "fixed" else []
        if method.k0 == "default":
            del settings["lp_share"]
        return settings | {key: actions[key] for key in keys}
