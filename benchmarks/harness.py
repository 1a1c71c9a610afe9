"""Timing, peak memory, and holding a figure against its target."""

import multiprocessing
import re
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.scenario import Scenario
from bwmr_core.sumstats.text.source import Source

if TYPE_CHECKING:
    import pandas as pd

ROOT = Path(__file__).parent.parent
FIRST_RELEASE = "52c2742"


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    result: Any


def gwas_effects(n_snps: int, seed: int = 1) -> Effects:
    chosen = Scenario("gwas", beta=0.3, n_snps=n_snps, share=0.1, outliers="balanced")
    return draw(chosen, np.random.default_rng(seed)).effects


def write_files(folder: Path, files: Sequence[Source]) -> list[Path]:
    for file in files:
        (folder / file.name).write_bytes(file.content)
    return [folder / file.name for file in files]


def seconds(work: Callable[[], object], repeats: int = 5) -> float:
    """The median of several runs."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return float(np.median(times))


def _measured(work: Callable[..., Any], *arguments: Any) -> Cost:
    start = time.perf_counter()
    result = work(*arguments)
    elapsed = time.perf_counter() - start
    # Unlike getrusage, this peak does not carry over from the parent. Linux only.
    peak = re.findall(r"VmHWM:\s+(\d+)", Path("/proc/self/status").read_text())[0]
    return Cost(elapsed, int(peak) * 1024 / 1e6, result)


def in_fresh_process(work: Callable[..., Any], *arguments: Any) -> Cost:
    """The memory is the whole process's peak, interpreter and libraries included."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measured, work, *arguments).result()


def write_table(name: str, table: "pd.DataFrame") -> None:
    """Between the marks of that name in docs/validation.md."""
    page = ROOT / "docs" / "validation.md"
    rows = [list(table.columns), ["---"] * table.shape[1], *table.astype(str).to_numpy()]
    markdown = "".join(f"| {' | '.join(row)} |\n" for row in rows)
    between_marks = re.compile(rf"(<!-- {name} -->\n).*?(<!-- end -->)", re.DOTALL)
    text, found = between_marks.subn(rf"\g<1>{markdown}\g<2>", page.read_text(encoding="utf-8"))
    assert found == 1, f"{page.name} has no place for the table '{name}'"
    page.write_text(text, encoding="utf-8")


class Scoreboard:
    def __init__(self) -> None:
        self.missed = 0

    def show(self, name: str, value: float, unit: str, low: float = 0, high: float = 0) -> None:
        target = f"at least {low:g}" if low else f"at most {high:g}" if high else ""
        met = value >= low and (not high or value <= high)
        self.missed += not met
        verdict = f"  ({target}: {'met' if met else 'MISSED'})" if target else ""
        print(f"{name:<66}{value:>10.4g} {unit}{verdict}", flush=True)

    def finish(self) -> None:
        sys.exit(1 if self.missed else 0)
