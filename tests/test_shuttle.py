"""The worked example of docs/shuttle.md, run as it is printed."""

import json
from pathlib import Path

import pandas as pd
import pytest

from tests.support.audit import faults
from tools.tables.shuttle import run_commands

PAGE = Path(__file__).parents[1] / "docs" / "shuttle.md"


def test_a_town_gets_a_fleet_size_a_cost_a_ride_and_doors_beside_stops(tmp_path):
    run_commands(PAGE, tmp_path)
    sized = tmp_path / "runs" / "sized"
    summary = json.loads((sized / "summary.json").read_bytes())
    fleet, trials = summary["fleet"], pd.read_csv(sized / "fleet_sizes.csv", index_col="fleet")

    with_margin = 0.9 + 1.645 * (0.9 * 0.1 / 200) ** 0.5
    assert trials.on_time_share[fleet - 1] < with_margin <= trials.sumo_on_time_share[fleet]
    assert summary["costs"]["vehicles"] == 2 * 55 * fleet
    assert summary["agency"]["subsidy_per_ride"] == pytest.approx(summary["cost"] / summary["served"] - 2, abs=1e-4)
    assert [faults(folder) for folder in (sized, tmp_path / "runs" / "shuttle" / "runs" / "stops_seed-0")] == [[], []]

    found = json.loads((tmp_path / "runs" / "doors-or-stops" / "comparison.json").read_bytes())
    assert found["settings"].keys() == {"service.stops", "service.stops_file", "service.max_walk_m"}
    assert found["figures"]["mean_ride_s"]["high"] < 0  # the vehicles keep to the main roads
    assert 0 < found["figures"]["walking.mean_access_m"]["b"] <= 500
