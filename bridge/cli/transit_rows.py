"""The rows that transit adds to what a command prints."""

from typing import Any

Rows = list[tuple[str, str]]


def timetable_rows(inputs: dict[str, Any]) -> Rows:
    if not (counts := inputs.get("transit")):
        return []
    return [("Timetable", f"{counts['stops']:,} stops, {counts['routes']:,} routes, {counts['runs']:,} runs that day")]


def journey_rows(summary: dict[str, Any]) -> Rows:
    if not (transit := summary.get("transit")):
        return []
    modes = ", ".join(f"{count:,} {mode}" for mode, count in transit["modes"].items() if count)
    rows = [("Travellers", f"{transit['travellers']:,}: {modes}" if modes else "none")]
    if transit["mean_journey_s"] is not None:
        rows.append(("Door to door", f"{transit['mean_journey_s'] / 60:.1f} min on average"))
    if transit["connections"]:
        missed = f"{transit['missed']:,} of {transit['connections']:,} missed ({transit['missed_share']:.1%})"
        rows.append(("Connections", missed))
    if baseline := transit.get("baseline"):
        rows += _baseline_rows(baseline)
    if removed := transit.get("removed"):
        fleet_h = summary["agency"]["vehicle_h"]
        text = f"{removed['vehicle_h']:,.1f} vehicle hours saved, against the fleet's {fleet_h:,.1f}"
        if removed["cost"] is not None:
            text += f"; they cost {removed['cost']:,.0f}, and the fleet {summary['cost']:,.0f}"
        rows.append(("Removed routes", text))
    return rows


def _baseline_rows(baseline: dict[str, Any]) -> Rows:
    rows = []
    if baseline["mean_before_s"] is not None:
        minutes = f"{baseline['mean_before_s'] / 60:.1f} min to {baseline['mean_after_s'] / 60:.1f} min"
        counts = f"{baseline['faster']:,} are faster, {baseline['slower']:,} slower and {baseline['same']:,} the same"
        rows.append(("Before, after", f"{minutes} for those with a way both times; {counts}"))
    ways = f"{baseline['lost_way']:,} lose their only way, {baseline['gained_way']:,} gain one"
    return [*rows, ("No way", f"{ways}, {baseline['no_way']:,} never had one")]
