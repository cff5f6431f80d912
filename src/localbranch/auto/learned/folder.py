"""A folder of experience: a file for each family, and the latest models for `train`.

A file is only ever replaced whole, so reading needs no lock and a kill tears nothing. Writers take turns.
"""

import json
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from localbranch.auto.learned.experience import KIND, Experience
from localbranch.auto.learned.family import Family, traits
from localbranch.auto.learned.lesson import Lesson
from localbranch.auto.learned.memory import MOST_MODELS, Memory
from localbranch.auto.learned.stored_model import as_bytes, model_arrays, model_from
from localbranch.errors import InputError
from localbranch.milp.problem import Problem, Solution
from localbranch.networks.weights import load_header, load_weights, save_weights
from localbranch.storage import SCRATCH, require_writable

EXPERIENCE = "experience.npz"
MOST_FAMILIES = 8
FAMILY_BYTES, SOLVED_BYTES = 200e6, 400e6  # so the folder holds 2 GB at most

_NAMES = [EXPERIENCE, *(f"experience-{number}.npz" for number in range(2, MOST_FAMILIES + 1))]
_SOLVED, _SOLVED_KIND = "solved", "solved model"
_MODEL = re.compile(r"[0-9a-f]{16}\.npz")
_LONGEST_WAIT = 30.0  # seconds for another writer


@dataclass(frozen=True, eq=False)
class Recalled:
    experience: Experience
    file: Path
    version: tuple[int, int, int]  # of the file when it was read


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path.absolute()
        self._given = path

    def create(self) -> None:
        """Fails now if it could not be written later."""
        try:
            (self.path / _SOLVED).mkdir(parents=True, exist_ok=True)
        except OSError as error:
            cause = "it is a file, not a folder" if self.path.is_file() else error.strerror
            raise InputError(f"{self._given}: cannot be written: {cause}") from None
        require_writable(self._given / ".lock")

    @property
    def files(self) -> list[Path]:
        return [file for name in _NAMES if (file := self._given / name).exists()]

    @property
    def has_solves(self) -> bool:
        return (self.path / _SOLVED).is_dir() and bool(self.files)

    def recall(self, problem: Problem) -> tuple[Recalled | None, str, list[InputError]]:
        """That of the problem's family, or else how it differs from the first. And the files that failed."""
        own, difference, errors = traits(problem), "", list[InputError]()
        for file in (self.path / name for name in _NAMES):
            try:
                version = _version(file)
                if not (trait := Family(load_header(file, KIND).get("family", {})).difference(own)):
                    return Recalled(Experience.load(file), file, version), "", errors
                difference = difference or trait
            except InputError as error:
                errors.append(error)
            except OSError:
                continue
        return None, difference, errors

    def add(self, lesson: Lesson, seen: Recalled | None, memory: Memory | None) -> Experience:
        """`seen` guided the solve, and may be from elsewhere. `memory` is its own, matched to the model."""
        with self._turn():
            own = seen if seen and self._still_holds(seen) else self.recall(lesson.problem)[0]
            file, before = own.file if own else self._free_file(), own or seen
            experience = lesson.added_to(
                before.experience if before else None, memory if before is seen else None
            )
            if sum(each.nbytes for each in experience.arrays.values()) > FAMILY_BYTES:
                raise InputError(f"the model would take more than {FAMILY_BYTES / 1e6:.0f} MB")
            experience.save(file)
            if not experience.outliers and not lesson.problem.special_kinds:
                self._keep(lesson)
        return experience

    def install(self, trained: Experience) -> None:
        """What `train` fitted takes the place of its family's file. Solves that it did not see are kept."""
        latest = trained.memory.latest
        with self._turn():
            own = [file for file, family in self._families().items() if family.overlaps(trained.family)]
            if own and latest:
                others = Experience.load(own[0]).memory.without(*trained.memory.instances).matched_to(latest)
                usual: dict[str, Any] = {
                    "distance": trained.memory.distance,
                    "by_names": trained.memory.by_names,
                }
                both = others.present.followed_by(trained.memory.present)
                trained = replace(trained, memory=replace(both, **usual))
            trained.save(own[0] if own else self._free_file())

    def solved(self) -> list[Path]:
        """The models of the family that has most, with the oldest first."""
        headers = {file: load_header(file, _SOLVED_KIND) for file in self._models()}
        ordered = sorted(headers, key=lambda file: headers[file]["time"])
        families = self._families().values()
        members = [[f for f in ordered if not family.difference(headers[f]["traits"])] for family in families]
        return max(members, key=len, default=[])

    def _still_holds(self, seen: Recalled) -> bool:
        return seen.file.parent == self.path and seen.file.exists() and _version(seen.file) == seen.version

    def _families(self) -> dict[Path, Family]:
        families = {}
        for file in self.files:
            with suppress(InputError):  # each solve tells of a damaged one
                families[file] = Family(load_header(file, KIND)["family"])
        return families

    def _models(self) -> list[Path]:
        return [file for file in (self.path / _SOLVED).iterdir() if _MODEL.fullmatch(file.name)]

    def _free_file(self) -> Path:
        for name in _NAMES:
            if not (self.path / name).exists():
                return self.path / name
        raise InputError(f"it holds {MOST_FAMILIES} other families; give this one a folder of its own")

    def _keep(self, lesson: Lesson) -> None:
        """The oldest go when there is no room."""
        arrays = model_arrays(lesson.problem)
        arrays |= {"names": as_bytes(lesson.problem.names), "solution": lesson.solution.values}
        details = {"time": time.time(), "traits": traits(lesson.problem)}
        save_weights(self.path / _SOLVED / f"{lesson.name}.npz", _SOLVED_KIND, arrays, **details)
        files = {file: file.stat() for file in self._models()}
        total, most = 0, MOST_MODELS * len(self.files)
        for count, file in enumerate(sorted(files, key=lambda each: -files[each].st_mtime_ns)):
            if (total := total + files[file].st_size) > SOLVED_BYTES or count >= most:
                file.unlink()

    @contextmanager
    def _turn(self) -> Iterator[None]:
        """The system frees the lock of a process that dies."""
        from filelock import FileLock, Timeout  # which most solves need not import

        self.create()
        try:
            with FileLock(self.path / ".lock", timeout=_LONGEST_WAIT):
                for file in (*self.path.iterdir(), *(self.path / _SOLVED).iterdir()):
                    left = SCRATCH.fullmatch(file.name)
                    if left and (left["name"] in _NAMES or _MODEL.fullmatch(left["name"])):
                        with suppress(OSError):
                            file.unlink()
                yield
        except Timeout:
            raise InputError(f"another process has been writing it for {_LONGEST_WAIT:g} s") from None


def solved_model(file: Path) -> tuple[Problem, Solution]:
    arrays, _ = load_weights(file, _SOLVED_KIND)
    problem = model_from(arrays, json.loads(arrays["names"].tobytes()))
    rows = [f"r{row}" for row in range(len(problem.row_lower))]
    return replace(problem, row_names=rows), problem.solution(arrays["solution"])


def _version(file: Path) -> tuple[int, int, int]:
    status = file.stat()
    return status.st_ino, status.st_mtime_ns, status.st_size
