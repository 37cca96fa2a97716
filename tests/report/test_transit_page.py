"""The worked example of transit, run as it is printed, and its pages."""

from pathlib import Path

import pytest

from bridge import pipeline
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.transit import journey_faults
from tools.tables.examples import run_page


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return run_page(Path(__file__).parents[2] / "docs" / "transit.md", tmp_path_factory.mktemp("transit"))["runs"]


def test_shuttles_give_back_the_ways_that_the_buses_took(runs):
    without, few, enough = (run.summary["transit"] for run in runs.values())
    assert without["baseline"]["faster"] == 0 and without["baseline"]["lost_way"] > 100
    assert without["baseline"]["lost_way"] > few["baseline"]["lost_way"] >= enough["baseline"]["lost_way"]
    assert enough["baseline"]["mean_after_s"] < enough["baseline"]["mean_before_s"]
    assert enough["removed"] == {"routes": 2, "runs": 16, "vehicle_h": 3.2, "cost": 352}
    assert few["missed"] == enough["missed"] == 0
    assert [faults(run.folder) + journey_faults(run.folder) for run in runs.values()] == [[], [], []]


@pytest.mark.parametrize("size", [0, 4])
def test_the_report_shows_the_trains_and_who_gains(runs, open_page, size):
    page = open_page(runs[size].folder / "report.html")
    change = runs[size].summary["transit"]["baseline"]
    counts = page.locator("#changes td:first-of-type").all_inner_texts()
    assert counts == [str(change[key]) for key in ("faster", "same", "slower", "gained_way", "lost_way", "no_way")]
    assert page.evaluate("gainMap.squares.lost.reduce((a, b) => a + b)") == change["lost_way"]
    (train,) = page.evaluate("transitLayer.vehiclesAt(8 * 3600 + 120)")
    westgate, midway = page.evaluate("[transitLayer.place(0), transitLayer.place(1)]")
    assert train["place"][0] == (westgate[0] + midway[0]) / 2


def test_the_first_screen_of_a_phone_says_who_gains_and_loses(runs, open_page):
    page = open_page(runs[4].folder / "report.html")
    page.set_viewport_size({"width": 390, "height": 844})
    change = runs[4].summary["transit"]["baseline"]
    answers = page.locator(".tiles").first
    shown = dict(zip(answers.locator("dt").all_inner_texts(), answers.locator(".value").all_inner_texts(), strict=True))
    assert shown["Door to door"] == f"{change['mean_after_s'] / 60:.1f} min"
    assert int(shown["Better off"]) == change["faster"] + change["gained_way"]
    assert int(shown["Worse off"]) == change["slower"] + change["lost_way"]
    box = answers.bounding_box()
    assert box["y"] + box["height"] < 844
    assert page.locator("table:not(:has(tbody tr))").count() == 0


def test_the_map_of_the_inputs_has_the_lines(tmp_path, open_page):
    found = pipeline.check(load_scenario("feeder-town"), page=tmp_path / "map.html")
    assert found["inputs"]["transit"] == {"stops": 9, "routes": 3, "runs": 224}
    assert open_page(tmp_path / "map.html").evaluate("unpack(DATA.transit.links).length") == 3 * (2 + 3 + 3)
