import json
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

from bridge.cli.figures import plan_rows
from bridge.scenario.load import load_scenario
from tests.support.audit import faults
from tests.support.cities import grid_city, random_trips
from tests.support.commands import bridge_command

CHATTY_POLICY = """
import os

class Chatty:
    def reposition(self, view):
        print("from Python")
        os.write(1, b"from below Python")
        return []
"""


def test_run_prints_a_table_and_makes_a_folder(tmp_path):
    done = bridge_command("run", "demo", "--seed", 2, cwd=tmp_path)
    (folder,) = (tmp_path / "runs").iterdir()
    assert done.returncode == 0
    assert faults(folder) == []
    summary = json.loads((folder / "summary.json").read_text())
    assert f"{summary['served']} of {summary['requests']} requests" in done.stdout
    assert "generated" in done.stdout
    assert str(Path("runs", folder.name, "report.html")) in done.stdout
    assert f"of which vehicles {3 * summary['fleet']}" in done.stdout
    assert "Simulating" in done.stderr
    assert "seed = 2" in (folder / "scenario.toml").read_text()
    assert (folder / "report.html").exists()


def test_json_is_all_that_reaches_standard_output(tmp_path):
    (tmp_path / "chatty.py").write_text(CHATTY_POLICY)
    scenario = grid_city(tmp_path, random_trips(9), {"reposition.policy": "chatty.py:Chatty", "sumo.options": ["-v"]})
    done = bridge_command("run", scenario, "--json", "--out", tmp_path / "run")
    saved = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert json.loads(done.stdout) == saved | {"folder": str(tmp_path / "run")}
    assert "from below Python" in done.stderr


def test_plan_writes_the_plan_alone(tmp_path):
    summary = json.loads(bridge_command("plan", "demo", "--json", "--out", tmp_path).stdout)
    written = {file.name for file in tmp_path.iterdir() if not file.name.startswith(".")}
    assert written == {"scenario.toml", "summary.json", "zones.csv", "skims.csv", "plan.csv"}
    assert pd.read_csv(tmp_path / "zones.csv").vehicles.sum() == summary["plan"]["fleet"] > 0
    assert pd.read_csv(tmp_path / "plan.csv").served.sum() == summary["plan"]["served"]
    assert "Mean served" not in dict(plan_rows(summary, load_scenario("demo")))  # it would repeat "Served"


def test_new_writes_a_scenario_that_checks_and_runs(tmp_path):
    trips = [*random_trips(30), (5, "a0b0", "a0b0"), (5, "a0b0", "nowhere")]
    grid_city(tmp_path / "données brutes", trips)
    files = ("--network", "données brutes/grid.net.xml", "--demand", "données brutes/trips.csv")
    assert bridge_command("new", "ma ville", *files, cwd=tmp_path).returncode == 0
    assert "exists already" in bridge_command("new", "ma ville", *files, cwd=tmp_path).stderr
    assert 'file = "../données brutes/trips.csv"' in (tmp_path / "ma ville" / "scenario.toml").read_text()
    assert "# vehicle_cost = 9.5" in (tmp_path / "ma ville" / "scenario.toml").read_text()
    found = json.loads(bridge_command("check", "ma ville/scenario.toml", "--json", cwd=tmp_path).stdout)
    assert (found["inputs"]["edges"], found["inputs"]["road_km"], found["inputs"]["trips_read"]) == (44, 22, 32)
    assert found["requests"] + sum(found["inputs"]["left_out"].values()) == 32
    summary = json.loads(bridge_command("run", "ma ville/scenario.toml", "--json", cwd=tmp_path).stdout)
    assert summary["served"] > found["requests"] / 2


def test_list_names_scenarios_studies_and_policies():
    words = bridge_command("list").stdout.split()
    assert {"austin", "manhattan-pool", "huang", "insertion", "rolling"} <= set(words)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["run", "austen"], 'Did you mean "austin"?'),
        (["run", "nowhere/city.toml"], "does not exist"),
        (["plan", "demo", "--set", "fleet.sice=3"], 'Did you mean "fleet.size"?'),
        (["check", "demo", "--set", "demand.file=none.csv"], "demand.file: "),
        (["run", "demo", "--set", "time.end=06:00"], "time.end"),
        (["run", "demo", "--attach", "8813"], "HOST:PORT"),
        (["report", "."], "no summary.json"),
        (["fetch", "austin"], 'Did you mean "austin-real"?'),
    ],
)
def test_bad_input_exits_2_with_the_cause(tmp_path, arguments, message):
    done = bridge_command(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr
    assert not list(tmp_path.iterdir())


def test_help_imports_nothing_heavy():
    probe = "import sys, bridge.cli; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", probe], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "pandas", "pydantic", "scipy", "numba"} & set(loaded)
