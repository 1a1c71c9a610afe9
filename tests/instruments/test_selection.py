import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
from bed_reader import to_bed

from bwmr_core import InputError
from bwmr_core.genome.panel import Panel
from bwmr_core.sumstats.rows import Rows
from tests.support import analyse_tables, snp_values, study_tables, warned

EXPOSURE, OUTCOME = study_tables()


def crowded(table, rows):
    """The first rows moved to within a few kb of each other."""
    return table.assign(
        chr=table["chr"].where(table.index >= rows, 1),
        pos=np.where(table.index >= rows, table["pos"], 1000 * table.index + 1),
    )


@pytest.mark.parametrize(("rows", "rule"), [(6, "list"), (7, "select")])
def test_auto_selects_when_over_a_fifth_are_crowded(rows, rule):
    analysis = analyse_tables(crowded(EXPOSURE, rows), OUTCOME)
    assert analysis.instruments.rule == rule
    assert warned(analysis, "close_neighbours") == (rule == "list")


@pytest.mark.parametrize(("rows", "rule"), [(1000, "list"), (1001, "select")])
def test_auto_selects_from_over_a_thousand_rows(rows, rule):
    exposure, outcome = study_tables(1000)
    longer = pd.concat([exposure, exposure.head(1).assign(SNP="rs0", chr="X")]).head(rows)
    assert analyse_tables(longer, outcome).instruments.rule == rule


def test_positions_can_come_from_the_outcome_and_their_absence_is_a_warning():
    unplaced = EXPOSURE.drop(columns=["chr", "pos"])
    assert analyse_tables(unplaced, crowded(OUTCOME, 30)).n_snps == 1
    analysis = analyse_tables(unplaced, OUTCOME.drop(columns="pos"), instruments="select")
    assert analysis.instruments.clumping == "none" and warned(analysis, "no_positions")


def test_a_locus_survives_the_loss_of_its_top_snp():
    best, second = (EXPOSURE["beta"] / EXPOSURE["se"]).abs().nlargest(2).index
    exposure = crowded(EXPOSURE, 30)
    assert analyse_tables(exposure, OUTCOME).ids == (EXPOSURE["SNP"][best],)
    assert analyse_tables(exposure, OUTCOME.drop(best)).ids == (EXPOSURE["SNP"][second],)


def test_a_selection_study_picks_the_snps_but_not_their_effects():
    study = EXPOSURE[["SNP"]].assign(p=np.where(EXPOSURE.index % 2, 0.5, 1e-9))
    weak = EXPOSURE.assign(se=EXPOSURE["se"] * 10).drop(columns="p")
    analysis = analyse_tables(weak, OUTCOME, selection=study)
    assert snp_values(analysis) == snp_values(analyse_tables(weak, OUTCOME))[::2]
    assert analysis.dropped == {"above_p_threshold": 15}


def test_standardising_follows_the_formula_and_needs_sample_sizes():
    analysis = analyse_tables(EXPOSURE, OUTCOME, standardise=True, outcome_scale="log_odds")
    z, f = EXPOSURE["beta"] / EXPOSURE["se"], EXPOSURE["eaf"]
    np.testing.assert_allclose(analysis.effects.x, z / np.sqrt(2 * f * (1 - f) * (300_000 + z**2)))
    assert analysis.outcome.scale == "standardised"
    with pytest.raises(InputError, match="the outcome needs a sample size"):
        analyse_tables(EXPOSURE, OUTCOME.drop(columns="n"), standardise=True)


def test_reversing_selects_afresh_from_the_other_file():
    exposure, outcome = study_tables(beta=2.0)
    reverse = analyse_tables(exposure, outcome, reverse=True, exposure_name="first")
    assert snp_values(reverse) == snp_values(
        analyse_tables(outcome, exposure, instruments="select")
    )
    assert reverse.outcome.name == "first" and 0 < reverse.n_snps < 30


@pytest.fixture
def panel(tmp_path):
    """rs2's T travels with rs1's A, though the panel counts its C. rs3 is independent."""
    random = np.random.default_rng(1)
    first, third = random.binomial(2, 0.3, (2, 400))
    second = np.where(np.arange(400) < 6, 1, 2 - first)
    properties = {
        "sid": ["rs1", "rs2", "rs3"],
        "chromosome": ["1"] * 3,
        "bp_position": [1, 1001, 2001],
    }
    properties |= {"allele_1": ["A", "C", "G"], "allele_2": ["G", "T", "T"]}
    to_bed(
        tmp_path / "panel.bed", np.column_stack([first, second, third]).astype("int8"), properties
    )
    return tmp_path / "panel"


def test_not_in_the_panel_and_in_ld_are_different_reasons(panel):
    exposure = crowded(EXPOSURE.head(4), 4).assign(beta=[0.09, 0.08, 0.07, 0.06], se=0.003, p=1e-20)
    analysis = analyse_tables(exposure, OUTCOME, ld_panel=panel, clump_r2=0.1)
    assert analysis.ids == ("rs1", "rs3")
    reasons = {entry.snp: (entry.reason, entry.detail[:14]) for entry in analysis.dropped_snps}
    assert reasons == {"rs2": ("in_ld", "in LD with rs1"), "rs4": ("not_in_ld_panel", "")}


@pytest.mark.parametrize(("instrument", "sign"), [("A,G", 1), ("G,A", -1), ("T,C", 1)])
@pytest.mark.parametrize(("proxy", "proxy_sign"), [("T,C", 1), ("C,T", -1), ("G,A", -1)])
def test_a_proxys_alleles_are_phased(panel, instrument, sign, proxy, proxy_sign):
    exposure = f"SNP,EA,NEA,beta,se\nrs1,{instrument},0.1,0.01\n"
    outcome = f"SNP,EA,NEA,beta,se\nrs3,G,T,0.9,0.01\nrs2,{proxy},0.05,0.01\n"
    (snp,) = analyse_tables(exposure, outcome, ld_panel=panel, proxies=True).snps
    assert (snp.snp, snp.beta_outcome, snp.proxy[:3]) == ("rs1", 0.05 * sign * proxy_sign, "rs2")
    with pytest.raises(InputError, match="no SNP in common"):
        analyse_tables(exposure, outcome, ld_panel=panel)


@pytest.mark.parametrize("ending", [".bed", ".bim", ".fam"])
@pytest.mark.parametrize("keep", [0, 0.5, 0.9])
def test_a_damaged_panel_is_an_input_error(panel, ending, keep):
    path = panel.with_suffix(ending)
    path.write_bytes(path.read_bytes()[: int(keep * 0.9 * path.stat().st_size)])
    with pytest.raises(InputError, match="panel"):
        analyse_tables(crowded(EXPOSURE, 30), OUTCOME, ld_panel=panel)


def test_r_is_that_of_the_haplotypes_and_skips_missing_genotypes(tmp_path):
    random = np.random.default_rng(4)
    first = random.random((2, 20_001)) < 0.3
    second = np.where(random.random(first.shape) < 0.7, first, random.random(first.shape) < 0.5)
    genotypes = np.column_stack([first.sum(axis=0), second.sum(axis=0)]).astype("int8")
    genotypes[:500, 1] = -127
    to_bed(tmp_path / "p.bed", genotypes, {"sid": ["rs1", "rs2"]})
    panel = Panel(tmp_path / "p")
    variants, _ = panel.find(Rows.of(np.arange(2), snp=pa.array(["rs1", "rs2"])).pick())
    (r,) = panel.correlations(variants[:1], variants[1:])
    assert r == pytest.approx(np.corrcoef(first.ravel(), second.ravel())[0, 1], abs=0.01)
    assert panel.frequencies(variants) == pytest.approx([first.mean(), second[:, 500:].mean()])
