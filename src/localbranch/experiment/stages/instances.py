"""Making an instance available, and opening it again."""

import json
import os
import subprocess
from pathlib import Path

from localbranch.errors import InputError
from localbranch.experiment.instances import ecole_script, families
from localbranch.experiment.instances.ecole_environment import python_with_ecole
from localbranch.experiment.stages.running.request import Request
from localbranch.formats.model import read_model, write_model
from localbranch.milp.problem import Problem
from localbranch.storage import stamp, write_text


def generate(request: Request) -> None:
    write_model(families.generate(**request.settings), request.output)


def generate_with_ecole(request: Request) -> None:
    from localbranch.experiment.plan.config import WORKFLOW_ROOT  # the other stages read no config

    python = python_with_ecole(os.environ.get("ECOLE_PYTHON"), WORKFLOW_ROOT / "envs" / "ecole.yaml")
    if subprocess.run(
        [python, ecole_script.__file__, json.dumps(request.settings), request.output]
    ).returncode:
        raise InputError(f"Ecole did not make {request.output.name}; the cause is above")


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
    if path.suffix == ".json":
        record = json.loads(path.read_text(encoding="utf-8"))
        if "missing" in record:
            raise InputError(record["missing"])
        if not Path(record["file"]).exists():  # no fault of the instance, so it must not be dropped
            raise FileNotFoundError(
                f"{record['file']} is gone; put it back, or delete {path} to fetch it again"
            )
        path = Path(record["file"])
    return read_model(path)
