"""Saying which results will be replaced and why, and keeping them in results/<name>/replaced/."""

import filecmp
import shutil
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import count
from pathlib import Path

from localbranch.stages.freshness.ledger import Ledger
from localbranch.stages.freshness.receipts import (
    Receipt,
    finished,
    output_files,
    receipt_path,
)
from localbranch.stages.planning.job import Job
from localbranch.stages.running.progress import progress_home
from localbranch.storage import second_name, write_text

_FOLLOWS = "it follows from those above, and stays as it is if its inputs do"
_MOST_LINES = 10
_WHY = "why.txt"


def reasons(ledger: Ledger, jobs: Sequence[Job]) -> dict[Job, str]:
    """For each of the `jobs` to be run that has been run before."""
    found = {}
    for job in jobs:
        if fault := ledger.fault(job):
            found[job] = fault
        elif Path(job.output).exists():
            found[job] = "it follows from a forced job" if ledger.is_forced(job) else _FOLLOWS
    return found


def announcement(ledger: Ledger, why: dict[Job, str]) -> list[str]:
    groups: dict[tuple[str, str], list[Job]] = {}
    for job, reason in why.items():
        if reason != _FOLLOWS:
            groups.setdefault((job.rule, reason), []).append(job)
    ordered = sorted(groups.items(), key=lambda group: -sum(job.seconds for job in group[1]))
    lines = []
    for (_, reason), jobs in ordered[:_MOST_LINES]:
        first = min(Path(job.output).relative_to(ledger.root) for job in jobs)
        lines.append(f"  {first}{f' and {len(jobs) - 1} like it' if jobs[1:] else ''}: {reason}")
    if rest := sum(len(jobs) for _, jobs in ordered[_MOST_LINES:]):
        lines.append(f"  {rest} more, for other reasons")
    if following := sum(reason == _FOLLOWS for reason in why.values()):
        lines.append(f"  {following} made from new or redone results, unless those come out as they were")
    return [f"Out of date in {ledger.root}:", *lines] if lines else []


def keep(ledger: Ledger, why: dict[Job, str]) -> Path | None:
    """Snakemake deletes an output when its job starts. This gives each a second name first."""
    tidy(ledger.root)
    stamp = time.strftime("%Y-%m-%d-%H%M%S")
    names = (ledger.root / "replaced" / f"{stamp}{f'-{number}' * bool(number)}" for number in count())
    folder = next(name for name in names if not name.exists())
    lines = []
    for job, reason in why.items():
        output, receipt = Path(job.output), ledger.receipt(job) or Receipt(None)
        if files := output_files(job.rule, output):
            for file in (*files, *filter(Path.exists, [receipt_path(output)])):
                second_name(file, folder / file.relative_to(ledger.root))
            lines.append(f"{output.relative_to(ledger.root)}: {reason}\n")
        kept = str(folder.relative_to(ledger.root)) if files else None
        ledger.amend(job, Receipt(None) if ledger.is_forced(job) else replace(receipt, kept=kept))
        if ledger.is_forced(job):
            shutil.rmtree(progress_home(output), ignore_errors=True)
    ledger.save()
    if not lines:
        return None
    write_text(folder / _WHY, "".join(lines))
    return folder


def accept(ledger: Ledger, jobs: Sequence[Job]) -> None:
    """For --touch: the user vouches for these outputs."""
    for job in jobs:
        if Path(job.output).exists():
            ledger.amend(job, finished(ledger.recipe(job), Path(job.output), ledger.digest))
    ledger.save()


def tidy(root: Path) -> None:
    """Drop from the last folder of kept files those that were not replaced after all."""
    folder = max((root / "replaced").glob(f"*/{_WHY}"), key=lambda file: file.parent.name, default=None)
    if folder is None or (folder.parent / ".tidied").exists():
        return
    folder = folder.parent
    for file in list(folder.rglob("*")):
        name = file.relative_to(folder)
        comparable = name.parts[0] != "receipts" and file.is_file() and (root / name).is_file()
        if comparable and filecmp.cmp(file, root / name, shallow=False):
            file.unlink()
            (folder / "receipts" / f"{name}.json").unlink(missing_ok=True)
    for inner in sorted(filter(Path.is_dir, folder.rglob("*")), reverse=True):
        with suppress(OSError):
            inner.rmdir()
    (folder / ".tidied").touch()
    if {file.name for file in folder.iterdir()} <= {_WHY, ".tidied", "receipts"}:
        shutil.rmtree(folder)
        with suppress(OSError):
            folder.parent.rmdir()
