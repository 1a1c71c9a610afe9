import pandas as pd
import pytest

from bwmr_core import Settings, analyse_mediation, analyse_multivariable, analyse_region, screen
from bwmr_core.common.progress import silent
from bwmr_core.kinds import KINDS
from tests.dashboard.test_pages import EXPOSURE, Visit
from tests.support import DATA, FAULTS

SEVERAL = DATA / "follow_ups" / "mediation"
REGION = DATA / "follow_ups" / "coloc"


@pytest.mark.parametrize(
    ("page", "words"),
    [("multivariable", "of its total effect"), ("region", "appear to share a causal variant")],
)
def test_an_example_in_one_click_leaves_the_users_files_alone(page, words):
    visit = Visit().with_files().run(page).click("simulated example")
    assert words in visit.text and "simulated" in visit.text
    assert visit.session.own.analysis(silent).exposure.name == "ldl"


def test_another_trait_is_added_to_the_open_pair():
    exposure, mediator, outcome = (
        (SEVERAL / f"partial_{role}.csv").read_bytes()
        for role in ("exposure", "mediator", "outcome")
    )
    visit = Visit().with_files(exposure, outcome).run("results").click("another trait")
    visit.run("multivariable").upload("xposure", "bp.csv", mediator)
    assert "Allowing for bp, ldl appears to raise chd.** Direct effect: 0.214" in visit.text


def test_the_same_exposure_twice_is_refused_on_the_page():
    visit = Visit().with_files().run("results").click("another trait")
    visit.run("multivariable").upload("xposure", "again.csv", EXPOSURE[::-1])
    assert "nearly the same trait" in visit.text


def test_files_of_one_region_need_no_gene():
    files = ((REGION / f"distinct_{side}.csv").read_bytes() for side in ("exposure", "outcome"))
    assert "different causal variants" in Visit().with_files(*files).run("region").text


def test_cml_runs_on_request():
    visit = Visit().with_files().run("results")
    assert "cml" not in visit.session.workspace.analysis(silent).estimates
    visit.set("toggle", "all methods", True)
    assert visit.click("cML").session.workspace.analysis(silent).estimates["cml"].se > 0


def test_one_table_of_all_effects():
    x1, x2, y = (
        pd.read_csv(SEVERAL / f"partial_{role}.csv") for role in ("exposure", "mediator", "outcome")
    )
    table = x1[["snp"]].copy()
    for name, own in (("LDL", x1), ("HDL", x2), ("CHD", y)):
        own = own.set_index("snp").loc[x1["snp"]].reset_index()
        sign = (own["effect_allele"] == x1["effect_allele"]) * 2 - 1
        table[f"beta_{name}"], table[f"se_{name}"] = own["beta"] * sign, own["se"]
    visit = Visit().run("multivariable").upload("one table", "all.csv", table)
    assert "Allowing for HDL, LDL appears to raise CHD.** Direct effect: 0.214" in visit.text
    visit.set("text_input", "Exposure 1 name", "cholesterol")
    visit.set("selectbox", "is the outcome", "HDL")
    result = visit.session.several.analysis(silent)
    assert (result.names, result.outcome.name) == (["cholesterol", "CHD"], "HDL")


def region_files(case):
    return [(REGION / f"{case}_{side}.csv").read_bytes() for side in ("exposure", "outcome")]


def test_the_gene_page_follows_the_open_pair_and_never_changes_it():
    visit = Visit().with_files(*region_files("distinct")).set("text_input", "Exposure name", "IL6")
    before = visit.session.own.settings, dict(visit.session.own.slots)
    assert "IL6" in visit.run("region").text
    assert "p below 0.001" in visit.set("selectbox", "p-value", "0.001").text
    assert (visit.session.own.settings, visit.session.own.slots) == before
    visit.run("data").with_files(*region_files("shared"))
    assert "share a causal variant" in visit.run("region").text and "IL6" not in visit.text
    kept = dict(visit.session.own.slots)
    assert "different causal variants" in visit.with_files(*region_files("distinct")).text
    assert visit.session.own.slots == kept
    assert "share a causal variant" in visit.click("Use the Data page's files").text


def test_allowing_for_another_trait_keeps_exclusions_and_earlier_work():
    visit = Visit().with_files()
    visit.session.own.change(exclude=("rs1",))
    assert "Your settings: 1 SNP excluded" in visit.run("results").text
    visit.click("another trait").run("multivariable").upload("xposure", "bp.csv", EXPOSURE)
    assert "1 SNP excluded" in visit.text
    visit.run("results").click("another trait")
    assert len(visit.session.several.exposures) == 2


def test_mirrored_alleles_are_mended_in_one_click():
    first, second, outcome = (
        pd.read_csv(SEVERAL / f"partial_{role}.csv") for role in ("exposure", "mediator", "outcome")
    )
    second = second.rename(
        columns={"effect_allele": "other_allele", "other_allele": "effect_allele"}
    )
    visit = Visit().with_files(first, outcome).run("results").click("another trait")
    assert "may be misread" in visit.run("multivariable").upload("xposure", "bp.csv", second).text
    assert (
        "ldl appears to raise chd.** Direct effect: 0.214"
        in visit.click("Swap the alleles of bp").text
    )


def saved(kind):
    files = [SEVERAL / f"partial_{role}.csv" for role in ("exposure", "mediator", "outcome")]
    if kind == "region":
        return analyse_region(*(REGION / f"shared_{side}.csv" for side in ("exposure", "outcome")))
    if kind == "screen":
        return screen(files[:2], files[2], Settings(instruments="select"))
    if kind == "mediation":
        return analyse_mediation(*files)
    return analyse_multivariable(files[:2], files[2])


@pytest.mark.parametrize("kind", ["multivariable", "mediation", "region", "screen"])
def test_a_saved_analysis_opens_on_its_own_page_and_leaves_the_pair_alone(kind):
    result, visit = saved(kind), Visit().with_files()
    visit.upload("Outcome", "analysis.json", result.to_bytes()).run(KINDS[kind].page)
    if kind == "screen":
        assert "Screen 1 (saved): 2 pairs" in visit.text
        visit.set("selectbox", "Open a pair", "partial_exposure → partial_outcome").run("results")
        assert result.verdicts[0].text in visit.text
        assert "partial_exposure.csv" in visit.run("report").app.code[1].value
    else:
        assert all(verdict.text in visit.text for verdict in result.verdicts)
        assert "saved analysis" not in visit.click("Close it").text
    assert visit.session.own.analysis(silent).exposure.name == "ldl"


def test_a_signals_own_stretch_is_one_click_away():
    folder = FAULTS / "coloc-several-signals"
    files = ((folder / name).read_bytes() for name in ("protein.tsv", "trait.tsv"))
    visit = Visit().with_files(*files).run("region")
    assert "Tentative" in visit.text
    assert "Firm" in visit.click("Analyse 1").text
    assert visit.session.region.settings.region.startswith("1:55,420")


def test_snps_are_excluded_and_put_back_on_the_page():
    visit = Visit().run("multivariable").click("simulated example")
    work = visit.session.examples["multivariable"]
    before = work.analysis(silent)
    visit.set("multiselect", "Excluded SNPs", list(before.ids[:2]))
    assert work.analysis(silent).ids == before.ids[2:]
    visit.set("multiselect", "Excluded SNPs", [])
    assert work.analysis(silent).ids == before.ids


def test_a_screens_hit_at_one_locus_opens_on_the_page_for_one_gene():
    folder, visit = FAULTS / "screen-no-coloc", Visit().run("screen")
    for label, name in (("xposure", "pqtl.tsv"), ("utcome", "y.tsv")):
        visit.upload(label, name, (folder / name).read_bytes())
    visit.click("Run").set("selectbox", "Open a pair", "pqtl: PCSK9 → y").run("region")
    assert visit.session.examples["region"].analysis(silent).has("different_variants")
    assert "different causal variants" in visit.text and visit.session.region.follows
