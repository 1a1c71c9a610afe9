"""A takeaway is held against the numbers that the lesson prints beside it."""

import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bwmr_core.learn.lessons import LESSONS

NUMBER = r"(-?[\d,.]+(?:e-?\d+)?)"


def shown(key, seed=None, **values):
    lesson = LESSONS[key]
    defaults = {name: slider.default for name, slider in lesson.sliders.items()}
    return lesson.demonstrate(seed or lesson.seed, **defaults | values)


def intervals(demonstration):
    found = (
        re.fullmatch(rf"(.*): \S+ \({NUMBER} to {NUMBER}\)", line)
        for line in demonstration.observations
    )
    return {
        m[1].partition(" (")[0]: [float(end.replace(",", "")) for end in m.groups()[1:]]
        for m in found
        if m
    }


@pytest.mark.parametrize("end", ["low", "default", "high"])
@pytest.mark.parametrize("key", LESSONS)
def test_every_lesson_draws_the_truth_over_its_whole_range(key, end):
    found = shown(key, **{name: getattr(s, end) for name, s in LESSONS[key].sliders.items()})
    assert "True effect" in [trace.name for trace in found.figure.data]
    assert "nan" not in " ".join([*found.observations, found.takeaway]).split()


@pytest.mark.parametrize("key", ["weak", "curse"])
def test_with_no_effect_nothing_is_said_to_be_flattened(key):
    assert "no slope" in shown(key, beta=0.0).takeaway
    assert "flatte" in shown(key).takeaway and "no slope" not in shown(key).takeaway


@pytest.mark.parametrize("share", np.linspace(0, 1, 21).round(2).tolist())
def test_the_methods_said_to_be_fooled_are_those_that_are(share):
    found = shown("failure", share=share)
    fooled = {name: low > 0 or high < 0 for name, (low, high) in intervals(found).items()}
    assert len(fooled) == 5
    assert ("Every method" in found.takeaway) == all(fooled.values())
    assert ("No method" in found.takeaway) == (not any(fooled.values()))
    if named := re.search(r"Fooled here: (.*?)\. Not", found.takeaway):
        assert set(re.split(", | and ", named[1])) == {name for name in fooled if fooled[name]}


@given(st.integers(1, 99), st.integers(1, 20), st.sampled_from([1.0, 2.0, 5.0]))
def test_an_interval_said_to_hold_the_truth_does(seed, steps, corrupt):
    found = shown("large", seed, share=steps / 50, corrupt=corrupt, beta=0.35)
    for name, claim in (("IVW", "IVW's interval still holds"), ("BWMR", "its interval holds")):
        low, high = intervals(found)[name]
        assert (claim in found.takeaway) == (low < 0.35 < high) or 0.35 in (low, high)


def test_the_units_lesson_follows_the_published_fit_while_the_mixture_stays():
    small, large = (shown("units", share=0.3, power=power) for power in (-1.0, 4.0))
    assert "catches 0 of the 18" in small.takeaway and "most SNPs" in large.takeaway
    assert small.observations[-1] == large.observations[-1]
    low, high = intervals(small)["Mixture BWMR"]
    assert low < 0.03 < high


def test_the_study_size_lessons_studies_have_the_power_that_it_states():
    studies = [shown("power", seed, thousands=100, cases=20) for seed in range(1, 121)]
    assert "Chance of finding it: 43%" in studies[0].observations
    hits = [intervals(study)["BWMR, in one such study"][0] > 0 for study in studies]
    assert np.mean(hits) == pytest.approx(0.43, abs=0.12)
    assert "245,278 people" in studies[0].takeaway


@pytest.mark.parametrize(
    ("text", "value"), [("1e99", 200), ("-inf", 40), ("nan", 100), ("<b>", 100), ("53", 50)]
)
def test_an_address_cannot_pass_a_sliders_limits(text, value):
    assert LESSONS["weak"].sliders["n_snps"].read(text) == value


def test_shared_participants_fool_bwmr_and_the_adjustment_mends_it():
    found = intervals(shown("overlap"))
    low, high = found["Adjusted for luck and overlap"]
    assert found["BWMR"][0] > 0 and low < 0 < high
    assert intervals(shown("overlap", correlation=0.0))["BWMR"][0] < 0


def test_taking_out_the_luck_undoes_the_winners_curse():
    middles = {name: np.mean(ends) for name, ends in intervals(shown("curse")).items()}
    (corrected,) = (value for name, value in middles.items() if "luck" in name)
    truth = LESSONS["curse"].sliders["beta"].default
    assert abs(corrected - truth) < abs(min(middles.values()) - truth) / 2
