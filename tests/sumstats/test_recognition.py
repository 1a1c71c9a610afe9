"""Columns are told by the words in their names and by their values, or else asked about."""

import numpy as np
import pandas as pd
import pytest

from bwmr_core import InputError, analyse
from bwmr_core.common.errors import ChoiceNeeded
from tests.support import (
    analyse_tables,
    as_file,
    codes,
    may_be_misread,
    snp_values,
    study_tables,
    warned,
)

EXPOSURE, OUTCOME = study_tables(40)
CLEAN = analyse_tables(EXPOSURE, OUTCOME)
NAMES = {
    "SNP": ["rsID", "Marker", "rs_id_dbSNP151", "Variante", "变异"],
    "chr": ["CHROM", "Chromosom", "染色体"],
    "pos": ["BP", "position_hg19", "Posición"],
    "effect_allele": ["EA", "Tested allele", "Effektallel", "allèle à effet", "效应等位基因"],
    "other_allele": ["NEA", "Non-effect allele", "anderes Allel", "otro alelo", "其他等位基因"],
    "eaf": ["EAF", "Freq_Tested_Allele", "fréquence", "频率"],
    "beta": ["Effect", "b", "EffectSize", "Schätzer", "efecto"],
    "se": ["StdErr", "SE(beta)", "Standardfehler", "erreur type", "标准误"],
    "p": ["P-value", "PVAL", "p-Wert", "valor p", "P值"],
    "n": ["N", "TotalSampleSize", "Stichprobe"],
}
PADDING = {
    "info": lambda rng, n: rng.uniform(0.8, 1, n).round(3),
    "het_p": lambda rng, n: rng.uniform(0, 1, n).round(3),
    "n_studies": lambda rng, n: rng.integers(2, 20, n),
    "r2": lambda rng, n: rng.exponential(0.004, n).round(6),
    "score": lambda rng, n: rng.normal(0, 0.02, n).round(5),
    "nearest_gene": lambda rng, n: [f"G{k}" for k in rng.integers(0, 99, n)],
    "Direction": lambda rng, n: ["".join(rng.choice(list("+-?"), 4)) for _ in range(n)],
}


def disguised(table, rng):
    tag = rng.choice(["{}", "{}", "ldl_{}", "{}.GLGC2021", "{} (v2)", "UKB.{}"])
    opaque = rng.choice([0, 0.3, 1])
    columns = {}
    for at, name in enumerate([*table, *rng.choice(list(PADDING), rng.integers(8), replace=False)]):
        values = table[name] if name in table else PADDING[name](rng, len(table))
        header = tag.format(rng.choice([name, *NAMES.get(name, [])]))
        columns[f"col{rng.integers(3, 9)}{at}" if rng.random() < opaque else header] = values
    return pd.DataFrame(columns)[list(rng.permutation(list(columns)))]


def test_renamed_shuffled_and_padded_columns_give_the_same_result_or_a_question():
    rng, asked = np.random.default_rng(13), 0
    for trial in range(150):
        tables = [EXPOSURE, OUTCOME]
        tables[trial % 2] = disguised(tables[trial % 2], rng)
        try:
            found = snp_values(analyse_tables(*tables))
        except ChoiceNeeded as question:
            assert question.question.role == "effect_allele", list(tables[trial % 2])
            asked += 1
        else:
            assert found == snp_values(CLEAN), list(tables[trial % 2])
    assert 0 < asked < 50


def test_the_three_that_agree_are_found_among_hundreds_of_columns():
    rng = np.random.default_rng(1)
    junk = [rng.uniform(0, 1, 40), rng.normal(0, 0.02, 40), rng.uniform(0.002, 0.02, 40)]
    padding = pd.DataFrame({f"v{at}": rng.permutation(junk[at % 3]).round(5) for at in range(300)})
    table = pd.concat([padding, OUTCOME.rename(columns={"beta": "u", "se": "w", "p": "k"})], axis=1)
    file = as_file(table, "outcome")
    assert [file.columns[role] for role in ("beta", "se", "p")] == ["u", "w", "k"]
    assert warned(file, "unnamed_effect") and len(file.unused) == 300


def test_an_unnamed_odds_ratio_with_its_interval():
    ratio = {
        k: np.exp(OUTCOME["beta"] + z * OUTCOME["se"])
        for k, z in zip("uvw", (0, -1.96, 1.96), strict=True)
    }
    file = as_file(OUTCOME.drop(columns=["beta", "se"]).assign(**ratio))
    assert file.mapping.scale == "log_odds"
    assert [row["se"] for row in file.rows(40)] == pytest.approx(OUTCOME["se"], rel=1e-4)


@pytest.mark.parametrize("role", ["se", "p"])
def test_a_name_gives_way_to_a_column_that_agrees(role):
    table = OUTCOME.assign(**{"q": OUTCOME[role], role: np.linspace(0.02, 0.9, 40)})
    file = as_file(table)
    assert (
        file.columns[role] == "q"
        and warned(file, f"assumed_{role}", "'q'")
        and not may_be_misread(file)
    )


@pytest.mark.parametrize("cell", ["{} ({})", "{}({})", "{} ± {}", "{}* [{}]"])
@pytest.mark.parametrize("header", ["Beta (SE)", "β (s.e.)", "Effect"])
def test_an_effect_and_its_se_in_one_cell(cell, header):
    joined = [cell.format(*pair).replace("-0", "−0") for pair in OUTCOME[["beta", "se"]].to_numpy()]
    table = OUTCOME.drop(columns=["beta", "se"]).assign(**{header: joined})
    assert snp_values(analyse_tables(EXPOSURE, table)) == snp_values(CLEAN)


@pytest.mark.parametrize(
    ("header", "order"),
    [("EA/OA", 1), ("Other/effect allele", -1), ("Ref>Alt", -1), ("Alleles (A1/A2)", 1)],
)
def test_both_alleles_in_one_cell(header, order):
    both = OUTCOME[["effect_allele", "other_allele"][::order]].agg("/".join, axis=1)
    table = OUTCOME.drop(columns=["effect_allele", "other_allele"]).assign(**{header: both})
    assert snp_values(analyse_tables(EXPOSURE, table)) == snp_values(CLEAN)


def test_alleles_coded_one_to_four_but_not_plinks_one_and_two():
    coded = OUTCOME.replace(dict(zip("ACGT", "1234", strict=True)))
    assert snp_values(analyse_tables(EXPOSURE, coded)) == snp_values(CLEAN)
    with pytest.raises(InputError, match="not recognised"):
        analyse_tables(EXPOSURE, OUTCOME.assign(effect_allele=1, other_allele=2))


@pytest.mark.parametrize(
    ("names", "is_warned"),
    [({}, False), ({"eaf": "FRQ"}, False), ({"eaf": "A1FREQ"}, True)],
)
def test_frequencies_settle_the_effect_allele_unless_named_after_it(names, is_warned):
    flip = np.arange(40) % 3 == 0
    table = OUTCOME.copy()
    alleles = ["effect_allele", "other_allele"]
    table.loc[flip, alleles] = table.loc[flip, alleles[::-1]].to_numpy()
    table.loc[flip, "eaf"], table.loc[flip, "beta"] = 1 - table["eaf"], -table["beta"]
    table = table.rename(columns={"effect_allele": "A1", "other_allele": "A2"} | names)
    assert warned(analyse_tables(EXPOSURE, table), "presumed_allele", "A1") == is_warned


def test_an_effect_named_after_an_allele_settles_it():
    names = {"effect_allele": "A2", "other_allele": "A1", "beta": "BETA_A2"}
    file = as_file(OUTCOME.rename(columns=names))
    assert file.columns["effect_allele"] == "A2" and file.warnings == []


def side_by_side(*labels):
    sets = {
        f"{role}{label}": OUTCOME[role] * (1 if role == "p" else at + 1)
        for at, label in enumerate(labels)
        for role in ("beta", "se", "p")
    }
    return OUTCOME.drop(columns=["beta", "se", "p"]).assign(**sets)


def test_sets_of_results_are_a_question_and_never_mixed():
    table = side_by_side("_men", "_women").drop(columns="se_men")
    with pytest.raises(ChoiceNeeded, match=r"2 sets of results.*'men', 'women'"):
        analyse_tables(EXPOSURE, table)
    assert "se" not in as_file(table, study="men").columns
    women = analyse(as_file(EXPOSURE), as_file(table, "outcome", study="women"))
    assert women.effects.y == pytest.approx(2 * CLEAN.effects.y)
    assert as_file(table, columns={"beta": "beta_women"}).columns["se"] == "se_women"


@pytest.mark.parametrize("main", ["_meta", "", ".all_inv_var_meta"])
def test_a_meta_analysis_is_the_default_and_says_so(main):
    table = side_by_side("_ukb", main, "_leave_ukb_meta")
    analysis = analyse_tables(EXPOSURE, table)
    assert analysis.effects.y == pytest.approx(2 * CLEAN.effects.y)
    assert warned(analysis, "default_results", "ukb")


def test_a_z_of_another_analysis_fills_no_gap():
    table = OUTCOME.assign(Z=-OUTCOME["beta"] / OUTCOME["se"], beta=OUTCOME["beta"][1:])
    assert "z" not in as_file(table).columns
    assert as_file(table.assign(Z=-table["Z"])).columns["z"] == "Z"


def test_an_se_is_checked_against_its_interval():
    ends = {"L95": OUTCOME["beta"] - OUTCOME["se"], "U95": OUTCOME["beta"] + OUTCOME["se"]}
    assert warned(as_file(OUTCOME.assign(**ends)), "interval_disagrees", "2.0 times")
    assert may_be_misread(as_file(OUTCOME.assign(**ends).drop(columns="p")))


def three_groups(header, labels):
    return EXPOSURE.assign(**{header: np.repeat(labels, [14, 13, 13])})


@pytest.mark.parametrize(
    ("header", "labels"),
    [
        ("Protein name", ["IL6", "CRP", "TNF"]),
        ("metabolite_id", [31, 32, 33]),
        ("gene", ["IL6", "CRP", "TNF"]),
        ("V1", ["genus.Alpha", "genus.Beta", "family.Gamma"]),
    ],
)
def test_a_column_of_traits_is_a_question(header, labels):
    with pytest.raises(ChoiceNeeded, match="holds 3 traits"):
        analyse_tables(three_groups(header, labels), OUTCOME)


def test_a_column_that_might_name_traits_is_a_warning_and_annotation_is_not():
    assert warned(
        analyse_tables(three_groups("V1", ["LDL", "HDL", "TG"]), OUTCOME),
        "may_be_several_traits",
        "V1",
    )
    ordinary = three_groups("Consequence", ["intron", "UTR", "coding"])
    ordinary["Gene"] = [f"GENE{at}" for at in range(39)] + ["GENE38"]
    assert analyse_tables(ordinary, OUTCOME).instruments.findings == ()


def test_oddities_past_the_first_rows_are_reported_too():
    filler = EXPOSURE.sample(1500, replace=True, random_state=1).assign(beta=0.0, p=1.0, V1="LDL")
    filler["SNP"] = [f"rs{at + 1000}" for at in range(1500)]
    table = pd.concat([filler, three_groups("V1", ["LDL", "HDL", "TG"])], ignore_index=True)
    table.loc[1502, "p"] = 4.5
    assert as_file(table).warnings == []
    analysis = analyse_tables(table, OUTCOME)
    assert warned(analysis, "may_be_several_traits", "V1") and warned(
        analysis, "ignored_cells", "'4.5' on line 1,504"
    )


def test_pan_ukbb_flags_follow_the_population():
    lines = [
        "chr pos ref alt beta_meta se_meta neglog10_pval_meta af_EUR af_AFR beta_EUR beta_AFR "
        "se_EUR se_AFR neglog10_pval_EUR neglog10_pval_AFR low_confidence_EUR low_confidence_AFR",
        "1 5000 A G 0.2 0.1 1.342 0.3 0.4 0.4 0.6 0.2 0.3 1.342 1.342 false true",
    ]
    problems = {
        study: next(iter(as_file("\n".join(lines), study=study).first_rows.pick())).problem
        for study in ("meta", "EUR", "AFR")
    }
    assert problems == {"meta": None, "EUR": None, "AFR": "flagged"}


@pytest.mark.parametrize("se", ["{}se", "se_{}", "{}.SE"])
def test_a_name_with_se_added_marks_an_effect(se):
    table = pd.DataFrame({"SNP": EXPOSURE["SNP"]})
    for name, own in (("ldlc", EXPOSURE), ("chd", OUTCOME)):
        table[name], table[se.format(name)] = own["beta"], own["se"]
    with pytest.raises(ChoiceNeeded, match="'ldlc', 'chd'"):
        analyse(as_file(table))
    found = analyse(as_file(table, study="ldlc"), as_file(table, "outcome", study="chd"))
    assert (found.effects.x.tolist(), found.effects.sy.tolist()) == (
        EXPOSURE["beta"].tolist(),
        OUTCOME["se"].tolist(),
    )


def test_three_steady_columns_do_not_pass_for_an_effect_its_se_and_p():
    scale = np.random.default_rng(1).uniform(0.9, 1.3, 40)
    wobble = np.random.default_rng(2).uniform(0.99, 1.01, 40)
    steady = {"u": 0.01 * scale * wobble, "v": 0.0036 * scale, "w": 0.0045 * scale}
    file = as_file(OUTCOME.drop(columns=["beta", "se", "p"]).assign(**steady).round(6))
    assert "beta" not in file.columns


def test_a_chosen_effect_takes_nothing_from_the_three_that_were_inferred():
    table = OUTCOME.rename(columns={"beta": "u", "se": "w", "p": "k"})
    table = table.assign(mine=EXPOSURE["beta"], its=EXPOSURE["se"])
    file = as_file(table, columns={"beta": "mine", "se": "its"})
    assert "p" not in file.columns and not may_be_misread(file)


def test_effects_that_are_not_the_risk_alleles_go_to_the_allele_that_they_count():
    table = OUTCOME.rename(columns={"effect_allele": "ALT", "other_allele": "REF"})
    raises = table["beta"] > 0
    table["Risk_Allele"] = table["ALT"].where(raises, table["REF"])
    table["Nonrisk_Allele"] = table["REF"].where(raises, table["ALT"])
    assert snp_values(analyse_tables(EXPOSURE, table)) == snp_values(CLEAN)
    positive = table.assign(beta=table["beta"].abs())
    assert as_file(positive).columns["effect_allele"] == "Risk_Allele"


def test_the_only_alleles_serve_every_set():
    names = {"effect_allele": "EA.all", "other_allele": "OA.all"}
    table = side_by_side(".all", ".women").rename(columns=names)
    women = analyse(as_file(EXPOSURE), as_file(table, "outcome", study="women"))
    assert women.effects.y == pytest.approx(2 * CLEAN.effects.y)


@pytest.mark.parametrize("end", ["OR_95_CI{}", "OR_95%CI{}", "CI{}"])
def test_an_intervals_end_is_no_set_of_results(end):
    ratios = {
        name: np.exp(OUTCOME["beta"] + z * OUTCOME["se"])
        for name, z in (("OR(A1)", 0), (end.format("low"), -1.96), (end.format("up"), 1.96))
    }
    file = as_file(OUTCOME.drop(columns=["beta", "se"]).assign(**ratios))
    assert not file.questions and file.columns["ci_high"] == end.format("up")


@pytest.mark.parametrize(
    "changes", [{"Z": None}, {"SCORE": None}, {"Z": None, "beta": "", "se": ""}]
)
def test_a_z_score_serves_unnamed_or_beside_empty_effects(changes):
    z = (OUTCOME["beta"] / OUTCOME["se"]).round(4)
    table = OUTCOME.drop(columns=["beta", "se"])
    file = as_file(table.assign(**{name: z if v is None else v for name, v in changes.items()}))
    assert [row["beta"] / row["se"] for row in file.rows(40)] == pytest.approx(z)


def test_a_paired_table_needs_no_second_allele_and_no_word_on_a_repeated_column():
    rows = "".join(f"rs{at},A,0.{at}1,0.01,0.0{at}12,0.02,0.02\n" for at in range(1, 5))
    header = "SNP,EA,beta.exposure,se.exposure,beta.outcome,se.outcome,se.outcome\n"
    assert codes(analyse(as_file(header + rows)).instruments) == ["no_positions"]


def test_subheadings_that_may_name_traits_are_a_warning():
    def with_rows(*places):
        lines = EXPOSURE.to_csv(index=False).splitlines()
        for at in places:
            lines.insert(at, f"Section {at}" + "," * lines[0].count(","))
        return as_file("\n".join(lines))

    assert warned(with_rows(20, 1), "subheadings", "'Section 1', 'Section 20'")
    assert with_rows(41, 1).warnings == []


def test_a_header_of_two_rows_is_read_as_one():
    table = side_by_side("_a", "_b")[["SNP", "effect_allele", "other_allele", "eaf"]].join(
        side_by_side("_a", "_b").filter(regex="_[ab]$")
    )
    header = "SNP,Effect allele,Other allele,EAF,BMI,,,T2D,,\n,,,,Beta,SE,P,Beta,SE,P\n"
    text = header + table.to_csv(index=False, header=False)
    with pytest.raises(ChoiceNeeded, match="'BMI', 'T2D'"):
        analyse_tables(EXPOSURE, text)
    analysis = analyse(as_file(EXPOSURE), as_file(text, "outcome", study="T2D"))
    assert analysis.effects.y == pytest.approx(2 * CLEAN.effects.y)
    assert analysis.instruments.findings == ()


def test_a_table_pasted_from_a_paper():
    lines = [
        "Table 1.",
        "Lead SNP | Effect allele | Other allele | EAF | Effect (s.e.) | P value |",
    ]
    lines.append("---|---|---|---|---|---|")
    for at, row in enumerate(OUTCOME.itertuples()):
        p = f"{row.p:.2e}".replace("e-", " X 10 − ").replace("e+", " × 10^") + " *" * (at % 2)
        cells = row.SNP + "a" * (at % 2), row.effect_allele, row.other_allele, row.eaf
        lines.append(" | ".join(map(str, (*cells, f"{row.beta} ({row.se})", p))) + " |")
    analysis = analyse_tables(EXPOSURE, "\n".join(lines))
    assert snp_values(analysis) == snp_values(CLEAN) and analysis.instruments.findings == ()


def test_repeated_effects_with_their_ses_in_brackets_are_sets():
    rows = "".join(f"rs{at},A,G,0.{at} (0.02),-0.{at} (0.03)\n" for at in range(1, 6))
    rows += "rs7,A,G,0.1 (0.02),–\n" * 4
    assert len(as_file("SNP,EA,OA,Beta (SE),Beta (SE)\n" + rows).mapping.result_sets.options) == 2


def test_a_row_of_results_is_never_the_header():
    rows = "".join(f"rs10{at} GENE intron 0.0{at} (0.003) strong\n" for at in range(1, 9))
    with pytest.raises(InputError, match="no header row"):
        as_file(rows)


def test_rsids_of_lead_variants_go_before_the_names_of_their_loci():
    table = OUTCOME.rename(columns={"SNP": "Lead variant"})
    table["Locus name"] = [f"GENE{at}" for at in range(40)]
    assert as_file(table).columns["snp"] == "Lead variant"
