import hashlib
import os
import time

from localbranch.experiment.stages.freshness import digests
from tests.helpers import write


def test_a_file_is_read_once_until_it_changes_however_its_time_is_set(tmp_path, monkeypatch):
    read, real = [], digests.file_digest
    monkeypatch.setattr(digests, "file_digest", lambda path: read.append(path) or real(path))
    file = write(tmp_path / "model.lp", "one")
    os.utime(file, (0, 0))

    def digest():
        cache = digests.DigestCache(tmp_path / "cache.json")
        found = cache(file)
        cache.save()
        return found

    monkeypatch.setattr(digests, "_SETTLED_SECONDS", 3600)
    assert (digest(), len(read)) == (digest(), 1)  # so young that a second write might leave no trace
    monkeypatch.setattr(digests, "_SETTLED_SECONDS", 0.02)
    time.sleep(0.05)
    assert [digest(), digest(), len(read)] == [hashlib.sha256(b"one").hexdigest()] * 2 + [3]
    os.utime(write(file, "two"), (0, 0))  # the same size, inode and time
    assert digest() == hashlib.sha256(b"two").hexdigest()
