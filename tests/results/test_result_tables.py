"""A `Result` holds every table of its folder, and an empty one for each that the run did not make."""

import pandas as pd
import pytest

import bridge
from bridge.results.folder import TABLES, read_result
from tests.support.cities import grid_city, random_trips
from tests.support.transit import rail_town

QUIET = {"sumo.model": "none", "output.report": False}
OF_EVERY_RUN = {"requests", "legs", "zones", "vehicles", "kerbs"}


def run_at_stops_with_parking(folder):
    settings = {"service.stops": "stops", "parking.file": "places.csv", "fleet.size": 2, "demand.groups": ["from_edge"]}
    scenario = grid_city(folder, random_trips(10), QUIET | settings)
    (folder / "places.csv").write_text("place,edge,spaces\ngarage,a0b0,2\n", encoding="utf-8")
    return bridge.run(scenario, out=folder / "run")


def run_with_transit(folder):
    return bridge.run(rail_town(folder, [(200, "c0d0", "i0j0")], QUIET), out=folder / "run")


def run_with_a_choice_of_mode(folder):
    settings = {"choice.model": "modes", "choice.both_starts": False, "choice.days": 2, "fleet.size": 2}
    return bridge.run(grid_city(folder, random_trips(30), QUIET | settings), out=folder / "run")


def plan_at_two_fares(folder):
    settings = {"plan.fares": [1.0, 2.0], "plan.method": "stochastic", "plan.days": 2, "fleet.size": None}
    return bridge.plan(grid_city(folder, random_trips(20), QUIET | settings), out=folder / "run")


@pytest.mark.parametrize(
    ("make", "made"),
    [
        (run_at_stops_with_parking, OF_EVERY_RUN | {"stops", "parking", "groups"}),
        (run_with_transit, OF_EVERY_RUN | {"travellers", "journeys"}),
        (run_with_a_choice_of_mode, OF_EVERY_RUN | {"travellers", "days", "benefits"}),
        (plan_at_two_fares, {"zones", "skims", "plan", "prices", "plan_days"}),
    ],
)
def test_each_file_is_a_table_of_the_result_and_the_others_are_empty(tmp_path, make, made):
    result = make(tmp_path)
    assert {file.stem for file in result.folder.glob("*.csv")} == made
    assert {name for name in TABLES if getattr(result, name).shape != (0, 0)} == made
    read = read_result(result.folder)
    for name in TABLES:
        pd.testing.assert_frame_equal(getattr(read, name), getattr(result, name), check_dtype=False, obj=name)


def test_a_fork_has_the_tables_though_it_has_no_folder(tmp_path):
    scenario = grid_city(tmp_path, [(600, "a0b0", "c0d0")], QUIET | {"fleet.size": 1, "service.max_wait_s": 900})
    with bridge.Simulation(scenario, out=tmp_path / "run") as simulation:
        fork = simulation.fork()
        fork.advance(float("inf"))
    assert fork.result.folder is None
    assert (fork.result.kerbs.pickups.sum(), fork.result.kerbs.dropoffs.sum()) == (1, 1)
