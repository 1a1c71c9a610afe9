"""Searching, and each way in which the service can fail."""

import os
import time

import pytest

from bwmr_core import InputError, Settings, analyse, screen
from bwmr_core.common.locations import user_folder
from bwmr_core.opengwas import connection, service, storage

PAIR = ("opengwas:ieu-a-2", "opengwas:ieu-a-7")
IVW = Settings(methods=["ivw"])
SECOND_BATCH = 5


def ids(found):
    return [study["id"] for study in found["studies"]]


def test_search_puts_the_best_powered_first(opengwas, bwmr):
    assert ids(bwmr("search", "MASS", "body", "--json")) == ["ukb-b-1", "ieu-a-2", "bbj-a-1"]
    assert ids(bwmr("search", "ieu-a-2", "--json")) == ["ieu-a-2"]
    assert "European, 180,000 people (60,000 cases), Simulated 2020" in bwmr("search", "coronary")
    assert "No study has all" in bwmr("search", "unpublished")
    assert "or --check" in bwmr("search", status=2)


def test_the_catalogue_is_kept_for_a_week(opengwas, bwmr):
    def requests_after_a_restart():
        service._service_at.cache_clear()
        assert ids(bwmr("search", "ldl", "--json")) == ["ieu-a-300"]
        return len(opengwas.requests)

    assert requests_after_a_restart() == requests_after_a_restart() == 1
    (path,) = user_folder("cache").iterdir()
    assert opengwas.token not in path.read_text()
    os.utime(path, (0, time.time() - 8 * 24 * 3600))
    assert requests_after_a_restart() == 2
    path.write_text(path.read_text()[:50])
    assert requests_after_a_restart() == 3


def test_one_command_checks_the_connection(opengwas, bwmr):
    assert "accepts your token" in bwmr("search", "--check")
    assert [path for path, _, _ in opengwas.requests] == ["gwasinfo", "tophits", "associations"]


@pytest.mark.parametrize(
    ("token", "message", "requests"),
    [
        ("", "needs a token", 0),
        ("eyJended.a.b", "ends after 14 days", 1),
        ("eyJ\u2026x", "characters", 0),
    ],
)
def test_a_bad_token_is_explained_and_never_shown(
    opengwas, bwmr, monkeypatch, token, message, requests
):
    monkeypatch.setenv("OPENGWAS_JWT", token)
    said = bwmr("run", *PAIR, status=2)
    assert message in said and "api.opengwas.io" in said and "eyJ" not in said
    assert len(opengwas.requests) == requests


def test_a_token_as_it_is_pasted_or_kept(opengwas, bwmr, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login someone password other\n")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv(
        "OPENGWAS_JWT", f' OPENGWAS_JWT="{opengwas.token[:9]}\n{opengwas.token[9:]}"\n'
    )
    assert "accepts" in bwmr("search", "--check")
    monkeypatch.delenv("OPENGWAS_JWT")
    storage.keep_token(opengwas.token)
    assert "accepts" in bwmr("search", "--check")
    assert os.name == "nt" or storage.token_file().stat().st_mode & 0o077 == 0


@pytest.mark.parametrize("study", ["ieu-a-999", "private-1", "../admin", ""])
def test_an_unknown_or_private_study(opengwas, bwmr, study):
    assert "or it is private" in bwmr("run", f"opengwas:{study}", PAIR[1], status=2)


def test_no_hits(opengwas, bwmr):
    assert "See --p-threshold" in bwmr("run", "opengwas:bbj-a-1", PAIR[1], status=2)


def test_no_network(bwmr, monkeypatch):
    monkeypatch.setenv("OPENGWAS_JWT", "a.b.c")
    assert "cannot be reached" in bwmr("run", *PAIR, status=2)


def test_the_systems_proxy_is_used(opengwas, bwmr, monkeypatch):
    for name in ("no_proxy", "NO_PROXY"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("http_proxy", "http://127.0.0.1:1")
    assert "through your proxy" in bwmr("run", *PAIR, status=2) and opengwas.requests == []


@pytest.mark.parametrize(
    ("failure", "times", "message"),
    [
        ((503, {"message": "Unable"}), 5, "busy or down"),
        ((200, "<html>Sign in</html>"), 1, "a proxy"),
        ((403, "<html>Blocked</html>"), 1, "a proxy"),
        ((302, "", {"Location": "http://127.0.0.1:1/"}), 1, "sign-in page"),
        ((200, '[{"id": "ieu-a-7", "rs'), 1, "cut off"),
        ((200, {"message": "Fine"}), 1, "does not understand"),
        ((200, [{"id": "ieu-a-7"}]), 1, "does not understand"),
        ((400, {"message": "No\nsuch thing."}), 1, "saying: No such thing"),
        ("cut", 1, "cut off"),
        ("silence", 1, "too long"),
    ],
    ids=range(10),
)
def test_a_failed_batch_is_an_error_and_only_the_rest_is_asked_again(
    opengwas, monkeypatch, failure, times, message
):
    if failure == "silence":
        monkeypatch.setattr(connection, "_TO_ANSWER", 0.7)
    opengwas.failures = dict.fromkeys(range(SECOND_BATCH, SECOND_BATCH + times), failure)
    with pytest.raises(InputError, match=message):
        analyse(*PAIR, IVW)
    monkeypatch.setattr(connection, "_TO_ANSWER", 60)
    assert analyse(*PAIR, IVW).dropped == {}
    assert len(opengwas.requests) == 7 + times


def test_a_failed_batch_stops_a_screen(opengwas):
    opengwas.failures = {SECOND_BATCH: "cut"}
    with pytest.raises(InputError, match="cut off"):
        screen(PAIR[:1], PAIR[1:], IVW)


def test_a_passing_failure_is_tried_again(opengwas):
    opengwas.failures = dict.fromkeys([3, 4], (503, {"message": "Unable"}))
    assert analyse(*PAIR, IVW).n_snps > 190


def test_a_short_wait_is_honoured(opengwas):
    opengwas.failures = {1: (429, {}, {"Retry-After": 1})}
    start = time.time()
    assert analyse(*PAIR, IVW).n_snps > 190 and time.time() - start >= 1


def test_nothing_is_asked_during_a_long_wait_even_after_a_restart(opengwas, bwmr):
    opengwas.failures = {1: (429, {}, {"Retry-After": 300})}
    assert "5 minutes" in bwmr("run", *PAIR, status=2)
    connection._not_before.clear()
    assert "allowance" in bwmr("search", "body", status=2) and len(opengwas.requests) == 1
