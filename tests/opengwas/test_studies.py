"""A study of OpenGWAS serves wherever a file does."""

import json

import numpy as np
import pytest

from bwmr_core import (
    InputError,
    Settings,
    analyse,
    analyse_mediation,
    analyse_multivariable,
    analyse_region,
    load,
    read_sumstats,
    screen,
)
from bwmr_core.cli import main
from tests.stand_in import REGION, clumped, tables
from tests.support import as_file, codes, methods_text, repeat_command, warned

BMI, HEART, LDL = "opengwas:ieu-a-2", "opengwas:ieu-a-7", "opengwas:ieu-a-300"
FILES = {key: table.assign(n=300_000) for key, table in tables().items()}
FILES["ieu-a-7"] = tables()["ieu-a-7"].assign(ncase=60_000, ncontrol=120_000)
IVW = Settings(methods=["ivw"])


def numbers(analysis):
    return {key: pytest.approx((fit.beta, fit.se)) for key, fit in analysis.estimates.items()}


def test_two_studies_give_what_the_same_rows_in_files_give(opengwas):
    ours, theirs = analyse(BMI, HEART), analyse(clumped(FILES["ieu-a-2"]), FILES["ieu-a-7"])
    assert ours.ids == theirs.ids and ours.verdict.grade == theirs.verdict.grade == "firm"
    assert {key: (fit.beta, fit.se) for key, fit in ours.estimates.items()} == numbers(theirs)
    assert (ours.exposure.name, ours.exposure.unit) == ("Body mass index", "SD")
    assert ours.outcome.ratio_kind == "odds" and ours.warnings == ()
    assert "ready-made list, clumped at r² 0.001 within 10,000 kb" in methods_text(ours)
    assert {headers["X-Api-Source"][:5] for _, _, headers in opengwas.requests} == {"bwmr/"}


def test_300_instruments_take_8_requests_and_a_change_takes_none(opengwas):
    assert analyse("opengwas:ukb-b-1", HEART, IVW).n_snps == 300
    assert len(opengwas.requests) == 8
    assert (
        analyse("opengwas:ukb-b-1", HEART, Settings(exclude=["rs1"], palindromes="drop")).n_snps
        == 299
    )
    assert len(opengwas.requests) == 8


def test_other_settings_are_clumped_anew_by_the_service_alone(opengwas):
    analysis = analyse(
        BMI, HEART, Settings(methods=["ivw"], p_threshold=1e-5, clump_r2=0.01, clump_kb=5.0)
    )
    (body,) = opengwas.asked("tophits")
    assert [body[key] for key in ("preclumped", "pval", "r2", "kb", "pop")] == [
        0,
        1e-5,
        0.01,
        5,
        "EUR",
    ]
    assert analysis.n_snps == len(clumped(FILES["ieu-a-2"], 1e-5, 5))
    assert "by the service at r² 0.01 within 5 kb, in its EUR" in methods_text(analysis)
    assert not [code for code in codes(analysis) if code.startswith("unused")]
    assert "--clump-r2 0.01" in repeat_command(analysis)
    with pytest.raises(InputError, match="stricter threshold"):
        analyse(BMI, HEART, Settings(p_threshold=0.05))


def test_a_files_candidates_are_clumped_before_any_is_sent(opengwas):
    analysis = analyse(FILES["ieu-a-2"], HEART, IVW)
    assert {key: (f.beta, f.se) for key, f in analysis.estimates.items()} == numbers(
        analyse(FILES["ieu-a-2"], FILES["ieu-a-7"], IVW)
    )
    assert sorted(
        snp for body in opengwas.asked("associations") for snp in body["variant"]
    ) == sorted(analysis.ids)


def test_snps_without_rsids_are_asked_for_by_position(opengwas):
    own = clumped(FILES["ieu-a-2"]).assign(rsid=lambda table: "private_" + table["rsid"])
    assert analyse(own, HEART, IVW).n_snps == len(own)
    assert "private" not in json.dumps(opengwas.asked("associations"))


def test_a_study_against_a_file_sends_nothing_of_the_file(opengwas):
    assert analyse(BMI, FILES["ieu-a-7"], IVW).n_snps > 190 and not opengwas.asked("associations")


def test_the_reverse_takes_the_outcomes_own_instruments(opengwas):
    analysis = analyse(BMI, HEART, Settings(methods=["ivw"], reverse=True))
    assert set(analysis.ids) == set(
        clumped(FILES["ieu-a-7"])["rsid"]
    ) and analysis.exposure.name.startswith("Cor")
    assert "reverse_from_an_extract" not in codes(analysis)


def test_proxies_stand_in_only_for_what_the_outcome_lacks(opengwas):
    heart = opengwas.tables["ieu-a-7"]
    opengwas.tables["ieu-a-7"] = heart[~heart["rsid"].isin(["rs1", "rs4"])]
    assert analyse(BMI, HEART, IVW).dropped == {"not_in_outcome": 2}
    analysis = analyse(BMI, HEART, Settings(methods=["ivw"], proxies=True))
    assert {snp.snp: snp.proxy for snp in analysis.snps if snp.proxy} == {
        "rs1": "rs2",
        "rs4": "rs5",
    }
    assert analysis.snps[analysis.ids.index("rs1")].beta_outcome == heart["beta"][1]
    assert analysis.dropped == {} and codes(analysis) == ["proxies_used"]


def test_blanks_and_a_p_of_zero(opengwas):
    opengwas.tables["ieu-a-2"] = opengwas.tables["ieu-a-2"].assign(
        eaf=np.nan, p=lambda t: t["p"].where(t.index > 0, 0)
    )
    opengwas.tables["ieu-a-7"] = opengwas.tables["ieu-a-7"].assign(
        beta=lambda t: t["beta"].where(t.index != 3)
    )
    analysis = analyse(BMI, HEART, IVW)
    assert "rs1" in analysis.ids and analysis.dropped == {"unusable_in_outcome": 1}


def test_fetched_rows_are_checked_as_a_files_are(opengwas):
    opengwas.tables["ieu-a-7"] = opengwas.tables["ieu-a-7"].assign(beta=lambda t: np.exp(t["beta"]))
    analysis = analyse(BMI, HEART, IVW)
    assert warned(analysis, "odds_ratios_as_beta", HEART) and analysis.verdict.grade == "unclear"


@pytest.mark.parametrize("first", [BMI, FILES["ieu-a-2"]], ids=["study", "file"])
def test_several_exposures_and_mediation(opengwas, first):
    result = analyse_multivariable([first, LDL], HEART)
    assert [fit.beta for fit in result.ivw.estimates] == pytest.approx([0.4, 0.5], abs=0.06)
    assert result.n_snps > 260 and result.warnings == ()
    assert analyse_mediation(first, LDL, HEART).verdict.grade == "none"


def test_a_screen_gives_each_pair_its_own_result(opengwas):
    result = screen(
        [BMI, FILES["ieu-a-300"], "opengwas:bbj-a-1"], [HEART], IVW, both_directions=True
    )
    pairs = {(pair.exposure.name, pair.outcome.name): pair for pair in result.pairs}
    for name, trait in (("Body mass index", BMI), ("exposure 2", FILES["ieu-a-300"])):
        alone = analyse(trait, HEART, IVW).estimates["ivw"].beta
        assert pairs[name, "Coronary heart disease"].estimates["ivw"]["beta"] == pytest.approx(
            alone
        )
    assert "no SNP with p" in pairs["Body mass index (2)", "Coronary heart disease"].reason
    assert pairs[
        "Coronary heart disease", "Body mass index"
    ].n_snps and "We retrieved" in methods_text(result)


def test_a_region_is_one_range_of_each_study(opengwas):
    ours = analyse_region(BMI, HEART, region=REGION).to_dict()
    theirs = analyse_region(FILES["ieu-a-2"], FILES["ieu-a-7"], region=REGION).to_dict()
    assert (ours["coloc"], ours["estimates"]) == (theirs["coloc"], theirs["estimates"])
    assert [len(body["variant"]) for body in opengwas.asked("associations")] == [1, 1]
    with pytest.raises(InputError, match="Name a gene or a region"):
        analyse_region(BMI, HEART)


def test_a_region_of_a_file_in_another_build(opengwas):
    own = FILES["ieu-a-2"].query("chr == '22'").assign(position=lambda t: t["position"] + 3_000_000)
    assert analyse_region(own, HEART).to_dict()["coloc"]["n_snps"] == 200


def test_studies_that_do_not_suit_each_other(opengwas):
    assert {"ancestries_differ", "sexes_differ"} <= set(
        codes(analyse(BMI, "opengwas:bbj-a-1", IVW))
    )
    linear = analyse("opengwas:ukb-b-1", "opengwas:ukb-b-2", IVW)
    assert {"both_uk_biobank", "not_log_odds"} <= set(
        codes(linear)
    ) and not linear.outcome.ratio_kind
    assert analyse(BMI, "opengwas:ukb-b-2", Settings(outcome_scale="risk")).estimates[
        "ivw"
    ].beta == pytest.approx(0.4, abs=0.06)


def test_the_ukb_e_batch_gets_no_verdict_by_id_or_as_a_vcf(opengwas):
    assert analyse("opengwas:ukb-e-1", HEART, IVW).verdict.grade == "unclear"
    vcf = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT ukb-e-30710_AFR\n"
    vcf += "1 5 rs1 G A . . . ES:SE:LP 0.1:0.01:23\n"
    assert codes(as_file(vcf.replace(" ", "\t"))) == ["signs_in_doubt"]


def test_files_cite_the_studies_hold_no_token_and_reopen_offline(opengwas, bwmr, tmp_path):
    result = bwmr(
        "run", "opengwas:odd-1", HEART, "--methods", "ivw", "--json", "--out", tmp_path / "out"
    )
    report = (tmp_path / "out" / "report.html").read_text()
    assert (
        "OpenGWAS ieu-a-7. Retrieved on 20" in report and "OpenGWAS data infrastructure" in report
    )
    assert "<img src=x>" not in report and "bwmr run opengwas:odd-1 opengwas:ieu-a-7" in report
    assert not [
        path for path in tmp_path.rglob("*.*") if opengwas.token.encode() in path.read_bytes()
    ]
    asked = len(opengwas.requests)
    assert (
        load(tmp_path / "out" / "analysis.json").to_dict() == result
        and len(opengwas.requests) == asked
    )


def test_a_study_can_be_inspected(opengwas, bwmr):
    assert bwmr("inspect", BMI, "--json")["build"] == "GRCh37"
    assert read_sumstats(BMI).rows(1)[0]["n"] == 300_000


def test_the_command_says_what_it_sends_and_files_alone_send_nothing(
    opengwas, two_files, tmp_path, capsys
):
    assert main(["run", *map(str, two_files)]) == 0 and opengwas.requests == []
    FILES["ieu-a-2"].to_csv(tmp_path / "own.csv")
    assert main(["run", str(tmp_path / "own.csv"), HEART, "--methods", "ivw"]) == 0
    assert "SNPs from own.csv go to OpenGWAS" in capsys.readouterr().err
