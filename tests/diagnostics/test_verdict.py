import html
import json

import numpy as np
import pytest

from bwmr_core import analyse
from bwmr_core.methods.effects import Effects
from bwmr_core.simulation.drawing import draw
from bwmr_core.simulation.examples import EXAMPLES
from bwmr_core.simulation.scenario import scenario
from bwmr_core.simulation.study import gwas_files
from tests.support import REAL, analyse_tables, codes, needs_real_data, paired_table, study_tables


def study(name="gwas", seed=1, **settings):
    return draw(scenario(name, **settings), np.random.default_rng(seed)).effects


def analysed(effects, **settings):
    return analyse_tables(paired_table(effects), **settings)


def assert_graded(analysis, grade, direction, code=None):
    """`code` is that of a finding that is to blame."""
    verdict, blamed = analysis.verdict, codes(analysis.judgements[0])
    assert (verdict.grade, verdict.direction) == (grade, direction)
    assert code in blamed if code else not blamed
    assert verdict.reasons and ("appears to" in verdict.text) == (grade == "firm")


@pytest.mark.parametrize(
    ("effects", "grade", "direction", "code"),
    [
        (study(beta=-0.3), "firm", -1, None),
        (study(share=0.3), "tentative", 1, "outliers_explain_it"),
        (study(beta=-0.4, share=0.25), "tentative", -1, "only_the_mixture"),
        (study(beta=-0.2, share=0.35), "unclear", 0, "opposite_effects"),
        (study(beta=0.5)[:1], "tentative", 1, "no_mixture"),
        (study(beta=0.5)[:2], "tentative", 1, "no_mixture"),
        (study("case1", beta=1.0, n_snps=200), "tentative", 1, "weak_instruments"),
        (study("dominant"), "tentative", 1, "outliers_explain_it"),
        (study("dominant", beta=0.5, route=0.0), "firm", 1, None),
        (study("dominant", 2, route=0.2), "tentative", 1, "one_snp"),
    ],
)
def test_each_grade_comes_with_its_own_reason(effects, grade, direction, code):
    assert_graded(analysed(effects), grade, direction, code)


def test_a_few_snps_are_too_thin_to_rule_pleiotropy_out():
    x, se = np.array([0.05, 0.06, 0.07, 0.08]), np.full(4, 0.01)
    found = analysed(Effects(x, se / 5, 0.2 * x + [0.002, -0.003, 0.004, -0.002], se))
    assert_graded(found, "tentative", 1, "only_the_lead")


def test_a_common_push_that_egger_sees_is_a_doubt():
    x, se = np.geomspace(0.02, 0.2, 160), np.full(160, 0.01)
    y = 0.005 + se * np.resize([-1.2, 1.2, -0.4, 0.4], 160)
    assert_graded(analysed(Effects(x, se / 5, y, se)), "tentative", 1, "common_push")


def test_selected_snps_that_could_not_be_clumped_are_a_doubt_but_a_list_is_not():
    tables = [table.drop(columns=["chr", "pos"]) for table in study_tables()]
    assert analyse_tables(*tables).verdict.grade == "firm"
    found = analyse_tables(*tables, instruments="select")
    assert_graded(found, "tentative", 1, "no_positions")


def test_no_evidence_says_what_could_have_been_missed():
    analysis = analyse_tables(paired_table(study(seed=2)), outcome_scale="log_odds")
    smallest = (1.959964 + 0.841621) * analysis.estimates["bwmr"].se
    words = f"{smallest:.4f} log odds in the outcome", f"(odds ratio {np.exp(smallest):.2f}"
    assert_graded(analysis, "none", 0)
    assert all(part in analysis.verdict.reasons[0] for part in words)


@pytest.mark.parametrize("methods", [["egger"], ["bwmr_mixture"], ["weighted_mode", "ivw"]])
def test_the_listed_methods_do_not_sway_it(methods):
    effects = study(share=0.3, n_snps=40)
    assert analysed(effects, methods=methods).verdict == analysed(effects).verdict


def test_the_command_the_json_and_the_report_agree(bwmr, tmp_path):
    files = []
    for file in gwas_files(EXAMPLES["misleading"].study()):
        files.append(tmp_path / file.name)
        files[-1].write_bytes(file.content)
    found = analyse(*files).verdict
    assert_graded(analyse(*files), "tentative", 1, "outliers_explain_it")
    assert bwmr("run", *files, "--json")["verdict"] == json.loads(json.dumps(vars(found)))
    printed = bwmr("run", *files, "--out", tmp_path / "out")
    report = html.unescape((tmp_path / "out" / "report.html").read_text(encoding="utf-8"))
    for text in (printed, report):
        assert all(part in text for part in (found.text, "Verdict: tentative", *found.reasons))


@pytest.mark.parametrize("name", ["confounder", "skewed", "outcome_snps", "dominant"])
def test_misleading_designs_fool_ivw_far_more_often_than_the_verdict(name):
    """Too few studies to measure a rate, which benchmarks/verdict.py does."""
    analyses = [analyse_tables(paired_table(study(name, seed, n_snps=50))) for seed in range(20)]
    assert sum(analysis.fit("ivw").direction for analysis in analyses) >= 17
    assert sum(analysis.verdict.grade == "firm" for analysis in analyses) <= 20 / 3


@needs_real_data
@pytest.mark.parametrize(
    ("name", "grade"),
    [
        ("bmi_chd", "firm"),
        ("ldl_dyslipidemia", "firm"),
        ("crp_cad", "none"),
        ("cad_cad", "tentative"),
    ],
)
def test_real_pairs(name, grade):
    assert analyse(REAL / "pairs" / f"{name}.csv").verdict.grade == grade
