"""The diagram of MR, and each lesson's question and sliders. Their keys are in shared addresses."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from bwmr_core.learn import demonstrations
from bwmr_core.learn.demonstrations import Demonstration

ASSUMPTIONS = (
    "**The SNPs affect the exposure.** Weak SNPs flatten the slope.",
    "**Nothing else links the SNPs to the outcome.** Genes are dealt at random at conception, so "
    "lifestyle cannot confound them. Ancestry can.",
    "**The SNPs reach the outcome only through the exposure.** Another route is called pleiotropy.",
)
DESCRIPTION = (
    "SNPs affect the exposure, which may affect the outcome. Confounders affect both traits but "
    "not the SNPs, and the SNPs have no direct path to the outcome."
)
_BOXES = {"SNPs": (10, 80), "Exposure": (215, 80), "Outcome": (420, 80), "Confounders": (318, 5)}
_ARROWS = ("M130 100H208", "M335 100H413", "M350 45L305 75", "M405 45L450 75")
_FORBIDDEN = ("M318 25Q110 15 75 74", "M70 120Q275 200 474 126")
_LABELS = {
    "1. link": (170, 90),
    "causal?": (374, 122),
    "2. no link": (130, 20),
    "3. no other route": (275, 184),
}


class Slider(NamedTuple):
    """A whole-number `step` makes a whole-number slider."""

    label: str
    low: float
    high: float
    step: float
    default: float

    def read(self, text: str | None) -> float:
        """The value in an address, brought within the slider's limits."""
        try:
            value = float(text or "nan")
        except ValueError:
            value = math.nan
        if math.isnan(value):
            return self.default
        steps = round((min(max(value, self.low), self.high) - self.low) / self.step)
        return round(self.low + steps * self.step, 6)


class Lesson(NamedTuple):
    title: str
    question: str
    sliders: Mapping[str, Slider]
    demonstrate: Callable[..., Demonstration]
    # Chosen so that the first study shown is a typical one.
    seed: int = 2


SEED = Slider("Seed", 1, 1_000_000, 1, 1)
_EFFECT = Slider("True causal effect", 0.0, 1.0, 0.05, 0.5)
_SHARE = Slider("Share of SNPs that are outliers", 0.0, 0.4, 0.02, 0.2)

# Each step's minutes, its lesson and what to do there.
TEACHING_PATH = (
    (3, "idea", "Show the diagram. Move the true effect to 0 and back: the slope follows."),
    (3, "large", "Add outliers, and ask which line to believe. BWMR turns them orange."),
    (2, "em", "Step through the iterations, to show that nobody told it which they were."),
    (3, "overlap", "The true effect is 0. Ask why there is a slope, then lower the correlation."),
    (2, "failure", "End on the limit: when most SNPs share a route, only biology can tell."),
    (2, "large", "Click 'Open these data in Results', and read the verdict together."),
)
LESSONS = {
    "idea": Lesson(
        "The idea",
        "How can genes show that one trait causes another?",
        {
            "beta": Slider("True causal effect", -1.0, 1.0, 0.05, 0.5),
            "n_snps": Slider("Number of SNPs", 10, 100, 5, 40),
        },
        demonstrations.the_idea,
        seed=1,
    ),
    "weak": Lesson(
        "Weak SNPs",
        "What happens when the SNPs barely affect the exposure?",
        {
            "sigma": Slider("Strength of the SNPs", 0.16, 1.0, 0.02, 0.16),
            "beta": _EFFECT._replace(default=0.8),
            "n_snps": Slider("Number of SNPs", 40, 200, 10, 100),
        },
        demonstrations.weak_instruments,
    ),
    "small": Lesson(
        "Many small side effects",
        "What if every SNP also affects the outcome a little, by another route?",
        {"tau": Slider("Size of the side effects (τ)", 0.0, 0.6, 0.02, 0.3), "beta": _EFFECT},
        demonstrations.small_pleiotropy,
    ),
    "large": Lesson(
        "A few large outliers",
        "Can a few misbehaving SNPs change the answer?",
        {
            "share": _SHARE,
            "corrupt": Slider("The outliers' own slope", 1.0, 5.0, 0.25, 3.0),
            "beta": _EFFECT._replace(default=0.3),
        },
        demonstrations.large_outliers,
    ),
    "em": Lesson(
        "How BWMR learns",
        "How does BWMR find the outliers without being told? Step through its iterations.",
        {"iteration": Slider("Iteration", 1, 60, 1, 1), "share": _SHARE},
        demonstrations.iterations,
    ),
    "curse": Lesson(
        "Winner's curse",
        "Does it matter that we chose the SNPs because they looked strong?",
        {"sample_size": Slider("People in each study", 4000, 20000, 1000, 5000), "beta": _EFFECT},
        demonstrations.winners_curse,
        seed=3,
    ),
    "overlap": Lesson(
        "Shared participants",
        "What if the same people are in both studies, as with two traits from one biobank?",
        {
            "correlation": Slider("Correlation of the two studies' errors", 0.0, 0.8, 0.05, 0.6),
            "beta": Slider("True causal effect", 0.0, 0.3, 0.02, 0.0),
        },
        demonstrations.shared_participants,
    ),
    "variance": Lesson(
        "Honest intervals",
        "Why does BWMR correct its standard error?",
        {
            "beta": Slider("True causal effect", 0.0, 1.5, 0.1, 1.0),
            "sigma": Slider("Strength of the SNPs", 0.6, 2.0, 0.1, 0.8),
        },
        demonstrations.variance_correction,
    ),
    "units": Lesson(
        "Why units matter",
        "Should the answer change if the outcome is in grams instead of kilograms?",
        {
            "power": Slider("Multiply the outcome by 10 to the power", -2.0, 4.0, 0.5, 0.0),
            "share": _SHARE._replace(default=0.14),
        },
        demonstrations.units,
    ),
    "failure": Lesson(
        "Where every method fails",
        "The true effect is zero. What if most SNPs share a second route to the outcome?",
        {
            "share": Slider("Share of SNPs on the second route", 0.0, 1.0, 0.05, 0.8),
            "corrupt": Slider("Strength of that route", 0.25, 2.0, 0.25, 1.0),
        },
        demonstrations.failure,
    ),
    "power": Lesson(
        "How large a study",
        "How many people does the outcome's study need?",
        {
            "thousands": Slider("People in the outcome's study, in thousands", 5, 500, 5, 20),
            "explained": Slider("% of the exposure that the SNPs explain", 0.5, 10.0, 0.5, 2.0),
            "beta": Slider("True effect, per SD of the exposure", 0.0, 0.5, 0.02, 0.1),
            "cases": Slider("% who are cases (0: the outcome is a measurement)", 0, 50, 1, 0),
        },
        demonstrations.study_size,
    ),
}


def diagram_svg() -> str:
    ink = "#808080"
    boxes = "".join(
        f'<rect x="{x}" y="{y}" width="120" height="40" rx="8" fill="#1F6FB2"/>'
        f'<text x="{x + 60}" y="{y + 26}" fill="white">{name}</text>'
        for name, (x, y) in _BOXES.items()
    )
    arrows = "".join(
        f'<path d="{path}" stroke-dasharray="{dashes}" fill="none" stroke="{ink}" stroke-width="2" '
        'marker-end="url(#tip)"/>'
        for paths, dashes in ((_ARROWS, "none"), (_FORBIDDEN, "6 5"))
        for path in paths
    )
    labels = "".join(
        f'<text x="{x}" y="{y}" fill="{ink}">{text}</text>' for text, (x, y) in _LABELS.items()
    )
    return (
        '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 550 192" width="550" height="192" '
        'font-family="sans-serif" font-size="17" text-anchor="middle"><marker id="tip" refX="4" '
        f'refY="3" markerWidth="6" markerHeight="6" orient="auto"><path d="M0 0L6 3L0 6z" '
        f'fill="{ink}"/></marker>{boxes}{arrows}{labels}</svg>'
    )
