"""The profile's choice on clusters that `make test-slurm` cannot set up. `scontrol` is a script here."""

import pytest
import snakemake.cli

from tests.helpers import ROOT, write


@pytest.mark.parametrize(
    ("storage", "by_squeue"),
    [("accounting_storage/slurmdbd", False), ("accounting_storage/none", True), ("(null)", True)],
)
def test_squeue_stands_in_only_without_accounting(tmp_path, monkeypatch, storage, by_squeue):
    shown = f"AccountingStorageType   = {storage}\nMinJobAge               = 300 sec"
    write(tmp_path / "scontrol", f"#!/bin/sh\necho '{shown}'\n").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=":")
    _, options = snakemake.cli.parse_args(["--profile", str(ROOT / "workflow/profiles/slurm")])
    assert (options.slurm_status_command == "squeue", options.slurm_no_account is True) == (by_squeue,) * 2
