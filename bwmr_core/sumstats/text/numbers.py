"""Numbers as people and programs spell them."""

import math
import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bwmr_core.common.arrays import Floats
from bwmr_core.sumstats.text.columns import Texts, by_value, present

MISSING = frozenset({"", "na", "#na", "n/a", "#n/a", "nan", "null", "none", ".", "-", "nr", "<na>"})
# What papers print for no value.
MISSING |= {"–", "—", "−", "--", "n.a."}
FORMULA_STARTS = ("=", "+", "-", "@")
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212\ufe63", "-"))
_PLAIN = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,9})?"
_TIMES_TEN = re.compile(r"\s*[xX×*·]\s*10\s*\^?\s*\(?([+-]?)\s*(\d+)\)?(?=\s*[*(]|$)")
_FORTRAN = re.compile(r"(?<=\d)[dD](?=[+-]\d)")
_BRACKETED_AFTER = re.compile(r"(?<=\d)\**\s*(?:[(\[].*[)\]]\**|(?:±|\+/-).*)$|(?<=\d)\s*\*+$")
_ACCOUNTANTS_MINUS = re.compile(r"^\(([\d.,][^()]*)\)$|^([\d.,].*)-$")
_SPACED_GROUPS = re.compile(r"(?<=\d)[ '’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_BOUND = r"\s*(-?[\d.,]*\d(?:[eE][+-]?\d+)?)\s*"
_INTERVAL = re.compile(rf"(?:^|[(\[]){_BOUND}(?:-|to|;|,\s|,|:){_BOUND}[)\]]?$")


def is_missing(text: str | None) -> bool:
    return text is None or text.strip().lower() in MISSING


def cell_text(cell: str | None) -> str | None:
    if cell is None:
        return None
    text = cell.strip()
    if text[:1] in "'\"":
        # Undo the guard that spreadsheets, and our own CSV files, put before a formula sign.
        guarded = text[:1] == "'" and text[1:2] in FORMULA_STARTS
        text = text[1:] if guarded else text.strip("'\"")
    return None if text.lower() in MISSING else text


def uses_decimal_comma(cells: Iterable[str | None]) -> bool:
    filled = list(filter(None, cells))
    if "," not in "".join(filled):
        return False
    votes = [cell.rfind(",") - cell.rfind(".") for cell in filled]
    return sum(vote > 0 for vote in votes) > sum(vote < 0 for vote in votes)


def parse_number(text: str | None, decimal_comma: bool, *, whole: bool = False) -> float | None:
    """None for a missing value; ValueError for anything unreadable or ambiguous.

    In a column of `whole` numbers, "1,234" can only be a thousand.
    """
    if text is None:
        return None
    try:
        value = float(text)
        if math.isfinite(value) and "_" not in text and not (decimal_comma and "." in text):
            return value
    except ValueError:
        pass
    plain = _plain_spelling(text, decimal_comma, whole)
    if plain is None:
        return None
    if not math.isfinite(value := float(plain)):
        raise ValueError(text)
    return value


def parse_log10(text: str, decimal_comma: bool) -> float | None:
    """The logarithm of a number such as 1e-400, which is too small for a float."""
    mantissa, _, exponent = (_plain_spelling(text, decimal_comma, False) or "0").partition("e")
    return math.log10(float(mantissa)) + int(exponent or 0) if float(mantissa) > 0 else None


def parse_interval(text: str | None, decimal_comma: bool) -> tuple[float | None, float | None]:
    """The ends of "1.02-1.08", "(-0.1, 0.3)" or "1.05 [1.02 to 1.08]"; infinite if unreadable."""
    found = _INTERVAL.search(text.translate(_DASHES).strip()[:100]) if text else None
    if found is None:
        return None, None
    try:
        return parse_number(found[1], decimal_comma), parse_number(found[2], decimal_comma)
    except ValueError:
        return math.inf, math.inf


def _plain_spelling(text: str, decimal_comma: bool, whole: bool) -> str | None:
    if len(text) > 400:
        raise ValueError(text)
    # The apostrophe and ="…" are how spreadsheets mark a number kept as text.
    text = unicodedata.normalize("NFKC", text).translate(_DASHES).strip().lstrip("'=").strip('"')
    if text.lower() in MISSING:
        return None
    text = _ACCOUNTANTS_MINUS.sub(r"-\1\2", text)
    text = _BRACKETED_AFTER.sub("", _FORTRAN.sub("e", _TIMES_TEN.sub(r"e\1\2", text)))
    text = _SPACED_GROUPS.sub("", text).lower().replace("- ", "-")
    if text.endswith("%"):
        text = text[:-1].rstrip() + "e-2"
    decimal, group = ",." if decimal_comma else ".,"
    integer, has_fraction, fraction = text.partition(decimal)
    if _GROUPED[group].fullmatch(integer):
        if not (whole or has_fraction or integer.count(group) > 1):
            raise ValueError(text)
        text = integer.replace(group, "") + has_fraction + fraction
    elif whole and _GROUPED[decimal].fullmatch(text):
        text = text.replace(decimal, "")
    text = text.replace(",", ".")
    if not re.fullmatch(_PLAIN, text):
        raise ValueError(text)
    return text


def read_numbers(column: Texts, decimal_comma: bool, *, whole: bool = False) -> Floats:
    """NaN where a value is missing, and infinite where it is unreadable.

    Arrow reads the plain spellings, and `parse_number` the others.
    """
    text = column
    # Positions are read for every row of a genome, and integers are the quicker to read.
    if whole and pc.all(pc.ascii_is_decimal(column), skip_nulls=False).as_py():
        with suppress(pa.ArrowInvalid):
            return np.asarray(column.cast(pa.int64()), np.float64)
    if decimal_comma:
        text = pc.replace_substring(text, ".", "?")
        text = text if whole else pc.replace_substring(text, ",", ".")
    try:
        numbers = text.cast(pa.float64())
    except pa.ArrowInvalid:
        text = pc.replace_substring(pc.utf8_trim_whitespace(text), "\u2212", "-")
        plain = pc.match_substring_regex(text, f"^{_PLAIN}$")
        numbers = pc.if_else(plain, text, None).cast(pa.float64())
    values = numbers.to_numpy(zero_copy_only=False)
    odd = ~np.isfinite(values)
    if np.count_nonzero(odd) == column.null_count:
        return values

    def careful(cell: str) -> float | None:
        try:
            return parse_number(cell, decimal_comma, whole=whole)
        except ValueError:
            return math.inf

    odd &= present(column)
    values = values.copy()
    values[odd] = by_value(column.filter(odd), careful, float)
    return values
