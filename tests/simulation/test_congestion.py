"""The fleet among other traffic, and at calibrated speeds, in SUMO itself."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import bridge
from bridge.network.load import load_network
from bridge.network.routing import Router
from bridge.scenario.network_keys import NetworkKeys
from bridge.simulation.closures import Closures
from bridge.simulation.traffic import KnownSpeeds
from tests.support.cities import grid_city, grid_network, random_trips

QUIET = {"reposition.policy": "none", "fleet.size": 600, "output.report": False}


def rides_of(result):
    rides = result.requests.query("status == 'served'").set_index("request")
    return rides.assign(driven_s=rides.dropoff_s - rides.pickup_s)


def error_of(rides):
    return (rides.direct_s / rides.driven_s - 1).abs().median()


def test_private_cars_slow_the_same_requests_and_the_controller_knows_it(tmp_path):
    busy = QUIET | {"traffic.background": 6000, "traffic.routes": "static"}
    empty = bridge.run("demo", QUIET, out=tmp_path / "empty")
    told = bridge.run("demo", busy, out=tmp_path / "told")
    blind = bridge.run("demo", busy | {"traffic.update_s": 0}, out=tmp_path / "blind")
    asked = ["time", "from_edge", "to_edge"]
    assert told.requests[asked].equals(empty.requests[asked])
    assert (rides_of(told).driven_s / rides_of(empty).driven_s).mean() > 1.05
    assert error_of(rides_of(told)) < min(0.1, error_of(rides_of(blind)))
    assert (told.summary["traffic"]["private_trips"], told.summary["traffic"]["private_unfinished"]) == (6000, 0)


def test_teleports_are_counted_and_lose_nobody(tmp_path):
    jammed = {"traffic.background": 15_000, "traffic.routes": "static", "sumo.options": ["--time-to-teleport", "10"]}
    result = bridge.run("demo", QUIET | jammed, out=tmp_path / "run")
    assert result.summary["teleports"] > 0
    assert result.legs.arrive_s.notna().all()
    assert set(result.requests.status) <= {"served", "rejected"}
    assert len(rides_of(result)) == (result.legs.purpose == "trip").sum()


def test_calibrated_rides_last_as_long_as_the_recorded_ones(tmp_path):
    scenario = grid_city(tmp_path, random_trips(400), {"fleet.size": 400, "service.max_wait_s": 3600})
    network = load_network(NetworkKeys(file=str(tmp_path / "grid.net.xml")))
    trips = pd.read_csv(tmp_path / "trips.csv").query("from_edge != to_edge")
    free_s = Router(network).pairs(*(trips[end].map(network.edge_of_id) for end in ("from_edge", "to_edge")))[0]
    # Twice as slow as the empty grid until 00:15, then three times.
    before_s = np.clip(900 - trips.time, 0, 2 * free_s)
    trips = trips.assign(request=trips.index.astype(str), duration_s=before_s + 3 * (free_s - before_s / 2))
    trips.to_csv(tmp_path / "trips.csv", index=False)
    rides = rides_of(bridge.run(scenario, {"traffic.calibrate": True}, out=tmp_path / "run"))
    ratio = (rides.driven_s / trips.set_index("request").duration_s).dropna()
    assert len(ratio) == len(trips)
    assert (ratio - 1).abs().median() < 0.03


@pytest.mark.parametrize(("measured_s", "known_s"), [(150, 100), (40, 50), (500_000, (50 + 1120) / 2)])
def test_a_reading_is_blended_and_kept_between_the_speed_limit_and_a_crawl(tmp_path, measured_s, known_s):
    network = load_network(NetworkKeys(file=str(grid_network(tmp_path / "grid.net.xml"))))
    router = Router(network)
    link = SimpleNamespace(closures=Closures(), recent_edge_times_s=lambda: np.full(len(network), float(measured_s)))
    speeds = KnownSpeeds(network, router, link, None, update_s=300, begin_s=0)
    assert [speeds.update(now_s) for now_s in (0, 299, 300)] == [False, False, True]
    assert router.pairs(network.edge_of_id["a0b0"], network.edge_of_id["b0c0"])[0] == pytest.approx(known_s)
