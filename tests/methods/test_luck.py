import json

import numpy as np
import pandas as pd
import pytest

from bwmr_core.methods.effects import Effects
from bwmr_core.methods.luck import (
    background_correlation,
    luck_of,
    tipping_correlation,
    without_luck,
)
from tests.support import DATA

EXPECTED = json.loads((DATA / "luck" / "expected.json").read_text())


def effects_with(z, y=0.0):
    z, ones = np.asarray(z, float), np.ones(len(z))
    return Effects(0.01 * z, 0.01 * ones, y * ones, 0.02 * ones)


@pytest.mark.parametrize("name", ["strong", "few", "loose_threshold"])
def test_luck_is_the_prototypes_whatever_the_signs(name):
    case = EXPECTED[name]
    luck = luck_of(effects_with(case["z"] * (-1) ** np.arange(len(case["z"]))))
    assert luck.gain == pytest.approx(case["luck"], abs=1e-3)
    assert luck.effective_f == pytest.approx(case["effective_f"], abs=0.01)


def test_the_cut_is_the_strictest_that_nine_in_ten_pass():
    luck = luck_of(effects_with([6.0] * 9 + [1.0]))
    assert luck.cut == 5e-8 and luck.gain[-1] == 0 and luck.gain[0] > 0
    assert luck_of(effects_with([6.0] * 8 + [4.5] * 2)).cut == 1e-5
    assert luck_of(effects_with([6.0] * 8 + [3.0] * 2)) is None
    assert np.isfinite(luck_of(effects_with([6, 40, 3_000])).gain).all()


def test_the_background_correlation_is_the_prototypes():
    zx, zy = pd.read_csv(DATA / "luck" / "background.csv.gz").to_numpy().T
    found = background_correlation(zx, zy)
    assert found.correlation == pytest.approx(
        EXPECTED["background.csv.gz"]["correlation"], abs=2e-3
    )
    assert 0.005 < found.se < 0.03 and found.n_snps == len(zx)
    assert background_correlation(zx[:9_999], zy[:9_999]) is None
    assert background_correlation(zx, np.where(np.abs(zy) < 1, 2, zy)) is None


def test_a_real_effect_is_no_background_correlation():
    truth, first, second = np.random.default_rng(1).standard_normal((3, 50_000))
    truth *= 3 * (np.arange(50_000) % 10 == 0)
    zx, zy = truth + first, 0.5 * truth + second
    assert np.corrcoef(zx, zy)[0, 1] > 0.25
    assert abs(background_correlation(zx, zy).correlation) < 0.05


def test_the_tipping_correlation_takes_that_slope_away():
    z = np.array(EXPECTED["strong"]["z"])
    effects = effects_with(z, y=0.002 * z)
    luck = luck_of(effects)
    adjusted = without_luck(effects, luck, tipping_correlation(effects, luck, 0.2))
    assert effects.x @ adjusted.y == pytest.approx(0, abs=1e-12)
    assert adjusted.x == pytest.approx(0.01 * (z - luck.gain))
