"""The box or polygon that `network.area` cuts from a map."""

from pathlib import Path
from typing import Any

from bridge.errors import InputError
from bridge.formats.networks.features import is_layer, read_features
from bridge.formats.text_file import open_text

MAX_POLY_CHARACTERS = 50_000_000


def read_area(area: list[float] | Path, key: str = "network.area") -> Any:
    """A shapely geometry in longitude and latitude."""
    import shapely

    if isinstance(area, list):
        return shapely.box(*area)
    shape = _of_layer(area) if is_layer(area) else _of_poly_file(area, key)
    if not shape.area or not shapely.box(-180, -90, 180, 90).covers(shape):
        raise InputError(f"{key}: {area.name} has no polygon in degrees or in a stated system. Export it again.")
    return shape


def _of_layer(path: Path) -> Any:
    import numpy as np
    import shapely
    from pyproj import Transformer
    from pyproj.exceptions import ProjError

    features = read_features(path, "Polygon")
    shape = shapely.union_all(shapely.make_valid(features.shapes[features.is_usable(dimensions=2)]))
    try:
        to_degrees = Transformer.from_crs(features.crs or "EPSG:4326", "EPSG:4326", always_xy=True)
    except ProjError as error:
        raise InputError(f"network.area: {path.name} is in no known system. Export it in degrees.") from error
    return shapely.transform(shape, lambda xy: np.nan_to_num(np.column_stack(to_degrees.transform(*xy.T)), posinf=999))


def _of_poly_file(path: Path, key: str) -> Any:
    """Osmosis's format: a name, and then rings, each with a name, a point a line and END. `!` marks a hole."""
    import shapely

    with open_text(path) as file:
        lines = [line.split() for line in file.read(MAX_POLY_CHARACTERS).splitlines() if line.strip()]
    shape = shapely.Polygon()
    name = ""
    ring = list[tuple[float, float]]()
    try:
        for words in lines[1:]:
            if words[0].upper() == "END":
                part = shapely.make_valid(shapely.Polygon(ring))
                shape = shape.difference(part) if name[:1] == "!" else shape.union(part)
                name = ""
                ring = []
            elif name:
                ring.append((float(words[0]), float(words[1])))
                if not all(abs(part) < 1e9 for part in ring[-1]):
                    raise ValueError
            else:
                name = words[0]
    except (ValueError, IndexError, shapely.errors.GEOSException):
        name = "unreadable"
    if name:
        raise InputError(f"{key}: {path.name} is neither a GIS layer nor a whole .poly file. Export it as one.")
    return shape
