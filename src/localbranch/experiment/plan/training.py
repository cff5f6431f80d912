"""The jobs that make the paper's labels, and train and score its models."""

from collections.abc import Iterable
from math import ceil
from pathlib import Path
from typing import Any

from localbranch.experiment.plan import cost
from localbranch.experiment.plan.datasets import SPLITS
from localbranch.experiment.plan.experiment import NO_START
from localbranch.experiment.plan.instances import once
from localbranch.experiment.plan.job import Job, with_ancestors
from localbranch.experiment.plan.learning import LearningPlan
from localbranch.experiment.stages.running.speed import measuring_seconds
from localbranch.networks.design import PAPER, PARTS, Design
from localbranch.search.methods import Method
from localbranch.search.settings import SWITCHES


class TrainingPlan(LearningPlan):
    @once
    def probe(self, dataset: str, start: str, batch: str) -> Job:
        labels = self.config["labels"]
        settings = {key: labels[key] for key in ("grid_points", "time_limit")} | self._clock()
        settings |= {"start": start, "distance": self.experiment.dataset(dataset).distance}
        settings |= {"cuts": self.config["search"]["cuts"]}
        settings |= {"adaptive": True} if labels["adaptive"] else {}
        output = f"{self.root}/probes/{dataset}/{start}/{batch}.parquet"
        seconds = labels["grid_points"] * labels["time_limit"]
        starts = [self.start(dataset, start, batch)]
        return self._batch_job("labels", output, dataset, batch, settings, seconds, starts=starts)

    @once
    def label(self, dataset: str, start: str, split: str) -> Job:
        settings = {"split": split} | self._costs()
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
    def fit_family_mean(self, dataset: str, start: str) -> Job:
        labels = [self.label(each, start, "train") for each in self.experiment.labelled_like(dataset)]
        return Job("train_gnn", f"{self.root}/models/mean-{dataset}-{start}.npz", {}, {"labels": labels})

    @once
    def fit_gnn(self, model: str) -> Job:
        variant, seed = self.experiment.training(f"gnn-{model}.npz")
        gnn, design = variant.with_seed(seed), Design.of(variant.settings)
        sources = [pair for pair in self._labelled() if variant.name or model in ("mixed", "-".join(pair))]
        if "datasets" in gnn:
            sources = [pair for pair in sources if pair[0] in gnn["datasets"]]
        names, inputs, sizes = self._examples(sources, ("train", "validation"))
        inputs["labels"] = [self.label(*pair, split) for pair in sources for split in ("train", "validation")]
        settings = {"names": names, "gnn": {k: v for k, v in gnn.items() if k not in ("threads", "gpus")}}
        settings |= {"named": named} if (named := design.own(*PARTS)) else {}
        if design.loss != PAPER:  # it gets the cost curves
            inputs["probes"] = [probe for label in inputs["labels"] for probe in label.parents]
            settings |= self._costs()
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
    def fit_policy(self, model: str) -> Job:
        variant, seed = self.experiment.training(file := f"policy-{model}.npz")
        role, entry = variant.role, variant.with_seed(seed)
        first, *others = datasets = list(map(self.experiment.dataset, variant.episodes_on))
        sources = [(dataset.name, entry["start"]) for dataset in datasets]
        names, inputs, sizes = self._examples(sources, ("train", "validation"))
        inputs["frozen"] = [self._weights(self.experiment.frozen(file))] if role == "t" else []
        method = Method(k="policy", t="policy" if role == "t" else "fixed")
        held_out = [instance.name for instance in first.instances("validation")]
        held_out += [
            f"{each.name}/{instance.name}" for each in others for instance in each.instances("validation")
        ]
        settings: dict[str, Any] = {"role": role, "names": names, "held_out": held_out}
        episode = entry["time_limit"]
        if entry["start"] == NO_START:
            settings["auto"] = self.config["auto"]
        else:
            settings |= {"search": self._search(first.name, method)} | self._clock()
            settings |= {"distances": {each.name: each.distance for each in others}} if others else {}
            episode += measuring_seconds(episode) if "clock" in settings else 0
        settings["training"] = {key: value for key, value in entry.items() if key not in ("threads", "k")}
        threads = min(entry["threads"], max(entry["episodes_per_update"], len(held_out)))
        rounds = entry["updates"] * ceil(entry["episodes_per_update"] / threads)
        rounds += (1 + ceil(entry["updates"] / entry["validate_every"])) * ceil(len(held_out) / threads)
        size = max(sizes, default=0)
        seconds = cost.TORCH_IMPORT_SECONDS + rounds * (episode + cost.read_seconds(size))
        memory = cost.TORCH_MEGABYTES + threads * (
            200 + cost.job_megabytes(size, entry["time_limit"], settings)
        )
        return Job("train_rl", f"{self.root}/models/{file}", settings, inputs, seconds, memory, threads)

    @once
    def score_gnn(self) -> Job:
        names, inputs, sizes = self._examples([*self._labelled(), *self._unseen()], ("test",))
        if self.experiment.fits_trees:
            more = self._examples(self._labelled(), ("train",))  # for the trees
            names, sizes = names + more[0], sizes + more[2]
            inputs = {name: jobs + more[1][name] for name, jobs in inputs.items()}
        settings: dict[str, Any] = {"names": names}
        for dataset, _ in names:
            if (alike := self.experiment.labelled_like(dataset)) != [dataset]:
                settings.setdefault("alike", {})[dataset] = alike
        inputs["labels"] = self.label_jobs(("train", "test"))
        inputs["probes"] = [probe for label in inputs["labels"] for probe in label.parents]
        settings |= self._costs()
        inputs["models"] = self._trained("gnn") or [self.fit_gnn("mixed")]
        files = [Path(job.output).name for job in inputs["models"]]
        for file in files:
            variant, seed = self.experiment.training(file)
            if variant.name:
                model = file.removeprefix("gnn-").removesuffix(".npz")
                settings.setdefault("variants", {})[model] = (
                    variant.name,
                    seed,
                    variant.settings.get("datasets"),
                )
        settings |= self._named(files)
        seconds = (1 + len(files)) * sum(map(cost.read_seconds, sizes))
        return Job("train_gnn", f"{self.root}/regression.parquet", settings, inputs, seconds, 500)

    @once
    def collect_labels(self) -> Job:
        names, inputs, sizes = self._examples(self._labelled(), SPLITS)
        unseen_names, unseen, _ = self._examples(self._unseen(), ("test",))
        inputs = {name: jobs + unseen[name] for name, jobs in inputs.items()} | {"labels": self.label_jobs()}
        inputs["probes"] = [probe for label in inputs["labels"] for probe in label.parents]
        places = {
            str(Path(file).parent) for file in inputs["instances"] if isinstance(file, str)
        }  # it names them
        settings = {"names": names + unseen_names, "folders": sorted(places)} | self._costs()
        return Job("labels", f"{self.root}/label_dataset.parquet", settings, inputs, 0.01 * len(sizes), 500)

    def label_jobs(self, splits: tuple[str, ...] = SPLITS) -> list[Job]:
        seen = [
            self.label(dataset, start, split)
            for dataset, start in self._labelled()
            for split in splits
            if self.experiment.dataset(dataset).batches[split]
        ]
        return seen + [self.label(*pair, "test") for pair in self._unseen() if "test" in splits]

    def _costs(self) -> dict[str, Any]:
        return {key: self.config["labels"][key] for key in ("alpha", "smoothing")}

    def _named(self, files: Iterable[str]) -> dict[str, Any]:
        """The setting of a job that runs the user's code to predict with some of these weights."""
        designs = (self.experiment.design(file) for file in files if file.startswith("gnn"))
        named = sorted({name for design in designs for name in design.own("features", "network")})
        return {"named": named} if named else {}

    def _labelled(self) -> list[tuple[str, str]]:
        labels = self.config["labels"]
        return [(dataset, start) for dataset in labels["datasets"] for start in labels["starts"]]

    def _unseen(self) -> list[tuple[str, str]]:
        labels = self.config["labels"]
        return [(dataset, start) for dataset in labels["unseen"] for start in labels["starts"]]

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
        if kind == "mean":
            return self.fit_family_mean(*which.rsplit("-", 1)) if which else self.fit_mean()
        return self.fit_gnn(which) if kind == "gnn" else self.fit_policy(which)

    def _search(self, dataset: str, method: Method, name: str = "") -> dict[str, Any]:
        """The search settings that can change this method's runs."""
        settings = {**self.config["search"], "distance": self.experiment.dataset(dataset).distance}
        keys = ["k_step", "min_k", "ramp"] if method.k != "classic" else []
        keys += ["reset_after_k0", "approach"] if method.k0 != "default" else []
        keys += ["t_step", "min_t", "max_t"] if method.t != "fixed" else []
        own = self.experiment.own_settings(name) if name else {}
        if method.k0 == "default" and not own.get("round_lp"):
            del settings["lp_share"]
        chosen = settings | self.config["actions"] | own
        keys += [*settings, *filter(own.get, SWITCHES)]
        return {"ramp": own.get("ramp")} | {key: chosen[key] for key in keys}
