"""What one solve adds to the experience of its family."""

from dataclasses import dataclass, replace

from localbranch.auto.learned.experience import Experience
from localbranch.auto.learned.family import Family, traits
from localbranch.auto.learned.features import VariableFeatures
from localbranch.auto.learned.memory import Memory
from localbranch.auto.learned.precedents import Precedents
from localbranch.auto.learned.regression import Case, linear
from localbranch.auto.learned.tuning import Run
from localbranch.milp.problem import Problem, Solution
from localbranch.solvers.lp import Relaxed

PATIENCE = 2  # outliers in a row that are left out; one more shows that the family has changed
_ROOM = 1.2  # on the radius that was needed
_RADII = (0.2, 10.0)


@dataclass(frozen=True, eq=False)
class Lesson:
    name: str
    problem: Problem
    solution: Solution
    relaxed: Relaxed | None  # the best LP optimum that the run had
    run: Run

    def added_to(self, experience: Experience | None, memory: Memory | None = None) -> Experience:
        """`memory` is that of the experience, if it has been matched to the problem already."""
        own = traits(self.problem)
        before = experience or Experience(Family.of([own]))
        memory = memory or before.memory.matched_to(self.problem)
        if memory.is_outlier and before.outliers < PATIENCE:
            return replace(before, outliers=before.outliers + 1)
        tuned, predictors = before.tuned.after(self.run, self.solution.objective), dict(before.predictors)
        if self.name not in memory.instances:  # or it would be predicted from itself
            features = VariableFeatures(Precedents(self.problem, memory.present))
            cases = {"early": Case(features, None, self.solution.values)}
            cases |= {"late": Case(features, self.relaxed, self.solution.values)} if self.relaxed else {}
            for phase, case in cases.items():
                old = predictors.get(phase)
                if old and phase == list(cases)[-1]:
                    tuned = tuned.with_radius(min(max(_ROOM * case.radius(old), _RADII[0]), _RADII[1]))
                if not old or old.precision is not None:  # only `train` can fit the others
                    predictors[phase] = linear([case], before=old)
        memory = self._in(memory) if before.keeps_solutions else before.memory
        return Experience(before.family.including(own), memory, predictors, tuned)

    def _in(self, memory: Memory) -> Memory:
        """A model that was solved before keeps the better of its two solutions."""
        problem, solution = self.problem, self.solution
        if self.name in memory.instances:
            old = problem.solution(memory.present.solutions[memory.instances.index(self.name)])
            solution = old if problem.improves(old.objective, solution.objective) else solution
        return memory.adding(self.name, solution, self.relaxed)
