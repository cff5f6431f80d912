"""Reading a config, and checking it against the schema."""

import logging
import math
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import yaml
from jsonschema import Draft202012Validator, ValidationError

import localbranch
from localbranch.errors import InputError, suggestion
from localbranch.milp.files.text import is_number, read_text

Config = dict[str, Any]

_PACKAGE = Path(localbranch.__file__).parent
# A wheel carries the workflow inside the package; a checkout has it at the top.
WORKFLOW_ROOT = _PACKAGE / "_workflow" if (_PACKAGE / "_workflow").is_dir() else _PACKAGE.parents[1]


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, of which YAML would silently keep the last. Notes keys without a value."""

    def __init__(self, text: str) -> None:
        super().__init__(text)
        self.blanks: list[yaml.ScalarNode] = []

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, value in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"{key.value!r} is given twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
                if value.tag.endswith(":null") and not value.value:
                    self.blanks.append(key)
        return super().construct_mapping(node, deep)


# YAML 1.1 reads 010 as 8 and 1:30 as 90. Leave such text alone, for the schema to convert or refuse.
_Loader.add_constructor(
    "tag:yaml.org,2002:int",
    lambda _, node: int(text) if is_number(text := node.value.replace("_", "")) else text,
)


def read_config(path: Path) -> Config:
    text = read_text(path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    try:
        loader = _Loader(text)
        config = loader.get_single_data()
    except yaml.MarkedYAMLError as error:
        line = f"line {error.problem_mark.line + 1}: " if error.problem_mark else ""
        raise InputError(f"{path}: {line}{error.problem}") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path}: is not YAML: {str(error).splitlines()[0]}") from None
    if not isinstance(config, dict | None):
        raise InputError(f"{path}: a config is a YAML mapping of keys to values")
    for key in loader.blanks:
        logging.getLogger(__name__).warning(
            f"{path}: line {key.start_mark.line + 1}: {key.value} is left blank, which counts as null and "
            "not as its default. Write null if that is meant."
        )
    return config or {}


def preset_file(name: str) -> Path:
    presets = {path.stem: path for path in (WORKFLOW_ROOT / "workflow" / "presets").glob("*.yaml")}
    presets["quick"] = WORKFLOW_ROOT / "config.yaml"
    if name not in presets:
        raise InputError(f"unknown preset {name!r}: choose one of {', '.join(sorted(presets))}")
    return presets[name]


def merged(*layers: Mapping[str, Any]) -> Config:
    """Later layers win. Mappings are merged key by key, as Snakemake does; lists are replaced."""
    result: Config = {}
    for layer in layers:
        for key, value in layer.items():
            both = isinstance(value, Mapping) and isinstance(result.get(key), Mapping)
            result[key] = merged(result[key], value) if both else value
    return result


def resolve(overrides: Mapping[str, Any]) -> Config:
    """The whole config: `overrides` on top of config.yaml, checked against the schema."""
    config: Config = _typed(merged(read_config(WORKFLOW_ROOT / "config.yaml"), overrides), _schema(), "")
    if error := next(Draft202012Validator(_schema()).iter_errors(config), None):
        raise InputError(f"config key {'.'.join(map(str, error.absolute_path))}: {_explain(error)}")
    return config


@cache
def _schema() -> Config:
    return read_config(WORKFLOW_ROOT / "workflow" / "schemas" / "config.schema.yaml")


def _typed(value: Any, schema: Any, key: str) -> Any:
    """`value` in the types that the schema asks for: YAML takes 1e-4 for text, and so does --config."""
    if "$ref" in schema:
        schema = _schema()["$defs"][schema["$ref"].rpartition("/")[2]]
    types = [schema["type"]] if isinstance(schema.get("type"), str) else schema.get("type", [])
    if isinstance(value, Mapping) and "object" in types:
        known, others = schema.get("properties", {}), schema.get("additionalProperties", {})
        prefix = f"{key}." if key else ""
        for name in value if others is False else ():
            if name not in known:
                raise InputError(f"unknown config key {prefix}{name}{suggestion(name, known, cutoff=0)}")
        return {
            str(name): _typed(item, known.get(name, others), f"{prefix}{name}")
            for name, item in value.items()
        }
    if isinstance(value, list) and "items" in schema:
        return [_typed(item, schema["items"], key) for item in value]
    text = str(value).strip().lower()
    if "null" in types and text == "null":
        return None
    if "boolean" in types and text in ("true", "false"):
        return text == "true"
    if "string" in types and type(value) is int:
        return str(value)
    if {"number", "integer"} & set(types) and (is_number(text) or isinstance(value, float)):
        if not math.isfinite(number := float(text)):
            raise InputError(f"config key {key}: {value!r} is not a finite number")
        return int(number) if number.is_integer() else number  # so 2 and 2.0 are the same setting
    return value


def _explain(error: ValidationError) -> str:
    if error.instance is None:
        return "is blank or null, but needs a value. Leave the key out to keep its default"
    if error.validator == "enum":
        choices: Any = error.validator_value
        return f"{error.message}{suggestion(error.instance, choices, cutoff=0)}"
    if error.validator in ("pattern", "not") and isinstance(error.schema, Mapping):
        return f"{error.instance!r} is not {error.schema['description']}"
    return error.message
