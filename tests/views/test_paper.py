"""What goes into a paper: figures, the results paragraph, the manuscript and the workbook."""

import io
import itertools
import re

import docx
import numpy as np
import openpyxl
import pytest
from PIL import Image

from bwmr_core import Settings, analyse, analyse_mediation, analyse_region, screen
from bwmr_core.kinds import summary_of
from bwmr_core.views.paper import printing
from bwmr_core.views.paper.panel import Wording
from bwmr_core.views.paper.printing import Paper
from bwmr_core.views.report.files import files_of
from tests.support import DATA, REAL, analyse_tables, needs_real_data, study_tables

NAMES = {"exposure_name": "β-cell $x$", "outcome_name": "stroke", "outcome_scale": "log_odds"}
CLEAN = summary_of(analyse_tables(*study_tables(), **NAMES))
OUTLYING = summary_of(analyse(DATA / "simulated" / "gwas_directional.csv"))


def exhibit(summary, key, *methods):
    return next(each for each in summary.paper_exhibits(methods) if each.key == key)


def texts(chosen, paper):
    svg = printing.printed(chosen, paper, ["svg"]).files["svg"].decode()
    return re.findall(r"<text[^>]*>([^<]*)</text>", svg)


def built(summary, name):
    return io.BytesIO(files_of(type(summary))[name].build(summary))


@pytest.mark.parametrize("width", [85, 174])
def test_every_format_has_the_width_asked_for_on_white(width):
    files = printing.printed(exhibit(CLEAN, "scatter"), Paper(width), list(printing.FORMATS)).files
    points = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", files["pdf"])[1])
    assert points == pytest.approx(width * 72 / 25.4, abs=0.01)
    assert b"/FontFile2" in files["pdf"] and b"/Subtype /Image" not in files["pdf"]
    for kind in ("tiff", "png"):
        image = Image.open(io.BytesIO(files[kind]))
        assert image.width == pytest.approx(width * 600 / 25.4, abs=1)
        assert float(image.info["dpi"][0]) == pytest.approx(600, abs=0.01)
        assert image.convert("RGBA").getpixel((0, 0)) == (255, 255, 255, 255)
    assert Image.open(io.BytesIO(files["tiff"])).mode == "RGB"


def test_the_forest_has_columns_and_the_chosen_methods():
    shown = texts(exhibit(CLEAN, "forest", "ivw", "raps"), Paper())
    fit = CLEAN.result.estimates["ivw"]
    ratios = "{:.2f} ({:.2f} to {:.2f})".format(*np.exp([fit.beta, fit.ci_low, fit.ci_high]))
    assert {"IVW", "RAPS", "Odds ratio", "p", ratios} <= set(shown) and "BWMR" not in shown
    assert "β-cell $x$" in " ".join(shown)


def test_snps_are_named_while_there_is_room_and_titles_can_be_retyped():
    each_alone = exhibit(CLEAN, "single_snp")
    names = Wording(snp_names="id", x_title="My title")
    assert {*CLEAN.result.ids, "My title"} <= set(texts(each_alone, Paper(85, names)))
    assert "SNPs, ordered by estimate" in texts(each_alone, Paper(85, names, most_height=60))


def test_there_is_a_colour_bar_only_where_weights_differ():
    def has_bar(summary):
        return any("SNP weight" in text for text in texts(exhibit(summary, "scatter"), Paper()))

    assert has_bar(OUTLYING) and not has_bar(CLEAN)


@pytest.mark.parametrize(("key", "width"), [("scatter", 85), ("scatter", 174), ("radial", 85)])
def test_labels_lie_over_no_point_and_no_other_label(key, width):
    chosen = exhibit(OUTLYING, key)
    snps = [trace for trace in chosen.draw().data if trace.customdata is not None]
    with printing.drawn(chosen, Paper(width)) as figure:
        figure.draw_without_rendering()
        axes = figure.axes[0]
        labels = [text for text in axes.texts if text.get_gid() == "label"]
        boxes = [label.get_bbox_patch().get_window_extent() for label in labels]
        points = axes.transData.transform(np.hstack([[trace.x, trace.y] for trace in snps]).T)
    assert boxes and not any(box.count_contains(points) for box in boxes)
    assert not any(one.overlaps(other) for one, other in itertools.combinations(boxes, 2))


def test_the_results_paragraph_has_the_numbers_and_every_doubt():
    text, fit = CLEAN.results_paragraph(), CLEAN.result.estimates["bwmr"]
    assert f"higher odds of stroke (odds ratio {np.exp(fit.beta):.2f} per unit" in text
    for part in ("IVW (", "the weighted median (", "MR-Egger intercept", "Cochran's Q =", "mean F"):
        assert part in text
    exposure, outcome = study_tables(beta=1.0)
    names = {"effect_allele": "A1", "other_allele": "A2"}
    doubted = summary_of(
        analyse_tables(exposure, outcome.rename(columns=names).drop(columns="eaf"))
    )
    assert doubted.result.findings and "for caution" in doubted.results_paragraph()
    for finding in doubted.result.findings:
        assert finding.text.split(". ")[0] in doubted.results_paragraph()


def test_a_paper_quotes_no_impossible_correlation():
    strong = summary_of(analyse_tables(*study_tables(beta=1.5)))
    assert strong.result.evidence.tipping_correlation > 1
    assert "no value of it could explain" in strong.methods_paragraph()


@needs_real_data
def test_a_lone_finding_is_not_passed_over():
    summary = summary_of(analyse(REAL / "pairs" / "crp_cad.csv"))
    assert summary.result.verdict.grade == "none"
    assert re.search("Only .*Weighted median.* found an effect", summary.results_paragraph())


def every_kind(kind):
    folder = DATA / "follow_ups"
    files = [folder / f"mediation/partial_{role}.csv" for role in ("exposure", "mediator")]
    outcome = folder / "mediation/partial_outcome.csv"
    if kind == "region":
        return analyse_region(*(folder / f"coloc/shared_{s}.csv" for s in ("exposure", "outcome")))
    if kind == "screen":
        return screen(files, outcome, Settings(instruments="select"))
    return analyse_mediation(*files, outcome) if kind == "mediation" else CLEAN.result


@pytest.mark.parametrize("kind", ["pair", "mediation", "region", "screen"])
def test_the_manuscript_holds_what_a_paper_needs(kind):
    summary = summary_of(every_kind(kind))
    document = docx.Document(built(summary, "manuscript.docx"))
    paragraphs = [paragraph.text for paragraph in document.paragraphs]
    assert {summary.methods_paragraph(), summary.results_paragraph()} <= set(paragraphs)
    assert f"1. {summary.cited()[0]}" in paragraphs
    legends = [text for text in paragraphs if text.startswith("Figure ")]
    assert len(legends) == len(document.inline_shapes) > 0
    assert len(document.tables[0].rows) == 1 + len(summary.main_table().table)
    assert not re.search(r"\b[Oo]urs?\b", " ".join(paragraphs))


def test_the_workbook_is_readable_and_downloads_are_named_after_the_traits():
    book = openpyxl.load_workbook(built(CLEAN, "tables.xlsx"))
    assert not any("_" in cell.value for sheet in book for cell in sheet[1])
    assert any("Cochran" in str(cell.value) for row in book["diagnostics"] for cell in row)
    assert CLEAN.file_stem() == "β-cell-x_on_stroke"
