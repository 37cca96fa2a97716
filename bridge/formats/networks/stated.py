"""A network as its tables state it, in their own units and coordinates."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd

from bridge.findings import Findings
from bridge.formats.networks.areas import Area

_NODE_BLANKS: dict[str, Any] = {"x": np.nan, "y": np.nan, "signal": False, "zone": ""}
_LINK_BLANKS: dict[str, Any] = {
    **dict.fromkeys(("length", "speed", "limit_mps", "time", "lanes", "capacity"), np.nan),
    **{"kind": "", "name": "", "shape": None, "connector": False, "only_for": ""},
}


@dataclass(eq=False)
class StatedRoads:
    """A file's nodes and links, with whatever it says of their units and coordinates."""

    path: Path
    nodes: pd.DataFrame
    """`id`, `x`, `y`, `signal`, and the `zone` that a node lies in."""
    links: pd.DataFrame
    """One row for each direction that the fleet may drive: `id`, `line`, `from_node`, `to_node`, `length`, `speed`,
    `limit_mps` (of a cell with its own unit), `time`, `lanes`, `capacity`, `kind` in lower case, `name`, `shape`,
    `connector`, and `only_for`: the fleet's class, where cars may not drive."""
    crs: str | None = None
    length_unit: str | None = None
    speed_unit: str | None = None
    time_unit: str = "s"
    capacity_hours: float = 1.0
    capacity_of: Literal["lane", "link"] | None = None
    """None where files of this format differ."""
    usual_lanes: int | None = None
    centroids: dict[str, str] = field(default_factory=dict)
    """The zone of each node that is marked as a centroid."""
    zone_nodes: dict[str, str] = field(default_factory=dict)
    """The same for other nodes that stand for a zone: junctions, or centroids that are not marked."""
    outlines: list[Area] = field(default_factory=list)
    banned_turns: frozenset[tuple[str, str]] = frozenset()
    closed_ends: dict[str, str] = field(default_factory=dict)
    """The node at which each link ends that is closed to the fleet, since a trip may still name it."""
    has_coordinates: bool = True
    has_node_ids: bool = True
    cure_for_dead_ends: str = ""
    line_word: str = "line"
    findings: Findings = field(default_factory=Findings)

    def __post_init__(self) -> None:
        self.nodes = self.nodes.assign(**{key: blank for key, blank in _NODE_BLANKS.items() if key not in self.nodes})
        self.links = self.links.assign(**{key: blank for key, blank in _LINK_BLANKS.items() if key not in self.links})

    def place(self, link: pd.Series) -> str:
        return f"{self.path.name}, {self.line_word} {link['line']}"


def without_repeats(links: pd.DataFrame, findings: Findings, unlike: tuple[str, ...] = ()) -> pd.DataFrame:
    """Two roads may join the same nodes. A row repeats another only if all is the same but the columns `unlike`."""
    compared = links.drop(columns=["line", *unlike])
    if "shape" in links:
        compared["shape"] = [b"" if points is None else points.tobytes() for points in links["shape"]]
    if (is_copy := compared.duplicated()).any():
        findings.notes.append(f"Rows of links that only repeat another, and are left out: {is_copy.sum():,}.")
    return links[~is_copy]
