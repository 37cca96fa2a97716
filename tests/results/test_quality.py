import numpy as np
import pandas as pd
import pytest

import bridge
from bridge.cli.figures import run_rows
from bridge.results.quality import promise_warnings, quality_figures
from bridge.scenario.load import load_scenario
from tests.support.cities import grid_city, run_without_traffic

POOLED = {"service.stops": "doors", "dispatch.policy": "insertion", "fleet.seats": 4}


def test_two_riders_who_share_half_their_way(tmp_path):
    trips = [(0, "a0b0", "d0e0"), (0, "b0c0", "d0e0", 2), (1000, "d0e0", "e1e2")]
    run = run_without_traffic(grid_city(tmp_path, trips, POOLED | {"economics.unit": "km"}), start=["a0b0"])
    expected = {"pooled_share": 2 / 3, "passenger_km": 4.5, "occupancy": 4.5 / 2.5, "saved_share": 1 - 2.5 / 3.5}
    expected |= {"empty_share": 0, "on_time_share": 1, "long_ride_share": 0, "margin": 3.5 - 2.5 * 0.06}
    assert {name: run.summary[name] for name in expected} == pytest.approx(expected, abs=0.01)
    assert run.requests.fare.tolist() == pytest.approx([1.5, 1, 1], abs=0.02)
    assert run.requests.promised_pickup_s.tolist() == pytest.approx([0, 50, 1000], abs=1)
    assert run.requests.promised_dropoff_s.tolist() == pytest.approx([150, 150, 1100], abs=2)


@pytest.mark.parametrize(("policy", "long", "on_time"), [("insertion", 0.5, 0.2), ("nearest", None, 0.4)])
def test_promises_are_counted_once_a_rider(policy, long, on_time):
    """The limits are a wait of 240 s and a ride of 150 s."""
    pickup_s, ride_s = np.array([300, 301, 0, 400, np.nan]), np.array([210, 100, 211, 300, np.nan])
    rides = {"pickup_s": pickup_s, "dropoff_s": pickup_s + ride_s, "vehicle": range(5), "direct_s": 100, "direct_m": 1}
    requests = pd.DataFrame(rides | {"time": 0, "status": [*["served"] * 4, "rejected"]})
    legs = pd.DataFrame(columns=["depart_s", "distance_m", "purpose", "passengers"])
    scenario = load_scenario("demo", POOLED | {"dispatch.policy": policy, "service.max_wait_s": 240})
    figures = quality_figures(requests.assign(booked_s=None), legs, scenario, 0)
    assert (figures["late_share"], figures["long_ride_share"], figures["on_time_share"]) == (0.5, long, on_time)
    assert (figures["wait_s"]["median"], figures["wait_s"]["max"], figures["pooled_share"]) == (300.5, 400, 0)
    assert figures["mean_detour"] == pytest.approx(1.0525)
    assert promise_warnings(figures | {"served_share": 0.8})
    assert not promise_warnings(figures | {"served_share": on_time / 0.96})


def test_a_jam_that_breaks_promises_is_in_plain_sight(tmp_path):
    jammed = POOLED | {
        "reposition.policy": "reactive",
        "fleet.size": 110,
        "traffic.background": 12_000,
        "traffic.routes": "static",
    }
    result = bridge.run("demo", jammed, out=tmp_path)
    summary, served = result.summary, result.requests.query("status == 'served'")
    kept = (served.pickup_s - served.time <= 300) & (served.dropoff_s - served.pickup_s <= 1.5 * served.direct_s + 60)
    assert summary["on_time_share"] == pytest.approx(kept.sum() / summary["requests"], abs=1e-5)
    assert any(f"promise to {1 - kept.mean():.1%} of the served" in warning for warning in summary["warnings"])
    rows, shown = dict(run_rows(summary, load_scenario("demo", jammed))), f"{summary['on_time_share']:.1%}"
    assert rows["On time"].startswith(shown) and "occupancy" in rows["Pooled"]
    assert f'<dt>On time</dt><dd class="value">{shown}' in (tmp_path / "report.html").read_text(encoding="utf-8")
