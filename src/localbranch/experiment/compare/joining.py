"""Giving the runs of several folders one set of names, and one best known objective for each instance.

The first folder that has a name keeps it. A later one gets NAME@LABEL where the name would be ambiguous.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import Any

from localbranch.experiment.compare.folders import Folder
from localbranch.experiment.plan.config import Config, with_defaults
from localbranch.experiment.plan.experiment import HEURISTIC
from localbranch.experiment.report.results import is_inside_scip
from localbranch.experiment.report.terms import explain_method
from localbranch.experiment.stages.collect import measures, run_id
from localbranch.experiment.stages.running.parquet import Record
from localbranch.milp.problem import Sense

Source = tuple[Folder, str]  # and an experiment of it
Block = dict[Source, list[Record]]  # the runs on one dataset, from one start, under one time limit


class Joined:
    def __init__(self, folders: Sequence[Folder]) -> None:
        self.config: Config = with_defaults(folders[0].config) | {
            "datasets": {},
            "methods": {},
            "experiments": {},
        }
        self.config["paper_scale"] = all(folder.config.get("paper_scale") for folder in folders)
        self.instances: dict[tuple[str, str], Record] = {}
        self.runs: dict[tuple[str, str], Record] = {}  # by the label of a run's folder, and its run_id there
        self.blocks: list[Block] = []
        self.dropped = [
            row | {"experiment": f"{row['experiment']} of {folder.label}"}
            for folder in folders
            for row in folder.read("dropped")
        ]
        self._names: dict[str, dict[Any, str]] = {}  # each dataset's instances, by their content
        self._miplib = {
            name: row["content"]
            for folder in folders
            for (dataset, name), row in folder.instances.items()
            if row["content"] and _is_miplib(folder, dataset)
        }
        by_sources = defaultdict(list)
        for block in self._blocks(folders):
            by_sources[tuple(block)].append(block)
        for sources in sorted(by_sources, key=len, reverse=True):
            self._add_experiment(sources, by_sources[sources])
        self._measure(folders)

    def _blocks(self, folders: Sequence[Folder]) -> Iterator[Block]:
        """Experiments join by name. If a folder has only one that fits, it joins under any name."""
        grounds: dict[Any, Block] = defaultdict(lambda: defaultdict(list))
        for folder in folders:
            renamed = dict(self._match(folder))
            for run in folder.runs:
                dataset, instance = renamed[run["dataset"], run["instance"]]
                key = is_inside_scip(run["experiment"]), run["time_limit"], dataset, run["start"]
                grounds[key][folder, run["experiment"]].append(
                    run | {"dataset": dataset, "instance": instance}
                )
        for ground in grounds.values():
            counts, (first, leading) = Counter(folder for folder, _ in ground), next(iter(ground))
            blocks: dict[str, Block] = defaultdict(dict)
            for (folder, name), runs in ground.items():
                blocks[name if counts[folder] > 1 or (first, name) in ground else leading][folder, name] = (
                    runs
                )
            yield from blocks.values()

    def _match(self, folder: Folder) -> Iterator[tuple[tuple[str, str], tuple[str, str]]]:
        """Each instance's dataset and name, there and here. Datasets that share an instance are one."""
        contents: dict[str, dict[tuple[str, int], str]] = defaultdict(dict)
        copies = Counter[tuple[str, str]]()
        for dataset, name in folder.instances:
            copies[dataset, content := self._content(folder, dataset, name)] += 1
            contents[dataset][content, copies[dataset, content]] = name
        earlier = list(self._names)
        for dataset, own in sorted(contents.items(), key=lambda each: each[0] not in earlier):
            alike = [each for each in earlier if own.keys() & self._names[each]]
            joint = min(alike, key=lambda each: each != dataset, default=_free(dataset, self._names, folder))
            earlier = [each for each in earlier if each != joint]
            self.config["datasets"].setdefault(joint, folder.config["datasets"][dataset])
            names = self._names.setdefault(joint, {})
            for key, name in own.items():
                if key not in names:
                    names[key] = _free(name, names.values(), folder)
                    where = {"dataset": joint, "instance": names[key]}
                    self.instances[joint, names[key]] = (
                        folder.instances[dataset, name] | where | {"content": key[0], "file": None}
                    )
                yield (dataset, name), (joint, names[key])

    def _content(self, folder: Folder, dataset: str, name: str) -> str:
        """Without its file, an instance of MIPLIB goes by its name, and any other matches none."""
        by_name = _is_miplib(folder, dataset) and self._miplib.get(name, f"MIPLIB's {name}")
        return str(
            folder.instances[dataset, name]["content"] or by_name or f"unknown: {name} of {folder.label}"
        )

    def _add_experiment(self, sources: tuple[Source, ...], blocks: list[Block]) -> None:
        """Its tables compare like with like, so it keeps only the instances that all of its sources ran."""
        (first, name), config = sources[0], self.config
        entry = first.config["experiments"].get(name) or first.config[HEURISTIC]
        name = _free(name, config["experiments"], *(folder for folder, _ in sources))
        config["experiments"][name] = entry
        taken: list[str] = []
        for source in sources:
            folder, theirs = source[0], with_defaults(source[0].config)
            methods: dict[str, str] = {}
            for method in dict.fromkeys(run["method"] for block in blocks for run in block[source]):
                meaning = explain_method(theirs, method)
                others = [key for key, each in config["methods"].items() if each["meaning"] != meaning]
                taken.append(methods.setdefault(method, _free(method, taken + others, folder)))
                config["methods"][methods[method]] = (theirs["methods"].get(method) or {}) | {
                    "meaning": meaning
                }
            for block in blocks:
                for run in block[source]:
                    run |= {"experiment": name, "method": methods[run["method"]]}
        for block in blocks:
            ran = {folder.label: {run["instance"] for run in runs} for (folder, _), runs in block.items()}
            for runs in block.values():
                for run in runs:
                    if lacking := [label for label, names in ran.items() if run["instance"] not in names]:
                        where = {
                            key: run[key] for key in ("experiment", "dataset", "instance", "start", "seed")
                        }
                        self.dropped.append(
                            where | {"method": "", "error": f"{' and '.join(lacking)} has no run on it"}
                        )
                    else:
                        self.runs[run["source"], run["run_id"]] = run
        self.blocks += blocks

    def _measure(self, folders: Sequence[Folder]) -> None:
        """Every run counts towards the best known objective, those that the tables leave out too."""
        known = defaultdict(list)
        for run in (run for block in self.blocks for runs in block.values() for run in runs):
            if run["best_known"] is not None:
                known[self.instances[run["dataset"], run["instance"]]["content"]].append(run["best_known"])
        self.traces: dict[tuple[str, str], list[tuple[float, float]]] = defaultdict(list)
        for folder in folders:
            for row in folder.read("traces"):
                self.traces[folder.label, row["run_id"]].append((row["seconds"], row["objective"]))
        for key, run in self.runs.items():
            values = known[self.instances[run["dataset"], run["instance"]]["content"]]
            best = (min if run["sense"] == Sense.MINIMIZE else max)(values, default=None)
            run |= measures(run, self.traces[key], best) | {"source_run_id": key[1], "run_id": run_id(run)}


def _is_miplib(folder: Folder, dataset: str) -> bool:
    entry = folder.config["datasets"][dataset]
    return entry.get("family") == "miplib" and not entry.get("folder")


def _free(name: str, taken: Collection[str], *folders: Folder) -> str:
    label = re.sub(r"[^\w.+-]", "_", "+".join(folder.label for folder in folders))  # it names files
    return _free(f"{name}@{label}", taken, *folders) if name in taken else name
