"""The built-in examples. All are simulated."""

from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.distributions import normal_log10_p
from bwmr_core.common.wording import p_value
from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import Scenario, scenario
from bwmr_core.simulation.study import (
    GWAS_HEADER,
    Study,
    csv_file,
    gwas_file,
    gwas_files,
    paired_file,
)
from bwmr_core.sumstats.text.source import Source

SEVERAL_TRUTH = (
    "Body weight raises blood pressure by 0.5. Their direct effects on the outcome are 0.2 and "
    "0.4, so half of weight's effect goes through blood pressure."
)
REGION_TRUTH = "One variant changes the protein, whose true effect on the outcome is 0.3."


class Example(NamedTuple):
    title: str
    scenario: Scenario
    seed: int

    def study(self) -> Study:
        study = draw(self.scenario, np.random.default_rng(self.seed))
        effects = study.effects
        # Rounded as in a real results file.
        rounded = (values.round(5) for values in (effects.x, effects.sx, effects.y, effects.sy))
        return replace(study, effects=Effects(*rounded))


EXAMPLES = {
    "effect": Example(
        "A real effect, with a few outliers",
        scenario("gwas", beta=0.4, n_snps=80, share=0.04, outlier_low=15, outlier_high=22),
        seed=2,
    ),
    "misleading": Example(
        "No effect, but misleading outliers", scenario("gwas", n_snps=60, share=0.25), seed=1
    ),
}


@cache
def example_files(key: str) -> tuple[Source, Source, Source]:
    """The exposure, the outcome, and both as a paired table."""
    study = EXAMPLES[key].study()
    return *gwas_files(study), paired_file(study)


def screen_example(
    n_exposures: int = 6, n_outcomes: int = 8, snps_each: int = 40, seed: int = 1
) -> tuple[list[Source], list[Source]]:
    """Files for a screen. Every trait has instruments of its own, and exposure k affects
    outcomes k and k + 1 alone, by 0.3 and −0.2.
    """
    random, traits = np.random.default_rng(seed), n_exposures + n_outcomes
    base = draw(scenario("gwas", n_snps=1000), random)
    picks = random.integers(base.effects.n_snps, size=traits * snps_each)
    x, sx, sy = base.effects.x[picks], base.effects.sx[picks], base.effects.sy[picks]
    assert base.frequencies is not None and base.sample_sizes is not None
    frequencies, people = base.frequencies[picks], base.sample_sizes
    owner = np.arange(len(picks)) // snps_each
    exposures, outcomes = [], []
    for k in range(n_exposures):
        measured = _measured(np.where(owner == k, x, 0), sx, random)
        exposures.append(gwas_file(f"exposure_{k + 1}", *measured, frequencies, people[0]))
    for k in range(n_outcomes):
        slope = (0.3 * (owner == k) - 0.2 * (owner == k - 1)) * (owner < n_exposures)
        # Outcomes come from smaller studies, so their own SNPs need larger effects.
        measured = _measured(x * np.where(owner == n_exposures + k, 2.5, slope), sy, random)
        name = f"outcome_{k + 1}"
        outcomes.append(gwas_file(name, *measured, frequencies, people[1], swaps=True))
    return exposures, outcomes


def _measured(truth: Floats, se: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    return (truth + se * random.standard_normal(len(se))).round(5), se.round(5)


@cache
def several_example() -> tuple[Source, ...]:
    """Two exposures and an outcome."""
    random, size, people = np.random.default_rng(3), 90, 200_000
    frequencies = random.uniform(0.1, 0.9, size)
    se = (2 * frequencies * (1 - frequencies) * people) ** -0.5
    own = se * random.uniform(7, 14, size) * random.choice([-1, 1], size)
    first = own * (np.arange(size) < 50)
    second = own - first + 0.5 * first
    truths = {"weight": first, "pressure": second, "outcome": 0.2 * first + 0.4 * second}
    return tuple(
        gwas_file(name, *_measured(truth, se, random), frequencies, people)
        for name, truth in truths.items()
    )


@cache
def region_example() -> tuple[Source, Source, tuple[Source, ...]]:
    """An exposure, an outcome, and the three files of an LD panel."""
    random, size, people = np.random.default_rng(4), 300, 600
    # Each haplotype follows a hidden value that drifts along the region.
    hidden = random.standard_normal((size, 2 * people))
    for at in range(1, size):
        hidden[at] = 0.97 * hidden[at - 1] + (1 - 0.97**2) ** 0.5 * hidden[at]
    counts = (hidden > random.uniform(-0.9, 0.9, (size, 1))).reshape(size, people, 2).sum(axis=2)
    ld, frequencies = np.corrcoef(counts), counts.mean(axis=1) / 2
    places = 20_000_000 + 1_000 * np.arange(size)
    files = []
    for name, n, slope in (("protein", 30_000, 1.0), ("outcome", 60_000, 0.3)):
        z = 0.12 * slope * n**0.5 * ld[140] + np.linalg.cholesky(ld) @ random.standard_normal(size)
        se = (2 * frequencies * (1 - frequencies) * n) ** -0.5
        lines = [
            f"sim{at + 1},1,{places[at]},A,G,{frequencies[at]:.4f},{z[at] * se[at]:.5f},"
            f"{se[at]:.5f},{p_value(normal_log10_p(z[at]))},{n}"
            for at in range(size)
        ]
        files.append(csv_file(name, [GWAS_HEADER, *lines]))
    # A .bed file has two bits for each person, four people to a byte.
    calls = np.array([3, 2, 0], np.uint8)[counts].reshape(size, -1, 4)
    codes = calls << np.array([0, 2, 4, 6], np.uint8)
    panel = {
        "bed": b"\x6c\x1b\x01" + codes.sum(axis=2, dtype=np.uint8).tobytes(),
        "bim": "".join(f"1 sim{at + 1} 0 {places[at]} A G\n" for at in range(size)).encode(),
        "fam": "".join(f"{at} {at} 0 0 0 -9\n" for at in range(people)).encode(),
    }
    return files[0], files[1], tuple(Source(f"simulated_panel.{k}", v) for k, v in panel.items())
