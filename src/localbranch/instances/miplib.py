"""The paper's MIPLIB instances (Gleixner et al., 2021), and how to fetch one."""

import time
from collections.abc import Sequence
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from localbranch.errors import InputError
from localbranch.milp.files.model import read_model
from localbranch.milp.files.solution import Published
from localbranch.storage import atomic

_OPTIMAL = {
    "a1c1s1": 11503.444125,
    "aflow30a": 1158,
    "aflow40b": 1168,
    "air04": 56137,
    "air05": 26374,
    "cap6000": -2451377,
    "danoint": 65.6666666666,
    "ds": 93.52,
    "fast0507": 174,
    "fiber": 405935.18,
    "glass4": 1200012599.972384,
    "harp2": -73899798,
    "misc07": 2810,
    "mkc": -563.8460100132,
    "mod011": -54558535.59,
    "momentum1": 109143.4935,
    "nsrand-ipx": 51200,
    "opt1217": -16,
    "p2756": 3124,
    "qiu": -132.87313695,
    "seymour": 423,
    "sp97ar": 660705645.759,
    "swath": 467.407491,
    "tr12-30": 130596,
    "van": 4.57384993378808,
}
_OPEN = {"dano3mip": 664.0208333333334, "liu": 1083.984782, "t1717": 158260}

PAPER_INSTANCES = sorted([*_OPTIMAL, *_OPEN, "protfold"])

# The instances that `auto` was tuned on.
_OPTIMAL |= {
    "b1c1s1": 24544.25,
    "bg512142": 184202.75,
    "biella1": 3065005.78,
    "blp-ic97": 4025.0235808,
    "cvs16r128-89": -97,
    "dc1c": 1767903.6501,
    "lotsize": 1480195,
    "mc11": 11689,
    "neos-911970": 54.76,
    "railway_8_1_0": 400,
    "reblock115": -36800603.2332,
    "rococoB10-011000": 19449,
    "supportcase18": 48,
    "timtab1": 764772,
}
_OPEN |= {"core2586-950": 944}

PUBLISHED = {name: Published(value, name in _OPTIMAL) for name, value in (_OPTIMAL | _OPEN).items()}


def fetch(name: str, cache: Path, urls: Sequence[str], timeout: float, retries: int) -> Path:
    """The cached file of an instance. Only a whole model ever enters the cache."""
    path = cache / f"{name}.mps.gz"
    try:
        read_model(path)
    except InputError:
        cache.mkdir(parents=True, exist_ok=True)
    else:
        return path
    failures = []
    for base in urls:
        url = f"{base.rstrip('/')}/{quote(path.name)}"
        for attempt in range(retries + 1):
            time.sleep(min(0.25 * (2**attempt - 1), 30))
            try:
                _download(url, path, timeout)
            except (OSError, HTTPException, InputError) as error:
                cause = str(error)
                if isinstance(error, HTTPError) and error.code < 500 and error.code not in (408, 429):
                    break  # asking again will not change the answer
            else:
                return path
        failures.append(f"{url}: {cause}")
    raise InputError(f"MIPLIB instance {name} could not be downloaded: {'; '.join(failures)}")


def _download(url: str, path: Path, timeout: float) -> None:
    deadline = time.monotonic() + timeout
    with atomic(path) as scratch:
        with urlopen(url, timeout=timeout) as reply, scratch.open("wb") as file:
            while chunk := reply.read1(1 << 16):
                file.write(chunk)
                if time.monotonic() > deadline:
                    raise TimeoutError("timed out")
            if reply.length:
                raise IncompleteRead(b"", reply.length)
        try:
            read_model(scratch)
        except InputError as error:
            raise InputError(str(error).replace(f"{scratch}:", "the reply:")) from None
