"""Which columns say what one trait is."""

import itertools

import pandas as pd
import pytest

from bwmr_core import Settings, analyse, screen
from bwmr_core.common.errors import ChoiceNeeded
from bwmr_core.common.progress import silent
from bwmr_core.sumstats.traits import label_rows
from tests.support import analyse_tables, as_file, codes, study_tables, warned

EXPOSURE, OUTCOME = study_tables(12)
SLOPE = analyse_tables(EXPOSURE, OUTCOME).estimates["ivw"].beta
IVW = Settings(methods=["ivw"])


def long_table(table=EXPOSURE, **levels):
    """The nth combination has n times the effects."""
    combinations = enumerate(itertools.product(*levels.values()), start=1)
    return pd.concat(
        table.assign(
            beta=table["beta"] * n, se=table["se"] * n, **dict(zip(levels, values, strict=True))
        )
        for n, values in combinations
    )


def traits(table, side="exposure", **choices):
    file = as_file(table, side, **choices)
    found = (label for block in file.blocks(silent) for label in label_rows(block, file.columns))
    return [label for label in dict.fromkeys(found) if label]


@pytest.mark.parametrize(
    "headers", [("gene", "tissue"), ("Trait", "Study"), ("protein", "cohort"), ("V8", "V9")]
)
def test_two_columns_together_name_a_trait(headers):
    table = long_table(**dict(zip(headers, (["IL6", "CRP"], ["Liver", "Blood"]), strict=True)))
    assert traits(table) == ["IL6 · Liver", "IL6 · Blood", "CRP · Liver", "CRP · Blood"]
    analysis = analyse(as_file(table, trait="CRP · Liver"), OUTCOME, IVW)
    assert analysis.estimates["ivw"].beta == pytest.approx(SLOPE / 3)
    assert analysis.instruments.findings == ()
    slopes = [pair.estimates["ivw"]["beta"] for pair in screen(table, OUTCOME, IVW).pairs]
    assert slopes == pytest.approx([SLOPE / n for n in (1, 2, 3, 4)])


def test_any_part_of_a_name_chooses_a_trait_if_only_one_has_it():
    table = long_table(gene=["IL6", "CRP"], tissue=["Liver", "Blood"]).iloc[:36]
    assert analyse(as_file(table, trait="CRP"), OUTCOME).instruments.traits[0].name == "CRP · Liver"
    with pytest.raises(ChoiceNeeded, match="no single trait called 'IL6'"):
        analyse(as_file(table, trait="IL6"), OUTCOME)


def test_a_column_that_adds_nothing_is_left_out_of_the_names():
    table = long_table(trait=["LDL", "HDL"]).assign(cohort=lambda t: t["trait"] + " study")
    assert traits(table) == ["LDL", "HDL"]


def test_a_snp_listed_once_for_each_nearby_gene_is_one_trait():
    table = pd.concat([EXPOSURE.assign(gene=f"{name}1") for name in "AB"])
    table["gene"] += table["SNP"]
    assert traits(table) == []


def test_the_study_that_found_each_snp_divides_nothing():
    table = EXPOSURE.assign(source=["Locke", "Yengo"] * 6, PMID=[25673413, 30124842] * 6)
    assert traits(table) == [] and as_file(table).warnings == []


@pytest.mark.parametrize("header", ["Protein", "Target", "probeID", "Assay Target", "target_gene"])
def test_molecules_with_one_snp_each_are_several_traits(header):
    assert len(traits(EXPOSURE.assign(**{header: [f"P{n}" for n in range(12)]}))) == 12


def test_a_tissue_that_changes_only_after_the_first_rows_still_divides():
    filler = EXPOSURE.sample(1200, replace=True, random_state=1).assign(beta=0.0, p=1.0)
    filler["SNP"] = [f"rs{at + 1000}" for at in range(1200)]
    table = pd.concat([filler.assign(tissue="Liver"), EXPOSURE.assign(tissue="Blood")])
    assert traits(table.assign(gene_id="ENSG1")) == ["ENSG1 · Liver", "ENSG1 · Blood"]


def test_a_description_names_a_coded_trait_and_the_code_still_chooses_it():
    table = long_table(trait=["100001_irnt", "100003_irnt"])
    table["description"] = table["trait"].map({"100001_irnt": "Food", "100003_irnt": "Protein"})
    assert traits(table) == ["Food || id:100001_irnt", "Protein || id:100003_irnt"]
    assert analyse(as_file(table, trait="100003_irnt"), OUTCOME).to_dict()["exposure"] == "Protein"
    assert traits(table, columns={"trait": None}) == []


def test_a_subheading_is_no_trait():
    lines = long_table(trait=["LDL", "HDL"]).iloc[:, ::-1].to_csv(index=False).splitlines()
    lines.insert(1, "Lipids" + "," * lines[0].count(","))
    assert traits("\n".join(lines)) == ["LDL", "HDL"]


def test_a_mostly_empty_column_is_no_trait():
    table = pd.concat([EXPOSURE, long_table(EXPOSURE[:1].assign(SNP="rs99"), stage=["I", "II"])])
    assert traits(table) == []


def test_each_side_of_a_paired_table_is_divided_by_its_own_columns():
    first = long_table(gene=["IL6", "CRP"]).rename(
        columns={"beta": "beta_exposure", "se": "se_exposure"}
    )
    second = long_table(OUTCOME, endpoint=["I9", "E4"])[["SNP", "beta", "se", "endpoint"]]
    second = second.rename(columns={"beta": "beta_outcome", "se": "se_outcome"})
    table = (
        first.drop(columns="p").merge(second).assign(outcome=lambda t: "Disease " + t["endpoint"])
    )
    assert traits(table) == ["IL6", "CRP"]
    assert traits(table, "outcome") == ["Disease I9", "Disease E4"]
    assert len([pair for pair in screen(table, table, IVW).pairs if pair.n_snps == 12]) == 4


def test_a_proxy_row_has_the_proxys_id():
    table = EXPOSURE.rename(columns={"SNP": "Proxy rsID"}).assign(
        rsID="rs777", **{"Proxy Indicator": 1}
    )
    assert [row["snp"] for row in as_file(table).rows(3)] == list(EXPOSURE["SNP"][:3])


def test_a_list_that_distance_cuts_to_one_snp_says_so():
    close = {"chr": 1, "pos": range(5_000_000, 5_120_000, 10_000)}
    analysis = analyse_tables(EXPOSURE.assign(**close), OUTCOME.assign(**close))
    assert warned(analysis, "list_cut_by_distance", "12 to 1")
    assert "list_cut_by_distance" in codes(analysis.to_dict())


def test_a_study_that_changes_only_after_the_first_rows_is_a_warning():
    filler = EXPOSURE.sample(1200, replace=True, random_state=1).assign(beta=0.0, p=1.0)
    filler["SNP"] = [f"rs{at + 1000}" for at in range(1200)]
    later = EXPOSURE.assign(cohort=["UKB", "HUNT"] * 6)
    table = pd.concat([filler.assign(cohort="UKB"), later]).assign(trait="LDL")
    assert warned(analyse_tables(table, OUTCOME), "may_be_several_traits", "'cohort'")
