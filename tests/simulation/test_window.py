"""The real sumo-gui, on a virtual screen."""

import json
import os
import shutil
import subprocess

import numpy as np
import psutil
import pytest
from PIL import ImageGrab

import bridge
from bridge.simulation.record import Purpose
from bridge.simulation.sumo.fleet_types import COLOURS
from bridge.simulation.sumo.service_marks import SERVICE_COLOUR
from tests.support.cities import grid_city, random_trips
from tests.support.commands import bridge_command, finish, start_bridge, wait_until

QUICK = {"sumo.options": ["--delay", "0"], "time.end": "07:20"}


@pytest.fixture
def display(monkeypatch):
    if not shutil.which("Xvfb"):
        pytest.skip("Xvfb is not installed")
    command = ["Xvfb", "-displayfd", "1", "-screen", "0", "1400x1000x24", "-nolisten", "tcp"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as screen:
        monkeypatch.setenv("DISPLAY", f":{screen.stdout.readline().strip()}")
        yield os.environ["DISPLAY"]
        screen.terminate()


def pixels_of(picture, colour):
    return int((np.abs(picture.astype(int) - colour).max(axis=2) < 6).sum())


def test_the_window_shows_the_fleet_and_gives_the_same_run(tmp_path, display, monkeypatch):
    pictures = []

    def look():
        return np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB"))[100:850]

    class Gathering:
        def reposition(self, view):
            last = view.zones.lot_edge[-1]
            return [bridge.Move(vehicle, last) for vehicle in np.flatnonzero(view.fleet.idle)[:10]]

        def follow_up(self, view):
            if "DISPLAY" in os.environ and view.now_s == view.period.start_s + 660:
                wait_until(lambda: pixels_of(look(), COLOURS[Purpose.TRIP]) > 150, "the window to be drawn")
                pictures.append(look())

    shown = bridge.run("demo", QUICK, repositioner=Gathering, gui=True, out=tmp_path / "gui")
    monkeypatch.delenv("DISPLAY")
    unseen = bridge.run("demo", QUICK, repositioner=Gathering, out=tmp_path / "plain")
    assert shown.legs.equals(unseen.legs)
    (picture,) = pictures
    assert pixels_of(picture, COLOURS[Purpose.REPOSITION]) > 50, "more than the legend's dot"
    assert pixels_of(picture, (165, 165, 165)) > 2000, "roads"
    assert pixels_of(picture, (0, 0, 0)) > 400, "lots and their counts"
    pale, counts = np.unique(picture[(picture.min(axis=2) > 200)], axis=0, return_counts=True)
    assert len(pale[counts > 2000]) >= 8, "zones"


def test_the_window_shows_the_area_and_the_stops_with_their_use(tmp_path, display):
    settings = {"service.stops": "stops", "service.area": [-100, -100, 1600, 1100], "sumo.options": ["--delay", "0"]}
    with bridge.Simulation(grid_city(tmp_path, random_trips(60), settings), gui=True, out=tmp_path / "gui") as shown:
        shown.advance(901)
        pois = shown._run.engine.state.backend._api.poi
        uses = sum(int(pois.getParameter(poi, "label") or 0) for poi in pois.getIDList() if "-stop" in poi)

        def is_drawn():
            return pixels_of(np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB")), SERVICE_COLOUR) > 3000

        wait_until(is_drawn, "the border and the stops to be drawn")
    assert uses == (shown.result.requests[["pickup_s", "dropoff_s"]] <= 900).sum().sum() > 0


def test_closing_the_window_ends_the_run(tmp_path, display):
    if not shutil.which("xdotool"):
        pytest.skip("xdotool is not installed")
    process = start_bridge("run", "demo", "--gui", "--set", 'sumo.options=["--delay", "50"]', "--out", tmp_path)
    while "Simulating" not in (line := process.stderr.readline()):
        assert line
    (window,) = psutil.Process(process.pid).children()

    def has_quit():
        subprocess.run(["xdotool", "mousemove", "700", "500", "click", "1", "key", "ctrl+q"], check=True)
        return process.poll() is not None

    wait_until(has_quit, "the run to end")
    done = finish(process)
    assert done.returncode == 1
    assert "The sumo-gui window was closed." in done.stderr
    assert json.loads((tmp_path / "summary.json").read_text())["complete"] is False
    assert not window.is_running()


@pytest.mark.parametrize("missing", [None, ":7391"])
def test_no_display_names_the_cure(tmp_path, missing):
    done = bridge_command("run", "demo", "--gui", "--out", tmp_path, env={"DISPLAY": missing})
    assert done.returncode == 1
    assert "xvfb-run" in done.stderr


def test_the_window_shows_the_charging_sites(tmp_path, display):
    electric = QUICK | {"fleet.size": 30, "fleet.battery_kwh": 20.0, "fleet.start_charge": 0.15, "charging.lots": 3}
    with bridge.Simulation("demo", electric, gui=True, out=tmp_path / "gui") as simulation:
        simulation.advance(600)

        def purple():
            return pixels_of(np.asarray(ImageGrab.grab(xdisplay=display).convert("RGB")), COLOURS[Purpose.CHARGE])

        wait_until(lambda: purple() > 60, "the sites to be drawn")
        assert (simulation.view.fleet.site >= 0).any()
    assert (tmp_path / "gui" / "sumo" / "zones.add.xml").read_text().count('id="sav-site') == 3
