"""What SUMO loads beside the network and the fleet. `preparation/staging` makes it from the user's files."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path

from bridge.findings import Findings
from bridge.formats.demand.sumo.index import OwnMode
from bridge.simulation.closures import Closures


@dataclass(frozen=True, eq=False, kw_only=True)
class Surroundings:
    """The options that name the copies of the user's files, and what the run must know of their content."""

    of_scenario: dict[str, str]
    of_user: dict[str, str]
    """The options of a whole scenario, and `sumo.options`."""
    background: str
    """The name of the copy of `traffic.background`, if that is a file."""
    has_traffic: bool
    """Whether a whole scenario has any file but its network."""
    may_move_drives: bool
    closures: Closures
    findings: Findings
    class_of_type: dict[str, str]
    """SUMO's class for every type of vehicle but those of the fleet's drives."""
    own_modes: dict[int, OwnMode]
    """By request, for travellers who have no car."""
    still_in_files: Collection[int]
    """The requests whose travellers stay in the scenario's files, so that no car of ours stands in for them."""
    last_onward_s: float
    """When the last person goes on with their plan after a ride with the fleet."""


Staging = Callable[[Path], Surroundings]
"""Copies the user's files into SUMO's folder."""
