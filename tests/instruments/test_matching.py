import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bwmr_core import InputError
from tests.support import analyse_tables, paired_table, snp_values, study_tables, warned

EXPOSURE, OUTCOME = study_tables()
CLEAN = analyse_tables(EXPOSURE, OUTCOME)
OTHER_STRAND = str.maketrans("ACGT", "TGCA")


def counting_the_other_allele(table, rows):
    table, alleles = table.copy(), ["effect_allele", "other_allele"]
    table.loc[rows, alleles] = table.loc[rows, alleles[::-1]].to_numpy()
    table.loc[rows, "beta"] *= -1
    table.loc[rows, "eaf"] = 1 - table.loc[rows, "eaf"]
    return table


masks = st.lists(st.booleans(), min_size=30, max_size=30)


@given(masks, masks, masks, st.integers(0, 99))
def test_the_outcomes_allele_strand_and_order_do_not_matter(swapped, flipped, palindromic, seed):
    exposure = EXPOSURE.assign(eaf=EXPOSURE["eaf"] * 0.8)
    exposure.loc[palindromic, ["effect_allele", "other_allele"]] = ["A", "T"]
    outcome = counting_the_other_allele(
        exposure.assign(beta=CLEAN.effects.y, se=OUTCOME["se"]), swapped
    )
    for column in ("effect_allele", "other_allele"):
        outcome.loc[flipped, column] = outcome.loc[flipped, column].str.translate(OTHER_STRAND)
    shuffled = outcome.sample(frac=1, random_state=seed)
    assert snp_values(analyse_tables(exposure, shuffled)) == snp_values(CLEAN)


@pytest.mark.parametrize(
    "change",
    [
        lambda t: t.drop(columns="SNP"),
        lambda t: t.assign(SNP=".", chr="chr" + t["chr"].astype(str)),
        lambda t: t.assign(SNP=t["chr"].astype(str) + ":" + t["pos"].astype(str)).drop(
            columns=["chr", "pos"]
        ),
        lambda t: t.assign(SNP="rs999," + t["SNP"]).drop(columns="pos"),
        lambda t: t.assign(SNP=t["SNP"] + ":A:G").drop(columns="pos"),
        lambda t: t.assign(pos=t["pos"] + 12345),
    ],
    ids=["no ids", "empty ids", "positions in ids", "lists", "suffixes", "another build"],
)
def test_snps_are_found_by_id_or_position(change):
    assert snp_values(analyse_tables(EXPOSURE, change(OUTCOME))) == snp_values(CLEAN)


def test_no_snp_in_common_shows_ids_and_suspects_the_build():
    moved = OUTCOME.drop(columns="SNP").assign(pos=OUTCOME["pos"] + 7)
    with pytest.raises(InputError, match=r"no SNP in common.*rs1 \(1:2500000\).*1:2500007.*builds"):
        analyse_tables(EXPOSURE, moved)
    named = [EXPOSURE.rename(columns={"pos": "pos_b37"}), moved.rename(columns={"pos": "pos_b38"})]
    with pytest.raises(InputError, match=r"builds differ \(GRCh37 and GRCh38\)"):
        analyse_tables(*named)


def test_a_chance_match_across_builds_is_not_used():
    moved = OUTCOME.assign(pos=OUTCOME["pos"] + 7 * (OUTCOME.index > 0))
    with pytest.raises(InputError, match="no SNP in common"):
        analyse_tables(EXPOSURE, moved.drop(columns="SNP"))
    analysis = analyse_tables(EXPOSURE, moved.replace({"SNP": {"rs1": "rs777"}}))
    assert "rs1" not in analysis.ids and warned(analysis, "builds_differ")


def test_multi_allelic_rows_are_chosen_by_their_alleles():
    decoy = OUTCOME.head(1).assign(other_allele="C", beta=9)
    assert snp_values(analyse_tables(EXPOSURE, pd.concat([decoy, OUTCOME]))) == snp_values(CLEAN)
    analysis = analyse_tables(
        pd.concat([EXPOSURE, decoy.assign(beta=0.001)]), pd.concat([decoy, OUTCOME])
    )
    assert (snp_values(analysis), analysis.dropped) == (snp_values(CLEAN), {"same_site": 1})


def test_repeated_ids():
    again = analyse_tables(pd.concat([EXPOSURE, EXPOSURE.head(2)]), pd.concat([OUTCOME, OUTCOME]))
    assert (snp_values(again), again.dropped) == (snp_values(CLEAN), {"repeated": 2})
    for side, reason in enumerate(["repeated_conflicting", "unusable_in_outcome"]):
        tables = [EXPOSURE, OUTCOME]
        tables[side] = pd.concat([tables[side], tables[side].head(1).assign(beta=0.5)])
        analysis = analyse_tables(*tables)
        assert "rs1" not in analysis.ids and list(analysis.dropped) == [reason]
        assert warned(analysis, f"dropped_{reason}", "rs1")


def test_opposite_frequencies_are_a_warning_and_orient_nothing():
    exposure, outcome = EXPOSURE.copy(), OUTCOME.assign(eaf=1 - OUTCOME["eaf"])
    for table in (exposure, outcome):
        table.loc[0, ["effect_allele", "other_allele", "eaf"]] = ["A", "T", 0.1]
    analysis = analyse_tables(exposure, outcome)
    assert analysis.dropped == {"palindromic_ambiguous": 1} and warned(
        analysis, "mirrored_frequencies"
    )


@pytest.mark.parametrize(
    ("eaf", "kept"), [(0.42, True), (0.421, False), (0.579, False), (0.58, True)]
)
def test_the_ends_of_the_unclear_range_are_kept(eaf, kept):
    exposure, outcome = EXPOSURE.copy(), OUTCOME.copy()
    exposure.loc[0, ["effect_allele", "other_allele", "eaf"]] = ["C", "G", 0.2]
    outcome.loc[0, ["effect_allele", "other_allele", "eaf"]] = ["G", "C", eaf]
    assert ("rs1" in analyse_tables(exposure, outcome).ids) == kept


def test_every_snp_dropped_says_why():
    with pytest.raises(
        InputError, match=r"No usable SNP.*30 rows dropped: its alleles differ.*rs1"
    ):
        analyse_tables(EXPOSURE, OUTCOME.assign(effect_allele="A", other_allele="AT"))
    with pytest.raises(InputError, match="alleles are missing or not recognised"):
        analyse_tables(EXPOSURE.assign(effect_allele=1, other_allele=2), OUTCOME)


@pytest.mark.parametrize(
    "names",
    [
        "b.exposure se.exposure b.outcome se.outcome",
        "gammahat sigmaX Gammahat sigmaY",
        "bx bxse by byse",
        "bzx bzx_se bzy bzy_se",
        "exposure_beta exposure_se outcome_beta outcome_se",
        "beta_exp se_exp beta_out se_out",
        "beta se beta_outcome se_outcome",
    ],
)
def test_paired_tables_under_their_usual_names(names):
    table = paired_table(CLEAN.effects).set_axis(["SNP", *names.split()], axis=1)
    assert snp_values(analyse_tables(table)) == snp_values(CLEAN)


def test_a_merged_table_that_was_never_harmonised_is_harmonised():
    analysis = analyse_tables(EXPOSURE.merge(OUTCOME, on="SNP", suffixes=(".exposure", ".outcome")))
    assert snp_values(analysis) == snp_values(CLEAN) and warned(analysis, "table_not_harmonised")


def test_a_paired_tables_faults_are_counted_on_either_side():
    table = paired_table(CLEAN.effects).drop(columns="snp")
    table.loc[0, "se_exposure"] = 0
    table.loc[1, ["beta_outcome", "se_outcome"]] = None
    assert analyse_tables(table).dropped == {"se_not_positive": 1, "unusable_in_outcome": 1}
    with pytest.raises(InputError, match="does not hold effects on two traits"):
        analyse_tables(EXPOSURE)
