import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bwmr_core import InputError, fit_bwmr, fit_bwmr_unit_free
from bwmr_core.methods.bwmr import published, solver, unit_free
from bwmr_core.methods.bwmr.fit import linear_response_variance
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS, VARIATIONAL_METHODS
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import scenario
from tests.oracles import dense_variance
from tests.support import simulated_pair

studies = st.builds(
    lambda name, share, size, seed: (
        draw(
            scenario(name, beta=0.3, share=share, n_snps=size), np.random.default_rng(seed)
        ).effects
    ),
    st.sampled_from(["gwas", "case2", "case3"]),
    st.sampled_from([0.0, 0.1, 0.25]),
    st.integers(10, 60),
    st.integers(0, 10**6),
)


@given(studies)
def test_the_linear_time_variance_equals_the_dense_formula(effects):
    state = solver.solve(*published.set_up(effects, FitOptions())).state
    dense = dense_variance(effects.y, state)
    fast = linear_response_variance(effects.y[None], state)[0]
    assert fast == pytest.approx(dense, rel=1e-8) if dense > 0 else np.isnan(fast)


@given(studies, st.sampled_from(VARIATIONAL_METHODS))
def test_the_elbo_never_falls(effects, key):
    fit = METHODS[key].run(effects, FitOptions())
    if not isinstance(fit, str):
        assert np.diff(fit.elbo_trace).min() > -1e-9


@given(studies, st.floats(-4, 4), st.floats(-4, 4), st.randoms())
def test_unit_free_ignores_units_alleles_and_order(effects, x_power, y_power, random):
    order = np.array(random.sample(range(effects.n_snps), effects.n_snps))
    sign = np.array([random.choice([-1, 1]) for _ in order])
    kx, ky, moved = 10**x_power, 10**y_power, effects[order]
    before = fit_bwmr_unit_free(effects.x, effects.sx, effects.y, effects.sy)
    after = fit_bwmr_unit_free(
        moved.x * sign * kx, moved.sx * kx, moved.y * sign * ky, moved.sy * ky
    )
    assert after.beta * kx / ky == pytest.approx(before.beta, abs=1e-5 * before.se)
    assert after.se * kx / ky == pytest.approx(before.se, rel=1e-5)
    np.testing.assert_allclose(after.weights, before.weights[order], atol=1e-5)


@pytest.mark.parametrize("name", ["gwas_clean", "gwas_directional", "gwas_few", "paper_case2"])
def test_acceleration_reaches_the_fixed_point_of_the_plain_updates(name, monkeypatch):
    effects = simulated_pair(name)
    fast = fit_bwmr_unit_free(effects.x, effects.sx, effects.y, effects.sy)
    monkeypatch.setattr(unit_free, "_PLAIN_ITERATIONS", solver.MAX_ITERATIONS)
    plain = fit_bwmr_unit_free(effects.x, effects.sx, effects.y, effects.sy)
    assert fast.iterations < plain.iterations
    assert fast.beta == pytest.approx(plain.beta, abs=1e-4 * plain.se)
    assert fast.elbo_trace[-1] >= plain.elbo_trace[-1] - 1e-9


def test_only_the_extension_sees_through_one_sided_outliers():
    effects = simulated_pair("gwas_directional")
    arrays = (effects.x, effects.sx, effects.y, effects.sy)
    assert fit_bwmr(*arrays).ci_low > 0
    assert fit_bwmr_unit_free(*arrays).ci_low < 0 < fit_bwmr_unit_free(*arrays).ci_high


def test_the_prior_and_the_tolerance_take_effect():
    effects = simulated_pair("paper_case2")
    arrays = (effects.x, effects.sx, effects.y, effects.sy)
    assert fit_bwmr(*arrays, tolerance=1e-10).iterations > fit_bwmr(*arrays).iterations
    assert fit_bwmr(*arrays, prior_a0=1000).weights.sum() > fit_bwmr(*arrays).weights.sum()


def test_the_teaching_history_ends_at_the_fit():
    effects = simulated_pair("paper_case2")
    states = list(published.history(effects, FitOptions()))
    fit = fit_bwmr(effects.x, effects.sx, effects.y, effects.sy)
    assert (len(states), states[-1].beta) == (fit.iterations, fit.beta)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"se_outcome": [0.1, 0, 0.1]}, r"se_outcome\[1\] is 0"),
        ({"beta_exposure": [1, np.nan, 1]}, r"beta_exposure\[1\] is nan"),
        ({"beta_outcome": [1, 2]}, "one number per SNP"),
        ({"beta_outcome": ["a", "b", "c"]}, "list of numbers"),
        ({"beta_exposure": [0, 0, 0]}, "every exposure effect is 0"),
        ({"prior_a0": -1}, "prior"),
    ],
)
def test_bad_arrays_are_named(change, message):
    arrays = {"beta_exposure": [1, 2, 3], "se_exposure": [0.1] * 3}
    arrays |= {"beta_outcome": [1, 2, 2.5], "se_outcome": [0.1] * 3}
    with pytest.raises(InputError, match=message):
        fit_bwmr(**(arrays | change))
