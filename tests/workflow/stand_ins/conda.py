"""A stand-in for conda, not conda: the calls that Snakemake makes, answered without a download.

An environment is a bare venv with links to the distributions that its file lists, and to those that
they require, and to nothing else. For Ecole it gets the stand-in beside this file.
"""

import json
import sys
import sysconfig
import venv
from importlib.metadata import distribution
from pathlib import Path

import yaml
from packaging.requirements import Requirement


def required(requirements, found, extras=("",)):
    for each in map(Requirement, requirements):
        if not each.marker or any(each.marker.evaluate({"extra": extra}) for extra in extras):
            installed = distribution(each.name)
            if not each.specifier.contains(installed.version, prereleases=True):
                sys.exit(f"{each} is asked for, but {installed.version} is at hand")
            if (key := (installed.name, *sorted(each.extras))) not in found:
                found[key] = installed
                required(installed.requires or [], found, ("", *each.extras))
    return found.values()


def create(file, prefix):
    venv.create(prefix, symlinks=True)
    site = Path(sysconfig.get_path("purelib", "venv", {"base": prefix}))
    for entry in yaml.safe_load(Path(file).read_text())["dependencies"]:
        if isinstance(entry, dict):
            for installed in required(entry["pip"], {}):
                record = installed.read_text("RECORD").splitlines()
                for name in {line.split(",")[0].split("/")[0] for line in record} - {"..", "__pycache__"}:
                    if not (site / name).exists():
                        (site / name).symlink_to(installed.locate_file(name))
        elif entry.startswith("ecole"):
            (site / "ecole.py").symlink_to(Path(__file__).with_name("ecole.py"))


if __name__ == "__main__":
    base, *words = sys.argv[1:]
    if words[:2] == ["env", "create"]:
        create(*(words[words.index(option) + 1] for option in ("--file", "--prefix")))
    else:
        answers = {
            "info": json.dumps({"conda_prefix": base, "platform": "linux-64"}),
            "config": json.dumps({"get": {"channel_priority": "strict"}}),
            "clean": "",
            "--version": "conda 99.0.0",
        }
        print(answers[words[0]])
