"""Writing a set of files whole, or not at all."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

from bwmr_core.common.errors import InputError

UNFINISHED = ".writing-"


def check_folder(folder: Path, names: Iterable[str], *, overwrite: bool) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file, not a folder. Name a folder.")
    for path in (folder / name for name in names):
        if path.is_dir() or (path.exists() and not overwrite):
            raise InputError(f"{path} already exists. Choose another folder, or add --overwrite.")


def write_folder(
    folder: Path, files: Mapping[str, bytes], *, overwrite: bool, is_private: bool = False
) -> None:
    """Each file gets its name only once all have been written in full.

    They are written in the folder itself. Moved from a private one, they would stay private on
    Windows.
    """
    check_folder(folder, files, overwrite=overwrite)
    unfinished = {name: folder / f"{UNFINISHED}{secrets.token_hex(6)}" for name in files}
    opener = partial(os.open, mode=0o600 if is_private else 0o666)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, path in unfinished.items():
            with open(path, "xb", opener=opener) as stream:
                stream.write(files[name])
                stream.flush()
                os.fsync(stream.fileno())
        for name, path in unfinished.items():
            path.replace(folder / name)
    except OSError as error:
        raise InputError(
            f"Cannot write to {folder}: {error.strerror}. Choose another folder."
        ) from None
    finally:
        for path in unfinished.values():
            with suppress(OSError):
                path.unlink()
