"""Journeys in a town that can be worked out on paper: see `rail_town`."""

import numpy as np
import pandas as pd
import pytest

import bridge
from bridge.errors import InputError
from tests.support.audit import faults
from tests.support.cities import grid_edges
from tests.support.transit import RAIL, STOPS, rail_town, run_town

ACROSS = (0, "b0a0", "l0m0")
"""From one end of the town to the other. Each station is 2 km from its end."""
BOTH_ENDS = ("b0a0", "h0i0")
BUS = {"bus": ("bus", {"home": 0, "west": 300}, [100, 1900])}


def rows(legs, *columns):
    return list(legs[list(columns)].astype(object).fillna("").itertuples(index=False, name=None))


def test_transit_alone_walks_rides_and_counts_who_has_no_way(tmp_path):
    trips = [(200, "c0d0", "i0j0"), (201, "c0d0", "i0j0"), (300, "b0a0", "b0c0"), (400, "b0a0", "l0m0")]
    result, travellers, legs = run_town(tmp_path, trips, vehicles=())
    assert rows(travellers, "mode", "arrive_s") == [("transit", 1060), ("transit", 1660), ("walk", 1100), ("none", "")]
    assert rows(legs[:3], "mode", "depart_s", "arrive_s", "trip", "from_stop", "to_stop") == [
        ("walk", 200, 600, "", "", "west"),
        ("transit", 600, 660, "rail@600", "west", "east"),
        ("walk", 660, 1060, "", "east", ""),
    ]
    assert result.summary["inputs"]["transit"] == {"stops": 4, "routes": 1, "runs": 11}
    assert result.summary["transit"]["modes"] == {"walk": 1, "transit": 2, "feeder": 0, "fleet": 0, "none": 1}


@pytest.mark.parametrize(("change_s", "arrive_s"), [(200, 660), (201, 1260)])
def test_a_change_takes_its_least_time(tmp_path, change_s, arrive_s):
    settings = {"transit.change_s": change_s}
    _, travellers, _ = run_town(tmp_path, [(100, "b0a0", "h0i0")], settings, vehicles=(), lines=RAIL | BUS)
    assert travellers.arrive_s.tolist() == [arrive_s]


@pytest.mark.parametrize(("penalty_s", "trips"), [(139, ["bus@100", "rail@600"]), (140, ["slow@100"])])
def test_a_change_must_save_more_than_its_penalty(tmp_path, penalty_s, trips):
    lines = RAIL | BUS | {"slow": ("bus", {"home": 0, "east": 700}, [100])}
    settings = {"transit.change_penalty_s": penalty_s}
    _, _, legs = run_town(tmp_path, [(0, "b0a0", "h0i0")], settings, vehicles=(), lines=lines)
    assert legs.trip.tolist() == trips


def test_a_stop_beyond_the_roads_serves_the_trips_that_end_near_it(tmp_path):
    trips = pd.DataFrame({"time": 0, "from_x": 2000, "from_y": 0, "to_x": [20_300, 21_001], "to_y": [400, 0]})
    result, travellers, _ = run_town(tmp_path, trips, vehicles=())
    assert rows(travellers, "mode", "arrive_s") == [("transit", 1200 + 400)]
    assert result.summary["inputs"]["left_out"] == {"far_from_network": 1}


def test_the_ride_to_a_hub_has_a_deadline_and_the_ride_from_one_is_booked(tmp_path):
    result, travellers, legs = run_town(tmp_path, [ACROSS], vehicles=BOTH_ENDS)
    assert rows(legs, "mode", "request", "trip") == [
        ("fleet", "0:1", ""),
        ("transit", "", "rail@600"),
        ("fleet", "0:2", ""),
    ]
    assert rows(result.requests, "time", "arrive_by_s", "booked_s") == [(0, 600 - 120 - 30, ""), (660 + 120, "", 0)]
    assert rows(travellers, "mode", "missed") == [("feeder", 0)] and travellers.arrive_s[0] == pytest.approx(
        980, abs=15
    )


def test_a_ride_after_the_period_is_served_and_its_unpaid_hours_are_named(tmp_path):
    result, travellers, _ = run_town(tmp_path, [(1790, *ACROSS[1:])], vehicles=BOTH_ENDS)
    assert travellers["mode"].tolist() == ["feeder"] and "before it: 1 of 2" in " ".join(result.summary["warnings"])


def test_riders_for_one_train_pool(tmp_path):
    result, travellers, _ = run_town(tmp_path, [(0, "b0a0", "h0i0"), (10, "a0b0", "h0i0")])
    assert travellers.arrive_s.tolist() == [660, 660] and result.legs.passengers.max() == 2


def test_the_fleet_carries_a_whole_trip_where_it_may_and_is_first(tmp_path):
    _, travellers, _ = run_town(tmp_path / "may", [ACROSS], {"transit.fleet_alone": True})
    assert travellers["mode"].tolist() == ["fleet"]
    settings = {"transit.fleet_alone": True, "service.area": [0, 0, 2000, 500]}
    _, travellers, _ = run_town(tmp_path / "area", [(0, "b0a0", "i0j0"), ACROSS], settings)
    assert travellers["mode"].tolist() == ["feeder", "none"]


def test_named_hubs_replace_the_stations(tmp_path):
    _, travellers, _ = run_town(
        tmp_path, [(0, "b0a0", "h0i0"), (0, "d0e0", "l0m0")], {"transit.hubs": ["east"]}, BOTH_ENDS
    )
    assert travellers["mode"].tolist() == ["none", "feeder"]


def test_one_who_is_refused_takes_the_next_best_way(tmp_path):
    lines = RAIL | {"bus": ("bus", {"home": 0, "west": 300}, [1900])}
    result, travellers, legs = run_town(tmp_path, [(0, "b0a0", "h0i0")], vehicles=["l0m0"], lines=lines)
    assert result.requests.status.tolist() == ["rejected"]
    assert legs.trip.tolist() == ["bus@1900", "rail@2400"] and travellers["mode"].tolist() == ["transit"]


def test_one_with_no_way_from_the_hub_does_not_set_out(tmp_path):
    result, travellers, legs = run_town(
        tmp_path,
        [ACROSS],
        {"service.max_wait_s": 1, "transit.change_s": 0},
        lines={"rail": ("rail", {"west": 0, "east": 10}, [260])},
    )
    assert result.requests.status.tolist() == ["walked_away", "rejected"] and legs.empty
    assert travellers["mode"].tolist() == ["none"] and result.summary["transit"]["cancelled_rides"] == 1


def with_slow_block(folder):
    """The block before the western station takes 500 s, which the controller does not know."""
    sign = '<variableSpeedSign id="slow" lanes="d0e0_0 d0e0_1"><step time="0" speed="1"/></variableSpeedSign>'
    (folder / "slow.add.xml").write_text(f"<additional>{sign}</additional>", encoding="utf-8")
    return {"sumo.model": "queue", "sumo.options": ["-a", "slow.add.xml"], "traffic.update_s": 0}


def test_one_who_misses_the_train_takes_the_next_and_their_ride_is_moved(tmp_path):
    result, _, legs = run_town(tmp_path, [ACROSS], with_slow_block(tmp_path), BOTH_ENDS)
    assert legs.trip.dropna().tolist() == ["rail@1200"]
    assert rows(result.requests, "request", "time", "status") == [("0:1", 0, "served"), ("0:2", 1260 + 120, "served")]
    figures = result.summary["transit"]
    assert (figures["connections"], figures["missed"], figures["moved_rides"]) == (1, 1, 1)


def test_before_and_after_by_group_with_the_hours_saved(tmp_path):
    trips = pd.DataFrame(
        [(0, "b0a0", "h0i0", "west"), (0, "d0e0", "h0i0", "west"), (700, "b0a0", "h0i0", "late")],
        columns=["time", "from_edge", "to_edge", "who"],
    )
    settings = {"transit.remove_routes": ["bus"], "transit.baseline": True, "transit.cost_per_hour": 120}
    settings["demand.groups"] = ["who"]
    result, travellers, _ = run_town(tmp_path / "shuttle", trips, settings, lines=RAIL | BUS)
    assert rows(travellers, "baseline_arrive_s", "arrive_s", "who") == [
        (660, 660, "west"),
        (660, 660, "west"),
        (2460, 1860, "late"),
    ]
    figures = result.summary["transit"]
    assert figures["removed"] == {"routes": 1, "runs": 1, "vehicle_h": 0.0833, "cost": 10}
    groups = {group["group"]: (group["faster"], group["same"]) for group in figures["baseline"]["groups"]}
    assert groups == {"late": (1, 0), "west": (0, 2)} and result.requests.who.tolist() == ["west", "late"]
    result, _, _ = run_town(tmp_path / "nothing", trips, settings, vehicles=(), lines=RAIL | BUS)
    assert result.summary["transit"]["baseline"]["lost_way"] == 2


def random_town(folder, seed, settings):
    rng = np.random.default_rng(seed)
    edges = grid_edges(13, 2)
    trips = zip(
        np.sort(rng.integers(1800, size=120)), *rng.choice(edges, (2, 120)), rng.integers(1, 6, 120), strict=True
    )
    back = {"back": ("rail", {"east": 0, "west": 60}, range(300, 5000, 420))}
    stops = STOPS | {"east": (4100, 150)}
    return run_town(folder, list(trips), settings, rng.choice(edges, 5).tolist(), RAIL | BUS | back, stops)


SERVICES = [
    {"sumo.model": "queue"},
    {"sumo.model": "queue", "service.stops": "stops", "service.max_walk_m": 500, "transit.fleet_alone": True},
    {"dispatch.policy": "nearest", "transit.change_s": 0, "transit.slack_s": 0},
    {"dispatch.policy": "batch", "service.boarding_s": 20, "transit.max_walk_m": 500},
    {"dispatch.policy": "trips", "reposition.policy": "reactive", "time.warm_up_s": 300},
]


@pytest.mark.parametrize(("seed", "settings"), list(enumerate(SERVICES)))
def test_nobody_is_lost_or_doubled_and_on_empty_roads_nobody_misses_a_connection(tmp_path, seed, settings):
    result, travellers, _ = random_town(tmp_path, seed, settings)
    figures = result.summary["transit"]
    assert figures["travellers"] + sum(result.summary["inputs"]["left_out"].values()) == 120
    assert figures["travellers"] == sum(figures["modes"].values())
    assert figures["connections"] > 0 and travellers.missed.sum() == 0
    assert result.summary["served"] < result.summary["requests"]
    assert "service.stops" in settings or "sumo.model" not in settings or faults(result.folder) == []


@pytest.mark.parametrize("policy", ["insertion", "nearest"])
def test_nobody_is_lost_or_doubled_when_connections_are_missed(tmp_path, policy):
    settings = with_slow_block(tmp_path) | {"dispatch.policy": policy, "service.max_wait_s": 900}
    result, travellers, _ = random_town(tmp_path, 7, settings)
    assert 0 < travellers.missed.sum() == result.summary["transit"]["missed"] and faults(result.folder) == []


def test_a_run_that_is_cut_short_lists_who_is_under_way(tmp_path):
    with bridge.Simulation(rail_town(tmp_path, [ACROSS], vehicles=BOTH_ENDS), out=tmp_path / "run") as simulation:
        simulation.advance(100)
    assert pd.read_csv(tmp_path / "run" / "travellers.csv")["mode"].tolist() == ["unfinished"]


def test_a_choice_knows_nothing_of_later_travellers(tmp_path):
    trips = [(time_s, "b0a0", "l0m0") for time_s in range(0, 1800, 100)]
    all_asked, early_asked = (
        run_town(tmp_path / str(count), trips[:count], vehicles=BOTH_ENDS)[0].requests.set_index("request")
        for count in (18, 6)
    )
    asked = ["time", "arrive_by_s", "promised_pickup_s"]
    assert len(early_asked) > 6 and all_asked.loc[early_asked.index, asked].equals(early_asked[asked])


def test_a_fork_goes_on_as_its_parent_does(tmp_path):
    scenario = rail_town(tmp_path, [ACROSS, (400, "b0a0", "l0m0")], vehicles=BOTH_ENDS)
    with bridge.Simulation(scenario, out=tmp_path / "run") as simulation:
        simulation.advance(100)
        fork = simulation.fork()
        for run in (fork, simulation):
            run.advance(np.inf)
    assert fork.result.summary["transit"] == simulation.result.summary["transit"]
    assert fork.result.summary["transit"]["modes"]["feeder"] == 2


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"transit.remove_routes": ["rial"]}, 'no route "rial". Did you mean "rail"'),
        ({"transit.hubs": ["north"]}, 'no stop "north"'),
        ({"fleet.file": None}, "Set fleet.size"),
        ({"service.stops": "lots"}, "doors or stops"),
        ({"choice.model": "logit"}, "cannot be used with transit.file"),
        ({"transit.file": "trips.csv"}, "neither a GTFS zip nor a MATSim schedule"),
    ],
)
def test_what_cannot_work_is_refused(tmp_path, settings, message):
    with pytest.raises(InputError, match=message):
        bridge.run(rail_town(tmp_path, [ACROSS], settings), out=tmp_path / "run")


def test_a_plan_alone_is_refused_since_it_knows_nothing_of_transit(tmp_path):
    with pytest.raises(InputError, match="knows nothing of transit"):
        bridge.plan(rail_town(tmp_path, [ACROSS], {}), out=tmp_path / "plan")


@pytest.mark.parametrize("start", ["demand", "even"])
def test_the_fleet_starts_inside_the_service_area_though_travellers_set_off_outside(tmp_path, start):
    settings = {"fleet.size": 20, "fleet.start": start, "sumo.model": "none", "output.report": False}
    with bridge.Simulation("feeder-town", settings, out=tmp_path) as simulation:
        view = simulation.view
        assert not view.network.can_stop.all()
        assert view.network.can_stop[view.fleet.edge].all()
