"""Repeating a study many times to see how each method behaves."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.errors import InputError, check_range
from bwmr_core.common.progress import Progress, silent
from bwmr_core.common.wording import number
from bwmr_core.methods.estimate import Estimate
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS, checked_methods
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import INDIVIDUAL, Scenario

MOST_REPLICATES = 100_000
# Rough seconds of work that one request may ask for.
PAGE_BUDGET = 60
COMMAND_BUDGET = 3_600


@dataclass(frozen=True, eq=False)
class Performance:
    """One method over the replicates in which it gave an answer."""

    truth: float
    estimates: Floats
    log10_p: Floats
    covered: Floats
    failed: int

    def as_numbers(self) -> dict[str, float | None]:
        """Each `…_error` is a Monte Carlo standard error."""
        numbers: dict[str, float | None] = {"answered": len(self.estimates), "failed": self.failed}
        for name, values in (
            ("rejection_rate", (self.log10_p < math.log10(0.05)).astype(float)),
            ("mean_estimate", self.estimates),
            ("coverage", self.covered),
        ):
            numbers[name] = float(values.mean()) if len(values) else None
            numbers[f"{name}_error"] = (
                float(values.std() / len(values) ** 0.5) if len(values) else None
            )
        squared = (self.estimates - self.truth) ** 2
        numbers["sd_estimate"] = float(self.estimates.std()) if len(squared) else None
        numbers["rmse"] = math.sqrt(squared.mean()) if len(squared) else None
        return numbers


def seconds_per_replicate(scenario: Scenario, methods: Sequence[str]) -> float:
    """A rough forecast, which sets the limit on replicates and the size of a batch."""
    n_snps, drawing = float(scenario.n_snps), 0.0
    if scenario.name in INDIVIDUAL:
        n_snps = scenario.sample_size / 100
        drawing = scenario.sample_size * 1e-4 if scenario.level == "genotypes" else 1e-3
    per_snp = sum(5e-6 if METHODS[key].fit_stack else 3e-4 for key in methods)
    if "cml" in methods:
        # It fits 200 perturbed copies for each number of invalid SNPs.
        per_snp += 1e-4 * (n_snps + 20)
    return drawing + per_snp * (n_snps + 20)


def most_replicates(scenario: Scenario, methods: Sequence[str], budget: float) -> int:
    return max(1, min(MOST_REPLICATES, int(budget / seconds_per_replicate(scenario, methods))))


def repeat(
    scenario: Scenario,
    replicates: int,
    methods: Sequence[str],
    *,
    seed: int = 1,
    budget: float = COMMAND_BUDGET,
    progress: Progress = silent,
) -> dict[str, Performance]:
    methods = checked_methods(methods)
    check_range("The number of replicates", replicates, 1, MOST_REPLICATES, whole=True)
    if replicates > (most := most_replicates(scenario, methods, budget)):
        raise InputError(
            f"With these settings the limit is {most:,} replicates. Ask for fewer, or choose fewer "
            "SNPs or faster methods."
        )
    random, truth = np.random.default_rng(seed), scenario.beta
    batch = most_replicates(scenario, methods, budget=0.5)
    scores: dict[str, list[tuple[float, float, bool]]] = {key: [] for key in methods}
    for done in range(0, replicates, batch):
        progress(done / replicates, f"Study {done + 1:,} of {replicates:,}")
        studies = [draw(scenario, random) for _ in range(min(batch, replicates - done))]
        sets, sizes = [study.effects for study in studies], studies[0].sample_sizes
        options = FitOptions(seed=seed, sample_size=min(sizes) if sizes else None)
        for key in methods:
            scores[key] += [
                (fit.beta, fit.log10_p, fit.ci_low <= truth <= fit.ci_high)
                for fit in METHODS[key].run_many(sets, options)
                if isinstance(fit, Estimate)
            ]
    results = {}
    for key, rows in scores.items():
        estimates, log10_p, covered = np.array(rows, dtype=float).reshape(-1, 3).T
        results[key] = Performance(truth, estimates, log10_p, covered, replicates - len(rows))
    return results


def performance_table(results: Mapping[str, Performance]) -> list[dict[str, str]]:
    rows = []
    for key, result in results.items():
        row = {"Method": METHODS[key].label}
        if len(result.estimates):
            found = {name: value or 0.0 for name, value in result.as_numbers().items()}
            rate = "Power" if result.truth else "False positives"
            row["Mean estimate"] = (
                f"{found['mean_estimate']:.3f} ± {found['mean_estimate_error']:.3f}"
            )
            for title, name in ((rate, "rejection_rate"), ("Intervals with the truth", "coverage")):
                row[title] = f"{found[name]:.1%} ± {found[f'{name}_error']:.1%}"
            row["Typical error (RMSE)"] = number(found["rmse"])
        rows.append(row | {"No answer": f"{result.failed:,}"})
    titles = max(rows, key=len)
    return [{title: row.get(title, "–") for title in titles} for row in rows]
