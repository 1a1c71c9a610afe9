import json
import os
from collections import Counter

import pytest
from hypothesis import settings

from bwmr_core.cli import main
from bwmr_core.opengwas import connection
from bwmr_core.sumstats.text.table import Table
from tests.stand_in import StandIn
from tests.support import study_tables

settings.register_profile("quick", derandomize=True, deadline=None, max_examples=40, database=None)
settings.register_profile("thorough", settings.get_profile("quick"), max_examples=2_000)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))


def pytest_sessionfinish(session):
    """In CI a skipped test is a failure."""
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if os.environ.get("CI") and reporter.stats.get("skipped"):
        reporter.write_line("\nTests were skipped, which CI does not allow.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True, scope="session")
def nothing_of_the_users(tmp_path_factory):
    """No test, and no server that one starts, may reach the real OpenGWAS or the user's folders."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("BWMR_OPENGWAS_URL", "http://127.0.0.1:1/api")
        patch.setenv("BWMR_HOME", str(tmp_path_factory.mktemp("home")))
        patch.setenv("BWMR_HISTORY", "off")
        patch.delenv("OPENGWAS_JWT", raising=False)
        yield


@pytest.fixture
def opengwas(monkeypatch, tmp_path):
    """A stand-in for the service, and a token for it."""
    with StandIn() as service:
        monkeypatch.setenv("BWMR_OPENGWAS_URL", service.address)
        monkeypatch.setenv("BWMR_HOME", str(tmp_path / "home"))
        monkeypatch.setenv("OPENGWAS_JWT", service.token)
        monkeypatch.setattr(connection, "_PAUSES", (0.01,) * 4)
        yield service


@pytest.fixture
def bwmr(capsys):
    """Runs the command. Returns its strict JSON, its text, or the message of a refusal."""

    def run(*words, status=0):
        assert main([str(word) for word in words]) == status
        printed = capsys.readouterr()
        if status:
            assert printed.out == ""
            assert printed.err.count("\n") == 1
            return printed.err
        is_json = "--json" in words
        return json.loads(printed.out, parse_constant=pytest.fail) if is_json else printed.out

    return run


@pytest.fixture
def two_files(tmp_path):
    paths = [tmp_path / "exposure.csv", tmp_path / "outcome.csv"]
    for table, path in zip(study_tables(), paths, strict=True):
        table.to_csv(path, index=False)
    return paths


@pytest.fixture
def passes(monkeypatch):
    """Counts the passes made over each file."""
    counts, blocks = Counter(), Table.blocks

    def counted(table, *arguments):
        counts[table.source.name] += 1
        return blocks(table, *arguments)

    monkeypatch.setattr(Table, "blocks", counted)
    return counts
