"""The two ways that a region is divided: the TAZs that come with the data, and the zones that a fleet is run by."""

from dataclasses import dataclass
from typing import Any

from bridge.arrays import Floats, Ints, Texts
from bridge.findings import Findings


@dataclass(frozen=True, eq=False)
class Polygons:
    """The borders of the TAZs, and what their layer says of each."""

    outlines: Any
    """A shapely geometry for each TAZ, in the network's metres."""
    of_edge: Ints
    """The TAZ in or beside which each edge ends, or -1 for one that ends well outside all of them."""
    fields: dict[str, Texts]
    id_field: str = ""


@dataclass(frozen=True, eq=False)
class Tazs:
    """The areas that OD tables and trip files name."""

    ids: Texts
    xy: Floats
    edges: tuple[Ints, ...]
    """For each TAZ, the edges where its riders may board. Empty where the fleet cannot reach it."""
    findings: Findings
    moved_m: Floats
    """How far each TAZ's riders are moved, where the fleet cannot stop on its own roads."""
    connector_edges: tuple[Ints, ...]
    """For a TAZ that is tied to stated junctions, as a planning model's centroid is: all that end there, ramps too."""
    are_junctions: bool = False
    polygons: Polygons | None = None
    """Where every TAZ is one."""

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Zones:
    """The areas that plans and policies count by. Everywhere in the package, a zone is an index into these arrays."""

    ids: Texts
    lot_edge: Ints
    """The zone's parking edge. No two zones share one, and it lies in its own zone."""
    xy: Floats
    """Where the lot is."""
    of_edge: Ints
    """The zone of every edge."""
    of_taz: Ints
    """The zone of every TAZ, or -1 for one that the fleet cannot reach."""
    neighbours: Ints
    """The Delaunay graph of the zones, as rows (i, j) in both directions. It is connected."""

    def __len__(self) -> int:
        return len(self.ids)


@dataclass(frozen=True, eq=False)
class Skims:
    """The fastest routes from lot to lot, as [from zone, to zone]."""

    time_s: Floats
    distance_m: Floats
