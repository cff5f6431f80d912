"""Named variants of the GNN and of the policies, and the short form that sweeps one key over a list."""

import json
import re
from collections.abc import Iterable, Iterator
from copy import deepcopy
from dataclasses import dataclass
from itertools import product
from typing import Any

from localbranch.errors import InputError
from localbranch.experiment.plan.config import Config, merged, nested, resolve
from localbranch.formats.text import is_number
from localbranch.networks.design import PAPER, PARTS
from localbranch.search.methods import RULES

SECTIONS = {"k0": "gnn", "k": "policies.k", "t": "policies.t"}  # where each role's model is configured
_STEMS = {"k0": "gnn", "k": "policy-k", "t": "policy-t"}


@dataclass(frozen=True, eq=False)
class Variant:
    """Without a name, it is the model that its section describes."""

    role: str
    name: str | None
    settings: dict[str, Any]  # the section's, with the variant's on top
    seeds: list[int]

    @classmethod
    def of(cls, config: Config, role: str, name: str | None = None) -> "Variant":
        usual = section(config, role)
        own = usual["variants"][name] if name else {}
        kept = {part: each for part, each in usual.get("parameters", {}).items() if part not in own}
        settings = merged(usual | {"parameters": kept}, own)
        parameters = {part: given(each) for part, each in settings["parameters"].items() if given(each)}
        settings = {  # without what is as in the paper, so that saying so redoes nothing
            key: value
            for key, value in (settings | {"parameters": parameters or None}).items()
            if key not in ("variants", "seeds", "sweep")
            and value is not None
            and not (key in PARTS and value == PAPER)
        }
        return cls(role, name, settings, own.get("seeds", [usual["seed"]]))

    @property
    def key(self) -> str:
        return SECTIONS[self.role] + (f".variants.{self.name}" if self.name else "")

    @property
    def episodes_on(self) -> list[str]:
        """The datasets of a policy."""
        named = self.settings.get("dataset", [])
        return [named] if isinstance(named, str) else list(named)

    def with_seed(self, seed: int) -> dict[str, Any]:
        return {**self.settings, "seed": seed}

    def file(self, seed: int) -> str:
        """Of its weights. If it has only one seed, that goes with any."""
        if not self.name:
            return "gnn-mixed.npz" if self.role == "k0" else f"{_STEMS[self.role]}.npz"
        return f"{_STEMS[self.role]}-{self.name}-seed-{seed if self.seeds[1:] else self.seeds[0]}.npz"


def section(config: Config, role: str) -> dict[str, Any]:
    return config["gnn"] if role == "k0" else config["policies"][role]


def given(entries: dict[str, Any]) -> dict[str, Any]:
    """Without those that null has removed."""
    return {key: value for key, value in entries.items() if value is not None}


def variants_of(config: Config, role: str) -> dict[str, Variant]:
    names = given(section(config, role).get("variants", {}))
    if taken := names.keys() & RULES[role]:
        raise InputError(f"config key {SECTIONS[role]}.variants.{min(taken)}: a built-in rule has this name")
    return {name: Variant.of(config, role, name) for name in names}


def shared_seeds(variants: Iterable[Variant]) -> list[int]:
    """The training seeds of variants that are used together. Seed 1 of one goes with seed 1 of another."""
    most, *others = sorted(variants, key=lambda each: -len(each.seeds))
    for other in others:
        if other.seeds[1:] and set(other.seeds) != set(most.seeds):
            raise InputError(
                f"{most.key} has the seeds {most.seeds}, and {other.key} has {other.seeds}. "
                "Give both the same, or one of them a single seed"
            )
    return most.seeds


def without_sweeps(config: Config) -> Config:
    """Each entry NAME that sweeps becomes an entry NAME-VALUE for each value, and so does what names it."""
    before, config = config, deepcopy(config)
    swept = {
        role: _expand(section(config, role).get("variants", {}), f"{key}.variants", {})
        for role, key in SECTIONS.items()
    }
    methods = _expand(config["methods"], "methods", {})
    split = _expand(config["methods"], "methods", swept)
    for entry in given(config["experiments"]).values():
        for renamed in (methods, split):
            entry["methods"] = [
                new for old in entry["methods"] for new in renamed.get(old, {"": old}).values()
            ]
    return before if config == before else resolve(config)


def _expand(
    entries: dict[str, Any], where: str, swept: dict[str, dict[str, dict[str, str]]]
) -> dict[str, dict[str, str]]:
    """In place. Returns the new names of each old one, by their suffixes, as `swept` has them by role."""
    renamed: dict[str, dict[str, str]] = {}
    for name, entry in given(entries).items():
        if axes := list(_axes(entry, swept)):
            del entries[name]
            for choice in product(*axes):
                suffix = "-".join(label for label, _ in choice)
                if (new := f"{name}-{suffix}") in entries:
                    raise InputError(
                        f"config key {where}.{name}: its sweep gives the name {new} a second time"
                    )
                entries[new] = merged(
                    {k: v for k, v in entry.items() if k != "sweep"}, *(each for _, each in choice)
                )
                renamed.setdefault(name, {})[suffix] = new
    return renamed


def _axes(
    entry: dict[str, Any], swept: dict[str, dict[str, dict[str, str]]]
) -> Iterator[list[tuple[str, Config]]]:
    """For each thing that varies, the label and the change of each of its values."""
    for key, values in (entry.get("sweep") or {}).items():
        yield [(_label(value), nested(key, value)) for value in values]
    for role, variants in swept.items():
        if entry.get(role) in variants:
            yield [(suffix, {role: name}) for suffix, name in variants[entry[role]].items()]


def _label(value: Any) -> str:
    if not isinstance(value, bool) and is_number(str(value)):
        return f"{float(value):.12g}".replace("+", "")
    return "_".join(re.findall(r"[A-Za-z0-9_.-]+", value if isinstance(value, str) else json.dumps(value)))
