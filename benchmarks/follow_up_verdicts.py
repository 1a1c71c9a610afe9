"""How often the follow-ups' verdicts are right. Rewrites its tables in docs/validation.md.

Each study goes in as one table for each trait, and is analysed with default settings.
"""

import tempfile
import zlib
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd

from benchmarks.harness import Scoreboard, write_table
from bwmr_core import analyse_mediation, analyse_multivariable, analyse_region

REPLICATES = 100
SNPS, SE, PEOPLE = 100, 0.004, 150_000
REGION_SNPS, PANEL_PEOPLE = 300, 500
Random = np.random.Generator


def table(z: np.ndarray, spacing: int, eaf: np.ndarray | float = 0.3) -> pd.DataFrame:
    at, se = np.arange(len(z)), SE * np.sqrt(0.21 / (eaf * (1 - eaf)))
    sites = {"SNP": [f"rs{n + 1}" for n in at], "chr": 1, "pos": 1_000_000 + spacing * at}
    alleles = {"effect_allele": "A", "other_allele": "G", "eaf": eaf}
    return pd.DataFrame(sites | alleles | {"beta": z * se, "se": se, "n": PEOPLE})


def tables(random: Random, *truths: np.ndarray) -> list[pd.DataFrame]:
    """From expected z-scores, of SNPs that are far apart and counted by either allele."""
    sign = random.choice([-1, 1], SNPS)
    return [table(sign * z + random.standard_normal(SNPS), 2_000_000) for z in truths]


def strengths(random: Random, start: int, stop: int) -> np.ndarray:
    at = np.arange(SNPS)
    return (5 + random.exponential(4, SNPS)) * ((at >= start) & (at < stop))


def _some(random: Random, share: float) -> np.ndarray:
    return (random.random(SNPS) < share) & (np.arange(SNPS) < SNPS // 2)


def _dominant(random: Random, first: np.ndarray) -> np.ndarray:
    first[0] = 70
    return 25.0 * (np.arange(SNPS) == 0)


# The true direct effect of the first exposure, and what else its SNPs do to the outcome.
DIRECT: dict[str, tuple[float, Callable[[Random, np.ndarray], np.ndarray | float]]] = {
    "No pleiotropy": (0, lambda random, first: 0),
    "25% lie 4 to 8 SE out, on one side": (
        0,
        lambda random, first: _some(random, 0.25) * random.uniform(4, 8, SNPS),
    ),
    "30% act through a confounder": (0, lambda random, first: _some(random, 0.3) * 0.5 * first),
    "30% push one way, by varied amounts": (
        0,
        lambda random, first: _some(random, 0.3) * random.exponential(4, SNPS),
    ),
    "One dominant locus has its own route": (0, _dominant),
    "Clean, true effect 0.06": (0.06, lambda random, first: 0),
    "Clean, true effect 0.25": (0.25, lambda random, first: 0),
    "10% outliers on both sides, 0.25": (
        0.25,
        lambda random, first: _some(random, 0.1) * random.normal(0, 5, SNPS),
    ),
}


def direct_effect(design: str, random: Random) -> dict[str, bool]:
    effect, pleiotropy = DIRECT[design]
    first, second = strengths(random, 0, SNPS // 2), strengths(random, SNPS // 2, SNPS)
    first, second = first + 0.15 * second, second + 0.3 * first
    other_route = pleiotropy(random, first)
    *exposures, outcome = tables(random, first, second, effect * first + 0.3 * second + other_route)
    result = analyse_multivariable(exposures, outcome)
    fit = result.ivw.estimates[0]
    return {
        "Firm": result.verdicts[0].grade == "firm",
        "IVW, p < 0.05": fit.p < 0.05,
        "IVW, p < 0.001": fit.p < 0.001,
    }


# The exposure on the mediator, the mediator on the exposure, and the mediator on the outcome.
MEDIATION = {
    "The mediator is upstream, strongly": (0, 0.7, 0.4),
    "The mediator is upstream, weakly": (0, 0.4, 0.4),
    "The mediator has no effect": (0.4, 0, 0),
    "The exposure does not affect it": (0, 0, 0.4),
    "True mediation": (0.4, 0, 0.3),
}


def indirect_effect(design: str, random: Random) -> dict[str, bool]:
    forward, back, onward = MEDIATION[design]
    own, theirs = strengths(random, 0, SNPS // 2), 1.3 * strengths(random, SNPS // 2, SNPS)
    exposure, mediator = own + back * theirs, theirs + forward * own
    outcome = 0.1 * exposure + onward * mediator
    result = analyse_mediation(*tables(random, exposure, mediator, outcome))
    return {"Firm": result.verdict.grade == "firm", "p < 0.05": result.paths.indirect.p < 0.05}


# The expected z of each causal variant for the two traits, and the most SNPs between two.
REGIONS = {
    "One strong shared variant": ([(25, 8)], 0),
    "Distinct variants, close together": ([(25, 0), (0, 8)], 25),
    "Distinct variants, anywhere": ([(25, 0), (0, 8)], 120),
    "Shared, and the outcome has a stronger one": ([(25, 6), (0, 12)], 120),
    "Shared, and the exposure has a stronger one": ([(14, 7), (28, 0)], 120),
    "Two shared, and the outcome has a third": ([(25, 6), (20, 5), (0, 11)], 120),
}


def genotypes(random: Random, people: int, link: np.ndarray, cuts: np.ndarray) -> np.ndarray:
    """Each haplotype follows a hidden value that drifts along the region."""
    hidden = random.standard_normal((REGION_SNPS, 2 * people), np.float32)
    for at in range(1, REGION_SNPS):
        hidden[at] = link[at] * hidden[at - 1] + np.sqrt(1 - link[at] ** 2) * hidden[at]
    return (hidden > cuts).reshape(REGION_SNPS, people, 2).sum(axis=2)


def write_panel(prefix: Path, counts: np.ndarray, sites: pd.DataFrame) -> None:
    codes = np.array([3, 2, 0], np.uint8)[counts].reshape(len(counts), -1, 4)
    packed = (codes << np.array([0, 2, 4, 6], np.uint8)).sum(axis=2, dtype=np.uint8)
    prefix.with_suffix(".bed").write_bytes(b"\x6c\x1b\x01" + packed.tobytes())
    lines = (f"1 {snp} 0 {pos} A G\n" for snp, pos in zip(sites["SNP"], sites["pos"], strict=True))
    prefix.with_suffix(".bim").write_text("".join(lines))
    prefix.with_suffix(".fam").write_text(
        "".join(f"{n} {n} 0 0 0 -9\n" for n in range(counts.shape[1]))
    )


def one_region(design: str, random: Random) -> dict[str, bool]:
    variants, reach = REGIONS[design]
    link = np.where(random.random(REGION_SNPS) < 0.02, 0.6, 0.99)
    cuts = random.uniform(-1, 1, (REGION_SNPS, 1))
    population = genotypes(random, 3_000, link, cuts)
    ld, eaf = np.corrcoef(population), population.mean(axis=1) / 2
    gaps = random.choice(
        [*range(-reach, 0), *range(1, reach + 2)], len(variants) - 1, replace=False
    )
    causal = REGION_SNPS // 2 + np.r_[0, gaps]
    noise = np.linalg.cholesky(ld + 1e-9 * np.eye(len(ld))) @ random.standard_normal((len(ld), 2))
    files = [table(z, 1_500, eaf) for z in (ld[:, causal] @ np.array(variants) + noise).T]
    found = {}
    with tempfile.TemporaryDirectory() as folder:
        panel = Path(folder, "panel")
        write_panel(panel, genotypes(random, PANEL_PEOPLE, link, cuts), files[0])
        for how, given in (("with a panel", panel), ("without", None)):
            result = analyse_region(*files, ld_panel=given)
            found[f"Firm, {how}"] = result.verdict.grade == "firm"
            found[f"Told that they differ, {how}"] = result.has("different_variants")
    return found


KINDS = {
    "direct-effects": (direct_effect, DIRECT),
    "indirect-effects": (indirect_effect, MEDIATION),
    "one-region": (one_region, REGIONS),
}


def studies(job: tuple[str, str]) -> pd.DataFrame:
    kind, design = job
    random = np.random.default_rng(zlib.crc32(repr(job).encode()))
    return pd.DataFrame(KINDS[kind][0](design, random) for _ in range(REPLICATES))


def main() -> None:
    jobs = [(kind, design) for kind, (_, designs) in KINDS.items() for design in designs]
    with ProcessPoolExecutor() as pool:
        found = dict(zip((design for _, design in jobs), pool.map(studies, jobs), strict=True))
    for kind, (_, designs) in KINDS.items():
        rates = pd.DataFrame({name: 100 * found[name].mean() for name in designs}).T
        write_table(kind, rates.round().astype(int).rename_axis("Design").reset_index())

    def pooled(names: list[str]) -> pd.DataFrame:
        return pd.concat([found[name] for name in names])

    direct, regions, board = list(DIRECT), list(REGIONS), Scoreboard()
    real = pooled(direct[5:])
    checks = [
        ("Direct effects, wrongly firm", pooled(direct[1:5])["Firm"], 0, 7),
        ("Rightly firm, where IVW has p < 0.001", real.loc[real["IVW, p < 0.001"], "Firm"], 85, 0),
        ("Indirect effects, wrongly firm", pooled(list(MEDIATION)[:4])["Firm"], 0, 7),
    ]
    for how in ("with a panel", "without"):
        differ = pooled(regions[3:])[f"Told that they differ, {how}"]
        checks += [
            (f"Distinct variants are firm, {how}", pooled(regions[1:3])[f"Firm, {how}"], 0, 5),
            (f"Told that they differ though one is shared, {how}", differ, 0, 5),
            (f"One shared variant is firm, {how}", pooled(regions[:1])[f"Firm, {how}"], 80, 0),
        ]
    rows = []
    for name, flags, low, high in checks:
        board.show(name, 100 * flags.mean(), "%", low, high)
        target = f"{low}% or more" if low else f"{high}% or less"
        rows.append({"Check": name, "Target": target, "Found": f"{flags.mean():.1%}"})
    write_table("follow-up-targets", pd.DataFrame(rows))
    board.finish()


if __name__ == "__main__":
    main()
