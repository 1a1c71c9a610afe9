"""How this server is run: for one person on their own machine, or for visitors."""

import os
import re
import secrets

import streamlit as st
from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from bwmr_core.common.locations import (
    HISTORY_VARIABLE,
    KEEP_MB_VARIABLE,
    KEEP_MINUTES_VARIABLE,
    LOOPBACK_NAMES,
    OPENGWAS_VARIABLE,
    local_url,
)
from bwmr_core.common.wording import count

COOKIE = "bwmr_browser"
MOST_TABS_KEPT = 500
_COOKIE_VALUE = re.compile(r"[\w-]{32}", re.ASCII)
_COOKIE_SECONDS = 30 * 24 * 3600


def is_hosted() -> bool:
    """Behind a proxy, the address is loopback but the allowed names are not."""
    names = {st.get_option("server.address"), *(st.get_option("server.allowedHosts") or ["*"])}
    return not names <= {*LOOPBACK_NAMES, "::1", "[::1]"}


def offers_opengwas() -> bool:
    return os.environ.get(OPENGWAS_VARIABLE, "off" if is_hosted() else "on") == "on"


def keeps_history() -> bool:
    return not is_hosted() and os.environ.get(HISTORY_VARIABLE) != "off"


def own_address() -> str:
    names = ("address", "port", "baseUrlPath", "sslCertFile")
    address, port, path, certificate = (st.get_option(f"server.{name}") for name in names)
    return local_url(address, port, path, secure=bool(certificate))


def _setting(variable: str, own: float, hosted: float) -> float:
    try:
        return max(0.0, float(os.environ[variable]))
    except (KeyError, ValueError):
        return hosted if is_hosted() else own


def minutes_kept() -> float:
    return _setting(KEEP_MINUTES_VARIABLE, 12 * 60, 30)


def bytes_kept() -> float:
    """On one's own machine, enough for two of the largest uploads."""
    return 1e6 * _setting(KEEP_MB_VARIABLE, 5_000, 1_000)


def time_kept() -> str:
    minutes = round(min(minutes_kept(), 1e7))
    return (
        count(minutes // 60, "hour") if minutes and not minutes % 60 else count(minutes, "minute")
    )


def browser_id(cookie: object) -> str | None:
    return cookie if isinstance(cookie, str) and _COOKIE_VALUE.fullmatch(cookie) else None


class BrowserCookie:
    """Gives a browser its random id along with the first page."""

    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def with_cookie(message: Message) -> None:
            if message["type"] == "http.response.start":
                request = HTTPConnection(scope)
                is_page = "text/html" in request.headers.get("accept", "")
                # A page can come from the browser's cache, but the health check never does.
                value = browser_id(request.cookies.get(COOKIE))
                if is_page or (not value and scope["path"].endswith("/health")):
                    secure = "https" in (scope["scheme"], request.headers.get("x-forwarded-proto"))
                    MutableHeaders(scope=message).append(
                        "set-cookie",
                        f"{COOKIE}={value or secrets.token_urlsafe(24)}; Path=/; "
                        f"Max-Age={_COOKIE_SECONDS}; HttpOnly; SameSite=Lax{'; Secure' * secure}",
                    )
            await send(message)

        await self._app(scope, receive, with_cookie if scope["type"] == "http" else send)
