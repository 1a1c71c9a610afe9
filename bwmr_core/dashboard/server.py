"""What app.py hands to Streamlit.

Streamlit would ask an outside service for this machine's address before it refused an unknown
origin. `OriginCheck` decides first, so that it never meets one.
"""

import asyncio
import sys
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from fnmatch import fnmatchcase
from pathlib import Path
from urllib.parse import urlsplit

import streamlit as st
from starlette.datastructures import Headers
from starlette.middleware import Middleware
from starlette.types import ASGIApp, Receive, Scope, Send

from bwmr_core.common.locations import LOOPBACK_NAMES
from bwmr_core.dashboard import hosting, preloading

ROUTER = Path(__file__).resolve().with_name("router.py")


def _hostname(address: str) -> str:
    try:
        return urlsplit(address if "//" in address else f"//{address}").hostname or ""
    except ValueError:
        return ""


def _is_allowed(origin: str, host: str) -> bool:
    if origin.partition("//")[2] == host or not st.get_option("server.enableCORS"):
        return True
    named = (
        *LOOPBACK_NAMES,
        *st.get_option("server.allowedHosts"),
        *st.get_option("server.corsAllowedOrigins"),
        st.get_option("browser.serverAddress"),
    )
    # "*" lets a visitor type any name for this server. It does not invite every other site.
    patterns = {_hostname(name.strip()) for name in named} - {"*", ""}
    return any(fnmatchcase(_hostname(origin), pattern) for pattern in patterns)


class OriginCheck:
    def __init__(self, app: ASGIApp) -> None:
        self._app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] == "websocket":
            headers = Headers(scope=scope)
            if "origin" in headers and not _is_allowed(headers["origin"], headers.get("host", "")):
                await send({"type": "websocket.close", "code": 1008})
                return
            scope = {**scope, "headers": [pair for pair in headers.raw if pair[0] != b"origin"]}
        await self._app(scope, receive, send)


MIDDLEWARE = [Middleware(OriginCheck), Middleware(hosting.BrowserCookie)]


def apologise(error: Exception) -> bool:
    st.error(
        "Something went wrong in BWMR itself. Your data are still loaded: try another page or "
        "setting. The window in which BWMR was started has the details for a bug report."
    )
    return True


async def _sweep() -> None:
    await asyncio.to_thread(preloading.first_page)
    from bwmr_core.dashboard.session.arrival import sweep_forever

    await sweep_forever()


@asynccontextmanager
async def lifespan(app: st.App) -> AsyncIterator[None]:
    # Streamlit would add and remove this entry around every run, and an import on another thread
    # can miss a library while sys.path shifts under it.
    sys.path.append(str(ROUTER.parent))
    sys.stdout.write(f"BWMR is at {hosting.own_address()}. Press Ctrl+C to stop it.\n")
    sys.stdout.flush()
    sweeper = asyncio.create_task(_sweep())
    try:
        yield
    finally:
        sweeper.cancel()
