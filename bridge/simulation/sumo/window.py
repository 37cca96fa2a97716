"""What a person sees in sumo-gui: roads, zones, each lot with its parked vehicles, and vehicles by purpose."""

import colorsys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from bridge.arrays import Floats, Ints
from bridge.simulation.record import Purpose
from bridge.simulation.setup import Setup
from bridge.simulation.sumo.files import write_xml
from bridge.simulation.sumo.fleet_types import COLOURS, DRIVE_PREFIX
from bridge.simulation.sumo.service_marks import SERVICE_COLOUR, ServiceMarks

_LEGEND = ("with riders", "to a pickup", "repositioning", "to a site; on its plugs", "to parking", "parked")
_BLACK = (0, 0, 0)
# At a region's zoom nothing is a pixel wide, so everything that matters keeps a constant size on the screen.
_SCHEME = """<scheme name="fleet">
        <background backgroundColor="white" showGrid="0"/>
        <edges laneEdgeMode="3" laneShowBorders="0" showLinkDecals="0" showRails="0" minSize="0">
            <colorScheme name="by allowed speed (streetwise)" interpolated="0">
                <entry color="165,165,165" threshold="0"/>
                <entry color="110,110,110" threshold="21"/>
                <entry color="40,40,40" threshold="26"/>
            </colorScheme>
        </edges>
        <vehicles vehicleMode="0" vehicleQuality="0" vehicle_minSize="0" vehicle_exaggeration="0.35"
                  vehicle_constantSize="1"/>
        <junctions junctionMode="0" drawCrossingsAndWalkingareas="0">
            <colorScheme name="uniform"><entry color="165,165,165"/></colorScheme>
        </junctions>
        <additionals add_minSize="1000"/>
        <pois poi_minSize="0" poi_exaggeration="0.35" poi_constantSize="1" poiTextParam="label" poiText_show="1"
              poiText_size="50" poiText_color="black" poiText_bgColor="255,255,255,215" poiText_constantSize="1"/>
        <polys poly_minSize="0"/>
        <legend showSizeLegend="1"/>
    </scheme>"""


class Window:
    """What sumo-gui shows beside the vehicles: the legend, the lots, the charging sites and the stops."""

    def __init__(self, setup: Setup) -> None:
        self._network = setup.network
        self._zones = setup.zones
        self._sites = setup.sites
        self._has_parking = bool(setup.parking)
        self.service = ServiceMarks(setup)
        self._shown = np.full(len(setup.zones), -1)

    def write_files(self, folder: Path) -> dict[str, str]:
        """Returns the options that load them."""
        folder.mkdir(exist_ok=True)
        shapes = [*self._zone_shapes(), *self.service.borders(), *self._labels()]
        return {
            "additional-files": write_xml(folder / "zones.add.xml", "additional", shapes),
            "gui-settings-file": write_xml(folder / "view.xml", "viewsettings", [_SCHEME]),
            "window-size": "1400,1000",
            "window-pos": "0,0",
            "delay": "10",
        }

    def count_parked(self, api: Any, idle_edges: Ints) -> None:
        parked = np.bincount(self._zones.of_edge[idle_edges], minlength=len(self._zones))
        for zone in np.flatnonzero(parked != self._shown):
            api.poi.setParameter(f"{DRIVE_PREFIX}-lot{zone}", "label", str(parked[zone]))
        self._shown = parked

    def count_charging(self, api: Any, plugged: Ints, queued: Ints) -> None:
        for site, plugs in enumerate(self._sites.plugs if self._sites else ()):
            queue = f", {queued[site]} waiting" if queued[site] else ""
            api.poi.setParameter(f"{DRIVE_PREFIX}-site{site}", "label", f"{plugged[site]}/{plugs}{queue}")

    def _labels(self) -> Iterator[str]:
        for zone, xy in enumerate(self._zones.xy):
            yield _point(f"lot{zone}", xy, _BLACK, "")
        points = self._network.shape_xy
        left, bottom = points.min(axis=0)
        right, top = points.max(axis=0)
        row_m = 0.04 * max(right - left, top - bottom)
        corners = np.array([(x, y) for x in (left + row_m, right - row_m) for y in (top - row_m, bottom + 5 * row_m)])
        emptiest = max(corners, key=lambda corner: np.hypot(*(points - corner + (0, 1.5 * row_m)).T).min())
        legend = dict(zip([*COLOURS.values(), _BLACK], _LEGEND, strict=True))
        if not self._sites:
            del legend[COLOURS[Purpose.CHARGE]]
        if not self._has_parking:
            del legend[COLOURS[Purpose.PARK]]
        if len(self.service.stop_xy):
            legend[SERVICE_COLOUR] = "stop; its uses"
        for stop, xy in enumerate(self.service.stop_xy):
            yield _point(f"stop{stop}", xy - (0, 0.3 * row_m), SERVICE_COLOUR, "")  # clear of a lot at that junction
        for row, (colour, label) in enumerate(legend.items()):
            yield _point(f"key{row}", emptiest - (0, row * row_m), colour, label)
        for site, edge in enumerate(self._sites.edge if self._sites else ()):
            below_lot_m = 0.8 * row_m * (edge in self._zones.lot_edge)  # or one label would hide the other
            xy = self._network.end_xy[edge] - (0, below_lot_m)
            yield _point(f"site{site}", xy, COLOURS[Purpose.CHARGE], f"0/{self._sites and self._sites.plugs[site]}")

    def _zone_shapes(self) -> Iterator[str]:
        """A zone is drawn as the land that is nearest to the ends of its edges."""
        import shapely

        ends, first = np.unique(self._network.end_xy.round(), axis=0, return_index=True)
        points = shapely.multipoints(ends)
        land = shapely.convex_hull(shapely.linestrings(self._network.shape_xy)).buffer(
            np.ptp(ends, axis=0).max() / 100 + 10
        )
        cells = shapely.get_parts(shapely.voronoi_polygons(points, extend_to=land, ordered=True))
        zone_of_cell = self._zones.of_edge[first]
        for zone in np.unique(zone_of_cell):
            area = shapely.union_all(shapely.make_valid(cells[zone_of_cell == zone])).intersection(land)
            colour = ",".join(str(round(255 * part)) for part in colorsys.hls_to_rgb(zone * 0.382 % 1, 0.91, 0.55))
            polygons = [part for part in shapely.get_parts(area) if part.geom_type == "Polygon" and not part.is_empty]
            for number, polygon in enumerate(polygons):
                shape = " ".join(f"{x:.0f},{y:.0f}" for x, y in polygon.exterior.coords)
                layer = -1 - polygon.area / land.area  # an island lies on top of the zone around it
                yield (
                    f'<poly id="{DRIVE_PREFIX}-zone{zone}.{number}" color="{colour}" fill="1" layer="{layer:.4f}" '
                    f'shape="{shape}"/>'
                )


def _point(name: str, xy: Floats, colour: tuple[int, int, int], label: str) -> str:
    return (
        f'<poi id="{DRIVE_PREFIX}-{name}" x="{xy[0]:.1f}" y="{xy[1]:.1f}" color="{",".join(map(str, colour))}" '
        f'layer="300"><param key="label" value="{label}"/></poi>'
    )
