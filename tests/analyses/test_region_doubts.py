"""Where colocalisation's assumptions fail, the region's page says so instead of concluding."""

import json

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bwmr_core
from bwmr_core import InputError, Settings, read_sumstats
from bwmr_core.kinds import summary_of
from bwmr_core.methods import signals
from tests.support import FAULTS, REAL, codes, methods_text, needs_real_data, warned


def region(folder, exposure="protein.tsv", outcome="trait.tsv", panel=None, **settings):
    files = (
        FAULTS / folder / each if isinstance(each, str) else each for each in (exposure, outcome)
    )
    return bwmr_core.analyse_region(*files, ld_panel=panel and FAULTS / folder / panel, **settings)


def assert_withheld(result, code):
    assert code in codes(result) and "different_variants" not in codes(result)
    assert result.verdict.grade in ("tentative", "unclear")
    assert "cannot be told" in summary_of(result).remarks()[0]


def offers(result):
    return [
        each for finding in result.findings for each in finding.facts.get("offers", {}).values()
    ]


def clean_tables():
    folder = FAULTS / "coloc-floored-p"
    return [pd.read_csv(folder / name, sep="\t") for name in ("with_se.tsv", "trait.tsv")]


def z_of(table):
    return (table["beta"] / table["standard_error"]).abs()


@pytest.mark.parametrize("panel", ["panel", None])
def test_several_signals_each_get_a_stretch_that_can_be_judged(panel):
    whole = region("coloc-several-signals", panel=panel)
    assert_withheld(whole, "coloc_several_signals")
    parts = [region("coloc-several-signals", panel=panel, **offer) for offer in offers(whole)]
    assert [part.verdict.grade == "firm" for part in parts] == [True, True, False]


def test_without_ld_a_hint_of_a_shared_signal_withholds_that_the_variants_differ():
    exposure, outcome = clean_tables()
    first, second = (0.98 ** np.abs(np.arange(300)[:, None] - [130, 160])).T

    def result(shared):
        scores = 28 * first + shared * second, 7 * second
        pairs = zip((exposure, outcome), scores, strict=True)
        tables = (t.assign(beta=z * t["standard_error"]).drop(columns="p_value") for t, z in pairs)
        return bwmr_core.analyse_region(*tables)

    assert "different_variants" in codes(result(0))
    assert_withheld(result(12), "coloc_may_hide_a_signal")


def test_one_traits_peak_shows_the_ld_that_the_other_should_follow():
    loci, distance = np.arange(200) * 100, np.abs(np.arange(200)[:, None] - [80, 110])
    first, second = (0.97**distance).T
    assert signals.by_peaks(12 * second, loci, 25 * first) == [110]
    assert signals.by_peaks(12 * second + 6 * first, loci, 25 * first) == [110, 80]
    assert signals.by_peaks(25 * first, loci, 12 * second + 6 * first) == [80]


@pytest.mark.parametrize("has_n", [True, False])
def test_a_top_snp_from_fewer_people(has_n):
    outcome = pd.read_csv(FAULTS / "coloc-uneven-sample-size" / "meta.tsv", sep="\t")
    outcome = outcome[[name for name in outcome if has_n or name.lower() != "n"]]
    result = region("coloc-uneven-sample-size", outcome=outcome)
    assert_withheld(result, "coloc_uneven_sample_size")
    assert warned(result, "coloc_uneven_sample_size", "rs91000735")
    assert not has_n or warned(result, "coloc_uneven_sample_size", "60,000 people, against 200,000")


def test_standard_errors_from_a_floored_p():
    assert_withheld(region("coloc-floored-p"), "coloc_floored_p")
    assert warned(read_sumstats(FAULTS / "coloc-floored-p" / "protein.tsv"), "floored_p", "30 rows")
    table = pd.read_csv(FAULTS / "coloc-floored-p" / "protein.tsv", sep="\t")
    zeros = table.assign(p_value=table["p_value"].where(table["p_value"] > 1e-299, 0))
    assert_withheld(region("coloc-floored-p", zeros), "coloc_floored_p")
    sound = region("coloc-floored-p", "with_se.tsv")
    assert sound.verdict.grade == "firm" and "floored_p" not in codes(sound)
    wald = sound.estimates["wald"]
    assert (wald.beta, wald.se) == approx((0.07457, 0.00527), abs=1e-5)
    assert sound.probabilities[4] == approx(1, abs=5e-3)


@pytest.mark.parametrize("shift", [0, 3_000_000])
@pytest.mark.parametrize("side", [0, 1])
def test_a_top_snp_that_the_other_file_lacks(side, shift, passes):
    tables = clean_tables()
    tables[1 - side] = tables[1 - side].drop(z_of(tables[side]).idxmax())
    tables[1]["base_pair_location"] += shift
    assert_withheld(bwmr_core.analyse_region(*tables), "coloc_top_snp_absent")
    assert sum(passes.values()) == (3 if shift else 2)


def test_spoilt_data_are_not_said_to_show_no_effect():
    exposure, outcome = clean_tables()
    noise = np.random.default_rng(1).standard_normal(len(outcome))
    outcome = outcome.assign(beta=noise * outcome["standard_error"]).drop(columns="p_value")
    assert bwmr_core.analyse_region(exposure, outcome).verdict.grade == "none"
    lacking = outcome.drop(z_of(exposure).idxmax())
    assert bwmr_core.analyse_region(exposure, lacking).verdict.grade == "unclear"


def test_a_traits_sd_is_asked_for_and_used_on_either_side():
    assert_withheld(region("coloc-no-sd", outcome="chol_non.tsv"), "coloc_unknown_sd")
    given = region("coloc-no-sd", outcome="chol_non.tsv", outcome_sd=35)
    assert given.probabilities[4] == approx(0.9887, abs=1e-4) and given.verdict.grade == "firm"
    swapped = region("coloc-no-sd", "chol_non.tsv", "protein.tsv", exposure_sd=35, reverse=True)
    assert swapped.probabilities == approx(given.probabilities)


def test_the_priors_that_are_reported_are_those_that_were_used():
    result = region("coloc-prior-misreported", "a.tsv.xz", "b.tsv.xz")
    priors = result.to_dict()["coloc"]["priors"]
    assert priors == approx({"p1": 1 / 25_001, "p2": 1 / 25_001, "p12": 1e-5})
    assert "p1 = 4 × 10⁻⁵" in methods_text(result) and "priors_lowered" in codes(result)


def test_each_prior_scales_its_own_hypotheses():
    files = {"folder": "coloc-no-sd", "outcome": "chol_non.tsv"}
    usual, given = region(**files), region(**files, p1=2e-4, p2=3e-4, p12=5e-5)
    ratios = np.divide(given.probabilities, usual.probabilities)
    assert ratios / ratios[0] == approx([1, 2, 3, 6, 5])


def test_egger_is_tested_with_t_and_disagreement_is_shown():
    found = region("region-egger-normal-p", panel="panel").to_dict()
    egger = found["estimates"]["egger_correlated"]
    assert [egger[key] for key in ("ci_low", "ci_high", "p")] == approx(
        [-0.111, 0.883, 0.064], abs=1e-3
    )
    assert found["cochran_q"]["df"] == 2 and found["cochran_q"]["p"] < 0.01
    assert "heterogeneity" in codes(found)


@pytest.mark.parametrize(
    ("folder", "settings", "method", "expected"),
    [
        (
            "loose-r2-treated-as-independent",
            {"clump_r2": 0.4},
            "ivw_correlated",
            (0.00997, 0.00676),
        ),
        ("panel-other-ancestry", {}, "wald", (-0.0238, 0.0191)),
    ],
)
def test_the_studies_own_ld_leaves_no_false_effect(folder, settings, method, expected):
    result = region(folder, panel="panel", **settings)
    fit = result.estimates[method]
    assert (fit.beta, fit.se) == approx(expected, rel=3e-3) and not fit.direction


def test_a_build_that_is_given_places_the_gene_on_the_shared_variant():
    exposure = read_sumstats(FAULTS / "dialect-pheweb-build" / "phenocode-ldl.tsv", build="GRCh37")
    result = region("dialect-pheweb-build", exposure, "phenocode-chd.tsv", gene="PCSK9")
    assert result.probabilities[4] == approx(1, abs=5e-4)


@pytest.mark.parametrize("suffix", ["", "_plain"])
def test_a_gene_is_placed_in_the_build_that_the_pass_shows(suffix, passes):
    names = (f"{name}{suffix}.tsv.gz" for name in ("ldl", "chd"))
    result = region("build-found-after-gene-placed", *names, gene="PCSK9")
    assert result.snps.build == "GRCh37" and set(passes.values()) == {1}
    assert result.estimates["wald"].beta == approx(0.461, abs=1e-3)


def test_a_renamed_gene_gets_the_reason_and_another_way():
    with pytest.raises(InputError, match=r"2019.*type the region"):
        region("coloc-floored-p", gene="STING1")


def test_a_stronger_snp_just_outside_is_offered_and_saved(tmp_path):
    files = {"folder": "coloc-floored-p", "exposure": "with_se.tsv"}
    whole, beside = region(**files), region(**files, region="1:55560000-55614000")
    (offer,) = (each for each in offers(beside) if "flank_kb" in each)
    assert warned(beside, "stronger_snp_outside", whole.pair.ids[0])
    wider = region(**files, region="1:55560000-55614000", **offer)
    assert wider.pair.ids == whole.pair.ids and "stronger_snp_outside" not in codes(wider)
    beside.save(tmp_path / "saved.json")
    assert bwmr_core.load(tmp_path / "saved.json").to_dict() == beside.to_dict()


@needs_real_data
def test_mc4rs_snp_lies_beyond_the_usual_flanks():
    files = (REAL / "two_files" / f"ieu-a-{number}.vcf.gz" for number in (2, 7))
    assert warned(bwmr_core.analyse_region(*files, gene="MC4R"), "stronger_snp_outside", "100 kb")


def test_the_locus_plot_names_the_lead_snp():
    result = region("coloc-floored-p", "with_se.tsv")
    layout = json.loads(summary_of(result).exhibits()[0].draw().to_json())["layout"]
    assert layout["annotations"][0]["text"] == result.pair.ids[0]


def test_a_screens_hit_at_one_locus_points_to_the_region():
    folder = FAULTS / "screen-no-coloc"
    screen = bwmr_core.screen(folder / "pqtl.tsv", folder / "y.tsv", Settings())
    hit = screen.to_dict()["pairs"][0]
    assert "one_locus" in codes(hit) and any("LD" in text for text in hit["warnings"])
    assert "bwmr region" in " ".join(summary_of(screen).remarks())
