import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.mixture.fit import BWMR_MIXTURE
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import scenario
from tests.oracles import plain_mixture
from tests.support import DATA, PAIRS, REAL, load_pair


def fit(effects):
    return BWMR_MIXTURE.run(effects, FitOptions())


def study(name, seed, **settings):
    return draw(scenario(name, **settings), np.random.default_rng(seed)).effects


@pytest.mark.parametrize("path", PAIRS)
def test_the_prototypes_answers(path):
    folder = DATA if DATA in path.parents else REAL
    expected = json.loads((folder / "mixture.json").read_text())[path.stem]
    found = fit(load_pair(path)[0])
    if "skipped" in expected:
        assert expected["skipped"] in found
        return
    for name in ("beta", "ci_low", "ci_high"):
        assert getattr(found, name) == pytest.approx(expected[name], abs=0.1 * expected["se"])
    assert found.kinds == pytest.approx(expected["kinds"], abs=0.02)
    np.testing.assert_allclose(found.weights, expected["weights"], atol=0.02)
    if "log10_p" in expected:
        assert found.log10_p == pytest.approx(expected["log10_p"], abs=0.05)


@pytest.mark.parametrize(
    ("name", "settings"),
    [
        ("gwas", {"n_snps": 5, "beta": 0.3, "share": 0.2}),
        ("gwas", {"n_snps": 12, "share": 0.5}),
        ("dominant", {"n_snps": 8, "route": 2.0}),
        ("outcome_snps", {"n_snps": 14, "share": 0.5, "feedback": 0.2}),
        ("case3", {"n_snps": 10, "beta": 1.0, "sigma": 3.0}),
    ],
)
@pytest.mark.parametrize("size", [3, None])
def test_two_peaks_and_long_tails_agree_with_a_fine_grid(name, settings, size):
    effects = study(name, 4, **settings)[:size]
    found = fit(effects)
    grid = found.beta + found.se / 4 * np.sinh(np.linspace(-7, 7, 700))
    points, weights = plain_mixture(effects, grid)
    assert [found.ci_low, found.beta, found.ci_high] == pytest.approx(points, abs=0.1 * found.se)
    np.testing.assert_allclose(found.weights, weights, atol=0.02)


@given(st.integers(0, 1000), st.floats(-8, 8), st.floats(-8, 8), st.booleans())
def test_units_alleles_and_order_change_nothing(seed, x_power, y_power, with_a_zero):
    effects, random = study("skewed", seed, n_snps=20), np.random.default_rng(seed)
    effects.x[0] *= not with_a_zero
    order, sign = random.permutation(20), random.choice([-1, 1], 20)
    kx, ky, moved = 10**x_power, 10**y_power, effects[order]
    before = fit(effects)
    after = fit(Effects(moved.x * sign * kx, moved.sx * kx, moved.y * sign * ky, moved.sy * ky))
    assert np.array(after.interval) * kx / ky == pytest.approx(
        before.interval, abs=1e-4 * before.se
    )
    assert after.log10_p == pytest.approx(before.log10_p, abs=1e-4)
    np.testing.assert_allclose(after.weights, before.weights[order], atol=1e-4)


def test_a_tiny_p_keeps_falling_with_more_snps():
    effects = study("gwas", 1, n_snps=1000, beta=2.0)
    logs = [fit(effects[:size]).log10_p for size in (10, 100, 1000)]
    assert -3 > logs[0] > logs[1] > -308 > logs[2] > -np.inf
