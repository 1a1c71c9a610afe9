"""Doubts about colocalisation that depend on what the user has said of the traits."""

from collections.abc import Iterator, Sequence

import numpy as np

from bwmr_core.common.arrays import Floats
from bwmr_core.common.findings import Finding
from bwmr_core.common.wording import number, shorten
from bwmr_core.instruments.measures import Measure
from bwmr_core.methods.signals import beyond_an_echo, least_signal

_FAR_FEWER = 0.6
# In SEs. One signal each gives this much one time in ten.
_HINT = 1.28
# With an SD of 1, a common SNP's SE is about √(2/n). These are the ends of the n that studies have.
_FEWEST_PEOPLE, _MOST_PEOPLE = 300.0, 10_000_000.0


def _people(measure: Measure) -> Floats:
    """Up to a factor. Many files give one n for all rows, and then only the SEs show it."""
    if np.isfinite(measure.n).all() and np.ptp(measure.n) > 0:
        return measure.n
    with np.errstate(divide="ignore"):
        return 1 / (measure.se**2 * measure.frequency * (1 - measure.frequency))


def about_sample_sizes(measures: Sequence[Measure], ids: Sequence[str]) -> Iterator[Finding]:
    for own in measures:
        z = np.abs(own.beta / own.se)
        top = int(z.argmax())
        for measure in measures if z[top] > least_signal(len(z)) else ():
            people = _people(measure)
            if not np.isfinite(people[top]):
                continue
            usual = float(np.quantile(people[np.isfinite(people)], 0.75))
            if people[top] < _FAR_FEWER * usual:
                amount = f"about {people[top] / usual:.0%} as many people as other SNPs, by its SE"
                if people is measure.n:
                    amount = f"{people[top]:,.0f} people, against {usual:,.0f} for other SNPs"
                yield Finding(
                    "coloc_uneven_sample_size",
                    f"The strongest SNP for {own.trait.name}, {shorten(ids[top])}, has a smaller "
                    f"sample size for {measure.trait.name}: {amount}. Its neighbours can then "
                    "outrank it, and one shared variant looks like two.",
                    "doubt",
                    brief="the SNPs' sample sizes are uneven",
                )


def about_different_variants(measures: Sequence[Measure]) -> Iterator[Finding]:
    """Without LD, a shared signal beside a stronger one is hard to see, so a hint is enough."""
    scores = [np.abs(measure.beta / measure.se) for measure in measures]
    for measure, z, other in zip(measures, scores, scores[::-1], strict=True):
        if beyond_an_echo(z, other) > _HINT:
            yield Finding(
                "coloc_may_hide_a_signal",
                f"The two traits peak at different SNPs, but {measure.trait.name} may have a "
                "second signal at the other's peak, which they would share. An LD panel "
                "could tell.",
                "doubt",
                remedy=("ld_panel",),
                brief="a trait may have several signals here",
            )


def about_assumed_sd(measure: Measure) -> Finding:
    """For a trait whose SD is unknown."""
    name, se = measure.trait.name, float(np.quantile(measure.se, 0.1))
    fewest, most = _FEWEST_PEOPLE, _MOST_PEOPLE
    if np.isfinite(measure.n).any():
        n = float(np.nanmedian(measure.n))
        fewest, most = n / 6, n * 4
    remedy, role = ("sd",), measure.trait.role
    if fewest <= 2 / se**2 <= most:
        text = (
            f"Colocalisation takes the effects on {name} to be in standard deviations, for want of "
            "frequencies and a sample size. If they are not, give the trait's SD or its kind."
        )
        return Finding("assumed_sd", text, trait=role, remedy=remedy)
    return Finding(
        "coloc_unknown_sd",
        f"Colocalisation needs the standard deviation of {name}, and standard errors near "
        f"{number(se, 2)} show that it is not about 1. Give the trait's SD, or its kind.",
        "doubt",
        role,
        remedy,
        f"the standard deviation of {name} is unknown",
    )
