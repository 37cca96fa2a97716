"""The dispatchers on a grid whose edges take 50 s."""

import pytest

from bridge import Move
from tests.support.cities import grid_city, run_without_traffic


def served_by(tmp_path, trips, start, settings, **policies):
    scenario = grid_city(tmp_path, trips, {"fleet.size": len(start), **settings})
    run = run_without_traffic(scenario, start=start, **policies)
    return run.record.requests.vehicle.tolist(), run


def test_nearest_takes_the_idle_vehicle_that_arrives_soonest_and_rejects_beyond_the_wait(tmp_path):
    trips = [(0, "c0d0", "e1e2"), (0, "c0d0", "e1e2"), (0, "c0d0", "e1e2")]
    vehicles, run = served_by(tmp_path, trips, ["a2a1", "a0b0", "b0c0"], {"service.max_wait_s": 150})
    assert vehicles == [2, 1, -1]
    assert run.requests.status.tolist() == ["served", "served", "rejected"]
    assert run.requests.pickup_s[:2].tolist() == pytest.approx([50, 100], abs=2)


@pytest.mark.parametrize(
    ("max_wait_s", "statuses"),
    [(0, ["served", "rejected", "rejected", "served"]), (900, ["served", "served", "walked_away", "served"])],
)
def test_at_a_lot_the_first_to_come_is_served_first(tmp_path, max_wait_s, statuses):
    """One vehicle leaves the west, and a rider from the east brings it back."""
    west, east = ("b1a1", "d1e1"), ("d1e1", "b1a1")
    trips = [(0, *west), (10, *west), (20, *west), (400, *east)]
    settings = {"service.stops": "lots", "service.max_wait_s": max_wait_s, "zones.count": 2, "fleet.size": 1}
    assert run_without_traffic(grid_city(tmp_path, trips, settings)).requests.status.tolist() == statuses


@pytest.mark.parametrize(("lock_s", "vehicles"), [(60, [1, 0]), (180, [0, -1])])
def test_batch_reassigns_a_request_to_serve_another_until_it_is_locked(tmp_path, lock_s, vehicles):
    """Vehicle 0 is 150 s from the first rider and vehicle 1 is 200 s. Only vehicle 0 can reach the second."""
    trips = [(0, "d0e0", "e0e1"), (20, "b0a0", "a0a1")]
    settings = {"dispatch.policy": "batch", "service.max_wait_s": 225, "dispatch.batch.lock_s": lock_s}
    settings |= {"dispatch.period_s": 20}
    found, _ = served_by(tmp_path, trips, ["a0b0", "d2e2"], settings)
    assert found == vehicles


def test_batch_keeps_its_promise_when_a_richer_request_comes(tmp_path):
    trips = [(0, "e1e2", "e2d2"), (20, "b0a0", "e1e2")]
    vehicles, _ = served_by(tmp_path, trips, ["a0b0"], {"dispatch.policy": "batch"})
    assert vehicles == [0, -1]


@pytest.mark.parametrize(("max_wait_s", "vehicles"), [(190, [0, 0]), (170, [0, -1])])
def test_batch_offers_a_busy_vehicle_and_counts_the_wait_from_the_request(tmp_path, max_wait_s, vehicles):
    """The second rider asks at 10 s and is decided on at 30 s. The vehicle can be there at 190 s."""
    trips = [(0, "a0b0", "c0d0"), (10, "d0e0", "e0e1")]
    settings = {"dispatch.policy": "batch", "service.max_wait_s": max_wait_s + 1, "service.boarding_s": 20}
    assert served_by(tmp_path, trips, ["a0b0"], settings)[0] == vehicles


@pytest.mark.parametrize("policy", ["batch", "joint", "insertion"])
@pytest.mark.parametrize(("locked", "pickup_s"), [(False, 100), (True, 300)])
def test_only_a_move_that_is_not_locked_is_given_up(tmp_path, policy, locked, pickup_s):
    class SendEast:
        def reposition(self, view):
            return [Move(0, view.network.edge_of_id["d0e0"], locked)] if view.now_s == 0 else []

    settings = {"dispatch.policy": policy, "service.max_wait_s": 600}
    _, run = served_by(
        tmp_path, [(20, "c0c1" if not locked else "d1c1", "b1a1")], ["a0b0"], settings, repositioner=SendEast()
    )
    assert run.requests.pickup_s[0] == pytest.approx(pickup_s, abs=4)


@pytest.mark.parametrize(("horizon_s", "moved"), [(900, 3), (60, 0)])
def test_joint_moves_the_surplus_less_the_buffer_once(tmp_path, horizon_s, moved):
    """Four vehicles stand in the east, and eight riders will ask in the west, more than a minute's drive away."""
    trips = [(800, "b1a1", "d1e1")] * 8
    settings = {"dispatch.policy": "joint", "forecast.method": "perfect", "zones.count": 2, "service.stops": "lots"}
    _, run = served_by(tmp_path, trips, ["d1e1"] * 4, settings | {"dispatch.joint.horizon_s": horizon_s})
    assert (run.legs.purpose == "reposition").sum() == moved
