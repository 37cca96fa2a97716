"""`compare`, on a town where one rider goes east and another west at the same time."""

import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import bridge
from bridge.comparison.differences import differences_between
from bridge.comparison.folder import write_comparison
from bridge.comparison.sides import side_named
from tests.support.cities import grid_city
from tests.support.commands import bridge_command
from tests.support.reports import HOSTILE, study_row, write_study

FIXTURES = Path(__file__).parents[1] / "fixtures"
T_WITH_2_DEGREES = 4.302653


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """One vehicle serves only the rider who goes east, and two serve both."""
    folder = tmp_path_factory.mktemp("compared")
    settings = {"sumo.model": "none", "service.max_wait_s": 30, "fleet.size": None}
    scenario = grid_city(folder, [(0, "a0b0", "c0d0"), (0, "e2d2", "c2b2")], settings)
    for name, edges in (("one", "a0b0"), ("=two", "a0b0\ne2d2")):
        (folder / f"{name}.csv").write_text(f"edge\n{edges}\n")
        bridge.run(scenario, {"fleet.file": folder / f"{name}.csv"}, out=folder / name)
    return folder


@pytest.fixture
def study(runs, tmp_path):
    """The case "more" has the second vehicle on seeds 1 and 2, and one seed that "few" lacks."""
    made = [("few", 0, "one"), ("few", 1, "one"), ("few", 2, "one")]
    made += [("more", 2, "=two"), ("more", 1, "=two"), ("more", 0, "one"), ("more", 7, "=two")]
    folder = tmp_path / "study"
    folder.mkdir()
    write_study(
        folder, [study_row({"case": case, "fleet.seats": 1}, seed, 0) for case, seed, _ in made], ["fleet.seats"]
    )
    for number, (_, _, run) in enumerate(made):
        shutil.copytree(runs / run, folder / "runs" / f"run-{number}", dirs_exist_ok=True)
    return folder


def test_the_command_gives_the_differences_as_json_and_as_a_workbook(runs, tmp_path):
    done = bridge_command("compare", "one", "=two", "--out", tmp_path, "--json", cwd=runs)
    found, sheets = json.loads(done.stdout), pd.read_excel(tmp_path / "comparison.xlsx", None, index_col=0)

    assert found["figures"]["served_share"] == {"a": 0.5, "b": 1, "difference": 0.5}
    assert found["figures"]["costs.vehicles"] == {"a": 9.5, "b": 19, "difference": 9.5}
    assert found["settings"].keys() == {"fleet.size", "fleet.file"}
    assert "A and B: SUMO did not run" in done.stderr
    assert sheets["Figures"].to_dict("index") == {
        name: pytest.approx(values) for name, values in found["figures"].items()
    }
    assert sheets["About"].loc["B", "value"] == "=two"
    assert sheets["Roads"]["fleet_vehicles_difference"].to_dict() == {"b0c0": 0, "c0d0": 0, "d2c2": 1, "c2b2": 1}
    assert sorted(sheets["Zones"]["served_share_difference"].dropna()) == [0, 1]


def test_cases_are_paired_by_seed_with_an_interval(study):
    found = differences_between(f"{study}:few", f"{study}:more, fleet.seats=1")
    margin = T_WITH_2_DEGREES / 3  # the differences are 0, 1 and 1

    assert found.figures["served"] == pytest.approx(
        {"a": 1, "b": 5 / 3, "difference": 2 / 3, "low": 2 / 3 - margin, "high": 2 / 3 + margin}, abs=1e-6
    )
    assert found.places.roads.loc["d2c2", "fleet_vehicles_difference"] == pytest.approx(2 / 3, abs=1e-5)
    assert "Runs whose seed only one side has are left out: 1." in found.warnings
    assert [warning[:27] for warning in found.warnings if "seeds" in warning] == ["A: The seeds change nothing"]


def test_a_combination_is_named_by_a_value_alone_and_a_file_by_the_end_of_its_path(tmp_path):
    policies = ["rolling", "/home/me/mine.py:Home"]
    rows = [study_row({"reposition.policy": policy}, 0, 0) for policy in policies]
    write_study(tmp_path, rows, ["reposition.policy"])
    for choice, run in (("rolling", "run-0"), ("mine.py:Home", "run-1"), ("reposition.policy=mine.py:Home", "run-1")):
        assert side_named(f"{tmp_path}:{choice}").folders[0].name == run
    with pytest.raises(bridge.InputError, match="no combination"):
        side_named(f"{tmp_path}:ne.py:Home")


def test_the_page_shows_the_figures_and_the_maps_and_keeps_names_as_text(study, open_page, tmp_path):
    table = study / "runs.csv"
    table.write_text(table.read_text().replace("more", HOSTILE), encoding="utf-8")
    write_comparison(differences_between(f"{study}:few", f"{study}:{HOSTILE}"), tmp_path / "out")
    page = open_page(tmp_path / "out" / "report.html")

    assert "Served (%)\t50.0\t83.3\t+33.3\t−38.4 to +105.0" in page.locator("#figures tr").all_inner_texts()
    assert HOSTILE in page.inner_text(".settings") and page.locator("img").count() == 0
    zone = page.evaluate("DATA.zones.served_share_difference.findIndex((change) => change > 0)")
    assert page.evaluate(f"describeZone({zone})").endswith("from 0.0% to 66.7%, with 1 requests in A")
    page.select_option("#measure", "mean_wait_s")
    assert "from no value to 0 s" in page.evaluate(f"describeZone({zone})")


def test_folders_of_both_releases_are_compared_with_each_other_and_with_other_roads(runs, tmp_path):
    first, second = (str(FIXTURES / name / "run") for name in ("format-1", "format-1-second-release"))
    found = differences_between(first, second)
    assert found.settings["service.stops"] == {"a": "lots", "b": "doors"}
    assert found.figures["energy.charges"] == {"a": None, "b": 3, "difference": None}
    assert found.places.zones["requests_b"].sum() == 8
    write_comparison(found, tmp_path)

    write_comparison(found := differences_between(first, str(runs / "one")), tmp_path)
    assert found.places is None and "different roads" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_what_cannot_be_compared_or_would_be_overwritten_is_refused(runs, study):
    for name, fault in (
        (study, r'(?s)has 2 combinations\. Name one.*study:few".*study:more"'),
        (f"{study}:most", 'no combination that "most" fits'),
        (runs / "absent", "holds no finished run"),
    ):
        with pytest.raises(bridge.InputError, match=fault):
            differences_between(str(name), str(runs / "one"))
    with pytest.raises(bridge.InputError, match="something other than a comparison"):
        write_comparison(differences_between(str(runs / "one"), str(runs / "=two")), runs / "one")
