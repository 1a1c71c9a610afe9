import dataclasses
import json

import numpy as np
import pytest

from bwmr_core import InputError
from bwmr_core.diagnostics import leaving_out
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS
from bwmr_core.simulation.examples import EXAMPLES
from bwmr_core.simulation.study import gwas_files
from bwmr_core.views import sentences, tables, text_tables
from bwmr_core.views.figures.gallery import gallery
from tests.methods.test_all_methods import degenerate_sets
from tests.support import (
    DATA,
    analyse_tables,
    load_pair,
    paired_table,
    simulated_pair,
    study_tables,
    warned,
)


def analyse_pair(name, factor=1, **settings):
    effects = simulated_pair(name)
    scaled = Effects(effects.x, effects.sx, effects.y * factor, effects.sy * factor)
    return analyse_tables(paired_table(scaled), **settings)


@pytest.mark.parametrize("name", ["gwas_clean", "gwas_directional", "gwas_few"])
def test_statistics_match_twosamplemr(name):
    expected = load_pair(DATA / "simulated" / f"{name}.csv")[2]
    found = analyse_pair(name).to_dict()["diagnostics"]
    assert found["cochran_q"]["p"] == pytest.approx(expected["ivw"]["q_p"], rel=1e-8, abs=0)
    assert found["rucker_q"]["p"] == pytest.approx(expected["egger"]["q_p"], rel=1e-8, abs=0)
    assert found["egger_intercept"]["p"] == pytest.approx(expected["egger"]["intercept_p"])
    assert found["i2_gx"]["i2_gx"] == pytest.approx(expected["egger"]["i2_gx"])


def test_readings_follow_the_data():
    clean, bent = (
        {r.key: r.concern for r in analyse_pair(n).readings}
        for n in ("gwas_clean", "gwas_directional")
    )
    assert (clean["cochran_q"], clean["presso"], clean["steiger"]) == (False, False, None)
    assert (bent["cochran_q"], bent["presso"]) == (True, True)
    exposure, outcome = study_tables()
    forward, backward = analyse_tables(exposure, outcome), analyse_tables(outcome, exposure)
    assert [a.quick_readings[-1].concern for a in (forward, backward)] == [False, True]
    assert warned(backward, "weak_instruments")


@pytest.mark.parametrize("method", ["bwmr", "bwmr_unit_free", "ivw"])
def test_leave_one_out_is_a_true_refit(method):
    analysis = analyse_pair("paper_case2")
    for left in (0, 17, 49):
        alone = METHODS[method].run(analysis.effects[np.arange(50) != left], FitOptions())
        assert analysis.leave_one_out(method)[left].as_numbers() == pytest.approx(
            alone.as_numbers()
        )


@pytest.mark.parametrize("beta", [0.3, 1.0])
def test_leave_one_out_of_very_many_snps_is_as_good_as_a_true_refit(beta, monkeypatch):
    monkeypatch.setattr(leaving_out, "MOST_REFITTED_WHOLE", 100)
    analysis = analyse_tables(*study_tables(n_snps=400, beta=beta, share=0.1), instruments="list")
    quick, n_snps = analysis.leave_one_out("bwmr"), analysis.n_snps
    assert n_snps > 300 and min(fit.iterations for fit in quick) < analysis.fit("bwmr").iterations
    for left in range(0, n_snps, 9):
        true = METHODS["bwmr"].run(analysis.effects[np.arange(n_snps) != left], FitOptions())
        assert quick[left].beta == pytest.approx(true.beta, abs=0.01 * true.se)
        assert quick[left].se == pytest.approx(true.se, rel=0.01)


def test_disagreeing_fits_temper_the_verdict_and_name_the_snps():
    analysis = analyse_pair("gwas_directional")
    assert analysis.lead == "bwmr" and analysis.verdict.grade == "tentative"
    assert warned(analysis, "fits_disagree", "rs9, rs14")
    assert analyse_pair("gwas_clean").fit_cautions == ()


@pytest.mark.parametrize("factor", [300, 1e5])
def test_when_units_break_the_published_fit_the_extension_leads(factor):
    analysis = analyse_pair("gwas_clean", factor)
    assert analysis.lead == analysis.weighted_by == "bwmr_unit_free"
    assert warned(analysis, "bwmr_broken")
    assert sentences.headline_numbers(analysis).startswith("Unit-free BWMR estimates")


@pytest.mark.parametrize(("n_snps", "lead"), [(1, "wald"), (2, "ivw"), (3, "bwmr")])
def test_few_snps_get_what_they_allow(n_snps, lead):
    analysis = analyse_tables(paired_table(simulated_pair("gwas_few")[:n_snps]))
    assert analysis.lead == lead
    assert analysis.skipped["raps"] == f"needs at least 5 SNPs; this analysis has {n_snps}"
    assert all(exhibit.draw().data for exhibit in gallery(analysis))


def test_odds_ratios_only_on_the_log_odds_scale():
    exposure, outcome = study_tables()
    assert "odds" not in sentences.headline_numbers(analyse_tables(exposure, outcome)).lower()
    binary = analyse_tables(
        exposure, outcome.assign(OR=np.exp(outcome["beta"])).drop(columns="beta")
    )
    table = tables.estimates(binary)
    np.testing.assert_allclose(table["odds_ratio"], np.exp(table["beta"]))
    assert "Odds ratio: 1." in sentences.headline_numbers(binary)


def test_exclusions_refit_and_are_recorded():
    analysis = analyse_pair("gwas_clean", exclude=["RS2", "rs999"])
    alone = METHODS["bwmr"].run(simulated_pair("gwas_clean")[np.arange(60) != 1], FitOptions())
    assert analysis.estimates["bwmr"].beta == pytest.approx(alone.beta)
    assert analysis.dropped == {"excluded": 1} and warned(analysis, "unused_exclusions", "rs999")
    assert list(text_tables.before_and_after(analysis.before_exclusions, analysis)[0])[1:] == [
        "Before (60 SNPs)",
        "After (59 SNPs)",
    ]
    with pytest.raises(InputError, match="Every SNP is excluded"):
        analyse_pair("gwas_few", exclude=[f"rs{n}" for n in range(1, 6)])
    with pytest.raises(dataclasses.FrozenInstanceError):
        analysis.settings = None


@pytest.mark.parametrize("name", degenerate_sets())
def test_degenerate_data_show_no_nan(name):
    analysis = analyse_tables(paired_table(degenerate_sets()[name]))
    json.dumps(analysis.to_dict(), allow_nan=False)
    words = [sentences.headline_numbers(analysis), *analysis.warnings]
    words += [reading.result for reading in analysis.readings]
    words += [
        c
        for row in text_tables.estimates_for_reading(analysis, analysis.methods)
        for c in row.values()
    ]
    assert not {"nan", "inf"} & set(" ".join(words).replace(",", " ").lower().split())
    assert all(exhibit.draw().to_json() for exhibit in gallery(analysis))


def test_the_scatter_plot_is_oriented_for_egger_and_marks_outliers():
    analysis = analyse_pair("gwas_directional")
    figure = gallery(analysis, "bwmr_unit_free", selected=["rs3"])[0].draw()
    circles, diamonds = (trace for trace in figure.data if trace.customdata is not None)
    assert min(circles.x) > 0 and diamonds.marker.symbol == "diamond"
    assert set(diamonds.customdata) == set(
        np.flatnonzero(analysis.fit("bwmr_unit_free").weights < 0.5)
    )
    named = {trace.name: trace for trace in figure.data}
    assert named["MR-Egger"].y[0] == analysis.fit("egger").details["intercept"]
    assert list(named["Selected"].x) == [abs(analysis.effects.x[2])]
    labels = {note.text for note in figure.layout.annotations if note.name == "label"}
    assert labels and labels <= set(diamonds.hovertext)


@pytest.mark.parametrize(
    "misread",
    [
        lambda t: t.assign(beta=np.exp(t["beta"])).drop(columns="p"),
        lambda t: t.assign(effect_allele=t["other_allele"], other_allele=t["effect_allele"]),
    ],
    ids=["odds ratios as betas", "alleles swapped"],
)
def test_evidence_of_a_misread_file_withholds_the_verdict(misread):
    exposure, outcome = study_tables()
    assert "may be misread" in analyse_tables(exposure, misread(outcome)).verdict.text


def test_files_in_the_wrong_boxes_get_no_confident_verdict():
    exposure, outcome = study_tables(beta=0.5)
    analysis = analyse_tables(
        outcome.add_suffix(".outcome"), exposure.assign(n=20_000).add_suffix(".exposure")
    )
    assert "may run the other way" in analysis.verdict.text
    assert warned(analysis, "wrong_way_round") and warned(analysis, "runs_backwards")


def test_an_outcome_without_negative_effects_is_a_warning():
    exposure, outcome = study_tables()
    assert warned(
        analyse_tables(exposure, outcome.assign(beta=outcome["beta"].abs())), "no_negative_effect"
    )


def test_outliers_or_a_small_outcome_study_do_not_reverse_the_direction():
    files = gwas_files(EXAMPLES["effect"].study())
    assert "appears to raise" in analyse_tables(*(file.content for file in files)).verdict.text
    exposure, outcome = study_tables(60, beta=0.0)
    small = outcome.assign(beta=outcome["beta"] * 10, se=outcome["se"] * 10, n=500)
    analysis = analyse_tables(exposure, small)
    assert analysis.quick_readings[-1].numbers["z"] < -2 and not warned(analysis, "runs_backwards")
