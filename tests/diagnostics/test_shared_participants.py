"""Luck, the background sample and the doubts that rest on them, from files to the verdict."""

import json

import numpy as np
import pandas as pd
import pytest

import bwmr_core
from bwmr_core import Settings
from bwmr_core.instruments import background
from bwmr_core.kinds import summary_of
from bwmr_core.methods.effects import Effects
from tests.support import (
    FAULTS,
    REAL,
    analyse_tables,
    as_file,
    codes,
    fault,
    methods_text,
    needs_real_data,
    paired_table,
    study_tables,
    write,
)

QUICK = {"methods": ["bwmr", "ivw"]}


def genomes(correlation, effect=0.0, size=30_000, seed=1):
    random, index = np.random.default_rng(seed), np.arange(size)
    truth = 2.2 * random.standard_normal(size) * (random.random(size) < 0.25)
    shared, own = random.standard_normal((2, size))
    snps = {"SNP": [f"rs{n + 1}" for n in random.permutation(size)], "chr": index % 22 + 1}
    snps |= {"pos": index // 22 * 150_000 + index % 22 + 1, "eaf": random.uniform(0.1, 0.9, size)}
    snps |= {"effect_allele": "A", "other_allele": "G", "se": 0.004}
    errors = correlation * shared + (1 - correlation**2) ** 0.5 * own
    return [
        pd.DataFrame(snps | {"beta": 0.004 * z}) for z in (truth + shared, effect * truth + errors)
    ]


@pytest.fixture(scope="module")
def overlapping():
    return genomes(0.6)


def found(analysis):
    return analysis.to_dict()["diagnostics"]["background"]


def test_shared_people_do_not_make_a_firm_effect(overlapping, passes):
    analysis = analyse_tables(*overlapping, **QUICK)
    answer = analysis.to_dict()
    assert found(analysis)["correlation"] == pytest.approx(0.6, abs=0.05)
    assert answer["estimates"]["bwmr"]["p"] < 1e-6 and answer["adjusted"]["ci_low"] < 0
    assert answer["verdict"]["grade"] == "tentative" and "shared_participants" in codes(answer)
    assert f"{found(analysis)['correlation']:.2f}" in methods_text(analysis)
    assert set(passes.values()) == {1}


def test_a_real_effect_survives_shared_people():
    analysis = analyse_tables(*genomes(0.5, effect=0.3), **QUICK)
    adjusted = analysis.evidence.adjusted
    assert analysis.verdict.grade == "firm" and adjusted.ci_low < 0.3 < adjusted.ci_high


def test_the_sample_depends_on_neither_order_nor_join_nor_threshold(overlapping, monkeypatch):
    monkeypatch.setattr(background, "_ROWS_SAMPLED", 15_000)
    exposure, outcome = overlapping
    plain = found(analyse_tables(exposure, outcome, **QUICK))
    assert 14_000 < plain["n_snps"] <= 15_000
    flipped = outcome.assign(effect_allele="G", other_allele="A", beta=-outcome["beta"])
    for tables, settings in (
        ([table.sample(frac=1, random_state=at) for at, table in enumerate(overlapping)], {}),
        ((exposure, outcome.drop(columns="SNP")), {}),
        ((exposure, outcome.drop(columns=["chr", "pos"])), {}),
        ((exposure, flipped.assign(eaf=1 - outcome["eaf"])), {}),
        (overlapping, {"p_threshold": 1e-5}),
    ):
        assert found(analyse_tables(*tables, **QUICK, **settings)) == pytest.approx(plain)


def test_rare_and_palindromic_snps_are_not_sampled(overlapping):
    tables = [table.copy() for table in overlapping]
    for table in tables:
        table.loc[:4_999, "other_allele"] = "T"
        table.loc[5_000:9_999, "eaf"] = 0.005
    assert 19_000 < found(analyse_tables(*tables, **QUICK))["n_snps"] <= 20_000


def test_a_filtered_file_gives_the_tipping_correlation_and_the_user_may_give_one(overlapping):
    exposure, outcome = overlapping
    exposure = exposure[exposure["beta"].abs() > 0.002]
    unknown = analyse_tables(exposure, outcome, **QUICK)
    tipping = unknown.to_dict()["diagnostics"]["tipping_correlation"]
    assert found(unknown) is None and 0.1 < tipping < 0.7
    assert f"{tipping:.2f}" in methods_text(unknown)
    given = analyse_tables(exposure, outcome, background_correlation=0.6, **QUICK)
    assert found(given) == {"correlation": 0.6, "se": None, "n_snps": None}
    assert "shared_participants" in codes(given) and given.verdict.grade == "tentative"


def test_snps_from_a_selection_study_had_no_luck():
    exposure, outcome = study_tables()
    analysis = analyse_tables(exposure, outcome, selection=exposure, background_correlation=0.5)
    answer = analysis.to_dict()
    assert answer["adjusted"] is answer["diagnostics"]["luck"] is None
    assert "unused_background_correlation" in codes(answer)


def test_a_screen_and_a_saved_file_give_the_pairs_verdict(overlapping, tmp_path):
    paths = [
        write(tmp_path, f"{n}.csv", t.to_csv(index=False))
        for n, t in zip("xy", overlapping, strict=True)
    ]
    alone = bwmr_core.analyse(*paths, Settings(**QUICK))
    screen = bwmr_core.screen(paths[:1], paths[1:], Settings(**QUICK))
    assert screen.verdicts == alone.verdicts and "shared_participants" in codes(alone)
    for result in (alone, screen):
        result.save(tmp_path / "saved.json")
        assert bwmr_core.load(tmp_path / "saved.json").to_dict() == result.to_dict()


def test_the_reports_item_on_overlap_has_the_correlation(overlapping):
    analysis = analyse_tables(*overlapping, **QUICK)
    rows = [row for section in summary_of(analysis).details() for row in section.table]
    (item,) = (row for row in rows if row.get("Item", "").startswith("10 "))
    assert f"{found(analysis)['correlation']:.2f}" in " ".join(item.values())


def test_a_reopened_analysis_says_if_its_grade_has_changed(tmp_path):
    saved = json.loads(analyse_tables(*study_tables()).to_bytes())
    assert saved["grades"] == ["firm"]
    path = write(tmp_path, "saved.json", json.dumps(saved | {"grades": ["tentative"]}))
    assert "grade_changed" in codes(reopened := bwmr_core.load(path))
    assert reopened.verdict.grade == "firm"


def listed(z, y):
    at = np.arange(len(z))
    sign, se = (-1) ** at, np.full(len(z), 0.01)
    table = paired_table(Effects(0.01 * z * sign, se, y * sign, se))
    return analyse_tables(table.assign(chr=1, pos=3_000_000 * at + 1))


def test_snps_just_past_a_loose_threshold_are_not_called_strong():
    z = np.linspace(4.45, 4.9, 14)
    analysis = listed(z, 0.005 * z)
    strength = next(each for each in analysis.readings if each.key == "strength")
    assert np.mean(z**2) > 20 and analysis.evidence.luck.effective_f < 10
    assert codes(analysis) == ["mostly_lucky"] and strength.concern


@pytest.mark.parametrize(("slope", "doubts"), [(0.055, ["could_be_chance"]), (0.08, [])])
def test_firm_needs_p_below_0_005(slope, doubts):
    z = np.linspace(7, 11, 24)
    analysis = listed(z, 0.01 * slope * z)
    assert analysis.estimates["bwmr"].p < 0.05 and codes(analysis) == doubts


def test_an_effect_that_the_strongest_snps_lack_is_doubted():
    z = np.r_[np.full(60, 6.5) + np.linspace(0, 1, 60), 30, 31, 32]
    analysis = listed(z, 0.01 * np.r_[np.linspace(-0.5, 2.5, 60), 0, 0, 0])
    assert "strongest_snps_disagree" in codes(analysis)


def test_snps_in_ld_are_not_taken_for_independent():
    folder = FAULTS / "loose-r2-treated-as-independent"
    options = {"ld_panel": folder / "panel"}
    loose = fault(folder, "protein.tsv", "trait.tsv", clump_r2=0.4, **options)
    assert loose.verdict.grade == "tentative" and "not_independent" in codes(loose)
    assert "not_independent" not in codes(fault(folder, "protein.tsv", "trait.tsv", **options))
    exposures = [folder / "protein.tsv", folder / "second.tsv"]
    several = bwmr_core.analyse_multivariable(
        exposures, folder / "trait.tsv", Settings(clump_r2=0.4), **options
    )
    assert "not_independent" in codes(several)
    assert "firm" not in [verdict.grade for verdict in several.verdicts]


@pytest.mark.parametrize("call", [bwmr_core.analyse, bwmr_core.analyse_region])
def test_a_panel_of_another_ancestry_is_named(call):
    folder = FAULTS / "panel-other-ancestry"
    own, other = (
        call(folder / "protein.tsv", folder / "trait.tsv", ld_panel=folder / name)
        for name in ("panel", "other")
    )
    (finding,) = (each for each in other.findings if each.code == "panel_other_ancestry")
    assert finding.facts["gap"] == pytest.approx(0.14, abs=0.03) and other.verdict.grade != "firm"
    assert "panel_other_ancestry" not in codes(own)


def test_only_loci_that_the_outcome_lacks_are_lost():
    exposure, outcome = study_tables()
    neighbours = exposure.assign(SNP=exposure["SNP"] + "1", pos=exposure["pos"] + 10)
    with_neighbours = pd.concat(
        [
            exposure,
            neighbours,
            neighbours.assign(SNP=exposure["SNP"] + "2", pos=exposure["pos"] + 20),
        ]
    )
    whole = analyse_tables(with_neighbours, outcome, instruments="select", clump_kb=1000)
    assert "dropped_most_loci" not in codes(whole)
    assert "dropped_most_loci" not in codes(analyse_tables(exposure, outcome[:15]))
    thin = analyse_tables(exposure, outcome[:14])
    assert "dropped_most_loci" in codes(thin) and "30 loci, 16 " in methods_text(thin)


@needs_real_data
def test_three_snps_of_197_come_with_a_warning():
    analysis = bwmr_core.analyse(REAL / "wild/kl_supp_table1.xlsx", REAL / "wild/kl_outcome_fn.txt")
    (finding,) = (each for each in analysis.cautions if each.code == "dropped_most_loci")
    assert analysis.n_snps == 3 and finding.facts == {"lost": 194, "loci": 197}


def test_the_list_of_methods_does_not_hide_a_warning():
    tables = study_tables(60, beta=0.1, share=0.35)
    usual, short = (bwmr_core.analyse(*map(as_file, tables), Settings(**s)) for s in ({}, QUICK))
    assert "fits_disagree" in codes(usual) and codes(short) == codes(usual)
