"""The pages, run without a browser."""

import re

import numpy as np
import pandas as pd
import pytest
from bed_reader import to_bed
from streamlit.testing.v1 import AppTest

from bwmr_core import InputError
from bwmr_core.common.locations import DATA_FOLDER_VARIABLE
from bwmr_core.common.progress import silent
from bwmr_core.dashboard import navigation
from bwmr_core.dashboard.server import ROUTER
from bwmr_core.dashboard.session import data_folder
from bwmr_core.learn.lessons import LESSONS
from bwmr_core.simulation.examples import screen_example
from bwmr_core.views.workbook import workbook_bytes
from tests.support import DATA, analyse_tables, study_tables, write

EXPOSURE, OUTCOME = study_tables()
CLEAN = analyse_tables(EXPOSURE, OUTCOME)


class Visit:
    def __init__(self):
        self.app, self.page = AppTest.from_file(str(ROUTER), default_timeout=60).run(), "data"

    def run(self, page=None):
        self.page = page or self.page
        self.app.switch_page(str(navigation.path(self.page))).run()
        assert not self.app.exception
        return self

    def find(self, kind, label):
        return next(item for item in self.app.get(kind) if label in item.label)

    def set(self, kind, label, value):
        self.find(kind, label).set_value(value)
        return self.run()

    def click(self, label):
        self.find("button", label).click()
        return self.run()

    def upload(self, label, name, content):
        data = (
            content.to_csv(index=False).encode() if isinstance(content, pd.DataFrame) else content
        )
        self.find("file_uploader", label).upload(name, data)
        return self.run()

    def with_files(self, exposure=EXPOSURE, outcome=OUTCOME):
        return self.upload("Exposure", "ldl.csv", exposure).upload("Outcome", "chd.csv", outcome)

    @property
    def session(self):
        return self.app.session_state["bwmr_session"]

    @property
    def text(self):
        kinds = ("title", "header", "markdown", "caption", "success", "info", "warning", "error")
        parts = [item.value for kind in (*kinds, "toast") for item in self.app.get(kind)]
        parts += [table.value.to_csv() for table in self.app.table]
        return re.sub(r":color\[(.*?)\]", r"\1", "\n".join(parts)).replace("\\", "")


@pytest.fixture
def visit():
    return Visit()


@pytest.mark.parametrize("page", ["results", "diagnostics", "report"])
def test_a_page_without_data_leads_back_to_data(visit, page):
    assert "nothing to show yet" in visit.run(page).text
    assert "Go to Data" in visit.app.get("page_link")[0].proto.label


def test_files_and_settings_survive_moving_between_pages(visit):
    assert "Ready: 30 SNPs" in visit.with_files().text
    visit.set("text_input", "Exposure name", "LDL").set("selectbox", "A/T and C/G", "drop")
    for page in navigation.PAGES[1:]:
        visit.run(page)
    assert "An increase in LDL appears to raise chd" in visit.run("results").text
    assert f"{CLEAN.estimates['bwmr'].beta:.3f}" in visit.text and "RAPS" not in visit.text
    assert "RAPS" in visit.set("toggle", "Show all methods", True).text
    assert visit.run("data").find("selectbox", "A/T and C/G").value == "drop"


def test_changing_a_setting_does_not_read_the_files_again(visit, passes):
    visit.with_files().set("selectbox", "Which SNPs", "select").set("selectbox", "p-value", "5e-09")
    assert "SNPs with p < 5e-09 were selected" in visit.text
    assert passes == {"ldl.csv": 1, "chd.csv": 1}


def test_bad_input_is_a_message_and_other_work_stays(visit):
    visit.with_files(outcome=b"\x00\x01\x02")
    assert "chd.csv holds binary data" in visit.app.error[0].value.replace("\\", "")
    assert "binary data" in visit.run("results").text
    assert "Ready: 30 SNPs" in visit.run("data").upload("Outcome", "chd.csv", OUTCOME).text
    visit.upload("Paired table", "analysis.json", b'{"format": 3')
    assert "analysis.json is damaged" in visit.text and "Ready: 30 SNPs" in visit.text


def test_columns_can_be_corrected_and_alleles_swapped(visit):
    visit.with_files(outcome=OUTCOME.rename(columns={"beta": "q"}).drop(columns="p"))
    assert "No column was found for the effect" in visit.text and "only guesses" in visit.text
    assert "Ready: 30 SNPs" in visit.click("Accept the guesses").text
    assert "No column was found" in visit.set("selectbox", "Effect (beta)", "(none)").text
    assert "Ready: 30 SNPs" in visit.set("selectbox", "Effect (beta)", "q").text
    visit.set("checkbox", "Swap the effect allele", True)
    assert f"change of {-CLEAN.estimates['bwmr'].beta:.3f}" in visit.run("results").text


def test_several_traits_are_a_question(visit):
    visit.with_files(
        pd.concat([EXPOSURE.assign(trait="LDL"), EXPOSURE.head(9).assign(trait="HDL")])
    )
    assert "holds 2 traits" in visit.text
    assert "Ready: 9 SNPs" in visit.set("selectbox", "Which trait", "HDL").text
    assert "Ready: 30 SNPs" in visit.set("selectbox", "Which trait", "LDL").text


def test_an_example_never_replaces_the_users_data(visit):
    visit.with_files().click("Try a simulated example")
    assert "Simulated example" in visit.run("results").text and "80 SNPs" in visit.text
    assert "30 SNPs" in visit.click("Back to my own data").text


def test_excluding_undoing_and_swapping(visit):
    visit.with_files(*study_tables(beta=2.0)).run("results")
    visit.find("text_input", "Selected SNPs").set_value("rs1, rs2")
    visit.click("Add").run("diagnostics")
    assert "Before (30 SNPs),After (28 SNPs)" in visit.click("Refit without them").text
    assert '--exclude "rs1,rs2"' in visit.run("report").app.code[2].value
    assert "29 SNPs" in visit.run("results").set("multiselect", "Excluded by you", ["rs2"]).text
    assert "in ldl when chd rises by 1" in visit.click("Swap exposure").text
    assert "After (29 SNPs)" in visit.click("Swap back").text
    assert "Before" not in visit.click("Put all back").text


def test_a_paired_table_and_a_saved_analysis(visit):
    visit.upload(
        "Paired table", "pair.csv", (DATA / "simulated" / "gwas_directional.csv").read_bytes()
    )
    for page in ("results", "diagnostics"):
        assert "Tentative" in visit.run(page).text and "17 SNPs that push one way" in visit.text
    visit.run("data").upload("Paired table", "a.json", (DATA / "analysis-v1.json").read_bytes())
    assert "Simulated disease" in visit.run("results").text and "1 SNP excluded" in visit.text
    assert "Ready: 30 SNPs" in visit.run("data").with_files().text


def test_advanced_settings_refit(visit):
    before = visit.with_files().run("diagnostics").text
    assert "Cochran's Q" in before and "MR-PRESSO global test" in before
    assert visit.set("number_input", "Prior", 2.0).text != before


@pytest.mark.parametrize("lesson", LESSONS)
def test_a_lessons_address_sets_its_sliders(visit, lesson):
    name, slider = next(iter(LESSONS[lesson].sliders.items()))
    visit.run("learn").app.query_params.update({"lesson": lesson, name: str(slider.high)})
    assert not visit.app.run().exception
    assert visit.app.slider[0].value == slider.high and "Takeaway" in visit.text


def test_a_screen_from_uploads_shows_every_view(visit):
    visit.run("screen")
    for label, files in zip(("Exposures", "Outcomes"), screen_example(2, 2, 300), strict=True):
        for file in files:
            visit.upload(label, file.name, file.content)
    assert "6 pairs" in visit.upload("Outcomes", "empty.csv", b" ").click("Run the screen").text
    for view, words in {
        "Significant pairs": "pass Bonferroni",
        "By method": "FDR 5%",
        "Compare": "along the diagonal",
        "Table": "could not be analysed",
    }.items():
        visit.session.screening.showing["view"] = view
        assert words in visit.run().text


def test_the_data_folder_offers_only_its_own_files(tmp_path, monkeypatch):
    folder = tmp_path / "gwas"
    (folder / "inner").mkdir(parents=True)
    secret = write(tmp_path, "secret.csv", "x")
    for name, table in (
        ("a.csv", EXPOSURE),
        ("b.csv", OUTCOME),
        (".hidden", OUTCOME),
        ("inner/c.csv", OUTCOME),
    ):
        table.to_csv(folder / name, index=False)
    (folder / "link.csv").symlink_to(secret)
    monkeypatch.setenv(DATA_FOLDER_VARIABLE, str(folder))
    visit = Visit()
    assert visit.find("selectbox", "choose the exposure").options == ["a.csv", "b.csv"]
    visit.set("selectbox", "choose the exposure", "a.csv").set(
        "selectbox", "choose the outcome", "b.csv"
    )
    assert "Ready: 30 SNPs" in visit.text
    for name in ("../secret.csv", str(secret), "link.csv", "inner/c.csv"):
        with pytest.raises(InputError, match="not in the data folder"):
            data_folder.source(name)


def test_a_selection_study_and_proxies_from_the_data_page(visit, tmp_path):
    study = EXPOSURE[["SNP"]].assign(p=[1e-9] * 12 + [0.5] * 18)
    visit.with_files(outcome=OUTCOME.tail(29)).upload("Selection study", "study.csv", study)
    assert "Ready: 11 SNPs" in visit.text and "there is a selection study" in visit.text
    visit.app.button(key="remove-selection").click()
    assert "Ready: 29 SNPs" in visit.run().text

    properties = {"sid": ["rs1", "rs99"], "chromosome": ["1", "1"], "bp_position": [5, 9]}
    properties |= {"allele_1": ["A", "A"], "allele_2": ["G", "G"]}
    to_bed(tmp_path / "panel.bed", [[0.0, 0.0], [1.0, 1.0], [2.0, 2.0]], properties)
    visit.upload(
        "Outcome", "chd.csv", OUTCOME.replace({"SNP": {"rs1": "rs99"}}).drop(columns="pos")
    )
    for path in tmp_path.glob("panel.*"):
        visit.find("file_uploader", "LD panel").upload(path.name, path.read_bytes())
    assert "Ready: 30 SNPs" in visit.run().set("checkbox", "Use proxies", True).text


def test_screens_with_and_without_a_selection_study_can_be_compared(visit):
    visit.run("screen").upload("Exposures", "ldl.csv", EXPOSURE).upload(
        "Outcomes", "chd.csv", OUTCOME
    )
    visit.click("Run the screen").upload("Selection studies", "study.csv", EXPOSURE.head(15))
    visit.session.screening.showing["view"] = "Compare"
    assert "along the diagonal" in visit.click("Run the screen").text
    assert visit.find("selectbox", "Horizontal axis").value == "Screen 1"
    assert visit.find("selectbox", "Vertical axis").value == "Screen 2 (with a selection study)"


def test_a_linear_model_is_converted_once_its_counts_are_given(visit):
    boxes = visit.with_files().run("results").app.selectbox
    [box for box in boxes if box.label == "Kind of trait"][-1].set_value("risk")
    visit.run()
    assert "needs its study's numbers of cases" in visit.text
    visit.set("number_input", "Cases", 25_000.0)
    assert f"In log odds, that is {4 * CLEAN.estimates['bwmr'].beta:.2f}" in visit.text


def test_the_steiger_filter_shows_before_and_after(visit):
    visit.upload("Paired table", "p.csv", (DATA / "faults/steiger-filtering/p.csv").read_bytes())
    visit.run("diagnostics").set("checkbox", "Steiger filter", True)
    assert "Before (20 SNPs),After (17 SNPs)" in visit.run("results").text


def test_a_presumed_effect_allele_is_a_question_that_one_click_answers(visit):
    names = {"effect_allele": "A1", "other_allele": "A2"}
    visit.with_files(outcome=OUTCOME.rename(columns=names).drop(columns="eaf"))
    assert "Which allele?" in visit.run("results").app.error[0].value
    assert "appears to lower" in visit.click("A2 is the effect allele").text
    assert "Which allele?" not in visit.text + visit.run("data").text


def test_the_card_tells_what_was_inferred_and_what_is_unused(visit):
    visit.with_files(outcome=OUTCOME.rename(columns={"se": "w"}).assign(info=0.99))
    assert "Inferred: **w** from the values" in visit.text and "Not used: info." in visit.text


def test_columns_named_after_two_traits_are_offered_as_a_paired_table(visit):
    table = EXPOSURE[["SNP"]].assign(
        beta_LDL=EXPOSURE["beta"], se_LDL=EXPOSURE["se"], beta_CHD=OUTCOME["beta"], se_CHD=0.01
    )
    visit.upload("Exposure", "both.csv", table).click("use it as a paired table")
    visit.set("selectbox", "is the exposure", "LDL").set("selectbox", "is the outcome", "CHD")
    assert "Ready: 30 SNPs" in visit.text
    assert "that LDL affects CHD" in visit.run("results").text


def test_mirrored_frequencies_are_mended_in_one_click(visit):
    swapped = OUTCOME.rename(
        columns={"effect_allele": "other_allele", "other_allele": "effect_allele"}
    )
    assert "opposite ways" in visit.with_files(outcome=swapped.head(5)).text
    assert "Only 5 SNPs" in visit.click("Swap the alleles of chd").text


def test_a_chain_is_asked_for_and_a_bad_one_leaves_the_files(visit):
    shifted = OUTCOME.drop(columns="SNP").assign(pos=OUTCOME["pos"] + 7)
    assert "hg38ToHg19.over.chain.gz" in visit.with_files(outcome=shifted).text
    assert "not a usable chain file" in visit.upload("Chain file", "c.chain", b"1 2\n").text
    lines = (
        f"chain 1 chr{n} 99999999 + 0 9999999 chr{n} 99999999 + 7 10000006\n9999999\n"
        for n in range(1, 23)
    )
    visit.upload("Chain file", "c.chain", "".join(lines).encode())
    assert "Ready: 30 SNPs" in visit.text and "Genome build: unknown" in visit.text


def test_a_screens_file_can_be_corrected_and_named(visit):
    visit.run("screen").upload("Exposures", "e.csv", EXPOSURE)
    visit.upload("Outcomes", "o.csv", OUTCOME.rename(columns={"beta": "q"}).drop(columns="p"))
    visit.app.session_state["screen-cards"] = True
    visit.run()
    for kind, label, value in (
        ("selectbox", "File", "o.csv (outcome)"),
        ("text_input", "trait's name", "CHD"),
    ):
        visit.app.session_state["screen-cards"] = True
        visit.set(kind, label, value)
    visit.click("Accept the guesses").click("Run the screen")
    (pair,) = visit.session.screening.runs[-1].screen.pairs
    assert (pair.outcome.name, pair.n_snps) == ("CHD", 30)


def test_another_trait_loses_the_name_of_the_last(visit):
    visit.with_files(
        pd.concat([EXPOSURE.assign(trait="LDL"), EXPOSURE.head(9).assign(trait="HDL")])
    )
    visit.set("selectbox", "Which trait", "LDL").set("text_input", "Exposure name", "Bad fat")
    visit.set("selectbox", "Which trait", "HDL")
    assert "Bad fat" not in visit.run("results").text and "HDL" in visit.text


def test_unusual_settings_are_named_beside_the_error_that_they_cause(visit):
    visit.with_files().set("checkbox", "Standardise", True).upload(
        "Outcome", "o.csv", OUTCOME.drop(columns="n")
    )
    for page in ("data", "results"):
        assert "No usable SNP" in visit.run(page).text and "every trait standardised" in visit.text
    assert "30 SNPs" in visit.click("Start again").text


def test_data_shows_a_swap_and_an_upload_goes_into_the_box_on_show(visit):
    exposure, outcome = study_tables(beta=2)
    visit.with_files(exposure, outcome).run("results").click("Swap exposure and outcome").run(
        "data"
    )
    assert visit.text.index("chd.csv") < visit.text.index("ldl.csv")
    assert visit.find("text_input", "Exposure name").proto.placeholder == "chd"
    visit.upload("Outcome", "new.csv", OUTCOME)
    assert "when chd rises by 1" in visit.run("results").text and "swapped" not in visit.text


def test_a_screen_notices_changed_files_and_outlives_a_visit_to_a_pair(visit):
    visit.run("screen").upload("Exposures", "e.csv", EXPOSURE).upload("Outcomes", "o.csv", OUTCOME)
    assert "other files or settings" not in visit.click("Run the screen").text
    next(box for box in visit.app.selectbox if box.label == "Method").set_value("ivw")
    visit.run().set("selectbox", "Open a pair", "e → o")
    visit.run("data").upload("Outcome", "new.csv", OUTCOME.head(12))
    assert "Only 12 SNPs" in visit.text and "e.csv" in visit.text
    visit.click("Back to the screen").run("screen")
    assert next(box for box in visit.app.selectbox if box.label == "Method").value == "ivw"
    assert "other files or settings" in visit.upload("Outcomes", "o.csv", OUTCOME.head(9)).text


def test_the_build_is_asked_for_and_gives_genes_to_search_and_a_card(visit):
    assert "give the genome build" in visit.with_files().run("results").text
    visit.set("selectbox", "Genome build", "GRCh37")
    snp = visit.session.workspace.analysis(lambda *_: None).snps[0]
    visit.find("text_input", "Selected SNPs").set_value(f"{snp.gene.lower()}\trs7;nope")
    text = visit.click("Add").text
    assert (
        f"rs1 ({snp.gene})" in text and "ncbi.nlm.nih.gov/snp/rs7" in text and "Without it" in text
    )
    assert "nearest gene nope" in text and "GENCODE" in text


def test_outliers_that_only_the_mixture_sees_are_shown_first(visit):
    visit.click("misleading outliers").run("results")
    assert "Outliers by Mixture BWMR" in visit.text and "weights of Mixture BWMR" in visit.text


def test_the_example_is_shared_but_a_visitors_changes_are_not():
    first, second = (Visit().click("Try a simulated example").session.workspace for _ in range(2))
    shared = first.analysis(silent)
    assert second.analysis(silent) is shared
    first.change(exclude=shared.ids[:5], exposure_name="mine")
    assert first.analysis(silent).n_snps == shared.n_snps - 5
    assert second.analysis(silent) is shared and shared.exposure.name != "mine"


def test_a_screens_name_for_a_file_does_not_pass_to_another_of_its_sheets(visit):
    book = workbook_bytes({"LDL": EXPOSURE, "HDL": EXPOSURE.assign(beta=-EXPOSURE["beta"])})
    visit.run("screen").upload("Exposures", "lipids.xlsx", book)
    for sheet, name in (("LDL", "bad cholesterol"), ("HDL", None)):
        visit.app.session_state["screen-cards"] = True
        visit.run().find("selectbox", "Which sheet").set_value(sheet)
        visit.app.session_state["screen-cards"] = True
        visit.run()
        if name:
            visit.app.session_state["screen-cards"] = True
            visit.set("text_input", "trait's name", name)
        assert list(visit.session.screening.names.values()) == [name] * bool(name)


def test_outliers_are_selected_in_one_click_and_say_how_they_stray(visit):
    strayed = OUTCOME.drop(columns="p")
    strayed.loc[0, "beta"] -= 12 * strayed["se"][0] * np.sign(strayed["beta"][0] or 1)
    visit.with_files(outcome=strayed).run("results").click("Select the outliers")
    assert visit.session.own.selected == ("rs1",) and "outcome by another route." in visit.text
