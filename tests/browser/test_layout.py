"""What is in view, and whether it can be read, at several sizes."""

import io
import zipfile
from collections import Counter

import pytest

from tests.browser.driving import (
    PLOT,
    box,
    click,
    downloaded,
    go_to,
    open_results,
    settle,
    shows,
    upload,
)
from tests.support import DATA

LAPTOP = {"width": 1366, "height": 768}
BROKEN_NUMBERS = """() => {
    const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT), broken = [];
    while (walker.nextNode()) {
        for (const found of walker.currentNode.data.matchAll(/-?\\d[\\d.,]*\\d(e-\\d+)?/g)) {
            const range = document.createRange();
            range.setStart(walker.currentNode, found.index);
            range.setEnd(walker.currentNode, found.index + found[0].length);
            const tops = new Set([...range.getClientRects()].map(box => Math.round(box.top)));
            if (tops.size > 1) broken.push(found[0]);
        }
    }
    return broken;
}"""


def bottom(locator):
    place = locator.first.bounding_box()
    return place["y"] + place["height"]


def test_results_open_on_the_verdict_a_large_plot_and_the_methods(page):
    page.set_viewport_size(LAPTOP)
    click(page, "Try a simulated example")
    scatter = page.locator(f'[class*="st-key-chart-scatter"] {PLOT}')
    width, height = scatter.evaluate("p => [p._fullLayout._size.w, p._fullLayout._size.h]")
    assert width >= 500 and height >= 340
    assert max(bottom(scatter), bottom(page.locator("table.forest"))) <= LAPTOP["height"]
    assert page.get_by_test_id("stHeaderLogo").is_visible()


def test_numbers_stay_whole_and_axes_keep_their_units(page, two_files):
    open_results(page, *two_files)
    go_to(page, "Data")
    for label, text in (("Outcome name", "a very long name " * 11), ("Units", "mmol/L")):
        page.get_by_label(label).last.fill(text)
        page.keyboard.press("Enter")
        settle(page)
    go_to(page, "Results")
    for width in (390, 700, 1366, 1920):
        page.set_viewport_size({"width": width, "height": 900})
        settle(page)
        assert page.evaluate(BROKEN_NUMBERS) == []
        assert page.get_by_test_id("stMain").evaluate("m => m.scrollWidth <= m.clientWidth")
        for title in ('scatter"] .ytitle', 'funnel"] .xtitle'):
            assert "(mmol/L)" in page.locator(f'[class*="st-key-chart-{title}').text_content()


@pytest.mark.parametrize("lesson", ["idea", "large", "failure", "units"])
def test_a_lesson_fits_a_projector(new_page, address, lesson):
    page = new_page(f"{address}/learn?lesson={lesson}")
    page.set_viewport_size(LAPTOP)
    page.locator(PLOT).wait_for()
    settle(page)
    parts = (
        page.locator(PLOT),
        page.get_by_text("Takeaway.").locator(".."),
        page.get_by_role("slider").last,
    )
    assert max(map(bottom, parts)) <= LAPTOP["height"]


def test_no_typed_id_is_lost_and_a_swap_returns_to_the_top(page, two_files):
    open_results(page, *two_files)
    page.get_by_label("Selected SNPs").click()
    for text in ("rs1", "rs2", "rs3", "rs4, rs5 rs6"):
        page.keyboard.type(text, delay=60)
        page.keyboard.press("Enter")
    assert shows(page, "6 in the selection")
    click(page, "Swap exposure and outcome")
    assert 0 < bottom(page.get_by_text("Exposure and outcome are swapped")) < 200


def test_an_error_is_in_view(page, two_files, tmp_path):
    open_results(page, *two_files)
    go_to(page, "Data")
    page.get_by_text("Add an LD panel").click()
    (tmp_path / "EUR.zip").write_bytes(b"PK\x03\x04 and no more")
    box(page, "LD panel").set_input_files(tmp_path / "EUR.zip")
    error = page.get_by_test_id("stAlertContentError")
    assert "EUR.zip" in error.inner_text()
    page.wait_for_timeout(600)
    assert 60 < bottom(error) < page.viewport_size["height"]


def test_one_click_saves_every_figure(page):
    click(page, "Try a simulated example")
    go_to(page, "Report")
    page.set_default_timeout(120_000)
    with zipfile.ZipFile(io.BytesIO(downloaded(page, "All figures"))) as figures:
        endings = Counter(name.rpartition(".")[2] for name in figures.namelist())
        assert figures.testzip() is None
        assert endings == {"pdf": 12, "tiff": 12, "svg": 12, "png": 12, "txt": 1}
    assert "two-sample Mendelian" in page.get_by_test_id("stCode").nth(1).inner_text()


def test_the_follow_ups_answer_in_view_and_fit_a_phone(page):
    page.set_viewport_size(LAPTOP)
    files = sorted((DATA / "follow_ups" / "mediation").glob("partial_*.csv"))
    go_to(page, "Several exposures")
    upload(page, "several exposures", files[:2])
    upload(page, "their outcome", files[2])
    assert bottom(page.get_by_text("Allowing for partial_exposure")) < LAPTOP["height"]
    page.get_by_text("Names, kinds of trait").click()
    page.get_by_role("tab", name="Outcome").click()
    page.get_by_role("textbox", name="Outcome name").fill("stroke")
    page.keyboard.press("Enter")
    assert shows(page, "appears to raise stroke")
    assert page.get_by_role("tab", selected=True).inner_text() == "Outcome"
    for title in ("Several exposures", "One gene"):
        page.set_viewport_size(LAPTOP)
        go_to(page, title)
        click(page, "Try a simulated example")
        page.set_viewport_size({"width": 390, "height": 900})
        settle(page)
        cells = page.locator('[data-testid="stTable"] td:visible')
        assert cells.evaluate_all("all => all.every(td => td.getBoundingClientRect().right < 390)")
        assert page.evaluate(BROKEN_NUMBERS) == []
        assert page.get_by_test_id("stMain").evaluate("m => m.scrollWidth <= m.clientWidth")
