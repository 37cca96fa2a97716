"""The `network` and `zones` sections."""

from typing import Literal

from pydantic import Field

from bridge.scenario.section import InputFile, Section


class NetworkKeys(Section):
    file: InputFile
    """The roads: SUMO, OpenStreetMap, TNTP, GMNS or a region sketch. The format is recognised from the content."""
    nodes: InputFile | None = None
    """The nodes' coordinates, for formats that keep them apart. Default: the node file beside `network.file`."""
    crs: str | int | None = None
    """The coordinate system of the nodes, such as `"EPSG:3735"`. Default: the one that the files state or imply."""
    length_unit: str | None = None
    """The unit of the stated lengths. Default: the one that fits the geometry."""
    speed_unit: str | None = None
    """The unit of the stated speeds. Default: the one that gives road speeds."""


class ZoneKeys(Section):
    taz: InputFile | None = None
    """A SUMO TAZ file, or polygons. Default: the network's own zones, else its junctions."""
    method: Literal["taz", "hubs", "grid"] = "taz"
    """`taz` clusters the TAZs, `hubs` clusters the trip ends, and `grid` lays square cells."""
    count: int = Field(100, ge=0)
    """How many k-means clusters to make, at most one a TAZ. 0 keeps every TAZ."""
    cell_m: float = Field(1000.0, gt=0)
    """The side of a grid cell."""
    seed: int = Field(0, ge=0)
    """Seeds the clustering."""
