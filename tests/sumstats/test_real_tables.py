"""Public tables and R files, against their model-labelled right readings."""

import json

import pytest

from bwmr_core import Settings, analyse, read_sumstats, screen
from bwmr_core.common.progress import silent
from bwmr_core.sumstats.traits import label_rows
from tests.support import REAL, codes, needs_real_data, warned

pytestmark = needs_real_data
FOLDER = REAL / "tables"
INDEX = json.loads((FOLDER / "index.json").read_text()) if REAL.is_dir() else {}
# Nothing in the file says which allele its effects count. It gets the warning.
PRESUMED_WRONGLY = "048_gwas.csv.gz"


def opened(number, side="exposure", **choices):
    (name,) = (name for name in INDEX if name.startswith(number))
    entry = INDEX[name]
    sheet = entry.get("sheet") or entry["expected"].get("object")
    return read_sumstats(FOLDER / name, side=side, sheet=sheet, **choices)


@pytest.mark.parametrize(
    "name", [name for name in INDEX if "first_row" not in INDEX[name]["expected"]]
)
def test_the_first_row_is_right(name):
    expected = INDEX[name]["expected"]
    for side, ending in (("exposure", ""), ("exposure", "_exposure"), ("outcome", "_outcome")):
        if f"beta{ending}" not in expected:
            continue
        file = opened(name, side)
        sets = file.mapping.result_sets
        options = [opened(name, side, study=study) for study in sets.options] if sets else [file]
        rows = [row for each in options for row in each.rows(1)]
        wanted = [expected[f"{key}{ending}"] for key in ("beta", "se")]
        right = [row for row in rows if [row["beta"], row["se"]] == pytest.approx(wanted, rel=1e-3)]
        assert right
        if name == PRESUMED_WRONGLY:
            assert warned(file, "presumed_allele")
        elif "effect_allele" in expected:
            assert right[0]["effect_allele"] == expected["effect_allele"]


@pytest.mark.parametrize("name", [name for name in INDEX if "first_row" in INDEX[name]["expected"]])
def test_an_r_files_first_row_is_right(name):
    sample = opened(name).table.sample
    for header, cell in INDEX[name]["expected"]["first_row"].items():
        ours = sample[header][0] or "nan"
        assert ours.lower() == cell.lower() or float(ours) == float(cell)


@pytest.mark.parametrize(
    ("number", "side", "amount"),
    [
        ("001", "exposure", 37),
        ("020", "exposure", 0),
        ("047", "exposure", 45),
        ("054", "exposure", 23),
        ("055", "exposure", 17),
        ("055", "outcome", 4),
        ("066", "exposure", 0),
        ("095", "outcome", 6),
        ("096", "outcome", 5),
    ],
)
def test_how_many_traits(number, side, amount):
    file = opened(number, side)
    labels = {label for block in file.blocks(silent) for label in label_rows(block, file.columns)}
    assert len(labels - {""}) == amount and file.warnings == []


def test_a_screen_runs_every_gene_tissue_and_outcome():
    table = FOLDER / "055_paired.csv"
    pairs = [pair for pair in screen(table, table).pairs if pair.estimates]
    rows = opened("055").table.sample
    assert sorted(next(iter(pair.estimates.values()))["beta"] for pair in pairs) == pytest.approx(
        sorted(map(float, rows["beta_mr"]))
    )


@pytest.mark.parametrize("number", ["029", "030"])
def test_no_row_of_a_look_up_conflicts_with_another(number):
    file = opened(number)
    for block in file.blocks(silent):
        for label, rows in label_rows(block, file.columns).items():
            own = block.take(rows).columns
            snps, effects = (own[file.columns[role]].to_pylist() for role in ("snp", "beta"))
            results = {pair for pair in zip(snps, effects, strict=True) if pair[1]}
            assert not label or len(dict(results)) == len(results)


def test_the_other_faults_are_mended():
    assert opened("070").warnings == []
    assert len(opened("086").rows(999)) == 203
    assert opened("061").mapping.result_sets.options == ("暴露", "中介", "结局")
    bmi, eczema = (
        opened("044", study="BMIa (UK Biobank)"),
        opened("045", "outcome", study="AD (UK Biobank)"),
    )
    assert analyse(bmi, eczema, Settings(methods=["ivw"])).n_snps > 90
    assert "list_cut_by_distance" in codes(
        analyse(opened("072"), opened("072", "outcome", columns={"se": None}))
    )
