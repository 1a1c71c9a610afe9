"""What each lesson simulates and draws. Each takes a seed and its sliders' values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from bwmr_core.diagnostics.statistics import f_statistics
from bwmr_core.distributions import Z_95
from bwmr_core.figures.points import Points
from bwmr_core.figures.scatter import Slope, effects_scatter
from bwmr_core.figures.simulation import interval_ladder, true_slope
from bwmr_core.methods.bwmr.fit import OUTLIER_WEIGHT, BwmrFit
from bwmr_core.methods.bwmr.published import BWMR, history
from bwmr_core.methods.effects import Effects, Floats
from bwmr_core.methods.estimate import Estimate, Outcome
from bwmr_core.methods.ivw import IVW
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import MAIN_METHODS, METHODS
from bwmr_core.simulation.files import snp_ids
from bwmr_core.simulation.repeat import draw
from bwmr_core.simulation.scenario import Scenario, scenario
from bwmr_core.simulation.study import Study
from bwmr_core.wording import count, interval, number

_STUDIES_COUNTED, _STUDIES_DRAWN = 120, 30


class Demonstration(NamedTuple):
    """`scenario` is what "repeat this study" repeats, where that makes sense."""

    figure: go.Figure
    observations: list[str]
    study: Study
    scenario: Scenario | None


def _draw(chosen: Scenario, seed: int) -> Study:
    return draw(chosen, np.random.default_rng(seed))


def _fits(study: Study, methods: Sequence[str]) -> dict[str, Outcome]:
    return {key: METHODS[key].run(study.effects, FitOptions()) for key in methods}


def _said(label: str, fit: Outcome) -> str:
    if isinstance(fit, str):
        return f"{label}: no answer. It {fit}."
    return f"{label}: {number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)})"


def _plot(study: Study, truth: float, lines: Sequence[Slope], weights: Floats | None) -> go.Figure:
    points = Points(study.effects, snp_ids(study.effects.n_snps), weights)
    return effects_scatter(points, [true_slope(truth), *lines], true_outliers=study.outliers)


def _scatter(
    study: Study, truth: float, fits: dict[str, Outcome], chosen: Scenario | None, *notes: str
) -> Demonstration:
    lines = [Slope.of(key, fit) for key, fit in fits.items() if isinstance(fit, Estimate)]
    weights = next((fit.weights for fit in fits.values() if isinstance(fit, BwmrFit)), None)
    said = [_said(METHODS[key].label, fit) for key, fit in fits.items()]
    observations = [f"True effect: {truth:,g}", *said, *notes]
    return Demonstration(_plot(study, truth, lines, weights), observations, study, chosen)


def _caught(study: Study, weights: Floats) -> str:
    called = weights < OUTLIER_WEIGHT
    return (
        f"True outliers caught: {(called & study.outliers).sum()} of {study.outliers.sum()}. "
        f"Valid SNPs wrongly called outliers: {(called & ~study.outliers).sum()}."
    )


def weak_instruments(seed: int, sigma: float, beta: float, n_snps: int) -> Demonstration:
    chosen = scenario(
        "case1", sigma=sigma, beta=beta, n_snps=n_snps, tau=0.0, se_low=0.1, se_high=0.14
    )
    study = _draw(chosen, seed)
    strength = f"Mean F statistic: {number(float(f_statistics(study.effects).mean()))}"
    return _scatter(study, beta, _fits(study, ["bwmr", "ivw"]), chosen, strength)


def small_pleiotropy(seed: int, tau: float, beta: float) -> Demonstration:
    chosen = scenario("case1", tau=tau, beta=beta, se_low=0.05, se_high=0.1)
    study = _draw(chosen, seed)
    fits = _fits(study, ["bwmr", "ivw_fixed"])
    found = [
        f"BWMR's estimate of τ: {fit.tau:.2f}" for fit in fits.values() if isinstance(fit, BwmrFit)
    ]
    return _scatter(study, beta, fits, chosen, *found)


def _with_outliers(share: float, corrupt: float, beta: float) -> Scenario:
    return scenario(
        "case2", share=share, corrupt=corrupt, beta=beta, tau=0.1, se_low=0.1, se_high=0.2
    )


def large_outliers(seed: int, share: float, corrupt: float, beta: float) -> Demonstration:
    chosen = _with_outliers(share, corrupt, beta)
    study = _draw(chosen, seed)
    fits = _fits(study, ["bwmr", "ivw"])
    found = [_caught(study, fit.weights) for fit in fits.values() if isinstance(fit, BwmrFit)]
    return _scatter(study, beta, fits, chosen, *found)


def iterations(seed: int, iteration: int, share: float) -> Demonstration:
    chosen = _with_outliers(share, 3.0, 0.3)
    study = _draw(chosen, seed)
    states = list(islice(history(study.effects, FitOptions()), iteration))
    state = states[-1]
    line = Slope(f"BWMR after {count(len(states), 'iteration')}", BWMR.colour, "solid", state.beta)
    observations = [
        f"True effect: {chosen.beta:g}",
        f"Slope: {number(state.beta)}; τ: {state.tau2**0.5:.2f}; fit (ELBO): {state.elbo:.1f}",
        _caught(study, state.weight),
        *([f"It has converged after {len(states)} iterations."] if len(states) < iteration else []),
    ]
    return Demonstration(
        _plot(study, chosen.beta, [line], state.weight), observations, study, chosen
    )


def winners_curse(seed: int, sample_size: int, beta: float) -> Demonstration:
    chosen = scenario("individual20", sample_size=sample_size, beta=beta, selection="same_sample")
    study = replace(same := _draw(chosen, seed), outliers=np.zeros_like(same.outliers))
    fresh = _draw(replace(chosen, selection="separate_sample"), seed).effects
    lines, observations = [], [f"True effect: {beta:g}"]
    for label, effects, look in (
        ("BWMR, SNPs chosen in the same sample", study.effects, BWMR),
        ("BWMR, SNPs measured again in new people", fresh, IVW),
    ):
        fit = BWMR.run(effects, FitOptions())
        observations.append(_said(label, fit))
        if isinstance(fit, Estimate):
            lines.append(Slope(label, BWMR.colour, look.dash, fit.beta))
    kept = np.abs(fresh.x).mean() / np.abs(study.effects.x).mean()
    observations.append(f"Measured again, the SNPs' effects are {kept:.0%} of their first size.")
    return Demonstration(_plot(study, beta, lines, None), observations, study, chosen)


def variance_correction(seed: int, beta: float, sigma: float) -> Demonstration:
    chosen = scenario("case1", beta=beta, sigma=sigma, n_snps=30)
    random = np.random.default_rng(seed)
    studies = [draw(chosen, random) for _ in range(_STUDIES_COUNTED)]
    outcomes = BWMR.run_many([study.effects for study in studies], FitOptions())
    fits = [fit for fit in outcomes if isinstance(fit, BwmrFit)]
    observations = [f"Of {len(fits)} studies, 95% of intervals should hold the true effect."]
    for label, name in (("Uncorrected", "se_mean_field"), ("Corrected", "se")):
        held = np.mean([abs(fit.beta - beta) <= Z_95 * getattr(fit, name) for fit in fits])
        observations.append(f"{label}: {held:.0%} do.")
    figure = interval_ladder(fits[:_STUDIES_DRAWN], beta)
    return Demonstration(figure, observations, studies[0], chosen)


def units(seed: int, power: float, share: float) -> Demonstration:
    original = _draw(scenario("gwas", beta=0.3, share=share, n_snps=60), seed)
    effects, factor = original.effects, 10**power
    rescaled = Effects(effects.x, effects.sx, effects.y * factor, effects.sy * factor)
    study = replace(original, effects=rescaled)
    fits = _fits(study, ["bwmr", "bwmr_unit_free"])
    found = [
        f"{METHODS[key].label} calls {(fit.weights < OUTLIER_WEIGHT).sum()} of 60 SNPs outliers."
        for key, fit in fits.items()
        if isinstance(fit, BwmrFit)
    ]
    return _scatter(study, 0.3 * factor, fits, None, *found)


def failure(seed: int, share: float, corrupt: float) -> Demonstration:
    chosen = _with_outliers(share, corrupt, 0.0)
    study = _draw(chosen, seed)
    return _scatter(study, 0.0, _fits(study, [*MAIN_METHODS, "weighted_median"]), chosen)
