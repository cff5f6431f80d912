"""Giving the turns that a schedule chooses: each thread as soon as it is free, or in batches that repeat."""

import itertools
import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from functools import partial
from typing import Any, TypeVar

from localbranch.auto.pool import Finding
from localbranch.auto.scheduling import shares
from localbranch.auto.scheduling.schedule import Schedule
from localbranch.auto.subsolver import Subsolver, Turn
from localbranch.solvers import work
from localbranch.solvers.clock import Meter
from localbranch.solvers.solver_threads import in_thread_for

T = TypeVar("T")

TOGETHER = 1.0  # seconds after which, with several threads, sub-MILPs are worth starting processes for


class Turns:
    def __init__(self, schedule: Schedule, seed: int, threads: int = 1) -> None:
        self._schedule, self._pool, self._threads = schedule, schedule.pool, threads
        self._seeds = ((seed, count) for count in itertools.count())
        self._changed = threading.Condition()  # guards the pool and the schedule

    def give_all(self) -> None:
        """Until the run is over."""
        if self._pool.clock.repeatable:
            while not self._schedule.is_over and self._give_batch():
                pass
            return
        first = self._threads > 1 and self._schedule.prover_opens
        self._together([self._give_freely] * self._threads, shares.TURN if first else 0.0)

    def give_until(self, elapsed: float) -> None:
        """In this thread. The last turn may go on beyond that time."""
        schedule, clock = self._schedule, self._pool.clock
        while clock.elapsed < elapsed:
            with self._changed:
                if schedule.is_over:
                    return
                if not (subsolver := schedule.begin_turn(self._threads)):
                    if schedule.is_idle:
                        return
                    self._changed.wait(shares.TURN)
                    continue
                report = partial(self._report, subsolver)
                turn = Turn(clock, schedule.turn_length, next(self._seeds), report, self._apart)
            began = clock.elapsed
            result = subsolver.task(turn)
            with self._changed:
                subsolver.update(result)
                schedule.end_turn(subsolver, clock.elapsed - began)
                self._changed.notify_all()

    @property
    def _apart(self) -> bool:
        """Setting a sub-MILP up holds the interpreter, which the other threads then wait for."""
        return self._threads > 1 and self._schedule.age > TOGETHER

    def _give_freely(self) -> None:
        """What ends one thread ends all."""
        try:
            self.give_until(math.inf)
        finally:
            self._pool.clock.stop()
            with self._changed:
                self._changed.notify_all()

    def _report(self, subsolver: Subsolver[Any], finding: Finding) -> None:
        with self._changed:
            self._pool.add(finding, subsolver.tally)

    def _give_batch(self) -> bool:
        """The pool stands still while the tasks run. Then their findings go in, in the order of the tasks."""
        schedule, pool, meter = self._schedule, self._pool, self._pool.clock.meter
        assert meter
        batch = list(filter(None, (schedule.begin_turn(self._threads) for _ in range(self._threads))))
        seconds = max([schedule.turn_length, *(subsolver.length for subsolver in batch)])
        apart, began = self._apart, meter.work

        def do(subsolver: Subsolver[Any], seed: tuple[int, int]) -> tuple[Any, list[Finding], float]:
            findings: list[Finding] = []
            with pool.clock.part(own := Meter(meter.wall_seconds, began)) as clock:
                clock.tick(work.to_set_up(pool.problem.matrix.nnz) / 10)
                turn = Turn(clock, min(seconds, clock.remaining), seed, findings.append, apart)
                return subsolver.task(turn), list(findings), own.work - began

        done = self._together([partial(do, subsolver, next(self._seeds)) for subsolver in batch])
        meter.add(max((spent for *_, spent in done), default=0.0))
        for subsolver, (result, findings, spent) in zip(batch, done, strict=True):
            for finding in findings:
                pool.add(finding, subsolver.tally)
            subsolver.update(result)
            schedule.end_turn(subsolver, spent)
        return bool(batch)

    def _together(self, calls: list[Callable[[], T]], lead: float = 0.0) -> list[T]:
        """The first has a `lead` of so many seconds. If it ends in them, the others are not called."""
        if len(calls) == 1:
            return [calls[0]()]
        threads: list[Future[T]] = []
        try:
            for call in calls:
                threads.append(in_thread_for(self._pool.problem, call))
                if lead and len(threads) == 1 and wait(threads, lead).done:
                    break
        except BaseException:
            self._pool.clock.stop()
            raise
        finally:
            wait(threads)
        return [thread.result() for thread in threads]
