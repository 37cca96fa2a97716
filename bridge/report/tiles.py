"""The headline figures at the top of a run's page."""

from typing import Any, NamedTuple

from bridge.report.figures import Figure, counted
from bridge.report.run_tables import has_other_traffic
from bridge.scenario.keys import flatten

Summary = dict[str, Any]


class Tile(NamedTuple):
    """One headline figure, with a line that puts it in context."""

    name: str
    value: str
    context: str


def tile_rows(summary: Summary, figures: dict[str, Figure]) -> dict[str, list[Tile]]:
    """By heading. Where people have other ways to travel, what became of them all is the answer, and comes first."""
    fleet = _fleet_tiles(summary, figures) + _feature_tiles(summary, figures)
    traffic = _traffic_tiles(summary)
    if travellers := _mode_tiles(summary) + _journey_tiles(summary, figures):
        return {"All travellers": travellers + traffic, "The fleet": fleet}
    return {"": fleet + traffic}


def _fleet_tiles(summary: Summary, figures: dict[str, Figure]) -> list[Tile]:
    driven_km = summary["loaded_km"] + summary["empty_km"]
    values = flatten(summary) | {"empty_share": summary["empty_km"] / driven_km if driven_km else None}
    if not summary["requests"]:
        values["served_share"] = None
    text = {key: figure.text(values) for key, figure in figures.items()}
    fleet = summary["fleet"]
    context = {
        "served_share": f"{text['served']} of {counted(summary['requests'], 'request')}",
        "on_time_share": "of the requests: served, and within their limits",
        "mean_wait_s": f"mean ride {text['mean_ride_s']}" if summary["served"] else "",
        "fleet": f"{summary['served'] / fleet:,.1f} rides a vehicle" if fleet else "",
        "empty_km": f"{text['empty_share']} of its driving" if driven_km else "",
        "profit": f"on revenue of {text['revenue']}",
    }
    if summary.get("on_time_share") in (None, summary["served_share"]):
        del context["on_time_share"]
    if "agency" in summary:
        del context["profit"]
        context["agency.cost_per_ride"] = f"{text['agency.rides_per_vehicle_h']} rides a vehicle hour"
        context["agency.subsidy_per_ride"] = f"the fares cover {text['agency.farebox_recovery']} of the cost"
    if summary.get("declined"):
        context["served_share"] += f"; {text['declined']} declined"
    if summary.get("park_km"):
        context["empty_km"] += f"; {text['park_km']} to park"
    return [Tile(figures[key].name, text[key], line) for key, line in context.items()]


def _feature_tiles(summary: Summary, figures: dict[str, Figure]) -> list[Tile]:
    """One each for walks, bookings and batteries, where the run has them."""
    values = flatten(summary)
    tiles = []
    if (walking := summary.get("walking")) and summary["served"]:
        journey = f"both ends; a journey takes {figures['mean_journey_s'].text(values)}"
        if "transit" in summary:  # whose journeys are longer than their part with the fleet
            journey = "to and from the fleet's stops"
        tiles.append(Tile("Mean walk", f"{walking['mean_access_m'] + walking['mean_egress_m']:,.0f} m", journey))
    if "booked" in summary:
        served = figures["served_share"]
        others = f"{served.text(summary['immediate'])} of immediate ones" if summary["immediate"]["requests"] else ""
        tiles.append(Tile("Bookings served", served.text(summary["booked"]), others))
    if "energy" in summary:
        start, end = (figures[f"energy.{when}_share"] for when in ("start", "end"))
        tiles.append(Tile(end.name, end.text(values), f"from {start.text(values)}"))
    return tiles


def _traffic_tiles(summary: Summary) -> list[Tile]:
    values = flatten(summary)
    if not has_other_traffic(summary) or not (index := values.get("traffic.time_index")):
        return []
    alone = values.get("traffic.baseline.time_index")
    return [Tile("Traffic", f"{index:.2f} ×", "free-flow time" + (f"; {alone:.2f} with no fleet" if alone else ""))]


def _mode_tiles(summary: Summary) -> list[Tile]:
    if not (modes := summary.get("modes")):
        return []
    travellers = f"of {counted(modes['travellers'], 'traveller')}, if its constant is {modes['constants']['fleet']:g}"
    tiles = [Tile("By the fleet", f"{modes['shares']['fleet']:.1%}", travellers)]
    for mode in ("car", "transit"):
        if before := modes["before"].get(mode):
            tiles.append(Tile(f"By {mode}", f"{modes['shares'][mode]:.1%}", f"{before:.1%} with no fleet"))
    return [*tiles, Tile("Benefit", f"{modes['benefit']:,.0f}", "to all travellers, in money")]


def _journey_tiles(summary: Summary, figures: dict[str, Figure]) -> list[Tile]:
    if not (transit := summary.get("transit")):
        return []
    journey = figures["transit.mean_journey_s"]
    everybody = f"of {counted(transit['travellers'], 'traveller')}"
    if baseline := transit.get("baseline"):
        before = f"{journey.with_unit(baseline['mean_before_s'])} before, for those who have a way both times"
        gainers = f"{everybody}: {baseline['faster']:,} faster, {baseline['gained_way']:,} gain a way"
        losers = f"{baseline['slower']:,} slower, {baseline['lost_way']:,} lose their only way"
        tiles = [
            Tile("Door to door", journey.with_unit(baseline["mean_after_s"]), before),
            Tile("Better off", f"{baseline['faster'] + baseline['gained_way']:,}", gainers),
            Tile("Worse off", f"{baseline['slower'] + baseline['lost_way']:,}", losers),
        ]
    else:
        tiles = [
            Tile("Door to door", journey.with_unit(transit["mean_journey_s"]), "the mean of those who arrived"),
            Tile("With no way", f"{transit['modes']['none']:,}", everybody),
        ]
    if transit["connections"]:
        tiles.append(Tile("Connections missed", f"{transit['missed']:,}", f"of {transit['connections']:,}"))
    if (removed := transit.get("removed")) and removed["cost"] is not None:
        saved = f"before its fares; the removed routes cost {removed['cost']:,.0f}"
        tiles.append(Tile("The fleet's cost", f"{summary['cost']:,.0f}", saved))
    return tiles
