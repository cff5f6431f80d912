"""Making an instance available, and opening it again."""

import json
import os
import subprocess
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.instances import ecole_script, origins
from localbranch.experiment.instances.ecole_environment import python_with_ecole
from localbranch.experiment.stages.running.request import Request
from localbranch.formats.model import read_model
from localbranch.milp.problem import Problem
from localbranch.storage import stamp, write_text


def generate(request: Request) -> None:
    origins.write_instance(request.output, **request.settings)


def generate_with_ecole(request: Request) -> None:
    from localbranch.experiment.plan.config import WORKFLOW_ROOT  # the other stages read no config

    python = python_with_ecole(os.environ.get("ECOLE_PYTHON"), WORKFLOW_ROOT / "envs" / "ecole.yaml")
    command = [python, ecole_script.__file__, json.dumps(request.settings), str(request.output)]
    done = subprocess.run(command, stdout=subprocess.PIPE, text=True)
    print(done.stdout, end="")
    if done.returncode:
        raise InputError(f"Ecole did not make {request.output.name}; the cause is above")
    version = f"Ecole {done.stdout.split()[-1]}"
    origins.record_origin(request.output, origins.origin(**request.settings, ecole=True), version)


def download(request: Request) -> None:
    """Writes a small record of where the file is, or of why it is missing."""
    from localbranch.experiment.instances.miplib import fetch  # the other stages need no HTTP client

    name, folder = request.settings["name"], request.settings["folder"]
    try:
        if request.inputs["local"]:
            file = request.inputs["local"][0]
            read_model(file)
        elif folder:
            raise InputError(f"MIPLIB instance {name} is not in {folder}")
        else:
            limits = {key: request.settings[key] for key in ("urls", "timeout", "retries")}
            file = fetch(name, Path(request.settings["cache"]).expanduser(), **limits)
        record = {"file": str(file)}
    except InputError as error:
        if request.settings["missing"] == "stop":
            raise InputError(f"{error}. Set miplib.missing to skip to go on without it") from None
        print(f"warning: {error}")
        record = {"missing": str(error)}
    write_text(request.output, json.dumps({**stamp(), **record}, indent=2))


def open_instance(path: Path) -> Problem:
    return read_model(model_file(path))


def model_file(path: Path) -> Path:
    """The file itself, or the one that an output of `download` points to."""
    if path.suffix != ".json":
        return path
    record = json.loads(path.read_text(encoding="utf-8"))
    if "missing" in record:
        raise InputError(record["missing"])
    if not Path(record["file"]).exists():  # no fault of the instance, so it must not be dropped
        raise FileNotFoundError(f"{record['file']} is gone; put it back, or delete {path} to fetch it again")
    return Path(record["file"])
