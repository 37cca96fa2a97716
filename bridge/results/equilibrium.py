"""How near the drawn cars came to an equilibrium, and what a reader must know about it."""

from typing import Any

from bridge.scenario.traffic_keys import TrafficKeys
from bridge.simulation.session import Traffic

_TARGETS_TO_WARN = 2
_JAMMED_INDEX = 1.1
"""From this ratio of driven to free-flow time, platoons and single cars differ by more than a day's chance."""


def equilibrium_figures(traffic: Traffic) -> dict[str, Any]:
    if traffic.drivers is None:
        return {}
    rounds = [round(gap, 4) for gap in traffic.earlier_gaps]
    return {"gap": round(traffic.drivers.gap, 4), "iterations": len(rounds), "gap_by_iteration": rounds}


def equilibrium_warnings(
    figures: dict[str, Any] | None, keys: TrafficKeys, rounds_key: str = "traffic.max_iterations"
) -> list[str]:
    """`figures` are the summary's `traffic`."""
    if not figures or "gap" not in figures:
        return []
    warnings = []
    cure = f"Raise {rounds_key}" if keys.routes == "equilibrium" else 'Set traffic.routes = "equilibrium"'
    for cars, day in (("The private cars", figures), ("With no fleet, the cars", figures.get("baseline", {}))):
        if day.get("gap", 0) > _TARGETS_TO_WARN * keys.gap:
            warnings.append(
                f"{cars} are far from an equilibrium: their fastest routes would save {day['gap']:.1%} of their time, "
                f"where traffic.gap asks for {keys.gap:.1%}. So their delay is overstated. {cure}."
            )
    if keys.platoon > 1 and (figures["time_index"] or 1) >= _JAMMED_INDEX:
        warnings.append(
            f"The cars meet queues, and drive as platoons of {keys.platoon}, whose delay can be far from "
            "that of single cars. Set traffic.platoon = 1 before you report delays."
        )
    return warnings
