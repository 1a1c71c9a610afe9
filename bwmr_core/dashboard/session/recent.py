"""The latest analyses, kept on one person's disk in their saved form. No GWAS file is kept."""

import hashlib
import json
import time
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from weakref import WeakKeyDictionary

from bwmr_core.analyses.result import Result
from bwmr_core.common.errors import InputError
from bwmr_core.common.folders import UNFINISHED, write_folder
from bwmr_core.common.locations import user_folder
from bwmr_core.common.wording import count, one_line
from bwmr_core.kinds import summary_of
from bwmr_core.sumstats.text.source import Source

MOST_KEPT = 20
_ABOUT = ".about"
_SECONDS_TO_WRITE = 3_600
# One at a time and in order, and never while a page waits.
_writer = ThreadPoolExecutor(1)
_written: WeakKeyDictionary[Result, Future[None]] = WeakKeyDictionary()


class Recent(NamedTuple):
    path: Path
    question: str
    detail: str
    time: float

    @property
    def source(self) -> Source:
        return Source(self.path.name, self.path)


def folder() -> Path:
    return user_folder("data") / "recent"


def keep(result: Result, sitting: str = "") -> None:
    """In place of one from the same `sitting` that asked the same with other settings."""
    if not result.provenance.simulated and result not in _written:
        _written[result] = _writer.submit(_write, [result], sitting)


def failure(result: Result) -> str:
    """Why it could not be kept, once that is known."""
    job = _written.get(result)
    return str(job.exception() or "") if job and job.done() else ""


def _write(holder: list[Result], sitting: str) -> None:
    # Taken out, so that an error's traceback does not hold on to it.
    result = holder.pop()
    files, settings = result.provenance.trait_files, result.settings
    parts = [(f.name, f.sha256, f.choices.sheet, f.choices.study, f.choices.trait) for f in files]
    question = settings.reverse, settings.both_directions, settings.gene, settings.region
    identity = repr((result.KIND, parts, question, sitting))
    name = hashlib.sha256(identity.encode(errors="replace")).hexdigest()[:16]
    names = list(dict.fromkeys(file.name for file in files))
    detail = ", ".join(names) if len(names) < 4 else count(len(names), "file")
    about = json.dumps([summary_of(result).question(), detail]).encode()
    content = {f"{name}.json": result.to_bytes(), f"{name}{_ABOUT}": about}
    try:
        write_folder(folder(), content, overwrite=True, is_private=True)
    except InputError:
        del result
        raise InputError(f"{folder()} cannot be written to") from None
    for old in listed()[MOST_KEPT:]:
        _remove(old.path)
    for left in folder().glob(f"{UNFINISHED}*"):
        with suppress(OSError):
            if time.time() - left.stat().st_mtime > _SECONDS_TO_WRITE:
                left.unlink()


def listed() -> list[Recent]:
    """The latest first."""
    found = []
    for path in folder().glob("*.json"):
        try:
            question, detail = map(one_line, json.loads(path.with_suffix(_ABOUT).read_bytes()))
        except (OSError, ValueError, TypeError):
            question, detail = "An analysis", path.name
        with suppress(OSError):
            found.append(Recent(path, question, detail, path.stat().st_mtime))
    return sorted(found, key=lambda each: -each.time)


def remove(*paths: Path) -> None:
    """After any writing that is under way, which would bring one back."""
    for path in paths:
        _writer.submit(_remove, path).result()


def _remove(path: Path) -> None:
    try:
        for each in (path, path.with_suffix(_ABOUT)):
            each.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(
            f"{path} cannot be removed: {error.strerror}. Delete it by hand."
        ) from None
