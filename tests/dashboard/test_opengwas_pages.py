"""Picking studies on the pages, without a browser."""

import pytest

from bwmr_core.dashboard import hosting
from bwmr_core.opengwas import storage
from tests.dashboard.test_pages import Visit
from tests.stand_in import tables


def pick(visit, box, words, study):
    visit.app.button(key=f"pick-{box}").click()
    return (
        visit.run().set("text_input", "Search by", words).click(f"Use {study}".replace("-", r"\-"))
    )


def labels(visit):
    return [button.label for button in visit.app.button]


def test_nothing_is_sent_until_a_study_is_searched_for(opengwas):
    visit = Visit().with_files()
    for page in ("results", "diagnostics", "report", "screen", "multivariable", "region", "data"):
        visit.run(page)
    visit.click("Or pick a study")
    assert opengwas.requests == []


def test_two_studies_and_then_changes_that_ask_nothing(opengwas):
    visit = pick(
        pick(Visit(), "exposure", "body mass", "ieu-a-2"), "outcome", "coronary", "ieu-a-7"
    )
    assert "Ready" in visit.app.success[0].value and not visit.app.warning
    asked = len(opengwas.requests)
    visit.session.own.change(exclude=["rs1"], palindromes="drop", seed=2)
    for page in ("results", "diagnostics", "report"):
        visit.run(page)
    assert len(opengwas.requests) == asked == 6


def test_a_files_ids_wait_for_the_users_word(opengwas):
    visit = pick(
        Visit().upload("Exposure", "bmi.csv", tables()["ieu-a-2"]), "outcome", "ieu-a-7", "ieu-a-7"
    )
    for page in ("results", "region", "data"):
        assert "Send the ids and go on" in labels(visit.run(page))
    assert not opengwas.asked("associations")
    assert "Ready" in visit.click("Send the ids").app.success[0].value


def test_a_failure_loses_nothing_and_can_be_tried_again(opengwas):
    opengwas.failures = {4: "cut"}
    visit = pick(pick(Visit(), "exposure", "body", "ieu-a-2"), "outcome", "heart", "ieu-a-7")
    assert "cut off" in visit.run().app.error[0].value and len(opengwas.requests) == 4
    opengwas.token = "a.new.one"
    visit.click("Try again").find("text_input", "Your OpenGWAS token").set_value("a.new.one")
    assert "Ready" in visit.click("Use this token").app.success[0].value
    assert not storage.token_file().exists()


def test_a_token_is_kept_on_disk_only_when_asked(opengwas, monkeypatch):
    monkeypatch.delenv("OPENGWAS_JWT")
    visit = Visit().click("Or pick a study")
    assert "BMI and heart disease" not in labels(visit)
    visit.find("text_input", "Your OpenGWAS token").set_value(opengwas.token)
    visit.find("checkbox", "Remember it").check()
    visit.click("Use this token")
    assert "BMI and heart disease" in labels(Visit())
    visit.click("Forget my token")
    assert not storage.token_file().exists()


def test_several_exposures_and_a_screen_take_studies(opengwas):
    visit = Visit().run("multivariable")
    for box, study in (
        ("several-exposures", "ieu-a-2"),
        ("several-exposures", "ieu-a-300"),
        ("their-outcome", "ieu-a-7"),
    ):
        pick(visit, box, study, study)
    assert sum("Firm" in text.value for text in visit.app.markdown) == 2
    pick(
        pick(visit.run("screen"), "exposures", "ldl", "ieu-a-300"),
        "outcomes",
        "coronary",
        "ieu-a-7",
    )
    assert visit.click("Run the screen").session.screening.runs[0].screen.pairs[0].n_snps == 70


@pytest.mark.parametrize("is_on", [False, True])
def test_a_hosted_server_shares_no_token_and_keeps_nothing(opengwas, monkeypatch, tmp_path, is_on):
    monkeypatch.setattr(hosting, "is_hosted", lambda: True)
    if not is_on:
        assert not [label for label in labels(Visit()) if "OpenGWAS" in label or "BMI" in label]
        return
    monkeypatch.setenv("BWMR_OPENGWAS", "on")
    first = Visit().click("Or pick a study")
    assert not [box for box in first.app.checkbox if "Remember" in box.label]
    first.find("text_input", "Your OpenGWAS token").set_value(opengwas.token)
    first.click("Use this token").set("text_input", "Search by", "body")
    assert len(opengwas.requests) == 1 and not (tmp_path / "home").exists()
    assert Visit().session.opengwas.connection.token == ""
