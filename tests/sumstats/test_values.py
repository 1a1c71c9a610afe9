"""Conversions, doubts, and dialects of which no public sample is at hand."""

import math

import numpy as np
import pytest

from bwmr_core import InputError
from bwmr_core.sumstats.text.numbers import parse_number
from tests.support import DATA, as_file, may_be_misread, study_tables, warned

EXPOSURE, _ = study_tables()
LOG_2 = math.log(2)


def first_row(header, row, **choices):
    return as_file(f"SNP\tEA\tNEA\t{header}\nrs1\tA\tG\t{row}\n", **choices).rows(1)[0]


@pytest.mark.parametrize(
    ("header", "row", "beta", "se"),
    [
        ("OR\tSE", "2\t0.1", LOG_2, 0.1),
        ("hazard_ratio\tci_lower\tci_upper", "2\t1\t4", LOG_2, LOG_2 / 1.959964),
        ("OR (95% CI)", "2.0 (1.0–4.0)", LOG_2, LOG_2 / 1.959964),
        ("beta\t95% CI", "-0.2\t(-0.3, -0.1)", -0.2, 0.1 / 1.959964),
        ("beta\t95% CI", "-0.2\t-0.3--0.1", -0.2, 0.1 / 1.959964),
        ("beta\tci_lower\tci_upper", f"{LOG_2}\t1\t4", LOG_2, LOG_2 / 1.959964),
        ("beta\tp", "-0.2\t0.05", -0.2, 0.2 / 1.959964),
        ("beta\tp", "1\t1e-400", 1, 1 / 42.826406),
        ("beta\tLOG10P", "1\t400", 1, 1 / 42.826406),
        ("beta\tZ", "-0.2\t-4", -0.2, 0.05),
        ("Z\tSE", "-4\t0.05", -0.2, 0.05),
        ("Z\tMAF\tN", "6\t0.5\t164", 0.6, 0.1),
    ],
)
def test_effects_and_errors_are_derived(header, row, beta, se):
    found = first_row(header, row)
    assert (found["beta"], found["se"]) == pytest.approx((beta, se), rel=1e-6)


@pytest.mark.parametrize(
    ("text", "comma", "whole", "value"),
    [
        ("1,234,567", False, True, 1234567),
        ("1.234", True, True, 1234),
        ("1 234 567", False, True, 1234567),
        ("1,234.5", False, False, 1234.5),
        ("1.234,5", True, False, 1234.5),
        ("0,05", False, False, 0.05),
        ("1.5D-03", False, False, 0.0015),
        ("2×10⁻⁸", False, False, 2e-8),
        ("12.5%", False, False, 0.125),
        ("#NA", False, False, None),
    ],
)
def test_number_spellings(text, comma, whole, value):
    assert parse_number(text, comma, whole=whole) == value


@pytest.mark.parametrize("text", ["1,234", "1_0", "inf", "1e999", "0.1.2", "<0.05", "03-Mar"])
def test_ambiguous_or_unreadable_numbers_are_refused(text):
    with pytest.raises(ValueError):
        parse_number(text, False)


@pytest.mark.parametrize("table", (DATA / "dialect_rows.txt").read_text().split("\n\n"))
def test_dialects_find_the_right_allele_frequency_and_p(table):
    file = as_file(table.replace(" ", "\t"))
    (found,) = file.rows()
    assert (found["effect_allele"], found["other_allele"]) == ("A", "G")
    numbers = [found[name] for name in ("beta", "se", "p", "eaf")]
    assert numbers == pytest.approx([0.2, 0.1, 0.0455, 0.7], rel=1e-3)
    assert not warned(file, "presumed_allele") and not file.missing()


def test_a_minor_frequency_is_never_the_effect_alleles():
    assert first_row("beta\tse\tMAF", "0.2\t0.1\t0.3")["eaf"] is None
    vague = as_file(EXPOSURE.rename(columns={"eaf": "freq"}))
    assert vague.rows(1)[0]["eaf"] is None and warned(vague, "assumed_eaf")


def test_a1_and_a2_are_a_visible_assumption_that_can_be_swapped():
    content = "SNP,A1,A2,A1FREQ,BETA,SE\nrs1,A,G,0.2,0.5,0.1\n"
    assert warned(as_file(content), "presumed_allele", "A1")
    for choices in ({"swap_alleles": True}, {"columns": {"effect_allele": "A2"}}):
        file = as_file(content, **choices)
        (row,) = file.rows()
        assert [row[k] for k in ("effect_allele", "other_allele", "beta", "eaf")] == [
            "G",
            "A",
            0.5,
            0.8,
        ]
        assert file.warnings == []


def test_the_reference_allele_depends_on_its_neighbour():
    for header, effect in (
        ("reference_allele,other_allele", "A"),
        ("reference_allele,effect_allele", "G"),
    ):
        (row,) = as_file(f"SNP,{header},beta,se\nrs1,A,G,1,1\n").rows()
        assert row["effect_allele"] == effect != row["other_allele"]


def test_unknown_headers_can_be_mapped_by_hand():
    content = "v,w,x,y,z1\nrs1,A,G,0.5,0.1\nrs2,A,C,0.4,0.1\n"
    roles = ("snp", "effect_allele", "other_allele", "beta", "se")
    file = as_file(content, columns=dict(zip(roles, ("v", "w", "x", "y", "z1"), strict=True)))
    assert [row["beta"] for row in file.rows()] == [0.5, 0.4]
    with pytest.raises(InputError, match="no column 'q' to use as beta"):
        as_file(content, columns={"beta": "q"})


def test_misread_columns_are_doubted():
    as_ratios = as_file(EXPOSURE.assign(beta=np.exp(EXPOSURE["beta"])))
    assert warned(as_ratios, "assumed_odds_ratio") and not may_be_misread(as_ratios)
    assert as_ratios.rows(1)[0]["beta"] == pytest.approx(EXPOSURE["beta"][0])
    without_p = as_file(EXPOSURE.assign(beta=np.exp(EXPOSURE["beta"])).drop(columns="p"))
    assert warned(without_p, "odds_ratios_as_beta")
    assert warned(as_file(EXPOSURE.assign(se=EXPOSURE["se"] * 2)), "p_disagrees")
    assert warned(
        as_file(EXPOSURE.assign(eaf=EXPOSURE["eaf"] * 100)), "ignored_cells", "eaf", "line 2"
    )
    assert warned(as_file(EXPOSURE.rename(columns={"n": "beta"})), "repeated_header")
    assert as_file(EXPOSURE).warnings == []


@pytest.mark.parametrize("logarithm", [np.log, np.log10, lambda p: -np.log10(p)])
def test_a_logged_p_under_a_plain_name_is_recognised(logarithm):
    file = as_file(EXPOSURE.assign(p=logarithm(EXPOSURE["p"])))
    assert file.rows(1)[0]["p"] == pytest.approx(EXPOSURE["p"][0])
    assert warned(file, "assumed_log10_p") or warned(file, "assumed_ln_p")


@pytest.mark.parametrize(("factor", "scale"), [(1, "log_odds"), (10, "linear")])
def test_a_beta_is_log_odds_only_if_the_odds_ratio_beside_it_agrees(factor, scale):
    table = EXPOSURE.assign(OR=np.exp(factor * EXPOSURE["beta"]).round(2))
    assert as_file(table).mapping.scale == scale
