"""`service.area`: where the fleet takes riders and may stop. It may drive outside."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Bools, Floats
from bridge.errors import InputError
from bridge.formats.networks.areas import Area
from bridge.formats.networks.features import is_layer, read_features
from bridge.formats.networks.osm_area import read_area
from bridge.network.graph import Network
from bridge.network.places import Tazs

_MARGIN_M = 1.0
"""So that a junction on the border is inside."""
_POINTS_A_SIDE = 20


@dataclass(frozen=True, eq=False)
class ServiceArea:
    """The area on the network."""

    outline: Any
    """A shapely geometry, in the network's metres."""
    has_edge: Bools
    """Whether each edge ends inside."""

    @classmethod
    def on(cls, network: Network, area: list[float] | Path) -> "ServiceArea":
        import shapely

        from bridge.network.building.outlines import lay_on_network

        if network.has_made_up_layout:
            raise InputError("service.area cannot be laid on a made-up layout. Take it out, or set network.nodes.")
        shape, crs = _shape(area)
        (placed,) = lay_on_network([Area("", outline=shape)], crs, network)
        outline = shapely.buffer(placed.outline, _MARGIN_M, join_style="mitre")
        has_edge = shapely.intersects_xy(outline, network.end_xy)
        if len(np.unique(network.to_junction[has_edge & network.can_stop])) < 2:
            middle = network.lon_lat or np.median(network.end_xy, axis=0)
            raise InputError(
                "service.area holds no street where a vehicle can stop, or only one junction. The network lies around "
                f"{middle[0]:.3f}, {middle[1]:.3f}. A box is [west, south, east, north]."
            )
        return cls(outline, has_edge)

    def contains(self, xy: Floats) -> Bools:
        import shapely

        return np.asarray(shapely.intersects_xy(self.outline, xy))

    def restricted(self, network: Network, tazs: Tazs) -> tuple[Network, Tazs]:
        """With no stop outside, so that no zone, lot or waiting vehicle is there."""
        edges = tuple(own[self.has_edge[own]] for own in tazs.edges)
        if not any(map(len, edges)):
            raise InputError("No TAZ has a street in service.area. Widen the area, or set other zones in zones.taz.")
        return replace(network, can_stop=network.can_stop & self.has_edge), replace(tazs, edges=edges)


def _shape(area: list[float] | Path) -> tuple[Any, str | None]:
    import shapely

    if isinstance(area, list):
        box = shapely.box(*area)
        return shapely.segmentize(box, box.length / 4 / _POINTS_A_SIDE), None  # its sides bend when projected
    if not is_layer(area):
        return read_area(area, "service.area"), None
    features = read_features(area, "Polygon")
    shape = shapely.union_all(shapely.make_valid(features.shapes[features.is_usable(dimensions=2)]))
    if not shape.area:
        raise InputError(f"service.area: {area.name} has no polygon. Name a layer of polygons, or give a box.")
    return shape, features.crs
