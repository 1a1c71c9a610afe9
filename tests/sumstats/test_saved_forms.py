"""The same table, as people and programs save it, gives the same analysis."""

import bz2
import csv
import gzip
import io
import lzma
import re
import struct
import zlib

import pandas as pd
import pytest

from bwmr_core import InputError
from bwmr_core.sumstats.text import containers
from bwmr_core.views.tables import zip_bytes
from bwmr_core.views.workbook import workbook_bytes
from tests.support import analyse_tables, as_file, paired_table, snp_values, study_tables

EXPOSURE, OUTCOME = study_tables()
PAIRED = paired_table(analyse_tables(EXPOSURE, OUTCOME).effects)


def text(table, **options):
    return table.to_csv(**({"index": False, "lineterminator": "\n"} | options))


def bgzip(data, end=True):
    def block(part):
        packer = zlib.compressobj(wbits=-15)
        body = packer.compress(part) + packer.flush()
        head = bytes.fromhex("1f8b08040000000000ff060042430200") + struct.pack("<H", len(body) + 25)
        return head + body + struct.pack("<II", zlib.crc32(part), len(part))

    lines = data.splitlines(keepends=True)
    return block(b"".join(lines[:9])) + block(b"".join(lines[9:])) + (block(b"") if end else b"")


def with_middle(table, line):
    lines = text(table).splitlines(keepends=True)
    return "".join([*lines[:8], line, *lines[8:]])


def commas(table):
    return "," * (len(table.columns) - 1) + "\n"


def titled_workbook(table):
    rows = [
        ["Table S1: SNP effects"],
        [],
        list(table.columns),
        *table.to_numpy().tolist(),
        ["a note"],
    ]
    buffer = io.BytesIO()
    pd.DataFrame([dict(enumerate(row)) for row in rows]).to_excel(
        buffer, header=False, index=False, startcol=1
    )
    return buffer.getvalue()


FORMS = {
    "tabs": lambda t: text(t, sep="\t"),
    "pipes": lambda t: text(t, sep="|"),
    "single spaces": lambda t: text(t, sep=" "),
    "aligned spaces": lambda t: t.astype(str).to_string(index=False),
    "tabs and spaces": lambda t: text(t, sep="\t").replace("\t", " ", 3),
    "decimal commas": lambda t: text(t, sep=";", decimal=","),
    "quoted decimal commas": lambda t: text(t, decimal=","),
    "all quoted": lambda t: text(t, quoting=csv.QUOTE_ALL),
    "padded cells": lambda t: text(t).replace(",", " , "),
    "no-break spaces": lambda t: text(t).replace(",", "\u00a0,"),
    "Unicode minus": lambda t: text(t).replace("-", "\u2212"),
    "en dash in Windows-1252": lambda t: text(t).replace("-", "\u2013").encode("cp1252"),
    "negatives in brackets": lambda t: re.sub(r",-([^,\n]+)", r",(\1)", text(t)),
    "trailing minus": lambda t: re.sub(r",-([^,\n]+)", r",\1-", text(t)),
    "totals": lambda t: text(t) + "Total" + text(t.tail(1), header=False).removeprefix("rs30"),
    "times ten": lambda t: re.sub(r"e-0?(\d+)", r" × 10^-\1", text(t, float_format="%.8e")),
    "byte-order mark": lambda t: text(t).encode("utf-8-sig"),
    "UTF-16": lambda t: text(t, sep="\t").encode("utf-16"),
    "UTF-16 without a mark": lambda t: text(t).encode("utf-16-be"),
    "UTF-32": lambda t: text(t).encode("utf-32"),
    "CR LF": lambda t: text(t, lineterminator="\r\n"),
    "CR": lambda t: text(t, lineterminator="\r"),
    "no final line end": lambda t: text(t).rstrip(),
    "titles": lambda t: "Table 1: SNP, beta, SE\n\nMade in 2020\n" + text(t),
    "padded title": lambda t: "My results" + commas(t) + commas(t) + text(t),
    "separator hint": lambda t: "sep=;\n" + text(t, sep=";"),
    "comments": lambda t: "# made by a tool\n" * 200 + text(t),
    "footnote": lambda t: text(t) + "\nSE, standard error; n = 5 studies",
    "padded footnote": lambda t: text(t) + "Source: the study" + commas(t),
    "empty rows": lambda t: with_middle(t, "\n" + commas(t)) + "\n\n",
    "header again": lambda t: with_middle(t, text(t.head(0))),
    "trailing separators": lambda t: re.sub(r"(?<=\d)\n", ",\n", text(t)),
    "row names from write.csv": lambda t: text(t, index=True),
    "row names from write.table": lambda t: text(t, sep=" ", index=True, index_label=False),
    "capitals": lambda t: text(t).upper(),
    "lower case": lambda t: text(t).lower(),
    "a note with a line break": lambda t: text(t.assign(note=["a\nb, c"] + [""] * (len(t) - 1))),
    "a stray quote": lambda t: text(t.assign(note="x")).replace(",x\n", ',"x\n', 1),
    "gzip": lambda t: gzip.compress(text(t).encode()),
    "gzip twice": lambda t: gzip.compress(gzip.compress(text(t).encode())),
    "bgzip": lambda t: bgzip(text(t).encode()),
    "bzip2": lambda t: bz2.compress(text(t).encode()),
    "xz": lambda t: lzma.compress(text(t).encode()),
    "zip with a read-me": lambda t: zip_bytes(
        {"README": b"Hello", "a.gz": gzip.compress(text(t).encode())}
    ),
    "xlsx": lambda t: workbook_bytes({"About": pd.DataFrame({"a": ["b"]}), "Results": t}),
    "xlsx with a title": titled_workbook,
}


@pytest.mark.parametrize("role", ["exposure", "outcome", "paired"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_clean_result(form, role):
    tables = {"paired": [PAIRED]}.get(role, [EXPOSURE, OUTCOME])
    clean, saved = analyse_tables(*tables), list(tables)
    saved[role == "outcome"] = FORMS[form](tables[role == "outcome"])
    analysis = analyse_tables(*saved)
    assert [(snp.lower(), *rest) for snp, *rest in snp_values(analysis)] == snp_values(clean)
    assert (analysis.dropped, analysis.warnings) == (clean.dropped, clean.warnings)


@pytest.mark.parametrize(
    "form", ["CR LF", "UTF-16", "aligned spaces", "empty rows", "comments", "gzip"]
)
def test_piece_boundaries_change_nothing(form, monkeypatch):
    monkeypatch.setattr(containers, "_FIRST_PIECE_BYTES", 401)
    monkeypatch.setattr(containers, "_PIECE_BYTES", 67)
    assert as_file(FORMS[form](EXPOSURE)).rows(99) == as_file(EXPOSURE).rows(99)


WHOLE = text(OUTCOME).encode()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b"\n \n", "is empty"),
        (gzip.compress(b""), "is empty"),
        (bytes(range(256)) * 9, "binary"),
        (b"%PDF-1.4 ...", "PDF"),
        (b"\xd0\xcf\x11\xe0 ...", "damaged or password-protected Excel"),
        (b"<!DOCTYPE html><html>Not found</html>", "web page"),
        (text(OUTCOME.head(0)), "header but no rows"),
        (text(OUTCOME[["SNP", "beta", "se"]], header=False), "no header row"),
        (text(OUTCOME.drop(columns=["se", "p"])), "No column was found for the standard error"),
        (text(OUTCOME.drop(columns="effect_allele")), "No column was found for the effect allele"),
        (gzip.compress(WHOLE)[:-30], "cut off"),
        (bgzip(WHOLE, end=False), "cut off"),
        (zip_bytes({"a.csv": WHOLE})[:-30], "cut off"),
        (WHOLE[:-30], "cut off"),
        (WHOLE[: WHOLE.rindex(b"rs") + 3], "cut off"),
        (b"a," * 600_000, "line longer than the limit"),
        (b"snp,beta,se" + b",x" * 2000 + b"\nrs1,1,1" + b",1" * 2000, "the limit is 2,000"),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 50 else "",
)
def test_a_bad_file_is_named_with_its_cause(content, message):
    with pytest.raises(InputError, match=f"outcome.csv.*{message}"):
        analyse_tables(EXPOSURE, content)
