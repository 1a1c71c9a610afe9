"""What is kept on one person's disk: the catalogue, a time to wait, and the token if they ask."""

import json
import os
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

from bwmr_core.common.errors import InputError
from bwmr_core.common.folders import write_folder
from bwmr_core.common.locations import user_folder

TOKEN_VARIABLE = "OPENGWAS_JWT"
WEEK = 7 * 24 * 3600


def token_file() -> Path:
    return user_folder("config") / "opengwas-token"


def own_token() -> str:
    """From the environment, or else from the disk."""
    if token := os.environ.get(TOKEN_VARIABLE, "").strip():
        return token
    try:
        return token_file().read_text(encoding="ascii").strip()
    except (OSError, ValueError):
        return ""


def keep_token(token: str) -> None:
    path = token_file()
    write_folder(path.parent, {path.name: token.encode()}, overwrite=True, is_private=True)


def forget_token() -> None:
    with suppress(OSError):
        token_file().unlink()


def remember(name: str, account: str, value: object) -> None:
    """A disk that cannot be written to costs only another request."""
    content = json.dumps({"account": account, "time": time.time(), "value": value}).encode()
    with suppress(InputError):
        files = {f"opengwas-{name}.json": content}
        write_folder(user_folder("cache"), files, overwrite=True, is_private=True)


def recall(name: str, account: str) -> Any:
    """None if it is another account's, damaged, or over a week old."""
    path = user_folder("cache") / f"opengwas-{name}.json"
    try:
        kept = json.loads(path.read_bytes())
        is_fresh = 0 <= time.time() - min(kept["time"], path.stat().st_mtime) < WEEK
        return kept["value"] if is_fresh and kept["account"] == account else None
    except (OSError, ValueError, LookupError, TypeError):
        return None
