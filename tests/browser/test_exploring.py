"""What only a real browser shows: clicks on plots, addresses, rendered text and other visitors."""

import re
import struct

import pytest
from bed_reader import to_bed

from bwmr_core import analyse
from tests.browser.driving import (
    PLOT,
    click,
    dashboard,
    downloaded,
    go_to,
    open_results,
    point_on_screen,
    settle,
    shows,
    upload,
)
from tests.support import REAL, needs_real_data, study_tables

MARKUP = (
    "**b** [l](http://127.0.0.1/) <i>i</i> :red[r] $x$ :100: :material/add: www.a.bc a@b.cd -> `c`"
)


def plot(page, name):
    return page.locator(f'[class*="st-key-chart-{name}"] {PLOT}')


def ringed(page, name):
    return plot(page, name).evaluate(
        "p => p._fullData.find(t => t.name == 'Selected')?.x.length ?? 0"
    )


def test_clicking_lassoing_and_ticking_light_up_other_plots_and_refit(page, two_files):
    open_results(page, *two_files)
    effects = analyse(*two_files).effects.oriented()
    strongest = effects.x.argmax()
    x, y = point_on_screen(page, plot(page, "scatter"), effects.x[strongest], effects.y[strongest])
    page.mouse.move(x, y)
    page.wait_for_timeout(300)
    page.mouse.click(x, y)
    settle(page)
    assert ringed(page, "funnel") == 1

    plot(page, "scatter").get_by_role("button", name="Lasso Select").click()
    settle(page)
    low, high = plot(page, "scatter").evaluate("p => p._fullLayout.yaxis.range")
    corners = [
        (0.032, low * 0.98),
        (0.032, high * 0.98),
        (effects.x.max() + 0.002, high * 0.98),
        (effects.x.max() + 0.002, low * 0.98),
    ]
    path = [point_on_screen(page, plot(page, "scatter"), *corner) for corner in corners]
    page.mouse.move(*path[0])
    page.mouse.down()
    for place in [*path[1:], path[0]]:
        page.mouse.move(*place, steps=4)
    page.mouse.up()
    settle(page)
    lassoed = int((effects.x > 0.032).sum())
    assert ringed(page, "funnel") == lassoed > 1

    row = int((effects.x < 0.032).argmax())
    page.get_by_test_id("stDataFrame").click(position={"x": 16, "y": 52 + 35 * row})
    settle(page)
    assert ringed(page, "scatter") == lassoed + 1
    go_to(page, "Diagnostics")
    assert ringed(page, "weights") == lassoed + 1
    click(page, "Refit without them")
    assert shows(page, f"After ({29 - lassoed} SNPs)")


def test_users_text_is_shown_as_typed(page, two_files):
    upload(page, "exposure", two_files[0])
    upload(page, "outcome", two_files[1])
    page.get_by_label("Exposure name").fill(MARKUP)
    page.keyboard.press("Enter")
    settle(page)
    click(page, "See the results")
    title = page.locator("h1")
    assert MARKUP in title.inner_text().replace("\u2060", "")
    assert title.locator("a, i, code, strong, img, .katex").count() == 0
    assert "<i>i</i>" in plot(page, "scatter").locator(".xtitle").text_content()


def test_figures_export_white_and_large(page):
    click(page, "Try a simulated example")
    go_to(page, "Report")
    assert "the simulated exposure" in downloaded(page, "SVG (vector)").decode()
    page.get_by_text("One column").click()
    settle(page)
    assert shows(page, "85 × ")
    assert struct.unpack(">I", downloaded(page, "PNG (600 dpi)")[16:20]) == (2007,)


def test_a_lesson_is_shared_by_its_address_and_repeated(page, new_page):
    go_to(page, "Learn")
    page.get_by_text("A few large outliers").click()
    settle(page)
    page.get_by_role("slider").first.press("ArrowRight")
    page.wait_for_url("**share=0.22*")
    settle(page)
    pupil = new_page(page.url)
    caught = page.get_by_text("True outliers caught").inner_text()
    assert "of 11." in caught and shows(pupil, caught)
    pupil.get_by_text("Repeat this study many times").click()
    click(pupil, "Run")
    assert shows(pupil, "Intervals with the truth")
    click(pupil, "Open these data in Results")
    assert shows(pupil, "Simulated data from the lesson")


def test_a_heatmap_cell_opens_its_pair(page):
    go_to(page, "Screen")
    click(page, "Try a simulated example")
    x, y = point_on_screen(page, plot(page, "heatmap"), 2.3, 1.1)
    page.mouse.move(x, y)
    page.wait_for_timeout(300)
    page.mouse.click(x, y)
    assert shows(page, "in simulated_outcome_3 when simulated_exposure_2 rises by 1")


def test_a_screen_can_be_cancelled(page):
    go_to(page, "Screen")
    page.get_by_text("Methods and settings").click()
    settle(page)
    page.get_by_role("combobox", name="Methods").click()
    page.keyboard.type("Weighted mode")
    page.get_by_role("option", name="Weighted mode").click()
    page.keyboard.press("Escape")
    page.get_by_text("Test both directions").click()
    settle(page)
    page.get_by_role("button", name="Try a simulated example").click()
    page.get_by_role("button", name="Cancel").click()
    assert shows(page, "The screen was cancelled")
    assert page.locator(PLOT).count() == 0


def test_visitors_see_only_their_own_data(page, new_page, address, two_files):
    open_results(page, *two_files)
    other = new_page(f"{address}/results")
    assert shows(other, "nothing to show yet")
    for table, path in zip(study_tables(12, seed=9), two_files, strict=True):
        table.to_csv(path, index=False)
    go_to(other, "Data")
    open_results(other, *two_files)
    go_to(page, "Data")
    assert shows(page, "Ready: 30 SNPs") and shows(other, "12 SNPs)")


def test_a_visitors_temporary_files_go_after_they_leave(new_page, two_files, tmp_path):
    to_bed(tmp_path / "panel.bed", [[0.0, 1.0], [1.0, 2.0]])
    servers = tmp_path / "servers"
    servers.mkdir()
    environment = {"TMPDIR": str(servers), "BWMR_KEEP_MINUTES": "0.03"}
    with dashboard(environment=environment) as (url, _):
        page = new_page(url)
        upload(page, "exposure", two_files[0])
        upload(page, "outcome", two_files[1])
        upload(page, "LD panel", sorted(tmp_path.glob("panel.*")))
        assert len(list(servers.glob("bwmr-panel-*/*/*"))) == 3
        page.goto("about:blank")
        for _ in range(120):
            if not any(servers.iterdir()):
                break
            page.wait_for_timeout(250)
        assert list(servers.iterdir()) == []


def test_the_report_opens_offline_and_prints(new_page, bwmr, two_files, tmp_path):
    bwmr("run", *two_files, "--outcome-name", MARKUP, "--out", tmp_path / "out")
    page = new_page((tmp_path / "out" / "report.html").as_uri())
    assert page.locator("figure > svg").count() == page.locator("figure").count() == 11
    assert MARKUP in page.locator("h1").inner_text()
    assert downloaded(page, "Download PNG").startswith(b"\x89PNG")
    page.emulate_media(media="print")
    # A4 less its margins, in CSS pixels.
    page.set_viewport_size({"width": 688, "height": 1000})
    assert page.evaluate("document.documentElement.scrollWidth") == pytest.approx(688)
    assert 5 <= page.pdf(format="A4").count(b"/Type /Page\n") <= 8


@needs_real_data
@pytest.mark.parametrize("paper", ["A4", "Letter"])
def test_the_report_of_79_snps_prints_on_eight_pages(new_page, bwmr, tmp_path, paper):
    files = (REAL / "two_files" / name for name in ("bmi_instruments.csv", "chd_outcome.csv"))
    bwmr("run", *files, "--outcome-scale", "log_odds", "--out", tmp_path)
    page = new_page((tmp_path / "report.html").as_uri())
    assert 5 <= page.pdf(format=paper).count(b"/Type /Page\n") <= 8


def test_screen_readers_get_no_markdown(page, tmp_path):
    paths = [tmp_path / "ldl_1.csv", tmp_path / "chd_1.csv"]
    for table, path in zip(study_tables(), paths, strict=True):
        table.to_csv(path, index=False)
    open_results(page, *paths)
    for title in ("Data", "Report", "Learn"):
        go_to(page, title)
        labels = page.locator("[aria-label]").evaluate_all("all => all.map(e => e.ariaLabel)")
        assert len(labels) > 3
        assert [text for text in labels if re.search(r"\\|\*\*|:material|:\w+\[", text)] == []


def test_controls_show_the_values_in_use_after_a_change_of_page(page, two_files):
    open_results(page, *two_files)
    click(page, "Name the traits")
    page.get_by_role("combobox", name="Kind of trait").last.click()
    page.get_by_role("option", name="log odds").click()
    settle(page)
    page.locator("h1").click()
    page.get_by_test_id("stRadio").get_by_text("Mixture BWMR").click()
    settle(page)
    page.get_by_label("Selected SNPs").fill("rs1 (GENE1), rs2 (GENE2).")
    page.keyboard.press("Enter")
    click(page, "Refit without them")
    assert page.get_by_test_id("stAlertContentError").count() == 0
    go_to(page, "Diagnostics")
    assert page.get_by_role("radio", name="Mixture BWMR").is_checked()
    assert "rs1" in page.get_by_test_id("stMultiSelect").inner_text()
    assert "odds ratio" in page.get_by_test_id("stTable").first.inner_text()
    go_to(page, "Data")
    assert "log odds" in page.get_by_role("combobox", name="Kind of trait").last.input_value()


def test_the_example_files_can_be_downloaded(page):
    click(page, "Example files")
    assert downloaded(page, "simulated_paired.csv").startswith(b"snp,beta_exposure")


def test_a_click_in_an_exposures_scatter_excludes_that_snp(page):
    go_to(page, "Several exposures")
    click(page, "Try a simulated example")
    assert shows(page, "Of its 50 SNPs")
    scatter = plot(page, "scatter_1")
    x, y = scatter.evaluate(
        """plot => {
            const {x, y} = plot._fullData.find(trace => trace.customdata);
            const at = x.indexOf(Math.max(...x));
            return [x[at], y[at]];
        }"""
    )
    x, y = point_on_screen(page, scatter, x, y)
    page.mouse.move(x, y)
    page.wait_for_timeout(300)
    page.mouse.click(x, y)
    assert shows(page, "Of its 49 SNPs") and shows(page, "1 SNP excluded")
