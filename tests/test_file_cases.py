"""Files of fleets, bookings and maps that were once misread or refused, each with its right value."""

from pathlib import Path

import numpy as np
import pytest

import bridge
from bridge.network.load import load_network
from bridge.preparation.inputs import read_inputs
from bridge.progress import silent
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.demand import laid

CASES = Path(__file__).parent / "fixtures" / "cases"


def scenario_of(case, settings=None):
    return load_scenario(CASES / case / "scenario.toml", settings or {})


def inputs_of(case, settings=None):
    return read_inputs(scenario_of(case, settings), silent)


def test_a_column_of_zeros_books_nothing():
    summary = bridge.run(CASES / "booked-zero/scenario.toml").summary
    unbooked = bridge.run(CASES / "booked-zero/scenario.toml", {"demand.columns": {"booked": ""}}).summary
    assert "booked" not in summary and "is taken for a no" in " ".join(summary["warnings"])
    assert summary["served_share"] == unbooked["served_share"] == pytest.approx(0.19, abs=0.03)


@pytest.mark.parametrize("spread_s", [None, 900])
def test_a_booked_time_is_not_spread(spread_s):
    trips = inputs_of("booked-spread", {"demand.spread_s": spread_s}).demand.simulated_day(0).trips
    assert set(trips.time_s) == {25_200, 26_100, 27_000, 27_900} and trips.lead_s.all()


@pytest.mark.parametrize(("case", "battery_kwh"), [("shift-hhmm", 0), ("shift-headers", 60)])
def test_shifts_as_people_write_them(case, battery_kwh):
    inputs = inputs_of(case)
    roster = inputs.equipment.roster
    assert (roster.start_s.tolist(), roster.end_s.tolist()) == ([21_600, 50_400], [52_200, 79_200])
    assert set(roster.battery_kwh) == {battery_kwh} and not inputs.findings.warnings


def test_numbered_days_are_days():
    day = laid(scenario_of("numbered-days"))
    assert (day.trips.time_s.tolist(), day.left_out) == ([30_000, 30_300], {"other_date": 2})
    assert "takes the busiest: day 3" in day.warnings and "not used: booking, space" in day.notes
    assert laid(scenario_of("numbered-days", {"time.date": 2})).trips.time_s.tolist() == [29_400]
    assert laid(scenario_of("numbered-days", {"time.days": 3})).requests == 4


def test_a_trip_outside_every_zone_is_a_warning():
    assert "outside every polygon of the zones: 1." in laid(scenario_of("outside-every-zone")).warnings


def test_a_matsim_booking_is_kept():
    ride = bridge.run(CASES / "matsim-booking-dropped/scenario.toml", {"sumo.model": "none"}).requests.iloc[0]
    assert (ride.booked_s, ride.pickup_s) == (27_000, 28_800)


def test_matsim_output_trips_with_no_main_mode():
    assert '"car" (1), "pt" (1), "walk" (1)' in laid(scenario_of("matsim-trips-blank-main-mode")).warnings
    day = laid(scenario_of("matsim-trips-blank-main-mode", {"demand.modes": ["car"]}))
    assert (day.trips.ids.tolist(), day.edges, day.warnings) == (["1_1"], [("12", "34")], "")


def test_a_trip_from_a_loop_starts_at_its_node():
    day = laid(scenario_of("matsim-loop-link"))
    assert (day.requests, day.left_out, day.warnings) == (2, {}, "")
    assert day.edges[0][0] in ("12", "32")


@pytest.mark.parametrize(
    ("case", "settings", "site"),
    [
        ("matsim-chargers", {}, ("north", "34", 3, 22)),
        ("sumo-infrastructure-ignored", {"fleet.battery_kwh": 40}, ("plug", "CD", 2, 11)),
        ("sumo-infrastructure-ignored", {"fleet.battery_kwh": 40, "charging.plugs": 5}, ("plug", "CD", 5, 11)),
        ("hive-gas-pump", {}, ("s", "B0C0", 2, 50)),
    ],
)
def test_the_chargers_of_other_tools(case, settings, site):
    inputs = inputs_of(case, settings)
    sites = inputs.equipment.sites
    assert list(zip(sites.names, inputs.network.edge_ids[sites.edge], sites.plugs, sites.kw, strict=True)) == [site]


def test_chargers_at_the_lots_can_still_be_asked_for():
    inputs = inputs_of("sumo-infrastructure-ignored", {"fleet.battery_kwh": 40, "charging.lots": 2})
    assert inputs.equipment.sites.kw.tolist() == [50, 50]


def test_a_petrol_car_has_no_battery():
    assert inputs_of("hive-gas-pump").equipment.roster.battery_kwh.tolist() == [50, 0]


@pytest.mark.parametrize(
    ("case", "edges", "speeds_kmh"),
    [
        ("osm-deleted-way-returns", 14, {50}),
        ("osm-ways-before-nodes", 14, {50}),
        ("implicit-maxspeed", 14, {50, 100}),
        ("osmnx-all-oneway", 13, {50}),
        ("overture-one-way", 13, {70}),
    ],
)
def test_maps_as_their_tools_save_them(case, edges, speeds_kmh):
    network = load_network(scenario_of(case).network)
    assert (network.road_count, len(network), set(np.round(network.speed_mps * 3.6))) == (edges, edges, speeds_kmh)


def test_a_visum_matrix_with_no_period():
    day = laid(scenario_of("visum-no-period"))
    assert day.requests == 20 and "states no period" in day.notes


def test_a_links_id_may_be_in_any_script(tmp_path):
    result = bridge.run(CASES / "link-id-unicode/scenario.toml", out=tmp_path)
    assert (result.requests.from_edge[0], result.requests.to_edge[1]) == ("Náměstí_1", "Náměstí_1")
    assert set(result.requests.status) == {"served"} and faults(result.folder) == []
