"""One request to OpenGWAS: its token, its retries, and words for all that can go wrong."""

import hashlib
import json
import os
import re
import time
from contextlib import suppress
from email.utils import parsedate_to_datetime
from typing import Any
from urllib.parse import urlsplit

from bwmr_core.common.errors import InputError
from bwmr_core.common.progress import Progress
from bwmr_core.common.wording import count, one_line, shorten
from bwmr_core.opengwas import storage
from bwmr_core.version import __version__

ADDRESS_VARIABLE = "BWMR_OPENGWAS_URL"
TOKEN_PAGE = "https://api.opengwas.io"
_ADDRESS = "https://api.opengwas.io/api/"
_TOKEN = re.compile(r"[\w.~+/=-]{1,8000}", re.ASCII)
# In seconds. Clumping anew can take the service a minute.
_TO_CONNECT, _TO_ANSWER = 15, 120
_PAUSES = (0.5, 1, 2, 4)
_LONGEST_WAIT, _ALLOWANCE_PERIOD = 20, 600
_BUSY, _TOO_MANY, _UNAUTHORISED, _OK = (502, 503, 504), 429, 401, 200
_LARGEST_REPLY = 300 * 10**6
_NEW_TOKEN = (
    f"Sign in at {TOKEN_PAGE} and generate one. Paste it on the page, or put it in the "
    "environment variable OPENGWAS_JWT."
)
# By account, the time before which the service must not be asked again.
_not_before: dict[str, float] = {}


class ServiceError(InputError):
    """It says nothing about the studies, and the same request may succeed later."""


class TokenNeeded(ServiceError):
    pass


def tidy_token(text: str) -> str:
    """As it is pasted, maybe from a line of .Renviron. No message may quote it."""
    token = re.sub(r"(?i)^(OPENGWAS_JWT\s*=|Bearer\s)", "", text.strip())
    token = "".join(token.split()).strip("\"'")
    if token and not _TOKEN.fullmatch(token):
        raise TokenNeeded(f"The OpenGWAS token has characters that no token has. {_NEW_TOKEN}")
    return token


class Connection:
    """With `uses_disk` off, as for a visitor to a server, it leaves no trace there."""

    def __init__(self, token: str = "", *, uses_disk: bool = True) -> None:
        self.token, self.uses_disk = token, uses_disk
        self.address = (os.environ.get(ADDRESS_VARIABLE) or _ADDRESS).rstrip("/")

    @property
    def account(self) -> str:
        """Tells one token at one address from another, without giving it away."""
        return hashlib.sha256(f"{self.address} {self.token}".encode(errors="replace")).hexdigest()

    def ask(self, path: str, body: dict[str, Any] | None, progress: Progress) -> Any:
        """A POST, or a GET if there is no body. `progress` only hears why there is a delay."""
        if not (token := tidy_token(self.token)):
            raise TokenNeeded(f"OpenGWAS needs a token, which is free. {_NEW_TOKEN}")
        for pause in (*_PAUSES, None):
            self._wait_for_allowance(progress)
            status, retry_after, content = self._send(path, body, token)
            if status == _TOO_MANY:
                self._hold_back(retry_after)
            elif status not in _BUSY or pause is None:
                break
            else:
                _sleep(pause, progress, "OpenGWAS is busy. Trying again")
        try:
            reply = json.loads(content)
        except (ValueError, RecursionError):
            reply = None
        if status == _OK and isinstance(reply, list | dict):
            return reply
        said = str(reply.get("message") or "") if isinstance(reply, dict) else ""
        raise self._refusal(status, content, one_line(said.replace(token, "…")))

    def _send(self, path: str, body: dict[str, Any] | None, token: str) -> tuple[int, str, bytes]:
        # Here, since most users never need it and it is slow to load.
        from bwmr_core.opengwas import transport

        headers = {"X-Api-Source": f"bwmr/{__version__}", "Accept": "application/json"}
        try:
            return transport.send(
                f"{self.address}/{path}",
                body,
                headers,
                token,
                (_TO_CONNECT, _TO_ANSWER),
                _LARGEST_REPLY,
            )
        except transport.Failure as failure:
            host = urlsplit(self.address).netloc.rpartition("@")[2]
            raise ServiceError(f"OpenGWAS ({host}) {failure}") from None

    def _refusal(self, status: int, content: bytes, said: str) -> ServiceError:
        if status == _UNAUTHORISED:
            return TokenNeeded(
                "OpenGWAS did not accept the token. A token ends after 14 days, or when a new one "
                f"is made. {_NEW_TOKEN}"
            )
        if status == _TOO_MANY:
            return self._used_up()
        if status in _BUSY and (said or status == _BUSY[1]):
            text = f"OpenGWAS failed {len(_PAUSES) + 1} times in a row (error {status})."
            return ServiceError(f"{text} It is busy or down. Try again in a few minutes.")
        if said:
            text = f"OpenGWAS refused the request (error {status}), saying: {shorten(said, 300)}"
            return ServiceError(f"{text} Change the settings, or download the study's file.")
        if status == _OK and content.lstrip()[:1] in (b"[", b"{", b""):
            return ServiceError("The reply from OpenGWAS was cut off. Try again.")
        return ServiceError(
            f"Something other than OpenGWAS answered (status {status}), most likely a proxy, a "
            "firewall or a network's sign-in page. Open a web page to sign in, or ask for "
            "api.opengwas.io to be allowed, and try again."
        )

    def _hold_back(self, retry_after: str) -> None:
        """The service blocks an address that asks again too soon."""
        until = time.time() + _ALLOWANCE_PERIOD
        if re.fullmatch(r"\d{1,6}(\.\d+)?", retry_after.strip()):
            until = time.time() + float(retry_after)
        else:
            with suppress(ValueError, OverflowError):
                until = parsedate_to_datetime(retry_after).timestamp()
        _not_before[self.account] = until
        if self.uses_disk:
            storage.remember("wait", self.account, until)

    def _seconds_to_wait(self) -> float:
        kept = storage.recall("wait", self.account) if self.uses_disk else None
        earlier = kept if isinstance(kept, float) else 0
        return max(_not_before.get(self.account, 0), earlier) - time.time()

    def _wait_for_allowance(self, progress: Progress) -> None:
        if (seconds := self._seconds_to_wait()) > _LONGEST_WAIT:
            raise self._used_up()
        _sleep(seconds, progress, "Waiting, as OpenGWAS asked")

    def _used_up(self) -> ServiceError:
        minutes = max(1, -int(-self._seconds_to_wait() // 60))
        return ServiceError(
            f"Your OpenGWAS allowance is used up for now. Try again in {count(minutes, 'minute')}: "
            "BWMR will not ask before then, since the service blocks those who do."
        )


def _sleep(seconds: float, progress: Progress, label: str) -> None:
    end = time.time() + seconds
    while (left := end - time.time()) > 0:
        progress(0, label)
        time.sleep(min(left, 0.25))
