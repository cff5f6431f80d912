"""The paper's MIPLIB instances (Gleixner et al., 2021), and how to fetch one."""

import time
from collections.abc import Sequence
from http.client import HTTPException, IncompleteRead
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import quote
from urllib.request import urlopen

from localbranch.errors import InputError
from localbranch.formats.model import read_model
from localbranch.formats.solution import Published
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

# A sample of MIPLIB 2017's benchmark set.
_OPTIMAL |= {
    "30n20b8": 302,
    "chromaticindex512-7": 4,
    "cryptanalysiskb128n5obj16": 0,
    "dano3_5": 576.924915957,
    "eilA101-2": 880.920108,
    "ex9": 81,
    "gen-ip054": 6840.96564179,
    "gmu-35-50": -2607958.33,
    "graphdraw-domain": 19685.9999755,
    "ic97_potential": 3941.9999309,
    "icir97_tension": 6375,
    "irp": 12159.4928354,
    "leo2": 404077441.12,
    "mzzv11": -21718,
    "n3div36": 130800,
    "neos-1122047": 161,
    "neos-2978193-inde": -2.38806169,
    "neos-2987310-joes": -607702988.3,
    "neos-3004026-krka": 0,
    "neos-3024952-loue": 26756,
    "neos-3046615-murg": 1600,
    "neos-3083819-nubu": 6307996,
    "neos-3555904-turama": -34.7,
    "neos-3754480-nidda": 12939.7540105,
    "neos-4338804-snowy": 1471,
    "neos-4532248-waihi": 61.6,
    "neos-4738912-atrato": 283627956.595,
    "neos-5195221-niemur": 0.0038354326,
    "neos-827175": 112.00152,
    "neos-933966": 318,
    "neos-960392": -238,
    "neos17": 0.1500025774,
    "neos5": 15,
    "netdiversion": 242,
    "ns1208400": 2,
    "ns1952667": 0,
    "peg-solitaire-a3": 1,
    "physiciansched6-2": 49324,
    "pk1": 11,
    "proteindesign122trx11p8": 1747,
    "qap10": 339.999999998,
    "radiationm40-10-02": 155328,
    "rail01": -70.5699643,
    "sing44": 8128831.1772,
    "sp98ar": 529740623.2,
    "supportcase33": -345,
    "supportcase40": 24256.3122898,
    "wachplan": -8,
}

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
