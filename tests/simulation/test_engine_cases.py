"""Small scenarios that the engine once got wrong, each with its right value."""

from pathlib import Path

import pytest

import bridge

CASES = Path(__file__).parents[1] / "fixtures" / "cases"


def test_a_vehicle_that_is_full_of_bookings_has_room_for_a_locked_move(tmp_path):
    requests = bridge.run(CASES / "full-of-bookings/scenario.toml", out=tmp_path).requests
    assert requests.status.tolist() == ["served"] * 130


def test_an_insertion_at_the_junction_that_a_vehicle_is_driving_to_makes_nobody_late(tmp_path):
    requests = bridge.run(
        CASES / "insertion-late-pickup/scenario.toml", {"output.report": False}, out=tmp_path
    ).requests
    assert requests.status[30] == "served"
    assert (requests.pickup_s - requests.time).max() <= 240


@pytest.mark.parametrize("policy", ["nearest", "batch", "joint", "insertion", "trips"])
def test_a_shift_that_begins_within_the_wait_serves_the_rider(tmp_path, policy):
    chosen = {"dispatch.policy": policy, "sumo.model": "queue" if policy == "nearest" else "none"}
    result = bridge.run(CASES / "shift-begins-within-wait/scenario.toml", chosen, out=tmp_path)
    assert (result.requests.promised_pickup_s.item(), result.requests.pickup_s.item()) == (3600, 3600)
    assert result.legs.depart_s.min() == 3600


@pytest.mark.parametrize("policy", ["batch", "joint"])
def test_rides_that_lose_money_are_served_for_the_sake_of_service_and_else_counted(tmp_path, policy):
    chosen = {"fleet.size": 100, "dispatch.policy": policy, "sumo.model": "none", "output.report": False}
    chosen |= {"economics.fare": 0, "economics.drive_cost": 6, "economics.empty_cost": 6}
    scenario = CASES / "subsidised/scenario.toml"
    profit, service = (
        bridge.run(scenario, chosen | {"economics.goal": goal}, out=tmp_path / goal).summary
        for goal in ("profit", "service")
    )
    assert service["served"] == 150 > profit["served"]
    assert f"because they would lose money: {150 - profit['served']}." in " ".join(profit["warnings"])
    assert "lose money" not in " ".join(service["warnings"])
