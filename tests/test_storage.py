import os
import stat
import subprocess
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pyarrow.parquet as pq
import pytest
import yaml

import localbranch
from localbranch import InputError
from localbranch.experiment.stages.labels import label
from localbranch.experiment.stages.running.parquet import read_records, write_records
from localbranch.experiment.stages.running.request import Request
from localbranch.networks.weights import SHIPPED, SHIPPED_BEST, load_weights, save_weights
from localbranch.storage import atomic, require_writable, write_text
from tests.helpers import ROOT, write


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    path = tmp_path / "best.sol"
    write_text(path, "old")

    def fail():
        with atomic(path) as scratch:
            scratch.write_text("half")
            raise KeyError

    with pytest.raises(KeyError):
        fail()
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("best.sol", "old")]


def test_two_writers_in_one_process_do_not_share_a_scratch_file(tmp_path):
    path = tmp_path / "best.sol"
    with atomic(path) as scratch:
        scratch.write_text("slow")
        require_writable(path)
        write_text(path, "quick")
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [("best.sol", "slow")]


def test_threads_may_check_one_path_at_once(tmp_path):
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(require_writable, [tmp_path / "best.sol"] * 2000))
    assert not list(tmp_path.iterdir())


def test_links_and_pipes_are_not_replaced(tmp_path):
    (tmp_path / "link").symlink_to(tmp_path / "real")
    write_text(tmp_path / "link", "text")
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "real").read_text() == "text"
    os.mkfifo(tmp_path / "pipe")
    with atomic(tmp_path / "pipe"):
        pass
    assert stat.S_ISFIFO((tmp_path / "pipe").stat().st_mode)


def test_parquet_from_a_later_format_is_refused(tmp_path):
    path = tmp_path / "runs.parquet"
    write_records(path, [{"a": 1}, {"b": "x"}])
    assert read_records([path]) == [{"a": 1, "b": None}, {"a": None, "b": "x"}]
    pq.write_table(pq.read_table(path).replace_schema_metadata({"format_version": "99"}), path)
    with pytest.raises(InputError, match="format version 99"):
        read_records([path])


def test_the_published_reference_still_opens(tmp_path, hike_file):
    reference = ROOT / "results" / "reference"
    subprocess.run(["tar", "-xJf", reference / "jobs.tar.xz", "-C", tmp_path], check=True)
    for stage in ("probes", "labels"):
        gathered = pq.read_metadata(reference / f"{stage}.parquet").num_rows
        assert len(read_records((tmp_path / stage).rglob("*.parquet"))) == gathered > 0
    for file in tmp_path.rglob("*.parquet"):
        assert read_records([file])
    for method in ("lb-mean", "lb-sr", "lb-srm", "lb-srmrl", "lb-srmrl-adapt-t"):
        start = write(hike_file.with_name("zero.sol"), "=obj= 5\n")
        family = "mis" if method == "lb-sr" else None
        result = localbranch.solve(hike_file, method=method, models=reference, family=family, start=start)
        assert (result.objective, result.notes) == (23.5, [])


def test_the_references_labels_follow_from_its_probes_and_config(tmp_path):
    """Restoring marks every job as done, so one made with other settings would go unnoticed."""
    reference = ROOT / "results" / "reference"
    settings = yaml.safe_load((reference / "config.yaml").read_text())["labels"] | {"split": "any"}
    label(Request(settings, {"probes": [reference / "probes.parquet"]}, tmp_path / "labels.parquet"))
    fresh, stored = (
        {(row["instance"], row["start"]): row["phi"] for row in read_records([folder / "labels.parquet"])}
        for folder in (tmp_path, reference)
    )
    assert fresh == stored


def test_the_shipped_weights_are_the_references():
    shipped = list(SHIPPED.glob("*.npz"))
    assert {"gnn-mixed.npz", "mean.npz", "policy-k.npz", "policy-t.npz"} == {file.name for file in shipped}
    assert sum(file.stat().st_size for file in shipped) < 2e6
    for file in [*shipped, SHIPPED_BEST / "gnn-mixed.npz"]:
        published = ROOT / "results/reference" / file.parent.relative_to(SHIPPED) / "models" / file.name
        assert file.read_bytes() == published.read_bytes()


def test_weights_are_checked_and_never_unpickled(tmp_path):
    path = tmp_path / "policy-k.npz"
    save_weights(path, "policy", {"bias": np.ones(4)})
    assert {"format_version", "localbranch", "scip", "highs"} <= load_weights(path, "policy")[1].keys()
    with pytest.raises(InputError, match="holds a policy, not a gnn"):
        load_weights(path, "gnn")
    header = np.load(path)["header"]
    np.savez(path, header=header, bias=np.array([{}], dtype=object))
    with pytest.raises(InputError, match="damaged"):
        load_weights(path, "policy")
