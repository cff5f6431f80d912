import pytest

from localbranch import InputError
from localbranch.experiment.instances.miplib import PAPER_INSTANCES, PUBLISHED, fetch
from localbranch.formats.model import read_model
from localbranch.formats.solution import read_solu
from tests.helpers import HIKE_MPS, SHARED, needs_shared, write
from tests.mirror import mirror


@pytest.mark.parametrize("fault", ["cut", "cut without a length", "page", "stall", 503])
def test_a_bad_reply_is_retried_and_never_cached(tmp_path, fault):
    with mirror(HIKE_MPS, {"/hike.mps.gz": [fault, fault, "whole"]}) as (url, requests):
        with pytest.raises(InputError, match="instance hike could not be downloaded"):
            fetch("hike", tmp_path, [url], timeout=0.5, retries=0)
        assert not list(tmp_path.iterdir())
        path = fetch("hike", tmp_path, [url], timeout=0.5, retries=1)
        assert fetch("hike", tmp_path, [url], timeout=0.5, retries=1) == path
    assert len(requests) == 3
    assert len(read_model(path).names) == 4


def test_a_404_moves_on_to_the_next_address_and_a_damaged_cache_is_replaced(tmp_path):
    write(tmp_path / "hike.mps.gz", HIKE_MPS[:80])
    with mirror(HIKE_MPS, {"/old/hike.mps.gz": ["whole"]}) as (url, requests):
        path = fetch("hike", tmp_path, [f"{url}/new", f"{url}/old/"], timeout=10, retries=3)
    assert requests == ["/new/hike.mps.gz", "/old/hike.mps.gz"]
    assert len(read_model(path).names) == 4


@needs_shared
def test_published_values_are_miplibs():
    listed = read_solu(SHARED / "data/miplib/best-known.solu")
    listed |= read_solu(SHARED / "data/miplib2017/best-known.solu")
    assert len(PAPER_INSTANCES) == 29
    for name, ours in PUBLISHED.items():
        assert (ours.objective, ours.optimal) == (
            pytest.approx(listed[name].objective, rel=1e-11),
            listed[name].optimal,
        )
