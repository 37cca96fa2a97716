"""Matching the ids in a demand file to the network's, after a spreadsheet has had them."""

import re
import unicodedata
from collections.abc import Iterable, Sequence

import numpy as np

from bridge.arrays import Ints, Texts


def id_key(text: str) -> str:
    """`012`, `12.0` and `12` are one id, and so are `North` and `north`."""
    text = unicodedata.normalize("NFKC", text)
    whole = re.fullmatch(r"(\d+)(?:[.,]0{1,2})?", text.strip())
    return whole[1].lstrip("0") or "0" if whole else " ".join(text.casefold().split())


def match_ids(ids: Iterable[str], known: Sequence[str] | Texts) -> Ints:
    """Each id's index in `known`, or -1. Another spelling matches only where it can mean one id alone."""
    exact = {text: index for index, text in enumerate(known)}
    loose: dict[str, int] = {}
    for text, index in exact.items():
        key = id_key(text)
        loose[key] = -1 if key in loose else index
    return np.array([exact[text] if text in exact else loose.get(id_key(text), -1) for text in ids], dtype=np.int64)
