"""Recent analyses on disk, what a change of files resets, and which analysis is reported."""

import os

import pytest
from bed_reader import to_bed

from bwmr_core import load
from bwmr_core.dashboard import hosting
from bwmr_core.dashboard.session import recent
from tests.dashboard.test_pages import EXPOSURE, OUTCOME, Visit
from tests.support import analyse_tables, study_tables


@pytest.fixture
def home(monkeypatch, tmp_path):
    monkeypatch.setenv("BWMR_HOME", str(tmp_path))
    monkeypatch.setenv("BWMR_HISTORY", "on")
    monkeypatch.setattr(hosting, "is_hosted", lambda: False)


def kept():
    """Once the writer has caught up."""
    recent._writer.submit(int).result()
    return recent.listed()


def test_an_analysis_is_offered_to_the_next_visit_and_can_be_removed(home):
    visit = Visit().with_files(*study_tables(beta=2.0)).run("results")
    visit.click("Swap exposure").click("Swap exposure")
    assert [each.question for each in kept()] == ["Does ldl affect chd?", "Does chd affect ldl?"]
    later = Visit()
    assert "Does ldl affect chd?" in later.text and str(recent.folder()) in later.text
    later.app.button(key=f"open-{kept()[0].path.stem}").click()
    assert "in chd when ldl rises by 1" in later.run().run("results").text
    again = Visit().click("Remove")
    assert len(kept()) == 1
    again.click("Remove")
    assert list(recent.folder().iterdir()) == []


def test_only_changes_in_one_sitting_replace_each_other(home):
    visit = Visit().with_files().run("results").set("text_input", "Exposure name", "LDL")
    Visit().with_files().run("results")
    assert [each.question for each in kept()] == ["Does ldl affect chd?", "Does LDL affect chd?"]
    visit = Visit()
    visit.app.button(key=f"open-{kept()[1].path.stem}").click()
    assert "An increase in LDL" in visit.run().run("results").text and len(kept()) == 2


def test_a_hosted_server_keeps_none_and_nor_is_an_example_kept(home, monkeypatch):
    Visit().click("Try a simulated example").run("results")
    monkeypatch.setattr(hosting, "is_hosted", lambda: True)
    assert "30 SNPs" in Visit().with_files().run("results").text
    assert kept() == []


def test_a_failure_while_writing_spoils_nothing(home, monkeypatch):
    recent.keep(analyse_tables(EXPOSURE, OUTCOME))
    (first,) = kept()

    def fail(descriptor):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", fail)
    second = analyse_tables(EXPOSURE, OUTCOME, exclude=["rs1"])
    recent.keep(second)
    assert kept() == [first] and load(first.path).n_snps == 30
    assert "cannot be written" in recent.failure(second)


def test_a_damaged_one_gets_a_message(home):
    recent.keep(analyse_tables(EXPOSURE, OUTCOME))
    (only,) = kept()
    only.path.write_bytes(only.path.read_bytes()[:500])
    visit = Visit()
    visit.app.button(key=f"open-{only.path.stem}").click()
    assert only.path.stem in visit.run().app.error[0].value


@pytest.mark.parametrize("page", ["data", "multivariable"])
def test_one_rule_says_what_new_files_reset(page):
    visit = Visit().with_files()
    visit.session.own.change(exclude=("rs1",), p_threshold=1e-6)
    visit.run("results")
    if page == "multivariable":
        visit.click("another trait")
    exposure, outcome = study_tables(seed=5)
    visit.run(page).upload("Outcome", "stroke.csv", outcome)
    said = next(line for line in visit.text.splitlines() if "were reset" in line)
    assert "1 SNP excluded" in said and "1e-06" not in said and "1e-06" in visit.text
    if page == "multivariable":
        visit.click("Remove")
    visit.upload("xposure", "bmi.csv", exposure)
    assert "1e-06" in next(line for line in visit.text.splitlines() if "were reset" in line)
    assert "Your settings" not in visit.text


def test_a_screen_follows_the_same_rule():
    visit = Visit().run("screen").upload("Exposures", "ldl.csv", EXPOSURE)
    visit.session.screening.change(p_threshold=1e-6)
    visit.upload("Exposures", "bmi.csv", EXPOSURE[:20])
    assert "were reset" not in visit.text
    visit.session.screening.set_files("exposures", {})
    assert "were reset: p" in visit.run().text.replace("instruments with ", "")


def test_the_report_is_of_the_analysis_last_seen_and_says_so():
    visit = Visit().with_files().run("results").click("another trait").run("multivariable")
    visit.upload("xposure", "bp.csv", EXPOSURE.assign(beta=EXPOSURE["beta"].to_numpy()[::-1]))
    assert "bp" in visit.run("report").app.title[0].value
    assert "Does ldl affect chd?" in visit.set("radio", "Which analysis", "results").text


def test_panel_files_add_up(tmp_path):
    to_bed(tmp_path / "panel.bed", [[0.0, 1.0], [1.0, 2.0]])
    visit = Visit().with_files()
    for ending, lacking in (("bed", "panel.bim"), ("bim", "panel.fam"), ("fam", None)):
        visit.upload("LD panel", f"panel.{ending}", (tmp_path / f"panel.{ending}").read_bytes())
        assert f"Now add {lacking}" in visit.text if lacking else visit.session.own.panel


def test_results_says_once_that_the_mixture_is_not_reviewed():
    text = Visit().with_files().run("results").set("toggle", "Show all methods", True).text
    assert text.count("peer reviewed") == 1


@pytest.mark.parametrize(("people", "scale"), [(1_000, "risk"), (50_000_000, "log_odds")])
def test_one_click_says_that_the_outcome_is_a_disease(people, scale):
    """Only SEs that are too small for log odds are converted."""
    visit = Visit().with_files(outcome=OUTCOME.assign(ncase=people // 2, ncontrol=people // 2))
    assert "the odds of chd" in visit.run("results").click("Yes: show odds ratios").text
    assert visit.session.own.description("outcome").scale == scale


def test_learn_opens_on_the_idea_and_results_state_its_true_effect():
    visit = Visit().run("learn")
    assert "Here MR finds it" in visit.text
    assert "true effect is 0.5" in visit.click("Open these data in Results").run("results").text
