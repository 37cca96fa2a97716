"""Finding the junctions of lines that name no nodes, and the positions of nodes that only lines give."""

from collections import Counter, defaultdict
from typing import Any

import numpy as np
import pandas as pd
import shapely

from bridge.arrays import Floats, Ints
from bridge.findings import Findings

_GAP_M = 0.5
_GAP_DEGREES = 5e-6
_MOST_CROSSING_SHARE = 0.1


def split_at_junctions(shapes: Any, findings: Findings) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The nodes, numbered from the west, and the pieces between them: `row`, `share` of it, `shape` and both nodes.

    Lines join where they share a point, and where one ends within half a metre of another.
    """
    parts, row_of_part = shapely.get_parts(shapely.remove_repeated_points(shapes), return_index=True)
    xy, part = shapely.get_coordinates(parts, return_index=True)
    gap = _GAP_DEGREES if np.abs(xy).max() <= 180 else _GAP_M
    xy, part = _with_touching_ends(_with_ends_joined(xy, part, gap), part, gap)
    points, point = np.unique(xy @ [1, 1j], return_inverse=True)
    cuts = np.flatnonzero(_is_junction(point, part)[point])
    is_piece = part[cuts[:-1]] == part[cuts[1:]]
    first, last = cuts[:-1][is_piece], cuts[1:][is_piece]
    used, number = np.unique(point[[first, last]].ravel(), return_inverse=True)
    names = np.arange(1, len(used) + 1).astype(str)
    along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(xy, axis=0).T))])
    row = row_of_part[part[first]]
    drawn = along[last] - along[first] + 1e-12
    pieces = pd.DataFrame({"row": row, "share": drawn / np.bincount(row, drawn)[row]})
    pieces["from_node"], pieces["to_node"] = names[number.reshape(2, -1)]
    pieces["shape"] = pd.Series([xy[a : b + 1] for a, b in zip(first, last, strict=True)], dtype=object)
    findings.notes.append(f"The lines are joined at {len(used):,} junctions, into {len(pieces):,} roads.")
    _report_crossings(pieces, findings)
    return pd.DataFrame({"id": names, "x": points[used].real, "y": points[used].imag}), pieces


def nodes_at_ends(links: pd.DataFrame) -> pd.DataFrame:
    """A line may be drawn either way, so a node lies where most of its lines have an end."""
    votes: dict[str, Counter[tuple[float, ...]]] = defaultdict(Counter)
    for start, end, shape in zip(links["from_node"], links["to_node"], links["shape"], strict=True):
        for node, own, other in [(start, 0, -1), (end, -1, 0)] if shape is not None else []:
            votes[node].update({tuple(shape[own]): 11})
            votes[node].update({tuple(shape[other]): 10})
    return pd.DataFrame([(node, *own.most_common(1)[0][0]) for node, own in votes.items()], columns=["id", "x", "y"])


def _is_end(part: Ints) -> np.ndarray:
    return np.asarray((np.diff(part, prepend=-1) != 0) | (np.diff(part, append=-1) != 0))


def _is_junction(point: Ints, part: Ints) -> np.ndarray:
    """For each point, whether lines end or part there. A bend that a road's two directions share is no junction."""
    steps = np.sort(np.column_stack([point[:-1], point[1:]])[np.diff(part) == 0], axis=1)
    distinct = np.unique(steps[steps[:, 0] != steps[:, 1]], axis=0)
    is_junction = np.bincount(distinct.ravel(), minlength=point.max() + 1) > 2
    is_junction[point[_is_end(part)]] = True
    return is_junction


def _with_ends_joined(xy: Floats, part: Ints, gap: float) -> Floats:
    """Every point that lies where one of the ends did moves with it."""
    from scipy.spatial import KDTree

    points, point = np.unique(xy @ [1, 1j], return_inverse=True)
    ends = np.unique(point[_is_end(part)])
    end_xy = np.column_stack([points[ends].real, points[ends].imag])
    _, near = KDTree(end_xy).query(end_xy, k=8, distance_upper_bound=gap)
    leader = near.min(axis=1)
    points[ends] = points[ends[leader[leader]]]
    return np.column_stack([points.real, points.imag])[point]


def _with_touching_ends(xy: Floats, part: Ints, gap: float) -> tuple[Floats, Ints]:
    """A loose end that touches another line between its points becomes a point of that line too."""
    _, point, uses = np.unique(xy @ [1, 1j], return_inverse=True, return_counts=True)
    loose = np.flatnonzero(_is_end(part) & (uses[point] == 1))
    steps = np.flatnonzero(np.diff(part) == 0)
    tree = shapely.STRtree(shapely.linestrings(np.stack([xy[steps], xy[steps + 1]], axis=1)))
    found = tree.query(shapely.points(xy[loose]), predicate="dwithin", distance=gap)
    end = loose[found[0]]
    step = steps[found[1]]
    end, step = end[part[end] != part[step]], step[part[end] != part[step]]
    end, first = np.unique(end, return_index=True)
    step = step[first]
    order = np.lexsort((np.hypot(*(xy[end] - xy[step]).T), step))
    end = end[order]
    step = step[order]
    return np.insert(xy, step + 1, xy[end], axis=0), np.insert(part, step + 1, part[step])


def _report_crossings(pieces: pd.DataFrame, findings: Findings) -> None:
    owner = np.repeat(np.arange(len(pieces)), [len(points) for points in pieces["shape"]])
    lines = shapely.linestrings(np.concatenate(list(pieces["shape"])), indices=owner)
    if count := shapely.STRtree(lines).query(lines, predicate="crosses").shape[1] // 2:
        fact = f"Lines that cross with no point in common are not joined, as at a bridge: {count:,} crossings."
        if count > _MOST_CROSSING_SHARE * len(pieces):
            findings.warnings.append(f"{fact} If those are junctions, split the lines there in your GIS.")
        else:
            findings.notes.append(fact)
