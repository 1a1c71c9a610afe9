"""Two good files that are hard to join: missing pieces, mirrored rows, and the user's settings."""

import numpy as np
import pytest

from bwmr_core import InputError, Settings, analyse, read_sumstats, saving
from bwmr_core.instruments.frequencies import compare
from bwmr_core.sumstats.text.source import Source
from tests.support import (
    DATA,
    FAULTS,
    analyse_tables,
    as_file,
    assert_ivw,
    codes,
    fault,
    methods_text,
    repeat_command,
    screen_of,
    snp_values,
    study_tables,
    warned,
)

EXPOSURE, OUTCOME = study_tables()
CLEAN = analyse_tables(EXPOSURE, OUTCOME)
PANEL = FAULTS / "ld-panel-not-applied" / "ld"


def test_one_allele_is_oriented_by_the_other_files_pair():
    analysis = fault("no-other-allele", "e.tsv", "o.tsv")
    assert_ivw(analysis, 20, 0.36258, 0.04656)
    assert warned(analysis, "one_allele", "o.tsv")
    reverse = fault("no-other-allele", "o.tsv", "e.tsv")
    assert reverse.n_snps == 20 and all(snp.other_allele for snp in reverse.snps)
    swapped = fault("no-other-allele", "e.tsv", ("o.tsv", {"swap_alleles": True}))
    assert_ivw(swapped, 20, -0.36258)


@pytest.mark.parametrize("lone", [0, 1])
def test_one_allele_drops_what_it_leaves_ambiguous(lone):
    tables = [EXPOSURE.copy(), OUTCOME.copy()]
    for table in tables:
        table["effect_allele"], table["other_allele"] = "A", ["T", *"G" * 29]
    tables[lone].loc[1, "effect_allele"] = "T"
    tables[lone] = tables[lone].drop(columns="other_allele")
    dropped = analyse_tables(*tables).dropped
    assert dict(dropped) == {"allele_mismatch": 1, "palindromic_ambiguous": 1}


def test_one_allele_cannot_choose_between_two_variants_at_a_site():
    exposure = EXPOSURE.assign(effect_allele="A", other_allele="G")
    exposure.loc[30] = exposure.loc[0].replace("G", "C")
    analysis = analyse_tables(
        exposure, OUTCOME.assign(effect_allele="A").drop(columns="other_allele")
    )
    assert analysis.n_snps == 29 and "rs1" not in analysis.ids


def test_the_panel_lends_alleles_when_both_files_lack_them():
    without = {"columns": {"other_allele": None}}
    files = ("e.tsv", without), ("o.tsv", without)
    assert warned(fault("ld-panel-not-applied", *files), "only_effect_alleles")
    assert_ivw(fault("ld-panel-not-applied", *files, ld_panel=PANEL), 18, 0.36344)


def test_z_scores_borrow_frequencies_from_the_other_file_or_the_panel():
    analysis = fault("eqtlgen-no-frequency", "e.tsv", "o.tsv")
    assert_ivw(analysis, 20, 0.14079, 0.01808)
    assert warned(analysis, "borrowed_frequencies", "o.tsv") and "came from o.tsv" in methods_text(
        analysis
    )
    bare = "o.tsv", {"columns": {"eaf": None}}
    with pytest.raises(InputError, match="none to lend"):
        fault("eqtlgen-no-frequency", "e.tsv", bare)
    from_panel = fault("eqtlgen-no-frequency", "e.tsv", bare, ld_panel=PANEL, instruments="list")
    assert from_panel.n_snps == 20 and warned(from_panel, "borrowed_frequencies", "LD panel")


def test_swapped_alleles_are_caught_with_nine_snps():
    analysis = fault("swapped-alleles-few-snps", "e.tsv", "o.tsv")
    assert analysis.verdict.grade == "unclear" and warned(analysis, "mirrored_frequencies")
    mended = fault("swapped-alleles-few-snps", "e.tsv", ("o.tsv", {"swap_alleles": True}))
    assert_ivw(mended, 9, 0.37905)
    assert not warned(mended, "mirrored_frequencies")


@pytest.mark.parametrize(("n_snps", "least_caught"), [(1, 0.55), (3, 0.9), (9, 0.99), (200, 0.99)])
def test_frequencies_are_weighed_at_any_number_of_snps(n_snps, least_caught):
    rng = np.random.default_rng(n_snps)
    first = rng.uniform(0.05, 0.95, (400, n_snps))
    near, far = (np.clip(first + rng.normal(0, sd, first.shape), 0.01, 0.99) for sd in (0.02, 0.15))

    def called_mirrored(second):
        return np.mean([compare(*pair) == "mirrored" for pair in zip(first, second, strict=True)])

    assert called_mirrored(1 - near) >= least_caught
    assert called_mirrored(near) == 0 and called_mirrored(far) <= 0.02


def test_an_insertion_is_not_the_deletion_at_the_same_site():
    assert_ivw(fault("mirror-indel", "e.tsv", "o.tsv"), 19, 0.35436)


@pytest.mark.parametrize(("frequency", "n_snps"), [(0.7, 30), (0.03, 29)])
def test_without_ids_or_a_reference_an_indels_frequency_decides(frequency, n_snps):
    exposure, outcome = EXPOSURE.copy(), OUTCOME.drop(columns="SNP")
    exposure.loc[0, ["effect_allele", "other_allele", "eaf"]] = "AT", "A", 0.3
    outcome.loc[0, ["effect_allele", "other_allele", "eaf"]] = "A", "AT", frequency
    assert analyse_tables(exposure, outcome).n_snps == n_snps


def test_chromosome_25_is_mitochondrial_only_where_it_can_be():
    assert fault("plink-chr25-par", "exposure.assoc", "outcome.tsv").n_snps == 4
    rows = as_file(EXPOSURE.head(2).assign(chr=25, pos=[3_000, 300_000])).rows()
    assert [row["chrom"] for row in rows] == ["MT", "X"]


def test_a_threshold_that_the_user_gave_holds_for_a_list():
    files = "p-threshold-ignored", "e.tsv", "o.tsv"
    analysis = fault(*files, p_threshold=1e-5)
    assert_ivw(analysis, 10, 0.35199, 0.06886)
    assert "with p < 1 × 10⁻⁵" in methods_text(analysis)
    assert fault(*files).n_snps == 20 and "p <" not in methods_text(fault(*files))
    sources = ([Source.of(FAULTS / files[0] / name)] for name in files[1:])
    assert screen_of(*sources, Settings(p_threshold=1e-5)).pairs[0].n_snps == 10


def test_a_given_value_that_equals_the_default_counts_and_is_saved():
    exposure = EXPOSURE.assign(p=np.where(np.arange(30) < 5, 1e-6, 1e-9))
    given = analyse_tables(exposure, OUTCOME, p_threshold=5e-8)
    assert (given.n_snps, analyse_tables(exposure, OUTCOME).n_snps) == (25, 30)
    for analysis, is_repeated in ((given, True), (CLEAN, False)):
        reopened = saving.reopen(Source("analysis.json", analysis.to_bytes()))
        assert ("--p-threshold" in repeat_command(reopened)) == is_repeated
        assert snp_values(reopened) == snp_values(analysis)


@pytest.mark.parametrize("settings", [{}, {"clump_r2": 0.001, "clump_kb": 10_000}])
def test_a_panel_clumps_a_short_list(settings):
    analysis = fault("ld-panel-not-applied", "e.tsv", "o.tsv", ld_panel=PANEL, **settings)
    assert_ivw(analysis, 18, 0.36344)
    assert "clumped at r² 0.001" in methods_text(analysis)


def test_a_window_clumps_a_short_list():
    assert analyse_tables(EXPOSURE, OUTCOME, clump_kb=3_000).dropped["near_stronger_snp"] == 8


def test_an_r2_without_a_panel_is_a_warning_and_is_not_reported_as_done():
    analysis = fault("cis-correlated-snps", "e.tsv", "o.tsv", clump_r2=0.3)
    assert warned(analysis, "unused_clump_r2", "0.3")
    assert "0.3" not in methods_text(analysis) + repeat_command(analysis)
    assert_ivw(
        fault("cis-correlated-snps", "e.tsv", "o.tsv", instruments="list"), 8, 0.36908, 0.07415
    )


@pytest.mark.parametrize(
    "choice", [{"sheet": "S1"}, {"study": "EUR"}, {"keep_flagged": True}, {"sample_size": 900}]
)
def test_a_choice_that_does_not_apply_to_a_file_is_a_warning(choice):
    assert warned(
        analyse(as_file(EXPOSURE, **choice), as_file(OUTCOME, "outcome")), "unused_choice"
    )


def test_other_settings_that_cannot_be_applied_are_warnings():
    swapped = analyse_tables(
        OUTCOME, EXPOSURE, selection=EXPOSURE, reverse=True, instruments="list"
    )
    assert warned(swapped, "unused_selection") and warned(swapped, "unused_list")
    unplaced = (table.drop(columns=["chr", "pos"]) for table in (EXPOSURE, OUTCOME))
    assert warned(analyse_tables(*unplaced, clump_kb=500), "unused_clump_kb")
    paired = "SNP,bx,bxse,by,byse\nrs1,1,.1,1,.1\n"
    assert warned(analyse_tables(paired, palindromes="drop"), "unused_palindrome_rule")
    assert warned(
        analyse_tables(EXPOSURE, OUTCOME, standardise=True, outcome_units="kg"),
        "unused_units",
        "kg",
    )


def test_one_snp_is_kept_from_the_mhc():
    places = {"chr": [6] * 4 + [1] * 26, "pos": np.arange(30) * 3_000_000 + 26_000_000}
    tables = EXPOSURE.assign(**places), OUTCOME.assign(**places)
    selected = analyse_tables(*tables, instruments="select", p_threshold=1)
    assert dict(selected.dropped) == {"in_mhc": 2} and warned(selected, "one_from_mhc", "3 SNPs")
    listed = analyse_tables(*tables)
    assert listed.n_snps == 30 and warned(listed, "several_in_mhc", "3 of")


@pytest.mark.parametrize(("effect_first", "n_snps"), [(False, 29), (True, 30)])
def test_ids_that_spell_two_indels_part_them_if_the_files_spell_alike(effect_first, n_snps):
    exposure, outcome = EXPOSURE.copy(), EXPOSURE.assign(beta=OUTCOME["beta"], p=None)
    exposure.loc[0, ["effect_allele", "other_allele", "eaf"]] = "AT", "A", 0.3
    outcome.loc[0, ["effect_allele", "other_allele", "eaf"]] = "A", "AT", 0.7
    for table in (exposure, outcome):
        alleles = table[["other_allele", "effect_allele"]].copy()
        if effect_first and table is outcome:
            alleles.iloc[1:] = alleles.iloc[1:, ::-1].to_numpy()
        table["SNP"] = table[["chr", "pos"]].astype(str).join(alleles).agg(":".join, axis=1)
    assert analyse_tables(exposure, outcome).n_snps == n_snps


def test_the_panel_shows_mirrored_alleles_where_one_file_has_no_frequency():
    folder = DATA / "follow_ups" / "cis"
    exposure = read_sumstats(folder / "region_exposure.csv", columns={"eaf": None})
    for swapped in (False, True):
        outcome = read_sumstats(folder / "region_outcome.csv", side="outcome", swap_alleles=swapped)
        analysis = analyse(
            exposure, outcome, Settings(clump_r2=0.3), ld_panel=folder / "region_panel"
        )
        assert warned(analysis, "mirrored_frequencies", "outcome.csv and the LD panel") == swapped


def test_a_list_from_one_locus_is_never_firm():
    tables = (table.assign(chr=1, pos=1_000 * (table.index + 1)) for table in (EXPOSURE, OUTCOME))
    analysis = analyse_tables(*tables, instruments="list")
    assert (CLEAN.verdict.grade, analysis.verdict.grade) == ("firm", "tentative")
    assert codes(analysis.judgements[0]) == ["close_neighbours"]


def test_a_scale_or_builds_that_cannot_hold_get_a_warning():
    standardised = analyse_tables(EXPOSURE, OUTCOME, standardise=True, outcome_scale="log_odds")
    assert warned(standardised, "unused_scale")
    files = as_file(EXPOSURE, build="GRCh37"), as_file(OUTCOME, "outcome", build="GRCh38")
    assert warned(analyse(*files), "builds_conflict")
