"""A small, seeded version of benchmarks/verify.py."""

import numpy as np
import pandas as pd
import pytest

from bwmr_core import InputError
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.repeat import repeat
from bwmr_core.simulation.scenario import SCENARIOS, scenario
from bwmr_core.simulation.study import gwas_files
from tests.support import DATA, analyse_tables

PAPER = pd.read_csv(DATA / "paper_results.csv").query("selection.isna()")
PAPER = PAPER.set_index(["scenario", "beta", "method"])


@pytest.mark.parametrize("beta", [0, 0.3])
@pytest.mark.parametrize("name", [f"case{n}" for n in range(1, 6)])
def test_the_papers_cases_within_monte_carlo_error(name, beta):
    for method, result in repeat(scenario(name, beta=beta), 500, ["bwmr", "egger"]).items():
        paper = PAPER.loc[name, beta, method]
        found = result.as_numbers()
        rate = (found["rejection_rate"] + paper["rejection_rate"]) / 2
        assert abs(found["rejection_rate"] - paper["rejection_rate"]) <= 3.5 * np.sqrt(
            rate * (1 - rate) / 250
        )
        assert abs(found["mean_estimate"] - paper["mean_estimate"]) <= 3.5 * paper[
            "sd_estimate"
        ] / np.sqrt(250)


def test_the_extension_meets_its_targets():
    methods = ["bwmr", "bwmr_unit_free"]
    bent, clean = (repeat(scenario("gwas", share=share), 1500, methods) for share in (0.15, 0.0))
    published, extension = (bent[key].as_numbers()["rejection_rate"] for key in methods)
    assert extension <= 0.07 and published > 0.9
    published, extension = (clean[key].as_numbers()["rmse"] for key in methods)
    assert extension <= 1.1 * published


def test_equivalent_summary_statistics_agree_with_genotypes():
    def features(level, replicates):
        random, rows = np.random.default_rng(1), []
        for _ in range(replicates):
            effects = draw(scenario("individual50", beta=0.5, level=level), random).effects
            slope = effects.x @ effects.y / (effects.x @ effects.x)
            spread = np.std((effects.y - slope * effects.x) / effects.sy)
            rows.append(
                [
                    effects.n_snps,
                    effects.sx.mean(),
                    effects.sy.mean(),
                    abs(effects.x).mean(),
                    slope,
                    spread,
                ]
            )
        return np.array(rows)

    slow, quick = features("genotypes", 12), features("summary", 300)
    assert (
        abs(slow.mean(axis=0) - quick.mean(axis=0)) < 3.5 * quick.std(axis=0) / np.sqrt(12)
    ).all()


def test_selecting_in_the_same_sample_flattens_the_slope():
    same, separate = (
        repeat(scenario("individual20", beta=0.5, selection=selection), 150, ["bwmr"])[
            "bwmr"
        ].estimates.mean()
        for selection in ("same_sample", "separate_sample")
    )
    assert same < 0.42 and separate == pytest.approx(0.5, abs=0.03)


@pytest.mark.parametrize("name", SCENARIOS)
def test_a_study_is_seeded_and_survives_being_written_as_files(name):
    first, again, other = (draw(scenario(name), np.random.default_rng(seed)) for seed in (1, 1, 2))
    assert list(first.effects.y) == list(again.effects.y) != list(other.effects.y)
    analysis = analyse_tables(*(file.content for file in gwas_files(first)))
    assert list(analysis.effects.y) == list(first.effects.y)
    assert analysis.instruments.findings == ()


def test_requests_are_limited():
    with pytest.raises(InputError, match="n_snps is 5000"):
        scenario("gwas", n_snps=5000)
    with pytest.raises(InputError, match="tau does not apply"):
        scenario("gwas", tau=1.0)
    with pytest.raises(InputError, match="the limit is"):
        repeat(scenario("individual20", level="genotypes"), 100_000, ["ivw"])
