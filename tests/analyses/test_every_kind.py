"""What holds for every kind of analysis alike."""

import json
import re
import shlex

import numpy as np
import pandas as pd
import pytest

import bwmr_core
from bwmr_core import InputError, Settings, read_sumstats
from bwmr_core.kinds import KINDS
from bwmr_core.settings import SETTINGS
from bwmr_core.simulation.examples import region_example, several_example
from tests.support import REAL, codes, methods_text, needs_real_data, repeat_command, write

COMMANDS = {
    "pair": "run x.csv y.csv",
    "screen": "screen --exposures x.csv m.csv --outcomes y.csv --instruments select",
    "multivariable": "multivariable --exposures x.csv m.csv --outcome y.csv",
    "mediation": "mediation x.csv m.csv y.csv",
    "region": "region protein.csv disease.csv --ld-panel simulated_panel",
}
CALLS = {
    "pair": lambda read: bwmr_core.analyse(read("x"), read("y")),
    "screen": lambda read: bwmr_core.screen(
        [read("x"), read("m")], [read("y")], Settings(instruments="select")
    ),
    "multivariable": lambda read: bwmr_core.analyse_multivariable(
        [read("x"), read("m")], read("y")
    ),
    "mediation": lambda read: bwmr_core.analyse_mediation(read("x"), read("m"), read("y")),
    "region": lambda read: bwmr_core.analyse_region(
        read("protein"), read("disease"), ld_panel="simulated_panel"
    ),
}
every_kind = pytest.mark.parametrize("kind", KINDS)


@pytest.fixture(autouse=True)
def beside_the_files(tmp_path, monkeypatch):
    folder, (*region, panel) = tmp_path / "files", region_example()
    folder.mkdir()
    names = ("x", "m", "y", "protein", "disease")
    for name, source in zip(names, (*several_example(), *region), strict=True):
        write(folder, f"{name}.csv", source.content)
    for source in panel:
        write(folder, source.name, source.content)
    monkeypatch.chdir(folder)


def path(name):
    return f"{name}.csv"


def rewrite(name, as_name=None, **columns):
    pd.read_csv(path(name)).assign(**columns).to_csv(path(as_name or name), index=False)


def numbers_in(answer):
    if isinstance(answer, dict | list):
        parts = answer.values() if isinstance(answer, dict) else answer
        return [number for part in parts for number in numbers_in(part)]
    return [answer] if isinstance(answer, int | float) else []


def grades(answer):
    parts = answer.get("pairs", [answer])
    verdicts = [v for part in parts for v in part.get("verdicts", [part.get("verdict")])]
    return [verdict["grade"] for verdict in verdicts if verdict]


@every_kind
def test_the_python_call_gives_the_commands_json_from_paths_and_frames(kind, answer):
    printed = answer(*COMMANDS[kind].split())
    assert CALLS[kind](path).to_dict() == printed
    assert "firm" in grades(printed) and isinstance(printed["findings"], list)
    from_frames = CALLS[kind](lambda name: pd.read_csv(path(name))).to_dict()
    assert numbers_in(from_frames) == pytest.approx(numbers_in(printed), rel=1e-6)


def test_a_frames_index_of_ids_is_read_and_its_row_numbers_are_not():
    plain = bwmr_core.analyse("x.csv", "y.csv")
    by_id, shuffled = pd.read_csv("x.csv", index_col="SNP"), pd.read_csv("y.csv").sample(frac=1)
    assert bwmr_core.analyse(by_id, shuffled).ids == plain.ids
    with pytest.raises(InputError, match="pandas data frame"):
        bwmr_core.analyse([1, 2], "y.csv")


@every_kind
def test_out_writes_a_report_and_a_file_that_reopens_without_the_gwas(kind, bwmr, answer, tmp_path):
    first = answer(*COMMANDS[kind].split(), "--out", tmp_path / "out")
    CALLS[kind](path).save(tmp_path / "by_python.json")
    for file in (tmp_path / "files").iterdir():
        file.unlink()
    saved = tmp_path / "out" / "analysis.json"
    assert answer("run", saved, "--out", tmp_path / "again") == first
    assert bwmr_core.load(saved).to_dict() == first
    assert bwmr_core.load(tmp_path / "by_python.json").to_dict() == first
    for file in (tmp_path / "out").glob("*[lv]"):
        assert file.read_bytes() == (tmp_path / "again" / file.name).read_bytes(), file.name
    assert "cannot be changed" in bwmr("run", saved, "--p-threshold", 1e-5, status=2)
    assert bwmr("run", saved).strip()


@every_kind
def test_the_reports_command_repeats_it(kind, answer):
    result = CALLS[kind](path)
    assert answer(*shlex.split(repeat_command(result))[1:]) == result.to_dict()


@every_kind
def test_a_saved_file_that_is_damaged_anywhere_is_refused_or_opens(kind, tmp_path):
    random, saved = np.random.default_rng(1), CALLS[kind](path).to_bytes()
    refused = 0
    for _ in range(40):
        inner = document = json.loads(saved)
        inner = inner["analysis"]
        while isinstance(inner, dict | list) and inner:
            holder = inner
            key = list(holder if isinstance(holder, dict) else range(len(holder)))
            inner = holder[key := key[random.integers(len(key))]]
            if random.random() < 0.15:
                break
        holder[key] = [None, -1, "x", [], 1e300, {}][random.integers(6)]
        try:
            reopened = bwmr_core.load(write(tmp_path, "bad.json", json.dumps(document)))
            json.dumps(reopened.to_dict(), allow_nan=False)
            assert methods_text(reopened)
        except InputError as error:
            refused += "bad.json" in str(error)
    assert refused > 10


@pytest.mark.parametrize(
    "command",
    [
        "run x.csv copy.csv",
        "screen --exposures x.csv --outcomes copy.csv",
        "region protein.csv copy_of_protein.csv",
    ],
)
@pytest.mark.parametrize("factor", [1, -10])
def test_a_file_against_its_own_copy_is_unclear(command, factor, answer):
    scaled = {"beta": lambda t: factor * t["beta"], "se": lambda t: abs(factor) * t["se"]}
    rewrite("x", "copy", **scaled)
    rewrite("protein", "copy_of_protein", **scaled)
    found = answer(*command.split())
    own = found.get("pairs", [found])[0]
    assert grades(found) == ["unclear"] and "same_results" in codes(own) and own["warnings"]


@needs_real_data
def test_real_files_that_hold_the_same_numbers_are_unclear():
    files = (REAL / "wild" / f"psi_il6r_{side}.txt.gz" for side in ("exposure", "outcome"))
    analysis = bwmr_core.analyse(*files)
    assert analysis.verdict.grade == "unclear" and "same_results" in codes(analysis)


@pytest.mark.parametrize("kind", ["pair", "screen", "multivariable", "mediation"])
def test_every_kind_makes_the_steiger_test(kind, answer):
    # As if the outcome came from a small study, in which the same z-scores explain far more.
    rewrite("y", n=2_000)
    found = answer(*COMMANDS[kind].split(), "--p-threshold", 5e-8)
    assert set(grades(found)) == {"unclear"}
    assert "runs_backwards" in codes(found.get("pairs", [found])[0])


@pytest.mark.parametrize("number", [1, 2])
def test_converting_any_exposure_is_reported_and_its_remedy_works(number, answer, refusal):
    words = [*COMMANDS["multivariable"].split(), "--exposure-option", f"{number}:scale=risk"]
    options = re.findall(r"--exposure-option (\S+)=VALUE", refusal(*words))
    assert options == [f"{number}:cases", f"{number}:controls"]
    counts = [
        f"--exposure-option={option}={n}" for option, n in zip(options, (2e4, 8e4), strict=True)
    ]
    files = [read_sumstats("x.csv"), read_sumstats("m.csv")]
    files[number - 1] = read_sumstats(files[number - 1].name, scale="risk", cases=2e4, controls=8e4)
    result = bwmr_core.analyse_multivariable(files, "y.csv")
    assert answer(*words, *counts) == result.to_dict()
    assert f"Effects on {result.names[number - 1]}, from a linear model" in methods_text(result)


def test_the_indirect_effect_is_doubted_where_the_direct_ones_are():
    tables = [pd.read_csv(path(name)).drop(columns=["chr", "pos"]) for name in "xmy"]
    result = bwmr_core.analyse_mediation(*tables)
    assert [verdict.grade for verdict in result.verdicts] == ["tentative"] * 3
    assert "no_positions" in codes(result.judgements[-1])


def test_excluding_a_regions_top_snp_brings_in_the_next(answer, tmp_path):
    table, words = pd.read_csv("protein.csv"), ["region", "protein.csv", "disease.csv"]
    top, second = table["SNP"][(table["beta"] / table["se"]).abs().nlargest(2).index]
    assert answer(*words, "--out", tmp_path / "out")["instruments"] == [top]
    found = answer(*words, "--exclude", top)
    assert found["instruments"] == [second] and found["dropped"]["excluded"] == 1
    assert answer("run", tmp_path / "out" / "analysis.json", "--exclude", top) == found


def test_a_threshold_that_is_given_is_not_the_default():
    assert Settings() != Settings(p_threshold=5e-8) == Settings(p_threshold=5e-8)
    assert Settings().p_threshold == 5e-8 and Settings(seed=1) == Settings()
    assert len({Settings(), Settings(), Settings(clump_kb=1000)}) == 2


def test_a_setting_that_a_kind_does_not_take_is_named_and_not_applied():
    plain = CALLS["multivariable"](path)
    settings = Settings(reverse=True, steiger_filter=True, exposure_units="kg")
    result = bwmr_core.analyse_multivariable({"a": "x.csv", "b": "m.csv"}, "y.csv", settings)
    assert codes(result).count("unused_setting") == 2 and result.n_snps == plain.n_snps
    assert result.names == ["a", "b"] and result.measures[1].trait.unit == "kg"


@every_kind
def test_a_command_has_the_flag_of_each_setting_that_its_kind_takes(kind, bwmr, capsys):
    with pytest.raises(SystemExit):
        bwmr(COMMANDS[kind].split()[0], "--help")
    words = set(capsys.readouterr().out.split())
    for name, setting in SETTINGS.items():
        assert (f"--{name.replace('_', '-')}" in words) == setting.applies_to(kind), name


def test_a_remedy_names_a_flag_that_the_command_has(refusal):
    with pd.ExcelWriter("book.xlsx") as book:
        for name in "xm":
            pd.read_csv(path(name)).to_excel(book, sheet_name=name, index=False)
    assert refusal("inspect", "book.xlsx", "--sheet", "z").endswith("See --sheet.\n")
    assert refusal("run", "x.csv", "book.xlsx").endswith("See --outcome-sheet.\n")
    several = refusal("multivariable", "--exposures", "x.csv", "book.xlsx", "--outcome", "y.csv")
    assert several.endswith("See --exposure-option 2:sheet=VALUE.\n")
