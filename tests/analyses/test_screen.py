import io
import json
import subprocess
import sys
from dataclasses import replace

import pandas as pd
import pytest
from scipy import stats

from bwmr_core import Settings, analyse
from bwmr_core.analyses.screen.results import pair_settings, paired_estimates
from bwmr_core.kinds import summary_of
from bwmr_core.simulation.examples import screen_example
from bwmr_core.sumstats.file import Sumstats
from bwmr_core.sumstats.text.source import Source
from bwmr_core.views.summaries.screen import discoveries
from tests.support import ROOT, codes, screen_of, write

EXPOSURES, OUTCOMES = screen_example(3, 3, snps_each=20)
SELECT = Settings(instruments="select")
BOTH_WAYS = replace(SELECT, both_directions=True)


def edited(source, change, name=None):
    table = change(pd.read_csv(io.BytesIO(source.content)))
    return Source(name or source.name, table.to_csv(index=False).encode())


def long_table(sources, name):
    parts = [pd.read_csv(io.BytesIO(s.content)).assign(trait=s.stem) for s in sources]
    return Source(name, pd.concat(parts).to_csv(index=False).encode())


def assert_equal_to_single_analyses(screen, *groups):
    """`groups` are the files that it was given."""
    sources = [source for group in groups for source in group]
    for at, pair in enumerate(screen.pairs):
        files = [
            Sumstats(sources[trait.file], side, trait.choices)
            for side, trait in (("exposure", pair.exposure), ("outcome", pair.outcome))
        ]
        study = pair.exposure.selection and Sumstats(sources[pair.exposure.selection], "selection")
        settings = replace(pair_settings(screen.settings, pair.is_reverse), methods=screen.methods)
        single = analyse(*files, settings, selection=study)
        assert (pair.n_snps, pair.skipped) == (single.n_snps, single.skipped)
        if judged := screen.graded().get(at):
            doubts = [each.code for each in judged.findings if each.severity != "warning"]
            assert (judged.verdict.grade, doubts) == (
                single.verdict.grade,
                codes(single.judgements[0]),
            )
        assert pair.estimates.keys() == single.estimates.keys()
        for key, fit in single.estimates.items():
            assert pair.estimates[key] == pytest.approx(fit.as_numbers(), rel=1e-6)


def test_both_directions_scan_each_file_twice_and_equal_single_analyses(passes):
    screen = screen_of(EXPOSURES, OUTCOMES, BOTH_WAYS)
    assert len(screen.pairs) == 18 and set(passes.values()) == {2}
    assert_equal_to_single_analyses(screen, EXPOSURES, OUTCOMES)


def test_a_file_in_both_lists_is_scanned_twice_and_never_meets_itself(passes):
    screen = screen_of(EXPOSURES, EXPOSURES, BOTH_WAYS)
    assert len(screen.pairs) == 6 and set(passes.values()) == {2}


def test_long_tables(passes):
    tables = [long_table(EXPOSURES, "e.csv")], [long_table(OUTCOMES, "o.csv")]
    screen = screen_of(*tables, SELECT)
    assert passes == {"e.csv": 1, "o.csv": 1}
    assert screen.pairs[1].outcome.name == "o: simulated_outcome_2"
    assert list(screen.table["beta"]) == list(screen_of(EXPOSURES, OUTCOMES, SELECT).table["beta"])
    assert_equal_to_single_analyses(screen, *tables)


def test_optional_methods_and_a_single_snp():
    one = edited(EXPOSURES[0], lambda table: table.nsmallest(1, "p"), "one.csv")
    settings = Settings(instruments="select", methods=["raps", "weighted_median", "gsmr"])
    screen = screen_of([one, EXPOSURES[1]], OUTCOMES[:1], settings)
    assert list(screen.pairs[0].estimates) == ["wald"]
    assert_equal_to_single_analyses(screen, [one, EXPOSURES[1]], OUTCOMES[:1])


def test_failures_cost_only_their_own_cells():
    null = edited(EXPOSURES[0], lambda table: table.tail(20), "null.csv")
    screen = screen_of(
        [Source("empty.csv", b""), null, EXPOSURES[0]],
        [Source("b.gz", b"\x1f\x8b"), OUTCOMES[0]],
        SELECT,
    )
    assert [bool(pair.estimates) for pair in screen.pairs] == [False] * 5 + [True]
    reasons = " ".join(summary_of(screen).table("not_analysed")["reason"])
    assert (
        "empty.csv is empty" in reasons
        and "b.gz cannot" in reasons
        and "No SNP in null.csv" in reasons
    )


def test_corrections_and_discoveries():
    screen = screen_of(EXPOSURES, OUTCOMES, SELECT)
    rows = screen.table.query("method == 'ivw'")
    assert list(rows["p_bonferroni"]) == pytest.approx(list((rows["p"] * 9).clip(upper=1)))
    assert list(rows["q_fdr"]) == pytest.approx(list(stats.false_discovery_control(rows["p"])))
    found = pd.DataFrame(discoveries(screen)).set_index("Method").loc["IVW", "Bonferroni 5%"]
    assert found == (rows["p"] < 0.05 / 9).sum() > 0


def test_only_pairs_within_the_false_discovery_rate_are_graded():
    screen = screen_of(EXPOSURES, OUTCOMES, SELECT)
    passing = screen.table.groupby("pair")["q_fdr"].min() < 0.05
    assert [at in screen.graded() for at in range(9)] == list(passing)
    assert not passing.all() and screen.to_dict()["pairs"][0]["verdict"]["grade"] == "firm"


def test_a_selection_study_and_comparisons():
    study = edited(EXPOSURES[0], lambda table: table.head(12), "study.csv")
    chosen = screen_of(EXPOSURES[:2], OUTCOMES, Settings(methods=["ivw"]), selections=[study])
    assert_equal_to_single_analyses(chosen, EXPOSURES[:2], OUTCOMES, [study])
    plain = screen_of(
        EXPOSURES[:2], OUTCOMES, Settings(instruments="select", methods=["ivw"])
    ).table
    both = paired_estimates(plain, chosen.table)
    assert len(both) == 6 and (both["n_snps_first"] > both["n_snps_second"]).all()
    assert len(paired_estimates(*(rows for _, rows in plain.groupby("exposure")))) == 3


def test_progress_rises_and_can_cancel():
    shares = []
    screen_of(EXPOSURES, OUTCOMES, SELECT, progress=lambda share, _: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == pytest.approx(1)
    with pytest.raises(ZeroDivisionError):
        screen_of(EXPOSURES, OUTCOMES, SELECT, progress=lambda share, _: 1 / (share < 0.5))


def test_doubtful_cells_are_marked_and_a_reverse_extract_is_a_warning():
    def in_grams(table):
        return table.assign(beta=table["beta"] * 1e4, se=table["se"] * 1e4)

    outcomes = [OUTCOMES[0], edited(OUTCOMES[0], in_grams, "grams.csv")]
    sound, grams, reverse, _ = screen_of(EXPOSURES[:1], outcomes, BOTH_WAYS).pairs
    assert (sound.needs_care, grams.needs_care) == (False, True)
    assert "reverse_from_an_extract" in [finding.code for finding in reverse.cautions]


def test_sharing_the_work_among_processes_changes_nothing(tmp_path):
    exposures, outcomes = (
        [write(tmp_path, s.name, s.content) for s in g] for g in (EXPOSURES, OUTCOMES)
    )
    code = """if True:
        import sys
        from bwmr_core.analyses.screen import run
        from bwmr_core.cli import main
        run._MEETINGS_WORTH_SHARING, run._ROWS_PER_BATCH = int(sys.argv[1]), int(sys.argv[2])
        main(sys.argv[3:])
    """
    words = ["screen", "--json", "--exposures", *exposures, "--outcomes", *outcomes, "absent"]
    shared, alone = (
        json.loads(subprocess.check_output([sys.executable, "-c", code, *sizes, *words], cwd=ROOT))
        for sizes in (("1", "1"), ("999", "99999"))
    )
    assert shared == alone and any(pair["verdict"] for pair in shared["pairs"])
