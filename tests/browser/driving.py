"""Starting the real dashboard, and working it in Chromium as a user would."""

import os
import shlex
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
QUIET = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
]
LAPTOP = {"width": 1366, "height": 800}
PLOT = ".js-plotly-plot"


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def dashboard(*flags, command=None, environment=None):
    """Yields the address and the process. BWMR_COMMAND names an installed copy to use instead."""
    port, installed = free_port(), os.environ.get("BWMR_COMMAND")
    launcher = shlex.split(installed) if installed else [sys.executable, "-m", "bwmr_core"]
    words = (
        [*command, f"--server.port={port}"]
        if command
        else [*launcher, "--no-browser", f"--port={port}"]
    )
    with tempfile.TemporaryDirectory() as elsewhere:
        process = subprocess.Popen(
            [*words, *flags],
            cwd=elsewhere if installed and not command else ROOT,
            env={"BWMR_HOME": elsewhere} | os.environ | (environment or {}),
            stdout=subprocess.DEVNULL,
        )
        try:
            wait_for(port, process)
            yield f"http://127.0.0.1:{port}", process
        finally:
            process.kill()
            process.wait()


def wait_for(port, process):
    deadline = time.monotonic() + 60
    while time.monotonic() < deadline and process.poll() is None:
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                return
        time.sleep(0.02)
    raise RuntimeError("the dashboard did not start")


def settle(page):
    """Wait until the script has run and its plots are drawn."""
    page.wait_for_timeout(300)
    page.wait_for_function(
        """() => document.querySelector('[data-test-script-state="notRunning"]')
        && !document.querySelector('[data-testid="stSkeleton"], [data-stale="true"]')
        && [...document.querySelectorAll('[data-testid="stPlotlyChart"]')]
            .every(chart => !chart.offsetParent || chart.querySelector('.main-svg'))""",
        # Generous, since a busy machine must not fail a test.
        timeout=120_000,
    )
    page.wait_for_timeout(200)


def box(page, name):
    return page.locator(f'[class*="st-key-upload-{name.replace(" ", "-")}-"] input[type=file]')


def upload(page, name, files):
    box(page, name).set_input_files(files)
    # The box is replaced by an empty one once the dashboard has taken the file.
    page.wait_for_timeout(200)
    page.locator('[data-testid="stFileChip"]').first.wait_for(state="detached")
    settle(page)


def click(page, name):
    page.get_by_role("button", name=name).locator("visible=true").first.click()
    settle(page)


def go_to(page, title):
    if title in ("Screen", "Several exposures", "One gene"):
        page.get_by_test_id("stTopNavSection").locator("visible=true").first.click()
    page.locator('[data-testid^="stTopNav"][data-testid$="Link"]').filter(has_text=title).locator(
        "visible=true"
    ).first.click()
    settle(page)


def point_on_screen(page, plot, x, y):
    """Where a data point of a plot is, in the page's pixels."""
    plot.scroll_into_view_if_needed()
    return plot.evaluate(
        """(plot, [x, y]) => {
            const {xaxis, yaxis} = plot._fullLayout, corner = plot.getBoundingClientRect();
            const left = corner.x + xaxis._offset, top = corner.y + yaxis._offset;
            return [left + xaxis.l2p(x), top + yaxis.l2p(y)];
        }""",
        [x, y],
    )


def shows(page, text):
    page.get_by_text(text).locator("visible=true").first.wait_for()
    return True


def open_results(page, exposure, outcome):
    upload(page, "exposure", exposure)
    upload(page, "outcome", outcome)
    click(page, "See the results")
    page.locator(PLOT).nth(1).wait_for()


def downloaded(page, button):
    with page.expect_download() as event:
        page.get_by_role("button", name=button).locator("visible=true").first.click()
    return Path(event.value.path()).read_bytes()
