"""Bringing the outlines and centres of TAZs into the network's coordinates."""

import dataclasses
from collections.abc import Callable

import numpy as np
import shapely

from bridge.arrays import Floats
from bridge.formats.networks.areas import Area
from bridge.network.building.coordinates import could_be_degrees, parse_crs
from bridge.network.graph import Network
from bridge.network.projection import LON_LAT


def lay_on_network(areas: list[Area], crs: str | None, network: Network) -> list[Area]:
    """Unless both lie on the earth, polygons are in the network file's coordinates or SUMO's, whichever fit better."""
    projection = network.projection
    stated = parse_crs(crs or "")
    if stated is None or not stated.is_projected:  # GeoJSON claims degrees by default, whatever it holds
        are_degrees = could_be_degrees(shapely.get_coordinates([area.outline for area in areas]))
        crs = (crs if stated else LON_LAT) if are_degrees else None
    if crs and projection.crs:
        return place_areas(areas, lambda points: projection.to_network(points, crs))
    ends = shapely.multipoints(network.end_xy)

    def misfit(placed: list[Area]) -> float:
        return float(np.abs(shapely.total_bounds([area.outline for area in placed]) - ends.bounds).sum())

    as_in_file = place_areas(areas, projection.from_file)
    return as_in_file if projection.scale != 1 else min(as_in_file, areas, key=misfit)


def place_areas(areas: list[Area], to_network: Callable[[Floats], Floats]) -> list[Area]:
    """The areas in the network's metres. What the projection cannot reach is put far away."""

    def place(points: Floats) -> Floats:
        return np.nan_to_num(to_network(points), nan=1e9, posinf=1e9, neginf=-1e9)

    centres = place(np.array([area.centre or (0, 0) for area in areas], dtype=float).reshape(-1, 2))
    outlines = shapely.transform(np.array([area.outline for area in areas], dtype=object), place)
    return [
        dataclasses.replace(area, centre=tuple(centre) if area.centre else None, outline=outline)
        for area, centre, outline in zip(areas, centres.tolist(), shapely.make_valid(outlines), strict=True)
    ]
