"""Panels as they are downloaded: a fileset per chromosome, and archives of populations."""

import tarfile

import numpy as np
import pytest
from bed_reader import to_bed

from bwmr_core import InputError
from tests.support import FAULTS, analyse_tables, fault, repeat_command, study_tables, warned

EXPOSURE, OUTCOME = study_tables()
GENOTYPES = np.random.default_rng(1).integers(0, 3, (200, 30)).astype(float)
# The second SNP of chromosomes 1 and 2 repeats the first.
GENOTYPES[:, 22:24] = GENOTYPES[:, :2]


def fileset(path, which=slice(None), people=200):
    rows = EXPOSURE[which]
    names = {"sid": "SNP", "chromosome": "chr", "bp_position": "pos"}
    names |= {"allele_1": "effect_allele", "allele_2": "other_allele"}
    properties = {
        key: rows[name].astype(int if name == "pos" else str) for key, name in names.items()
    }
    to_bed(f"{path}.bed", GENOTYPES[:people, rows.index], properties=properties)


def clumped(panel):
    return analyse_tables(EXPOSURE, OUTCOME, ld_panel=panel, clump_kb=5_000, clump_r2=0.5)


@pytest.mark.parametrize("pattern", ["1000G.EUR.QC.{}", "eur_chr{}_v3"])
def test_a_fileset_for_each_chromosome(tmp_path, pattern):
    for chrom in range(1, 23):
        fileset(tmp_path / pattern.format(chrom), EXPOSURE["chr"] == chrom)
    for panel in (tmp_path, tmp_path / pattern.partition("{")[0].rstrip(".")):
        assert dict(clumped(panel).dropped) == {"in_ld": 2}
    fileset(tmp_path / pattern.format(9), EXPOSURE["chr"] == 9, people=150)
    with pytest.raises(InputError, match="different people"):
        clumped(tmp_path)


def test_an_archive_of_populations_is_a_question(tmp_path):
    archive = tmp_path / "1kg.v3.tgz"
    with tarfile.open(archive, "w:gz") as packed:
        for population in ("AFR", "EUR"):
            fileset(tmp_path / population)
            for path in tmp_path.glob(f"{population}.*"):
                packed.add(path, f"../{path.name}")
    with pytest.raises(InputError, match="Choose one panel: 'AFR', 'EUR'"):
        clumped(archive)
    analysis = clumped(archive / "EUR")
    assert analysis.n_snps == 28 and "--ld-panel 1kg.v3.tgz/EUR" in repeat_command(analysis)


def test_absent_chromosomes_are_a_warning():
    folder = "panel-one-chromosome"
    panel = FAULTS / folder / "1000G.EUR.QC.1"
    analysis = fault(folder, "exposure.tsv", "outcome.tsv", instruments="select", ld_panel=panel)
    assert analysis.n_snps == 5 and warned(analysis, "panel_lacks_chromosome", "2, 3, 4, 5, 6,")
