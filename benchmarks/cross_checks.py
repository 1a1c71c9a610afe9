"""The published cross-checks on the verdict's designs. Rewrites a table in docs/validation.md."""

import zlib
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd

from benchmarks.harness import write_table
from benchmarks.verdict import DESIGNS
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import scenario

REPLICATES, SNPS = 100, 30
_KEYS = ("cml", "conmix", "divw")


def rates(label: str) -> dict[str, str]:
    name, settings = DESIGNS[label]
    chosen = scenario(name, n_snps=SNPS, **settings)
    random, truth = np.random.default_rng(zlib.crc32(label.encode())), np.sign(chosen.beta)
    found = np.zeros(len(_KEYS))
    for _ in range(REPLICATES):
        study = draw(chosen, random)
        options = FitOptions(sample_size=min(study.sample_sizes))
        signs = np.array([METHODS[key].fit(study.effects, options).direction for key in _KEYS])
        found += signs == truth if truth else signs != 0
    shares = zip(_KEYS, 100 * found / REPLICATES, strict=True)
    row = {"The SNPs": label, "True effect": f"{chosen.beta:g}"}
    return row | {METHODS[key].label: f"{share:.0f}" for key, share in shares}


def main() -> None:
    with ProcessPoolExecutor() as pool:
        write_table("cross-checks", pd.DataFrame(pool.map(rates, DESIGNS)))


if __name__ == "__main__":
    main()
