import numpy as np

from localbranch.auto.lns.fixing import Fixing
from localbranch.auto.pool import Pool
from localbranch.auto.run import Auto
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.scheduling.turns import Turns
from localbranch.auto.settings import AutoSettings
from localbranch.search.step import Outcome
from localbranch.solvers.clock import Clock, Meter
from localbranch.solvers.shifting import shifted
from tests.helpers import hard_cover


def test_one_that_begins_too_small_is_urgent_until_it_has_had_a_fair_try():
    problem, steps, priorities = hard_cover(), [], []
    pool = Pool(problem, Clock(2, meter=Meter()))
    pool.add(shifted(problem, problem.solution(np.ones(len(problem.costs))), Clock(60), 60))

    def on_step(step):
        steps.append(step)
        priorities.append(fixing.priority())  # with which that step was taken

    auto = Auto(pool, AutoSettings(["random"], helpers=(), first_k=1), on_step=on_step)
    (fixing,) = (each for each in auto.schedule().subsolvers if isinstance(each, Fixing))
    Turns(Schedule(pool, [], [fixing]), 0).give_all()
    fair = next(
        place
        for place, step in enumerate(steps)
        if step.outcome is not Outcome.INFEASIBLE or step.seconds >= step.t / 3
    )
    assert 2 <= fair < len(steps) - 1
    assert priorities == [shares.USUAL, *[shares.URGENT] * fair, *[shares.USUAL] * (len(steps) - fair - 1)]
