"""The file that holds a run's best solution. Neither what it held before nor the run is ever lost to it."""

import itertools
import logging
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

from localbranch.errors import InputError
from localbranch.formats.solution import read_solution, write_solution
from localbranch.formats.text import Checkpoint
from localbranch.milp.check import checked
from localbranch.milp.problem import Problem, Solution
from localbranch.milp.unlisted import fill_unlisted

_log = logging.getLogger("localbranch")


class Output:
    def __init__(self, path: Path, problem: Problem, checkpoint: Checkpoint) -> None:
        self.path, self._problem = path, problem
        self.earlier: Solution | None = None  # what the file held, if that is feasible for this model
        self.failure = ""  # why the last write failed
        self._written: Solution | None = None
        self._offered: Solution | None = None
        self._aside: Path | None = None
        self._foreign = path.is_file() and path.stat().st_size > 0
        if self._foreign:
            with suppress(InputError):
                self.earlier = checked(
                    problem, fill_unlisted(problem, read_solution(path, problem, checkpoint))
                )
            self._foreign = self.earlier is None

    @property
    def holds_answer(self) -> bool:
        return self._written is not None and not self.failure

    def offer(self, solution: Solution) -> None:
        self._offered = solution
        if solution is self._written or self._is_better_than(solution):
            return
        try:
            self._set_aside()
            write_solution(self.path, self._problem, solution)
            if self._aside and not self._written:
                shutil.copymode(self._aside, self.path)
        except OSError as error:
            if not self.failure:
                _log.warning(
                    "warning: %s cannot be written: %s; the search goes on", self.path, error.strerror
                )
            self.failure = str(error.strerror)
        else:
            self._written, self.failure = solution, ""

    def close(self, best: Solution | None) -> list[str]:
        """Leave the run's answer in the file, and return what the user should know about it."""
        if best:
            if not self.path.exists():  # it has gone since it was written
                self._written = self.earlier = None
            self.offer(best)
        if self.earlier and not self._written and (best is None or self._is_better_than(best)):
            kind = "better" if best else "feasible"
            return [f"{self.path} is kept, as it holds a {kind} solution, of {self.earlier.objective:.12g}"]
        if best is None:
            return self._clear()
        if self.failure:
            return [f"{self.path} could not be written: {self.failure}", *self._moved()]
        if self._aside:
            with suppress(OSError):
                self._aside.unlink()
        return []

    def rescue(self) -> Path:
        """Write the solution that the file would not take to the folder for temporary files."""
        assert self._offered
        path = Path(tempfile.mkdtemp(prefix="localbranch-"), self.path.name)
        write_solution(path, self._problem, self._offered)
        return path

    def _is_better_than(self, solution: Solution) -> bool:
        earlier = None if self._written else self.earlier
        return earlier is not None and self._problem.improves(earlier.objective, solution.objective)

    def _set_aside(self) -> None:
        """Until the run has ended with an answer, another model's file is kept under a new name."""
        if self._foreign and self.path.exists():
            file = self.path.resolve()
            names = (file.with_name(f"{file.name}.old{number or ''}") for number in itertools.count())
            self._aside = file.rename(next(name for name in names if not name.exists()))
        self._foreign = False

    def _clear(self) -> list[str]:
        try:
            self._set_aside()
            if self._aside and self._written:  # a point of a model that turned out to be unbounded
                self.path.resolve().unlink()
        except OSError as error:
            return [f"{self.path} is no answer to this model, and could not be moved: {error.strerror}"]
        return self._moved()

    def _moved(self) -> list[str]:
        return (
            [f"{self.path} held no solution of this model, and is now {self._aside}"] if self._aside else []
        )
