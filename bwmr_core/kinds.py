"""Every kind of analysis. Its flags, saving, report and the frame of its page follow from here."""

from typing import Any, NamedTuple

from bwmr_core.analyses.mediation import Mediation
from bwmr_core.analyses.multivariable import Multivariable
from bwmr_core.analyses.pair import Analysis
from bwmr_core.analyses.region import Region
from bwmr_core.analyses.result import Result
from bwmr_core.analyses.screen.results import Screen
from bwmr_core.views.summaries.multivariable import MediationSummary, MultivariableSummary
from bwmr_core.views.summaries.pair import PairSummary
from bwmr_core.views.summaries.region import RegionSummary
from bwmr_core.views.summaries.screen import ScreenSummary
from bwmr_core.views.summaries.summary import Summary


class Kind(NamedTuple):
    """`operands` name its command's files. `refits` if a saved one can take other settings."""

    result: type[Result]
    summary: type[Summary[Any]]
    page: str
    about: str
    operands: tuple[str, ...] = ("exposure", "outcome")
    refits: bool = True


KINDS = {
    kind.result.KIND: kind
    for kind in (
        Kind(
            Analysis,
            PairSummary,
            "results",
            "Analyse one exposure and one outcome. A single file is a paired table, or a saved "
            "analysis of any kind.",
        ),
        Kind(
            Screen,
            ScreenSummary,
            "screen",
            "Analyse every exposure against every outcome, with corrections for multiple testing.",
            refits=False,
        ),
        Kind(
            Multivariable,
            MultivariableSummary,
            "multivariable",
            "Estimate each of several exposures' direct effect on one outcome.",
        ),
        Kind(
            Mediation,
            MediationSummary,
            "multivariable",
            "Estimate how much of an exposure's effect on an outcome goes through a mediator.",
            ("exposure", "mediator", "outcome"),
        ),
        Kind(
            Region,
            RegionSummary,
            "region",
            "Analyse one gene or region: MR with correlated SNPs, and colocalisation.",
        ),
    )
}


def summary_of(result: Result) -> Summary[Any]:
    return KINDS[result.KIND].summary(result)
