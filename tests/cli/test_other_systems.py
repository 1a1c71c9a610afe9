"""Conditions of Windows and macOS, imitated."""

import codecs
import os
import sys
from pathlib import Path

import pytest

from bwmr_core.dashboard.widgets.controls import for_excel
from tests.support import study_tables


def test_a_pattern_that_no_shell_expanded_finds_its_files(bwmr, two_files, tmp_path):
    folder = tmp_path / "traits [1]"
    folder.mkdir()
    for seed in (3, 4):
        study_tables(seed=seed)[0].to_csv(folder / f"trait{seed}.csv", index=False)
    words = "screen", "--outcomes", two_files[1], "--exposures"
    pairs = bwmr(*words, folder / "*.csv", "--json")["pairs"]
    assert [pair["exposure"] for pair in pairs] == ["trait3", "trait4"]
    assert "No file matches" in bwmr(*words, folder / "*.txt", status=2)


def test_files_are_made_in_their_folder_so_that_they_inherit_its_permissions(
    bwmr, two_files, tmp_path, monkeypatch
):
    origins, replace = set(), Path.replace

    def watched(path, target):
        origins.add(path.parent)
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", watched)
    bwmr("run", *two_files, "--outcome-name", "β-cell", "--out", tmp_path / "out")
    assert origins == {tmp_path / "out"}
    assert (tmp_path / "out" / "snps.csv").stat().st_mode == two_files[0].stat().st_mode
    assert not any(
        path.read_bytes().startswith(codecs.BOM_UTF8) for path in origins.pop().iterdir()
    )


def test_only_downloads_for_excel_get_a_byte_order_mark():
    table = "name\nβ-cell\n".encode()
    assert for_excel("a_snps.csv", table) == codecs.BOM_UTF8 + table
    assert for_excel("a_harmonised.csv", table) == for_excel("report.html", table) == table


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have no such file names")
def test_a_file_name_that_is_not_utf8(bwmr, two_files, tmp_path):
    odd = two_files[0].rename(tmp_path / os.fsdecode(b"cholest\xe9rol.csv"))
    assert "cholestérol" in bwmr("run", odd, two_files[1], "--out", tmp_path / "out")
    assert "cholestérol" in bwmr("run", tmp_path / "out" / "analysis.json")
