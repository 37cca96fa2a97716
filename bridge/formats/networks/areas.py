"""A TAZ as a file gives it, before it is tied to the roads that a fleet can use."""

from dataclasses import dataclass, field
from typing import Any


@dataclass
class Area:
    """A TAZ, given by any of a centre, edges, junctions and an outline."""

    id: str
    centre: tuple[float, float] | None = None
    edges: list[str] = field(default_factory=list)
    junctions: list[str] = field(default_factory=list)
    outline: Any = None
    """A shapely geometry."""
    fields: dict[str, str] = field(default_factory=dict)
    """Those of its feature in a layer; of the first, where several share its id."""
