"""What the SLURM profile must know of the cluster.

Snakemake's plug-in asks `sacct` how jobs ended. Without accounting that fails, and it asks again for ever.
"""

import re
import subprocess
import sys

_LONGEST_POLL = 180  # seconds between two of the plug-in's questions, at most


def lacks_accounting() -> bool:
    """If so, `squeue` must stand in. It ends the program if that cannot work either."""
    try:
        shown = subprocess.run(["scontrol", "show", "config"], capture_output=True, text=True, timeout=60)
    except (OSError, subprocess.TimeoutExpired):
        return False  # a dry run needs no cluster, and a real one gets the plug-in's message
    settings = dict(re.findall(r"^(\w+) += (\S+)", shown.stdout, re.MULTILINE))
    if "slurmdbd" in settings.get("AccountingStorageType", "slurmdbd"):
        return False
    if int(age := settings["MinJobAge"]) <= _LONGEST_POLL:
        sys.exit(
            f"error: Snakemake cannot tell how jobs end on this cluster. It has no accounting, and "
            f"--slurm-status-command squeue needs a MinJobAge above {_LONGEST_POLL} s, not {age}. "
            "Ask for SLURM's default of 300, or run without --profile inside one allocation."
        )
    return True
