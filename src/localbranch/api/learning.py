"""What a solve takes from the folders `models` and `remember`, and what it adds to the second."""

from pathlib import Path

from localbranch.api.options import Options
from localbranch.auto.learned.folder import Folder, Recalled
from localbranch.auto.learned.guidance import STRANGER, GoesOn, Guidance, by_prediction
from localbranch.auto.learned.lesson import Lesson
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.stored_model import digest
from localbranch.auto.learned.tuning import Run
from localbranch.auto.pool import Pool
from localbranch.errors import InputError
from localbranch.milp.problem import Problem, Solution


class Learning:
    def __init__(self, options: Options) -> None:
        self._options, self.notes = options, list[str]()
        self._own = None if options.remember is None else Folder(Path(options.remember))
        self._trained = Folder(Path(options.models)) if options.models and options.is_trained else None
        self._seen: Recalled | None = None
        self._memory: Memory | None = None
        if self._own:
            self._own.create()

    def recall(self, problem: Problem) -> None:
        """A damaged file is bad input in `models`. In `remember` it must not stop the day's solve."""
        difference = ""
        for folder in filter(None, (self._own, self._trained)):
            self._seen, trait, errors = folder.recall(problem)
            if errors and folder is self._trained and not self._seen:
                raise errors[0]
            self.notes += [f"{error}; it is left as it is, and not used" for error in errors]
            if self._seen:
                return
            difference = difference or trait
        self.notes += [STRANGER.format(f"it differs in {difference}")] * bool(difference)

    def guide(self, problem: Problem, goes_on: GoesOn) -> Guidance:
        if not self._seen:
            return Guidance()
        guidance = by_prediction(problem, goes_on, experience=self._seen.experience)
        self._memory = guidance.memory
        self.notes += [guidance.note] * bool(guidance.note)
        return guidance

    def remember(self, pool: Pool, best: Solution, run: Run) -> None:
        """A folder that cannot be written must not cost the answer."""
        problem = pool.problem
        if not self._own or not problem.integers.size:
            return
        try:
            lesson = Lesson(digest(problem), problem, best, pool.relaxed, run)
            if self._own.add(lesson, self._seen, self._memory).outliers:
                raise InputError("the model is far from the earlier ones, and may be of another family")
        except (InputError, OSError) as error:
            cause = error.strerror if isinstance(error, OSError) else error
            self.notes.append(f"this solve is not remembered in {self._options.remember}: {cause}")
