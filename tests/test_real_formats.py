"""Each real network runs with its demand and passes the audit, or is refused with the true reason."""

import numpy as np
import pandas as pd
import pytest
import tomli_w

import bridge
from bridge.errors import InputError
from bridge.network.load import load_network
from bridge.scenario.keys import nest
from bridge.scenario.load import load_scenario
from bridge.scenario.network_keys import NetworkKeys
from tests.support.audit import faults
from tests.support.commands import bridge_command
from tests.support.demand import laid
from tests.support.networks import grid, write_roads

QUICK = {"fleet.size": 30, "zones.count": 8, "reposition.policy": "none", "output.report": False}
BO4MOB = "sumo/bo4mob_smallRegion"


def scenario(folder, network, demand, settings=None):
    path = folder / "scenario.toml"
    files = {"network.file": str(network), "demand.file": str(demand)}
    path.write_text(tomli_w.dumps(nest(QUICK | files | (settings or {}))), encoding="utf-8")
    return path


def audited_run(path):
    summary = bridge.run(path, out=path.parent / "run").summary
    assert faults(path.parent / "run") == []
    assert summary["served"] > 0
    assert round(summary["inputs"]["trips_read"]) == summary["requests"] + sum(summary["inputs"]["left_out"].values())
    return summary


@pytest.mark.parametrize(
    ("network", "demand", "trips_read"),
    [
        ("tntp/SiouxFalls/SiouxFalls_net.tntp", "tntp/SiouxFalls/SiouxFalls_trips.tntp", 360_600),
        ("tntp/Anaheim/Anaheim_net.tntp", "tntp/Anaheim/Anaheim_trips.tntp", 104_694.4),
        ("gmns/Lima", "gmns/Lima/demand.csv", 32_041),
        ("sumo/wildau/Netzmodell2.net.xml", "sumo/wildau/flows_SUMOV2.2.rou.xml", 2253),
    ],
)
def test_a_network_runs_with_its_own_demand(real_data, tmp_path, network, demand, trips_read):
    formats = real_data / "formats"
    summary = audited_run(scenario(tmp_path, formats / network, formats / demand, {"demand.count": 100}))
    assert summary["inputs"]["trips_read"] == trips_read
    assert not {"unknown_zone", "unknown_edge"} & summary["inputs"]["left_out"].keys()


@pytest.mark.parametrize("name", ["osm/asu_tempe.osm", "gmns/osm2gmns_ASU_Tempe", "gmns/Arlington_Signals"])
def test_a_network_without_demand_runs_with_a_spreadsheet_of_trips(real_data, tmp_path, name):
    network = load_network(NetworkKeys(file=str(real_data / "formats" / name)))
    ends = network.end_xy[np.random.default_rng(0).integers(len(network), size=80)]
    if network.projection.crs:
        trips = pd.DataFrame(network.projection.to_lon_lat(ends).reshape(40, 4))
        trips.columns = ["From Lon", "From Lat", "To Lon", "To Lat"]
    else:
        trips = pd.DataFrame(ends.reshape(40, 4), columns=["from_x", "from_y", "to_x", "to_y"])
    trips.assign(Time=pd.date_range("2025-03-14 07:00", periods=40, freq="30s")).to_excel(tmp_path / "trips.xlsx")
    summary = audited_run(scenario(tmp_path, real_data / "formats" / name, "trips.xlsx", {"service.stops": "doors"}))
    assert summary["inputs"]["left_out"].keys() <= {"same_edge"}


@pytest.mark.parametrize("demand", ["od_filled.xml", "od_4smallRegion.csv"])
def test_a_network_of_motorway_stubs_is_refused(real_data, tmp_path, demand):
    folder = real_data / "formats" / BO4MOB
    path = scenario(tmp_path, folder / "net.xml", folder / demand, {"zones.taz": str(folder / "taz.xml")})
    with pytest.raises(InputError, match=r"17 .*270.*circulate|circulate.*17"):
        bridge.run(path, out=tmp_path / "run")


def test_the_manhattan_day_has_its_requests(real_data):
    day = laid(load_scenario("manhattan", None))
    assert (day.source.trips_read, day.requests, day.left_out["no_coordinates"]) == (370_999, 310_543, 5921)
    assert (day.trips.time_s // 3600 == 8).sum() == 19_559


def test_a_tlc_file_with_zone_ids_runs_on_manhattan(real_data, tmp_path):
    settings = [f"demand.file={real_data / 'formats/trips/nyc_yellow_sample.parquet'}", "time.date=2025-01-01"]
    settings += ["time.end=00:20", "demand.count=150", "fleet.size=100", "output.report=false"]
    done = bridge_command("run", "manhattan", *(f"--set={text}" for text in settings), "--out", tmp_path / "run")
    assert done.returncode == 0, done.stderr
    assert faults(tmp_path / "run") == []
    requests = pd.read_csv(tmp_path / "run/requests.csv")
    recorded = pd.read_parquet(real_data / "formats/trips/nyc_yellow_sample.parquet").iloc[requests["request"]]
    assert (requests["from_zone"].to_numpy() == recorded["PULocationID"].to_numpy()).all()
    assert (requests["status"] == "served").sum() > 50


def test_chicagos_trips_find_their_community_areas(real_data, tmp_path):
    nodes, pairs = grid(side=6, block_m=1500.0)
    write_roads(
        tmp_path / "a.net.xml", {k: np.add(xy, [441_500, 4_642_000]) for k, xy in nodes.items()}, pairs, "EPSG:32616"
    )
    folder = real_data / "formats/trips"
    settings = {"zones.taz": str(folder / "chicago_community_areas.geojson"), "zones.count": 0}
    settings |= {"service.stops": "doors", "time.date": "2016-02-21"}
    day = laid(load_scenario(scenario(tmp_path, "a.net.xml", folder / "chicago_taxi_trips.csv", settings), None))
    assert (day.pairs, day.left_out) == ([("6", "77")], {"other_date": 30})
    assert abs(day.trips.time_s[0] - 21.75 * 3600) <= 450


def test_the_requests_of_a_run_are_a_trip_file_that_repeats_them(tmp_path):
    settings = {"fleet.size": 20, "demand.count": 80, "reposition.policy": "none", "output.report": False}
    first = bridge.run("demo", settings | {"service.stops": "doors"}, out=tmp_path / "first")
    replay = {"demand.file": str(tmp_path / "first/requests.csv"), "demand.count": len(first.requests)}
    second = bridge.run(
        tmp_path / "first/scenario.toml", replay | {"economics.elasticity": 0.0}, out=tmp_path / "second"
    )
    columns = ["request", "time", "from_edge", "to_edge", "passengers"]
    pd.testing.assert_frame_equal(first.requests[columns], second.requests[columns])
