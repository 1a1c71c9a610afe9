"""Keeping users' text as text in Streamlit's Markdown."""

import base64
import re

from bwmr_core.common.wording import one_line

_MARKUP = re.compile(r"([!-/:-@\[-`{-~])")
# Streamlit turns these into links, icons or arrows even when they are escaped.
_REWRITTEN = re.compile(
    r"(:(?=//|[\w+/-]+:)|@|www(?=\.)|<(?=[-=])|-(?=[->])|[>~](?==))", re.IGNORECASE
)
_EXPONENT = re.compile(r"(?:\\-)?\d[\d\\.]*e\\-\d+")
_WORD_JOINER = "\u2060"


def plain(text: str) -> str:
    return _MARKUP.sub(r"\\\1", _REWRITTEN.sub(rf"\1{_WORD_JOINER}", one_line(text).strip()))


def as_script(code: str) -> str:
    """Encoded, since the page's sanitiser removes a script that has angle brackets."""
    return f'<script>window.eval(atob("{base64.b64encode(code.encode()).decode()}"))</script>'


def prose(text: str) -> str:
    """`plain`, with numbers such as 1e-08 marked so that style.css keeps each on one line."""
    return _EXPONENT.sub(r":color[\g<0>]", plain(text))
