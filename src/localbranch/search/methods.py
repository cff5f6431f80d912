"""The named methods. A method is data: the names of its three rules."""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from localbranch.errors import InputError, suggestion
from localbranch.extensions import keywords_for, lookup, require_call, require_method
from localbranch.networks.weights import SHIPPED, SHIPPED_BEST
from localbranch.search.rules import Context, KRule, PhiRule, TRule
from localbranch.search.rules.classic import ClassicK, FixedT
from localbranch.search.rules.regression import MeanPhi, PredictedPhi
from localbranch.search.rules.reinforced import ReinforcedK, ReinforcedT
from localbranch.search.settings import Settings
from localbranch.search.trained import trained_with

K0_RULES: dict[str, Callable[[Context], PhiRule | None]] = {
    "default": lambda _: None,
    "mean": MeanPhi,
    "family-mean": MeanPhi,
    "mixed": PredictedPhi,
    "family": PredictedPhi,
}
K_RULES: dict[str, Callable[[Context], KRule]] = {
    "classic": ClassicK,
    "policy": ReinforcedK,
    "untrained": ReinforcedK,
}
T_RULES: dict[str, Callable[[Context], TRule]] = {
    "fixed": FixedT,
    "policy": ReinforcedT,
    "untrained": ReinforcedT,
}
RULES: dict[str, Mapping[str, Callable[..., Any]]] = {"k0": K0_RULES, "k": K_RULES, "t": T_RULES}  # by role
GNN_RULES = ("mixed", "family")
_PROTOCOLS = {"k0": ("phi", ["problem", "incumbent"]), "k": ("next_k", ["step"]), "t": ("next_t", ["step"])}


@dataclass(frozen=True)
class Rules:
    k0: PhiRule | None  # None starts from the default k
    k: KRule
    t: TRule


@dataclass(frozen=True)
class Method:
    k0: str = "default"
    k: str = "classic"
    t: str = "fixed"
    parameters: Mapping[str, Mapping[str, Any]] = field(default_factory=dict)  # each rule's keywords, by role
    weights: Mapping[str, str] = field(default_factory=dict)  # by role, a file in place of the usual one
    changes: Mapping[str, Any] = field(default_factory=dict)  # to the settings of the search
    models: Path | None = None  # the folder of weights that belong to this method alone

    @property
    def names(self) -> dict[str, str]:
        return {role: getattr(self, role) for role in RULES}

    def rule(self, role: str) -> Callable[..., Any]:
        return lookup(f"rule for {role}", self.names[role], RULES[role])

    def checked_keywords(self, role: str, given: Mapping[str, Any]) -> dict[str, Any]:
        """Hold a user's rule against its protocol. Returns `given`, in the types that the rule declares."""
        rule, subject, (method, arguments) = self.rule(role), f"the rule {self.names[role]}", _PROTOCOLS[role]
        keywords = keywords_for(subject, rule, ["context"], given)
        require_call(subject, rule, ["context"], keywords)
        if not (inspect.isclass(rule) and hasattr(rule, method)):  # then only what it builds can tell
            try:
                rule = rule(Context(Settings(), np.random.default_rng(0)), **keywords)
            except Exception as error:
                raise InputError(
                    f"{subject} must take a Context and give an object with the method {method}, "
                    f"but raised {error!r}"
                ) from error
        require_method(subject, rule, method, arguments)
        return keywords

    def weight_files(self, family: str = "", start: str = "") -> dict[str, str]:
        """The file that each trained rule reads, by the rule's role."""
        files = {
            "k0": {
                "mean": "mean.npz",
                "family-mean": f"mean-{family}-{start}.npz",
                "mixed": "gnn-mixed.npz",
                "family": f"gnn-{family}-{start}.npz",
            }.get(self.k0),
            "k": "policy-k.npz" if self.k == "policy" else None,
            "t": "policy-t.npz" if self.t == "policy" else None,
        }
        return {role: name for role, name in (files | dict(self.weights)).items() if name}

    def as_trained(self, settings: Settings, models: Path, family: str = "", start: str = "") -> Settings:
        """With what its weights were trained with, in place of each setting that is at its default."""
        files = (models / name for name in self.weight_files(family, start).values())
        trained, default = trained_with(filter(Path.exists, files)), Settings()
        unset = [key for key in trained if getattr(settings, key) == getattr(default, key)]
        return replace(settings, **{key: trained[key] for key in unset} | dict(self.changes))

    def rules(self, settings: Settings, seed: int, models: Path, family: str = "", start: str = "") -> Rules:
        files = {role: models / name for role, name in self.weight_files(family, start).items()}

        def built(role: str) -> Any:
            # A stream for each role, so that adding a t policy leaves the k policy's draws as they were.
            context = Context(settings, np.random.default_rng([seed, *role.encode()]), files.get(role))
            return self.rule(role)(context, **self.parameters.get(role, {}))

        return Rules(*map(built, RULES))


AUTO = "auto"  # this project's own method, in localbranch.auto; the others are the paper's
METHODS = {
    "lb-base": Method(),
    "lb-mean": Method(k0="mean"),
    "lb-sr": Method(k0="family"),
    "lb-srm": Method(k0="mixed"),
    "lb-rl": Method(k="policy"),
    "lb-srmrl": Method(k0="mixed", k="policy"),
    "lb-srmrl-adapt-t": Method(k0="mixed", k="policy", t="policy"),
    # Not in the paper.
    "lb-srmrl-afresh": Method(k0="mixed", k="policy", changes={"afresh": True}),
    "lb-rounded": Method(changes={"round_lp": True}),
    "lb-best": Method(k0="mixed", changes={"afresh": True, "round_lp": True}, models=SHIPPED_BEST),
}


Weights = tuple[Path, str, str]  # the folder, and the family and start whose model lb-sr reads


def named_method(name: str, models: Path | None, family: str | None, start: str) -> tuple[Method, Weights]:
    """Settle a user's choice: the method, and where its weights are."""
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}{suggestion(name, [AUTO, *METHODS], cutoff=0)}")
    method = METHODS[name]
    folder = models or method.models or SHIPPED
    if method.k0 == "family" and family is None:
        trained = sorted(path.stem[4 : -len(start) - 1] for path in folder.glob(f"gnn-*-{start}.npz"))
        if len(trained) > 1:
            raise InputError(f"{folder}: has models for {', '.join(trained)}; pick one with --family")
        family = trained[0] if trained else "FAMILY"
    for file in method.weight_files(family or "", start).values():
        if not (folder / file).exists():
            where = f"{folder}: has no {file}" if models else f"no {file} ships with the package"
            raise InputError(f"{where}, which {name} needs; --models takes a results folder that has it")
    return method, (folder, family or "", start)
