"""How often the verdict is wrongly and rightly firm. Rewrites its tables in docs/validation.md.

Each study is written as two GWAS files and analysed as a user's would be.
"""

import time
import zlib
from concurrent.futures import ProcessPoolExecutor
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.harness import Scoreboard, write_table
from bwmr_core import analyse
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import gwas_files
from bwmr_core.sumstats.file import Sumstats

# By the number of SNPs.
REPLICATES = {10: 200, 30: 200, 100: 200, 400: 100}
SIZES = tuple(REPLICATES)
_BESIDE = ("ivw", "weighted_median", "weighted_mode")
Design = tuple[str, dict[str, Any]]
MISLEADING: dict[str, Design] = {
    "25% lie 4 to 8 SE out, on one side": ("gwas", {"share": 0.25}),
    "40% do": ("gwas", {"share": 0.4}),
    "30% act through a confounder": ("confounder", {}),
    "30% push one way, by varied amounts": ("skewed", {}),
    "25% belong to the outcome": ("outcome_snps", {}),
    "One dominant locus has its own route": ("dominant", {}),
}
NO_EFFECT = {"No pleiotropy": ("gwas", {})} | MISLEADING
NO_EFFECT["Every SNP is pushed 0.6 SE"] = ("shared_push", {})
CLEAN: dict[str, Design] = {
    "Clean, true effect 0.15": ("gwas", {"beta": 0.15}),
    "Clean, true effect 0.3": ("gwas", {"beta": 0.3}),
}
WITH_EFFECT = CLEAN | {
    "15% outliers on both sides, 0.3": (
        "gwas",
        {"beta": 0.3, "share": 0.15, "outliers": "balanced"},
    ),
    "25% on one side, −0.3": ("gwas", {"beta": -0.3, "share": 0.25}),
}
DESIGNS = NO_EFFECT | WITH_EFFECT


def graded_studies(job: tuple[str, int]) -> pd.DataFrame:
    """Per study, whether each method finds an effect: with the true sign, if there is one."""
    label, size = job
    name, settings = DESIGNS[label]
    chosen = scenario(name, n_snps=size, **settings)
    random, truth = np.random.default_rng(zlib.crc32(repr(job).encode())), np.sign(chosen.beta)
    rows = []
    for _ in range(REPLICATES[size]):
        analysis = analyse(
            *map(Sumstats, gwas_files(draw(chosen, random)), ("exposure", "outcome"))
        )
        verdict = analysis.verdict
        signs = {key: analysis.estimate(key).direction for key in _BESIDE}
        signs["firm"] = verdict.direction * (verdict.grade == "firm")
        signs["tentative"] = verdict.direction * (verdict.grade in ("firm", "tentative"))
        found = {key: sign == truth if truth else sign != 0 for key, sign in signs.items()}
        rows.append(found | {"ivw_p": analysis.estimate("ivw").p})
    return pd.DataFrame(rows).assign(design=label, size=size)


def rates_table(studies: pd.DataFrame, designs: dict[str, Design]) -> pd.DataFrame:
    rates = 100 * studies.groupby(["design", "size"]).mean()

    def cell(label: str, size: int) -> str:
        row = rates.loc[label, size]
        return f"**{row['firm']:.0f}** / " + " / ".join(f"{row[key]:.0f}" for key in _BESIDE)

    return pd.DataFrame(
        {"The SNPs": label} | {f"{size} SNPs": cell(label, size) for size in SIZES}
        for label in designs
    )


def main() -> None:
    start = time.perf_counter()
    with ProcessPoolExecutor() as pool:
        jobs = [(label, size) for size, label in product(SIZES[::-1], DESIGNS)]
        studies = pd.concat(pool.map(graded_studies, jobs))
    usual = studies[studies["size"].isin((30, 100))]
    wrongly = 100 * usual.loc[usual["design"].isin(list(MISLEADING)), "firm"].mean()
    clean = studies[studies["design"].isin(list(CLEAN))]
    rightly = 100 * clean.loc[clean["ivw_p"] < 0.001, "firm"].mean()
    noticed = 100 * clean.loc[clean["ivw_p"] < 0.05, "tentative"].mean()
    write_table("wrongly-firm", rates_table(studies, NO_EFFECT))
    write_table("rightly-firm", rates_table(studies, WITH_EFFECT))
    checks = {
        "Wrongly firm, in the six designs with up to 40% invalid SNPs, of 30 or 100": (
            "7% or less",
            wrongly,
        ),
        "Firm, in clean studies where IVW has p < 0.001": ("90% or more", rightly),
        "At least tentative, where it has p < 0.05": ("95% or more", noticed),
    }
    write_table(
        "verdict-targets",
        pd.DataFrame(
            {"Check": check, "Target": target, "Found": f"{found:.1f}%"}
            for check, (target, found) in checks.items()
        ),
    )
    board = Scoreboard()
    board.show("Wrongly firm", wrongly, "%", high=7)
    board.show("Rightly firm", rightly, "%", low=90)
    board.show("At least tentative", noticed, "%", low=95)
    board.show("This benchmark", (time.perf_counter() - start) / 60, "minutes", high=10)
    board.finish()


if __name__ == "__main__":
    main()
