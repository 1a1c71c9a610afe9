"""Files as their programs write them, where a column's name misleads."""

import pandas as pd
import pytest

import bwmr_core
from bwmr_core import InputError, read_sumstats
from tests.support import FAULTS, analyse_tables, as_file, codes, fault, study_tables


@pytest.mark.parametrize(
    ("folder", "outcome", "beta"),
    [
        ("dialect-gwama-odds-ratios", "gwama2.out", 0.591),
        ("dialect-gwama-odds-ratios", "gwama3.out", 0.591),
        ("flag-saige-spa-converge", "saige.txt", 0.591),
        ("dialect-regenie-htp-crude-or", "outcome.regenie", 0.677),
    ],
)
def test_every_row_gives_the_models_own_effect(folder, outcome, beta):
    analysis = fault(folder, "exposure.tsv", outcome)
    assert (analysis.n_snps, analysis.outcome.ratio_kind) == (120, "odds")
    assert analysis.estimates["bwmr"].beta == pytest.approx(beta, abs=1e-3)
    assert analysis.verdict.grade == "firm"


def test_phewebs_build_is_asked_for():
    files = [FAULTS / "dialect-pheweb-build" / f"phenocode-{name}.tsv" for name in ("ldl", "chd")]
    with pytest.raises(InputError, match="genome build"):
        bwmr_core.analyse_region(*files, gene="PCSK9")
    exposure = read_sumstats(files[0], build="GRCh37")
    found = bwmr_core.analyse_region(exposure, files[1], gene="PCSK9")
    assert exposure.dialect == "PheWeb"
    assert found.estimates["wald"].beta == pytest.approx(0.461, abs=1e-3)


def test_a_parquet_files_binary_column_is_ignored():
    assert fault("parquet-binary-column", "x.csv", "uuid.parquet").n_snps == 80


@pytest.mark.parametrize(
    ("folder", "name", "r2", "n_snps"),
    [("plink-fam-extra-column", "c1", 0.1, 64), ("plink-haploid-x", "c23", 0.01, 16)],
)
def test_clumping_keeps_as_many_as_plink(folder, name, r2, n_snps):
    settings = {"ld_panel": FAULTS / folder / name, "instruments": "select", "clump_r2": r2}
    assert fault(folder, f"{name}_x.tsv", f"{name}_y.tsv", **settings).n_snps == n_snps


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(("lost", "grade"), [(10, "firm"), (11, "tentative")])
def test_losing_over_a_quarter_as_unusable_is_a_doubt(side, lost, grade):
    tables = study_tables(40)
    tables[side] = tables[side].assign(converge=pd.Series([0] * lost + [1] * (40 - lost)))
    analysis = analyse_tables(*tables)
    assert analysis.verdict.grade == grade
    assert ("many_unusable" in codes(analysis)) == (grade != "firm")


def test_a_column_of_effect_alleles_outweighs_a_layouts_alt():
    header = "SNP_ID chrom pos ref alt ea af num_samples beta sebeta pval r2 q_pval i2 direction\n"
    rows = "rs1 1 500 G A A 0.3 9000 0.2 0.1 0.0455 1 1 0 +\n"
    rows += "rs2 1 900 G A G 0.7 9000 0.3 0.1 0.0027 1 1 0 +\n"
    read = [
        (r["effect_allele"], r["other_allele"], r["eaf"]) for r in as_file(header + rows).rows()
    ]
    assert read == [("A", "G", 0.3), ("G", "A", 0.7)]


def test_a_finngen_meta_analysis_of_a_disease_is_in_log_odds():
    header = (
        "#CHR POS REF ALT fg_af_alt fg_af_alt_cases all_inv_var_meta_beta all_inv_var_meta_sebeta\n"
    )
    file = as_file(header + "1 500 G A 0.3 0.3 0.2 0.1\n")
    assert (file.mapping.scale, file.build.name) == ("log_odds", "GRCh38")
