"""Scenarios drawn as summary statistics: the paper's five cases, and those at real GWAS scale."""

from dataclasses import replace

import numpy as np

from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.scenario import Scenario
from bwmr_core.simulation.study import Study

_GWAS_SIZES = (300_000, 50_000)
# How much the dominant locus outweighs all other SNPs together.
_DOMINANCE = 2.5


def draw_case(scenario: Scenario, random: np.random.Generator) -> Study:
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


def draw_gwas(scenario: Scenario, random: np.random.Generator) -> Study:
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


def draw_misleading(scenario: Scenario, random: np.random.Generator) -> Study:
    """A clean study, whose first SNPs are then given their other route."""
    clean = draw_gwas(replace(scenario, share=0.0), random)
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
