"""The grades of direct and indirect effects."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import bwmr_core
from bwmr_core import InputError, Settings, read_sumstats
from bwmr_core.kinds import summary_of
from tests.diagnostics.test_shared_participants import genomes
from tests.support import FAULTS, codes, methods_text, warned


def several(folder, *names, **settings):
    *exposures, outcome = (FAULTS / folder / name for name in names)
    return bwmr_core.analyse_multivariable(exposures, outcome, Settings(**settings))


def study(effect=0.0, pushed=0, seed=2):
    """Two exposures of 40 SNPs each. The first `pushed` SNPs have a route of their own."""
    random, at = np.random.default_rng(seed), np.arange(80)
    strength = 6 + random.exponential(3, 80)
    first, second = strength * (at < 40), strength * np.where(at < 40, 0.4, 1)
    outcome = effect * first + 0.3 * second + 6 * (at < pushed)
    sites = {"SNP": [f"rs{n + 1}" for n in at], "chr": 1, "pos": 2_000_000 * (at + 1), "se": 0.004}
    sites |= {"effect_allele": "A", "other_allele": "G"}
    noisy = ((-1) ** at * z + random.standard_normal(80) for z in (first, second, outcome))
    return [pd.DataFrame(sites | {"beta": 0.004 * z}) for z in noisy]


def analysed(tables, **settings):
    return bwmr_core.analyse_multivariable(tables[:-1], tables[-1], Settings(**settings))


def test_an_effect_that_outliers_make_is_not_firm_and_they_are_named():
    result = analysed(study(pushed=13))
    assert result.ivw.estimates[0].p < 0.005
    assert [verdict.grade for verdict in result.verdicts] == ["tentative", "firm"]
    step = result.direct_steps[0]
    outliers = [step.ids[at] for at in step.evidence.mixture.worst_outliers]
    assert set(outliers) == {f"rs{n + 1}" for n in range(13)} & set(step.ids)
    assert outliers[0] in result.verdicts[0].reasons[-1]
    assert analysed(study(pushed=13), exclude=outliers).verdicts[0].grade == "none"


def test_one_exposures_dominant_snp_does_not_make_another_firm():
    first, second, outcome = study(seed=4)
    # The last SNP is the second exposure's, and its own route hides that exposure's effect.
    second.loc[79, "beta"], outcome.loc[79, "beta"] = -0.8, 0.0
    result = analysed([first, second, outcome])
    assert result.ivw.estimates[0].p < 0.005 and result.direct_steps[0].verdict.grade == "firm"
    assert result.verdicts[0].grade == "tentative" and warned(result, "rests_on_few_snps", "rs80")


def test_each_exposure_is_graded_against_the_outcome_less_the_others_part():
    result = analysed(study(effect=0.2))
    step, other = result.direct_steps[0], result.ivw.estimates[1]
    own, outcome, x = result.own_snps(0), result.measures[-1], result.x[:, 1]
    variance = outcome.se**2 + (other.beta * result.sx[:, 1]) ** 2 + (other.se * x) ** 2
    assert step.effects.y == approx((outcome.beta - other.beta * x)[own])
    assert step.effects.sy**2 == approx(variance[own])
    assert step.measures[1].beta == approx(outcome.beta[own])
    assert result.verdicts[0].grade == "firm"
    scatters = [each for each in summary_of(result).exhibits() if each.snps]
    assert [each.snps for each in scatters] == [each.ids for each in result.direct_steps]


def test_a_direct_effect_that_could_be_chance_is_tentative():
    results = (analysed(study(effect=effect)) for effect in np.arange(0.01, 0.1, 0.01))
    result = next(each for each in results if 0.005 < each.ivw.estimates[0].p < 0.05)
    assert result.verdicts[0].grade == "tentative" and "could_be_chance" in codes(result)


def test_a_mediator_that_causes_the_exposure_carries_no_share():
    files = (FAULTS / "mediator-causes-exposure" / f"{name}.tsv" for name in "xmy")
    result = bwmr_core.analyse_mediation(*files)
    assert result.verdict.grade == "tentative" and result.to_dict()["proportion"] is None
    assert "no_proportion" in codes(result) and "%" not in summary_of(result).numbers()[-1]


def test_a_proportion_is_in_words_only_if_both_steps_are_firm():
    firm = bwmr_core.analyse_mediation(*study(effect=0.1))
    assert firm.verdict.grade == "firm" and "%" in summary_of(firm).numbers()[-1]
    exposure, mediator, outcome = study(effect=0.1)
    lone = bwmr_core.analyse_mediation(
        exposure[38:], mediator, outcome, Settings(exclude=[f"rs{n + 1}" for n in range(38)])
    )
    assert lone.verdict.grade != "firm" and "%" not in summary_of(lone).numbers()[-1]


def test_exposures_from_one_cohort_are_strong_given_their_correlation():
    files = "mv-same-sample-conditional-f", "ldl.tsv", "apob.tsv", "y.tsv"
    unknown, given = several(*files), several(*files, exposure_correlation=0.9)
    assert unknown.conditional_f == approx([1.75, 1.77], abs=0.01)
    assert any("--exposure-correlation" in text for text in unknown.warnings)
    assert given.conditional_f == approx([17.3, 17.7], abs=0.05) and given.q_a.q != unknown.q_a.q
    assert [verdict.grade for verdict in given.verdicts] == ["none", "firm"]
    assert "0.9" in methods_text(given)


def test_whole_genomes_give_the_exposures_correlation():
    first, second = genomes(0.7, effect=0.5)
    second["beta"] += 0.004 * 8 * (second.index % 300 == 0)
    outcome = first.assign(beta=0.004 * np.random.default_rng(5).standard_normal(len(first)))
    found, ignored = (analysed([first, second, outcome], exposure_correlation=r) for r in (None, 0))
    assert found.to_dict()["exposure_correlations"][0][1] == approx(0.7, abs=0.05)
    assert min(np.divide(found.conditional_f, ignored.conditional_f)) > 1.3


def test_a_correlation_that_cannot_hold_for_every_two_is_refused():
    first, second, outcome = study()
    third = second.assign(beta=np.roll(second["beta"], 20))
    with pytest.raises(InputError, match="correlation"):
        analysed([first, second, third, outcome], exposure_correlation=-0.6)


def test_clumping_ranks_snps_at_a_floored_p_by_their_z():
    result = several("mv-floored-p-clumping", "a.tsv", "b.tsv", "y.tsv")
    fit = result.ivw.estimates[0]
    assert "rs92000000" in result.ids and (fit.beta, fit.se) == approx((0.30469, 0.01), abs=1e-5)


def test_a_long_table_gives_all_its_traits_but_the_outcome(tmp_path):
    result = several("mv-long-table", "long.tsv", "y.tsv")
    assert [fit.beta for fit in result.ivw.estimates] == approx([0.30408, -0.18725], abs=1e-5)
    parts = [table.assign(trait=name) for table, name in zip(study(0.2), "aby", strict=True)]
    pd.concat(parts).to_csv(path := tmp_path / "long.csv", index=False)
    outcome = read_sumstats(path, side="outcome", trait="y")
    assert bwmr_core.analyse_multivariable(path, outcome).names == ["a", "b"]
