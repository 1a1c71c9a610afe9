"""Public samples of each dialect, against values taken from the formats' documentation."""

import json

import pytest

from bwmr_core import analyse
from bwmr_core.api import read_sumstats
from bwmr_core.common.errors import InputError
from tests.support import REAL, codes, needs_real_data

pytestmark = needs_real_data
FOLDER = REAL / "formats"
INDEX = json.loads((FOLDER / "index.json").read_text())["files"] if REAL.is_dir() else []
REFUSED = "catalog_associations.tsv"
READABLE = [pytest.param(entry, id=entry["file"]) for entry in INDEX if entry["file"] != REFUSED]


def assert_row(row, expected):
    for field, value in expected.items():
        # Where the file has no SE, one is derived from its p or Z.
        if not (field == "se" and value is None):
            wanted = pytest.approx(value, rel=1e-8) if isinstance(value, float) else value
            assert row[field] == wanted, field


@pytest.mark.parametrize("entry", READABLE)
def test_first_and_trap_rows(entry):
    rows = read_sumstats(FOLDER / entry["file"]).rows(1000)
    assert len(rows) == entry["usable_rows"]
    assert_row(rows[0], entry["first_variant"])
    if trap := entry.get("trap_variant"):
        (row,) = (row for row in rows if row["snp"] == trap["values"]["snp"])
        assert_row(row, trap["values"])


@pytest.mark.parametrize("entry", READABLE)
def test_sound_files_raise_no_doubts(entry):
    file = read_sumstats(FOLDER / entry["file"])
    doubts = {"p_disagrees", "ignored_cells", "odds_ratios_as_beta"} & set(codes(file))
    assert not doubts or entry["file"] == "ssf_spec_example.tsv"


@pytest.mark.parametrize("population", ["meta_hq", "EUR"])
def test_pan_ukbb_populations(population):
    entry = next(entry for entry in INDEX if entry["file"].startswith("panukbb"))
    rows = read_sumstats(FOLDER / entry["file"], study=population).rows(1000)
    assert len(rows) == entry["alternatives"][population]["usable_rows"]
    assert_row(rows[0], entry["alternatives"][population]["first_variant"])


def test_a_harmonised_table_follows_the_slot():
    entry = next(entry for entry in INDEX if entry["file"] == "twosamplemr_harmonised.txt")
    row = read_sumstats(FOLDER / entry["file"], side="outcome").rows(1)[0]
    assert_row(row, entry["alternatives"]["outcome"]["first_variant"])


def test_the_catalogs_top_hits_are_refused():
    with pytest.raises(InputError, match="no other allele and no standard error"):
        read_sumstats(FOLDER / REFUSED)


@pytest.mark.parametrize(
    ("name", "missing"),
    [
        ("ldsc.sumstats", "allele frequency"),
        ("metal_samplesize.tbl", "allele frequency"),
    ],
)
def test_two_files_that_lack_the_same_thing_say_so(name, missing):
    with pytest.raises(InputError, match=missing):
        analyse(FOLDER / name, FOLDER / name)
