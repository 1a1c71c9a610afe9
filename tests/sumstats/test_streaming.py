"""Large files: the quick filters, reading again only when needed, choices, and limits."""

import gzip

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from bwmr_core import InputError, Settings, analyse
from bwmr_core.analyses.pair import Analysis
from bwmr_core.common import limits
from bwmr_core.common.errors import ChoiceNeeded
from bwmr_core.instruments.preparing import Inputs, TraitInput
from bwmr_core.views.workbook import workbook_bytes
from tests.support import analyse_tables, as_file, snp_values, study_tables, warned

EXPOSURE, OUTCOME = study_tables()
CLEAN = analyse_tables(EXPOSURE, OUTCOME)
NULL_ROWS = 20_000


def whole_genome(table):
    """The table's rows, scattered among many null SNPs."""
    random, number = np.random.default_rng(1), np.arange(NULL_ROWS)
    z = random.normal(size=NULL_ROWS).round(3)
    null = pd.DataFrame(
        {"SNP": [f"rs{n + 1000}" for n in number], "chr": "X", "pos": number * 999 + 7}
    )
    null = null.assign(effect_allele="A", other_allele="C", eaf=0.6, beta=z / 100, se=0.01, n=9000)
    both = pd.concat([table, null.assign(p=2 * stats.norm.sf(abs(z)))])
    return both.sample(frac=1, random_state=1).reset_index(drop=True)


BIG_EXPOSURE, BIG_OUTCOME = whole_genome(EXPOSURE), whole_genome(OUTCOME)
SIGNIFICANT = sorted(
    row for row, p in zip(snp_values(CLEAN), EXPOSURE["p"], strict=True) if p < 5e-8
)


def as_vcf(table):
    lines = ["#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT study"] + [
        f"{r.chr} {r.pos} {r.SNP} {r.other_allele} {r.effect_allele} . PASS . ES:SE:LP "
        f"{r.beta}:{r.se}:{-np.log10(r.p)}"
        for r in table.itertuples()
    ]
    return "\n".join(lines).replace(" ", "\t")


FORMS = {
    "plain": lambda t: t,
    "no p": lambda t: t.drop(columns="p"),
    "logged p": lambda t: t.assign(p=-np.log10(t["p"])).rename(columns={"p": "LOG10P"}),
    "some p missing": lambda t: t.assign(p=t["p"].where(t.index % 3 > 0)),
    "decimal commas": lambda t: t.to_csv(sep=";", decimal=",", index=False),
    "padded": lambda t: t.to_csv(index=False).replace(",", " , "),
    "capitals, no positions": lambda t: t.drop(columns="pos").to_csv(index=False).upper(),
    "aligned": lambda t: t.to_csv(index=False, sep=" ").replace(" ", "   "),
    "empty rows": lambda t: t.to_csv(index=False).replace("\nrs199", "\n\nrs199"),
    "VCF": as_vcf,
    "gzip": lambda t: gzip.compress(t.to_csv(index=False).encode(), 1),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_quick_filters_lose_nothing(form):
    exposure = BIG_EXPOSURE if "positions" in form else FORMS[form](BIG_EXPOSURE)
    analysis = analyse_tables(exposure, FORMS[form](BIG_OUTCOME))
    assert sorted(snp_values(analysis)) == SIGNIFICANT
    assert analysis.n_snps + sum(analysis.dropped.values()) == len(BIG_EXPOSURE)


def test_files_are_read_again_only_for_a_looser_threshold(passes):
    files = as_file(BIG_EXPOSURE), as_file(BIG_OUTCOME, "outcome")
    for settings in ({}, {"p_threshold": 1e-12}, {"clump_kb": 5000}, {"palindromes": "drop"}, {}):
        analyse(*files, Settings(**settings))
    assert passes == {"exposure.csv": 1, "outcome.csv": 1}
    assert analyse(*files, Settings(p_threshold=1e-3)).n_snps > len(SIGNIFICANT)
    assert passes == {"exposure.csv": 2, "outcome.csv": 2}


def test_progress_is_reported():
    shares = []
    inputs = Inputs(
        [TraitInput(as_file(BIG_EXPOSURE)), TraitInput(as_file(BIG_OUTCOME, "outcome"))]
    )
    Analysis.of(inputs, Settings(), lambda share, _: shares.append(share))
    assert len(shares) > 2 and shares == sorted(shares) and shares[-1] == 1


def test_nothing_significant_says_what_a_looser_threshold_gives():
    null = BIG_EXPOSURE[BIG_EXPOSURE["chr"] == "X"]
    expected = (null["p"] < 1e-3).sum()
    with pytest.raises(InputError, match=f"has p < 5e-08.*0.001 would give {expected} SNPs"):
        analyse_tables(null, BIG_OUTCOME)


def test_a_large_file_cut_off_at_its_end_is_an_error():
    with pytest.raises(InputError, match="cut off"):
        analyse_tables(EXPOSURE, FORMS["gzip"](BIG_OUTCOME)[:-100])


def test_a_trait_that_first_appears_late_is_still_a_question():
    table = pd.concat([BIG_EXPOSURE.assign(trait="A"), EXPOSURE.assign(trait="B")])
    with pytest.raises(ChoiceNeeded, match=r"2 traits.*'A', 'B'"):
        analyse_tables(table, OUTCOME)
    analysis = analyse(as_file(table, trait="B"), as_file(OUTCOME, "outcome"))
    assert (snp_values(analysis), analysis.exposure.name) == (snp_values(CLEAN), "B")
    with pytest.raises(ChoiceNeeded, match="no single trait called 'C'"):
        analyse(as_file(table, trait="C"), as_file(OUTCOME, "outcome"))


def test_a_nearest_gene_is_no_trait_but_a_repeated_snps_gene_is():
    assert analyse_tables(EXPOSURE.assign(gene=EXPOSURE["SNP"] + "g"), OUTCOME).n_snps == 30
    with pytest.raises(ChoiceNeeded):
        analyse_tables(pd.concat([EXPOSURE.assign(gene="A"), EXPOSURE.assign(gene="B")]), OUTCOME)


def test_sheets_and_vcf_studies_are_questions():
    book = workbook_bytes({"First": EXPOSURE.head(5), "Second": EXPOSURE})
    with pytest.raises(ChoiceNeeded, match="2 sheets"):
        analyse_tables(book, OUTCOME)
    assert len(as_file(book, sheet="Second").rows(99)) == 30
    vcf = "#CHROM POS ID REF ALT QUAL FILTER INFO FORMAT a b\n1 5 rs1 G A . . . ES:SE 1:1 2:1\n"
    with pytest.raises(ChoiceNeeded, match="2 study columns"):
        analyse_tables(vcf.replace(" ", "\t"), OUTCOME)
    assert as_file(vcf.replace(" ", "\t"), study="b").rows()[0]["beta"] == 2


def test_mr_keep_and_covariate_rows_are_honoured():
    flagged = EXPOSURE.assign(mr_keep=EXPOSURE.index >= 4)
    assert analyse_tables(flagged, OUTCOME).dropped == {"mr_keep_false": 4}
    with_age = pd.concat([EXPOSURE.assign(TEST="ADD"), EXPOSURE.assign(TEST="AGE", beta=1)])
    analysis = analyse_tables(with_age.drop(columns="p"), OUTCOME)
    assert (snp_values(analysis), analysis.dropped) == (snp_values(CLEAN), {"not_additive": 30})


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    ("column", "value", "words"),
    [
        ("beta", "high", "beta is 'high'"),
        ("se", "0", "se is '0'"),
        ("se", "-1", "se is '-1'"),
        ("beta", "", "missing"),
    ],
)
def test_an_unusable_row_is_dropped_counted_and_named(side, column, value, words):
    tables = [EXPOSURE.astype(str), OUTCOME.astype(str)]
    tables[side].loc[4, column] = value
    analysis = analyse_tables(*tables)
    assert (analysis.n_snps, sum(analysis.dropped.values())) == (29, 1)
    (reason,) = analysis.dropped
    assert warned(
        analysis, f"dropped_{reason}", ("exposure.csv", "outcome.csv")[side], "rs5", "line 6", words
    )


def test_a_row_that_does_not_fit_the_header_is_named():
    content = EXPOSURE.to_csv(index=False).replace("rs5,", "rs5,extra,")
    analysis = analyse_tables(content, OUTCOME)
    assert analysis.dropped == {"wrong_number_of_values": 1}
    assert warned(analysis, "dropped_wrong_number_of_values", "line 6", "11 values")


@pytest.mark.parametrize(
    ("limit", "value", "settings"),
    [
        ("UNPACKED_BYTES", 10**6, {}),
        ("CANDIDATES", 100, {"p_threshold": 0.5}),
        ("INSTRUMENTS", 1000, {"instruments": "list"}),
        ("INSTRUMENTS", 5, {}),
    ],
)
def test_limits_refuse_clearly(limit, value, settings, monkeypatch):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=r"exposure.csv.*limit|limit.*exposure.csv"):
        analyse_tables(BIG_EXPOSURE, BIG_OUTCOME, **settings)


def test_a_packing_bomb_is_refused():
    packed = gzip.compress(OUTCOME.to_csv(index=False).encode())
    packed += gzip.compress((b"rs0,1,1,A,C,0.1,1,1,1," + b"0" * 9000 + b"\n") * 1000) * 10
    with pytest.raises(InputError, match="over 200 times its size"):
        analyse_tables(EXPOSURE, packed)


def test_one_trait_spelled_in_several_ways_is_one_trait():
    spellings = ["Größe cm", "Größe\u00a0cm", "Gro\u0308ße cm"] * 10
    content = EXPOSURE.assign(trait=spellings).to_csv(index=False).encode()
    stray_byte = content.replace("ö".encode(), "ö".encode("cp1252"), 1)
    assert analyse_tables(stray_byte, OUTCOME).exposure.name == "Größe cm"


def test_a_population_is_a_question_but_not_a_traits_name():
    table = pd.concat(
        [EXPOSURE.assign(population="EUR"), EXPOSURE.head(9).assign(population="AFR")]
    )
    with pytest.raises(ChoiceNeeded, match="'EUR', 'AFR'"):
        analyse_tables(table, OUTCOME)
    analysis = analyse(as_file(table, name="ldl.csv", trait="AFR"), as_file(OUTCOME, "outcome"))
    assert (analysis.n_snps, analysis.exposure.name) == (9, "ldl")
