"""Numbers and lists as people read them."""

import math
import re
from collections.abc import Iterable, Sequence

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_UNDECODED = re.compile(r"[\ud800-\udfff]")
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_EXPONENT = re.compile(r"(?<![\w.-])(\d(?:\.\d+)?)e-0*(\d+)\b")


def number(value: float, digits: int = 3) -> str:
    """Significant digits, in plain notation where that stays short."""
    if value == 0:
        return "0"
    if not 1e-4 <= abs(value) < 1e7:
        return f"{value:.{digits - 1}e}"
    decimals = max(0, digits - 1 - math.floor(math.log10(abs(value))))
    return f"{value:,.{decimals}f}"


def p_value(log10_p: float) -> str:
    """A p-value from its logarithm, so that a tiny one never prints as 0."""
    if log10_p >= -3:
        return f"{10**log10_p:#.2g}"
    if log10_p < -1e9:
        return "below 1e-1000000000"
    exponent = math.floor(log10_p)
    mantissa = round(10 ** (log10_p - exponent), 2)
    if mantissa >= 10:
        mantissa, exponent = 1.0, exponent + 1
    return f"{mantissa:.2f}e{exponent}"


def typeset(text: str) -> str:
    """With 3.1 × 10⁻¹⁴ for 3.1e-14."""
    return _EXPONENT.sub(lambda m: f"{m[1]} × 10{f'-{m[2]}'.translate(_SUPERSCRIPTS)}", text)


def interval(low: float, high: float) -> str:
    return f"{number(low)} to {number(high)}"


def count(amount: int, noun: str) -> str:
    return f"{amount:,} {noun}{'' if amount == 1 else 's'}"


def one_line(text: str) -> str:
    return _CONTROL.sub(" ", text)


def printable(text: str) -> str:
    """With any bytes that the system could not decode read as Western letters."""
    return _UNDECODED.sub(
        lambda found: bytes([ord(found[0]) & 255]).decode("cp1252", "replace"), text
    )


def shorten(text: str, length: int = 40) -> str:
    return text if len(text) <= length else text[: length - 1] + "…"


def examples(items: Iterable[str], most: int = 3) -> str:
    """The first few items, and how many more there are."""
    listed = list(items)
    shown = ", ".join(shorten(item, 80) for item in listed[:most])
    return shown if len(listed) <= most else f"{shown} and {len(listed) - most:,} more"


def series(items: Sequence[str]) -> str:
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def ratio(log_ratio: float) -> float | None:
    """An odds or hazard ratio, unless it is too extreme to print."""
    return math.exp(log_ratio) if abs(log_ratio) < 50 else None
