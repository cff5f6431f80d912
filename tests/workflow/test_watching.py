"""What `reproduce` shows while the real Snakemake runs."""

import os
import pty
import re
import signal
import subprocess
import sys
from contextlib import suppress
from functools import partial

import pyscipopt
import pytest

from localbranch.cli import app
from localbranch.errors import InputError
from tests.helpers import COMMAND, ROOT, wait_for, write
from tests.workflow.forked import forked
from tests.workflow.support import arguments

INSTANCE = "results/smoke/instances/mis/mis-test-000.mps.gz"
OWN = "results/smoke/instances/own/own-test-000.mps.gz"


def own_family(folder, body):
    """A config with a dataset whose generator runs `body`."""
    write(folder / "mine.py", f"import time\ndef make(rng):\n    {body}\n")
    return {"datasets": {"own": {"family": "mine:make", "test": 1}}}


def test_a_dotted_setting_reaches_its_job_and_the_log_goes_to_a_file(tmp_path):
    done = forked(
        "localbranch",
        *arguments(tmp_path, {}, INSTANCE, "--config", "datasets.mis.parameters.n_nodes=17"),
        cwd=ROOT,
    )
    assert done.returncode == 0, done.stderr
    *before, first, log, last = done.stderr.splitlines()
    assert sum(line.startswith("Nothing uses the dataset mis") for line in before) == 1
    assert first.startswith("Experiment smoke: 1 job on ")
    assert last.startswith("Finished 1 job in ")
    with open(log.removeprefix("Snakemake's log: ")) as file:
        assert "rule generate:" in file.read()
    model = pyscipopt.Model()
    model.readProblem(str(tmp_path / INSTANCE))
    assert model.getNVars() == 17


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        ("--config gnn.epoch=5", "gnn.epoch; did you mean 'epochs'"),
        ("--config gnn..epochs=5", "takes KEY=VALUE"),
        ("--prest smoke", "no such option: --prest; did you mean '--preset'"),
        ("--keep-goin=1", "keep-going"),
    ],
)
def test_a_mistake_is_named(tmp_path, monkeypatch, mistake, message):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=message):
        app(["reproduce", "--estimate", *mistake.split()])


def test_a_failure_shows_its_job_and_its_cause(tmp_path):
    done = forked(
        "localbranch",
        *arguments(tmp_path, own_family(tmp_path, "raise KeyError('[red]no such depot')"), OWN),
        cwd=ROOT,
    )
    assert done.returncode == 1
    assert done.stderr.count("Failed: generate (dataset=own, instance=own-test-000)") == 1
    assert done.stderr.count("KeyError: '[red]no such depot'\n") == 1
    assert done.stderr.splitlines()[-1].startswith("1 job failed after")
    assert "set -euo pipefail" not in done.stderr


def test_a_terminal_gets_bars_and_ctrl_c_leaves_it_tidy(tmp_path):
    command = [*COMMAND, *arguments(tmp_path, own_family(tmp_path, "time.sleep(100)"), OWN)]
    screen, terminal = pty.openpty()
    os.set_blocking(screen, False)
    shown = b""

    def shows(text):
        nonlocal shown
        with suppress(OSError):
            shown += os.read(screen, 1 << 16)
        return text in shown

    environment = os.environ | {"TERM": "xterm", "PYTHONIOENCODING": "utf-8"}
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a background job ignores it
    with subprocess.Popen(
        command,
        stdout=terminal,
        stderr=terminal,
        env=environment,
        start_new_session=True,
        preexec_fn=heed_ctrl_c,
    ) as process:
        try:
            wait_for(lambda: shows(b" left"), seconds=60)
            os.killpg(process.pid, signal.SIGINT)
            wait_for(lambda: shows(b"goes on from there"), seconds=60)
        except AssertionError:
            os.killpg(process.pid, signal.SIGKILL)
            raise
    os.close(screen)
    os.close(terminal)
    assert process.returncode
    assert re.search(r"instances .*━.* 0/1 .* s left", shown.decode())
    assert b"Stopped after" in shown
    assert b"Failed" not in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")  # the cursor is back


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ("del os.fork", "needs fork and file locks"),
        ("sys.modules['fcntl'] = None", "needs fork and file locks"),
        (
            "sys.modules.update(snakemake=None, pandas=None, torch=None)",
            "needs snakemake, pandas, torch, which this install lacks",
        ),
    ],
)
def test_one_line_says_where_it_cannot_run(tmp_path, damage, message):
    program = f"import os, sys; {damage}; from localbranch.cli import main; main()"
    done = subprocess.run(
        [sys.executable, "-c", program, "reproduce"], cwd=tmp_path, capture_output=True, text=True, timeout=60
    )
    assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())
