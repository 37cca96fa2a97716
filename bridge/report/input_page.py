"""The page of `check --map`: the roads, the zones and the trip ends, as they were understood."""

import math
from pathlib import Path
from typing import NamedTuple, SupportsFloat

import numpy as np

from bridge.arrays import Floats
from bridge.demand.places.doors import Doors
from bridge.demand.places.trip_ends import TripEnds
from bridge.errors import InputError
from bridge.network.graph import Network
from bridge.network.places import Zones
from bridge.network.service_stops import StopsInReach
from bridge.network.transit.system import Transit
from bridge.report.charts import BLUE, DARK, GREEN, GREY, ORANGE, PINK, RED, SKY, Json
from bridge.report.page import write_page
from bridge.report.playback import on_the_map, packed
from bridge.report.transit import published_lines
from bridge.results.borders import rings_of

SPEED_BANDS = {20: GREY, 35: SKY, 55: BLUE, 80: GREEN, 135: ORANGE, math.inf: RED}
"""The colour of the roads up to each speed in km/h."""
_MOST_BENDS = 400_000
_GRID = 65_535


class Meeting(NamedTuple):
    """Where riders meet the fleet."""

    at_lots: bool
    ends_by_edge: Floats
    reach: StopsInReach | None


def write_input_page(
    path: Path,
    title: str,
    network: Network,
    zones: Zones,
    ends: TripEnds,
    found: Json,
    doors: Doors | None = None,
    meeting: Meeting | None = None,
    transit: Transit | None = None,
) -> Path:
    """`found` is what `check` prints."""
    shapes = [*np.split(network.shape_xy, network.shape_start[1:-1]), *network.left_out_shapes]
    points = np.concatenate(shapes)
    corner, size_m = points.min(axis=0), np.ptp(points, axis=0)
    unit_m, step = max(float(size_m.max()), 1.0) / _GRID, math.ceil(len(points) / _MOST_BENDS)

    def lines(own: list[Floats]) -> Json:
        kept = [np.vstack([shape[:-1:step], shape[-1]]) for shape in own]
        xy = np.rint((np.vstack([*kept, np.zeros((0, 2))]) - corner) / unit_m)
        blank = packed(np.zeros(len(own)))
        counts = packed([len(shape) for shape in kept])
        return {
            "unitM": unit_m,
            "xy": packed(xy),
            "pointCounts": counts,
            "tenths": blank,
            "zone": blank,
            "canStop": blank,
        }

    kmh = np.round(network.speed_mps * 3.6)
    band = np.searchsorted(list(SPEED_BANDS), kmh)
    data = {
        "charts": {},
        "roads": lines(shapes[: len(network)]) | {"zone": packed(zones.of_edge), "canStop": packed(network.can_stop)},
        "leftOut": lines(shapes[len(network) :]),
        "size": np.maximum(size_m, 1).tolist(),
        "serviceArea": on_the_map(rings_of([doors.area.outline]) if doors and doors.area else [], corner),
        "stops": _stops(meeting, network, corner),
        "band": packed(band),
        "lanes": packed(network.open_lanes),
        "colours": {"bands": list(SPEED_BANDS.values()), "leftOut": PINK, "end": DARK, "far": RED},
        "zones": {"ids": list(map(str, zones.ids)), "lots": packed(zones.lot_edge)},
        "ends": {
            "xy": np.rint(np.hstack([ends.asked_xy, ends.stop_xy]) - np.tile(corner, 2)).astype(np.int64).tolist(),
            "movedM": np.rint(ends.moved_m).astype(np.int64).tolist(),
            "isLeftOut": packed(ends.is_left_out),
            "count": ends.count.round(1).tolist(),
        },
        "transit": transit and published_lines(transit, corner),
        "unit": {"name": "km", "metres": 1000},
    }
    road_km = np.bincount(band, network.length_m, len(SPEED_BANDS)) / 1000
    try:
        return write_page(
            path,
            "inputs.html",
            ["charts.js", "roads.js", "map.js", "city.js", "transit.js", "inputs.js"],
            data,
            with_charts=False,
            title=title,
            settings=[],
            found=found,
            is_made_up=network.has_made_up_layout,
            has_service_area=bool(data["serviceArea"]),
            tiles=[*_tiles(network, size_m, ends, found), *_meeting_tiles(meeting, found)],
            has_stops=bool(data["stops"]),
            bands=[
                (_band_name(at), colour, f"{road_km[at]:,.1f} km") for at, colour in enumerate(SPEED_BANDS.values())
            ],
            colours=data["colours"],
            moves=_moves(ends),
            left_out=[(reason, f"{count:,}") for reason, count in found["inputs"]["left_out"].items() if count],
        )
    except OSError as error:
        raise InputError(f"{path} cannot be written: {error.strerror}. Name another file after --map.") from error


def _band_name(band: int) -> str:
    tops = list(SPEED_BANDS)
    return f"Up to {tops[band]} km/h" if band < len(tops) - 1 else f"Over {tops[-2]} km/h"


def _distance(metres: SupportsFloat) -> str:
    metres = float(metres)
    return f"{metres:,.0f} m" if metres < 1000 else f"{metres / 1000:,.{int(metres < 100_000)}f} km"


def _tiles(network: Network, size_m: Floats, ends: TripEnds, found: Json) -> list[tuple[str, str, str]]:
    """The figures in which a wrong unit or a wrong system shows."""
    inputs, kmh, lanes = found["inputs"], network.speed_mps * 3.6, network.open_lanes
    tiles = [
        ("Extent in km", f"{size_m[0] / 1000:,.1f} × {size_m[1] / 1000:,.1f}", _whereabouts(network)),
        ("Roads", f"{inputs['road_km']:,.1f} km", f"{inputs['edges']:,} edges, {inputs['edges_left_out']:,} left out"),
        (
            "Typical road",
            _distance(float(np.median(network.length_m))),
            f"Lanes: {np.median(lanes):g}, at most {lanes.max()}",
        ),
        ("Typical speed", f"{np.median(kmh):.0f} km/h", f"From {kmh.min():.0f} to {kmh.max():.0f}"),
        ("Requests", f"{found['requests']:,}", f"Of {inputs['trips_read']:,.0f} trips, in {inputs['zones']:,} zones"),
    ]
    if ends.count.sum():
        middle_m = float(np.quantile(ends.moved_m, 0.5, weights=ends.count, method="inverted_cdf"))
        far = ends.count[ends.is_left_out].sum() / ends.count.sum()
        tiles.append(("Trip end to the roads", _distance(middle_m), f"The median; {far:.1%} are too far"))
    return tiles


def _meeting_tiles(meeting: Meeting | None, found: Json) -> list[tuple[str, str, str]]:
    if meeting and meeting.at_lots:
        return [("Trip end to its lot", _distance(found["inputs"]["mean_moved_m"]), "The mean, in a straight line")]
    if not meeting or not (reach := meeting.reach) or not (ends := meeting.ends_by_edge).any():
        return []
    walks = (ends > 0) & (reach.count > 0)
    mean = _distance(np.average(reach.walk_m[reach.first_row[walks]], weights=ends[walks])) if walks.any() else "None"
    return [
        ("Stops", f"{len(reach.stops):,}", f"{len(reach.stops.left_out_xy):,} more are left out"),
        ("Walk to the nearest stop", mean, f"The mean; {1 - ends[walks].sum() / ends.sum():.1%} have none in reach"),
    ]


def _stops(meeting: Meeting | None, network: Network, corner: Floats) -> Json | None:
    if not meeting or not (reach := meeting.reach):
        return None
    places = {
        "kept": network.end_xy[reach.stops.edge],
        "leftOut": reach.stops.left_out_xy,
        "outOfReach": network.end_xy[(meeting.ends_by_edge > 0) & (reach.count == 0)],
    }
    return {name: np.unique(np.rint(xy - corner), axis=0).tolist() for name, xy in places.items()}


def _whereabouts(network: Network) -> str:
    if not network.lon_lat:
        return "Made up" if network.has_made_up_layout else "Local coordinates"
    lon, lat = network.lon_lat
    return f"At {abs(lat):.2f}° {'NS'[lat < 0]}, {abs(lon):.2f}° {'EW'[lon < 0]}"


def _moves(ends: TripEnds) -> list[tuple[str, str]]:
    tops_m, placed = [1, 100, 300, 1000], ~ends.is_left_out
    names = ["Not moved", *(f"Up to {_distance(top_m)}" for top_m in tops_m[1:]), "Further", "Too far, left out"]
    counts = [
        *np.bincount(np.searchsorted(tops_m, ends.moved_m[placed]), ends.count[placed], 5),
        ends.count[~placed].sum(),
    ]
    return [(name, f"{count / (ends.count.sum() or 1):.1%}") for name, count in zip(names, counts, strict=True)]
