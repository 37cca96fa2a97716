"""Service by group, in a town whose one vehicle stays in the west, out of reach of the riders in the east."""

import json

import pandas as pd
import pytest

import bridge
from bridge.comparison.differences import differences_between
from bridge.comparison.folder import write_comparison
from tests.support.audit import faults
from tests.support.cities import grid_city
from tests.support.reports import HOSTILE

TRIPS = [
    ("warm", 0, "a0b0", "b1a1", "=low", "x"),
    ("w1", 400, "b1a1", "a0b0", "=low", "x"),
    ("e1", 500, "d0e0", "d2e2", "=low", "x"),
    ("w2", 800, "a0b0", "b1a1", "01", "x"),
    ("e2", 900, "d2e2", "d0e0", "", "x"),
]


def area(number, name, west, east, south=-300, north=1300):
    ring = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    geometry = {"type": "Polygon", "coordinates": [ring]}
    return {"type": "Feature", "properties": {"id": number, "district": name}, "geometry": geometry}


@pytest.fixture(scope="module")
def scenario(tmp_path_factory):
    folder = tmp_path_factory.mktemp("groups")
    settings = {
        "demand.groups": ["income", "district", "status"],
        "zones.taz": "areas.geojson",
        "zones.id_column": "id",
    }
    settings |= {"time.start": "00:05", "time.warm_up_s": 300, "service.max_wait_s": 60, "output.report": True}
    scenario = grid_city(folder, [], settings | {"fleet.size": None, "fleet.file": "fleet.csv"})
    columns = ["request", "time", "from_edge", "to_edge", "income", "status"]
    pd.DataFrame(TRIPS, columns=columns).to_csv(folder / "trips.csv", index=False)
    (folder / "fleet.csv").write_text("edge\na0b0\n")
    features = [
        area(1, "West", -300, 250),
        area(2, "West", 250, 750),
        area(3, "Park", 750, 1250),
        area(4, HOSTILE, 1250, 2300),
    ]
    (folder / "areas.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return scenario


@pytest.fixture(scope="module")
def run(scenario):
    return bridge.run(scenario, out=scenario.parent / "run")


def test_each_group_has_its_service_after_the_warm_up(run):
    table = pd.read_csv(run.folder / "groups.csv", dtype={"group": str}).fillna({"group": ""})

    assert list(table) == ["column", "group", "requests", "served_share", "on_time_share", "mean_wait_s"]
    assert table.iloc[:, :5].to_numpy().tolist() == [
        ["income", "01", 1, 1, 1],
        ["income", "'=low", 2, 0.5, 0.5],
        ["income", "", 1, 0, 0],
        ["district", HOSTILE, 2, 0, 0],
        ["district", "West", 2, 1, 1],
        ["status", "x", 4, 0.5, 0.5],
    ]
    assert table["mean_wait_s"].iloc[-1] == run.summary["mean_wait_s"]
    assert list(run.requests)[-3:] == ["income", "district", "group_status"]
    assert run.summary["groups"]["income"] == {"count": 2, "lowest_served_share": 0.5, "highest_served_share": 1}
    assert faults(run.folder) == []


def test_the_page_has_the_groups_and_the_districts_on_their_borders(run, open_page):
    page = open_page(run.folder / "report.html")

    assert [row.split("\t")[:3] for row in page.locator("#groups-1 tbody tr").all_inner_texts()] == [
        ["01", "1", "100.0"],
        ["=low", "2", "50.0"],
        ["(none)", "1", "0.0"],
    ]
    told = [
        page.evaluate(f"((map) => map.describe(map.locate({x}, 500)))(areaMaps[0].map)") for x in (100, 700, 800, 1900)
    ]
    assert told[0] == told[1] and told[0].startswith("West: 100.0% of 2 requests served")
    assert told[2:] == ["Park: no requests", f"{HOSTILE}: 0.0% of 2 requests served"]
    assert page.evaluate("areaMaps.map(({ areas }) => areas.map(({ rings }) => rings.length))") == [[1, 1, 1]]
    page.select_option("#area-map-2-measure", "mean_wait_s")


def test_a_drawn_request_names_its_trip_and_keeps_its_group(scenario, tmp_path):
    settings = {"demand.resample": True, "demand.count": 30, "sumo.model": "none", "output.report": False}
    requests = bridge.run(scenario, settings, out=tmp_path).requests

    incomes = {trip[0]: trip[4] for trip in TRIPS}
    assert (
        len(requests) >= 30
        and requests["income"].fillna("").tolist() == requests["source_request"].map(incomes).tolist()
    )


def test_a_comparison_says_who_gains(scenario, run, tmp_path):
    (tmp_path / "fleet.csv").write_text("edge\na0b0\nd0e0\n")
    settings = {"fleet.file": tmp_path / "fleet.csv", "sumo.model": "none", "output.report": False}
    found = differences_between(str(run.folder), str(bridge.run(scenario, settings, out=tmp_path / "more").folder))
    write_comparison(found, tmp_path / "out")

    gains = found.groups["served_share_difference"]
    assert gains["income"].to_dict() == {"01": 0, "=low": 0.5, "(none)": 1}
    assert (
        pd.read_excel(tmp_path / "out" / "comparison.xlsx", "Groups")["served_share_difference"].tolist()
        == gains.tolist()
    )
    assert "income: =low</th><td>2</td><td>50.0</td><td>100.0</td><td>+50.0" in (
        tmp_path / "out" / "report.html"
    ).read_text("utf-8")


def test_the_map_has_the_border_of_the_service_area(open_page, tmp_path):
    (tmp_path / "area.geojson").write_text(
        json.dumps({"type": "FeatureCollection", "features": [area(1, "", -100, 1100)]})
    )
    settings = {"service.area": "area.geojson", "sumo.model": "none", "output.report": True}
    result = bridge.run(grid_city(tmp_path, [(0, "a0b0", "b1a1")], settings), out=tmp_path / "run")
    page = open_page(result.folder / "report.html")

    (ring,) = page.evaluate("DATA.serviceArea")
    assert sorted({round(x, -2) for x, _ in ring}) == [-100, 1100]
    assert "border of the service area" in page.inner_text("#player")
