"""Which lookups of an OMX file name the zones of its rows and of its columns."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Texts
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.formats.table.header import plain
from bridge.formats.table.records import cell_text

_ID_LOOKUPS = ("taz", "zone", "no", "id", "mainindex", "index")
_ROLES = ("from_zone", "to_zone")
_SIDES = ("rows", "columns")
_SIDE_WORDS = (r"rows?|o|orig\w*|from|prod\w*|source|i", r"col(umn)?s?|d|dest\w*|to|attr\w*|target|j")


def zone_ids_of_sides(
    path: Path, lookups: dict[str, Any], shape: tuple[int, int], columns: Mapping[str, str], findings: Findings
) -> list[Texts]:
    """A lookup whose values repeat groups the zones, and does not name them. `columns` is `demand.columns`."""
    values = {
        name: [cell_text(value.decode(errors="replace") if isinstance(value, bytes) else value) for value in data[:]]
        for name, data in lookups.items()
        if data.ndim == 1 and data.shape[0] in shape and data.dtype.itemsize < 1000
    }
    side_of = {name: _side(name, lookups[name]) for name in values}
    candidates = []
    for side, size in enumerate(shape):
        fitting = [name for name, ids in values.items() if len(ids) == size]
        wanted = columns.get(_ROLES[side])
        if wanted and wanted not in fitting:
            raise InputError(
                f'{path.name} has no lookup "{wanted}". Set demand.columns.{_ROLES[side]} to one of: {fitting}.'
            )
        unique = [name for name in fitting if len(set(values[name])) == size]
        own = [name for name in unique if side_of[name] == side]
        like_rows = [name for name in fitting if side and name == columns.get("from_zone") and side_of[name] is None]
        shared = [name for name in unique if side_of[name] is None]
        candidates.append([wanted] if wanted else like_rows or own or shared or unique)
    chosen = [min(names, key=_rank, default=None) for names in candidates]
    if shape[0] != shape[1] and None in chosen:
        side = chosen.index(None)
        raise InputError(
            f"{path.name} is not a square, and has no lookup of ids for its {shape[side]:,} {_SIDES[side]}. Add one."
        )
    rows = chosen[0] or chosen[1]
    across = chosen[1] or chosen[0]
    if rows is None or across is None:
        findings.warnings.append(
            f"{path.name} has no lookup of ids, so its zones are taken as 1 to {shape[0]:,}. Add one."
        )
        return [np.arange(1, size + 1).astype(str).astype(object) for size in shape]
    fact = f'The zones of {path.name} go by its lookup "{rows}"'
    if across != rows:
        fact += f' for the rows and "{across}" for the columns'
    others = [name for names in candidates for name in names if values[name] not in (values[rows], values[across])]
    if others:
        findings.warnings.append(
            f"{fact}, and not {', '.join(dict.fromkeys(others))}. Set demand.columns.from_zone to choose, and "
            "to_zone if the columns have their own."
        )
    else:
        findings.notes.append(f"{fact}.")
    return [np.array(values[name], dtype=object) for name in (rows, across)]


def _side(name: str, lookup: Any) -> int | None:
    """0 for the rows and 1 for the columns, by the standard's attribute DIM or else by the name."""
    for key in ("DIM", "dim"):
        if (stated := np.ravel(lookup.attrs.get(key, [])).tolist()) in ([0], [1]):
            return int(stated[0])
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", name)]
    sides = [side for side, pattern in enumerate(_SIDE_WORDS) if any(re.fullmatch(pattern, word) for word in words)]
    return sides[0] if len(sides) == 1 else None


def _rank(name: str) -> int:
    return [part in plain(name) for part in (*_ID_LOOKUPS, "")].index(True)
