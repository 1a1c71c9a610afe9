"""Drawing one study of a scenario: as summary statistics, or from individuals."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import scipy
from numpy.random import Generator
from numpy.typing import NDArray

from bwmr_core.common.arrays import Floats, Ints
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.signals import GENOME_WIDE_Z
from bwmr_core.simulation.scenario import INDIVIDUAL, MISLEADING, Scenario
from bwmr_core.simulation.study import Study

_GWAS_SIZES = (300_000, 50_000)
# How much the dominant locus outweighs all other SNPs together.
_DOMINANCE = 2.5

_SNPS = 10_000
_EFFECT_SD = 1000**-0.5
_P_THRESHOLD = 1e-5
# Of 1,000 SNPs that affect the exposure and 1,000 that affect the outcome, those that do both.
_CAUSAL = 1_000
_PLEIOTROPIC = {"individual20": 200, "individual50": 500, "individual80": 800}
_SNPS_AT_A_TIME = 250


def draw(scenario: Scenario, random: Generator) -> Study:
    if scenario.name in INDIVIDUAL:
        return _from_individuals(scenario, random)
    if scenario.name in MISLEADING:
        return _misleading(scenario, random)
    return (_at_gwas_scale if scenario.name == "gwas" else _paper_case)(scenario, random)


def _paper_case(scenario: Scenario, random: Generator) -> Study:
    size, name = scenario.n_snps, scenario.name
    unusual = np.arange(size) < round(size * scenario.share)
    sx, sy = random.uniform(scenario.se_low, scenario.se_high, (2, size))
    gamma, alpha, x_noise, y_noise = random.standard_normal((4, size))
    gamma *= scenario.sigma * np.where(unusual & (name == "case4"), np.sqrt(10), 1)
    if name == "case5":
        alpha = random.laplace(size=size)
    alpha *= np.where(unusual & (name == "case3"), scenario.corrupt, scenario.tau)
    slope = np.where(unusual & (name == "case2"), scenario.corrupt, scenario.beta)
    effects = Effects(gamma + sx * x_noise, sx, slope * gamma + alpha + sy * y_noise, sy)
    return Study(effects, unusual & (name in ("case2", "case3")))


def _at_gwas_scale(scenario: Scenario, random: Generator) -> Study:
    size = scenario.n_snps
    outliers = np.arange(size) < round(size * scenario.share)
    frequency = random.uniform(0.05, 0.5, size)
    sx, sy = ((2 * frequency * (1 - frequency) * people) ** -0.5 for people in _GWAS_SIZES)
    sign = random.choice([-1.0, 1.0], size)
    gamma = sign * sx * (5.5 + random.exponential(3, size))
    alpha, balanced, x_noise, y_noise = random.standard_normal((4, size))
    one_sided = sign * sy * random.uniform(scenario.outlier_low, scenario.outlier_high, size)
    extra = one_sided if scenario.outliers == "one_sided" else 0.05 * balanced
    y = scenario.beta * gamma + 0.004 * alpha + outliers * extra + sy * y_noise
    return Study(Effects(gamma + sx * x_noise, sx, y, sy), outliers, frequency, _GWAS_SIZES)


def _misleading(scenario: Scenario, random: Generator) -> Study:
    """A clean study, whose first SNPs are then given their other route."""
    clean = _at_gwas_scale(replace(scenario, share=0.0), random)
    x, sx, y, sy = clean.effects.x.copy(), clean.effects.sx, clean.effects.y, clean.effects.sy
    size, sign = len(x), np.sign(x)
    invalid = np.arange(size) < round(size * scenario.share)
    match scenario.name:
        case "confounder":
            extra = scenario.route * x * random.uniform(0.8, 1.2, size)
        case "skewed":
            extra = sign * sy * random.gamma(2, scenario.push / 2, size)
        case "outcome_snps":
            extra = x / scenario.feedback - scenario.beta * x
        case "dominant":
            invalid = np.arange(size) == 0
            larger = sign[0] * sy[0] * np.sqrt(_DOMINANCE * np.sum((x[1:] / sy[1:]) ** 2))
            extra = scenario.beta * (larger - x) + scenario.route * larger
            x[0] = larger
        case _:
            invalid = np.ones(size, dtype=bool)
            extra = sign * sy * scenario.push
    return replace(clean, effects=Effects(x, sx, y + invalid * extra, sy), outliers=invalid)


def _from_individuals(scenario: Scenario, random: Generator) -> Study:
    """The four-group model of the paper's section 3.1, from genotypes or their equivalent.

    The selection setting changes only whose exposure effects are used, not the draws.
    """
    both, people = _PLEIOTROPIC[scenario.name], scenario.sample_size
    frequency = random.uniform(0.05, 0.5, _SNPS)
    gamma, alpha = np.zeros((2, _SNPS))
    gamma[:_CAUSAL] = random.normal(0, _EFFECT_SD, _CAUSAL)
    alpha[_CAUSAL - both : 2 * _CAUSAL - both] = random.normal(0, _EFFECT_SD, _CAUSAL)
    gwas = _gwas_of_genotypes if scenario.level == "genotypes" else _equivalent_gwas

    x, sx = gwas(gamma, frequency, people, np.arange(_SNPS), random)
    chosen = np.flatnonzero(np.abs(x / sx) > -scipy.special.stdtrit(people - 2, _P_THRESHOLD / 2))
    y, sy = gwas(scenario.beta * gamma + alpha, frequency, people, chosen, random)
    fresh = gwas(gamma, frequency, people, chosen, random)
    x, sx = fresh if scenario.selection == "separate_sample" else (x[chosen], sx[chosen])
    return Study(Effects(x, sx, y, sy), alpha[chosen] != 0, frequency[chosen], (people, people))


def _equivalent_gwas(
    effect: Floats, frequency: Floats, people: int, tested: Ints, random: Generator
) -> tuple[Floats, Floats]:
    """What one regression per SNP would give, drawn directly."""
    variance = 2 * frequency * (1 - frequency)
    # Noise matches the genetic variance: a signal-to-noise ratio of 1.
    trait_variance = 2 * float(effect**2 @ variance)
    effect, variance = effect[tested], variance[tested]
    se = np.sqrt((trait_variance / variance - effect**2) / people)
    return effect + se * random.standard_normal(len(tested)), se


def _gwas_of_genotypes(
    effect: Floats, frequency: Floats, people: int, tested: Ints, random: Generator
) -> tuple[Floats, Floats]:
    """Only causal SNPs' genotypes are held; the others are drawn, regressed and let go."""
    causal = np.flatnonzero(effect)
    held = list(_genotypes(causal, frequency, people, random))
    genetic = np.zeros(people)
    for snps, genotypes in held:
        genetic += effect[snps] @ genotypes
    trait = genetic + genetic.std(ddof=1) * random.standard_normal(people)
    trait -= trait.mean()

    beta, se = np.empty((2, len(effect)))
    for blocks in (held, _genotypes(np.setdiff1d(tested, causal), frequency, people, random)):
        for snps, genotypes in blocks:
            counts = genotypes.astype(float)
            spread = np.vecdot(counts, counts) - counts.sum(axis=1) ** 2 / people
            beta[snps] = counts @ trait / spread
            se[snps] = np.sqrt((trait @ trait / spread - beta[snps] ** 2) / (people - 2))
    return beta[tested], se[tested]


def _genotypes(
    snps: Ints, frequency: Floats, people: int, random: Generator
) -> Iterator[tuple[Ints, NDArray[np.int8]]]:
    """Unstandardised allele counts in Hardy–Weinberg proportions, one row per SNP."""
    for start in range(0, len(snps), _SNPS_AT_A_TIME):
        block = snps[start : start + _SNPS_AT_A_TIME]
        f = frequency[block, None].astype(np.float32)
        chance = random.random((len(block), people), dtype=np.float32)
        yield block, (chance < f * f).astype(np.int8) + (chance < f * (2 - f))


def overlapping_genomes(
    random: Generator, beta: float, correlation: float
) -> tuple[Study, Floats, Floats]:
    """The significant SNPs of two studies whose errors correlate, and all SNPs' z-scores.

    A quarter of 16,000 loci affect the exposure, most too little to be found. Each has three SNPs
    in close LD, of which the best is taken.
    """
    size, se = 16_000, 0.004
    truth = 2.3 * random.standard_normal(size) * (random.random(size) < 0.25)
    of_locus, of_snp = random.standard_normal((2, 1, size)), random.standard_normal((2, 3, size))
    shared, own = 0.97**0.5 * of_locus + 0.03**0.5 * of_snp
    zx, zy = truth + shared, beta * truth + correlation * shared + (1 - correlation**2) ** 0.5 * own
    loci = np.flatnonzero(np.abs(zx).max(axis=0) > GENOME_WIDE_Z)
    chosen = np.abs(zx[:, loci]).argmax(axis=0), loci
    errors = np.full(len(loci), se)
    effects = Effects(se * zx[chosen], errors, se * zy[chosen], errors)
    return Study(effects, np.zeros(len(errors), dtype=bool)), zx[0], zy[0]
