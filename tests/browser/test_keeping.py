"""Work outlives a reload and a lost connection, and stays with its own browser."""

from tests.browser.driving import click, dashboard, go_to, open_results, settle, shows, upload
from tests.support import study_tables


def test_files_settings_and_screens_survive_a_reload_in_this_browser_only(
    page, new_page, two_files
):
    go_to(page, "Screen")
    click(page, "Try a simulated example")
    go_to(page, "Data")
    open_results(page, *two_files)
    page.get_by_label("Selected SNPs").fill("rs1 rs2")
    page.keyboard.press("Enter")
    click(page, "Refit without them")
    page.get_by_text("Show all methods").click()
    assert shows(page, "Also run cML")
    page.reload()
    assert shows(page, "28 SNPs)") and shows(page, "Also run cML")
    assert "work=" in page.url and shows(new_page(page.url), "nothing to show yet")
    (cookie,) = (each for each in page.context.cookies() if each["name"] == "bwmr_browser")
    assert cookie["httpOnly"] and cookie["value"] not in page.url
    go_to(page, "Screen")
    assert shows(page, "48 pairs")


def test_two_tabs_hold_two_analyses_until_all_is_forgotten(page, two_files):
    open_results(page, *two_files)
    second = page.context.new_page()
    second.goto(page.url)
    assert shows(second, "30 SNPs)")
    go_to(second, "Data")
    study_tables()[1].head(12).to_csv(two_files[1], index=False)
    upload(second, "outcome", two_files[1])
    for tab, text in ((second, "Only 12 SNPs"), (page, "30 SNPs)")):
        tab.reload()
        assert shows(tab, text)
    click(second, "Forget my files")
    page.reload()
    assert shows(page, "nothing to show yet")


def test_a_lost_connection_and_a_closed_tab_lose_nothing(browser, address, two_files):
    context, sockets = browser.new_context(), []
    context.route_web_socket(
        "**/stream", lambda socket: sockets.append((socket, socket.connect_to_server()))
    )
    page = context.new_page()
    page.goto(address)
    open_results(page, *two_files)
    for end in sockets[0]:
        end.close()
    while len(sockets) < 2:
        page.wait_for_timeout(100)
    settle(page)
    go_to(page, "Data")
    assert shows(page, "Ready: 30 SNPs")
    for end in sockets[-1]:
        end.close()
    page.goto(address)
    click(page, "Continue with")
    assert shows(page, "Ready: 30 SNPs")
    context.close()


def test_an_open_tab_keeps_its_work_after_a_network_blip(browser, two_files):
    context, sockets = browser.new_context(), []
    context.route_web_socket(
        "**/stream", lambda socket: sockets.append((socket, socket.connect_to_server()))
    )
    with dashboard("--keep-minutes", "0.2") as (url, _):
        page = context.new_page()
        page.goto(url)
        open_results(page, *two_files)
        for end in sockets[0]:
            end.close()
        # Twice as long as absent visitors' work is kept.
        page.wait_for_timeout(24_000)
        go_to(page, "Data")
        assert len(sockets) == 2 and shows(page, "Ready: 30 SNPs")
    context.close()


def test_an_analysis_is_there_after_a_restart(new_page, two_files, tmp_path):
    environment = {"BWMR_HOME": str(tmp_path / "home"), "BWMR_HISTORY": "on"}
    with dashboard(environment=environment) as (url, _):
        open_results(new_page(url), *two_files)
    for path in two_files:
        path.unlink()
    with dashboard("--no-history", environment=environment) as (url, _):
        page = new_page(url)
        settle(page)
        assert shows(page, "Where people get them")
        assert page.get_by_text("Your recent analyses").count() == 0
    with dashboard(environment=environment) as (url, _):
        page = new_page(url)
        assert shows(page, "Your recent analyses")
        page.get_by_role("button", name="Open", exact=True).click()
        assert shows(page, "30 SNPs)")


def test_one_press_of_back_leads_to_the_page_before(page, two_files):
    open_results(page, *two_files)
    go_to(page, "Diagnostics")
    for text in ("30 SNPs)", "Ready: 30 SNPs"):
        page.go_back()
        assert shows(page, text)
        settle(page)
