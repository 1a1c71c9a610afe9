"""Public files as people had them, against their model-labelled right values."""

import json

import pytest

from bwmr_core import read_sumstats
from bwmr_core.cli import main
from tests.support import REAL, needs_real_data, warned

pytestmark = needs_real_data
FOLDER = REAL / "wild"
INDEX = json.loads((FOLDER / "index.json").read_text()) if REAL.is_dir() else {}


def entries(kind):
    usable = {name: e for name, e in INDEX.items() if e["kind"] == kind and e["expected"]}
    return [pytest.param(name, entry, id=name) for name, entry in usable.items()]


@pytest.mark.parametrize(("name", "entry"), entries("gwas"))
def test_a_gwas_file_is_read_without_help(name, entry):
    file, expected = read_sumstats(FOLDER / name), dict(entry["expected"])
    (row,) = file.rows(1)
    assert expected.pop("id") in (row["snp"], f"{row['chrom']}:{row['pos']}")
    for key, value in expected.items():
        assert row[key] == (value if isinstance(value, str) else pytest.approx(value, rel=1e-4))
    assert not file.missing()
    if entry["now"] == "correct_needless_warning":
        assert file.warnings == []
    if "is ignored without a warning" in entry.get("note", ""):
        assert row["eaf"] is not None
    if "a choice is needed" in entry.get("note", ""):
        assert file.mapping.result_sets.chosen is None or warned(file, "default_results")


def run(capsys, name, *flags):
    status = main(["run", str(FOLDER / name), "--json", "--methods", "ivw", *flags])
    printed = capsys.readouterr()
    return printed.err if status else json.loads(printed.out)


def assert_expected(result, entry):
    (fit,) = result["estimates"].values()
    found = {"n_snps": result["n_snps"], "ivw_beta": fit["beta"]}
    assert found == pytest.approx(entry["expected"])


@pytest.mark.parametrize(("name", "entry"), entries("paired"))
def test_a_paired_table_gives_the_right_result_or_a_question(name, entry, capsys):
    assert_expected(run(capsys, name, *entry.get("args", [])), entry)
    if "args" in entry:
        assert "See --" in run(capsys, name)


@pytest.mark.parametrize(
    ("name", "flags"),
    [
        ("osa_mvmr.csv", "--exposure-study OSA --outcome-study AF"),
        ("pq_mr.csv", "--exposure-study Prot --outcome-study HF --exposure-trait OPG"),
    ],
)
def test_columns_named_after_traits_are_chosen_by_those_names(name, flags, capsys):
    result = run(capsys, name, *flags.split())
    assert_expected(result, INDEX[name])
    assert result["outcome"] == flags.split()[3]
