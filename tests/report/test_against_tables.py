"""What a page shows is what the run's tables hold."""

import json
import shutil
from pathlib import Path

import pytest

import bridge
from bridge.report.run_page import write_run_report
from bridge.units import clock
from tests.support.commands import bridge_command
from tests.support.reports import square_run, square_scenario

CASES = Path(__file__).parents[1] / "fixtures" / "cases"
BUSY_PLUGS = {
    **{"sumo.model": "none", "time.start": "07:15", "time.end": "07:40", "time.warm_up_s": 900},
    **{"fleet.size": 12, "fleet.start": "demand", "fleet.battery_kwh": 6.0, "fleet.start_charge": 0.3},
    **{"charging.policy": "threshold", "charging.threshold.below": 0.35, "charging.lots": 2, "charging.plugs": 1},
    **{"reposition.policy": "none", "service.max_wait_s": 120, "choice.model": "logit"},
}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Batteries, queues, a warm-up and riders who decline."""
    return bridge.run("demo", BUSY_PLUGS, out=tmp_path_factory.mktemp("run"))


@pytest.fixture
def page(run, open_page):
    return open_page(run.folder / "report.html")


def traces(page, chart):
    return {trace.get("name"): trace for trace in page.evaluate("DATA.charts")[chart]["data"]}


def test_the_fleets_states_are_those_of_the_legs_and_the_charges(run, page):
    states, period, legs, charges = traces(page, "fleet-states"), run.summary["period"], run.legs, run.charges
    seconds = {clock(time_s): time_s for time_s in range(period["begin_s"], period["stopped_s"] + 60)}
    spans = {"Queueing": (charges.arrive_s, charges.plug_s), "Charging": (charges.plug_s, charges.unplug_s)}
    for name, purpose in (("With riders", "trip"), ("To a site", "charge")):
        spans[name] = legs.depart_s[legs.purpose == purpose], legs.arrive_s[legs.purpose == purpose]
    for name, (first_s, last_s) in spans.items():
        counts = [((first_s <= seconds[time]) & (seconds[time] < last_s)).sum() for time in states[name]["x"]]
        assert states[name]["y"] == counts and max(counts) > 0
    assert min(states["Standing"]["y"]) >= 0
    assert {sum(counts) for counts in zip(*(state["y"] for state in states.values()), strict=True)} == {12}


def test_the_sites_chart_leaves_out_the_warm_up(run, page):
    period, charges, bars = run.summary["period"], run.charges, traces(page, "sites")
    counted_s = period["stopped_s"] - period["start_s"]
    plugged_s = charges.unplug_s.clip(lower=period["start_s"]) - charges.plug_s.clip(lower=period["start_s"])
    assert charges.plug_s.min() < period["start_s"]
    assert sorted(bars["Charging"]["x"]) == pytest.approx(
        sorted(plugged_s.groupby(charges.site).sum() / counted_s), abs=1e-3
    )
    assert sum(bars["Queueing"]["x"]) == pytest.approx(run.summary["energy"]["queue_h"] * 3600 / counted_s, abs=1e-3)


def test_the_charts_of_requests_waits_and_load_add_up_to_the_tables(run, page):
    drawn = {name.lower().replace(" ", "_"): sum(bars["y"]) for name, bars in traces(page, "requests").items()}
    assert drawn == run.requests.status.value_counts().to_dict()
    assert sum(traces(page, "waits")[None]["y"]) == run.summary["served"]
    assert sum(traces(page, "grid-load")["Load"]["y"]) / 60 == pytest.approx(run.charges.kwh.sum(), abs=0.1)


def test_riders_who_declined_are_no_shortfall(run, page):
    summary = run.summary
    assert summary["declined"] > 0
    assert sum(page.evaluate("Array.from(zones.unserved)")) == summary["rejected"] + summary["walked_away"]
    assert f"of the {summary['rejected'] + summary['walked_away']:,} unserved requests" in page.inner_text("main")


def test_the_table_of_inputs_adds_up_and_generated_trips_are_called_so(open_page, tmp_path):
    inputs = {"zones": 2, "trips_read": 2, "added": {"drawn_days": 7}, "left_out": {"outside_period": 4}}
    inputs["generated_trips"] = True
    page = open_page(write_run_report(*square_run(tmp_path, inputs=inputs), square_scenario()))
    assert page.inner_text(".notice").startswith("The trips are generated")
    assert page.locator("#inputs tbody tr").all_inner_texts() == [
        "Trips read\t2",
        "Added: drawn days\t7",
        "Left out: outside period\t4",
    ]


def test_the_map_agrees_with_its_legend_after_the_browsers_back(browser, tmp_path):
    report = write_run_report(*square_run(tmp_path), square_scenario())
    (tmp_path / "other.html").write_text("Elsewhere")
    with browser.new_page() as page:
        page.goto(report.as_uri())
        page.select_option("#measure", "share")
        page.goto((tmp_path / "other.html").as_uri())
        page.go_back()
        as_drawn = page.evaluate("zoneMap.picture.toDataURL()")
        assert as_drawn == page.evaluate("shadeZones(), zoneMap.picture.toDataURL()")


def test_utilisation_counts_only_the_part_of_a_ride_within_the_shift(tmp_path):
    result = bridge.run(CASES / "utilisation-over-1" / "scenario.toml", {"output.report": False}, out=tmp_path)
    (ride,) = result.legs[result.legs.purpose == "trip"].itertuples()
    shift_end_s = 7 * 3600 + 120
    assert ride.arrive_s > shift_end_s
    assert result.summary["utilisation"] == pytest.approx((shift_end_s - ride.depart_s) / 120, abs=1e-5)


def test_a_studys_page_has_the_whole_cost_the_warnings_the_scenario_and_the_settings(open_page, tmp_path):
    case = shutil.copytree(CASES / "subsidised", tmp_path / "subsidised")
    options = "--seeds=2", "--jobs=1", "--set=sumo.model=none"
    done = bridge_command("sweep", case / "study.toml", *options, "--out", tmp_path / "out")
    page = open_page(tmp_path / "out" / "report.html")

    for told in (done.stderr, page.inner_text("main")):
        assert "The seeds change nothing" in told and "In 2 of 2 runs: SUMO did not run" in told
    row = dict(zip(*(line.split("\t") for line in page.locator("#runs tr").all_inner_texts()), strict=True))
    summary = json.loads((tmp_path / "out" / "runs" / "seed-0" / "summary.json").read_text())
    assert row["Operating cost"] == f"{4 * 10 + summary['loaded_km'] + summary['empty_km']:.0f}"
    assert "scenario: subsidised/scenario.toml" in page.inner_text(".settings")
    assert {"economics.drive_cost\t1.0", "fleet.seats\t8"} < set(page.locator("#shared-settings tr").all_inner_texts())
