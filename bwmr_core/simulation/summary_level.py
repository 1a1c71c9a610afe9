"""The paper's five summary-level cases, and the scenario at the scale of real GWAS."""

import numpy as np

from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.scenario import Scenario
from bwmr_core.simulation.study import Study

_GWAS_SIZES = (300_000, 50_000)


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
