"""The work of one call of `solve`: reading the model, finding a start, and running the method."""

from collections.abc import Callable, Mapping
from pathlib import Path

from pyscipopt import Model

from localbranch.api.learning import Learning
from localbranch.api.options import Options
from localbranch.api.start import given_values, scips_start, start_kind, stored_start
from localbranch.auto.heuristics.kernel.library import library
from localbranch.auto.pool import Bound, Pool, Tally
from localbranch.auto.run import Auto
from localbranch.auto.settings import AutoSettings
from localbranch.errors import InputError, SolverError
from localbranch.formats.model import read_model
from localbranch.milp.convert import from_scip, require_sound, to_scip
from localbranch.milp.problem import Problem, Solution, Status, Vector
from localbranch.networks.weights import models_folder
from localbranch.search.distance import Distance, usual_distance
from localbranch.search.loop import first_k, iterate
from localbranch.search.methods import AUTO, Method, Rules, named_method
from localbranch.search.settings import Settings
from localbranch.search.starts import complete_start
from localbranch.search.step import LocalBranching, Step
from localbranch.solvers.clock import Clock
from localbranch.solvers.lp import bound_from, relaxation
from localbranch.solvers.scip.solver import Scip
from localbranch.solvers.solver_threads import most_threads
from localbranch.threads import usable_cores

_MOST_THREADS = 8  # by default
_HINT_SHARE = 0.25  # of the time, to complete a start that may be dropped


class Search:
    """Another thread may look at its public attributes at any time."""

    def __init__(self, model: Path | Model | Problem, options: Options) -> None:
        self._model, self._options = model, options
        folder = None if options.models is None else models_folder(Path(options.models))
        self._method: Method | None = None  # None is auto
        self.method_name = options.method or AUTO
        if options.method is not None and not options.auto:
            start = str(start_kind(options) or "first")
            self._method, self._weights = named_method(options.method, folder, options.family, start)
        self._threads = _threads(options)
        self._given: Vector | None = None
        self._paper: tuple[Rules, Settings] | None = None
        self._learning = Learning(options) if options.auto else None
        self._auto: Auto | None = None
        self._tallies: list[Tally] = []

        self.notes = self._notes_on_options()
        self.status = Status.UNKNOWN
        self.has_begun = False  # so all the input has been accepted
        self.last_step: Step | None = None

    @property
    def tallies(self) -> list[Tally]:
        return self._tallies + [each.tally for each in (self._auto.subsolvers if self._auto else ())]

    def read(self, checkpoint: Callable[[], object]) -> Problem:
        """The model, the start's values and the weights. `checkpoint` ends the reading by raising."""
        model, options = self._model, self._options
        if isinstance(model, Path):
            problem = read_model(model, options.max_size, checkpoint)
        elif isinstance(model, Problem):
            require_sound(problem := model, "the model")
        else:
            require_sound(problem := from_scip(model, checkpoint), model.getProbName())
        self.notes += problem.notes
        self._given = given_values(problem, options, checkpoint)
        if self._method:
            settings = Settings(distance=Distance(options.distance or usual_distance(problem)))
            settings = self._method.as_trained(settings, *self._weights)
            self._paper = self._method.rules(settings, options.seed, *self._weights), settings
        return problem

    def conclude(self, pool: Pool | None, best: Solution | None) -> None:
        """Once the search has ended, or has been left behind."""
        if self._learning:
            if pool and best and self._auto and self.status is not Status.UNBOUNDED:
                self._learning.remember(pool, best, self._auto.record)
            self.notes += self._learning.notes

    def run(self, pool: Pool, clock: Clock) -> None:
        try:
            if isinstance(self._model, Model):
                to_scip(pool.problem)  # refuses a model with parts that only the original holds
            if self._learning:
                self._learning.recall(pool.problem)
            self._begin(pool, clock)
            self.has_begun = True
            if self.status not in (Status.FEASIBLE, Status.UNKNOWN) or not clock.remaining:
                return
            if self._paper is None:
                self._run_auto(pool)
            elif pool.best:
                self._run_local_branching(pool, clock, *self._paper)
        except SolverError as error:
            self.notes.append(f"the search ended early: {error}")

    def _begin(self, pool: Pool, clock: Clock) -> None:
        problem, options, tally = pool.problem, self._options, Tally("start", calls=1)
        start = None
        if self._given is not None:
            subject = "start" if isinstance(options.start, Mapping) else options.start
            seconds = clock.remaining * (_HINT_SHARE if options.start_is_hint else 1)
            try:
                start = complete_start(problem, self._given, clock, subject, seconds)
            except InputError as error:
                if not options.start_is_hint:
                    raise
                self.notes.append(f"{str(error).removeprefix('start: ')}; it is not used")
        elif not start_kind(options) and isinstance(self._model, Model):
            start = stored_start(problem, self._model)
        if start is None and self._paper is None and not start_kind(options):
            return  # auto finds its own
        self._tallies.append(tally)
        if start:
            pool.add(start, tally)
        else:
            found = scips_start(
                problem, start_kind(options), clock, options.seed, lambda s: pool.add(s, tally)
            )
            self.status = found.status
        tally.seconds = clock.elapsed
        if self.status is Status.OPTIMAL:
            self.notes.append(
                "SCIP solved the model while it looked for a start, so nothing learned was used"
            )

    def _run_auto(self, pool: Pool) -> None:
        if kinds := pool.problem.special_kinds:
            self.notes.append(f"only SCIP is used: the model has {' and '.join(kinds)} constraints")
        elif not library():
            self.notes.append(
                "the local search is not compiled, so auto is slower: reinstall with a C compiler"
            )
        guide = self._learning.guide if self._learning else None
        self._auto = Auto(pool, AutoSettings(), self._options.seed, self._show, guide=guide)
        self.status = self._auto.run(int(min(self._threads, most_threads(pool.problem))))

    def _run_local_branching(self, pool: Pool, clock: Clock, rules: Rules, settings: Settings) -> None:
        assert pool.best
        problem, began = pool.problem, clock.elapsed
        self._tallies.append(tally := Tally(self.method_name))
        with Scip(problem, self._options.seed) as scip:
            search = LocalBranching(scip, pool.best, clock, settings, lambda s: pool.add(s, tally))
            first = first_k(search, rules.k0)
            self.notes += [first.note] * bool(first.note)
            optimum = search.relaxed
            if (self._options.gap or self._options.absolute_gap) and not first.lp_seconds:
                optimum = relaxation(problem, clock, settings.lp_share * clock.remaining)
            if optimum and (bound := bound_from(problem, optimum)) is not None:
                pool.add(Bound(bound), Tally("relaxation"))
            for step in iterate(search, rules, first):
                tally.calls, tally.seconds = step.iteration + 1, step.elapsed - began
                self.last_step, self.status = step, search.status

    def _show(self, step: Step) -> None:
        self.last_step = step

    def _notes_on_options(self) -> list[str]:
        options, method, name = self._options, self._method, self.method_name
        used = {
            "models": method.weight_files() if method else options.is_trained,
            "remember": not method,
            "family": method and method.k0 == "family",
            "distance": method,
        }
        idle = [key for key, is_used in used.items() if not is_used and getattr(options, key) is not None]
        remedy = "" if method else "; it is for the paper's methods, such as lb-srmrl"
        notes = [f"the option {key} has no effect on {name}{remedy}" for key in idle]
        if (options.threads or 1) > 1 and method:
            notes.append(f"{name} solves one sub-MILP at a time, on one core")
        elif (options.threads or 1) > self._threads:
            notes.append(f"threads is cut to {self._threads}, the number of cores that this process may use")
        if (options.gap or options.absolute_gap) and method:
            notes.append(f"{name} has no bound but the LP relaxation's, so it may never reach the gap")
        return notes


def _threads(options: Options) -> int:
    """A repeatable run keeps those that it is given, so that it is the same on a smaller machine."""
    if options.threads and options.work_limit:
        return options.threads
    return min(options.threads or _MOST_THREADS, usable_cores())
