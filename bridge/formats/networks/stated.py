"""A network as its tables state it, in their own units and coordinates."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from bridge.findings import Findings
from bridge.formats.networks.areas import Area

_NODE_BLANKS: dict[str, Any] = {"signal": False, "zone": ""}
_LINK_BLANKS: dict[str, Any] = {
    **dict.fromkeys(("length", "speed", "time_s", "lanes", "capacity_per_hour"), np.nan),
    **{"kind": "", "name": "", "shape": None, "connector": False},
}


@dataclass(eq=False)
class StatedRoads:
    path: Path
    nodes: pd.DataFrame
    """`id`, `x`, `y`, `signal`, and the `zone` that a node lies in."""
    links: pd.DataFrame
    """One row for each direction that cars may drive: `id`, `line`, `from_node`, `to_node`, `length`, `speed`,
    `time_s`, `lanes`, `capacity_per_hour`, `kind` in lower case, `name`, `shape` and `connector`."""
    crs: str | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    usual_lanes: int | None = None
    centroids: dict[str, str] = field(default_factory=dict)
    """The zone of each node that is marked as a centroid."""
    zone_nodes: dict[str, str] = field(default_factory=dict)
    """The same for other nodes that stand for a zone: junctions, or centroids that are not marked."""
    outlines: list[Area] = field(default_factory=list)
    findings: Findings = field(default_factory=Findings)

    def __post_init__(self) -> None:
        self.nodes = self.nodes.assign(**{key: blank for key, blank in _NODE_BLANKS.items() if key not in self.nodes})
        self.links = self.links.assign(**{key: blank for key, blank in _LINK_BLANKS.items() if key not in self.links})
