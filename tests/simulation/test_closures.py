"""Closed roads, on a grid whose edges have two lanes and take 50 s. The ride is from b0 along the row to e0."""

import numpy as np
import pytest

import bridge
from bridge import Move
from bridge.errors import BridgeError
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips

RIDE = (0, "a0b0", "d0e0")


@pytest.fixture
def starts_at_the_ride(monkeypatch):
    at_the_ride = lambda inputs, _: np.array([inputs.network.edge_of_id[RIDE[1]]])  # noqa: E731
    monkeypatch.setattr("bridge.preparation.prepared.start_edges", at_the_ride)


def closing(what, begin_s=0, end_s=100_000, more=""):
    interval = f'<interval begin="{begin_s}" end="{end_s}">{what}</interval>'
    return f'<rerouter id="r{begin_s}" edges="b0c0" {more}>{interval}</rerouter>'


def shut(*edges):
    return "".join(f'<closingReroute id="{edge}" disallow="all"/>' for edge in edges)


def run(folder, additional, trips=(RIDE,), settings=None, **policies):
    (folder / "more.xml").write_text(f"<additional>{additional}</additional>", encoding="utf-8")
    usual = {"fleet.size": 1, "zones.count": 1, "sumo.options": ["-a", str(folder / "more.xml")]}
    result = bridge.run(grid_city(folder, trips, usual | (settings or {})), out=folder / "run", **policies)
    assert faults(result.folder) == [] and result.summary["teleports"] == 0
    return result


@pytest.mark.parametrize(
    ("additional", "metres"),
    [
        (closing('<closingReroute id="c0d0"/>'), 2500),
        (closing('<closingReroute id="c0d0"/>', more='vTypes="lorry"'), 1500),
        (closing('<closingReroute id="c0d0" disallow="truck"/>'), 1500),
        (closing('<closingReroute id="c0d0" allow="bus"/>'), 2500),
        (closing('<closingLaneReroute id="c0d0_0"/>'), 1500),
        (closing('<closingLaneReroute id="c0d0_0"/><closingLaneReroute id="c0d0_1"/>'), 2500),
        (closing(shut("c0d0"), begin_s=70), 2500),
        (closing(shut("c0d0"), begin_s=400), 1500),
        (closing(shut("b0c0"), begin_s=70), 1500),
        ('<vaporizer id="c0d0" begin="0" end="999"/>', 2500),
        (
            '<route id="q" edges="c0d0"/><calibrator id="c" edge="c0d0" pos="9">'
            '<flow begin="0" end="999" vehsPerHour="0" route="q"/></calibrator>',
            1500,
        ),
    ],
)
def test_the_fleet_avoids_just_what_is_closed_to_it(tmp_path, additional, metres):
    result = run(tmp_path, additional)
    assert (result.requests.status[0], result.legs.distance_m.sum()) == ("served", metres)
    assert result.requests.dropoff_s[0] == pytest.approx(metres / 10, abs=2)


def test_a_road_is_used_again_when_it_opens(tmp_path):
    result = run(tmp_path, closing(shut("c0d0"), end_s=300), [RIDE, (900, "a0b0", "d0e0")])
    assert result.requests.direct_m.tolist() == [2500, 1500]


def test_a_rider_whose_street_closes_is_stranded_near_it_and_pays_nothing(tmp_path, starts_at_the_ride):
    result = run(tmp_path, closing(shut("d0e0"), begin_s=70), [RIDE, (200, "c0d0", "d1d2")])
    assert result.requests[["status", "to_edge"]].to_numpy().tolist() == [["stranded", "c0d0"], ["served", "d1d2"]]
    assert (result.requests.dropoff_s[0], result.summary["stranded"]) == (101, 1)
    assert result.summary["revenue"] == pytest.approx(result.requests.fare[1], abs=0.01)
    assert "stranded" in result.summary["warnings"][0]


def test_a_rider_waits_for_a_street_that_opens_soon(tmp_path):
    ride = run(tmp_path, closing(shut("d0e0"), begin_s=70, end_s=600)).requests.iloc[0]
    assert (ride.status, ride.dropoff_s) == ("served", 650)


def test_a_pickup_that_closes_is_given_up(tmp_path, starts_at_the_ride):
    result = run(tmp_path, closing(shut("d2e2"), begin_s=400), [RIDE, (300, "d2e2", "a1a0")])
    assert result.requests.status[1] in ("walked_away", "rejected") and "d2e2" not in set(result.legs.to_edge)
    assert result.legs.purpose.iloc[-1] == "pickup"


@pytest.mark.parametrize("locked", [False, True])
def test_a_move_to_a_closed_street_is_called_off(tmp_path, locked):
    class SendsThere:
        def reposition(self, view):
            return [Move(0, view.network.edge_of_id["d2e2"], locked)] if view.now_s == 300 else []

    assert run(tmp_path, closing(shut("d2e2")), repositioner=SendsThere).legs.purpose.tolist() == ["trip"]


@pytest.mark.parametrize(
    "settings",
    [
        {"dispatch.policy": "insertion", "fleet.seats": 4, "reposition.policy": "reactive", "service.boarding_s": 20},
        {"dispatch.policy": "batch", "reposition.policy": "rolling", "traffic.predict": True},
        {"service.stops": "lots", "service.max_wait_s": 300, "reposition.policy": "rolling"},
    ],
)
def test_the_record_stays_true_when_the_city_is_cut_in_two(tmp_path, settings):
    cut = closing(shut("b0c0", "b1c1", "b2c2"), 500, 1600) + closing(shut("d1c1", "c1c2"), 900)
    result = run(tmp_path, cut, random_trips(150), {"fleet.size": 25, "zones.count": 4} | settings)
    assert result.summary["served"] > 40
    assert any("closed roads left no way" in warning for warning in result.summary["warnings"])
    assert result.requests.direct_s.max() < 1000


def test_a_refused_rider_may_drive_at_a_closure(tmp_path):
    """The car's route knows nothing of it."""
    settings = {"demand.share": 1.0, "sumo.options": ["-a", str(tmp_path / "more.xml")]}
    (tmp_path / "more.xml").write_text(f"<additional>{closing(shut('d0e0'), end_s=200)}</additional>")
    summary = bridge.run(grid_city(tmp_path, [RIDE], settings), out=tmp_path / "run").summary
    assert (summary["rejected"], summary["traffic"]["fallback_trips"]) == (1, 1)


def test_a_drive_that_sumo_ends_elsewhere_fails_the_run(tmp_path):
    """The rerouter names the fleet's type, and so applies to it."""
    with pytest.raises(BridgeError, match="the first: sav0, on c1b1"):
        run(tmp_path, closing('<destProbReroute id="c1b1"/>', more='vTypes="sav-trip"'))


@pytest.mark.parametrize("policy", ["insertion", "trips"])
@pytest.mark.parametrize(("opens_s", "status"), [(600, "served"), (1500, "rejected")])
def test_a_booking_outlasts_a_closure_that_ends_in_time(tmp_path, starts_at_the_ride, policy, opens_s, status):
    booked = {"demand.booked_share": 1.0, "dispatch.policy": policy}
    result = run(tmp_path, closing(shut("c0d0"), 200, opens_s), [(900, "c0d0", "d0e0")], booked)
    assert result.requests.status.item() == status
    assert result.legs.depart_s.tolist() == ([780, 900] if status == "served" else [])
