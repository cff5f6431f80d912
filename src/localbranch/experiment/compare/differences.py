"""What keeps the runs of several folders from being compared."""

import json
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from localbranch.experiment.compare.folders import Folder
from localbranch.experiment.compare.joining import Joined

_OF_RUNS = {
    "clock": "clock",
    "processor": "processor",
    "scip_version": "version of SCIP",
    "highs_version": "version of HiGHS",
}


def differences(folders: Sequence[Folder], joined: Joined) -> Iterator[str]:
    facts: dict[str, dict[str, set[Any]]] = defaultdict(lambda: defaultdict(set))
    shared = [block for block in joined.blocks if len(block) > 1]
    for (folder, _), runs in (each for block in shared for each in block.items()):
        for column, what in _OF_RUNS.items():
            facts[what][folder.label] |= {run.get(column) for run in runs} - {None}
        distance = folder.config["datasets"][runs[0]["source_dataset"]].get("distance", "symmetric")
        facts[f"distance on {runs[0]['dataset']}"][folder.label].add(distance)
        for section in ("search", "actions"):
            for key, value in folder.config[section].items():
                facts[f"setting {section}.{key}"][folder.label].add(json.dumps(value))
    if set().union(*facts["clock"].values()) == {"reference"}:
        del facts["processor"]  # which that clock corrects for, as the report says
    for what, values in facts.items():
        if len({frozenset(each) for each in values.values() if each}) > 1:
            yield f"Not comparable: the {what} is {_listed(values)}."

    starts = defaultdict(list)
    limits: dict[Any, dict[str, set[str]]] = defaultdict(lambda: defaultdict(set))
    for key, run in joined.runs.items():
        limits[run["dataset"], run["start"]][run["source"]].add(f"{run['time_limit']:g} s")
        if run["start"] != "none":
            starts[run["experiment"], run["dataset"], run["instance"], run["start"]].append(
                joined.traces[key][0][1]
            )
    if unlike := [key for key, each in starts.items() if not math.isclose(min(each), max(each))]:
        _, _, instance, start = unlike[0]
        yield f"Not comparable: {len(unlike)} starts differ, such as the {start} start of {instance}."
    apart = {
        _listed(each) for each in limits.values() if len(each) > 1 and not set.intersection(*each.values())
    }
    yield from (
        f"Not comparable, and so in separate tables: the time limit is {each}." for each in sorted(apart)
    )

    for folder in folders:
        label = folder.label
        if unknown := sum(row["content"] is None for row in folder.instances.values()):
            yield (
                f"{unknown} instances of {label} have no record and no file. Those of MIPLIB go by their "
                "names, and the others match none. Running that experiment again writes the records."
            )
        if len(folders) > 1 and not any(folder is each for block in shared for each, _ in block):
            yield f"{label} shares no instance, start and time limit with the others: it has its own tables."


def _listed(values: dict[str, set[Any]]) -> str:
    return "; ".join(f"{' or '.join(sorted(each))} in {label}" for label, each in values.items() if each)
