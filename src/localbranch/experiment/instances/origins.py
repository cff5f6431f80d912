"""Where an instance came from, and what it is.

The origin lies beside a generated file, and not in it: the same seed must give the same bytes in any release.
"""

import hashlib
import inspect
import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from localbranch.experiment.instances.ecole_script import GENERATORS
from localbranch.experiment.instances.families import FAMILIES, defaults, generate, typed
from localbranch.experiment.stages.freshness.digests import file_digest
from localbranch.experiment.stages.freshness.own_code import code_digest
from localbranch.formats.model import write_model
from localbranch.milp.problem import Problem
from localbranch.storage import stamp, write_text

COLUMNS = ("generator", "generator_version", "parameters", "seed")


def origin(family: str, seed: int | None, parameters: dict[str, Any], ecole: bool = False) -> dict[str, Any]:
    """All but the generator's version. The parameters include those that were left at their defaults."""
    plain = {name: value for name, value in defaults(family).items() if isinstance(value, int | float | str)}
    generator = f"ecole.instance.{GENERATORS[family]}" if ecole else family
    return {"generator": generator, "parameters": plain | typed(family, parameters), "seed": seed}


def write_instance(file: Path, family: str, seed: int, parameters: dict[str, Any]) -> Problem:
    write_model(problem := generate(family, seed, parameters), file)
    code = file_digest(Path(inspect.getfile(FAMILIES[family]))) if family in FAMILIES else code_digest(family)
    record_origin(file, origin(family, seed, parameters), f"code {code[:12]}, NumPy {np.__version__}")
    return problem


def record_origin(file: Path, made_by: dict[str, Any], version: str) -> None:
    record = stamp() | made_by | {"generator_version": version, "sha256": file_digest(file)}
    write_text(_beside(file), json.dumps(record, indent=2, default=str))


def recorded_origin(file: Path) -> dict[str, Any] | None:
    """None without a record, and empty if the file has been changed since."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads(_beside(file).read_text(encoding="utf-8"))
        return {key: record[key] for key in COLUMNS} if record["sha256"] == file_digest(file) else {}
    return None


def _beside(file: Path) -> Path:
    return file.with_name(f"{file.name}.origin.json")


def content_digest(problem: Problem, file: Path) -> str:
    """The same under any file name, format and compression, with rows and columns in any order."""
    if problem.special_kinds:  # its arrays are not all of it
        return file_digest(file)
    rows, columns = (np.argsort(names, kind="stable") for names in (problem.row_names, problem.names))
    matrix = problem.matrix[rows][:, columns].sorted_indices()
    arrays = [[problem.sense.sign, problem.offset, *matrix.shape], matrix.indptr, matrix.indices, matrix.data]
    arrays += [each[columns] for each in (problem.costs, problem.lower, problem.upper, problem.kinds)]
    arrays += [problem.row_lower[rows], problem.row_upper[rows]]
    return hashlib.sha256(b"".join((np.asarray(each, "<f8") + 0.0).tobytes() for each in arrays)).hexdigest()
