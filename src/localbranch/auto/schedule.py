"""Who gets the next turn, and when the run is over. Every thread of a run follows the same schedule."""

import math
import threading
from collections.abc import Sequence
from time import sleep

from localbranch.auto import shares
from localbranch.auto.bandit import Bandit
from localbranch.auto.incumbent import Incumbent
from localbranch.auto.learned.experience import TunedSettings
from localbranch.auto.worker import Worker
from localbranch.milp.problem import Status
from localbranch.solvers.clock import Clock


class Schedule:
    """Until there is a solution, the time goes by priority alone. After that, gains count too."""

    def __init__(
        self,
        workers: Sequence[Worker],
        incumbent: Incumbent,
        clock: Clock,
        by_gain: bool,
        tuned: TunedSettings | None = None,
    ) -> None:
        self._workers, self._incumbent, self._clock, self._tuned = workers, incumbent, clock, tuned
        self._bandit = Bandit(len(workers), by_gain, [worker.steady for worker in workers])
        self._rewarded = [0.0] * len(workers)  # how much of each one's gain the bandit has heard of
        self._busy: list[int] = []
        self._lock = threading.Lock()
        self._proved: Status | None = None
        self._claimed = False  # a solver has finished, without a proof
        self._infeasible_at = math.inf  # when a claim of that will have stood for long enough

    @property
    def status(self) -> Status:
        if self._proved:
            return self._proved
        if self._incumbent.best:
            return Status.FEASIBLE
        return Status.UNKNOWN if self._infeasible_at == math.inf else Status.INFEASIBLE

    def follow(self) -> None:
        """Give turns until the run is over. What ends one thread ends all."""
        try:
            self.follow_until(math.inf)
        finally:
            self._clock.stop()

    def follow_until(self, elapsed: float) -> None:
        """The last turn may go on beyond that time."""
        clock = self._clock
        while clock.remaining and clock.elapsed < elapsed and not self._proved:
            if self._is_over():
                return
            with self._lock:
                if (chosen := self._choose()) is not None:
                    self._busy.append(chosen)
                elif not self._busy:
                    return
            if chosen is None:
                sleep(shares.RACING_TURN)
            else:
                self._give_turn(chosen)

    def _is_over(self) -> bool:
        """No solver is left to refute or to confirm a claim, or `infeasible` has stood for long enough."""
        infeasible = self._incumbent.best is None and self._infeasible_at < math.inf
        if not infeasible and not self._claimed:
            return False
        waiting = any(worker.priority() for worker in self._workers if not worker.endless)
        return not waiting or (infeasible and self._clock.elapsed >= self._infeasible_at)

    def _choose(self) -> int | None:
        priorities = [
            0.0 if worker.exclusive and index in self._busy else worker.priority()
            for index, worker in enumerate(self._workers)
        ]
        if not (able := [index for index, priority in enumerate(priorities) if priority]):
            return None
        priorities = self._by_habit(priorities)
        if self._incumbent.best:
            return self._bandit.choose(priorities)
        return min(able, key=lambda i: (self._workers[i].tally.seconds + shares.RACING_TURN) / priorities[i])

    def _by_habit(self, priorities: list[float]) -> list[float]:
        """What was tuned fades once a run is longer than those that it was learned from."""
        if not (tuned := self._tuned) or not tuned.shares:
            return priorities
        weight = min(1.0, tuned.seconds / max(self._clock.elapsed, 1e-9))
        learned = tuned.shares if self._incumbent.best else tuned.racing
        factors = (learned.get(worker.tally.name, 1.0) ** weight for worker in self._workers)
        return [priority * factor for priority, factor in zip(priorities, factors, strict=True)]

    def _left_to_gain(self) -> float:
        best, bound = self._incumbent.best, self._incumbent.bound
        return min(abs(best.objective - bound), abs(best.objective)) if best and bound is not None else 0.0

    def _give_turn(self, index: int) -> None:
        clock, worker = self._clock, self._workers[index]
        racing, began, tally = self._incumbent.best is None, clock.elapsed, worker.tally
        proof = worker.take_turn(clock)
        seconds = clock.elapsed - began
        least = shares.SMALL_GAIN * self._left_to_gain()
        with self._lock:
            self._busy.remove(index)
            tally.calls += 1
            tally.seconds += seconds
            if not racing:
                self._bandit.learn(index, tally.gain - self._rewarded[index], seconds, clock.elapsed, least)
            self._rewarded[index] = tally.gain
            if proof is Status.INFEASIBLE:
                self._infeasible_at = min(self._infeasible_at, clock.elapsed + shares.SECOND_OPINION)
            elif proof is Status.UNKNOWN:
                self._claimed = True
            elif proof and self._proved is not Status.UNBOUNDED:
                self._proved = proof
