"""Each lesson's question, sliders and takeaway. Keys and slider names are in shared addresses."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from bwmr_core.learn import demonstrations
from bwmr_core.learn.demonstrations import Demonstration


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
    takeaway: str
    sliders: Mapping[str, Slider]
    demonstrate: Callable[..., Demonstration]
    # Chosen so that the first study shown is a typical one.
    seed: int = 2


SEED = Slider("Seed", 1, 1_000_000, 1, 1)
_EFFECT = Slider("True causal effect", 0.0, 1.0, 0.05, 0.5)
_SHARE = Slider("Share of SNPs that are outliers", 0.0, 0.4, 0.02, 0.2)

LESSONS = {
    "weak": Lesson(
        "Weak SNPs",
        "What happens when the SNPs barely affect the exposure?",
        "Noise in weak SNPs' effects flattens the IVW line towards zero, and more SNPs do not cure "
        "that. BWMR models the noise and is less biased, but varies more from study to study.",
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
        "This is pleiotropy. Small effects in both directions scatter the points without tilting "
        "the line. BWMR measures the scatter as τ and widens its interval; fixed-effect IVW "
        "stays overconfident.",
        {"tau": Slider("Size of the side effects (τ)", 0.0, 0.6, 0.02, 0.3), "beta": _EFFECT},
        demonstrations.small_pleiotropy,
    ),
    "large": Lesson(
        "A few large outliers",
        "Can a few misbehaving SNPs change the answer?",
        "They drag IVW with them. BWMR gives them weights near 0 and follows the rest. Outliers "
        "close to the line escape notice, and many of those can mislead BWMR as much as IVW.",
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
        "It starts by trusting every SNP equally. It then alternates: draw the line from the "
        "weights, and update the weights from the line, until neither moves.",
        {"iteration": Slider("Iteration", 1, 60, 1, 1), "share": _SHARE},
        demonstrations.iterations,
    ),
    "curse": Lesson(
        "Winner's curse",
        "Does it matter that we chose the SNPs because they looked strong?",
        "SNPs that just pass the threshold were partly lucky, so their effects are overstated and "
        "the slope comes out too flat. Choosing them in a separate study removes the bias, and "
        "larger studies shrink it.",
        {"sample_size": Slider("People in each study", 4000, 20000, 1000, 5000), "beta": _EFFECT},
        demonstrations.winners_curse,
        seed=3,
    ),
    "variance": Lesson(
        "Honest intervals",
        "Why does BWMR correct its standard error?",
        "Its fast fit treats the slope and the SNPs' true effects as independent, which makes "
        "intervals too narrow, most of all for a large effect and weak SNPs. The linear-response "
        "correction restores much of the lost uncertainty.",
        {
            "beta": Slider("True causal effect", 0.0, 1.5, 0.1, 1.0),
            "sigma": Slider("Strength of the SNPs", 0.6, 2.0, 0.1, 0.8),
        },
        demonstrations.variance_correction,
    ),
    "units": Lesson(
        "Why units matter",
        "Should the answer change if the outcome is in grams instead of kilograms?",
        "It should not, but published BWMR's weights do: small numbers hide the outliers, and "
        "large ones make every SNP an outlier. Our unit-free extension, which is not peer "
        "reviewed, gives the same weights in any units.",
        {
            "power": Slider("Multiply the outcome by 10 to the power", -2.0, 4.0, 0.5, 0.0),
            "share": _SHARE._replace(default=0.14),
        },
        demonstrations.units,
    ),
    "failure": Lesson(
        "Where every method fails",
        "The true effect is zero. What if most SNPs share a second route to the outcome?",
        "Once the invalid SNPs are the majority, they look like the rule and the valid ones like "
        "outliers. At 100% nothing in the plot looks wrong. Only biology can tell them apart.",
        {
            "share": Slider("Share of SNPs on the second route", 0.0, 1.0, 0.05, 0.8),
            "corrupt": Slider("Strength of that route", 0.25, 2.0, 0.25, 1.0),
        },
        demonstrations.failure,
    ),
}
