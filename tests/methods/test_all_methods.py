import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from statsmodels.regression.linear_model import WLS

from bwmr_core.common import distributions, wording
from bwmr_core.methods import presso, weighted_mode
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.raps import root
from bwmr_core.methods.registry import METHODS, MULTI_SNP_METHODS, QUICK_METHODS
from bwmr_core.methods.regression import fit_line
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import scenario
from tests import oracles
from tests.support import simulated_pair

OPTIONS = FitOptions(sample_size=50_000)
RESAMPLING = ("weighted_median", "weighted_mode")


def study(seed, **settings):
    return draw(scenario("gwas", **settings), np.random.default_rng(seed)).effects


@pytest.mark.parametrize("key", [*QUICK_METHODS, "ivw_fixed"])
def test_a_stack_gives_what_single_fits_give(key):
    sets = [study(seed, n_snps=20, share=0.2)[: 20 - seed % 3] for seed in range(9)]
    sets += [sets[0][:1], Effects(0 * sets[0].x, sets[0].sx, sets[0].y, sets[0].sy)]
    for effects, stacked in zip(sets, METHODS[key].run_many(sets, OPTIONS), strict=True):
        alone = METHODS[key].run(effects, OPTIONS)
        if isinstance(alone, str):
            assert stacked == alone
        else:
            assert stacked.as_numbers() == pytest.approx(alone.as_numbers(), rel=1e-7)
            assert stacked.details == pytest.approx(alone.details, rel=1e-7)


@given(st.sampled_from(MULTI_SNP_METHODS), st.integers(0, 1000), st.floats(-4, 4), st.floats(-4, 4))
def test_estimates_follow_units_and_ignore_alleles_and_order(key, seed, x_power, y_power):
    effects, random = study(seed, n_snps=15, beta=0.2), np.random.default_rng(seed)
    kx, ky = (1, 1) if key == "bwmr" else (10**x_power, 10**y_power)
    sign, moved = random.choice([-1, 1], 15), effects[random.permutation(15)]
    changed = Effects(moved.x * sign * kx, moved.sx * kx, -moved.y * sign * ky, moved.sy * ky)
    before, after = (METHODS[key].run(data, OPTIONS) for data in (effects, changed))
    if key == "presso" and abs(before.details["global_p"] - 0.05) < 0.02:
        return
    assert -after.beta * kx / ky == pytest.approx(before.beta, abs=1e-4 * before.se)
    assert after.se * kx / ky == pytest.approx(before.se, rel=0.3 if key in RESAMPLING else 1e-4)


def degenerate_sets():
    base, random = study(1, n_snps=12, beta=0.3), np.random.default_rng(2)
    first = np.arange(12) == 0
    return {
        "one exposure effect of 0": Effects(base.x * ~first, base.sx, base.y, base.sy),
        "all but one 0": Effects(base.x * first, base.sx, base.y, base.sy),
        "no outcome effects": Effects(base.x, base.sx, 0 * base.y, base.sy),
        "identical ratios": Effects(base.x, base.sx, 0.5 * base.x, base.sy),
        "identical SNPs": base[np.zeros(12, dtype=int)],
        "all weak": Effects(base.sx * random.normal(size=12) / 10, base.sx, base.y, base.sy),
        "one dominant": Effects(base.x * np.where(first, 1e9, 1), base.sx, base.y, base.sy),
        "almost 0": Effects(np.where(first, 1e-200, base.x), base.sx, base.y, base.sy),
        "huge units": Effects(base.x, base.sx, base.y * 1e25, base.sy * 1e25),
        "tiny errors": Effects(base.x, base.sx * 1e-25, base.y, base.sy * 1e-25),
    }


@pytest.mark.parametrize("name", degenerate_sets())
def test_degenerate_data_give_a_finite_answer_or_a_reason(name):
    for method in METHODS.values():
        outcome = method.run(degenerate_sets()[name], OPTIONS)
        if isinstance(outcome, str):
            assert len(outcome) > 15 and "nan" not in outcome.split()
        else:
            assert all(map(math.isfinite, outcome.as_numbers().values())), method.key


def test_the_wald_ratio():
    fit = METHODS["wald"].run(Effects(*np.array([[-0.2], [0.01], [0.1], [0.05]])), OPTIONS)
    assert (fit.beta, fit.se) == pytest.approx((-0.5, 0.25))


@pytest.mark.parametrize("key", [*RESAMPLING, "presso"])
def test_the_seed_decides_the_draws(key):
    effects = simulated_pair("gwas_clean")
    first, again, other = (METHODS[key].run(effects, FitOptions(seed=s)) for s in (1, 1, 2))
    assert (first.se, first.details) == (again.se, again.details) != (other.se, other.details)


@given(st.integers(0, 1000), st.sampled_from([1, 1e3, 1e9]))
def test_the_mode_is_the_true_peak_even_beside_a_wild_ratio(seed, wild):
    random = np.random.default_rng(seed)
    ratios, weights = random.standard_cauchy(40), random.exponential(size=40)
    ratios[0] *= wild
    _, bandwidth = oracles.plain_mode(ratios, weights)

    def density(points):
        return np.exp(-0.5 * ((np.reshape(points, (-1, 1)) - ratios) / bandwidth) ** 2) @ weights

    near_the_data = ratios[:, None] + bandwidth * np.linspace(-1, 1, 401)
    found = weighted_mode.density_peaks(ratios[None], weights)
    assert density(found)[0] >= density(near_the_data).max() * (1 - 1e-6)


def test_presso_agrees_with_drawing_one_at_a_time():
    effects = simulated_pair("gwas_clean")
    global_p, shares = oracles.looped_presso(effects, 10_000, seed=5)
    assert presso.global_test(effects, 1).p == pytest.approx(global_p, abs=0.03)
    np.testing.assert_allclose(presso.outlier_shares(effects), shares, atol=0.02)


def test_far_tails_stay_finite_and_continuous():
    assert distributions.normal_log10_p(100) == pytest.approx(-2173.57, abs=0.01)
    assert distributions.student_log10_p(2.5, 7) == pytest.approx(np.log10(2 * stats.t.sf(2.5, 7)))
    for function, values, df in (
        (distributions.student_log10_p, np.linspace(45, 65, 200), 1000),
        (distributions.chi_square_log10_p, np.linspace(1500, 2000, 200), 80),
    ):
        logs = np.array([function(value, df) for value in values])
        assert logs[0] > -300 > logs[-1]
        assert np.abs(np.diff(logs, 2)).max() < 0.01


@pytest.mark.parametrize(
    ("log10_p", "text"),
    [(0, "1.0"), (-1.30103, "0.050"), (-4.0001, "1.00e-4"), (-999.5, "3.16e-1000")],
)
def test_a_tiny_p_never_prints_as_zero(log10_p, text):
    assert wording.p_value(log10_p) == text


@pytest.mark.parametrize("intercept", [False, True])
def test_the_closed_form_regression_equals_statsmodels(intercept):
    effects = study(1, beta=0.2, share=0.1)
    design = np.column_stack([effects.x, np.ones(100)][: 1 + intercept])
    theirs, ours = (
        WLS(effects.y, design, effects.sy**-2).fit(),
        fit_line(effects, intercept=intercept),
    )
    errors = np.sqrt(np.diag(theirs.normalized_cov_params))
    assert ours[:3] == pytest.approx((theirs.params[0], errors[0], theirs.ssr), rel=1e-10)
    assert not intercept or ours[3:] == pytest.approx((theirs.params[1], errors[1]), rel=1e-10)


@given(st.floats(-50, 50), st.sampled_from([np.cbrt, np.sinh, np.arctan, lambda x: x**3]))
def test_roots_are_found_whatever_the_curves_shape(where, curve):
    assert root(lambda x: curve(x - where), -60, 70) == pytest.approx(where, abs=1e-8)
