"""Writing analysis.json: a result's fields as plain data. `bwmr_core.saving` reads it back."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, fields
from importlib import metadata
from typing import Any

import msgspec

from bwmr_core.settings import is_given
from bwmr_core.version import __version__

FORMAT = "bwmr-analysis"
FORMAT_VERSION = 2
# Larger files are not for reading by eye, and indenting would double them.
_MOST_BYTES_INDENTED = 10**6


def software_versions() -> dict[str, str]:
    libraries = ("numpy", "scipy", "statsmodels", "pyarrow", "plotly", "matplotlib")
    return {"bwmr": __version__} | {name: metadata.version(name) for name in libraries}


def saved_bytes(
    kind: str, result: Any, check: Mapping[str, tuple[float, float]], grades: Sequence[str]
) -> bytes:
    parts = {each.name: getattr(result, each.name) for each in fields(result) if each.init}
    # A default that holds only where needed is left out, and so comes back as one.
    parts["settings"] = {name: v for name, v in asdict(result.settings).items() if is_given(v)}
    header = {"format": FORMAT, "format_version": FORMAT_VERSION, "software": software_versions()}
    saved = header | {"kind": kind, "grades": grades, "check": check, "analysis": parts}
    compact = msgspec.json.encode(saved, enc_hook=_plain)
    is_small = len(compact) < _MOST_BYTES_INDENTED
    return msgspec.json.format(compact, indent=1) if is_small else compact


def _plain(value: Any) -> object:
    """NumPy's arrays and numbers, and lists that are made on demand. NaN is written as null."""
    return value.tolist() if hasattr(value, "tolist") else list(value)
