"""A class on one loopback server, while one more visitor reads a large file.

Its size is a hundred, or the number given after the command.
"""

import random
import re
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import numpy as np
import psutil

from benchmarks.harness import Scoreboard
from benchmarks.visitor import Visitor, visiting
from bwmr_core import fit_bwmr
from bwmr_core.common import wording
from bwmr_core.learn.lessons import LESSONS
from bwmr_core.simulation.examples import Example
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import gwas_files
from bwmr_core.sumstats.text.source import Source
from tests.browser.driving import dashboard

VISITORS = 100
_ARRIVING_SECONDS = 30
_PAUSE_SECONDS = (5, 15)
# One in five brings files, and the others start with the example or with the lessons.
_WITH_FILES = 5
_PADDING = b"other,1,1,A,C,0.1,0.001,0.01,0.92,50000\n" * 10_000_000
Steps = Iterator[tuple[str, Callable[[], float]]]


def own_files(visitor: Visitor, number: int, padding: bytes = b"") -> Steps:
    study = Example("", scenario("gwas", beta=0.3, n_snps=70 + number), number).study()
    for label, file in zip(("Exposure", "Outcome"), gwas_files(study), strict=True):
        source = Source(
            f"visitor{number}{label}.csv", file.content + padding * (label == "Outcome")
        )
        yield "upload", partial(visitor.upload, label, [source])
    yield "Results, own files", partial(visitor.open, "results")
    effects = study.effects
    assert (
        wording.number(fit_bwmr(effects.x, effects.sx, effects.y, effects.sy).beta) in visitor.text
    )
    yield "Diagnostics, own files", partial(visitor.open, "diagnostics")
    yield "Report, own files", partial(visitor.open, "report")


def example(visitor: Visitor) -> Steps:
    yield "Results, example", partial(visitor.click, "Try a simulated example")
    assert "the simulated outcome" in visitor.text
    yield "Diagnostics, example", partial(visitor.open, "diagnostics")


def lessons(visitor: Visitor, chance: random.Random) -> Steps:
    for key in chance.sample(list(LESSONS), 2):
        yield "a lesson", partial(visitor.open, "learn", query=f"lesson={key}")
    moved = f"lesson={key}&seed={chance.randrange(1, 999)}"
    yield "a lesson, drawn afresh", partial(visitor.open, "learn", query=moved)


def visit(url: str, number: int) -> list[tuple[str, float]]:
    chance, times = random.Random(number), []
    time.sleep(chance.uniform(0, _ARRIVING_SECONDS))
    with visiting(url) as visitor:
        times.append(("first page", visitor.open("")))
        if number % _WITH_FILES:
            parts = [example(visitor), lessons(visitor, chance)]
        else:
            parts = [own_files(visitor, number)]
        for part in parts:
            for name, step in part:
                time.sleep(chance.uniform(*_PAUSE_SECONDS))
                times.append((name, step()))
                assert not visitor.has_error, visitor.text
                assert set(re.findall(r"visitor(\d+)", visitor.text)) <= {str(number)}
    return times


def large_visit(url: str) -> float:
    time.sleep(_ARRIVING_SECONDS / 2)
    with visiting(url) as visitor:
        visitor.open("")
        return sum(step() for _, step in own_files(visitor, VISITORS + 1, _PADDING))


def main() -> None:
    visitors = int(sys.argv[1]) if sys.argv[1:] else VISITORS
    board, times = Scoreboard(), defaultdict(list)
    # The large file has a process of its own, or copying it would hold up the others' clocks.
    with (
        dashboard("--allowed-host", "class.localhost") as (url, process),
        ProcessPoolExecutor(1) as apart,
        ThreadPoolExecutor(visitors) as pool,
    ):
        large = apart.submit(large_visit, url)
        for steps in pool.map(partial(visit, url), range(visitors)):
            for name, taken in steps:
                times[name].append(taken)
        board.show("The visitor with a file of 400 MB, in all", large.result(), "s")
        board.show("Server memory", psutil.Process(process.pid).memory_info().rss / 1e6, "MB")
    for name, taken in times.items():
        board.show(f"{name}: median (slowest {max(taken):.1f} s)", float(np.median(taken)), "s")
    every = np.concatenate(list(times.values()))
    board.show(f"95% of {len(every)} steps within", float(np.quantile(every, 0.95)), "s", high=3)
    board.finish()


if __name__ == "__main__":
    main()
