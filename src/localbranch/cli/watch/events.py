"""Turning the events of Snakemake's logger interface into progress, failures and notices."""

import logging
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.common import LogEvent

from localbranch.cli.watch.display import Display, duration
from localbranch.cli.watch.forecast import Forecast
from localbranch.experiment.plan.job import Job

_TICK_SECONDS = 1.0  # drawing takes a core from the timed solves, so it is rare
_SLOW_SECONDS = 10.0  # a step before the first job is named once it has taken this long
_LOG_LINES = 15  # of a failed job


class Watcher:
    def __init__(self, text_of: Callable[[Any], str], everything: bool = False) -> None:
        """`text_of` is Snakemake's own wording of a record. With `everything`, it shows just that."""
        self._text_of, self._everything, self._display = text_of, everything, Display()
        self._lock, self._closed = threading.RLock(), threading.Event()
        self._executing = self._interrupted = self._erred = False
        self._held: list[Any] = []  # remarks from before the first job
        self._errors: list[str] = []  # those that the record of a failed job may yet account for
        self._cores, self._unit = 1, "core"
        self._counts: dict[str, int] = {}  # of the jobs to be run, by rule
        self._forecast: Forecast | None = None
        self._waiting: dict[str, list[Job]] = {}
        self._running: dict[int, tuple[str, Job | None]] = {}
        self._failed: set[int] = set()
        if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)
        threading.Thread(target=self._keep_ticking, daemon=True).start()

    def see(self, record: Any) -> None:
        with self._lock:
            match getattr(record, "event", None):
                case _ if self._everything:
                    self._display.say(self._text_of(record))
                case LogEvent.WORKFLOW_STARTED:
                    self._executing = True
                case LogEvent.RESOURCES_INFO if hasattr(record, "cores"):
                    self._cores = record.cores
                case LogEvent.RESOURCES_INFO if hasattr(record, "nodes"):
                    self._cores, self._unit = record.nodes, "job slot"
                case LogEvent.RUN_INFO:
                    self._counts = record.stats
                case LogEvent.JOB_INFO:
                    self._start(record)
                case LogEvent.JOB_FINISHED:
                    self._finish(record.job_id)
                case LogEvent.JOB_ERROR:
                    self._fail(record)
                case LogEvent.ERROR if self._running:
                    self._errors.append(record.getMessage())
                case _ if hasattr(record, "planned_jobs"):  # from the Snakefile's onstart
                    self._begin(record)
                case _ if hasattr(record, "summary"):  # and from its onsuccess
                    self._end()
                    print(record.getMessage(), flush=True)
                case _ if record.levelno >= logging.WARNING:
                    self._warn(record)
                case None if not self._counts:
                    self._held.append(record)

    def close(self) -> None:
        with self._lock:
            if self._closed.is_set():
                return
            for error in self._errors if not self._interrupted else ():
                self._display.say(error, "red")
            if not self._executing:  # a command such as --unlock or --report
                for record in self._held:
                    self._display.say(self._text_of(record))
            elif not (self._counts or self._erred or self._interrupted):
                self._display.say("Nothing to be done.")
            self._end()

    def _interrupt(self, *_: Any) -> None:
        self._interrupted = True  # the jobs that fail from here on are not at fault
        raise KeyboardInterrupt

    def _keep_ticking(self) -> None:
        while not self._closed.wait(_TICK_SECONDS):
            with self._lock:
                if self._forecast and self._running:
                    self._display.update(self._forecast)
                elif not self._counts and self._held and time.time() - self._held[-1].created > _SLOW_SECONDS:
                    self._display.say(self._held.pop().getMessage(), "dim")  # making a conda environment, say
                    self._held.clear()

    def _begin(self, record: Any) -> None:
        """Snakemake tells how many jobs of each rule will run, and the workflow which they should be."""
        for job in record.planned_jobs:
            if len(waiting := self._waiting.setdefault(job.rule, [])) < self._counts.get(job.rule, 0):
                waiting.append(job)
        if not (jobs := [job for waiting in self._waiting.values() for job in waiting]):
            return
        self._forecast = Forecast(jobs, self._cores)
        where = "a cluster" if self._cores == sys.maxsize else _count(self._cores, self._unit)
        left = duration(self._forecast.total().seconds_left)
        self._display.say(
            f"Experiment {record.experiment}: {_count(len(jobs), 'job')} on {where}, about {left}.", "bold"
        )
        for file in record.log_files:
            self._display.say(f"Snakemake's log: {file}", "dim")

    def _start(self, record: Any) -> None:
        wildcards = ", ".join(f"{key}={value}" for key, value in record.wildcards.items())
        job = None
        if self._forecast and (waiting := self._waiting.get(record.rule_name)):
            job = next((each for each in waiting if record.output[0].startswith(each.output)), waiting[-1])
            waiting.remove(job)
            self._forecast.start(job)
        self._running[record.jobid] = record.rule_name + f" ({wildcards})" * bool(wildcards), job
        self._failed.discard(record.jobid)  # it may be a retry

    def _finish(self, number: int) -> None:
        _, job = self._running.pop(number, ("", None))
        if self._forecast and job:
            self._forecast.finish(job)

    def _fail(self, record: Any) -> None:
        name, job = self._running.pop(record.jobid, ("", None))
        if self._forecast and job:
            self._forecast.fail(job)
            self._waiting[job.rule].append(job)
        if not name or self._interrupted:
            return
        self._failed.add(record.jobid)
        lines = [record.rule_msg] if record.rule_msg else []  # the cluster's word, such as a time-out
        lines += [line for log in record.log for line in _tail(Path(log))]
        for error in [each for each in self._errors if record.shellcmd and record.shellcmd in each]:
            self._errors.remove(error)  # it quotes the whole command, and then says how that ended
            lines.append("The command " + error.partition(record.shellcmd)[2].strip("' ").partition("\n")[0])
        lines += [f"Log: {os.path.abspath(log)}" for log in record.log]
        self._display.say(f"Failed: {name}", "bold red")
        self._display.say("\n".join(f"  {line}" for line in lines))

    def _warn(self, record: Any) -> None:
        self._erred |= (error := record.levelno >= logging.ERROR)
        if not (self._failed or self._interrupted):  # what follows on those only repeats them
            self._display.say(record.getMessage(), "red" if error else "yellow")

    def _end(self) -> None:
        self._closed.set()
        forecast, self._forecast = self._forecast, None
        if forecast:
            self._display.update(forecast)
        self._display.close()
        if forecast:
            total, took = forecast.total(), duration(forecast.elapsed)
            if total.done == total.jobs:
                self._display.say(f"Finished {_count(total.jobs, 'job')} in {took}.")
                return
            why = f"{_count(len(self._failed), 'job')} failed" if self._failed else "Stopped"
            done = f"{total.done} of {_count(total.jobs, 'job')} done"
            self._display.say(f"{why} after {took}, with {done}. The same command goes on from there.")


def _tail(log: Path) -> list[str]:
    try:
        return log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-_LOG_LINES:]
    except OSError:
        return []


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
