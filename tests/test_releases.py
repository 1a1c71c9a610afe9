"""Replays what was recorded from each release. Answers may gain keys, and lose none."""

import json
import shlex

import pytest

import bwmr_core
from bwmr_core.cli import main
from bwmr_core.dashboard import navigation
from bwmr_core.kinds import KINDS
from bwmr_core.learn.lessons import LESSONS
from tests.support import DATA, codes

RELEASES = sorted((DATA / "releases").iterdir())
# Sentences for people, which may be reworded.
PROSE = {"warnings", "skipped", "reason", "text", "reasons"}
# A region's MR-Egger was tested with the normal distribution, where t is right.
CORRECTED = {
    ("estimates", "egger_correlated", key) for key in ("p", "log10_p", "ci_low", "ci_high")
}


def recorded(part):
    return [
        pytest.param(folder, call, answer, id=f"{folder.name} {call}")
        for folder in RELEASES
        for call, answer in json.loads((folder / "calls.json").read_text()).get(part, {}).items()
    ]


def assert_holds(now, then, path=()):
    if isinstance(then, dict):
        assert now.keys() >= then.keys(), path
        for key, value in then.items():
            assert_holds(now[key], value, (*path, key))
    elif PROSE & set(path) or path in CORRECTED:
        assert type(now) is type(then), path
    elif isinstance(then, list):
        for at, pair in enumerate(zip(now, then, strict=True)):
            assert_holds(*pair, (*path, at))
    else:
        assert now == (pytest.approx(then, rel=1e-6) if isinstance(then, float) else then), path


@pytest.mark.parametrize(("folder", "command", "then"), recorded("commands"))
def test_commands_and_saved_analyses(folder, command, then, bwmr, monkeypatch):
    monkeypatch.chdir(folder)
    answer = bwmr(*shlex.split(command), "--json")
    assert_holds(answer, then)
    assert "estimates_changed" not in codes({"findings": []} | answer)


@pytest.mark.parametrize(("folder", "call", "then"), recorded("python"))
def test_functions(folder, call, then, monkeypatch):
    monkeypatch.chdir(folder)
    names = {name: getattr(bwmr_core, name) for name in bwmr_core.__all__}
    assert_holds(eval(call, names), then)


@pytest.mark.parametrize(("folder", "command", "files"), recorded("files"))
def test_output_files_keep_their_columns(folder, command, files, bwmr, tmp_path, monkeypatch):
    monkeypatch.chdir(folder)
    bwmr(*shlex.split(command), "--out", tmp_path)
    for name, columns in files.items():
        header = (tmp_path / name).read_bytes().partition(b"\n")[0].split(b",")
        assert [column.encode() for column in columns] == header[: len(columns)]


@pytest.mark.parametrize(("folder", "command", "flags"), recorded("flags"))
def test_flags(folder, command, flags, capsys):
    with pytest.raises(SystemExit):
        main([*command.split(), "--help"])
    assert set(capsys.readouterr().out.split()) >= set(flags)


@pytest.mark.parametrize("kind", KINDS)
def test_saved_analyses_of_version_2(kind):
    path = DATA / f"analysis-v2-{kind}.json"
    result = bwmr_core.load(path)
    assert "estimates_changed" not in codes(result)
    assert result.check_values().keys() == json.loads(path.read_text())["check"].keys() != set()
    assert len(result.verdicts) == len(json.loads(path.read_text())["grades"])


@pytest.mark.parametrize("folder", RELEASES, ids=lambda folder: folder.name)
def test_page_addresses(folder):
    then = json.loads((folder / "calls.json").read_text())
    assert set(navigation.PAGES) >= set(then["pages"])
    for lesson, sliders in then["lessons"].items():
        assert LESSONS[lesson].sliders.keys() >= set(sliders)
