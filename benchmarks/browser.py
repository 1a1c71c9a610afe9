"""What a user waits for, measured in Chromium. Each round starts a new server."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Browser, Page, sync_playwright

from benchmarks.harness import Scoreboard, seconds, write_files
from bwmr_core.simulation.examples import Example
from bwmr_core.simulation.scenario import Scenario
from bwmr_core.simulation.study import gwas_files
from tests.browser import driving

_TARGETS = {
    "Launch to first page": 3,
    "Upload to result with both plots, 100 SNPs": 2,
    "Changed setting redrawn, 100 SNPs": 1,
    "Upload to result with both plots, 5,000 SNPs": 0,
    "Changed setting redrawn, 5,000 SNPs": 0,
}


_BOTH_PLOTS = """['scatter', 'funnel'].map(name =>
    document.querySelector(`[class*="st-key-chart-${name}"] .js-plotly-plot`))"""
_DRAWN = f"{_BOTH_PLOTS}.every(plot => plot?._fullData && plot.querySelector('.legend'))"
_COLOURS = f"{_BOTH_PLOTS}.map(plot => plot?._fullData?.find(t => t.customdata)?.marker.color[0])"
_REDRAWN = f"before => {_COLOURS}.every((colour, at) => colour && colour != before[at])"


def _analyse(page: Page, folder: Path, n_snps: int, record: Callable[[str, float], None]) -> None:
    study = Example("", Scenario("gwas", 0.3, n_snps, share=0.1, outlier_high=6), 1).study()
    paths = write_files(folder, gwas_files(study))
    driving.upload(page, "exposure", paths[0])

    def second_upload() -> None:
        driving.box(page, "outcome").set_input_files(paths[1])
        page.wait_for_function("document.body.innerText.includes('See the results')")
        page.get_by_role("button", name="See the results").dispatch_event("click")
        page.wait_for_function(_DRAWN)

    def change_weights() -> None:
        page.get_by_test_id("stRadio").locator("label:has(input:not(:checked))").first.click()
        page.wait_for_function(_REDRAWN, arg=colours)

    record(f"Upload to result with both plots, {n_snps:,} SNPs", seconds(second_upload, 1))
    driving.settle(page)
    colours = page.evaluate(_COLOURS)
    record(f"Changed setting redrawn, {n_snps:,} SNPs", seconds(change_weights, 1))


def one_round(browser: Browser, folder: Path, record: Callable[[str, float], None]) -> None:
    page = browser.new_page(viewport=driving.LAPTOP)
    start = time.perf_counter()
    with driving.dashboard() as (url, _):
        page.goto(url)
        page.wait_for_function("document.querySelector('input[type=file]')")
        record("Launch to first page", time.perf_counter() - start)
        time.sleep(3)  # the user looks for the files
        _analyse(page, folder, 100, record)
        page.goto(url)
        _analyse(page, folder, 5000, record)
    page.close()


def main() -> None:
    board, times = Scoreboard(), defaultdict(list)
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=driving.CHROMIUM, args=driving.QUIET)
        for _ in range(5):
            one_round(browser, Path(folder), lambda name, value: times[name].append(value))
    for name, target in _TARGETS.items():
        board.show(f"{name}, median of 5", float(np.median(times[name])), "s", high=target)
    board.finish()


if __name__ == "__main__":
    main()
