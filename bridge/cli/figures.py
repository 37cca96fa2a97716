"""A summary as the short table that a command prints."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from bridge.cli.mode_rows import mode_rows
from bridge.cli.transit_rows import journey_rows

if TYPE_CHECKING:
    from bridge.scenario.schema import Scenario

Rows = list[tuple[str, str]]


def run_rows(summary: dict[str, Any], scenario: "Scenario") -> Rows:
    from bridge.results.agency import is_an_agencys

    def distance(km: float) -> str:
        return f"{km * 1000 / scenario.economics.unit_m:,.0f} {'miles' if scenario.economics.unit == 'mile' else 'km'}"

    repositioning = "no" if scenario.reposition.policy == "none" else scenario.reposition.policy
    rows = [
        ("Policies", f"{scenario.dispatch.policy} dispatch, {repositioning} repositioning"),
        ("Fleet", f"{summary['fleet']:,} vehicles in {summary['inputs']['zones']:,} zones"),
        *journey_rows(summary),
        *mode_rows(summary),
        ("Served", f"{summary['served']:,} of {summary['requests']:,} requests ({summary['served_share']:.1%})"),
    ]
    if (confirmed := (summary["plan"] or {}).get("sumo_on_time_share")) is not None:
        rows.append(("Sized in SUMO", f"{confirmed:.1%} on time on the trial days"))
    if summary["on_time_share"] != summary["served_share"]:
        broken = [f"{summary['late_share']:.1%} of the served were picked up late"] * bool(summary["late_share"])
        broken += [f"{share:.1%} of the served rode too long"] if (share := summary["long_ride_share"]) else []
        broken += [f"{share:.1%} of the served arrived late"] if (share := summary.get("late_arrival_share")) else []
        rows.append(("On time", f"{summary['on_time_share']:.1%} of the requests; {', '.join(broken)}"))
    elif scenario.plan.served_share is not None:
        rows.append(("On time", f"{summary['on_time_share']:.1%} of the requests; no promise was broken"))
    if "declined" in summary:
        rows.append(("Declined", f"{summary['declined']:,} riders chose to drive, after their offer"))
    rows += [(kind.capitalize(), _kind_text(summary[kind])) for kind in ("booked", "immediate") if kind in summary]
    for column, groups in summary.get("groups", {}).items():
        span = f"{groups['lowest_served_share']:.1%} to {groups['highest_served_share']:.1%}"
        rows.append((f"By {column}", f"{span} served, in {groups['count']:,} groups"))
    if added := reasons_text(summary["inputs"]["added"]):
        rows.append(("Added", added))
    if left_out := left_out_text(summary["inputs"]):
        rows.append(("Left out", left_out))
    if summary["served"]:
        rows.append(("Mean wait, ride", f"{summary['mean_wait_s']:,.0f} s, {summary['mean_ride_s'] / 60:.1f} min"))
    if (walking := summary.get("walking")) and summary["served"]:
        walks = f"{walking['mean_access_m']:,.0f} m to the stop and {walking['mean_egress_m']:,.0f} m from it"
        rows.append(("Mean walk", f"{walks}; the whole journey takes {walking['mean_journey_s'] / 60:.1f} min"))
    if summary["pooled_share"] and summary["occupancy"]:
        sharing = f"{summary['pooled_share']:.1%} of the rides; occupancy {summary['occupancy']:.2f}"
        effects = f"detour {summary['mean_detour']:z.1%}, saved distance {summary['saved_share']:z.1%}"
        rows.append(("Pooled", f"{sharing}, {effects}"))
    cost = f"{summary['cost']:,.0f}, of which vehicles {summary['costs']['vehicles']:,.0f}"
    rows += [
        ("Driven", f"{distance(summary['loaded_km'])} loaded, {distance(summary['empty_km'])} empty"),
        ("Relocations", f"{summary['relocations']:,}"),
    ]
    if scenario.economics.goal == "service":
        rows.append(("Cost", f"{cost}; fares {summary['revenue']:,.0f}, subsidy {-summary['profit']:z,.0f}"))
    else:
        rows.append(("Profit", f"{summary['profit']:,.0f} (revenue {summary['revenue']:,.0f}, cost {cost})"))
    if is_an_agencys(scenario.economics):
        rows += _agency_rows(summary["agency"])
    if (solver := summary.get("solver")) and solver["solves"]:
        rows.append(("HiGHS", _solver_text(solver)))
    if "park_km" in summary:
        rows.append(("Parking", f"{distance(summary['park_km'])} of the empty driving"))
    if energy := summary.get("energy"):
        rows += _energy_rows(energy, scenario.charging.policy, summary["costs"]["energy"])
    if summary["hindsight"] and scenario.economics.goal == "profit":
        rows.append(("With hindsight", _hindsight_text(summary["hindsight"], summary["hindsight_share"])))
    if (traffic := summary["traffic"]) and (
        traffic["private_trips"] or "baseline" in traffic or _other_classes(traffic)
    ):
        rows += _traffic_rows(traffic, distance, "modes" in summary)
    if emissions := summary.get("emissions"):
        rows += _emission_rows(emissions, summary["traffic"].get("baseline", {}).get("emissions"))
    if counts := summary.get("counts"):
        rows.append(("Counts", _counts_text(counts)))
    if (times := summary.get("ride_times")) and times["rides"] and times["recorded_median_s"]:
        medians = f"{times['simulated_median_s']:,.0f} s, against {times['recorded_median_s']:,.0f} s as recorded"
        rows.append(("Median ride", medians))
    in_sumo = "without SUMO" if scenario.sumo.model == "none" else f"{summary['timing_s']['sumo']:.1f} s of it in SUMO"
    return [*rows, ("Took", f"{summary['timing_s']['total']:.1f} s, {in_sumo}")]


def _agency_rows(agency: dict[str, Any]) -> Rows:
    rows = [
        ("Vehicle hours", f"{agency['vehicle_h']:,.1f}, with {agency['rides_per_vehicle_h'] or 0:.2f} rides in each")
    ]
    if agency["cost_per_ride"] is not None:
        money = f"costs {agency['cost_per_ride']:,.2f}, with a subsidy of {agency['subsidy_per_ride']:z,.2f}"
        recovery = agency["farebox_recovery"]
        rows.append(("A ride", money if recovery is None else f"{money}; the fares cover {recovery:.1%} of the cost"))
    return rows


def _solver_text(solver: dict[str, Any]) -> str:
    gap = f"to within {solver['worst_gap']:.2%} of the best" if solver["worst_gap"] >= 5e-5 else "to optimality"
    text = f"solved {solver['solves']:,} models of the policies {gap}"
    if solver.get("capped_share"):
        text += f"; the search reached a cap in {solver['capped_share']:.0%} of its decisions"
    return text


def _kind_text(kind: dict[str, Any]) -> str:
    if kind["mean_wait_s"] is None:
        return f"{kind['requests']:,} requests, none served"
    on_time = f" and {kind['on_time_share']:.1%} on time" * (kind["on_time_share"] != kind["served_share"])
    return (
        f"{kind['requests']:,} requests, {kind['served_share']:.1%} served{on_time}, wait {kind['mean_wait_s']:,.0f} s"
    )


def _energy_rows(energy: dict[str, Any], policy: str, cost: float) -> Rows:
    stored = f"the batteries went from {energy['start_share']:.1%} to {energy['end_share']:.1%}"
    charges = f"{energy['charged_kwh']:,.0f} kWh in {energy['charges']:,} charges, at up to {energy['peak_kw']:,.0f} kW"
    return [
        ("Energy", f"{energy['used_kwh']:,.0f} kWh, which cost {cost:,.0f}; {stored}"),
        ("Charging", f"{policy}: {charges}; {energy['queue_h']:,.1f} hours in queues"),
    ]


def _other_classes(traffic: dict[str, Any]) -> dict[str, int]:
    """The trips of SUMO's classes other than cars."""
    from bridge.formats.demand.sumo.definitions import CAR_CLASSES

    by_class = traffic.get("by_class", {})
    return {name: figures["trips"] for name, figures in by_class.items() if name not in ("fleet", *CAR_CLASSES)}


def _emission_rows(emissions: dict[str, float], baseline: dict[str, float] | None) -> Rows:
    def amounts(day: dict[str, float]) -> str:
        return (
            f"{day['co2_kg']:,.1f} kg of CO2, {1000 * day['nox_kg']:,.0f} g of NOx, {1000 * day['pm_kg']:,.1f} g of PM"
        )

    fleet = f"{emissions['fleet_co2_kg']:,.1f} kg from tailpipes"
    fleet += f", and {emissions['grid_co2_kg']:,.1f} kg from the grid" if "grid_co2_kg" in emissions else ""
    without = f"; with no fleet {amounts(baseline)}" if baseline else ""
    return [("Emissions", amounts(emissions) + without), ("The fleet's CO2", fleet)]


def _traffic_rows(traffic: dict[str, Any], distance: Callable[[float], str], has_days: bool = False) -> Rows:
    def driving(day: dict[str, Any]) -> str:
        hours = f"{day['total_h']:,.0f} hours ({day['time_index'] or 1:.2f} times free flow)"
        return f"{distance(day['total_km'])} in {hours}; {day['delay_h']:,.0f} vehicle hours of delay"

    cars = f"{traffic['private_trips']:,} private trips"
    cars += f", {traffic['fallback_trips']:,} of them by riders not served" * bool(traffic["fallback_trips"])
    rows = [("Traffic", f"{cars}; the fleet did {traffic['fleet_share'] or 0:.1%} of all driving")]
    if others := _other_classes(traffic):
        rows.append(("Other traffic", f"trips by class: {reasons_text(others)}"))
    rows.append(("All vehicles", driving(traffic)))
    if "baseline" in traffic:
        rows.append(("With no fleet", driving(traffic["baseline"])))
    if "gap" in traffic and has_days:
        rows.append(("Drivers' gap", f"{traffic['gap']:.1%}"))
    elif "gap" in traffic:
        without = f"; with no fleet {_gap_text(traffic['baseline'])}" if "gap" in traffic.get("baseline", {}) else ""
        rows.append(("Drivers' gap", _gap_text(traffic) + without))
    return rows


def _gap_text(day: dict[str, Any]) -> str:
    rounds = day["iterations"]
    return f"{day['gap']:.1%} " + (f"after {rounds} round{'s' * (rounds > 1)}" if rounds else "on static routes")


def _counts_text(counts: dict[str, Any]) -> str:
    text = (
        f"GEH under 5 for {counts['geh_under_5_share']:.1%} of {counts['rows']:,} counts on {counts['sites']:,} edges"
    )
    text += "" if counts["r2"] is None else f"; R² {counts['r2']:.3f}"
    return text + " (with no fleet)" * counts["of_baseline"]


def _hindsight_text(best: dict[str, Any], share: float | None) -> str:
    text = f"profit {'' if best['exact'] else 'at most '}{best['profit']:,.0f}, {best['served']:,} served"
    if not best["bounds_run"]:
        return f"{text} (no bound on this run: in it nobody waits or shares a ride)"
    return text if share is None else f"{text}; the run earned {share:.1%} of it"


def plan_rows(summary: dict[str, Any], scenario: "Scenario") -> Rows:
    plan = summary["plan"]
    rows = [
        ("Method", scenario.plan.method),
        ("Fleet", f"{plan['fleet']:,} vehicles in {summary['inputs']['zones']:,} zones"),
        ("Served", f"{plan['served']:,} of {plan['demand']:,} requests in the plan"),
        ("Relocations", f"{plan['relocations']:,}"),
        ("Planned profit", f"{plan['profit']:,.0f} (gap {plan['gap']:.2%})"),
    ]
    shown = ["fleet", "served", "demand", "relocations", "profit", "gap"]
    if (plan.get("requests"), plan.get("mean_served")) == (plan["demand"], plan["served"]):  # a plan of one day
        shown += ["requests", "mean_served"]
    rows += [(name.replace("_", " ").capitalize(), _text(value)) for name, value in plan.items() if name not in shown]
    return [*rows, ("Took", f"{summary['timing_s']['total']:.1f} s")]


def title_of(scenario: str, summary: dict[str, Any]) -> str:
    if summary["inputs"].get("made_up_layout"):
        return f"{scenario} (made-up layout)"
    if summary["inputs"].get("generated_trips") and not summary["generated"]:
        return f"{scenario} (generated trips)"
    return f"{scenario} (generated region)" if summary["generated"] else scenario


def left_out_text(inputs: dict[str, Any]) -> str:
    return reasons_text(inputs["left_out"])


def reasons_text(counts: dict[str, int]) -> str:
    return ", ".join(f"{count:,} {reason}" for reason, count in counts.items() if count)


def _text(value: Any) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name.replace('_', ' ')} {_text(part)}" for name, part in value.items())
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"
    return f"{value:,}" if isinstance(value, int) else str(value)
