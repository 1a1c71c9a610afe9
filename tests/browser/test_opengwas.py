"""From no token to a result, with nothing to download."""

from tests.browser.driving import PLOT, click, dashboard, settle, shows


def pick(page, side, words, study):
    page.locator(f".st-key-pick-{side} button").click()
    search = page.get_by_label("Search by trait")
    search.fill(words)
    search.press("Enter")
    click(page, f"Use {study}")
    page.get_by_role("dialog").wait_for(state="detached")


def test_a_newcomer_gets_a_token_and_picks_two_studies(opengwas, new_page):
    with dashboard(environment={"OPENGWAS_JWT": ""}) as (url, _):
        page = new_page(url)
        click(page, "Or pick a study")
        assert shows(page, "only against a stand-in") and opengwas.requests == []
        page.get_by_label("Your OpenGWAS token", exact=True).fill(opengwas.token)
        click(page, "Use this token")
        page.get_by_label("Search by trait").wait_for()
        page.keyboard.press("Escape")
        settle(page)
        click(page, "BMI and heart disease")
        assert shows(page, "Odds ratio") and shows(page, "from OpenGWAS (ieu-a-2 and ieu-a-7)")
        click(page, "Close it")
        pick(page, "exposure", "img", "odd-1")
        pick(page, "outcome", "coronary", "ieu-a-7")
        click(page, "See the results")
        page.locator(PLOT).nth(1).wait_for()
        assert shows(page, "**<img src=x>** $a$") and not page.locator("img[src=x]").count()
        assert opengwas.token not in page.url + page.content()
