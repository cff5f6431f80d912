"""A job: what it reads and writes, the settings that it depends on, and what it costs."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from math import ceil
from typing import Any

STARTUP_SECONDS = 1.0  # Python, the imports and Snakemake's own work on a job
BASE_MEGABYTES = 1000
SLOW_NODE = 0.5  # the speed taken for a cluster's nodes, unless the config gives it


@dataclass(frozen=True, eq=False)
class Job:
    stage: str  # the named target that it counts towards
    output: str
    settings: dict[str, Any]  # a change here redoes the job, so it holds no more than the job reads
    inputs: dict[str, Sequence["Job | str"]] = field(default_factory=dict)
    seconds: float = 0.0  # of wall time, if every solve runs to its limit
    megabytes: float = 0.0
    threads: int = 1
    rule: str = ""

    @property
    def name(self) -> str:
        """The path of its output within results/<name>/."""
        return self.output.split("/", 2)[2]

    @property
    def parents(self) -> list["Job"]:
        return [source for sources in self.inputs.values() for source in sources if isinstance(source, Job)]

    @property
    def wall_seconds(self) -> float:
        return self.wall_seconds_at(1.0)

    def wall_seconds_at(self, speed: float) -> float:
        """At `speed` reference seconds in a second. Only a job on the reference clock waits for that."""
        return STARTUP_SECONDS + self.seconds / (speed if "clock" in self.settings else 1)

    def runtime_minutes(self, attempt: int, speed: float | None = None) -> int:
        """What to ask of a scheduler: a margin over the estimate, and more on each retry."""
        return attempt * ceil(1.5 * self.wall_seconds_at(speed or SLOW_NODE) / 60 + 5)

    def memory_megabytes(self, attempt: int) -> int:
        return attempt * ceil(BASE_MEGABYTES + self.megabytes)


def paths(sources: Iterable[Job | str]) -> list[str]:
    return [source.output if isinstance(source, Job) else source for source in sources]


def with_ancestors(jobs: Iterable[Job | str]) -> list[Job]:
    """The jobs, and all that they need."""
    found: dict[str, Job] = {}
    pending = list(jobs)
    while pending:
        job = pending.pop()
        if isinstance(job, Job) and job.output not in found:
            found[job.output] = job
            pending += job.parents
    return list(found.values())
