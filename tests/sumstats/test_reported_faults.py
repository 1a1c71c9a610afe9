"""Simulated files with the traps of public bug reports, and the right answer to each."""

import pytest

from bwmr_core import InputError, Settings, read_sumstats
from bwmr_core.sumstats.text.source import Source
from tests.support import FAULTS, assert_ivw, fault, screen_of, warned

TAXA = {"genus.Alpha.id.1": 0.50732, "genus.Beta.id.2": -0.54256, "family.Gamma.id.3": 0.03369}


@pytest.mark.parametrize(
    ("folder", "exposure"),
    [
        ("excel-alleles-one-cell", "e.xlsx"),
        ("excel-beta-se-cell", "e.xlsx"),
        ("mtag-input-z-used", "e.tsv"),
    ],
)
def test_files_that_need_no_warning(folder, exposure):
    analysis = fault(folder, exposure, "o.tsv")
    assert_ivw(analysis, 20, 0.36258, 0.04656)
    assert analysis.instruments.findings == ()


def test_empty_harmonised_effects_give_way_to_the_submitted_set():
    analysis = fault("hm-beta-empty", "e.tsv", "o.tsv")
    assert_ivw(analysis, 20, 0.36258, 0.04656)
    assert warned(analysis, "layout_note", "o.tsv")
    with_z = fault("catalog-hm-unharmonised-z", "exposure.tsv", "harmonised.h.tsv")
    assert with_z.estimates["ivw"].beta == pytest.approx(0.498, abs=0.001)


def test_hazard_ratios_that_the_catalog_did_not_turn_get_no_verdict():
    folder = "catalog-hazard-ratio-hm-code"
    harmonised = fault(folder, "exposure.tsv", "harmonised.h.tsv")
    assert harmonised.verdict.grade == "unclear" and warned(harmonised, "layout_doubt")
    submitted = fault(folder, "exposure.tsv", "submitted.tsv")
    assert submitted.estimates["ivw"].beta == pytest.approx(0.498, abs=0.001)
    assert not warned(submitted, "layout_doubt")


@pytest.mark.parametrize(
    ("folder", "name"),
    [("neale-low-confidence", "exposure.tsv"), ("regenie-test-fail", "exposure.regenie")],
)
def test_flagged_rows_are_dropped_unless_they_are_kept(folder, name):
    analysis = fault(folder, name, "outcome.tsv", instruments="select")
    fit = analysis.estimates["bwmr"]
    assert (analysis.n_snps, dict(analysis.dropped)) == (6, {"flagged": 8})
    assert (fit.beta, fit.log10_p) == pytest.approx((0.512, -22.1), abs=0.05)
    kept = fault(folder, (name, {"keep_flagged": True}), "outcome.tsv", instruments="select")
    assert kept.n_snps == 14 and warned(kept, "flagged_rows_kept")


@pytest.mark.parametrize("name", ["fastgwa.txt", "plink2.glm.logistic.hybrid"])
def test_a_fit_that_did_not_converge_is_dropped(name):
    analysis = fault("nonconverged-rows", "exposure.tsv", name)
    assert "rs1005" not in analysis.ids and warned(
        analysis, "dropped_flagged_in_outcome", name, "line 7"
    )


def test_impossible_and_unreadable_p_values_are_named_with_their_lines():
    assert warned(
        fault("p-above-one", "e.tsv", "o.tsv"), "ignored_cells", "o.tsv", "'4.5' on line 2"
    )
    analysis = fault("bad-p-cells", "e.tsv", "o.tsv", instruments="select")
    assert_ivw(analysis, 4, 0.36477)
    assert warned(analysis, "ignored_cells", "'low' on line 2", "'3 e -9x' on line 3")


def test_a_derived_p_is_shown_and_marked():
    first, second = read_sumstats(FAULTS / "derived-p-unmarked" / "e.tsv").rows(2)
    assert (first["p"], first["derived"]) == (pytest.approx(0.06675, abs=1e-5), ["p"])
    assert "derived" not in second


def test_rounding_is_named_as_the_cause():
    analysis = fault("rounded-odds-ratios", "e.tsv", "o.tsv")
    assert warned(analysis, "coarse_rounding", "OR", "0.01") and not warned(analysis, "p_disagrees")


def test_an_se_on_the_odds_ratios_scale_is_converted():
    analysis = fault("se-on-odds-ratio-scale", "e.tsv", "o.tsv")
    fit = analysis.estimates["ivw"]
    # These are from before the file's ratios were rounded to four decimals.
    assert (fit.beta, fit.se) == pytest.approx((2.90062, 0.37249), rel=1e-4)
    assert warned(analysis, "assumed_se_of_ratio")


def test_a_vcfs_trait_line_gives_the_scale_and_the_size():
    analysis = fault("gwasvcf-trait-line", "exposure.tsv", "outcome.vcf")
    assert analysis.outcome.scale == "log_odds"
    assert (analysis.snps[0].n_outcome, analysis.snps[0].cases_outcome) == (462933, 2972)


def test_pgcs_newer_files():
    analysis = fault("pgc-vcf-tsv", "exposure.tsv", "pgc3.vcf.tsv")
    assert (analysis.n_snps, analysis.outcome.scale) == (12, "log_odds")
    assert analysis.provenance.files[1].columns["eaf"] == "FCON" and not warned(
        analysis, "presumed_allele"
    )


def test_plink_2s_other_allele_and_covariates():
    (row,) = read_sumstats(FAULTS / "plink2-ax" / "gwas.glm.logistic.hybrid").rows(1)
    assert (row["effect_allele"], row["other_allele"]) == ("C", "A")
    file = read_sumstats(FAULTS / "inspect-covariate-rows" / "gwas.glm.logistic.hybrid")
    for rows in (file.rows(9), file.preview()):
        assert len({row["snp"] for row in rows}) == len(rows) > 3


@pytest.mark.parametrize("name", ["gemma.assoc.txt", "plink.meta"])
def test_a_count_of_studies_or_missing_people_is_no_sample_size(name):
    (row,) = read_sumstats(FAULTS / "not-a-sample-size" / name).rows(1)
    assert (row["n"], row["pos"]) == (None, 5_000_000)


def test_rsids_are_found_under_any_name():
    analysis = fault("gtex-rsid-column", "gtex.egenes.txt", "outcome_b37.tsv", palindromes="keep")
    assert analysis.ids[0] == "rs1000" and analysis.n_snps == 12


def test_taxa_are_never_pooled():
    with pytest.raises(InputError, match="holds 3 traits"):
        fault("taxa-pooled", "e.tsv", "o.tsv")
    for taxon, beta in TAXA.items():
        assert_ivw(fault("taxa-pooled", ("e.tsv", {"trait": taxon}), "o.tsv"), 10, beta)


@pytest.mark.parametrize(
    "files", [("taxa-pooled/e.tsv", "taxa-pooled/o.tsv"), ("paired-table-many-traits/h.csv",) * 2]
)
def test_a_screen_takes_each_taxon(files):
    exposures, outcomes = ([Source.of(FAULTS / name)] for name in files)
    pairs = screen_of(exposures, outcomes, Settings()).pairs
    found = {p.exposure.name.removeprefix("e: "): p.estimates["ivw"]["beta"] for p in pairs}
    assert found == pytest.approx(TAXA, abs=1e-5) and {pair.n_snps for pair in pairs} == {10}


def test_deflate64_is_not_called_damage():
    with pytest.raises(InputError, match=r"Deflate64.*Unzip it"):
        read_sumstats(FAULTS / "zip-deflate64" / "gwas.zip")
