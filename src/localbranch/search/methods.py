"""The named methods. A method is data: the names of its three rules."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from localbranch.errors import InputError, suggestion
from localbranch.extensions import lookup
from localbranch.networks.weights import SHIPPED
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

    def __post_init__(self) -> None:
        lookup("rule for k0", self.k0, K0_RULES)
        lookup("rule for k", self.k, K_RULES)
        lookup("rule for t", self.t, T_RULES)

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
        return {role: name for role, name in files.items() if name}

    def as_trained(self, settings: Settings, models: Path, family: str = "", start: str = "") -> Settings:
        """With what its weights were trained with, in place of each setting that is at its default."""
        files = (models / name for name in self.weight_files(family, start).values())
        trained, default = trained_with(filter(Path.exists, files)), Settings()
        unset = [key for key in trained if getattr(settings, key) == getattr(default, key)]
        return replace(settings, **{key: trained[key] for key in unset})

    def rules(self, settings: Settings, seed: int, models: Path, family: str = "", start: str = "") -> Rules:
        files = {role: models / name for role, name in self.weight_files(family, start).items()}

        def context(role: str) -> Context:
            # A stream for each role, so that adding a t policy leaves the k policy's draws as they were.
            return Context(settings, np.random.default_rng([seed, *role.encode()]), files.get(role))

        return Rules(
            lookup("rule for k0", self.k0, K0_RULES)(context("k0")),
            lookup("rule for k", self.k, K_RULES)(context("k")),
            lookup("rule for t", self.t, T_RULES)(context("t")),
        )


AUTO = "auto"  # this project's own method, in localbranch.auto; the others are the paper's
METHODS = {
    "lb-base": Method(),
    "lb-mean": Method(k0="mean"),
    "lb-sr": Method(k0="family"),
    "lb-srm": Method(k0="mixed"),
    "lb-rl": Method(k="policy"),
    "lb-srmrl": Method(k0="mixed", k="policy"),
    "lb-srmrl-adapt-t": Method(k0="mixed", k="policy", t="policy"),
}


def named_method(name: str, models: Path | None, family: str | None, start: str) -> tuple[Method, str]:
    """Settle a user's choice: the method, and the family whose model lb-sr reads."""
    folder = models or SHIPPED
    if name not in METHODS:
        raise InputError(f"unknown method {name!r}{suggestion(name, [AUTO, *METHODS], cutoff=0)}")
    method = METHODS[name]
    if method.k0 == "family" and family is None:
        trained = sorted(path.stem[4 : -len(start) - 1] for path in folder.glob(f"gnn-*-{start}.npz"))
        if len(trained) > 1:
            raise InputError(f"{folder}: has models for {', '.join(trained)}; pick one with --family")
        family = trained[0] if trained else "FAMILY"
    for file in method.weight_files(family or "", start).values():
        if not (folder / file).exists():
            where = f"{folder}: has no {file}" if models else f"no {file} ships with the package"
            raise InputError(f"{where}, which {name} needs; --models takes a results folder that has it")
    return method, family or ""
