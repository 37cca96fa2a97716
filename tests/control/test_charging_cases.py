"""Charging before a shift, before the first request, in a long queue, and while nobody rides."""

from pathlib import Path

import pytest

import bridge
from tests.support.electric import electric_city, fleet_faults, run_with_orders

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
LATE_RIDE = [(1790, "e2d2", "d2c2")]
POLICIES = ["threshold", "planned"]


def run_case(name, folder, settings=None):
    return bridge.run(CASES / name / "scenario.toml", {"sumo.model": "none"} | (settings or {}), out=folder)


@pytest.mark.parametrize("case", ["no-charge-before-shift", "planned-waits-for-first-request"])
@pytest.mark.parametrize(("policy", "forecast"), [("threshold", None), ("planned", None), ("planned", "perfect")])
def test_a_low_vehicle_at_a_free_plug_charges_before_the_first_rider(tmp_path, case, policy, forecast):
    result = run_case(case, tmp_path, {"charging.policy": policy, "forecast.method": forecast})
    assert result.summary["served"] == 6
    assert fleet_faults(result) == []


@pytest.mark.parametrize("policy", POLICIES)
def test_before_its_shift_a_vehicle_neither_drives_to_a_site_nor_queues(tmp_path, policy):
    """Each needs 500 s or more on the one plug. The last stands elsewhere."""
    fleet = "edge,battery_kwh,charge,start\n" + "a0b0,10,0.1,00:25\n" * 2 + "b0c0,10,0.1,00:25\n"
    city = electric_city(tmp_path, LATE_RIDE, fleet, "edge,plugs,kw\na0b0,1,36\n", {"charging.policy": policy})
    result = bridge.run(city, out=tmp_path / "run")
    early = result.charges[result.charges.arrive_s < 1500]
    assert early.vehicle.tolist() == [0, 1]
    assert (early.plug_s - early.arrive_s).max() <= 1
    assert fleet_faults(result) == []


def test_a_shift_that_begins_during_a_charge_does_not_end_it_early(tmp_path):
    """At 600 s it has 4 of 10 kWh, less than `charging.enough`. It has 6 at 1,000 s."""
    trips = [(600, "a0b0", "b0c0"), (1100, "a0b0", "b0c0")]
    fleet = "edge,battery_kwh,charge,start\na0b0,10,0.1,00:10\n"
    chosen = {"charging.policy": "threshold", "service.max_wait_s": 60}
    result = bridge.run(electric_city(tmp_path, trips, fleet, "edge,plugs,kw\na0b0,1,18\n", chosen), out=tmp_path / "a")
    assert result.requests.status.tolist() == ["rejected", "served"]


def test_a_battery_that_runs_out_in_a_queue_counts_as_flat_and_still_charges(tmp_path):
    result = run_case("empty-in-queue", tmp_path)
    assert result.summary["energy"]["flat"] == 1
    assert any("ran flat at a site" in warning for warning in result.summary["warnings"])
    assert result.charges.from_kwh.tolist() == pytest.approx([1.42, 0], abs=0.01)


def test_planned_does_not_drive_from_site_to_site_while_nobody_rides(tmp_path):
    """The night's cheap hours can fill each battery once."""
    fleet = {"fleet.size": 20, "fleet.battery_kwh": 6, "charging.price": [0.1, 0.3, 0.2], "reposition.policy": "none"}
    result = bridge.run("demo", fleet | {"time.days": 2, "sumo.model": "none", "output.report": False}, out=tmp_path)
    at_night = result.legs.query("purpose == 'charge' and 24 * 3600 <= depart_s < 31 * 3600")
    assert len(at_night) <= 20
    assert result.energy.set_index("time_s").stored_kwh[31 * 3600] > 0.8 * 20 * 6


def test_an_order_to_drive_to_a_site_before_the_shift_is_refused(tmp_path):
    fleet = "edge,battery_kwh,start\nb0c0,10,00:25\n"
    city = electric_city(tmp_path, LATE_RIDE, fleet, "edge,plugs,kw\na0b0,1,36\n")
    with pytest.raises(bridge.BridgeError, match="before its hours"):
        run_with_orders(city, {0: [bridge.Charge(0, 0, 0.9)]})
