"""What the repositioning policies make of a run's state, on a grid whose edges take 50 s."""

import pytest

from tests.support.cities import grid_city, run_without_traffic

EASTWARD, WESTWARD = ("b1a1", "d1e1"), ("d1e1", "b1a1")
TWO_LOTS = {"service.stops": "lots", "zones.count": 2, "forecast.method": "perfect"}


def run_with(tmp_path, policy, trips, start, settings):
    scenario = grid_city(tmp_path, trips, {"reposition.policy": policy, "fleet.size": len(start or ()), **settings})
    run = run_without_traffic(scenario, start=start)
    return run.legs[run.legs.purpose == "reposition"], run


def test_reactive_sends_the_nearest_idle_vehicle_to_a_rejected_request(tmp_path):
    moves, _ = run_with(tmp_path, "reactive", [(7, *EASTWARD)], ["d1e1", "e1d1"], {"service.max_wait_s": 60})
    assert moves[["vehicle", "to_edge", "depart_s"]].to_numpy().tolist() == [[1, "b1a1", 7]]


def test_min_supply_counts_the_vehicles_that_are_already_on_their_way(tmp_path):
    settings = TWO_LOTS | {"reposition.period_s": 60}
    moves, run = run_with(tmp_path, "min-supply", [(900, *EASTWARD)] * 3, ["d1e1"] * 5, settings)
    assert moves.depart_s.tolist() == [0, 0, 0]
    assert run.summary["served"] == 3


@pytest.mark.parametrize("dispatcher", ["lot", "nearest"])
def test_feedback_answers_a_queue_or_the_rejections_that_stand_for_it(tmp_path, dispatcher):
    settings = TWO_LOTS | {"dispatch.policy": dispatcher, "service.max_wait_s": 100}
    trips = [(100, *EASTWARD), (250, *EASTWARD), (260, *EASTWARD)]
    moves, _ = run_with(tmp_path, "feedback", trips, ["d1e1"] * 5, settings)
    assert moves.depart_s.tolist() == [300, 300]


def test_a_task_waits_at_its_hub_until_a_vehicle_comes(tmp_path):
    """The only vehicle is carrying a rider east when the second rider is seen in the west."""
    trips = [(200, *EASTWARD), (290, *EASTWARD)]
    moves, run = run_with(tmp_path, "feedback", trips, None, TWO_LOTS | {"service.max_wait_s": 600, "fleet.size": 1})
    assert moves.depart_s.tolist() == pytest.approx([run.requests.dropoff_s[0]], abs=1)
    assert run.summary["served"] == 2


def test_proportional_spreads_the_fleet_as_the_coming_requests_lie(tmp_path):
    trips = [(1000, *EASTWARD)] * 3 + [(1000, *WESTWARD)]
    settings = TWO_LOTS | {"reposition.proportional.horizon_s": 500}
    moves, _ = run_with(tmp_path, "proportional", trips, ["d1e1"] * 8, settings)
    assert moves.depart_s.tolist() == [600] * 6


def test_coverage_sends_vehicles_to_earlier_pickups_only(tmp_path):
    trips = [(100, "a1a2", "d1e1")] + [(1000, *EASTWARD)] * 10
    settings = {"zones.count": 2, "forecast.method": "perfect", "service.max_wait_s": 60, "time.end": "00:17"}
    moves, _ = run_with(tmp_path, "coverage", trips, ["d1e1"] * 5, settings)
    assert moves[["to_edge", "depart_s"]].to_numpy().tolist() == [["a1a2", 180]] * 2


@pytest.mark.parametrize(("policy", "moved"), [("mid-linear", 5), ("mid-quadratic", 3)])
def test_mid_term_moves_are_not_given_up_for_a_request(tmp_path, policy, moved):
    """Six more rides will end in the east than begin there, and B is 0.04. A rider asks on the vehicles' way."""
    trips = [(30, *WESTWARD)] + [(800, *EASTWARD)] * 7
    settings = TWO_LOTS | {"dispatch.policy": "insertion", "service.max_wait_s": 200, "time.end": "00:15"}
    moves, run = run_with(tmp_path, policy, trips, ["d1e1"] * 5, settings)
    assert moves.depart_s.tolist() == [0] * moved
    assert run.requests.status[0] == ("served" if moved < 5 else "rejected")
