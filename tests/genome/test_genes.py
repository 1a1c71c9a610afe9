"""Nearest genes, where the genome build is known."""

import numpy as np
import pytest

from bwmr_core import analyse
from bwmr_core.genome.genes import genes_of
from bwmr_core.sumstats.ids import locus_of
from bwmr_core.views import tables
from tests.support import as_file, study_tables

EXPOSURE, OUTCOME = (table.head(3) for table in study_tables())
PLACES = {
    "GRCh37": [114758349, 53800954, 45411941],
    "GRCh38": [112998590, 53767042, 44908684],
}


@pytest.mark.parametrize("build", PLACES)
@pytest.mark.parametrize("side", [0, 1])
def test_either_files_build_gives_the_genes(build, side):
    both = [table.drop(columns=["chr", "pos"]) for table in (EXPOSURE, OUTCOME)]
    both[side] = both[side].assign(chr=[10, 16, 19], pos=np.array(PLACES[build]) + 1)
    files = [as_file(table, build=build if at == side else None) for at, table in enumerate(both)]
    analysis = analyse(*files)
    assert [snp["gene"] for snp in analysis.to_dict()["snps"]] == ["TCF7L2", "FTO", "APOE"]
    assert analysis.labels[0] == "rs1 (TCF7L2)" and tables.snps(analysis)["gene"][1] == "FTO"
    assert not analyse(*map(as_file, both)).has_genes


def test_nearest_means_nearest_on_the_same_chromosome():
    genes, rng = genes_of("GRCh38"), np.random.default_rng(1)
    loci = [locus_of(str(rng.integers(1, 23)), int(rng.integers(1, 2.5e8))) for _ in range(300)]
    everything = genes.within(0, 2**62)
    starts, ends = np.array([gene[:2] for gene in everything]).T
    for locus, symbol in zip(loci, genes.nearest(np.array(loci)), strict=True):
        gaps = np.maximum(np.maximum(starts - locus, locus - ends), 0)
        assert symbol in {everything[at].symbol for at in np.flatnonzero(gaps == gaps.min())}
    assert genes.nearest(np.array([0])) == [None]
