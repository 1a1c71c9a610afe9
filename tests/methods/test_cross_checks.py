import numpy as np
import pandas as pd
import pytest
from pytest import approx

from bwmr_core.diagnostics.statistics import radial
from bwmr_core.methods import cml
from bwmr_core.methods.conmix import CONMIX
from bwmr_core.methods.divw import DIVW
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions
from tests.support import analyse_tables, paired_table, reference_cases, simulated_pair


def loaded(load):
    case, files = load()
    table = pd.read_csv(files["paired"])
    columns = ["beta_exposure", "se_exposure", "beta_outcome", "se_outcome"]
    return case, files, table["snp"].to_numpy(), Effects(*table[columns].to_numpy().T)


@pytest.mark.parametrize("load", reference_cases("cml", "ldl_chd", "glucose_t2d"))
def test_cml_matches_mrcml(load):
    case, files, ids, effects = loaded(load)
    n, expected = case["settings"]["n"], case["expected"]
    if "draws" in files:
        table = pd.read_csv(files["draws"]).set_index(["draw", "snp"])
        draws = np.stack([table[side].unstack()[ids] for side in ("z_exposure", "z_outcome")])
        fit, theirs = cml.perturbed_fit(effects, n, draws, 1e-7), expected["dp_given_draws"]
        wanted = theirs["ma_bic"]["beta"], theirs["ma_bic"]["se"]
        assert (fit.beta, fit.se) == approx(wanted, rel=1e-5)
    else:
        fit = cml.CML.fit(effects, FitOptions(sample_size=n))
        theirs = expected["dp_r_own_draws"]
        assert fit.beta == approx(theirs["beta"], abs=0.5 * theirs["se"])
        assert fit.se == approx(theirs["se"], rel=0.25)


def test_cml_runs_only_on_request_and_asks_for_a_sample_size():
    table = paired_table(simulated_pair("gwas_clean"))
    assert "cml" not in analyse_tables(table).estimates
    assert "sample size" in analyse_tables(table, methods=["bwmr", "cml"]).skipped["cml"]
    sized = table.assign(n_exposure=50_000, n_outcome=60_000)
    assert analyse_tables(sized, methods=["cml"]).estimates["cml"].se > 0


@pytest.mark.parametrize("load", reference_cases("conmix", "ldl_chd"))
def test_conmix_matches_r_within_its_grid_step(load):
    case, _, ids, effects = loaded(load)
    fit, theirs = CONMIX.fit(effects, FitOptions()), case["expected"]["oriented"]
    assert fit.beta == approx(theirs["beta"], abs=theirs["step"])
    assert set(ids[~fit.outliers]) == set(theirs["valid"])
    ends = np.c_[theirs["ci_low"], theirs["ci_high"]]
    assert np.array(fit.pieces) == approx(ends, abs=1.5 * theirs["step"])
    consistent = case["expected"]["derived_oriented"]["p_consistent"]
    assert fit.log10_p == approx(np.log10(consistent), rel=0.03)


@pytest.mark.parametrize("load", reference_cases("divw", "ldl_chd", "bmi_cad"))
def test_divw_matches_mr_divw(load):
    case, _, _, effects = loaded(load)
    fit, theirs = DIVW.fit(effects, FitOptions()), case["expected"]["overdispersed"]
    assert (fit.beta, fit.se) == approx((theirs["beta"], theirs["se"]), rel=1e-8)
    assert fit.details["strength"] == approx(case["expected"]["strength"], rel=1e-8)


@pytest.mark.parametrize("load", reference_cases("radial", "ldl_chd", "ldl_chd_do2013"))
def test_radial_matches_radialmr(load):
    case, _, ids, effects = loaded(load)
    found, theirs = radial(effects), case["expected"]
    assert found.beta == approx(theirs["modified_second_order"]["beta"], rel=1e-8)
    assert found.q == approx(theirs["per_snp"]["q"], rel=1e-7)
    assert set(ids[found.outliers]) == set(theirs["outliers_bonferroni"])
