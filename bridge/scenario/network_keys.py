"""The `network` and `zones` sections."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from bridge.scenario.section import InputFile, NamesFile, Section

LINK_ROLES = ("link_id", "from_node", "to_node", "length", "speed", "time", "lanes", "capacity", "kind", "direction")


def _box(area: list[float] | str) -> list[float] | str:
    if isinstance(area, list) and not (
        len(area) == 4 and -180 <= area[0] < area[2] <= 180 and -90 <= area[1] < area[3] <= 90
    ):
        raise ValueError("write a box in degrees as [west, south, east, north], or name a file of polygons")
    return area


def _any_box(area: list[float] | str) -> list[float] | str:
    if isinstance(area, list) and not (
        len(area) == 4 and -1e9 < area[0] < area[2] < 1e9 and -1e9 < area[1] < area[3] < 1e9
    ):
        raise ValueError("write a box as [west, south, east, north], or name a file of polygons")
    return area


BoxOrPolygons = Annotated[Annotated[list[float] | str, AfterValidator(_any_box)] | None, NamesFile]


def _roles(columns: dict[str, str]) -> dict[str, str]:
    if unknown := [role for role in columns if role not in LINK_ROLES]:
        raise ValueError(f'"{unknown[0]}" is none of our columns. Write OURS = "yours", with {", ".join(LINK_ROLES)}')
    return columns


class NetworkKeys(Section):
    """The file of roads, and how it is read."""

    file: InputFile
    """The roads, in any of the formats of networks.md, or a region sketch. It is recognised from the content."""
    nodes: InputFile | None = None
    """The nodes' coordinates, for formats that keep them apart. Default: the node file beside `network.file`."""
    area: Annotated[Annotated[list[float] | str, AfterValidator(_box)] | None, NamesFile] = None
    """What to cut from OpenStreetMap: `[west, south, east, north]` in degrees, GIS polygons or a `.poly` file."""
    left_hand: bool | None = None
    """Whether traffic keeps to the left. Default: to the right."""
    crs: str | int | None = None
    """The coordinate system of the nodes, such as `"EPSG:3735"`. Default: the one that the files state or imply."""
    columns: Annotated[dict[str, str], AfterValidator(_roles)] = Field(default_factory=dict)
    """A link table's name for each of our columns, as in `{speed = "POSTED"}`. An empty name ignores a column."""
    two_way: bool | None = None
    """Whether a row that states no direction is a road both ways. Default: only where it names no nodes."""
    length_unit: str | None = None
    """The unit of the stated lengths: `m`, `km`, `foot` or `mile`. Default: the one that fits the geometry."""
    speed_unit: str | None = None
    """The unit of the stated speeds: `km/h`, `mph`, `m/s` or `ft/min`. Default: the one that gives road speeds."""
    time_unit: Literal["s", "min", "h"] | Annotated[float, Field(ge=1e-6, le=1e6)] | None = None
    """The unit of the free-flow times, or its length in seconds. Default: the format's, if it gives road speeds."""
    speed_kmh: float | None = Field(None, ge=2, le=180)
    """The speed of a street that states none. Default: by its class."""
    lanes: int | None = Field(None, ge=1, le=12)
    """The lanes of a road that states neither lanes nor capacity. Default: by its class, or 3 in a list of edges."""
    capacities: bool = True
    """Whether stated capacities limit the flow in SUMO. Without them, every lane carries about 2,000 cars an hour."""
    capacity_hours: float | None = Field(None, ge=0.001, le=1000)
    """The hours that a stated capacity is for; about 10 for a daily one. Default: as the file says, else 1."""
    capacity_of: Literal["lane", "link"] | None = None
    """What a stated capacity is for. Default: as the format has it."""
    find_centroids: bool = True
    """Whether to look for zone centroids that a TNTP or GMNS network does not mark."""


class ZoneKeys(Section):
    """How the network is divided into zones."""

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
