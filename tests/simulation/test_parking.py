"""Kerbs and parking. An edge is 500 m long, and takes 50 s."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import bridge
from bridge.results.folder import read_table_of
from bridge.scenario.repositioners import REPOSITIONERS
from tests.simulation.test_batteries import random_city
from tests.support.audit import faults
from tests.support.cities import grid_city, grid_edges, random_trips
from tests.support.electric import electric_city, fleet_faults

LATE_RIDE = [(1790, "e2d2", "d2c2")]


def run_town(folder, trips, starts, places=None, chosen=None):
    usual = {"fleet.size": None, "fleet.file": "fleet.csv", "sumo.model": "none", "service.max_wait_s": 200}
    usual |= {"service.any_side": False, "parking.file": places and "places.csv"}
    city = grid_city(folder, trips, usual | (chosen or {}))
    (folder / "fleet.csv").write_text("\n".join(["edge", *starts]), encoding="utf-8")
    (folder / "places.csv").write_text(f"place,edge,spaces\n{places}", encoding="utf-8")
    return bridge.run(city, out=folder / "run")


def rows_of(result, name):
    table = read_table_of(result.folder, name)
    return table.set_index(table.columns[0])


def has_warning(result, words):
    return any(words in warning for warning in result.summary["warnings"])


def test_the_kerbs_count_riders_and_standing(tmp_path):
    """One of two vehicles leaves at 600 s, and drives for 100 s."""
    kerbs = rows_of(run_town(tmp_path, [(600, "a0b0", "c0d0")], ["a0b0"] * 2), "kerbs")
    assert kerbs[["pickups", "dropoffs", "peak_standing"]].T.to_dict("list") == {"a0b0": [1, 0, 2], "c0d0": [0, 1, 1]}
    assert (3600 * kerbs.standing_h).tolist() == pytest.approx([600 + 1800, 1100], abs=1)


@pytest.mark.parametrize(("vehicles", "warns"), [(66, False), (67, True)])
def test_a_run_warns_when_more_stand_on_a_street_than_fit(tmp_path, vehicles, warns):
    result = run_town(tmp_path, LATE_RIDE, ["a0b0"] * vehicles)
    assert has_warning(result, '"a0b0", where 67 stood on 500 m with room for 66') == warns
    assert "park_km" not in result.summary and not (result.folder / "parking.csv").exists()


def test_time_on_a_plug_or_outside_a_shift_is_not_at_the_kerb(tmp_path):
    """The first charges 7 kWh at 36 kW, for 700 s. The second works for 600 s."""
    fleet = "edge,battery_kwh,charge,start,end\na0b0,10,0.1,,\nb0c0,10,1,00:10,00:20\n"
    chosen = {"charging.policy": "threshold", "dispatch.policy": "none"}
    result = bridge.run(
        electric_city(tmp_path, LATE_RIDE, fleet, "edge,plugs,kw\na0b0,1,36\n", chosen), out=tmp_path / "a"
    )
    assert (3600 * rows_of(result, "kerbs").standing_h).tolist() == pytest.approx([1100, 600], abs=1)


def test_idle_vehicles_take_the_nearest_free_spaces_in_sumo(tmp_path):
    chosen = {"sumo.model": "queue", "dispatch.policy": "none", "output.report": True}
    result = run_town(tmp_path, LATE_RIDE, ["a0b0"] * 2, "near,b0c0,1\nfar,d0e0,5\nfarther,e1e2,5", chosen)
    legs = result.legs[["purpose", "depart_s", "to_edge"]].to_numpy().tolist()
    assert legs == [["park", 300, "b0c0"], ["park", 300, "d0e0"]]
    assert result.summary["park_km"] == result.summary["empty_km"] == pytest.approx(2, abs=0.02)
    parking = rows_of(result, "parking")
    assert parking.peak.tolist() == [1, 1, 0]
    assert (3600 * parking.vehicle_h).tolist() == pytest.approx([1450, 1350, 0], abs=5)
    assert 3600 * rows_of(result, "kerbs").standing_h.sum() == pytest.approx(600, abs=3)
    assert faults(result.folder) == []


@pytest.mark.parametrize("dispatcher", ["nearest", "batch", "joint", "insertion", "trips"])
def test_a_vehicle_is_dispatched_on_its_way_and_another_gets_its_space(tmp_path, dispatcher):
    """The first reserves the only space, so the second keeps driving in the far corner."""
    chosen = {"dispatch.policy": dispatcher, "service.max_wait_s": 90, "zones.count": 15, "time.end": "00:12"}
    result = run_town(tmp_path, [(330, "b0c0", "c0c1")], ["a0b0", "b2a2"], "only,d0e0,1", chosen)
    assert result.requests.vehicle.tolist() == [0] and result.requests.pickup_s[0] <= 401
    assert result.legs[result.legs.vehicle == 0].purpose.tolist()[:3] == ["park", "pickup", "trip"]
    assert result.legs[result.legs.vehicle == 1].to_edge.iloc[-1] == "d0e0"


def test_with_no_space_free_a_vehicle_keeps_driving(tmp_path):
    """At 10 m/s, from 300 s until the period's end and then to the end of its last drive."""
    result = run_town(tmp_path, LATE_RIDE, ["a0b0"] * 2, "only,a0b0,1", {"dispatch.policy": "none"})
    assert 14.5 < result.summary["park_km"] < 17.5
    assert result.legs.vehicle.unique().tolist() == [1]
    assert has_warning(result, "found no free parking space, and kept driving: 1.")


def test_rolling_does_not_keep_bringing_back_a_vehicle_that_must_park(tmp_path):
    """Six riders an hour pay for waiting at their door, but not for a round trip to the space after every 30 s.

    That trip takes 530 s, so there is time for six. It is cheaper to keep moving near the riders.
    """
    chosen = {"reposition.policy": "rolling", "forecast.method": "expected", "time.end": "01:00"}
    chosen |= {"service.max_wait_s": 60, "parking.after_s": 30, "zones.count": 15, "economics.empty_cost": 0.1}
    trips = [(time_s, "b1a1", "d1e1") for time_s in range(200, 3600, 600)]
    free = run_town(tmp_path / "free", trips, ["d1e1"], None, chosen)
    parked = run_town(tmp_path / "parked", trips, ["d1e1"], "only,d1e1,1", chosen)
    assert free.summary["relocations"] >= 1
    assert (parked.legs.purpose == "park").sum() <= 1


def test_held_lots_never_pass_their_spaces(tmp_path):
    chosen = {"service.stops": "lots", "fleet.size": 12, "plan.spaces": 3, "parking.hold_lots": True}
    city = grid_city(tmp_path, random_trips(30, one_way=True), chosen | {"sumo.model": "none"})
    held = bridge.run(city, out=tmp_path / "held")
    assert rows_of(held, "parking").peak.max() == 3 and held.summary["park_km"] > 0
    assert 3600 * rows_of(held, "kerbs").standing_h.sum() <= len(held.legs) + 12
    assert not has_warning(held, "no effect")
    assert (
        rows_of(bridge.run(city, {"parking.hold_lots": False}, out=tmp_path / "free"), "kerbs").peak_standing.max() > 3
    )


def test_sumos_parking_areas_are_places(tmp_path):
    (tmp_path / "areas.add.xml").write_text(
        '<additional><parkingArea id="P" lane="b0c0_0" roadsideCapacity="2"><space x="1" y="1"/></parkingArea>'
        '<parkingArea id="Q" lane="d0e0_0"/></additional>'
    )
    (tmp_path / "town.sumocfg").write_text(
        '<configuration><net-file value="grid.net.xml"/><additional-files value="areas.add.xml"/></configuration>'
    )
    result = run_town(tmp_path, LATE_RIDE, ["a0b0"] * 4, None, {"parking.file": "town.sumocfg"})
    assert rows_of(result, "parking")[["spaces", "peak"]].T.to_dict("list") == {"P": [3, 3], "Q": [1, 1]}


@pytest.mark.parametrize(
    ("places", "chosen", "says"),
    [
        ("a,b0c0,", {}, "places.csv, line 2: the place has no spaces"),
        ("a,b0c0,1.5", {}, "spaces = 1.5 is not possible"),
        ("a,nowhere,1", {}, 'no edge "nowhere"'),
        ("a,b0c0,1\na,c0d0,1", {}, "used twice"),
        (None, {"parking.file": "grid.net.xml"}, "has no <parkingArea>"),
        (None, {"parking.hold_lots": True}, "needs that key"),
    ],
)
def test_bad_places_are_refused(tmp_path, places, chosen, says):
    with pytest.raises(bridge.InputError, match=says):
        run_town(tmp_path, LATE_RIDE, ["a0b0"], places, chosen)


def most_parked(result, edge):
    """From the legs alone: those that stood on the edge for a while after a drive to park there."""
    legs = result.legs.assign(next_s=result.legs.groupby("vehicle").depart_s.shift(-1).fillna(np.inf))
    stays = legs[(legs.purpose == "park") & (legs.to_edge == edge) & (legs.next_s > legs.arrive_s + 1)]
    return max((((stays.arrive_s < at_s) & (at_s <= stays.next_s)).sum() for at_s in stays.arrive_s + 2), default=0)


@settings(max_examples=14)
@given(
    seed=st.integers(0, 999),
    dispatcher=st.sampled_from(["nearest", "batch", "joint", "insertion", "trips"]),
    repositioner=st.sampled_from(sorted(set(REPOSITIONERS) - {"plan"})),
    after_s=st.sampled_from([0, 40]),
)
def test_no_place_holds_more_than_its_spaces_with_batteries_bookings_and_shifts(
    tmp_path, seed, dispatcher, repositioner, after_s
):
    rng = np.random.default_rng(seed)
    spaces = dict(zip(rng.choice(grid_edges(), 3, replace=False), rng.integers(1, 3, 3), strict=True))
    chosen = {"dispatch.policy": dispatcher, "reposition.policy": repositioner, "demand.count": 15}
    chosen |= {"parking.file": "places.csv", "parking.after_s": after_s}
    city = random_city(tmp_path, seed, chosen | {"demand.booked_share": 0.4, "demand.booked_lead_s": 500})
    (tmp_path / "places.csv").write_text(
        "edge,spaces\n" + "".join(f"{edge},{count}\n" for edge, count in spaces.items())
    )
    result = bridge.run(city, out=tmp_path / "run")
    parking = rows_of(result, "parking")
    assert (parking.peak <= parking.spaces).all() and result.summary["park_km"] > 0
    assert all(most_parked(result, edge) <= count for edge, count in spaces.items())
    assert fleet_faults(result) == [] and not result.summary["late_share"] and not result.summary["energy"]["flat"]
    assert (rows_of(result, "kerbs").standing_h >= 0).all()


def test_a_vehicle_returns_from_the_overflow_when_its_lot_has_room(tmp_path):
    """Each lot has one space, and the third vehicle finds both taken. The rider of 600 s frees one."""
    chosen = {"service.stops": "lots", "zones.count": 2, "fleet.size": 3, "sumo.model": "none"}
    city = grid_city(tmp_path, [(600, "b1a1", "d1e1"), (1790, "d1e1", "b1a1")], chosen)
    (tmp_path / "overflow.csv").write_text("place,edge,spaces\nwest,a1a2,5\n")
    held = {"plan.spaces": 1, "parking.hold_lots": True, "parking.file": tmp_path / "overflow.csv"}
    result = bridge.run(city, held, out=tmp_path / "run")
    back = result.legs.query("purpose == 'park' and from_edge == 'a1a2'")
    assert back.to_edge.tolist() == [result.requests.from_edge[0]]
    assert 600 <= back.depart_s.item() <= 660
    assert rows_of(result, "parking").peak.tolist() == [1, 1, 1]


def test_a_fork_parks_as_its_parent_does(tmp_path):
    whole = run_town(tmp_path, random_trips(12), ["a0b0"] * 4, "p,b0c0,1\nq,d2e2,1", {"reposition.policy": "rolling"})
    with bridge.Simulation(tmp_path / "scenario.toml", out=tmp_path / "parent") as parent:
        parent.advance(700)
        fork = parent.fork()
        fork.advance(np.inf)
        parent.advance(np.inf)
    assert whole.summary["park_km"] > 0
    assert fork.result.legs.equals(whole.legs) and parent.result.legs.equals(whole.legs)
