"""Retakes the screenshots in docs/images, from simulated data."""

import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from benchmarks.harness import write_files
from bwmr_core.simulation.examples import EXAMPLES
from bwmr_core.simulation.study import gwas_files
from tests.browser import driving

_WIDTH = 1366


def _take(page: Page, name: str, height: int) -> None:
    page.set_viewport_size({"width": _WIDTH, "height": height})
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    page.screenshot(path=driving.ROOT / "docs" / "images" / f"{name}.png")


def main() -> None:
    with (
        driving.dashboard() as (url, _),
        sync_playwright() as playwright,
        tempfile.TemporaryDirectory() as folder,
    ):
        browser = playwright.chromium.launch(executable_path=driving.CHROMIUM, args=driving.QUIET)
        page = browser.new_page(viewport={"width": _WIDTH, "height": 1400})
        page.goto(url)
        files = write_files(Path(folder), gwas_files(EXAMPLES["effect"].study()))
        for side, path in zip(("exposure", "outcome"), files, strict=True):
            driving.upload(page, side, path)
        _take(page, "data", 900)
        driving.click(page, "Try a simulated example")
        _take(page, "results", 800)
        driving.go_to(page, "Diagnostics")
        _take(page, "diagnostics", 1300)
        for title, name in (("Several exposures", "multivariable"), ("One gene", "region")):
            driving.go_to(page, title)
            driving.click(page, "Try a simulated example")
            _take(page, name, 1100)
        driving.go_to(page, "Screen")
        driving.click(page, "Try a simulated example")
        _take(page, "screen", 1180)
        page.goto(f"{url}/learn?lesson=large")
        driving.shows(page, "Takeaway")
        driving.settle(page)
        _take(page, "learn", 800)


if __name__ == "__main__":
    main()
