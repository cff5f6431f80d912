"""How far each stage is, and how long it will still take."""

import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from localbranch.experiment.plan.estimate import STAGES
from localbranch.experiment.plan.job import Job

_TRUST_IN_PLAN = 0.05  # the plan's own pace counts as much as this share of a stage, once measured


@dataclass
class _Stage:
    jobs: int = 0
    done: int = 0
    planned: float = 0.0  # core-seconds of all its jobs, if every solve runs to its limit
    planned_done: float = 0.0  # of the finished ones
    spent: float = 0.0  # what those really took
    longest_first: list[Job] = field(default_factory=list)

    @property
    def pace(self) -> float:
        prior = _TRUST_IN_PLAN * self.planned
        return (self.spent + prior) / (self.planned_done + prior)


@dataclass(frozen=True)
class Standing:
    name: str
    done: int
    jobs: int
    running: int
    share: float  # of the planned work that is done
    seconds_left: float  # if it had all the cores


class Forecast:
    """The plan says what each job costs at most. The finished jobs of a stage correct that for the rest."""

    def __init__(self, jobs: Sequence[Job], cores: int, now: Callable[[], float] = time.monotonic) -> None:
        self._open, self._cores, self._now = set(jobs), cores, now
        self._began = now()
        self._running: dict[Job, float] = {}
        stages = {name: _Stage() for name in STAGES}
        for job in sorted(jobs, key=lambda job: self._work(job) / self._width(job), reverse=True):
            stage = stages.setdefault(job.stage, _Stage())
            stage.jobs += 1
            stage.planned += self._work(job)
            stage.longest_first.append(job)
        self._stages = {name: stage for name, stage in stages.items() if stage.jobs}

    @property
    def elapsed(self) -> float:
        return self._now() - self._began

    def start(self, job: Job) -> None:
        self._running[job] = self._now()

    def fail(self, job: Job) -> None:
        del self._running[job]

    def finish(self, job: Job) -> None:
        self._open.remove(job)
        stage = self._stages[job.stage]
        stage.done += 1
        stage.planned_done += self._work(job)
        stage.spent += (self._now() - self._running.pop(job)) * self._width(job)

    def stages(self) -> list[Standing]:
        return [self._standing(name, stage) for name, stage in self._stages.items()]

    def total(self) -> Standing:
        stages = self.stages()
        planned = [stage.planned for stage in self._stages.values()]
        return Standing(
            "total",
            sum(stage.done for stage in stages),
            sum(stage.jobs for stage in stages),
            len(self._running),
            sum(stage.share * work for stage, work in zip(stages, planned, strict=True)) / sum(planned),
            sum(stage.seconds_left for stage in stages),
        )

    def _standing(self, name: str, stage: _Stage) -> Standing:
        # A job that overruns is taken to be nearly done, never done.
        under_way = {
            job: min((self._now() - since) * self._width(job) / stage.pace, 0.95 * self._work(job))
            for job, since in self._running.items()
            if job.stage == name
        }
        left = max(0.0, stage.planned - stage.planned_done - sum(under_way.values()))
        longest = next(
            (job for job in stage.longest_first if job in self._open and job not in under_way), None
        )
        alone = [  # more cores do not shorten a single job
            (self._work(job) - under_way.get(job, 0)) / self._width(job)
            for job in [*under_way, longest]
            if job
        ]
        seconds = stage.pace * max([left / self._cores, *alone])
        return Standing(name, stage.done, stage.jobs, len(under_way), 1 - left / stage.planned, seconds)

    def _width(self, job: Job) -> int:
        return min(job.threads, self._cores)

    @staticmethod
    def _work(job: Job) -> float:
        return job.wall_seconds * job.threads
