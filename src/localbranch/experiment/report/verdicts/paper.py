"""Tables 3 to 10 of Liu, Fischetti and Lodi. Each pair is from the first and the root start."""

from collections.abc import Mapping
from statistics import geometric_mean
from typing import Any

TIME_LIMITS = {"short": 60, "long": 600}
_SIZES = {
    "sc": {"n_rows": 5000, "n_cols": 2000},
    "mis": {"n_nodes": 1000},
    "ca": {"n_items": 4000, "n_bids": 2000},
    "lsc": {"n_rows": 10000, "n_cols": 4000},
    "lmis": {"n_nodes": 2000},
    "lca": {"n_items": 8000, "n_bids": 4000},
    "gisp": {"min_nodes": 100, "max_nodes": 600},
    "miplib": {},
}

_TABLES = {
    ("short", "primal_integral", ("sc", "mis", "ca")): {
        "lb-base": [(57.013, 5.697), (5.713, 4.893), (9.296, 3.308)],
        "lb-sr": [(3.643, 1.751), (1.537, 3.499), (6.358, 2.025)],
        "lb-srm": [(4.338, 1.818), (1.419, 3.654), (6.556, 2.120)],
        "lb-rl": [(17.304, 4.513), (2.616, 2.616), (4.450, 2.042)],
        "lb-srmrl": [(2.991, 1.567), (1.244, 2.452), (3.202, 1.454)],
    },
    ("short", "primal_gap", ("sc", "mis", "ca")): {
        "lb-base": [(1411.624, 1.390), (0.326, 0.193), (3.307, 1.218)],
        "lb-sr": [(1.425, 1.102), (0.220, 0.210), (2.460, 0.877)],
        "lb-srm": [(1.645, 1.118), (0.247, 0.232), (2.466, 0.971)],
        "lb-rl": [(6.876, 1.621), (0.449, 0.263), (0.558, 0.229)],
        "lb-srmrl": [(1.335, 0.550), (0.275, 0.242), (0.465, 0.311)],
    },
    ("short", "primal_integral", ("lsc", "lmis", "lca")): {
        "lb-base": [(59.303, 19.147), (26.230, 27.228), (30.610, 13.187)],
        "lb-srm": [(3.642, 2.350), (4.746, 9.175), (19.639, 6.869)],
        "lb-rl": [(45.658, 7.889), (5.476, 7.929), (17.338, 7.081)],
        "lb-srmrl": [(2.790, 1.876), (1.819, 5.807), (10.078, 4.311)],
    },
    ("short", "primal_gap", ("lsc", "lmis", "lca")): {
        "lb-base": [(8105.973, 4.221), (18.633, 12.342), (26.429, 5.156)],
        "lb-srm": [(2.379, 1.242), (0.230, 0.659), (15.882, 1.961)],
        "lb-rl": [(136.401, 4.216), (0.362, 0.206), (3.341, 0.987)],
        "lb-srmrl": [(1.326, 0.777), (0.195, 0.205), (2.007, 0.152)],
    },
    ("short", "primal_integral", ("gisp", "miplib")): {
        "lb-base": [(19.833, 16.692), (12.318, 9.003)],
        "lb-srm": [(13.359, 10.173), (11.319, 6.863)],
        "lb-rl": [(18.949, 15.429), (12.676, 8.318)],
        "lb-srmrl": [(13.739, 9.865), (10.172, 7.151)],
    },
    ("short", "primal_gap", ("gisp", "miplib")): {
        "lb-base": [(22.244, 17.171), (44.794, 11.893)],
        "lb-srm": [(10.307, 7.704), (32.061, 8.730)],
        "lb-rl": [(20.030, 14.402), (42.676, 11.869)],
        "lb-srmrl": [(11.641, 5.929), (20.575, 9.696)],
    },
    ("long", "primal_integral", ("gisp", "miplib")): {
        "lb-base": [(116.882, 101.013), (59.916, 35.747)],
        "lb-srmrl": [(108.345, 91.600), (54.116, 33.038)],
        "lb-srmrl-adapt-t": [(81.888, 68.042), (50.843, 28.558)],
    },
    ("long", "primal_gap", ("gisp", "miplib")): {
        "lb-base": [(12.440, 11.039), (36.860, 3.389)],
        "lb-srmrl": [(12.230, 11.991), (20.532, 5.273)],
        "lb-srmrl-adapt-t": [(5.880, 5.328), (16.723, 4.396)],
    },
}

_VALUES = {
    (experiment, metric, dataset, start, method): value
    for (experiment, metric, datasets), rows in _TABLES.items()
    for method, pairs in rows.items()
    for dataset, pair in zip(datasets, pairs, strict=True)
    for start, value in zip(("first", "root"), pair, strict=True)
}
_COLUMNS = {"second": "root"}  # what the authors' code runs under that name


def counterpart(experiment: str) -> str:
    """The paper's experiment whose ratios stand beside this one's."""
    return experiment if experiment in TIME_LIMITS else "short"


def has_paper_values(experiment: str, dataset: str) -> bool:
    return any(name == experiment and dataset in datasets for name, _, datasets in _TABLES)


def at_paper_scale(config: Mapping[str, Any], experiment: str, dataset: str, time_limit: float) -> bool:
    """Whether an integral or a gap may stand beside the paper's. Otherwise only ratios compare.

    `paper_scale` alone does not tell, as it stays true when that preset is given another limit or size.
    """
    entry = config["datasets"][dataset]
    return bool(
        config["paper_scale"]
        and time_limit == TIME_LIMITS.get(experiment)
        and dataset in _SIZES
        and not entry.get("vary")
        and (entry.get("parameters") or {}).items() >= _SIZES[dataset].items()
        and not (entry.get("folder") or entry.get("instances"))
    )


def paper_value(experiment: str, metric: str, dataset: str, start: str, method: str) -> float | None:
    return _VALUES.get((experiment, metric, dataset, _COLUMNS.get(start, start), method))


def paper_ratio(experiment: str, places: list[tuple[str, str]], method: str, baseline: str) -> float | None:
    """Of the two methods' primal integrals, as a geometric mean over the (dataset, start) in `places`."""
    experiment, ratios = counterpart(experiment), []
    for place in places:
        ours, base = (paper_value(experiment, "primal_integral", *place, m) for m in (method, baseline))
        if ours is None or base is None:
            return None
        ratios.append(ours / base)
    return geometric_mean(ratios)
