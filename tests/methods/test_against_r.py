"""Every method beside its R package. Tolerances: beta in reference SEs, se relative."""

import numpy as np
import pytest

from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS
from tests.support import PAIRS, REAL, load_pair, needs_real_data

TOLERANCES = {
    "bwmr": (1e-6, 1e-6),
    "bwmr_unit_free": (0.02, 0.02),
    "ivw": (1e-8, 1e-8),
    "ivw_fixed": (1e-8, 1e-8),
    "egger": (1e-8, 1e-8),
    "weighted_median": (1e-8, 0.1),
    "weighted_mode": (0.2, 0.2),
    "raps": (1e-3, 1e-3),
    "gsmr": (1e-2, 1e-2),
    "presso": (1e-8, 1e-8),
}


def fit(key, effects):
    return METHODS[key].run(effects, FitOptions())


@pytest.mark.parametrize("path", PAIRS)
def test_estimates_and_standard_errors(path):
    effects, _, answers = load_pair(path)
    for key in TOLERANCES.keys() & answers.keys():
        expected, found = answers[key], fit(key, effects)
        if expected.get("borderline"):
            continue
        beta_tolerance, se_tolerance = TOLERANCES[key]
        if (key, path.stem) == ("bwmr_unit_free", "cad_cad"):
            beta_tolerance = 0.1
        assert abs(found.beta - expected["beta"]) <= beta_tolerance * expected["se"], key
        assert found.se == pytest.approx(expected["se"], rel=se_tolerance), key
        if "p" in expected and se_tolerance < 1e-5:
            assert found.p == pytest.approx(expected["p"], rel=1e-4, abs=1e-305), key


@pytest.mark.parametrize("path", PAIRS)
def test_bwmr_takes_the_same_path_as_the_r_package(path):
    effects, _, answers = load_pair(path)
    expected, found = answers["bwmr"], fit("bwmr", effects)
    assert found.iterations == expected["iterations"]
    assert found.converged
    np.testing.assert_allclose(found.weights, expected["weights"], rtol=0, atol=1e-6)
    assert found.elbo_trace[-1] == pytest.approx(expected["elbo"], rel=1e-9)
    for name in ("tau", "sigma", "se_mean_field"):
        assert getattr(found, name) == pytest.approx(expected[name], rel=1e-6)


@pytest.mark.parametrize("path", PAIRS)
def test_heterogeneity_intercept_and_outliers(path):
    effects, snps, answers = load_pair(path)
    assert fit("ivw", effects).details["q"] == pytest.approx(answers["ivw"]["q"], rel=1e-8)
    for name, value in fit("egger", effects).details.items():
        assert value == pytest.approx(answers["egger"][name], rel=1e-8)
    if "gsmr" in answers:
        assert set(snps[fit("gsmr", effects).outliers]) == set(answers["gsmr"]["outliers"])
    if "presso" in answers:
        found, expected = fit("presso", effects), answers["presso"]
        assert found.details["rss"] == pytest.approx(expected["rss"], rel=1e-8)
        differing = set(snps[found.outliers]) ^ set(expected["outliers"])
        assert len(differing) <= expected["borderline"]


@needs_real_data
def test_the_papers_ldl_result():
    found = fit("bwmr", load_pair(REAL / "pairs" / "ldl_dyslipidemia.csv")[0])
    assert (f"{found.beta:.4f}", f"{found.p:.2e}") == ("0.6177", "2.64e-128")
