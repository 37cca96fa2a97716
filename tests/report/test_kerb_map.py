"""Stops, kerbs and parking places on the pages."""

import pandas as pd
import pytest

import bridge
from bridge import pipeline
from bridge.scenario.load import load_scenario
from tests.support.cities import grid_city

TRIPS = [(0, "a0b0", "c0d0", 2), (600, "c0d0", "a0b0", 1), (900, "e1e2", "a0b0", 1)]
"""The last begins far from every stop."""


@pytest.fixture
def scenario(tmp_path):
    (tmp_path / "stops.csv").write_text(
        "stop,name,x,y\n1,<b>Mill</b>,500,0\n2,,1500,0\n3,Unused,0,1000\n4,Abroad,90000,0\n"
    )
    (tmp_path / "parking.csv").write_text("place,edge,spaces\nDepot,a1a0,3\n")
    settings = {"service.stops": "stops", "service.stops_file": "stops.csv", "parking.file": "parking.csv"}
    return grid_city(
        tmp_path, TRIPS, settings | {"fleet.size": 2, "fleet.seats": 2, "sumo.model": "none", "output.report": True}
    )


def test_the_map_has_the_use_of_each_stop_kerb_and_parking_place(scenario, open_page):
    folder = bridge.run(scenario, out=scenario.parent / "run").folder
    page = open_page(folder / "report.html")

    def drawn(title):
        page.select_option("#kerb-layer", label=title)
        return page.evaluate(
            "Object.fromEntries(kerbMap.layer.names.map((name, dot) => [name, kerbMap.layer.value[dot]]))"
        )

    assert drawn("Boardings at stops") == {"<b>Mill</b>": 2, "2": 1, "Unused": 0}
    assert page.evaluate("kerbMap.describe(kerbMap.nearest(500, 0))") == "<b>Mill</b>: 2 boardings"
    assert page.locator("#places-1 tbody tr").all_inner_texts() == ["<b>Mill</b>\t2\t1", "2\t1\t2"]
    peaks = pd.read_csv(folder / "kerbs.csv", index_col="edge")["peak_standing"]
    assert drawn("Most standing at once") == peaks[peaks > 0].to_dict()
    assert drawn("Most parked at once") == {"Depot": 2}


def test_the_map_of_the_inputs_has_the_stops_and_who_is_out_of_their_reach(scenario, open_page):
    pipeline.check(load_scenario(scenario), page=scenario.parent / "map.html")
    page = open_page(scenario.parent / "map.html")

    assert {name: len(places) for name, places in page.evaluate("DATA.stops").items()} == {
        "kept": 3,
        "leftOut": 1,
        "outOfReach": 1,
    }
    assert "16.7% have none in reach" in page.inner_text(".tiles")
