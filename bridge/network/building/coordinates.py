"""From a table's coordinates to metres on a plane that does not stretch the region."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from bridge.arrays import Floats
from bridge.errors import InputError
from bridge.findings import Findings
from bridge.network.projection import LON_LAT, transform

MOST_STRETCH = 0.01
_INHABITED_LATITUDES = (-60, 79)


@dataclass(frozen=True)
class Plane:
    """Where `source` is unknown, coordinates are only scaled."""

    source: str | None = None
    crs: str | None = None
    is_swapped: bool = False
    scale: float = 1.0
    stretches: tuple[float, ...] = ()
    """The factors by which lengths would be off, had they been measured on a map in a usual projection."""

    def place(self, points: Floats) -> Floats:
        points = points[:, ::-1] if self.is_swapped else points
        return transform(points, self.source, self.crs) if self.source != self.crs else points * self.scale


def parse_crs(text: str | int) -> Any:
    """None for a system that is unknown or not tied to the earth."""
    from pyproj import CRS
    from pyproj.exceptions import CRSError

    try:
        crs = CRS.from_user_input(text)
    except CRSError:
        return None
    return crs if crs.is_projected or crs.is_geographic else None


def could_be_degrees(xy: Floats) -> bool:
    return bool(np.abs(xy).max() <= 180 and np.abs(xy).max(axis=0).min() <= 90)


def stretch(crs: str, lon_lat: Floats) -> float:
    """Metres on the map for one metre on the ground."""
    from pyproj import Proj

    factors = Proj(crs).get_factors(*lon_lat)
    return float(np.sqrt(factors.areal_scale))


def choose_plane(xy: Floats, given: str | int | None, stated: str | None, name: str, findings: Findings) -> Plane:
    """`given` is the scenario's system and is obeyed. `stated` is the file's, and is checked against the numbers."""
    crs = parse_crs(given or stated or "")
    if given and crs is None:
        raise InputError(f'network.crs is "{given}", which is no known coordinate system. Write it like "EPSG:3735".')
    if crs is not None and crs.is_geographic != could_be_degrees(xy) and (crs.is_geographic or not given):
        if given:
            raise InputError(f"network.crs is in degrees, but the nodes of {name} are not. Set their projected system.")
        crs = None
    if stated and crs is None:
        findings.warnings.append(f'The nodes of {name} do not fit its stated system "{stated[:60]}". Set network.crs.')
    if crs is None and not could_be_degrees(xy):
        return Plane()
    source = crs.to_string() if crs else LON_LAT
    is_swapped = (crs is None or crs.is_geographic) and _is_swapped(xy)
    lon_lat = transform(xy[:, ::-1] if is_swapped else xy, source, LON_LAT)
    if not np.isfinite(lon_lat).all():
        raise InputError(f"Some nodes of {name} lie outside the system {source[:60]}. Correct them, or network.crs.")
    centre = np.median(lon_lat, axis=0)
    own = stretch(source, centre) if crs and crs.is_projected else 1.0
    is_fit = crs and crs.is_projected and crs.axis_info[0].unit_conversion_factor == 1 and abs(own - 1) < MOST_STRETCH
    utm = f"EPSG:{(32601 if centre[1] >= 0 else 32701) + int((centre[0] + 180) // 6) % 60}"
    web_mercator = float(1 / np.cos(np.radians(centre[1])))
    return Plane(source, source if is_fit else utm, is_swapped, stretches=(own, web_mercator))


def _is_swapped(xy: Floats) -> bool:
    south, north = _INHABITED_LATITUDES
    x, y = np.median(xy, axis=0)
    return bool(not south < y < north and south < x < north)
