"""The checks, the published schema, config.yaml and the library's defaults all follow one definition."""

import json
import subprocess
import sys
from dataclasses import fields

import jsonschema
import pytest
import yaml

from localbranch.auto.settings import AutoSettings
from localbranch.experiment.plan import schema
from localbranch.experiment.plan.config import read_config, resolve
from localbranch.search.settings import SWITCHES, Settings
from tests.helpers import ROOT

PUBLISHED = ROOT / "workflow/schemas/config.schema.yaml"
DEFAULTS = read_config(ROOT / "config.yaml")


def test_the_published_schema_is_the_definitions():
    printed = subprocess.check_output([sys.executable, "-m", schema.__name__], text=True)
    assert printed == PUBLISHED.read_text(), "run `make format`"
    assert yaml.safe_load(printed) == schema.CONFIG.json_schema()


def test_another_validator_takes_the_presets_by_it_and_refuses_mistakes():
    validator = jsonschema.Draft202012Validator(yaml.safe_load(PUBLISHED.read_text()))
    for preset in ROOT.glob("workflow/presets/*.yaml"):
        validator.validate(resolve(read_config(preset)))
    for wrong in (
        {"gnn": {"epoch": 1}},
        {"labels": {"alpha": 2}},
        {"name": ".."},
        {"labels": {"starts": []}},
    ):
        assert not validator.is_valid(wrong)


def test_config_yaml_has_every_key():
    def missing(entry, keys):
        for key in keys.keys() - {schema.ANY_NAME}:
            if key not in entry:
                yield key
            elif isinstance(keys[key], dict):
                yield from missing(entry[key], keys[key])

    comments = " ".join(line.partition("#")[2] for line in (ROOT / "config.yaml").read_text().splitlines())
    optional = {"unlike_training", "variants", "features", "network", "loss", "parameters"}
    assert set(missing(DEFAULTS, schema.KEYS)) == optional
    assert [key for key in optional if key not in comments] == []


def test_the_library_has_the_same_keys():
    search = {*schema.KEYS["search"], *schema.KEYS["actions"], *SWITCHES, "distance"}
    assert {each.name for each in fields(Settings)} == search
    assert {each.name for each in fields(AutoSettings)} == set(schema.KEYS["auto"])


@pytest.mark.parametrize("folder", ["reference", "reference/choices"])
def test_a_stored_config_comes_out_to_the_byte(folder):
    """Jobs' settings are made of it, so even 60.0 for 60 would outdate results."""
    stored = yaml.safe_load((ROOT / "results" / folder / "config.yaml").read_text())
    again = {key: value for key, value in resolve(stored).items() if key in stored}
    for section in ("search", "actions", "labels", "gnn", "policies", "experiments", "heuristic", "starts"):
        assert json.dumps(again[section], sort_keys=True) == json.dumps(stored[section], sort_keys=True)
