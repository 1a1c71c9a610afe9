"""All methods and diagnostics, each resampling method beside a plain loop, and the report."""

from functools import partial
from unittest import mock

import numpy as np

from benchmarks.harness import Scoreboard, gwas_effects, in_fresh_process, seconds
from bwmr_core.analyses.pair import Analysis
from bwmr_core.api import analyse
from bwmr_core.diagnostics import leaving_out
from bwmr_core.kinds import summary_of
from bwmr_core.methods import presso
from bwmr_core.methods.method import FitOptions
from bwmr_core.methods.registry import METHODS
from bwmr_core.simulation.examples import Example
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import Study, paired_file
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.views.report.files import report_files
from tests import oracles


def fresh_analysis(n_snps: int) -> Analysis:
    source = paired_file(Study(gwas_effects(n_snps), np.zeros(n_snps, dtype=bool)))
    return analyse(Sumstats(source, "exposure"))


def everything(n_snps: int) -> None:
    analysis = fresh_analysis(n_snps)
    analysis.to_dict()
    for method in ("bwmr", "ivw"):
        analysis.leave_one_out(method)


def everything_once_loaded(n_snps: int) -> float:
    everything(20)
    return seconds(partial(everything, n_snps), 5)


def main() -> None:
    board = Scoreboard()
    for n_snps, target in ((80, 0.5), (2000, 2)):
        cost = in_fresh_process(everything_once_loaded, n_snps)
        board.show(f"Every method and diagnostic, {n_snps} SNPs", cost.result, "s", high=target)
        board.show("  peak memory", cost.megabytes, "MB", high=500)
    quick = seconds(partial(everything, 2000), 3)
    with mock.patch.object(leaving_out, "MOST_REFITTED_WHOLE", 2000):
        whole = seconds(partial(everything, 2000), 3)
    board.show("  speed-up over whole refits for leave-one-out", whole / quick, "×", low=1.5)
    refits = seconds(lambda: fresh_analysis(500).leave_one_out("bwmr"), 3)
    board.show("BWMR leave-one-out, 500 SNPs", refits, "s", high=2)
    effects = gwas_effects(80)
    for key, loop, draws in (
        ("weighted_median", oracles.looped_median_se, 1000),
        ("weighted_mode", oracles.looped_mode_se, 1000),
        ("presso", oracles.looped_presso, presso.DRAWS),
    ):
        fast = seconds(partial(METHODS[key].run, effects, FitOptions()), 11)
        slow = seconds(partial(loop, effects, draws, 1))
        board.show(f"{METHODS[key].label}, 80 SNPs", fast * 1000, "ms")
        board.show("  speed-up over a loop per draw", slow / fast, "×", low=1)
    options = FitOptions(sample_size=60_000)
    # Its work grows with the number of invalid SNPs.
    hard = Example("", scenario("gwas", beta=0.3, share=0.4), 1).study().effects
    cml = seconds(partial(METHODS["cml"].run, hard, options), 3)
    board.show("cML with 200 perturbations, 100 SNPs, 40% invalid", cml, "s", high=3)
    report = seconds(lambda: report_files(summary_of(fresh_analysis(100))))
    board.show("Every report file, fits included, 100 SNPs", report, "s", high=1.2)
    board.finish()


if __name__ == "__main__":
    main()
