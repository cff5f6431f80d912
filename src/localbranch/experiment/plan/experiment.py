"""A checked config: every name in it resolves, and every split that it draws on has instances."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from localbranch.auto.lns.neighbourhoods import SELECTORS
from localbranch.errors import InputError, suggestion
from localbranch.experiment.plan.config import WORKFLOW_ROOT, merged, read_config, resolve
from localbranch.experiment.plan.datasets import Dataset, describe
from localbranch.experiment.plan.given_weights import follow_weights
from localbranch.experiment.plan.variants import Variant, given, shared_seeds, variants_of, without_sweeps
from localbranch.extensions import lookup, require_call
from localbranch.networks.design import BUILT_IN, FEATURES, SCALE, Design
from localbranch.networks.weights import SHIPPED, load_weights, models_folder
from localbranch.search.methods import METHODS, RULES, Method
from localbranch.search.settings import METHOD_SETTINGS
from localbranch.search.trained import trained_with

HEURISTIC = "heuristic"  # the name of the section 6 experiment
NO_START = "none"
_PER_FAMILY = ("family", "family-mean")  # rules for k0 whose weights belong to a dataset and a start
_TRAINED = {"k0": "mixed", "k": "policy", "t": "policy"}  # the rules that read a variant's weights
_EXTRA = {"balans": "balans", "cp-sat": "ortools", "local-mip": "localmip_py"}  # the module that each needs
_OF_RULES = {"parameters", "files", "sweep"}
SOLVERS = ("auto", "highs", "scip", *_EXTRA)  # methods that can find their own start
_TAKE_A_START = ("auto", "scip")


@dataclass(frozen=True)
class Comparison:
    """Methods that run on the same instances from the same start."""

    experiment: str
    dataset: str
    start: str
    split: str
    methods: list[str]
    seeds: list[int]
    max_instances: int | None = None


@contextmanager
def _under(key: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if str(error).startswith("config key"):
            raise
        raise InputError(f"config key {key}: {error}") from None


def _folder_of_weights(given: str) -> Path:
    return SHIPPED if given == "shipped" else models_folder(Path(given).expanduser())


def _require_sound(design: Design, training: bool = True) -> None:
    design.part("features", FEATURES)
    parts = ["network", "loss"] if training else ["network"]
    if training and design.network != design.loss and {design.network, design.loss} <= BUILT_IN.keys():
        raise InputError(f"the network {design.network} does not go with the loss {design.loss}")
    if any(getattr(design, part) not in BUILT_IN or part in design.parameters for part in parts):
        from localbranch.training.parts import require_sound  # it loads torch

        require_sound(design, training)


class Experiment:
    def __init__(self, overrides: Mapping[str, Any]) -> None:
        self.config = config = without_sweeps(resolve(overrides))
        self._datasets: dict[str, Dataset] = {}
        self.variants = {role: variants_of(config, role) for role in RULES}
        self.trainings = {  # by the file of weights
            variant.file(seed): (variant, seed)
            for role in RULES
            for variant in (Variant.of(config, role), *self.variants[role].values())
            for seed in variant.seeds
        }
        self._seeded: dict[str, dict[int | None, Method]] = {}
        # Of the methods that read another experiment's weights.
        self.own_models = {name: method.models for name, method in METHODS.items() if method.models}
        self.methods = METHODS | dict.fromkeys(SOLVERS, Method())
        self.solvers: dict[str, dict[str, Any]] = {name: {"solver": name} for name in SOLVERS}
        for name, entry in config["methods"].items():
            with _under(f"methods.{name}"):
                if name in METHODS:
                    raise InputError("a built-in method has this name")
                if entry is not None:
                    self._define(name, entry)
        with _under("models"):
            self.given_models = config["models"] and _folder_of_weights(config["models"])
        for entry in (config, *self.solvers.values()):
            with _under("auto.neighbourhoods"):
                for name in entry.get("auto", {}).get("neighbourhoods", ()):
                    require_call(name, lookup("neighbourhood", name, SELECTORS), ["situation", "k"])
        if config["actions"]["min_t"] > config["actions"]["max_t"]:
            raise InputError("config key actions.min_t: is above actions.max_t")
        for name, entry in config["datasets"].items():
            if entry and not entry.get("folder"):  # a folder need not exist until something uses it
                self.dataset(name)
        self.comparisons = [*self._comparisons(), *self._heuristic_comparisons()]
        used = {file for each in self.comparisons for name in each.methods for file in self.needs(each, name)}
        named = {file for file, (variant, _) in self.trainings.items() if variant.name}
        self.weight_files = sorted(used if self.given_models else used | named)
        self._keywords = {}
        for name in {
            self.method_of(each.experiment, name) for each in self.comparisons for name in each.methods
        }:
            with _under(f"methods.{name}"):
                self._keywords[name] = self._checked_keywords(name)
        self._check_training()
        with _under("models"):
            self._notes_on_weights = follow_weights(config, self._given_weights())
        guided = [
            each.dataset
            for each in self.comparisons
            if any("guide" in self.solvers.get(name, ()) for name in each.methods)
        ]
        self.learned = list(dict.fromkeys([*config["learning"]["datasets"], *guided]))
        for name in self.learned:
            self.require_instances("learning.datasets", name, "train", "validation")

    def _define(self, name: str, entry: dict[str, Any]) -> None:
        solver = entry.get("solver")
        keys = {"solver", "threads", *(["auto", "k", "t", "guide"] if solver == "auto" else [])}
        if stray := entry.keys() - (keys if solver else {*RULES, *METHOD_SETTINGS, "models"}) - _OF_RULES:
            raise InputError(f"{min(stray)} is not for {solver or 'a method without a solver'}")
        variants = {
            role: each[entry[role]] for role, each in self.variants.items() if entry.get(role) in each
        }
        rules = {role: entry[role] for role in RULES if role in entry and role not in variants}
        for role, rule in rules.items():
            lookup(f"rule for {role}", rule, {**RULES[role], **self.variants[role]})
        rules.update({role: _TRAINED[role] for role in variants})
        self.methods[name] = method = Method(**rules)
        if variants:
            self._seeded[name] = {
                seed: replace(method, weights={role: each.file(seed) for role, each in variants.items()})
                for seed in shared_seeds(variants.values())
            }
        if entry.get("afresh") and method.k0 == "default":
            raise InputError("afresh needs a k0 that is predicted")
        if "models" in entry:
            self._read_from(name, entry["models"])
        self.solvers.pop(name, None)
        if solver:
            self.solvers[name] = entry

    def _read_from(self, name: str, given: str) -> None:
        self.own_models[name] = folder = _folder_of_weights(given)
        if self.methods[name].k0 in _PER_FAMILY:
            raise InputError("a per-family model cannot come from a method's own `models`")
        for method in self.by_training_seed(name).values():
            for file in method.weight_files().values():
                self._require_weights(folder / file, given)

    def _require_weights(self, path: Path, given: str) -> None:
        if not path.exists():
            raise InputError(f"{given} has no {path.name}")
        if path.name.startswith("gnn"):
            named = self.design(path.name).own("features", "network")
            _require_sound(Design.stored(path, load_weights(path, "gnn")[1], named), training=False)

    @property
    def fits_trees(self) -> bool:
        """Trees are the control of a GNN that sees the same summary features."""
        return any(variant.settings.get("features") == SCALE for variant, _ in self.trainings.values())

    def own_settings(self, name: str) -> dict[str, Any]:
        """Those of the search in which a method departs from the experiment."""
        entry, trained = self.config["methods"].get(name) or {}, {}
        if folder := self.own_models.get(name):
            methods = self.by_training_seed(name).values()
            trained = trained_with(folder / file for each in methods for file in each.weight_files().values())
        stated = {key: entry[key] for key in METHOD_SETTINGS if key in entry}
        return trained | dict(self.method(name).changes) | stated

    def _checked_keywords(self, name: str) -> dict[str, dict[str, Any]]:
        entry, method, found = self.config["methods"].get(name) or {}, self.method(name), {}
        for role, rule in method.names.items():
            parameters, files = (given(entry.get(key, {}).get(role, {})) for key in ("parameters", "files"))
            if ":" not in rule:
                if parameters or files:
                    raise InputError(
                        f"only a rule of your own takes parameters or files, and its {role} is none"
                    )
                continue
            for keyword, file in files.items():
                if keyword in parameters:
                    raise InputError(f"{keyword} is both in parameters.{role} and in files.{role}")
                if not (path := Path(file).expanduser()).is_file():
                    raise InputError(f"files.{role}.{keyword}: {path.absolute()} is not a file")
                parameters[keyword] = path
            found[role] = method.checked_keywords(role, parameters)
        return found

    def keywords(self, name: str) -> dict[str, dict[str, Any]]:
        """Those of a method's own rules, by role. A declared file is a `Path`."""
        return self._keywords.get(name, {})

    def dataset(self, name: str) -> Dataset:
        if name not in self._datasets:
            config = self.config
            if not config["datasets"].get(name):
                raise InputError(
                    f"unknown dataset {name!r}{suggestion(name, config['datasets'].keys() - {name}, 0)}"
                )
            with _under(f"datasets.{name}"):
                entry = config["datasets"][name]
                self._datasets[name] = describe(name, entry, config["instance_seed"], config["batch_size"])
        return self._datasets[name]

    def named_datasets(self) -> dict[str, Dataset]:
        """All but the folders that nothing uses."""
        return dict(self._datasets)

    def method(self, name: str) -> Method:
        if name not in self.methods:
            raise InputError(f"unknown method {name!r}{suggestion(name, self.methods, cutoff=0)}")
        return self.methods[name]

    def method_of(self, experiment: str, name: str) -> str:
        """In section 6, every run but that of SCIP alone has the same one."""
        return str(self.config[HEURISTIC]["method"]) if experiment == HEURISTIC and name != "scip" else name

    def by_training_seed(self, name: str) -> dict[int | None, Method]:
        """A method that uses no variant has none."""
        return self._seeded.get(name) or {None: self.method(name)}

    def needs(self, comparison: Comparison, name: str) -> list[str]:
        """The weight files that a method reads in this comparison, of those that the experiment has."""
        if self.method_of(comparison.experiment, name) in self.own_models:
            return []
        start = "first" if comparison.experiment == HEURISTIC else comparison.start
        methods = self.by_training_seed(self.method_of(comparison.experiment, name)).values()
        return [file for each in methods for file in each.weight_files(comparison.dataset, start).values()]

    def training(self, file: str) -> tuple[Variant, int]:
        """What makes a GNN or a policy, and its seed. A family's GNN has the settings of the mixed one."""
        return self.trainings.get(file) or self.trainings["gnn-mixed.npz"]

    def design(self, file: str) -> Design:
        return Design.of(self.training(file)[0].settings)

    def frozen(self, file: str) -> str:
        """The policy for k under which this one for t is trained."""
        variant, seed = self.training(file)
        if (name := variant.settings.get("k")) is None:
            return "policy-k.npz"
        if name not in self.variants["k"]:
            raise InputError(f"policies.k has no variant {name!r}{suggestion(name, self.variants['k'], 0)}")
        if shared_seeds([variant, self.variants["k"][name]]) != variant.seeds:
            raise InputError(f"needs the same seeds as {name}, which has several")
        return self.variants["k"][name].file(seed)

    @property
    def uses_labels(self) -> bool:
        return not self.given_models and any(not file.startswith("policy") for file in self.weight_files)

    @property
    def notes(self) -> list[str]:
        """On the given weights, and on each dataset that the user wrote or changed but nothing names."""
        config = self.config
        named = {name for variant, _ in self.trainings.values() for name in variant.episodes_on}
        stages = config["labels"], config["learning"], config[HEURISTIC]
        named |= set(config["labels"]["unseen"])
        for entry in (*stages, *filter(None, config["experiments"].values())):
            named |= set(entry["datasets"])
        unused = {name: entry for name, entry in config["datasets"].items() if entry and name not in named}
        defaults = read_config(WORKFLOW_ROOT / "config.yaml")
        for preset in [None, *sorted(WORKFLOW_ROOT.glob("workflow/presets/*.yaml"))]:
            if unused:
                given = merged(defaults, read_config(preset) if preset else {})["datasets"]
                unused = {name: entry for name, entry in unused.items() if entry != given.get(name)}
        return self._notes_on_weights + [
            f"Nothing uses the dataset {name}. Add it to an experiment's datasets, or to labels.datasets."
            for name in unused
        ]

    def require_instances(self, key: str, dataset: str, *splits: str) -> None:
        with _under(key):
            for split in splits:
                if not self.dataset(dataset).batches[split]:
                    raise InputError(f"the dataset {dataset} has no {split} instances")

    def _comparisons(self) -> Iterator[Comparison]:
        for name, entry in self.config["experiments"].items():
            if name == HEURISTIC:
                raise InputError(f"config key experiments.{name}: the section 6 experiment has this name")
            if entry is None:
                continue
            with _under(f"experiments.{name}.methods"):
                methods = {method: self.method(method) for method in entry["methods"]}
                for method in methods.keys() & self.solvers.keys():
                    if entry["starts"] != [NO_START] and self.solvers[method]["solver"] not in _TAKE_A_START:
                        raise InputError(f"{method} finds its own start, so starts must be [{NO_START}]")
                    if (
                        entry["datasets"]
                        and (module := _EXTRA.get(self.solvers[method]["solver"]))
                        and not find_spec(module)
                    ):
                        raise InputError(
                            f"{method} needs the extra 'peers': pip install '.[peers]' in a clone"
                        )
            if NO_START in entry["starts"] and len(entry["starts"]) > 1:
                raise InputError(f"config key experiments.{name}.starts: {NO_START} must be the only one")
            split, seeds = entry.get("split", "test"), entry.get("seeds", [0])
            for dataset in entry["datasets"]:
                self.require_instances(f"experiments.{name}.datasets", dataset, split)
                for start in entry["starts"]:
                    able = [key for key, method in methods.items() if self._can_run(method, dataset, start)]
                    if able:
                        yield Comparison(name, dataset, start, split, able, seeds, entry.get("max_instances"))

    def _heuristic_comparisons(self) -> Iterator[Comparison]:
        entry = self.config[HEURISTIC]
        with _under("heuristic.method"):
            if entry["method"] in self.solvers:
                raise InputError("it must be a method of local branching")
            if self.method(entry["method"]).k0 in _PER_FAMILY:
                raise InputError("a per-family model cannot be used here")
        for name, own in entry["variants"].items():
            if own == {}:
                raise InputError(f"config key heuristic.variants.{name}: changes nothing")
            if name in self.methods or name == "lb-once" or name.startswith("lb-every-"):
                raise InputError(f"config key heuristic.variants.{name}: a method has this name")
        names, split = ["scip", *self.heuristic_variants], entry["split"]
        for dataset in entry["datasets"]:
            self.require_instances("heuristic.datasets", dataset, split)
            yield Comparison(HEURISTIC, dataset, NO_START, split, names, entry["seeds"])

    @property
    def heuristic_variants(self) -> dict[str, dict[str, Any]]:
        """Each way in which SCIP calls local branching, by its name in the results."""
        entry = self.config[HEURISTIC]
        once = {key: entry[key] for key in ("timing", "presolved", "node_time_limit")} | {"frequency": None}
        changes = {f"lb-every-{each}": {"frequency": each} for each in entry["frequencies"]}
        changes |= entry["variants"]
        return {"lb-once": once} | {name: once | own for name, own in changes.items() if own}

    def labelled_like(self, name: str) -> list[str]:
        """The datasets with training labels that are this one, or come from the same generator."""
        family = self.dataset(name).family
        return [
            each
            for each in self.config["labels"]["datasets"]
            if each == name or (family not in (None, "miplib") and self.dataset(each).family == family)
        ]

    def _can_run(self, method: Method, dataset: str, start: str) -> bool:
        if method.k0 not in _PER_FAMILY:
            return True
        if self.given_models:
            return bool((self.given_models / method.weight_files(dataset, start)["k0"]).exists())
        alike = self.labelled_like(dataset)
        return start in self.config["labels"]["starts"] and bool(
            dataset in alike if method.k0 == "family" else alike
        )

    def _given_weights(self) -> set[tuple[str, Path]]:
        """Each method of local branching, with each given file that it reads."""
        return {
            (self.method_of(each.experiment, name), self.given_models / file)
            for each in (self.comparisons if self.given_models else ())
            for name in each.methods
            for file in self.needs(each, name)
            if name not in self.solvers
        }

    def _check_training(self) -> None:
        if self.given_models:
            for file in self.weight_files:
                with _under("models"):
                    self._require_weights(self.given_models / file, self.config["models"])
            return
        if self.uses_labels and not self.config["labels"]["datasets"]:
            raise InputError(
                "config key labels.datasets: is empty, but a method needs a model trained on labels"
            )
        for dataset in self.config["labels"]["datasets"]:
            self.require_instances(
                "labels.datasets", dataset, *(("train", "validation") if self.uses_labels else ())
            )
        for dataset in self.config["labels"]["unseen"]:
            if dataset in self.config["labels"]["datasets"]:
                raise InputError(f"config key labels.unseen: {dataset} is in labels.datasets, so it is seen")
            self.require_instances("labels.unseen", dataset, "test")
        files = list(self.weight_files)
        for file in files:
            variant, _ = self.training(file)
            with _under(variant.key):
                if file.startswith("policy"):
                    files += [self.frozen(file)] if variant.role == "t" else []
                    for dataset in variant.episodes_on:
                        self.require_instances(f"{variant.key}.dataset", dataset, "train", "validation")
                elif file.startswith("gnn"):
                    _require_sound(self.design(file))
                    if stray := set(variant.settings.get("datasets", ())) - set(
                        self.config["labels"]["datasets"]
                    ):
                        raise InputError(f"its dataset {min(stray)} is not in labels.datasets")
