"""A scenario and a run folder of format 1, which every later release must open. They are never written again."""

import shutil
from pathlib import Path

import pytest

import bridge
from bridge.results.folder import read_result
from tests.support.audit import faults
from tests.support.commands import bridge_command


@pytest.fixture
def kept(tmp_path):
    return shutil.copytree(Path(__file__).parent / "fixtures" / "format-1", tmp_path / "format-1")


def test_the_run_folder_opens_whole_without_its_inputs(kept):
    shutil.rmtree(kept / "town")
    result = read_result(kept / "run")
    assert (result.summary["format"], len(result.requests), len(result.zones), len(result.skims)) == (1, 8, 6, 36)
    assert bridge_command("report", kept / "run", "--gis", "gpkg").returncode == 0
    assert f"{result.summary['served']} of 8 requests" in (kept / "run" / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("scenario", ["scenario.toml", "run/scenario.toml"])
def test_the_scenarios_run(kept, scenario):
    result, saved = bridge.run(kept / scenario, out=kept / "again"), read_result(kept / "run")
    assert faults(result.folder) == []
    given = ["request", "time", "from_zone", "to_zone", "passengers"]
    assert result.requests[given].equals(saved.requests[given])
    assert result.summary.keys() >= saved.summary.keys()
    for table in ("requests", "legs", "zones", "skims", "plan"):
        assert set(getattr(result, table)) >= set(getattr(saved, table))
