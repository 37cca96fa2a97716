import json
import shutil
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

import bridge
from bridge.report import playback
from bridge.report.run_page import write_run_report
from tests.support.cities import grid_city, random_trips
from tests.support.commands import bridge_command
from tests.support.reports import HOSTILE, empty_run, square_run, square_scenario, with_zone_name
from tests.support.riders import with_bookings

TRIP, PICKUP, REPOSITION, STANDING = range(4)


def slide_to(page, time_s):
    page.fill("#time", str(time_s))


def vehicles_at(page, time_s):
    """(state, x, y) of each vehicle."""
    slide_to(page, time_s)
    vehicles = page.evaluate("fleet.at(slider.valueAsNumber - DATA.clock.begin)")
    return [(vehicle["state"], *map(round, vehicle["place"])) for vehicle in vehicles]


def colour_at(page, name, x, y):
    """The pixel that a map shows at a place in metres."""
    script = f"""([x, y]) => {{
        {name}.draw();
        return [...{name}.canvas.getContext("2d").getImageData(...{name}.toScreen(x, y), 1, 1).data];
    }}"""
    return "#{:02x}{:02x}{:02x}".format(*page.evaluate(script, [x, y]))


def cells(page, rows):
    return [row.split("\t") for row in page.locator(rows).all_inner_texts()]


def test_the_page_gives_the_figures_in_the_scenarios_unit(open_page, tmp_path):
    page = open_page(write_run_report(*square_run(tmp_path, loaded_km=48.28, empty_km=16.09), square_scenario()))

    assert page.locator(".tiles .value").all_inner_texts() == ["40.0%", "1.0 min", "2", "10 miles", "9"]
    assert "25.0% of its driving" in page.inner_text(".tiles")
    assert cells(page, "#plan tbody tr") == [
        ["Fleet", "2", "2", "+0.0%"],
        ["Requests", "5", "5", "+0.0%"],
        ["Served requests", "4", "2", "−50.0%"],
        ["Relocations", "2", "1", "−50.0%"],
        ["Profit", "12", "9", "−25.0%"],
    ]
    assert page.locator(".chart .main-svg .trace").count() >= page.locator(".chart").count() == 6
    assert page.locator(".notice").count() == 0
    assert "sample" not in page.inner_text("#player")

    page.set_viewport_size({"width": 360, "height": 700})
    page.wait_for_function("() => document.documentElement.scrollWidth <= 360")

    in_km = write_run_report(*square_run(tmp_path), square_scenario(economics={"unit": "km"}))
    assert ">3 km<" in in_km.read_text(encoding="utf-8")


def test_the_slider_moves_the_vehicles_along_their_routes(open_page, tmp_path):
    page = open_page(write_run_report(*square_run(tmp_path), square_scenario()))
    blue, green, orange = (colour for _, colour in playback.PURPOSES.values())

    # The second vehicle takes twice the free-flow time: 200 s on the south side and 600 s on the east.
    assert vehicles_at(page, 0) == [(TRIP, 1000, 0), (STANDING, 0, 0)]
    assert vehicles_at(page, 150) == [(TRIP, 1000, 500), (REPOSITION, 250, 0)]
    assert (colour_at(page, "fleetMap", 1000, 500), colour_at(page, "fleetMap", 250, 0)) == (blue, orange)
    assert vehicles_at(page, 450) == [(PICKUP, 0, 700), (REPOSITION, 1000, 250)]
    assert colour_at(page, "fleetMap", 0, 700) == green
    assert colour_at(page, "fleetMap", 1000, 500) != blue
    assert page.locator("[data-state]").all_inner_texts() == ["0", "1", "1", "0"]
    assert page.inner_text("#clock") == "00:07:30"
    assert vehicles_at(page, 1000) == [(STANDING, 1000, 0), (STANDING, 1000, 1000)]

    # A real drag repaints the canvas without being asked to.
    before = page.evaluate("fleetMap.canvas.toDataURL()")
    page.click("#time", position={"x": 40, "y": 5})
    assert page.evaluate("fleetMap.canvas.toDataURL()") != before

    page.select_option("#speed", "1800")
    page.click("#play")
    page.wait_for_function("() => slider.value === '1200' && playButton.textContent === 'Play'")


def test_the_maps_zoom_pan_and_shade_the_zones(open_page, tmp_path):
    page = open_page(write_run_report(*square_run(tmp_path), square_scenario()))
    corner = "fleetMap.toScreen(1000, 0).map((value, i) => value - [fleetMap.width, fleetMap.height][i] / 2)"
    x, y = page.evaluate(corner)

    page.click("#fleet-map [data-zoom='2']")
    page.hover("#fleet-map canvas", position={"x": 100, "y": 100})
    page.mouse.down()
    page.hover("#fleet-map canvas", position={"x": 130, "y": 120})
    page.mouse.up()
    assert page.evaluate(corner) == pytest.approx([2 * x + 30, 2 * y + 20], abs=1)
    page.click("#fleet-map [data-fit]")
    assert page.evaluate(corner) == pytest.approx([x, y])

    # Zone A left 2 of 3 unserved, and zone B 1 of 2.
    darkest = "#7a2a04"
    assert colour_at(page, "zoneMap", 800, 40) == darkest
    by_number = colour_at(page, "zoneMap", 200, 960)
    page.select_option("#measure", "share")
    assert darkest < colour_at(page, "zoneMap", 200, 960) < by_number


def test_names_stay_text_on_the_page_and_in_saved_pictures(open_page, tmp_path):
    result, run_map = square_run(tmp_path, warnings=[HOSTILE], notes=[HOSTILE], complete=False, error=HOSTILE)
    name = "<b>x</b>&lt;%{y}</script>"[:24]
    scenario = square_scenario(description=HOSTILE, reposition={"policy": HOSTILE})
    page = open_page(write_run_report(with_zone_name(result, name), run_map, scenario))

    assert page.inner_text("h1").endswith(f": {HOSTILE}")
    assert page.inner_text(".warning") == f"Warning. {HOSTILE}"
    assert page.locator("img").count() == 0
    assert page.locator("#worst-zones .ytick text").all_text_contents() == [name, "B"]
    page.evaluate("Plotly.Fx.hover('worst-zones', [{curveNumber: 0, pointNumber: 0}])")
    assert page.text_content("#worst-zones .hovertext") == f"{name}: 2 of 3 requests"
    x, y = page.evaluate("zoneMap.toScreen(800, 20)")
    page.hover("#zone-map canvas", position={"x": x, "y": y})
    assert page.inner_text("#zone-map .tip") == f"Zone {name}: 2 of 3 requests unserved"

    def saved(button):
        with page.expect_download() as download:
            page.click(button)
        return download.value

    svg = saved("[data-save=worst-zones][data-format=svg]")
    assert svg.suggested_filename == "worst-zones.svg"
    assert {name, "Zones with the most unserved requests"} <= set(ElementTree.parse(svg.path()).getroot().itertext())
    with Image.open(saved("[data-save=worst-zones][data-format=png]").path()) as png:
        assert (png.format, png.width) == ("PNG", 2400)
        assert max(png.convert("RGB").getcolors(10**6), key=lambda each: each[0] * (each[1] != (255,) * 3))[1] == (
            213,
            94,
            0,
        )
    with Image.open(saved("[data-save-map=fleet-map]").path()) as png:
        assert png.width == page.evaluate("fleetMap.width")


def test_a_run_with_no_fleet_and_no_requests_is_drawn(open_page, tmp_path):
    page = open_page(write_run_report(*empty_run(tmp_path), square_scenario()))

    assert page.locator(".tiles .value").all_inner_texts() == ["–", "–", "0", "0 miles", "0"]
    assert vehicles_at(page, 600) == []
    assert "No request went unserved" in page.inner_text("main")
    assert page.locator("#waits, #worst-zones, #zone-map, #plan, #bookings").count() == 0
    assert not {"nan", "None", "NaN"} & set(page.inner_text("main").split())


@pytest.mark.parametrize("midnight_s", [0, 86_400])
def test_a_run_cut_short_after_a_warm_up_before_midnight(open_page, tmp_path, midnight_s):
    period = {"begin_s": -300, "start_s": 0, "end_s": 900, "stopped_s": 270}
    period = {name: midnight_s + time_s for name, time_s in period.items()}
    ending = {"complete": False, "error": "SUMO ended."}
    result, run_map = square_run(tmp_path, midnight_s - 300, **ending, generated=True, period=period)
    result.legs.loc[[1, 3], "arrive_s"] = np.nan
    page = open_page(write_run_report(result, run_map, square_scenario()))

    incomplete, generated = page.locator(".notice").all_inner_texts()
    assert "stopped at 00:04:30" in incomplete and "SUMO ended." in incomplete
    assert "generated" in generated
    assert vehicles_at(page, midnight_s - 150)[0] == (TRIP, 1000, 500)
    assert page.inner_text("#clock") == "Day 0, 23:57:30 (warm-up)"
    # The first vehicle has had 50 s of its last leg, and is drawn no further than free flow takes it.
    assert vehicles_at(page, midnight_s + 270) == [(TRIP, 500, 0), (REPOSITION, 1000, 1000)]
    assert [row[:2] for row in cells(page, "#plan tbody tr")] == [
        ["Fleet", "2"],
        ["Requests", "2"],
        ["Served requests", "2"],
        ["Relocations", "0"],
    ]


def test_a_sampled_week_says_so_and_keeps_its_vehicles_routes(open_page, tmp_path, monkeypatch):
    monkeypatch.setattr(playback, "_MOST_VEHICLES", 1)
    week = {"begin_s": 0, "start_s": 0, "end_s": 7 * 86_400, "stopped_s": 7 * 86_400}
    page = open_page(write_run_report(*square_run(tmp_path, 2 * 86_400, period=week), square_scenario()))

    assert "a random sample of 1 of the 2 vehicles" in page.inner_text("#player")
    assert vehicles_at(page, 2 * 86_400 + 150) in ([(TRIP, 1000, 500)], [(REPOSITION, 250, 0)])
    assert page.inner_text("#clock") == "Day 3, 00:02:30"
    assert "Day 3, 00:00" in page.locator("#fleet-states .xtick text").all_text_contents()


def test_a_pooled_run_in_sumo_is_played_without_jumps_and_drawn_again_without_its_inputs(open_page, tmp_path):
    settings = {"dispatch.policy": "insertion", "fleet.size": 4, "fleet.seats": 3, "output.report": True}
    result = bridge.run(grid_city(tmp_path / "city", random_trips(60, until_s=900), settings), out=tmp_path / "run")
    file = result.folder / "report.html"
    page = open_page(file)

    each_second = "Array.from({ length: slider.max - slider.min + 1 }, (_, time) => fleet.at(time))"
    frames = json.loads(page.evaluate(f"JSON.stringify({each_second})"))
    places = np.array([[vehicle["place"] for vehicle in frame] for frame in frames])
    fastest_mps = (result.legs.distance_m / (result.legs.arrive_s - result.legs.depart_s)).max()
    assert np.linalg.norm(np.diff(places, axis=0), axis=2).max() == pytest.approx(fastest_mps, abs=0.1)
    carrying = result.legs[result.legs.purpose == "trip"]
    seconds_with_riders = sum(vehicle["state"] == TRIP for frame in frames for vehicle in frame)
    assert seconds_with_riders == (np.ceil(carrying.arrive_s) - np.ceil(carrying.depart_s)).sum() > 0

    first = file.read_bytes()
    file.unlink()
    shutil.rmtree(tmp_path / "city")
    bridge_command("report", result.folder)
    assert file.read_bytes() == first


def test_a_run_of_many_long_drives_stays_under_15_mb(tmp_path):
    result, run_map = square_run(tmp_path, fleet=4500)
    count, edges = 200_000, 60
    legs = result.legs.iloc[np.zeros(count, dtype=int)].assign(vehicle=np.arange(count) % 4500)
    routes = {"route_edges": np.zeros(count * edges, dtype=np.int32), "route_start": edges * np.arange(count + 1)}
    run_map = replace(run_map, start_edge=np.zeros(4500, dtype=int), **routes)

    assert write_run_report(replace(result, legs=legs), run_map, square_scenario()).stat().st_size < 15e6


def test_the_page_shows_slow_roads_and_what_the_fleet_changes(open_page, tmp_path):
    """The vehicle drives back empty for a second rider, and another street slows to a tenth of its speed."""
    sign = '<variableSpeedSign id="jam" lanes="c2d2_0 c2d2_1"><step time="400" speed="1"/></variableSpeedSign>'
    (tmp_path / "jam.add.xml").write_text(f"<additional>{sign}</additional>")
    settings = {"traffic.baseline": True, "traffic.predict": False, "output.report": True, "economics.unit": "km"}
    settings |= {"fleet.size": 1, "zones.count": 1, "sumo.options": ["-a", str(tmp_path / "jam.add.xml")]}
    trips = [(0, "b0a0", "b0c0"), (600, "b0a0", "b0c0")]
    result = bridge.run(grid_city(tmp_path, trips, settings | {"service.any_side": False}), out=tmp_path / "run")
    page = open_page(result.folder / "report.html")

    assert cells(page, "#baseline tbody tr")[0][:3] == ["All driving (km)", "2", "3"]
    assert page.evaluate("new RoadChanges(DATA.roadChanges, roads).change.filter((cars) => cars)") == [1, 1]
    slide_to(page, 0)
    assert colour_at(page, "fleetMap", 1250, 1000) != "#8c1515"
    slide_to(page, 600)
    assert colour_at(page, "fleetMap", 1250, 1000) == "#8c1515"


def test_booked_and_immediate_riders_stand_side_by_side_and_no_chart_is_empty(open_page, tmp_path):
    chosen = {"dispatch.policy": "insertion", "fleet.size": 1, "fleet.battery_kwh": 50, "sumo.model": "none"}
    chosen |= {
        "output.report": True,
        "service.max_wait_s": 20,
        "reposition.policy": "none",
        "charging.policy": "threshold",
    }
    trips = [(0, "e2d2", "d2c2"), (600, "b0c0", "c0d0"), (1200, "b1c1", "c1d1")]
    scenario = with_bookings(grid_city(tmp_path, trips, chosen | {"fleet.start": "even"}), [None, 0, 0])
    page = open_page(bridge.run(scenario, out=tmp_path / "run").folder / "report.html")
    assert cells(page, "#bookings tbody tr")[:2] == [["Requests", "2", "1"], ["Served", "100.0%", "0.0%"]]
    assert page.locator(".tiles dt").all_inner_texts()[-2:] == ["Bookings served", "Charge at the end"]
    assert page.locator("#waits, #grid-load, #sites").count() == 0
    assert "Every served request was picked up at once" in page.inner_text("main")
