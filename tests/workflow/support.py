import re
from collections import Counter

import yaml

from tests.helpers import cli, write

NO_TRAINING = {"labels": {"datasets": []}, "heuristic": {"datasets": []}}


def arguments(folder, config, *more):
    file = write(folder / "mine.yaml", yaml.safe_dump(config))
    return [
        "reproduce",
        "--preset",
        "smoke",
        "--configfile",
        file,
        "--directory",
        folder,
        "--cores",
        "2",
        *more,
    ]


def reproduce(folder, config, *more):
    done = cli(*arguments(folder, config, *more))
    assert done.returncode == 0, done.stderr[-5000:]
    return done


def scheduled(folder, config, *more):
    """A dry run's number of jobs by rule, and their outputs."""
    done = reproduce(folder, config, "--dry-run", *more)
    text = done.stdout + done.stderr
    rules = Counter(re.findall(r"^(?:local)?rule (\w+):", text, re.MULTILINE))
    return rules, re.findall(r"^    output: results/smoke/([^,\n]+)", text, re.MULTILINE)


def only(dataset, methods=("lb-base",), **more):
    """Experiments that run just these methods on one dataset."""
    return {"short": {"datasets": [dataset], "methods": list(methods), **more}, "long": None}
