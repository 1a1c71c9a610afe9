"""What each lesson simulates and draws. Each takes a seed and its sliders' values."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import Z_95
from bwmr_core.common.wording import count, interval, number
from bwmr_core.diagnostics.statistics import Design, f_statistics
from bwmr_core.learn import takeaways
from bwmr_core.methods.bwmr.fit import BwmrFit
from bwmr_core.methods.bwmr.published import BWMR, history
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.estimate import Estimate, Outcome, WeightedFit
from bwmr_core.methods.ivw import IVW
from bwmr_core.methods.luck import background_correlation, luck_of, without_luck
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import MAIN_METHODS, METHODS, MIXTURE
from bwmr_core.simulation.drawing import draw, overlapping_genomes
from bwmr_core.simulation.scenario import Scenario, scenario
from bwmr_core.simulation.study import Study, snp_ids
from bwmr_core.views.figures.points import Points
from bwmr_core.views.figures.scatter import Slope, effects_scatter
from bwmr_core.views.figures.simulation import interval_ladder, power_curve, true_slope

_STUDIES_COUNTED, _STUDIES_DRAWN = 120, 30
_SNPS_IN_A_DESIGN, _EXPOSURE_STUDY = 30, 1_000_000


class Demonstration(NamedTuple):
    """`scenario` is what "repeat this study" repeats, where that makes sense."""

    figure: go.Figure
    observations: list[str]
    takeaway: str
    study: Study
    scenario: Scenario | None
    truth: float


def _draw(chosen: Scenario, seed: int) -> Study:
    return draw(chosen, np.random.default_rng(seed))


def _fits(study: Study, methods: Sequence[str]) -> dict[str, Outcome]:
    return {key: METHODS[key].run(study.effects, FitOptions()) for key in methods}


def _said(label: str, fit: Outcome) -> str:
    if isinstance(fit, str):
        return f"{label}: no answer. It {fit}."
    return f"{label}: {number(fit.beta)} ({interval(fit.ci_low, fit.ci_high)})"


def _lines(fits: dict[str, Outcome]) -> list[Slope]:
    return [Slope.of(key, fit) for key, fit in fits.items() if isinstance(fit, Estimate)]


def _plot(study: Study, truth: float, lines: Sequence[Slope], weights: Floats | None) -> go.Figure:
    points = Points(study.effects, snp_ids(study.effects.n_snps), weights)
    return effects_scatter(points, [true_slope(truth), *lines], true_outliers=study.outliers)


def _scatter(
    study: Study,
    truth: float,
    fits: dict[str, Outcome],
    chosen: Scenario | None,
    takeaway: str,
    *notes: str,
) -> Demonstration:
    weights = next((fit.weights for fit in fits.values() if isinstance(fit, BwmrFit)), None)
    said = [_said(METHODS[key].label, fit) for key, fit in fits.items()]
    observations = [f"True effect: {truth:,g}", *said, *notes]
    figure = _plot(study, truth, _lines(fits), weights)
    return Demonstration(figure, observations, takeaway, study, chosen, truth)


def _caught(study: Study, weights: Floats) -> str:
    true, false = (takeaways.n_called(snps, weights) for snps in (study.outliers, ~study.outliers))
    return (
        f"True outliers caught: {true} of {study.outliers.sum()}. "
        f"Valid SNPs wrongly called outliers: {false}."
    )


def the_idea(seed: int, beta: float, n_snps: int) -> Demonstration:
    chosen = scenario("gwas", beta=beta, n_snps=n_snps)
    study = _draw(chosen, seed)
    fits = _fits(study, ["bwmr"])
    return _scatter(study, beta, fits, chosen, takeaways.the_idea(beta, fits["bwmr"]))


def weak_instruments(seed: int, sigma: float, beta: float, n_snps: int) -> Demonstration:
    chosen = scenario(
        "case1", sigma=sigma, beta=beta, n_snps=n_snps, tau=0.0, se_low=0.1, se_high=0.14
    )
    study = _draw(chosen, seed)
    strength = f"Mean F statistic: {number(float(f_statistics(study.effects).mean()))}"
    fits, noise = _fits(study, ["bwmr", "ivw"]), float(np.mean(study.effects.sx**2))
    takeaway = takeaways.weak_instruments(
        beta, fits["bwmr"], fits["ivw"], noise / (noise + sigma**2)
    )
    return _scatter(study, beta, fits, chosen, takeaway, strength)


def small_pleiotropy(seed: int, tau: float, beta: float) -> Demonstration:
    chosen = scenario("case1", tau=tau, beta=beta, se_low=0.05, se_high=0.1)
    study = _draw(chosen, seed)
    fits = _fits(study, ["bwmr", "ivw_fixed"])
    bwmr = fits["bwmr"]
    found = [f"BWMR's estimate of τ: {bwmr.tau:.2f}"] if isinstance(bwmr, BwmrFit) else []
    takeaway = takeaways.small_pleiotropy(tau, beta, bwmr, fits["ivw_fixed"])
    return _scatter(study, beta, fits, chosen, takeaway, *found)


def _with_outliers(share: float, corrupt: float, beta: float) -> Scenario:
    return scenario(
        "case2", share=share, corrupt=corrupt, beta=beta, tau=0.1, se_low=0.1, se_high=0.2
    )


def large_outliers(seed: int, share: float, corrupt: float, beta: float) -> Demonstration:
    chosen = _with_outliers(share, corrupt, beta)
    study = _draw(chosen, seed)
    fits = _fits(study, ["bwmr", "ivw"])
    found = [_caught(study, fit.weights) for fit in fits.values() if isinstance(fit, BwmrFit)]
    takeaway = takeaways.large_outliers(beta, study.outliers, fits["bwmr"], fits["ivw"])
    return _scatter(study, beta, fits, chosen, takeaway, *found)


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
    ]
    if len(states) < iteration:
        observations.append(f"It has converged after {len(states)} iterations.")
    figure = _plot(study, chosen.beta, [line], state.weight)
    return Demonstration(figure, observations, takeaways.ITERATIONS, study, chosen, chosen.beta)


def winners_curse(seed: int, sample_size: int, beta: float) -> Demonstration:
    chosen = scenario("individual20", sample_size=sample_size, beta=beta, selection="same_sample")
    study = replace(same := _draw(chosen, seed), outliers=np.zeros_like(same.outliers))
    fresh = _draw(replace(chosen, selection="separate_sample"), seed).effects
    fits, lines, observations = [], [], [f"True effect: {beta:g}"]
    for label, effects, look in (
        ("BWMR, SNPs chosen in the same sample", study.effects, BWMR),
        ("BWMR, SNPs measured again in new people", fresh, IVW),
    ):
        fits.append(fit := BWMR.run(effects, FitOptions()))
        observations.append(_said(label, fit))
        if isinstance(fit, Estimate):
            lines.append(Slope(label, BWMR.colour, look.dash, fit.beta))
    if luck := luck_of(study.effects):
        label = "BWMR, first sample with its luck taken out"
        corrected = BWMR.run(without_luck(study.effects, luck, 0), FitOptions())
        observations.append(_said(label, corrected))
        if isinstance(corrected, Estimate):
            lines.append(Slope(label, IVW.colour, "dot", corrected.beta))
    kept = np.abs(fresh.x).mean() / np.abs(study.effects.x).mean()
    observations.append(f"Measured again, the SNPs' effects are {kept:.0%} of their first size.")
    takeaway = takeaways.winners_curse(beta, *fits)
    return Demonstration(
        _plot(study, beta, lines, None), observations, takeaway, study, chosen, beta
    )


def shared_participants(seed: int, correlation: float, beta: float) -> Demonstration:
    study, zx, zy = overlapping_genomes(np.random.default_rng(seed), beta, correlation)
    luck, background = luck_of(study.effects), background_correlation(zx, zy)
    assert luck and background
    fits = _fits(study, ["bwmr"])
    adjusted = METHODS[MIXTURE].run(
        without_luck(study.effects, luck, background.correlation), FitOptions()
    )
    lines, label = _lines(fits), "Adjusted for luck and overlap"
    if isinstance(adjusted, Estimate):
        lines.append(Slope(label, METHODS[MIXTURE].colour, "dash", adjusted.beta))
    observations = [
        f"True effect: {beta:g}",
        _said("BWMR", fits["bwmr"]),
        _said(label, adjusted),
        f"The rest of the genome shows a correlation of {background.correlation:.2f}.",
    ]
    takeaway = takeaways.shared_participants(beta, correlation, fits["bwmr"], adjusted)
    return Demonstration(_plot(study, beta, lines, None), observations, takeaway, study, None, beta)


def variance_correction(seed: int, beta: float, sigma: float) -> Demonstration:
    chosen = scenario("case1", beta=beta, sigma=sigma, n_snps=30)
    random = np.random.default_rng(seed)
    studies = [draw(chosen, random) for _ in range(_STUDIES_COUNTED)]
    outcomes = BWMR.run_many([study.effects for study in studies], FitOptions())
    fits = [fit for fit in outcomes if isinstance(fit, BwmrFit)]
    observations = [f"Of {len(fits)} studies, 95% of intervals should hold the true effect."]
    held = []
    for label, name in (("Uncorrected", "se_mean_field"), ("Corrected", "se")):
        covers = [abs(fit.beta - beta) <= Z_95 * getattr(fit, name) for fit in fits]
        held.append(float(np.mean(covers)))
        observations.append(f"{label}: {held[-1]:.0%} do.")
    figure = interval_ladder(fits[:_STUDIES_DRAWN], beta)
    takeaway = takeaways.variance_correction(*held)
    return Demonstration(figure, observations, takeaway, studies[0], chosen, beta)


def units(seed: int, power: float, share: float) -> Demonstration:
    original = _draw(scenario("gwas", beta=0.3, share=share, n_snps=60), seed)
    effects, factor = original.effects, 10**power
    rescaled = Effects(effects.x, effects.sx, effects.y * factor, effects.sy * factor)
    study = replace(original, effects=rescaled)
    fits = _fits(study, ["bwmr", MIXTURE])
    found = [
        f"{METHODS[key].label} calls {fit.n_outliers} of 60 SNPs outliers."
        for key, fit in fits.items()
        if isinstance(fit, WeightedFit)
    ]
    takeaway = takeaways.units(0.3 * factor, study.outliers, fits["bwmr"], fits[MIXTURE])
    return _scatter(study, 0.3 * factor, fits, None, takeaway, *found)


def failure(seed: int, share: float, corrupt: float) -> Demonstration:
    chosen = _with_outliers(share, corrupt, 0.0)
    study = _draw(chosen, seed)
    fits = _fits(study, MAIN_METHODS)
    return _scatter(study, 0.0, fits, chosen, takeaways.failure(float(study.outliers.mean()), fits))


def study_size(
    seed: int, thousands: int, explained: float, beta: float, cases: int
) -> Demonstration:
    design = Design(1000 * thousands, explained / 100, cases / 100 or None)
    study = _study_of_design(design, beta, seed)
    unit = "log odds" if cases else "SD"
    observations = [
        f"True effect: {beta:g} {unit} per SD",
        f"Chance of finding it: {design.power(beta):.0%}" if beta else "There is nothing to find.",
        f"Smallest effect found 80% of the time: {number(design.minimal_effect(), 2)}",
        _said("BWMR, in one such study", BWMR.run(study.effects, FitOptions())),
    ]
    figure = power_curve(design, beta, unit)
    return Demonstration(
        figure, observations, takeaways.study_size(design, beta), study, None, beta
    )


def _study_of_design(design: Design, beta: float, seed: int) -> Study:
    random = np.random.default_rng(seed)
    frequency = random.uniform(0.1, 0.5, _SNPS_IN_A_DESIGN)
    strength = random.uniform(1, 2, _SNPS_IN_A_DESIGN)
    spread = np.sqrt(2 * frequency * (1 - frequency))
    gamma = strength * np.sqrt(design.r2 / np.sum(strength**2)) / spread
    sx, sy = _EXPOSURE_STUDY**-0.5 / spread, design.se * design.r2**0.5 / spread
    x, y = random.normal(gamma, sx), random.normal(beta * gamma, sy)
    sizes = (_EXPOSURE_STUDY, int(design.people))
    return Study(Effects(x, sx, y, sy), np.zeros(len(x), dtype=bool), frequency, sizes)
