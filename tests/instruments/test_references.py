"""The instruments chosen, beside TwoSampleMR's harmonisation and PLINK's clumping."""

import json

import pandas as pd
import pytest

from bwmr_core import Settings, analyse
from tests.support import DATA, REAL, needs_real_data


@pytest.mark.parametrize("rule", ["infer", "keep", "drop"])
def test_harmonisation_matches_twosamplemr(rule):
    folder = DATA / "harmonise"
    analysis = analyse(folder / "exposure.csv", folder / "outcome.csv", Settings(palindromes=rule))
    expected = pd.read_csv(folder / "expected_beta_outcome.csv", index_col="snp")[rule]
    assert {snp.snp: snp.beta_outcome for snp in analysis.snps} == expected.dropna().to_dict()
    assert sum(analysis.dropped.values()) == expected.isna().sum()


@needs_real_data
@pytest.mark.parametrize("name", ["bmi_chd", "telomere_cad", "bmi_chd_vcf"])
def test_two_files_under_default_settings(name):
    folder = REAL / "two_files"
    expected = json.loads((folder / "expected.json").read_text())[name]
    analysis = analyse(folder / expected["exposure"], folder / expected["outcome"])
    assert sorted(analysis.ids) == sorted(expected["snps"])
    for method in ("bwmr", "ivw", "egger"):
        fit = analysis.estimates[method]
        assert {"beta": fit.beta, "se": fit.se} == pytest.approx(expected[method], rel=1e-7)
    for key, value in expected.get("steiger", {}).items():
        assert analysis.to_dict()["diagnostics"]["steiger"][key] == pytest.approx(value, rel=1e-8)


@needs_real_data
@pytest.mark.parametrize("case", range(4))
def test_ld_clumping_picks_plinks_snps(case):
    folder = REAL / "ld"
    expected = json.loads((folder / "expected_clumps.json").read_text())[case]
    snps = expected.pop("snps")
    gwas = folder / "ukb_height_chr22.fastGWA.gz"
    settings = Settings(palindromes="keep", **expected)
    analysis = analyse(gwas, gwas, settings, ld_panel=folder / "1000G_eur_chr22")
    assert sorted(analysis.ids) == sorted(snps)
    assert analysis.n_snps + sum(analysis.dropped.values()) == len(pd.read_csv(gwas, sep="\t"))
