"""Series of planning models whose sizes and data are drawn anew each day, so that no old solution fits.

python benchmarks/families.py FOLDER      # writes FOLDER/NAME/{train,validation,test}/NN.mps

The last three test models of a family have twice the variables of any that is trained on.
"""

import argparse
from pathlib import Path

import numpy as np
import planning

SPLITS = ["train"] * 20 + ["validation"] * 4 + ["test"] * 9
FIRST_DOUBLED = 31
SIZES = {  # the least, the most, and the doubled
    planning.routing: ((28,), (40,), (57,)),
    planning.rostering: ((30, 28), (50, 28), (100, 28)),
    planning.lot_sizing: ((40, 24), (80, 24), (160, 24)),
    planning.unit_commitment: ((40, 48), (80, 48), (160, 48)),
    planning.facility_location: ((50, 120), (70, 170), (100, 240)),
    planning.job_shop: ((12, 10), (16, 10), (23, 10)),
}


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    for builder, (least, most, doubled) in SIZES.items():
        for day, split in enumerate(SPLITS, 1):
            seed = 1000 + day  # apart from the seeds that `auto` was tuned on
            drawn = np.random.default_rng([seed, 0xDA1]).integers(least, most, endpoint=True).tolist()
            file = folder / builder.__name__.replace("_", "-") / split / f"{day:02}.mps"
            file.parent.mkdir(parents=True, exist_ok=True)
            planning.build(builder, doubled if day >= FIRST_DOUBLED else drawn, seed).writeMPS(str(file))
