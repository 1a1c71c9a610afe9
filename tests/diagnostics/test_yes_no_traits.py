"""Steiger, log odds and power, beside TwoSampleMR and the published formulas."""

import io

import numpy as np
import pandas as pd
import pytest

from bwmr_core import InputError, Settings, analyse, saving
from bwmr_core.diagnostics.statistics import Design
from bwmr_core.kinds import summary_of
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views import tables
from bwmr_core.views.report.files import files_of
from bwmr_core.views.summaries.pair import PairSummary
from tests.support import FAULTS, analyse_tables, as_file, reference_cases, study_tables, warned

RARE = [
    pd.read_csv(FAULTS / "steiger-binary" / f"{s}.tsv", sep="\t") for s in ("exposure", "outcome")
]
BOLT = [FAULTS / "bolt-binary-odds-ratio" / name for name in ("e.tsv", "o.tsv")]


def steiger(analysis):
    return analysis.to_dict()["diagnostics"]["steiger"]


@pytest.mark.parametrize("case", reference_cases("steiger", "bmi_chd"))
def test_steiger_matches_twosamplemr(case):
    case, files = case()
    told = {
        f"{side}_{name}": value
        for side, about in case["settings"].items()
        for name, value in about.items()
        if name != "type"
    }
    expected, paths = case["expected"], (files["exposure"], files["outcome"])
    before, after = (
        analyse(*paths, Settings(instruments="list", methods=["ivw"], steiger_filter=on, **told))
        for on in (False, True)
    )
    found = steiger(before)
    assert [found["r2_exposure"], found["r2_outcome"], found["p"]] == pytest.approx(
        [expected["r2_exposure"], expected["r2_outcome"], expected["p_effective_n"]],
        rel=1e-8,
        abs=0,
    )
    table, per_snp = tables.snps(before), expected["per_snp"]
    for ours, theirs in (("r2_exposure",) * 2, ("r2_outcome",) * 2, ("steiger_p", "p")):
        np.testing.assert_allclose(table[ours], per_snp[theirs], rtol=1e-8)
    assert list(table["direction"] == "forward") == per_snp["keep"]
    assert list(after.filtered) == expected["dropped"]
    result = after.to_dict()
    for name in ("beta", "se"):
        assert result["estimates"]["ivw"][name] == pytest.approx(
            expected["ivw_after_filtering"][name], rel=1e-8
        )
    assert result["before_steiger_filter"]["estimates"] == before.to_dict()["estimates"]


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t,
        lambda t: t.rename(columns={"log_or": "beta"}),
        lambda t: t.drop(columns="n_controls").assign(n=400_000),
        lambda t: t.drop(columns=["n_cases", "n_controls"]).assign(n=400_000),
        lambda t: t.drop(columns="eaf"),
    ],
    ids=["as it is", "called beta", "cases and total", "no counts", "no frequency"],
)
def test_a_rare_diseases_effect_runs_forwards(change):
    analysis = analyse_tables(change(RARE[0]), RARE[1], exposure_prevalence=0.005)
    assert (analysis.verdict.grade, analysis.exposure.scale) == ("firm", "log_odds")
    assert steiger(analysis)["r2_exposure"] == pytest.approx(0.045, rel=0.03)
    # With the effective size. The total size, 400,000, would give 2e-73.
    assert steiger(analysis)["log10_p"] == pytest.approx(-13.4, abs=0.1)


def test_as_an_outcome_it_runs_backwards_and_standardising_hides_neither():
    assert "other way" in analyse_tables(*RARE[::-1]).verdict.text
    assert "other way" in analyse_tables(*RARE[::-1], standardise=True).verdict.text
    assert analyse_tables(*RARE, standardise=True).verdict.grade == "firm"


def test_counts_come_from_a_vcfs_header_and_daners_column_names():
    vcf = "##SAMPLE=<ID=s,TotalControls=900,TotalCases=100>\n#CHROM POS ID REF ALT QUAL FILTER "
    vcf += "INFO FORMAT s\n1 5 rs1 G A . . . ES:SE 0.5:0.2\n"
    daner = "SNP A1 A2 FRQ_A_30 FRQ_U_70 OR SE\nrs1 A G 0.3 0.2 2 0.1\n"
    (snp,) = analyse(as_file(daner), as_file(vcf.replace(" ", "\t"), "outcome")).snps
    assert (snp.cases_exposure, snp.controls_exposure) == (30, 70)
    assert (snp.cases_outcome, snp.controls_outcome, snp.n_outcome) == (100, 900, 1000)


@pytest.mark.parametrize("case", reference_cases("log_odds"))
def test_a_linear_models_effects_become_log_odds(case):
    case, files = case()
    settings = Settings(outcome_scale="risk", **case["settings"])
    analysis, expected = analyse(files["paired"], settings=settings), case["expected"]
    for name in ("beta", "se", "p"):
        found = getattr(analysis.estimates["ivw"], name)
        assert found == pytest.approx(expected["ivw_log_odds"][name], rel=1e-8, abs=0)
    np.testing.assert_allclose(tables.snps(analysis)["se_outcome"], expected["per_snp"]["se"])
    reopened = saving.reopen(Source("analysis.json", analysis.to_bytes()))
    assert reopened.to_dict() == analysis.to_dict()


def test_linear_effects_declared_to_be_log_odds_are_a_warning(bwmr):
    assert warned(analyse(*BOLT, Settings(outcome_scale="log_odds")), "not_log_odds", "BOLT-LMM")
    assert "--outcome-cases" in bwmr("run", *BOLT, "--outcome-scale", "risk", status=2)
    counts = ["--outcome-cases", 2000, "--outcome-controls", 98_000]
    assert "Odds ratio: 1.45" in bwmr("run", *BOLT, "--outcome-scale", "risk", *counts)
    assert "do not look like log odds" in bwmr("run", *BOLT, *counts)
    exposure, outcome = study_tables()
    linear = outcome.assign(beta=outcome["beta"] * 0.14, se=outcome["se"] * 0.14)
    assert warned(analyse_tables(exposure, linear, outcome_scale="log_odds"), "not_log_odds")


def test_what_cannot_be_applied_is_said():
    exposure, outcome = study_tables()
    unsized = outcome.drop(columns="n")
    assert warned(
        analyse_tables(exposure, unsized, steiger_filter=True), "unused_steiger_filter", "30 SNPs"
    )
    assert warned(analyse_tables(exposure, unsized, outcome_cases=10), "unused_counts")
    assert warned(analyse_tables(exposure, outcome, outcome_prevalence=0.1), "unused_prevalence")
    with pytest.raises(InputError, match="standard deviations"):
        analyse_tables(exposure, outcome, standardise=True, outcome_scale="risk")
    with pytest.raises(InputError, match="leaves no SNP"):
        analyse_tables(RARE[1].assign(n=10**7), RARE[0], steiger_filter=True)


def test_the_filter_names_its_snps_and_shows_both_fits(bwmr):
    printed = bwmr("run", FAULTS / "steiger-filtering" / "p.csv", "--steiger-filter")
    assert all(part in printed for part in ("rs1000, rs1037, rs1074", "0.577 (", "0.371 ("))


@pytest.mark.parametrize("name", ["harmonised-csv-p-zero", "steiger-binary"])
def test_harmonised_csv_has_what_twosamplemrs_direction_tests_need(name):
    analysis = analyse(*(FAULTS / name / f"{side}.tsv" for side in ("exposure", "outcome")))
    content = files_of(PairSummary)["harmonised.csv"].build(summary_of(analysis))
    table = pd.read_csv(io.BytesIO(content))
    for side in ("exposure", "outcome"):
        assert (table[f"r.{side}"] ** 2).sum() == pytest.approx(steiger(analysis)[f"r2_{side}"])
        assert (table[[f"{key}.{side}" for key in ("pval", "rsq", "effective_n")]] > 0).all().all()
    assert ("ncase.exposure" in table) == (name == "steiger-binary")
    assert steiger(analyse_tables(content)) == pytest.approx(steiger(analysis))


@pytest.mark.parametrize("case", reference_cases("power"))
def test_power(case):
    case, files = case()
    for at, row in pd.read_csv(files["scenarios"]).iterrows():
        share = row["cases"] / row["n"] if "cases" in row else None
        design, goal = Design(row["n"], row["r2"], share, row["alpha"]), row["target_power"]
        found = design.power(row["beta"]), design.minimal_effect(goal)
        expected = [case["expected"][key][at] for key in ("power", "minimal_effect", "needed_n")]
        assert found == pytest.approx(expected[:2], rel=1e-8)
        assert design.people_needed(row["beta"], goal) == expected[2]
