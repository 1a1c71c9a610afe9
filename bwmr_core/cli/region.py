"""Analyse one gene or region: MR with correlated SNPs, and colocalisation."""

import argparse
from typing import TYPE_CHECKING

from bwmr_core.analyses.region import analyse_region
from bwmr_core.cli import follow_up, options
from bwmr_core.genome.genes import Target
from bwmr_core.settings import Settings
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source

if TYPE_CHECKING:
    from bwmr_core.views.follow_ups.summary import Summary

_SIDES = ("exposure", "outcome")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for side in _SIDES:
        parser.add_argument(side, metavar=side.upper())
    where = parser.add_mutually_exclusive_group()
    where.add_argument("--gene", default="", metavar="SYMBOL")
    where.add_argument(
        "--region", default="", metavar="CHR:START-END", help="in the exposure's build"
    )
    parser.add_argument(
        "--flank-kb", type=float, metavar="KB", help="added at each end (100 for a gene)"
    )
    follow_up.add_shared(parser, *_SIDES)
    options.add_settings(parser, ("steiger_filter", "reverse"))
    for side in _SIDES:
        options.add_choices(parser, side)


def execute(arguments: argparse.Namespace) -> None:
    follow_up.prepare(arguments)
    exposure, outcome = (
        Sumstats(Source.of(getattr(arguments, side)), side, options.given_choices(arguments, side))
        for side in _SIDES
    )
    target = Target(arguments.gene, arguments.region, arguments.flank_kb)
    settings = Settings(**options.given_settings(arguments))
    result = analyse_region(exposure, outcome, target, settings, options.given_maps(arguments))

    def summary() -> "Summary":
        from bwmr_core.views.follow_ups import region

        return region.summary(result)

    follow_up.present(arguments, result.to_dict(), summary)
