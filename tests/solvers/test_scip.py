from threading import Timer

from pyscipopt import Eventhdlr

from localbranch.solvers.clock import Clock
from localbranch.solvers.interface import Ending
from localbranch.solvers.scip.solver import Scip
from tests.helpers import hard_cover


def test_another_thread_can_stop_a_solve():
    clock = Clock(3600)
    with Scip(hard_cover()) as scip:
        Timer(1, clock.stop).start()
        assert scip.solve(clock).ending is Ending.STOPPED


def test_the_clock_may_stop_while_scip_sets_up_its_search():
    clock, stopped = Clock(3600), []

    class Stopper(Eventhdlr):
        def eventinitsol(self):
            stopped.append(clock.stop())

    with Scip(hard_cover()) as scip:
        scip.model.includeEventhdlr(Stopper(), "stopper", "")
        assert scip.solve(clock).ending is Ending.STOPPED
    assert stopped
