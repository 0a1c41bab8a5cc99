"""Numbers as people type them."""

import re
from typing import Literal

from geometry.base.errors import InputError

DecimalMark = Literal[".", ","]

LOOKALIKES = {
    **dict.fromkeys(map(ord, "−–‐‑－"), "-"),
    **dict.fromkeys(map(ord, "\u00a0\u2007\u2009\u202f\u3000"), " "),
    **dict.fromkeys(map(ord, "\u200b\u200e\u200f"), ""),
    **{ord(wide): plain for wide, plain in zip("０１２３４５６７８９", "0123456789", strict=True)},
    **{ord(wide): plain for wide, plain in zip("．，；＋’“”„", '.,;+\'"""', strict=True)},
}
"""For `str.translate`: what word processors and input methods put for plain characters."""

_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,' ])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d*))?")
_SPACED_SIGN = re.compile(r"^([+-]) +")
_MINUS_BEHIND = re.compile(r"^([\d.,]+)-$")
_FORTRAN_EXPONENT = re.compile(r"(?<=\d)[dD](?=[+-]\d)")


def parse_number(text: str, decimal: DecimalMark | None = None) -> float | None:
    """The number in `text`, or None if it is not one.

    `decimal` is the file's decimal mark; the other mark may then group thousands. Where it is
    not known either mark is taken, but "1,250" is refused, as it could be a thousand times out.
    """
    text = bare(text)
    if decimal is None and doubtful_mark(text) == ",":
        raise InputError(f"{two_readings(text)}; write the one that you mean")
    decimal = decimal or decimal_mark(text) or "."
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[2] != decimal and grouped[3] in (None, decimal):
        return float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or ''}")
    if decimal == "," and "." in text:
        return None
    text = text.replace(decimal, ".")
    return float(text) if _PLAIN.fullmatch(text) else None


def bare(text: str) -> str:
    """Without the quotes, spaces and spellings that do not change a number."""
    if _PLAIN.fullmatch(text):
        return text
    text = text.translate(LOOKALIKES).strip()
    text = (text[1:] if text.startswith('="') else text).strip("\"'").strip()
    text = _MINUS_BEHIND.sub(r"-\1", _SPACED_SIGN.sub(r"\1", text))
    return _FORTRAN_EXPONENT.sub("e", text)


def doubtful_mark(text: str) -> str | None:
    """The mark in a bare "1,250" or "1.250", which could also be grouping thousands."""
    grouped = _GROUPED.fullmatch(text)
    if grouped and not grouped[3] and grouped[2] in ".," and text.count(grouped[2]) == 1:
        return grouped[2]
    return None


def two_readings(text: str) -> str:
    """Both meanings of a number with a doubtful mark."""
    return f"{text} could be {text.replace(',', '.')} or {re.sub('[.,]', '', text)}"


def decimal_mark(text: str) -> DecimalMark | None:
    """The decimal mark that a bare number proves, if it proves one."""
    last = max(text.rfind("."), text.rfind(","))
    if last < 0 or doubtful_mark(text):
        return None
    repeated = text.count(text[last]) > 1
    return "." if (text[last] == ".") != repeated else ","
