"""What the names of methods, datasets and starts mean, for a reader who has not read the docs."""

import json
from collections.abc import Mapping
from typing import Any

import pandas as pd

from localbranch.search.settings import METHOD_SETTINGS

STARTS = {
    "first": "the first solution that the solver SCIP finds",
    "root": "SCIP's best solution before it branches",
    "second": "SCIP's second solution with its heuristics off, which is the root start of the authors' code",
    "none": "no solution: each method finds its own",
}
_METHODS = {
    "lb-base": "plain local branching",
    "lb-mean": "local branching, with its first distance k from the mean training label",
    "lb-sr": "local branching, with its first distance k from a neural network for this family",
    "lb-srm": "local branching, with its first distance k from one neural network for all families",
    "lb-rl": "local branching, with a learned policy that adapts its distance k",
    "lb-srmrl": "local branching, with its distance k from a neural network, then a learned policy",
    "lb-srmrl-adapt-t": "lb-srmrl, with a second policy for each step's time limit t",
    "lb-srmrl-afresh": "lb-srmrl, with its distance k from the neural network again after each gain",
    "lb-rounded": "plain local branching, from a rounding of the linear relaxation; nothing is learned",
    "lb-best": "lb-rounded without cuts, with its distance k from a neural network after each gain",
    "lb-once": "SCIP, calling local branching once",
    "auto": "this project's own method",
    "highs": "the solver HiGHS alone",
    "scip": "the solver SCIP alone",
    "cp-sat": "the solver CP-SAT alone, with eight workers",
    "local-mip": "Local-MIP, a local search",
    "balans": "Balans, an adaptive large-neighbourhood search",
}
_FAMILIES = {
    "sc": "set covers",
    "mis": "maximum independent sets",
    "ca": "combinatorial auctions",
    "gisp": "generalised independent sets",
    "miplib": "real models from MIPLIB",
}


def explain_method(config: Mapping[str, Any], name: str) -> str:
    if entry := config["methods"].get(name):
        if "meaning" in entry:  # as `compare` found it in the method's own folder
            return str(entry["meaning"]) + (f", from {name.partition('@')[2]}" if "@" in name else "")
        base = entry.get("solver", "local branching")
        rules = [_explain_rule(config, entry, role) for role in ("k0", "k", "t") if role in entry]
        others = {key: entry[key] for key in ("threads", "models", *METHOD_SETTINGS) if key in entry}
        changes = [*rules, *_settings(others | entry.get("auto", {}))]
        return f"{base}, with {', '.join(changes)}" if changes else base
    if entry := config["heuristic"]["variants"].get(name):
        return f"SCIP, calling local branching with {', '.join(_settings(entry))}"
    if name.startswith("lb-every-"):
        return f"SCIP, calling local branching every {name.removeprefix('lb-every-')} nodes"
    return _built_in(name)


def _explain_rule(config: Mapping[str, Any], method: Mapping[str, Any], role: str) -> str:
    section = config["gnn"] if role == "k0" else config["policies"][role]
    variant = section.get("variants", {}).get(method[role])
    own = variant or method.get("parameters", {}).get(role, {}) | method.get("files", {}).get(role, {})
    what = "rule" if variant is None else "GNN" if role == "k0" else "policy"
    return f"the {method[role]} {what} for {role}" + (f" ({', '.join(_settings(own))})" if own else "")


def _built_in(name: str) -> str:
    return _METHODS.get(name, f"the solver {name}")


def explain_family(config: Mapping[str, Any], dataset: str) -> str:
    entry = config["datasets"][dataset]
    if entry.get("folder"):
        return f"the files in {entry['folder']}"
    return _FAMILIES.get(entry["family"], f"instances from {entry['family']}")


def explain_dataset(config: Mapping[str, Any], name: str) -> str:
    family, entry = explain_family(config, name), config["datasets"][name]
    ranges = {key: ends for key, ends in (entry.get("vary") or {}).items() if ends}
    parts = _settings({k: v for k, v in (entry.get("parameters") or {}).items() if k not in ranges})
    parts += [f"{key} from {low} to {high}" for key, (low, high) in ranges.items()]
    return f"{family}, with {', '.join(parts)}" if parts else family


def glossary(config: Mapping[str, Any], runs: pd.DataFrame) -> dict[str, list[tuple[str, str]]]:
    return {
        "Methods": [(name, explain_method(config, name)) for name in runs.method.unique()],
        "Datasets": [(name, explain_dataset(config, name)) for name in runs.dataset.unique()],
        "Starts": [(name, STARTS[name]) for name in runs.start.unique()],
    }


def _settings(settings: Mapping[str, Any]) -> list[str]:
    """As a config would spell them."""
    return [
        f"{key} = {json.dumps(value, ensure_ascii=False)}".replace('"', "") for key, value in settings.items()
    ]
