"""Whole genomes with LD whose studies share people. Rewrites its table in docs/validation.md.

Each pair of studies is written as two GWAS files and analysed with default settings.
"""

import io
import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from typing import NamedTuple

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.csv

from benchmarks.genomes import variants
from benchmarks.harness import Scoreboard, write_table
from bwmr_core import Settings, analyse
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source

REPLICATES = 40
BLOCKS, BLOCK_SNPS = 4_000, 40
_SPACING = 18_000
_CAUSAL_SHARE = 0.02


class Design(NamedTuple):
    """`signal` is the SD of a causal SNP's expected z, and sets how many are found."""

    effect: float
    correlation: float
    signal: float
    # The range of the correlation between neighbouring SNPs.
    ld: tuple[float, float] = (0.4, 0.97)


DESIGNS = [
    Design(0, 0, 2.8),
    Design(0, 0.25, 2.8),
    Design(0, 0.5, 2.8),
    Design(0, -0.4, 2.2),
    Design(0, 0.5, 1.6),
    Design(0, 0.5, 2.8, ld=(0.9, 0.995)),
    Design(0.1, 0.5, 2.8),
    Design(0.3, 0, 2.8),
]


@cache
def genome() -> dict[str, object]:
    index = np.arange(BLOCKS * BLOCK_SNPS)
    columns = variants(index, len(index))
    columns["pos"] = index % -(-len(index) // 22) * _SPACING + columns["pos"] % 300 + 1
    return columns


def _carried(values: np.ndarray, link: np.ndarray) -> np.ndarray:
    """Each SNP's value, plus what reaches it from those before it in its block."""
    total = values.copy()
    for at in range(1, BLOCK_SNPS):
        total[at] += link * total[at - 1]
    return total


def z_scores(design: Design, random: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """With LD matrix R, a study's z is R times the causal effects, plus noise of covariance R."""
    link, shape = np.random.default_rng(0).uniform(*design.ld, BLOCKS), (BLOCK_SNPS, BLOCKS)

    def signal(size: float) -> np.ndarray:
        causal = size * random.standard_normal(shape) * (random.random(shape) < _CAUSAL_SHARE)
        return _carried(causal, link) + _carried(causal[::-1], link)[::-1] - causal

    def noise() -> np.ndarray:
        fresh = random.standard_normal(shape)
        fresh[1:] *= np.sqrt(1 - link**2)
        return _carried(fresh, link)

    exposure, shared = signal(design.signal), noise()
    errors = design.correlation * shared + np.sqrt(1 - design.correlation**2) * noise()
    # The outcome has genetic causes of its own as well.
    outcome = design.effect * exposure + signal(0.7) + errors
    return (exposure + shared).T.ravel(), outcome.T.ravel()


def gwas_file(z: np.ndarray, side: str) -> Sumstats:
    columns, content = genome(), io.BytesIO()
    se = (2 * columns["eaf"] * (1 - columns["eaf"]) * 300_000) ** -0.5
    numbers = {"beta": (z * se).astype(np.float32), "se": se.astype(np.float32)}
    pyarrow.csv.write_csv(pa.table(columns | numbers), content)
    return Sumstats(Source(f"{side}.csv", content.getvalue()), side)


def graded_studies(design: Design) -> pd.DataFrame:
    random, rows = np.random.default_rng(zlib.crc32(repr(design).encode())), []
    for _ in range(REPLICATES):
        files = map(gwas_file, z_scores(design, random), ("exposure", "outcome"))
        analysis = analyse(*files, Settings(methods=["bwmr", "ivw"]))
        lead, adjusted = analysis.evidence.lead, analysis.evidence.adjusted
        row = {
            "snps": analysis.n_snps,
            "firm": analysis.verdict.grade == "firm",
            "found": analysis.evidence.background.correlation,
        }
        for name, fit in (("lead", lead), ("adjusted", adjusted)):
            if fit:
                row[name] = fit.beta
                row[f"{name}_covers"] = float(fit.ci_low <= design.effect <= fit.ci_high)
        rows.append(row)
    return pd.DataFrame(rows)


def main() -> None:
    with ProcessPoolExecutor() as pool:
        results = dict(zip(DESIGNS, pool.map(graded_studies, DESIGNS), strict=True))
    board, rows = Scoreboard(), []
    for design, studies in results.items():
        mean, name = studies.mean(), f"Effect {design.effect:g}, ρ {design.correlation:g}"
        name += f", {mean['snps']:.0f} SNPs"
        board.show(f"{name}: error in ρ", abs(mean["found"] - design.correlation), "", high=0.05)
        if design.correlation and not design.effect:
            board.show("  firm", 100 * mean["firm"], "%", high=7)
        if design.correlation and mean["snps"] >= 100:
            share = abs((mean["adjusted"] - design.effect) / (mean["lead"] - design.effect))
            board.show("  adjusted bias against the lead's", share, "×", high=1 / 3)
        rows.append(
            {
                "True effect": f"{design.effect:g}",
                "True ρ": f"{design.correlation:g}",
                "LD": "{:g} to {:g}".format(*design.ld),
                "SNPs": f"{mean['snps']:.0f}",
                "ρ found (SD)": f"{mean['found']:.2f} ({studies['found'].std():.2f})",
                "Firm": f"{mean['firm']:.0%}",
                "Mean: BWMR, adjusted": f"{mean['lead']:.3f}, {mean['adjusted']:.3f}",
                "Coverage": f"{mean['lead_covers']:.0%}, {mean['adjusted_covers']:.0%}",
            }
        )
    null = [each for design, each in results.items() if design.correlation and not design.effect]
    board.show("Firm with overlap and no effect", 100 * pd.concat(null)["firm"].mean(), "%", high=7)
    write_table("overlap", pd.DataFrame(rows))
    board.finish()


if __name__ == "__main__":
    main()
