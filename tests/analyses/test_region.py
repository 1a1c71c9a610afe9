import html
import re
import shlex

import pandas as pd
import pytest
from pytest import approx

from bwmr_core.simulation.examples import region_example
from tests.support import DATA, codes, half_flipped, reference_cases

FOLDER = DATA / "follow_ups" / "cis"
PAIR = [FOLDER / "region_exposure.csv", FOLDER / "region_outcome.csv"]
PANEL = ["--ld-panel", FOLDER / "region_panel"]


@pytest.mark.parametrize("load", reference_cases("cis"))
def test_correlated_fits_match_r(load, answer):
    case, files = load()
    expected = case["expected"]
    chosen = (
        ["--instruments", "list"] if "clump_r2" not in case["settings"] else ["--clump-r2", 0.3]
    )
    found = answer(
        "region", files["exposure"], files["outcome"], "--ld-panel", files["panel"], *chosen
    )
    assert set(found["instruments"]) == set(expected["snps"])
    for method in ("ivw", "egger"):
        fit, theirs = found["estimates"][f"{method}_correlated"], expected[method]
        assert (fit["beta"], fit["se"]) == approx((theirs["beta"], theirs["se"]), rel=1e-8)


@pytest.mark.parametrize("load", reference_cases("coloc"))
def test_colocalisation_matches_coloc(load, answer):
    case, files = load()
    is_binary = case["settings"]["outcome_type"] != "quantitative"
    found = answer("region", *files.values(), *["--outcome-scale", "log_odds"] * is_binary)["coloc"]
    expected = case["expected"]
    assert (found["n_snps"], found["top_snp"]) == (expected["n_snps"], expected["top_snp"])
    assert found["pp"] == approx(expected["pp"], rel=1e-8)


def test_without_a_panel_the_top_snp_stands_alone(answer):
    found, table = answer("region", *PAIR), pd.read_csv(PAIR[0])
    assert list(found["estimates"]) == ["wald"]
    assert found["instruments"] == [table["snp"][(table["beta"] / table["se"]).abs().idxmax()]]
    assert "only_the_top_snp" in codes(found)


def test_the_sign_of_ld_follows_the_effect_alleles(answer, tmp_path):
    half_flipped(PAIR[0]).to_csv(tmp_path / "mixed.csv", index=False)
    plain, mixed = (
        answer("region", file, PAIR[1], *PANEL, "--clump-r2", 0.3)["estimates"]["ivw_correlated"]
        for file in (PAIR[0], tmp_path / "mixed.csv")
    )
    assert (mixed["beta"], mixed["se"]) == approx((plain["beta"], plain["se"]))


def test_a_file_of_significant_snps_gets_a_warning(answer, tmp_path):
    table = pd.read_csv(PAIR[0])
    table[(table["beta"] / table["se"]).abs() > 5].to_csv(tmp_path / "hits.csv", index=False)
    assert "coloc_only_significant" in codes(answer("region", tmp_path / "hits.csv", PAIR[1]))


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        (["--gene", "PCSK99", "--exposure-build", "GRCh37"], "PCSK9"),
        (["--gene", "PCSK9"], "build"),
        (["--region", "22:1-1000"], "widen the region"),
        (["--region", "1:1-90000000"], "10 Mb"),
        (["--region", "somewhere"], "somewhere"),
    ],
)
def test_a_region_that_cannot_be_used_gets_a_remedy(words, remedy, refusal):
    assert remedy in refusal("region", *PAIR, *words)


def test_the_reports_command_repeats_it(answer, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    first = answer("region", *PAIR, *PANEL, "--clump-r2", 0.3, "--out", tmp_path)
    report = html.unescape((tmp_path / "report.html").read_text())
    command = re.search(r">(bwmr region [^<]*)<", report)[1]
    assert answer(*shlex.split(command)[1:], "--out", tmp_path / "again") == first


def test_files_the_wrong_way_round_give_no_finding(bwmr, tmp_path):
    for source in region_example()[:2]:
        (tmp_path / source.name).write_bytes(source.content)
    files = tmp_path / "simulated_protein.csv", tmp_path / "simulated_outcome.csv"
    right, wrong = (bwmr("region", *files[::order], "--json") for order in (1, -1))
    assert (right["verdict"]["grade"], wrong["verdict"]["grade"]) == ("firm", "unclear")
    assert "runs_backwards" in codes(wrong)


def test_flanks_with_no_gene_are_said_to_be_idle(answer):
    assert "unused_flanks" in codes(answer("region", *PAIR, "--flank-kb", 5))
