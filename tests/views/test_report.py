import io
import json
import os
import shlex
from dataclasses import asdict, replace

import openpyxl
import pandas as pd
import pytest

from bwmr_core import InputError, Settings, analyse, read_sumstats, saving
from bwmr_core.kinds import summary_of
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views.figures import style
from bwmr_core.views.report.files import files_of, report_files
from bwmr_core.views.report.repeating import python_code
from bwmr_core.views.summaries.pair import PairSummary
from tests.support import (
    DATA,
    analyse_tables,
    methods_text,
    repeat_command,
    snp_values,
    study_tables,
    warned,
)

EXPOSURE, OUTCOME = study_tables()
VERSION_1 = DATA / "analysis-v1.json"


def test_out_writes_the_files_which_load_back(bwmr, two_files, tmp_path):
    out = tmp_path / "new" / "results"
    first = bwmr("run", *two_files, "--exclude", "rs3", "--seed", 7, "--json", "--out", out)
    assert {path.name for path in out.iterdir()} == set(files_of(PairSummary))
    for path in two_files:
        path.unlink()
    assert bwmr("run", out / "analysis.json", "--json") == first
    assert bwmr("run", out / "analysis.json", "--exclude", "", "--json")["n_snps"] == 30
    assert (
        bwmr("run", out / "harmonised.csv", "--seed", 7, "--json")["estimates"]
        == first["estimates"]
    )
    assert "GWAS files" in bwmr("run", out / "analysis.json", "--clump-kb", 5, status=2)
    written = (out / "snps.csv").read_text()
    assert all(repr(row["weight"]) in written for row in first["snps"])
    assert repr(first["estimates"]["bwmr"]["beta"]) in (out / "estimates.csv").read_text()
    assert list(pd.read_csv(out / "dropped.csv")["snp"]) == ["rs3"]
    assert openpyxl.load_workbook(out / "tables.xlsx").sheetnames == [
        "estimates",
        "snps",
        "dropped",
        "diagnostics",
    ]


def test_out_never_overwrites_silently_or_leaves_half(bwmr, two_files, tmp_path, monkeypatch):
    out = tmp_path / "out"
    out.mkdir()
    (out / "snps.csv").write_text("mine")
    assert "--overwrite" in bwmr("run", *two_files, "--out", out, status=2)
    room = [1, 2, 3]

    def full_disk(_):
        if not room:
            raise OSError(28, "No space left on device")
        room.pop()

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", full_disk)
        assert "No space" in bwmr("run", *two_files, "--out", out, "--overwrite", status=2)
    assert {path.name: path.read_text() for path in out.iterdir()} == {"snps.csv": "mine"}
    bwmr("run", *two_files, "--out", out, "--overwrite")
    assert (out / "snps.csv").read_text().startswith("snp,")


@pytest.mark.parametrize("paired", [False, True])
def test_the_shown_command_and_python_repeat_the_analysis(paired, bwmr, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exposure = EXPOSURE.replace({"SNP": {"rs2": "rs2,rs77"}}).rename(columns={"beta": "it's $b"})
    names = ["-a $(b) 'c'.csv"] * 2 if paired else ["-a $(b) 'c'.csv", "o;.csv"]
    both = exposure.assign(y=OUTCOME["beta"], sy=OUTCOME["se"])
    (both if paired else exposure).to_csv(names[0], index=False)
    if not paired:
        OUTCOME.to_csv(names[1], index=False)
    outcome_columns = {"beta": "y", "se": "sy", "p": None} if paired else {}
    analysis = analyse(
        read_sumstats(names[0], columns={"beta": "it's $b", "n": None}, sample_size=1234),
        read_sumstats(names[1], side="outcome", columns=outcome_columns, swap_alleles=not paired),
        Settings(
            exclude=["rs2,rs77", "rs4"],
            methods=["ivw", "weighted_median"],
            seed=5,
            outcome_name='-x "y" `z`',
        ),
    )
    assert (analysis.provenance.paired, analysis.n_snps) == (paired, 28)
    assert bwmr(*shlex.split(repeat_command(analysis))[1:], "--json") == analysis.to_dict()
    namespace = {}
    exec(python_code(analysis), namespace)
    assert namespace["analysis"].to_dict() == analysis.to_dict()


def test_users_text_stays_text_in_every_file():
    ids = {"rs1": "=1+1", "rs2": "</script><img src=x>", "rs3": "@SUM(A1)"}
    tables = (table.replace({"SNP": ids}) for table in (EXPOSURE, OUTCOME))
    analysis = analyse_tables(*tables, exposure_name="<img src=x>\x07", outcome_name="-2+cmd")
    files = report_files(summary_of(analysis))
    assert (
        b"<img src=x>" not in files["report.html"] and b"&lt;img src=x&gt;" in files["report.html"]
    )
    for name in ("estimates.csv", "snps.csv", "harmonised.csv"):
        cells = (
            pd.read_csv(io.BytesIO(files[name])).select_dtypes(exclude="number").stack().astype(str)
        )
        assert not cells.str.match("[=+@-]").any()
    book = openpyxl.load_workbook(io.BytesIO(files["tables.xlsx"]))
    assert (book["snps"]["A2"].value, book["snps"]["A2"].data_type) == ("=1+1", "s")
    assert snp_values(analyse_tables(files["harmonised.csv"])) == snp_values(analysis)


def test_the_methods_paragraph_tells_what_was_done():
    listed = analyse_tables(EXPOSURE, OUTCOME, methods=["ivw"])
    text = methods_text(listed)
    assert "without further clumping" in text and "IVW [1]" in text and "RAPS" not in text
    selected = analyse_tables(
        EXPOSURE, OUTCOME, instruments="select", standardise=True, exclude=["rs2"]
    )
    text = methods_text(selected)
    assert all(
        words in text
        for words in ("clumped by distance", "standardised", "rs2 by hand", "not peer reviewed")
    )
    limits = [" ".join(summary_of(analysis).limits()) for analysis in (listed, selected)]
    assert ["by distance" in text for text in limits] == [False, True]


@pytest.mark.parametrize(("file", "n_snps"), [(VERSION_1, 9), (DATA / "analysis-v1.1.json", 4)])
def test_a_version_1_file_always_opens(file, n_snps):
    analysis, stored = analyse(file), json.loads(file.read_text(encoding="utf-8"))
    assert (analysis.n_snps, analysis.excluded, analysis.outcome.name) == (
        n_snps,
        ("rs2",),
        "Simulated disease",
    )
    for method, numbers in stored["check"].items():
        fit = analysis.estimate(method)
        assert [fit.beta, fit.se] == pytest.approx(numbers, rel=1e-7)
    again = saving.reopen(Source("again.json", analysis.to_bytes()))
    assert again.to_dict() == analysis.to_dict() and again.settings == analysis.settings
    for part in ("snps", "dropped_snps"):
        kept = replace(again, settings=Settings())
        for now, then in zip(getattr(kept, part), stored["instruments"][part], strict=True):
            assert asdict(now).items() >= then.items()
    for now, then in zip(again.provenance.files, stored["provenance"]["files"], strict=True):
        recorded = asdict(now.choices) | asdict(now) | {"chosen_columns": now.choices.columns}
        assert {name: recorded[name] for name in then} == then


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format_version": 1', '"format_version": 3', "newer BWMR"),
        ('"bwmr-analysis"', '"other"', "not a saved BWMR analysis"),
        ('"se_outcome": ', '"se_outcome": -', "values of rs1 are out of range"),
        ('"seed": 3', '"seed": "x"', r"\$.settings.seed"),
        ('"snps": [', '"snps": [[', "damaged"),
        ('"not_in_outcome"', '"boredom"', "dropped SNPs"),
    ],
)
def test_a_damaged_or_newer_file_gets_a_clear_message(old, new, message):
    content = VERSION_1.read_text(encoding="utf-8").replace(old, new)
    with pytest.raises(InputError, match=f"mine.json.*{message}"):
        saving.reopen(Source("mine.json", content.encode()))


def test_an_edited_file_is_noticed():
    content = VERSION_1.read_bytes().replace(b'"beta_outcome": 0.0', b'"beta_outcome": 0.1')
    assert warned(saving.reopen(Source("mine.json", content)), "estimates_changed")


def test_small_p_values_are_kept_whole_without_showing_tags(bwmr, two_files, tmp_path):
    bwmr("run", *two_files, "--out", tmp_path / "out")
    report = (tmp_path / "out" / "report.html").read_text()
    assert "<nobr>" in report and "&lt;nobr" not in report


def test_drawing_never_touches_a_trace_that_visitors_share():
    class Shared(dict):
        def pop(self, *_):
            pytest.fail("another visitor's thread would now miss this key")

    assert style.figure([Shared(type="scatter", x=[1], y=[2])], "", "").data[0].x == (1,)
