"""The keys of a config and their values. config.yaml explains each, and supplies those that are left out.

The checks come from here, and so does workflow/schemas/config.schema.yaml, which running this module prints.
"""

# mypy: disable-error-code="misc"
import json
from typing import Annotated, Any, Literal, Required, TypeVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    JsonValue,
    PlainValidator,
    TypeAdapter,
    with_config,
)
from typing_extensions import TypedDict  # pydantic needs this one before Python 3.12

from localbranch.formats.text import is_number

T = TypeVar("T")


def _parsed(value: Any) -> Any:
    """YAML takes 1e-4 for text, and so does --config. 2 and 2.0 are the same setting."""
    if isinstance(value, str):
        word = value.strip().lower()
        value = float(word) if is_number(word) else {"true": True, "false": False}.get(word, value)
    return int(value) if isinstance(value, float) and value.is_integer() else value


def _distinct(items: list[T]) -> list[T]:
    if repeated := [item for item in items if items.count(item) > 1]:
        raise ValueError(f"has {repeated[0]!r} twice")
    return items


def _odd(number: int) -> int:
    if number % 2 == 0:
        raise ValueError("is not an odd number")
    return number


def _present(names: Any) -> Any:
    """Configs that are stored with results name subsolvers whose work others have taken over."""
    heirs = {"jump": "walk", "dive": "scip", "relaxation": "gradient", "support": "graph"}
    if not isinstance(names, list) or not heirs.keys() & set(map(str, names)):
        return names
    return list(dict.fromkeys(heirs.get(str(each), str(each)) for each in names))


Parsed = Annotated[T, BeforeValidator(_parsed), AfterValidator(_parsed)]
Spelled = Annotated[T, BeforeValidator(lambda value: str(value) if type(value) is int else value)]
Maybe = Annotated[T | None, BeforeValidator(lambda value: None if str(value).lower() == "null" else value)]
Distinct = Annotated[list[T], Field(json_schema_extra={"uniqueItems": True}), AfterValidator(_distinct)]
Some = Annotated[Distinct[T], Field(min_length=1)]

Flag = Parsed[bool]
Count = Parsed[Annotated[int, Field(ge=1)]]
Natural = Parsed[Annotated[int, Field(ge=0)]]
Seed = Parsed[Annotated[int, Field(ge=0, le=10**9)]]
Several = Parsed[Annotated[int, Field(ge=2)]]
Bit = Parsed[Annotated[int, Field(ge=0, le=1)]]
Positive = Parsed[Annotated[float, Field(gt=0)]]
Time = Positive
Fraction = Parsed[Annotated[float, Field(ge=0, le=1)]]
Share = Parsed[Annotated[float, Field(gt=0, le=1)]]
Factor = Parsed[Annotated[float, Field(gt=1)]]
Text = Spelled[Annotated[str, Field(min_length=1)]]
Name = Spelled[Annotated[str, Field(pattern=r"^[A-Za-z0-9][A-Za-z0-9_.-]*$")]]
Weight = Parsed[Annotated[float, Field(ge=0)]]
Start = Literal["first", "root", "second"]
Timing = Literal["before-node", "after-lp", "after-node"]
Helper = Literal["walk", "tree", "presolved", "gradient", "simplex", "slopes", "highs", "scip"]

Keywords = dict[Text, JsonValue]
Sweep = Annotated[dict[Text, Some[JsonValue]], Field(min_length=1, max_length=1)]


def _name_or_names(value: Any) -> Any:
    """The errors of a plain union would name each of its members."""
    return TypeAdapter(Some[Name] if isinstance(value, list) else Name).validate_python(value, strict=True)


_COURSE = {"reset_after_k0": Flag, "approach": Fraction, "ramp": Maybe[Positive]}
_FIT = {"learning_rate": Positive, "threads": Count}
_PARTS, _ROLES = ("features", "network", "loss"), ("k0", "k", "t")
_GNN: dict[str, Any] = {"width": Several, "epochs": Count, "patience": Count, "batch_size": Count, **_FIT}
_GNN |= dict.fromkeys(_PARTS, Text) | {"parameters": dict.fromkeys(_PARTS, Keywords)}
_RUNS = {"split": Literal["test", "validation"], "seeds": Some[Seed]}
_CALL = {"node_time_limit": Time, "timing": Timing, "presolved": Flag}
_POLICY = _FIT | {
    "dataset": Annotated[Any, PlainValidator(_name_or_names, json_schema_input_type=Name | Some[Name])],
    "start": Literal[Start, "none"],
    "time_limit": Time,
    "updates": Count,
    "episodes_per_update": Count,
    "validate_every": Count,
    "gain_relative_to": Literal["takeover", "incumbent"],
    "advantages": Literal["standardised", "critic"],
    "horizon": Positive,
    "gamma": Fraction,
}
_AUTO = {
    "neighbourhoods": Annotated[Some[Text], BeforeValidator(_present)],
    "helpers": Annotated[Some[Helper], BeforeValidator(_present)],
    "sub_solvers": Some[Literal["highs", "scip"]],
    "by_gain": Flag,
    "shift": Flag,
    "sideways": Fraction,
    "first_k": Count,
    "min_t": Time,
    "t_share": Fraction,
}
_DATASET = {
    "family": Maybe[Text],
    "parameters": Maybe[dict[Text, Any]],
    "vary": Maybe[dict[Text, Maybe[Annotated[list[Positive], Field(min_length=2, max_length=2)]]]],
    "folder": Maybe[Text],
    "instances": Maybe[Some[Text]],
    "distance": Literal["symmetric", "asymmetric"],
    "table": Name,
    "start_time_limit": Maybe[Time],
} | dict.fromkeys(("train", "validation", "test"), Parsed[Annotated[int, Field(ge=0, le=999_999)]])
_METHOD = {"k0": Text, "k": Text, "t": Text, "cuts": Flag, **_COURSE} | {
    "k_symmetric": Count,
    "k_asymmetric": Count,
    "node_time_limit": Time,
    "afresh": Flag,
    "round_lp": Flag,
    "models": Text,
    "parameters": dict.fromkeys(_ROLES, Keywords),
    "files": dict.fromkeys(_ROLES, dict[Text, Maybe[Text]]),
    "sweep": Maybe[Sweep],
    "solver": Literal["auto", "highs", "scip", "balans", "cp-sat", "local-mip"],
    "threads": Count,
    "auto": _AUTO,
    "guide": Literal["prediction", "old-solution", "lp", "priorities"],
}
_EXPERIMENT = _RUNS | {
    "time_limit": Required[Time],
    "datasets": Required[Distinct[Name]],
    "starts": Required[Some[Literal[Start, "none"]]],
    "methods": Required[Distinct[Name]],
    "max_instances": Maybe[Count],
}

ANY_NAME = "*"  # stands for the names that the user gives


def _trained(keys: dict[str, Any], **of_a_variant: Any) -> dict[str, Any]:
    variant = keys | of_a_variant | {"seeds": Some[Seed], "sweep": Maybe[Sweep]}
    return keys | {"seed": Seed, "variants": {ANY_NAME: variant}}


KEYS: dict[str, Any] = {
    "name": Name,
    "paper_scale": Flag,
    "clock": Literal["wall", "reference"],
    "node_speed": Maybe[Positive],
    "instance_seed": Parsed[Annotated[int, Field(ge=0, le=700)]],
    "batch_size": Count,
    "generator": Literal["builtin", "ecole"],
    "ecole_python": Maybe[Text],
    "models": Maybe[Text],
    "unlike_training": Distinct[Text],
    "datasets": {ANY_NAME: _DATASET},
    "miplib": {
        "urls": Annotated[list[Annotated[str, Field(pattern=r"^https?://")]], Field(min_length=1)],
        "cache": Text,
        "folder": Maybe[Text],
        "missing": Literal["stop", "skip"],
        "timeout": Time,
        "retries": Natural,
    },
    "starts": {"time_limit": Time},
    "search": {
        "k_symmetric": Count,
        "k_asymmetric": Count,
        "node_time_limit": Time,
        "grow": Factor,
        "shrink": Share,
        "failures_to_diversify": Count,
        "max_right_branches": Natural,
        "lp_share": Share,
        "cuts": Maybe[Flag],
    },
    "actions": {"k_step": Share, "t_step": Factor, "min_k": Count, "min_t": Time, "max_t": Time, **_COURSE},
    "labels": {
        "datasets": Distinct[Name],
        "unseen": Distinct[Name],
        "starts": Some[Start],
        "grid_points": Several,
        "adaptive": Flag,
        "time_limit": Time,
        "alpha": Fraction,
        "smoothing": Annotated[Count, AfterValidator(_odd)],
    },
    "gnn": _trained(_GNN, datasets=Some[Name]) | {"gpus": Bit},
    "policies": {
        "k": _trained(_POLICY),
        "t": _trained(_POLICY | {"beta_gain": Weight, "beta_penalty": Weight}, k=Name),
    },
    "auto": _AUTO,
    "learning": {
        "datasets": Distinct[Name],
        "time_limit": Time,
        "predictors": Some[Literal["frequency", "linear", "perceptron", "trees", "gnn"]],
        "seed": Seed,
    },
    "methods": {ANY_NAME: _METHOD},
    "experiments": {ANY_NAME: _EXPERIMENT},
    "heuristic": {
        "time_limit": Time,
        "datasets": Distinct[Name],
        "frequencies": Distinct[Count],
        "method": Name,
        "variants": {ANY_NAME: _CALL | {"frequency": Count}},
        **_CALL,
        **_RUNS,
    },
    "report": {
        "clock": Literal["charged", "uncharged"],
        "shift": Positive,
        "bootstrap_samples": Parsed[Annotated[int, Field(ge=100)]],
        "confidence": Parsed[Annotated[float, Field(gt=0, lt=1)]],
        "starved_below": Fraction,
        "dpi": Parsed[Annotated[int, Field(ge=30, le=1200)]],
        "figure_formats": Some[Literal["png", "svg", "pdf"]],
    },
}


def _typed(title: str, keys: dict[str, Any]) -> Any:
    if ANY_NAME in keys:
        return dict[Name, Maybe[_typed(f"{title}_entry", keys[ANY_NAME])]]
    kinds = keys | {key: _typed(f"{title}_{key}", each) for key, each in keys.items() if type(each) is dict}
    strictly = with_config(ConfigDict(extra="forbid", strict=True, allow_inf_nan=False))
    return strictly(TypedDict(title, kinds, total=False))  # type: ignore[operator]


CONFIG = TypeAdapter(_typed("config", KEYS))

if __name__ == "__main__":
    schema = CONFIG.json_schema()
    lines = [f"  {name}: {json.dumps(section)}" for name, section in schema.pop("$defs").items()]
    lines += [f"{key}: {json.dumps(value)}" for key, value in schema.items()]
    print(
        "# Generated by `make format` from schema.py, which is the one to read.", "$defs:", *lines, sep="\n"
    )
