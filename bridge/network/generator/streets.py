"""The street grid: blocks are halved, the busiest first, and the whole is then bent."""

import heapq
from bisect import bisect_left, bisect_right
from collections import defaultdict
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.network.generator.land import Land
from bridge.network.generator.sketch import Sketch
from bridge.seeds import stream

_SIDE = 2**16  # of the first block, in lattice steps
_SMALLEST_BLOCK_M = 90.0
_AREA_POWER = 0.17  # a place with 100 times the density gets streets 7 times closer
_GAP_SHARE = 0.22  # of the streets on the last cuts are left out; fewer on earlier cuts
_WAVES = ((40_000, 0.018), (14_000, 0.011), (5_000, 0.010))  # length in metres, and height as a share of it
_COUNTRY_BLOCK_M = 2_500.0  # from this size on, blocks are as crooked as they get


@dataclass(frozen=True, eq=False)
class Grid:
    """The junctions of the street grid, and the streets between them."""

    xy: Floats
    spacing_m: Floats
    """The shortest street at each junction."""
    ends: Ints
    rank: Floats
    """From 0 for a street on the first cut to 1 for one on the last. Early cuts run far, and become the main roads."""


def lay_grid(sketch: Sketch, land: Land, cut_count: int) -> Grid:
    rng = stream("region streets", sketch.seed)
    waves = [(length_m, height, *rng.uniform(0, 2 * np.pi, 2)) for length_m, height in _WAVES for _ in range(3)]
    cos = np.cos(np.radians(sketch.streets.bearing))
    sin = np.sin(np.radians(sketch.streets.bearing))
    turn = np.array([[cos, sin], [-sin, cos]])

    flat_xy = (land.dot_xy - _bend(land.dot_xy, waves)) @ turn
    corner_xy = flat_xy.min(axis=0)
    step_m = np.ptp(flat_xy, axis=0).max() / _SIDE
    lattice, ends, rank = _streets_along(_cuts((flat_xy - corner_xy) / step_m, cut_count, _SMALLEST_BLOCK_M / step_m))

    spacing_m = np.full(len(lattice), np.inf)
    length_m = step_m * np.abs(lattice[ends[:, 0]] - lattice[ends[:, 1]]).sum(axis=1)
    np.minimum.at(spacing_m, ends, length_m[:, None])
    xy = (lattice * step_m + corner_xy) @ turn.T
    crookedness_m = 0.36 * spacing_m * np.minimum(spacing_m / _COUNTRY_BLOCK_M, 1) ** 0.75
    xy += _bend(xy, waves) + rng.uniform(-1, 1, xy.shape) * crookedness_m[:, None]
    built = rng.random(len(ends)) >= _GAP_SHARE * rank
    return Grid(xy, spacing_m, ends[built], rank[built])


def _bend(xy: Floats, waves: list[tuple[float, ...]]) -> Floats:
    """Sideways waves, which turn the grid without crowding it."""
    shift = np.zeros_like(xy)
    for length_m, height, heading, phase in waves:
        along_m = xy[:, 0] * np.cos(heading) + xy[:, 1] * np.sin(heading)
        shift += np.outer(
            height * length_m * np.sin(2 * np.pi * along_m / length_m + phase), [-np.sin(heading), np.cos(heading)]
        )
    return shift


def _cuts(dots: Floats, count: int, smallest: float) -> list[tuple[int, int, int, int]]:
    """Each cut as (axis, where on that axis, from, to along the other), in the order made."""
    blocks = [(0.0, (0, 0), (_SIDE, _SIDE), dots)]
    cuts: list[tuple[int, int, int, int]] = []
    while blocks and len(cuts) < count:
        _, low, size, inside = heapq.heappop(blocks)
        axis = int(size[1] > size[0])
        half = (size[0] // 2, size[1]) if axis == 0 else (size[0], size[1] // 2)
        if half[axis] < max(smallest, 1):
            continue
        middle = (low[0] + half[0], low[1]) if axis == 0 else (low[0], low[1] + half[1])
        cuts.append((axis, middle[axis], low[1 - axis], low[1 - axis] + size[1 - axis]))
        below = inside[:, axis] < middle[axis]
        for corner, part in ((low, inside[below]), (middle, inside[~below])):
            if len(part):
                heapq.heappush(blocks, (-len(part) * (half[0] * half[1]) ** _AREA_POWER, corner, half, part))
    return cuts


def _streets_along(cuts: list[tuple[int, int, int, int]]) -> tuple[Ints, Ints, Floats]:
    """Junctions on the lattice, and the streets between them with their ranks."""
    stops_on: dict[tuple[int, int], set[int]] = defaultdict(set)
    for axis, where, start, end in cuts:
        stops_on[axis, where] |= {start, end}
        stops_on[1 - axis, start].add(where)
        stops_on[1 - axis, end].add(where)
    in_order = {line: sorted(stops) for line, stops in stops_on.items()}

    junctions: dict[tuple[int, int], int] = {}
    ends: list[tuple[int, int]] = []
    rank = []
    for order, (axis, where, start, end) in enumerate(cuts):
        stops = in_order[axis, where]
        stops = stops[bisect_left(stops, start) : bisect_right(stops, end)]
        points = [(where, stop) if axis == 0 else (stop, where) for stop in stops]
        ends += pairwise(junctions.setdefault(point, len(junctions)) for point in points)
        rank += [order / len(cuts)] * (len(points) - 1)
    return np.array(list(junctions)), np.array(ends), np.array(rank)
