"""Reading a config, and checking it against the schema."""

import logging
import re
from collections.abc import Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import yaml
from pydantic import ValidationError

import localbranch
from localbranch.errors import InputError, suggestion
from localbranch.experiment.plan.schema import ANY_NAME, CONFIG, KEYS
from localbranch.formats.text import is_number, read_text

Config = dict[str, Any]

_NAME = 'a name of the letters A to Z, digits, "_", "." and "-"'
_PLAINER = {
    "bool_type": "should be true or false",
    "int_type": "should be a whole number",
    "float_type": "should be a number",
    "list_type": "should be a list, such as [a, b]",
    "dict_type": "should be a mapping of keys to values",
}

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


def with_defaults(overrides: Mapping[str, Any]) -> Config:
    return merged(read_config(WORKFLOW_ROOT / "config.yaml"), overrides)


def nested(dotted_key: str, value: Any) -> Config:
    """{"a": {"b": value}} for "a.b"."""
    return dict(reduce(lambda inner, name: {name: inner}, reversed(dotted_key.split(".")), value))


def resolve(overrides: Mapping[str, Any]) -> Config:
    """The whole config: `overrides` on top of config.yaml, checked, and in the types of the schema."""
    try:
        return dict(CONFIG.validate_python(with_defaults(overrides)))
    except ValidationError as error:
        first = min(error.errors(), key=lambda each: each["type"] == "missing")  # a misspelling explains that
        raise InputError(_explained(first)) from None


def _explained(error: Mapping[str, Any]) -> str:
    kind, value, path = error["type"], error["input"], [part for part in error["loc"] if part != "[key]"]
    key, should = ".".join(map(str, path)), error["msg"].partition(" ")[2]
    if kind in ("extra_forbidden", "invalid_key"):
        known = reduce(lambda keys, part: keys.get(ANY_NAME) or keys[part], path[:-1], KEYS)
        return f"unknown config key {key}{suggestion(path[-1], known, cutoff=0)}"
    if value is None:
        return f"config key {key}: is blank or null, but needs a value. Leave the key out to keep its default"
    if kind == "missing":
        return f"config key {key}: is missing"
    if kind == "literal_error":
        should += suggestion(value, re.findall("'(.*?)'", should), cutoff=0)
    elif path[-1] == "sweep":
        should = "should be one key with a list of values, such as { learning_rate: [0.01, 0.001] }"
    elif kind == "string_pattern_mismatch":
        should = "is not " + ("an http or https address" if "http" in should else _NAME)
    return f"config key {key}: {value!r} {error.get('ctx', {}).get('error') or _PLAINER.get(kind, should)}"
