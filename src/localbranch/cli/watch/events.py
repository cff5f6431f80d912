"""Turning Snakemake's log records into progress, failures and notices. Its log file still gets them all."""

import logging
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from localbranch.cli.watch.display import Display, duration, open_display
from localbranch.cli.watch.tally import Tally

_TICK_SECONDS = 1.0  # drawing takes a core from the timed solves, so it is rare
_LOG_LINES = 15  # of a failed job
_PREAMBLE = ("Config file ", "Assuming unrestricted shared filesystem")
_WORTH_SAYING = (
    "Nothing to be done",
    "Trying to restart",
    "Creating conda",
    "Pulling",
    "Will exit after",
    "Report created",
)
_AFTERMATH = re.compile("Exiting because a job execution failed|At least one job did not complete")
_COMMAND_FAILED = re.compile(
    r"CalledProcessError.*(returned non-zero exit status \d+|died with <[^>]+>)", re.S
)


class Watcher:
    """A filter on Snakemake's terminal handler. It lets everything pass until jobs are about to be run."""

    def __init__(self, name: str, display: Display) -> None:
        self._name, self._display = name, display
        self._lock = threading.RLock()  # jobs report from their own threads
        self._executing = self._interrupted = self._ended = False
        self._tally: Tally | None = None
        self._cores, self._unit = 1, "core"
        self._log_file = ""
        self._exit = ""  # how the last command failed
        self._running: dict[int, str] = {}
        self._failed: set[int] = set()
        self._said: set[str] = set()

    def attach(self, record: logging.LogRecord) -> bool:
        """A filter on the logger itself, since Snakemake makes its handlers anew when it starts."""
        for handler in logging.getLogger(record.name).handlers:
            if handler.name == "DefaultStreamHandler":
                handler.addFilter(self)
            elif isinstance(handler, logging.FileHandler) and not self._log_file:
                self._log_file = handler.baseFilename
        return True

    def filter(self, record: Any) -> bool:
        event, message = str(getattr(record, "event", "")), str(record.msg)
        self._executing |= event == "workflow_started"
        if not self._executing:
            return not message.startswith(_PREAMBLE)
        with self._lock:
            if event == "resources_info" and hasattr(record, "cores"):
                self._cores = record.cores
            elif event == "resources_info" and hasattr(record, "nodes"):
                self._cores, self._unit = record.nodes, "job slot"
            elif getattr(record, "planned_jobs", None):
                self._begin(record.planned_jobs)
            elif event == "job_info":
                self._start(record)
            elif event == "job_finished":
                self._finish(record.job_id)
            elif event == "job_error":
                self._fail(record)
            elif message.startswith("Terminating processes on user request"):
                self._interrupted = True
                self._display.say("Ending the running jobs.")
            elif record.levelno >= logging.WARNING:
                self._warn(record.getMessage(), record.levelno)
            elif message.startswith(_WORTH_SAYING):
                self._display.say(message)
        return False

    def tick(self) -> None:
        with self._lock:
            if self._tally and self._running and not self._ended:
                self._display.update(self._tally)

    def end(self) -> None:
        with self._lock:
            if self._ended:
                return
            self._ended = True
            if self._tally:
                self._display.update(self._tally)
            self._display.close()
            if not self._tally:
                return
            total, took = self._tally.total(), duration(self._tally.elapsed)
            if total.done == total.jobs:
                self._display.say(f"Finished {_count(total.jobs, 'job')} in {took}.")
                return
            why = f"{_count(len(self._failed), 'job')} failed" if self._failed else "Stopped"
            done = f"{total.done} of {_count(total.jobs, 'job')} done"
            self._display.say(f"{why} after {took}, with {done}. The same command goes on from there.")

    def _begin(self, jobs: dict[int, Any]) -> None:
        self._tally = Tally(jobs, self._cores)
        where = "a cluster" if self._cores == sys.maxsize else _count(self._cores, self._unit)
        left = duration(self._tally.total().seconds_left)
        self._display.say(
            f"Experiment {self._name}: {_count(len(jobs), 'job')} on {where}, about {left}.", "bold"
        )
        if self._log_file:
            self._display.say(f"Snakemake's log: {self._log_file}", "dim")

    def _start(self, record: Any) -> None:
        wildcards = ", ".join(f"{key}={value}" for key, value in record.wildcards.items())
        self._running[record.jobid] = f"{record.rule_name} ({wildcards})" if wildcards else record.rule_name
        self._failed.discard(record.jobid)  # it may be a retry
        if self._tally:
            self._tally.start(record.jobid)

    def _finish(self, key: int) -> None:
        self._running.pop(key, None)
        if self._tally:
            self._tally.finish(key)
            if not self._tally.jobs_left:
                self.end()  # before the workflow prints its summary

    def _fail(self, record: Any) -> None:
        job = self._running.pop(record.jobid, None)
        if self._tally:
            self._tally.fail(record.jobid)
        ending, self._exit = self._exit, ""
        if job is None or self._interrupted or "SIGINT" in ending:
            return
        self._failed.add(record.jobid)
        self._display.say(f"Failed: {job}", "bold red")
        lines = [record.rule_msg] if record.rule_msg else []  # the cluster's word, such as a time-out
        for log in record.log:
            lines += _tail(Path(log))
        lines += [f"The command {ending}."] if ending and (not lines or "died" in ending) else []
        lines += [f"Log: {os.path.abspath(log)}" for log in record.log]
        self._display.say("\n".join(f"  {line}" for line in lines))

    def _warn(self, message: str, level: int) -> None:
        if failed := _COMMAND_FAILED.search(message):
            self._exit = failed[1]  # the job's own record follows
        elif message not in self._said and not (self._tally and _AFTERMATH.search(message)):
            self._said.add(message)
            self._display.say(message, "red" if level >= logging.ERROR else "yellow")


@contextmanager
def watching(name: str) -> Iterator[None]:
    """Show the progress of the Snakemake that runs inside this block."""
    from snakemake.logging import logger

    watcher, over = Watcher(name, open_display()), threading.Event()

    def keep_ticking() -> None:
        while not over.wait(_TICK_SECONDS):
            watcher.tick()

    logger.addFilter(watcher.attach)
    threading.Thread(target=keep_ticking, daemon=True).start()
    try:
        yield
    finally:
        over.set()
        logger.removeFilter(watcher.attach)
        watcher.end()


def _tail(log: Path) -> list[str]:
    try:
        return log.read_text(encoding="utf-8", errors="replace").strip().splitlines()[-_LOG_LINES:]
    except OSError:
        return []


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}{'s' * (number != 1)}"
