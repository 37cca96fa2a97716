"""The `network` and `zones` sections."""

from typing import Literal

from pydantic import Field

from bridge.scenario.section import InputFile, Section


class NetworkKeys(Section):
    file: InputFile
    """The roads: SUMO, OpenStreetMap, TNTP, GMNS, a list of edges or a region sketch, recognised from the content."""
    nodes: InputFile | None = None
    """The nodes' coordinates, for formats that keep them apart. Default: the node file beside `network.file`."""
    crs: str | int | None = None
    """The coordinate system of the nodes, such as `"EPSG:3735"`. Default: the one that the files state or imply."""
    length_unit: str | None = None
    """The unit of the stated lengths: `m`, `km`, `foot` or `mile`. Default: the one that fits the geometry."""
    speed_unit: str | None = None
    """The unit of the stated speeds: `km/h`, `mph`, `m/s` or `ft/min`. Default: the one that gives road speeds."""
    lanes: int | None = Field(None, ge=1, le=12)
    """The lanes of a road that states neither lanes nor capacity. Default: by its class, or 3 in a list of edges."""
    capacities: bool = True
    """Whether stated capacities limit the flow in SUMO. Without them, every lane carries about 2,000 cars an hour."""
    find_centroids: bool = True
    """Whether to look for zone centroids that a TNTP or GMNS network does not mark."""


class ZoneKeys(Section):
    taz: InputFile | None = None
    """A SUMO TAZ file, or polygons. Default: the network's own zones, else its junctions."""
    id_column: str | None = None
    """The polygons' column of TAZ ids. Default: the one whose name and values look most like ids."""
    method: Literal["taz", "hubs", "grid"] = "taz"
    """`taz` clusters the TAZs, `hubs` clusters the trip ends, and `grid` lays square cells."""
    count: int = Field(100, ge=0)
    """How many k-means clusters to make, at most one a TAZ. 0 keeps every TAZ."""
    cell_m: float = Field(1000.0, gt=0)
    """The side of a grid cell."""
    seed: int = Field(0, ge=0)
    """Seeds the clustering."""
