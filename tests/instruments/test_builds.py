"""Knowing a file's genome build, and joining files across builds."""

import gzip

import numpy as np
import pandas as pd
import pytest

from bwmr_core import InputError, Settings, analyse
from bwmr_core.genome.chain import Chain
from bwmr_core.sumstats import builds
from bwmr_core.sumstats.ids import locus_of
from bwmr_core.sumstats.text.source import Source
from tests.support import (
    FAULTS,
    REAL,
    analyse_tables,
    as_file,
    fault,
    methods_text,
    needs_real_data,
    repeat_command,
    screen_of,
    snp_values,
    study_tables,
    warned,
    write,
)

EXPOSURE, OUTCOME = (table.drop(columns="SNP") for table in study_tables())
LENGTH, SHIFT = 90_000_000, 777
COMPLEMENT = dict(zip("ACGT", "TGCA", strict=True))


def chain_text(*, backwards=False):
    """Chromosome 2 is reversed, 3 is absent, and the others are shifted."""
    lines = []
    for chrom in sorted(set(range(1, 23)) - {3}):
        size, start = (LENGTH, 0) if chrom == 2 else (LENGTH - SHIFT, SHIFT)
        ends = [f"0 {size}", f"{start} {start + size}"][:: -1 if backwards else 1]
        sides = (
            f"chr{chrom} {LENGTH} {s} {e}"
            for s, e in zip("+-" if chrom == 2 else "++", ends, strict=True)
        )
        lines += [f"chain 100 {' '.join(sides)} {chrom}", "1000 0 0", f"{size - 1000}", ""]
    return "\n".join(lines)


def moved(table):
    turned = table["chr"] == 2
    table = table.assign(pos=np.where(turned, LENGTH + 1 - table["pos"], table["pos"] + SHIFT))
    for name in ("effect_allele", "other_allele"):
        table[name] = table[name].where(~turned, table[name].map(COMPLEMENT))
    return table


@pytest.mark.parametrize("backwards", [False, True])
@pytest.mark.parametrize("side", [0, 1])
def test_either_chain_serves_either_order_of_files(tmp_path, backwards, side):
    chain = write(tmp_path, "a.chain.gz", gzip.compress(chain_text(backwards=backwards).encode()))
    tables = [table.assign(effect_allele="A", other_allele="T") for table in (EXPOSURE, OUTCOME)]
    expected = analyse_tables(*(t[t["chr"] != 3] for t in tables), palindromes="keep")
    tables[side] = moved(tables[side])
    files = as_file(tables[0]), as_file(tables[1], "outcome")
    analysis = analyse(*files, Settings(palindromes="keep"), chain=chain)
    assert [row[1:] for row in snp_values(analysis)] == [row[1:] for row in snp_values(expected)]
    assert dict(analysis.dropped) == {"not_lifted": 2}
    assert "lifted" in methods_text(analysis)
    assert "--chain a.chain.gz" in repeat_command(analysis)


def test_a_screen_takes_a_chain():
    sources = ([as_file(table).source] for table in (EXPOSURE, moved(OUTCOME)))
    chain = Chain(Source("a.chain", chain_text().encode()))
    assert screen_of(*sources, Settings(), chain=chain).pairs[0].n_snps == 28


def test_the_message_names_the_chain_and_a_needless_one_is_a_warning(tmp_path):
    files = as_file(EXPOSURE, build="GRCh37"), as_file(moved(OUTCOME), "outcome", build="GRCh38")
    with pytest.raises(
        InputError, match=r"GRCh37 and GRCh38.*hg19/liftOver/hg19ToHg38.over.chain.gz"
    ):
        analyse(*files)
    chain = write(tmp_path, "a.chain", chain_text())
    same = analyse(as_file(EXPOSURE), as_file(OUTCOME, "outcome"), chain=chain)
    assert same.n_snps == 30 and warned(same, "unused_chain", "a.chain")
    with pytest.raises(InputError, match="does not bring them together"):
        analyse(
            as_file(EXPOSURE),
            as_file(OUTCOME.assign(pos=OUTCOME["pos"] + 5), "outcome"),
            chain=chain,
        )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("SNP,beta\nrs1,2\n", "line 1 does not fit"),
        (chain_text().rpartition("1000 0 0")[0], "cut off"),
        (chain_text().replace("1000 0 0", "1000 5 0", 1), "line 3 does not fit"),
        ("# nothing\n", "no chain"),
    ],
    ids=["table", "cut", "sums", "empty"],
)
def test_a_bad_chain_is_named_with_its_cause(text, cause):
    with pytest.raises(InputError, match=f"b.chain is not a usable chain file: .*{cause}"):
        Chain(Source("b.chain", text.encode()))


@needs_real_data
def test_the_real_chain_links_the_well_known_snps_both_ways():
    chain = Chain(REAL / "hg38ToHg19.over.chain.gz")
    old, new = np.array([[locus_of(c, p) for p in at] for _, c, *at in builds._MARKERS.values()]).T
    forward, backward = chain.directions
    assert chain.builds == ("GRCh38", "GRCh37")
    assert list(forward.lift(new)[0]) == list(old) and list(backward.lift(old)[0]) == list(new)


def test_the_position_in_an_id_serves_in_either_file():
    folder = "ukbppp-grch37-outcome"
    analysis = fault(folder, "ppp.regenie", "outcome_b37.tsv")
    assert (analysis.n_snps, analysis.estimates["ivw"].beta) == (12, pytest.approx(0.498, abs=1e-3))
    assert fault(folder, "outcome_b37.tsv", "ppp.regenie").n_snps == 12


def test_a_second_column_of_positions_or_of_rsids_serves():
    both = OUTCOME.assign(pos_hg38=OUTCOME["pos"] + 9).rename(columns={"pos": "pos_hg19"})
    for shift in (0, 9):
        assert analyse_tables(EXPOSURE.assign(pos=EXPOSURE["pos"] + shift), both).n_snps == 30
    exposure, outcome = (table.drop(columns=["chr", "pos"]) for table in study_tables())
    patchy = outcome.assign(
        dbsnp151=outcome["SNP"], SNP=outcome["SNP"].where(outcome.index < 9, "x")
    )
    assert analyse_tables(exposure, patchy).n_snps == 30


def test_the_panel_is_searched_by_the_outcomes_rsid():
    folder = "panel-ignores-outcome-rsid"
    files = ("ppp.regenie", {"columns": {"other_locus": None}}), "finngen.tsv"
    assert (
        fault(folder, *files, instruments="select", ld_panel=FAULTS / folder / "EUR").n_snps == 12
    )


CSV = OUTCOME.to_csv(index=False)


@pytest.mark.parametrize(
    ("content", "build"),
    [
        (CSV, None),
        ('##genomeReference="GRCh37"\n' + CSV, "GRCh37"),
        ("# Lifted from genome build hg19 to hg38\n" + CSV, None),
        ("##contig=<ID=chr1,length=248956422>\n" + CSV, "GRCh38"),
        (CSV.replace("pos", "position_hg38", 1), "GRCh38"),
        (OUTCOME.assign(Build="GRCh37"), "GRCh37"),
        (OUTCOME.head(1).assign(SNP="rs7903146", chr=10, pos=112998590), "GRCh38"),
        (OUTCOME.head(1).assign(chr=10, pos=112998590, effect_allele="T", other_allele="C"), None),
    ],
    ids=range(8),
)
def test_the_build_is_known_from_evidence_or_else_unknown(content, build):
    found = as_file(content).build
    assert (found and found.name) == build


def test_well_known_snps_are_noticed_during_a_pass_and_contradict_the_user():
    filler = OUTCOME.sample(1500, replace=True, random_state=1).assign(chr=22)
    known = OUTCOME.head(2).assign(chr=[10, 19], pos=[114758349, 45411941])
    table = pd.concat(
        [filler, OUTCOME[OUTCOME["chr"] != 22], known.assign(effect_allele="T", other_allele="C")]
    )
    file = as_file(table, "outcome", build="GRCh38")
    assert file.build_findings == []
    assert warned(analyse(as_file(EXPOSURE), file), "other_build", "GRCh37")


@pytest.mark.parametrize(("extra", "build"), [("n_bbk", "GRCh38"), ("all_meta_N", None)])
def test_a_layout_that_comes_in_both_builds_claims_neither(extra, build):
    header = f"#CHR\tPOS\tREF\tALT\tall_inv_var_meta_beta\tall_inv_var_meta_sebeta\t{extra}"
    file = as_file(f"{header}\n3\t4567890\tA\tG\t0.02\t0.01\t5\n")
    assert (file.build and file.build.name) == build


def test_ukb_ppps_layout_gives_its_build():
    assert (
        as_file((FAULTS / "ukbppp-grch37-outcome" / "ppp.regenie").read_bytes()).build.name
        == "GRCh38"
    )
