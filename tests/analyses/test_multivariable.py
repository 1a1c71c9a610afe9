import html
import re
import shlex

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from tests.support import DATA, REAL, codes, half_flipped, needs_real_data, reference_cases

FOLDER = DATA / "follow_ups" / "multivariable"
FILES = [FOLDER / f"two_exposures_{role}.csv" for role in ("exposure1", "exposure2", "outcome")]


def several(*files):
    return ["multivariable", "--exposures", *files[:-1], "--outcome", files[-1]]


def grades(found):
    return [verdict["grade"] for verdict in found["verdicts"]]


def assert_as_in_r(found, expected):
    assert found["n_snps"] == expected["n_snps"]
    for method in ("mv_ivw", "mv_egger"):
        for key in ("beta", "se", "p"):
            ours = [fit[key] for fit in found["estimates"][method]]
            assert ours == approx(expected[method][key], rel=1e-7 if key == "p" else 1e-8)
    assert found["conditional_f"] == approx(expected["conditional_f"], rel=1e-8)
    assert found["q_a"] == approx(expected["q_a"], rel=1e-7)


@pytest.mark.parametrize("load", reference_cases("multivariable"))
def test_matches_the_r_packages(load, answer):
    case, files = load()
    found = answer(*several(*files.values()), "--instruments", "list")
    assert_as_in_r(found, case["expected"])
    is_weak = min(case["expected"]["conditional_f"]) < 10
    assert ("weak_conditional_f" in codes(found)) == is_weak


@needs_real_data
@pytest.mark.parametrize("name", ["lipids_chd", "lipids_sbp"])
def test_one_table_of_all_effects(name, answer):
    folder = REAL / "follow_ups" / "multivariable"
    case = pd.read_json(folder / "expected.json", typ="series", precise_float=True)["cases"][name]
    table = folder / case["files"]["wide"]
    assert_as_in_r(answer(*several(table, table)), case["expected"])


@pytest.mark.parametrize("load", reference_cases("mediation"))
def test_mediation_matches_r(load, answer):
    case, files = load()
    found, expected = answer("mediation", *files.values()), case["expected"]
    expected = expected | expected["adjusted"]
    is_clear = expected["total"]["p"] < 0.05 and expected["proportion"]["beta"] > 0
    for key in ["total", "a", "b", "direct", "indirect", *["proportion"] * is_clear]:
        wanted = expected[key]["beta"], expected[key]["se"]
        assert (found[key]["beta"], found[key]["se"]) == approx(wanted, rel=1e-8)
    assert is_clear or (found["proportion"] is None and "no_proportion" in codes(found))


def test_each_file_is_aligned_to_the_first(answer, tmp_path):
    half_flipped(FILES[1]).to_csv(tmp_path / "mixed.csv", index=False)
    plain, mixed = (
        answer(*several(FILES[0], f, FILES[2])) for f in (FILES[1], tmp_path / "mixed.csv")
    )
    assert mixed["conditional_f"] == approx(plain["conditional_f"])
    assert mixed["estimates"]["mv_ivw"][1]["beta"] == approx(
        plain["estimates"]["mv_ivw"][1]["beta"]
    )


def test_a_snp_that_one_file_lacks_is_accounted_for(answer, tmp_path):
    pd.read_csv(FILES[1])[3:].to_csv(tmp_path / "short.csv", index=False)
    found = answer(*several(FILES[0], tmp_path / "short.csv", FILES[2]), "--instruments", "list")
    assert (found["n_snps"], sum(found["dropped"].values())) == (37, 3)


def test_near_twins_and_too_few_snps_are_refused(refusal, tmp_path):
    table = pd.read_csv(FILES[0])
    noise = np.random.default_rng(1).normal(0, table["se"])
    table.assign(beta=table["beta"] + noise).drop(columns="p", errors="ignore").to_csv(
        tmp_path / "twin.csv", index=False
    )
    assert "nearly the same trait" in refusal(*several(FILES[0], tmp_path / "twin.csv", FILES[2]))
    pd.read_csv(FILES[2])[:2].to_csv(tmp_path / "two.csv", index=False)
    few = several(*FILES[:2], tmp_path / "two.csv")
    assert "at least 3 SNPs" in refusal(*few, "--instruments", "list")
    assert "2 to 10 exposures" in refusal(*several(*FILES[:1] * 11, FILES[2]))


def test_no_file_is_read_more_than_twice(answer, passes):
    answer(*several(*FILES))
    assert [passes[file.name] for file in FILES] == [1, 2, 1]


def test_the_reports_command_repeats_it(answer, tmp_path, monkeypatch):
    monkeypatch.chdir(FOLDER)
    first = answer(*several(*FILES), "--p-threshold", "1e-5", "--out", tmp_path)
    report = html.unescape((tmp_path / "report.html").read_text())
    command = re.search(r">(bwmr multivariable [^<]*)<", report)[1]
    assert answer(*shlex.split(command)[1:], "--out", tmp_path / "again") == first
    assert len(pd.read_csv(tmp_path / "snps.csv")) == first["n_snps"]


def rewritten(path, folder, **columns):
    table = pd.read_csv(path).drop(columns="p", errors="ignore").assign(**columns)
    table.to_csv(folder / path.name, index=False)
    return folder / path.name


def test_an_exposure_with_no_significant_snp_is_still_allowed_for(answer, refusal, tmp_path):
    faint = [rewritten(file, tmp_path, se=lambda t: 20 * t["se"]) for file in FILES[:2]]
    for files in ((FILES[0], faint[1]), (faint[0], FILES[1])):
        found = answer(*several(*files, FILES[2]))
        assert found["alone"].count(None) == 1
        assert codes(found).count("no_own_instruments") == 1
    assert "No exposure has an instrument" in refusal(*several(*faint, FILES[2]))


def test_weak_snps_withhold_the_sentence_on_mediation_too(bwmr, tmp_path):
    noisy = rewritten(FILES[1], tmp_path, se=lambda t: 4 * t["se"])
    printed = bwmr("mediation", FILES[0], noisy, FILES[2], "--instruments", "list")
    assert printed.count("No conclusion can be drawn") == 3
    assert "of its total effect" not in printed


def test_a_direct_effect_that_is_only_a_push_is_not_asserted(bwmr, tmp_path):
    first, random = pd.read_csv(FILES[0]), np.random.default_rng(2)
    pushed = 0.02 * np.sign(first["beta"]) + random.normal(0, 0.002, len(first))
    first.assign(beta=pushed, se=0.002).drop(columns="p", errors="ignore").to_csv(
        tmp_path / "pushed.csv", index=False
    )
    found = bwmr(*several(*FILES[:2], tmp_path / "pushed.csv"), "--json")
    assert found["verdicts"][0]["grade"] == "tentative" and "common_push" in codes(found)


def test_a_switch_for_one_exposure_is_never_ignored(answer, refusal):
    plain = answer(*several(*FILES), "--palindromes", "keep")["estimates"]["mv_ivw"][1]["beta"]
    for option in ("2:swap_alleles", "2:swap_alleles=true", "2:swap_alleles=True"):
        found = answer(*several(*FILES), "--palindromes", "keep", "--exposure-option", option)
        assert found["estimates"]["mv_ivw"][1]["beta"] == approx(-plain)
    assert "true or false" in refusal(*several(*FILES), "--exposure-option", "2:swap_alleles=si")


def whole_studies(folder, *changes):
    """Two exposures and an outcome with two SNPs at each locus, each changed by a function."""
    for file, change in zip(FILES, changes, strict=True):
        table = pd.read_csv(file).drop(columns=["chr", "pos", "p"], errors="ignore")
        table = table.sort_values("snp").assign(chr=1, pos=3_000_000 * np.arange(1, len(table) + 1))
        twins = table.assign(snp=table["snp"] + "0000", pos=table["pos"] + 9, se=table["se"] * 1.01)
        change(pd.concat([table, twins])).assign(n=100_000).to_csv(folder / file.name, index=False)
    return several(*(folder / file.name for file in FILES))


def without(*columns):
    return lambda table: table.drop(columns=list(columns))


def mirrored(table):
    return table.assign(effect_allele=table["other_allele"], other_allele=table["effect_allele"])


def only_z(table):
    return table.assign(z=table["beta"] / table["se"]).drop(columns=["beta", "se", "eaf"])


WHOLE, NO_PLACE, NO_ID = without(), without("chr", "pos"), without("snp")


@pytest.mark.parametrize(
    "changes",
    [(NO_PLACE, WHOLE, NO_PLACE), (NO_PLACE, NO_PLACE, WHOLE), (NO_PLACE, WHOLE, NO_ID)],
)
def test_any_file_can_give_the_positions_or_bridge_the_others(changes, answer, tmp_path):
    plain = answer(*whole_studies(tmp_path, WHOLE, WHOLE, WHOLE))
    found = answer(*whole_studies(tmp_path, *changes))
    assert found["exposures"] == plain["exposures"] and found["n_snps"] == plain["n_snps"] <= 40
    for method, fits in plain["estimates"].items():
        assert found["estimates"][method] == [approx(fit) for fit in fits]


def test_snps_that_could_not_be_clumped_give_no_plain_finding(bwmr, tmp_path):
    found = bwmr(*whole_studies(tmp_path, NO_PLACE, NO_PLACE, NO_PLACE), "--json")
    assert "no_positions" in codes(found) and grades(found) == ["tentative"] * 2


@pytest.mark.parametrize(
    "changes",
    [
        (without("eaf"), mirrored, WHOLE),
        (without("eaf"), lambda table: NO_PLACE(mirrored(table)), WHOLE),
    ],
)
def test_mirrored_alleles_are_caught_between_any_two_files(changes, bwmr, tmp_path):
    found = bwmr(*whole_studies(tmp_path, *changes), "--json")
    assert "mirrored_frequencies" in codes(found) and grades(found) == ["unclear"] * 2


def test_the_outcome_lends_its_frequencies_to_every_exposure(answer, tmp_path):
    def with_frequency(table):
        return only_z(table).assign(eaf=table["eaf"])

    own, lent = (
        answer(*whole_studies(tmp_path, change, change, WHOLE), "--palindromes", "drop")
        for change in (with_frequency, only_z)
    )
    betas = [[fit["beta"] for fit in found["estimates"]["mv_ivw"]] for found in (own, lent)]
    assert betas[1] == approx(betas[0], rel=0.05)


def test_a_list_of_top_hits_and_an_outcome_given_twice_are_named(answer, refusal, tmp_path):
    found = answer(*whole_studies(tmp_path, lambda t: t[t.index < 20], WHOLE, WHOLE))
    assert "dropped_for_an_extract" in codes(found)
    assert "as an exposure and as the outcome" in refusal("mediation", *FILES[:2], FILES[0])
