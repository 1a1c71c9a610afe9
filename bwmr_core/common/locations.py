"""Where the dashboard's own files are, and how it learns what the command was given."""

import os
from pathlib import Path
from typing import Literal

import platformdirs

DATA_FOLDER_VARIABLE = "BWMR_DATA_DIR"
KEEP_MINUTES_VARIABLE = "BWMR_KEEP_MINUTES"
KEEP_MB_VARIABLE = "BWMR_KEEP_MB"
OPENGWAS_VARIABLE = "BWMR_OPENGWAS"
HISTORY_VARIABLE = "BWMR_HISTORY"
HOME_VARIABLE = "BWMR_HOME"
LOOPBACK_NAMES = ("127.0.0.1", "localhost")


def app_folder() -> Path:
    """The folder of app.py and pages/: inside the package when installed, beside it in a clone."""
    package = Path(__file__).resolve().parents[1]
    return package / "_app" if (package / "_app").is_dir() else package.parent


def user_folder(kind: Literal["cache", "config", "data"]) -> Path:
    """Where this system keeps such files for one user."""
    if home := os.environ.get(HOME_VARIABLE):
        return Path(home) / kind
    return Path(getattr(platformdirs, f"user_{kind}_dir")("bwmr", appauthor=False))


def local_host(address: str | None) -> str:
    """How this machine reaches a server that listens on `address`."""
    return LOOPBACK_NAMES[0] if address in (None, "", "0.0.0.0", "::") else str(address)


def local_url(address: str | None, port: int, path: str, *, secure: bool = False) -> str:
    host = local_host(address)
    host = f"[{host}]" if ":" in host else host
    return f"http{'s' * secure}://{host}:{port}/{path.strip('/')}".rstrip("/")
