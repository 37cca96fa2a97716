"""Numbers as they are written with a decimal point, and as they are written with a decimal comma."""

import re
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from bridge.arrays import Floats

_ORNAMENTS = "^'|^=|\"|[$€£¥] ?| ?[$€£¥]$"
_SPACE_IN_THOUSANDS = "(\\d)[ '’](\\d{3})"
_ACCOUNTANTS_MINUS = r"^\(([\d.,]+)\)$|^([\d.,]+)-$"
_GROUPED = r"^[+-]?[1-9]\d{0,2}[.,]\d{3}$"


def _pattern(decimal: str, thousands: str | None) -> str:
    whole = r"\d+"
    if thousands:
        group = re.escape(thousands)
        whole += rf"|[1-9]\d{{0,2}}({group}\d{{3}})+|[1-9]\d?({group}\d\d)+{group}\d{{3}}"
    mark = re.escape(decimal)
    return rf"^[+-]?(({whole})({mark}\d*)?|{mark}\d+)([eE][+-]?\d+)?$"


def readings(texts: pa.Array, below_thousand: bool) -> tuple[Floats, Floats]:
    """Each cell's value with a decimal point and with a decimal comma. NaN where it cannot be read that way."""
    if below_thousand or not pc.any(pc.match_substring_regex(texts, _GROUPED)).as_py():
        try:
            values = _floats(pc.if_else(pc.equal(texts, ""), None, texts))
        except pa.ArrowInvalid:
            pass
        else:
            return values, values
    texts = pc.replace_substring(pc.replace_substring_regex(pc.utf8_normalize(texts, "NFKC"), _ORNAMENTS, ""), "−", "-")
    texts = pc.replace_substring_regex(texts, _ACCOUNTANTS_MINUS, r"-\1\2")
    for _ in range(2):  # matches cannot overlap, so millions take a second pass
        texts = pc.replace_substring_regex(texts, _SPACE_IN_THOUSANDS, r"\1\2")

    def read(decimal: str, thousands: str) -> Floats:
        fits = pc.match_substring_regex(texts, _pattern(decimal, None if below_thousand else thousands))
        bare = pc.replace_substring(pc.if_else(fits, texts, None), thousands, "")
        return _floats(pc.replace_substring(bare, decimal, "."))

    return read(".", ","), read(",", ".")


def shown_mark(columns: Sequence[pa.ChunkedArray]) -> str | None:
    """The decimal mark, where some cells can be read only with it and none only with the other."""
    shown = set()
    for texts in columns:
        as_point, as_comma = (pc.match_substring_regex(texts, _pattern(*marks)) for marks in (".,", ",."))
        if pc.any(pc.and_not(as_point, as_comma)).as_py():
            shown.add(".")
        if pc.any(pc.and_not(as_comma, as_point)).as_py():
            shown.add(",")
    return shown.pop() if len(shown) == 1 else None


def _floats(texts: pa.Array) -> Floats:
    return np.asarray(texts.cast(pa.float64()).to_numpy(zero_copy_only=False))
