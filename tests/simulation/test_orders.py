"""Scripted orders on the grid, in real SUMO. An edge takes 50 s, and the controller acts 1 s after an arrival."""

import json

import pandas as pd
import pytest

import bridge
from bridge import Assign, Move, Reject, Release
from bridge.errors import PolicyError, SolverError
from tests.support.audit import faults
from tests.support.cities import grid_city, run_without_traffic

ONE_VEHICLE = {"fleet.size": 1, "zones.count": 1, "service.max_wait_s": 900}


class Script:
    """Gives the orders listed for each second. A Move may name its edge."""

    def __init__(self, orders):
        self.orders = orders

    def dispatch(self, view):
        return []

    def reposition(self, view):
        for order in self.orders.get(view.now_s, []):
            is_named = isinstance(order, Move) and isinstance(order.edge, str)
            yield order._replace(edge=view.network.edge_of_id[order.edge]) if is_named else order

    follow_up = reposition


def in_sumo(folder, trips, orders, settings=None):
    """The vehicle first drives to a0b0, and the script's times count from 600 s, when it is there."""
    scenario = grid_city(folder, [(600 + trip[0], *trip[1:]) for trip in trips], ONE_VEHICLE | (settings or {}))
    script = Script({0: [Move(0, "a0b0")]} | {600 + time_s: listed for time_s, listed in orders.items()})
    result = bridge.run(scenario, dispatcher=script, repositioner=script, out=folder / "run")
    assert faults(result.folder) == []
    legs = result.legs[result.legs.depart_s >= 600]
    return result.requests, legs.assign(depart_s=legs.depart_s - 600, arrive_s=legs.arrive_s - 600)


def rows(legs, *columns):
    return list(legs[list(columns)].itertuples(index=False, name=None))


def test_a_ride_is_a_pickup_leg_the_boarding_and_a_trip(tmp_path):
    requests, legs = in_sumo(tmp_path, [(0, "b0c0", "d0e0")], {0: [Assign(0, 0)]}, {"service.boarding_s": 30})
    assert rows(legs, "purpose", "from_edge", "to_edge", "depart_s", "arrive_s", "distance_m") == [
        ("pickup", "a0b0", "b0c0", 0, 50, 500),
        ("trip", "b0c0", "d0e0", 81, 181, 1000),
    ]
    assert rows(requests, "status", "pickup_s", "dropoff_s", "direct_s", "direct_m") == [
        ("served", 651, 781, 100, 1000)
    ]


def test_a_diversion_splits_one_drive_at_the_end_of_the_present_edge(tmp_path):
    _, legs = in_sumo(tmp_path, [(70, "c0c1", "c1c2")], {0: [Move(0, "d0e0")], 70: [Assign(0, 0)]})
    assert rows(legs, "purpose", "from_edge", "to_edge", "depart_s", "arrive_s", "distance_m") == [
        ("reposition", "a0b0", "c0d0", 0, 70, 1000),
        ("pickup", "c0d0", "c0c1", 70, 200, 1000),
        ("trip", "c0c1", "c1c2", 201, 251, 500),
    ]
    assert legs.sumo_id.iloc[0] == legs.sumo_id.iloc[1] != legs.sumo_id.iloc[2]


def test_a_locked_move_is_finished_before_the_pickup(tmp_path):
    _, legs = in_sumo(tmp_path, [(10, "c0c1", "c1c2")], {0: [Move(0, "d0e0", locked=True)], 10: [Assign(0, 0)]})
    assert rows(legs, "purpose", "to_edge") == [("reposition", "d0e0"), ("pickup", "c0c1"), ("trip", "c1c2")]


def test_a_second_rider_is_taken_on_the_way(tmp_path):
    trips = [(0, "a0b0", "d0e0", 2), (20, "b0c0", "c0d0", 1)]
    requests, legs = in_sumo(tmp_path, trips, {0: [Assign(0, 0)], 20: [Assign(0, 1, 0, 0)]}, {"fleet.seats": 3})
    assert rows(legs, "to_edge", "passengers", "distance_m") == [
        ("b0c0", 2, 500),
        ("b0c0", 2, 0),
        ("c0d0", 3, 500),
        ("d0e0", 2, 500),
    ]
    assert rows(requests, "pickup_s", "dropoff_s") == [(600, 752), (651, 701)]


def test_riders_at_one_edge_share_one_halt(tmp_path):
    trips, orders = [(0, "b0c0", "d0e0"), (0, "b0c0", "d0e0")], {0: [Assign(0, 0), Assign(0, 1, 1, 1)]}
    requests, legs = in_sumo(tmp_path, trips, orders, {"fleet.seats": 2, "service.boarding_s": 30})
    assert rows(legs, "depart_s", "arrive_s", "passengers") == [(0, 50, 0), (81, 181, 2)]
    assert rows(requests, "pickup_s", "dropoff_s") == [(651, 781)] * 2


def test_a_released_vehicle_stops_at_the_end_of_its_edge_and_the_rider_walks_away(tmp_path):
    requests, legs = in_sumo(tmp_path, [(0, "d0e0", "e0e1")], {0: [Assign(0, 0)], 60: [Release(0)]})
    assert rows(legs, "purpose", "to_edge", "arrive_s", "distance_m") == [("pickup", "c0d0", 100, 1000)]
    assert requests.status.tolist() == ["walked_away"]


@pytest.mark.parametrize(
    ("orders", "cause"),
    [
        ([Assign(7, 0)], "there is no vehicle 7"),
        ([Assign(-1, 0)], "there is no vehicle -1"),
        ([Assign(0, 2)], "there is no request 2"),
        ([Assign(0.5, 0)], "whole number"),
        ([Reject(0), Assign(0, 0)], "the request is rejected"),
        ([Assign(0, 0), Assign(0, 1, 1, 1)], "2 passengers would ride in 1 seats"),
        ([Assign(0, 0), Assign(0, 1, 2, 0)], "drop-off comes before"),
        ([Assign(0, 0), Move(0, 3)], "still has stops"),
        ([Release(0)], "the request is waiting"),
        ([Move(0, 10**6)], "there is no edge"),
        ([(0, 0)], "an order is an Assign"),
    ],
)
def test_an_impossible_order_is_named_with_its_policy(tmp_path, orders, cause):
    scenario = grid_city(tmp_path, [(5, "b0c0", "d0e0"), (5, "b0c0", "c0d0"), (900, "b0c0", "c0d0")], ONE_VEHICLE)
    with pytest.raises(PolicyError, match=rf"00:00:05 the policy .*Script.* gave the impossible order .*\(.*{cause}"):
        run_without_traffic(scenario, dispatcher=Script({}), repositioner=Script({5: orders}))


def test_a_policy_cannot_change_the_view_or_see_later_requests(tmp_path):
    seen = []

    class Prying:
        def dispatch(self, view):
            seen.append((view.requests.time_s.tolist(), view.requests.time_s.base.max()))
            view.fleet.edge[0] = 1
            return []

    scenario = grid_city(tmp_path, [(300, "b0c0", "d0e0"), (900, "b0c0", "c0d0")])
    with pytest.raises(PolicyError, match="read-only"):
        run_without_traffic(scenario, dispatcher=Prying)
    assert seen == [([300], 300)]


def test_a_policy_that_raises_leaves_the_tables_so_far(tmp_path):
    class Breaks:
        def reposition(self, view):
            return [] if view.now_s < 600 else 1 / 0

    trips = [(0, "b0c0", "c0d0"), (590, "c0d0", "a1a2"), (900, "b0c0", "c0d0")]
    with pytest.raises(PolicyError, match=r"At 00:10 the policy .*Breaks raised ZeroDivisionError.*test_orders.py"):
        bridge.run(
            grid_city(tmp_path, trips, ONE_VEHICLE), {"output.report": True}, repositioner=Breaks, out=tmp_path / "run"
        )
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert (summary["complete"], summary["served"], summary["unfinished"]) == (False, 1, 1)
    assert pd.read_csv(tmp_path / "run" / "requests.csv").status.tolist() == ["served", "unfinished"]
    assert pd.read_csv(tmp_path / "run" / "legs.csv").arrive_s.isna().sum() == 1


def test_a_period_whose_model_has_no_solution_is_skipped_and_counted(tmp_path):
    class Infeasible:
        def reposition(self, view):
            from bridge.solver import Model

            model = Model()
            only = model.variables([1.0], upper=1)
            model.at_least(only.sum_by(only.columns, 1), 2 if view.now_s in (300, 600) else 1)
            model.solve()
            return []

    with pytest.raises(SolverError):
        Infeasible().reposition(type("View", (), {"now_s": 300}))
    result = bridge.run(grid_city(tmp_path, [(700, "b0c0", "c0d0")]), repositioner=Infeasible, out=tmp_path / "run")
    assert (result.summary["complete"], result.summary["served"], result.summary["solver_failures"]) == (True, 1, 2)
    assert any("2 periods" in warning for warning in result.summary["warnings"])
