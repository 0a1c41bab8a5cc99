"""Numbers as people type them."""

import re
from typing import Literal

from geometry.errors import InputError

DecimalMark = Literal[".", ","]

_PLAIN = re.compile(r"[+-]?((\d+\.?\d*|\.\d+)(e[+-]?\d+)?|inf|infinity)", re.IGNORECASE | re.ASCII)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2},\d{3}")


def parse_number(text: str, decimal: DecimalMark | None = None) -> float | None:
    """The number in `text`, or None if it is not one.

    `decimal` is the file's decimal mark. Where that is not known either mark is taken, but
    "1,250" is refused, as it could be a thousand times out.
    """
    text = text.strip().strip("\"'").strip().replace("−", "-")
    if decimal is None and _THOUSANDS_OR_DECIMAL.fullmatch(text):
        raise InputError(
            f"{text} could be {text.replace(',', '.')} or {text.replace(',', '')}; "
            "write the one that you mean"
        )
    if decimal == "," and "." in text:
        return None
    if decimal != ".":
        text = text.replace(",", ".")
    return float(text) if _PLAIN.fullmatch(text) else None
