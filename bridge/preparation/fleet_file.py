"""The roster of `fleet.file`."""

import numpy as np

from bridge.arrays import Ints
from bridge.demand.trips import Period
from bridge.formats.fleets.rows import Rows
from bridge.formats.fleets.shifts import settle_shifts
from bridge.network.places import Zones
from bridge.scenario.schema import Scenario
from bridge.schedule.energy import Sites
from bridge.schedule.roster import Roster
from bridge.units import DAY_S, clock


def roster_of(rows: Rows, edges: Ints, scenario: Scenario, zones: Zones, period: Period) -> Roster:
    keys = scenario.fleet
    findings = rows.findings
    if scenario.service.stops == "lots":
        lot_edge = zones.lot_edge[zones.of_edge[edges]]
        if moved := np.count_nonzero(lot_edge != edges):
            findings.notes.append(f"Vehicles that start in their zone's lot, where the riders come: {moved:,}.")
        edges = lot_edge
    battery_kwh = rows.filled("battery_kwh", keys.battery_kwh or 0)
    kwh_per_km = rows.filled("kwh_per_km", keys.kwh_per_km)
    rows.refuse((battery_kwh > 0) & (kwh_per_km == 0), "a battery cannot use 0 kwh_per_km. Give a rate such as 0.15.")
    if not battery_kwh.any() and not np.isnan(rows.numbers["charge"]).all():
        findings.warnings.append(
            f"{rows.file_name} gives each vehicle's charge but no battery, so nothing about charging applies. "
            "Set fleet.battery_kwh, or add a column battery_kwh."
        )
    settle_shifts(rows, period.start_s, period.end_s)
    roster = Roster(
        names=rows.names(),
        start_edge=edges,
        seats=rows.filled("seats", keys.seats).astype(np.int64),
        start_s=rows.filled("start", period.begin_s),
        end_s=rows.filled("end", np.inf),
        battery_kwh=battery_kwh,
        kwh_per_km=kwh_per_km * (battery_kwh > 0),
        start_kwh=battery_kwh * rows.filled("charge", keys.start_charge),
    )
    _check_hours(rows, roster, period)
    return roster


def _check_hours(rows: Rows, roster: Roster, period: Period) -> None:
    hours = f"{clock(period.start_s)} to {clock(period.end_s)}"
    is_out = (roster.end_s <= period.start_s) | (roster.start_s >= period.end_s)
    rows.refuse(
        is_out & is_out.all(),
        f"the shift lies outside the run, from {hours}. Change the shifts, or time.start and time.end.",
    )
    if is_out.any():
        rows.findings.warnings.append(
            f"Vehicles that never work, since their shifts lie outside the run from {hours}: {is_out.sum():,} "
            f"(the first: {rows.where(int(is_out.argmax()))}). Change the shifts, or remove the vehicles."
        )
    if period.end_s - period.start_s > DAY_S and (roster.end_s < period.start_s + DAY_S).any():
        rows.findings.warnings.append(
            f"The shifts of {rows.file_name} do not repeat on later days. Add a row for each, from 24:00 on."
        )


def check_ranges(rows: Rows, roster: Roster, sites: Sites) -> None:
    needed_kwh = roster.kwh_per_km * sites.nearest_m[roster.start_edge] / 1000
    rows.refuse(
        needed_kwh > roster.battery_kwh,
        lambda row: (
            f"a full battery of {roster.battery_kwh[row]:g} kWh cannot reach the nearest site, which takes "
            f"{needed_kwh[row]:.2f} kWh. Check battery_kwh and kwh_per_km, or add a site."
        ),
    )
    if (is_low := needed_kwh > roster.start_kwh).any():
        rows.findings.warnings.append(
            f"Vehicles that start with too little to reach a site, and so never work: {is_low.sum():,} (the first: "
            f"{rows.where(int(is_low.argmax()))}). Raise their charge, or add a site."
        )
