"""The command's flags and JSON keys are public, so these tests only ever grow."""

import socket

import pytest

import bwmr_core
from bwmr_core.simulation.examples import EXAMPLES
from bwmr_core.simulation.study import gwas_files
from tests.support import DATA, ROOT, study_tables, write

ESTIMATE = {"beta", "se", "p", "ci_low", "ci_high", "n_snps"}


def test_the_python_interface(two_files):
    assert set(dir(bwmr_core)) >= {
        "analyse",
        "Settings",
        "read_sumstats",
        "fit_bwmr",
        "fit_bwmr_unit_free",
        "InputError",
    }
    analysis = bwmr_core.analyse(*map(bwmr_core.read_sumstats, two_files), bwmr_core.Settings())
    rows = analysis.to_dict()["snps"]
    names = ("beta_exposure", "se_exposure", "beta_outcome", "se_outcome")
    fit = bwmr_core.fit_bwmr(**{name: [row[name] for row in rows] for name in names})
    assert fit.ci_low < fit.beta == analysis.estimates["bwmr"].beta < fit.ci_high
    assert list(fit.weights) == [row["weight"] for row in rows]
    assert min(fit.se, fit.p, fit.tau, fit.sigma) > 0


def test_run(bwmr, two_files):
    result = bwmr("run", *two_files, "--json", "--methods", "ivw,wald", "--exclude", "rs1,rs2")
    assert (result["n_snps"], result["dropped"], result["warnings"]) == (28, {"excluded": 2}, [])
    assert list(result["estimates"]) == ["ivw"] and list(result["skipped"]) == ["wald"]
    assert result["estimates"]["ivw"].keys() >= ESTIMATE
    assert result["snps"][0].keys() >= {
        "snp",
        "beta_exposure",
        "se_exposure",
        "beta_outcome",
        "se_outcome",
        "weight",
    }
    assert "appears to raise outcome" in bwmr("run", *two_files)
    assert bwmr("run", DATA / "simulated" / "gwas_few.csv", "--json")["n_snps"] == 5


def test_inspect(bwmr, two_files, tmp_path):
    result = bwmr("inspect", two_files[0], "--rows", 2, "--json")
    assert (result["dialect"], result["columns"]["snp"], result["warnings"]) == (
        "Common column names",
        "SNP",
        [],
    )
    fields = ["snp", "chrom", "pos", "effect_allele", "other_allele", "beta", "se", "p", "eaf", "n"]
    assert [list(row) for row in result["rows"]] == [fields] * 2
    assert "30 rows" in bwmr("inspect", two_files[0])
    lacking = write(tmp_path, "z.txt", "SNP A1 A2 Z N\nrs1 A G 2 100\n")
    assert "allele frequency" in bwmr("inspect", lacking, "--json")["warnings"][-1]


def test_screen(bwmr, two_files, tmp_path):
    files = ["--exposures", two_files[0], "--outcomes", two_files[1]]
    (pair,) = bwmr("screen", *files, "--json", "--out", tmp_path / "out")["pairs"]
    assert (pair["exposure"], pair["outcome"], pair["n_snps"]) == ("exposure", "outcome", 30)
    assert list(pair["estimates"]) == ["bwmr", "bwmr_unit_free", "ivw", "egger"]
    assert pair["estimates"]["ivw"].keys() >= ESTIMATE
    assert (tmp_path / "out" / "screen.csv").read_text().count("\n") == 5
    assert "2 pairs, of which 1 could not" in bwmr("screen", *files, tmp_path / "absent")
    assert "1 pair, of which 1 could not" in bwmr("screen", *files[:3], tmp_path / "absent")


def test_simulate(bwmr):
    words = [
        "simulate",
        "--scenario",
        "case4",
        "--beta",
        0.5,
        "--replicates",
        40,
        "--methods",
        "bwmr",
        "--seed",
        3,
    ]
    result = bwmr(*words, "--json")
    assert result == bwmr(*words, "--json")
    assert result["methods"]["bwmr"]["rejection_rate"] == 1
    assert result["methods"]["bwmr"]["mean_estimate"] == pytest.approx(0.5, abs=0.05)
    assert "Power" in bwmr(*words)


def test_a_question_names_its_flag(bwmr, two_files):
    study_tables()[0].assign(trait=["a", "b"] * 15).to_csv(two_files[0], index=False)
    assert "--exposure-trait" in bwmr("run", *two_files, status=2)
    assert bwmr("run", *two_files, "--exposure-trait", "b", "--json")["n_snps"] == 15


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--methods magic", "no method called 'magic'"),
        ("--p-threshold 0", "p-value threshold"),
        ("--p-threshold nan", "p-value threshold"),
        ("--clump-kb -5", "clumping window"),
        ("--seed -1", "seed"),
        ("--palindromes maybe", "invalid choice"),
        ("--proxies", "LD panel"),
        ("--ld-panel absent", "cannot be opened"),
        ("--selection absent", "cannot be opened"),
        ("--exposure-column beta", "ROLE=HEADER"),
        ("--exposure-column size=beta", "role"),
    ],
)
def test_bad_flags_give_one_line_and_status_2(bwmr, two_files, flags, message):
    assert message in bwmr("run", *two_files, *flags.split(), status=2)


def test_the_launcher_explains_what_stops_it(bwmr, tmp_path):
    assert "not a folder" in bwmr("--data-dir", tmp_path / "absent", status=2)
    assert "is not a file" in bwmr("run", tmp_path, status=2)
    with socket.create_server(("127.0.0.1", 0)) as taken:
        assert "in use" in bwmr("--port", taken.getsockname()[1], status=2)


def test_the_example_in_the_reference_runs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for file in gwas_files(EXAMPLES["effect"].study()):
        write(tmp_path, file.name, file.content)
    page = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    exec(page.split("```python\n")[1].split("```")[0], {})
    assert float(capsys.readouterr().out.split()[0]) == pytest.approx(0.4, abs=0.1)
