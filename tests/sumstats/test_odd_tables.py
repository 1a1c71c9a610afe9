"""R's files, old workbooks, other code pages, and tables that break the usual rules."""

import gzip
import struct

import numpy as np
import pandas as pd
import pytest

from bwmr_core import InputError, analyse
from bwmr_core.common import limits
from bwmr_core.common.errors import ChoiceNeeded
from bwmr_core.views.tables import zip_bytes
from tests.support import (
    analyse_tables,
    as_file,
    codes,
    old_workbook,
    r_file,
    snp_values,
    study_tables,
    warned,
)

EXPOSURE, OUTCOME = study_tables()
ROWS = as_file(EXPOSURE).rows(99)
CLEAN = analyse_tables(EXPOSURE, OUTCOME)


@pytest.mark.parametrize("compression", [None, "gzip", "bzip2", "xz"])
def test_an_rds_file_is_its_data_frame(compression):
    table = EXPOSURE.astype({"effect_allele": "category"})
    assert as_file(r_file(table, compression), name="e.rds").rows(99) == ROWS


def test_a_workspace_offers_its_data_frames_and_those_in_lists():
    content = r_file({"x": 1.5, "bmi": EXPOSURE, "more": {"chd": OUTCOME}})
    with pytest.raises(ChoiceNeeded, match=r"2 data frames.*'bmi', 'more\$chd'"):
        analyse(as_file(content, name="w.RData"), OUTCOME)
    files = as_file(content, sheet="bmi"), as_file(content, "outcome", sheet="more$chd")
    assert snp_values(analyse(*files)) == snp_values(CLEAN)


def test_rs_row_names_missing_values_and_truth_values():
    table = EXPOSURE.assign(mr_keep=np.arange(30) != 2).astype({"n": "Int32"}).set_index("SNP")
    table.iloc[0, table.columns.get_loc("n")] = pd.NA
    table.iloc[1, table.columns.get_loc("beta")] = np.nan
    rows = as_file(r_file(table.rename_axis(None))).rows(99)
    assert rows == [ROWS[0] | {"n": None}, *ROWS[3:]]


def test_an_r_file_or_an_old_workbook_in_an_archive():
    for content in (r_file(EXPOSURE, "gzip"), old_workbook(EXPOSURE)):
        assert as_file(zip_bytes({"inside": content})).rows(99) == as_file(content).rows(99) == ROWS


START = b"X\n" + struct.pack(">iii", 2, 0, 0)
A_HUGE_SEQUENCE = (
    struct.pack(">5i", 238, 2, 1, 9, 14)
    + b"compact_intseq"
    + struct.pack(">3i3di", 254, 14, 3, 1e12, 1, 1, 254)
)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (r_file([1.0, 2.0]), "no data frame"),
        (r_file(EXPOSURE)[:900], "cut-off or damaged"),
        (START + struct.pack(">ii", 14, 2**30), "cut-off or damaged"),
        (START + struct.pack(">ii", 19, 1) * 5_000, "cut-off or damaged"),
        (START + A_HUGE_SEQUENCE, "over the limit"),
        (gzip.compress(b"RDA3\nA\n3\n"), "ascii = TRUE"),
    ],
    ids=range(6),
)
def test_a_bad_r_file_is_named_with_its_cause(content, message):
    with pytest.raises(InputError, match=f"e.rds.*{message}"):
        as_file(content, name="e.rds")


def test_an_r_file_over_the_size_limit(monkeypatch):
    monkeypatch.setattr(limits, "R_BYTES", 1_000)
    with pytest.raises(InputError, match=r"over the limit.*write\.csv"):
        as_file(r_file(EXPOSURE, "xz"))


@pytest.mark.parametrize(
    ("name", "code_page"),
    [
        ("体重指数", "gbk"),
        ("暴露 中介 结局", "gbk"),
        ("コレステロール値", "cp932"),
        ("糖尿病", "cp932"),
        ("체질량지수", "cp949"),
        ("總膽固醇", "big5"),
        ("Größe à Ärger", "cp1252"),
        ("Hémoglobine glyquée", "cp1252"),
    ],
)
def test_a_traits_name_survives_its_code_page(name, code_page):
    content = EXPOSURE.assign(trait=name).to_csv(index=False).encode(code_page)
    assert analyse_tables(content, OUTCOME).to_dict()["exposure"] == name


@pytest.mark.parametrize("separator", [",", "\t", " "])
def test_a_table_with_no_header_is_read_by_its_values_and_asked_about(separator):
    text = EXPOSURE.drop(columns="eaf").to_csv(index=False, header=False, sep=separator)
    with pytest.raises(ChoiceNeeded, match="effect allele") as asked:
        analyse_tables(text, OUTCOME)
    told = as_file(text, columns={"effect_allele": asked.value.question.options[0]})
    keys = ("snp", "effect_allele", "other_allele", "beta", "se", "p")
    assert [[row[key] for key in keys] for row in told.rows(99)] == [
        [row[key] for key in keys] for row in ROWS
    ]


def test_unquoted_commas_are_harmless_only_after_the_results():
    genes = ["A1BG,A2M,NAT1" if at % 3 == 1 else "NAT2" for at in range(30)]
    last = EXPOSURE.assign(genes=genes, score=1).to_csv(index=False).replace('"', "")
    assert as_file(last).rows(99) == ROWS
    early = EXPOSURE.assign(n=["100,000" if at == 4 else "9000" for at in range(30)], note="x")
    analysis = analyse_tables(early.to_csv(index=False).replace('"', ""), OUTCOME)
    assert analysis.dropped["wrong_number_of_values"] == 1


@pytest.mark.parametrize(
    ("header", "order"),
    [
        ("Variant ID (CHROM:GENPOS (hg37):A0:A1:imp:v1)", ["other_allele", "effect_allele"]),
        ("ID (chr:pos:EA:OA)", ["effect_allele", "other_allele"]),
        ("chr_pos_oa_ea", ["other_allele", "effect_allele"]),
    ],
)
def test_an_id_whose_header_spells_out_its_alleles(header, order):
    ids = EXPOSURE[["chr", "pos", *order]].astype(str).agg(":".join, axis=1) + ":imp:v1"
    file = as_file(EXPOSURE.drop(columns=order).assign(**{header: ids}))
    assert file.rows(99) == ROWS and file.warnings == []


def test_an_effect_named_after_an_allele_settles_it():
    names = {"effect_allele": "A2 (minor)", "other_allele": "A1 (major)", "beta": "Beta (A2)"}
    file = as_file(EXPOSURE.rename(columns=names))
    assert file.rows(99) == ROWS and file.warnings == []


def test_grapples_layout():
    snps = CLEAN.effects
    table = pd.DataFrame({"SNP": CLEAN.ids, "gamma_exp1": snps.x, "gamma_exp2": 2 * snps.x})
    table = table.assign(se_exp1=snps.sx, se_exp2=snps.sx, gamma_out1=snps.y, se_out1=snps.sy)
    assert analyse(as_file(table, study="exposure2")).effects.x == pytest.approx(2 * snps.x)


def test_two_files_with_only_the_effect_allele():
    aligned = OUTCOME.assign(effect_allele=EXPOSURE["effect_allele"], beta=CLEAN.effects.y)
    exposure, outcome = (
        table.drop(columns=["other_allele", "eaf"]) for table in (EXPOSURE, aligned)
    )
    analysis = analyse_tables(exposure, outcome)
    assert snp_values(analysis) == snp_values(CLEAN) and codes(analysis.instruments) == [
        "only_effect_alleles"
    ]
    outcome.loc[0, "effect_allele"] = EXPOSURE["other_allele"][0]
    assert analyse_tables(exposure, outcome).dropped == {"allele_mismatch": 1}
    outcome.loc[:14, "effect_allele"] = EXPOSURE["other_allele"][:15]
    with pytest.raises(InputError, match="different effect alleles for 15 of 30"):
        analyse_tables(exposure, outcome)


def test_unusable_rows_count_in_the_exposure_of_a_selection_study_too():
    broken = EXPOSURE.assign(beta=EXPOSURE["beta"].where(np.arange(30) > 11))
    assert warned(
        analyse_tables(broken, OUTCOME, selection=EXPOSURE), "many_unusable", "11 of the 25"
    )


def test_the_logarithm_of_a_p_of_zero_is_no_fault():
    table = EXPOSURE.assign(LOG10P=-np.log10(EXPOSURE["p"])).drop(columns="p")
    table.loc[0, "LOG10P"] = np.inf
    assert as_file(table).warnings == []
