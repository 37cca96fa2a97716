"""A network of any format, once it is in SUMO's."""

from dataclasses import dataclass, field
from pathlib import Path

from bridge.findings import Findings
from bridge.formats.networks.areas import Area
from bridge.formats.networks.sumo_network import SumoNetwork
from bridge.network.projection import Projection

BUILT = "built.net.xml"


@dataclass(frozen=True, eq=False)
class SumoSource:
    """A SUMO network with its file, and what was learnt in converting the user's network to it."""

    sumo: SumoNetwork
    file: Path
    """What SUMO is to load: the user's own, unless it had to be converted or corrected."""
    projection: Projection
    areas: list[Area]
    findings: Findings
    additional: tuple[Path, ...] = ()
    loops_m: list[float] = field(default_factory=list)
    """The roads that end where they start, which SUMO cannot hold."""
    user_ids: dict[str, str] = field(default_factory=dict)
    """The user's id of each junction, by SUMO's."""
    link_ends: dict[str, tuple[float, float]] = field(default_factory=dict)
    """Where each link of the user's tables ends, by the user's id: loops, connectors and closed links too."""
    stretch: float = 1.0
    """How many times too long the map draws the roads."""
    cure_for_dead_ends: str = ""
    has_made_up_layout: bool = False
    has_made_up_junction_ids: bool = False
