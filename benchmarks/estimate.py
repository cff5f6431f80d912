"""`reproduce --estimate` beside what a finished experiment took, by its jobs' logs.

python benchmarks/estimate.py results/quick
"""

import re
import sys
from collections import Counter
from pathlib import Path

from localbranch.experiment.plan.config import read_config
from localbranch.experiment.plan.estimate import STAGES, core_seconds
from localbranch.experiment.plan.job import with_ancestors
from localbranch.experiment.plan.plan import Plan

folder = Path(sys.argv[1])
jobs = with_ancestors(Plan(read_config(folder / "config.yaml")).target("report"))
stage_of = {job.rule: job.stage for job in jobs}
stages = [stage for stage in STAGES if stage in stage_of.values()]
estimated = Counter({stage: core_seconds([job for job in jobs if job.stage == stage]) for stage in stages})
measured = Counter()
for log in (folder / "logs").rglob("*.log"):
    rule = log.relative_to(folder / "logs").parts[0].removesuffix(".log")
    for seconds, threads in re.findall(
        r"^finished in (\S+) s on (\d+) threads", log.read_text(), re.MULTILINE
    ):
        measured[stage_of[rule]] += float(seconds) * int(threads)
print(f"{'core-seconds':<12} {'estimated':>10} {'measured':>10} {'ratio':>6}")
for stage, guess, real in [
    *((s, estimated[s], measured[s]) for s in stages),
    ("total", estimated.total(), measured.total()),
]:
    print(f"{stage:<12} {guess:>10.0f} {real:>10.0f} {real / guess if guess else 1:>6.2f}")
