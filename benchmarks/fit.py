"""One BWMR fit, beside the same fit with the R package's dense inverse."""

import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from benchmarks.harness import Scoreboard, gwas_effects, in_fresh_process, seconds
from bwmr_core import fit_bwmr
from bwmr_core.methods.bwmr.published import set_up
from bwmr_core.methods.bwmr.solver import solve
from bwmr_core.methods.effects import Effects
from bwmr_core.methods.method import FitOptions
from tests.oracles import dense_variance


def ours(effects: Effects) -> float:
    return fit_bwmr(effects.x, effects.sx, effects.y, effects.sy).se


def dense(effects: Effects) -> float:
    return dense_variance(effects.y, solve(*set_up(effects, FitOptions())).state) ** 0.5


@contextmanager
def every_core_busy() -> Iterator[None]:
    loop = [sys.executable, "-c", "while True: pass"]
    rivals = [subprocess.Popen(loop) for _ in range(1 + (os.cpu_count() or 1))]
    try:
        yield
    finally:
        for rival in rivals:
            rival.kill()
            rival.wait()


def main() -> None:
    board = Scoreboard()
    for n_snps, data_sets, repeats, target in ((76, 9, 50, 2), (1880, 1, 1, 300)):
        # The number of iterations, and so the time, varies from one data set to another.
        sets = [gwas_effects(n_snps, seed) for seed in range(1, data_sets + 1)]
        fast = statistics.median(seconds(partial(ours, effects), 50) for effects in sets)
        slow = statistics.median(seconds(partial(dense, effects), repeats) for effects in sets)
        board.show(f"{n_snps} SNPs", fast * 1000, "ms")
        board.show(f"{n_snps} SNPs, dense inverse", slow * 1000, "ms")
        board.show(f"{n_snps} SNPs, speed-up", slow / fast, "×", low=target)
    cost = in_fresh_process(ours, gwas_effects(100_000))
    board.show("100,000 SNPs", cost.seconds, "s", high=1.2)
    board.show("100,000 SNPs, peak memory", cost.megabytes, "MB", high=300)
    sets = [gwas_effects(n_snps) for n_snps in (30_000, 100_000)]
    with every_core_busy():
        small, large = (seconds(partial(ours, effects), 9) for effects in sets)
    board.show("30,000 SNPs on a busy machine", small, "s")
    board.show("  against 100,000 there", small / large, "×", high=0.5)
    board.finish()


if __name__ == "__main__":
    main()
